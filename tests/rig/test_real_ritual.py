"""A rig's ritual on the real path, with somebody at the keyboard and a tracker that nobody has described."""
import os
import subprocess

import pytest
from scipy.spatial.transform import Rotation

from rig.stand_ins.lab import Lab, sphere
from rig.stand_ins.serial_device import wait_for
from rig.stand_ins.trackers import Nvsonic
from support import hrtf, program
from support.free_head import MOUNT, errors_deg

pytestmark = pytest.mark.optimised
LEVEL, DOWN, LEFT, RIGHT, RAISED = (0, 0), (0, 30), (60, 0), (-60, 0), (0, -2)


def measure(tmp_path, answers):
    """The head takes the pose of each answer before Enter, and is raised by 2° once the sweeps begin."""
    def hold(angles):
        tracker.numbers = (Rotation.from_euler("ZY", angles, degrees=True) * MOUNT).as_quat()
        sent = tracker.sent
        wait_for(lambda: tracker.sent > sent + 10, "readings")

    keyboard, terminal = os.openpty()
    with Nvsonic() as tracker, Lab(tmp_path, [(0, 0), (180, 0)], sweep_s=0.25,
                                   tracker={**tracker.keys, "port": tracker.port, "timeout": 5}) as lab:
        lab.subject = sphere
        with subprocess.Popen([program.PROGRAM, "measure", lab.config, "-o", lab.session], text=True,
                              stdin=terminal, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE,
                              env=lab.room.environment) as process:
            try:
                lab.room.hold_after(1)
                said = ""
                for words, angles in answers:
                    while "press Enter" not in (line := process.stderr.readline()):
                        assert line, said
                        said += line
                    assert words in line
                    hold(angles)
                    os.write(keyboard, b"\n")
                lab.room.wait_until_held(lambda: process.poll() is None)
                hold(RAISED)
                lab.room.release()
                said += process.communicate(timeout=120)[1]
                assert process.returncode == 0, said
            finally:
                process.kill()
    os.close(keyboard), os.close(terminal)
    return said, hrtf.load(lab.session / "measured.sofa").directions


def test_a_wrong_movement_is_asked_for_again(tmp_path):
    said, directions = measure(tmp_path, [
        ("Seat", LEVEL), ("down", DOWN), ("left", RIGHT),
        ("front mark", LEVEL), ("down", DOWN), ("left", LEFT), ("front mark", LEVEL)])
    assert "another movement" in said
    assert errors_deg(directions, [(0, -2), (180, 2)]).max() < 0.1


def test_a_head_that_cannot_nod_is_measured(tmp_path):
    said, directions = measure(tmp_path, [("Seat", LEVEL), ("down", LEVEL), ("front mark", LEVEL)])
    assert "did not nod" in said and len(directions) == 2
