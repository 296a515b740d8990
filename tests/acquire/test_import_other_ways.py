"""Other ways of measuring than ours, and the true cause where a file will not do."""
import numpy as np
import pytest

from support import hrtf
from support.imports import (
    AROUND,
    SWEEP,
    assert_is_the_sphere,
    head,
    heard,
    run_import,
    write_table,
    write_takes,
)
from support.program import run
from support.recordings import RATE, noisy, save, sweep_of, through


def save_rows(folder, sounds, directions=AROUND, rate=RATE):
    for row, ears in enumerate(sounds):
        save(folder / f"{row}.wav", ears, rate)
    write_table(folder, [(f"{row}.wav", *direction) for row, direction in enumerate(directions)])


@pytest.mark.parametrize("frames, earlier, noise", [
    pytest.param(256, 0, 0, marks=pytest.mark.sanitised), (4096, 4, 1e-5), (4096, 25, 0), (20000, 70, 1e-5)])
def test_responses_that_wrap_round_the_end_of_their_files(tmp_path, frames, earlier, noise):
    centre = abs(head()[0, 0]).argmax()
    ears = np.pad(head(), ((0, 0), (0, 0), (0, frames - 256)))
    save_rows(tmp_path, noisy(np.roll(ears, -centre - earlier, -1), noise))
    assert "share one clock" in run_import(tmp_path)["common_delay"]
    assert_is_the_sphere(tmp_path, common_us=1)
    run("process", "s", cwd=tmp_path)
    assert_is_the_sphere(tmp_path, common_us=1)


@pytest.mark.parametrize("by_names", [False, True])
def test_elevations_that_count_round_a_whole_turn(tmp_path, by_names):
    save_rows(tmp_path, head(), [(azimuth, elevation % 360) for azimuth, elevation in AROUND])
    for row, (azimuth, elevation) in enumerate(AROUND * by_names):
        (tmp_path / f"{row}.wav").rename(tmp_path / f"{azimuth}_{elevation % 360}.wav")
    (tmp_path / "names").symlink_to(tmp_path)
    words = ["--names", "{azimuth}_{elevation}.wav"] * by_names
    run_import(tmp_path, *words, source="names" if by_names else "takes.csv")
    elevations = hrtf.load(tmp_path / "s/measured.sofa").directions[:, 1].round()
    assert sorted(elevations) == sorted(elevation for _, elevation in AROUND)
    assert_is_the_sphere(tmp_path)


@pytest.mark.parametrize("recording_hz, sweep_hz, words", [
    (44100, 48000, "made at 48000 Hz"), (96000, 48000, "made at 48000 Hz"),
    (24000, 48000, "made at 48000 Hz"), (48000, 44100, "played at 1.088 times")])
def test_a_wrong_rate_in_a_header_is_named(tmp_path, recording_hz, sweep_hz, words):
    save_rows(tmp_path, map(heard, range(3)), AROUND[:3], recording_hz)
    save(tmp_path / "sweep.wav", SWEEP, sweep_hz)
    assert words in run_import(tmp_path, status=2)["error"]


CHANCE = np.random.default_rng(1).random(heard(0).shape[1])
DEAD = {
    "zeros": 0 * CHANCE,
    "last-bit": (CHANCE < 1e-3) / 32768,
    "crackle": noisy(2e-3 * (CHANCE < 5e-4), 1e-6),
    "hum": noisy(0.01 * np.sin(2 * np.pi * 50 * np.arange(len(CHANCE)) / RATE)),
    "offset": 0.02 + 0 * CHANCE,
}


def test_a_dead_microphone_is_called_so_whatever_it_gives(tmp_path):
    dead = list(DEAD.values())
    write_takes(tmp_path, lambda row, ears: np.array([ears[0], dead[row]]) if row < len(dead) else ears)
    failed = run_import(tmp_path, status=3)["failed"]
    assert [take["fault"] for take in failed] == ["silent-right-microphone"] * len(DEAD)


@pytest.mark.parametrize("azimuths, words", [(range(0, 360, 30), None), (range(0, 200, 20), "gap of 180°")])
def test_a_ring_needs_no_more_than_a_whole_ring(tmp_path, azimuths, words):
    ring = [(azimuth, 0) for azimuth in azimuths]
    save_rows(tmp_path, hrtf.sphere(ring).ir, ring)
    said = run("import", "takes.csv", "--grid", "ring:5", "-o", "s", cwd=tmp_path).stdout
    assert "whole sphere" not in said and (words in said if words else "more directions" not in said)


def test_a_sweep_is_held_to_its_limit_but_a_series_is_not(tmp_path):
    rate = 8000
    short = sweep_of(1, low=100, high=3800, rate=rate)
    save(tmp_path / "heard.wav", noisy(through(short, [0.5], rate=rate)), rate)
    words = "deconvolve", "heard.wav", "--sweep", "sweep.wav", "-o", "ir.wav"
    save(tmp_path / "sweep.wav", sweep_of(70, low=100, high=3800, rate=rate), rate)
    assert "lasts 70 s, but the limit is 60 s" in run(*words, cwd=tmp_path, status=2).stderr
    save(tmp_path / "sweep.wav", np.tile(short, 70), rate)
    run(*words, cwd=tmp_path)
