"""The listening test, taken in a browser by simulated listeners who go by the sound that it renders."""
import itertools
import json
import re
from pathlib import Path

import numpy as np
import pytest
from scipy import stats
from selenium.common.exceptions import TimeoutException
from selenium.webdriver.common.action_chains import ActionChains
from selenium.webdriver.common.keys import Keys

from support import hrtf, shared
from support.console import Console
from support.people import person, spiral
from support.program import FULL, KEMAR, run

DIRECTIONS = spiral(1500)
PLACES = list(itertools.product(["front", "back"], ["high", "low"]))


def lag_of(head, front, high):
    return 11 + 7 * (4 * head + 2 * np.logical_not(front) + np.logical_not(high))


def echoing_head(head, mirror=(1, 1, 1)):
    """One echo, whose delay tells the head and the quadrant."""
    x, _, z = (hrtf.vectors(DIRECTIONS) * mirror).T
    ir = np.zeros((len(x), 2, 96))
    ir[:, :, 4] = 1
    ir[np.arange(len(x)), :, 4 + lag_of(head, x > 0, z > 0)] = 0.6
    return hrtf.Hrtf(ir, DIRECTIONS, 48000)


def page_of(folder, own, other):
    run("report", hrtf.save(folder / "a.sofa", own), "--against", hrtf.save(folder / "b.sofa", other),
        "-o", folder / "page.html")
    return folder / "page.html"


@pytest.fixture(scope="module")
def page(tmp_path_factory):
    return page_of(tmp_path_factory.mktemp("echoes"), echoing_head(0), echoing_head(1))


def take_runs(browser, errors, count=1, seed=1, **traits):
    """`errors` are the shares of wrong answers with A and with B."""
    echoes = [{"lag": int(lag_of(head, words[0] == "front", words[1] == "high")), "errors": errors[head],
               "head": head, "words": words} for head in (0, 1) for words in PLACES]
    browser.run(Path(__file__).with_name("listener.js").read_text())
    runs = browser.driver.execute_async_script(
        "takeRuns(...arguments).then(arguments[3], error => arguments[3](String(error.stack)))",
        {"echoes": echoes, **traits}, count, seed)
    assert isinstance(runs, list), runs
    return runs


def ten_runs(browser, page, errors, seed):
    """Each run holds 22 MB of sound, so they get a fresh page. A long series has stalled now and then; the
    same seed gives the same runs, so a second try chooses no result."""
    try:
        browser.open(page)
        return take_runs(browser, errors, 10, seed)
    except TimeoutException:
        browser.open(page)
        return take_runs(browser, errors, 10, seed)


def save_results(browser, folder):
    browser.driver.execute_cdp_cmd("Browser.setDownloadBehavior",
                                   {"behavior": "allow", "downloadPath": str(folder)})
    browser.find("#test-save").click()
    browser.wait(lambda: list(folder.glob("listening-*.json")))
    return next(folder.glob("listening-*.json"))


def add_results(browser, *paths):
    browser.run("d3.select('#test-notice').text('')")
    browser.find("#test-files").send_keys("\n".join(map(str, paths)))
    browser.wait(lambda: browser.find("#test-notice").text)
    return browser.find("#test-notice").text


@pytest.fixture(scope="module")
def saved(one_browser, page, tmp_path_factory):
    """The file of one faultless run."""
    one_browser.open(page)
    take_runs(one_browser, (0, 0))
    assert one_browser.requests() == [page.as_uri()]
    return save_results(one_browser, tmp_path_factory.mktemp("saved"))


def with_scores(saved, name, own_right, other_right):
    """That run, with other numbers of right answers, which both questions share evenly."""
    (result,) = json.loads(saved.read_text())
    result["id"] = name
    opposite = {"front": "back", "back": "front", "high": "low", "low": "high"}
    for head, right in ("own", own_right), ("other", other_right):
        trials = [trial for trial in result["trials"] if trial["hrtf"] == head]
        by_question = [[trial for trial in trials if trial["source"] in answers]
                       for answers in (("front", "back"), ("high", "low"))]
        for trial in list(itertools.chain(*zip(*by_question)))[right:]:
            trial["answer"] = opposite[trial["source"]]
    (saved.parent / f"{name}.json").write_text(json.dumps(result))
    return saved.parent / f"{name}.json"


