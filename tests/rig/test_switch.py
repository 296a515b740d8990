"""What the switches do beyond the conformance test."""
import pytest

from rig.probe import Failed, Probe
from rig.stand_ins import boards
from rig.stand_ins.serial_device import wait_for

READABLE = [boards.Numato, boards.Lcus, boards.Kmtronic, boards.Modbus, boards.ScpiMatrix]


def test_modbus_frames_are_the_published_ones():
    assert boards.with_crc(bytes.fromhex("01010141")) == bytes.fromhex("01010141 91B8")
    with boards.Modbus(8) as board, Probe("switch", 8, board) as probe:
        probe.do(1)
    assert bytes.fromhex("01 05 00 00 FF 00 8C 3A  01 01 00 00 00 08 3D CC") in board.received


@pytest.mark.parametrize("make", READABLE)
def test_relay_stuck_on_is_named_before_another_closes(make):
    with make(8) as board, Probe("switch", 4, board) as probe:
        probe.do(3)
        board.stuck = {3}
        with pytest.raises(Failed, match=r"relay 3 .*'L3'.* is stuck on"):
            probe.do(1)
        assert board.closed == {3}
    assert "may still be connected" in probe.warnings[-1]


@pytest.mark.parametrize("make", READABLE)
def test_relay_stuck_off_is_named(make):
    with make(8) as board, Probe("switch", 4, board) as probe:
        board.stuck = {2}
        with pytest.raises(Failed, match=r"relay 2 .*'L2'.* is stuck off"):
            probe.do(2)


def test_relay_stuck_from_the_start_stops_the_opening():
    with boards.Numato(16, closed={12}) as board:
        board.stuck = {12}
        with pytest.raises(Failed, match="relay 12 .* is stuck on"), Probe("switch", 4, board):
            pass


def test_lost_command_is_sent_again():
    class Forgetful(boards.Kmtronic):
        def move(self, relay, closed):
            if closed:
                self.move = super().move
    with Forgetful(4) as board, Probe("switch", 4, board) as probe:
        probe.do(2)
        assert board.closed == {2}


def test_switching_ahead_is_not_repeated_and_hides_no_failure():
    with boards.Numato() as board, Probe("switch", 4, board) as probe:
        for line in "1 ahead", 1, "2 ahead", 3:
            probe.do(line)
        assert [closed for _, closed in board.changes] == [{1}, set(), {2}, set(), {3}]
        board.stuck = {4}
        probe.do("4 ahead")
        with pytest.raises(Failed, match="relay 4 .* is stuck off"):
            probe.do(4)


def test_relays_count_on_across_boards_and_break_before_make():
    with boards.Numato(8) as first, boards.Numato(8) as second:
        with Probe("switch", 12, first, port=f"{first.port}, {second.port}", relays=8, release=0.05) as probe:
            probe.do(8)
            assert (first.closed, second.closed) == ({8}, set())
            probe.do(11)
            assert (first.closed, second.closed) == (set(), {3})
            assert second.changes[-1][0] - first.changes[-1][0] >= 0.05
        assert not second.closed


def test_modbus_boards_share_a_bus():
    with boards.Modbus(16) as bus:
        bus.addresses = (7, 2)
        with Probe("switch", 16, bus, address="7, 2", relays=8) as probe:
            for relay in 16, 1, 9:
                probe.do(relay)
                assert bus.closed == {relay}
        with pytest.raises(Failed, match="address 3: .* is silent"):
            with Probe("switch", 16, bus, address="7, 3", relays=8):
                pass


@pytest.mark.parametrize("make, message", [(boards.Modbus, "exception 2: it has no such coil"),
                                           (boards.Numato, "has 8 relays, not 9")])
def test_board_smaller_than_the_table_is_named(make, message):
    with make(8) as board, pytest.raises(Failed, match=message), Probe("switch", 9, board):
        pass


@pytest.mark.parametrize("keys, warned", [({}, True), ({"read_back": "no"}, False),
                                          ({"driver": "template", "startup": 0, "read_back": "no",
                                            "on": "hex A0 {relay} 01 {sum}",
                                            "off": "hex A0{relay}00{sum}"}, False)])
def test_board_that_never_speaks_is_driven_blind(keys, warned):
    with boards.LcusMute(2) as board, Probe("switch", 2, board, **keys) as probe:
        probe.do(1)
        wait_for(lambda: bytes.fromhex("A0 01 01 A2") in board.received, "the command")
        assert board.closed == {1}
    assert "not read back" in probe.description
    assert any("cannot be read back" in warning for warning in probe.warnings) == warned


def test_port_may_be_a_link_and_is_not_shared(tmp_path):
    with boards.Numato() as board:
        (tmp_path / "usb-Numato").symlink_to(board.port)
        with Probe("switch", 2, board, port=tmp_path / "usb-Numato") as probe:
            with pytest.raises(Failed, match="in use|busy"), Probe("switch", 2, board):
                pass
            probe.do(2)
            assert board.closed == {2}


def test_interrupt_closes_no_relay_and_still_opens_them():
    with boards.Numato() as board:
        with Probe("switch", 4, board, settle=60) as probe:
            probe.start(1)
            wait_for(lambda: board.closed, "the relay")
            probe.interrupt()
            with pytest.raises(Failed, match="interrupted"):
                probe.result()
            with pytest.raises(Failed, match="interrupted"):
                probe.do(2)
        assert [closed for _, closed in board.changes] == [{1}, set()]


def test_manual_switch_asks_for_each_loudspeaker():
    with Probe("switch", 3, driver="manual") as probe:
        for number in 2, 0, 3:
            probe.do(number)
    assert [question.split("'")[1] for question in probe.questions] == ["L2", "L3"]


@pytest.mark.parametrize("keys, message", [
    ({"driver": "numatoo"}, "no driver 'numatoo'; give numato, lcus, modbus, kmtronic, template or manual"),
    ({"port": None}, "needs a `port`"),
    ({"relays": 8}, "'L9' .* has relay 9, but there are only 8"),
    ({"port": "a, b"}, "how many `relays`"),
    ({"port": "a, a", "relays": 8}, "boards 1 and 2 are the same"),
    ({"address": 2}, "have no `address`"),
    ({"driver": "modbus", "address": 0}, "'0' is no `address`"),
    ({"driver": "template"}, "needs the commands"),
    ({"driver": "template", "on": "ON", "off": "OFF"}, "same for every relay"),
    ({"driver": "template", "on": "{rely}", "off": "x"}, r"`on`: \{rely\} is no field"),
    ({"driver": "template", "on": "{relay}", "off": "x", "query": "?"}, "belong together"),
])
def test_wrong_section_is_refused(keys, message):
    with pytest.raises(Failed, match=r"\[switch\]: .*" + message) as caught:
        with Probe("switch", 9, **{"driver": "numato", "port": "a", **keys}):
            pass
    assert caught.value.status == 2
