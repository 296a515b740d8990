"""The reader, seen through `export`, which changes nothing in what it has read."""
import resource
import socket

import netCDF4
import numpy as np
import pytest

from support import hrtf
from support.program import BUILD, ROOT, run, run_json
from support.sofa_files import (CARTESIAN, DIRECTIONS, SPHERICAL, delayed, error_db, exported, positions,
                                receivers, write)

HEAD = hrtf.sphere(DIRECTIONS, taps=192)
COUNT = len(DIRECTIONS)
XYZ = 1.5 * hrtf.vectors(DIRECTIONS)
ANGLES = np.array(DIRECTIONS, float)
RIGHT_FIRST = receivers(0, -0.09, 0, 0, 0.09, 0)


def read(tmp_path, head=HEAD, *options, **how):
    return exported(write(tmp_path / "in.sofa", head, **how), tmp_path / "out.sofa", *options)


def with_ir(ir):
    return hrtf.Hrtf(ir, HEAD.directions, HEAD.rate)


def refusal(path, *options):
    output = path.with_name("never.sofa")
    message = run("export", path, "--for", "ffmpeg", "-o", output, *options, status=2).stderr
    assert path.name in message and not output.exists()
    return message


def turning_listener():
    """The source stays in front, and the head turns and nods the other way."""
    az, el = np.radians(ANGLES).T
    view = np.stack([np.cos(el) * np.cos(az), -np.sin(az), -np.sin(el) * np.cos(az)], -1)
    up = np.stack([np.sin(el), 0 * el, np.cos(el)], -1)
    return {"SourcePosition": ("IC", [[0, 0, 1.5]], SPHERICAL), "ListenerView": ("MC", view, CARTESIAN),
            "ListenerUp": ("MC", up, {})}


SAME_HRTF = {
    "floats": {"dtype": "f4"},
    "cartesian": {"SourcePosition": ("MC", XYZ, CARTESIAN)},
    "cartesian floats": {"SourcePosition": ("MC", XYZ, CARTESIAN), "dtype": "f4"},
    "centimetres": {"SourcePosition": ("MC", 100 * XYZ, {"Type": "Cartesian", "Units": "cm"})},
    "no type": {"SourcePosition": ("MC", XYZ, {"Units": "meter"})},
    "radians": {"SourcePosition": ("MC", positions(np.radians(ANGLES)),
                                   {"Type": "spherical", "Units": "radian, radian, metre"})},
    "other spelling": {"SourcePosition": ("MC", positions(ANGLES),
                                          {"Type": "Spherical", "Units": "degrees,degrees,meters"}),
                       "Data_SamplingRate": ("I", 48000, {"Units": "Hz"})},
    "azimuths below 0": {"SourcePosition": ("MC", positions(ANGLES - [360, 0]), SPHERICAL)},
    "elevations from 0 to 360": {"SourcePosition": ("MC", positions(ANGLES % 360), SPHERICAL)},
    "past the pole by rounding": {"SourcePosition": ("MC", positions(ANGLES * [1, 1 + 9e-8]), SPHERICAL)},
    "string attributes": {"strings": True},
    "a rate for each": {"Data_SamplingRate": ("M", 48000, {"Units": "hertz"})},
    "spherical receivers": {"ReceiverPosition": receivers(90, 0, 0.09, 270, 0, 0.09, kind=SPHERICAL)},
    "distant ears": {"ReceiverPosition": receivers(0, 0.77, 0, 0, -0.77, 0)},
    "spherical view": {"ListenerView": ("IC", [[0, 0, 1]], SPHERICAL)},
    "listener off centre": {"ListenerPosition": ("IC", [[2, 3, 1.2]], CARTESIAN),
                            "SourcePosition": ("MC", XYZ + [2, 3, 1.2], CARTESIAN)},
    "turning listener": turning_listener(),
    "bare": dict.fromkeys(["ListenerPosition", "ListenerView", "ListenerUp", "ReceiverPosition",
                           "Data_Delay"]),
    "delay never written": {"Data_Delay": ("IR", None, {})},
    "deflate without shuffle": {"storage": {"zlib": True, "shuffle": False, "fletcher32": True}},
    "general": {"attributes": {"SOFAConventions": "GeneralFIR"}},
    "listener of NaN": {name: ("IC", np.nan, CARTESIAN)
                        for name in ("ListenerPosition", "ListenerView", "ListenerUp")},
    "some distances unknown": {"SourcePosition": ("MC", positions(ANGLES, np.resize([1.5, 0, np.nan], COUNT)),
                                                  SPHERICAL)},
    "dimensions reversed": {"Data_IR": ("NRM", HEAD.ir.T, {}), "Data_Delay": ("RM", 0, {}),
                            "SourcePosition": ("CM", positions(ANGLES).T, SPHERICAL),
                            "ReceiverPosition": ("ICR", [[[0, 0], [0.09, -0.09], [0, 0]]], CARTESIAN)},
    "ears last": {"Data_IR": ("MNR", HEAD.ir.transpose(0, 2, 1), {})},
    "old": {"attributes": {"Version": "0.6", "SOFAConventionsVersion": "0.4"}},
}


