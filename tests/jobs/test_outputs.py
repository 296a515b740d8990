"""No output replaces what cannot be made again, and a command that is run again replaces its own result."""
import os
import shutil
import signal
import subprocess
import time
from pathlib import Path

import numpy as np
import pytest
from scipy.io import wavfile

from support import grids, hrtf
from support.program import KEMAR, PROGRAM, run
from support.rigs import calibrate, measure
from support.sessions import small_rig
from support.sofa_files import write

HEAD = hrtf.sphere(grids.spiral(40), taps=64)
QUICK = "--grid sphere:45 --method nearest"


def write_head(path, gain):
    path.parent.mkdir(exist_ok=True)
    write(path, hrtf.Hrtf(gain * HEAD.ir, HEAD.directions, HEAD.rate))


@pytest.fixture(scope="module")
def first_lab(tmp_path_factory):
    folder = tmp_path_factory.mktemp("lab")
    (folder / "mic.txt").write_text("20 0\n20000 1\n")
    config = small_rig(folder, microphones={"left_correction": "mic.txt"})
    calibrate("reference", config)
    measure(config, session="s")
    for name, gain in (("anna", 1), ("bob", 0.5)):
        write_head(folder / name / "hrtf.sofa", gain)
    run("sweep", "-o", "played.wav", "--duration", 0.3, cwd=folder)
    run("prior", "anna/hrtf.sofa", "-o", "heads", cwd=folder)
    wavfile.write(folder / "recording.wav", 48000, np.ones((99, 2), "f4"))
    (folder / "s/sources").mkdir()
    (folder / "s/sources/a").write_text("copied")
    (folder / "takes.csv").write_text("file,azimuth,elevation\n")
    (folder / "manual").mkdir()
    (folder / "manual/rig.ini").write_text("[loudspeakers]\ntable = bare.csv\n")
    (folder / "manual/bare.csv").write_text("azimuth,elevation\n0,0\n")
    (folder / "manual/hrtf.conf").write_text("[audio]\n")
    (folder / "to-takes").symlink_to("s/takes")
    (folder / "to-journal").symlink_to("s/journal")
    return folder


@pytest.fixture
def lab(first_lab, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(first_lab, tmp_path / "lab", symlinks=True))


def everything():
    return {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}


def assert_refused(line, words):
    before = everything()
    assert words in run(*line.split(), status=2).stderr
    assert everything() == before


@pytest.mark.sanitised
@pytest.mark.parametrize("line, words", [
    ("render s -o s/takes/00001.wav", "of the session"), ("render s -o to-takes/00099.wav", "of the session"),
    ("grid ring:30 -o s/journal", "of the session"), ("grid ring:30 -o to-journal", "of the session"),
    ("grid ring:30 -o s/sources/a", "of the session"), ("sweep -o s/takes/../sweep.wav", "of the session"),
    ("report anna -o s/report.html", "of the session"), ("rotate anna --yaw 5 -o s/measured.sofa", "session"),
    ("export anna/hrtf.sofa --for ffmpeg -o s/", "of the session"),
    ("grid ring:30 -o s/calibration/left-mic.txt", "of the session"),
    ("sweep -o calibration/simulated/reference-0.wav", "of the calibration"),
    ("plan --count 3 --from rig.ini -o rig.csv", "`table` of"),
    ("grid ring:30 -o manual/bare.csv", "`table` of"),
    ("grid ring:30 -o mic.txt", "`left_correction` of"), ("grid ring:30 -o takes.csv", "no grid"),
    ("grid ring:30 -o heads", "a prior"), ("export anna/hrtf.sofa --for pipewire -o manual/", "a config"),
    ("sweep -o played.wav --duration 0.4", "different sweep"), ("sweep -o recording.wav", "a recording"),
    ("render anna -o played.wav", "a sweep"), ("export anna --for hesuvi -o recording.wav", "a recording"),
    ("deconvolve s/takes/00001.wav --sweep s/sweep.wav -o played.wav", "a sweep"),
    ("select anna --grid ring:30 -o bob/hrtf.sofa", "another program"),
    (f"upsample anna/hrtf.sofa {QUICK} -o bob/", "another program"),
    ("measure rig.ini --simulate --resume -o .", "not empty")])
def test_what_cannot_be_made_again_stays(lab, line, words):
    assert_refused(line, words)


@pytest.mark.parametrize("line", [
    "sweep -o played.wav --duration 0.3", "render anna -o s/listen.wav", "prior bob/hrtf.sofa -o heads",
    "deconvolve s/takes/00001.wav --sweep s/sweep.wav -o ir.wav", "grid ring:30 -o grid.csv",
    "plan --count 3 --from rig.ini -o plan.csv", "report anna -o page.html"])
def test_a_command_can_be_run_again(lab, line):
    for _ in range(2):
        run(*line.split())


@pytest.mark.sanitised
@pytest.mark.parametrize("line", [
    *(f"export WHO --for {renderer} {QUICK} -o out/" for renderer in ("ffmpeg", "pipewire", "mhr")),
    "export WHO --for hesuvi --method nearest -o out/", "export WHO --for ffmpeg -o out/named.sofa",
    f"upsample WHO {QUICK} -o out/", "report WHO -o out/"])
def test_only_its_own_subject_replaces_a_file(lab, line):
    Path("out").mkdir()
    run(*line.replace("WHO", "anna/hrtf.sofa").split())
    assert_refused(line.replace("WHO", "bob/hrtf.sofa"), "another subject")
    first = {path: path.read_bytes() for path in Path("out").iterdir()}
    write_head(Path("anna/hrtf.sofa"), 0.25)
    run(*line.replace("WHO", "anna/hrtf.sofa").split())
    assert first != {path: path.read_bytes() for path in Path("out").iterdir()}


def test_a_step_on_the_way_serves_each_subject_but_spares_an_export(lab):
    run(*"export anna --for ffmpeg -o anna.sofa".split())
    for source in ("anna.sofa", "bob"):
        run("select", source, "--grid", "ring:30", "-o", "step.sofa")
    assert_refused("select bob --grid ring:30 -o anna.sofa", "another subject")


@pytest.mark.parametrize("stop", [signal.SIGTERM, signal.SIGKILL])
def test_a_stopped_batch_takes_its_workers_with_it(tmp_path, stop):
    for name in "ab":
        shutil.copy(KEMAR, tmp_path / f"{name}.sofa")
    line = "upsample a.sofa b.sofa --grid sphere:3 -o out".split()
    batch = subprocess.Popen([PROGRAM, *line], cwd=tmp_path, stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
    while not Path(f"/proc/{batch.pid}/task/{batch.pid}/children").read_text():
        assert batch.poll() is None
        time.sleep(0.005)
    batch.send_signal(stop)
    batch.communicate(timeout=600)  # the workers hold its output open for as long as they live
    assert os.listdir(tmp_path / "out") == []
