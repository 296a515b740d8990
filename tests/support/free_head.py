"""A sphere on a swivel chair, with a tracker that sits anyhow: its recording, its log and the truth."""
import numpy as np
from scipy.spatial.transform import Rotation

from support import accuracy, hrtf
from support.imports import HZ
from support.recordings import RATE, noisy, save, sweep_of, through

SWEEP = sweep_of(0.25, low=100)
STEP_S, STILL_S = 0.7, 0.5
MOUNT = Rotation.from_euler("ZYX", [140, -35, 70], degrees=True)


def chair_poses(count=40, tilt=30, nod=(30, 0)):
    """Yaw, pitch down and roll: the ritual around two turns."""
    step = np.arange(count)
    angles = np.c_[720 * (step - 1) / (count - 2), tilt * np.cos(2.4 * step), tilt * np.sin(2.4 * step)]
    angles[[0, 1, -1]] = (0, 0, 0), (0, *nod), (0, 0, 0)
    return angles


def orderly_poses(count=40):
    """Equal turns, and the head tilts forward, left, back and right in turn."""
    angles, step = chair_poses(count), np.arange(2, count - 1)
    angles[step, 1:] = 25 * np.c_[np.cos(step * np.pi / 2), np.sin(step * np.pi / 2)]
    return angles


def seen_from(angles, loudspeaker=(1.5, 0, 0), slouch=0):
    """The loudspeaker's directions and distances, from ears 12 cm above the neck and 6 cm ahead."""
    pose, chair = (Rotation.from_euler("ZYX", a, degrees=True) for a in (angles, angles * [1, 0, 0]))
    centre = chair.apply([0.06, 0, 0]) + pose.apply([0, 0, 0.12]) - [0.06, 0, 0.12] + slouch
    x, y, z = pose.inv().apply(loudspeaker - centre).T
    return np.degrees(np.c_[np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))]), np.sqrt(x * x + y * y + z * z)


def write_recording(folder, angles, ears=slice(None), **place):
    directions, distances = seen_from(angles, **place)
    heard = np.zeros((2, len(angles), round(STEP_S * RATE)))
    for take, (ir, metres) in enumerate(zip(hrtf.sphere(directions).ir, distances)):
        sound = through(SWEEP, 0.3 / metres * ir, 0.1 + metres / 343, 0)
        heard[:, take, :sound.shape[1]] = sound
    save(folder / "all.wav", noisy(heard.reshape(2, -1))[ears])
    save(folder / "sweep.wav", SWEEP)
    return directions


def sensor_log(angles, restless=(), mount=MOUNT, drift_deg_min=12):
    """Times, and w, x, y, z. The head moves in the restless takes."""
    times = np.arange(0, len(angles) * STEP_S, 0.025)
    take = (times / STEP_S + 1e-9).astype(int)
    still = np.where(np.isin(take, restless), 0, STILL_S)
    share = np.clip((times - take * STEP_S - still) / (STEP_S - still), 0, 1)
    poses = Rotation.from_euler("ZYX", angles, degrees=True)
    onward = (poses[take].inv() * poses[np.minimum(take + 1, len(angles) - 1)]).as_rotvec()
    north = Rotation.from_euler("Z", 200 + times[:, None] * drift_deg_min / 60, degrees=True)
    sensor = north * poses[take] * Rotation.from_rotvec(onward * share[:, None]) * mount
    return times, np.roll(sensor.as_quat(), 1, 1)


def write_log(folder, columns, header="time,qw,qx,qy,qz"):
    np.savetxt(folder / "log.csv", np.column_stack(columns), "%.6f", ",", header=header, comments="")


def errors_deg(directions, truth):
    return np.degrees(np.arccos(np.minimum((hrtf.vectors(directions) * hrtf.vectors(truth)).sum(1), 1)))


def spreads(measured, truth):
    """How far the takes differ from the sphere's in level (dB) and in the delay that both ears share (µs)."""
    ratio = accuracy.spectra(measured, HZ) / hrtf.sphere_spectra(truth, HZ)
    turns = np.angle((ratio[..., 1:] * ratio[..., :-1].conj()).sum((1, 2))) / (2 * np.pi)
    return np.ptp(np.median(20 * np.log10(abs(ratio)), axis=(1, 2))), np.ptp(1e6 * turns / (HZ[1] - HZ[0]))
