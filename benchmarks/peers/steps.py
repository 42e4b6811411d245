"""Times PETSc on implicit Euler steps in a wind that turns, each from the last one's x, with and without reusing its set-up.

Start it through ./run, with grid-steps or mesh-steps. Step k solves (A0 + cos t·A1 + sin t·A2) x = M·x, where t = πk / STEPS.
The four matrices, in one pattern, and the first x are saved in FOLDER. The time is that of passing the values and solving.
"""

import json
import sys
import time

import numpy as np
import scipy.sparse as sp
from field import Mesh, blob
from peers import CONFIGURATIONS, TOLERANCE, PETSc, distribute
from scipy.sparse.csgraph import reverse_cuthill_mckee

STEPS, SIDE, COURANT, DIFFUSION = 100, 500, 4, 1e-2
# (configuration, steps between set-ups)
SHORTLIST = [("bicgstab+ilu", 1), ("gmres+aggressive-amg", 10), ("gmres+lean-amg", STEPS)]


def on_grid(m):
    """Centred differences."""
    one, h = sp.identity(m), 1 / (m + 1)
    second, first = sp.diags([-1, 2, -1], [-1, 0, 1], (m, m)) / h**2, sp.diags([-1, 1], [-1, 1], (m, m)) / (2 * h)
    points = (np.indices((m, m)).reshape(2, -1)[::-1] + 1) * h
    return sp.identity(m * m), sp.kronsum(second, second), sp.kron(one, first), sp.kron(first, one), points


def on_mesh(m):
    """Linear elements with a consistent mass matrix, and the walls' nodes left out."""
    g = Mesh(m, 2)
    winds = [g.assemble(g.volumes / 3 * np.repeat(g.gradients[:, None, :, axis], 3, 1)) for axis in (0, 1)]
    order = reverse_cuthill_mckee(g.mass, symmetric_mode=True)
    order = order[~g.on_wall[order]]
    return *(m * m * a[order][:, order] for a in (g.mass, g.stiffness, *winds)), g.nodes[order].T


def make(name):
    mass, stiffness, along_x, along_y, points = (on_grid if name == "grid-steps" else on_mesh)(SIDE)
    step = COURANT / SIDE
    parts = [sp.csr_matrix(a) for a in (mass + step * DIFFUSION * stiffness, step * along_x, step * along_y, mass)]
    pattern = sum(abs(a) for a in parts).sorted_indices()
    return pattern, np.stack([np.ravel(a[pattern.nonzero()]) for a in parts]), blob(points, (0.5, 0.25), 0.1)


def run(label, interval, pattern, values, start):
    x = PETSc.Vec().createMPI(len(start))
    rows = slice(*x.getOwnershipRange())
    x.array[:], b, part = start[rows], x.duplicate(), pattern[rows]
    own = values[:, pattern.indptr[rows.start]:pattern.indptr[rows.stop]]
    a, mass = distribute(pattern, rows), distribute(sp.csr_matrix((values[3], pattern.indices, pattern.indptr)), rows)
    solver = PETSc.KSP().create()
    solver.setOperators(a)
    solver.setOptionsPrefix(f"s{list(CONFIGURATIONS).index(label)}_")
    options = PETSc.Options(solver.getOptionsPrefix())
    for key, value in ({"ksp_pc_side": "right", "ksp_rtol": TOLERANCE} | CONFIGURATIONS[label]).items():
        options[key] = value
    solver.setFromOptions()
    solver.setInitialGuessNonzero(True)
    seconds, iterations, fits = 0, 0, True
    for k in range(STEPS):
        entries = own[0] + np.cos(np.pi * k / STEPS) * own[1] + np.sin(np.pi * k / STEPS) * own[2]
        mass.mult(x, b)
        PETSc.COMM_WORLD.barrier()
        before = time.perf_counter()
        a.setValuesCSR(part.indptr, part.indices, entries)
        a.assemble()
        solver.getPC().setReusePreconditioner(k % interval != 0)
        solver.solve(b, x)
        seconds += time.perf_counter() - before
        iterations += solver.getIterationNumber()
        fits &= (a * x - b).norm() <= 2 * TOLERANCE * b.norm()
    return {"peer": f"{label}, set up every {interval}", "iterations": iterations, "seconds": seconds if fits else None}


if __name__ == "__main__":
    name, folder = sys.argv[1:]
    pattern, values, start = make(name)
    if PETSc.COMM_WORLD.rank == 0:
        sp.save_npz(f"{folder}/A.npz", pattern, compressed=False)
        np.save(f"{folder}/b.npy", start)
        np.save(f"{folder}/values.npy", values.T)
    for label, interval in SHORTLIST:
        PETSc.Sys.Print(json.dumps(run(label, interval, pattern, values, start)))
