"""A setting is heeded, or else the user hears that it is not."""
import os
import re

import pytest

from support import accuracy
from support.program import ROOT, run
from support.rigs import TURNTABLE, calibrate, measure, write_rig

pytestmark = pytest.mark.optimised
TWO = [(0, 0), (90, 0)]


def check(config, **options):
    return run("check", config, "--simulate", **options).stderr


@pytest.mark.parametrize("section, keys, idle", [
    ("switch", {"on": "ON"}, ["on"]),
    ("switch", {"driver": "manual", "release": 1, "settle": 1}, ["port", "release"]),
    ("turntable", {**TURNTABLE, "stop": "HALT", "axis": "Y"}, ["stop"]),
    ("turntable", {"driver": "manual", "sense": "cw", "min": -90}, ["sense"]),
    ("tracker", {"driver": "osc", "baud": 9600, "path": "/head"}, ["baud"]),
    ("tracker", {"driver": "serial", "port": "/dev/ttyUSB1", "path": "/head"}, ["path"]),
    ("sweep", {"overlap": "auto", "level": -25}, ["overlap"]),
    ("room", {"decay": 0.1, "temperature": 25}, ["decay"]),
    ("plan", {"tolerance": 3}, ["tolerance"]),
    ("processing", {"low_extension": "no", "low_frequency": 300}, ["low_frequency"]),
    ("simulation", {"subject": "kemar", "head_radius": 0.09}, ["head_radius"]),
])
def test_key_without_effect_is_named_with_its_line(tmp_path, section, keys, idle):
    config = write_rig(tmp_path, TWO, **{section: keys})
    named = re.findall(rf"line (\d+): \[{section}\] (\w+) has no effect", check(config))
    lines = config.read_text().splitlines()
    assert [key for _, key in named] == idle
    assert [lines[int(number) - 1].split()[0] for number, _ in named] == idle


@pytest.mark.parametrize("config", sorted((ROOT / "configs").glob("*.ini")), ids=lambda path: path.stem)
def test_our_own_configs_have_no_idle_key(config):
    assert "no effect" not in check(config)


@pytest.mark.parametrize("section, key", [("microphones", "left_correction"), ("output", "prior"),
                                          ("output", "grid"), ("plan", "grid")])
def test_missing_file_stops_the_command_that_needs_it(tmp_path, section, key):
    config = write_rig(tmp_path, TWO[:1], sweep={"duration": 0.2}, **{section: {key: "absent.csv"}})
    assert "absent.csv" in check(config, status=2)
    assert "absent.csv, which does not exist" in run("calibrate", "reference", config, "--simulate").stderr


@pytest.mark.parametrize("folder, what", [("rig.csv/room", "a file"), ("unmounted/room", "a broken link")])
def test_calibration_folder_that_cannot_be_made_is_refused(tmp_path, folder, what):
    (tmp_path / "unmounted").symlink_to("gone")
    assert f"is {what}" in check(write_rig(tmp_path, TWO, calibration={"folder": folder}), status=2)


def test_path_may_start_at_home(tmp_path):
    config = write_rig(tmp_path, TWO, loudspeakers={"table": "~/kept.csv"})
    (tmp_path / "home").mkdir()
    (tmp_path / "rig.csv").rename(tmp_path / "home/kept.csv")
    assert not check(config, env={**os.environ, "HOME": str(tmp_path / "home")})


@pytest.mark.parametrize("kind, change, status, message", [
    ("level", {"audio": {"device": "B"}}, 2, 'the audio device was "A" then, and is "B" now'),
    ("reference", {"audio": {"device": "B"}}, 2, 'the audio device was "A" then, and is "B" now'),
    ("level", {"audio": {"device": "A", "rate": 96000}}, 2, "the sample rate"),
    ("reference", {"audio": {"device": "A", "loopback_input": 4}}, 0, 'loopback_input was "3" then'),
    ("level", {"microphones": {"sensitivity": -12}}, 0, 'sensitivity was "-10" then'),
])
def test_calibration_holds_for_its_own_rig_and_a_new_one_cures(tmp_path, kind, change, status, message):
    first = {"audio": {"device": "A"}, "microphones": {"sensitivity": -10}, "sweep": {"duration": 0.2}}
    calibrate(kind, write_rig(tmp_path, TWO[:1], **first))
    config = write_rig(tmp_path, TWO[:1], **{**first, **change})
    assert message in check(config, status=status)
    calibrate(kind, config)
    assert "calibration" not in check(config)


def test_manual_switch_plays_one_loudspeaker_without_any_relay(tmp_path):
    config = write_rig(tmp_path, TWO, sweep={"duration": 0.3}, switch={"driver": "manual", "port": ""})
    (tmp_path / "rig.csv").write_text("azimuth,elevation\n40,0\n270,20\n")
    errors_db = accuracy.against_sphere(measure(config)["measured"])
    assert len(errors_db) == 2 and errors_db.max() < -40
