import { SCHEME_PAPERS } from "../../src/reproduce/scheme-papers.js";
import { testPaper } from "./papers.js";

for (const paper of SCHEME_PAPERS) testPaper(paper);
