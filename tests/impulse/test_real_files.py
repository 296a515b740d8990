"""`deconvolve` on played files and recordings as they really come."""
import subprocess

import numpy as np
import pytest
from scipy.io import wavfile
from scipy.signal import butter, fftconvolve, lfilter, resample, sosfilt

from support.program import run_json
from support.recordings import RATE, join, mark_of, noisy, room, save, sweep_of, through

HZ = np.arange(500, 15001, 100.0)
LOUDSPEAKER = sosfilt(butter(2, (80, 17000), "bandpass", fs=RATE, output="sos"), np.eye(1, 4000)[0])


def deconvolve(folder, heard, played, rate=RATE, **options):
    files = save(folder / "in.wav", noisy(heard), rate), "--sweep", save(folder / "sweep.wav", played)
    return run_json("deconvolve", *files, "-o", folder / "ir.wav", **options)


def error_db(folder, result, gain=0.5, hz=HZ):
    """Of the first channel's 4 ms around its arrival, against a pure delay."""
    rate, responses = wavfile.read(folder / "ir.wav")
    response = responses.reshape(len(responses), -1)[:, 0]
    peak = result["channels"][0]["peak_frame"]
    spectrum = response[peak - 96:peak + 96] @ np.exp(-2j * np.pi * np.outer(np.arange(-96, 96), hz) / rate)
    delay = np.polyfit(hz, np.unwrap(np.angle(spectrum)), 1)[0]
    return 20 * np.log10(abs(spectrum * np.exp(-1j * delay * hz) / gain - 1).max())


@pytest.mark.parametrize(
    "ppm, method",
    [(-200, "logarithmic"), (30, "logarithmic"), (1000, "logarithmic"), (80, "linear"), (0, "logarithmic")],
)
def test_drift_is_found_from_one_sweep_and_undone(tmp_path, ppm, method):
    result = deconvolve(tmp_path, join(0.1, 0.5 * sweep_of(2, method, ppm=ppm), 0.2), sweep_of(2, method))
    assert result["drift_ppm"] == pytest.approx(ppm, abs=2)
    assert error_db(tmp_path, result) < -22


def test_a_loudspeakers_own_phase_is_no_drift(tmp_path):
    crossover = butter(2, 2500, fs=RATE)[1]
    two_way = lfilter(crossover[::-1], crossover, LOUDSPEAKER)
    assert deconvolve(tmp_path, through(sweep_of(), two_way), sweep_of())["drift_ppm"] is None
    result = deconvolve(tmp_path, through(sweep_of(2, ppm=150), LOUDSPEAKER), sweep_of(2))
    assert result["drift_ppm"] == pytest.approx(150, abs=25)


def test_timing_marks_give_the_drift_in_a_room(tmp_path):
    played = np.pad(join(0.1, mark_of(), 0.3, sweep_of(), 0.5, mark_of()), (0, 20000))[:125000]
    heard = resample(0.2 * fftconvolve(played, room())[:125000], 125003)
    result = deconvolve(tmp_path, heard, played)
    assert result["drift_ppm"] == pytest.approx(24, abs=0.5) and result["sweep_starts_s"] == pytest.approx(
        [0.6], abs=0.002
    )


def test_dither_and_silence_are_no_part_of_the_sweep(tmp_path):
    played = join(0.5, sweep_of(), 1)
    result = deconvolve(tmp_path, 0.5 * join(0.02, played)[:84000], noisy(played, 3e-4, seed=2))
    assert result["channels"][0]["arrival_s"] == pytest.approx(0.02) and error_db(tmp_path, result) < -35


def test_a_sweep_for_each_channel_in_turn(tmp_path):
    played = np.array([join(sweep_of(), 1.5), join(1.3, sweep_of(), 0.2)])
    result = deconvolve(tmp_path, join(0.01, 0.5 * played[0] + 0.25 * played[1]), played)
    response = wavfile.read(tmp_path / "ir.wav")[1]
    assert response[480 + 62400] / response[480] == pytest.approx(0.5, abs=0.01)
    assert not result["averaged"] and not result["warnings"] and error_db(tmp_path, result) < -35


