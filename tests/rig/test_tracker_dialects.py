"""What phones and sensor boards really send, and what is said when it is of no use."""
import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from rig.probe import Failed, Probe
from rig.stand_ins.trackers import Nvsonic, OscApp, osc_bundle, osc_message

XYZW = Rotation.from_euler("z", 40, degrees=True).as_quat()


def android():
    phone = OscApp()
    phone.pack = lambda _: osc_message("/rotationvector", "fffff", *XYZW, -1)
    return phone


def printing(line):
    board = Nvsonic()
    board.send = lambda _: board.write(line)
    return board


@pytest.mark.parametrize("make, keys", [(android, {"format": "xyzw"}),
                                        (lambda: printing(b"#YPR=40.00,0.00,0.00\r\n"), {"format": "ypr"})])
def test_orientation_is_found(make, keys):
    with make() as device, Probe("tracker", 0, device, timeout=5, **keys) as probe:
        assert np.allclose(np.array(probe.do("end").split()[:4], float), np.roll(XYZW, 1), atol=1e-5)


@pytest.mark.parametrize("pack", [
    lambda q: osc_message("/rotationvector", "fffff", *q, -1),
    lambda q: osc_bundle(osc_message("/gamerotationvector", "ffff", *q)),
    lambda q: osc_message("/ZIGSIM/a1B2/quaternion", "ffff", *q),
    lambda q: osc_bundle(b"/a1B2/deviceinfo\0\0\0\0,s\0\0ios\0", osc_message("/a1B2/gyro", "fff", 0, 1, 0),
                         osc_message("/a1B2/quaternion", "ffff", *q)),
], ids=["Sensors2OSC", "Sensors2OSC-game", "ZIG-SIM", "ZIG-SIM-source"])
def test_known_apps_need_no_key(pack):
    """The phone lies flat with its top edge forward, so looking up by 20° turns it about its own x."""
    app = OscApp()
    app.pack = lambda _: pack(Rotation.from_euler("ZX", [40, 20], degrees=True).as_quat())
    head = Rotation.from_euler("ZY", [40, -20], degrees=True).as_quat()
    with app, Probe("tracker", 0, app, timeout=5) as probe:
        assert np.allclose(np.array(probe.do("end").split()[:4], float), np.roll(head, 1), atol=1e-5)


def five_values():
    app = OscApp()
    app.numbers = (1, 0, 0, 0, 0)
    return app


@pytest.mark.parametrize("make, message", [
    (five_values, "sends 5 values at the path '/head'.*`format`"),
    (lambda: printing(b"10,20,30\n"), "sends '10,20,30'.*`format`"),
    (lambda: printing(b"\xf8\x80"), "sends 'F8 80.*`baud`")])
def test_tracker_that_talks_is_not_called_silent(make, message):
    with make() as device, pytest.raises(Failed, match=message), Probe("tracker", 0, device, startup=0.4):
        pass
