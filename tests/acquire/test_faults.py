"""Each fault ends in a good retake or in a message that names it, and none reaches a SOFA file.

tests/rig/ has the faults of real devices: a turntable alarm, a pulled cable and a killed audio server.
"""
import resource

import pytest

from support import accuracy, hrtf
from support.program import run, run_json
from support.rigs import (
    ARC,
    NO_LOOPBACK,
    TURNTABLE,
    UNEQUAL_EARS,
    UNEQUAL_SPHERE,
    calibrate,
    measure,
    quick_rig,
    write_rig,
)

FAULTS = [  # what the simulator does, what is reported, and in which words
    ("dropout", "dropout", "dropout"),
    ("clipping", "clipping", "clipped"),
    ("noise", "noise", "signal-to-noise"),
    ("burst", "burst", "burst of noise"),
    ("silent-loudspeaker", "silent-loudspeaker", "loudspeaker was silent"),
    ("silent-microphone", "silent-right-microphone", "right microphone was silent"),
    ("silent-loopback", "silent-loopback", "loopback was silent"),
    ("late", "arrival", "arrival time"),
    ("wrong-relay", "wrong-side", "wrong side"),
    ("swapped-ears", "wrong-side", "wrong side"),
    ("head-moved", "head-moved", "head moved"),
]


def faulty_rig(folder, faults, **sections):
    return quick_rig(
        folder,
        simulation={**UNEQUAL_SPHERE, "faults": faults},
        tracker={"driver": "osc", "port": 9000},
        **sections,
    )


def faults_of(result):
    return [(event["direction"], event["fault"]) for event in result["events"] if event["fault"]]


def assert_clean(folder, count, limit_db=accuracy.CLEAN_DB):
    errors = accuracy.against_sphere(folder / "session/measured.sofa", **UNEQUAL_EARS)
    assert len(errors) == count and errors.max() < limit_db


@pytest.mark.parametrize("mishap, code, words", FAULTS)
def test_a_passing_fault_is_retaken(tmp_path, mishap, code, words):
    result = measure(faulty_rig(tmp_path, f"{mishap}@3"))
    assert faults_of(result) == [(3, code)]
    assert len(list((tmp_path / "session/takes").iterdir())) == 10
    assert_clean(tmp_path, 8)


@pytest.mark.parametrize("mishap, code, words", [row for row in FAULTS if row[0] != "clipping"])
def test_a_lasting_fault_is_left_out_and_named(tmp_path, mishap, code, words):
    done = run(
        "measure", faulty_rig(tmp_path, f"{mishap}@3+"), "-o", tmp_path / "session", "--simulate", status=3
    )
    assert words in done.stdout and "--retake 3" in done.stdout
    assert len(list((tmp_path / "session/takes").iterdir())) == 11
    assert_clean(tmp_path, 7)
    assert hrtf.load(tmp_path / "session/hrtf.sofa").attributes["Takes"] == "7 good, 1 failed, 0 missing"


@pytest.mark.sanitised
def test_clipping_is_retaken_lower(tmp_path):
    events = measure(faulty_rig(tmp_path, "clipping"))["events"]
    assert [event["level_dbfs"] for event in events if event["direction"] == 1] == [-20, -26, -38, -38]
    measured = hrtf.load(tmp_path / "session/measured.sofa")
    truth = hrtf.sphere_spectra(measured.directions, accuracy.BAND, **UNEQUAL_EARS)
    gains = (abs(accuracy.spectra(measured)) / abs(truth)).mean(axis=(1, 2))
    assert gains == pytest.approx(10 ** (36 / 20), rel=0.01)  # the fault's own 36 dB, and none of the level


@pytest.mark.parametrize("seed", range(1, 7))
def test_a_burst_at_any_moment_is_caught(tmp_path, seed):
    config = write_rig(tmp_path, simulation={"faults": "burst", "seed": seed}, quality={"retakes": 0})
    assert [fault for _, fault in faults_of(measure(config, status=3))] == ["burst"] * 8


@pytest.mark.sanitised
def test_a_dropout_without_a_loopback_finds_the_new_latency(tmp_path):
    result = measure(faulty_rig(tmp_path, "dropout@4", audio=NO_LOOPBACK))
    assert [event["event"] for event in result["events"]].count("anchor") == 2
    assert_clean(tmp_path, 8)


def test_a_late_first_take_is_found_in_hindsight(tmp_path):
    result = measure(faulty_rig(tmp_path, "late@1", audio=NO_LOOPBACK))
    assert result["retakes"] == 1 and result["events"][-2]["direction"] == 1
    assert_clean(tmp_path, 8)


@pytest.mark.parametrize(
    "mishap", ["burst", "silent-loudspeaker", "wrong-relay", "late", "dropout", "clipping"]
)
def test_faults_among_overlapping_sweeps(tmp_path, mishap):
    result = measure(faulty_rig(tmp_path, f"{mishap}@3", relays=False))
    assert faults_of(result)
    assert_clean(tmp_path, 8, limit_db=-55)


