"""Live sessions whose recorder has a clock of its own."""
import numpy as np
import pytest

from support import accuracy, hrtf
from support.program import run_json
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
from support.sessions import cut_journal

HZ = np.arange(500, 10001, 100.0)


def drifting_rig(folder, ppm, loopback=False, relays=True, simulation=(), **turntable):
    return write_rig(
        folder,
        ARC[1:3],
        relays,
        audio={"rate": 24000, **({} if loopback else NO_LOOPBACK)},
        sweep={"duration": 0.4},
        plan={"grid": "all:90"},
        turntable={**TURNTABLE, **turntable},
        simulation={**UNEQUAL_SPHERE, "drift": ppm, **dict(simulation)},
    )


def delay_errors_us(path):
    """The worst between the ears, and the spread of what is common to both, against the sphere's formula."""
    measured = hrtf.load(path)
    ratio = accuracy.spectra(measured, HZ) / hrtf.sphere_spectra(measured.directions, HZ, **UNEQUAL_EARS)
    delays = -1e6 * np.angle((ratio[..., 1:] * ratio[..., :-1].conj()).sum(-1)) / (2 * np.pi * 100)
    return abs(delays[:, 0] - delays[:, 1]).max(), np.ptp(delays.mean(1))


def assert_undone(result, ppm, common_us=8):
    interaural_us, spread_us = delay_errors_us(result["measured"])
    assert interaural_us < 1 and spread_us < common_us
    assert [event["fault"] for event in result["events"] if event["fault"]] == []
    said = hrtf.load(result["measured"]).attributes.get("ClockDrift", "the recorder was 0 ppm fast").split()
    assert float(said[3]) * (1 if "fast" in said[5] else -1) == pytest.approx(ppm, abs=2)


@pytest.mark.parametrize(
    "ppm, loopback, relays",
    [
        (-200, True, True),
        (200, True, False),
        (200, False, True),
        (-200, False, False),
        (12, False, True),
        (0, False, True),
    ],
)
def test_drift_is_measured_and_undone(tmp_path, ppm, loopback, relays):
    result = measure(drifting_rig(tmp_path, ppm, loopback, relays))
    assert_undone(result, ppm)
    assert sum(event["event"] == "anchor" for event in result["events"]) == 1


@pytest.mark.parametrize("ppm, loopback", [(-200, False), (-200, True), (15, False), (200, False)])
def test_long_pauses_and_the_jumps_of_an_empty_buffer_fail_no_take(tmp_path, ppm, loopback):
    assert_undone(
        measure(drifting_rig(tmp_path, ppm, loopback, settle=60, speed=1)),
        ppm,
        8 if ppm > 0 or loopback else 60,
    )


def test_a_sway_is_no_second_clock(tmp_path):
    result = measure(drifting_rig(tmp_path, 0, simulation={"sway": 0.003}))
    assert (
        "ClockDrift" not in hrtf.load(result["measured"]).attributes
        and delay_errors_us(result["measured"])[1] < 40
    )


def test_one_time_origin_over_a_burst_and_a_break(tmp_path):
    config = drifting_rig(tmp_path, 80, simulation={"faults": "burst@3"})
    assert delay_errors_us(measure(config)["measured"])[1] < 8
    cut_journal(tmp_path / "session", 6)
    assert delay_errors_us(run_json("process", tmp_path / "session")["measured"])[1] < 30
    result = measure(config, "--resume")
    assert result["measured_directions"] == 8 and delay_errors_us(result["measured"])[1] < 30
    assert journal(tmp_path / "session")[0]["version"] == 3
