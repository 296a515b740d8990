"""The report that `measure` writes, as it looks and sounds in a browser."""
import re
import shlex
import shutil

import numpy as np
import pytest
from selenium.webdriver.common.action_chains import ActionChains

from support import hrtf
from support.program import run_json
from support.recordings import save

HOSTILE = "</script><img src=x onerror=alert(1)>"


def measure_array(folder, faults, status):
    """Six fixed loudspeakers, of which the second, on the left, has a hostile name."""
    places = [(0, 0), (90, 0), (180, 0), (270, 0), (0, 80), (0, -40)]
    names = ["front", HOSTILE, "back", "right", "top", "low"]
    rows = [f"{names[index]},{az},{el},1.4,{index + 1}\n" for index, (az, el) in enumerate(places)]
    (folder / "array.csv").write_text("name,azimuth,elevation,distance,output\n" + "".join(rows))
    (folder / "rig.ini").write_text(
        f"[subject]\nname = {HOSTILE}\n[loudspeakers]\ntable = array.csv\n[sweep]\nduration = 0.3\n"
        "[plan]\ngrid = all\n[output]\ngrid = sphere:15\n"
        f"[simulation]\nsubject = sphere\nfaults = {faults}\n")
    return run_json("measure", folder / "rig.ini", "-o", folder / "a session", "--simulate", status=status)


@pytest.fixture(scope="module")
def faulty(tmp_path_factory):
    folder = tmp_path_factory.mktemp("faulty")
    return folder / "a session", measure_array(folder, "silent-loudspeaker@2+", 3)


def test_the_demo_is_small_offline_and_plots_what_its_sofa_file_holds(browser, demo):
    assert (demo / "report.html").stat().st_size < 10e6
    browser.open(demo / "report.html")
    assert browser.find("#omissions").text == ""
    assert browser.find("#headline").text == "Good: this HRTF is ready to use (simulated)."
    fitted = hrtf.load(demo / "hrtf.sofa")
    for place in [(100, 15), (310, -45)]:
        browser.click_map(*place)
        assert hrtf.vectors(browser.shown())[0] @ hrtf.vectors(place)[0] > np.cos(np.radians(3))
        row = hrtf.closest(browser.shown(), fitted.directions)[0]
        for response, ear in zip(fitted.ir[row], ["left", "right"]):
            time_ms, amplitude = browser.curve("#impulse", f".own.{ear}")
            assert time_ms == pytest.approx(1000 * np.arange(len(response)) / fitted.rate, abs=1e-3)
            assert amplitude == pytest.approx(response, abs=1e-4 * abs(fitted.ir[row]).max())
            log_khz, level_db = browser.curve("#spectrum", f".own.{ear}", np.log)
            spectrum = np.exp(-2j * np.pi * np.outer(np.exp(log_khz), time_ms)) @ response
            expected_db = 20 * np.log10(abs(spectrum))
            audible = expected_db > expected_db.max() - 40
            assert level_db[audible] == pytest.approx(expected_db[audible], abs=0.2)
    assert browser.requests() == [(demo / "report.html").as_uri()]


def test_a_source_on_the_left_is_louder_on_the_left_and_waits_for_play(browser, demo):
    browser.open(demo / "report.html")
    browser.capture_audio()
    browser.point_at("#orbit svg", 0.15, 0.5).click().perform()
    assert browser.run("return audioContexts()") == 0
    browser.find("#play").click()
    left, right = browser.render_audio()
    assert 10 * np.log10(np.sum(left ** 2) / np.sum(right ** 2)) > 5
    assert 0.01 < abs(left).max() < 0.2


def test_the_head_holds_still_under_a_finger(browser, demo):
    """Safari does not anchor the scrolling, so neither does this test."""
    browser.open(demo / "report.html", width=340)
    browser.run("document.body.style.overflowAnchor = 'none'")
    browser.point_at("#orbit svg", 0.5, 0.1).click_and_hold().perform()
    start = browser.box("#orbit svg")
    for across, down in (0.2, 0.3), (0.5, 0.9), (0.8, 0.65), (0.52, 0.1):
        actions = ActionChains(browser.driver, duration=0)
        actions.w3c_actions.pointer_action.move_to_location(round(start["x"] + across * start["width"]),
                                                            round(start["y"] + down * start["height"]))
        actions.pause(0.1).perform()
        assert browser.box("#orbit svg")["y"] == pytest.approx(start["y"], abs=1)
    ActionChains(browser.driver).release().perform()


