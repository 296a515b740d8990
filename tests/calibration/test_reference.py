"""`calibrate reference`, and what `measure` and `process` do with it."""
import json
import shutil

import numpy as np
import pytest

from support import accuracy, hrtf
from support.program import run_json
from support.rigs import (
    ARC,
    AROUND,
    NO_LOOPBACK,
    UNEQUAL_EARS,
    UNEQUAL_SPHERE,
    calibrate,
    measure,
    quick_rig,
    write_rig,
)

DISTANCES = [1.2, 1.5, 1.5, 1.8, 1.4, 1.5, 1.6, 1.5]
EVEN = {"level_spread": 0, "delay_spread": 0}


def test_an_uneven_rig_is_taken_out(tmp_path):
    config = write_rig(
        tmp_path,
        simulation={
            **UNEQUAL_SPHERE,
            "level_spread": 6,
            "delay_spread": "1 ms",
            "reversed_loudspeaker": 5,
            "microphone_spread": 3,
        },
    )
    result = calibrate("reference", config)
    assert [row["loudspeaker"] for row in result["loudspeakers"] if row["inverted"]] == ["s5"]
    assert [warning for warning in result["warnings"] if "reversed" in warning][0].startswith(
        "loudspeaker 's5'"
    )
    assert any("'s1'" in warning and "table says 1.50 m" in warning for warning in result["warnings"])
    measure(config)
    errors = accuracy.against_sphere(tmp_path / "session/measured.sofa", **UNEQUAL_EARS)
    assert errors.max() < accuracy.CLEAN_DB


@pytest.mark.parametrize("audio", [{}, NO_LOOPBACK], ids=["loopback", "no loopback"])
def test_what_it_reports(tmp_path, audio):
    result = calibrate(
        "reference",
        write_rig(
            tmp_path,
            distances=DISTANCES,
            audio=audio,
            room={"temperature": 35},
            simulation={**EVEN, "low_cut": 300, "distortion": 2, "reflection": "4.5 ms", "latency": 0.2},
        ),
    )
    rows = result["loudspeakers"]
    assert [row["distance_m"] for row in rows] == pytest.approx(DISTANCES, abs=0.005)
    if not audio:
        assert [row["delay_s"] for row in rows] == pytest.approx(np.array(DISTANCES) / 351.9, abs=1e-5)
    assert result["reflection_s"] == pytest.approx(0.0045, abs=1e-4)
    for row, distance in zip(rows, DISTANCES):
        assert row["level_db"] == pytest.approx(-16 + 20 * np.log10(1.5 / distance), abs=3)
        assert row["low_hz"] == pytest.approx(300 / 9**0.25, rel=0.2)  # a second-order slope at -10 dB
        assert row["distortion_percent"] == pytest.approx(np.hypot(2, 1), rel=0.1)
        assert row["findings"] == []


def test_the_default_window_ends_before_the_reflection(tmp_path):
    measure(
        quick_rig(tmp_path, simulation={**UNEQUAL_SPHERE, "reflection": "4.5 ms", "reflection_level": -6})
    )
    assert float(hrtf.load(tmp_path / "session/measured.sofa").attributes["Window"].split()[0]) < 4.5
    assert accuracy.against_sphere(tmp_path / "session/measured.sofa", **UNEQUAL_EARS).max() < -52
    assert "first reflection" in run_json("process", tmp_path / "session", "--window", "7ms")["warnings"][0]


@pytest.mark.sanitised
def test_a_change_since_the_last_calibration_is_flagged(tmp_path):
    calibrate("reference", quick_rig(tmp_path, AROUND[:3], simulation=EVEN))
    rows = calibrate(
        "reference", quick_rig(tmp_path, AROUND[:3], distances=[1.5, 1.8, 1.5], simulation=EVEN)
    )["loudspeakers"]
    assert rows[0]["findings"] == rows[2]["findings"] == []
    assert "+0.87 ms" in rows[1]["findings"][0] and "-1.6 dB" in rows[1]["findings"][1]
    assert len(list((tmp_path / "calibration/simulated").glob("reference-*.wav"))) == 2


@pytest.mark.sanitised
def test_a_failed_loudspeaker_saves_no_reference(tmp_path):
    result = calibrate("reference", quick_rig(tmp_path, AROUND[:2], simulation={"noise": -30}), status=3)
    assert "'s1'" in result["failed"][0] and not (tmp_path / "calibration/simulated/reference.json").exists()


