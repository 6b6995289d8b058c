import { defineConfig } from "vitest/config";

/** These replace modules or parts of them. The others share theirs, since loading takes longer than most tests. */
const ISOLATED = ["test/linalg/{addon,self-test,threads}.test.ts", "test/reduce/sketch.test.ts"];

export default defineConfig(({ mode }) => {
  // Those on Slurm need the cluster that `npm run test:slurm` starts, and those of the package compile the addon.
  const suite = process.env.CHRONOPDE_TEST_CLUSTER ? "slurm" : mode === "package" ? "package" : "test";
  const timeout = suite === "package" ? 1_800_000 : 240_000;
  const common = { setupFiles: ["test/seed.ts"], testTimeout: timeout, hookTimeout: timeout, maxWorkers: 2 };
  const projects = [
    { test: { ...common, name: "shared", include: ["test/**/*.test.ts"], exclude: ISOLATED, isolate: false } },
    { test: { ...common, name: "isolated", include: ISOLATED } },
  ];
  return { test: suite === "test" ? { projects } : { ...common, include: [`test/**/*.${suite}.ts`] } };
});
