"""Silence, polarity, gain and guesses are named by every command that meets them, and the cures work."""
import json

import numpy as np
import pytest

from support import grids, hrtf
from support.program import KEMAR, run, run_json
from support.rigs import AROUND, write_rig
from support.sofa_files import read_sound, write_sound
from support.toy_head import RATE, gain_db, rings, toy_head

BAND = rings(range(0, 360, 30), (-30, 0, 30))
LEFT = 15  # the row of azimuth 90 on the horizon
READERS = {
    "upsample": "upsample in.sofa --grid ring:30 -o out", "export": "export in.sofa --for ffmpeg -o out",
    "render": "render in.sofa click.wav -o out", "select": "select in.sofa --grid in.sofa -o out",
    "rotate": "rotate in.sofa --yaw 10 -o out", "info": "info in.sofa", "prior": "prior in.sofa -o out",
    "analyze": "analyze in.sofa", "compare": "compare in.sofa in.sofa", "report": "report in.sofa -o out"}


@pytest.fixture
def told(tmp_path, monkeypatch):
    """Runs a command on a head as in.sofa, and returns its warnings and verdict."""
    monkeypatch.chdir(tmp_path)
    write_sound("click.wav", [[0.1, 0, 0, 0]], RATE)

    def call(head, line):
        if head:
            hrtf.save("in.sofa", head)
        result = run_json(*line.split(), "--jobs", 1)
        return " ".join(result["warnings"] + result.get("verdict", {}).get("reasons", []))
    return call


def scaled(where, factor):
    head = toy_head(BAND)
    head.ir[where] *= factor
    return head


@pytest.mark.parametrize("command", READERS)
def test_each_reader_names_silence_and_polarity(told, command):
    head = scaled(np.s_[:, 1], -1)
    head.ir[LEFT] = 0
    words = told(head, READERS[command])
    assert "silent in 1 of" in words and "azimuth 90" in words and "opposite polarity" in words


def test_a_real_head_has_none_of_these_faults():
    assert run_json("info", KEMAR)["warnings"] == []


@pytest.mark.parametrize("where, factor, method", [
    (LEFT, 0, "gp"), (np.s_[LEFT, 0], 0, "magnitude"), (LEFT, 0.005, "ear"),
    (np.s_[LEFT, 1], 0.01, "nearest")])
def test_a_silent_direction_is_left_out_of_the_fit(told, where, factor, method):
    told(scaled(where, factor), f"upsample in.sofa --grid ring:10 --method {method} -o out")
    assert abs(gain_db(hrtf.load("out").ir) - gain_db(toy_head(grids.ring(10)).ir))[8:11].max() < 1.5


def test_a_silent_repeat_does_not_halve_the_good_one(told):
    head = toy_head(BAND[[*range(36), LEFT]])
    head.ir[LEFT] = 0
    told(head, "upsample in.sofa --grid ring:90 -o out")
    assert hrtf.load("out").ir[1] == pytest.approx(head.ir[-1])


def test_silence_reaches_no_export_prior_or_plan(told):
    told(scaled(LEFT, 0), "export in.sofa --for hesuvi -o out.wav")
    assert gain_db(read_sound("out.wav")[0][2:4]) == pytest.approx(gain_db(toy_head(BAND).ir[LEFT]), abs=1)
    for command in ("export", "select"):
        told(None, READERS[command])
        assert sorted(map(tuple, hrtf.load("out").directions)) == sorted(map(tuple, np.delete(BAND, LEFT, 0)))
    assert run_json("prior", "in.sofa", "-o", "out")["prior_heads"] == 1
    told(None, f"plan --count 1 --have in.sofa --from {grids.save('band.csv', BAND)} -o plan.csv")
    assert list(np.loadtxt("plan.csv", delimiter=",", skiprows=1)) == [90, 0]


