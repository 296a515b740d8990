"""Headphones on the outputs of the loudspeakers, and what becomes of their responses."""
import re

import numpy as np
import pytest

from support import shared
from support.program import KEMAR, run, run_json
from support.rigs import AROUND, calibrate, measure, quick_rig
from support.sofa_files import error_db, read_sound, third_octaves_db


def two_outputs(folder, relays=False, **sections):
    """The loudspeakers have outputs 1 and 2, or with relays one of them and the loopback."""
    return quick_rig(folder, AROUND if relays else [(90, 0), (270, 0)], relays=relays,
                     headphones={"left": 1, "right": 2, "seatings": 2}, **sections)


def played_dbfs(done):
    return [float(level) for level in re.findall(r"plays at (\S+) dBFS", done.stderr)]


@pytest.mark.sanitised
def test_the_replugging_is_asked_for_both_ways(tmp_path):
    done = run("calibrate", "headphones", two_outputs(tmp_path), "--simulate", "-o", tmp_path / "phones")
    assert re.search("plug in the headphones.*Put the headphones on.*unplug them", done.stderr, re.DOTALL)
    assert (tmp_path / "phones/filter.wav").exists()


@pytest.mark.parametrize("relays", [False, True])
@pytest.mark.parametrize("words", ["measure {} -o session", "calibrate reference {}", "calibrate level {}",
                                   "check {} --walk"])
def test_no_loudspeakers_sweep_reaches_headphones_on_the_ears(tmp_path, words, relays):
    """Also where the level is calibrated, so that nothing else would start softly."""
    calibrate("level", two_outputs(tmp_path, relays, microphones={"sensitivity": -10}))
    config = two_outputs(tmp_path, relays, microphones={"sensitivity": -10},
                         simulation={"faults": "headphones-left-on"})
    done = run(*words.format(config).split(), "--simulate", "--verbose", status=1, cwd=tmp_path)
    assert "take them off" in done.stderr and max(played_dbfs(done)) <= -50


def test_a_plain_check_stays_silent(tmp_path):
    assert not played_dbfs(run("check", two_outputs(tmp_path), "--simulate", "--verbose"))


def test_loudspeakers_are_not_taken_for_headphones(tmp_path):
    config = two_outputs(tmp_path, simulation={"faults": "loudspeakers-left-in"})
    assert "as a loudspeaker does" in calibrate("headphones", config, status=1)["error"]
    assert not list(tmp_path.rglob("filter.wav"))


def measure_both(folder):
    config = two_outputs(folder, True)
    measure(config, "--subject", "<Ann>")
    run("calibrate", "headphones", config, "--simulate", "-o", folder / "session")


@pytest.fixture
def kept(tmp_path_factory, tmp_path):
    shared.copy(shared.made_once(tmp_path_factory, "headphones", measure_both), tmp_path / "rig")
    [path] = tmp_path.glob("rig/session/headphones-*/headphones.sofa")
    return path


def test_they_are_kept_with_the_subject_and_reach_the_report(tmp_path, kept):
    session = kept.parents[1]
    assert run_json("info", kept)["attributes"]["ListenerShortName"] == "<Ann>"
    before = (session / "report.html").read_text()
    run("process", session)
    run("report", session, "-o", tmp_path / "page.html")
    pages = [before, (session / "report.html").read_text(), (tmp_path / "page.html").read_text()]
    assert ['"headphones":{' in page for page in pages] == [False, True, True]
    kept.write_bytes(kept.read_bytes()[:2000])
    assert "without the subject's headphones" in run("process", session).stderr


@pytest.mark.sanitised
def test_the_responses_give_the_filter_again(tmp_path, kept):
    results = []
    for source in kept.with_name("filter.wav"), kept, kept.parents[1]:
        run("export", KEMAR, "--for", "hesuvi", "--headphones", source, "-o", tmp_path / "out.wav")
        results.append(read_sound(tmp_path / "out.wav")[0])
    assert error_db(results[1], results[0]) < -60 and error_db(results[2], results[1]) < -100


@pytest.mark.sanitised
def test_info_report_and_export_read_them(tmp_path, kept):
    assert "2 seatings" in run("info", kept).stdout
    run("report", kept, "-o", tmp_path / "page.html")
    page = (tmp_path / "page.html").read_text()
    assert page.count("class=seating") == 4 and "&lt;Ann&gt;" in page and "<Ann>" not in page
    run("export", kept, "--for", "equalizer-apo", "-o", tmp_path / "phones.wav")
    pairs = read_sound(tmp_path / "phones.wav")[0]
    assert error_db(pairs[[0, 3]], read_sound(kept.with_name("filter.wav"))[0]) < -100
    assert not pairs[1:3].any()
    assert "as --headphones" in run("export", kept, "--for", "ffmpeg", "-o", tmp_path / "x", status=2).stderr


def test_an_equalised_hrtf_keeps_the_colour_of_the_ear(tmp_path):
    """KEMAR's ear gains 15 dB near 3 kHz. What is heard must not depend on whether that was divided out."""
    config = quick_rig(tmp_path, headphones={"left": 5, "right": 6, "seatings": 2},
                       output={"grid": "ring:30"}, simulation={"reference": "no"})
    session = tmp_path / "session"
    measure(config)
    run("calibrate", "headphones", config, "--simulate", "-o", session)
    levels_db = []
    for equalised in True, False:
        assert ("diffuse" in run_json("info", session)["attributes"]["Equalisation"]) == equalised
        run("export", session, "--for", "hesuvi", "--headphones", session, "-o", tmp_path / "out.wav")
        levels_db.append(third_octaves_db(read_sound(tmp_path / "out.wav")[0][6], 48000)[5:19])
        run("process", session, "--equalisation", "none")
    assert np.ptp(levels_db[0] - levels_db[1]) < 3