@pytest.mark.parametrize("errors, least, most", [((0.5, 0.5), 0, 0.05), ((0.045, 0.21), 0.7, 1)],
                         ids=["a guesser", "a practised listener"])
def test_better_is_said_to_the_right_listeners(browser, page, errors, least, most):
    count = 20 if FULL else 1
    said = [one["said"] for seed in range(count) for one in ten_runs(browser, page, errors, 1000 * seed)]
    assert least <= np.mean(["better" in words for words in said]) <= most


@pytest.mark.parametrize("mirror, words", [((-1, 1, 1), "front for back"), ((1, 1, -1), "upside down")])
def test_a_mirrored_hrtf_is_named(browser, tmp_path, mirror, words):
    browser.open(page_of(tmp_path, echoing_head(0, mirror), echoing_head(1)))
    assert take_runs(browser, (0.1, 0.21))[0]["said"] == f"This HRTF sounds mirrored: {words}."


def test_exchanged_headphones_stop_the_test(browser, page):
    browser.open(page)
    (taken,) = take_runs(browser, (0, 0), exchanged=True)
    assert "Left and right are exchanged" in taken["said"] and len(taken["trials"]) == 4


def test_each_hrtf_gets_the_same_directions_in_mixed_order(saved):
    trials = json.loads(saved.read_text())[0]["trials"]
    own, other = (sorted((one["azimuth_deg"], one["elevation_deg"], one["source"])
                         for one in trials if one["hrtf"] == head) for head in ("own", "other"))
    assert own == other and len(set(own)) == 60
    assert all(trial["answer"] == trial["source"] for trial in trials)
    assert 40 < sum(a["hrtf"] != b["hrtf"] for a, b in zip(trials, trials[1:])) < 80


def test_neither_the_page_nor_the_level_gives_the_hrtf_away(browser, tmp_path):
    """A dull head, 26 dB too loud and at 96 kHz, meets KEMAR at full volume."""
    own = person(1, spiral(600), rate=96000, taps=256)
    own.ir = 20 * sum(np.roll(own.ir, shift, axis=-1) for shift in range(4))
    run("report", hrtf.save(tmp_path / "in.sofa", own), "-o", tmp_path / "page.html")
    browser.open(tmp_path / "page.html")
    browser.run("""d3.select('#trial-volume').property('value', 0);
        window.changed = [];
        new MutationObserver(changes => changed.push(...changes.map(change => change.target)))
            .observe(document.body, {subtree: true, childList: true, attributes: true})""")
    heard = take_runs(browser, (0.5, 0.5), watch=True)[0]["trials"]
    assert max(one["peak"] for one in heard) < 0.45 and max(one["lufs"] for one in heard) < -20
    heard = heard[4:]
    (result,) = json.loads(save_results(browser, tmp_path).read_text())
    is_own = np.array([one["hrtf"] == "own" for one in result["trials"]])
    for key in "lufs", "brightness_db":
        values = np.array([one[key] for one in heard])
        assert values[is_own].mean() == pytest.approx(values[~is_own].mean(), abs=1), key
    assert np.ptp([one["lufs"] for one in heard]) > 5
    assert abs(np.corrcoef([one["sample"] for one in heard]) - np.eye(120)).mean() < 0.2
    assert len({re.sub(r"Part \d of 4: sound \d+", "", one["shown"]) for one in heard}) == 2
    assert browser.run("return changed.filter(node => !node.closest('#trial, #test, #listen')).length") == 0


@pytest.mark.parametrize("own, other",
                         [(57, 47), (57, 50), (57, 51), (45, 36), (45, 34), (34, 22), (40, 52), (60, 60)])
