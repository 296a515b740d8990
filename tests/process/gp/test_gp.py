"""The method gp and the prior command, against the rigid sphere, KEMAR and synthetic people."""
import numpy as np
import pytest

from support import hrtf
from support.grids import gauss, save as save_grid
from support.people import distances_db, person, spiral
from support.program import KEMAR, ROOT, run, run_json

DENSE = spiral(240)
UNSEEN = spiral(50, turn=17)


def fit(folder, measured, directions, *options):
    result = run_json("upsample", hrtf.save(folder / "in.sofa", measured), "--method", "gp", *options,
                      "--grid", save_grid(folder / "grid.csv", directions), "-o", folder / "out.sofa")
    return hrtf.load(folder / "out.sofa"), result


def named(result):
    return [(spot["azimuth_deg"], spot["elevation_deg"]) for spot in result["estimate"]["contradicted"]]


@pytest.fixture(scope="module")
def kemar():
    return hrtf.load(KEMAR)


@pytest.fixture(scope="module")
def prior(tmp_path_factory):
    folder = tmp_path_factory.mktemp("heads")
    for seed in range(10):
        hrtf.save(folder / f"{seed}.sofa", person(seed, DENSE))
    run("prior", folder, "-o", folder / "people.prior")
    return folder / "people.prior"


@pytest.mark.parametrize("count, rate, taps, limit_db", [(19, 48000, 256, -15), (50, 96000, 1024, -22),
                                                         (200, 44100, 255, -30)])
def test_returns_the_rigid_sphere(tmp_path, count, rate, taps, limit_db):
    truth = hrtf.sphere(UNSEEN, rate, taps)
    found, result = fit(tmp_path, hrtf.sphere(spiral(count), rate, taps), UNSEEN)
    assert 10 * np.log10(((found.ir - truth.ir) ** 2).sum() / (truth.ir ** 2).sum()) < limit_db
    assert distances_db(truth, found).mean() < 0.6
    assert named(result) == []


@pytest.mark.parametrize("wanted", [spiral(19), spiral(100), gauss(4)], ids=["19", "100", "symmetric"])
def test_kemar_is_causal_better_than_its_neighbours_and_honest(tmp_path, kemar, wanted):
    seen = np.unique(hrtf.closest(wanted, kemar.directions))
    measured, truth = kemar.subset(seen), kemar.subset(np.setdiff1d(np.arange(len(kemar.ir)), seen)[::5])
    found, result = fit(tmp_path, measured, truth.directions)
    error_db = distances_db(truth, found).mean()
    neighbours = measured.subset(hrtf.closest(truth.directions, measured.directions))
    assert error_db < 0.9 * distances_db(truth, neighbours).mean()
    assert result["expected_error_db"] == pytest.approx(error_db, rel=0.2)
    assert named(result) == []
    power = (found.ir ** 2).sum(axis=(0, 1)) / (found.ir ** 2).sum()
    assert power[:20].sum() < 1e-4 and power[-40:].sum() < 1e-4  # KEMAR begins at sample 28


@pytest.mark.parametrize("ear, expected", [(0, [(90, 0)]), (1, [])], ids=["near", "far"])
def test_only_the_far_ear_may_have_a_bright_spot(tmp_path, ear, expected):
    """Measured heads stand up to 10 dB above their neighbours there."""
    directions = [(azimuth, elevation) for elevation in (0, -30, 30, 60) for azimuth in range(0, 360, 30)]
    measured = hrtf.sphere(np.array(directions, float), 48000, 256)
    measured.ir[3, ear] *= 10 ** (9.5 / 20)
    assert named(fit(tmp_path, measured, UNSEEN[:3])[1]) == expected


def test_measured_directions_come_back_unchanged(tmp_path):
    measured = person(20, spiral(12))
    found, _ = fit(tmp_path, measured, np.vstack([UNSEEN[:3], measured.directions]))
    np.testing.assert_allclose(found.ir[3:], measured.ir, atol=1e-7)


