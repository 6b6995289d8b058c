import { writeFileSync } from "node:fs";
import { problemJsonSchema } from "../src/io/problem-file/schema.js";

writeFileSync("schema/problem.json", `${JSON.stringify(problemJsonSchema(), null, 2)}\n`);
