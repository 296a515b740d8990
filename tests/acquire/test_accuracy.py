"""A simulated session returns the subject that sat in it."""
import numpy as np
import pytest

from support import accuracy, hrtf
from support.program import KEMAR
from support.rigs import (
    ARC,
    NO_LOOPBACK,
    TURNTABLE,
    UNEQUAL_EARS,
    UNEQUAL_SPHERE,
    journal,
    measure,
    write_rig,
)

TWENTY_THREE = [(azimuth, elevation) for azimuth in (70, 250) for elevation in range(-40, 81, 12)] + [(0, 0)]


def worst_db(folder, session="session"):
    return accuracy.against_sphere(folder / session / "measured.sofa", **UNEQUAL_EARS).max()


@pytest.mark.parametrize(
    "sections",
    [
        {},
        {"audio": NO_LOOPBACK},
        {"audio": {"rate": 44100}},
        {"audio": {"rate": 96000}, "output": {"length": 512}},
        {"audio": {"loopback_output": 1}},
        {"sweep": {"duration": 0.2}},
    ],
    ids=["default", "no loopback", "44.1 kHz", "96 kHz", "loopback on a Y cable", "short sweep"],
)
def test_sphere_with_unequal_ears(tmp_path, sections):
    result = measure(write_rig(tmp_path, simulation=UNEQUAL_SPHERE, **sections))
    assert (result["measured_directions"], result["retakes"]) == (8, 0)
    assert worst_db(tmp_path) < accuracy.CLEAN_DB


def test_kemar_with_its_long_tail(tmp_path):
    measure(
        write_rig(
            tmp_path,
            simulation={"subject": "kemar", "reflection": "25 ms"},
            processing={"window": "20 ms"},
            output={"length": 1024},
        )
    )
    assert accuracy.against_file(tmp_path / "session/measured.sofa", KEMAR).max() < -52


def test_the_facing_ear_gains_6_db_at_10_khz(tmp_path):
    measure(write_rig(tmp_path, [(90, 0), (270, 0)]))
    level = 20 * np.log10(abs(accuracy.spectra(hrtf.load(tmp_path / "session/measured.sofa"), [10000])))
    assert level[0, 0] == pytest.approx(6, abs=0.2) and level[1, 1] == pytest.approx(6, abs=0.2)


def test_arc_on_a_turntable(tmp_path):
    config = write_rig(
        tmp_path, ARC, turntable=TURNTABLE, plan={"grid": "all:120"}, simulation=UNEQUAL_SPHERE
    )
    assert measure(config)["measured_directions"] == 12
    assert worst_db(tmp_path) < accuracy.CLEAN_DB
    measured = hrtf.load(tmp_path / "session/measured.sofa")
    mirrored = hrtf.sphere_spectra(measured.directions * [-1, 1], accuracy.BAND, **UNEQUAL_EARS)
    assert accuracy.errors_db(accuracy.spectra(measured), mirrored).max() > -10


def test_overlap_is_six_times_as_quick_and_agrees(tmp_path):
    results, spectra = {}, {}
    for overlap in ("auto", "off"):
        config = write_rig(
            tmp_path,
            TWENTY_THREE,
            relays=False,
            sweep={"overlap": overlap},
            simulation={**UNEQUAL_SPHERE, "distortion": 5},
        )
        results[overlap] = measure(config, session=overlap)
        spectra[overlap] = accuracy.spectra(hrtf.load(tmp_path / overlap / "measured.sofa"))
    assert (results["auto"]["takes"], results["off"]["takes"]) == (1, 23 + 1)
    assert results["auto"]["audio_s"] <= results["off"]["audio_s"] / 6
    assert accuracy.errors_db(spectra["auto"], spectra["off"]).max() < accuracy.CLEAN_DB
    assert worst_db(tmp_path, "auto") < accuracy.CLEAN_DB

    header = journal(tmp_path / "auto")[0]
    at_once = min(23, np.ceil(header["growth_s"] * np.log(220) * 48000 / header["spacing_frames"]))
    assert results["auto"]["events"][0]["level_dbfs"] + 10 * np.log10(at_once) == pytest.approx(-20, abs=0.01)


@pytest.mark.sanitised
def test_overlap_without_a_loopback(tmp_path):
    result = measure(write_rig(tmp_path, relays=False, audio=NO_LOOPBACK, simulation=UNEQUAL_SPHERE))
    assert result["takes"] == 3  # one alone, the rest, and the first again
    assert worst_db(tmp_path) < accuracy.CLEAN_DB


def test_four_repeats_lower_the_noise_by_6_db(tmp_path):
    snr = {}
    for repeats in (1, 4):
        config = write_rig(
            tmp_path, sweep={"repeats": repeats, "duration": 0.4}, simulation={**UNEQUAL_SPHERE, "noise": -72}
        )
        snr[repeats] = np.mean(
            [event["snr_db"] for event in measure(config, session=f"r{repeats}")["events"]]
        )
    assert snr[4] - snr[1] == pytest.approx(6, abs=1)
    assert worst_db(tmp_path, "r4") < -48


@pytest.mark.sanitised
def test_the_tracker_corrects_the_direction(tmp_path):
    config = write_rig(
        tmp_path,
        ARC[1:3],
        turntable=TURNTABLE,
        plan={"grid": "all:120"},
        tracker={"driver": "osc", "port": 9000},
        simulation={**UNEQUAL_SPHERE, "faults": "head-turned"},
    )
    assert measure(config)["retakes"] == 0
    measured = hrtf.load(tmp_path / "session/measured.sofa")
    # The head is turned 2° to the left and raised by 1.5°, so the front source lies to its right and below.
    assert measured.directions[hrtf.closest([(0, 0)], measured.directions)[0]] == pytest.approx(
        (358, -1.5), abs=0.1
    )
    assert worst_db(tmp_path) < accuracy.CLEAN_DB
    assert all(
        len(record["pose"]) == 4 for record in journal(tmp_path / "session") if record.get("type") == "take"
    )


def test_no_false_alarm_on_kemar(tmp_path):
    config = write_rig(
        tmp_path,
        [(0, elevation) for elevation in range(-40, 81, 20)],
        turntable=TURNTABLE,
        plan={"grid": "all:20"},
        sweep={"duration": 0.25},
        simulation={"subject": "kemar"},
    )
    result = measure(config)
    assert (result["measured_directions"], result["retakes"]) == (126, 0)
