"""Several inputs at once, sessions as inputs, and the names of outputs."""
import numpy as np
import pytest

from support import hrtf
from support.program import KEMAR, run, run_json
from support.sofa_files import DIRECTIONS, write

HEAD = hrtf.sphere(DIRECTIONS, taps=96)


@pytest.fixture
def folder(tmp_path):
    """The files hold HEAD at a gain of 1, 1/2 and 1/4."""
    for index, name in enumerate(["a.sofa", "s1/hrtf.sofa", "other/a.sofa"]):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        write(tmp_path / name, hrtf.Hrtf(HEAD.ir / 2 ** index, HEAD.directions, HEAD.rate))
    (tmp_path / "bad.sofa").write_text("no")
    return tmp_path


@pytest.mark.sanitised
def test_a_batch_goes_on_past_a_bad_file(folder):
    found = run_json("export", "a.sofa", "bad.sofa", "s1", "other/a.sofa", "--for", "pipewire", "-o", "out",
                     cwd=folder, status=2)
    assert [entry["status"] for entry in found["files"]] == [0, 2, 0, 0] and found["failed"] == 1
    assert "not a SOFA file" in found["files"][1]["error"]
    for index, name in enumerate([f"{folder.name}-a", "s1", "other-a"]):
        assert np.array_equal(hrtf.load(folder / f"out/{name}.sofa").ir, HEAD.ir / 2 ** index)
        assert f"out/{name}.sofa" in (folder / f"out/{name}.conf").read_text()


def test_a_batch_gives_what_single_runs_do_and_ends_with_a_table(folder):
    words = "--grid", "ring:45", "--method", "ear", "--order", 2
    run("upsample", "s1", *words, "-o", "alone.sofa", cwd=folder)
    table = run("upsample", "a.sofa", "s1", *words, "-o", "out", cwd=folder).stdout.splitlines()
    assert np.allclose(hrtf.load(folder / "out/s1.sofa").ir, hrtf.load(folder / "alone.sofa").ir)
    assert [line.split()[:2] for line in table] == [["input", "output"], ["a.sofa", "out/a.sofa"],
                                                    ["s1", "out/s1.sofa"]]
    assert "8 directions from 37 by ear" in table[2]


def test_each_report_has_only_its_own_warnings(folder):
    write(folder / "swapped.sofa", hrtf.Hrtf(HEAD.ir[:, ::-1], HEAD.directions, HEAD.rate))
    found = run_json("report", "swapped.sofa", "a.sofa", "-o", "pages", "--jobs", 1, cwd=folder)
    assert [len(entry["warnings"]) for entry in found["files"]] == [1, 0]
    assert found["warnings"][0].startswith("swapped.sofa: the responses")
    assert ["swapped back" in (folder / f"pages/{name}.html").read_text()
            for name in ("swapped", "a")] == [True, False]


@pytest.mark.parametrize("line, words", [
    ("export a.sofa s1 --for ffmpeg -o .", "would replace an input"),
    ("export s1 --for ffmpeg -o s1/hrtf.sofa", "would replace an input"),
    ("export a.sofa a.sofa --for ffmpeg -o out", "would both become"),
    ("export a.sofa s1 --for ffmpeg -o out.sofa", "need a folder"),
    ("export other --for ffmpeg -o out.sofa", "without an hrtf.sofa"),
    ("export a.sofa --for openal -o me.mhr", "--for mhr"),
    ("export a.sofa --for hesuvi -o x.sofa", "ends in .wav"),
    ("upsample a.sofa --grid ring:30 -o x.WAV", "ends in .sofa"),
    ("select a.sofa --grid ring:30 -o x.mat", "ends in .sofa"),
    ("render a.sofa -o x.flac", "ends in .wav"), ("report a.sofa -o x.pdf", "ends in .html"),
    ("grid ring:30 -o x.sofa", "ends in .csv")])
def test_a_wrong_output_is_refused_before_anything_is_written(folder, line, words):
    before = sorted(folder.rglob("*"))
    assert words in run(*line.split(), cwd=folder, status=2).stderr
    assert sorted(folder.rglob("*")) == before


def test_a_subject_in_the_prior_is_known_by_its_sound(tmp_path):
    kemar = hrtf.load(KEMAR).subset(slice(None, None, 12))
    for name, scale in zip("abcd", (0.9, 1, 1.1, 1.05)):
        ir = kemar.ir @ np.sinc(np.arange(128) / scale - np.arange(512)[:, None])
        write(tmp_path / f"{name}.sofa", hrtf.Hrtf(ir, kemar.directions, kemar.rate))
    run("prior", "a.sofa", "b.sofa", "c.sofa", "-o", "heads.prior", cwd=tmp_path)
    run("export", "b.sofa", "--for", "ffmpeg", "--rate", 48000, "--normalise", "-o", "x.sofa", cwd=tmp_path)
    for name in "xd":
        write(tmp_path / f"{name}.sofa", hrtf.load(tmp_path / f"{name}.sofa").subset(slice(None, None, 6)))
    files = run_json("upsample", "x.sofa", "d.sofa", "--grid", "ring:90", "--prior", "heads.prior",
                     "-o", "out", cwd=tmp_path)["files"]
    assert "in the prior, as b.sofa" in " ".join(files[0]["warnings"])
    assert "in the prior" not in " ".join(files[1]["warnings"])


def test_a_session_is_one_head_of_a_prior(folder):
    (folder / "s1/journal").touch()
    write(folder / "s1/measured.sofa", HEAD)
    assert run_json("prior", "s1", "-o", "heads.prior", cwd=folder)["prior_heads"] == 1
