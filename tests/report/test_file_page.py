"""`hrtfrig report` on SOFA files, as the page then looks and sounds in a browser."""
import json
import re

import numpy as np
import pytest
from scipy.io import wavfile
from scipy.signal import lfilter, welch
from selenium.webdriver.common.action_chains import ActionChains
from selenium.webdriver.common.keys import Keys

from support import hrtf
from support.program import KEMAR, run, run_json

RING = [(azimuth, 0) for azimuth in range(0, 360, 10)]
HOSTILE = "</script><img src=x onerror=alert(1)>"


def write_page(folder, responses, *options):
    run("report", hrtf.save(folder / "in.sofa", responses), "-o", folder / "page.html", *options)
    return folder / "page.html"


def panned(directions, taps=64, rate=48000, onset=8):
    """Single impulses, 6 dB up in the ear that faces the source and 6 dB down in the other."""
    leftward = hrtf.vectors(directions)[:, 1]
    ir = np.zeros((len(directions), 2, taps))
    ir[:, 0, onset], ir[:, 1, onset] = 2 ** leftward, 2 ** -leftward
    return hrtf.Hrtf(ir, np.array(directions, float), rate)


def spiral(count):
    index = np.arange(count)
    return np.column_stack([index * 137.50776 % 360, np.degrees(np.arcsin((2 * index + 1) / count - 1))])


def loudness(sound):
    """ITU-R BS.1770-4, tables 1 and 2, at 48 kHz and without gating."""
    shelved = lfilter([1.53512485958697, -2.69169618940638, 1.19839281085285],
                      [1, -1.69065929318241, 0.73248077421585], sound)
    weighted = lfilter([1, -2, 1], [1, -1.99004745483398, 0.99007225036621], shelved)
    return 10 * np.log10(np.mean(weighted ** 2, axis=-1).sum()) - 0.691


def play(browser, page, azimuth, *clicks, then=None):
    browser.open(page)
    browser.capture_audio()
    browser.click_map(azimuth, 0)
    for selector in ("#sound option[value=steady]", *clicks, "#play"):
        browser.find(selector).click()
    return browser.render_audio(then)


@pytest.fixture(scope="module")
def pair(tmp_path_factory):
    """KEMAR at 44.1 kHz, against a sphere at 96 kHz that is 26 dB louder."""
    folder = tmp_path_factory.mktemp("pair")
    other = hrtf.sphere(RING, rate=96000)
    other.ir *= 20
    run("report", KEMAR, "-o", folder / "page.html", "--against", hrtf.save(folder / "sphere.sofa", other))
    return folder / "page.html", other


def test_the_second_hrtf_is_overlaid_at_its_own_rate(browser, pair):
    page, other = pair
    browser.open(page)
    browser.click_map(60, 0)
    time_ms, amplitude = browser.curve("#impulse", ".other.left")
    assert time_ms == pytest.approx(np.arange(256) / 96, abs=0.02)
    assert amplitude == pytest.approx(other.ir[6, 0], abs=0.01 * abs(other.ir[6]).max())
    for view in ("b", "difference"):
        browser.find(f"#plane-view [value={view}]").click()
    assert browser.texts("#horizontal-left .key > span") == ["A minus B (dB)"]


def test_both_hrtfs_play_gently_and_equally_loud(browser, pair):
    first = play(browser, pair[0], 60)[:, 12000:]
    second = play(browser, pair[0], 60, "#heard [value=b]")[:, 12000:]
    assert loudness(second) == pytest.approx(loudness(first), abs=0.5)
    assert -45 < loudness(first) < -25
    assert "Playing B" in browser.find("#hearing").text


def test_the_room_fills_the_pauses_and_keeps_the_loudness(browser, pair):
    def pause_db(sound):
        """The quietest 20 ms of the bursts, against the loudest."""
        powers = (sound[0, 24000:] ** 2).reshape(-1, 960).mean(axis=1)
        return 10 * np.log10(powers.min() / powers.max() + 1e-20)

    dry, wet, other = (play(browser, pair[0], 60, "#sound option[value=bursts]", *clicks)
                       for clicks in [[], ["#studio"], ["#studio", "#heard [value=b]"]])
    assert pause_db(dry) < -80 and -45 < pause_db(wet) < -15 and -45 < pause_db(other) < -15
    assert [loudness(wet), loudness(other)] == pytest.approx([loudness(dry)] * 2, abs=1.5)


