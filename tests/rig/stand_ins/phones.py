"""Phones for the driver `phone`: a real browser with the page in it, and a bare client for all else."""
import http.client
import json
import ssl
import threading
import time
import warnings
from urllib.parse import urlsplit

from report.browser import Browser
from report.firefox import Firefox
from rig.stand_ins.serial_device import wait_for

KEYS = {"driver": "phone", "host": "127.0.0.1"}


def device_angles(rotation):
    """Alpha, beta and gamma turn about z, the new x and the new y. The W3C keeps gamma within 90°."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of a gimbal lock
        alpha, beta, gamma = rotation.as_euler("ZXY", degrees=True)
    if abs(gamma) > 90:
        alpha, beta, gamma = alpha + 180, (360 - beta) % 360 - 180, (gamma + 270) % 360 - 90
    return {"alpha": alpha % 360, "beta": beta, "gamma": gamma}


class BarePhone:
    """Posts `angles` by itself while `sending` is set. Its clock is an hour ahead."""
    keys, port = KEYS, None

    def __init__(self):
        self.angles, self.sending, self.closed = (0, 0, 0), True, False
        self.thread = threading.Thread(target=self.keep_sending)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.closed = True
        if self.thread.is_alive():
            self.thread.join()

    def scan(self, address):
        self.address = urlsplit(address)
        self.thread.start()

    def request(self, path, body=None, headers={}):
        """The status. A path that starts with a slash goes without the key."""
        connection = http.client.HTTPSConnection("127.0.0.1", self.address.port, timeout=20,
                                                 context=ssl._create_unverified_context())
        try:
            path = path if path.startswith("/") else self.address.path + path
            connection.request("GET" if body is None else "POST", path, body, headers)
            return connection.getresponse().status
        finally:
            connection.close()

    def body(self, angles, age_s=0, **fields):
        now = time.monotonic() + 3600
        return json.dumps({"visit": 7, "now": now, "hidden": False, "compass": False,
                           "poses": [[now - age_s, *angles]], **fields})

    def keep_sending(self):
        while not self.closed:
            try:
                if self.sending:
                    self.request("poses", self.body(self.angles))
            except (OSError, http.client.HTTPException):
                pass  # the program has ended
            time.sleep(0.03)


class ChromiumPhone(Browser):
    keys, port = KEYS, None

    def hold(self, rotation):
        self.driver.execute_cdp_cmd("DeviceOrientation.setDeviceOrientationOverride", device_angles(rotation))

    def load(self, address):
        """As a user does, by way of the certificate's warning."""
        self.driver.execute_cdp_cmd("Emulation.setDeviceMetricsOverride",
                                    {"width": 390, "height": 700, "deviceScaleFactor": 1, "mobile": True})
        self.driver.get(address)
        self.find("#details-button").click()
        self.run("document.querySelector('#proceed-link').click()")
        self.wait(lambda: self.run("return document.readyState === 'complete' && !!window.advice"))

    def scan(self, address):
        self.load(address)
        self.hold(self.pose)
        self.find("#start").click()

    def wait_for_state(self, text):
        self.wait(lambda: self.find("#state").text == text)


class FirefoxPhone(Firefox):
    """It has no stand-in for the sensors, so the events are made in the page."""
    keys, port = KEYS, None

    def wait_for_state(self, text):
        wait_for(lambda: self.run("return document.querySelector('#state').textContent") == text, text)

    def scan(self, address):
        self.go(address)
        self.click("#start")
        self.wait_for_state("No motion sensor answers")
        self.run("window.dispatchEvent(new DeviceOrientationEvent('deviceorientation', arguments[0]))",
                 device_angles(self.pose))
