"""A session survives being killed, damaged, or measured twice at once."""
import fcntl
import hashlib
import os
import random
import shutil
import signal
import subprocess
import time

import numpy as np
import pytest

from support import accuracy, hrtf, shared
from support.program import PROGRAM, run, run_json
from support.rigs import (
    ARC,
    NO_LOOPBACK,
    SHORT,
    TURNTABLE,
    UNEQUAL_EARS,
    UNEQUAL_SPHERE,
    journal,
    measure,
    write_rig,
)

KILLS = int(os.environ.get("HRTFRIG_KILLS", 6))  # for each of two rigs


def start(config, folder, *words, **options):
    return subprocess.Popen(
        [PROGRAM, "measure", config, "-o", folder, "--simulate", *words],
        text=True,
        **{"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE, **options},
    )


def directions_taken(result):
    return [event["direction"] for event in result["events"] if event["event"] == "take"]


def takes_of(folder):
    return {
        path.name: hashlib.sha256(path.read_bytes()).digest()
        for path in (folder / "takes").glob("[0-9]*.wav")
    }


def keep_records(folder, takes):
    """Cuts the journal where a crash after that many takes would have left it."""
    lines = (folder / "journal").read_text().splitlines(keepends=True)
    ends = [i for i, line in enumerate(lines) if '"type":"take"' in line]
    (folder / "journal").write_text("".join(lines[: ends[takes]]))


@pytest.mark.parametrize("audio", [{}, NO_LOOPBACK], ids=["loopback", "no loopback"])
def test_sigkill_at_random_moments(tmp_path, audio):
    config = write_rig(
        tmp_path,
        ARC[:3],
        audio=audio,
        turntable=TURNTABLE,
        plan={"grid": "all:90"},
        sweep=SHORT,
        tracker={"driver": "osc", "port": 9000},
        simulation={"faults": "burst@2, dropout@7"},
    )
    began = time.monotonic()
    measure(config, session="whole")
    duration, whole = time.monotonic() - began, hrtf.load(tmp_path / "whole/measured.sofa")
    chance, folder = random.Random(len(audio)), tmp_path / "broken"
    for _ in range(KILLS):
        shutil.rmtree(folder, ignore_errors=True)
        process = start(config, folder, "--json")
        time.sleep(chance.uniform(0, duration))
        process.kill()
        announced = process.communicate()[0].count('"event": "take"')
        before = takes_of(folder)
        assert len(before) >= announced
        result = measure(config, "--resume", session="broken")
        assert before.items() <= takes_of(folder).items()
        assert len([event for event in result["events"] if event["event"] == "take"]) <= 14 - announced
        assert np.array_equal(hrtf.load(folder / "measured.sofa").ir, whole.ir)


@pytest.mark.parametrize("takes", [0, 1, 5])
def test_resume_without_a_loopback_finds_the_shift(tmp_path, takes):
    config = write_rig(tmp_path, audio=NO_LOOPBACK, sweep=SHORT, simulation=UNEQUAL_SPHERE)
    measure(config)
    keep_records(tmp_path / "session", takes)
    events = measure(config, "--resume")["events"]
    assert [event["direction"] for event in events if event["event"] == "take"] == list(range(takes + 1, 9))
    origins = {
        record["origin_frame"] for record in journal(tmp_path / "session") if record.get("type") == "take"
    }
    assert len(origins) > bool(takes)  # the latency did change
    errors = accuracy.against_sphere(tmp_path / "session/measured.sofa", **UNEQUAL_EARS)
    assert errors.max() < accuracy.CLEAN_DB


@pytest.fixture
def finished(tmp_path, tmp_path_factory):
    made = shared.made_once(tmp_path_factory, "finished", lambda lab: measure(write_rig(lab, sweep=SHORT)))
    shared.copy(made, tmp_path)
    return tmp_path / "rig.ini", tmp_path / "session"


def test_resume_with_nothing_left(finished):
    assert measure(finished[0], "--resume")["events"] == []


@pytest.mark.sanitised
def test_a_session_is_never_overwritten(finished):
    config, folder = finished
    before = takes_of(folder)
    assert "never overwritten" in measure(config, status=2)["error"]
    assert "not empty" in measure(config, session=".", status=2)["error"]
    (folder / "journal").unlink()
    assert "not empty" in measure(config, "--resume", status=2)["error"]
    assert takes_of(folder) == before


@pytest.mark.sanitised
def test_retake_keeps_the_old_takes(finished):
    config, folder = finished
    before = takes_of(folder)
    assert directions_taken(measure(config, "--retake", "2,5-6")) == [2, 5, 6]
    assert before.items() < takes_of(folder).items() and len(takes_of(folder)) == 14
    assert "from 1 to 8" in measure(config, "--retake", "9", status=2)["error"]


def test_retake_failed(tmp_path):
    measure(write_rig(tmp_path, sweep=SHORT, simulation={"faults": "noise@4+"}), status=3)
    result = measure(write_rig(tmp_path, sweep=SHORT), "--retake", "failed")
    assert directions_taken(result) == [4] and result["failed"] == []


@pytest.mark.parametrize(
    "sections, words",
    [
        ({"audio": {"rate": 44100}}, "sample rate"),
        ({"audio": {"left": 2, "right": 1}}, "microphones"),
        ({"subject": {"name": "other"}}, "subject"),
        ({"plan": {"grid": "ring:90"}}, "[plan]"),
        ({"sweep": {"duration": 2}}, "duration"),
        ({"audio": NO_LOOPBACK}, "loopback"),
    ],
)
def test_resume_refuses_another_config(finished, sections, words):
    config = write_rig(finished[0].parent, **{"sweep": SHORT, **sections})
    error = measure(config, "--resume", status=2)["error"]
    assert "no longer fits" in error and words in error


def test_a_moved_turntable_is_noticed(tmp_path):
    config = write_rig(tmp_path, ARC[1:2], turntable=TURNTABLE, plan={"grid": "all:45"}, sweep=SHORT)
    measure(config)
    keep_records(tmp_path / "session", 3)
    config.write_text(config.read_text() + "[simulation]\nfaults = reversed-turntable, drifted-head\n")
    assert "--turntable-at" in measure(config, "--resume", status=1)["error"]


def test_the_folder_is_locked(finished):
    config, folder = finished
    descriptor = os.open(folder, os.O_RDONLY)
    fcntl.flock(descriptor, fcntl.LOCK_EX)
    assert "in use" in measure(config, "--resume", status=1)["error"]
    assert "in use" in run("process", folder, status=1).stderr
    os.close(descriptor)


@pytest.mark.sanitised
def test_process_says_what_is_missing(finished):
    keep_records(finished[1], 5)
    result = run_json("process", finished[1])
    assert [entry["direction"] for entry in result["missing"]] == [6, 7, 8]
    assert len(hrtf.load(finished[1] / "measured.sofa").ir) == 5
    assert "--resume" in run("process", finished[1]).stdout
    assert any("4 takes were tested for a stuck relay" in warning for warning in result["warnings"])


@pytest.mark.sanitised
def test_a_torn_line_and_a_damaged_one(finished):
    config, folder = finished
    text = (folder / "journal").read_text()
    (folder / "journal").write_text(text.replace('"take":3,', '"take":4,')[:-20])
    result = measure(config, "--resume")
    assert directions_taken(result) == [3]
    assert any("lost 1 of its records" in warning for warning in result["warnings"])
    assert run_json("process", folder)["measured_directions"] == 8


@pytest.mark.sanitised
def test_a_changed_recording_is_left_out(finished):
    path = finished[1] / "takes/00002.wav"
    data = bytearray(path.read_bytes())
    data[len(data) // 8 * 4] ^= 1
    path.write_bytes(data)
    result = run_json("process", finished[1], status=3)
    assert [(entry["direction"], entry["fault"]) for entry in result["failed"]] == [(2, "damaged")]


def long_run(folder):
    config = write_rig(folder, ARC, turntable=TURNTABLE, plan={"grid": "all:2"}, sweep=SHORT)
    process = start(config, folder / "session")
    while "Take 2," not in (line := process.stderr.readline()):
        assert line
    return process


@pytest.mark.sanitised
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGHUP])
def test_a_signal_stops_in_good_order(tmp_path, number):
    process = long_run(tmp_path)
    process.send_signal(number)
    assert "--resume" in process.communicate(timeout=120)[1] and process.returncode == 1


