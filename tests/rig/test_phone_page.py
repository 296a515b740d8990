"""The phone's page in real browsers, and from the terminal's QR code to a finished session."""
import subprocess

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from rig.probe import Failed
from rig.stand_ins.lab import Lab
from rig.stand_ins.phones import KEYS, BarePhone, ChromiumPhone, FirefoxPhone
from rig.stand_ins.serial_device import wait_for
from rig.test_phone import listener
from rig.test_real_free_head import follow_poses
from rig.test_tracker import HEAD, degrees_between, end
from support import hrtf
from support.console import Console
from support.free_head import MOUNT, chair_poses, errors_deg, seen_from
from support.program import FULL

pytestmark = pytest.mark.optimised


@pytest.fixture
def phone():
    phone = ChromiumPhone()
    yield phone
    phone.driver.quit()


def scan(picture):
    return subprocess.check_output(["zbarimg", "--quiet", "--raw", "--nodbus", picture], text=True).strip()


def read_code(lines, picture):
    """What a camera makes of the blocks on a dark terminal."""
    light = np.array([[block in halves for block in line.strip("\n")]
                      for line in lines for halves in ("▀█", "▄█")])
    pixels = 255 * np.kron(np.pad(light, 4), np.ones((6, 6))).astype("u1")
    picture.write_bytes(b"P5 %d %d 255\n" % pixels.shape[::-1] + pixels.tobytes())
    return scan(picture)


def test_a_whole_session_from_the_code_in_the_terminal(phone, tmp_path):
    poses = 19 if FULL else 10
    angles = chair_poses(poses + 3)
    truth, readings = seen_from(angles)[0], Rotation.from_euler("ZYX", angles, degrees=True) * MOUNT
    with Lab(tmp_path, [(0, 0)], loopback=False, sweep_s=0.25, plan={"grid": f"free:{poses}"},
             tracker={**KEYS, "timeout": 20}) as lab, lab.measuring() as process:
        lines = []
        while not (line := process.stderr.readline()).startswith("> https://127.0.0.1:"):
            assert line, lines
            lines.append(line)
        assert "connection is not private" in "".join(lines)
        address = read_code([line for line in lines if "█" in line], tmp_path / "code.pgm")
        assert address == line[2:-1]
        phone.pose = readings[0]
        phone.scan(address)
        follow_poses(lab, process, truth, lambda take: phone.hold(readings[take]))
    assert errors_deg(hrtf.load(lab.session / "measured.sofa").directions, truth[2:-1]).max() < 3
    phone.wait_for_state("The computer does not answer")


def test_the_page_keeps_the_screen_on_and_tells_when_it_is_hidden(phone):
    phone.pose = HEAD
    phone.driver.execute_cdp_cmd("Page.addScriptToEvaluateOnNewDocument", {"source": """
        window.locks = [];
        if (navigator.wakeLock) navigator.wakeLock.request = async kind => locks.push(kind);"""})
    with listener(phone, axes="x y z") as probe:
        probe.do("begin")
        assert degrees_between(end(probe)[0], HEAD) < 0.2  # Chromium rounds to 0.1°
        phone.wait_for_state("Tracking")
        assert phone.run("return locks") == ["screen"]
        assert [entry for entry in phone.driver.get_log("browser") if entry["level"] == "SEVERE"] == []
        page = phone.driver.current_window_handle
        phone.driver.switch_to.new_window("tab")
        with pytest.raises(Failed, match="page was hidden"):
            wait_for(lambda: not probe.do("end"), "the loss")
        phone.driver.switch_to.window(page)
        phone.wait_for_state("The head was lost")
        assert phone.run("return locks") == ["screen"] * 2


@pytest.mark.skipif(not FULL, reason="only `make test-full` installs Firefox")
def test_the_page_runs_in_firefox(tmp_path):
    phone = FirefoxPhone(tmp_path / "profile")
    phone.pose = HEAD
    try:
        with listener(phone, axes="x y z") as probe:
            probe.do("begin")
            assert degrees_between(end(probe)[0], HEAD) < 0.001
            phone.wait_for_state("Tracking")
            phone.command("MinimizeWindow")
            with pytest.raises(Failed, match="page was hidden"):
                wait_for(lambda: not probe.do("end"), "the loss")
    finally:
        phone.quit()


def test_the_console_shows_the_code_until_the_phone_sends(phone, tmp_path):
    with Lab(tmp_path, [(0, 0)], loopback=False, plan={"grid": "free:10"}, tracker=KEYS) as lab, \
            Console(tmp_path, environment=lab.room.environment) as console, BarePhone() as sender:
        console.start("check", "rig.ini")
        phone.driver.set_window_size(1280, 1000)
        phone.driver.get(console.address)
        phone.wait(lambda: phone.find("#qr").is_displayed())
        phone.driver.save_screenshot(str(tmp_path / "console.png"))
        sender.scan(scan(tmp_path / "console.png"))
        phone.wait(lambda: not phone.find("#qr").is_displayed())
        console.finish()  # the page may have run a job of its own since
        assert console.parts["last check"]["result"]["devices"]["tracker"] == "phone on 127.0.0.1"
