"""`import --poses` finds the directions of a head that moves, or says why it cannot."""
import re

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from support import hrtf
from support.free_head import chair_poses, errors_deg, sensor_log, spreads, write_log, write_recording
from support.imports import QUICK
from support.program import run, run_json

WORDS = "import", "all.wav", "--sweep", "sweep.wav", "--poses", "log.csv", "-o", "s", *QUICK


def test_mount_loudspeaker_drift_offset_and_distance_are_found(tmp_path):
    angles = chair_poses()
    slouch = np.outer(0.08 * np.sin(np.arange(len(angles)) ** 2), [1, 0, 0])
    raised = 1.5 * np.cos(0.2), 0, 1.5 * np.sin(0.2)
    truth = write_recording(tmp_path, angles, loudspeaker=raised, slouch=slouch)
    times, parts = sensor_log(angles, restless=[7, 20])
    write_log(tmp_path, [times + 12.3, parts])
    result = run_json(*WORDS, cwd=tmp_path)
    measured, truth = hrtf.load(tmp_path / "s/measured.sofa"), np.delete(truth, [7, 20], 0)
    assert errors_deg(measured.directions, truth).mean() < 1.5 < result["direction_error_deg"] < 5
    assert result["log_offset_s"] == pytest.approx(12.3, abs=0.15)
    assert result["loudspeaker_elevation_deg"] == pytest.approx(np.degrees(0.2), abs=2)
    assert result["yaw_drift_deg_min"] == pytest.approx(12, abs=3)
    assert re.search(r"2 of 40 sweeps are left out.* at 5.0\d and 14.1\d s", result["warnings"][0])
    level_db, delay_us = spreads(measured, truth)
    assert level_db < 0.25 and delay_us < 50
    run("process", "s", cwd=tmp_path)
    again = hrtf.load(tmp_path / "s/measured.sofa")
    assert np.allclose(again.ir, measured.ir, atol=1e-6) and "DirectionError" in again.attributes


def test_a_nod_that_went_up_is_found_by_the_distances(tmp_path):
    angles = chair_poses(nod=(-30, 0))
    slouch = np.outer(0.02 * np.sin(np.arange(len(angles)) ** 2), [1, 0, 0])
    truth = write_recording(tmp_path, angles, loudspeaker=(1.48, 0, 0.25), slouch=slouch)
    write_log(tmp_path, sensor_log(angles))
    assert "nod went up" in run(*WORDS, cwd=tmp_path).stderr
    measured = hrtf.load(tmp_path / "s/measured.sofa")
    assert errors_deg(measured.directions, truth).mean() < 1.5
    level_db, delay_us = spreads(measured, truth)
    assert level_db < 0.25 and delay_us < 50


LOGGERS = {
    "sensor-logger": lambda t, q: ([1.7e18 + 1e9 * t, t, q[:, ::-1], q[:, :3]],
                                   "time,seconds_elapsed,qz,qy,qx,qw,roll,pitch,yaw"),
    "sensorlog": lambda t, q: ([t, 8e4 + t, np.roll(q, -1, 1)],
                               "loggingTime(txt),motionTimestamp_sinceReboot(s),"
                               + ",".join(f"motionQuaternion{axis}(R)" for axis in "XYZW")),
    "bare-milliseconds": lambda t, q: ([1.7e12 + 1e3 * t, np.roll(q, -1, 1)], "timestamp,x,y,z,w"),
}


@pytest.mark.parametrize("logger", LOGGERS)
def test_the_columns_of_phone_loggers(tmp_path, logger):
    angles = chair_poses(30)
    truth = write_recording(tmp_path, angles)
    write_log(tmp_path, *LOGGERS[logger](*sensor_log(angles)))
    run(*WORDS, cwd=tmp_path)
    assert errors_deg(hrtf.load(tmp_path / "s/measured.sofa").directions, truth).mean() < 1.5


def with_y_up(parts):
    tipped = Rotation.from_euler("X", -90, degrees=True) * Rotation.from_quat(np.roll(parts, -1, 1))
    return np.roll(tipped.as_quat(), 1, 1)


@pytest.mark.parametrize("poses, change, cure", [
    ({"tilt": 0}, None, "tilt the head"),
    ({"nod": (0, 0)}, None, "ritual|nod"),
    ({"count": 12}, None, "too few"),
    ({}, with_y_up, "z is up"),
], ids=["no-tilt", "no-nod", "few", "y-up"])
def test_poses_that_cannot_settle_the_directions_are_refused(tmp_path, poses, change, cure):
    angles = chair_poses(**{"count": 28, **poses})
    write_recording(tmp_path, angles)
    times, parts = sensor_log(angles)
    write_log(tmp_path, [times, change(parts) if change else parts])
    message = run(*WORDS, cwd=tmp_path, status=2).stderr
    assert re.search(cure, message) and "log.csv" in message, message
    assert not (tmp_path / "s").exists()


@pytest.mark.sanitised
@pytest.mark.parametrize("text, words", [
    ("time,qw,qx,qy,qz\n0,1,0,0,0\n1,0,2,0,0\n", "line 3: qw, qx, qy and qz have the length 2"),
    ("time,qw,qx,qy,qz\n0,0,0,0,0\n1,,,,\n", "line 2: this row and the others hold no pose"),
    ("time,qw,qx,qy\n0,1,0,0\n1,1,0,0\n", "there is no column 'qz'"),
    ("time,x,y,z\n0,1,0,0\n1,1,0,0\n", "there is no column 'qw'"),
    ("time,qw,qx,qy,qz\n1,1,0,0,0\n0,1,0,0,0\n", "line 3: the time runs backwards"),
    ("time,qw,qx,qy,qz\n1,1,0,0,0\n1,1,0,0,0\n", "one instant"),
    ("time,yaw,pitch,roll\n0,1,2,3\n1,1,2,3\n", "as quaternions"),
    ("0,1,0,0,0\n1,1,0,0,0\n", "time,qw,qx,qy,qz"),
])
def test_unusable_logs_are_refused(tmp_path, text, words):
    (tmp_path / "log.csv").write_text(text)
    assert words in run(*WORDS, cwd=tmp_path, status=2).stderr