@pytest.mark.parametrize("rate", [44100, 96000])
def test_a_recorder_at_another_rate(tmp_path, rate):
    heard = through(sweep_of(high=20000, rate=rate), [0.5], rate=rate)
    result = deconvolve(tmp_path, heard, join(0.033, sweep_of(high=20000)), rate)
    assert result["rate_hz"] == rate and error_db(tmp_path, result) < -35
    assert result["channels"][0]["arrival_s"] == pytest.approx(0.067, abs=1 / rate)


@pytest.mark.parametrize(
    "at_s, frames, response",
    [
        (0.6, 1024, [1]),
        (0.5, -256, room()),
        (0.9, 8, LOUDSPEAKER),
        (0.75, -4096, room()),
        (0.4, 480, LOUDSPEAKER),
    ],
)
def test_lost_and_repeated_frames_are_named_with_their_time(tmp_path, at_s, frames, response):
    heard, at = 0.3 * through(sweep_of(), response)[0], int((0.1 + at_s) * RATE)
    result = deconvolve(tmp_path, np.r_[heard[:at], heard[at + frames:]], sweep_of(), status=3)
    assert result["slip_s"] == pytest.approx(0.1 + at_s, abs=0.001)
    assert f"{0.1 + at_s:.2f} s" in result["warnings"][0]


def test_a_gap_of_silence_is_a_dropout_as_in_a_take(tmp_path):
    heard = noisy(0.3 * through(sweep_of(), [1]))
    heard[:, 24000:24256] = 0
    files = save(tmp_path / "in.wav", heard), "--sweep", save(tmp_path / "sweep.wav", sweep_of())
    result = run_json("deconvolve", *files, "-o", tmp_path / "ir.wav", status=3)
    assert result["slip_s"] == pytest.approx(0.5, abs=0.001)


def test_a_deep_notch_with_later_highs_is_no_slip(tmp_path):
    """As from below, where the knees reflect what the torso shades."""
    lows, highs = (sosfilt(butter(16, hz, kind, fs=RATE, output="sos"), np.eye(1, 300)[0])
                   for hz, kind in [(11000, "low"), (14000, "high")])
    heard = 0.3 * through(sweep_of(0.25), lows + np.roll(highs, 40))
    assert deconvolve(tmp_path, heard, sweep_of(0.25))["slip_s"] is None


def test_a_tick_is_no_slip(tmp_path):
    heard = 0.5 * through(sweep_of(), [1])
    heard[0, 30000] += 0.02
    assert deconvolve(tmp_path, heard, sweep_of())["slip_s"] is None


@pytest.mark.parametrize("direct, echo", [(0.05, 0.08), (0.01, 0.2)])
def test_an_echo_louder_than_the_far_ears_direct_sound(tmp_path, direct, echo):
    ears = np.zeros((2, 800))
    ears[0, [0, 700]], ears[1, [30, 690]] = (0.5, 0.1), (direct, echo)
    result = deconvolve(tmp_path, through(sweep_of(), ears), sweep_of())
    assert [channel["arrival_s"] * RATE for channel in result["channels"]] == pytest.approx([4800, 4830])


@pytest.mark.parametrize("gap_s, in_file", [(0.3, False), (0.3, True), (0, True)])
def test_repeats_are_averaged(tmp_path, gap_s, in_file):
    series = np.tile(join(sweep_of(), gap_s), 4)
    single = deconvolve(tmp_path, noisy(join(0.1, 0.5 * sweep_of(), 0.3), 1e-2, 3), sweep_of())
    result = deconvolve(
        tmp_path, noisy(join(0.1, 0.5 * series, 0.3), 1e-2, 3), series if in_file else sweep_of()
    )
    assert result["averaged"] and result["sweep_starts_s"] == pytest.approx(
        0.1 + (1 + gap_s) * np.arange(4), abs=0.002
    )
    assert bool(result["warnings"]) != in_file and error_db(tmp_path, result) < -30
    gained_db = result["channels"][0]["peak_to_noise_db"] - single["channels"][0]["peak_to_noise_db"]
    assert gained_db == pytest.approx(10 * np.log10(4), abs=1)


