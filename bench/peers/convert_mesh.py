"""Rewrites a Gmsh triangle mesh, numbering unchanged, in the forms that the peers read fastest.

Arguments: the mesh, and the stem of the results: STEM.npz (plain arrays) and STEM.freefem.msh.
"""
import sys

import meshio
import numpy as np

mesh, stem = meshio.read(sys.argv[1], file_format="gmsh"), sys.argv[2]
points = np.ascontiguousarray(mesh.points[:, :2])
triangles, edges = (mesh.get_cells_type(shape).astype(np.int32) for shape in ("triangle", "line"))

# FreeFem++ takes anticlockwise triangles only.
clockwise = np.linalg.det(points[triangles[:, 1:]] - points[triangles[:, :1]]) < 0
triangles[clockwise] = triangles[clockwise, ::-1]

with open(f"{stem}.freefem.msh", "w") as file:
    print(len(points), len(triangles), len(edges), file=file)
    np.savetxt(file, points, fmt="%.17g %.17g 0")
    np.savetxt(file, triangles + 1, fmt="%d %d %d 0")
    np.savetxt(file, edges + 1, fmt="%d %d 1")
np.savez(f"{stem}.npz", points=points, triangles=triangles, edges=edges)