def test_the_scores_agree_with_scipy(browser, page, saved, own, other):
    def beats(a, b):
        return (stats.fisher_exact([[a, 60 - a], [b, 60 - b]], "greater")[1] < 0.05
                and stats.binomtest(a, 60, alternative="greater").pvalue < 0.05)

    if browser.driver.current_url != page.as_uri():
        browser.open(page)
    browser.run("d3.select('#test-clear').node().click()")
    add_results(browser, with_scores(saved, "scores", own, other))
    expected = "better" if beats(own, other) else "worse" if beats(other, own) else "Too close to call"
    assert expected in browser.find("#test-headline").text
    intervals = [(right, stats.binomtest(right, 60).proportion_ci(method="wilson")) for right in (own, other)]
    assert browser.texts("#test-scores tr:last-child td")[1:] == [
        f"{right} of 60 ({100 * low:.0f} to {100 * high:.0f}%)" for right, (low, high) in intervals]


def test_runs_are_pooled_once_and_only_with_their_own_kind(browser, page, saved, tmp_path):
    browser.open(page)
    first, second = (with_scores(saved, name, 50, 43) for name in ("first", "second"))
    add_results(browser, first)
    assert browser.find("#test-headline").text == "Too close to call."
    assert add_results(browser, first, second) == "first.json: 0 new runs.\nsecond.json: 1 new run."
    assert "better" in browser.find("#test-headline").text
    assert "100 of 120" in browser.find("#test-scores").text
    good = json.loads(first.read_text())
    for content, cause in [({**good, "own": {"digest": "0"}}, "another HRTF"),
                           ({**good, "version": 2}, "later release"),
                           ({**good, "other": {"digest": "0"}}, "a different one"),
                           ({**good, "trials": [None]}, "damaged"),
                           ([], "no results"), ("text", "no results")]:
        (tmp_path / "odd.json").write_text(json.dumps(content))
        assert cause in add_results(browser, tmp_path / "odd.json")
    assert "no results" in add_results(browser, KEMAR)
    assert browser.find("#test-runs").text == "Pooled over 2 runs."


def test_a_console_keeps_a_run_in_the_session(browser, demo, tmp_path):
    shared.copy(demo, tmp_path / "session", link_takes=True)
    with Console(tmp_path) as console:
        browser.open(f"{console.address}files/session/report.html")
        take_runs(browser, (0.5, 0.5))
        browser.wait(lambda: browser.find("#test-notice").text == "The session keeps this run.")
        scores = browser.find("#test-scores").text
        browser.open(f"{console.address}files/session/report.html")
        browser.wait(lambda: browser.find("#test-scores").text == scores)
    browser.open(tmp_path / "session/report.html")
    assert add_results(browser, tmp_path / "session/listening.json") == "listening.json: 1 new run."


def test_the_keys_answer_in_real_time_and_only_after_the_sound(browser, page):
    def press(*keys):
        ActionChains(browser.driver).send_keys(*keys).perform()

    browser.open(page, width=360)
    browser.find("#test-start").click()
    press(Keys.ENTER, Keys.LEFT)
    browser.wait(lambda: browser.find("#trial-again").get_attribute("aria-disabled") == "false")
    press(Keys.LEFT, Keys.LEFT)
    assert re.search("sound [23] of 4", browser.texts("#trial-progress")[0])
    press(Keys.ESCAPE)
    assert not browser.find("#trial").is_displayed() and not browser.find("#test-result").is_displayed()


def test_a_ring_is_asked_only_for_front_and_back(browser, tmp_path):
    ring = [(azimuth, 0) for azimuth in range(0, 360, 5)]
    run("report", hrtf.save(tmp_path / "in.sofa", person(1, ring)), "-o", tmp_path / "page.html")
    browser.open(tmp_path / "page.html")
    assert len(take_runs(browser, (0.5, 0.5))[0]["trials"]) == 124
    assert browser.texts("#test-scores td:first-child") == ["Front or back?"]
