import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    // Those on Slurm need the cluster that `npm run test:slurm` starts.
    include: [process.env.CHRONOPDE_TEST_CLUSTER ? "test/**/*.slurm.ts" : "test/**/*.test.ts"],
    setupFiles: ["test/seed.ts"],
    testTimeout: 120_000,
    hookTimeout: 120_000,
    maxWorkers: 2,
  },
});
