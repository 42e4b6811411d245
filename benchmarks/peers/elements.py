"""Other discretizations on the unstructured mesh of field.py: quadratic and discontinuous elements, and implicit time steps."""

import numpy as np
import scipy.sparse as sp
from field import Mesh, blob, swirl
from scipy.sparse.csgraph import reverse_cuthill_mckee

# name: points along a side of the mesh in the benchmark
ELEMENTS = {"quadratic": 350, "discontinuous": 250, "recirculating": 160, "short-step": 800, "long-step": 800}
EDGES = np.array([[0, 1], [1, 2], [2, 0]])


def scatter(rows, columns, blocks, n):
    """Sums blocks[c, i, j] into entry (rows[c, i], columns[c, j])."""
    i, j = np.broadcast_arrays(rows[:, :, None], columns[:, None, :])
    return sp.csr_matrix((blocks.ravel(), (i.ravel(), j.ravel())), (n, n))


def edge_numbers(g):
    """The number of each edge of each cell, and the two ends of each edge."""
    ends, numbers = np.unique(np.sort(g.cells[:, EDGES].reshape(-1, 2), 1), axis=0, return_inverse=True)
    return numbers.reshape(-1, 3), ends


def quadratic(m, diffusion=2e-3):
    """Galerkin elements of degree 2 in a recirculating wind. Vertices come first, then edges, and walls are identity rows."""
    g = Mesh(m, 2)
    edges, ends = edge_numbers(g)
    unknowns, points = np.c_[g.cells, len(g.nodes) + edges], np.r_[g.nodes, g.nodes[ends].mean(1)]
    blocks = np.zeros((len(g.cells), 6, 6))
    for weight, small in [(0.223381589678011, 0.445948490915965), (0.109951743655322, 0.091576213509771)]:
        for at in small + (1 - 3 * small) * np.eye(3):
            values = np.r_[at * (2 * at - 1), 4 * at[EDGES].prod(1)]
            slopes = np.r_[np.diag(4 * at - 1), 4 * (np.eye(3)[EDGES] * at[EDGES[:, ::-1], None]).sum(1)] @ g.gradients
            along = np.einsum("cij,cj->ci", slopes, swirl((at @ g.nodes[g.cells]).T))
            blocks += weight * g.volumes * (slopes @ slopes.transpose(0, 2, 1) + values[:, None] * along[:, None, :] / diffusion)
    wall = abs(points - 0.5).max(1) > 0.5 - 1e-9
    a = sp.diags(1.0 * ~wall) @ scatter(unknowns, unknowns, blocks, len(points)) + sp.diags(1.0 * wall)
    return a, 1.0 * (points[:, 0] > 1 - 1e-9)


def meander(points):
    return np.stack([1 + 0 * points[..., 0], 0.8 * np.sin(6 * points[..., 0])], -1)


def discontinuous(m, diffusion=1e-4, wind=meander):
    """Linear discontinuous elements with upwind fluxes and interior penalties, by default in a wind that crosses the square."""
    g = Mesh(m, 2)
    n, corners = 3 * len(g.cells), g.nodes[g.cells]
    unknowns, mass = np.arange(n).reshape(-1, 3), g.volumes * (1 + np.eye(3)) / 12
    along = g.gradients @ wind(corners).transpose(0, 2, 1)
    a = scatter(unknowns, unknowns, diffusion * g.volumes * g.gradients @ g.gradients.transpose(0, 2, 1) - along @ mass, n)

    # Each edge is seen from its first cell. On the boundary that is its only one.
    sides = edge_numbers(g)[0].ravel()
    first, last = np.unique(sides, return_index=True)[1], len(sides) - 1 - np.unique(sides[::-1], return_index=True)[1]
    pair, inner = np.c_[first, last] // 3, (first != last)[:, None]
    ends = corners[pair[:, :1], EDGES[first % 3]]
    length = np.linalg.norm(ends[:, 1] - ends[:, 0], axis=1)[:, None]
    normal = -g.gradients[pair[:, 0], (first + 2) % 3]
    normal /= np.linalg.norm(normal, axis=1)[:, None]
    slopes = np.einsum("ecij,ej->eci", g.gradients[pair], normal)
    mean_slope = np.c_[slopes[:, 0] * np.where(inner, 0.5, 1), slopes[:, 1] * 0.5 * inner]
    penalty = 6 * length / g.volumes[pair, 0, 0].min(1)[:, None]
    blocks, b = np.zeros((len(pair), 6, 6)), np.zeros(n)
    for t in 0.5 + np.array([-0.5, 0.5]) / np.sqrt(3):
        point = ends[:, 0] + t * (ends[:, 1] - ends[:, 0])
        own, other = (1 / 3 + np.einsum("eij,ej->ei", g.gradients[c], point - corners[c].mean(1)) for c in pair.T)
        jump, flow = np.c_[own, -other * inner], (wind(point) * normal).sum(1)[:, None]
        flux = np.c_[own * flow.clip(0), other * inner * flow.clip(None, 0)] + diffusion * (penalty * jump - mean_slope)
        blocks += length[..., None] / 2 * (jump[:, :, None] * flux[:, None, :] - diffusion * mean_slope[:, :, None] * jump[:, None, :])
        inflow = ~inner * (point[:, :1] < 1e-9) * (abs(point[:, 1:] - 0.4) < 0.2)
        load = inflow * length / 2 * (diffusion * (penalty * own - slopes[:, 0]) - flow * own)
        np.add.at(b, unknowns[pair[:, 0]], load)
    both = unknowns[pair].reshape(-1, 6)
    a = a + scatter(both, both, blocks, n)
    a.data[abs(a.data) < 1e-13 * abs(a.data).max()] = 0
    cells = reverse_cuthill_mckee(scatter(pair, pair, np.ones((len(pair), 2, 2)), len(g.cells)), symmetric_mode=True)
    order = unknowns[cells].ravel()
    return a[order][:, order], b[order]


def implicit_step(m, courant):
    """Implicit Euler with the consistent mass matrix, stabilized convection and a little diffusion."""
    g, step = Mesh(m, 2), courant / (2 * m)
    a = g.mass + step * (1e-4 * g.stiffness + g.convection + g.streamline_diffusion(1e-4))
    return g.fixed(a * m * m, g.mass @ blob(g.nodes.T, (0.3, 0.6), 0.1) * m * m, 0.0)


def element_system(name, m):
    make = {"short-step": lambda m: implicit_step(m, 0.5), "long-step": lambda m: implicit_step(m, 50),
            "recirculating": lambda m: discontinuous(m, 1e-5, lambda points: swirl(np.moveaxis(points, -1, 0)))}
    a, b = (make.get(name) or globals()[name])(m)
    a = sp.csr_matrix(a)
    a.eliminate_zeros()
    a.sort_indices()
    return a, b
