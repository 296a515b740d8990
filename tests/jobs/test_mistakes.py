"""Honest mistakes end put right, or as a fault with its cure. The model never met KEMAR."""
import re
import shlex
from functools import lru_cache

import netCDF4
import numpy as np
import pytest
from scipy import signal
from scipy.spatial.transform import Rotation

from support import hrtf
from support.imports import write_table
from support.program import KEMAR, run, run_json
from support.recordings import save
from support.rigs import ARC as LOUDSPEAKERS, TURNTABLE, measure, quick_rig

ARC = np.array([(az, el) for el in (-30, 0, 30, 60) for az in range(0, 360, 30)], float)
QUICK = "--grid", "sphere:60", "--method", "nearest"


@lru_cache
def kemar():
    return hrtf.load(KEMAR)


def heard_from(directions):
    """With a trace of a difference, since in the median plane its two ears are one and the same."""
    responses = kemar().ir[hrtf.closest(directions, kemar().directions)][..., :256]
    responses[:, 1, 3:] += 0.01 * responses[:, 1, :-3]
    return responses


def imported(folder, told, responses, *words, reference=None, status=0):
    if reference is None:
        reference = np.zeros((2, 256))
        reference[:, 38] = 0.5
    for name, ears in [("empty", reference), *enumerate(responses)]:
        save(folder / f"{name}.wav", np.pad(0.3 * ears, ((0, 0), (200, 1500))), int(kemar().rate))
    write_table(folder, [(f"{row}.wav", az % 360, el) for row, (az, el) in enumerate(told)])
    return run_json("import", "takes.csv", "--reference", "empty.wav", "-o", "s", *QUICK, *words, cwd=folder,
                    status=status)


def reasons(result):
    return " ".join(result["verdict"]["reasons"])


def errors_deg(folder, truth):
    """Each response is known by its spectra, and its label is held against where it came from."""
    measured = hrtf.load(folder / "s/measured.sofa")

    def shapes(ir):
        levels = np.log(abs(np.fft.rfft(ir, 441))[..., 10:140])
        return (levels - levels.mean((1, 2), keepdims=True)).reshape(len(ir), -1)

    source = ((shapes(measured.ir)[:, None] - shapes(heard_from(truth))) ** 2).sum(-1).argmin(1)
    cosines = (hrtf.vectors(measured.directions) * hrtf.vectors(truth)[source]).sum(1)
    return np.degrees(np.arccos(cosines.clip(-1, 1)))


def attribute(path, name):
    with netCDF4.Dataset(path) as file:
        return getattr(file, name, None)


def renamed(elevations):
    return np.c_[ARC[:, 0], [elevations.get(elevation, elevation) for elevation in ARC[:, 1]]]


def rolled(degrees):
    x, y, z = Rotation.from_euler("x", degrees, degrees=True).apply(hrtf.vectors(ARC)).T
    return np.degrees(np.c_[np.arctan2(y, x), np.arcsin(z)]).round(2)


SETTLED = {
    "downwards": (ARC, ARC * [1, -1], "up and down are exchanged"),
    "two cables": (ARC, renamed({0: 30, 30: 0}), "30° and the loudspeaker at elevation 0° are exchanged"),
    "three cables": (ARC, renamed({0: 30, 30: 60, 60: 0}), "30° came from the loudspeaker at elevation 0°"),
    "too far": (ARC, ARC * [0.8, 1], "turned 2[4-6]% too far"),
    "too little": (ARC[ARC[:, 0] < 300], ARC[ARC[:, 0] < 300] * [1.25, 1], "turned (19|2[01])% too little"),
    "under half": (ARC[ARC[:, 0] < 180], ARC[ARC[:, 0] < 180] * [2.35, 1], "turned 5[5-9]% too little"),
    "turned": (ARC, ARC + [12, 0], "turned 1[1-3]° to its left"),
    "zero at the side": (ARC, ARC - [90, 0], "turned (89|9[01])° to its right"),
    "tilted": (ARC, rolled(-14), "tilted 1[3-5]° to its left"),
    "downwards and turned": (ARC, ARC * [1, -1] - [20, 0], "up and down.*turned (19|2[01])° to its right"),
}


@pytest.mark.parametrize("mistake", SETTLED)
def test_what_the_sound_settles_is_put_right_and_said(tmp_path, mistake):
    truth, told, words = SETTLED[mistake]
    result = imported(tmp_path, told, heard_from(truth))
    errors = errors_deg(tmp_path, truth)
    assert len(errors) == len(truth) and errors.max() < 4
    assert re.search(words, reasons(result)) and re.search(words, " ".join(result["corrections"]))
    assert re.search(words, attribute(tmp_path / "s/hrtf.sofa", "Geometry"), re.DOTALL)
    assert "Put right" in (tmp_path / "s/report.html").read_text()


