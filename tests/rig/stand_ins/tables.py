"""Turntable controllers. `position` is where the motor really is, in the controller's units."""
import math
import re
import time

from rig.stand_ins.serial_device import SerialDevice


class Motor(SerialDevice):
    def __init__(self, manner="clean", haste=1):
        super().__init__(manner)
        self.haste = haste  # how many times faster than it was told
        self.position = self.target = self.speed = 0.0
        self.held = False
        self.on_change = lambda: None
        self._then = time.monotonic()

    def go(self, target, speed):
        self.target, self.speed, self._then = target, speed, time.monotonic()

    @property
    def moving(self):
        return self.position != self.target and not self.held

    def arrive(self):
        pass

    def tick(self):
        now = time.monotonic()
        reach, self._then = self.haste * self.speed * (now - self._then), now
        if self.moving:
            left = self.target - self.position
            self.position = self.target if abs(left) <= reach else self.position + math.copysign(reach, left)
            if not self.moving:
                self.on_change()
                self.arrive()


class Grbl(Motor):
    """GRBL 1.1 after its "Grbl Interface Basics" and its protocol.c and limits.c, with one axis driven."""
    baud = 115200
    keys = {"driver": "grbl", "startup": 0.05}
    BANNER = b"\r\nGrbl 1.1h ['$' for help]\r\n"

    def __init__(self, manner="clean", haste=1, axis="X", reports="MPos", home=None):
        super().__init__(manner, haste)
        self.axis, self.reports = axis, reports
        self.home, self.seeks, self.seek_speed = home, 1, 100  # where homing ends, its way, and how fast
        self.locked = home is not None
        self.dwelling = self.homing = self.critical = False
        self.alarm_at = None  # a limit switch
        self.machine_zero = self.work_zero = self.feed = 0.0
        self.relative = True  # as a stored startup line may leave it
        self.max_rates = [1e6] * 3  # $110 to $112, in mm a minute; from the factory they are 500
        self.asked, self.targets = [], []
        self.planner = []  # the moves behind the present one, which follow it without a stop

    def echo(self, data):
        """Its echo is a line of its own."""

    def go(self, target, speed):
        self.targets.append(target)
        if self.position != self.target:
            self.planner.append((target, speed))
        else:
            super().go(target, speed)

    def arrive(self):
        while self.planner and not self.moving:
            super().go(*self.planner.pop(0))

    def restart(self, banner=True):
        """A loss of power: it counts from where it stands."""
        self.machine_zero = self.work_zero = self.target = self.position
        self.locked, self.critical, self.unread = self.home is not None, False, b""
        self.planner = []
        self.write(self.BANNER if banner else b"")

    def report(self):
        self.asked.append(time.monotonic())
        state = "Alarm" if self.locked else "Hold:0" if self.held else "Run" if self.moving else "Idle"
        own = self.position - (self.machine_zero if self.reports == "MPos" else self.work_zero)
        place = ",".join(f"{own if axis == self.axis else 0:.3f}" for axis in "XYZ")
        self.reply(f"<{state}|{self.reports}:{place}|FS:{self.feed:.0f},0>\r\n".encode())

    def reset(self):
        if self.moving:
            self.locked = True
            self.write(b"ALARM:6\r\n" if self.homing else b"ALARM:3\r\n")
        self.target, self.work_zero, self.planner = self.position, self.machine_zero, []
        self.held = self.dwelling = self.homing = self.critical = False
        self.unread = b""
        self.write(self.BANNER + self.locked * b"[MSG:'$H'|'$X' to unlock]\r\n")

    def act_at_once(self, letter):
        if letter == b"\x18":
            self.reset()
        elif self.homing or self.critical:
            pass  # neither loop looks at anything but the reset
        elif letter == b"?":
            self.report()
        else:
            self.held = letter == b"!" and not self.locked

    def execute_system(self, block):
        if block == "$X":
            self.locked = False
            self.write(b"[MSG:Caution: Unlocked]\r\n")
        elif block == "$$":
            if self.moving or self.held:
                return 8
            mask = (self.seeks < 0) << "XYZ".index(self.axis)
            self.write(b"$22=%d\r\n$23=%d\r\n$24=25.000\r\n" % (self.home is not None, mask))
            self.write(b"$110=%.3f\r\n$111=%.3f\r\n$112=%.3f\r\n" % tuple(self.max_rates))
        elif block != "$H":
            return 3
        elif self.home is None:
            return 5
        else:  # the switch comes round again after a whole turn
            self.homing = True
            way = self.seeks * (self.seeks * (self.home - self.position) % 360)
            self.go(round(self.position + way, 6), self.seek_speed)
        return 0

    def execute(self, block):
        """Returns the error's number, or 0."""
        if block.startswith("$"):
            return self.execute_system(block)
        if self.locked:
            return 9
        words = re.findall(r"([A-Z])(-?[\d.]+)", block)
        codes = {float(value) for letter, value in words if letter == "G"}
        values = {letter: float(value) for letter, value in words}
        if "".join(map("".join, words)) != block:
            return 1
        if codes - {1, 4, 21, 90, 91, 92, 94} or set(values) - set("GXYZFP"):
            return 20
        self.relative = 91 in codes or self.relative and 90 not in codes
        self.feed = values.get("F", self.feed)
        self.dwelling = 4 in codes
        if 92 in codes and self.axis in values:
            self.work_zero = self.position - values[self.axis]
        elif self.axis in values:
            if not self.feed:
                return 22
            rate = min(self.feed, self.max_rates["XYZ".index(self.axis)])  # as planner.c does, without a word
            self.go(values[self.axis] + (self.target if self.relative else self.work_zero), rate / 60)
        return 0

    @property
    def answer_is_due(self):
        return self.dwelling or self.homing

    def consume(self):
        if found := re.search(rb"[?!~\x18]", self.unread):
            self.unread = self.unread[:found.start()] + self.unread[found.end():]
            self.act_at_once(found[0])
            return True
        if self.answer_is_due or self.critical or (line := self.take_line(b"\n")) is None:
            return False
        block = re.sub(r" |\(.*?\)|;.*", "", line).upper()
        if self.manner == "echoed":
            self.write(f"[echo:{block}]\r\n".encode())
        error = self.execute(block)
        if not self.answer_is_due:
            self.reply(b"error:%d\r\n" % error if error else b"ok\r\n")
        return True

    def tick(self):
        super().tick()
        if self.alarm_at is not None and abs(self.position) >= self.alarm_at and not self.homing:
            self.target, self.alarm_at, self.dwelling = self.position, None, False
            self.locked = self.critical = True
            self.write(b"ALARM:1\r\n[MSG:Reset to continue]\r\n")
        if self.answer_is_due and self.position == self.target:
            if self.homing:
                self.machine_zero, self.locked = self.position + 1, False  # it pulls off the switch
            self.dwelling = self.homing = False
            self.reply(b"ok\r\n")
            while self.unread and self.consume():
                pass


class Sketch(Motor):
    """A home-made controller that moves by whole steps, and answers when it is asked."""
    keys = {"driver": "template", "startup": 0, "move": r"STEP {steps} {speed}\n", "stop": r"HALT\n",
            "query": r"STATE\n", "arrived": "READY", "fault": "JAM"}
    jammed = False

    def consume(self):
        if (line := self.take_line(b"\n")) is None:
            return False
        match line.split():
            case ["STEP", steps, speed]:
                self.go(self.position + int(steps), float(speed))
            case ["HOME"]:
                self.go(0, 500)
            case ["HALT"]:
                self.target = self.position
            case ["STATE"]:
                self.reply(b"JAM\r\n" if self.jammed else b"NOTREADY\r\n" if self.moving else b"READY\r\n")
        return True


class TalkingSketch(Sketch):
    """The same, but it speaks only once, on arrival."""
    keys = {key: value for key, value in Sketch.keys.items() if key != "query"}

    def arrive(self):
        self.reply(b"READY\r\n")
