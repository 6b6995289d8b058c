import type { CommandSpec } from "../command.js";
import { digits, paragraphs, table } from "../text.js";

export const doctorCommand: CommandSpec = {
  usage: "doctor",
  summary: "show the native libraries in use, and test their arithmetic",
  options: [],
  examples: ["doctor"],
  async run() {
    const [{ selfTest }, { threadCount }] = await Promise.all([
      import("../../linalg/self-test.js"),
      import("../../linalg/threads.js"),
    ]);
    const threads = threadCount();
    const result = selfTest();
    const { addon, blas, versions, checks, passed, hint } = result;
    const platform = `Node ${process.versions.node} on ${process.platform}-${process.arch}`;
    return {
      warnings: hint ? [hint] : [],
      failed: !passed,
      json: () => ({ platform, threads, ...result }),
      text: () =>
        paragraphs(
          table([
            ["platform", platform],
            ["addon", addon],
            ["BLAS", blas.configuration],
            ["BLAS library", blas.path],
            ["BLAS kernel", blas.kernel],
            ["threads", `${threads} (BLAS: ${blas.threads})`],
            ["libraries", `LAPACK ${versions.lapack}, CHOLMOD ${versions.cholmod}, UMFPACK ${versions.umfpack}`],
          ]),
          table(
            checks.map((entry) => [
              entry.name,
              entry.passed ? "ok" : "FAILED",
              entry.failure ?? digits(entry.error, 2),
            ]),
          ),
          passed ? "The self-test passed." : "The self-test FAILED: do not trust results from this installation.",
        ),
    };
  },
};
