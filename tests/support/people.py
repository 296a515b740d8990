"""Synthetic people: rigid spheres of different sizes, with a pinna notch that moves with the direction."""
import numpy as np

from support import grids, hrtf


def spiral(count, turn=0.0):
    return np.array([((azimuth + turn) % 360, elevation) for azimuth, elevation in grids.spiral(count)])


def person(seed, directions, rate=48000, taps=128):
    """Everybody's notch wanders over the sphere in the same way, too finely for a few directions to show."""
    random = np.random.default_rng(seed)
    radius, size, wander = random.normal([0.0875, 1, 1], [0.005, 0.04, 0.15])
    head = hrtf.sphere(directions, rate, taps, radius=radius)
    x, y, z = hrtf.vectors(directions).T
    side = np.column_stack([y, -y])
    echo_s = size * 1e-6 * (62 - 10 * z[:, None] + 9 * wander * np.sin(5 * x[:, None] + 3 * side))
    pinna = 1 + 0.7 * np.exp(-2j * np.pi * echo_s[..., None] * np.fft.rfftfreq(taps, 1 / rate))
    return hrtf.Hrtf(np.fft.irfft(np.fft.rfft(head.ir) * pinna, taps), head.directions, rate)


def distances_db(truth, found):
    """The log-spectral distance of each direction, from 20 Hz to 20 kHz."""
    hz = np.fft.rfftfreq(truth.ir.shape[-1], 1 / truth.rate)
    band = (hz >= 20) & (hz <= 20000)
    ratio = abs(np.fft.rfft(found.ir)[..., band] / np.fft.rfft(truth.ir)[..., band])
    return np.sqrt(np.mean((20 * np.log10(ratio)) ** 2, axis=-1)).mean(axis=-1)