def test_a_session_names_opposite_polarity_that_it_may_not_put_right(tmp_path):
    subject = hrtf.save(tmp_path / "in.sofa", scaled(np.s_[:, 1], -1))
    config = write_rig(tmp_path, AROUND[:4], sweep={"duration": 0.3}, simulation={"subject": subject},
                       processing={"geometry": "stated"})
    run("measure", config, "-o", tmp_path / "s", "--simulate", status=3)
    assert "Not good: it has responses of inverted polarity" in (tmp_path / "s/report.html").read_text()


def test_inverting_the_right_ear_cures_opposite_polarity(told):
    assert told(scaled(np.s_[:, 1], -1), "export in.sofa --for ffmpeg --invert-right -o out") == ""
    assert hrtf.load("out").ir == pytest.approx(toy_head(BAND).ir)


@pytest.mark.parametrize("where, words", [
    (np.s_[12], "both ears have inverted polarity in 1 of the 36 directions"),
    (np.s_[13, 1], "one ear has inverted polarity in 1 of the 36 directions")])
def test_one_inverted_direction_is_named(told, where, words):
    found = told(scaled(where, -1), "info in.sofa")
    assert words in found and f"azimuth {BAND[np.ravel(where)[0], 0]:g} and elevation 0" in found


@pytest.mark.parametrize("command", ["upsample", "export", "render", "select", "rotate", "info", "report"])
def test_a_loud_set_is_named(told, command):
    assert "gain of 40 dB in front" in told(scaled(np.s_[:], 110), READERS[command])


def test_normalising_cures_a_loud_set_and_one_loud_direction_is_named(told):
    assert told(scaled(np.s_[:], 100), "export in.sofa --for hesuvi --normalise -o out.wav") == ""
    words = told(scaled(LEFT, 100), "export in.sofa --for hesuvi -o out.wav")
    assert "azimuth 90 and elevation 0 is dangerously loud" in words


def test_a_loud_headphone_filter_is_named_or_evened(told):
    write_sound("filter.wav", [[100, 0, 0, 0]], RATE)
    for line in (READERS["export"], READERS["render"]):
        assert "dangerously loud" in told(toy_head(BAND), line + " --headphones filter.wav")
    told(None, "render in.sofa --headphones filter.wav -o noise.wav")
    assert 10 * np.log10(np.mean(read_sound("noise.wav")[0] ** 2)) < -24


@pytest.mark.parametrize("renderer", ["hesuvi", "pipewire"])
def test_two_of_seven_loudspeakers_are_named_as_a_guess(told, renderer):
    line = f"export in.sofa --for {renderer} -o out"
    assert "2 of the 7 directions" in told(toy_head(rings(range(-120, 121, 15), (0, 15))), line)
    assert told(toy_head(rings(range(10, 360, 20), (-10, 10))), line) == ""


def test_a_guess_is_still_named_when_the_fit_is_used(told):
    assert "a guess" in told(toy_head(grids.ring(15)), "upsample in.sofa --grid spiral:100 -o dense.sofa")
    assert "a guess" in told(None, "export dense.sofa --for ffmpeg -o out")
    assert run_json("report", "dense.sofa", "-o", "out")["verdict"]["grade"] == "caution"


@pytest.mark.parametrize("method", ["gp", "ear"])
def test_the_report_knows_the_contradiction_that_the_fit_knows(told, method):
    head = toy_head(BAND)
    head.ir[LEFT] = head.ir[LEFT, ::-1]
    hrtf.save("in.sofa", head)
    fit = run("upsample", "in.sofa", "--grid", "spiral:9", "--method", method, "-o", "dense.sofa")
    assert "contradict" in (fit.stdout + fit.stderr).lower()
    for path in ("in.sofa", "dense.sofa"):
        verdict = json.loads(run("report", path, "-o", "out", "--json").stdout)["verdict"]
        assert verdict["grade"] != "undecided" and "azimuth 90°, elevation 0° is" in str(verdict["reasons"])


def test_the_demos_own_hrtf_passes_the_screen(demo):
    assert run_json("info", demo / "hrtf.sofa")["warnings"] == []
