"""The shaken block in DOLFINx: quadratic tetrahedra, 200 Newmark steps. Prints u.z at the centre. Runs under mpirun too.

Arguments: the cells per side of the unit cube, and PETSc's options for the solver.
"""
import sys

import numpy as np
import ufl
from dolfinx import fem, mesh
from dolfinx.fem import petsc
from mpi4py import MPI
from petsc4py import PETSc

STEPS, END, LAMBDA, MU = 200, 20, 1.5, 1
world, h = MPI.COMM_WORLD, END / STEPS


def compiled(form):
    return fem.form(form, jit_params={"cffi_extra_compile_args": ["-O3", "-march=native"]})


def assembled(form, conditions=()):
    matrix = petsc.assemble_matrix(compiled(form), list(conditions))
    matrix.assemble()
    return matrix


block = mesh.create_unit_cube(world, *[int(sys.argv[1])] * 3, ghost_mode=mesh.GhostMode.none)
# The two spaces number their nodes alike, so the mass of one component serves all three.
vectors, scalars = fem.VectorFunctionSpace(block, ("Lagrange", 2)), fem.FunctionSpace(block, ("Lagrange", 2))
points = scalars.tabulate_dof_coordinates()
clamped = np.flatnonzero(points[:, 0] < 1e-12).astype(np.int32)

u, v = ufl.TrialFunction(vectors), ufl.TestFunction(vectors)
energy = LAMBDA * ufl.div(u) * ufl.div(v) + 2 * MU * ufl.inner(ufl.sym(ufl.grad(u)), ufl.grad(v))
left = assembled(energy * ufl.dx(degree=2) + 4 / h**2 * ufl.dot(u, v) * ufl.dx,
                 [fem.dirichletbc(np.zeros(3), clamped, vectors)])
left.setOption(PETSc.Mat.Option.SPD, True)
mass = assembled(ufl.TrialFunction(scalars) * ufl.TestFunction(scalars) * ufl.dx)
PETSc.Options().insertString(" ".join(sys.argv[2:]))
solver = PETSc.KSP().create(world)
solver.setOperators(left)
solver.setFromOptions()

(mean, right), (part, product) = left.createVecs(), mass.createVecs()
owned = part.getLocalSize()
clamped = clamped[clamped < owned]
position, velocity = np.zeros((2, owned, 3))
# The trapezoidal rule, solved for the mean of two levels, needs no product with the stiffness.
for step in range(STEPS):
    known = 4 / h**2 * position + 2 / h * velocity
    known[:, 2] += (np.sin(step * h) + np.sin((step + 1) * h)) / 2
    for k in range(3):
        part.array[:] = known[:, k]
        mass.mult(part, product)
        known[:, k] = product.array_r
    known[clamped] = 0
    right.array[:] = known.ravel()
    solver.solve(right, mean)
    change = mean.array_r.reshape(-1, 3) - position
    position, velocity = position + 2 * change, 4 / h * change - velocity

centre = world.reduce(position[np.linalg.norm(points[:owned] - 0.5, axis=1) < 1e-9, 2].sum())
if world.rank == 0:
    print(centre)
