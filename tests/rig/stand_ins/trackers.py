"""Head trackers, which send `numbers` a hundred times a second."""
import socket
import struct
import time

import numpy as np
from scipy.spatial.transform import Rotation

from rig.stand_ins.serial_device import SerialDevice


class Nvsonic(SerialDevice):
    """As the nvsonic tracker's firmware prints: four numbers of seven characters, and a semicolon."""
    baud = 115200
    keys = {"driver": "serial"}

    def __init__(self, manner="clean"):
        super().__init__(manner)
        self.numbers = (1, 0, 0, 0)
        self.sent = 0
        self._due = 0

    def send(self, numbers):
        self.reply((",".join(f"{number:7.4f}" for number in numbers) + ";").encode())

    def tick(self):
        if time.monotonic() >= self._due:
            self._due = time.monotonic() + 0.01
            self.send(self.numbers)
            self.sent += 1


def osc_message(path, types, *values):
    """Open Sound Control 1.0: strings end with one to four zeros, and numbers are big-endian."""
    def string(text):
        return text.encode() + bytes(4 - len(text) % 4)
    return string(path) + string("," + types) + struct.pack(">" + types, *values)


def osc_bundle(*elements):
    return b"#bundle\0" + struct.pack(">Q", 1) + b"".join(struct.pack(">i", len(e)) + e for e in elements)


class OscApp(Nvsonic):
    """Sends to a free UDP port of this computer. The manners spoil its packets."""
    keys = {"driver": "osc"}

    def __init__(self, manner="clean"):
        super().__init__(manner)
        self.pack = lambda numbers: osc_message("/head", "f" * len(numbers), *numbers)
        with socket.socket(type=socket.SOCK_DGRAM) as finder:
            finder.bind(("127.0.0.1", 0))
            self.port = finder.getsockname()[1]

    def write(self, data):
        if not self.mute:
            with socket.socket(type=socket.SOCK_DGRAM) as sender:
                sender.bind(("127.0.0.1", 0))
                sender.sendto(data, ("127.0.0.1", self.port))

    def send(self, numbers):
        self.reply(self.pack(numbers))


def rotation_of(numbers):
    return Rotation.from_quat(np.roll(numbers, -1))


class Opentrack(OscApp):
    """Its output "UDP over network": a place in centimetres, then yaw (right), pitch (up) and roll (left)."""
    keys = {"driver": "opentrack"}

    def __init__(self, manner="clean"):
        super().__init__(manner.replace("split", "clean"))  # a datagram comes whole

    def send(self, numbers):
        left, down, right = rotation_of(numbers).as_euler("ZYX", degrees=True)
        self.reply(struct.pack("=6d", 1.5, -2, 60, -left, -down, -right))


class Supperware(Nvsonic):
    """After the maker's Tracker.h: silent until it is switched on. Its x is right, y front and z up."""
    baud = None
    keys = {"driver": "supperware"}
    MAKER = bytes.fromhex("f0 00 21 42")

    def __init__(self, manner="clean"):
        super().__init__(manner)
        self.sensors = self.output = self.compass = self.pull = self.gestures = self.travels = None

    def consume(self):
        if b"\xf7" not in self.unread:
            return False
        message = self.take(self.unread.index(b"\xf7") + 1)
        if message.startswith(self.MAKER):
            for parameter, value in zip(message[5:-1:2], message[6:-1:2]):
                self.obey(message[4], parameter, value)
        return True

    def obey(self, kind, parameter, value):
        if (kind, parameter) == (0, 0):
            self.sensors = bool(value & 0x08)
        elif (kind, parameter) == (0, 1):
            self.output = value
        elif (kind, parameter) == (0, 3) and value & 0x20:
            self.compass, self.pull = bool(value & 0x10), not value & 0x08
        elif (kind, parameter) == (0, 4) and value & 0x10:
            self.gestures = bool(value & 0x0c)
        elif (kind, parameter) == (1, 1) and value & 0x04:
            self.travels = bool(value & 0x02)

    def send(self, numbers):
        w, front, left, up = numbers
        counts = [round(2048 * number) % 16384 for number in (w, -left, front, up)]
        if self.sensors and self.output == 0x05:
            body = bytes(half for count in counts for half in divmod(count, 128))
            self.reply(self.MAKER + b"\x40\x01" + body + b"\xf7")


class MrHeadTracker(Nvsonic):
    """After its firmware, which sends only the values that change. On a living head, the last bit does."""
    baud = None
    keys = {"driver": "mrheadtracker"}

    def __init__(self, manner="clean", angles=False, worn=True):
        super().__init__(manner)
        self.angles, self.worn = angles, worn
        self.last = [63] * 4

    def send(self, numbers):
        parts = rotation_of(numbers).as_euler("ZYX") / np.pi if self.angles else numbers
        message = b""
        for index, part in enumerate(parts):
            count = int(8191 * (part + 1)) + (self.worn and self.sent % 2)
            if count != self.last[index]:
                message += bytes([0xb0, 48 + index, count & 0x7f, 0xb0, 16 + index, count >> 7])
            self.last[index] = count
        if message:
            self.reply(message)
