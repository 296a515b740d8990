"""Works a driver through probe.c."""
import signal
import subprocess
import threading

from rig.stand_ins.serial_device import TIMEOUT_S, serial_environment
from support.program import BUILD


class Failed(Exception):
    def __init__(self, status, message):
        super().__init__(message)
        self.status = status


class Probe:
    """`with Probe(...)` opens the device, and closes it at the end. A failure is raised as Failed."""

    def __init__(self, kind, number=0, device=None, **keys):
        if device:
            keys = {**device.keys, "port": device.port, "timeout": TIMEOUT_S, **keys}
        words = [f"{key}={value}" for key, value in keys.items() if value is not None]
        self.process = subprocess.Popen([BUILD / "tests/rig/probe", kind, str(number), *words], text=True,
                                        stdin=subprocess.PIPE, stdout=subprocess.PIPE,
                                        env=serial_environment())
        self.watchdog = threading.Timer(120, self.process.kill)
        self.watchdog.start()
        self.device, self.warnings, self.questions = device, [], []

    def __enter__(self):
        try:
            self.description = self.result()
        except Failed:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_):
        self.process.stdin.close()
        self.warnings += [line for line in self.process.stdout if line.startswith("warning")]
        self.process.stdout.close()
        status = self.process.wait()
        self.watchdog.cancel()
        assert status == 0

    def start(self, line):
        print(line, file=self.process.stdin, flush=True)

    def result(self):
        for line in self.process.stdout:
            kind, _, rest = line.rstrip("\n").partition(" ")
            if kind == "ok":
                return rest
            if kind == "failed":
                raise Failed(int(rest[0]), rest[2:])
            if kind == "told":
                if rest.startswith("https:"):
                    self.device.scan(rest)
                continue
            if kind == "asked":
                self.start("")
            (self.questions if kind == "asked" else self.warnings).append(rest)
        raise AssertionError("the probe crashed or hung")

    def do(self, line):
        self.start(line)
        return self.result()

    def interrupt(self):
        self.process.send_signal(signal.SIGINT)
