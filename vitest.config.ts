import { defineConfig } from "vitest/config";

export default defineConfig(({ mode }) => {
  // Those on Slurm need the cluster that `npm run test:slurm` starts, and those of the package compile the addon.
  const suite = process.env.CHRONOPDE_TEST_CLUSTER ? "slurm" : mode === "package" ? "package" : "test";
  const timeout = suite === "package" ? 1_800_000 : 120_000;
  return {
    test: {
      include: [`test/**/*.${suite}.ts`],
      setupFiles: ["test/seed.ts"],
      testTimeout: timeout,
      hookTimeout: timeout,
      maxWorkers: 2,
    },
  };
});
