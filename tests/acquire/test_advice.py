"""Each fault is caused and mended, and the commands that the program then gives lead to the true HRTF."""
import re

import netCDF4
import pytest
from scipy.io import wavfile

from support.program import run_json
from support.rigs import ARC, NO_LOOPBACK, TURNTABLE, calibrate, measure
from support.sessions import advice_of, assert_true, obey, small_rig, warned

TRACKER = {"tracker": {"driver": "osc", "port": 9000}}
ARC_ON_TABLE = dict(directions=ARC[1:2], turntable=TURNTABLE, plan={"grid": "all:30"})
PAIR_ON_TABLE = dict(directions=[(0, 0), (75, 20)], turntable=TURNTABLE, plan={"grid": "all:60"})
ALL = ["dropout", "noise", "burst", "silent-loudspeaker", "silent-microphone", "silent-loopback", "late",
       "wrong-relay", "swapped-ears"]


@pytest.fixture(scope="module")
def calibrated(tmp_path_factory):
    """The keys with which the plain rig shares one reference."""
    folder = tmp_path_factory.mktemp("calibrated")
    calibrate("reference", small_rig(folder))
    return {"calibration": {"folder": folder / "calibration"}}


def follow(result, folder):
    commands = advice_of(result)
    assert commands
    for command in commands:
        result = obey(command, cwd=folder)
    assert advice_of(result) == [] and result["verdict"]["grade"] != "bad"
    assert_true(folder / "session", result["planned_directions"])
    return result


@pytest.mark.parametrize(
    "faults, rig",
    [
        *[(f"{fault}@2+", {}) for fault in [*ALL, "clipping", "quiet", "stuck-relay"]],
        *[(fault, {}) for fault in ["noise", "late", "swapped-ears", "stuck-relay"]],
        ("quiet@1+, quiet@2+", {}),
        ("slip@2+", {"sweep": {"repeats": 2}}),
        ("head-moved@2+", TRACKER),
        ("late@2+", {"audio": NO_LOOPBACK}),
        ("burst@2+", {"relays": False}),
        ("stuck-turntable", ARC_ON_TABLE),
        ("stuck-turntable", PAIR_ON_TABLE),
        ("stuck-turntable", {**PAIR_ON_TABLE, **TRACKER}),
        ("reversed-turntable", PAIR_ON_TABLE),
    ],
)
def test_the_advised_commands_mend_a_lasting_fault(tmp_path, calibrated, faults, rig):
    rig = {**({} if rig else calibrated), "quality": {"retakes": 2 if "clipping" in faults else 0}, **rig}
    result = measure(small_rig(tmp_path, faults, **rig), status=(1, 3))
    small_rig(tmp_path, **rig)
    follow(result, tmp_path)


def test_a_table_that_sticks_on_the_way(tmp_path):
    rig = dict(ARC_ON_TABLE, quality={"retakes": 0})
    passed, planned = 6, 12
    faults = ", ".join(f"stuck-turntable@{number}+" for number in range(passed + 1, planned + 1))
    result = measure(small_rig(tmp_path, faults, **rig), status=3)
    failed = {entry["direction"] for entry in result["failed"]}
    assert failed >= set(range(passed + 1, planned + 1)) and not failed & {1, passed}
    small_rig(tmp_path, **rig)
    follow(result, tmp_path)


def test_a_quiet_first_take_is_found_in_hindsight(tmp_path):
    assert measure(small_rig(tmp_path, "quiet@1"))["events"][-2]["direction"] == 1
    assert_true(tmp_path / "session", 6)


