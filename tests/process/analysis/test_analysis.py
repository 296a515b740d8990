"""analyze, compare, select and rotate, against formulas and a second implementation."""
import numpy as np
import pytest
from scipy import signal
from scipy.special import eval_legendre

from support import grids, hrtf
from support.program import KEMAR, run, run_json

EARS = ((98, -7), (266, 5))
DENSE = grids.gauss(22)


def sphere(directions, **head):
    return hrtf.sphere(directions, taps=128, **head)


def at(rows, hz):
    return next(row for row in rows if row["frequency_hz"] == hz)


@pytest.fixture(scope="module")
def dense(tmp_path_factory):
    return hrtf.save(tmp_path_factory.mktemp("dense") / "sphere.sofa", sphere(DENSE, ears=EARS))


@pytest.fixture(scope="module")
def analysis(dense):
    return run_json("analyze", dense, "--grid", "gauss:4")


def sphere_shares(hz):
    """The sphere's energy by order, from its Legendre series."""
    cosines, weights = np.polynomial.legendre.leggauss(80)
    directions = np.column_stack([np.degrees(np.arccos(cosines)), 0 * cosines])
    pressure = hrtf.sphere_spectra(directions, [hz], ears=[(0, 0)])[:, 0, 0]
    energy = np.array([(2 * n + 1) * abs(weights @ (pressure * eval_legendre(n, cosines))) ** 2
                       for n in range(23)])
    return energy / energy.sum()


def test_the_fit_finds_a_spheres_ears(analysis):
    head = analysis["head"]
    found = [(head[name]["azimuth_deg"], head[name]["elevation_deg"]) for name in ("left_ear", "right_ear")]
    assert (hrtf.vectors(found) * hrtf.vectors(EARS)).sum(axis=1).min() > np.cos(np.radians(3))
    assert head["radius_m"] == pytest.approx(0.0875, rel=0.15)
    assert (head["yaw_deg"], head["roll_deg"]) == pytest.approx((2, -6), abs=0.5)


def test_alignment_lowers_the_order_of_a_sphere_at_10_khz(analysis):
    row, shares = at(analysis["spectrum"], 10000), sphere_shares(10000)
    assert row["plain"]["shares"] == pytest.approx(shares, abs=1e-3)
    assert row["plain"]["order_90"] == np.searchsorted(shares.cumsum(), 0.9) > 12
    assert row["ear_aligned"]["order_90"] < 6 and row["time_aligned"]["order_90"] < 6


def test_aliasing_and_truncation_sum_to_the_whole_error(analysis):
    for row in analysis["grid"]["errors"]:
        for part in row["plain"], row["ear_aligned"]:
            parts = 10 ** (part["aliasing_db"] / 10) + 10 ** (part["truncation_db"] / 10)
            assert parts == pytest.approx(10 ** (part["total_db"] / 10), rel=1e-6)
    predicted = at(analysis["grid"]["errors"], 4000)["plain"]
    assert predicted["truncation_db"] == pytest.approx(10 * np.log10(sphere_shares(4000)[5:].sum()), abs=0.05)

    sparse, wanted = grids.gauss(4), grids.spiral(600)
    weights = np.repeat(np.polynomial.legendre.leggauss(5)[1], 10) / 20
    samples, truth = (hrtf.sphere_spectra(grid, [4000], ears=EARS)[..., 0] for grid in (sparse, wanted))
    fit = grids.kernel(wanted, sparse, range(5)) * weights @ samples
    assert predicted["total_db"] == pytest.approx(grids.error_db(fit, truth), abs=0.1)


def test_truncation_upsets_the_loudness_more_than_sparsity_and_alignment_least(analysis):
    changes = analysis["grid"]["loudness"]
    swings = [changes[name]["left_swing_db"] for name in ("truncated", "plain", "ear_aligned")]
    assert swings[0] > swings[1] > swings[2]


