"""A free head on the real path: cues through JACK, and poses from an OSC app."""
import json
import time

import pytest
from scipy.spatial.transform import Rotation

from rig.stand_ins.lab import Lab
from rig.stand_ins.trackers import OscApp
from support import hrtf
from support.free_head import MOUNT, chair_poses, errors_deg, seen_from


def still_takes(session):
    path = session / "journal"
    lines = path.read_text().split("\n")[:-1] if path.exists() else []
    records = [json.loads(line[9:]) for line in lines]
    return sum(record["sweeps"][0]["fault"] == "none" for record in records if "free_head" in record)


def follow_poses(lab, process, truth, hold):
    """Until the session ends, the head goes on to its next pose after each good take."""
    held, deadline = None, time.monotonic() + 300
    while process.poll() is None and time.monotonic() < deadline:
        take = min(still_takes(lab.session), len(truth) - 1)
        if take != held:
            held, ears = take, hrtf.sphere([truth[take]]).ir[0]
            lab.subject = lambda _, ears=ears: ears
            lab.rewire()
            hold(take)
        time.sleep(0.02)
    assert process.poll() == 0, process.stderr.read()


@pytest.mark.optimised
def test_a_head_that_ignores_the_cues_is_measured_wherever_it_holds_still(tmp_path):
    angles = chair_poses(13)
    truth = seen_from(angles)[0]
    readings = (Rotation.from_euler("ZYX", angles, degrees=True) * MOUNT).as_quat()  # x, y, z, w, untold
    with OscApp() as app, Lab(tmp_path, [(0, 0)], loopback=False, sweep_s=0.25, plan={"grid": "free:10"},
                              tracker={**app.keys, "port": app.port, "timeout": 5}) as lab:
        app.numbers = tuple(readings[0])
        with lab.measuring() as process:
            follow_poses(lab, process, truth, lambda take: setattr(app, "numbers", tuple(readings[take])))
    assert lab.room.state["peak"] == pytest.approx(0.1, rel=0.01)  # no cue is above the sweeps' -20 dBFS
    assert errors_deg(hrtf.load(lab.session / "measured.sofa").directions, truth[2:-1]).max() < 3