def test_each_ear_gets_its_headphone_filter_until_it_is_turned_off(browser, tmp_path):
    """The filter is a set of one direction, so another page can supply it."""
    def data_of(page):
        return re.search('id="data">(.*?)</script>', page.read_text())[1]

    def notches_db(sound):
        hz, power = welch(sound, 48000, nperseg=1200)
        return 10 * np.log10(power[:, hz == 4000] / power[:, hz == 2000]).ravel()

    comb = panned([(0, 0)])
    comb.ir[0, 0, 14] = 1  # two equal taps 125 us apart cancel at 4 kHz
    comb.ir *= 0.5
    headphones = json.loads(data_of(write_page(tmp_path, comb)))["hrtf"]
    page = write_page(tmp_path, panned(RING))
    data = data_of(page)
    extended = json.dumps({**json.loads(data), "headphones": headphones})
    page.write_text(page.read_text().replace(data, extended))
    corrected, plain = play(browser, page, 0), play(browser, page, 0, "#corrected")
    assert notches_db(plain) == pytest.approx([-3, -3], abs=1.5)
    assert notches_db(corrected)[0] < -25 and notches_db(corrected)[1] == pytest.approx(-3, abs=1.5)
    assert loudness(corrected) == pytest.approx(loudness(plain), abs=0.5)


def test_another_rate_keeps_the_pitch_of_a_notch(browser, tmp_path):
    comb = panned(RING, rate=32000)
    comb.ir[..., 12] = comb.ir[..., 8]  # two equal taps 125 us apart cancel at 4 kHz
    hz, power = welch(play(browser, write_page(tmp_path, comb), 0)[0], 48000, nperseg=2048)
    band = (hz > 1000) & (hz < 8000)
    assert hz[band][power[band].argmin()] == pytest.approx(4000, abs=50)


@pytest.mark.parametrize("change", ["#heard [value=b]", "#play"])
def test_starting_switching_and_stopping_make_no_click(browser, tmp_path, change):
    """A steady tone goes through two HRTFs of opposite sign, so a hard switch would splatter."""
    inverted = panned(RING)
    inverted.ir *= -1
    page = write_page(tmp_path, panned(RING), "--against", hrtf.save(tmp_path / "b.sofa", inverted))
    tone = np.cos(2 * np.pi * 100 * np.arange(192000) / 48000)
    wavfile.write(tmp_path / "tone.wav", 48000, tone.astype(np.float32))
    browser.open(page)
    browser.capture_audio()
    browser.find("#sound option[value=file]").click()
    browser.find("#sound-file").send_keys(str(tmp_path / "tone.wav"))
    browser.find("#play").click()
    browser.wait(lambda: browser.find("#hearing").text.startswith("Playing"))
    left = browser.render_audio(change)[0]
    peak = abs(left).max()
    assert abs(np.diff(left)).max() < 1.3 * peak * 2 * np.pi * 100 / 48000
    before, after = left[24000:33600], left[72000:81600]
    assert after == pytest.approx(0 * before if change == "#play" else -before, abs=0.01 * peak)


def play_file(browser, folder, sound):
    """At full volume. Returns once the page has settled whether it plays."""
    if sound is not None:
        wavfile.write(folder / "sound.wav", 48000, sound)
    browser.open(write_page(folder, panned(RING)))
    browser.capture_audio()
    browser.run("""d3.select('#volume').property('value', 0);
        const decode = BaseAudioContext.prototype.decodeAudioData;
        window.decoded = [];
        BaseAudioContext.prototype.decodeAudioData = function (bytes) {
            decoded.push([bytes.byteLength, d3.select('#hearing').text()]);
            return decode.call(this, bytes);
        }""")
    browser.find("#sound option[value=file]").click()
    browser.find("#sound-file").send_keys(str(folder / "sound.wav"))
    browser.find("#play").click()
    browser.wait(lambda: "Playing" in browser.find("#hearing").text or browser.find("#sound-problem").text)


def test_only_the_start_of_a_long_file_is_decoded(browser, tmp_path):
    play_file(browser, tmp_path, np.tile(np.int16([0, 9000, 0, -9000]), 12000 * 400))
    sizes, statuses = zip(*browser.run("return decoded"))
    assert max(sizes) < 20e6 and set(statuses) == {"Loading the sound…"}
    assert abs(browser.render_audio()).max() > 0.05