def test_a_recording_that_stops_early_keeps_its_band(tmp_path):
    result = deconvolve(tmp_path, join(0.1, 0.5 * sweep_of()[:43200]), sweep_of())
    assert 0.9 < result["high_hz"] / (30 * 700**0.9) < 1 and "ends before" in result["warnings"][0]
    assert error_db(tmp_path, result, hz=HZ[HZ < 8000]) < -30


def test_a_recording_that_starts_late_keeps_its_band(tmp_path):
    result = deconvolve(tmp_path, join(0.5 * sweep_of()[4800:], 0.2), sweep_of())
    assert 1 < result["low_hz"] / (30 * 700**0.1) < 2.1 and "begins after" in result["warnings"][0]
    assert error_db(tmp_path, result) < -22


@pytest.mark.parametrize(
    "limit, scale, clipped", [(0.45, 0.3, True), (0.3, 3, True), (1, 2, False), (1, 5, False)]
)
def test_clipping_is_told_by_its_shape_at_any_scale(tmp_path, limit, scale, clipped):
    heard = scale * np.clip(through(sweep_of(), LOUDSPEAKER), -limit, limit)
    assert deconvolve(tmp_path, heard, sweep_of(), status=3 * clipped)["channels"][0]["clipped"] == clipped


def test_two_channels_that_are_the_same(tmp_path):
    heard = noisy(through(sweep_of(), [0.5]), 1e-3)
    assert "are the same" in deconvolve(tmp_path, np.r_[heard, 0.7 * heard], sweep_of())["warnings"][0]


@pytest.mark.parametrize("response", [room(), lfilter([0.3], [1, -0.6], np.eye(1, 99)[0])])
def test_exchanged_files_are_named(tmp_path, response):
    heard = noisy(0.3 * through(sweep_of(), response))
    assert "exchanged" in deconvolve(tmp_path, join(0.05, sweep_of(), 0.1), heard, status=2)["error"]


def test_a_file_that_is_cut_off_and_one_without_a_length(tmp_path):
    whole = deconvolve(tmp_path, join(0.1, 0.5 * sweep_of(), 0.9), sweep_of())
    rest = "--sweep", tmp_path / "sweep.wav", "-o", tmp_path / "ir.wav"
    for kind in "flac", "wav":
        piped = subprocess.run(
            ["ffmpeg", "-v", "error", "-i", tmp_path / "in.wav", "-f", kind, "-"],
            capture_output=True,
            check=True,
            stdin=subprocess.DEVNULL,
        ).stdout
        (tmp_path / f"piped.{kind}").write_bytes(piped)
        result = run_json("deconvolve", tmp_path / f"piped.{kind}", *rest)
        assert (result["taps"], result["warnings"]) == (whole["taps"], [])
    (tmp_path / "cut.wav").write_bytes((tmp_path / "in.wav").read_bytes()[: -4 * RATE // 2])
    assert "1.50 s of the 2.00 s" in run_json("deconvolve", tmp_path / "cut.wav", *rest)["warnings"][0]


@pytest.mark.parametrize(
    "before",
    [(noisy(np.zeros(72000), 0.1), 0.3), (0.3 * np.sin(np.arange(72000) / 8), 0.3), (mark_of(), 0.012)],
)
def test_the_sweep_is_told_from_longer_or_closer_sounds(tmp_path, before):
    heard = join(0.1, 0.5 * join(*before, sweep_of(ppm=40)), 0.3)
    result = deconvolve(tmp_path, heard, join(*before, sweep_of()))
    assert result["drift_ppm"] == pytest.approx(40, abs=3) and error_db(tmp_path, result) < -25


def test_clipping_under_later_noise_and_a_slip_in_a_falling_sweep(tmp_path):
    clipped = noisy(0.3 * np.clip(through(sweep_of(), [1]), -0.35, 0.35), 2e-4, 4)
    assert deconvolve(tmp_path, clipped, sweep_of(), status=3)["channels"][0]["clipped"]
    heard = np.delete(join(0.1, 0.5 * sweep_of()[::-1], 0.2), np.s_[20000:21024])
    assert deconvolve(tmp_path, heard, sweep_of()[::-1], status=3)["slip_s"] == pytest.approx(
        0.417, abs=0.001
    )