@pytest.mark.parametrize("form", SAME_HRTF)
def test_every_way_of_storing_gives_the_same_hrtf(tmp_path, form):
    found = read(tmp_path, **SAME_HRTF[form])
    assert found.result["warnings"] == [] and found.rate == 48000
    assert error_db(found.ir, HEAD.ir) < -120
    assert np.abs(hrtf.vectors(found.directions) - XYZ / 1.5).max() < 1e-5
    assert (found.directions >= [0, -90]).all() and (found.directions <= [359.999, 90]).all()
    with netCDF4.Dataset(tmp_path / "out.sofa") as sofa:
        assert np.allclose(sofa["SourcePosition"][:, 2], 1.5)


@pytest.mark.parametrize("shape, delays", [
    ("MR", np.random.default_rng(1).integers(0, 90, (COUNT, 2))),
    ("MR", np.random.default_rng(2).uniform(0, 90, (COUNT, 2))),
    ("MR", np.random.default_rng(3).uniform(-4, 4, (COUNT, 2))),
    ("IR", [[250, 252.25]])])
def test_delays_apart_equal_delays_inside(tmp_path, shape, delays):
    delays = np.asarray(delays, float)
    delays[:, 1] = delays[:, 0] + (delays[:, 1] - delays[:, 0]) / 32  # leaves the ears recognisable
    found = read(tmp_path, Data_Delay=(shape, delays, {}))
    flight = delays.min() if delays.min() >= 1 else 0
    assert error_db(found.ir, delayed(HEAD.ir, delays - flight, 512)) < -60
    with netCDF4.Dataset(tmp_path / "out.sofa") as sofa:
        assert not sofa["Data.Delay"][:].any()


@pytest.mark.parametrize("flight", [40, 196.4, 5000])
def test_a_flight_time_does_not_grow_the_responses(tmp_path, flight):
    assert np.array_equal(read(tmp_path, Data_Delay=("MR", flight, {})).ir, HEAD.ir)


def test_a_flight_time_that_fits_keeps_the_time_origin(tmp_path):
    roomy = np.pad(HEAD.ir, [(0, 0), (0, 0), (0, 64)])
    found = read(tmp_path, with_ir(roomy), Data_Delay=("IR", 40, {}))
    assert np.array_equal(found.ir, np.roll(roomy, 40, -1))


def test_upsample_gives_one_result_for_delays_inside_and_apart(tmp_path):
    head = hrtf.sphere(DIRECTIONS, taps=256)
    delays = 4.3 - 4 * XYZ[:, 1:2] / 1.5 * [1, -1]
    inside = write(tmp_path / "inside.sofa", head)
    apart = write(tmp_path / "apart.sofa", with_ir(delayed(head.ir, -delays, 256)), dtype="f4",
                  Data_Delay=("MR", delays, {}), SourcePosition=("MC", XYZ, CARTESIAN))
    results = []
    for path in (inside, apart):
        run("upsample", path, "--grid", "spiral:30", "-o", tmp_path / "dense.sofa")
        results.append(hrtf.load(tmp_path / "dense.sofa").ir)
    assert error_db(*results) < -60


def test_a_fractional_delay_of_a_response_that_starts_at_once_keeps_its_level(tmp_path):
    pulses = np.zeros((COUNT, 2, 64))
    pulses[..., 0] = 1
    found = read(tmp_path, with_ir(pulses), Data_Delay=("IR", [[0.5, 0.5]], {}))
    assert np.abs(20 * np.log10(np.abs(np.fft.rfft(found.ir, 480)[..., :160]))).max() < 0.2


@pytest.mark.parametrize("header_swapped", [False, True])
@pytest.mark.parametrize("data_swapped", [False, True])
def test_the_responses_decide_which_ear_is_which(tmp_path, header_swapped, data_swapped):
    found = read(tmp_path, with_ir(HEAD.ir[:, ::-1]) if data_swapped else HEAD,
                 **({"ReceiverPosition": RIGHT_FIRST} if header_swapped else {}))
    assert np.array_equal(found.ir, HEAD.ir)
    assert len(found.result["warnings"]) == (header_swapped != data_swapped)


def test_delays_alone_can_tell_the_ears(tmp_path):
    pulses = np.zeros((COUNT, 2, 64))
    pulses[..., 5] = 1
    left_first = np.round(15 - 10 * XYZ[:, 1:2] * [1, -1])
    found = read(tmp_path, with_ir(pulses), Data_Delay=("MR", left_first[:, ::-1], {}))
    assert np.array_equal(found.ir.argmax(-1), 5 + left_first)