@pytest.mark.parametrize("key, value", [("duration", 1.5), ("repeats", 5), ("level", -11)])
def test_each_key_that_the_cure_for_noise_names(tmp_path, key, value):
    rig = dict(simulation={"noise": -70})
    snr_db = min(event["snr_db"] for event in measure(small_rig(tmp_path, **rig), session="trial")["events"])
    rig["quality"] = {"min_snr": snr_db + 2, "retakes": 0}
    calibrate("reference", small_rig(tmp_path))
    result = measure(small_rig(tmp_path, **rig), status=3)
    keys = re.search(r"raise \[sweep\] (.*)\.", result["verdict"]["reasons"][0])[1]
    assert re.split(", | or ", keys) == ["duration", "repeats", "level"]
    small_rig(tmp_path, **rig, sweep={key: value})
    follow(result, tmp_path)


@pytest.mark.sanitised
@pytest.mark.parametrize("rig", [{"audio": NO_LOOPBACK}, {"relays": False}], ids=["in turn", "overlapping"])
def test_takes_with_sweeps_of_two_durations_fit_together(tmp_path, rig):
    measure(small_rig(tmp_path, **rig))
    result = measure(small_rig(tmp_path, **rig, sweep={"duration": 0.7}), "--retake", "2-5")
    assert not warned(result, "seating")
    run_json("process", tmp_path / "session")
    assert_true(tmp_path / "session", 6)
    assert len(wavfile.read(tmp_path / "session/sweep-2.wav")[1]) > 0.65 * 16000
    journal = tmp_path / "session/journal"
    journal.write_text(journal.read_text().replace('"type":"sweep"', '"type":"swoop"'))
    assert "sweep before it is lost" in run_json("process", tmp_path / "session", status=2)["error"]


def test_a_level_lowered_for_clipping_is_not_lowered_twice(tmp_path):
    measure(small_rig(tmp_path, "clipping", quality={"retakes": 0}), status=3)
    events = measure(small_rig(tmp_path, "clipping", sweep={"level": -38}), "--retake", "failed")["events"]
    assert {event["level_dbfs"] for event in events} == {-38}
    assert_true(tmp_path / "session", 6)


def test_advice_holds_in_another_folder_and_keeps_the_subject(tmp_path):
    lab = tmp_path / "the lab"
    lab.mkdir()
    small_rig(lab, "burst@2+")
    run_json("measure", "rig.ini", "-o", "session", "--simulate", "--subject=-Ann O'Neil", cwd=lab, status=3)
    small_rig(lab)
    (command,) = advice_of(run_json("process", "the lab/session", cwd=tmp_path, status=3))
    assert obey(command, cwd=tmp_path)["subject"] == "-Ann O'Neil"
    assert_true(lab / "session", 6)
    assert measure(lab / "rig.ini", "--retake", 1)["subject"] == "-Ann O'Neil"
    assert "--subject" in measure(lab / "rig.ini", "--resume", "--subject", "Bob", status=2)["error"]


def test_the_commands_for_a_missing_reference(tmp_path):
    result = measure(small_rig(tmp_path, simulation={"reference": "no"}))
    for command in re.findall("`(.*?)`", next(text for text in result["warnings"] if "no reference" in text)):
        result = obey(command)
    assert not warned(result, "reference")
    assert_true(tmp_path / "session", 6)


def test_retake_failed_includes_a_damaged_take(tmp_path):
    config = small_rig(tmp_path)
    measure(config)
    (tmp_path / "session/takes/00001.wav").unlink()
    assert measure(config, "--retake", "failed")["failed"] == []
    assert_true(tmp_path / "session", 6)


@pytest.mark.parametrize("fault", ["loose-headphones@1+", "weak-headphone"])
def test_headphones_that_are_measured_again(tmp_path, fault):
    rig = dict(headphones={"left": 5, "right": 6, "seatings": 2}, audio={"rate": 48000})
    words = ["calibrate", "headphones", small_rig(tmp_path, fault, **rig), "--simulate", "--subject", "Ann"]
    run_json(*words, status=3)
    small_rig(tmp_path, **rig)
    result = run_json(*words)
    assert result["seatings"] == 2 and abs(result["imbalance_db"]) < 2
    with netCDF4.Dataset(result["output"]) as file:
        assert file.ListenerShortName == "Ann"
