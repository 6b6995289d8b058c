"""dt(u) = lap(u) + 1 in scikit-fem: linear triangles, 200 Crank-Nicolson steps, SuperLU. Prints u(0.5, 0.5).

Argument: cells per side of the unit square, or the stem of a converted mesh.
"""
import sys

import numpy as np
from scipy.sparse.linalg import splu
from skfem import Basis, ElementTriP1, MeshTri
from skfem.models import laplace, mass

STEPS = 200
DT = 0.1 / STEPS

# The wall is found without building the mesh's table of edges.
if sys.argv[1].isdigit():
    ticks = np.linspace(0, 1, int(sys.argv[1]) + 1)
    mesh = MeshTri.init_tensor(ticks, ticks)
    wall = np.flatnonzero(np.any((mesh.p == 0) | (mesh.p == 1), axis=0))
else:
    arrays = np.load(f"{sys.argv[1]}.npz")
    mesh = MeshTri(arrays["points"].T.copy(), arrays["triangles"].T.copy())
    wall = arrays["edges"]

basis = Basis(mesh, ElementTriP1())
free = np.setdiff1d(np.arange(basis.N), wall)
K, M = laplace.assemble(basis)[free][:, free], mass.assemble(basis)[free]
load = DT * (M @ np.ones(basis.N))
M = M[:, free]
centre = basis.probes(np.array([[0.5], [0.5]])).tocsr()[:, free]
del basis, mesh

factor = splu((M + DT / 2 * K).tocsc(), permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0,
              options={"SymmetricMode": True})
explicit = M - DT / 2 * K
u = np.zeros(len(free))
for _ in range(STEPS):
    # The matrix is symmetric, and SuperLU's transposed solve is the quicker of the two.
    u = factor.solve(explicit @ u + load, trans="T")
print((centre @ u).item())
