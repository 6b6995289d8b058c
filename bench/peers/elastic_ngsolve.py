"""The shaken block in NGSolve on all cores: quadratic tetrahedra, 200 Newmark steps. Prints u.z at the centre.

Argument: the cells per side of the unit cube.
"""
import itertools
import sys

import netgen.meshing
import ngsolve as ng
import numpy as np

STEPS, END, LAMBDA, MU = 200, 20, 1.5, 1


def build_mesh(cells):
    """Kuhn's split: a simplex for each path along the edges of a box. The helpers in ngsolve.meshes loop in Python."""
    ticks = np.linspace(0, 1, cells + 1)
    points = np.stack(np.meshgrid(ticks, ticks, ticks, indexing="ij"), axis=-1).reshape(-1, 3)
    numbers = np.arange(len(points)).reshape((cells + 1,) * 3)

    def simplices(corners, strides):
        paths = [np.cumsum((0, *order)) for order in itertools.permutations(strides)]
        return (corners.reshape(-1, 1, 1) + paths).reshape(-1, len(strides) + 1).astype(np.int32)

    strides = [(cells + 1) ** 2, cells + 1, 1]
    mesh = netgen.meshing.Mesh(dim=3)
    mesh.AddPoints(points)
    mesh.AddElements(3, mesh.AddRegion("inside", 3), simplices(numbers[:-1, :-1, :-1], strides))
    mesh.AddElements(2, mesh.AddRegion("left", 2), simplices(numbers[0, :-1, :-1], strides[1:]))
    return ng.Mesh(mesh)


def main(cells):
    h = END / STEPS
    mesh = build_mesh(cells)
    space = ng.VectorH1(mesh, order=2, dirichlet="left")
    u, v = space.TnT()
    energy = LAMBDA * ng.div(u) * ng.div(v) + 2 * MU * ng.InnerProduct(ng.Sym(ng.Grad(u)), ng.Sym(ng.Grad(v)))
    left = ng.BilinearForm(energy * ng.dx + 4 / h**2 * u * v * ng.dx, symmetric=True).Assemble().mat
    inverse = left.Inverse(space.FreeDofs(), inverse="sparsecholesky")
    p, q = space.components[0].TnT()
    mass = ng.BilinearForm(p * q * ng.dx).Assemble().mat
    load = ng.LinearForm(v[2] * ng.dx).Assemble().vec
    state = ng.GridFunction(space)
    velocity, right, change = (load.CreateVector() for _ in range(3))
    velocity[:] = 0
    # The trapezoidal rule, solved for the mean of two levels, needs no product with the stiffness.
    for step in range(STEPS):
        change.data = 4 / h**2 * state.vec + 2 / h * velocity
        right.data = (ng.sin(step * h) + ng.sin((step + 1) * h)) / 2 * load
        for k in range(3):
            right[space.Range(k)].data += mass * change[space.Range(k)]
        change.data = inverse * right
        change.data -= state.vec
        velocity *= -1
        velocity.data += 4 / h * change
        state.vec.data += 2 * change
    print(state(mesh(0.5, 0.5, 0.5))[2])


with ng.TaskManager():
    main(int(sys.argv[1]))