@pytest.mark.parametrize("sound, cause", [(np.zeros(4800, "f4"), "silent"), (None, "cannot read")])
def test_a_file_without_sound_is_not_said_to_play(browser, tmp_path, sound, cause):
    (tmp_path / "sound.wav").write_text("no sound")
    play_file(browser, tmp_path, sound)
    assert cause in browser.find("#sound-problem").text
    assert browser.find("#play").text == "Play" and browser.find("#hearing").text.startswith("Ready")


@pytest.mark.parametrize("frames", [1, 2400])
def test_a_short_burst_is_not_raised_until_it_clips(browser, tmp_path, frames):
    sound = np.zeros(480000, "f4")
    sound[24000:24000 + frames] = 0.1 * np.cos(np.arange(frames) / 8)
    play_file(browser, tmp_path, sound)
    assert 0.05 < abs(browser.render_audio()).max() < 0.45


def test_cue_curves_go_on_after_a_gap(browser, tmp_path):
    azimuths = [*range(0, 61, 10), 120, *range(200, 301, 10)]
    browser.open(write_page(tmp_path, panned([(azimuth, 0) for azimuth in azimuths])))
    azimuth, ild = browser.curve("#ild_db", ".own", lambda labels: np.linspace(-180, 180, len(labels)))
    assert sorted(np.round(azimuth) % 360) == azimuths
    assert ild == pytest.approx(40 * np.log10(2) * np.sin(np.radians(azimuth)), abs=0.2)
    assert browser.find("#ild_db .curve").get_attribute("d").count("M") == 3
    assert len(browser.texts("#ild_db .dot")) == 1


def test_the_planes_and_cues_mark_what_a_click_chose(browser, pair):
    def share_of(plot):
        line, border = browser.box(f"{plot} .chosen"), browser.box(f"{plot} .border")
        return (line["x"] - border["x"]) / border["width"] if line["height"] else None

    browser.open(pair[0])
    browser.point_at("#ild_db .border", 0.25, 0.5).click().perform()
    for plot in "#ild_db", "#itd_us", "#horizontal-right":
        assert share_of(plot) == pytest.approx(0.25, abs=0.01)
    assert share_of("#median-left") is None
    browser.point_at("#median-left .border", 0.625, 0.5).click().perform()
    assert share_of("#median-right") == pytest.approx(0.625, abs=0.01) and share_of("#ild_db") is None


def test_a_link_lands_on_its_section_and_the_read_out_stays_in_sight(browser, pair):
    browser.open(pair[0], width=360, anchor="#planes")
    assert browser.box("#planes")["top"] == pytest.approx(0, abs=1)
    browser.run("document.querySelector('#ild_db .border').scrollIntoView(false)")
    actions = ActionChains(browser.driver, duration=0)
    actions.w3c_actions.pointer_action.move_to_location(300, 995)
    actions.perform()
    tip = browser.box("#tip")
    assert tip["height"] > 30 and tip["bottom"] <= 1000 and tip["right"] <= 360
    browser.run("scrollTo(0, 0)")
    browser.wait(lambda: not browser.find("#tip").is_displayed())


def test_the_source_follows_a_drag_and_the_keys(browser, pair):
    browser.open(pair[0])
    browser.point_at("#orbit svg", 0.5, 0.1).click_and_hold().perform()
    browser.point_at("#orbit svg", 0.9, 0.5).release().perform()
    assert browser.shown() == [270, 0]
    browser.find("#map").send_keys(Keys.LEFT, Keys.LEFT, Keys.UP, Keys.UP)
    assert browser.shown() == [280, 10]
    browser.find("#azimuth").send_keys(Keys.CONTROL, "a", Keys.NULL, "-45", Keys.ENTER)
    assert browser.shown() == [315, 10]


def test_cues_and_heat_maps_show_the_responses(browser, tmp_path):
    responses = panned(RING, taps=256, onset=64)
    lead = np.round(24 * hrtf.vectors(RING)[:, 1]).astype(int)
    for row, taps in enumerate(lead):
        responses.ir[row, 0] = np.roll(responses.ir[row, 0], -taps)
    browser.open(write_page(tmp_path, responses))

    def from_left(labels):
        return np.linspace(-180, 180, len(labels))

    azimuth, ild = browser.curve("#ild_db", ".own", from_left)
    assert ild == pytest.approx(40 * np.log10(2) * np.sin(np.radians(azimuth)), abs=0.2)
    azimuth, itd = browser.curve("#itd_us", ".own", from_left)
    assert itd == pytest.approx(-500 * np.sin(np.radians(azimuth)), abs=20)
    azimuth, level = browser.curve("#loudness_db", ".own", from_left)
    power = 4 ** np.sin(np.radians(azimuth)) + 4 ** -np.sin(np.radians(azimuth))
    assert level - level.min() == pytest.approx(10 * np.log10(power / 2), abs=0.1)
    for plot, across, down, expected in [("#horizontal-left", 0.25, 0.5, "6.0 dB"),
                                         ("#horizontal-right", 0.25, 0.5, "−6.0 dB"),
                                         ("#median-left", 0.5, 0.5, "No direction is near")]:
        browser.point_at(f"{plot} .border", across, down).perform()
        assert browser.find("#tip").text.splitlines()[1].startswith(expected)


