"""The console in a real browser, from an empty folder to a report."""
import numpy as np
import pytest
from selenium.webdriver.common.action_chains import ActionChains
from selenium.webdriver.common.keys import Keys

from calibration.test_history import add_earlier
from console.page import Chromium, Page
from report.browser import Browser
from report.firefox import Firefox
from support import hrtf
from support.console import Console
from support.people import spiral
from support.program import FULL
from support.rigs import AROUND, calibrate, quick_rig

BROWSERS = ["chromium", "firefox"] if FULL else ["chromium"]
MARKUP = "<img src=x onerror=alert(1)> & \"é\" #?%"


@pytest.fixture(scope="module")
def chromium():
    browser = Browser()
    yield Chromium(browser)
    browser.driver.quit()


@pytest.fixture(scope="module")
def firefox(tmp_path_factory):
    browser = Firefox(tmp_path_factory.mktemp("firefox") / "profile")
    yield browser
    browser.quit()


@pytest.fixture
def page(request, tmp_path):
    name = getattr(request, "param", "chromium")
    browser = request.getfixturevalue(name)
    with Console(tmp_path, "--simulate") as console:
        yield Page(browser, console.address)
        browser.go("about:blank")
    if name == "chromium":
        assert [line for line in browser.browser.console() if "/state/" not in line] == []
        assert all(address.startswith(console.address) for address in browser.browser.requests()
                   if address.startswith("http"))


def open_report(page):
    page.browser.go(page.property("#open-report", "href"))
    page.wait_for("main[aria-busy=false]")
    return page.text("#headline")


@pytest.mark.parametrize("page", BROWSERS, indirect=True)
def test_a_relay_arc_from_an_empty_folder_to_its_report(page, tmp_path):
    page.click("#kinds [value=relay-arc]")
    page.type("[name='turntable.speed']", "20")
    page.click("[aria-label='Remove loudspeaker 1']")
    page.type("[aria-label='Distance of loudspeaker 2']", "1.5")
    page.type("#plan-wanted", "0.8")
    page.click("#plan-form button")
    page.wait_for("#plan-error")
    count = int(page.text("#plan-count"))
    assert len(page.texts("#plan-globe .planned")) == count
    assert len(page.texts("#rig-globe .loudspeaker")) == 13
    assert 40 <= int(page.text("#plan-time").removesuffix(" s")) <= 48
    assert "speed = 20             ; degrees a second" in (tmp_path / "rig.ini").read_text()
    assert "\nel-20,0,-20,1.5,1,3\n" in (tmp_path / "relay-arc.csv").read_text()

    page.prepare()
    assert "13 of 13" in page.text("#walk") and "dB(A) at the head's centre" in page.text("#level")
    page.step("seat")
    page.click("#start-probe")
    page.wait_for("#head-up", "cm")
    assert len(page.texts("#seat-spectra .curve")) == 2 and "dBFS" in page.text("#left-meter")

    page.start_measuring("anna")
    verdict = page.await_verdict()
    assert len(hrtf.load(tmp_path / "anna/measured.sofa").directions) == count
    page.step("measure")
    assert len(page.texts("#session-globe .mark.good")) == count and page.shows("#take-response .curve")
    page.step("result")
    page.click("#export button")
    page.wait_for("#download-export")
    assert np.isfinite(hrtf.load(tmp_path / "anna/for-libmysofa.sofa").ir).all()
    assert open_report(page) == verdict and verdict.startswith(("Good", "Usable"))


@pytest.mark.parametrize("page", BROWSERS, indirect=True)
def test_one_loudspeaker_from_an_empty_folder_to_its_report(page, tmp_path):
    page.click("#kinds [value=one-loudspeaker]")
    page.wait_for("#loudspeakers tr")
    page.prepare()
    page.start_measuring("me")
    verdict = page.await_verdict()
    assert len(hrtf.load(tmp_path / "me/measured.sofa").directions) > 40
    assert open_report(page) == verdict and verdict.startswith(("Good", "Usable"))


def press(page, *keys):
    ActionChains(page.browser.browser.driver).send_keys(*keys).perform()


