"""The shipped program, without --simulate, through PortAudio on JACK and libserialport on ptys."""
import json

import numpy as np
import pytest

from rig.stand_ins.lab import ARC, ARRAY, DISTANCE_M, UNEQUAL_EARS, Lab, kemar, loudspeaker_response
from support import accuracy, hrtf, program

either_way = pytest.mark.parametrize("loopback", [True, False], ids=["loopback", "no-loopback"])


def sphere_errors_db(lab):
    return accuracy.against_sphere(lab.session / "measured.sofa", ears=UNEQUAL_EARS)


def assert_measured(lab, directions):
    found = hrtf.vectors(hrtf.load(lab.session / "measured.sofa").directions)
    assert len(found) == len(directions)
    assert np.allclose((hrtf.vectors(directions) @ found.T).max(axis=1), 1)
    assert not lab.board.closed and not lab.switched_in_sound
    assert max(len(closed) for _, closed in lab.board.changes) == 1


@pytest.mark.optimised
@either_way
def test_sphere_returns_at_the_default_sweep(tmp_path, loopback):
    with Lab(tmp_path, loopback=loopback, sweep_s=None) as lab:
        lab.calibrate()
        lab.room.state["delay"] = 1511  # another stream, another latency
        done = lab.measure()
    assert "ALSA" not in done.stderr and "Jack" not in done.stderr
    assert lab.room.state["peak"] == pytest.approx(0.1, rel=0.01)  # -20 dBFS
    assert_measured(lab, ARRAY)
    assert sphere_errors_db(lab).max() <= -58


@pytest.mark.optimised
@either_way
def test_kemar_returns_with_its_long_tail(tmp_path, loopback):
    with Lab(tmp_path, loopback=loopback, reflection_s=0.022, output={"length": 1024},
             processing={"window": 0.02}) as lab:
        lab.calibrate()
        lab.measure(subject=kemar())
    assert_measured(lab, ARRAY)
    assert accuracy.against_file(lab.session / "measured.sofa", program.KEMAR).max() <= -54


@pytest.mark.optimised
def test_arc_on_a_turntable_is_not_mirrored(tmp_path):
    wanted = [(azimuth, elevation) for azimuth in (0, 70, 250) for _, elevation in ARC]
    (tmp_path / "plan.csv").write_text("azimuth,elevation\n" + "".join(f"{a},{e}\n" for a, e in wanted))
    with Lab(tmp_path, ARC, turntable=True, plan={"grid": "plan.csv"}) as lab:
        lab.calibrate()
        lab.measure()
    assert_measured(lab, wanted)
    assert lab.table.position == 0
    assert sphere_errors_db(lab).max() <= -58


@pytest.mark.optimised
def test_wrong_relay_fails_the_comparison(tmp_path):
    """Two neighbours are swapped, which no check of the takes can tell."""
    with Lab(tmp_path) as lab:
        lab.sounding_loudspeakers = lambda: {{2: 3, 3: 2}.get(relay, relay) for relay in lab.board.closed}
        lab.calibrate()
        lab.measure()
    assert np.sort(sphere_errors_db(lab))[-2] > -10


def test_devices_lists_the_room(tmp_path):
    with Lab(tmp_path) as lab:
        done = lab.run("devices", "--json")
        assert "room  [JACK" in lab.run("devices").stdout
    room, = (device for device in json.loads(done.stdout)["audio"] if device["name"] == "room")
    assert (room["inputs"], room["outputs"], room["rate_hz"], done.stderr) == (3, 4, 48000, "")


def test_check_greets_the_devices_in_silence(tmp_path):
    with Lab(tmp_path, ARC, turntable=True) as lab:
        done = lab.run("check", lab.config)
    assert lab.board.port in done.stdout and lab.table.port in done.stdout
    assert (lab.room.state["sounded"], lab.board.changes, lab.table.position) == (0, [], 0)


def test_a_typed_reading_of_a_meter_is_a_calibration(tmp_path):
    """The room's right microphone has 0.9 of the left one's gain."""
    with Lab(tmp_path, ARRAY[:1], safety={"start_level": -50}) as lab:
        words = "calibrate", "level", lab.config, "--meter", "--json"
        result = json.loads(lab.run(*words, input="60 dB\n").stdout)
        gain_at_1_khz = abs(np.fft.rfft(loudspeaker_response(1), 4800)[100])
        tone_dbfs = 20 * np.log10(lab.room.state["peak"] * gain_at_1_khz)
        assert "cannot be" in lab.run(*words, input="6\n", status=2).stderr
    assert result["left_full_scale_db_spl"] == pytest.approx(60 - tone_dbfs, abs=1)
    apart_db = result["right_full_scale_db_spl"] - result["left_full_scale_db_spl"]
    assert apart_db == pytest.approx(0.92, abs=0.05)


@pytest.mark.parametrize("listed_m, flagged", [(2.2, True), (0.8, False)])
def test_only_a_late_sound_can_be_an_amplifiers_doing(tmp_path, listed_m, flagged):
    with Lab(tmp_path, ARC[:3]) as lab:
        table = tmp_path / "table.csv"
        table.write_text(table.read_text().replace(f",{DISTANCE_M},", f",{listed_m},"))
        assert ("the table says" in lab.run("calibrate", "reference", lab.config).stderr) == flagged
