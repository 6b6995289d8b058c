import { SPACE_PAPERS } from "../../src/reproduce/space-papers.js";
import { testPaper } from "./papers.js";

/** Long cases that check what no quick one does. */
const ALSO_LONG: Record<string, RegExp> = {
  "frequency-domain": /example [12], 31 cells/,
  "degenerate-diffusion": /t = 0.05, .*(cg, 20 iterations|landweber, 2 % noise)|^cg, 10 /,
  "viscous-fingering": /Rc = 2.5, t = 100/,
  "spline-elasticity": /degree 4, .* continuity/,
  "nonlocal-diffusion": /one basis/,
};

for (const paper of SPACE_PAPERS) testPaper(paper, ALSO_LONG[paper.topic]);
