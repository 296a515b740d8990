"""A session's own hrtf.sofa is smooth over the directions and near its subject, however it was measured."""
import configparser
import shutil

import numpy as np
import pytest
from scipy import signal
from scipy.spatial import cKDTree

from support import accuracy, grids, hrtf
from support.program import FULL, KEMAR, ROOT, run, run_json
from support.recordings import noisy, save, sweep_of, through

# Between directions up to 4.5° apart, from 200 Hz to 1 kHz. A hole is several dB; a measured KU 100 has 0.6.
STEP_DB = 1.5
# From 1 to 14 kHz. Two measurements of one head differ by about 3 dB.
DISTANCE_DB = 3.0
HZ = np.arange(1000, 14001, 100.0)
SUBJECT = hrtf.load(KEMAR)

TURNING = {"turntable": {"continuous": "yes"}, "plan": {"grid": "all:15"}}
TEMPLATES = "relay-arc", "multichannel-arc", "sphere", "swivel-chair", "free-head"
RIGS = {**{name: (name, {}) for name in TEMPLATES}, "turning-table": ("demo", TURNING)}


def largest_step_db(found):
    power = abs(accuracy.spectra(found, np.arange(200, 1001, 100.0))) ** 2
    levels_db = 10 * np.log10(power.mean(-1))
    tree = cKDTree(hrtf.vectors(found.directions))
    first, second = tree.query_pairs(np.radians(4.5), output_type="ndarray").T
    return abs(levels_db[first] - levels_db[second]).max()


def levels_off_db(found, measured):
    """At the subject's directions that lie on the grid, between the lowest and the highest measured one."""
    rows = hrtf.closest(SUBJECT.directions, found.directions)
    apart = np.linalg.norm(hrtf.vectors(SUBJECT.directions) - hrtf.vectors(found.directions[rows]), axis=1)
    heights, reached = SUBJECT.directions[:, 1], measured.directions[:, 1]
    kept = (apart < np.radians(2)) & (reached.min() - 1 <= heights) & (heights <= reached.max() + 1)
    assert kept.sum() >= 50
    ratio = accuracy.spectra(found.subset(rows[kept]), HZ) / accuracy.spectra(SUBJECT.subset(kept), HZ)
    return 20 * np.log10(abs(ratio))


def assert_is_the_subject(session, equalised=False):
    found = hrtf.load(session / "hrtf.sofa")
    off_db = levels_off_db(found, hrtf.load(session / "measured.sofa"))
    off_db -= np.median(off_db, axis=(0, 1) if equalised else None)
    assert largest_step_db(found) < STEP_DB
    assert np.sqrt((off_db ** 2).mean(-1)).mean() < DISTANCE_DB


def measured_with(folder, template, changes):
    config = configparser.ConfigParser(inline_comment_prefixes=";")
    config.read(ROOT / f"configs/{template}.ini")
    config.read_dict(changes)
    if not FULL:
        grid = config["output"]["grid"].replace("sphere:3", "sphere:4")
        config.read_dict({"sweep": {"duration": 0.4}, "output": {"grid": grid}})
    shutil.copy(ROOT / f"configs/{template}.csv", folder)
    with open(folder / "rig.ini", "w") as file:
        config.write(file)
    run("measure", folder / "rig.ini", "-o", folder / "s", "--simulate")
    return folder / "s"


def test_the_demo(demo):
    assert_is_the_subject(demo)


@pytest.mark.parametrize("rig", RIGS)
def test_every_kind_of_rig(tmp_path, rig):
    assert_is_the_subject(measured_with(tmp_path, *RIGS[rig]))


@pytest.mark.parametrize("method", ["ear", "time", "magnitude", "sh"])
def test_the_other_methods_leave_no_hole(tmp_path, demo, method):
    run("upsample", demo / "measured.sofa", "--method", method, "--grid", "sphere:4",
        "-o", tmp_path / "out.sofa")
    assert largest_step_db(hrtf.load(tmp_path / "out.sofa")) < STEP_DB


def imported(folder, microphone):
    """Recordings of the subject without a reference, through a microphone with this impulse response."""
    head = SUBJECT.subset(np.unique(hrtf.closest(grids.spiral(60), SUBJECT.directions)))
    sweep, rows = sweep_of(0.25, low=100), ["file,azimuth,elevation"]
    responses = signal.resample_poly(signal.convolve(head.ir, [[microphone]]), 160, 147, axis=-1)
    for row, (response, (azimuth, elevation)) in enumerate(zip(responses, head.directions)):
        save(folder / f"{row}.wav", noisy(0.05 * through(sweep, response, 0.1, 0.1), seed=row))
        rows.append(f"{row}.wav,{azimuth},{elevation}")
    save(folder / "sweep.wav", sweep)
    (folder / "takes.csv").write_text("\n".join(rows) + "\n")
    return run_json("import", "takes.csv", "--sweep", "sweep.wav", "-o", "s", cwd=folder)


def diffuse_level_db(path):
    """Of a set on an even grid, from 1 to 14 kHz."""
    return 10 * np.log10((abs(accuracy.spectra(hrtf.load(path), HZ)) ** 2).mean((0, 1)))


def test_an_import_without_a_reference_keeps_no_colour(tmp_path):
    resonance = signal.lfilter(*signal.iirpeak(9000, 1.5, SUBJECT.rate), signal.unit_impulse(64))
    result, session = imported(tmp_path, signal.unit_impulse(64) + 3 * resonance), tmp_path / "s"
    assert_is_the_subject(session, equalised=True)
    assert abs(diffuse_level_db(session / "hrtf.sofa")).max() < 1.5
    assert np.ptp(diffuse_level_db(session / "measured.sofa")) > 12
    assert "diffuse-field equalised" in " ".join(result["verdict"]["reasons"])
    assert [hrtf.load(session / name).attributes["Equalisation"] for name in ("measured.sofa", "hrtf.sofa")
            ] == ["none", "diffuse-field"]

    result = run_json("process", session, "--equalisation", "none", "--grid", "spiral:60")
    assert hrtf.load(session / "hrtf.sofa").attributes["Equalisation"] == "none"
    assert np.ptp(diffuse_level_db(session / "hrtf.sofa")) > 12
    assert "still in the HRTF" in " ".join(result["verdict"]["reasons"])
