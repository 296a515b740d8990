"""The engine advises options and commands as remedies (core/remedy.h), which each front end words."""
import re

import pytest

from support.program import ROOT, run, run_json
from support.rigs import AROUND, quick_rig

ENGINE = "core formats impulse rig acquire calibration process export report jobs".split()
LITERAL = r'"(?:[^"\\\n]|\\.)*"'
# The help of a config's options is the terminal's, though it stands beside their keys.
SOURCE = re.compile(
    rf"/\*.*?\*/|'(?:[^'\\]|\\.)'|\.option = {{[^}}]*}}|({LITERAL}(?:\s*{LITERAL})*)", re.DOTALL)
REMEDY = re.compile(r"\{\{(option|command|job|line) ([^ }]+).*?\}\}")


def messages():
    for path in (path for folder in ENGINE for path in (ROOT / folder).rglob("*.[ch]")):
        for literals in filter(None, SOURCE.findall(path.read_text())):
            yield str(path.relative_to(ROOT)), "".join(text[1:-1] for text in re.findall(LITERAL, literals))


@pytest.fixture(scope="module")
def commands():
    listed = run_json("help")["commands"]
    return {command["name"]: {option["name"] for option in command["options"]} for command in listed}


def test_no_message_of_the_engine_spells_a_flag_or_a_command(commands):
    config_keys = {"init", "prior", "grid"}
    spelt = rf"(?<![\w-])--[a-z%]|(give|with) -o\b|`hrtfrig|`({'|'.join(commands.keys() - config_keys)})[ `]"
    found = [(path, text) for path, text in messages() if re.search(spelt, REMEDY.sub("", text))]
    assert [(path, text) for path, text in found if path != "core/remedy.c"] == []


def test_each_remedy_names_an_option_or_a_command_that_exists(commands):
    options = {"%s", "verbose", "jobs"}.union(*commands.values())
    remedies = [(path, *remedy) for path, text in messages() for remedy in REMEDY.findall(text)]
    assert len(remedies) > 150
    assert [(path, name) for path, code, name in remedies
            if name not in (options if code == "option" else commands)] == []


def test_the_terminal_the_json_and_the_files_have_remedies_as_typed(tmp_path):
    config = quick_rig(tmp_path, AROUND[:4], simulation={"reference": "no"})
    done = run("measure", config, "-o", tmp_path / "s", "--simulate", "--resume")
    again = run("process", tmp_path / "s", "--without-damaged", "--json")
    assert "--resume finds no session" in done.stderr and "`hrtfrig calibrate reference" in done.stdout
    assert "--without-damaged has no effect" in again.stdout
    page = (tmp_path / "s/report.html").read_text()
    assert "`hrtfrig calibrate reference" in page
    assert not REMEDY.search(done.stdout + done.stderr + again.stdout + page)
