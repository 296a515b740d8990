"""The rig against its first reference."""
import json
import re
import zlib

import numpy as np
import pytest
from scipy.io import wavfile

from support.program import run, run_json
from support.rigs import AROUND, calibrate, quick_rig

WEEK_S = 7 * 86400


def add_earlier(folder, weeks, louder_db=0.0, treble_db=0.0):
    """The present reference as it was weeks ago, when the second loudspeaker was louder or brighter."""
    record = json.loads((folder / "reference.json").read_text())
    rate, samples = wavfile.read(folder / f"reference-{record['checksum']:08x}.wav")
    responses = samples.T.reshape(2, len(record["loudspeakers"]), -1).copy()
    frames = responses.shape[2]
    gain_db = louder_db + np.interp(np.fft.rfftfreq(frames, 1 / rate), [2500, 5000], [0, treble_db])
    responses[:, 1] = np.fft.irfft(np.fft.rfft(responses[:, 1]) * 10 ** (gain_db / 20), frames)
    for ear in ("left", "right"):
        record["loudspeakers"][1][f"{ear}_level_db"] += louder_db
    record.update(checksum=zlib.crc32(responses.tobytes()),
                  unix_time_s=record["unix_time_s"] - weeks * WEEK_S)
    wavfile.write(folder / f"reference-{record['checksum']:08x}.wav", rate, responses.reshape(2, -1).T)
    (folder / f"reference-{record['checksum']:08x}.json").write_text(json.dumps(record))


@pytest.fixture
def rig(tmp_path):
    config = quick_rig(tmp_path, AROUND[:3])
    calibrate("reference", config)
    return config, next(tmp_path.rglob("reference.json")).parent


@pytest.mark.sanitised
def test_a_loudspeaker_that_fades_slowly_is_named(rig):
    config, folder = rig
    assert "drift" not in run_json("check", config, "--simulate")
    for weeks in range(1, 5):
        add_earlier(folder, weeks, louder_db=0.7 * weeks)
    (folder / "reference-damaged.json").write_text("{")
    result = run_json("check", config, "--simulate")
    assert [row["level_db"] for row in result["drift"]] == pytest.approx([0, -2.8, 0], abs=0.01)
    assert [bool(row["findings"]) for row in result["drift"]] == [False, True, False]
    words = "loudspeaker 's2': its level has changed by -2.8 dB since the first reference"
    assert [text for text in result["warnings"] if words in text]
    assert [text for text in calibrate("reference", config)["warnings"] if words in text]
    assert re.search(r"-2\.8 dB .* s2  \(changed\)", run("check", config, "--simulate").stdout)


def test_so_is_one_that_loses_its_treble(rig):
    config, folder = rig
    add_earlier(folder, 9, treble_db=4)
    rows = run_json("check", config, "--simulate")["drift"]
    assert [row["treble_db"] for row in rows] == pytest.approx([0, -4, 0], abs=0.3)
    assert "its treble" in rows[1]["findings"][0]