def test_delays_in_seconds_must_say_so(tmp_path):
    stated = read(tmp_path, Data_Delay=("IR", [[0, 0.000125]], {"Units": "second"}))
    assert error_db(stated.ir, delayed(HEAD.ir, [0, 6], 240)) < -60
    assert "looks like seconds" in read(tmp_path, Data_Delay=("IR", 0.001, {})).result["warnings"][0]


def test_a_silent_response_is_named(tmp_path):
    ir = HEAD.ir.copy()
    ir[4, 1] = 0
    assert "directions, the first at azimuth 120" in read(tmp_path, with_ir(ir)).result["warnings"][0]


def test_the_stored_sample_still_opens(tmp_path):
    found = exported(ROOT / "tests/samples/fitted.sofa", tmp_path / "out.sofa")
    assert found.ir.shape == (6, 2, 64) and found.result["warnings"] == []
    assert run_json("info", tmp_path / "out.sofa")["attributes"]["License"] == 500 * "Sample. "
    with netCDF4.Dataset(tmp_path / "out.sofa") as sofa:
        assert sofa["ExpectedError"][0] == 0 < sofa["ExpectedError"][1]


def test_our_own_file_is_never_repaired(tmp_path):
    swapped = with_ir(HEAD.ir[:, ::-1])
    distances = np.where(ANGLES[:, 1] > 0, 1.0, 1.8)
    found = read(tmp_path, swapped, attributes={"APIName": "hrtfrig"},
                 SourcePosition=("MC", positions(ANGLES, distances), SPHERICAL))
    assert np.array_equal(found.ir, swapped.ir)
    assert "microphones were swapped" in found.result["warnings"][0]


def test_a_repeated_pole_and_a_closing_360_are_exported_once(tmp_path):
    repeats = [(0, 90), (30, 90), (360, 0), (0, -90.000008), (10, -90)]
    found = read(tmp_path, hrtf.sphere(DIRECTIONS + repeats, taps=192))
    assert len(found.ir) == COUNT + 1 and found.result["warnings"] == []


def test_several_distances_need_a_choice(tmp_path):
    both = hrtf.Hrtf(np.concatenate([HEAD.ir, 2 * HEAD.ir]), np.tile(ANGLES, (2, 1)), 48000)
    places = ("MC", positions(both.directions, np.repeat([1.0, 0.9], COUNT)), SPHERICAL)
    path = write(tmp_path / "near.sofa", both, SourcePosition=places)
    assert "(0.9 and 1 m); choose one with --distance" in refusal(path)
    assert "nothing at 2 m" in refusal(path, "--distance", 2)
    assert np.array_equal(exported(path, tmp_path / "out.sofa", "--distance", "90 cm").ir, 2 * HEAD.ir)
    assert run_json("info", path)["distances_m"] == [0.9, 1]


def test_loudspeakers_at_slightly_unequal_distances_are_one_hrtf(tmp_path):
    places = ("MC", positions(ANGLES, 1.5 + ANGLES[:, 1] / 600), SPHERICAL)
    assert np.array_equal(read(tmp_path, SourcePosition=places).ir, HEAD.ir)


def test_licence_and_credits_survive_in_any_encoding_and_length(tmp_path):
    licence = "Lizenz für alle. " * 600
    given = {"License": licence, "Organization": np.bytes_("Köln".encode("latin-1")), "Age": 31,
             "References": "A. Author (2013)", "History": "measured"}
    first = read(tmp_path, attributes=given)
    pieces = [text for name, text in first.attributes.items() if name.startswith("License")]
    assert "".join(pieces) == licence
    again = run_json("info", tmp_path / "out.sofa")["attributes"]
    assert (again["License"], again["Organization"], again["Age"]) == (licence, "Köln", "31")
    assert again["References"] == given["References"] and again["History"].startswith("measured\nhrtfrig")


def spoilt(value):
    ir = HEAD.ir.copy()
    ir[4, 1, 7] = value
    return {"Data_IR": ("MRN", ir, {})}


