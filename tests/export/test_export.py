import csv
import json
import resource
import subprocess

import netCDF4
import numpy as np
import pytest
from scipy import signal

from support import hrtf
from support.program import KEMAR, run, run_json
from support.sofa_files import (CARTESIAN, DIRECTIONS, SPHERICAL, delayed, error_db, exported,
                                interaural_delay_us, positions, read_sound, receivers, third_octaves_db,
                                write, write_sound)

pytestmark = pytest.mark.filterwarnings("ignore::scipy.io.wavfile.WavFileWarning")

SOFA_RENDERERS = ["libmysofa", "ffmpeg", "pipewire", "openal", "steam-audio", "sparta", "3dti"]
SPHERE = hrtf.sphere(DIRECTIONS, taps=128)


@pytest.fixture(scope="module")
def kemar(tmp_path_factory):
    """Every ninth direction, as `.path` too."""
    head = hrtf.load(KEMAR).subset(slice(None, None, 9))
    head.path = write(tmp_path_factory.mktemp("kemar") / "kemar.sofa", head, {"License": "Give credit"})
    return head


@pytest.mark.sanitised
@pytest.mark.parametrize("renderer", SOFA_RENDERERS)
def test_a_file_that_no_renderer_takes_is_mended_for_each(tmp_path, renderer):
    awkward = write(tmp_path / "in.sofa", hrtf.sphere(DIRECTIONS, 16000, 48), dtype="f4",
                    SourcePosition=("MC", 3 * hrtf.vectors(DIRECTIONS), CARTESIAN),
                    ReceiverPosition=receivers(0, -0.09, 0, 0, 0.09, 0), Data_Delay=("IR", 2, {}))
    assert not run_json("info", awkward)["renderers"][renderer]["takes"]
    found = exported(awkward, tmp_path / "out.sofa", "--method", "ear", renderer=renderer)
    assert found.result["changes"]
    assert run_json("info", tmp_path / "out.sofa")["renderers"][renderer] == {"takes": True, "reasons": []}
    subprocess.run(["mysofa2json", "-c", tmp_path / "out.sofa"], check=True, stdout=subprocess.DEVNULL)


@pytest.mark.parametrize("rates", [(48000, 96000, 44100), (96000, 48000, 44100)])
def test_resampling_keeps_levels_and_interaural_delays(tmp_path, kemar, rates):
    before, path = kemar, kemar.path
    for rate in rates:
        after = exported(path, tmp_path / f"{rate}.sofa", "--rate", rate)
        assert after.rate == rate
        assert np.abs(third_octaves_db(after.ir, rate) - third_octaves_db(before.ir, before.rate)).max() < 0.1
        change_us = interaural_delay_us(after.ir, rate) - interaural_delay_us(before.ir, before.rate)
        assert np.abs(change_us).max() < 2
        before, path = after, tmp_path / f"{rate}.sofa"


@pytest.mark.sanitised
@pytest.mark.parametrize("rate", [44100, 96000, 47999])
def test_resampling_has_room_for_responses_that_start_at_once(tmp_path, rate):
    pulses = np.zeros((1, 2, 32))
    pulses[0, 0, 0] = pulses[0, 1, 24] = 1
    source = write(tmp_path / "in.sofa", hrtf.Hrtf(pulses, np.array([[90, 0]]), 48000))
    found = exported(source, tmp_path / "out.sofa", "--rate", rate)
    assert np.abs(third_octaves_db(found.ir, rate)).max() < 0.1
    assert interaural_delay_us(found.ir, rate) == pytest.approx(500, abs=2)


def test_resampling_keeps_the_time_origin(tmp_path, kemar):
    found = exported(kemar.path, tmp_path / "out.sofa", "--rate", "48 kHz")
    before, after = np.fft.rfft(kemar.ir, 882)[..., :380], np.fft.rfft(found.ir, 960)[..., :380]
    assert np.sum(np.abs(after - before) ** 2) < 1e-7 * np.sum(np.abs(before) ** 2)


