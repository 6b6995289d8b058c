import { contextBridge, ipcRenderer } from "electron";
import type { Solver } from "./messages.js";

const solver: Solver = { reduce: (definition) => ipcRenderer.invoke("reduce", definition) };
contextBridge.exposeInMainWorld("solver", solver);
