import subprocess

import numpy as np
import pytest

from support import hrtf
from support.program import KEMAR, run, run_json
from support.sofa_files import CARTESIAN, SPHERICAL, positions, receivers, write

pytestmark = pytest.mark.sanitised

RINGS = [(0, 90)] + [(az, el) for el in (60, 30, 0, -30) for az in range(0, 360, 45)]
HEAD = hrtf.sphere(RINGS, taps=128)
CHECKING = {"libmysofa", "ffmpeg", "pipewire", "steam-audio"}
LOADING = CHECKING | {"openal", "sparta"}


def verdicts(tmp_path, head=HEAD, **how):
    return run_json("info", write(tmp_path / "in.sofa", head, **how))["renderers"]


def test_the_description():
    found = run_json("info", KEMAR)
    assert (found["directions"], found["taps"], found["rate_hz"]) == (710, 512, 44100)
    assert (found["lowest_elevation_deg"], found["distances_m"]) == (-40, [1.4])
    text = run("info", KEMAR).stdout
    assert "KEMAR, normal pinna" in text and "ffmpeg        yes" in text and "3dti          no: " in text


@pytest.mark.parametrize("how, refusing, words", [
    ({}, set(), ""),
    ({"dtype": "f4"}, LOADING, "doubles"),
    ({"strings": True}, LOADING, "libmysofa"),
    ({"storage": {"zlib": True, "shuffle": False}}, LOADING, "wrong samples"),
    ({"ReceiverPosition": receivers(0, -0.09, 0, 0, 0.09, 0)}, CHECKING, "first at +y"),
    ({"Data_Delay": ("IR", None, {})}, CHECKING, "never written"),
    ({"Data_Delay": ("IR", 3, {})}, {"ffmpeg", "pipewire", "steam-audio", "sparta"}, "not zero"),
    ({"Data_IR": ("MRN", HEAD.ir[:, ::-1], {})}, LOADING, "swapped"),
    ({"SourcePosition": ("MC", hrtf.vectors(RINGS), CARTESIAN)}, {"sparta"}, "spherical"),
    ({"SourcePosition": ("MC", positions(RINGS, 3), SPHERICAL)}, {"openal"}, "2.5 m"),
    ({"Data_SamplingRate": ("I", 48000, {"Units": "Hz"})}, {"openal"}, "hertz"),
    ({"Data_SamplingRate": ("I", 192000, {"Units": "hertz"})}, {"openal"}, "96000")])
def test_each_fault_names_the_renderers_that_mind(tmp_path, how, refusing, words):
    found = verdicts(tmp_path, **how)
    assert {name for name, verdict in found.items() if not verdict["takes"]} == refusing | {"3dti"}
    assert all(words in " ".join(found[name]["reasons"]) for name in refusing)
    if found["libmysofa"]["takes"]:
        subprocess.run(["mysofa2json", "-c", tmp_path / "in.sofa"], check=True, capture_output=True)


@pytest.mark.parametrize("directions, takes, words", [
    (RINGS + [(10, 0), (20, 17)], True, "only 33 of the 35"),
    (RINGS[1:] + [(az, -60) for az in range(0, 360, 45)], False, "overhead"),
    (RINGS + [(360, 0)], False, "repeated"),
    ([(az + 5, el) for az, el in RINGS], False, "include 0"),
    ([(az, 20 if el == 30 else el) for az, el in RINGS], False, "even steps")])
def test_the_rings_of_openal(tmp_path, directions, takes, words):
    verdict = verdicts(tmp_path, hrtf.sphere(directions, taps=128))["openal"]
    assert verdict["takes"] == takes and words in verdict["reasons"][-1]


def test_3dti_takes_delays_apart(tmp_path):
    assert verdicts(tmp_path, Data_Delay=("MR", np.full((len(RINGS), 2), 3), {}))["3dti"]["takes"]


def test_another_convention_is_described_and_refused(tmp_path):
    path = write(tmp_path / "in.sofa", HEAD, {"SOFAConventions": "SingleRoomSRIR"})
    found = run_json("info", path, status=2)
    assert found["convention"] == "SingleRoomSRIR" and "room responses" in found["error"]
    assert not any(verdict["takes"] for verdict in found["renderers"].values())
