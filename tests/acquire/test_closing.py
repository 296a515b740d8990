"""A session ends with its first direction, and tells what has changed since."""
import pytest

from support import hrtf
from support.program import run_json
from support.rigs import ARC, AROUND, NO_LOOPBACK, TURNTABLE, journal, measure, quick_rig
from support.sessions import advice_of, cut_journal, obey

ON_TABLE = dict(directions=ARC[1:2], turntable=TURNTABLE, plan={"grid": "all:90"})
FREE_HEAD = dict(directions=[(0, 0)], relays=False, plan={"grid": "free:10"}, audio=NO_LOOPBACK,
                 tracker={"driver": "osc", "port": 9000})


def rig(folder, faults="", **sections):
    return quick_rig(folder, **{"directions": AROUND[:4], "simulation": {"faults": faults}, **sections})


def test_the_repeat_costs_no_travel(tmp_path):
    events = measure(rig(tmp_path, **ON_TABLE))["events"]
    assert events[-1]["event"] == "anchor" and events[-1]["direction"] == events[0]["direction"]
    angles = [record["angle_deg"] for record in journal(tmp_path / "session") if "angle_deg" in record]
    assert events[0]["turntable_deg"] == 0 and len(angles) == 4  # three other stops, and back


@pytest.mark.parametrize("faults, sections, words", [
    pytest.param("slipped-microphone@3", {}, "left microphone has slipped", marks=pytest.mark.sanitised),
    ("slipped-microphone@3", {**ON_TABLE, "audio": NO_LOOPBACK}, "left microphone has slipped"),
    ("drifted-head@3", ON_TABLE, "to its left"),
    ("slipped-microphone@5", FREE_HEAD, "left microphone has slipped"),
])
def test_a_change_is_a_fault_until_all_is_retaken(tmp_path, faults, sections, words):
    session = tmp_path / "session"
    live = measure(rig(tmp_path, faults, **sections), status=3)
    for result in live, run_json("process", session, status=3):
        assert result["verdict"]["grade"] == "bad" and words in result["verdict"]["reasons"][0]
    assert "Unverified" in hrtf.load(session / "hrtf.sofa").attributes["Comment"]
    rig(tmp_path, **sections)
    assert advice_of(obey(advice_of(result)[0])) == []


def test_one_retake_does_not_clear_the_others(tmp_path):
    measure(rig(tmp_path, "slipped-microphone@2"), status=3)
    result = measure(rig(tmp_path), "--retake", "4", "--unchecked", status=3)
    assert "left microphone" in result["verdict"]["reasons"][0]


@pytest.mark.parametrize("sections", [{}, FREE_HEAD], ids=["rig", "free head"])
def test_a_microphone_that_slipped_in_a_break_stops_the_session(tmp_path, sections):
    measure(rig(tmp_path, **sections))
    cut_journal(tmp_path / "session", 6 if sections else 2)
    error = measure(rig(tmp_path, "slipped-microphone", **sections), "--resume", status=1)["error"]
    assert "in the left ear" in error
    assert measure(rig(tmp_path, **sections), "--resume")["verdict"]["grade"] != "bad"
