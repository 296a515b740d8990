"""What the turntables do beyond the conformance test."""
import math
import time

import pytest

from rig.probe import Failed, Probe
from rig.stand_ins.serial_device import wait_for
from rig.stand_ins.tables import Grbl, Sketch, TalkingSketch


def turntable(device, angle=0, **keys):
    return Probe("turntable", angle, device, **{"speed": 90, "settle": 0, **keys})


@pytest.mark.parametrize("reports", ["MPos", "WPos"])
def test_grbl_resumes_with_its_axis_scale_and_sense(reports):
    with Grbl(axis="Y", reports=reports) as table:
        with turntable(table, 30, axis="y", units_per_degree=0.5, sense="clockwise") as probe:
            probe.do(50)
        assert (table.position, table.feed) == (-10, 90 * 0.5 * 60)


@pytest.mark.parametrize("rates, told", [
    ([500, 1200, 500], None), ([9000, 500, 9000], "only 4.17°/s ($111=500)")])
def test_grbl_that_caps_the_speed_is_named(rates, told):
    with Grbl(axis="Y") as table:
        table.max_rates = rates
        with turntable(table, axis="Y", speed=10, units_per_degree=2) as probe:
            assert [told in each and "$111=1200" in each for each in probe.warnings] == [True] * bool(told)


def test_grbl_is_given_the_time_that_its_own_top_speed_takes():
    with Grbl() as table:
        table.max_rates[0] = 120
        with turntable(table, speed=90, timeout=0.2) as probe:
            probe.do(6)
        assert table.position == 6


def test_grbl_is_asked_five_times_a_second_at_most():
    started = time.monotonic()
    with Grbl() as table, turntable(table) as probe:
        probe.do(60)
        assert len(table.asked) <= 1 + 5 * (time.monotonic() - started)


def test_table_settles_after_it_arrives():
    with Grbl() as table, turntable(table, settle=0.7) as probe:
        arrivals = []
        table.on_change = lambda: arrivals.append(time.monotonic())
        probe.do(10)
        assert time.monotonic() - arrivals[0] >= 0.7


def test_angle_past_the_limits_moves_nothing():
    with Grbl() as table, turntable(table, min=-10, max=40) as probe:
        for angle in 40.1, -11, "nan":
            with pytest.raises(Failed, match="`min` and `max`"):
                probe.do(angle)
        assert b"G1" not in table.received


@pytest.mark.parametrize("make", [Grbl, Sketch])
def test_interrupt_stops_the_table(make):
    with make() as table, turntable(table, speed=2) as probe:
        probe.start(170)
        wait_for(lambda: table.position > 0.2, "the move")
        probe.interrupt()
        with pytest.raises(Failed, match="interrupted"):
            probe.result()
        wait_for(lambda: not table.moving, "the stop")
        known = float(probe.do("?"))
        assert table.position < 100
        assert known == pytest.approx(table.position, abs=0.001) if make is Grbl else math.isnan(known)


def test_grbl_drops_a_move_that_was_left_on_hold():
    with Grbl() as table:
        table.held = True
        table.go(90, 100)
        with turntable(table) as probe:
            assert (table.position, table.target) == (0, 0)
            probe.do(-5)
        assert table.position == -5


def test_grbl_alarm_is_named_and_ends_all_moves():
    with Grbl() as table, turntable(table) as probe:
        table.alarm_at = 10
        with pytest.raises(Failed, match=r"alarm 1 \(a limit switch"):
            probe.do(170)
        with pytest.raises(Failed, match="angle is not known"):
            probe.do(0)


def test_locked_grbl_is_unlocked_only_by_the_config():
    with Grbl() as table:
        table.locked = True
        with pytest.raises(Failed, match="locked by an alarm"), turntable(table):
            pass
        with turntable(table, init="$X") as probe:
            probe.do(5)
        assert table.position == 5


@pytest.mark.parametrize("banner, message", [(True, "restarted"), (False, "at 0.0° .* stand at 20°")])
def test_grbl_that_lost_its_position_is_not_moved(banner, message):
    with Grbl() as table, turntable(table) as probe:
        probe.do(20)
        table.restart(banner)
        with pytest.raises(Failed, match=message):
            probe.do(40)
        assert table.position == 20


def test_grbl_that_runs_astray_is_held():
    class Misheard(Grbl):
        def go(self, target, speed):
            super().go(-1000 * target, speed)
    with Misheard() as table, turntable(table) as probe:
        with pytest.raises(Failed, match="where it should go to 30°"):
            probe.do(30)
        assert table.target == table.position and not table.locked


def test_grbl_that_never_arrives_is_held():
    with Grbl(haste=0) as table, turntable(table) as probe:
        with pytest.raises(Failed, match="did not reach 5°"):
            probe.do(5)
        assert table.target == table.position == 0


def test_template_steps_do_not_drift():
    with TalkingSketch() as table, turntable(table, units_per_degree=1.4) as probe:
        for angle in range(1, 11):
            probe.do(angle)
        assert table.position == 14


def test_template_without_replies_waits_by_the_speed():
    with Sketch() as table, turntable(table, query=None, arrived=None, stop=None) as probe:
        started = time.monotonic()
        probe.do(45)
        assert time.monotonic() - started >= 0.5
    assert "Ctrl-C cannot halt" in probe.warnings[0]


def test_template_takes_no_stale_answer_for_an_arrival():
    class Belated(Sketch):
        def go(self, target, speed):
            self.write(b"READY\r\n")
            super().go(target, speed)

    with Belated() as table, turntable(table) as probe:
        probe.do(45)
        assert (table.position, table.moving) == (45, False)


def test_template_fault_is_named():
    with Sketch() as table, turntable(table) as probe:
        table.jammed = True
        with pytest.raises(Failed, match="fault 'JAM"):
            probe.do(90)
        wait_for(lambda: b"HALT" in table.received, "the stop")


def test_manual_turntable_says_which_way():
    with turntable(None, driver="manual") as probe:
        for angle in 0, 30, -45:
            probe.do(angle)
    assert probe.questions == [
        "Turn the subject by 30° to their left, to the mark at +30° (left of the start).",
        "Turn the subject by 75° to their right, to the mark at -45° (right of the start)."]


@pytest.mark.parametrize("keys, message", [
    ({"driver": "gerbil"}, "give grbl, et250, template or manual"), ({"driver": "grbl"}, "needs a `port`"),
    ({"driver": "template", "port": "a", "move": "GO"}, "needs a `move`")])
def test_wrong_section_is_refused(keys, message):
    with pytest.raises(Failed, match=r"\[turntable\]: .*" + message), turntable(None, **keys):
        pass
