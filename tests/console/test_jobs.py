"""The jobs that only the console has, and how it runs a session."""
import json
import os
import time

import numpy as np
import pytest

from rig.stand_ins.lab import Lab, sphere
from rig.stand_ins.serial_device import wait_for
from support import hrtf
from support.console import NO_JACK, Console
from support.people import spiral
from support.program import run, run_json
from support.rigs import ARC, AROUND, calibrate, journal, quick_rig


@pytest.fixture
def console(tmp_path):
    with Console(tmp_path, "--simulate") as served:
        yield served


def configure(console, changes):
    return console.run("configure", "rig.ini", **changes)["error"]


def test_it_opens_the_browser_with_no_key_on_its_command_line(tmp_path):
    opener, opened = tmp_path / "xdg-open", tmp_path / "opened"
    opener.write_text(f"#!/bin/sh\necho \"$1\" > '{opened}'\n")
    opener.chmod(0o755)
    os.mkfifo(opened)
    environment = {**os.environ, **NO_JACK, "PATH": str(tmp_path)}
    with Console(tmp_path / "new/lab", environment=environment, browser=True) as console:
        page = tmp_path / opened.read_text().strip()
        assert f'content="0;url={console.address}"' in page.read_text() and page.stat().st_mode & 0o077 == 0
    assert (tmp_path / "new/lab").is_dir() and not page.exists()


@pytest.mark.sanitised
def test_a_change_leaves_every_other_line_of_the_config(console, tmp_path):
    console.run("init", "relay-arc")
    before = (tmp_path / "rig.ini").read_text()
    name = 'USB "Pro" ; #2'
    assert not configure(console, {"audio.left": "4", "audio.device": name, "microphones.calibrator": "",
                                   "tracker.driver": "osc", "tracker.port": "9000"})
    expected = (before.replace("left = 1 ", "left = 4 ").replace("\ncalibrator", "\n; calibrator")
                .replace("there is none\n", f"there is none\ndevice = '{name}'\n"))
    assert (tmp_path / "rig.ini").read_text() == expected + "\n[tracker]\ndriver = osc\nport = 9000\n"
    assert console.parts["overview"]["settings"]["audio"]["device"] == name
    assert not configure(console, {"tracker.driver": ""})
    assert (tmp_path / "rig.ini").read_text().endswith("[tracker]\n; driver = osc\n; port = 9000\n")


@pytest.mark.sanitised
def test_a_config_as_people_type_it_can_be_changed(console, tmp_path):
    (tmp_path / "t.csv").write_text("Speaker;Az;El;Distance (cm);Note\nfront;0;0;150;mine\n")
    (tmp_path / "rig.ini").write_bytes(b"\xef\xbb\xbf[Audio]\r\n  Device: \"A # B\" # mine\r\nRATE=48 kHz\r\n"
                                       b"left =  ; unknown\r\n[loudspeakers]\r\ntable=t.csv")
    rows = [["=1+1, \"a\"", "-30", "0", "1,5", "1", ""]]
    assert not configure(console, {"audio.device": "C", "audio.rate": "44100", "audio.left": "3",
                                   "loudspeakers": json.dumps(rows)})
    assert [" ".join(line.split()) for line in (tmp_path / "rig.ini").read_text().splitlines()] == [
        "[Audio]", "Device: C # mine", "RATE= 44100", "left = 3 ; unknown", "[loudspeakers]", "table=t.csv"]
    assert "\n=" not in (tmp_path / "t.csv").read_text() and "mine" in (tmp_path / "t.csv.before").read_text()
    row, = run_json("check", tmp_path / "rig.ini", "--simulate")["plan"]
    assert (row["loudspeaker"], row["azimuth_deg"], row["distance_m"]) == (rows[0][0], 330, 1.5)


@pytest.mark.sanitised
def test_a_wrong_change_is_named_and_changes_nothing(console, tmp_path):
    console.run("init", "relay-arc")
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    wrong = [({"audio.rate": "fast"}, "[audio] rate"), ({"audio.right": "1"}, "rig.ini:"),
             ({"audio.device": "a\n[safety]\nmax_spl = 120"}, "one line"),
             ({"loudspeakers": "[]"}, "at least one"), ({"loudspeakers": "[[1]]"}, "six cells"),
             ({"loudspeakers": json.dumps([["a", "0", "up", "", "1", "1"]])}, "relay-arc.csv, line 2")]
    for changes, words in wrong:
        error = configure(console, {"audio.left": "1", "sweep.level": "-30", **changes})
        assert words in error and "draft" not in error
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_a_reference_of_another_rig_is_named_beside_the_plan(console, tmp_path):
    calibrate("reference", quick_rig(tmp_path))
    configure(console, {"audio.rate": "44100"})
    overview = console.parts["overview"]
    assert "calibrate reference" in overview["reference_problem"] and not overview["check"]["reference_date"]
    assert overview["check"]["planned_directions"] == len(AROUND)


def seat(console, directions, reference=True, **simulation):
    config = quick_rig(console.folder, directions, simulation=simulation)
    if reference:
        calibrate("reference", config)
    ended = console.run("seat", "rig.ini", duration="5.5" if reference else "1")
    assert not ended["error"]
    return ended["result"]


@pytest.mark.sanitised
def test_seating_finds_a_centred_head_on_an_arc(console):
    found = seat(console, ARC, drift=100)
    assert found["advice"] == [] and found["level_dbfs"] <= -30 and abs(found["turn_deg"]) < 1
    assert abs(found["up_m"]) < 0.005 and found["left_m"] is None  # an arc in front cannot tell that
    assert np.abs(np.subtract(found["left_db"], found["right_db"])).max() < 1