def slopes_db(head):
    """How much the spectrum's slopes between 3 and 14 kHz vary over the directions."""
    hz = np.fft.rfftfreq(head.ir.shape[-1], 1 / head.rate)
    edges = np.searchsorted(hz, np.geomspace(3000, 14000, 13))
    bands_db = 10 * np.log10(np.add.reduceat(abs(np.fft.rfft(head.ir)) ** 2, edges, axis=-1)[..., :-1])
    return np.diff(bands_db).std(axis=0).mean()


def test_the_cues_between_directions_are_as_strong_as_the_true_ones_in_any_grid(tmp_path, kemar):
    measured = kemar.subset(np.unique(hrtf.closest(spiral(19), kemar.directions)))
    truth = kemar.subset(np.flatnonzero(abs(hrtf.vectors(kemar.directions)[:, 1]) < 0.3)[::3])
    found, _ = fit(tmp_path, measured, truth.directions)
    assert slopes_db(found) == pytest.approx(slopes_db(truth), rel=0.12)
    np.testing.assert_allclose(fit(tmp_path, measured, truth.directions[5:7])[0].ir, found.ir[5:7], atol=1e-6)


def test_a_notch_that_rises_with_the_source_is_moved_and_not_blended(tmp_path):
    def notched(directions):
        hz = np.fft.rfftfreq(256, 1 / 48000)
        centre_hz = 8500 * (1 + 0.15 * hrtf.vectors(directions)[:, 2:, None])
        gain = 10 ** (-0.7 * np.exp(-0.5 * ((hz - centre_hz) / 400) ** 2))
        return hrtf.Hrtf(np.roll(np.fft.irfft(gain * np.ones((2, 1))), 30, axis=-1), directions, 48000)

    found, _ = fit(tmp_path, notched(spiral(8)), UNSEEN)
    centres = abs(np.fft.rfft(notched(UNSEEN).ir)).argmin(axis=-1)[..., None]
    assert 20 * np.log10(np.take_along_axis(abs(np.fft.rfft(found.ir)), centres, -1)).mean() < -11  # of -14


def test_the_usual_head_fills_what_the_horizon_cannot_tell(tmp_path, kemar):
    horizon = kemar.subset(np.flatnonzero(kemar.directions[:, 1] == 0)[::3])
    truth = kemar.subset(np.flatnonzero(kemar.directions[:, 1] >= 30)[::7])
    found, _ = fit(tmp_path, horizon, truth.directions)
    neighbours = horizon.subset(hrtf.closest(truth.directions, horizon.directions))
    assert distances_db(truth, found).mean() < 0.7 * distances_db(truth, neighbours).mean()


def test_a_gap_stays_bounded_and_is_named_as_least_certain(tmp_path, kemar):
    upper = kemar.subset(np.flatnonzero(kemar.directions[:, 1] >= 10)[::5])
    found, result = fit(tmp_path, upper, spiral(100))
    energies, measured = (found.ir ** 2).sum(axis=-1), (upper.ir ** 2).sum(axis=-1)
    assert measured.min() / 10 < energies.min() and energies.max() < 4 * measured.max()
    assert result["estimate"]["worst"][0]["elevation_deg"] < 10 - 25  # where the manual calls it a guess
    assert np.mean([spot["elevation_deg"] for spot in result["estimate"]["worst"][:4]]) < -30


@pytest.mark.sanitised
@pytest.mark.parametrize("count", [1, 2])
def test_one_or_two_directions_give_a_plausible_head_and_a_warning(tmp_path, count):
    found, result = fit(tmp_path, hrtf.sphere([(0, 0), (180, 0)][:count]), [(90, 0)])
    left, right = found.ir[0]
    assert (left ** 2).sum() > 2 * (right ** 2).sum()
    assert (abs(right).argmax() - abs(left).argmax()) / found.rate == pytest.approx(660e-6, abs=100e-6)
    assert result["estimate"] is None and "fewer than 3" in result["warnings"][0]


@pytest.mark.sanitised
@pytest.mark.parametrize("taps", [1, 2, 7])
def test_very_short_responses_stay_finite(tmp_path, prior, taps):
    measured = hrtf.Hrtf(np.random.default_rng(1).normal(size=(14, 2, taps)), spiral(14), 8000)
    assert np.isfinite(fit(tmp_path, measured, UNSEEN, "--prior", prior)[0].ir).all()


