"""Saddle points other than field.py's: Taylor-Hood elements on its unstructured mesh, and a staggered grid in 3D."""

import numpy as np
import scipy.sparse as sp
from elements import EDGES, edge_numbers, scatter
from field import Mesh, swirl

# name: points along a side in the benchmark
FLOWS = {"taylor-hood": 150, "oseen-3d": 51}


def taylor_hood(m, viscosity=0.01):
    """A Picard step of the driven cavity, with quadratic velocities and linear pressures. Walls are identity rows, and no pressure is fixed."""
    g = Mesh(m, 2)
    edges, ends = edge_numbers(g)
    unknowns, points = np.c_[g.cells, len(g.nodes) + edges], np.r_[g.nodes, g.nodes[ends].mean(1)]
    n, blocks, divergence = len(points), 0, 0
    for weight, small in [(0.223381589678011, 0.445948490915965), (0.109951743655322, 0.091576213509771)]:
        for at in small + (1 - 3 * small) * np.eye(3):
            values = np.r_[at * (2 * at - 1), 4 * at[EDGES].prod(1)]
            slopes = np.r_[np.diag(4 * at - 1), 4 * (np.eye(3)[EDGES] * at[EDGES[:, ::-1], None]).sum(1)] @ g.gradients
            along = np.einsum("cij,cj->ci", slopes, swirl((at @ g.nodes[g.cells]).T))
            blocks = blocks + weight * g.volumes * (viscosity * slopes @ slopes.transpose(0, 2, 1) + values[:, None] * along[:, None, :])
            divergence = divergence - weight * g.volumes[..., None] * at[:, None, None] * slopes[:, None]
    f = scatter(unknowns, unknowns, blocks, n)
    d = sp.hstack([scatter(g.cells, unknowns, divergence[..., axis], n)[:len(g.nodes)] for axis in range(2)])
    wall = abs(points - 0.5).max(1) > 0.5 - 1e-9
    fixed, b = np.r_[wall, wall, np.zeros(len(g.nodes))], np.zeros(2 * n + len(g.nodes))
    b[:n] = (points[:, 1] > 1 - 1e-9) * (1 - (2 * points[:, 0] - 1) ** 4)
    return sp.diags(1 - fixed) @ sp.bmat([[sp.block_diag([f, f]), d.T], [d, None]]) + sp.diags(fixed), b


def oseen_3d(m, viscosity=0.02):
    """A forced flow in a closed cube on a staggered grid, with no pressure fixed."""
    d = m * sp.diags([1.0, -1.0], [0, -1], (m, m - 1))
    normal, tangential = d.T @ d, d @ d.T + 2 * m * m * sp.diags(np.r_[1, np.zeros(m - 2), 1])
    momentum, divergence, forces = [], [], []
    for axis in range(3):
        lines = [np.arange(1, m) / m if k == axis else (np.arange(m) + 0.5) / m for k in range(3)]

        def along(k, matrix):
            x, y, z = (matrix if j == k else sp.eye(len(lines[j])) for j in range(3))
            return sp.kron(z, sp.kron(y, x))

        points = [c.ravel() for c in np.meshgrid(*lines[::-1], indexing="ij")[::-1]]
        wind = swirl(points) * [1, 1, 0]
        c = sum(sp.diags(wind[:, k]) @ along(k, sp.diags([-m / 2, m / 2], [-1, 1], [len(lines[k])] * 2)) for k in range(3))
        momentum.append(viscosity * sum(along(k, normal if k == axis else tangential) for k in range(3)) + (c - c.T) / 2)
        divergence.append(-along(axis, d))
        forces.append(np.sin(3 * points[axis - 1]))
    d = sp.hstack(divergence)
    return sp.bmat([[sp.block_diag(momentum), d.T], [d, None]]), np.r_[np.concatenate(forces), np.zeros(m**3)]


def flow_system(name, m):
    a, b = globals()[name.replace("-", "_")](m)
    a = sp.csr_matrix(a)
    a.eliminate_zeros()
    a.sort_indices()
    return a, b
