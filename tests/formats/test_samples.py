"""What each release stored must open in every later one. The samples are never made again."""
import shutil

import numpy as np
import pytest

from support import accuracy, hrtf
from support.free_head import chair_poses, errors_deg, seen_from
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


def test_session_version_2_of_an_imported_free_head_is_solved_again(tmp_path):
    session = copy_of("free-head-v2", tmp_path)
    truth = np.delete(seen_from(chair_poses(28))[0], 7, 0)
    result = run_json("process", session)
    assert result["log_offset_s"] == pytest.approx(3, abs=0.15)
    assert errors_deg(hrtf.load(result["measured"]).directions, truth).mean() < 3
    (session / "sources/log.csv").unlink()
    result = run_json("process", session)
    assert "log_offset_s" not in result and "directions stay" in str(result["warnings"])
    assert errors_deg(hrtf.load(result["measured"]).directions, truth).mean() < 3


def test_session_version_2_after_a_failed_sync(tmp_path):
    session = copy_of("failed-sync-v2", tmp_path)
    numbers = [record["record"] for record in journal(session)]
    assert numbers[-1] == numbers[-2]
    result = run_json("process", session, status=(0, 3))
    assert_is_the_sphere(result["measured"], 2, -30)


def test_session_version_3_with_quiet_levels_and_a_closing_take(tmp_path):
    session = copy_of("closing-v3", tmp_path)
    assert journal(session)[0]["version"] == 3
    result = run_json("process", session)
    assert (result["takes"], result["failed"]) == (5, [])
    assert_is_the_sphere(result["measured"], 4, -30)
