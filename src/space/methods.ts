import { InputError } from "../support/errors.js";
import { suggest } from "../support/suggest.js";
import { lagrange } from "./fe/lagrange.js";
import type { SpaceMethod } from "./space.js";

/** The first is the default. */
export const SPACE_METHODS: readonly SpaceMethod[] = [lagrange];

export function spaceMethodNamed(name: string): SpaceMethod {
  const method = SPACE_METHODS.find((candidate) => candidate.name === name);
  if (method) return method;
  throw new InputError(`there is no method "${name}"`, {
    hint: suggest(
      name,
      SPACE_METHODS.map((candidate) => candidate.name),
    ),
  });
}
