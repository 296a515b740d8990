"""A live session leads the simulator's subject, who follows the cues imperfectly, round a loudspeaker."""
import json
import re
import zlib

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from support import hrtf
from support.free_head import errors_deg, spreads
from support.program import FULL, KEMAR, run
from support.rigs import NO_LOOPBACK, TURNTABLE, journal, write_rig


def free_rig(folder, poses, places=((0, 0),), **sections):
    moved_by_hand = {"switch": {"driver": "manual"}} if len(places) > 1 else {}
    return write_rig(folder, places, relays=False, **{
        "plan": {"grid": f"free:{poses}"}, "tracker": {"driver": "osc", "port": 9000}, "audio": NO_LOOPBACK,
        "sweep": {"duration": 0.25}, **moved_by_hand, **sections})


def measure(config, *words):
    """The result, and where the simulator truly had the loudspeaker in each direction's good take."""
    done = run("measure", config, "-o", config.parent / "s", "--simulate", "--json", "--verbose", *words)
    *events, result = map(json.loads, done.stdout.splitlines())
    heard = np.array(re.findall(r"hears the sweep from \((.*?)°, (.*?)°\)", done.stderr), float)
    return result, {event["direction"]: place for event, place in zip(events, heard)
                    if event["event"] == "take" and not event["fault"]}


def in_order(truth):
    return np.array([truth[number] for number in sorted(truth)])


def test_two_rounds_cover_the_reach_and_return_the_sphere(tmp_path):
    result, truth = measure(free_rig(tmp_path, 40, [(0, 0), (0, 45)], simulation={"drift": 60}))
    measured, truth = hrtf.load(tmp_path / "s/measured.sofa"), in_order(truth)
    assert len(truth) == 60
    assert errors_deg(measured.directions, truth).mean() < 4 and 1.5 < result["direction_error_deg"] < 4
    wanted = hrtf.vectors([(az, el) for az in range(0, 360, 10) for el in range(-20, 70, 10)])
    gaps_deg = np.degrees(np.arccos((wanted @ hrtf.vectors(truth).T).max(1)))
    # Each cue follows from the fit so far, so any change of the solver draws the path anew. Over eight seeds,
    # the widest gap is then 21 to 26°, and the mean 9.8 to 10.6°.
    assert gaps_deg.max() < 30 and gaps_deg.mean() < 11.5
    level_db, delay_us = spreads(measured, truth)
    assert level_db < 0.5 and delay_us < 60
    assert result["duration_s"] < 60 * 3.5


@pytest.mark.skipif(not FULL, reason="500 poses take ten seconds")
def test_half_an_hour_of_drift_is_followed(tmp_path):
    _, truth = measure(free_rig(tmp_path, 500, sweep={"duration": 1}, simulation={"subject": "kemar"}))
    assert len(truth) == 500
    assert errors_deg(hrtf.load(tmp_path / "s/measured.sofa").directions, in_order(truth)).mean() < 5


def test_a_cut_session_is_placed_and_resumes_with_the_tracker_put_on_anew(tmp_path):
    config = free_rig(tmp_path, 30)
    _, first = measure(config)
    lines = (tmp_path / "s/journal").read_text().splitlines(keepends=True)
    (tmp_path / "s/journal").write_text("".join(lines[:22]))
    for name in "measured.sofa", "hrtf.sofa", "results.json":
        (tmp_path / "s" / name).unlink()
    assert "unfinished" in run("process", tmp_path / "s").stderr
    _, second = measure(config, "--resume")
    assert 5 < len(second) < 25
    measured = hrtf.load(tmp_path / "s/measured.sofa")
    assert errors_deg(measured.directions, in_order({**first, **second})).mean() < 5
    postures = [record["free_head"]["posture"] for record in journal(tmp_path / "s")[22:]
                if "free_head" in record]
    assert postures[:2] == ["facing", "nodding"] and postures[-1] == "facing"


def with_the_nod_reversed(records):
    facing, nodding = [record for record in records if "free_head" in record][:2]
    level, down = (Rotation.from_quat(np.roll(take["pose"], -1)) for take in (facing, nodding))
    nodding["pose"] = list(np.roll((level * down.inv() * level).as_quat(), 1))
    texts = [json.dumps(record) for record in records]
    return "".join(f"{zlib.crc32(text.encode()):08x} {text}\n" for text in texts)


@pytest.mark.parametrize("subject", ["sphere", KEMAR], ids=["sphere", "pinnae"])
def test_a_nod_that_went_up_is_put_right_once(tmp_path, subject):
    result, truth = measure(free_rig(tmp_path, 40, simulation={"subject": subject}))
    assert "nod went up" not in str(result["warnings"])
    (tmp_path / "s/journal").write_text(with_the_nod_reversed(journal(tmp_path / "s")))
    assert "nod went up" in run("process", tmp_path / "s").stderr
    assert errors_deg(hrtf.load(tmp_path / "s/measured.sofa").directions, in_order(truth)).mean() < 4


def test_swapped_ears_stop_the_session(tmp_path):
    config = free_rig(tmp_path, 30, simulation={"faults": "swapped-ears"})
    assert "left ear" in run("measure", config, "-o", tmp_path / "s", "--simulate", status=1).stderr


@pytest.mark.sanitised
@pytest.mark.parametrize("changes, words", [
    ({"tracker": {}}, "needs a [tracker]"), ({"turntable": TURNTABLE}, "remove [turntable]"),
    ({"plan": {"grid": "free:30", "target": 3}}, "remove [plan] target"),
    ({"places": [(90, 0)]}, "azimuth 0"), ({"poses": 2.5}, "whole number")])
def test_a_rig_that_a_free_head_cannot_use_is_refused(tmp_path, changes, words):
    config = free_rig(tmp_path, **{"poses": 30, **changes})
    assert words in run("check", config, "--simulate", status=2).stderr
