"""What Outline's tables need beyond the conformance test: their moves are relative, and count no turns."""
import json
import socket
import time

import pytest

from rig.probe import Failed, Probe
from rig.stand_ins.et250 import Et250
from rig.stand_ins.serial_device import wait_for
from support.program import run


def driver(table, angle=0, **keys):
    return Probe("turntable", angle, table, **{"settle": 0, "timeout": 5, **keys})


def test_moves_are_relative_to_where_it_stood_and_come_from_one_port():
    with Et250() as table, driver(table, 10, sense="clockwise") as probe:
        for angle in 40, 35, 35.1:
            probe.do(angle)
    assert table.moves == [(2, 300), (1, 50)] and len(table.clients) == 1


def test_position_is_asked_twice_a_second_at_most():
    began = time.monotonic()
    with Et250(speed=10) as table, driver(table) as probe:
        probe.do(10)
        probe.do(9)
    assert 5 <= len(table.asked) <= 1 + 2 * (table.asked[-1] - began)


def test_whole_turn_goes_the_way_that_the_cables_allow():
    with Et250(speed=5000) as table, driver(table, -180) as probe:
        probe.do(180)
        assert (table.position, table.moving) == (360, False)


def test_table_that_is_slow_to_start_has_not_arrived():
    with Et250() as table, driver(table) as probe:
        table.start_delay_s = 0.6
        probe.do(0.5)
        assert table.position == 0.5


@pytest.mark.parametrize("fault, message", [
    ("loses_moves", "never sent twice"), ("refuses", "refuses to move")])
def test_failed_move_is_not_repeated_and_leaves_the_angle_known(fault, message):
    with Et250() as table, driver(table, 20, timeout=0.3) as probe:
        setattr(table, fault, True)
        with pytest.raises(Failed, match=message):
            probe.do(50)
        assert table.moves == [(1, 300)] and float(probe.do("?")) == 20


def test_table_that_was_moved_from_its_panel_is_not_moved_on():
    with Et250() as table, driver(table) as probe:
        table.count += 120
        with pytest.raises(Failed, match="is at 12.0° where it should stand at 0°"):
            probe.do(50)
        with pytest.raises(Failed, match="angle is not known"):
            probe.do(0)
    assert not table.moves


def test_interrupt_stops_it_and_tells_where():
    with Et250(speed=5) as table, driver(table) as probe:
        probe.start(170)
        wait_for(lambda: table.position > 1, "the move")
        probe.interrupt()
        with pytest.raises(Failed, match="interrupted"):
            probe.result()
        assert not table.moving and float(probe.do("?")) == pytest.approx(table.position)


def test_second_client_on_the_local_port_is_refused():
    with Et250() as table, socket.socket(type=socket.SOCK_DGRAM) as other:
        other.bind(("127.0.0.1", 0))
        with pytest.raises(Failed, match="close any other program"):
            with driver(table, local_port=other.getsockname()[1]):
                pass
    assert not table.clients


def check(folder, keys):
    (folder / "rig.csv").write_text("azimuth,elevation,output\n0,0,1\n")
    (folder / "rig.ini").write_text("[loudspeakers]\ntable = rig.csv\n[plan]\ngrid = ring:51.3\n"
                                    f"[turntable]\ndriver = et250\n{keys}\n")
    return "check", folder / "rig.ini", "--simulate", "--json"


def test_plan_keeps_to_its_half_degrees(tmp_path):
    done = run(*check(tmp_path, "host = 127.0.0.1\nbaud = 9600"))
    angles = [row["turntable_deg"] for row in json.loads(done.stdout)["plan"]]
    assert len(angles) == 8 and all(angle % 0.5 == 0 for angle in angles)
    assert "baud has no effect" in done.stderr and "host has no effect" not in done.stderr


@pytest.mark.parametrize("keys, message", [
    ("", "needs the table's own IPv4 address"), ("host = the table", "no `host`"),
    ("host = 127.0.0.1\nport = COM3", "no `port` number"),
    ("host = 127.0.0.1\nstep = 0.3", "multiples of 0.5")])
def test_wrong_section_is_refused(tmp_path, keys, message):
    assert message in run(*check(tmp_path, keys), status=2).stderr
