"""What each release stored must open in every later one. The samples are never made again."""
import shutil

import numpy as np

from support import accuracy, hrtf
from support.program import ROOT, run_json
from support.rigs import journal


def copy_of(name, folder):
    return shutil.copytree(ROOT / "tests/samples" / name, folder / name)


def assert_is_the_sphere(path, count, limit_db=-45):
    measured, hz = hrtf.load(path), np.arange(500, 6001, 50.0)
    errors = accuracy.errors_db(
        accuracy.spectra(measured, hz), hrtf.sphere_spectra(measured.directions, hz), hz
    )
    assert len(errors) == count and errors.max() < limit_db


def test_session_version_1(tmp_path):
    lab = copy_of("lab-v1", tmp_path)
    result = run_json("process", lab / "session")
    assert (result["subject"], result["retakes"], result["missing"]) == ("sample", 2, [])
    assert_is_the_sphere(result["measured"], 4)
    run_json("measure", lab / "rig.ini", "-o", lab / "session", "--simulate", "--retake", "1")
    assert_is_the_sphere(result["measured"], 4)


def test_calibrations_version_1(tmp_path):
    lab = copy_of("lab-v1", tmp_path)
    result = run_json("check", lab / "rig.ini", "--simulate")
    assert result["reference_date"].startswith("2026-") and 70 < result["centre_dba"] < 82
    assert_is_the_sphere(
        run_json("process", lab / "session", "--reference", lab / "calibration")["measured"], 4
    )


def test_session_version_2_with_two_clocks(tmp_path):
    result = run_json("process", copy_of("drift-v2", tmp_path))
    assert_is_the_sphere(result["measured"], 3, -30)
    assert "100 ppm fast" in hrtf.load(result["measured"]).attributes["ClockDrift"]


def test_session_version_2_imported(tmp_path):
    result = run_json("process", copy_of("imported-v2", tmp_path))
    assert_is_the_sphere(result["measured"], 2, -30)
    assert hrtf.load(result["measured"]).attributes["Equalisation"] == "free-field"


def test_session_version_2_after_a_failed_sync(tmp_path):
    session = copy_of("failed-sync-v2", tmp_path)
    numbers = [record["record"] for record in journal(session)]
    assert numbers[-1] == numbers[-2]
    result = run_json("process", session, status=(0, 3))
    assert_is_the_sphere(result["measured"], 2, -30)
