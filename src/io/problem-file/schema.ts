import * as z from "zod";
import { EXTENSIONS } from "../../expression/samples.js";
import { ACCELERATE_OPTIONS } from "../../reduce/accelerate/options.js";
import { PRODUCTS, RANK_RULES, TIME_WEIGHTS } from "../../reduce/pod-options.js";
import { SPACE_METHODS } from "../../space/methods.js";
import { INVERSE_OPTIONS } from "../../study/inverse/options.js";
import type { OptionSpec, OptionSpecs } from "../../support/options.js";
import { NONLINEAR_OPTIONS } from "../../time/nonlinear/options.js";
import { SCHEMES } from "../../time/schemes.js";
import { nurbsSchema } from "./nurbs.js";

const either = <const Options extends readonly z.ZodType[]>(wanted: string, options: Options): z.ZodUnion<Options> =>
  z.union(options, { error: wanted });

/** A number, or an expression. Where a number is wanted, the expression must be constant. */
const scalar = either("a number or an expression", [z.number(), z.string()]);
const pair = z.tuple([scalar, scalar], { error: "a pair [low, high]" });
const value = either("a number, an expression or a list of them", [
  z.number(),
  z.string(),
  z.array(scalar),
  z.array(z.array(scalar)),
]);
const texts = either("an equation or a list of equations", [z.string(), z.array(z.string()).min(1)]);
const perAxis = either("one value, or a list with one for each axis", [z.number(), z.string(), z.array(scalar)]);
const byName = <Item extends z.ZodType>(item: Item): z.ZodOptional<z.ZodNullable<z.ZodRecord<z.ZodString, Item>>> =>
  z.record(z.string(), item).nullish();
const section = <Shape extends z.ZodRawShape>(
  shape: Shape,
): z.ZodOptional<
  z.ZodNullable<z.ZodObject<{ -readonly [Key in keyof Shape]: z.ZodOptional<Shape[Key]> }, z.core.$strict>>
> => z.strictObject(shape).partial().nullish();

function optionSchema(specs: readonly OptionSpec[]): z.ZodType {
  const [{ kind, description }] = specs;
  if (kind === "choice")
    return z
      .enum([...new Set(specs.flatMap((spec) => (spec.kind === "choice" ? spec.choices : [])))])
      .describe(description);
  if (kind === "grid") return either("cells or a mesh file", [scalar, z.array(scalar)]).describe(description);
  return (kind === "flag" ? z.boolean() : kind === "numbers" ? z.array(scalar) : scalar).describe(description);
}

/** The options of all members of a registry, by name. Options of one name are of one kind. */
function optionsOf(members: readonly { options: OptionSpecs }[]): Record<string, z.ZodType> {
  const all = members.flatMap(({ options }) => Object.entries(options));
  return Object.fromEntries(
    all.map(([name]) => [name, optionSchema(all.filter(([other]) => other === name).map(([, spec]) => spec))]),
  );
}

const namesOf = (members: readonly { name: string }[]): z.ZodEnum<Record<string, string>> =>
  z.enum(members.map(({ name }) => name));

const tableColumn = either("the name of a column, or its number from 1", [z.string(), z.number()]);

export const signalSchema = z.strictObject({
  file: z.string({ error: "the path of a file" }).describe("A CSV table or a PEER .AT2 record, relative to this file."),
  column: tableColumn.optional().describe("The column of the values."),
  time: tableColumn.optional().describe("The column of the times."),
  step: scalar.optional().describe("The time between rows, for a table without times."),
  scale: scalar.optional().describe("A factor on the values."),
  outside: z.enum(EXTENSIONS, { error: "hold or zero" }).optional().describe("What holds before and after the record."),
});

export type SignalData = z.output<typeof signalSchema>;