def test_the_horizon_of_a_sphere_follows_woodworth(analysis):
    side = min(analysis["horizon"], key=lambda point: abs(point["azimuth_deg"] - 94))
    assert side["itd_us"] == pytest.approx(-656, abs=90) and side["ild_db"] > 3


def test_loudness_follows_the_filter_of_bs_1770(tmp_path):
    ir = np.random.default_rng(1).normal(size=(1, 2, 64)).cumsum(axis=-1) / 50
    path = hrtf.save(tmp_path / "one.sofa", hrtf.Hrtf(ir, np.zeros((1, 2)), 48000))
    point = run_json("analyze", path)["horizon"][0]
    hz = np.arange(20.5, 15000)
    weighting = abs(signal.sosfreqz([  # tables 1 and 2 of the standard
        [1.53512485958697, -2.69169618940638, 1.19839281085285, 1, -1.69065929318241, 0.73248077421585],
        [1, -2, 1, 1, -1.99004745483398, 0.99007225036621]], hz, fs=48000)[1]) ** 2
    powers = [weighting @ abs(signal.freqz(ear, 1, hz, fs=48000)[1]) ** 2 / weighting.sum() for ear in ir[0]]
    assert point["left_loudness_db"] == pytest.approx(10 * np.log10(powers[0]), abs=0.05)
    assert point["loudness_db"] == pytest.approx(10 * np.log10(sum(powers)), abs=0.05)


@pytest.mark.sanitised
def test_a_ring_has_an_angular_spectrum(tmp_path):
    ring = hrtf.save(tmp_path / "ring.sofa", sphere(grids.ring(5)))
    power = (abs(np.fft.fft(hrtf.sphere_spectra(grids.ring(5), [8000])[..., 0], axis=0)) ** 2).sum(axis=1)
    expected = np.bincount(abs(np.fft.fftfreq(72, 1 / 72)).round().astype(int), power) / power.sum()
    assert at(run_json("analyze", ring)["angular_spectrum"], 8000)["plain"]["shares"] == pytest.approx(
        expected, abs=1e-3)
    assert "Angular spectrum" in run("analyze", ring).stdout
    assert "ring" in run("analyze", ring, "--grid", "gauss:2", status=2).stderr


def interaural_us(ir, rate):
    envelopes = abs(signal.hilbert(signal.sosfilt(signal.butter(10, 3000, output="sos", fs=rate), ir)))
    return np.array([np.correlate(*pair, "full").argmax() for pair in envelopes]) / rate * 1e6


def test_compare_matches_numpy_whatever_the_order_of_the_directions(tmp_path):
    kemar = hrtf.load(KEMAR)
    truth = kemar.subset(np.arange(0, 700, 7))
    other = hrtf.Hrtf(kemar.ir[1:701:7].copy(), truth.directions, truth.rate)
    other.ir[:10] = truth.ir[:10]
    result = run_json("compare", hrtf.save(tmp_path / "truth.sofa", truth),
                      hrtf.save(tmp_path / "other.sofa", other.subset(np.arange(100)[::-1])))
    a, b = truth.ir, other.ir
    for key, size in ("lsd_db", 512), ("lsd_fine_db", 2048):
        band = slice(int(np.ceil(20 * size / 44100)), int(20000 * size / 44100) + 1)
        levels = 20 * np.log10(abs(np.fft.rfft(a, size)[..., band] / np.fft.rfft(b, size)[..., band]))
        assert result[key] == pytest.approx(np.sqrt(np.mean(levels ** 2, axis=-1)).mean(), abs=1e-4)
    gains = 10 * np.log10((a ** 2).sum(axis=-1) / (b ** 2).sum(axis=-1))
    assert result["ild_error_db"] == pytest.approx(abs(np.diff(gains)).mean(), abs=1e-4)
    lags_us = interaural_us(a, 44100) - interaural_us(b, 44100)
    assert result["itd_error_us"] == pytest.approx(abs(lags_us).mean(), abs=0.01)
    assert result["unmeasured_directions"] == 90
    errors_db = [grids.error_db(y, x) for x, y in zip(a[10:, 0], b[10:, 0])]
    assert result["mse_db"] == pytest.approx(np.mean(errors_db))
    error, power = ((abs(np.fft.rfft(x[10:])) ** 2).sum(axis=0)[:, 24:93] for x in (a - b, a))
    assert result["nmse_mid_db"] == pytest.approx(10 * np.log10(error / power).mean(), abs=1e-4)


