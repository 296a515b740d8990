"""Without a level calibration, no sound is louder than the noise makes necessary.

The simulated loudspeakers give 88 dB at full scale, and the microphones clip at 104 dB.
"""
import json
import re

import pytest

from support import accuracy
from support.program import run
from support.rigs import AROUND, NO_LOOPBACK, UNEQUAL_EARS, UNEQUAL_SPHERE, calibrate, measure, quick_rig
from support.sessions import cut_journal, warned

QUIET_ROOM = -120  # dBFS of noise: as with the amplifier turned up by 24 dB, and the microphones down


def rig(folder, directions=AROUND[:3], simulation=(), **sections):
    return quick_rig(folder, directions, safety={"start_level": -60}, headphones={"left": 5, "right": 6},
                     simulation={**UNEQUAL_SPHERE, "noise": QUIET_ROOM, **dict(simulation)}, **sections)


def sounds(*words, status=0):
    """The level of every sound that the simulated rig played, and the result."""
    done = run(*words, "--simulate", "--verbose", "--json", status=status)
    levels = [float(level) for level in re.findall(r"simulated rig plays at (\S+) dBFS", done.stderr)]
    return levels, json.loads(done.stdout.splitlines()[-1])


def commands(config):
    return {"measure": ["measure", config, "-o", config.parent / "session"],
            "reference": ["calibrate", "reference", config], "walk": ["check", config, "--walk"],
            "headphones": ["calibrate", "headphones", config],
            "level": ["calibrate", "level", config, "--meter"]}


COMMANDS = ["measure", "reference", "walk", "headphones", "level"]


@pytest.mark.parametrize("command", COMMANDS)
def test_every_command_starts_quietly_and_stays_so(tmp_path, command):
    levels, _ = sounds(*commands(rig(tmp_path, audio=NO_LOOPBACK))[command])
    assert levels[0] == -60 and max(levels) <= -48


@pytest.mark.parametrize("command", COMMANDS)
def test_nothing_rises_far_where_nothing_is_heard(tmp_path, command):
    config = rig(tmp_path, simulation={"noise": -20, "reference": "no"}, quality={"retakes": 0})
    levels, _ = sounds(*commands(config)[command], status=(1, 3))
    assert levels[0] == -60 and max(levels) == -48


def test_the_level_follows_the_noise(tmp_path):
    levels = {}
    for noise in (-112, -102):
        result = measure(rig(tmp_path, simulation={"noise": noise}), session=str(-noise))
        levels[noise] = result["events"][0]["level_dbfs"]
        assert all(54 < event["snr_db"] < 66 for event in result["events"])
    assert levels[-102] - levels[-112] == pytest.approx(10, abs=1)
    assert accuracy.against_sphere(tmp_path / "102/measured.sofa", **UNEQUAL_EARS).max() < -40


def test_a_room_that_would_drown_the_full_level_does_not_get_it(tmp_path):
    config = rig(tmp_path, simulation={"noise": -64, "reference": "no"},
                 quality={"min_snr": 50, "retakes": 0})
    levels, result = sounds(*commands(config)["measure"], status=3)
    assert max(levels) == -30 and warned(result, "would drown")


@pytest.mark.parametrize("relays", [True, False], ids=["in turn", "overlapping"])
def test_a_loudspeaker_that_is_far_louder_gets_less(tmp_path, relays):
    """The first is 15 dB louder than usual, and the second as much quieter."""
    config = rig(tmp_path, AROUND[:2], {"noise": -110, "level_spread": 15}, relays=relays,
                 sweep={"duration": 1})
    result = measure(config)
    assert result["measured_directions"] == 2
    assert max(event["level_dbfs"] for event in result["events"] if event["direction"] == 1) <= -57


@pytest.mark.sanitised
def test_a_resumed_session_listens_anew(tmp_path):
    first = measure(rig(tmp_path, simulation={"noise": -102}))["events"][0]["level_dbfs"]
    cut_journal(tmp_path / "session", 1)
    levels, result = sounds(*commands(rig(tmp_path))["measure"], "--resume")
    assert levels[0] == -60 and max(levels) < first - 10 and result["measured_directions"] == 3


def test_a_knob_that_is_turned_up_on_the_way(tmp_path):
    config = rig(tmp_path, simulation={"noise": -96, "faults": "clipping@2+"})
    events = measure(config, status=(0, 3))["events"]
    before, after, *_ = [event["level_dbfs"] for event in events if event["direction"] == 2]
    assert after < before - 20


def test_a_calibrated_rig_plays_at_its_level(tmp_path):
    config = rig(tmp_path, microphones={"calibrator": 94})
    calibrate("level", config)
    assert {event["level_dbfs"] for event in measure(config)["events"]} == {-20}


def test_a_take_that_is_too_noisy_is_made_again_louder(tmp_path):
    config = rig(tmp_path, simulation={"noise": -102, "faults": "noise@2"})
    noisy, again = [event for event in measure(config)["events"] if event["direction"] == 2]
    assert noisy["fault"] == "noise" and again["level_dbfs"] == noisy["level_dbfs"] + 6