UNUSABLE = {
    "holds headphones": {"attributes": {"SOFAConventions": "SimpleHeadphoneIR"}},
    "(GeneralSOS); expected": {"attributes": {"SOFAConventions": "GeneralSOS"}},
    "room responses": {"attributes": {"SOFAConventions": "SingleRoomSRIR"}},
    "no Data.Real": {"attributes": {"SOFAConventions": "SimpleFreeFieldHRTF", "DataType": "TF"}},
    "ListenerView holds a NaN in measurement 2": {
        "ListenerView": ("MC", np.where(np.arange(COUNT)[:, None] == 1, np.nan, [1, 0, 0]), CARTESIAN)},
    "the source never moves": {**turning_listener(), "ListenerView": ("MC", np.nan, CARTESIAN)},
    "expected FIR": {"attributes": {"DataType": "TF"}},
    "a NaN in measurement 5 (azimuth 120, elevation -30)": spoilt(np.nan),
    "an infinity": spoilt(np.inf),
    "never written": {"Data_IR": ("MRN", None, {})},
    "only zeros": {"Data_IR": ("MRN", 0, {})},
    "no Data.IR": {"Data_IR": None},
    "3 receivers": {"Data_IR": ("MCN", 1, {})},
    "2 dimensions": {"Data_IR": ("MN", 1, {})},
    "no SourcePosition": {"SourcePosition": None},
    "SourcePosition holds a NaN": {"SourcePosition": ("MC", XYZ * np.nan, CARTESIAN)},
    "centre of the head": {"SourcePosition": ("MC", 0, CARTESIAN)},
    "should be cartesian": {"SourcePosition": ("MC", XYZ, SPHERICAL)},
    "should be spherical": {"SourcePosition": ("MC", positions(ANGLES), CARTESIAN)},
    "look like radians": {"SourcePosition": ("MC", positions(np.radians(ANGLES)), SPHERICAL)},
    "lateral and polar": {"SourcePosition": ("MC", positions(np.linspace((-80, -45), (80, 230), COUNT)),
                                             SPHERICAL)},
    "rate is 0 Hz": {"Data_SamplingRate": ("I", 0, {})},
    "mixes the sampling rates": {"Data_SamplingRate": ("M", 48000 + np.arange(COUNT), {})},
    "Data.Delay holds a NaN": {"Data_Delay": ("IR", np.nan, {})},
    "Data.Delay holds 1e+09": {"Data_Delay": ("IR", 1e9, {})},
    "expected [I,R] or [M,R]": {"Data_Delay": ("M", 3, {})},
}


@pytest.mark.parametrize("words", UNUSABLE)
def test_an_unusable_file_is_explained(tmp_path, words):
    assert words in refusal(write(tmp_path / "odd.sofa", HEAD, **UNUSABLE[words]))


def test_what_is_no_whole_sofa_file_is_named(tmp_path):
    whole = write(tmp_path / "whole.sofa", HEAD).read_bytes()
    for content, words in [(whole[:100], "cut off"), (whole[:-1], "cut off"), (b"", "empty"),
                           (b"RIFF....WAVE", "a WAV file"), (b"version https://git-lfs", "Git LFS"),
                           (b"azimuth,elevation", "not a SOFA file")]:
        (tmp_path / "odd.sofa").write_bytes(content)
        assert words in refusal(tmp_path / "odd.sofa")


@pytest.mark.parametrize("count, taps", [(2 ** 31, 2 ** 31), (10 ** 7, 8), (8, 10 ** 7), (190000, 700)])
def test_huge_declared_dimensions_are_refused_before_allocating(tmp_path, count, taps):
    with netCDF4.Dataset(tmp_path / "huge.sofa", "w") as sofa:
        sofa.SOFAConventions = "SimpleFreeFieldHRIR"
        for name, size in zip("MRN", (count, 2, taps)):
            sofa.createDimension(name, size)
        sofa.createVariable("Data.IR", "f8", tuple("MRN"), chunksizes=(1, 1, 8))

    def cap_memory():
        if b"libasan" not in (BUILD / "hrtfrig").read_bytes():  # which reserves terabytes
            resource.setrlimit(resource.RLIMIT_DATA, (2 ** 30, 2 ** 30))

    assert "limit" in run("info", tmp_path / "huge.sofa", status=2, preexec_fn=cap_memory).stderr


@pytest.mark.parametrize("name", ["-", "a b#mode=nczarr,file", "c:\\d.sofa", "[log]x?y.sofa", "é%20.sofa"])
def test_odd_names_are_plain_files(tmp_path, name):
    write(tmp_path / "in.sofa", HEAD)
    run("export", "in.sofa", "--for", "ffmpeg", f"--output={name}", cwd=tmp_path)
    assert {path.name for path in tmp_path.iterdir()} == {"in.sofa", name}
    assert "37, at elevations" in run("info", "--", name, cwd=tmp_path).stdout


def test_a_url_is_only_a_local_path(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as listener:
        url = f"http://127.0.0.1:{listener.getsockname()[1]}/head.sofa"
        assert "cannot read" in run("info", url, status=2, cwd=tmp_path, timeout=60).stderr
        (tmp_path / url).parent.mkdir(parents=True)
        write(tmp_path / "in.sofa", HEAD).rename(tmp_path / url)
        assert run_json("info", url, cwd=tmp_path, timeout=60)["directions"] == COUNT
        listener.setblocking(False)
        with pytest.raises(BlockingIOError):
            listener.accept()