def test_compare_sees_a_gain_in_every_measure(tmp_path):
    truth = sphere(grids.gauss(2))
    louder = hrtf.Hrtf(np.pad(2 * truth.ir, ((0, 0), (0, 0), (0, 32))), truth.directions, truth.rate)
    result = run_json("compare", hrtf.save(tmp_path / "a.sofa", truth),
                      hrtf.save(tmp_path / "b.sofa", louder), "--measured", "ring:180")
    keys = "lsd_db", "loudness_change_db", "ild_error_db", "itd_error_us", "loudness_swing_db", "nmse_high_db"
    assert [result[key] for key in keys] == pytest.approx([6.02, 6.02, 0, 0, 0, 0], abs=0.01)
    levels_db = [band["level_error_db"] for band in result["auditory_bands"]]
    assert levels_db == pytest.approx([6.02] * 39, abs=0.01)
    assert result["unmeasured_directions"] == 16


@pytest.mark.sanitised
def test_compare_needs_common_directions_and_bridges_rates(tmp_path):
    truth = hrtf.save(tmp_path / "a.sofa", sphere(grids.ring(30)))
    other = hrtf.save(tmp_path / "b.sofa", hrtf.sphere(grids.ring(30, 1), 96000))
    assert "--tolerance" in run("compare", truth, other, status=2).stderr
    assert run_json("compare", truth, other, "--tolerance", 2)["lsd_db"] < 0.2


@pytest.mark.sanitised
def test_select_keeps_the_nearest_responses_once(tmp_path):
    kemar, wanted = hrtf.load(KEMAR), [(91, 2), (0, -90), (89, -1), (200, 33)]
    grid = grids.save(tmp_path / "g.csv", wanted)
    result = run_json("select", KEMAR, "--grid", grid, "-o", tmp_path / "s.sofa")
    kept = hrtf.load(tmp_path / "s.sofa")
    rows = hrtf.closest([(90, 0), (0, -40), (200, 33)], kemar.directions)
    assert kept.ir == pytest.approx(kemar.ir[rows])
    assert kept.directions == pytest.approx(kemar.directions[rows])
    assert result["furthest_deg"] == pytest.approx(50)


@pytest.mark.parametrize("options, ears", [
    (["--yaw", 5], ((103, -7), (271, 5))),
    (["--yaw", 3.5, "--roll", 180], ((-94.5, 7), (97.5, -5))),
    (["--pitch", 180], ((82, 7), (274, -5)))])
def test_rotating_a_sphere_moves_its_ears(dense, tmp_path, options, ears):
    run("rotate", dense, *options, "-o", tmp_path / "turned.sofa")
    assert grids.error_db(hrtf.load(tmp_path / "turned.sofa").ir, sphere(DENSE, ears=ears).ir) < -28


@pytest.mark.sanitised
def test_a_turn_by_the_spacing_loses_nothing(tmp_path):
    noise = hrtf.Hrtf(np.random.default_rng(5).normal(size=(24, 2, 32)) / 10, grids.ring(15), 48000)
    run("rotate", hrtf.save(tmp_path / "ring.sofa", noise), "--yaw", 15, "-o", tmp_path / "turned.sofa")
    assert grids.error_db(hrtf.load(tmp_path / "turned.sofa").ir, np.roll(noise.ir, 1, axis=0)) < -100