@pytest.mark.parametrize("fault", ["ears swapped", "directions swapped", "weak microphone"])
def test_a_wrong_take_is_named(tmp_path, kemar, fault):
    measured = kemar.subset(np.unique(hrtf.closest(spiral(40), kemar.directions)))
    wrong = hrtf.closest([(60, 10), (200, 30)], measured.directions)
    if fault == "directions swapped":
        measured.ir[wrong] = measured.ir[wrong[::-1]]
    else:
        wrong = wrong[:1]
        take = measured.ir[wrong]
        measured.ir[wrong] = take[:, ::-1] if fault == "ears swapped" else take * [[0.1], [1]]
    _, result = fit(tmp_path, measured, UNSEEN)
    assert sorted(hrtf.closest(named(result), measured.directions)) == sorted(wrong)


@pytest.mark.parametrize("count", [5, 19, 60])
def test_a_prior_of_like_heads_cuts_the_error(tmp_path, prior, count):
    measured, truth = person(20, spiral(count, turn=5)), person(20, UNSEEN)
    alone, _ = fit(tmp_path, measured, UNSEEN)
    helped, result = fit(tmp_path, measured, UNSEEN, "--prior", prior)
    assert distances_db(truth, helped).mean() < 0.65 * distances_db(truth, alone).mean()
    assert result["estimate"]["prior_trust"] > 0.8


def test_a_prior_helps_at_another_rate_gain_and_equalisation(tmp_path, prior):
    def elsewhere(directions):
        head = person(21, directions, rate=44100, taps=200)
        head.ir = 0.03 * (head.ir + 0.6 * np.roll(head.ir, 2, axis=-1))
        return head

    measured, truth = elsewhere(spiral(19, turn=5)), elsewhere(UNSEEN)
    alone, _ = fit(tmp_path, measured, UNSEEN)
    helped, _ = fit(tmp_path, measured, UNSEEN, "--prior", prior)
    assert distances_db(truth, helped).mean() < 0.6 * distances_db(truth, alone).mean()


def test_a_few_heads_of_the_own_rig_correct_another_labs_prior(tmp_path, prior):
    def here(seed, directions):
        """This rig colours all directions, and has an echo from behind."""
        head = person(seed, directions)
        echo = 0.4 * np.sin(4 * hrtf.vectors(directions)[:, 0, None, None])
        head.ir = head.ir + echo * np.roll(head.ir, 9, axis=-1)
        head.ir = head.ir + 0.7 * np.roll(head.ir, 2, axis=-1)
        return head

    own = [hrtf.save(tmp_path / f"{seed}.sofa", here(seed, DENSE)) for seed in (30, 31)]
    run("prior", prior.parent, *own, "-o", tmp_path / "both.prior")
    measured, truth = here(20, spiral(19, turn=5)), here(20, UNSEEN)
    plain, _ = fit(tmp_path, measured, UNSEEN, "--prior", prior)
    corrected, _ = fit(tmp_path, measured, UNSEEN, "--prior", tmp_path / "both.prior")
    assert distances_db(truth, corrected).mean() < 0.7 * distances_db(truth, plain).mean()


def test_a_misleading_prior_is_not_trusted(tmp_path, prior):
    """The sphere is coloured like another lab's subject, so the prior gets copies of its heads. They smooth
    it towards a sphere, which raises its trust from 0.25 to 0.34. That is earned: the error falls too."""
    measured, truth = hrtf.sphere(spiral(19)), hrtf.sphere(UNSEEN)
    alone, _ = fit(tmp_path, measured, UNSEEN)
    found, result = fit(tmp_path, measured, UNSEEN, "--prior", prior)
    assert result["estimate"]["prior_trust"] < 0.4
    assert distances_db(truth, found).mean() < distances_db(truth, alone).mean() < 0.6


