"""Plans for a time in the chair, sweeps that fit the room, and a table that wastes no motion."""
import numpy as np
import pytest

from support import hrtf
from support.program import run, run_json
from support.rigs import ARC, TURNTABLE, calibrate, journal, measure, write_rig
from support.sessions import SIX, assert_true, cut_journal, small_rig

OVER_THE_TOP = [(0, -30), (0, 0), (0, 40), (180, 40), (180, 0), (180, -30)]


def arc(folder, directions=ARC, relays=True, faults="", **sections):
    return small_rig(folder, faults, directions, relays, **{"turntable": TURNTABLE, **sections})


def round_arc(folder, faults=""):
    return arc(folder, OVER_THE_TOP, False, faults, plan={"grid": "auto", "seconds": 32})


def check(config, **options):
    return run_json("check", config, "--simulate", **options)


def stops_of(plan):
    return list(dict.fromkeys(row["turntable_deg"] for row in plan["plan"]))


@pytest.mark.sanitised
def test_the_plan_fills_its_time_within_the_limits_of_the_table(tmp_path):
    table = {**TURNTABLE, "min": -100, "max": 170, "step": 5}
    plan = check(arc(tmp_path, turntable=table, plan={"grid": "auto", "seconds": 70}))
    stops = np.array(stops_of(plan))
    assert 68 < plan["seated_s"] <= 70
    assert len(stops) >= 5 and stops.min() >= -100 and stops.max() <= 170 and not (stops % 5).any()
    assert np.ptp(stops) >= 250 and plan["travel_deg"] == 2 * np.ptp(stops)


def test_too_little_time_is_refused_with_a_time_that_will_do(tmp_path):
    error = check(arc(tmp_path, plan={"grid": "auto", "seconds": 5}), status=2)["error"]
    least = error.split("allow ")[1].split()[0]
    assert len(stops_of(check(arc(tmp_path, plan={"grid": "auto", "seconds": least})))) >= 5


@pytest.mark.parametrize("sections", [{}, {"safety": {"start_level": -60}}], ids=["level set", "probes"])
def test_the_time_told_is_the_time_taken(tmp_path, sections):
    config = arc(tmp_path, plan={"grid": "all:72"}, **sections)
    calibrate("reference", config)
    # The simulator pauses for 0.05 s after each of its 30 sounds, which a relay's settling hides on a rig.
    assert measure(config)["seated_s"] == pytest.approx(check(config)["seated_s"] + 1, abs=1)


def test_a_written_plan_keeps_its_stops_and_its_time(tmp_path):
    planned = run_json("plan", "--seconds", 85, "--from", arc(tmp_path), "-o", tmp_path / "plan.csv")
    assert [row["grid"] for row in planned["grids"]] == ["gauss:auto", "extremal:auto"]
    for row in [{**planned, "grid": "plan.csv"}, *planned["grids"]]:
        seconds = {"seconds": 85} if "auto" in row["grid"] else {}
        plan = check(arc(tmp_path, plan={"grid": row["grid"], **seconds}))
        assert plan["planned_directions"] == row["directions"] and plan["seated_s"] == row["seated_s"] <= 85
        assert not [warning for warning in plan["warnings"] if "reach" in warning]
    narrower = arc(tmp_path, turntable={**TURNTABLE, "min": -10, "max": 10}, plan={"grid": "plan.csv"})
    assert "plan.csv, line" in check(narrower, status=2)["error"]


def test_a_gaussian_grid_gets_fitted_ears_and_an_estimate(tmp_path):
    config = arc(tmp_path, [(0, e) for e in (-65, -33, 0, 33, 65)], plan={"grid": "gauss:4"},
                 output={"method": "ear"})
    result = measure(config)
    history = hrtf.load(result["output"]).attributes["History"]
    left = history.split("ears at (")[1].split(")")[0].split(",")
    assert "fitted head" in history and [float(x) for x in left] == pytest.approx([100, -8], abs=5)
    assert 0 < result["expected_error_db"] < 3
    assert any("expected error" in reason for reason in result["verdict"]["reasons"])
    run("process", tmp_path / "session", "--ears", "usual")
    assert "ears at (90.0, 0.0)" in hrtf.load(result["output"]).attributes["History"]


