"""The report says what the owner will hear."""
import json
import re

import numpy as np
import pytest

from support import hrtf
from support.people import person, spiral
from support.program import KEMAR, ROOT, run, run_json


def stranger():
    """KEMAR, grown by a tenth."""
    kemar = hrtf.load(KEMAR)
    return hrtf.Hrtf(kemar.ir, kemar.directions, 40000)


def hearing_of(sofa, folder):
    run("report", sofa, "-o", folder / "page.html")
    return json.loads(re.search('id="data">(.*?)</script>', (folder / "page.html").read_text())[1])["hearing"]


def test_a_stranger_to_kemar_is_promised_fewer_confusions(browser, tmp_path):
    hearing_of(hrtf.save(tmp_path / "in.sofa", stranger()), tmp_path)
    browser.open(tmp_path / "page.html")
    text = browser.find("#localisation").text
    own, dummy = map(int, re.findall(r"(\d+) of 100", text))
    assert own < 15 and dummy > 20
    assert f"less often than with a dummy head: {own} against {dummy} in 100" in text
    assert "If this HRTF is true to its owner" in text and "a model's prediction" in text
    for source, answer in (0, 0), (180, 180), (0, 180):
        browser.point_at("#answers-own .border", (source + 32.5) / 245, (267.5 - answer) / 360).perform()
        shown = re.search(r"source at (\d+)°\sis heard at (\d+)° in ([\d.]+)%", browser.find("#tip").text)
        assert (int(shown[1]), int(shown[2]), float(shown[3]) > 4) == (source, answer, source == answer)


def fit_of(head, count, folder):
    whole = hrtf.save(folder / "whole.sofa", head)
    run("select", whole, "--grid", f"spiral:{count}", "-o", folder / "few.sofa")
    run("upsample", folder / "few.sofa", "--grid", "spiral:500", "-o", folder / "fit.sofa")
    return folder / "fit.sofa"


def test_the_plots_of_a_fit_hold_as_many_confusions_as_its_figures(tmp_path):
    hearing = hearing_of(fit_of(stranger(), 24, tmp_path), tmp_path)
    miss_deg = abs((np.arange(-30, 211, 5)[:, None] - np.arange(-90, 270, 5) + 180) % 360 - 180)
    for name in "own", "dummy":
        plotted = (np.array(hearing[name]["answers_percent"]) * (miss_deg >= 90)).sum(axis=1).mean()
        assert plotted == pytest.approx(hearing[name]["quadrant_error_percent"], abs=1)


@pytest.mark.parametrize("mirror", [lambda az, el: (az, -el), lambda az, el: (180 - az, el)],
                         ids=["upside down", "front for back"])
def test_nothing_is_promised_for_a_mirrored_set(tmp_path, mirror):
    head = stranger()
    head.directions = np.column_stack(mirror(*head.directions.T))
    assert hearing_of(hrtf.save(tmp_path / "in.sofa", head), tmp_path) == "faulty"


def test_nothing_is_promised_for_few_directions_or_for_the_dummy_head(tmp_path):
    assert hearing_of(fit_of(stranger(), 12, tmp_path), tmp_path) == "sparse"
    assert hearing_of(fit_of(hrtf.load(KEMAR), 40, tmp_path), tmp_path) == "dummy"


def test_the_demo_says_that_its_subject_is_the_dummy_head(browser, demo):
    browser.open(demo / "report.html")
    for part in "#reasons", "#localisation", "#test":
        assert re.search("is (of )?the dummy head", browser.find(part).text)
    assert "No prediction" in browser.find("#localisation").text
    assert not browser.find("#hearing-plots").is_displayed()


def test_the_verdict_points_to_a_prior_only_where_none_was_used(tmp_path):
    def reasons(*options):
        run("upsample", measured, "--grid", "spiral:20", "-o", tmp_path / "fit.sofa", *options)
        result = run_json("report", tmp_path / "fit.sofa", "-o", tmp_path / "page.html")
        return " ".join(result["verdict"]["reasons"])

    measured = hrtf.save(tmp_path / "in.sofa", person(3, spiral(8)))
    assert '"Make a prior"' in reasons() and "## Make a prior" in (ROOT / "docs/directions.md").read_text()
    assert "prior" not in reasons("--prior", ROOT / "tests/samples/v1.prior")
