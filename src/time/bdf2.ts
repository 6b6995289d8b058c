import { multistepScheme } from "./multistep.js";
import type { Scheme } from "./scheme.js";

export const bdf2: Scheme = multistepScheme({ name: "bdf2", options: {}, accuracy: () => 2 });
