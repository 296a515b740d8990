"""A free head's log as phones write it: on another time, with gaps, and with flipped quaternions."""
import numpy as np
import pytest
from scipy.io import wavfile
from scipy.spatial.transform import Rotation

from support import hrtf
from support.free_head import (
    MOUNT,
    STEP_S,
    chair_poses,
    errors_deg,
    orderly_poses,
    sensor_log,
    write_log,
    write_recording,
)
from support.imports import run_import
from support.program import FULL, run

FLAT = Rotation.from_euler("Z", -90, degrees=True)  # a phone on the crown, with its top edge ahead


def import_log(folder, *words, source="all.wav", **options):
    return run_import(folder, "--poses", "log.csv", *words, source=source, **options)


def error_deg(folder, truth):
    return errors_deg(hrtf.load(folder / "s/measured.sofa").directions, truth).mean()


@pytest.mark.parametrize("drift_deg_min", [40, -25] + [0, 12, -40] * FULL)
def test_orderly_poses_are_not_taken_for_those_a_few_sweeps_on(tmp_path, drift_deg_min):
    angles = orderly_poses(42)
    truth = write_recording(tmp_path, angles)
    waiting = np.zeros((9, 3))
    write_log(tmp_path, sensor_log(np.r_[waiting, angles, waiting], drift_deg_min=drift_deg_min))
    assert import_log(tmp_path)["log_offset_s"] == pytest.approx(9 * STEP_S, abs=0.15)
    assert error_deg(tmp_path, truth) < 2


def test_a_log_that_fits_twice_needs_its_offset_stated(tmp_path):
    angles = chair_poses(30)
    truth = write_recording(tmp_path, angles)
    write_log(tmp_path, sensor_log(np.r_[angles, angles]))
    refusal = import_log(tmp_path, status=2)["error"]
    assert "--log-offset" in refusal and "at 21.0 s" in refusal
    assert "--log-offset 9" in import_log(tmp_path, "--log-offset", "9", status=2)["error"]
    assert import_log(tmp_path, "--log-offset", "21.2")["log_offset_s"] == pytest.approx(21, abs=0.1)
    run("process", "s", cwd=tmp_path)
    assert error_deg(tmp_path, truth) < 1.5


@pytest.mark.parametrize("delimiter, end", [
    pytest.param(",", "99,0.5,-", marks=pytest.mark.sanitised), (" ", "99 0.5"), (",", "99,0.7,0.1,0.1,0."),
    (",", '"99","0.')])
def test_empty_zero_and_cut_off_rows_are_skipped(tmp_path, delimiter, end):
    angles = chair_poses(26)
    truth = write_recording(tmp_path, angles)
    write_log(tmp_path, sensor_log(angles))
    lines = (tmp_path / "log.csv").read_text().splitlines()
    for row, cells in {1: "0,0,0,0,0", 40: "0,0,0,0,0", 70: "1.7,NaN,NaN,NaN,NaN", 99: "2.4,null,,,"}.items():
        lines[row] = cells
    (tmp_path / "log.csv").write_text("\n".join(lines).replace(",", delimiter) + "\n" + end)
    import_log(tmp_path)
    assert error_deg(tmp_path, truth) < 1.5


@pytest.mark.parametrize("mount", [FLAT, MOUNT], ids=["flat", "anyhow"])
@pytest.mark.parametrize("signs", [(1, -1, -1, -1)] + [(1, 1, 1, -1)] * FULL)
def test_inverse_quaternions_are_read_as_such(tmp_path, mount, signs):
    angles = chair_poses(30)
    truth = write_recording(tmp_path, angles)
    times, parts = sensor_log(angles, mount=mount)
    write_log(tmp_path, [times, parts * signs])
    import_log(tmp_path)
    assert error_deg(tmp_path, truth) < 1.5


@pytest.mark.parametrize("signs, ears, cure", [
    ((1, -1, 1, -1), slice(None), "--geometry clockwise"),
    ((1, -1, 1, 1), slice(None), "--geometry clockwise"),
    ((1, 1, 1, 1), slice(None, None, -1), "--channels 2,1"),
], ids=["z-down", "z-down-and-inverse", "swapped-ears"])
def test_a_mirror_image_is_refused_with_a_cure_for_each_cause(tmp_path, signs, ears, cure):
    angles = chair_poses(30)
    truth = write_recording(tmp_path, angles, ears)
    times, parts = sensor_log(angles, mount=FLAT)
    write_log(tmp_path, [times, parts * signs])
    refusal = import_log(tmp_path, status=2)["error"]
    assert "flipped quaternions" in refusal and cure.split()[0] in refusal and "swap" not in refusal
    import_log(tmp_path, *cure.split())
    measured = hrtf.load(tmp_path / "s/measured.sofa")
    levels = (measured.ir ** 2).sum(-1)
    aside = abs(hrtf.vectors(truth)[:, 1]) > 0.5
    assert error_deg(tmp_path, truth) < 1.5
    assert ((levels[:, 0] > levels[:, 1]) == (hrtf.vectors(truth)[:, 1] > 0))[aside].all()


@pytest.mark.parametrize("source, words", [
    ("left.wav", ["--right-file", "right.wav"]),
    ("four.wav", ["--channels", "4,2"]),
    ("left.wav", ["--right-file", "four.wav", "--channels", "1 2"]),
])
def test_a_file_for_each_ear_and_any_two_channels(tmp_path, source, words):
    angles = chair_poses(26)
    truth = write_recording(tmp_path, angles)
    write_log(tmp_path, sensor_log(angles))
    rate, ears = wavfile.read(tmp_path / "all.wav")
    left, right = ears.T.copy()
    for name, sound in {"left": left, "right": right, "four": np.c_[0 * left, right, 0 * left, left]}.items():
        wavfile.write(tmp_path / f"{name}.wav", rate, sound)
    if source == "left.wav":
        assert "--right-file" in import_log(tmp_path, source=source, status=2)["error"]
    import_log(tmp_path, *words, source=source)
    assert error_deg(tmp_path, truth) < 1.5
