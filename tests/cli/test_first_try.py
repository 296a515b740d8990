"""What a newcomer meets first: rehearsals, and advice that can be typed as it stands."""
import re
import shlex
import subprocess

import numpy as np
import pytest

from support import hrtf, imports
from support.program import ROOT, run, run_json
from support.recordings import noisy, save, through
from support.rigs import AROUND, quick_rig


@pytest.fixture(scope="module")
def rehearsal(tmp_path_factory):
    """A session whose loudspeakers are replugged and whose chair is turned by hand."""
    folder = tmp_path_factory.mktemp("rehearsal")
    config = quick_rig(folder, [(0, 0), (0, 40)], switch={"driver": "manual", "port": ""},
                       turntable={"driver": "manual"}, plan={"grid": "all:180"},
                       microphones={"calibrator": 94}, simulation={"reference": "no"})
    return config, run("measure", config, "-o", folder / "s001", "--simulate")


def test_a_rehearsal_shows_what_the_operator_will_be_asked(rehearsal):
    config, done = rehearsal
    prompts = re.findall(r"^> \(rehearsal\) (.*)", done.stderr, re.M)
    assert prompts[0] == "Seat the subject, facing the front mark. Then press Enter."
    assert "Connect only loudspeaker 's2' (azimuth 0°, elevation 40°) to output 1." in "".join(prompts)
    assert any(prompt.startswith("Turn the subject by 180° to their") for prompt in prompts)
    assert "left microphone into the calibrator" in run("calibrate", "level", config, "--simulate").stderr


@pytest.mark.parametrize("flags", [[], ["--resume"]])
def test_a_real_run_into_a_rehearsal_is_sent_to_a_new_folder(rehearsal, flags):
    config, _ = rehearsal
    refusal = run("measure", config, "-o", config.parent / "s001", *flags, status=2).stderr
    assert "simulated rehearsal" in refusal and "new folder" in refusal and "--resume" not in refusal


def test_a_second_rehearsal_is_still_offered_resume(rehearsal):
    config, _ = rehearsal
    done = run("measure", config, "-o", config.parent / "s001", "--simulate", status=2)
    assert "add --resume" in done.stderr


def test_a_simulated_check_vouches_for_no_device(tmp_path):
    config = quick_rig(tmp_path)
    said = run("check", config, "--simulate").stdout
    assert "No real device was tried" in said and "every device is there" not in said
    assert f"`hrtfrig calibrate level {config} --simulate`" in said


def test_the_cure_for_dropped_directions_brings_them_back(tmp_path):
    run("init", "relay-arc", "-o", "my lab", cwd=tmp_path)
    table, config = tmp_path / "my lab/relay-arc.csv", tmp_path / "my lab/rig.ini"
    header, *rows = table.read_text().splitlines()
    table.write_text("\n".join([header, *rows[::2]]) + "\n")
    text = config.read_text().replace("subject = kemar", "subject = sphere")
    config.write_text(text.replace("grid = auto", "grid = spiral:12"))
    before = run_json("check", "my lab/rig.ini", "--simulate", cwd=tmp_path)
    assert before["planned_directions"] < 9
    grid = re.search(r"set \[plan\] grid = (\w+)", before["warnings"][0])[1]
    config.write_text(config.read_text().replace("spiral:12", grid))
    after = run_json("check", config, "--simulate")
    assert after["planned_directions"] >= 12 and not after["warnings"]


def test_a_fixed_array_is_told_to_use_all_its_loudspeakers(tmp_path):
    config = quick_rig(tmp_path, plan={"grid": "ring:30"})
    assert "set [plan] grid = all" in run("check", config, "--simulate").stderr


@pytest.mark.sanitised
def test_the_next_step_names_the_file(tmp_path):
    hrtf.save(tmp_path / "in.sofa", hrtf.sphere(AROUND, taps=128))
    said = run("export", "in.sofa", "--for", "openal", "--grid", "sphere:15", "--method", "nearest",
               "-o", "my head.sofa", cwd=tmp_path).stdout
    assert "makemhr -i 'my head.sofa' -o 'my head'.mhr" in said
    said = run("export", "in.sofa", "--for", "ffmpeg", "-o", "Jo's head: a,b.sofa", cwd=tmp_path).stdout
    options = shlex.split(re.search(r"Next: .*(-af .*)", said).group(1))
    subprocess.run(["ffmpeg", "-v", "error", "-nostdin", "-f", "lavfi", "-i", "sine=d=0.05:r=48000", *options,
                    "out.wav"], cwd=tmp_path, check=True)
    assert (tmp_path / "out.wav").stat().st_size > 9000


@pytest.mark.sanitised
def test_help_config_lists_every_key():
    sections = run_json("help", "config")["sections"]
    tables = "".join(path.read_text() for path in (ROOT / "formats/config").glob("*.c"))
    assert {key for keys in sections.values() for key in keys} == set(re.findall(r'\{"(\w+)", KEY_', tables))
    assert sections["sweep"]["overlap"] == {"default": "auto", "values": "auto, off"}
    assert re.search(r"\[sweep\]\n  start +100 +10 to 1000 Hz\n", run("help", "config").stdout)


def test_a_series_that_all_rows_share_as_their_reference_is_mentioned_once(tmp_path):
    imports.write_takes(tmp_path)
    series = np.tile(np.pad(imports.SWEEP, 12000), 3)
    save(tmp_path / "series.wav", series)
    save(tmp_path / "empty.wav", noisy(0.2 * through(series, np.ones((2, 1)), 0.1, 0.15), seed=1))
    rows = [(f"{row}.wav", *imports.AROUND[row], "empty.wav") for row in range(3)]
    imports.write_table(tmp_path, rows, "file,azimuth,elevation,reference")
    done = run("import", "takes.csv", "--sweep", "series.wav", "-o", "s", *imports.QUICK, cwd=tmp_path)
    assert done.stderr.count("empty.wav holds 3 sweeps") == 1 and "warning: empty.wav" not in done.stderr
