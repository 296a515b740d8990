"""The plan command."""
import numpy as np
import pytest

from support import hrtf
from support.grids import save as save_grid
from support.people import distances_db, person, spiral
from support.program import KEMAR, ROOT, run, run_json


def plan(folder, *options):
    result = run_json("plan", *options, "-o", folder / "plan.csv")
    return np.loadtxt(folder / "plan.csv", delimiter=",", skiprows=1, ndmin=2), result


def error_db(folder, head, directions, *options):
    measured = head.subset(np.unique(hrtf.closest(directions, head.directions)))
    run("upsample", hrtf.save(folder / "in.sofa", measured), "-o", folder / "out.sofa",
        "--grid", save_grid(folder / "all.csv", head.directions), *options)
    return distances_db(head, hrtf.load(folder / "out.sofa")).mean()


def test_a_plan_beats_the_gaussian_grid_on_kemar(tmp_path):
    directions, result = plan(tmp_path, "--count", 18, "--from", KEMAR)
    kemar = hrtf.load(KEMAR)
    assert len(np.unique(hrtf.closest(directions, kemar.directions))) == 18
    gauss = [(azimuth, elevation) for azimuth in range(0, 360, 60) for elevation in (-50.77, 0, 50.77)]
    assert error_db(tmp_path, kemar, directions) < error_db(tmp_path, kemar, gauss)
    assert [grid["grid"] for grid in result["grids"]] == ["gauss:2", "extremal:3", "lebedev:14"]
    assert all(result["expected_error_db"] < grid["expected_error_db"] for grid in result["grids"])
    assert result["duration_s"] == pytest.approx(18 * 1.2)


def test_a_plan_with_a_prior_goes_where_heads_differ(tmp_path):
    dense = spiral(100)
    head, behind = person(0, dense), abs(dense[:, 0] - 180) < 60
    for seed in range(40):
        varied = head.subset(np.arange(100))
        waves = np.random.default_rng(seed).normal(0, 2.5, (3, 4))
        echo = 0.22 * np.sin(hrtf.vectors(dense[behind]) @ waves + seed).sum(axis=1)
        varied.ir[behind] += echo[:, None, None] * np.roll(varied.ir[behind], 6, axis=-1)
        hrtf.save(tmp_path / f"{seed}.sofa", varied)
    run("prior", tmp_path, "-o", tmp_path / "p.prior")
    directions, result = plan(tmp_path, "--count", 8, "--from", "spiral:100", "--prior", tmp_path / "p.prior")
    assert result["prior_heads"] == 40
    assert (abs(directions[:, 0] - 180) < 60).sum() >= 4  # a third of the sphere


def test_another_labs_prior_promises_no_more_than_it_gives(tmp_path):
    """The stored prior holds synthetic people, who say little about KEMAR."""
    prior = ["--prior", ROOT / "tests/samples/v1.prior"]
    directions, result = plan(tmp_path, "--count", 12, "--from", KEMAR, *prior)
    assert result["prior_from"] == "other-lab"
    found_db = error_db(tmp_path, hrtf.load(KEMAR), directions, *prior)
    assert result["expected_error_db"] == pytest.approx(found_db, rel=0.2)
    _, own = plan(tmp_path, "--count", 6, "--from", "spiral:24", *prior)
    _, other = plan(tmp_path, "--count", 6, "--from", "spiral:24", *prior, "--prior-from", "other-lab")
    assert own["prior_from"] == "own-rig" and own["expected_error_db"] < other["expected_error_db"]


def test_target_finds_the_smallest_plan(tmp_path):
    directions, result = plan(tmp_path, "--target", 4, "--from", "sphere:20")
    assert result["expected_error_db"] <= 4
    assert plan(tmp_path, "--count", len(directions) - 1, "--from", "sphere:20")[1]["expected_error_db"] > 4


@pytest.mark.sanitised
def test_have_fills_the_gap(tmp_path):
    upper = spiral(40)[:20]
    measured = hrtf.save(tmp_path / "have.sofa", hrtf.sphere(upper, taps=128))
    directions, result = plan(tmp_path, "--count", 4, "--from", "sphere:15", "--have", measured)
    assert len(directions) == 4 and (directions[:, 1] < -10).all()
    assert result["expected_error_db"] < result["before"]["expected_error_db"]
    reached = run_json("plan", "--target", 20, "--have", measured, "-o", tmp_path / "none.csv")
    assert reached["directions"] == 0 and not (tmp_path / "none.csv").exists()


def test_a_large_plan_is_evenly_spread(tmp_path):
    directions, _ = plan(tmp_path, "--count", 400)
    cosines = hrtf.vectors(directions) @ hrtf.vectors(directions).T - 2 * np.eye(400)
    assert np.degrees(np.arccos(cosines.max())) > 5  # 400 equal squares would be 10 degrees wide


def test_a_plan_for_a_rig_can_be_measured_by_it(tmp_path):
    for name in ("demo.ini", "demo.csv"):
        (tmp_path / name).write_text((ROOT / "configs" / name).read_text())
    _, result = plan(tmp_path, "--count", 9, "--from", tmp_path / "demo.ini")
    before, _, after = (tmp_path / "demo.ini").read_text().partition("[plan]")
    (tmp_path / "demo.ini").write_text(before + "[plan]\ngrid = plan.csv\n[" + after.partition("\n[")[2])
    checked = run_json("check", tmp_path / "demo.ini", "--simulate")
    assert checked["planned_directions"] == 9 and checked["duration_s"] == pytest.approx(result["duration_s"])


@pytest.mark.sanitised
@pytest.mark.parametrize("options, message", [
    ([], "either --count"),
    (["--count", 5, "--target", 3], "either --count"),
    (["--count", 5, "--prior-from", "here"], "own-rig or other-lab"),
    (["--count", 30, "--from", "spiral:20"], "only 20 directions"),
    (["--target", 0.2, "--from", "spiral:20"], "even 20 directions"),
])
def test_impossible_plans_are_refused(tmp_path, options, message):
    assert message in run("plan", *options, "-o", tmp_path / "plan.csv", status=2).stderr


def test_duration_fills_the_time_and_no_more(tmp_path):
    directions, result = plan(tmp_path, "--seconds", "0.5 min", "--from", "sphere:20")
    assert len(directions) in (24, 25) and result["duration_s"] <= 30  # at 1.2 s each
