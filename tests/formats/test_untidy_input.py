"""Files saved in seeded mixtures of editors' and spreadsheets' habits give the clean file's result."""
import os
import random

import pytest

from support.program import run, run_json

ENCODINGS = ["utf-8", "utf-8-sig"]
SPEAKERS = [("Vorne Süd", 0, -30.5, 1.25, 1), ("Zoë", 22.5, 0, 1.5, 2), ("C", 315, 30.125, 1.125, 3)]
HEADINGS = [["name", "Label"], ["azimuth", "Azimuth (deg)", "az"], ["elevation", "Elevation [°]", "elev_deg"],
            ["distance", "Distance / m"], ["output", "Output channel"]]
UNITS = ["", "°", " deg", " m", ""]


class Style:
    def __init__(self, seed):
        self.random = random.Random(seed)
        self.encoding = ENCODINGS[seed % len(ENCODINGS)]
        self.minus = self.pick("-", "–", "−")
        self.mark = self.pick(".", ",")
        self.case = self.pick(str.lower, str.upper, str.title)

    def pick(self, *choices):
        return self.random.choice(choices)

    def number(self, value, unit=""):
        text = self.pick("{}", "{:.4f}", "{:.7e}").format(value)
        return text.replace(".", self.mark).replace("-", self.minus, 1) + self.pick("", unit)

    def save(self, path, lines):
        text = self.pick("\n", "\r\n", "\r").join(lines + self.pick([], [""]))
        path.write_bytes(text.encode(self.encoding))

    def save_table(self, path):
        delimiter, quote_all, padding = self.pick(",", ";", "\t"), self.pick(False, True), self.pick("", " ")
        rows = [[self.case(self.pick(*forms)) for forms in HEADINGS] + ["Note"]]
        rows += [[name, *map(self.number, numbers, UNITS[1:]), self.pick("", "a, b; c")]
                 for name, *numbers in SPEAKERS]
        rows.insert(self.pick(1, 2, 4), [""] * 6)
        order = self.random.sample(range(6), 6)
        rows = [[f'"{cell}"' if quote_all or delimiter in cell else cell for cell in row] for row in rows]
        lines = [(delimiter + padding).join(row[i] for i in order) for row in rows]
        self.save(path, self.pick([], [f"sep={delimiter}"], ["Rig 2, room A", ""]) + lines)

    def save_config(self, path):
        sections = {
            "subject": {"name": "Zoë Müller"},
            "audio": {"rate": self.pick("44100", "44 100 Hz", f"44{self.mark}1 kHz")},
            "loudspeakers": {"table": self.pick("arc.csv", ".\\arc.csv")},
            "sweep": {"duration": self.pick("500 ms", self.number(0.5, " s")),
                      "level": self.number(-26, " dBFS")},
        }
        lines = []
        for section, keys in self.random.sample(list(sections.items()), len(sections)):
            lines += ["", f"[{self.case(section)}]", self.pick("", "; a note", "# a note")]
            for key, value in keys.items():
                lines.append(self.pick("", "  ", "\t") + self.case(key) + self.pick("=", " = ", ": ")
                             + self.pick(value, f'"{value}"', f"'{value}'")
                             + self.pick("", " ; why", "\t# why"))
        self.save(path, lines)


def results(folder, locale):
    options = {"cwd": folder, "env": {**os.environ, "LC_ALL": locale}}
    return run_json("check", "rig.ini", "--simulate", **options), run("grid", "arc.csv", **options).stdout


@pytest.fixture(scope="module")
def clean(tmp_path_factory):
    folder = tmp_path_factory.mktemp("clean")
    (folder / "arc.csv").write_text("name,azimuth,elevation,distance,output\n"
                                    + "".join(",".join(map(str, row)) + "\n" for row in SPEAKERS), "utf-8")
    (folder / "rig.ini").write_text("[subject]\nname=Zoë Müller\n[audio]\nrate=44100\n[loudspeakers]\n"
                                    "table=arc.csv\n[sweep]\nduration=0.5\nlevel=-26\n", "utf-8")
    return results(folder, "C")


@pytest.mark.parametrize("seed", range(14))
def test_every_style_gives_the_clean_result(seed, clean, tmp_path):
    assert "30.125" in clean[1]
    style = Style(seed)
    style.save_table(tmp_path / "arc.csv")
    style.save_config(tmp_path / "rig.ini")
    assert results(tmp_path, "de_DE.UTF-8" if seed % 2 else "C") == clean


@pytest.mark.parametrize("encoding, line", [("cp1250", 2), ("utf-16", 1), ("utf-16-be", 1), ("utf-32", 1)])
def test_another_encoding_is_refused_with_its_line(encoding, line, tmp_path):
    (tmp_path / "grid.csv").write_bytes("azimuth,elevation,name\n0,0,Łucja\n".encode(encoding))
    message = run("grid", tmp_path / "grid.csv", status=2).stderr
    assert f"grid.csv, line {line}:" in message and "CSV UTF-8" in message


def test_a_note_that_begins_like_a_comment_drops_no_row_in_silence(tmp_path):
    (tmp_path / "grid.csv").write_text("note,azimuth,elevation\nok,0,0\n#2 is new,90,0\nok,180,0\n")
    assert "grid.csv, line 3" in run("grid", tmp_path / "grid.csv", status=2).stderr


def test_too_many_lines_are_refused(tmp_path):
    (tmp_path / "grid.csv").write_text("azimuth,elevation\n0,0\n" + ",\n" * 2**20)
    assert "limit of 1048576 lines" in run("grid", tmp_path / "grid.csv", status=2).stderr