@pytest.mark.sanitised
def test_a_true_table_is_left_alone(tmp_path):
    result = imported(tmp_path, ARC, heard_from(ARC))
    assert hrtf.load(tmp_path / "s/measured.sofa").directions == pytest.approx(ARC)
    assert result["corrections"] == [] and "usual head" in reasons(result)


@pytest.mark.sanitised
def test_the_stated_geometry_can_be_kept(tmp_path):
    told = renamed({0: 30, 30: 0})
    imported(tmp_path, told, heard_from(ARC))
    result = run_json("process", tmp_path / "s", "--geometry", "stated")
    assert hrtf.load(tmp_path / "s/measured.sofa").directions == pytest.approx(told)
    assert "are exchanged" in reasons(result) and result["corrections"] == []
    assert run_json("info", tmp_path / "s/measured.sofa")["warnings"] == []


@pytest.mark.parametrize("told", [ARC + [15, 0], ARC * [1, -1], ARC * [-1, 1] + [180, 0]])
def test_there_is_no_opinion_on_a_sphere(tmp_path, told):
    sphere = hrtf.sphere(ARC, kemar().rate, 256, ears=((100, -10), (260, -10)))
    assert imported(tmp_path, told, sphere.ir)["corrections"] == []


def test_there_is_no_opinion_on_five_directions(tmp_path):
    few = ARC[[12, 14, 17, 19, 22]]
    assert imported(tmp_path, few * [-1, 1] + [180, 0], heard_from(few))["corrections"] == []


@pytest.mark.parametrize("factor, words", [(1.5, "left ear is 3.[4-7] dB louder"), (-1, "opposite polarity")])
def test_one_ears_gain_and_polarity_are_put_right(tmp_path, factor, words):
    result = imported(tmp_path, ARC, heard_from(ARC) * [[factor], [1]])
    left, right = hrtf.load(tmp_path / "s/measured.sofa").ir[12]  # in front
    assert re.search(words, reasons(result)) and np.linalg.norm(left - right) < 0.03 * np.linalg.norm(left)


def test_an_ear_that_is_late_from_all_round_is_put_right(tmp_path):
    responses = heard_from(ARC)
    responses[:, 1] = np.roll(responses[:, 1], 6, -1)  # 136 µs
    result = imported(tmp_path, ARC, responses)
    left, right = hrtf.load(tmp_path / "s/measured.sofa").ir[12]
    assert re.search("right ear is 1[34]. µs late", reasons(result)) and np.corrcoef(left, right)[0, 1] > 0.98


def test_a_loudspeakers_polarity_is_put_right(tmp_path):
    result = imported(tmp_path, ARC, heard_from(ARC) * np.where(ARC[:, 1] == 30, -1, 1)[:, None, None])
    assert result["corrections"] == ["the loudspeaker at elevation 30° had inverted polarity"]
    near_ears = hrtf.load(tmp_path / "s/measured.sofa").ir[[15, 27], 0]  # at the left, 0° and 30° up
    assert all(ear[(abs(ear) > 0.3 * abs(ear).max()).argmax()] > 0 for ear in near_ears)


UNSETTLED = {
    "backwards-clockwise": (ARC * [-1, 1] + [180, 0], 1, "front and back"),
    "backwards-swapped-ears": (ARC + [180, 0], -1, "front and back"),
    "clockwise": (ARC * [-1, 1], 1, "left and right"),
    "swapped-ears": (ARC, -1, "left and right"),
}


@pytest.mark.parametrize("cause", UNSETTLED)
def test_a_mirror_image_fails_and_the_printed_command_cures_it(tmp_path, cause):
    told, order, words = UNSETTLED[cause]
    result = imported(tmp_path, told, heard_from(ARC)[:, ::order], status=3)
    assert words in result["verdict"]["headline"] and not (tmp_path / "s/hrtf.sofa").exists()
    [command] = [line for line in result["verdict"]["commands"] if line.endswith(f" {cause}")]
    run(*shlex.split(command)[1:], cwd=tmp_path)
    errors = errors_deg(tmp_path, ARC)
    assert len(errors) == len(ARC) and errors.max() < 0.1 and (tmp_path / "s/hrtf.sofa").exists()


def test_a_wrong_hrtf_does_not_outlive_the_fault_that_is_found(tmp_path):
    imported(tmp_path, ARC * [-1, 1] + [180, 0], heard_from(ARC), "--geometry", "stated")
    run("process", tmp_path / "s", "--geometry", "heard", status=3)
    assert not (tmp_path / "s/hrtf.sofa").exists() and len(list(tmp_path.glob("s/results-*/hrtf.sofa"))) == 1


