"""Windows, lows and advice in a room. What is expected comes from geometry and from Rayleigh's sphere."""
import json
import re
import shutil

import numpy as np
import pytest

from support import accuracy, hrtf
from support.program import run_json
from support.rigs import ARC, AROUND, TURNTABLE, calibrate, measure, write_rig

SPEED, DISTANCE, FLOOR, CEILING, RADIUS = 343.2, 1.2, -1.25, 1.45, 0.075
OFFICE = {"subject": "sphere", "head_radius": RADIUS, "reverberation": 0.4, "room_height": CEILING - FLOOR,
          "seat_height": -FLOOR, "rumble": -55, "hum": -70, "crossover": 2500}
NEAREST = [FLOOR, FLOOR, CEILING, CEILING]  # for each loudspeaker of ARC
DRIVERS_APART_S = 0.13 / SPEED  # by which a woofer's or a tweeter's echo may differ from the cabinet's
LOWS = np.arange(50, 301, 25.0)


def echo_s(elevation, height, distance=DISTANCE):
    across, up = distance * np.cos(np.radians(elevation)), distance * np.sin(np.radians(elevation))
    return (np.hypot(across, 2 * height - up) - distance) / SPEED


ECHOES_S = np.array([echo_s(elevation, height) for (_, elevation), height in zip(ARC, NEAREST)])


def decays(session, key):
    """One figure of each loudspeaker, as the report has it."""
    data = re.search(r'id="data">(.*?)</script>', (session / "report.html").read_text())[1]
    return [decay[key] for decay in json.loads(data)["session"]["decays"]["items"]]


def low_errors(session):
    """Each ear's error in dB, and that of the interaural delay in µs."""
    measured = hrtf.load(session / "measured.sofa")
    ratio = accuracy.spectra(measured, LOWS) / hrtf.sphere_spectra(measured.directions, LOWS, radius=RADIUS)
    return 20 * np.log10(abs(ratio)), 1e6 * np.angle(ratio[:, 0] / ratio[:, 1]) / (2 * np.pi * LOWS)


def band_errors(session):
    measured = hrtf.load(session / "measured.sofa")
    places = measured.directions
    return accuracy.band_errors(measured, lambda hz: hrtf.sphere_spectra(places, hz, radius=RADIUS))


@pytest.fixture(scope="module")
def office(tmp_path_factory):
    """The session's folder, and what `calibrate reference` said before it."""
    folder = tmp_path_factory.mktemp("office")
    config = write_rig(folder, ARC, relays=False, distances=[DISTANCE] * 4, turntable=TURNTABLE,
                       plan={"grid": "all:120"}, simulation=OFFICE)
    survey = calibrate("reference", config)
    assert measure(config)["takes"] == 3 + 1
    return folder / "session", survey


@pytest.fixture
def copy(office, tmp_path):
    return shutil.copytree(office[0], tmp_path / "session")


def test_each_reflection_is_traced_to_its_surface(office):
    rows = office[1]["loudspeakers"]
    assert [row["surface"] for row in rows] == ["floor", "floor", "ceiling", "ceiling"]
    assert [row["reflection_s"] for row in rows] == pytest.approx(list(ECHOES_S), abs=DRIVERS_APART_S)
    paths_m = list(DISTANCE + SPEED * ECHOES_S)
    assert [row["reflection_path_m"] for row in rows] == pytest.approx(paths_m, abs=0.13)
    assert [row["lowest_measured_hz"] for row in rows] == pytest.approx(list(1 / ECHOES_S), rel=0.25)


def test_the_advice_would_work(office):
    first, second = office[1]["advice"]
    assert "ceiling echo of 's4'" in first and "floor echo of 's1'" in second
    closer = float(re.search(r"move it ([\d.]+) m closer", first)[1])
    assert echo_s(60, CEILING, DISTANCE - closer) > 0.0029 > echo_s(60, CEILING, DISTANCE - closer + 0.1)


def test_sweeps_are_spaced_for_a_decay_longer_than_the_responses(office):
    """It takes 0.4 s to sink by 60 dB, from about 5 dB under the direct sound to the noise at about 60."""
    session, survey = office
    assert 0.3 < survey["decay_s"] < 0.5
    header = json.loads((session / "journal").read_text().splitlines()[0][9:])
    assert header["spacing_frames"] / 48000 > survey["decay_s"]


def test_each_window_ends_before_its_own_reflection(office):
    mids, highs = (np.array(decays(office[0], key)) for key in ("mids_end_s", "highs_end_s"))
    assert (0.8 * ECHOES_S < mids).all() and (mids < ECHOES_S).all()
    assert (highs > mids).all() and highs[0] > 1.1 * mids[0]  # the floor hears little of the tweeter


def test_the_sphere_comes_back_down_to_its_lows(office):
    assert accuracy.against_sphere(office[0] / "measured.sofa", radius=RADIUS).max() < -35
    level_db, delay_us = low_errors(office[0])
    assert abs(level_db).max() < 0.5 and abs(delay_us).max() < 30
    assert (band_errors(office[0]) < [0.15, 0.15, 0.15, 1]).all()


def test_a_given_window_holds_for_all_loudspeakers_and_bands(copy):
    warnings = run_json("process", copy, "--window", "3ms")["warnings"]
    assert any("first reflection" in warning and "'s4'" in warning for warning in warnings)
    for key in "lows_end_s", "mids_end_s", "highs_end_s":
        assert decays(copy, key) == [0.003] * 4


def test_without_a_reference_the_takes_show_the_reflections(copy):
    shutil.rmtree(copy / "calibration")
    for name in "measured.sofa", "hrtf.sofa":
        (copy / name).unlink()
    run_json("process", copy)
    assert decays(copy, "reflection_s") == pytest.approx(list(ECHOES_S), abs=DRIVERS_APART_S)
    assert band_errors(copy)[3] < 5


@pytest.mark.parametrize("reflection, found", [("30 ms", None), ("3 ms", pytest.approx(0.003, abs=4e-4))])
def test_one_take_tells_a_reflection_from_the_pinna_and_the_shoulders(tmp_path, reflection, found):
    simulation = {"subject": "kemar", "reference": "no", "reflection": reflection, "reflection_level": -8}
    measure(write_rig(tmp_path, AROUND[:6], sweep={"duration": 0.25}, simulation=simulation))
    assert decays(tmp_path / "session", "reflection_s") == [found] * 6


def test_the_sweep_that_it_asks_for_is_long_enough(tmp_path):
    def survey(duration):
        return calibrate("reference", write_rig(tmp_path, AROUND[:2], sweep={"duration": duration},
                                                simulation={"noise": -62}))

    short = survey(0.25)
    assert short["needed_sweep_s"] > 0.25 and f"duration = {short['needed_sweep_s']:g}" in short["advice"][0]
    worst_db = min(row["snr_db"] for row in survey(short["needed_sweep_s"])["loudspeakers"])
    assert worst_db == pytest.approx(35 + 10, abs=2.5)


@pytest.mark.sanitised
def test_a_near_wall_is_not_taken_for_the_floor(tmp_path):
    config = write_rig(tmp_path, [(0, 0), (180, 0), (0, 20)], distances=[DISTANCE] * 3,
                       sweep={"duration": 0.4}, simulation={**OFFICE, "seat_front": 1.5})
    survey = calibrate("reference", config)
    assert [row["surface"] for row in survey["loudspeakers"]] == ["wall", "floor", "wall"]
    assert survey["reflection_s"] == pytest.approx(2 * (1.5 - DISTANCE) / SPEED, abs=1e-4)
    assert "A wall or an object echoes 's1'" in survey["advice"][0]