@pytest.mark.parametrize("mishap", ["swapped-ears", "reversed-turntable", "stuck-turntable"])
def test_a_mirrored_rig_writes_no_hrtf(tmp_path, mishap):
    config = write_rig(
        tmp_path,
        ARC[:2],
        turntable=TURNTABLE,
        plan={"grid": "all:90"},
        sweep={"duration": 0.3},
        simulation={"faults": mishap},
    )
    result = measure(config, status=3)
    assert {entry["fault"] for entry in result["failed"]} == {"wrong-side", "mirrored"}
    assert not list((tmp_path / "session").glob("*.sofa")) and (tmp_path / "session/report.html").exists()


def test_only_the_walk_finds_both_together(tmp_path):
    config = write_rig(
        tmp_path,
        ARC[:2],
        turntable=TURNTABLE,
        plan={"grid": "all:90"},
        sweep={"duration": 0.3},
        simulation={"faults": "swapped-ears, reversed-turntable"},
    )
    assert measure(config)["retakes"] == 0
    done = run("check", config, "--walk", "--simulate", status=3)
    assert "ears are swapped" in done.stderr and "+30°" in done.stderr and "'s2'" in done.stderr


@pytest.mark.sanitised
def test_a_stuck_relay_stops_the_session_and_withdraws_its_takes(tmp_path):
    result = measure(faulty_rig(tmp_path, "stuck-relay@4"), status=1)
    assert "relay is stuck on" in result["error"]
    run("process", tmp_path / "session", status=3)
    assert_clean(tmp_path, 1)
    measure(faulty_rig(tmp_path, ""), "--resume")
    assert_clean(tmp_path, 8)


@pytest.mark.sanitised
def test_a_full_disk_is_named_and_the_session_goes_on(tmp_path):
    config = write_rig(tmp_path, simulation={**UNEQUAL_SPHERE, "reference": "no"})
    result = measure(
        config, status=1, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (400000,) * 2)
    )
    assert "disk is full" in result["error"] and "--resume" in result["error"]
    assert not list((tmp_path / "session/takes").iterdir())
    assert measure(config, "--resume")["measured_directions"] == 8


def test_a_level_that_does_not_fit_is_retaken(tmp_path):
    assert faults_of(measure(faulty_rig(tmp_path, "quiet@6"))) == [(6, "level")]
    assert_clean(tmp_path, 8)


@pytest.mark.parametrize("audio", [{}, NO_LOOPBACK], ids=["loopback", "no loopback"])
def test_repeats_that_slip_apart_are_not_averaged(tmp_path, audio):
    config = write_rig(
        tmp_path,
        audio=audio,
        sweep={"duration": 0.4, "repeats": 2},
        simulation={**UNEQUAL_SPHERE, "faults": "slip@4"},
    )
    assert faults_of(measure(config)) == [(4, "unsteady")]
    assert_clean(tmp_path, 8)


def test_directions_that_keep_clipping_start_lower(tmp_path):
    events = measure(faulty_rig(tmp_path, "clipping"))["events"]
    levels = [event["level_dbfs"] for event in events if event["direction"] == 8]
    assert len(levels) == 1 and levels[0] <= -26


def test_noisy_takes_can_be_accepted_afterwards(tmp_path):
    result = measure(
        quick_rig(tmp_path, quality={"min_snr": 95, "retakes": 0}, simulation={"reference": "no"}), status=3
    )
    assert result["measured_directions"] == 0
    assert run_json("process", tmp_path / "session", "--min-snr", 40)["measured_directions"] == 8
    assert hrtf.load(tmp_path / "session/hrtf.sofa").attributes["MinimumSNR"] == "40 dB"


@pytest.mark.parametrize("start, stop", [(100, 3000), (1000, 4000)])
def test_a_narrow_sweep_is_no_dropout(tmp_path, start, stop):
    """Two octaves make no usable HRTF, which the verdict may say, but each take is sound."""
    config = write_rig(tmp_path, sweep={"start": start, "stop": stop, "duration": 0.5})
    result = measure(config, status=(0, 3))
    assert (result["retakes"], result["failed"]) == (0, [])


def test_a_ringing_room_ends_the_overlapping(tmp_path):
    sections = dict(directions=ARC, relays=False, turntable=TURNTABLE, plan={"grid": "all:90"})
    spacing_s = 1e-3 * int(
        run("check", write_rig(tmp_path, **sections), "--simulate").stdout.split("every ")[1].split()[0]
    )
    unforeseen = {"reflection": spacing_s - 0.010, "reference": "no"}  # a reference would widen the spacing
    result = measure(write_rig(tmp_path, **sections, simulation=unforeseen))
    assert result["measured_directions"] == 16 and result["retakes"] <= 8
    assert any("[room] decay" in warning for warning in result["warnings"])


def test_the_reference_spaces_the_sweeps_for_a_late_echo(tmp_path):
    config = write_rig(tmp_path, relays=False, simulation={**UNEQUAL_SPHERE, "reflection": 0.08})
    calibrate("reference", config)
    assert measure(config)["takes"] == 1
    assert int(run("check", config, "--simulate").stdout.split("every ")[1].split()[0]) > 90
    assert_clean(tmp_path, 8)
