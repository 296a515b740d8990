"""A room behind the direct sound: made up, or the session's own."""
import numpy as np
import pytest
from scipy import signal

from support import hrtf
from support.program import KEMAR, run, run_json
from support.rigs import calibrate, measure, quick_rig, write_rig
from support.sofa_files import error_db, exported, padded, read_sound, write_sound
from support.toy_head import toy_head

RATE = 48000
SEVEN = [(azimuth, 0) for azimuth in (0, 30, 90, 150, 210, 270, 330)]


def hesuvi(source, path, *options):
    run("export", source, "--for", "hesuvi", "-o", path, *options)
    return read_sound(path)[0]


def band(sound, low, high):
    return signal.sosfilt(signal.butter(4, (low, high), "band", fs=RATE, output="sos"), sound)


def decay_s(sound):
    power = (band(sound, 500, 2000) ** 2).sum(0)
    left_db = 10 * np.log10(power[::-1].cumsum()[::-1] / power.sum() + 1e-20)
    return 3 * ((left_db < -32).argmax() - (left_db < -12).argmax()) / RATE


def late_share_db(sound):
    split = abs(sound).max(0).argmax() + RATE // 100
    power = (band(sound, 500, 4000) ** 2).sum(0)
    return 10 * np.log10(power[split:].sum() / power[:split].sum())


@pytest.mark.parametrize("room, reverberation_s", [("studio", 0.25), ("living-room", 0.4)])
def test_a_room_leaves_the_direct_sound_and_dies_away(tmp_path, room, reverberation_s):
    dry, wet = hesuvi(KEMAR, tmp_path / "dry.wav"), hesuvi(KEMAR, tmp_path / "wet.wav", "--room", room)
    direct = abs(dry).max(0).argmax() + 72
    assert error_db(wet[:, :direct], dry[:, :direct]) < -50
    assert decay_s(wet) == pytest.approx(reverberation_s, rel=0.15)
    assert -10 < late_share_db(wet) < 0


def test_the_tail_has_the_coherence_of_the_head(tmp_path):
    """Two points 18 cm apart in a diffuse field: sin(kd) / kd (Cook and others 1955)."""
    spiral = [(137.508 * i % 360, np.degrees(np.arcsin(1 - (2 * i + 1) / 600))) for i in range(600)]
    directions, hz = np.array(spiral + SEVEN), np.fft.rfftfreq(256, 1 / RATE)
    delays_s = 0.002 - hrtf.vectors(directions)[:, 1:2] * [0.09, -0.09] / 343
    points = hrtf.Hrtf(np.fft.irfft(np.exp(-2j * np.pi * hz * delays_s[..., None])), directions, RATE)
    wet = exported(hrtf.save(tmp_path / "in.sofa", points), tmp_path / "wet.sofa", "--room", "living-room")
    steady = wet.ir[..., 2400:16800] * 10 ** (3 * np.arange(14400) / RATE / 0.4)
    hz, cross = signal.csd(steady[:, 0], steady[:, 1], RATE, nperseg=240)
    coherence = cross.mean(0).real / signal.welch(steady, RATE, nperseg=240)[1].mean((0, 1))
    assert coherence[2:40] == pytest.approx(np.sinc(2 * hz[2:40] * 0.18 / 343), abs=0.12)


@pytest.mark.sanitised
def test_the_first_reflection_comes_off_the_floor_through_the_head(tmp_path):
    """Only the head's response from below passes sound. The ears are 1.2 m up, the source 1.5 m off."""
    directions = np.array(SEVEN + [(0, -58), (0, 90)])
    ir = np.tile(1e-3 * (np.arange(64) == 20), (9, 2, 1))
    ir[7] *= 30
    source = hrtf.save(tmp_path / "in.sofa", hrtf.Hrtf(ir, directions, RATE))
    front = hesuvi(source, tmp_path / "wet.wav", "--room", "studio")[6]
    assert abs(front).argmax() == 20 + round((np.hypot(1.5, 2.4) - 1.5) / 343 * RATE)


