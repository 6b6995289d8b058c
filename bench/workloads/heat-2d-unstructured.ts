import { createHash } from "node:crypto";
import { existsSync, mkdirSync, readFileSync, renameSync } from "node:fs";
import { join } from "node:path";
import { cacheFolder, environmentPython } from "../support/cache.js";
import { benchFile } from "../support/chronopde.js";
import { planePeers, runHeatContest } from "../support/heat.js";
import { measure, succeeds } from "../support/process.js";
import type { Workload } from "../support/workload.js";

/** Meshes the plate and converts the mesh for the peers, unless an earlier run has. Returns the files' stem. */
function prepareMesh(size: number): string {
  const geometry = benchFile("problems/perforated-plate.geo");
  const converter = benchFile("peers/convert_mesh.py");
  const digest = createHash("sha256").update(readFileSync(geometry)).update(readFileSync(converter)).digest("hex");
  const stem = join(cacheFolder, `plate-${size}-${digest.slice(0, 8)}`);
  if (existsSync(`${stem}.msh`)) return stem;
  console.error("  Meshing the plate; later runs reuse the mesh.");
  mkdirSync(cacheFolder, { recursive: true });
  const draft = `${stem}.draft.msh`;
  measure({ argv: ["gmsh", "-2", "-bin", "-format", "msh41", "-setnumber", "size", `${size}`, geometry, "-o", draft] });
  measure({ argv: [environmentPython, converter, draft, stem] });
  renameSync(draft, `${stem}.msh`);
  return stem;
}

export const workload: Workload = {
  description: "a plate with holes, about 253 000 unknowns on a Gmsh mesh read from a file, 200 Crank-Nicolson steps",
  run: ({ quick, repeats }) => {
    if (!succeeds(["gmsh", "--version"]) || !succeeds([environmentPython, "-c", "import meshio"])) {
      const notes = ["Skipped: the mesh needs Gmsh and meshio. Run: npm run bench:install"];
      return { measurements: [], figures: [], checks: [], notes };
    }
    return runHeatContest({
      problem: "heat-2d-unstructured.yaml",
      domain: prepareMesh(quick ? 0.02 : 0.00203),
      peers: planePeers,
      repeats,
      tolerance: 1e-9,
      targets: { speedUp: { atLeast: 2.5 }, memoryRatio: { atMost: 1.3 } },
    });
  },
};
