"""A tracker's order of numbers and its mounting are found, with nothing said in the config."""
import json
import zlib

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from acquire.test_free_head_live import free_rig, in_order, measure
from support import hrtf
from support.free_head import errors_deg
from support.program import run
from support.rigs import TURNTABLE, journal, write_rig

OSC = {"driver": "osc", "port": 9000}


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_a_free_head_is_led_whatever_the_order(tmp_path, seed):
    result, truth = measure(free_rig(tmp_path, 24, simulation={"faults": "xyzw-tracker", "seed": seed}))
    assert errors_deg(hrtf.load(tmp_path / "s/measured.sofa").directions, in_order(truth)).mean() < 5
    assert result["duration_s"] < 24 * 4.5


def remounted(records, up, xyzw):
    """The journal of a tracker whose axis `up` is upright while the head faces the loudspeaker."""
    takes = [record for record in records if "free_head" in record]
    poses = Rotation.from_quat(np.roll([take["pose"] for take in takes], -1, 1))
    was_up = poses[0].inv().apply([0, 0, 1])
    axis = np.cross(up, was_up)
    turn = Rotation.from_rotvec(axis / np.linalg.norm(axis) * np.arccos(np.dot(up, was_up)))
    for take, pose in zip(takes, (poses * turn).as_quat()):
        take["pose"] = list(pose if xyzw else np.roll(pose, 1))
    return "".join(f"{zlib.crc32(text.encode()):08x} {text}\n" for text in map(json.dumps, records))


def test_the_sound_tells_the_order_where_the_poses_cannot(tmp_path):
    measure(free_rig(tmp_path, 24))
    records, expected = journal(tmp_path / "s"), hrtf.load(tmp_path / "s/measured.sofa").directions
    for up, xyzw in ([1, 0, 0], True), ([-1, 0, 0], True), ([-1, 0, 0], False):
        (tmp_path / "s/journal").write_text(remounted(json.loads(json.dumps(records)), up, xyzw))
        run("process", tmp_path / "s")
        assert errors_deg(hrtf.load(tmp_path / "s/measured.sofa").directions, expected).max() < 0.01


@pytest.mark.parametrize("keys, fault, questions", [
    (OSC, ", xyzw-tracker", 3), ({"driver": "phone"}, "", 2),
    ({**OSC, "format": "wxyz", "axes": "x y z"}, "", 0)])
def test_a_rig_corrects_the_right_way(tmp_path, keys, fault, questions):
    config = write_rig(tmp_path, [(0, 0)], relays=False, turntable=TURNTABLE, plan={"grid": "all:90"},
                       tracker=keys, sweep={"duration": 0.25},
                       simulation={"faults": "head-turned" + fault})
    done = run("measure", config, "-o", tmp_path / "s", "--simulate")
    assert done.stderr.lower().count("have the subject") == questions
    # The head is turned 2° to the left and raised by 1.5°, so the front source lies to its right and below.
    assert errors_deg(hrtf.load(tmp_path / "s/measured.sofa").directions, [(358, -1.5)]).min() < 0.1


def test_a_phone_is_never_awaited_on_every_address(tmp_path):
    config = free_rig(tmp_path, 24, tracker={"driver": "phone", "host": "0.0.0.0"})
    assert "no `host` for a phone" in run("check", config, "--simulate", status=2).stderr
