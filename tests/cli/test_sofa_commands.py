"""Commands on SOFA files name idle flags and missing paths, keep old results and give cures that work."""
import os
import re
import resource
from pathlib import Path

import numpy as np
import pytest

from support import grids, hrtf
from support.program import run, run_json
from support.rigs import AROUND, write_rig
from support.sofa_files import positions, SPHERICAL, write
from support.toy_head import toy_head

FIT = "upsample in.sofa --grid spiral:30 -o out"
WRITERS = [FIT, "export in.sofa --for hesuvi -o out", "export in.sofa --for ffmpeg -o out",
           "render in.sofa -o out", "prior in.sofa -o out", "select in.sofa --grid gauss:2 -o out",
           "rotate in.sofa --yaw 5 -o out", "report in.sofa -o out", "grid sphere:10 -o out"]


@pytest.fixture(scope="module")
def inputs(tmp_path_factory):
    folder = tmp_path_factory.mktemp("inputs")
    hrtf.save(folder / "in.sofa", toy_head(grids.spiral(40)))
    hrtf.save(folder / "ring.sofa", toy_head(grids.ring(30)))
    (folder / "empty").mkdir()
    run("prior", folder / "in.sofa", "-o", folder / "heads.prior")
    return folder


@pytest.fixture(autouse=True)
def in_a_folder(inputs, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for path in inputs.iterdir():
        Path(path.name).symlink_to(path)


@pytest.mark.parametrize("line, words", [
    (FIT + " --order 3", "no order"), (FIT + " --method sh --prior heads.prior", "no prior"),
    (FIT + " --head-radius 0.07", "radius and ears given are not used"),
    (FIT + " --method sh --fit-head", "none is fitted"),
    ("upsample ring.sofa --grid ring:10 -o out --prior heads.prior", "hybrid uses no prior"),
    ("export in.sofa --for ffmpeg -o out --method ear", "--method has no effect"),
    ("export ring.sofa --for hesuvi -o out --prior heads.prior", "--prior has no effect"),
    ("grid gauss:2 --distance 1", "--distance has no effect"),
    ("plan --count 2 --from gauss:2 -o out --distance 1", "--distance has no effect"),
    ("rotate ring.sofa --yaw 30 --order 3 -o out", "no effect"),
    ("analyze ring.sofa --order 3", "--order has no effect"),
    ("compare in.sofa in.sofa --spectrum", "--spectrum has no effect"),
    ("prior in.sofa empty -o out", "no .sofa file in empty")])
def test_an_idle_flag_gets_one_warning(line, words):
    warnings = run_json(*line.split())["warnings"]
    assert len(warnings) == 1 and words in warnings[0]


@pytest.mark.parametrize("output, words", [
    ({"order": 3}, "no order"), ({"method": "ear", "prior": "heads.prior"}, "no prior")])
def test_an_idle_key_of_the_fit_is_named_before_a_session(tmp_path, output, words):
    warnings = run_json("check", write_rig(tmp_path, AROUND[:4], output=output), "--simulate")["warnings"]
    assert sum(words in text for text in warnings) == 1


@pytest.mark.parametrize("line", [
    FIT + " --method ear --order 3 --head-radius 0.08", "grid in.sofa --distance 1.5",
    FIT + " --method ac --prior heads.prior --head-radius 0.08",
    "export in.sofa --for hesuvi -o out --method ac --prior heads.prior"])
def test_a_flag_that_acts_gets_none(line):
    assert all("the prior's directions" in text or "subject is in the prior" in text
               for text in run_json(*line.split())["warnings"])


@pytest.mark.parametrize("line", [
    FIT + " --method sh --prior gone", "export in.sofa --for ffmpeg -o out --prior gone",
    "render in.sofa -o out --headphones gone", "plan --count 2 -o out --have gone.sofa",
    "plan --count 2 -o out --prior gone", "prior in.sofa gone -o out", "analyze in.sofa --grid gone.csv",
    "compare in.sofa in.sofa --measured gone.csv", "report in.sofa -o out --against gone",
    "grid gauss:2 -o gone/out"])
def test_a_path_that_leads_nowhere_is_an_error(line):
    assert "gone" in run(*line.split(), status=2).stderr and not Path("out").exists()


def on_a_full_disk():
    resource.setrlimit(resource.RLIMIT_FSIZE, (2000, 2000))


@pytest.mark.parametrize("line", WRITERS)
def test_a_full_disk_leaves_the_earlier_output(line):
    Path("out").write_text("earlier")
    before = sorted(os.listdir())
    run(*line.split(), status=1, preexec_fn=on_a_full_disk)
    assert Path("out").read_text() == "earlier" and sorted(os.listdir()) == before


def test_a_folder_of_wav_files_is_whole_or_empty():
    line = "export in.sofa --for wav -o out".split()
    run(*line, status=1, preexec_fn=on_a_full_disk)  # only the index is too large
    assert not Path("out").exists()
    Path("out/.hrtfrig-draft").mkdir(parents=True)
    Path("out/.hrtfrig-draft/left-by-a-killed-run.wav").touch()
    run(*line)
    assert len(os.listdir("out")) == 40 + 2


def test_each_method_that_a_ring_method_offers_works():
    refusal = run(*FIT.split(), "--method", "sinc", status=2).stderr
    methods = re.split(", | or ", refusal.split("use --method ")[1].strip())
    assert [run_json(*FIT.split(), "--method", method)["method"] for method in methods] == methods


def test_the_export_that_info_offers_works_on_several_distances():
    head = toy_head([*grids.spiral(12)] * 2)
    write("two.sofa", head, SourcePosition=("MC", positions(head.directions, [1] * 12 + [2] * 12), SPHERICAL))
    command = re.search("`hrtfrig (export .*)`", run("info", "two.sofa").stdout)[1]
    run(*command.replace("RENDERER", "sparta").split())
    assert run_json("info", "OUT")["renderers"]["sparta"]["takes"]


def test_minimum_phase_is_offered_only_where_it_mends_a_cut():
    head = toy_head(grids.spiral(12), taps=256)
    head.ir[1:] = np.roll(head.ir[1:], 100, -1)
    line = ["export", hrtf.save("late.sofa", head), "--for", "ffmpeg", "-o", "out", "--length"]
    assert "--minimum-phase" not in run(*line, 8, status=2).stderr
    assert "add --minimum-phase" in run(*line, 64, status=2).stderr
    assert run_json(*line, 64, "--minimum-phase")["warnings"] == []
