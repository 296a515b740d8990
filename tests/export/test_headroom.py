"""The headroom that an export states is what a mix through it needs."""
import numpy as np
import pytest

from support import hrtf
from support.program import run, run_json
from support.sofa_files import read_sound, write_sound
from support.toy_head import RATE, gain_db, rings

SEVEN = rings((0, 30, 90, 150, 210, 270, 330), [0])


def echoes(gain):
    """1, 1, -1 peaks at a quarter of the rate with the root of 5, and its magnitudes sum to 3."""
    return hrtf.Hrtf(np.tile(gain * np.pad([1.0, 1, -1], (8, 21)), (7, 2, 1)), SEVEN, RATE)


@pytest.mark.parametrize("renderer, stored, played", [
    ("hesuvi", 0.1, 0.1), ("hesuvi", 1, 1), ("pipewire", 1, 1),
    ("pipewire", 0.1, 3 ** -0.5)])  # libmysofa gives the front an energy of 1
def test_headroom_of_eight_channels(tmp_path, renderer, stored, played):
    result = run_json("export", hrtf.save(tmp_path / "in.sofa", echoes(stored)), "--for", renderer,
                      "-o", tmp_path / "out")
    assert result["headroom_db"] == np.ceil(20 * np.log10(8 * played * 5 ** 0.5))
    assert result["headroom_bound_db"] == np.ceil(20 * np.log10(8 * played * 3))


def test_the_config_gives_all_the_headroom(tmp_path):
    config = run("export", hrtf.save(tmp_path / "in.sofa", echoes(1)), "--for", "pipewire", "-o",
                 tmp_path / "out").stdout
    assert "# Headroom: 26 dB" in config and config.count(f"= {10 ** (-26 / 20):.6f}") == 16


def exported_gains_db(folder, head, *options):
    """Of the front's left ear, and of the loudest channel."""
    run("export", hrtf.save(folder / "in.sofa", head), "--for", "hesuvi", "-o", folder / "out.wav", *options)
    gains_db = gain_db(read_sound(folder / "out.wav")[0])
    return gains_db[6], gains_db.max()


@pytest.mark.parametrize("gain, front_db", [(300, 0), (0.01, -35.23), (1, 4.77)])
def test_only_a_loud_set_is_turned_down(tmp_path, gain, front_db):
    assert exported_gains_db(tmp_path, echoes(gain))[0] == pytest.approx(front_db, abs=0.01)


def test_the_level_can_be_kept(tmp_path):
    assert exported_gains_db(tmp_path, echoes(100), "--keep-level")[0] == pytest.approx(44.77, abs=0.01)


@pytest.mark.parametrize("options", [(), ("--normalise",)])
def test_one_loud_direction_is_made_safe_too(tmp_path, options):
    head = echoes(1)
    head.ir[2] *= 300
    assert exported_gains_db(tmp_path, head, *options)[1] == pytest.approx(13, abs=0.01)


def test_a_loud_set_and_a_loud_filter_are_rendered_at_the_level_of_the_sound(tmp_path):
    click = write_sound(tmp_path / "click.wav", [[1e-5, 0, 0, 0]], RATE)
    run("render", hrtf.save(tmp_path / "in.sofa", echoes(300)), click, "-o", tmp_path / "out.wav",
        "--headphones", write_sound(tmp_path / "filter.wav", [[30, 0, 0, 0]], RATE))
    assert gain_db(read_sound(tmp_path / "out.wav")[0]) == pytest.approx([-100, -100], abs=0.1)
