"""The other forms in which labs store one head, and the flags that settle an ambiguous file."""
import netCDF4
import numpy as np
import pytest

from support import hrtf
from support.program import run, run_json
from support.sofa_files import (CARTESIAN, DIRECTIONS, SPHERICAL, delayed, error_db, exported, positions,
                                receivers, write, write_sound)

HEAD = hrtf.sphere(DIRECTIONS, taps=192, ears=((95, -5), (268, 0)))
ANGLES = HEAD.directions
SEVEN = HEAD.subset([DIRECTIONS.index((azimuth, 0)) for azimuth in (30, 330, 0, 150, 210, 90, 270)])
HZ = 150.0 * np.arange(1, 148)  # up to half of 44.1 kHz


def read(tmp_path, head, *options, **how):
    return exported(write(tmp_path / "in.sofa", head, **how), tmp_path / "out.sofa", *options)


def assert_same(found, head):
    assert np.allclose(hrtf.vectors(found.directions), hrtf.vectors(head.directions), atol=1e-9)
    assert error_db(found.ir, head.ir) < -120


def loudspeakers(places, kind=SPHERICAL, convention="MultiSpeakerBRIR", **replaced):
    return {"attributes": {"SOFAConventions": convention, "DataType": "FIRE"}, "sizes": {"M": 1, "E": 7},
            "Data_IR": ("MREN", SEVEN.ir.transpose(1, 0, 2)[None], {}), "Data_Delay": ("IRE", 0, {}),
            "EmitterPosition": ("ECI", places[..., None], kind), "SourcePosition": ("IC", 0, SPHERICAL),
            **replaced}


UNEQUAL = positions(SEVEN.directions, [2, 2, 1.2, 3, 3, 1.5, 1.5])
ARRAYS = {
    "at unequal distances": loudspeakers(UNEQUAL),
    "emitters last": loudspeakers(positions(SEVEN.directions), convention="FreeFieldHRIR",
                                  Data_IR=("MRNE", SEVEN.ir.transpose(1, 2, 0)[None], {})),
    "around a place in the room": loudspeakers(2 * hrtf.vectors(SEVEN.directions), CARTESIAN,
                                               SourcePosition=("IC", [[3, 2, 1]], CARTESIAN),
                                               ListenerPosition=("IC", [[3, 2, 1]], CARTESIAN)),
    "at unknown distances": loudspeakers(positions(SEVEN.directions, 0),
                                         SourcePosition=("IC", [[3, 2, 1]], CARTESIAN),
                                         ListenerPosition=("IC", [[3, 2, 1]], CARTESIAN)),
    "on a turned frame": loudspeakers(UNEQUAL - [90, 0, 0], SourceView=("IC", [[0, 1, 0]], CARTESIAN)),
    "source left at its default": loudspeakers(UNEQUAL, SourcePosition=("IC", [[0, 0, 1]], SPHERICAL)),
}


@pytest.mark.parametrize("form", ARRAYS)
def test_each_emitter_is_a_direction(tmp_path, form):
    found = read(tmp_path, SEVEN, **ARRAYS[form])
    assert_same(found, SEVEN)
    assert len(found.result["warnings"]) == ("default" in form)


def test_a_turning_head_adds_directions_and_the_resting_one_keeps_its_own(tmp_path):
    turned = hrtf.sphere(SEVEN.directions - [30, 0], taps=192)
    ir = np.stack([turned.ir, SEVEN.ir]).transpose(0, 2, 1, 3)
    found = read(tmp_path, SEVEN, **loudspeakers(
        UNEQUAL, sizes={"M": 2, "E": 7}, Data_IR=("MREN", ir, {}),
        ListenerView=("MC", [[30, 0, 1], [0, 0, 1]], SPHERICAL), ListenerUp=("IC", [[0, 0, 1]], CARTESIAN)))
    assert len(found.ir) == 12  # two of the turned ones repeat a direction
    assert_same(found.subset(slice(7)), SEVEN)
    assert np.array_equal(found.ir[hrtf.closest([(60, 0)], found.directions)[0]], turned.ir[5])


def test_each_emitter_has_its_own_delays(tmp_path):
    delays = np.arange(7)[:, None] + [0, 1]
    found = read(tmp_path, SEVEN, **loudspeakers(UNEQUAL, Data_Delay=("IRE", delays.T[None], {})))
    assert error_db(found.ir, delayed(SEVEN.ir, delays, 256)) < -60