@pytest.mark.sanitised
def test_openal_gets_rings_that_keep_the_measured_directions(tmp_path):
    found = exported(write(tmp_path / "in.sofa", SPHERE), tmp_path / "out.sofa", renderer="openal")
    azimuths, elevations = found.directions.T
    assert np.array_equal(np.unique(elevations), np.arange(-90, 91, 5))
    for elevation in np.unique(elevations):
        ring = np.sort(azimuths[elevations == elevation])
        assert len(ring) == 1 if abs(elevation) == 90 else 5 <= len(ring) <= 255
        assert np.allclose(ring, np.arange(len(ring)) * 360 / len(ring))
    horizon = SPHERE.subset(SPHERE.directions[:, 1] == 0)
    assert np.array_equal(found.ir[hrtf.closest(horizon.directions, found.directions)], horizon.ir)
    between = hrtf.sphere([(75, 0)], taps=128)
    assert error_db(found.ir[hrtf.closest(between.directions, found.directions)], between.ir) < -10


def test_minimum_phase_keeps_the_delays_through_makemhr(tmp_path):
    """After OpenAL Soft's loadsofa.cpp: each ear is made minimum-phase, and put at its highest peak."""
    def low_delay_us(ir):
        hz, lags_us = np.arange(200, 1400, 50), np.arange(-1200, 1200)
        ears = np.fft.rfft(ir, 882)[..., hz // 50]
        phases = np.exp(1j * np.angle(ears[:, 0] / ears[:, 1]))
        return lags_us[(phases @ np.exp(2e-6j * np.pi * np.outer(hz, lags_us))).real.argmax(1)]

    words = "--grid", "sphere:30", "--method", "nearest"
    source = exported(KEMAR, tmp_path / "plain.sofa", *words, renderer="openal").ir
    found = exported(KEMAR, tmp_path / "out.sofa", *words, "--minimum-phase", renderer="openal").ir
    cepstra = np.fft.irfft(np.log(np.maximum(abs(np.fft.rfft(found, 8192)), 1e-9)))
    rebuilt = np.fft.irfft(np.exp(np.fft.rfft(cepstra[..., :4096] * np.r_[1, [2] * 4095], 8192)))[..., :64]
    peaks_us = abs(signal.resample_poly(found, 10, 1, axis=-1)).argmax(-1) / 0.441
    assert abs(low_delay_us(rebuilt) + peaks_us[:, 0] - peaks_us[:, 1] - low_delay_us(source)).max() < 40


@pytest.mark.parametrize("room_gain, status", [(0.004, 0), (0.1, 2)])
def test_mhr_drops_a_room_before_it_fits(tmp_path, room_gain, status):
    room = room_gain * np.random.default_rng(1).normal(size=(len(DIRECTIONS), 2, 8000))
    room[..., :128] = SPHERE.ir
    source = write(tmp_path / "in.sofa", hrtf.Hrtf(room, SPHERE.directions, SPHERE.rate))
    done = run("export", source, "--for", "mhr", "--grid", "sphere:45", "-o", tmp_path / "out.mhr",
               status=status)
    assert "cut off" in done.stderr and ("kept only" in done.stdout) == (status == 0)


def test_openal_leaves_a_layout_that_it_takes(tmp_path):
    assert exported(KEMAR, tmp_path / "out.sofa", renderer="openal").result["changes"] == []


@pytest.mark.parametrize("options", [(), ("--minimum-phase",)])
def test_3dti_gets_aligned_responses_and_their_delays(tmp_path, kemar, options):
    inside = exported(kemar.path, tmp_path / "inside.sofa", *options)
    found = exported(kemar.path, tmp_path / "out.sofa", *options, renderer="3dti")
    with netCDF4.Dataset(tmp_path / "out.sofa") as sofa:
        assert sofa["Data.Delay"].dimensions == ("M", "R")
        delays = np.array(sofa["Data.Delay"][:])
    assert delays.min() == 0 and np.array_equal(delays, delays.round())
    common = found.ir.shape[-1] - inside.ir.shape[-1]
    assert error_db(delayed(found.ir, delays - common, 600), inside.ir) < -50
    onsets = (np.abs(found.ir) > 0.2 * np.abs(found.ir).max(-1, keepdims=True)).argmax(-1)
    assert onsets.std() < 1.5 and delays.max() > 25


def test_minimum_phase_keeps_levels_and_interaural_delays(tmp_path, kemar):
    found = exported(kemar.path, tmp_path / "out.sofa", "--minimum-phase")
    assert np.abs(third_octaves_db(found.ir, 44100) - third_octaves_db(kemar.ir, 44100))[..., 3:].max() < 0.3
    assert np.abs(interaural_delay_us(found.ir, 44100) - interaural_delay_us(kemar.ir, 44100)).max() < 20
    assert np.sum(found.ir[..., :32] ** 2) > 0.75 * np.sum(found.ir ** 2)


@pytest.mark.sanitised
def test_diffuse_field_equalisation_flattens_the_mean_and_keeps_the_differences(tmp_path):
    directions = [(137.508 * i % 360, np.degrees(np.arcsin((2 * i + 1) / 80 - 1))) for i in range(80)]
    head = hrtf.sphere(directions)
    head.ir = 5 * (head.ir + 0.6 * np.roll(head.ir, 3, -1))
    found = exported(write(tmp_path / "in.sofa", head), tmp_path / "out.sofa", "--diffuse-field")
    before, after = (np.abs(np.fft.rfft(ir))[..., 1:86] for ir in (head.ir, found.ir))
    assert np.abs(10 * np.log10(np.mean(after ** 2, (0, 1)))).max() < 0.2
    assert np.ptp(20 * np.log10(after / before), axis=(0, 1)).max() < 0.2


@pytest.mark.sanitised
@pytest.mark.parametrize("rate, channels", [(48000, 2), (44100, 2), (96000, 1)])
def test_the_headphone_filter_acts_on_each_ear(tmp_path, rate, channels):
    taps = np.zeros((2, 3000))
    taps[0, :2], taps[1, :2] = (1, -0.5), (0.25, 0.1)
    path = write_sound(tmp_path / "filter.wav", taps[:channels], rate)
    found = exported(write(tmp_path / "in.sofa", SPHERE), tmp_path / "out.sofa", "--headphones", path)
    gain = np.abs(np.fft.rfft(found.ir, 480)[..., :160] / np.fft.rfft(SPHERE.ir, 480)[..., :160])
    assert np.allclose(gain, np.abs(np.fft.rfft(taps[:channels], rate // 100))[:, :160], rtol=0.02)
    assert found.ir.shape[-1] < 400


def test_length_and_level(tmp_path):
    source = write(tmp_path / "in.sofa", SPHERE)
    longer = exported(source, tmp_path / "out.sofa", "--length", 200, "--normalise")
    gain = np.sqrt(2 / np.sum(SPHERE.ir[DIRECTIONS.index((0, 0))] ** 2))
    assert longer.ir.shape[-1] == 200 and error_db(longer.ir, gain * SPHERE.ir) < -200
    shorter = exported(source, tmp_path / "out.sofa", "--length", 112)
    assert np.array_equal(shorter.ir[..., :96], SPHERE.ir[..., :96]) and not shorter.ir[..., 111:].any()


@pytest.mark.sanitised
def test_a_short_length_drops_the_common_silence_and_not_the_responses(tmp_path):
    source = write(tmp_path / "in.sofa", SPHERE, Data_Delay=("IR", 300, {}))
    found = exported(source, tmp_path / "out.sofa", "--length", 128)
    assert np.sum(found.ir ** 2) == pytest.approx(np.sum(SPHERE.ir ** 2), rel=1e-3)
    refused = run("export", source, "--for", "ffmpeg", "-o", tmp_path / "x.sofa", "--length", 8, status=2)
    assert "would cut off" in refused.stderr


@pytest.mark.sanitised
def test_hesuvi_has_its_channel_order_and_the_licence(tmp_path):
    source = write(tmp_path / "in.sofa", SPHERE, {"License": "Give credit"})
    run("export", source, "--for", "hesuvi", "-o", tmp_path / "out.wav")
    samples, rate = read_sound(tmp_path / "out.wav")
    azimuths = [30, 30, 90, 90, 150, 150, 0, 330, 330, 270, 270, 210, 210, 0]
    ears = [0, 1, 0, 1, 0, 1, 0, 1, 0, 1, 0, 1, 0, 1]
    expected = np.array([SPHERE.ir[DIRECTIONS.index((az, 0)), ear] for az, ear in zip(azimuths, ears)])
    assert rate == 48000 and np.array_equal(samples, expected.astype(np.float32))
    assert b"Give credit" in (tmp_path / "out.wav").read_bytes()


@pytest.mark.sanitised
def test_wav_gives_a_file_for_each_direction(tmp_path):
    source = write(tmp_path / "in.sofa", SPHERE, {"License": "Give credit", "ListenerShortName": "=1+1"})
    folder = tmp_path / "new" / "folder"
    run("export", source, "--for", "wav", "-o", folder)
    rows = list(csv.DictReader((folder / "index.csv").read_text().splitlines()))
    assert [(float(row["azimuth"]), float(row["elevation"])) for row in rows] == DIRECTIONS
    assert error_db(np.array([read_sound(folder / row["file"])[0] for row in rows]), SPHERE.ir) < -130
    attributes = dict(csv.reader((folder / "attributes.csv").read_text().splitlines()))
    assert attributes["License"] == "Give credit" and attributes["ListenerShortName"] == "'=1+1"
    assert "not empty" in run("export", source, "--for", "wav", "-o", folder, status=2).stderr


@pytest.mark.sanitised
def test_pipewire_gets_a_config_and_nothing_else_on_standard_output(tmp_path):
    write(tmp_path / "in.sofa", SPHERE)
    text = run("export", "in.sofa", "--for", "pipewire", "-o", 'my "head".sofa', cwd=tmp_path).stdout
    config = "\n".join(line for line in text.splitlines() if not line.startswith("#"))
    assert config.startswith("context.modules") and config.count("{") == config.count("}")
    assert config.count("filename = " + json.dumps(str(tmp_path.resolve() / 'my "head".sofa'))) == 8


def test_unequal_distances_become_one(tmp_path):
    places = ("MC", positions(DIRECTIONS, 1.5 + SPHERE.directions[:, 1] / 600), SPHERICAL)
    exported(write(tmp_path / "in.sofa", SPHERE, SourcePosition=places), tmp_path / "out.sofa")
    with netCDF4.Dataset(tmp_path / "out.sofa") as sofa:
        assert set(sofa["SourcePosition"][:, 2]) == {1.5}


@pytest.mark.sanitised
@pytest.mark.parametrize("words, options", [
    ("did you mean 'ffmpeg'", ["fmpeg"]), ("--rate from 32000", ["openal", "--rate", 16000]),
    ("at least 64 taps", ["openal", "--length", 32]),
    ("cannot use that grid", ["openal", "--grid", "spiral:99"]),
    ("leave out --grid", ["hesuvi", "--grid", "ring:5"]), ("no method", ["ffmpeg", "--method", "best"]),
    ("no headphone", ["ffmpeg", "--headphones", KEMAR]), ("loads at most", ["ffmpeg", "--length", 60000])])
def test_impossible_wishes_are_refused(tmp_path, words, options):
    assert words in run("export", KEMAR, "-o", tmp_path / "out", "--for", *options, status=2).stderr
    assert not list(tmp_path.iterdir())


@pytest.mark.sanitised
@pytest.mark.parametrize("renderer, room", [("ffmpeg", 100), ("ffmpeg", 3000000), ("hesuvi", 9000)])
def test_a_full_disk_leaves_the_old_file_and_no_other(tmp_path, renderer, room):
    (tmp_path / "out").write_text("old")
    done = run("export", KEMAR, "--for", renderer, "-o", tmp_path / "out", status=1,
               preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (room, room)))
    assert "disk is full" in done.stderr
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]