export const problemSchema = z.strictObject({
  $schema: z.string().optional(),
  title: either("a line of text", [z.string(), z.number()]).optional(),
  equation: texts.describe("One equation, or a list with one for each unknown."),
  unknowns: either("a list of names, or a map from name to scalar or vector", [
    z.string(),
    z.array(z.string()).min(1),
    z.record(z.string(), z.enum(["scalar", "vector"])),
  ])
    .optional()
    .describe("The unknowns; [u] by default."),
  domain: section({
    interval: pair,
    rectangle: z.tuple([pair, pair], { error: "[[x0, x1], [y0, y1]]" }),
    box: z.tuple([pair, pair, pair], { error: "[[x0, x1], [y0, y1], [z0, z1]]" }),
    cells: perAxis.describe("Divisions along every axis, or along each."),
    shape: z.enum(["interval", "triangle", "quadrilateral", "tetrahedron", "hexahedron"]),
    diagonal: z.enum(["rising", "falling"]),
    grading: perAxis.describe("An increasing map of s in [0, 1] onto [0, 1]."),
    without: z.string().describe("A condition on the centres of the cells to leave out."),
    mesh: z.string().describe("A Gmsh file, relative to this one."),
    nurbs: nurbsSchema,
    refine: scalar.describe("How many times to halve the cells."),
    scale: scalar.describe("A factor on all coordinates."),
  }).describe("A generated grid, a mesh file or NURBS patches."),
  matrices: byName(
    either("a file, {file: …, name: …}, or a list of rows", [
      ...value.options,
      z.strictObject({ file: z.string(), name: z.string().optional() }),
    ]),
  ).describe("In place of a domain: matrices and vectors, inline or from Matrix Market, .npy, .npz or .mat files."),
  regions: byName(z.string()).describe("Names for the cells whose centres meet a condition."),
  sides: byName(z.string()).describe("Names for the boundary facets whose centres meet a condition."),
  parameters: byName(
    either("a range [low, high], {range: [low, high], default: value}, or one value", [
      z.number(),
      z.string(),
      pair,
      z.strictObject({ range: pair, default: scalar.optional() }),
    ]),
  ).describe("What a reduced model can be asked to vary."),
  define: byName(
    either("a number, an expression, a list, {file: …}, or a map from region to expression", [
      ...value.options,
      signalSchema,
      z.record(z.string(), value),
    ]),
  ).describe("Names for numbers, expressions, vectors, measured signals and coefficients by region."),
  boundary: byName(texts).describe("Conditions by side; several sides are joined by commas, and rest is all others."),
  initial: byName(value).describe("The unknowns at t = 0; zero by default."),
  exact: byName(value).describe("The exact solution, against which errors are reported."),
  space: section({
    ...optionsOf(SPACE_METHODS),
    method: namesOf(SPACE_METHODS),
    initial: z.enum(["interpolate", "l2", "ritz", "sobolev"]),
  }).describe("The discretisation in space."),
  time: section({
    ...optionsOf(SCHEMES),
    end: scalar,
    steps: scalar,
    step: scalar,
    tolerance: scalar.describe("In place of a step: the relative error by which the run picks its own steps."),
    grading: scalar.describe("Crowds the steps: a map of s in [0, 1] onto itself, or a number r for s^r."),
    points: z.array(scalar).min(1),
    transforms: z
      .record(z.string(), z.tuple([scalar, scalar], { error: "[real part, imaginary part]" }))
      .describe("For fourier: a signal, and the two parts of its transform in terms of omega."),
    scheme: namesOf(SCHEMES),
  }).describe("The times and the scheme. Without it the steady problem is solved."),
  solver: section({ method: z.enum(["auto", "direct", "iterative"]), tolerance: scalar }).describe(
    "How linear systems are solved.",
  ),
  nonlinear: section(optionsOf([{ options: NONLINEAR_OPTIONS }])).describe("How nonlinear equations are solved."),
  accelerate: section(optionsOf([{ options: ACCELERATE_OPTIONS }])).describe("Takes most of a run on a reduced basis."),
  inverse: section(optionsOf([{ options: INVERSE_OPTIONS }])).describe("How invert recovers the initial state."),
  outputs: byName(value).describe("What to record at each time."),
  fields: byName(value).describe("Functions of the solution to draw beside the unknowns: scalars, vectors or tensors."),
  reduce: section({
    tolerance: scalar,
    method: z.enum(["greedy", "pod", "two-level"]),
    samples: scalar,
    sampling: z.enum(["grid", "random", "latin-hypercube", "k-means"]),
    deim: either("true, false, a number of modes, or {modes, selection, oversampling}", [
      z.boolean(),
      z.number(),
      section({ modes: z.number(), selection: z.enum(["qr", "greedy"]), oversampling: z.number() }),
    ]),
    modes: scalar,
    signals: z.array(z.string()).describe("Names under define whose course in time a query may replace."),
    product: z.enum(PRODUCTS).describe("The inner product of the POD."),
    weights: z.enum(TIME_WEIGHTS).describe("The weights of the snapshots in time."),
    center: z.boolean().describe("Whether the mean of the snapshots is the first mode."),
    rank: either(`a number of modes, or one of ${RANK_RULES.join(", ")}`, [z.number(), z.enum(RANK_RULES)]),
    cutoff: scalar.describe("What the rule of rank may leave of the singular values."),
    window: pair.describe("The first and the last time of the snapshots."),
    stride: scalar.describe("The number of steps from one snapshot to the next."),
    separate: z.boolean().describe("Whether each unknown has a space of its own."),
  }).describe("How to build a reduced model."),
});

export type ProblemData = z.output<typeof problemSchema>;

/** The keys of a problem file, as an object. */
export type ProblemDefinition = Omit<ProblemData, "space" | "time"> & {
  space?: ProblemData["space"] & Record<string, unknown>;
  time?: ProblemData["time"] & Record<string, unknown>;
};

export const TOP_LEVEL_KEYS: readonly string[] = Object.keys(problemSchema.shape).filter((key) => key !== "$schema");

export function problemJsonSchema(): object {
  return { title: "A chronopde problem", ...z.toJSONSchema(problemSchema) };
}
