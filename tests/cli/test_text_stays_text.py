"""A name from outside never becomes a line, a command or a formula in what the program writes."""
import csv
import json
import os
import re
import subprocess

import pytest

from support import grids, hrtf
from support.program import PROGRAM, run

NAMES = ["a\nb = c", "it's $(touch x) `y` \"z\" \\", "-é\r\033[2J\x7f\x85\u2028\u202e\t"]


@pytest.fixture(scope="module")
def head(tmp_path_factory):
    made = hrtf.sphere(grids.spiral(20), taps=96)
    made.attributes = {"Title": "=1+1", "License": "free\nwarning: forged"}
    return hrtf.save(tmp_path_factory.mktemp("text") / "head.sofa", made)


@pytest.mark.parametrize("name", NAMES)
def test_a_pipewire_config_keeps_its_lines_and_names_the_file(head, tmp_path, name):
    plain, odd = (run("export", head, "--for", "pipewire", "-o", tmp_path / n).stdout for n in ("p", name))
    assert [line[:1] for line in odd.splitlines()] == [line[:1] for line in plain.splitlines()]
    assert {json.loads(text) for text in re.findall(r'filename = (".*") }', odd)} == {str(tmp_path / name)}


def test_a_path_that_no_config_can_hold_is_named(head, tmp_path):
    done = run("export", head, "--for", "pipewire", "-o", tmp_path / os.fsdecode(b"\xff.sofa"))
    assert "no UTF-8" in done.stderr and 'filename = "FILE"' in done.stdout


@pytest.mark.parametrize("name", NAMES)
def test_a_printed_command_gives_the_shell_the_same_path(tmp_path, name):
    command = run("init", "sphere", f"--output={name}", cwd=tmp_path).stdout.splitlines()[-1]
    words = subprocess.run(["bash", "-c", 'hrtfrig() { printf "%s\\0" "$@"; }\n' + command], cwd=tmp_path,
                           capture_output=True, check=True).stdout.decode().split("\0")
    assert words[0] == "check" and words[2:] == ["--simulate", ""] and not words[1].startswith("-")
    assert tmp_path / words[1] == tmp_path / name / "rig.ini" and os.listdir(tmp_path) == [name]


def test_a_file_name_that_is_no_utf8_is_spelt_out(head, tmp_path):
    odd = tmp_path / os.fsdecode(b"K\xf6ln.sofa")
    done = run("rotate", head, "--yaw", "10", "-o", odd, "--json")
    assert odd.exists() and str(tmp_path / "K%F6ln.sofa") in json.loads(done.stdout).values()


def test_a_subject_that_is_no_utf8_is_refused(tmp_path):
    done = run("measure", "rig.ini", "-o", tmp_path / "s", "--subject", os.fsdecode(b"\xa3ucja"), status=2)
    assert "--subject is no UTF-8" in done.stderr


def test_a_message_is_one_line(tmp_path):
    done = subprocess.run([PROGRAM, "info", tmp_path / "a\nwarning: b"], capture_output=True, text=True)
    assert len(done.stderr.splitlines()) == 1 and "a warning: b" in done.stderr


def test_attributes_start_no_line_and_no_formula(head, tmp_path):
    assert re.search(r"^ +warning: forged$", run("info", head, "--verbose").stdout, re.MULTILINE)
    assert "\nwarning" not in run("prior", head, "-o", tmp_path / "p").stdout
    run("export", head, "--for", "wav", "-o", tmp_path / "w")
    cells = dict(csv.reader((tmp_path / "w/attributes.csv").read_text().splitlines()))
    assert cells["Title"] == "'=1+1" and cells["License"] == "free warning: forged"


def test_a_name_adds_no_line_to_the_history(head, tmp_path):
    run("select", head, "--grid", grids.save(tmp_path / "a\nb.csv", grids.spiral(5)), "-o", tmp_path / "o")
    assert hrtf.load(tmp_path / "o").attributes["History"].endswith("nearest to a b.csv")
