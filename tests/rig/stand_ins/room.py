"""A private JACK server without a sound card, and the room (room.c) that plays on it."""
import contextlib
import fcntl
import os
import signal
import subprocess
import tempfile
from pathlib import Path

import numpy as np

from rig.stand_ins.serial_device import serial_environment, wait_for
from support.program import BUILD

RATE, PERIOD = 48000, 1024
OUTPUTS, INPUTS, TAPS = 4, 3, 2048
SHARED = np.dtype([("delay", "i4"), ("sounded", "i4"), ("sounding", "i4"), ("hold_at", "i4"),
                   ("dropout_at", "i4"), ("wants_clock", "i4"), ("freewheeling", "i4"),
                   ("peak", "f4"), ("last", "f4"), ("lengths", "i4", (OUTPUTS, INPUTS)),
                   ("filters", "f4", (OUTPUTS, INPUTS, TAPS))])


@contextlib.contextmanager
def server_name():
    """One server at a time: JACK names a client's socket without its server, so two rooms would collide.
    The name stays the same, since only that frees a dead server's place among the eight that JACK allows."""
    name = f"hrtfrig-test-{os.getuid()}"
    with open(Path(tempfile.gettempdir()) / f"{name}.lock", "w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        yield name


class Room:
    """`state` is shared with room.c. Unless `realtime`, the server freewheels, and never drops out."""

    scheduling = "--no-realtime"  # JACK's own default needs a privilege that a test may lack

    def __init__(self, folder, realtime=False):
        self.file, self.realtime = folder / "room.bin", realtime
        self.state = np.memmap(self.file, SHARED, "w+", shape=(1,))[0]
        self.state["delay"] = 137

    def __enter__(self):
        with contextlib.ExitStack() as stack:
            self.name = stack.enter_context(server_name())
            self.jack = {"JACK_DEFAULT_SERVER": self.name, "JACK_NO_START_SERVER": "1",
                         "JACK_NO_AUDIO_RESERVATION": "1"}
            self.environment = {**serial_environment(), **self.jack}
            ready = self._start_server_and_room()
            stack.callback(self._stop)
            assert ready, "jackd did not start"
            self._stack = stack.pop_all()
        return self

    def __exit__(self, *_):
        self._stack.close()

    def _start(self, *words, **options):
        """It ends with a test run that is killed, or its name would be in the way of every later one."""
        return subprocess.Popen(["setpriv", "--pdeathsig", "KILL", *words], env={**os.environ, **self.jack},
                                stderr=subprocess.DEVNULL, **options)

    def _start_server_and_room(self):
        self.server = self._start("jackd", "-n", self.name, self.scheduling, "-S", "-p", "64", "-t", "2000",
                                  "-d", "dummy", "-r", str(RATE), "-p", str(PERIOD),
                                  stdout=subprocess.DEVNULL)
        self.client = self._start(BUILD / "tests/rig/room", self.file, *["realtime"] * self.realtime,
                                  stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        return self.client.stdout.readline()

    def _stop(self):
        self.release()
        if self.server.poll() is not None:  # a new one clears what the dead one left in shared memory
            self.client.kill()
            self.client.communicate()
            self._start_server_and_room()
        self.server.send_signal(signal.SIGCONT)
        for process, ask_to_end in (self.client, lambda: None), (self.server, self.server.terminate):
            ask_to_end()
            try:
                process.communicate(timeout=20)
            except subprocess.TimeoutExpired:
                process.kill()
                process.communicate()

    def connect(self, output, responses):
        """Gives an output its response at each input, all counted from 0. It must be silent meanwhile."""
        for number, response in responses.items():
            self.state["filters"][output, number, :len(response)] = response
            self.state["lengths"][output, number] = len(np.trim_zeros(response, "b"))

    def hold_after(self, frames):
        """Stops time once that much more sound has been played."""
        self.state["hold_at"] = self.state["sounded"] + frames

    def drop_out_after(self, frames):
        """Call it before the program starts. On its way back to the clock, JACK restores the connections
        from when it left it, so it must leave it anew once the program is connected."""
        self.state["wants_clock"] = 1
        wait_for(lambda: not self.state["freewheeling"], "the clock")
        self.state["dropout_at"] = self.state["sounded"] + frames

    def wait_until_held(self, still_running):
        wait_for(lambda: self.state["sounded"] >= self.state["hold_at"] or not still_running(), "sound", 300)

    def release(self):
        self.state["hold_at"] = 0
