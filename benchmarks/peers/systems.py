"""Every benchmark system by name. As a command it writes A.npz and b.npy: systems.py NAME FOLDER [M]"""

import sys

import numpy as np
import scipy.sparse as sp
from elements import ELEMENTS, element_system
from field import FIELD, field_system
from flows import FLOWS, flow_system
from problems import SUITE, system

SIZES = SUITE | FIELD | ELEMENTS | FLOWS


def make(name, m):
    return (system if name in SUITE else field_system if name in FIELD else flow_system if name in FLOWS else element_system)(name, m)


def save(a, b, folder):
    sp.save_npz(f"{folder}/A.npz", a, compressed=False)
    np.save(f"{folder}/b.npy", b)


if __name__ == "__main__":
    name, folder, *m = sys.argv[1:]
    save(*make(name, int("".join(m) or SIZES[name])), folder)
