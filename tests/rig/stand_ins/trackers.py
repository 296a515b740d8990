"""Head trackers, which send `numbers` a hundred times a second."""
import socket
import struct
import time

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
                sender.sendto(data, ("127.0.0.1", self.port))

    def send(self, numbers):
        self.reply(self.pack(numbers))
