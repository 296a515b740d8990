"""AutoEq's text files as headphone filters."""
import numpy as np
import pytest
from scipy import signal

from support import hrtf
from support.program import run
from support.sofa_files import exported, read_sound, write_sound
from support.toy_head import RATE, rings

pytestmark = pytest.mark.sanitised

HZ = np.array([40, 100, 200, 1000, 3000, 6000, 12000, 16000])
PARAMETRIC = """Preamp: -6.1 dB
Filter 1: ON LSC Fc 105 Hz Gain 5.5 dB Q 0.70
Filter 2: ON PK Fc 3100 Hz Gain -4.2 dB Q 2.50
Filter 3: OFF PK Fc 1000 Hz Gain 9.0 dB Q 1.00
Filter 4: ON HSC Fc 10000 Hz Gain 3.0 dB Q 0.70
"""


def cookbook_db(kind, hz, gain_db, quality):
    """The coefficients of Bristow-Johnson's Audio EQ Cookbook."""
    a, w = 10 ** (gain_db / 40), 2 * np.pi * hz / RATE
    alpha, cos, side = np.sin(w) / 2 / quality, np.cos(w), 1 if kind == "LSC" else -1
    above, below = [1 + alpha * a, -2 * cos, 1 - alpha * a], [1 + alpha / a, -2 * cos, 1 - alpha / a]
    if kind != "PK":
        cos, root = side * cos, 2 * a ** 0.5 * alpha
        up, down = a + 1 - (a - 1) * cos, a + 1 + (a - 1) * cos
        above = a * np.array([up + root, 2 * side * (a - 1 - (a + 1) * cos), up - root])
        below = [down + root, -2 * side * (a - 1 + (a + 1) * cos), down - root]
    return 20 * np.log10(abs(signal.freqz(above, below, HZ, fs=RATE)[1]))


PARAMETRIC_DB = (cookbook_db("LSC", 105, 5.5, 0.7) + cookbook_db("PK", 3100, -4.2, 2.5)
                 + cookbook_db("HSC", 10000, 3, 0.7) - 6.1)


@pytest.fixture
def coloured(tmp_path):
    """All directions have one colour, which the diffuse field takes out."""
    ir = np.tile(np.pad([1, 0.5], (16, 110)), (4, 2, 1))
    return hrtf.save(tmp_path / "in.sofa", hrtf.Hrtf(ir, rings(range(0, 360, 90), [0]), RATE))


def levels_db(ir):
    return 20 * np.log10(abs(np.fft.rfft(ir, RATE)[..., HZ]))


@pytest.mark.parametrize("text, expected_db", [
    (PARAMETRIC, PARAMETRIC_DB),
    ("\ufeffMy headphones\r\n\r\n" + PARAMETRIC.lower().replace(".", ",").replace(" ", " \t"), PARAMETRIC_DB),
    ("GraphicEQ: 50 -2; 400 -8; 4000 -8; 9000 0", [-2, -4, -6, -8, -8, -4, 0, 0])])
def test_the_filter_is_the_one_described(tmp_path, coloured, text, expected_db):
    (tmp_path / "eq.txt").write_text(text)
    head = exported(coloured, tmp_path / "out.sofa", "--headphones", tmp_path / "eq.txt", "--diffuse-field")
    assert abs(levels_db(head.ir) - expected_db).max() < 0.1


def test_it_brings_the_diffuse_field_with_it(tmp_path, coloured):
    (tmp_path / "eq.txt").write_text(PARAMETRIC)
    run("render", coloured, write_sound(tmp_path / "click.wav", [[0.5, 0]], RATE),
        "-o", tmp_path / "ears.wav", "--headphones", tmp_path / "eq.txt")
    heard = exported(coloured, tmp_path / "out.sofa", "--headphones", tmp_path / "eq.txt").ir[0]
    assert abs(levels_db(heard) - PARAMETRIC_DB).max() < 0.1
    assert abs(levels_db(2 * read_sound(tmp_path / "ears.wav")[0]) - PARAMETRIC_DB).max() < 0.1


@pytest.mark.parametrize("line, cause", [
    ("Filter 5: ON PK Fc 100 Hz Gain 3 dB", "line 6: Q is missing"),
    ("Filter 5: ON PK Fc 0 Hz Gain 3 dB Q 1", "line 6: Fc is 0 Hz"),
    ("Filter 5: ON NO Fc 50 Hz", "none of AutoEq's filters"),
    ("ON PK Fc 100 Hz Gain 3 dB Q 1", "expected a whole line"),
    ("Channel: L", "Channel is a command"),
    ("GraphicEQ: 100 1; 50 2", "must rise"),
    ("Preamp: 50 dB\nPreamp: 50 dB", "adds up to")])
def test_what_would_be_misread_is_refused(tmp_path, coloured, line, cause):
    (tmp_path / "eq.txt").write_text(PARAMETRIC + line)
    done = run("render", coloured, "--headphones", tmp_path / "eq.txt", "-o", tmp_path / "out.wav", status=2)
    assert cause in done.stderr
