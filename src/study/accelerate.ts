import { acceleratedStates } from "../reduce/accelerate/accelerate.js";
import type { Route } from "./route.js";

/** The snapshots of a frozen basis, as Xia and Luo (2017) take them. */
const PUBLISHED_SNAPSHOTS = 20;

/** For a problem with `accelerate`. */
export const accelerated: Route = ({ problem, discretization: { model, l2Product }, scheme, run }) => {
  if (!problem.accelerate) return undefined;
  const { tolerance, snapshots, modes } = problem.accelerate as Partial<Record<string, number>>;
  const renew = problem.accelerate.renew !== false;
  return acceleratedStates(
    { model, scheme, run, l2Product, isFluxForm: problem.space.method === "raviart-thomas" },
    {
      tolerance: Number(tolerance),
      snapshots: snapshots ?? (renew ? undefined : Math.max(PUBLISHED_SNAPSHOTS, modes ?? 0)),
      modes,
      renew,
    },
  );
};