def test_pause_and_go_on(tmp_path):
    process = long_run(tmp_path)
    process.send_signal(signal.SIGUSR1)
    while "Paused" not in (line := process.stderr.readline()):
        assert line
    paused = takes_of(tmp_path / "session")
    time.sleep(0.3)
    assert takes_of(tmp_path / "session") == paused
    process.send_signal(signal.SIGUSR1)
    assert f"Take {len(paused) + 1}," in process.stderr.readline()
    process.terminate()
    process.communicate(timeout=120)


def test_a_changed_gain_stops_a_resumed_session(finished):
    keep_records(finished[1], 5)
    config = write_rig(finished[0].parent, sweep=SHORT, simulation={"microphone_spread": 4})
    assert "dB in one ear" in measure(config, "--resume", status=1)["error"]
    result = measure(config, "--resume", "--unchecked", status=3)  # the gains now differ between directions
    assert any("--unchecked" in warning for warning in result["warnings"])
    assert "Unverified" in hrtf.load(finished[1] / "hrtf.sofa").attributes["Comment"]


def test_retaking_all_needs_no_likeness(finished):
    config = write_rig(finished[0].parent, sweep=SHORT, simulation={"subject": "kemar"})
    events = measure(config, "--retake", "all")["events"]
    assert [event["event"] for event in events] == ["take"] * 8 + ["anchor"]


def test_swapped_ears_do_not_survive_an_interruption(tmp_path):
    directions = [(15, 0), (345, 0), (90, 0), (270, 0), (60, 30)]
    measure(
        write_rig(tmp_path, directions, sweep=SHORT, simulation={**UNEQUAL_SPHERE, "faults": "swapped-ears"}),
        status=3,
    )
    keep_records(tmp_path / "session", 8)
    measure(write_rig(tmp_path, directions, sweep=SHORT, simulation=UNEQUAL_SPHERE), "--retake", "failed")
    errors = accuracy.against_sphere(tmp_path / "session/measured.sofa", **UNEQUAL_EARS)
    assert len(errors) == 5 and errors.max() < accuracy.CLEAN_DB
