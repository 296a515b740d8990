"""What the trackers do beyond the conformance test. SciPy gives the expected orientations."""
import socket

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from rig.probe import Failed, Probe
from rig.stand_ins.serial_device import wait_for
from rig.stand_ins.trackers import Nvsonic, Opentrack, OscApp, osc_bundle, osc_message

# 30° to the left, 20° up, and leaning 10° to the right. With y to the left, looking up is a negative turn.
HEAD = Rotation.from_euler("ZYX", [30, -20, 10], degrees=True)


def tracker(device, **keys):
    return Probe("tracker", 0, device, **{"timeout": 5, **keys})


def end(probe):
    w, x, y, z, wander = map(float, probe.do("end").split())
    return Rotation.from_quat([x, y, z, w]), wander


def degrees_between(a, b):
    return np.degrees((a.inv() * b).magnitude())


def wxyz(rotation):
    return tuple(np.roll(rotation.as_quat(), 1))


def in_axes(front, left, up):
    """The head as a tracker has it, in whose axes our front, left and up are these."""
    change = np.array([front, left, up]).T
    return Rotation.from_matrix(change @ HEAD.as_matrix() @ change.T)


@pytest.mark.parametrize("make", [Nvsonic, OscApp])
@pytest.mark.parametrize("keys, numbers", [
    ({}, wxyz(HEAD)),
    ({"format": "xyzw"}, HEAD.as_quat()),
    ({"axes": "y -x z"}, wxyz(in_axes([0, 1, 0], [-1, 0, 0], [0, 0, 1]))),
    ({"axes": "z -x y"}, wxyz(in_axes([0, 0, 1], [-1, 0, 0], [0, 1, 0]))),  # left-handed
    ({"format": "ypr", "path": "/head"}, (30, 20, 10)),
    ({"format": "ypr", "path": "/head", "axes": "-z y x"}, (10, 20, -30)),
])
def test_numbers_become_our_axes(make, keys, numbers):
    device = make()
    device.numbers = numbers
    with device, tracker(device, **keys) as probe:
        assert degrees_between(end(probe)[0], HEAD) < 0.02


def test_mean_and_wander_ignore_the_sign_of_a_quaternion():
    class Nodding(Nvsonic):
        def send(self, numbers):
            super().send(np.array(wxyz(Rotation.from_euler("y", 2 * (-1) ** self.sent, degrees=True)))
                         * (-1) ** (self.sent // 2))
    with Nodding() as device, tracker(device) as probe:
        sent = device.sent
        wait_for(lambda: device.sent > sent + 40 and end(probe)[1] > 0, "readings")
        mean, wander = end(probe)
    assert np.degrees(mean.magnitude()) < 0.7
    assert wander == pytest.approx(4, abs=0.02)


@pytest.mark.parametrize("keys", [{}, {"path": "/head"}])
def test_osc_finds_the_head_in_a_bundle_among_other_messages(keys):
    device = OscApp()
    device.pack = lambda _: osc_bundle(osc_message("/battery", "i", 80),
                                       osc_message("/gyro", "ffff", 3, 0, 1, 2),
                                       osc_bundle(osc_message("/head", "dddd", *wxyz(HEAD))),
                                       osc_message("/hand", "iiii", 1, 0, 0, 0), b"/cut\0\0\0\0,ffff\0\0\0")
    with device, tracker(device, **keys) as probe:
        mean, wander = end(probe)
    assert degrees_between(mean, HEAD) < 0.001 and wander < 0.001


def test_osc_listens_on_the_configured_address_alone():
    with OscApp() as device, tracker(device), socket.socket(type=socket.SOCK_DGRAM) as other:
        other.bind(("127.0.0.2", device.port))  # fails where the port is taken on every address
        with pytest.raises(Failed, match=f"cannot listen on UDP port {device.port} of 127.0.0.1"):
            with tracker(device):
                pass


@pytest.mark.parametrize("make", [OscApp, Opentrack])
def test_a_second_sender_is_ignored(make):
    first, second = make(), make()
    first.numbers, second.port = wxyz(HEAD), first.port
    with socket.socket(type=socket.SOCK_DGRAM) as steady:
        steady.bind(("127.0.0.1", 0))
        first.write = lambda data: steady.sendto(data, ("127.0.0.1", first.port))
        with first, tracker(first) as probe:
            probe.do("begin")
            sent = first.sent
            wait_for(lambda: first.sent > sent + 5, "readings")
            with second:
                wait_for(lambda: probe.do("end") and "second sender" in str(probe.warnings), "the warning")
                mean, wander = end(probe)
    assert degrees_between(mean, HEAD) < 0.001 and wander < 0.001


def test_osc_on_another_path_is_named():
    with OscApp() as device, pytest.raises(Failed, match="sends 4 values at the path '/head'.*`path`"):
        with tracker(device, path="/other", startup=0, timeout=0.2):
            pass


@pytest.mark.parametrize("keys, message", [
    ({"port": "ninety"}, "no `port` number"), ({"host": "a b"}, "no `host`"),
    ({"axes": "x x z"}, "no `axes`"),
    ({"format": "ypr"}, "needs the OSC"), ({"driver": "serial"}, "needs a `port`")])
def test_wrong_section_is_refused(keys, message):
    with pytest.raises(Failed, match=r"\[tracker\]: .*" + message):
        with tracker(None, **{"driver": "osc", **keys}):
            pass
