"""A session stores what was stated, and each `process` infers the rest, with the reference it has then."""
import numpy as np
import pytest
from scipy.signal import resample_poly

from support import hrtf
from support.free_head import chair_poses, errors_deg, sensor_log, write_log, write_recording
from support.imports import (
    AROUND,
    QUICK,
    SWEEP,
    against_sphere,
    assert_is_the_sphere,
    head,
    run_import,
    write_table,
    write_takes,
)
from support.program import run, run_json
from support.recordings import join, noisy, save, through
from support.rigs import journal

RESULTS = {"measured.sofa", "hrtf.sofa", "report.html", "results.json"}
COLOUR = [1, 0, 0.6, 0.2]


def coloured(ears, colour=COLOUR):
    return np.array([np.convolve(ear, colour) for ear in ears])


def stored_files(session):
    paths = [path for path in session.rglob("*") if path.is_file() and path.name not in RESULTS]
    return {path: path.read_bytes() for path in paths}


def test_a_free_head_is_stored_without_directions_and_placed_by_each_process(tmp_path):
    angles = chair_poses(30)
    truth = write_recording(tmp_path, angles)
    write_log(tmp_path, sensor_log(angles, restless=[7]))
    run_import(tmp_path, "--poses", "log.csv", source="all.wav")
    sweeps = [record["sweeps"][0] for record in journal(tmp_path / "s") if "sweeps" in record]
    assert len(sweeps) == 30 and {sweep["azimuth_deg"] for sweep in sweeps} == {0}
    before = stored_files(tmp_path / "s")
    result = run_json("process", tmp_path / "s")
    assert result["failed"] == result["missing"] == []
    assert result["log_offset_s"] == pytest.approx(0, abs=0.15)
    assert errors_deg(hrtf.load(result["measured"]).directions, np.delete(truth, 7, 0)).mean() < 1.5
    assert stored_files(tmp_path / "s") == before
    with open(tmp_path / "s/sources/log.csv", "a") as log:
        log.write("99,1,0,0,0\n")
    assert "log.csv has changed" in run("process", tmp_path / "s", status=2).stderr


@pytest.mark.sanitised
@pytest.mark.parametrize("spread_s, found", [(0, "measured"), (0.3, "restored")])
def test_a_reference_that_is_recorded_after_the_import(tmp_path, spread_s, found):
    write_takes(tmp_path, lambda row, ears: coloured(ears), lambda row: 0.1 + spread_s * (row * 0.618 % 1))
    run_import(tmp_path)
    assert against_sphere(tmp_path)[0] > 2
    save(tmp_path / "empty.wav", noisy(0.2 * through(SWEEP, COLOUR, 0.23)))
    result = run_json("process", "s", "--reference", "empty.wav", cwd=tmp_path)
    assert result["common_delay"].startswith(found)
    assert_is_the_sphere(tmp_path)
    (tmp_path / "empty.wav").unlink()
    run("process", "s", cwd=tmp_path)
    assert_is_the_sphere(tmp_path)


def test_a_later_reference_for_impulse_responses(tmp_path):
    for row in range(len(AROUND)):
        save(tmp_path / f"{row}.wav", 0.2 * coloured(head()[row]))
    write_table(tmp_path, [(f"{row}.wav", *direction) for row, direction in enumerate(AROUND)])
    run_import(tmp_path)
    save(tmp_path / "empty.wav", join(0.002, 0.2 * np.array(COLOUR), 0.01))
    run("process", "s", "--reference", "empty.wav", cwd=tmp_path)
    assert_is_the_sphere(tmp_path)


def test_the_loudspeakers_of_a_calibration_folder_are_told_by_their_elevations(tmp_path):
    colours = {elevation: [1, 0, 0.5 * np.cos(elevation), 0.2] for _, elevation in AROUND}
    write_takes(tmp_path, lambda row, ears: coloured(ears, colours[AROUND[row][1]]))
    for elevation, colour in colours.items():
        save(tmp_path / f"empty{elevation}.wav", noisy(0.2 * through(SWEEP, colour, 0.1 + elevation / 1e3)))
    rows = [(f"{row}.wav", *direction, f"empty{direction[1]}.wav") for row, direction in enumerate(AROUND)]
    run_import(tmp_path)
    for name, chosen in ("all", rows[::-1]), ("some", rows[:4]):
        write_table(tmp_path, chosen, "file,azimuth,elevation,reference")
        run("import", "takes.csv", "--sweep", "sweep.wav", "-o", name, *QUICK, cwd=tmp_path)
    refused = run("process", "s", "--reference", "some/calibration", cwd=tmp_path, status=2)
    assert "elevation of 40°" in refused.stderr
    run("process", "s", "--reference", "all/calibration", cwd=tmp_path)
    assert_is_the_sphere(tmp_path)


@pytest.mark.sanitised
@pytest.mark.parametrize("sound, rate, words", [
    (lambda: noisy(np.zeros((2, 48000)), 0.01), 48000, "does not hold the sweep"),
    (lambda: noisy(0.2 * through(SWEEP, COLOUR))[:, :21000], 48000, "holds the whole sweep"),
    (lambda: noisy(0.2 * resample_poly(through(SWEEP, COLOUR), 2, 3, axis=1)), 32000, "at that rate"),
], ids=["noise", "cut", "rate"])
def test_a_later_reference_that_will_not_do_changes_nothing(tmp_path, sound, rate, words):
    write_takes(tmp_path)
    run_import(tmp_path)
    before = stored_files(tmp_path / "s")
    save(tmp_path / "empty.wav", sound(), rate)
    message = run("process", "s", "--reference", "empty.wav", cwd=tmp_path, status=2).stderr
    assert words in message and "empty.wav" in message
    assert stored_files(tmp_path / "s") == before
