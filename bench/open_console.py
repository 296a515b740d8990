#!/usr/bin/python3
"""How soon the console's Stop silences the output, and whether an open console costs dropouts.

The shipped program measures in real time through PortAudio on a JACK dummy server, with its page open in
headless Chromium. It needs a build with the tests, and the right to real-time priority.
The exit status is 1 if a goal is missed.
"""
import importlib
import json
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))
stand_ins = importlib.import_module("rig.stand_ins.lab")
pages = importlib.import_module("console.page")
Browser = importlib.import_module("report.browser").Browser
Console = importlib.import_module("support.console").Console

MOST_STOP_S = 0.1
STOPS = 8
LOUDSPEAKERS = [(round(137.5 * i) % 360, -40 + 5 * i) for i in range(24)]
PRESS_ESCAPE = ("setTimeout(() => { window.pressedMs = Date.now();"
                " dispatchEvent(new KeyboardEvent('keydown', { key: 'Escape' })); }, arguments[0])")


def dropouts_in_terminal(lab: Any) -> int:
    lines = lab.measure("--json", status=(0, 3)).stdout.splitlines()[:-1]
    return sum(json.loads(line)["fault"] == "dropout" for line in lines)


def dropouts_in_console(console: Any, page: Any) -> int:
    page.start_measuring("watched")
    page.click("#answer button")
    while not page.shows("#result-step, #activity.failed"):
        time.sleep(2)  # the page is at work, and not its driver
    page.await_verdict()
    console.listen()
    return sum(take["fault"] == "dropout" for take in console.takes)


def stop_delay_s(lab: Any, console: Any, page: Any, number: int) -> float:
    """From the key to the last period in which the room heard any sound."""
    console.start("measure", "rig.ini", output=f"stopped-{number}")
    page.click("#answer button")
    start = int(lab.room.state["sounded"])
    page.wait(lambda: lab.room.state["sounded"] > start + stand_ins.RATE)
    page.browser.run(PRESS_ESCAPE, 300 + 7 * number)
    sounded, last_sound_s = 0, time.time()
    while time.time() < last_sound_s + 0.5:
        if lab.room.state["sounded"] != sounded:
            sounded, last_sound_s = int(lab.room.state["sounded"]), time.time()
        time.sleep(0.001)
    console.finish()
    return last_sound_s - float(page.browser.run("return pressedMs")) / 1000


def main() -> int:
    for azimuth, elevation in LOUDSPEAKERS:  # so that the emulated board never waits for the sphere
        stand_ins.sphere((azimuth, elevation))
        stand_ins.sphere((azimuth, -40))
    stand_ins.Room.scheduling = "--realtime"  # as on a rig
    browser = Browser()
    with browser.driver, tempfile.TemporaryDirectory() as folder, stand_ins.Lab(
            Path(folder), LOUDSPEAKERS, realtime=True, board=stand_ins.Numato(32), sweep_s=None,
            quality={"retakes": 10}) as lab, Console(folder, environment=lab.room.environment) as console:
        alone = dropouts_in_terminal(lab)
        page = pages.Page(pages.Chromium(browser), console.address)
        watched = dropouts_in_console(console, page)
        lab.configure(sweep={"duration": 10})  # so that each stop falls into one
        delays_s = sorted(stop_delay_s(lab, console, page, number) for number in range(STOPS))
    print(f"Dropouts in {len(LOUDSPEAKERS)} directions: {alone} in the terminal, {watched} in the console.")
    print(f"From Escape to silence, in ms: {' '.join(f'{1000 * delay_s:.0f}' for delay_s in delays_s)}.")
    met = watched <= alone and delays_s[0] > 0 and delays_s[-1] < MOST_STOP_S
    print(f"The goals of no more dropouts and {1000 * MOST_STOP_S:.0f} ms are {'met' if met else 'MISSED'}.")
    return int(not met)


if __name__ == "__main__":
    sys.exit(main())
