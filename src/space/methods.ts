import type { Mesh } from "../geometry/mesh.js";
import { InputError } from "../support/errors.js";
import { type OptionSpecs, resolveOptions } from "../support/options.js";
import { suggest } from "../support/suggest.js";
import { finiteDifferences } from "./fd/differences.js";
import { lagrange } from "./fe/lagrange.js";
import { FLOW_OPTIONS } from "./flow/options.js";
import { withBeams } from "./fve/beam/index.js";
import { finiteVolumeElements } from "./fve/volumes.js";
import { generalDifferential } from "./gd/method.js";
import { splines } from "./iga/splines.js";
import { mini } from "./mixed/mini/index.js";
import { raviartThomas } from "./mixed/raviart-thomas/index.js";
import { RIESZ_OPTIONS } from "./nonlocal/riesz-weights.js";
import type { Feature, SpaceMethod } from "./space.js";
import { chebyshev } from "./spectral/chebyshev.js";

/** The method with features that `withNonlocals` adds to its spaces, and their options. */
function having(method: SpaceMethod, features: readonly Feature[], options: OptionSpecs = {}): SpaceMethod {
  return { ...method, features: [...(method.features ?? []), ...features], options: { ...method.options, ...options } };
}

/** The first is the default. */
export const SPACE_METHODS: readonly SpaceMethod[] = [
  having(lagrange, ["nonlocal"], FLOW_OPTIONS),
  having(withBeams(finiteVolumeElements), ["nonlocal"], FLOW_OPTIONS),
  having(finiteDifferences, ["riesz", "nonlocal"], RIESZ_OPTIONS),
  chebyshev,
  generalDifferential,
  splines,
  mini,
  raviartThomas,
].map(guarded);

/** How a method can take a mesh, in words, if it can. */
function offer({ name, options, objection }: SpaceMethod, mesh: Mesh): string[] {
  const defaults = resolveOptions(options, {});
  if (objection(mesh, defaults)) return [];
  const most = options.degree?.kind === "integer" ? options.degree.max : undefined;
  if (most === undefined) return [name];
  let degree = most;
  while (objection(mesh, { ...defaults, degree })) degree--;
  return [degree === most ? name : `${name} up to degree ${degree}`];
}

/** The method, refusing what it objects to with the methods that can take it. */
function guarded(method: SpaceMethod): SpaceMethod {
  return {
    ...method,
    build(mesh, options, ...rest) {
      const objection = method.objection(mesh, options);
      if (!objection) return method.build(mesh, options, ...rest);
      const offers = SPACE_METHODS.flatMap((other) => offer(other, mesh));
      throw new InputError(objection, { hint: `These methods can take this mesh: ${offers.join(", ")}.` });
    },
  };
}

const FEATURE_WORDS: Readonly<Record<Feature, string>> = {
  bilap: "bilap",
  periodic: "periodic sides",
  riesz: "riesz",
  nonlocal: "nonlocal",
};

export function requireFeature(method: SpaceMethod, feature: Feature): void {
  if (method.features?.includes(feature)) return;
  const able = SPACE_METHODS.filter(({ features }) => features?.includes(feature)).map(({ name }) => name);
  throw new InputError(`the method ${method.name} cannot take ${FEATURE_WORDS[feature]}`, {
    hint: `These methods can: ${able.join(", ")}.`,
  });
}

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
