"""Good results are never lost or half replaced, a changed file is never used, and idle flags are named."""
import json
import re
import resource
import shutil

import pytest
from scipy.io import wavfile

from support import hrtf
from support.program import ROOT, run_json
from support.rigs import calibrate, measure
from support.sessions import assert_true, cut_journal, obey, results_of, small_rig, warned

GRID = "azimuth,elevation\n0,0\n90,0\n180,0\n270,0\n"
FILES = {"output": {"grid": "grid.csv"}, "microphones": {"left_correction": "mic.txt", "calibrator": 94}}


@pytest.fixture(scope="module")
def first_lab(tmp_path_factory):
    folder = tmp_path_factory.mktemp("lab")
    (folder / "grid.csv").write_text(GRID)
    (folder / "mic.txt").write_text("20 0\n1000 0\n4000 3\n20000 3\n")
    small_rig(folder, **FILES)
    run_json("calibrate", "level", "rig.ini", "--simulate", cwd=folder)
    run_json("measure", "rig.ini", "-o", "session", "--simulate", cwd=folder)
    return folder


@pytest.fixture
def session(first_lab, tmp_path):
    return shutil.copytree(first_lab, tmp_path / "lab") / "session"


def halve(path):
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])


def negate(path):
    rate, samples = wavfile.read(path)
    wavfile.write(path, rate, -samples)


def edit_json(path, change):
    record = json.loads(path.read_text())
    change(record)
    path.write_text(json.dumps(record))


def limit_files(size):
    return lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (size, size))


@pytest.mark.parametrize("failing", ["measured.sofa", "report.html"])
def test_a_disk_that_fills_at_the_first_file_or_the_last(session, failing):
    flags = ["--grid", "sphere:20", "--length", 96]
    run_json("process", session, *flags)
    size = (session / failing).stat().st_size
    run_json("process", session)
    before, names = results_of(session), sorted(session.iterdir())
    result = run_json("process", session, *flags, status=1, preexec_fn=limit_files(size - 500))
    assert "disk is full" in result["error"] and warned(result, "kept", "stale")
    assert results_of(session) == before and sorted(session.iterdir()) == names


def test_a_fit_that_fails_keeps_all_three(session):
    before = results_of(session)
    result = run_json("process", session, "--method", "sinc", "--length", 96, status=(1, 2))
    assert result["earlier_results_kept"] and results_of(session) == before


def test_results_that_are_older_than_the_takes_are_called_stale(session):
    before = results_of(session)
    config = small_rig(session.parent, **{**FILES, "output": {"grid": "grid.csv", "method": "sinc"}})
    assert warned(measure(config, "--retake", 2, status=(1, 2)), "stale", "last 3 of its 10 takes")
    assert results_of(session) == before


def test_without_any_take(session):
    before = results_of(session)
    shutil.rmtree(session / "takes")
    assert warned(run_json("process", session, "--without-damaged", status=3), "kept")
    assert results_of(session) == before


@pytest.mark.sanitised
def test_fewer_directions_only_when_asked_for(session):
    before = results_of(session)
    halve(session / "takes/00003.wav")
    result = run_json("process", session, status=3)
    assert results_of(session) == before and result["output"] is None
    obey(re.search("`(hrtfrig process .*?)`", " ".join(result["warnings"]))[1], status=3)
    assert_true(session, 5)
    assert results_of(next(session.glob("results-*"))) == before
    assert run_json("process", session, status=3)["output"]


def test_a_cut_journal_loses_no_result(session):
    before = results_of(session)
    cut_journal(session, 3)
    assert warned(run_json("process", session), "3 directions", "earlier had 6")
    assert results_of(next(session.glob("results-*"))) == before


@pytest.mark.parametrize("version", ["first", "present"])
@pytest.mark.parametrize("harm", [halve, negate, lambda path: path.unlink()], ids=["cut", "changed", "gone"])
def test_a_wrong_sweep_is_refused_and_made_again(session, tmp_path, version, harm):
    if version == "first":
        session = shutil.copytree(ROOT / "tests/samples/lab-v1", tmp_path / "old") / "session"
    played = wavfile.read(session / "sweep.wav")[1]
    harm(session / "sweep.wav")
    assert "sweep.wav" in measure(session.parent / "rig.ini", "--retake", 1, status=2)["error"]
    assert "sweep-remade.wav" in run_json("process", session, status=2)["error"]
    assert wavfile.read(session / "sweep-remade.wav")[1] == pytest.approx(played, abs=1e-6)
    (session / "sweep-remade.wav").replace(session / "sweep.wav")
    run_json("process", session)


