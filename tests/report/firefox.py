"""Headless Firefox. Debian has no geckodriver, so this speaks Firefox's own protocol (Marionette)."""
import base64
import json
import shutil
import socket
import subprocess
import time

PREFERENCES = {"marionette.port": 0, "network.dns.disabled": True, "network.proxy.type": 0,
               "network.captive-portal-service.enabled": False, "network.connectivity-service.enabled": False}


class Firefox:
    def __init__(self, profile):
        program = shutil.which("firefox-esr") or shutil.which("firefox")
        assert program, "this test needs Firefox (firefox-esr)"
        profile.mkdir()
        (profile / "user.js").write_text("".join(f"user_pref({json.dumps(name)}, {json.dumps(value)});\n"
                                                 for name, value in PREFERENCES.items()))
        self.process = subprocess.Popen([program, "--headless", "--marionette", "--profile", profile],
                                        stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        port, deadline = profile / "MarionetteActivePort", time.monotonic() + 120
        while not (port.exists() and port.read_text()):
            assert self.process.poll() is None and time.monotonic() < deadline, "Firefox did not start"
            time.sleep(0.1)
        self.connection = socket.create_connection(("127.0.0.1", int(port.read_text())), timeout=300)
        self.stream = self.connection.makefile("rb")
        self._receive()
        self.command("NewSession", acceptInsecureCerts=True)
        self.command("SetWindowRect", width=1280, height=1000)

    def _receive(self):
        length = b"".join(iter(lambda: self.stream.read(1) or b":", b":"))
        return json.loads(self.stream.read(int(length)))

    def command(self, name, **parameters):
        """One of WebDriver's."""
        message = json.dumps([0, 1, f"WebDriver:{name}", parameters]).encode()
        self.connection.sendall(b"%d:%s" % (len(message), message))
        *_, error, result = self._receive()
        assert not error, error
        return result.get("value") if isinstance(result, dict) else result

    def _element(self, selector):
        return next(iter(self.command("FindElement", using="css selector", value=selector).values()))

    def go(self, address):
        self.command("Navigate", url=address)

    def run(self, script, *arguments):
        return self.command("ExecuteScript", script=script, args=arguments)

    def click(self, selector):
        self.command("ElementClick", id=self._element(selector))

    def send_keys(self, selector, text):
        self.command("ElementSendKeys", id=self._element(selector), text=text)

    def picture(self):
        return base64.b64decode(self.command("TakeScreenshot", full=False))

    def quit(self):
        self.stream.close()
        self.connection.close()
        self.process.terminate()
        self.process.wait()