OVERPRINTED = """return [...document.querySelectorAll('.plot > svg')].flatMap(plot => {
    const texts = [...plot.querySelectorAll('text')]
        .map(one => [one.textContent, one.getBoundingClientRect()]);
    const meet = (a, b) => Math.min(a.right, b.right) - Math.max(a.left, b.left) > 0.5
        && Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top) > 3;
    return texts.flatMap(([one, a], n) =>
        texts.slice(0, n).filter(([, b]) => meet(a, b)).map(([two]) => [one, two]));
})"""


@pytest.mark.parametrize("width", [360, 1280])
def test_one_imported_response_gets_no_advice_for_a_rig(browser, tmp_path, width):
    save(tmp_path / "front.wav", 0.003 * np.pad(hrtf.sphere([(0, 0)]).ir[0], ((0, 0), (100, 2000))))
    (tmp_path / "takes.csv").write_text("file,azimuth,elevation\nfront.wav,0,0\n")
    run_json("import", tmp_path / "takes.csv", "-o", tmp_path / "s")
    browser.open(tmp_path / "s/report.html", width)
    assert not re.search("retake|drag|stripe|planned|gp|Fitted|Turntable", browser.find("main").text)
    assert browser.run(OVERPRINTED) == []


def test_hostile_names_show_as_text(browser, faulty):
    browser.open(faulty[0] / "report.html")
    assert browser.find("#title").text == HOSTILE
    assert HOSTILE in browser.texts("#takes td.loudspeaker")
    browser.click_map(90, 0)
    for place in ("#reasons", "#tip", "#shown-facts", "#calibration"):
        assert HOSTILE in browser.find(place).text
    assert browser.texts("img") == []


def test_the_first_screen_has_a_retake_command_that_works(browser, faulty, tmp_path):
    session, result = faulty
    browser.open(session / "report.html", width=390)
    assert browser.find("#headline").text == result["verdict"]["headline"]
    assert "1 of 6 directions failed" in browser.find("#headline").text
    assert browser.run("return document.documentElement.scrollWidth") <= 390
    assert len(browser.texts("#map .mark.failed")) == 1 and len(browser.texts("#map .mark.good")) == 5
    command = browser.find(".command code")
    assert command.rect["y"] + command.rect["height"] < 800

    words = shlex.split(command.text)
    assert words[0] == "hrtfrig" and words[-2:] == ["--retake", "2"]
    words[words.index(str(session))] = shutil.copytree(session, tmp_path / "again")
    config = session.parent / "rig.ini"
    config.write_text(config.read_text().replace("faults = silent-loudspeaker@2+\n", ""))
    assert run_json(*words[1:])["failed"] == []


def test_the_takes_sort_with_the_faults_first(browser, faulty):
    browser.open(faulty[0] / "report.html")
    assert browser.texts("#takes td.state")[0] == "Failed"
    column = browser.texts("#takes th").index("Elevation (°)") + 1
    heading = browser.find(f"#takes th:nth-child({column}) button")
    for descending in (False, True):
        heading.send_keys(" ")
        shown = [float(text.replace("−", "-")) for text in browser.texts("#takes td.elevation_deg")]
        assert shown == sorted(shown, reverse=descending) and set(shown) == {-40, 0, 80}


def test_a_session_without_a_good_take_says_why(browser, tmp_path):
    measure_array(tmp_path, "silent-microphone", (1, 3))
    browser.open(tmp_path / "a session/report.html")
    assert "there is no HRTF" in browser.find("#reasons").text
    assert "microphone" in browser.find("#takes").text
    assert not browser.find("#listen").is_displayed()
    browser.click_map(0, 0)
    assert "failed" in browser.find("#tip").text