def shift_loudspeaker(path):
    edit_json(path, lambda record: record["loudspeakers"][1].update(delay_s=0.02))


def drop_last_line(path):
    path.write_text("".join(path.read_text().splitlines(keepends=True)[:-1]))


@pytest.mark.parametrize(
    "name, harm, flags",
    [
        ("output-grid.csv", drop_last_line, []),
        ("calibration/left-mic.txt", drop_last_line, ["--equalisation", "none"]),
        ("calibration/reference.json", shift_loudspeaker, []),
        ("calibration/reference.json", lambda path: path.unlink(), []),
    ],
)
def test_a_changed_copy_is_refused(session, name, harm, flags):
    before = results_of(session)
    harm(session / name)
    assert name.split("/")[-1] in run_json("process", session, *flags, status=2)["error"]
    assert results_of(session) == before


@pytest.mark.sanitised
def test_the_reference_of_another_rig_is_refused(session, tmp_path):
    calibrate("reference", small_rig(tmp_path, directions=[(0, 0)]))
    shutil.copytree(tmp_path / "calibration/simulated", session / "calibration", dirs_exist_ok=True)
    assert "another rig" in run_json("process", session, status=2)["error"]
    assert "another rig" in measure(session.parent / "rig.ini", "--retake", 6, status=2)["error"]


def test_a_take_with_another_rate_is_damaged(session):
    wavfile.write(session / "takes/00002.wav", 22050, wavfile.read(session / "takes/00002.wav")[1])
    assert [entry["fault"] for entry in run_json("process", session, status=3)["failed"]] == ["damaged"]


def test_a_changed_level_calibration_is_named(session):
    path = session.parent / "calibration/simulated/level.json"
    edit_json(path, lambda record: record.update(loudest_dba=60))
    assert warned(run_json("check", session.parent / "rig.ini", "--simulate"), "level.json has changed")


def test_a_process_that_fails_adopts_no_reference(session):
    before = (session / "calibration/reference.json").read_bytes()
    calibrate("reference", small_rig(session.parent, simulation={"seed": 2}))
    flags = ["--reference", session.parent / "calibration"]
    run_json("process", session, *flags, "--method", "sinc", status=(1, 2))
    assert (session / "calibration/reference.json").read_bytes() == before
    run_json("process", session, *flags)
    assert (session / "calibration/reference.json").read_bytes() != before


@pytest.mark.sanitised
def test_choices_last_through_a_retake_but_not_a_plain_process(session):
    def shape():
        written = hrtf.load(session / "hrtf.sofa")
        return written.rate, len(written.ir), written.ir.shape[-1]

    config = session.parent / "rig.ini"
    (session / "two.csv").write_text("azimuth,elevation\n0,0\n90,0\n")
    run_json("process", ".", "--rate", 22050, "--grid", "two.csv", "--length", 100, cwd=session)
    measure(config, "--retake", 2)
    assert shape() == (22050, 2, 100)
    measure(small_rig(session.parent, **{**FILES, "output": {"grid": "grid.csv", "length": 200}}), "--resume")
    assert shape() == (22050, 2, 200)
    run_json("process", session)
    assert shape() == (16000, 4, 200)
    measure(config, "--resume")
    assert shape() == (16000, 4, 200)


@pytest.mark.parametrize(
    "words",
    [
        "--right-correction mic.txt",
        "--distance-correction no",
        "--distance-correction no --equalisation none",
        "--minimum-phase yes --equalisation none",
        "--low-frequency 300 --low-extension no",
        "--low-frequency 60",
        "--min-snr 20",
        "--min-snr 90",
        "--without-damaged",
    ],
)
def test_an_idle_flag_of_process_is_named(session, words):
    result = run_json("process", session, *words.split(), cwd=session.parent)
    assert warned(result, words.split()[0], "no effect")


def test_flags_that_act_are_not_named(session):
    words = "--right-correction mic.txt --equalisation none --low-frequency 300 --window 5ms".split()
    assert run_json("process", session, *words, cwd=session.parent)["warnings"] == []


def test_idle_flags_of_measure_are_named(session):
    result = measure(session.parent / "rig.ini", "--retake", "failed", "--unchecked", "--turntable-at", 30)
    assert all(warned(result, flag, "no effect") for flag in ("--retake", "--unchecked", "--turntable-at"))
    assert result["events"] == []


@pytest.mark.parametrize("flag", ["--left-correction", "--grid", "--prior", "--reference"])
def test_a_path_that_leads_nowhere(session, flag):
    result = run_json("process", session, flag, session / "calibration/nowhere.json", status=2)
    assert "nowhere.json" in result["error"]
