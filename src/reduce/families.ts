import { frequency } from "./frequency/family.js";
import type { Family } from "./online/family.js";
import { firstOrder } from "./online/first-order.js";
import { secondOrder } from "./online/waves/family.js";
import { projection } from "./projection/family.js";

/** The kinds of model that a file may hold. Those that build them are listed in study/reducers.ts. */
export const FAMILIES: readonly Family[] = [firstOrder, secondOrder, frequency, projection];
