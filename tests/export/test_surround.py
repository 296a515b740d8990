"""Each channel of a film at its loudspeaker, in `render` and through a config."""
import subprocess

import numpy as np
import pytest

from support import equalizer_apo, hrtf
from support.program import run, run_json
from support.sofa_files import error_db, padded, read_sound, write_sound
from support.toy_head import RATE, rings, toy_head

FRONT = [(30, 0), (330, 0), (0, 0), (0, 0)]
SEVEN_ONE = FRONT + [(150, 0), (210, 0), (90, 0), (270, 0)]
LAYOUTS = {"stereo": FRONT[:2], "5.1": FRONT + [(110, 0), (250, 0)], "7.1": SEVEN_ONE,
           "7.1.4": SEVEN_ONE + [(45, 45), (315, 45), (135, 45), (225, 45)]}
GAP = 500


@pytest.fixture
def head(tmp_path):
    """Each direction has a level of its own."""
    directions = rings(range(0, 360, 5), [0, 45])
    made = toy_head(directions, np.random.default_rng(0).uniform(-3, 3, (len(directions), 1, 1)))
    made.path = hrtf.save(tmp_path / "head.sofa", made)
    return made


def clicks(channels):
    return np.kron(np.eye(channels), 0.1 * (np.arange(GAP) == 0))


def heard_from(head, directions):
    return np.hstack(0.1 * padded(head.ir[hrtf.closest(directions, head.directions)], GAP))


def rendered(head, film, *options):
    run("render", head.path, film, "-o", film.parent / "ears.wav", *options)
    return read_sound(film.parent / "ears.wav")[0]


@pytest.mark.sanitised
@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_file_that_states_nothing_has_the_usual_order(tmp_path, head, layout):
    film = write_sound(tmp_path / "film.wav", clicks(len(LAYOUTS[layout])), RATE)
    options = ["--layout", layout] if layout == "stereo" else []
    assert error_db(rendered(head, film, *options), heard_from(head, LAYOUTS[layout])) < -100


@pytest.mark.parametrize("name, stated, directions", [
    ("film.wav", "6.0", FRONT[:3] + [(180, 0), (110, 0), (250, 0)]),
    ("film.wav", "quad", FRONT[:2] + [(110, 0), (250, 0)]),
    ("film.wav", "7.1(wide)", FRONT + [(110, 0), (250, 0), (15, 0), (345, 0)]),
    ("film.flac", "7.1", SEVEN_ONE),
    ("film.flac", "6.0", FRONT[:3] + [(180, 0), (110, 0), (250, 0)]),
    ("film.mka", "5.1", LAYOUTS["5.1"]),
    ("film.ogg", "5.1", LAYOUTS["5.1"]),
    ("film.opus", "7.1", SEVEN_ONE)])
def test_the_order_that_a_file_states(tmp_path, head, name, stated, directions):
    """Ogg stores the channels in another order. Each has a tone of its own, but for the bass."""
    hz = np.array([1000 + 500 * i for i in range(len(directions))])
    tones = 0.05 * np.sin(2 * np.pi * hz[:, None] * np.arange(RATE // 2) / RATE)
    kept = [i for i in range(len(hz)) if directions[i] != (0, 0) or i == 2]
    subprocess.run(["ffmpeg", "-v", "error", "-f", "f64le", "-ar", str(RATE), "-channel_layout", stated,
                    "-i", "-", tmp_path / name], input=tones.T.tobytes(), check=True)
    heard = abs(np.fft.rfft(rendered(head, tmp_path / name)[:, 4800:9600]))[:, hz // 10] / 120
    gains = abs(np.fft.rfft(head.ir[hrtf.closest(directions, head.directions)], 4800))
    assert heard.T[kept] == pytest.approx(gains[range(len(hz)), :, hz // 10][kept], rel=0.05)


def test_a_direction_still_takes_all_channels_as_one_source(tmp_path, head):
    film = write_sound(tmp_path / "film.wav", clicks(6), RATE)
    assert error_db(6 * rendered(head, film, "--azimuth", 90), heard_from(head, [(90, 0)] * 6)) < -100
    done = run("render", head.path, film, "--layout", "7.1", "-o", tmp_path / "ears.wav", status=2)
    assert "has 6 channels, and 7.1 has 8" in done.stderr


def for_apo(head, *options):
    output = head.path.parent / "my head.wav"
    result = run_json("export", head.path, "--for", "equalizer-apo", "-o", output, *options)
    return output.with_suffix(".txt"), 10 ** (-result["headroom_given_db"] / 20)


@pytest.mark.sanitised
@pytest.mark.parametrize("layout", LAYOUTS)
def test_equalizer_apo_plays_each_channel_from_its_loudspeaker(head, layout):
    config, gain = for_apo(head, "--layout", layout)
    heard = equalizer_apo.play(config, clicks(len(LAYOUTS[layout])), RATE)
    assert error_db(heard[:2] / gain, heard_from(head, LAYOUTS[layout])) < -100 and not heard[2:].any()


def test_with_a_room_it_equals_render_and_does_not_clip(tmp_path, head):
    config, gain = for_apo(head, "--room", "studio")
    film = padded(clicks(8), RATE // 2)
    ears = rendered(head, write_sound(tmp_path / "film.wav", film, RATE), "--room", "studio")
    assert error_db(equalizer_apo.play(config, film, RATE)[:2] / gain, ears) < -100
    spectra = np.fft.rfft(read_sound(config.with_suffix(".wav"))[0].reshape(8, 2, -1), RATE)
    ear, hz = np.unravel_index(abs(spectra).sum(0).argmax(), spectra.shape[1:])
    worst = np.cos(2 * np.pi * hz * np.arange(RATE) / RATE - np.angle(spectra[:, ear, hz, None]))
    assert 0.8 < abs(equalizer_apo.play(config, worst, RATE)).max() <= 1


@pytest.mark.parametrize("channels, rate", [(2, RATE), (8, 44100)])
def test_a_device_that_does_not_fit_the_config_is_left_alone(head, channels, rate):
    assert (equalizer_apo.play(for_apo(head)[0], clicks(channels), rate) == clicks(channels)).all()


@pytest.mark.parametrize("renderer, name", [("mpv", "mpv.conf"), ("equalizer-apo", "config.txt")])
def test_a_config_replaces_only_its_own_kind(tmp_path, head, renderer, name):
    for _ in range(2):
        run("export", head.path, "--for", renderer, "-o", tmp_path / "film.wav")
    theirs = tmp_path / name
    theirs.write_text("# mine\n")
    run("export", head.path, "--for", renderer, "-o", theirs.with_suffix(".wav"), status=2)
    assert theirs.read_text() == "# mine\n" and not theirs.with_suffix(".wav").exists()


def test_hesuvi_plays_the_surround_of_5_1_under_either_name(tmp_path, head):
    run("export", head.path, "--for", "hesuvi", "--layout", "5.1", "-o", tmp_path / "out.wav")
    left = head.ir[hrtf.closest([(110, 0)], head.directions)][0]
    assert error_db(read_sound(tmp_path / "out.wav")[0][2:6], np.vstack([left, left])) < -100
