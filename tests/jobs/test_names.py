"""The right name on each session, and variants of a session's results."""
import json
import os
import subprocess
import zlib

import pytest

from support import hrtf
from support.program import PROGRAM, run, run_json
from support.rigs import AROUND, measure, quick_rig
from support.sessions import results_of


def small(folder, name):
    return quick_rig(folder, AROUND[:3], subject={"name": name})


def name_in(folder):
    return hrtf.load(folder / "measured.sofa").attributes["ListenerShortName"]


def make_real(session):
    first, rest = (session / "journal").read_text().split("\n", 1)
    record = json.dumps({**json.loads(first[9:]), "simulated": False})
    (session / "journal").write_text(f"{zlib.crc32(record.encode()):08x} {record}\n{rest}")


def test_without_a_name_a_subject_takes_the_folders(tmp_path):
    config = small(tmp_path, "")
    assert measure(config, session="Zoë/")["subject"] == name_in(tmp_path / "Zoë") == "Zoë"
    (tmp_path / "Zoë").rename(tmp_path / "moved")
    assert measure(config, "--retake", 1, session="moved")["subject"] == "Zoë"
    run("init", "relay-arc", "-o", tmp_path / "new")
    assert "[subject]" not in (tmp_path / "new/rig.ini").read_text()


def test_only_a_real_namesake_is_warned_of(tmp_path):
    def warned(session, *words):
        return any("already" in text for text in measure(config, *words, session=session)["warnings"])

    config = small(tmp_path, "s001")
    assert not warned("a") and not warned("b")
    make_real(tmp_path / "a")
    assert warned("c") and not warned("d", "--subject", "s001")


@pytest.mark.sanitised
def test_an_operator_is_asked_before_any_device_is_opened(tmp_path):
    config = small(tmp_path, "s001")
    measure(config, session="a")
    make_real(tmp_path / "a")
    keyboard, terminal = os.openpty()
    with subprocess.Popen([PROGRAM, "measure", config, "-o", tmp_path / "b"], stdin=terminal,
                          stderr=subprocess.PIPE, text=True) as process:
        question = process.stderr.readline()
        os.write(keyboard, b"\x04")
        assert process.wait(60) == 1 and "the input ended" in process.stderr.read()
    os.close(keyboard)
    os.close(terminal)
    assert "The session a is of 's001' already" in question and not (tmp_path / "b").exists()


@pytest.mark.sanitised
def test_a_new_name_lasts(tmp_path):
    config, session = small(tmp_path, "s001"), tmp_path / "session"
    measure(config)
    journal = (session / "journal").read_bytes()
    run("process", session, "--subject", "Ann")
    assert run_json("process", session)["subject"] == name_in(session) == "Ann"
    assert (session / "journal").read_bytes() == journal
    assert measure(config, "--retake", 1)["subject"] == "Ann"
    assert measure(config, "--retake", 2, "--subject", "Ann")["subject"] == name_in(session) == "Ann"


@pytest.mark.sanitised
def test_a_variant_leaves_the_session_alone(tmp_path):
    config, session, variant = small(tmp_path, "Ann"), tmp_path / "session", tmp_path / "variant"
    measure(config)
    measure(config, "--subject", "Bob", session="bob")
    before = results_of(session)
    for rate in (96000, 44100):
        result = run_json("process", session, "-o", variant, "--rate", rate)
        assert hrtf.load(result["measured"]).rate == rate and result["report"] == str(variant / "report.html")
    for taken in (session, tmp_path / "bob"):
        assert "own files of the session" in run("process", session, "-o", taken, status=2).stderr
    assert "another subject" in run("process", tmp_path / "bob", "-o", variant, status=2).stderr
    assert results_of(session) == before and name_in(variant) == "Ann"
