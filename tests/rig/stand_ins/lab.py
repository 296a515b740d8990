"""A whole lab for the shipped program: what sounds in its room follows the emulated board and table alone."""
import contextlib
import functools
import subprocess

import numpy as np
from scipy import signal

from rig.stand_ins.boards import Numato
from rig.stand_ins.room import RATE, TAPS, Room
from rig.stand_ins.tables import Grbl
from support import hrtf, program

UNEQUAL_EARS = ((100, -8), (268, 5))
ARRAY = [(0, 0), (60, 20), (90, 0), (150, -30), (220, 40), (290, -10)]
ARC = [(0, -30), (0, 10), (0, 50)]
DISTANCE_M = 1.5
SWEEP_S = 0.4
CENTRE = signal.unit_impulse(64, RATE // 1000)  # the subjects' time origin lies 1 ms in


@functools.cache
def sphere(direction):
    return hrtf.sphere([direction], ears=UNEQUAL_EARS).ir[0]


def kemar():
    head = hrtf.load(program.KEMAR)

    def responses(direction):
        padded = np.pad(head.ir[hrtf.closest([direction], head.directions)[0]], [(0, 0), (0, 588 - 512)])
        return signal.resample(padded, 640, axis=-1)  # 44.1 to 48 kHz
    return responses


def nobody(_):
    return np.array([CENTRE, CENTRE])


@functools.cache
def loudspeaker_response(number):
    """Each has its own gain, colour and small error of distance, and no bass."""
    random = np.random.default_rng(number)
    colour = np.append(1, 0.2 * random.standard_normal(12) * 0.7 ** np.arange(12))
    delay = round(DISTANCE_M / 343 * RATE) + random.integers(-2, 3)
    impulse = random.uniform(0.3, 0.4) * np.pad(colour, (delay, TAPS - delay - len(colour)))
    return signal.lfilter(*signal.butter(2, 90, "highpass", fs=RATE), impulse)


class Lab:
    """Loudspeaker n is behind relay n on output 1. The loopback runs from output 2 to input 3."""

    def __init__(self, folder, loudspeakers=ARRAY, loopback=True, turntable=False, reflection_s=0.009,
                 realtime=False, board=None, sweep_s=SWEEP_S, **sections):
        self.folder, self.loudspeakers, self.reflection_s = folder, loudspeakers, reflection_s
        self.config, self.session = folder / "rig.ini", folder / "session"
        self.room, self.board = Room(folder, realtime), board or Numato(8)
        self.table = Grbl(haste=1 if realtime else 20) if turntable else None
        self.subject = nobody
        self.switched_in_sound = False
        self.sections = {
            "audio": {"device": "room", "timeout": 30}, "loudspeakers": {"table": "table.csv"},
            "switch": {**self.board.keys, "port": self.board.port, "timeout": 5},
            "safety": {"start_level": 0}, "output": {"grid": "gauss:3", "method": "ear"}}
        if sweep_s:  # or else the default
            self.configure(sweep={"duration": sweep_s})
        if loopback:
            self.configure(audio={"loopback_output": 2, "loopback_input": 3})
            self.room.connect(1, {2: np.array([0.5])})
        if turntable:
            self.configure(turntable={**self.table.keys, "port": self.table.port, "speed": 45, "settle": 0})
        self.configure(**sections)
        rows = [f"L{n},{az},{el},{DISTANCE_M},1,{n}\n" for n, (az, el) in enumerate(loudspeakers, 1)]
        (folder / "table.csv").write_text("name,azimuth,elevation,distance,output,relay\n" + "".join(rows))

    def __enter__(self):
        with contextlib.ExitStack() as stack:
            for part in filter(None, (self.room, self.board, self.table)):
                stack.enter_context(part).on_change = self.rewire
            self._stack = stack.pop_all()
        return self

    def __exit__(self, *_):
        self._stack.close()

    def configure(self, **sections):
        for name, keys in sections.items():
            self.sections.setdefault(name, {}).update(keys)
        with open(self.config, "w") as file:
            for name, keys in self.sections.items():
                print(f"[{name}]", *(f"{key} = {value}" for key, value in keys.items()), sep="\n", file=file)

    def sounding_loudspeakers(self):
        return self.board.closed

    def rewire(self):
        self.switched_in_sound |= bool(self.room.state["sounding"])
        ears = np.zeros((2, TAPS))
        for number in self.sounding_loudspeakers():
            azimuth, elevation = self.loudspeakers[number - 1]
            seen = azimuth - (self.table.position if self.table else 0)
            for delay_s, gain, direction in (0, 1, (seen, elevation)), (self.reflection_s, 0.2, (seen, -40)):
                path = np.pad(gain * loudspeaker_response(number), (round(delay_s * RATE), 0))
                ears += signal.fftconvolve(self.subject(direction), [path], axes=1)[:, :TAPS]
        self.room.connect(0, {0: ears[0], 1: 0.9 * ears[1]})

    def run(self, *words, **options):
        return program.run(*words, env=self.room.environment, **options)

    def calibrate(self):
        self.subject = nobody
        self.run("calibrate", "reference", self.config)

    def measure(self, *words, subject=sphere, **options):
        self.subject = subject
        return self.run("measure", self.config, "-o", self.session, *words, **options)

    @contextlib.contextmanager
    def measuring(self):
        """Gives the running process, for a test that does something to it."""
        self.subject = sphere
        with subprocess.Popen([program.PROGRAM, "measure", self.config, "-o", self.session], text=True,
                              stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE,
                              env=self.room.environment) as process:
            try:
                yield process
            finally:
                process.kill()
