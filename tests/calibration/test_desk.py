"""KEMAR at a desk, whose echo comes within a millisecond. What is expected is KEMAR without the desk."""
import numpy as np
import pytest
from scipy import signal

from support import accuracy, hrtf
from support.imports import run_import, write_table
from support.program import KEMAR
from support.recordings import save
from support.sessions import warned

RING = np.array([(azimuth, 0) for azimuth in (0, 30, 90, 150, 210, 270, 330)])
MIDS = np.arange(2000, 12000, 100.0)


@pytest.fixture(scope="module")
def kemar():
    return hrtf.load(KEMAR)


def placed(ir, at):
    return np.pad(ir, [(0, 0)] * (ir.ndim - 1) + [(at, 4096 - at - ir.shape[-1])])


def write_responses(folder, head, echo_s, echo_gain=0.5, aside_deg=0, room_gain=1e-4):
    """Also the reference, as empty.wav. Returns the head alone."""
    def from_(directions):
        return head.subset(hrtf.closest(directions, head.directions))

    def write(name, direct, echo):
        room = room_gain * rng.normal(size=(2, 4096)) * (taps > 220) * np.exp(-taps / 1500)
        heard = placed(direct, 100) + echo_gain * placed(echo, 100 + round(echo_s * head.rate)) + room
        save(folder / name, 0.2 * signal.sosfilt(loudspeaker, heard), int(head.rate))

    rng, taps = np.random.default_rng(1), np.arange(4096)
    loudspeaker = signal.butter(4, 70, "high", fs=head.rate, output="sos")
    alone, pulse = from_(RING), np.tile(signal.unit_impulse(64, 40), (2, 1))
    for row, pair in enumerate(zip(alone.ir, from_(RING + (aside_deg, -20)).ir)):
        write(f"{row}.wav", *pair)
    write("empty.wav", pulse, pulse)
    write_table(folder, [(f"{row}.wav", *direction) for row, direction in enumerate(RING)])
    return alone


def levels_db(head, hz):
    return 20 * np.log10(abs(accuracy.spectra(head.subset(hrtf.closest(RING, head.directions)), hz)))


def error_db(folder, alone):
    return np.std(levels_db(hrtf.load(folder / "s/measured.sofa"), MIDS) - levels_db(alone, MIDS))


@pytest.mark.parametrize("words", [(), ("--reference", "empty.wav")])
@pytest.mark.parametrize("echo_s", [0.0007, 0.001])
def test_echo_of_a_desk_is_named_and_cut(tmp_path, kemar, echo_s, words):
    alone = write_responses(tmp_path, kemar, echo_s)
    assert warned(run_import(tmp_path, *words), "reflection", "too soon")
    cut_db = error_db(tmp_path, alone)
    (tmp_path / "s").rename(tmp_path / "cut")
    run_import(tmp_path, *words, "--window", "3ms")
    assert cut_db < 0.75 * error_db(tmp_path, alone)


@pytest.mark.parametrize("precursor", [0, 0.25])
def test_head_alone_is_no_desk(tmp_path, kemar, precursor):
    """Nor where its lows set in 0.7 ms before its highs, as in some published sets."""
    head = kemar.subset(hrtf.closest(RING, kemar.directions))
    lows = np.pad(precursor * np.hanning(100), (0, 412))
    for ear in (ear for pair in head.ir for ear in pair):
        ear[:] = np.roll(ear, 40) + abs(ear).max() * np.roll(lows, abs(ear).argmax() - 20)
    write_responses(tmp_path, head, 0, echo_gain=0)
    assert not warned(run_import(tmp_path, "--geometry", "stated"), "reflection")


@pytest.mark.sanitised
def test_short_window_counts_from_each_ear(tmp_path):
    alone = write_responses(tmp_path, hrtf.sphere(RING, taps=128), 0, echo_gain=0)
    run_import(tmp_path, "--window", "0.6ms")
    assert error_db(tmp_path, alone) < 1.5


def test_echo_from_the_other_side_is_not_laid_to_the_microphones(tmp_path, kemar):
    write_responses(tmp_path, kemar, 0.0009, aside_deg=180)
    reasons = " ".join(run_import(tmp_path, status=(0, 3))["verdict"]["reasons"])
    assert "reflection" in reasons and "its own microphone" not in reasons


@pytest.mark.parametrize("words", [(), ("--reference", "empty.wav")])
def test_room_leaves_the_ears_of_a_sphere_in_the_lows(tmp_path, words):
    """A point source at 1.4 m gives a sphere of 10 cm radius 1.9 dB (Duda and Martens 1998)."""
    head = hrtf.sphere(np.vstack([RING, RING + (-50, -20)]), taps=128)
    write_responses(tmp_path, head, 0.0009, aside_deg=-50, room_gain=0.02)
    run_import(tmp_path, *words)
    lows_db = levels_db(hrtf.load(tmp_path / "s/measured.sofa"), np.array([50.0, 100.0]))
    assert abs(lows_db[:, 0] - lows_db[:, 1]).max() < 2.5