def test_dimensions_without_their_names_go_by_their_lengths(tmp_path):
    assert_same(read(tmp_path, HEAD, sizes={"x": 192, "y": 2, "z": len(ANGLES)},
                     Data_IR=("xyz", HEAD.ir.T, {})), HEAD)


def spectra(values, hz):
    return {"attributes": {"SOFAConventions": "SimpleFreeFieldHRTF", "DataType": "TF"},
            "sizes": {"N": len(hz)}, "N": ("N", hz, {}), "Data_Real": ("MRN", values.real, {}),
            "Data_Imag": ("MRN", values.imag, {}), "Data_IR": None, "Data_Delay": None,
            "Data_SamplingRate": None}


@pytest.mark.parametrize("taps", [192, 191])
def test_the_transform_of_responses_gives_them_back(tmp_path, taps):
    head = hrtf.Hrtf(HEAD.ir[..., :taps], ANGLES, 48000)
    found = read(tmp_path, head, **spectra(np.fft.rfft(head.ir), np.fft.rfftfreq(taps, 1 / 48000)))
    assert_same(found, head)
    assert found.rate == 48000


@pytest.mark.parametrize("sign", [np.conj, np.positive])
@pytest.mark.parametrize("directions", [DIRECTIONS, [(0, 0), (0, 45), (180, 0)]], ids=["all", "median"])
def test_simulated_spectra_become_causal_with_either_sign_of_the_phase(tmp_path, sign, directions):
    ringing = 1 / (1 - 0.5 * np.exp(-2j * np.pi * HZ * 4 / 44100))
    truth = hrtf.sphere_spectra(directions, HZ) * ringing
    found = read(tmp_path, hrtf.sphere(directions, taps=8), **spectra(sign(truth), HZ))
    ratio = np.fft.rfft(found.ir)[..., 1:-1] / truth[..., :-1]
    assert found.rate == 44100 and np.allclose(ratio, ratio[0, 0]) and np.allclose(np.abs(ratio), 1)
    peaks = np.abs(found.ir).argmax(-1)
    assert 20 < peaks.min() and peaks.max() < 100
    assert np.allclose(found.ir.sum(-1), 2, rtol=0.05)


def test_uneven_frequencies_are_refused(tmp_path):
    hz = np.geomspace(100, 20000, 30)
    path = write(tmp_path / "in.sofa", SEVEN, **spectra(hrtf.sphere_spectra(SEVEN.directions, hz), hz))
    assert "every multiple of one step" in run("info", path, status=2).stderr


@pytest.mark.parametrize("channels", [14, 7])
def test_a_hesuvi_file_is_an_input(tmp_path, channels):
    head = hrtf.sphere(SEVEN.directions, taps=192) if channels == 7 else SEVEN
    order = zip([0, 0, 5, 5, 3, 3, 2, 1, 1, 6, 6, 4, 4, 2], [0, 1] * 7)
    path = write_sound(tmp_path / "in.wav", [head.ir[at] for at in order][:channels], 48000)
    assert_same(exported(path, tmp_path / "out.sofa"), head)


def test_fourteen_channels_in_another_order_are_refused(tmp_path):
    head = hrtf.sphere(SEVEN.directions, taps=192)
    path = write_sound(tmp_path / "pairs.wav", head.ir.reshape(14, -1), 48000)
    assert "not in HeSuVi's order" in run("info", path, status=2).stderr


def test_a_hesuvi_file_keeps_its_licence_and_another_sound_is_refused(tmp_path):
    source = write(tmp_path / "in.sofa", SEVEN, {"License": "Give credit"})
    run("export", source, "--for", "hesuvi", "-o", tmp_path / "mine.wav")
    found = run_json("info", tmp_path / "mine.wav")
    assert found["attributes"]["License"] == "Give credit" and not found["renderers"]["sparta"]["takes"]
    assert "14 or 7" in run("info", write_sound(tmp_path / "x.wav", SEVEN.ir[0], 48000), status=2).stderr


