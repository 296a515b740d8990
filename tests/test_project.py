"""The project as a whole: its layers, and its manual."""
import os
import re
import shutil
import subprocess

import numpy as np
import pytest
from scipy.io import wavfile

from support import hrtf, shared
from support.imports import AROUND, head, write_takes
from support.recordings import save
from support.program import BUILD, KEMAR, ROOT, run

BELOW = ["core", "formats"]
MAY_INCLUDE = {
    "core": [],
    "formats": ["core"],
    "impulse": ["core"],
    "rig": BELOW,
    "acquire": [*BELOW, "impulse", "rig"],
    "calibration": [*BELOW, "impulse", "rig", "acquire"],
    "calibration/apply": [*BELOW, "impulse", "calibration"],
    "process": BELOW,
    "export": [*BELOW, "process"],
    "report": [*BELOW, "process"],
    "console": ["core", "jobs"],
    "jobs": [*BELOW, "impulse", "rig", "acquire", "calibration", "process", "export", "report"],
}
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").glob("*.md"))]


@pytest.mark.parametrize("folder", MAY_INCLUDE)
def test_includes_keep_to_the_layers(folder):
    for path in (ROOT / folder).rglob("*.[ch]"):
        text = path.read_text()
        assert set(re.findall(r'#include "(\w+)/', text)) <= {folder, *MAY_INCLUDE[folder]}, path
        assert not re.search(r"\b(printf|puts|exit)\(", text), path


def includes_of(paths):
    return {name for path in paths for name in re.findall(r'#include "(.*)"', path.read_text())}


@pytest.mark.parametrize("front_end", ["cli", "console"])
def test_a_front_end_reaches_the_engine_only_through_the_jobs(front_end):
    reached = includes_of((ROOT / front_end).rglob("*.[ch]"))
    if front_end == "cli":
        reached -= {"console/console.h"}  # which it starts
    of_jobs = {name for name in reached if name.startswith("jobs/")}
    assert of_jobs <= {"jobs/jobs.h", "jobs/host.h", "jobs/request.h", "jobs/duration.h"}
    types = includes_of(ROOT / name for name in of_jobs)
    assert {name.split("/")[0] for name in reached - types} <= {front_end, "jobs", "core"}
    folders = {name.split("/")[0] for name in reached | types}
    assert not folders & {"rig", "acquire", "impulse", "calibration"}


def commands_of(page):
    """The sh blocks, without the calls of make that have led here."""
    blocks = re.findall(r"```sh\n(.*?)```", page.read_text(), re.DOTALL)
    return "\n".join(line for line in "".join(blocks).splitlines() if not line.startswith("make "))


def furnish(folder, demo):
    shutil.copytree(ROOT / "configs", folder / "configs")
    shutil.copy(KEMAR, folder / "kemar.sofa")
    shared.copy(demo, folder / "session", link_takes=True)
    (folder / "heads").mkdir()
    spiral = [(137.5 * i % 360, np.degrees(np.arcsin(1 - (2 * i + 1) / 150))) for i in range(150)]
    for i in range(4):
        hrtf.save(folder / f"heads/head{i}.sofa", hrtf.sphere(spiral, taps=128, radius=0.08 + 0.005 * i))
    wavfile.write(folder / "sound.wav", 48000, np.random.default_rng(0).normal(0, 0.1, 24000).astype("f4"))
    write_takes(folder)
    (folder / "responses").mkdir()
    for (azimuth, elevation), ears in zip(AROUND, head()):
        save(folder / f"responses/az{azimuth}_el{elevation}.wav", ears)


@pytest.fixture(scope="module")
def readers_folder(tmp_path_factory, demo):
    return shared.made_once(tmp_path_factory, "manual", lambda folder: furnish(folder, demo))


def run_as_a_reader(script, readers_folder, folder):
    shared.copy(readers_folder, folder, link_takes=True)
    done = subprocess.run(
        ["bash", "-ex", "-o", "pipefail", "-c", script],
        cwd=folder,
        stdin=subprocess.DEVNULL,
        env={**os.environ, "PATH": f"{BUILD}:{os.environ['PATH']}"},
        capture_output=True,
        text=True,
        timeout=1800,
    )
    assert done.returncode == 0 and "runtime error" not in done.stderr, done.stderr[-3000:]


@pytest.mark.parametrize("page", [page for page in PAGES if commands_of(page)], ids=lambda page: page.name)
def test_the_commands_of_each_page_run(page, readers_folder, tmp_path):
    run_as_a_reader(commands_of(page), readers_folder, tmp_path / "reader")


@pytest.mark.parametrize("command", sorted(path.stem for path in (ROOT / "cli/commands").glob("*.c")))
def test_the_example_of_each_command_runs(command, readers_folder, tmp_path):
    examples = run(command, "--help").stdout.split("Example:\n")[1]
    assert f"hrtfrig {command}" in examples
    if command == "console":  # it serves until it is ended
        examples = f"timeout --preserve-status 2 {examples.strip()} --no-browser"
    run_as_a_reader(examples, readers_folder, tmp_path / "reader")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", text.lower()).replace(" ", "-") for text in headings]


def test_every_key_of_the_config_is_in_the_manual():
    manual = "".join(page.read_text() for page in PAGES)
    tables = "".join(path.read_text() for path in (ROOT / "formats/config").glob("*.c"))
    keys = re.findall(r'\{"(\w+)", KEY_', tables)
    assert len(keys) > 100 and [key for key in keys if f"{key}`" not in manual] == []