def test_an_arc_over_the_top_closes_after_half_a_turn(tmp_path):
    config = round_arc(tmp_path)
    calibrate("reference", config)
    plan, result = check(config), measure(config)
    angles = [record["angle_deg"] for record in journal(tmp_path / "session") if "angle_deg" in record]
    assert angles == sorted(angles[:-1]) + [0] and angles[-2] == 180
    assert plan["duration_s"] - plan["seated_s"] == pytest.approx(180 / 10 + 1)
    first, last = result["events"][0], result["events"][-1]
    assert (last["event"], last["turntable_deg"]) == ("anchor", 180)
    assert (last["azimuth_deg"], last["elevation_deg"]) == (first["azimuth_deg"], first["elevation_deg"])
    assert_true(tmp_path / "session", plan["planned_directions"])


@pytest.mark.parametrize("fault, words", [("slipped-microphone@8", "slipped"), ("drifted-head@8", "moved")])
def test_closing_there_still_finds_a_change(tmp_path, fault, words):
    assert words in " ".join(measure(round_arc(tmp_path, fault), status=3)["verdict"]["reasons"])


def test_an_automatic_session_keeps_its_plan_when_the_room_has_changed(tmp_path):
    def rig(noise):
        return write_rig(tmp_path, ARC, audio={"rate": 16000}, turntable=TURNTABLE,
                         sweep={"duration": "auto"}, plan={"grid": "auto", "seconds": 66},
                         simulation={"noise": noise})

    whole = measure(rig(-96))
    cut_journal(tmp_path / "session", 4)
    assert measure(rig(-75), "--resume")["measured_directions"] == whole["measured_directions"]


def automatic(folder, **simulation):
    return write_rig(folder, SIX[:4], audio={"rate": 16000}, sweep={"duration": "auto"},
                     simulation=simulation)


def test_sweeps_follow_the_noise_and_the_decay(tmp_path):
    def sweep_s(**simulation):
        calibrate("reference", automatic(tmp_path, **simulation))
        return check(tmp_path / "rig.ini")["sweep_s"]

    assert check(automatic(tmp_path))["sweep_s"] == pytest.approx(1, abs=0.05)
    assert sweep_s() < 0.25 < sweep_s(reverberation=0.5)
    assert sweep_s(noise=-60) > 0.5


@pytest.mark.sanitised
def test_a_noisy_take_is_made_again_with_a_longer_sweep(tmp_path):
    result = measure(automatic(tmp_path, faults="noise@2"))
    takes = sorted((tmp_path / "session/takes").glob("*.wav"))
    noisy, again, after = (path.stat().st_size for path in takes[1:4])
    assert [event["fault"] for event in result["events"]][:3] == [None, "noise", None]
    assert again > 1.8 * noisy and after == noisy


def test_the_table_leaves_early_only_until_a_take_fails(tmp_path):
    result = measure(arc(tmp_path, ARC[1:2], faults="burst@2", plan={"grid": "all:60"}))
    assert result["retakes"] == 1
    assert_true(tmp_path / "session", 6)
    steps = [record.get("angle_deg", "take") for record in journal(tmp_path / "session")
             if record.get("type") in ("take", "turntable")]
    # It leaves 0°, 120° and 60° before their takes are stored, comes back to 60°, and then waits for each.
    assert steps[:12] == [120, "take", 60, "take", -60, "take", 60, "take", -60, "take", -120, "take"]


def test_a_retake_overhead_turns_no_table(tmp_path):
    (tmp_path / "plan.csv").write_text("azimuth,elevation,table_stop\n0,0,0\n270,0,90\n270,90,90\n")
    config = arc(tmp_path, [(0, 0), (0, 90)], plan={"grid": "plan.csv"})
    measure(config)
    before = len(journal(tmp_path / "session"))
    assert measure(config, "--retake", 3)["retakes"] == 1
    assert not [record for record in journal(tmp_path / "session")[before:] if record.get("angle_deg")]
