"""dt(u) = lap(u) + 1 in NGSolve, by Crank-Nicolson to t = 0.1 on all cores. Prints u at the centre.

Arguments: the dimension, and the cells per side or the stem of a converted mesh.
In 2D: linear triangles, 200 steps, sparse Cholesky. In 3D: trilinear hexahedra, 50 steps, conjugate gradients.
"""
import sys

import netgen.meshing
import ngsolve as ng
import numpy as np
from ngsolve.krylovspace import CGSolver

TOLERANCE = 1e-10


def grid(dimension, cells):
    """Points, cells and boundary facets of the unit square or cube. The helpers in ngsolve.meshes loop in Python."""
    ticks = np.linspace(0, 1, cells + 1)
    points = np.stack(np.meshgrid(*[ticks] * dimension, indexing="ij"), axis=-1).reshape(-1, dimension)
    numbers = np.arange(len(points), dtype=np.int32).reshape((cells + 1,) * dimension)
    facets = np.vstack([boxes(numbers.take(side, axis)) for axis in range(dimension) for side in (0, -1)])
    elements = boxes(numbers)
    if dimension == 2:
        elements = elements[:, [0, 1, 2, 0, 2, 3]].reshape(-1, 3)
    return points, elements, facets


def boxes(numbers):
    """The vertices, in Netgen's order, of each segment, quadrilateral or hexahedron in an array of node numbers."""
    low, high = slice(None, -1), slice(1, None)
    ring = [(low, low), (high, low), (high, high), (low, high)]
    corners = {1: [low, high], 2: ring, 3: [(*corner, z) for z in (low, high) for corner in ring]}[numbers.ndim]
    return np.stack([numbers[corner].ravel() for corner in corners], axis=1)


def build_mesh(dimension, domain):
    points, elements, facets = grid(dimension, int(domain)) if domain.isdigit() else np.load(f"{domain}.npz").values()
    mesh = netgen.meshing.Mesh(dim=dimension)
    # Linear elements need no tables of edges and faces.
    for table in ("edges", "faces"):
        netgen.meshing.Mesh.EnableTableClass(table, False)
    mesh.AddPoints(points)
    mesh.AddElements(dimension, mesh.AddRegion("inside", dimension), np.ascontiguousarray(elements))
    mesh.AddElements(dimension - 1, mesh.AddRegion("wall", dimension - 1), facets)
    return ng.Mesh(mesh)


def direct_solver(matrix, free):
    return matrix.Inverse(free, inverse="sparsecholesky").Mult


def iterative_solver(matrix, free):
    """Conjugate gradients from the Galerkin projection on all earlier solutions (Fischer, 1998)."""
    jacobi = matrix.CreateSmoother(free)
    work, correction = matrix.CreateColVector(), matrix.CreateColVector()
    earlier = ng.MultiVector(work, 0)

    def solve(rhs, x):
        x[:] = 0
        if len(earlier):
            x.data = earlier * ng.InnerProduct(earlier, rhs)
        work.data = jacobi * rhs
        limit = TOLERANCE * ng.InnerProduct(work, rhs) ** 0.5
        work.data = rhs - matrix * x
        solver = CGSolver(matrix, jacobi, tol=None, atol=limit, maxiter=1000)
        solver.Solve(work, correction)
        if solver.iterations > 1:
            x.data += correction
            work.data = matrix * correction
            if len(earlier):
                correction.data -= earlier * ng.InnerProduct(earlier, work)
            correction.data *= ng.InnerProduct(correction, work) ** -0.5
            earlier.Append(correction)

    return solve


def main(dimension, domain):
    steps, make_solver = {2: (200, direct_solver), 3: (50, iterative_solver)}[dimension]
    dt = 0.1 / steps
    mesh = build_mesh(dimension, domain)
    space = ng.NodalFESpace(mesh, order=1, dirichlet="wall")
    u, v = space.TnT()
    left = ng.BilinearForm((u * v + dt / 2 * ng.grad(u) * ng.grad(v)) * ng.dx, symmetric=True).Assemble().mat
    right = ng.BilinearForm(2 * u * v * ng.dx, symmetric=True).Assemble().mat
    right.AsVector().data -= left.AsVector()
    load = ng.LinearForm(dt * v * ng.dx).Assemble().vec
    solve = make_solver(left, space.FreeDofs())
    state = ng.GridFunction(space)
    rhs = load.CreateVector()
    for _ in range(steps):
        rhs.data = load + right * state.vec
        solve(rhs, state.vec)
    print(state(mesh(*[0.5] * dimension)))


with ng.TaskManager():
    main(int(sys.argv[1]), sys.argv[2])
