import { parseDocument } from "yaml";
import type { Problem } from "../equation/problem.js";
import { loadProblem } from "../io/problem-file/index.js";
import { InputError } from "../support/errors.js";
import { type CommonFlags, splitSetting } from "./command.js";

/** Text that is not YAML, such as `[1, 0]*x`, is an expression. */
function settingValue(name: string, text: string): unknown {
  if (text === "")
    throw new InputError("the value is missing", {
      place: { key: `--set ${name}` },
      hint: "To remove a key, set it to null.",
    });
  const document = parseDocument(text, { logLevel: "error" });
  try {
    return document.errors.length > 0 ? text : document.toJS();
  } catch {
    return text;
  }
}

export function loadWithSettings(file: string, { set = [] }: CommonFlags): Promise<Problem> {
  const settings = set.map(splitSetting).map(([name, text]) => [name, settingValue(name, text)]);
  return loadProblem(file, { set: Object.fromEntries(settings) });
}
