"""One recording of a sphere on a table that keeps turning, and the table's log."""
import numpy as np
import pytest
from scipy import signal

from support import accuracy, hrtf
from support.imports import SWEEP, run_import
from support.program import run_json
from support.recordings import noisy, save, through
from support.sessions import warned

RATE, BLOCK = 48000, 480


def write_turn(folder, speed, sweeps, logged=lambda angles: angles, colour=None):
    """The sweeps follow without a gap, and every 10 ms of them meets the sphere at another angle."""
    played = np.pad(np.tile(0.2 * SWEEP, sweeps), 10 * BLOCK)
    blocks = np.pad(played, (0, -len(played) % BLOCK)).reshape(-1, 1, BLOCK)
    times = (np.arange(len(blocks)) + 0.5) * BLOCK / RATE
    ring = hrtf.sphere([(azimuth, 0) for azimuth in range(0, 360, 2)]).ir
    fine = signal.resample(ring, 7200)[np.round(-20 * speed * times).astype(int) % 7200]
    ears = np.zeros((2, (len(blocks) + 1) * BLOCK))
    for i, piece in enumerate(signal.fftconvolve(blocks, fine, axes=2)):
        ears[:, i * BLOCK:i * BLOCK + piece.shape[1]] += piece
    save(folder / "all.wav", noisy(signal.lfilter(colour or [1], 1, ears)))
    save(folder / "sweep.wav", SWEEP)
    log = np.c_[times, logged(speed * times)]
    np.savetxt(folder / "log.csv", log, "%.4f", ",", header="time,angle", comments="")


def import_turn(folder, speed, sweeps, logged=lambda angles: angles, colour=None):
    write_turn(folder, speed, sweeps, logged, colour)
    flags = ["--reference", save(folder / "empty.wav", noisy(through(0.2 * SWEEP, colour)))] if colour else []
    return run_import(folder, "--poses", "log.csv", *flags, source="all.wav")


def errors(folder):
    measured = hrtf.load(folder / "s/measured.sofa")
    return accuracy.band_errors(measured, lambda hz: hrtf.sphere_spectra(measured.directions, hz))


def test_every_frequency_comes_from_one_angle(tmp_path):
    """Uncorrected, 1 kHz would lag by 4°, which is 25 µs between the ears. The log wraps, and has steps."""
    result = import_turn(tmp_path, -22.5, 40, lambda angles: np.round(2 * angles) / 2 % 360)
    _, mids_db, highs_db, interaural_us = errors(tmp_path)
    assert len(hrtf.load(tmp_path / "s/measured.sofa").ir) == 40
    assert mids_db < 0.1 and highs_db < 0.3 and interaural_us < 3
    assert not warned(result, "too far apart")
    first = hrtf.load(tmp_path / "s/measured.sofa").ir
    run_json("process", tmp_path / "s")
    assert np.array_equal(hrtf.load(tmp_path / "s/measured.sofa").ir, first)


@pytest.mark.sanitised
def test_part_of_a_fast_turn_is_corrected_and_warned_of(tmp_path):
    result = import_turn(tmp_path, 35, 6)
    assert errors(tmp_path)[3] < 5
    assert warned(result, "too far apart", "up to 14°")


@pytest.mark.sanitised
def test_a_reference_takes_the_loudspeaker_out(tmp_path):
    import_turn(tmp_path, 10, 4, colour=[1, 0, 0, 0.5])
    assert max(errors(tmp_path)[1:3]) < 0.3


def test_a_log_that_began_late_needs_its_offset(tmp_path):
    write_turn(tmp_path, 10, 8)
    log = np.loadtxt(tmp_path / "log.csv", delimiter=",", skiprows=1)[80:] - [0.8, 0]
    np.savetxt(tmp_path / "log.csv", log, "%.4f", ",", header="time,angle", comments="")
    assert "--log-offset" in run_import(tmp_path, "--poses", "log.csv", source="all.wav", status=2)["error"]
    result = run_import(tmp_path, "--poses", "log.csv", "--log-offset", "-0.8", source="all.wav")
    assert warned(result, "2 of 8 sweeps") and max(errors(tmp_path)[1:3]) < 0.3


def test_zeros_and_half_an_angle_are_no_turns(tmp_path):
    write_turn(tmp_path, 10, 8)
    lines = (tmp_path / "log.csv").read_text().splitlines()[:-9]
    for row, cell in {150: "0", 220: "0.0", 250: "", -1: "3"}.items():
        lines[row] = lines[row].split(",")[0] + "," + cell
    (tmp_path / "log.csv").write_text("\n".join(lines))
    run_import(tmp_path, "--poses", "log.csv", source="all.wav")
    assert max(errors(tmp_path)[1:3]) < 0.3