def test_an_unknown_distance_is_no_position_and_can_be_given(tmp_path):
    assert_same(read(tmp_path, HEAD, "--distance", 2, SourcePosition=("MC", positions(ANGLES, 0), SPHERICAL),
                     ListenerPosition=("IC", [[0, 0, 1.2]], CARTESIAN)), HEAD)
    with netCDF4.Dataset(tmp_path / "out.sofa") as sofa:
        assert set(sofa["SourcePosition"][:, 2]) == {2}
    assert not run_json("info", tmp_path / "in.sofa")["renderers"]["ffmpeg"]["takes"]


def test_clockwise_azimuths_are_mirrored_and_each_ear_stays(tmp_path):
    clockwise = hrtf.Hrtf(HEAD.ir, ANGLES * [-1, 1], 48000)
    assert "--mirror" in read(tmp_path, clockwise).result["warnings"][0]
    found = read(tmp_path, clockwise, "--mirror")
    assert_same(found, HEAD)
    assert found.result["warnings"] == []


@pytest.mark.parametrize("version, options, swapped", [
    ("0.4.0", (), False), ("1.1.0", (), False), ("1.1.1", (), True),
    ("1.1.1", ("--first-ear", "left"), False), ("0.4.0", ("--first-ear", "right"), True)])
def test_old_headers_have_the_signs_of_the_receivers_reversed(tmp_path, version, options, swapped):
    median = HEAD.subset(ANGLES[:, 0] % 180 == 0)
    found = read(tmp_path, median, *options, ReceiverPosition=receivers(0, -0.09, 0, 0, 0.09, 0),
                 attributes={"APIName": "ARI SOFA API for Matlab/Octave", "APIVersion": version})
    assert np.array_equal(found.ir, median.ir[:, ::-1] if swapped else median.ir)
    assert ["--first-ear" in text for text in found.result["warnings"]] == ([] if options else [True])


X, Y, Z = hrtf.vectors(ANGLES).T
OTHER_ANGLES = {"radians": np.radians(ANGLES), "colatitude": ANGLES * [1, -1] + [0, 90],
                "interaural": np.degrees([np.arcsin(Y), (np.arctan2(Z, X) + 1.55) % (2 * np.pi) - 1.55]).T}


@pytest.mark.parametrize("kind", OTHER_ANGLES)
def test_a_refusal_of_other_angles_names_the_flag_that_reads_them(tmp_path, kind):
    rows = np.abs(X) > 0.01 if kind == "interaural" else slice(None)
    head = HEAD.subset(rows)
    path = write(tmp_path / "in.sofa", head,
                 SourcePosition=("MC", positions(OTHER_ANGLES[kind][rows]), SPHERICAL))
    assert f"--angles {kind}" in run("info", path, status=2).stderr
    assert_same(exported(path, tmp_path / "out.sofa", "--angles", kind), head)


def test_a_command_without_the_flag_names_the_way_round(tmp_path):
    truth = hrtf.sphere(np.array([(az, el) for az in range(0, 360, 30) for el in (-40, 0, 40)], float))
    hrtf.save(tmp_path / "truth.sofa", truth)
    truth.directions[:, :2] = np.radians(truth.directions[:, :2])
    hrtf.save(tmp_path / "odd.sofa", truth)
    assert "no such flag" not in run("report", "odd.sofa", "-o", "page.html", cwd=tmp_path, status=2).stderr
    advice = run("compare", "truth.sofa", "odd.sofa", cwd=tmp_path, status=2).stderr.split("`")[1]
    run(*advice.replace("FILE", "odd.sofa").split()[1:], "--angles", "radians", cwd=tmp_path)
    assert run_json("compare", "truth.sofa", "mended.sofa", cwd=tmp_path)["lsd_db"] < 0.01


def test_a_grid_in_colatitudes_must_say_so(tmp_path):
    path, ring = tmp_path / "grid.csv", "0,90\n120,90\n240,90\n"
    path.write_text(ring)
    assert "'colatitude'" in run("grid", path, status=2).stderr
    path.write_text(ring + "0,45\n180,45\n0,0\n")
    assert "'colatitude'" in run_json("grid", path)["warnings"][0]
    path.write_text(ring + "0,0\n180,0\n")
    assert run_json("grid", path)["warnings"] == []
    path.write_text("azimuth,colatitude\n" + ring + "0,120\n")
    run("grid", path, "-o", tmp_path / "out.csv")
    assert np.loadtxt(tmp_path / "out.csv", delimiter=",", skiprows=1)[:, 1].tolist() == [0, 0, 0, -30]
