import { ChronopdeError, openModel, type Parameter, type ReducedModel } from "../../query.js";
import { assignments, counted, digits, errorWord } from "../../support/wording.js";
import { counting } from "../curves.js";
import { element, oncePerFrame, pageData, section } from "./dom.js";
import { LiveFields } from "./live-fields.js";
import { Outputs, type Run } from "./outputs.js";
import { Scrubber } from "./scrubber.js";
import { parameterControl, valueAt } from "./sliders.js";
import { pageHeader } from "./theme.js";

const SCAN_POINTS = 25;

/** A steady model has no curve over time, so it is asked along the parameter that was moved last. */
function scanOf(model: ReducedModel, values: Run["values"], parameter: Parameter): Run["scan"] {
  const times = counting(SCAN_POINTS).map((k) => valueAt(parameter, k / (SCAN_POINTS - 1)));
  const answers = Array.from(times, (value) => model.query({ ...values, [parameter.name]: value }));
  const joined = (key: "outputs" | "bounds"): Record<string, Float64Array> =>
    Object.fromEntries(
      Object.keys(answers[0].outputs).map((name) => [
        name,
        Float64Array.from(answers.flatMap((answer) => [...answer[key][name]])),
      ]),
    );
  const [{ widths }, certified] = [answers[0], answers.every((answer) => answer.certified)];
  return { parameter, series: { times, widths, certified, outputs: joined("outputs"), bounds: joined("bounds") } };
}

function explore(model: ReducedModel, main: HTMLElement): void {
  const { parameters, times } = model;
  const values = Object.fromEntries(parameters.map((parameter) => [parameter.name, parameter.default]));
  const free = parameters.filter(({ range }) => range[0] < range[1]);
  const fixed = parameters.filter((parameter) => !free.includes(parameter));
  let moved: Parameter | undefined = free[0];
  const first = model.query(values);
  const fields = LiveFields.of(model);
  const hasOutputs = Object.keys(first.outputs).length > 0;
  const outputs = hasOutputs ? new Outputs({ values, answer: first }, times.length - 1) : undefined;
  const accuracy = element("p", { id: "accuracy" });
  const warnings = element("div", { role: "status" });
  const warn = (texts: readonly string[]): void =>
    warnings.replaceChildren(...[...new Set(texts)].map((text) => element("p", { class: "warning" }, text)));
  const labelOf = (step: number): string => `t = ${digits(times[step], 4)}`;
  const scrubber = new Scrubber("Time", times.length, times.length - 1, labelOf, () => {
    fields?.show(scrubber.index);
    outputs?.setStep(scrubber.index);
  });

  const update = (): void => {
    try {
      const answer = model.query(values);
      const scan = times.length === 1 && moved && outputs ? scanOf(model, values, moved) : undefined;
      fields?.setParameters(values);
      fields?.show(scrubber.index);
      outputs?.show({ values: { ...values }, answer, scan });
      const norm = model.norm === "l2" ? "L²" : model.norm;
      accuracy.textContent = `Relative error ${errorWord(answer.certified)}:\n${digits(answer.bound, 3)} in the ${norm} norm`;
      warn([...model.warnings, ...answer.warnings]);
      main.classList.remove("stale");
    } catch (error) {
      if (!(error instanceof ChronopdeError)) throw error;
      accuracy.textContent = "";
      warn([`No answer here: ${error.message}`]);
      main.classList.add("stale");
    }
  };
  const updateSoon = oncePerFrame(update);
  const sliders = free.map((parameter) =>
    parameterControl(parameter, (value) => {
      values[parameter.name] = value;
      moved = parameter;
      updateSoon();
    }),
  );
  const held = assignments(Object.fromEntries(fixed.map(({ name }) => [name, values[name]])));
  const remark = held ? `Fixed: ${held}` : free.length === 0 && "The model has none.";
  main.append(section("Parameters", ...sliders, remark && element("p", { class: "note" }, remark), accuracy, warnings));
  if (fields) main.append(section("Field", scrubber.root, fields.root));
  if (outputs) main.append(section("Outputs", !fields && scrubber.root, outputs.root));
  if (!fields && !outputs) main.append(section("Outputs", "The model holds neither outputs nor fields."));
  update();
}

const model = openModel(pageData() as Uint8Array);
const main = element("main", { class: "explorer" });
const summary = `${counted(model.unknowns, "unknown")} reduced to ${counted(model.modes, "mode")}, solved in this page as you move a slider`;
document.body.append(pageHeader(model.title, summary), main);
try {
  explore(model, main);
} catch (error) {
  if (!(error instanceof ChronopdeError)) throw error;
  main.append(element("p", { class: "warning" }, error.message));
}
