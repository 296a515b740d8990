"""A live session leads the simulator's subject through a turn of the chair for each height."""
import json
import re

import numpy as np
import pytest

from support import accuracy, hrtf
from support.free_head import errors_deg
from support.program import FULL, KEMAR, run, run_json
from support.rigs import NO_LOOPBACK, TURNTABLE, journal, write_rig
from support.sessions import cut_journal

# A take is labelled with the moment at which its sweep passes 11 kHz.
LABEL = np.log(11000 / 100) / np.log(22000 / 100)


def chair_rig(folder, elevations=(0,), faults="", **sections):
    return write_rig(folder, [(0, elevation) for elevation in elevations], relays=False, **{
        "plan": {"grid": "turns"}, "switch": {"driver": "manual"}, "audio": NO_LOOPBACK,
        "sweep": {"duration": 0.7, "start": 100, "stop": 22000},
        "simulation": {"subject": "kemar", "faults": faults}, **sections})


def measure(config, *words, **options):
    """The result, with what the subject was told, and where each take truly had the loudspeaker."""
    done = run("measure", config, "-o", config.parent / "s", "--simulate", "--json", "--verbose", *words,
               **options)
    *events, result = map(json.loads, done.stdout.splitlines())
    heard = re.findall(r"sweep from \((.*?)°, (.*?)°\) to \((.*?)°", done.stderr)
    first, elevation, last = np.array(heard, float).reshape(-1, 3)[-len(events):].T
    truth = np.c_[first + LABEL * ((last - first + 180) % 360 - 180), elevation]
    return {**result, "events": events, "told": re.findall(r"> \(rehearsal\) (.*)", done.stderr),
            "truth": truth}


def told(result, words):
    return sum(words in line for line in result["told"])


def match(measured, truth):
    """The true direction of each response. They keep the takes' order, and only a few are left out."""
    cosines = hrtf.vectors(measured.directions) @ hrtf.vectors(truth).T
    apart = np.arccos(np.minimum(cosines, 1))
    costs = [apart[0]]
    for row in apart[1:]:
        costs.append(row + np.r_[np.inf, np.minimum.accumulate(costs[-1])[:-1]])
    takes = [len(truth)]
    for cost in reversed(costs):
        takes.append(cost[:takes[-1]].argmin())
    return truth[takes[:0:-1]]


def placed(folder, truth):
    measured = hrtf.load(folder / "s/measured.sofa")
    assert len(truth) - 12 <= len(measured.directions) <= len(truth)
    return measured, match(measured, truth)


def mean_error_deg(folder, truth):
    measured, truth = placed(folder, truth)
    return errors_deg(measured.directions, truth).mean()


def last_turn(result):
    turns = np.array([event["turn"] for event in result["events"]])
    return result["truth"][turns == turns[-1]]


@pytest.mark.skipif(not FULL, reason="the room takes ten seconds to simulate")
def test_the_template_takes_three_turns_in_under_three_minutes(tmp_path):
    run("init", "one-loudspeaker", "-o", tmp_path)
    result = measure(tmp_path / "rig.ini")
    assert result["duration_s"] < 180 and result["verdict"]["grade"] == "good"
    assert told(result, "The turn is whole") == 3 and mean_error_deg(tmp_path, result["truth"]) < 4


def test_a_cut_turn_is_made_again_and_the_whole_one_stays(tmp_path):
    config = chair_rig(tmp_path, (0, 30))
    first = measure(config)
    assert told(first, "right, once round") == told(first, "left, once round") == 1
    assert mean_error_deg(tmp_path, first["truth"]) < 4 and 2 < first["direction_error_deg"] < 4
    level = sum(event["turn"] == 1 for event in first["events"])
    cut_journal(tmp_path / "s", level + 10)
    for name in "measured.sofa", "hrtf.sofa", "results.json":
        (tmp_path / "s" / name).unlink()
    assert run_json("process", tmp_path / "s")["verdict"]["grade"] != "good"
    assert set(hrtf.load(tmp_path / "s/measured.sofa").directions[:, 1]) == {0}
    second = measure(config, "--resume")
    assert {event["loudspeaker"] for event in second["events"]} == {"s2"} and not second["missing"]
    assert mean_error_deg(tmp_path, np.r_[first["truth"][:level], second["truth"]]) < 4


@pytest.mark.sanitised
def test_the_levels_hold_although_the_head_swings_round_the_chairs_axis(tmp_path):
    result = measure(chair_rig(tmp_path, faults="burst@9"))
    measured, truth = placed(tmp_path, result["truth"])
    assert errors_deg(measured.directions, truth).mean() < 4 and not result["failed"]
    assert [event["fault"] for event in result["events"]].count("burst") == 1
    kemar, hz = hrtf.load(KEMAR), np.arange(600, 3000, 100.0)
    nearest = (hrtf.vectors(truth) @ hrtf.vectors(kemar.directions).T).argmax(1)
    ratio = accuracy.spectra(measured, hz) / accuracy.spectra(kemar, hz)[nearest]
    over_db = np.median(20 * np.log10(abs(ratio)), axis=(1, 2))
    assert abs(np.polyfit(hrtf.vectors(truth)[:, 0], over_db, 1)[0]) < 0.15


def test_a_retake_replaces_its_whole_turn(tmp_path):
    config = chair_rig(tmp_path)
    measure(config)
    again = measure(config, "--retake", "7")
    assert mean_error_deg(tmp_path, again["truth"]) < 4
    assert [record.get("type") for record in journal(tmp_path / "s")].count("whole-turn") == 2


@pytest.mark.parametrize("fault, cause", [("reversed-turntable@1", "the other way"),
                                          ("short-turntable@1", "all the way round"),
                                          ("rushed-turn@1", "too fast")])
def test_a_spoilt_turn_is_named_and_made_again(tmp_path, fault, cause):
    result = measure(chair_rig(tmp_path, faults=fault))
    assert told(result, "does not count") == told(result, cause) == 1
    assert mean_error_deg(tmp_path, last_turn(result)) < 4


def test_a_hasty_subject_is_slowed_down(tmp_path):
    result = measure(chair_rig(tmp_path, faults="fast-turn"))
    assert told(result, "more slowly") and not told(result, "does not count")
    assert mean_error_deg(tmp_path, result["truth"]) < 4


def test_a_start_aside_is_put_right(tmp_path):
    result = measure(chair_rig(tmp_path, faults="head-turned"))
    assert re.search(r"began [56]\d° from the loudspeaker", result["corrections"][0])
    assert mean_error_deg(tmp_path, result["truth"]) < 4


@pytest.mark.parametrize("fault, cause", [("swapped-ears", "ears are swapped"),
                                          ("stuck-turntable", "all the way round"),
                                          ("silent-microphone", "right microphone was silent")])
def test_what_no_turn_cures_stops_the_session(tmp_path, fault, cause):
    done = run("measure", chair_rig(tmp_path, faults=fault), "-o", tmp_path / "s", "--simulate", status=1)
    assert cause in done.stderr.splitlines()[-1] and "--resume" in done.stderr
    assert not (tmp_path / "s/hrtf.sofa").exists()


@pytest.mark.parametrize("sections, words", [({"turntable": TURNTABLE}, "remove [turntable]"),
                                             ({"sweep": {"repeats": 2}}, "remove [sweep] repeats"),
                                             ({"elevations": (0, 80)}, "within 65°")])
def test_a_rig_that_cannot_turn_freely_is_refused(tmp_path, sections, words):
    assert words in run("check", chair_rig(tmp_path, **sections), "--simulate", status=2).stderr
