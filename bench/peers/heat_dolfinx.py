"""dt(u) = lap(u) + 1 in DOLFINx, by Crank-Nicolson to t = 0.1. Prints u at the centre. Runs under mpirun too.

Arguments: the dimension, the cells per side or the stem of a converted mesh, and PETSc's options for the solver.
In 2D: linear triangles, 200 steps. In 3D: trilinear hexahedra, 50 steps.
"""
import sys

import numpy as np
import ufl
from dolfinx import fem, geometry, graph, mesh
from dolfinx.fem import petsc
from mpi4py import MPI
from petsc4py import PETSc

world = MPI.COMM_WORLD
dimension, domain = int(sys.argv[1]), sys.argv[2]
steps = {2: 200, 3: 50}[dimension]
dt = 0.1 / steps


def slabs(comm, parts, dim, cells, ghost_mode):
    """Leaves each cell on the rank that made it, which saves partitioning a graph."""
    return graph.create_adjacencylist(np.full((cells.num_nodes, 1), comm.rank, dtype=np.int32))


def build_mesh():
    """The mesh, and the numbers in the file of its boundary nodes if it came from one."""
    options = {"ghost_mode": mesh.GhostMode.none}
    if dimension == 3:
        return mesh.create_unit_cube(world, *[int(domain)] * 3, mesh.CellType.hexahedron, **options)
    if domain.isdigit():
        return mesh.create_unit_square(world, *[int(domain)] * 2, **options)
    arrays = np.load(f"{domain}.npz")
    points, cells = (np.array_split(arrays[name], world.size)[world.rank] for name in ("points", "triangles"))
    shape = ufl.Mesh(ufl.VectorElement("Lagrange", ufl.triangle, 1))
    return mesh.create_mesh(world, cells.astype(np.int64), points, shape)


def wall_nodes(space):
    """Found without building the facets. Linear elements number their nodes as the geometry does."""
    nodes = space.mesh.geometry
    if domain.isdigit():
        on_wall = np.any(np.abs(nodes.x[:, :dimension] - 0.5) > 0.5 - 1e-12, axis=1)
    else:
        on_wall = np.isin(nodes.input_global_indices, np.load(f"{domain}.npz")["edges"])
    return np.unique(space.dofmap.list.array[on_wall[nodes.dofmap.array]])


def compiled(form):
    # Degree 2 in each direction is exact on these cells; UFL's own estimate on hexahedra is far higher.
    return fem.form(form * ufl.dx(degree=2), jit_params={"cffi_extra_compile_args": ["-O3", "-march=native"]})


def print_centre(function):
    cells = function.function_space.mesh
    centre = np.array([[0.5, 0.5, 0.5 * (dimension - 2)]])
    # Searching only the cells at the nearest nodes saves building a tree over all of them.
    distance = np.linalg.norm(cells.geometry.x - centre, axis=1)
    nearest = np.argpartition(distance, 8)[:8]
    near = np.isin(cells.geometry.dofmap.array, nearest).reshape(-1, cells.ufl_cell().num_vertices()).any(axis=1)
    candidates = graph.create_adjacencylist(np.flatnonzero(near).astype(np.int32)[None])
    holders = geometry.compute_colliding_cells(cells, candidates, centre).links(0)
    values = world.gather([function.eval(centre, holders[:1]).item()] if len(holders) else [])
    if world.rank == 0:
        print(sum(values, [])[0])


space = fem.FunctionSpace(build_mesh(), ("Lagrange", 1))
wall = [fem.dirichletbc(PETSc.ScalarType(0), wall_nodes(space), space)]
u, v = ufl.TrialFunction(space), ufl.TestFunction(space)
half_step = fem.Constant(space.mesh, dt / 2)
left, right = (petsc.assemble_matrix(compiled(u * v + sign * half_step * ufl.dot(ufl.grad(u), ufl.grad(v))), wall)
               for sign in (1, -1))
left.assemble()
right.assemble()
left.setOption(PETSc.Mat.Option.SPD, True)
load = petsc.assemble_vector(compiled(2 * half_step * v))
load.ghostUpdate(PETSc.InsertMode.ADD, PETSc.ScatterMode.REVERSE)
petsc.set_bc(load, wall)

PETSc.Options().insertString(" ".join(sys.argv[3:]))
solver = PETSc.KSP().create(world)
solver.setOperators(left)
solver.setFromOptions()
state, rhs = fem.Function(space), load.duplicate()
x = state.vector
for _ in range(steps):
    right.multAdd(x, load, rhs)
    solver.solve(rhs, x)
state.x.scatter_forward()
print_centre(state)
