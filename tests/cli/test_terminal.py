"""What `measure` shows on a terminal and in a pipe, and how wrong usage is answered."""
import json
import os
import pty
import subprocess

import pytest

from support.program import PROGRAM, run
from support.rigs import AROUND, write_rig

pytestmark = pytest.mark.sanitised


def on_a_terminal(config, *words, **environment):
    ours, theirs = pty.openpty()
    process = subprocess.Popen(
        [PROGRAM, "measure", config, "-o", config.parent / "s", "--simulate", *words],
        stdin=theirs,
        stdout=theirs,
        stderr=theirs,
        env={**os.environ, "TERM": "xterm", "NO_COLOR": "", **environment},
    )
    os.close(theirs)
    shown = b""
    try:
        while chunk := os.read(ours, 4096):
            shown += chunk
    except OSError:  # the other end has closed
        pass
    os.close(ours)
    assert process.wait(timeout=120) == 0
    return shown.decode()


@pytest.fixture
def config(tmp_path):
    return write_rig(tmp_path, AROUND[:4], sweep={"duration": 0.3}, simulation={"faults": "noise@2"})


def test_the_display_is_redrawn_in_place(config):
    shown = on_a_terminal(config)
    assert "4 of 4, 1 retake," in shown and "SNR" in shown and "left" in shown
    assert shown.count("\033[3A") >= 4 and "\033[1;3" in shown


def test_no_color_and_quiet(config):
    shown = on_a_terminal(config, "--quiet", NO_COLOR="1")
    assert "\033" not in shown and "Take" not in shown and "hrtf.sofa" in shown


def test_a_pipe_gets_plain_lines(config):
    done = run("measure", config, "-o", config.parent / "s", "--simulate")
    assert sum("] Take " in line for line in done.stderr.splitlines()) == 5 + 1
    assert "Take" not in done.stdout and not {"\033", "\r"} & set(done.stdout + done.stderr)


def test_control_characters_never_reach_the_terminal(tmp_path):
    config = write_rig(tmp_path, AROUND[:3], sweep={"duration": 0.3})
    done = run("measure", config, "-o", tmp_path / "a\033[2J\a\x9b\u202eb", "--simulate")
    assert "a?[2J???b/hrtf.sofa" in done.stdout


@pytest.mark.parametrize(
    "words, message",
    [
        (["mesure"], "did you mean 'measure'"),
        (["measure", "a.ini"], "--output SESSION"),
        (["measure"], "needs CONFIG"),
        (["measure", "a.ini", "-o", "s", "--simulat"], "did you mean --simulate"),
        (["measure", "a.ini", "-o"], "needs a value"),
        (["process", "a", "b"], "does not expect 'b'"),
        (["process", "."], "no session"),
        (["grid", "gauss:2", "--jobs", "0"], "--jobs"),
        (["calibrate", "room", "a.ini"], "reference, level or headphones"),
    ],
)
def test_wrong_usage(words, message, tmp_path):
    done = run(*words, "--json", status=2, cwd=tmp_path)
    assert message in done.stderr and message in json.loads(done.stdout)["error"]


def test_version():
    assert run("--version").stdout.startswith("hrtfrig 1.")
