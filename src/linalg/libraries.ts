import { realpathSync } from "node:fs";
import { addon, addonPath, callNative } from "./addon.js";

export interface Libraries {
  readonly addon: string;
  readonly blas: {
    /** OpenBLAS's version and build options. */
    readonly configuration: string;
    readonly path: string;
    /** The processor family whose code OpenBLAS has chosen. */
    readonly kernel: string;
    readonly threads: number;
  };
  readonly versions: { readonly lapack: string; readonly cholmod: string; readonly umfpack: string };
}

/** The native libraries that this process has loaded. */
export function describeLibraries(): Libraries {
  const { blas, versions } = callNative(() => addon<{ libraries(): Omit<Libraries, "addon"> }>().libraries());
  // Distributions switch between builds of OpenBLAS with links.
  return { addon: addonPath(), blas: { ...blas, path: blas.path && realpathSync(blas.path) }, versions };
}
