import { Option } from "commander";
import type { CommandSpec } from "../command.js";
import { paragraphs, table } from "../text.js";

export const examplesCommand: CommandSpec<{ out: string }> = {
  usage: "examples [name]",
  summary: "list the examples, or copy one with its mesh",
  options: [new Option("--out <folder>", "where to copy it").default(".")],
  examples: ["examples", "examples heat-sink --out my-study"],
  async run([name], { out }) {
    const { copyExample, listExamples } = await import("../../io/examples.js");
    if (name === undefined) {
      const examples = listExamples();
      return {
        warnings: [],
        json: () => ({ examples }),
        text: () =>
          paragraphs(
            table(examples.map((example) => [example.name, example.title])),
            "Copy one with: chronopde examples NAME",
          ),
      };
    }
    const files = copyExample(name, out);
    return {
      warnings: [],
      json: () => ({ files }),
      text: () => paragraphs(`Copied ${files.join(", ")}`, `Run it with: chronopde solve ${files[0]}`),
    };
  },
};