@pytest.mark.parametrize("azimuth", [0, 180, 315])
def test_a_reference_with_the_head_in_it_fails(tmp_path, azimuth):
    result = imported(tmp_path, ARC, heard_from(ARC), reference=heard_from([(azimuth, 0)])[0], status=3)
    assert "reference has a head in it" in result["verdict"]["headline"]
    assert "--reference" in result["verdict"]["commands"][0]


def test_a_loudspeaker_that_changed_fails_with_its_takes(tmp_path):
    responses, high = heard_from(ARC), ARC[:, 1] == 30
    responses[high] = signal.lfilter(*signal.butter(1, 3000, fs=kemar().rate), responses[high])
    result = imported(tmp_path, ARC, responses, status=3)
    assert "loudspeaker at elevation 30° is" in reasons(result)
    assert {(row["elevation_deg"], row["fault"]) for row in result["failed"]} == {(30, "loudspeaker-changed")}


@pytest.mark.parametrize("rows", [slice(None), [12, 15, 18, 21], [12, 13, 15, 17, 19, 21, 23]])
def test_ears_without_a_delay_between_them_fail(tmp_path, rows):
    responses = heard_from(ARC[rows])
    for ear in responses.reshape(-1, 256):
        ear[:] = np.roll(ear, 30 - (abs(ear) > 0.2 * abs(ear).max()).argmax())
    assert "no delay between" in imported(tmp_path, ARC[rows], responses, status=3)["verdict"]["headline"]


@pytest.mark.sanitised
def test_a_take_under_a_wrong_direction_is_left_out(tmp_path):
    truth = ARC.copy()
    truth[13] = 150, 0
    result = imported(tmp_path, ARC, heard_from(truth), status=3)
    assert [(row["direction"], row["fault"]) for row in result["failed"]] == [(14, "contradicted")]
    assert len(hrtf.load(tmp_path / "s/measured.sofa").ir) == len(ARC) - 1


@pytest.mark.parametrize("command", ["export in.sofa --for ffmpeg -o out", "report in.sofa -o out",
                                     "upsample in.sofa --grid ring:90 --method nearest -o out"])
@pytest.mark.parametrize("mistake", ["front", "up", "shuffled", "misfiled"])
def test_a_files_faults_are_named_and_its_directions_left_alone(tmp_path, command, mistake):
    told, words = {"front": (ARC * [-1, 1] + [180, 0], "ront and back"), "up": (ARC * [1, -1], "up and down"),
                   "shuffled": (np.random.default_rng(1).permutation(ARC), "in another order"),
                   "misfiled": (np.r_[ARC[:13], [(140, 0)], ARC[14:]], "azimuth 140|140°")}[mistake]
    head = kemar().subset(hrtf.closest(ARC, kemar().directions))
    head.directions = np.c_[told[:, 0] % 360, told[:, 1]]
    hrtf.save(tmp_path / "in.sofa", head)
    done = run(*command.split(), cwd=tmp_path)
    assert re.search(words, done.stdout + done.stderr)
    if command.startswith("export"):
        assert hrtf.load(tmp_path / "out").directions == pytest.approx(head.directions)


def test_a_live_session_is_held_against_the_usual_head_with_its_own_loudspeakers(tmp_path):
    subject = kemar().subset(hrtf.closest(ARC, kemar().directions))
    subject.directions = renamed({0: 30, 30: 0})
    config = quick_rig(tmp_path, LOUDSPEAKERS[:3], turntable=TURNTABLE, plan={"grid": "all:60"},
                       simulation={"subject": hrtf.save(tmp_path / "subject.sofa", subject)})
    assert "loudspeaker 's2' and loudspeaker 's3' are exchanged" in reasons(measure(config, session="s"))
    planned = [row["elevation_deg"] for row in run_json("check", config, "--simulate")["plan"]]
    assert list(hrtf.load(tmp_path / "s/measured.sofa").directions[:, 1]) == [
        {-30: -30, 0: 30, 30: 0}[elevation] for elevation in planned]


def test_loudspeakers_that_no_reference_has_evened_contradict_no_take(tmp_path):
    subject = kemar().subset(hrtf.closest(ARC, kemar().directions))
    subject.ir[ARC[:, 1] == 0] *= 0.3
    config = quick_rig(tmp_path, LOUDSPEAKERS, turntable=TURNTABLE, plan={"grid": "all:60"},
                       simulation={"subject": hrtf.save(tmp_path / "in.sofa", subject), "reference": "no"})
    result = measure(config)
    assert result["failed"] == [] and "only a reference for each loudspeaker" in reasons(result)
