"""The shipped program keeps an emulated GRBL turning, in real time. The room's sound does not follow it."""
import signal

import numpy as np
import pytest

from rig.stand_ins.lab import Lab
from rig.stand_ins.serial_device import wait_for
from support.rigs import journal

pytestmark = pytest.mark.optimised


def turning_lab(folder):
    return Lab(folder, [(0, 0)], turntable=True, realtime=True, plan={"grid": "all:3"},
               sweep={"duration": 0.6}, quality={"retakes": 0}, audio={"max_latency": 0.2})


def start(lab):
    lab.configure(turntable={"continuous": "yes", "min": 0, "max": 18})
    return lab.measuring()


def noted_angle(lab):
    return [record["angle_deg"] for record in journal(lab.session) if record.get("type") == "turntable"][-1]


def test_killed_program_leaves_the_table_two_steps_at_most(tmp_path):
    with turning_lab(tmp_path) as lab, start(lab) as process:
        wait_for(lambda: lab.table.position > 11 or process.poll() is not None, "the table")
        process.kill()
        killed_at = lab.table.position
        wait_for(lambda: not lab.table.moving, "the table's rest")
    assert 11 < killed_at <= lab.table.position <= killed_at + 6
    assert noted_angle(lab) == pytest.approx(lab.table.position, abs=3.01)  # the note comes first
    turns = [record["turn"] for record in journal(lab.session) if "turn" in record]
    assert len(turns) >= 2 and min(np.diff(lab.table.asked)[-10:]) > 0.1
    for stop, turn in zip((3, 6, 9), turns):
        assert turn["angles_deg"][0] < stop < turn["angles_deg"][-1] + 0.5


@pytest.mark.parametrize("trouble", ["interrupt", "alarm"])
def test_table_stops_with_the_session(tmp_path, trouble):
    with turning_lab(tmp_path) as lab, start(lab) as process:
        wait_for(lambda: lab.table.planner or process.poll() is not None, "a queued move")
        goal = lab.table.targets[-1]
        if trouble == "alarm":
            lab.table.alarm_at = 0
        else:
            process.send_signal(signal.SIGINT)
        message = process.communicate(timeout=60)[1]
    assert process.returncode == 1 and not lab.table.moving and lab.table.position < goal
    if trouble == "alarm":
        assert "alarm 1" in message and "--turntable-at 0" in message and noted_angle(lab) is None
    else:
        assert noted_angle(lab) == pytest.approx(lab.table.position, abs=0.01) and "--resume" in message
