"""A surround file with a room through real players, against `render`. `pytest -s` prints the figures."""
import subprocess

import numpy as np
import pytest

from support import pipewire
from support.program import KEMAR, run_json
from support.sofa_files import error_db, interaural_delay_us, padded, read_sound, write_sound

RATE, SLOT = 48000, 24000
CHANNELS = {"stereo": "FL FR", "5.1": "FL FR FC LFE SL SR", "7.1": "FL FR FC LFE RL RR SL SR",
            "7.1.4": "FL FR FC LFE RL RR SL SR TFL TFR TRL TRR"}
MASKS = {"7.1.4": "FL+FR+FC+LFE+BL+BR+SL+SR+TFL+TFR+TBL+TBR"}


def film_of(folder, layout):
    """Silence, a click in each channel, and then the same noise at full scale in all."""
    count = len(CHANNELS[layout].split())
    noise = np.tile(np.random.default_rng(0).choice([-0.99, 0.99], SLOT), (count, 1))
    clicks = np.kron(np.eye(count), 0.5 * (np.arange(SLOT) == 0))
    sound = np.hstack([np.zeros((count, 6 * SLOT)), clicks, padded(noise, 3 * SLOT)])
    subprocess.run(["ffmpeg", "-v", "error", "-i", write_sound(folder / "plain.wav", sound, RATE), "-af",
                    f"channelmap=channel_layout={MASKS.get(layout, layout)}", "-c:a", "pcm_f32le",
                    folder / "film.wav"], check=True, stdin=subprocess.DEVNULL)
    return folder / "film.wav"


def through_mpv(config, film, layout):
    subprocess.run(["mpv", "--no-config", "--really-quiet", f"--include={config}", "--ao=pcm",
                    "--audio-format=float", "--ao-pcm-file=ears.wav", film], cwd=film.parent, check=True,
                   stdin=subprocess.DEVNULL, timeout=120)
    return read_sound(film.parent / "ears.wav")[0]


def through_pipewire(config, film, layout):
    with pipewire.Server(film.parent, config.read_text()) as server:
        return server.play(CHANNELS[layout].split(), film)


def slots(ears, count):
    first = np.flatnonzero(abs(ears).max(0) > 0.003 * abs(ears).max())[0] - 200
    return ears[:, first:first + count * SLOT].reshape(2, count, SLOT).swapaxes(0, 1)


@pytest.mark.parametrize("layout", CHANNELS)
@pytest.mark.parametrize("renderer, through", [("mpv", through_mpv), ("pipewire", through_pipewire)])
def test_a_film_arrives_as_render_has_it(tmp_path, renderer, through, layout):
    film, count = film_of(tmp_path, layout), len(CHANNELS[layout].split())
    common = "--room", "living-room", "--layout", layout, "-o"
    output = tmp_path / "it's #1: [a,b] 100%.wav"
    export = run_json("export", KEMAR, "--for", renderer, *common, output)
    render = run_json("render", KEMAR, film, *common, tmp_path / "render.wav")
    gain_db = -export["headroom_given_db"] - render["gain_db"]
    ears = through(output.with_suffix(".conf"), film, layout)
    heard = slots(ears, count)
    expected = slots(read_sound(tmp_path / "render.wav")[0] * 10 ** (gain_db / 20), count)
    delays_us = abs(interaural_delay_us(heard, RATE) - interaural_delay_us(expected, RATE))
    levels_db = abs(10 * np.log10((heard ** 2).sum(-1) / (expected ** 2).sum(-1)))
    print(f"{layout} in {renderer}: {delays_us.max():.1f} us, {levels_db.max():.2f} dB, a difference of "
          f"{error_db(heard, expected):.0f} dB, a gain of -{export['headroom_given_db']} dB, "
          f"a peak of {abs(ears).max():.2f}")
    assert delays_us.max() < 15 and levels_db.max() < 0.5 and 0.05 < abs(ears).max() < 0.99
