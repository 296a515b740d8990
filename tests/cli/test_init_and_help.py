"""`init`, `help`, and the man page and completion that come from the command table."""
import re
import shutil
import subprocess

import pytest

from support.program import ROOT, run, run_json

KINDS = ["one-loudspeaker", "relay-arc", "multichannel-arc", "office", "sphere", "swivel-chair", "free-head"]
COMMANDS = sorted(path.stem for path in (ROOT / "cli/commands").glob("*.c")
                  if f"Command command_{path.stem}" in path.read_text())


@pytest.mark.sanitised
def test_init_lists_its_kinds(tmp_path):
    assert [kind["name"] for kind in run_json("init", cwd=tmp_path)["kinds"]] == KINDS
    assert "did you mean 'sphere'" in run("init", "shpere", status=2, cwd=tmp_path).stderr
    assert "needs a KIND" in run("init", "-o", "rig", status=2, cwd=tmp_path).stderr
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("kind", KINDS)
def test_init_writes_a_rig_that_works(kind, tmp_path):
    result = run_json("init", kind, "-o", tmp_path / "new/rig")
    assert (tmp_path / "new/rig/rig.ini").read_bytes() == (ROOT / f"configs/{kind}.ini").read_bytes()
    run("check", result["output"], "--simulate")


@pytest.mark.sanitised
@pytest.mark.parametrize("name", ["rig.ini", "sphere.csv"])
def test_init_overwrites_nothing(name, tmp_path):
    (tmp_path / name).write_text("mine")
    assert name in run("init", "sphere", "-o", tmp_path, status=2).stderr
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [(name, "mine")]


@pytest.mark.sanitised
def test_help_is_the_same_as_the_option():
    assert run("help").stdout == run("--help").stdout
    assert run("help", "init").stdout == run("init", "--help").stdout
    assert "did you mean 'init'" in run("help", "inti", status=2).stderr
    assert sorted(command["name"] for command in run_json("help")["commands"]) == COMMANDS


def test_the_man_page_has_every_option():
    page = subprocess.run(["groff", "-k", "-man", "-ww", "-Tutf8", "-P-cbou"], capture_output=True, text=True,
                          input=run("help", "--format", "man").stdout, check=True)
    assert page.stderr == ""
    for command in COMMANDS:
        assert f"hrtfrig {command} " in page.stdout
        assert all(option in page.stdout for option in re.findall(r"--[a-z-]+", run("help", command).stdout))


@pytest.mark.sanitised
@pytest.mark.parametrize("typed, offered", [
    ("ini", ["init"]), ("help ini", ["init"]), ("init --o", ["--output"]), ("init --q", ["--quiet"]),
    ("help --format z", ["zsh"]), ("init -o rig", []),
])
def test_bash_completes(typed, offered):
    script = run("help", "--format", "bash").stdout + f"""
        COMP_WORDS=(hrtfrig {typed}); COMP_CWORD={len(typed.split())}; _hrtfrig; echo "${{COMPREPLY[@]}}" """
    assert subprocess.check_output(["bash", "-c", script], text=True).split() == offered


@pytest.mark.sanitised
@pytest.mark.skipif(not shutil.which("zsh"), reason="zsh is not installed")
def test_zsh_is_given_a_commands_options():
    script = "_arguments() { print -l -- $@ }; words=(hrtfrig help --f); CURRENT=3; PREFIX=--f\n"
    lines = subprocess.check_output(["zsh", "-fc", script + run("help", "--format", "zsh").stdout], text=True)
    assert re.search(r"^--format=\[.*shell\]:value:\(man bash zsh\)$", lines, re.M)