@pytest.mark.parametrize(
    "change, words",
    [
        ({"audio": {"rate": 44100}}, "sample rate"),
        ({"audio": {"left": 4}}, "wiring of the microphones"),
        ({"directions": AROUND[1:3]}, "wiring of loudspeaker 1"),
    ],
)
def test_a_calibration_of_another_rig_is_refused(tmp_path, change, words):
    calibrate("reference", quick_rig(tmp_path, AROUND[:2]))
    assert words in measure(quick_rig(tmp_path, **{"directions": AROUND[:2], **change}), status=2)["error"]


@pytest.mark.sanitised
def test_an_old_one_warns_and_a_later_format_is_refused(tmp_path):
    config, path = quick_rig(tmp_path, AROUND[:3]), tmp_path / "calibration/simulated/reference.json"
    calibrate("reference", config)
    record = json.loads(path.read_text())
    path.write_text(json.dumps({**record, "unix_time_s": record["unix_time_s"] - 100 * 86400}))
    assert any("100 days old" in warning for warning in measure(config)["warnings"])
    path.write_text(json.dumps({**record, "version": 99}))
    assert "later release" in measure(config, session="other", status=2)["error"]


def test_a_simulated_calibration_is_not_for_a_real_rig(tmp_path):
    calibrate("reference", quick_rig(tmp_path, AROUND[:2]))
    config = quick_rig(tmp_path, AROUND[:2], calibration={"folder": "calibration/simulated"})
    assert '"simulated" then' in run_json("measure", config, "-o", tmp_path / "s", status=2)["error"]


@pytest.mark.sanitised
def test_a_session_stands_alone(tmp_path):
    lab = tmp_path / "lab"
    lab.mkdir()
    (lab / "out.csv").write_text("azimuth,elevation\n10,0\n20,5\n")
    (lab / "mic.txt").write_text("20 0\n20000 1\n")
    config = quick_rig(lab, output={"grid": "out.csv"}, microphones={"left_correction": "mic.txt"})
    calibrate("reference", config)
    measure(config)
    before = hrtf.load(lab / "session/hrtf.sofa")
    shutil.move(lab / "session", tmp_path / "elsewhere")
    shutil.rmtree(lab)
    run_json("process", "elsewhere", cwd=tmp_path)
    assert np.array_equal(hrtf.load(tmp_path / "elsewhere/hrtf.sofa").ir, before.ir)
    run_json("process", "elsewhere", "--equalisation", "none", cwd=tmp_path)


@pytest.mark.parametrize("audio", [{}, NO_LOOPBACK], ids=["loopback", "no loopback"])
def test_a_reference_taken_afterwards(tmp_path, audio):
    config, path = (
        quick_rig(tmp_path, audio=audio, simulation={**UNEQUAL_SPHERE, "reference": "no"}),
        tmp_path / "session/measured.sofa",
    )
    assert any("no reference" in warning for warning in measure(config)["warnings"])
    assert (
        hrtf.load(path).attributes["Reference"] == "none"
        and "No reference" in hrtf.load(path).attributes["Comment"]
    )
    assert accuracy.against_sphere(path, **UNEQUAL_EARS).max() > -20
    calibrate("reference", config)
    run_json("process", tmp_path / "session", "--reference", tmp_path / "calibration")
    shutil.rmtree(tmp_path / "calibration")
    run_json("process", tmp_path / "session")
    assert accuracy.against_sphere(path, **UNEQUAL_EARS).max() < accuracy.CLEAN_DB


@pytest.mark.parametrize("subject, directions", [("kemar", ARC), ("sphere", AROUND[:4])])
def test_a_reference_with_the_subject_seated_is_not_saved(tmp_path, subject, directions):
    config = quick_rig(tmp_path, directions, simulation={"subject": subject, "faults": "seated-reference"})
    assert "a head between them" in calibrate("reference", config, status=3)["failed"][0]
    assert not list(tmp_path.rglob("reference.json"))


@pytest.mark.sanitised
def test_unlike_microphones_and_loudspeakers_are_no_head(tmp_path):
    uneven = {"microphone_spread": 6, "level_spread": 6, "crossover": 2500, "reverberation": 0.3}
    assert calibrate("reference", quick_rig(tmp_path, ARC, simulation=uneven))["failed"] == []
