"""Outline's ET250 on two free UDP ports of this computer, after the protocol as Bitfocus's module has it."""
import functools
import operator
import select
import socket
import threading
import time

from rig.stand_ins.tables import Motor


def xor(data):
    return functools.reduce(operator.xor, data)


class Et250(Motor):
    """`position` is in degrees forward of the start, and does not wrap as the table's own count does."""

    def __init__(self, manner="clean", speed=400, count=3550):
        super().__init__(manner.replace("split", "clean"))  # a datagram comes whole
        self.sockets = [socket.socket(type=socket.SOCK_DGRAM) for _ in range(3)]
        for each in self.sockets:
            each.bind(("127.0.0.1", 0))
        self.port, position_port, _ = (each.getsockname()[1] for each in self.sockets)
        self.keys = {"driver": "et250", "host": "127.0.0.1", "position_port": position_port}
        self.top_speed, self.count, self.forward = speed, count, True
        self.start_delay_s = self.starts_at = 0
        self.refuses = self.loses_moves = False
        self.moves, self.asked, self.clients = [], [], set()
        self._listener = threading.Thread(target=self._listen, daemon=True)

    def __enter__(self):
        self._listener.start()
        return super().__enter__()

    def __exit__(self, *_):
        super().__exit__()
        self._listener.join()
        for each in self.sockets:
            each.close()

    def tick(self):
        """The listener does it, so that one thread moves the table."""

    def write(self, data):
        if not self.mute and self._plugged:
            self.sockets[2].sendto(data, self.client)  # from another port, as the old model may

    def _listen(self):
        while self._plugged:
            self.held = time.monotonic() < self.starts_at
            super().tick()
            for each in select.select(self.sockets[:2], [], [], 0.005)[0]:
                data, self.client = each.recvfrom(64)
                self.clients.add(self.client)
                if self.manner == "echoed":
                    self.echo(data)
                if len(data) == 4 and not xor(data) and (data[0] == 4) == (each is self.sockets[1]):
                    self.obey(data[0], int.from_bytes(data[1:3], "big"))

    def obey(self, opcode, tenths):
        if opcode == 4:
            self.asked.append(time.monotonic())
            count = (self.count + round(10 * self.position)) % 3600
            report = bytes([4 if self.moving else 5, *count.to_bytes(4, "big"), 1 if self.forward else 2])
            self.reply(report + bytes([xor(report)]))
        elif opcode == 3:
            self.position = self.target = round(self.position, 1)
            self.reply(b"\x33\0")
        else:
            self.move(opcode, tenths)

    def move(self, opcode, tenths):
        self.moves.append((opcode, tenths))
        if self.refuses or opcode not in (1, 2) or tenths % 5 or not 0 < tenths <= 3600:
            self.reply(b"\x66\0")
        elif not self.loses_moves:
            self.forward, self.starts_at = opcode == 1, time.monotonic() + self.start_delay_s
            self.go(self.target + (tenths if self.forward else -tenths) / 10, self.top_speed)
            self.spoil_next = True  # the reply that matters most
            self.reply(b"\x33\0")
