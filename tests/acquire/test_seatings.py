"""Takes that do not belong together are named, and --min-snr forgives noise alone."""
import shutil

import pytest

from support import hrtf
from support.program import run_json
from support.rigs import ARC, TURNTABLE, calibrate, measure
from support.sessions import advice_of, assert_true, cut_journal, obey, small_rig, warned

ANEW = {"head_radius": 0.07}
STRICT = {"min_snr": 100, "retakes": 0}


@pytest.fixture(scope="module")
def first_lab(tmp_path_factory):
    folder = tmp_path_factory.mktemp("lab")
    measure(small_rig(folder))
    return folder


@pytest.fixture
def session(first_lab, tmp_path):
    return shutil.copytree(first_lab, tmp_path / "lab") / "session"


def assert_mixed_until_obeyed(result, session, earlier):
    assert warned(result, "two seatings", f": {earlier}") and result["verdict"]["grade"] != "good"
    assert "seating" in hrtf.load(session / "hrtf.sofa").attributes["Comment"]
    small_rig(session.parent, simulation=ANEW)
    (command,) = advice_of(result)
    result = obey(command)
    assert not warned(result, "seating") and not warned(result, "retake") and advice_of(result) == []
    assert "Unverified" not in hrtf.load(session / "hrtf.sofa").attributes.get("Comment", "")
    assert_true(session, 6, radius=0.07)


@pytest.mark.sanitised
def test_half_a_retake_of_all(session):
    measure(small_rig(session.parent, simulation=ANEW), "--retake", "all")
    cut_journal(session, 7 + 4)
    assert_mixed_until_obeyed(run_json("process", session), session, "5-6")


def test_a_retake_of_all_in_which_one_fails(session):
    measure(small_rig(session.parent, "burst@3+", simulation=ANEW), "--retake", "1-6", status=3)
    assert_mixed_until_obeyed(run_json("process", session), session, "3")


def test_a_retake_that_goes_on_unchecked(session):
    config = small_rig(session.parent, simulation={"microphone_spread": 4})
    assert "--unchecked" in measure(config, "--retake", "2", status=1)["error"]
    result = measure(config, "--resume", "--unchecked")
    assert warned(result, "two seatings", "--unchecked", ": 1,3-6")
    result = measure(config, "--retake", "1,3-6", status=3)  # one ear is now 9 dB louder throughout
    assert not warned(result, "two seatings")


def test_a_head_that_is_turned_for_a_retake(tmp_path):
    rig = dict(directions=[(0, 0), (90, 5), (270, 10)], audio={"rate": 48000})
    measure(small_rig(tmp_path, **rig))
    result = measure(small_rig(tmp_path, "head-moved", **rig), "--retake", 3)
    assert warned(result, "two seatings", ": 1-2")
    assert not warned(obey(advice_of(result)[0]), "two seatings")


def test_a_failed_retake_is_remembered(session):
    measure(small_rig(session.parent, "burst@3+"), "--retake", "2-3", status=3)
    result = run_json("process", session)
    assert warned(result, "retake", "earlier takes: 3") and not warned(result, "seating")
    assert advice_of(result)[0].endswith("--retake 3")


def test_a_noisy_retake_that_is_accepted_ends_the_mixture(session):
    measure(small_rig(session.parent, "noise@3+", simulation=ANEW), "--retake", "all", status=3)
    result = run_json("process", session, "--min-snr", 15)
    assert not warned(result, "seating") and not warned(result, "retake")


@pytest.mark.parametrize(
    "faults, rig, good",
    [
        ("stuck-relay@3", {}, 1),
        ("quiet@2", {}, 5),
        ("late@2", {"audio": {"loopback_output": "", "loopback_input": ""}}, 5),
        ("wrong-relay@3", {}, 5),
        ("swapped-ears", {}, 0),
        ("stuck-turntable", dict(directions=ARC[1:2], turntable=TURNTABLE, plan={"grid": "all:30"}), 0),
    ],
)
def test_min_snr_brings_back_no_other_fault(tmp_path, faults, rig, good):
    calibrate("reference", small_rig(tmp_path, **rig))
    measure(small_rig(tmp_path, faults, quality=STRICT, **rig), status=(1, 3))
    assert run_json("process", tmp_path / "session", "--min-snr", 30, status=3)["measured_directions"] == good
    if good:
        assert_true(tmp_path / "session", good)
