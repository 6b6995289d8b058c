// Takes the place of dist/batch/worker.cjs where the library runs from its TypeScript sources.
import { register } from "tsx/esm/api";

register();
export const { runCall, runPoint } = await import(new URL("../src/batch/worker.ts", import.meta.url).href);
