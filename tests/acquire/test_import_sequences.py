"""Maximum-length sequences, played several times without a gap."""
import numpy as np
import pytest
from scipy import signal
from scipy.io import wavfile

from support.imports import AROUND, assert_is_the_sphere, head, run_import, write_table
from support.program import run, run_json
from support.recordings import noisy, room, save, through


def sequence(order, times):
    return np.tile(0.2 * (2.0 * signal.max_len_seq(order)[0] - 1), times)


def write_sequences(folder, order, times, given=None, change=lambda ears: ears):
    save(folder / "sweep.wav", sequence(order, given or times))
    for row, responses in enumerate(head()):
        ears = change(through(sequence(order, times), 0.3 * responses))
        save(folder / f"{row}.wav", noisy(ears, 5e-5, row))
    write_table(folder, [(f"{row}.wav", *direction) for row, direction in enumerate(AROUND)])


@pytest.mark.parametrize("order, times, given", [
    pytest.param(12, 3, 3, marks=pytest.mark.sanitised), (10, 40, 40), (13, 2, 2), (13, 5, 1), (15, 1, 1)])
def test_any_order_and_number_of_periods(tmp_path, order, times, given):
    write_sequences(tmp_path, order, times, given)
    assert "share one clock" in run_import(tmp_path)["common_delay"]
    assert_is_the_sphere(tmp_path, common_us=1)
    run("process", "s", cwd=tmp_path)
    assert_is_the_sphere(tmp_path, common_us=1)


@pytest.mark.parametrize("first, periods", [(0, 3), (8191, 1), (11000, 1.6)], ids=["all", "one", "midway"])
def test_a_recording_that_holds_no_silence(tmp_path, first, periods):
    write_sequences(tmp_path, 13, 3, change=lambda ears: ears[:, 4600 + first:][:, :round(8191 * periods)])
    run_import(tmp_path)
    assert_is_the_sphere(tmp_path)


def test_all_directions_in_one_file(tmp_path):
    save(tmp_path / "sweep.wav", sequence(12, 4))
    save(tmp_path / "all.wav", noisy(np.hstack([through(sequence(12, 4), 0.3 * pair) for pair in head()])))
    write_table(tmp_path, [("all.wav", *direction) for direction in AROUND])
    run_import(tmp_path)
    assert_is_the_sphere(tmp_path)


def test_a_loopback_is_their_clock(tmp_path):
    save(tmp_path / "sweep.wav", sequence(13, 3))
    wire = np.eye(1, 256, 0)
    for row, pair in enumerate(head()):
        channels = through(sequence(13, 3), np.r_[0.3 * pair, wire], 0.1 + row / 70)
        save(tmp_path / f"{row}.wav", noisy(channels))
    write_table(tmp_path, [(f"{row}.wav", *direction, 3) for row, direction in enumerate(AROUND)],
                "file,azimuth,elevation,loopback")
    assert "share one clock" in run_import(tmp_path)["common_delay"]
    assert_is_the_sphere(tmp_path, common_us=1)


@pytest.mark.sanitised
@pytest.mark.parametrize("order, times", [(14, 3), (14, 1)])
def test_deconvolve_gives_the_room(tmp_path, order, times):
    response = 0.2 * room(reverberation_s=0.1)
    save(tmp_path / "sweep.wav", sequence(order, times))
    save(tmp_path / "heard.wav", noisy(through(sequence(order, times), response)))
    result = run_json("deconvolve", "heard.wav", "--sweep", "sweep.wav", "-o", "ir.wav", cwd=tmp_path)
    found = wavfile.read(tmp_path / "ir.wav")[1]
    assert result["channels"][0]["arrival_s"] == pytest.approx(0.1) and not result["warnings"]
    assert abs(found - np.pad(response, (4800, len(found) - 4800 - len(response)))).max() < 1e-4


def test_a_sequence_shorter_than_a_response_is_refused(tmp_path):
    write_sequences(tmp_path, 9, 30)
    assert "repeats after 11 ms" in run_import(tmp_path, status=2)["error"]


def test_a_sequence_at_another_rate_than_the_recording_is_refused(tmp_path):
    write_sequences(tmp_path, 13, 3)
    save(tmp_path / "sweep.wav", sequence(13, 3), 44100)
    assert "at 44100 Hz, but the recording's rate is 48000 Hz" in run_import(tmp_path, status=2)["error"]


@pytest.mark.parametrize("spoil, fault", [
    (lambda ears: (20 * ears).clip(-1, 1), "clipping"),
    (lambda ears: np.delete(ears, np.s_[24000:24064], axis=1), "unsteady|noise"),
    (lambda ears: signal.resample(ears, ears.shape[1] + 4, axis=1), "unsteady|noise"),
], ids=["clipped", "lost-frames", "second-clock"])
def test_spoilt_takes_fail(tmp_path, spoil, fault):
    write_sequences(tmp_path, 13, 4, change=spoil)
    result = run_import(tmp_path, status=3)
    assert result["measured"] is None and all(take["fault"] in fault for take in result["failed"])