def tab_to(page, selector):
    page.wait_for(f"{selector}:not(:disabled)")
    for _ in range(40):
        if page.shows(f"{selector}:focus"):
            return
        press(page, Keys.TAB)
    pytest.fail(f"the keyboard does not reach {selector}")


def test_a_session_by_keyboard_through_a_reload_a_stop_and_a_retake(page, tmp_path):
    quick_rig(tmp_path, [*AROUND, *spiral(24)], simulation={"faults": "burst@2+"}, quality={"retakes": 1})
    page.load()
    page.wait_for("#loudspeakers tr")
    page.browser.resize(768, 1024)
    tab_to(page, "nav a[href='#measure']")
    press(page, Keys.ENTER)
    tab_to(page, "#subject")
    press(page, MARKUP, Keys.ENTER)
    page.wait_for("#answer button:focus")
    page.pause_at("tr.failed")
    press(page, Keys.ENTER)
    page.wait_for("#doing", "Paused")
    takes = page.texts("#takes tr")

    page.load()
    page.wait_for("#takes tr")
    assert page.texts("#takes tr") == takes and page.text("#doing") == "Paused"
    assert page.browser.run("const box = document.querySelector('#stop').getBoundingClientRect();"
                            "return box.bottom <= innerHeight && document.body.scrollWidth <= innerWidth")
    press(page, Keys.ESCAPE)
    page.wait_for("#doing", "Stopped")
    assert page.text("#saying button") == "Resume" and "{{" not in page.text("#saying")
    config = tmp_path / "rig.ini"
    config.write_text(config.read_text().replace("burst@2+", ""))
    tab_to(page, "#saying button")
    press(page, Keys.ENTER)
    page.await_verdict()
    assert page.text("#result-step h1") == f"Result for {MARKUP}" and not page.shows("main img")
    assert page.text("#commands button") == "Retake 2"
    tab_to(page, "#commands button")
    press(page, Keys.ENTER)
    page.wait_for("#sessions", "32 directions", answering=True)
    assert "failed" not in page.text("#sessions") and not page.shows("#commands")

    report = page.property("#open-report", "href")
    page.click("#next-subject")
    page.wait_for("#seat-step")
    page.step("measure")
    assert page.property("#subject", "value") == "s001" and not page.shows("#takes tr")
    page.browser.go(report)
    page.wait_for("#title", MARKUP)
    page.browser.resize(1280, 900)


def test_a_wrong_value_is_kept_in_view_until_it_is_mended_or_undone(page, tmp_path):
    page.click("#kinds [value=swivel-chair]")
    page.type("[name='audio.left']", "2")
    page.wait_for("#doing", "Not saved")
    page.type("[name='audio.right']", "1")
    page.wait(lambda: "right = 1" in (tmp_path / "rig.ini").read_text())
    assert "left = 2" in (tmp_path / "rig.ini").read_text()
    page.type("[aria-label='Name of loudspeaker 1']", MARKUP)
    page.wait(lambda: "onerror" in (tmp_path / "swivel-chair.csv").read_text())
    page.type("[aria-label='Elevation of loudspeaker 1']", "200")
    page.wait_for("#saying", "200")
    page.click("#dismiss")
    assert page.property("[aria-label='Elevation of loudspeaker 1']", "value") == "0"
    assert page.property("#rig-globe title", "textContent").startswith(MARKUP) and not page.shows("main img")

    page.click("#add-rig")
    page.click("#kinds [value=sphere]")
    page.wait(lambda: len(page.texts("#loudspeakers tr")) > 10)
    assert page.property("#config", "value") == "sphere/rig.ini"


def test_a_fading_loudspeaker_shows_where_the_rig_is_prepared(page, tmp_path):
    calibrate("reference", quick_rig(tmp_path, AROUND[:3]))
    add_earlier(next(tmp_path.rglob("reference.json")).parent, weeks=4, louder_db=2.8)
    page.load()
    page.wait_for("#loudspeakers tr")
    page.step("prepare")
    page.wait_for("#reference .findings", "Loudspeaker s2: its level has changed by -2.8 dB since the first")
    assert "s3 +0.0 dB" in page.text("#reference .findings")
    assert page.text("#reference .standing") == "Needs attention"
