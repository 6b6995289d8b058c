// Arguments: a problem file, the thread and a count. Prints the resident size after each solve, and the last answer.
import { loadProblem, solve } from "../../dist/index.js";

const [file, thread, count] = process.argv.slice(2);
const problem = await loadProblem(file, { set: { "domain.cells": 32, "time.steps": 10 } });
const sizes = [];
let answer;
while (sizes.length < Number(count)) {
  const parameters = { [problem.parameters[0].name]: 1 + sizes.length / count };
  answer = (await solve(problem, { thread, parameters })).outputs.average.at(-1);
  sizes.push(process.memoryUsage.rss());
}
console.log(JSON.stringify({ sizes, answer }));
