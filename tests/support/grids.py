"""Grids and harmonics in NumPy, apart from the program's."""
import numpy as np
from scipy.special import eval_legendre

from support import hrtf


def gauss(order):
    heights = np.polynomial.legendre.leggauss(order + 1)[0]
    return np.array([(180 * k / (order + 1), np.degrees(np.arcsin(z))) for z in heights
                     for k in range(2 * order + 2)])


def spiral(count):
    k = np.arange(count)
    return np.column_stack([k * 180 * (3 - 5 ** 0.5) % 360, np.degrees(np.arcsin(1 - (2 * k + 1) / count))])


def ring(step, elevation=0):
    return np.array([(azimuth, elevation) for azimuth in np.arange(0, 360, step)], float)


def kernel(a, b, orders):
    """The sum over those orders of each harmonic at `a` times the same at `b` (the addition theorem)."""
    cosines = np.clip(hrtf.vectors(a) @ hrtf.vectors(b).T, -1, 1)
    return sum((2 * n + 1) * eval_legendre(n, cosines) for n in orders)


def save(path, directions):
    np.savetxt(path, directions, "%.10f", ",", header="azimuth,elevation", comments="")
    return path


def error_db(found, truth):
    return 10 * np.log10((abs(found - truth) ** 2).sum() / (abs(truth) ** 2).sum() + 1e-30)
