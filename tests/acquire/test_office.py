"""In the simulated office of configs/office.ini, good takes pass and each fault is still caught."""
import configparser

import pytest

from support.program import ROOT, run
from support.rigs import ARC, NO_LOOPBACK, TURNTABLE, calibrate, measure, write_rig

EXAMPLE = configparser.ConfigParser(inline_comment_prefixes=";")
EXAMPLE.read(ROOT / "configs/office.ini")
OFFICE = {**EXAMPLE["simulation"], "subject": "sphere"}
TRACKER = {"driver": "osc", "port": 9000}
SIDES = [(azimuth, 0) for azimuth in (60, 90, 120, 240, 270, 300)]
UNDER_THE_CEILING = [(0, 60), (90, -30), (200, 0), (300, 30)]
OVERLAPPING = {"duration": 1}  # shorter sweeps are quicker in turn


def office(folder, directions=ARC, simulation=None, sweep=None, **sections):
    return write_rig(folder, directions, distances=[1.2] * len(directions), room={"decay": 0.2},
                     simulation={**OFFICE, **(simulation or {})}, sweep={"duration": 0.4, **(sweep or {})},
                     **sections)


def faults_of(result):
    return {event["direction"]: event["fault"] for event in result["events"] if event.get("fault")}


@pytest.mark.parametrize("reference", ["yes", "no"])
@pytest.mark.parametrize("audio", [{}, NO_LOOPBACK], ids=["loopback", "no loopback"])
@pytest.mark.parametrize("overlap", [False, True], ids=["in turn", "overlapping"])
def test_the_office_raises_no_false_alarm(tmp_path, overlap, audio, reference):
    config = office(tmp_path, UNDER_THE_CEILING, {"subject": "kemar", "reference": reference},
                    OVERLAPPING if overlap else {"overlap": "off"}, relays=False, audio=audio)
    result = measure(config)
    assert faults_of(result) == {} and result["measured_directions"] == 4
    assert (result["takes"] <= 3) == overlap


@pytest.mark.sanitised
def test_the_reverberation_of_harmonics_is_no_burst(tmp_path):
    quiet = {"rumble": "", "hum": "", "distortion": 4, "reference": "no"}
    assert faults_of(measure(office(tmp_path, ARC, quiet, {"duration": 0.3}, quality={"min_snr": 25}))) == {}


def test_breathing_does_not_set_repeats_apart(tmp_path):
    config = office(tmp_path, SIDES[:4], {"sway": "8 mm", "reference": "no"}, {"repeats": 2})
    assert faults_of(measure(config)) == {}


CAUGHT_AS = {
    "dropout": "dropout", "clipping": "clipping", "noise": "noise", "burst": "burst", "quiet": "level",
    "silent-loudspeaker": "silent-loudspeaker", "silent-microphone": "silent-right-microphone",
    "silent-loopback": "silent-loopback", "late": "arrival", "wrong-relay": "wrong-side",
    "swapped-ears": "wrong-side", "head-moved": "head-moved",
}


def test_each_fault_of_a_take_is_named(tmp_path):
    around = [(azimuth, elevation) for elevation in (0, -30, 30) for azimuth, _ in SIDES][:15]
    struck = dict(enumerate(CAUGHT_AS, 4))
    faults = ", ".join(f"{fault}@{number}" for number, fault in struck.items())
    result = measure(office(tmp_path, around, {"faults": faults}, tracker=TRACKER))
    assert faults_of(result) == {number: CAUGHT_AS[fault] for number, fault in struck.items()}
    assert result["measured_directions"] == 15


@pytest.mark.parametrize("faults, caught", [
    ("burst@1", {"burst"}), ("wrong-relay@1, late@4", {"wrong-side", "arrival"}),
    ("silent-loudspeaker@3", {"silent-loudspeaker"}),
])
def test_faults_among_overlapping_sweeps_are_caught(tmp_path, faults, caught):
    result = measure(office(tmp_path, SIDES[:4], {"faults": faults}, OVERLAPPING, relays=False))
    assert [event["take"] for event in result["events"][:4]] == [1] * 4
    assert set(faults_of(result).values()) == caught and result["measured_directions"] == 4


def test_a_slip_between_repeats_is_caught(tmp_path):
    result = measure(office(tmp_path, SIDES[:2], {"faults": "slip@2", "reference": "no"}, {"repeats": 2}))
    assert faults_of(result) in ({2: "unsteady"}, {2: "dropout"})


@pytest.mark.parametrize("fault", ["reversed-turntable", "stuck-turntable"])
def test_a_faulty_turntable_is_caught(tmp_path, fault):
    config = office(tmp_path, [(0, 0)], {"faults": fault, "reference": "no"}, turntable=TURNTABLE,
                    plan={"grid": "all:90"}, quality={"retakes": 0})
    assert {entry["fault"] for entry in measure(config, status=3)["failed"]} == {"wrong-side", "mirrored"}


def test_a_stuck_relay_is_heard_over_the_rumble(tmp_path):
    config = office(tmp_path, SIDES[:2], {"faults": "stuck-relay@1", "reference": "no"})
    assert "relay is stuck on" in measure(config, status=1)["error"]


def test_a_room_without_reverberation_is_named(tmp_path):
    assert "no room without" not in run("check", office(tmp_path), "--simulate").stderr
    config = office(tmp_path, ARC, {"reverberation": ""})
    assert "no room without" in run("check", config, "--simulate").stderr


def test_a_reference_belongs_to_its_room(tmp_path):
    calibrate("reference", office(tmp_path, ARC[:1]))
    same = run("check", office(tmp_path, ARC[:1], {"rumble": -60, "sway": 0}), "--simulate")
    other = run("check", office(tmp_path, ARC[:1], {"room_height": 3}), "--simulate")
    assert "has changed" in other.stderr and "has changed" not in same.stderr
