import { fileURLToPath } from "node:url";
import type { ProblemDefinition } from "chronopde";
import { app, BrowserWindow, ipcMain, utilityProcess } from "electron";
import type { Reply } from "./messages.js";

const beside = (name: string): string => fileURLToPath(new URL(name, import.meta.url));

/** A process for each job: when it ends, all native memory is free again. */
function reduceApart(definition: ProblemDefinition): Promise<Reply> {
  const service = utilityProcess.fork(beside("service.js"));
  return new Promise<Reply>((resolve) => {
    service.once("message", resolve);
    service.once("exit", (status) => resolve({ failure: `The solver ended with status ${status}.` }));
    service.postMessage(definition);
  }).finally(() => service.kill());
}

ipcMain.handle("reduce", (_, definition: ProblemDefinition) => reduceApart(definition));
app.on("window-all-closed", () => app.quit());
app.whenReady().then(() => {
  const window = new BrowserWindow({ webPreferences: { preload: beside("preload.js") } });
  return window.loadFile(beside("../index.html"));
});