@pytest.mark.parametrize("directions, taps", [([(0, 90)], 1), ([(90, 0)], 64), (spiral(200)[100:], 64)],
                         ids=["one tap overhead", "one direction", "half a sphere"])
def test_few_directions_fit_a_phone(browser, tmp_path, directions, taps):
    browser.open(write_page(tmp_path, panned(directions, taps, onset=0)), width=360)
    browser.click_map(170, -80)
    assert "from your choice" in browser.find("#shown-facts").text
    assert "covers only part of the sphere" in browser.find("#reasons").text
    assert not re.search("NaN|undefined|Infinity", browser.find("main").text)
    assert browser.run("return document.documentElement.scrollWidth") <= 360


def test_many_directions_are_thinned_openly(browser, tmp_path):
    page = write_page(tmp_path, panned(spiral(50000), taps=32))
    assert page.stat().st_size < 10e6
    browser.open(page)
    note = browser.find("#omissions").text
    kept, gap = re.search(r"(\d+) of the 50000 directions .* than ([\d.]+)°", note).groups()
    assert int(kept) > 4000 and float(gap) < 3
    browser.click_map(123, -45)
    assert hrtf.vectors(browser.shown())[0] @ hrtf.vectors((123, -45))[0] > np.cos(np.radians(3.5))


def test_long_responses_keep_their_loud_part(browser, tmp_path):
    page = write_page(tmp_path, panned(spiral(200), taps=16384, onset=12000))
    assert page.stat().st_size < 10e6
    browser.open(page)
    assert "of the 16384 taps (with 100.00% of the energy)" in browser.find("#omissions").text
    time_ms, amplitude = browser.curve("#impulse", ".own.left")
    assert time_ms[amplitude.argmax()] == pytest.approx(250, abs=0.3)


def test_attributes_stay_text_and_only_the_pages_own_scripts_run(browser, tmp_path):
    responses = panned(RING)
    responses.attributes = {"License": HOSTILE, "Comment": "<!--<script> @data@ @script@"}
    browser.open(write_page(tmp_path, responses))
    assert set(responses.attributes.values()) <= set(browser.texts("#attributes dd"))
    assert browser.texts("img") == []
    assert "Redistribution and use" in browser.texts("footer pre")[0]
    assert not browser.run("document.body.append(Object.assign(document.createElement('script'),"
                           " {textContent: 'window.ran = true'})); return window.ran")
    assert "Content Security Policy" in browser.console()[0]


@pytest.mark.sanitised
def test_a_file_alone_is_never_called_good(tmp_path):
    result = run_json("report", KEMAR, "-o", tmp_path / "page.html")
    assert result["verdict"]["grade"] == "undecided"
    assert result["directions"] == 710 and result["output"] == str(tmp_path / "page.html")


def test_measured_directions_are_marked_and_checked_against_each_other(browser, tmp_path):
    measured = hrtf.sphere(spiral(40))
    measured.ir[20] *= 0.2
    hrtf.save(tmp_path / "measured.sofa", measured)
    browser.open(write_page(tmp_path, hrtf.sphere(spiral(300)), "--measured", tmp_path / "measured.sofa"))
    assert len(browser.texts("#map .mark")) == 40 and browser.texts("#ild_db .dot.measured")
    assert "azimuth 230°, elevation 1°" in browser.find("#reasons .doubt").text


@pytest.mark.sanitised
@pytest.mark.parametrize("option", ["--against", "--measured"])
def test_no_input_is_replaced_or_skipped(tmp_path, option):
    other = hrtf.save(tmp_path / "other.h5", panned(RING))
    before = other.read_bytes()
    assert "would replace" in run("report", KEMAR, option, other, "-o", other, status=2).stderr
    assert other.read_bytes() == before
    refused = run("report", KEMAR, option, "gone.sofa", "-o", tmp_path / "page.html", status=2)
    assert "gone.sofa" in refused.stderr
    assert not (tmp_path / "page.html").exists()