@pytest.mark.parametrize("turn_deg", [10, -20])
def test_seating_finds_a_turned_head(console, turn_deg):
    found = seat(console, ARC, False, left_ear_azimuth=90 + turn_deg, right_ear_azimuth=270 + turn_deg)
    assert found["turn_deg"] == pytest.approx(turn_deg, rel=0.2) and found["up_m"] is None
    assert f"° to the {'right' if turn_deg > 0 else 'left'}." in found["advice"][0]


def test_seating_finds_a_head_off_centre(console, tmp_path):
    offset_m = np.array([0.04, -0.03, 0.05])
    head = hrtf.sphere([*AROUND, *spiral(40)])
    azimuth, elevation = np.radians(head.directions).T
    towards = np.array([np.cos(azimuth) * np.cos(elevation), np.sin(azimuth) * np.cos(elevation),
                        np.sin(elevation)])
    earlier_s = offset_m @ towards / 343
    shift = np.exp(2j * np.pi * np.fft.rfftfreq(head.ir.shape[-1], 1 / 48000) * earlier_s[:, None, None])
    head.ir[:] = np.fft.irfft(np.fft.rfft(head.ir) * shift)
    found = seat(console, AROUND, subject=hrtf.save(tmp_path / "head.sofa", head), drift=100)
    assert [found["front_m"], found["left_m"], found["up_m"]] == pytest.approx(offset_m, abs=0.01)
    assert [advice.split(" cm ")[1] for advice in found["advice"]] == ["back.", "to the left.", "down."]


@pytest.mark.parametrize("fault, words", [("silent-microphone", "The right microphone is"),
                                          ("silent-loudspeaker", "do not hear 's2'")])
def test_seating_names_what_is_silent(console, fault, words):
    found = seat(console, ARC, False, faults=fault)
    assert words in found["advice"][0] and "turn_deg" not in found


@pytest.mark.sanitised
def test_pause_stop_and_resume_lose_nothing(console, tmp_path):
    quick_rig(tmp_path, [*AROUND, *spiral(16)])
    console.start("measure", "rig.ini", output="s")
    first = console.wait(lambda job: job.get("question"))["question"]["id"]
    assert console.ask("start", '{"job": "devices"}')[0] == 409
    console.ask(f"answer/{first}", "")
    console.wait(lambda job: job.get("take"))
    console.ask("pause", "")
    assert console.wait(lambda job: job.get("question"))["question"]["pause"]
    assert console.ask(f"answer/{first}", "")[0] == 409
    console.ask("stop", "")
    made = len(console.takes)
    assert f"{made} of 24 directions are safe" in console.finish()["error"]
    assert console.parts["overview"]["sessions"][0]["unfinished"]
    assert console.run("measure", "rig.ini", output="s", resume="")["result"]["measured_directions"] == 24
    assert [take["event"] for take in console.takes].count("take") == 24 - made


def test_each_take_comes_with_its_responses(console, tmp_path):
    quick_rig(tmp_path, simulation={"faults": "burst@2"})
    console.run("measure", "rig.ini", output="s")
    assert [take["again"] for take in console.takes if take["fault"]] == [True]
    ears = next(take for take in console.takes if take["azimuth_deg"] == 90)["ears"]
    delay_s = (np.argmax(np.abs(ears["right"])) - np.argmax(np.abs(ears["left"]))) * ears["step_s"]
    assert delay_s == pytest.approx(0.0875 * (1 + np.pi / 2) / 343, abs=1e-4)  # Woodworth
    assert ears["left_db"][-1] > ears["right_db"][-1] + 6


def test_the_rig_stops_once_no_page_is_open(console, tmp_path):
    quick_rig(tmp_path)
    console.start("measure", "rig.ini", output="s")
    console.wait(lambda job: job.get("question"))
    time.sleep(7)
    assert "page was closed" in console.wait(lambda job: not job["running"], False)["stopped"]
    assert "resume" in console.finish()["error"]


def test_ending_the_console_leaves_a_session_that_the_terminal_can_finish(tmp_path):
    config = quick_rig(tmp_path, [*AROUND, *spiral(16)])
    with Console(tmp_path, "--simulate") as console:
        console.start("measure", "rig.ini", output="s")
        console.wait(lambda job: job.get("take"))
    assert not (tmp_path / "s/hrtf.sofa").exists() and journal(tmp_path / "s")
    run("measure", config, "-o", tmp_path / "s", "--simulate", "--resume")


def test_one_job_follows_another_on_real_devices(tmp_path):
    with Lab(tmp_path) as lab, Console(tmp_path, environment=lab.room.environment) as console:
        assert "room" in [device["name"] for device in console.run("devices")["result"]["audio"]]
        assert not console.run("calibrate", "reference", "rig.ini")["error"]
        lab.subject = sphere
        console.start("seat", "rig.ini")
        console.wait(lambda job: console.parts["meter"] or not job["running"])
        console.ask("stop", "")
        assert not console.finish()["error"] and "turn_deg" in console.parts["meter"]
        wait_for(lambda: not lab.board.closed and not lab.room.state["sounding"], "silence and open relays")
        assert console.run("measure", "rig.ini", output="s")["result"]["measured_directions"] == 6
        assert not lab.switched_in_sound
