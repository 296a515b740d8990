"""A free head that looked up in its ritual, and not down, ends the right way up. The head is KEMAR."""
import numpy as np
import pytest
from scipy import signal
from scipy.spatial.transform import Rotation

from support import hrtf
from support.free_head import STEP_S, SWEEP, chair_poses, errors_deg, seen_from, sensor_log, write_log
from support.imports import run_import
from support.program import KEMAR
from support.recordings import RATE, noisy, save, through


def on_the_grid(angles, directions):
    """The nearest poses in which the loudspeaker lies in one of these directions."""
    seen = seen_from(angles)[0]
    onto = np.cross(hrtf.vectors(directions[hrtf.closest(seen, directions)]), hrtf.vectors(seen))
    poses = Rotation.from_euler("ZYX", angles, degrees=True) * Rotation.from_rotvec(onto)
    return np.r_[angles[:2], poses.as_euler("ZYX", degrees=True)[2:]]


@pytest.mark.parametrize("jitter_s, most_deg", [(0, 4), (0.02, 7)], ids=["evenly-spaced", "unevenly"])
def test_an_imported_head(tmp_path, jitter_s, most_deg):
    """Uneven sweeps hide the distances, so that only the pinnae tell. Upside down, it would be 30° off."""
    kemar = hrtf.load(KEMAR)
    angles = on_the_grid(chair_poses(60, nod=(-30, 0)), kemar.directions)
    truth, distances = seen_from(angles)
    responses = kemar.ir[hrtf.closest(truth, kemar.directions)][..., :256]
    starts_s = 0.1 + distances / 343 + jitter_s * np.random.default_rng(1).random(len(angles))
    heard = np.zeros((2, len(angles), round(STEP_S * RATE)))
    for take, pair in enumerate(signal.resample_poly(responses, 160, 147, axis=-1)):
        sound = through(SWEEP, 0.3 / distances[take] * pair, starts_s[take], 0)
        heard[:, take, :sound.shape[1]] = sound
    save(tmp_path / "all.wav", noisy(heard.reshape(2, -1)))
    save(tmp_path / "sweep.wav", SWEEP)
    write_log(tmp_path, sensor_log(angles))
    result = run_import(tmp_path, "--poses", "log.csv", source="all.wav")
    assert ("up and down" in str(result["corrections"])) == bool(jitter_s)
    assert errors_deg(hrtf.load(tmp_path / "s/measured.sofa").directions, truth).mean() < most_deg
