"""Sound levels, their limit, and headphones. The simulated microphones reach full scale at 104 dB SPL."""
import re

import netCDF4
import numpy as np
import pytest
from scipy.io import wavfile

from support.program import run_json
from support.rigs import AROUND, calibrate, measure, write_rig

CALIBRATOR = {"calibrator": 94}
PHONES = {"left": 5, "right": 6}


def rig(folder, **sections):
    return write_rig(folder, AROUND[:3], **{"microphones": CALIBRATOR, "headphones": PHONES, **sections})


@pytest.mark.parametrize(
    "microphones",
    [CALIBRATOR, {"sensitivity": -10}, {"millivolts_per_pascal": 20, "full_scale_volts": 0.02 * 10**0.5}],
)
def test_each_way_finds_the_full_scale(tmp_path, microphones):
    result = calibrate("level", rig(tmp_path, microphones=microphones, simulation={"microphone_spread": 0}))
    assert (result["left_full_scale_db_spl"], result["right_full_scale_db_spl"]) == pytest.approx(
        (104, 104), abs=0.05
    )
    # 88 dB at full scale, less 20, with up to 1.5 dB of spread, 4 of colour and 1.3 of A-weighting.
    assert 68 < result["centre_dba"] < 76


@pytest.mark.sanitised
def test_it_says_what_is_missing_or_clips(tmp_path):
    assert "calibrator = 94" in calibrate("level", rig(tmp_path, microphones={}), status=2)["error"]
    assert "clips" in calibrate("level", rig(tmp_path, microphones={"calibrator": 114}), status=1)["error"]


def test_the_dose_doubles_with_3_db_and_with_the_time(tmp_path):
    calibrate("level", rig(tmp_path))
    usual, louder, longer = (
        run_json("check", rig(tmp_path, sweep=sweep), "--simulate")
        for sweep in ({}, {"level": -17}, {"repeats": 2})
    )
    assert louder["dose_percent"] == pytest.approx(2 * usual["dose_percent"]) == longer["dose_percent"]
    assert usual["ear_dba"] == pytest.approx(usual["centre_dba"] + 6)
    at_its_loudest = 100 * 3 * usual["sweep_s"] / (8 * 3600) * 2 ** ((usual["centre_dba"] - 85) / 3)
    assert at_its_loudest / 6 < usual["dose_percent"] < at_its_loudest


def test_every_command_that_plays_keeps_the_limit(tmp_path):
    assert any("uncalibrated" in warning for warning in measure(rig(tmp_path), session="first")["warnings"])
    calibrate("level", rig(tmp_path))
    loud = rig(tmp_path, sweep={"level": -2}, safety={"max_level": 0})
    for result in (
        measure(loud, status=2),
        measure(loud, "--retake", "1", session="first", status=2),
        calibrate("reference", loud, status=2),
        run_json("check", loud, "--simulate", status=2),
    ):
        assert "over the limit of 85" in result["error"]
    assert not (tmp_path / "session").exists()
    assert (
        "limit of 50"
        in run_json("check", rig(tmp_path, safety={"max_spl": 50}), "--walk", "--simulate", status=2)["error"]
    )
    assert not any(
        "uncalibrated" in warning
        for warning in measure(rig(tmp_path, sweep={"level": -2}, safety={"max_level": 0, "max_spl": 95}))[
            "warnings"
        ]
    )


def test_a_gain_turned_up_since_stops_the_session(tmp_path):
    calibrate("level", rig(tmp_path))
    result = measure(rig(tmp_path, simulation={"faults": "clipping"}), status=1)
    assert "a gain has changed" in result["error"] and result["events"] == []


def third_octaves_db(responses, centres):
    hz, power = np.fft.rfftfreq(1 << 16, 1 / 48000), abs(np.fft.rfft(responses, 1 << 16)) ** 2
    return 10 * np.log10(
        [power[..., (hz >= c / 2 ** (1 / 6)) & (hz < c * 2 ** (1 / 6))].mean(-1) for c in centres]
    )


def played_levels(folder):
    return [int(re.search(r"(-\d+)-dbfs", path.name)[1]) for path in sorted((folder / "takes").iterdir())]


@pytest.mark.sanitised
def test_the_headphone_filter(tmp_path):
    config = rig(tmp_path, simulation={"faults": "loose-headphones@2+"}, headphones={**PHONES, "level": -10})
    calibrate("level", config)
    result = run_json("calibrate", "headphones", config, "--simulate", "-o", tmp_path / "phones")
    assert result["rejected"] == [2] and 78 < result["ear_dba"] <= 85
    levels = played_levels(tmp_path / "phones")
    assert levels[0] == -60 and levels == sorted(levels) and max(np.diff(levels)) <= 6 and levels[-1] < -25

    with netCDF4.Dataset(result["output"]) as sofa:
        assert sofa.SOFAConventions == "SimpleHeadphoneIR"
        responses = np.array(sofa["Data.IR"][:])
    inverse = wavfile.read(result["filter"])[1].T
    assert responses.shape[:2] == (4, 2) and inverse.shape[0] == 2
    centres = 100 * 2 ** (np.arange(21) / 3)
    assert np.ptp(third_octaves_db(responses, centres)) > 8
    for seating in responses:
        for ear in range(2):
            flattened = third_octaves_db(np.convolve(seating[ear], inverse[ear]), centres)
            assert abs(flattened - flattened.mean()).max() < 1

    hz, gain = np.fft.rfftfreq(1 << 16, 1 / 48000), 20 * np.log10(abs(np.fft.rfft(inverse, 1 << 16)))
    assert gain.max() < 0.1
    at_notch, beside = gain[:, (hz > 11500) & (hz < 13500)].max(), gain[:, (hz > 10500) & (hz < 11000)].mean()
    assert at_notch - beside < 2  # the notch is 22 dB deep


@pytest.mark.parametrize(
    "sections, status, words",
    [
        ({"simulation": {"faults": "weak-headphone"}}, 3, "right side is 7."),
        ({"simulation": {"faults": "silent-microphone"}}, 1, "could not be heard"),
        ({"safety": {"max_spl": 55}}, 2, "turn their amplifier down"),
    ],
)
def test_headphones_that_get_no_filter(tmp_path, sections, status, words):
    calibrate("level", rig(tmp_path))
    result = calibrate("headphones", rig(tmp_path, **sections), status=status)
    assert words in " ".join([result.get("error", ""), *result["warnings"]])
    assert not list(tmp_path.rglob("filter.wav"))


@pytest.mark.sanitised
def test_a_rehearsal_with_a_meter(tmp_path):
    config = rig(tmp_path, microphones={}, safety={"start_level": -60})
    assert "--meter" in calibrate("level", config, status=2)["error"]
    assert 68 < run_json("calibrate", "level", config, "--simulate", "--meter")["centre_dba"] < 76