@pytest.mark.parametrize("reverberation_s, reference", [(0.2, True), (0.4, False)])
def test_the_measured_room_is_the_sessions_own(tmp_path, reverberation_s, reference):
    config = write_rig(tmp_path, SEVEN, output={"grid": "ring:30"},
                       simulation={"subject": "sphere", "reverberation": reverberation_s})
    if reference:
        calibrate("reference", config)
    measure(config, status=(0, 3))
    dry = hesuvi(tmp_path / "session", tmp_path / "dry.wav")
    wet = hesuvi(tmp_path / "session/hrtf.sofa", tmp_path / "wet.wav", "--room", "measured")
    direct = abs(dry).max(0).argmax() + 60
    assert error_db(wet[:, :direct], dry[:, :direct]) < -40
    assert decay_s(wet) == pytest.approx(reverberation_s, rel=0.2)
    takes = run_json("render", tmp_path / "session", "--azimuth", 55, "--room", "measured", "-o",
                     tmp_path / "ears.wav")
    assert "get the room of the nearest" in " ".join(takes["warnings"])
    # Against its direct sound, a source at 1.5 m in 52 m3 gives 4 pi c d^2 / V a second (Kuttruff).
    tail = 4 * np.pi * 343 * 1.5 ** 2 / 52 * reverberation_s / 13.8 * 10 ** (-6 * 0.014 / reverberation_s)
    assert late_share_db(wet) == pytest.approx(10 * np.log10(tail / (1 + tail / 3)), abs=2.5)


@pytest.mark.sanitised
def test_an_import_has_its_room_too(tmp_path):
    """Ready responses, with one echo that is 12 dB down and 30 ms late."""
    direct = padded(toy_head(SEVEN).ir, 4800)
    (tmp_path / "in").mkdir()
    for (azimuth, _), ears in zip(SEVEN, np.roll(direct + 0.25 * np.roll(direct, 1440, -1), 200, -1)):
        write_sound(tmp_path / f"in/az{azimuth}.wav", 0.3 * ears, RATE)
    run("import", tmp_path / "in", "--names", "az{azimuth}.wav", "-o", tmp_path / "session", status=(0, 3))
    source = tmp_path / "session/measured.sofa"
    dry = hesuvi(source, tmp_path / "dry.wav")
    wet = hesuvi(source, tmp_path / "wet.wav", "--room", "measured")
    assert error_db(wet[:, 1440:1440 + dry.shape[1]], 0.25 * dry) < -15


@pytest.mark.sanitised
def test_the_next_of_overlapping_sweeps_is_no_part_of_the_room(tmp_path):
    """The chamber has only the floor, 20 dB down and 8 ms late."""
    measure(quick_rig(tmp_path, SEVEN, relays=False, sweep={"overlap": "yes"}, output={"grid": "ring:30"},
                      simulation={"subject": "sphere", "reflection": "8 ms", "reflection_level": -20}))
    dry = hesuvi(tmp_path / "session", tmp_path / "dry.wav")
    wet = hesuvi(tmp_path / "session", tmp_path / "wet.wav", "--room", "measured")
    room = wet - padded(dry, wet.shape[1])
    assert abs(room).argmax(1) - abs(dry).argmax(1) == pytest.approx(384, abs=24)
    assert 10 * np.log10((room ** 2).sum() / (dry ** 2).sum()) == pytest.approx(-20, abs=1.5)


@pytest.mark.sanitised
@pytest.mark.parametrize("words, cause", [
    ("hesuvi --room hall", "choose studio, living-room or measured"),
    ("hesuvi --room measured", "lies in no session"),
    ("hesuvi --room studio --minimum-phase", "into the direct sound"),
    ("mhr --room studio", "leave out --room"),
    ("hesuvi --layout 7.1.4", "no loudspeakers above"),
    ("mpv --layout 9.1", "choose stereo, 5.1"),
    ("mpv --grid ring:30", "leave out --grid")])
def test_what_cannot_be_had_is_refused(tmp_path, words, cause):
    assert cause in run("export", KEMAR, "-o", tmp_path / "out", "--for", *words.split(), status=2).stderr
    assert not list(tmp_path.iterdir())
