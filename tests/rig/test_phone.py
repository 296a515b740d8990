"""The phone's listener, and what it refuses. All of it stays on the loopback."""
import re
import socket
import ssl
import subprocess
import time

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from rig.probe import Failed, Probe
from rig.stand_ins.phones import BarePhone, device_angles
from rig.stand_ins.serial_device import wait_for
from rig.test_tracker import HEAD, degrees_between, end

TURNED = (90, 0, 0)


def listener(phone, **keys):
    return Probe("tracker", 0, phone, **{"timeout": 20, **keys})


@pytest.fixture
def connected():
    with BarePhone() as phone, listener(phone) as probe:
        probe.do("begin")
        yield phone, probe


def assert_unmoved(probe):
    pose, wander = end(probe)
    assert pose.magnitude() < 1e-4 and wander < 0.01


def test_a_phone_with_its_top_edge_forward_gives_the_head():
    to_phone = Rotation.from_euler("z", -90, degrees=True)
    with BarePhone() as phone:
        phone.angles = tuple(device_angles(to_phone.inv() * HEAD * to_phone).values())
        with listener(phone) as probe:
            assert degrees_between(end(probe)[0], HEAD) < 0.001


def test_each_guard_refuses(connected):
    phone, probe = connected
    body = phone.body(TURNED)
    assert phone.request("") == 200
    for path in "/", "/poses", f"/{'0' * 32}/poses", phone.address.path[:-2] + "/poses":
        assert phone.request(path) == phone.request(path, body) == 403
    assert phone.request("poses", body, {"Host": f"localhost:{phone.address.port}"}) == 403
    assert phone.request("poses", body, {"Origin": "https://127.0.0.1:1"}) == 403
    assert phone.request("poses", "", {"Content-Length": "65537"}) == 413
    assert phone.request("poses", phone.body(TURNED, visit=8)) == 409
    assert phone.request("poses", phone.body(TURNED, visit=8, hidden=True)) == 409
    for path in "poses", "rig.ini", "../phone.js", "tsconfig.json":
        assert phone.request(path) == 404
    for path in "", "stop", "phone.js":
        assert phone.request(path, body) == 404
    for wrong in "", "[]", body[:-1], *map(phone.body, [(90, 0), (90, 0, "0"), (90, 0, None)]):
        assert phone.request("poses", wrong) == 400
    with socket.create_connection(("127.0.0.1", phone.address.port), 20) as plain:
        plain.sendall(f"GET {phone.address.path} HTTP/1.1\r\nHost: {phone.address.netloc}\r\n\r\n".encode())
        with pytest.raises((ConnectionError, AssertionError)):
            assert plain.recv(4) == b"HTTP"
    assert_unmoved(probe)


def test_the_listener_has_one_address_and_ends_with_the_tracker():
    with BarePhone() as phone:
        with listener(phone):
            with open("/proc/net/tcp") as sockets:
                assert re.findall(rf"(\w+):{phone.address.port:04X} 0+:0+ 0A", sockets.read()) == ["0100007F"]
        with pytest.raises(ConnectionRefusedError):
            phone.request("")


def test_the_certificate_suits_ios(connected):
    pem = ssl.get_server_certificate(("127.0.0.1", connected[0].address.port))
    text = subprocess.check_output(["openssl", "x509", "-text", "-noout"], input=pem, text=True)
    start, stop = map(ssl.cert_time_to_seconds, re.findall(r"Not (?:Before|After ): (.*)", text))
    assert start < time.time() < stop < start + 825 * 86400
    assert "IP Address:127.0.0.1" in text and "TLS Web Server Authentication" in text and "SHA256" in text


def test_poses_count_by_the_phones_own_time(connected):
    phone, probe = connected
    assert phone.request("poses", phone.body(TURNED, age_s=600)) == 204  # from before the take
    assert_unmoved(probe)
    phone.sending = False
    time.sleep(0.5)
    probe.start("end")  # which waits for what the network holds up
    time.sleep(0.2)
    assert phone.request("poses", phone.body(TURNED, age_s=0.45)) == 204
    phone.sending = True
    assert float(probe.result().split()[-1]) == pytest.approx(90)


def test_a_hidden_page_is_a_lost_tracker_only_once_it_is_in_use():
    with BarePhone() as phone, listener(phone) as probe:
        assert phone.request("poses", phone.body(TURNED, hidden=True)) == 204
        probe.do("begin")
        assert_unmoved(probe)
        assert phone.request("poses", phone.body(TURNED, hidden=True)) == 204
        with pytest.raises(Failed, match="page was hidden"):
            wait_for(lambda: not probe.do("end"), "the loss")


def test_a_compass_is_warned_of():
    with BarePhone() as phone:
        phone.body = lambda angles, plain=phone.body: plain(angles, compass=True)
        with listener(phone) as probe:
            wait_for(lambda: probe.do("end") and "magnets" in str(probe.warnings), "the warning")


def test_the_only_network_is_used_once_the_user_agrees(monkeypatch):
    monkeypatch.setenv("NETWORKS", "1")
    with BarePhone() as phone, listener(phone, host=None) as probe:
        assert len(probe.questions) == 1 and "127.0.0.1 (wlan0)" in probe.questions[0]
        assert np.isfinite(end(probe)[1])


@pytest.mark.parametrize("setting, host, message", [
    ({"NETWORKS": "2"}, None, r"`host = ADDRESS`.* has 127.0.0.1 \(eth0\), 127.0.0.1 \(wlan0\)$"),
    ({"NETWORKS": "1", "UNATTENDED": "1"}, None, r"`host = ADDRESS`.* has 127.0.0.1 \(wlan0\)$"),
    ({}, None, "in no network"), ({}, "my laptop", "no `host` for a phone")])
def test_no_address_is_chosen_unasked(monkeypatch, setting, host, message):
    for name, value in setting.items():
        monkeypatch.setenv(name, value)
    phone = BarePhone()
    with pytest.raises(Failed, match=message), listener(phone, host=host):
        pass
    assert not hasattr(phone, "address")
