"""`import` takes the files that phones and recorders write."""
import os
import subprocess

import numpy as np
import pytest

from support import hrtf
from support.imports import (AROUND, SWEEP, against_sphere, assert_is_the_sphere, heard, run_import,
                             write_table, write_takes)
from support.program import run
from support.recordings import save
from support.sessions import warned

COUNT = 4
NO_FFMPEG = {**os.environ, "PATH": "/nowhere"}
PICTURE = "-f lavfi -i color=s=32x32:r=1 -shortest -c:v mpeg4"


def encode(folder, name, options="", source="all.wav"):
    command = ["ffmpeg", "-v", "error", "-nostdin", "-i", source, *options.split(), f"file:{name}"]
    subprocess.run(command, cwd=folder, check=True)
    write_table(folder, [(name, *direction) for direction in AROUND[:COUNT]])
    return folder / name


@pytest.fixture
def folder(tmp_path):
    save(tmp_path / "sweep.wav", SWEEP)
    save(tmp_path / "all.wav", np.hstack([heard(row, before=0.4) for row in range(COUNT)]))
    return tmp_path


@pytest.mark.sanitised
def test_session_of_a_voice_memo_opens_without_ffmpeg(folder):
    (folder / "tmp").mkdir()
    encode(folder, "-i http:memo.m4a", "-c:a alac -metadata title=whereabouts")
    assert not warned(run_import(folder, env={**os.environ, "TMPDIR": str(folder / "tmp")}), "lossy")
    assert_is_the_sphere(folder, COUNT)
    first = hrtf.load(folder / "s/measured.sofa").ir
    run("process", "s", cwd=folder, env=NO_FFMPEG)
    assert np.array_equal(hrtf.load(folder / "s/measured.sofa").ir, first)
    assert not any(b"whereabouts" in path.read_bytes() for path in (folder / "s/sources").iterdir())
    assert not list((folder / "tmp").iterdir())


@pytest.mark.parametrize("name, options", [
    ("film.mp4", f"{PICTURE} -c:a aac -b:a 256k"),
    ("steady.mp3", "-ar 44100 -b:a 320k -write_xing 0 -id3v2_version 0"),
    ("varying.mp3", "-q:a 0 -write_xing 0")])
def test_lossy_file_is_read_whole(folder, name, options):
    encode(folder, name, options)
    assert warned(run_import(folder), name, "lossy")
    level_db, interaural_us, _ = against_sphere(folder, COUNT)
    assert level_db < 1.5 and interaural_us < 5


@pytest.mark.parametrize("stated", [0, 96000])
def test_wav_whose_header_was_never_finished_is_read_to_its_end(folder, stated):
    path = encode(folder, "flat.wav", "-bitexact")
    data = bytearray(path.read_bytes())
    data[4:8], data[40:44] = (36 + stated).to_bytes(4, "little"), stated.to_bytes(4, "little")
    path.write_bytes(data[:-1])
    run_import(folder)
    assert_is_the_sphere(folder, COUNT)


def test_only_such_files_need_ffmpeg(folder):
    words = "deconvolve", "--sweep", "sweep.wav", "-o", "ir.wav"
    run(*words, encode(folder, "all.mp3", "-b:a 320k"), cwd=folder, env=NO_FFMPEG)
    refused = run(*words, encode(folder, "all.m4a"), cwd=folder, env=NO_FFMPEG, status=2)
    assert "all.m4a" in refused.stderr and "install FFmpeg" in refused.stderr


@pytest.mark.sanitised
def test_file_without_sound_is_refused_with_the_cause(folder):
    encode(folder, "mute.mp4", f"{PICTURE} -an -t 1")
    (folder / "cut.m4a").write_bytes(encode(folder, "all.m4a").read_bytes()[:5000])
    (folder / "list.m4a").write_text("ffconcat version 1.0\nfile all.wav\n")
    for name, cause in ("mute.mp4", "no sound track"), ("cut.m4a", "cut off"), ("list.m4a", "another kind"):
        refused = run("deconvolve", name, "--sweep", "sweep.wav", "-o", "ir.wav", cwd=folder, status=2)
        assert name in refused.stderr and cause in refused.stderr


@pytest.mark.parametrize("name, rate", [("all.mp3", "96k"), ("all.m4a", "96k"), ("all.ogg", "96k")])
def test_noise_of_a_codec_is_no_burst_in_a_wav_file_either(folder, name, rate):
    encode(folder, name, f"-b:a {rate}")
    encode(folder, "converted.wav", source=name)
    assert {take["fault"] for take in run_import(folder, status=(0, 3))["failed"]} <= {"noise"}


@pytest.mark.parametrize("frames, height", [(1500, 0.05), (5000, 0.03)], ids=["knock", "cough"])
def test_true_burst_is_still_caught(tmp_path, frames, height):
    def spoil(row, ears):
        first = 4800 + 7000 + 1600 * row - frames // 2
        burst = height * np.random.default_rng(row).normal(size=frames) * np.hanning(frames)
        return ears + np.pad(burst, (first, ears.shape[1] - first - frames)) if row < 6 else ears

    write_takes(tmp_path, spoil)
    assert [take["fault"] for take in run_import(tmp_path, status=3)["failed"]] == ["burst"] * 6