def test_a_prior_is_not_used_where_it_has_no_data(tmp_path):
    upper = DENSE[DENSE[:, 1] > 0]
    run("prior", *(hrtf.save(tmp_path / f"{seed}.sofa", person(seed, upper)) for seed in range(3)),
        "-o", tmp_path / "upper.prior")
    measured, below = person(20, spiral(30)), UNSEEN[UNSEEN[:, 1] < -30]
    alone, _ = fit(tmp_path, measured, below)
    helped, _ = fit(tmp_path, measured, below, "--prior", tmp_path / "upper.prior")
    np.testing.assert_allclose(helped.ir, alone.ir, atol=1e-7)


@pytest.mark.sanitised
def test_prior_takes_unlike_heads_names_bad_files_and_keeps_credits(tmp_path):
    heads = tmp_path / "heads"
    heads.mkdir()
    for seed, (count, rate, taps) in enumerate([(240, 48000, 128), (200, 44100, 256), (300, 96000, 256)] * 2):
        head = person(seed, spiral(count), rate, taps)
        head.ir *= 10.0 ** (seed % 3 - 1)
        head.attributes["License"] = "CC BY 4.0"
        hrtf.save(heads / f"{seed}.sofa", head)
    (heads / "broken.sofa").write_text("no SOFA file")
    (heads / "notes.txt").write_text("not even tried")
    hrtf.save(heads / "silent.sofa", hrtf.Hrtf(np.zeros((20, 2, 64)), spiral(20), 48000))
    result = run_json("prior", heads, "-o", tmp_path / "mixed.prior")
    assert result["prior_heads"] == 6 and result["credits"] == ["License: CC BY 4.0"]
    assert result["skipped"] == [str(heads / "broken.sofa"), str(heads / "silent.sofa")]
    assert all(path in " ".join(result["warnings"]) for path in result["skipped"])
    measured, truth = person(20, spiral(19, turn=5)), person(20, UNSEEN)
    helped, _ = fit(tmp_path, measured, UNSEEN, "--prior", tmp_path / "mixed.prior")
    alone, _ = fit(tmp_path, measured, UNSEEN)
    assert distances_db(truth, helped).mean() < 0.6 * distances_db(truth, alone).mean()


@pytest.mark.sanitised
def test_prior_refuses_a_folder_without_a_usable_file(tmp_path):
    assert "no .sofa file" in run("prior", tmp_path, "-o", tmp_path / "p", status=2).stderr
    (tmp_path / "broken.sofa").write_text("no SOFA file")
    assert "no file could be used" in run("prior", tmp_path, "-o", tmp_path / "p", status=2).stderr
    assert [path.name for path in tmp_path.iterdir()] == ["broken.sofa"]


@pytest.mark.sanitised
def test_the_stored_prior_opens(tmp_path):
    """It holds person(0) and person(1) at spiral(24), so it knows the first of them."""
    truth = person(0, spiral(24))
    measured = truth.subset(np.arange(0, 24, 3))
    helped, _ = fit(tmp_path, measured, truth.directions, "--prior", ROOT / "tests/samples/v1.prior")
    alone, _ = fit(tmp_path, measured, truth.directions)
    assert distances_db(truth, helped).mean() < 0.5 * distances_db(truth, alone).mean()


@pytest.mark.sanitised
@pytest.mark.parametrize("damage, message", [
    (lambda data: data[:-8], "cut short"),
    (lambda data: data[:2000] + bytes([data[2000] ^ 1]) + data[2001:], "damaged"),
    (lambda data: data[:8] + b"\x09" + data[9:], "version 9"),
    (lambda data: data[:12] + b"\xff\xff\xff\x7f" + data[16:], "past the limits"),
    (lambda data: data[:32] + b"\xff\xff\xff\x7f" + data[36:], "past the limits"),
    (lambda data: b"", "no prior"),
])
def test_a_damaged_prior_is_refused(tmp_path, damage, message):
    (tmp_path / "bad.prior").write_bytes(damage((ROOT / "tests/samples/v1.prior").read_bytes()))
    done = run("upsample", KEMAR, "--grid", "spiral:5", "--prior", tmp_path / "bad.prior",
               "-o", tmp_path / "out.sofa", status=2)
    assert message in done.stderr and "bad.prior" in done.stderr
