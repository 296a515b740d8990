"""From sessions to a database: what goes out, what stays private, and what a second run does."""
import csv
import re
import shutil
import subprocess
import time

import numpy as np
import pytest

from support import hrtf, shared
from support.people import spiral
from support.program import run, run_json
from support.rigs import measure, quick_rig
from support.sessions import results_of
from support.sofa_files import interaural_delay_us

PRIVATE = ["jane", "brandt", "okafor", "secret", "555-01"]
TABLE = "session,id,consent,age,phone\nrolf-brandt,P02,yes,44,555-0102\njane-doe,P01,yes,31,555-0101\n"
DIRECTIONS = spiral(14)
TIME_OF_DAY = rb"(?!00:00:00)\d\d:\d\d:\d\d"  # D3's source has a midnight


def measure_term(folder):
    """Jane has headphones, Rolf no reference and a prior, and Ada a silent loudspeaker."""
    (folder / "secret-mic.txt").write_text("20 0\n20000 1\n")
    for name, credits in [("a", {"DatabaseName": "Open", "AuthorContact": "secret@x", "License": "CC0"}),
                          ("b", {"Organization": "secret", "AuthorContact": "secret@y"})]:
        head = hrtf.sphere(spiral(60), taps=128, radius=0.08 if name == "a" else 0.09)
        head.attributes = credits
        hrtf.save(folder / f"secret-{name}.sofa", head)
    run("prior", "secret-a.sofa", "secret-b.sofa", "-o", "secret.prior", cwd=folder)
    sections = {"subject": {"contact": "secret@z", "organization": "secret", "license": "secret"},
                "headphones": {"left": 1, "right": 2, "seatings": 2, "name": "secret phones"},
                "microphones": {"left_correction": "secret-mic.txt"}}
    config = quick_rig(folder, DIRECTIONS, **sections)
    measure(config, "--subject", "Jane Doe", session="jane-doe")
    run("calibrate", "headphones", config, "--simulate", "--subject", "Jane Doe", "-o", folder / "jane-doe")
    measure(quick_rig(folder, DIRECTIONS, simulation={"reference": "no"}, **sections,
                      output={"method": "gp", "prior": "secret.prior"}),
            "--subject", "Rolf Brandt", session="rolf-brandt")
    measure(quick_rig(folder, DIRECTIONS, simulation={"faults": "silent-loudspeaker@3+"},
                      quality={"retakes": 0}), "--subject", "Ada Okafor", session="ada-okafor", status=3)


@pytest.fixture
def term(tmp_path_factory, tmp_path):
    made = shared.made_once(tmp_path_factory, "term", measure_term)
    return shared.copy(made, tmp_path / "term", link_takes=True)


def publish(term, table=TABLE, *words, output="out", licence="CC-BY-4.0", **options):
    (term / "subjects.csv").write_text(table)
    return run_json("publish", term / "subjects.csv", "--database", "Trial", "--license", licence,
                    "-o", term / output, *words, **options)


