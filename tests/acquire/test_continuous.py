"""A simulated table that keeps turning."""
import numpy as np
import pytest

from support import accuracy, hrtf
from support.program import run, run_json
from support.rigs import NO_LOOPBACK, TURNTABLE, UNEQUAL_EARS, journal, measure
from support.sessions import assert_true, cut_journal, small_rig, warned

ARC = [(0, -30), (0, 0), (0, 30), (0, 60)]
QUARTER = {"min": -45, "max": 45}


def turning_rig(folder, faults="", directions=ARC, relays=False, turntable=QUARTER, plan="all:5", **sections):
    return small_rig(folder, faults, directions, relays, plan={"grid": plan},
                     turntable={**TURNTABLE, "continuous": "yes", "speed": 30, **turntable}, **sections)


def takes_of(folder):
    return [record for record in journal(folder / "session") if record.get("type") == "take"]


def interaural_error_us(folder):
    measured, hz = hrtf.load(folder / "session/measured.sofa"), np.arange(500, 1501, 100.0)
    ratio = accuracy.spectra(measured, hz) / hrtf.sphere_spectra(measured.directions, hz, **UNEQUAL_EARS)
    return abs(np.angle(ratio[:, 0] / ratio[:, 1]) / (2e-6 * np.pi * hz)).mean()


def test_arc_gives_the_directions_of_its_plan(tmp_path):
    """Uncorrected, 1 kHz would come from 1° before its stop, which is over 6 µs between the ears."""
    result = measure(turning_rig(tmp_path))
    assert_true(tmp_path / "session", 19 * 4)
    assert interaural_error_us(tmp_path) < 2
    assert np.allclose((hrtf.load(tmp_path / "session/measured.sofa").directions + 1) % 5, 1)
    opening, first, *passing, last, closing = takes_of(tmp_path)
    assert "turn" not in opening and "turn" not in closing and closing["anchor"]
    assert "turn" not in first and "turn" not in last  # the limits leave no room to pass these
    steps = np.diff(np.concatenate([take["turn"]["angles_deg"] for take in passing]))
    assert len(passing) == 16 and (steps > 0).all() and np.sort(steps)[-2] < 0.6  # but past the opening
    assert result["retakes"] == 0 and journal(tmp_path / "session")[-2].get("angle_deg") == 0


def test_sway_between_takes_does_not_colour_them(tmp_path):
    measure(turning_rig(tmp_path, directions=ARC[1:2], audio={"rate": 48000}, simulation={"sway": 0.005}))
    measured = hrtf.load(tmp_path / "session/measured.sofa")
    *levels_db, _ = accuracy.band_errors(
        measured, lambda hz: hrtf.sphere_spectra(measured.directions, hz, **UNEQUAL_EARS))
    assert max(levels_db) < 0.08


@pytest.mark.parametrize("rig", [
    {"faults": "dropout@30", "audio": NO_LOOPBACK},
    {"faults": "burst@22, head-moved@41", "tracker": {"driver": "osc", "port": 9000}},
    {"relays": True, "directions": ARC[1:3]},
], ids=["dropout-without-loopback", "tracker", "relays"])
def test_other_rigs_and_their_retakes(tmp_path, rig):
    result = measure(turning_rig(tmp_path, **rig))
    assert_true(tmp_path / "session", 19 * len(rig.get("directions", ARC)))
    assert interaural_error_us(tmp_path) < 2
    assert (result["retakes"] > 0) == ("faults" in rig)
    assert sum("turn" in take for take in takes_of(tmp_path)) >= 16


@pytest.mark.sanitised
def test_resume_goes_on_turning(tmp_path):
    config = turning_rig(tmp_path, directions=ARC[1:2], turntable={"min": 0, "max": 50})
    measure(config)
    cut_journal(tmp_path / "session", 5)
    measure(config, "--resume")
    assert_true(tmp_path / "session", 11)
    kinds = ["check" if take["anchor"] else "turn" in take for take in takes_of(tmp_path)]
    assert kinds == [False, *[True] * 4, "check", *[True] * 5, False, "check"]


def test_broken_rig_is_retried_before_the_turn_is_over(tmp_path):
    measure(turning_rig(tmp_path, "silent-microphone", ARC[1:2], quality={"retakes": 1}), status=3)
    assert [take["sweeps"][0]["direction"] for take in takes_of(tmp_path)[:4]] == [10, 10, 1, 1]


def test_check_gives_both_durations(tmp_path):
    arc = [(azimuth, elevation) for azimuth in (0, 180) for elevation in range(-40, 70, 10)] + [(0, 90)]
    config = turning_rig(tmp_path, directions=arc, turntable={"speed": 10}, audio={"rate": 48000},
                         sweep={"duration": 1, "tail": 0.2})
    plan = run_json("check", config, "--simulate")
    assert plan["takes"] == 36 and plan["sounding_s"] < plan["turning_s"] < 1.1 * plan["sounding_s"]
    saved_s = 35 * (1 + 5 / 10)  # in settling, and in moving from stop to stop
    assert plan["stepping_s"] - plan["duration_s"] == pytest.approx(saved_s, abs=3)
    assert "stepping would take" in run("check", config, "--simulate").stdout and not warned(plan, "apart")
    coarse = run_json("check", turning_rig(tmp_path, plan="all:15"), "--simulate")
    assert warned(coarse, "too far apart", "all:5")


@pytest.mark.sanitised
@pytest.mark.parametrize("rig, cure", [
    ({"turntable": {"driver": "manual"}}, "import --poses"),
    ({"turntable": {"driver": "et250", "host": "127.0.0.1", "port": 6668}}, "leave out `continuous`"),
    ({"plan": "all"}, "grid = all:5"),
    ({"plan": "spiral:200"}, "grid = all:5"),
    ({"sweep": {"repeats": 2}}, "raise [sweep] duration"),
])
def test_what_needs_a_standing_table_is_refused(tmp_path, rig, cure):
    assert cure in run("check", turning_rig(tmp_path, **rig), "--simulate", status=2).stderr
