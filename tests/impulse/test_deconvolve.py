"""`deconvolve` on recordings that SciPy makes."""
import subprocess

import numpy as np
import pytest
from scipy.io import wavfile
from scipy.signal import butter, chirp, fftconvolve, sosfilt
from scipy.signal.windows import tukey

from support.program import run, run_json

pytestmark = pytest.mark.sanitised

RATE = 48000


def sweep_of(seconds=1.0, method="logarithmic", low=30):
    times = np.arange(int(seconds * RATE)) / RATE
    return 0.5 * chirp(times, low, seconds, 21000, method, phi=-90) * tukey(len(times), 0.01)


def heard(sweep, delay, gain=0.5, noise=1e-5):
    signal = gain * np.r_[np.zeros(delay), sweep, np.zeros(24000 - delay)]
    return signal + noise * np.random.default_rng(delay).normal(size=len(signal))


def deconvolve(folder, channels, sweep, rate=RATE, **options):
    wavfile.write(folder / "in.wav", rate, np.array(channels, "f4").T)
    wavfile.write(folder / "sweep.wav", RATE, sweep.astype("f4"))
    return run_json(
        "deconvolve", folder / "in.wav", "--sweep", folder / "sweep.wav", "-o", folder / "ir.wav", **options
    )


@pytest.mark.parametrize("method", ["logarithmic", "linear"])
def test_channels_keep_their_timing_and_gain(tmp_path, method):
    sweep, delays, gains = sweep_of(method=method), [500, 531, 4000], [0.5, -0.25, 0.1]
    result = deconvolve(tmp_path, [heard(sweep, *pair) for pair in zip(delays, gains)], sweep)
    assert [channel["arrival_s"] * RATE for channel in result["channels"]] == pytest.approx(delays)
    responses = wavfile.read(tmp_path / "ir.wav")[1].T
    assert list(abs(responses).argmax(axis=1)) == delays
    at_3_khz = responses @ np.exp(-2j * np.pi * 3000 / RATE * np.arange(responses.shape[1]))
    assert at_3_khz * np.exp(2j * np.pi * 3000 / RATE * np.array(delays)) == pytest.approx(gains, rel=0.01)
    assert (result["channels"][0]["distortion_percent"] is None) == (method == "linear")


def test_distortion_and_noise(tmp_path):
    sweep = sweep_of(2)
    # A square of 0.04 on an amplitude of 0.5 gives a second harmonic of 0.04 * 0.5 / 2.
    result = deconvolve(
        tmp_path,
        [heard(sweep + 0.04 * sweep**2, 900), heard(sweep, 900, noise=1e-3), heard(sweep, 900, noise=1e-2)],
        sweep,
    )
    distorted, noisy, noisier = result["channels"]
    assert distorted["distortion_percent"] == pytest.approx(1, abs=0.1)
    assert noisy["peak_to_noise_db"] - noisier["peak_to_noise_db"] == pytest.approx(20, abs=1)


def test_a_reverberant_room_is_no_wrong_sweep(tmp_path):
    sweep, times = sweep_of(), np.arange(20000) / RATE
    room = 0.05 * np.random.default_rng(1).normal(size=len(times)) * 10 ** (-3 * times / 0.6)
    room[0] = 0.3
    result = deconvolve(tmp_path, [0.05 * fftconvolve(heard(sweep, 700), room)], sweep)
    assert result["channels"][0]["arrival_s"] == pytest.approx(700 / RATE)


def test_a_padded_stereo_sweep_in_flac_and_a_late_start(tmp_path):
    sweep = np.r_[np.zeros(30000), sweep_of(), np.zeros(60000)]
    deconvolve(tmp_path, [heard(sweep, 100)[10000:100000]], np.c_[0 * sweep, sweep])
    subprocess.run(
        ["ffmpeg", "-v", "error", "-i", tmp_path / "in.wav", tmp_path / "in.flac"], check=True, timeout=120
    )
    result = run_json(
        "deconvolve", tmp_path / "in.flac", "--sweep", tmp_path / "sweep.wav", "-o", tmp_path / "ir.wav"
    )
    assert result["channels"][0]["arrival_s"] == pytest.approx(-9900 / RATE)
    assert abs(wavfile.read(tmp_path / "ir.wav")[1]).argmax() == result["channels"][0]["peak_frame"] > 0


@pytest.mark.parametrize(
    "make, rate, words",
    [
        (lambda sweep: np.zeros(60000), RATE, "is silent"),
        (lambda sweep: heard(sweep, 10), 44100, "as if it was made at 48000 Hz"),
        (lambda sweep: heard(sweep, 10), 96000, "made at 48000 Hz"),
        (lambda sweep: sweep[:30000], RATE, "shorter than the sweep"),
        (lambda sweep: heard(sweep, 23000)[:50000], RATE, "ends before the sweep"),
        (lambda sweep: heard(sweep_of(1.3), 10), RATE, "wrong sweep"),
        (lambda sweep: heard(sweep_of(1.02), 10), RATE, "wrong sweep"),
        (lambda sweep: heard(sweep_of(low=100), 10), RATE, "wrong sweep"),
        (lambda sweep: heard(sweep_of(method="linear"), 10), RATE, "wrong sweep"),
        (lambda sweep: heard(0 * sweep, 10, noise=0.01), RATE, "only noise"),
    ],
)
def test_each_unusable_recording_has_its_message(tmp_path, make, rate, words):
    assert words in deconvolve(tmp_path, [make(sweep_of())], sweep_of(), rate, status=2)["error"]
    assert not (tmp_path / "ir.wav").exists()


def test_a_clipped_and_a_silent_channel_are_named(tmp_path):
    sweep = sweep_of()
    result = deconvolve(
        tmp_path,
        [heard(sweep, 9), np.clip(heard(sweep, 9, 2.4), -1, 1), 0 * heard(sweep, 9)],
        sweep,
        status=3,
    )
    assert [
        "channel 2 is clipped" in result["warnings"][0],
        "channel 3 is silent" in result["warnings"][1],
    ] == [True] * 2


def test_the_sweep_is_never_overwritten(tmp_path):
    deconvolve(tmp_path, [heard(sweep_of(), 9)], sweep_of())
    done = run(
        "deconvolve",
        tmp_path / "in.wav",
        "--sweep",
        tmp_path / "sweep.wav",
        "-o",
        tmp_path / "sweep.wav",
        status=2,
    )
    assert "would replace an input" in done.stderr


def test_a_subwoofer_is_no_wrong_sweep(tmp_path):
    sweep = sweep_of(2, low=15)
    result = deconvolve(
        tmp_path,
        [sosfilt(butter(4, 120, fs=RATE, output="sos"), heard(sweep, 700)) + heard(0 * sweep, 0)],
        sweep,
    )
    assert 0.015 < result["channels"][0]["arrival_s"] < 0.025