def contents(folder):
    return {str(path.relative_to(folder)): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def rows_of(folder):
    with open(folder / "subjects.csv") as file:
        return list(csv.DictReader(file))


def states(result):
    return {subject["id"]: subject["state"] for subject in result["subjects"]}


def assert_checksums_cover(folder):
    checked = subprocess.run(["sha256sum", "-c", "checksums.sha256"], cwd=folder, check=True,
                             capture_output=True, text=True).stdout
    assert set(re.findall(r"(.*): OK", checked)) | {"checksums.sha256"} == set(contents(folder))


@pytest.mark.sanitised
def test_nothing_private_goes_out(term):
    before = results_of(term / "jane-doe")
    result = publish(term, TABLE + "ada-okafor,P03,yes,27,\n", "--columns", "age", "--raw", status=3)
    assert states(result) == {"P01": "made", "P02": "made", "P03": "left-out"}
    files = contents(term / "out")
    for name, content in files.items():
        words = [word for word in [*PRIVATE, str(term.parent), "SubjectMark", "ttyACM"]
                 if word.lower().encode() in content.lower() + name.lower().encode()]
        assert not words and not re.search(TIME_OF_DAY, content), name
        assert not re.search(r"(^|/)\.|P03", name)
    assert [(row["id"], row["age"]) for row in rows_of(term / "out")] == [("P01", "31"), ("P02", "44")]
    fitted = hrtf.load(term / "out/P02/P02_fitted_diffuse-field_48000.sofa").attributes
    assert fitted["PriorCredits"] == "DatabaseName: Open; License: CC0"
    assert all(text in files["README.md"] for text in [b"CC-BY-4.0", b"Loudspeakers: 14", b"License: CC0"])
    assert_checksums_cover(term / "out")
    assert results_of(term / "jane-doe") == before


def test_no_clock_hides_in_the_bytes(term):
    publish(term, output="first")
    day = time.gmtime().tm_yday
    time.sleep(1.1)
    publish(term, output="second")
    assert contents(term / "first") == contents(term / "second") or day != time.gmtime().tm_yday


def level_db(head):
    return 20 * np.log10(abs(np.fft.rfft(head.ir, round(head.rate / 100))[..., 5:150]))  # 0.5 to 15 kHz


def test_each_variant_is_what_it_says(term):
    run("process", term / "jane-doe", "--equalisation", "diffuse-field")
    publish(term, TABLE, "--rates", "48 kHz,44100", "--raw")
    for rate in (44100, 48000):
        def variant(kind):
            head = hrtf.load(term / f"out/P01/P01_{kind}_{rate}.sofa")
            names = [head.attributes[key] for key in ("ListenerShortName", "DatabaseName", "License")]
            assert (head.rate, names) == (rate, ["P01", "Trial", "CC-BY-4.0"])
            return head

        free, diffuse, least, raw = (variant(f"measured_{kind}")
                                     for kind in ("free-field", "diffuse-field", "minimum-phase", "raw"))
        truth = level_db(hrtf.sphere(free.directions))
        assert abs(level_db(free) - truth).mean() < 0.3 and abs(level_db(least) - truth).mean() < 0.3
        assert abs(10 * np.log10((10 ** (level_db(diffuse) / 10)).mean(axis=(0, 1)))).max() < 0.7
        assert np.ptp(abs(least.ir).argmax(axis=2).min(axis=1)) == 0, "the nearer ear begins at once"
        assert abs(interaural_delay_us(raw.ir, rate) - interaural_delay_us(free.ir, rate)).max() < 30
        late = (raw.ir[..., round(0.009 * rate):] ** 2).sum() / (raw.ir ** 2).sum()
        assert 10 * np.log10(late) == pytest.approx(-15, abs=3), "the simulated room's reflection"
        assert [head.attributes["Equalisation"] for head in (free, diffuse, least, raw)] == [
            "free-field", "diffuse-field", "free-field", "none"]
        assert len(variant("fitted_minimum-phase").ir) > len(free.ir)
        assert (term / f"out/P01/P01_headphones_{rate}.sofa").exists()
    assert not list(term.glob("out/P02/*free-field*")), "there was no reference"
    assert hrtf.load(term / "out/P02.sofa").attributes["Equalisation"] == "diffuse-field"
    assert run_json("prior", term / "out", "-o", term / "new.prior")["prior_heads"] == 2


def test_a_second_run_makes_only_what_changed(term):
    publish(term)
    times = {path: path.stat().st_mtime_ns for path in (term / "out").rglob("*")}
    assert set(states(publish(term)).values()) == {"unchanged"}
    assert times == {path: path.stat().st_mtime_ns for path in (term / "out").rglob("*")}
    run("process", term / "jane-doe", "--length", 128)
    assert states(publish(term)) == {"P01": "made", "P02": "unchanged"}
    assert hrtf.load(term / "out/P01.sofa").ir.shape[2] == 128
    (term / "out/P02.sofa").write_bytes(b"cut")
    assert states(publish(term)) == {"P01": "unchanged", "P02": "made"}
    publish(term, TABLE, "--rates", 44100, licence="CC0")
    assert not list(term.glob("out/*/*48000*"))
    assert not [name for name, content in contents(term / "out").items() if b"CC-BY" in content]
    assert_checksums_cover(term / "out")


@pytest.mark.parametrize("row", ["jane-doe,P01,no", "", ",P01,withdrawn", "ada-okafor,P01,yes"])
def test_a_subject_who_withdrew_or_went_bad_leaves_no_file(term, row):
    publish(term)
    for draft in (".P01.sofa.abc123.draft", "P01/.P01.json.abc123.draft"):
        (term / "out" / draft).write_text("left by a killed run")
    (term / "out/P01/P01.json").write_text("damaged")
    publish(term, f"session,id,consent\nrolf-brandt,P02,yes\n{row}\n", status=3 if "yes" in row else 0)
    assert not list((term / "out").rglob("*P01*"))
    naming = [name for name, content in contents(term / "out").items() if b"P01" in content]
    assert naming == (["index.html"] if "yes" in row else [])
    assert_checksums_cover(term / "out")


def test_nor_does_one_whose_folder_was_deleted_by_hand(term):
    publish(term)
    shutil.rmtree(term / "out/P01")
    assert publish(term, "session,id,consent\njane-doe,P01,no\n")["removed"] == ["P01", "P02"]
    assert not list((term / "out").glob("P*"))


def test_the_laboratorys_own_files_are_never_removed_but_named(term):
    publish(term)
    (term / "out/P01/ear.jpg").write_text("a photograph")
    result = publish(term, "session,id,consent\njane-doe,P01,no\n")
    assert [path.name for path in (term / "out/P01").iterdir()] == ["ear.jpg"]
    assert "out/P01 holds" in result["warnings"][0] and rows_of(term / "out") == []


@pytest.mark.sanitised
def test_only_a_plain_yes_goes_out(term):
    doubtful = ["yes?", "yes (not online)", "yes y", "1", "x", "pending", "not yes"]
    rows = [f"gone{i},N{i},{word}" for i, word in enumerate([*doubtful, "", "No"])]
    result = publish(term, "\n".join(["Session,ID,Consent", *rows, "jane-doe,P01, YES "]))
    assert states(result) == {"P01": "made"} and result["without_consent"] == len(rows)
    assert len(result["warnings"]) == len(doubtful)


def test_many_columns_go_out_as_text(term):
    headings = ["Width (cm)", *(f"d{i}" for i in range(20))]
    values = ["=1+1", *map(str, range(-5, 15))]
    publish(term, f"session,id,consent,{','.join(headings)}\njane-doe,P01,yes,{','.join(values)}\n",
            "--columns", ",".join(headings))
    assert [rows_of(term / "out")[0][heading] for heading in headings] == ["'=1+1", *values[1:]]


def test_a_repeated_header_loses_no_row(term):
    result = publish(term, "session,id,consent\njane-doe,A,yes\nsession,id,consent\nrolf-brandt,B,yes\n")
    assert list(states(result)) == ["A", "B"]


@pytest.mark.sanitised
@pytest.mark.parametrize("rows, words, message", [
    *((f"jane-doe,{name},yes", [], "line 2: the id") for name in ["../up", "a.b", "NUL", "-a", "=1", "Zoë"]),
    ("jane-doe,,yes", [], "the id is missing"),
    ("jane-doe,P01,yes\nrolf-brandt,p01,yes", [], "line 3: line 2 has the same id"),
    ("jane-doe,P01,yes\n./jane-doe/,P02,no", [], "line 2 has the same session"),
    ("nobody,P01,yes", [], "holds no session"),
    ("jane-doe,P01,yes,Jane", ["--columns", "subject"], "no column 'subject'"),
    ("jane-doe,P01,yes", ["--columns", "Session"], "no further column"),
    ("jane-doe,P01,yes", ["--rates", "5"], "--rates"),
])
def test_a_wrong_table_changes_nothing(term, rows, words, message):
    assert message in publish(term, f"session,id,consent,subject name\n{rows}\n", *words, status=2)["error"]
    assert not (term / "out").exists()


def test_private_files_and_the_database_stay_apart(term):
    assert "is private" in publish(term, output=".", status=2)["error"]
    assert "not empty" in publish(term, output="ada-okafor", status=2)["error"]
    publish(term)
    assert "of the database" in run("report", term / "jane-doe", term / "rolf-brandt", "-o", term / "out",
                                    status=2).stderr
    shutil.move(term / "jane-doe", term / "out")
    assert "is private" in publish(term, "session,id,consent\nout/jane-doe,P01,yes\n", status=2)["error"]
