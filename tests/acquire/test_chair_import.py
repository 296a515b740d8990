"""Recordings of KEMAR on a chair that is turned by hand, made with NumPy alone."""
from functools import lru_cache

import numpy as np
import pytest
from scipy import signal

from support import hrtf
from support.imports import QUICK, run_import, write_table
from support.program import KEMAR, run, run_json
from support.recordings import RATE, join, noisy, save, sweep_of

SWEEP = sweep_of(0.3, low=150)
PERIOD_S = 0.45
HEADER = "file,elevation,turn"


@lru_cache
def ring(elevation):
    """A response for each quarter of a degree."""
    kemar = hrtf.load(KEMAR)
    rows = np.flatnonzero(abs(kemar.directions[:, 1] - elevation) < 1)
    ir = kemar.ir[rows[np.argsort(kemar.directions[rows, 0] % 360)], :, :192]
    return signal.resample(signal.resample_poly(ir, 160, 147, axis=-1), 1440)


def uneven(sweeps=30, total=360, start=0):
    """The azimuth as each sweep begins, and after the last. It rises while the subject turns right."""
    speed = 1 + 0.35 * np.sin(np.arange(sweeps) / 2)
    return start + np.r_[0, 0, speed.cumsum()] * total / speed.sum()


def record(azimuths, elevation=0):
    sound = join(0.2, *[0.2 * SWEEP, PERIOD_S - 0.3] * (len(azimuths) - 1), 0.2)
    fine, block = ring(elevation), 120
    past = np.lib.stride_tricks.sliding_window_view(np.pad(sound, (fine.shape[2] - 1, 0)), fine.shape[2])
    starts = np.arange(0, len(sound), block)
    rows = np.interp(starts / RATE, 0.2 + PERIOD_S * np.arange(len(azimuths)), 4 * azimuths).round()
    return noisy(np.hstack([fine[int(row) % 1440, :, ::-1] @ past[at:at + block].T
                            for at, row in zip(starts, rows)]))


def write_turns(folder, *turns):
    """Each is a recording, its elevation, and what the table says of its way."""
    save(folder / "sweep.wav", SWEEP)
    for i, (ears, _, _) in enumerate(turns):
        save(folder / f"{i}.wav", ears)
    write_table(folder, [(f"{i}.wav", *turn[1:]) for i, turn in enumerate(turns)], HEADER)


def errors_deg(folder, elevation=0):
    """Each response is recognised by its spectrum, and its true azimuth held against its label."""
    measured = hrtf.load(folder / "s/measured.sofa")
    rows = abs(measured.directions[:, 1] - elevation) < 1
    known, found = (np.log(abs(np.fft.rfft(ir, 480))[..., 10:140]).reshape(len(ir), -1)
                    for ir in (ring(elevation)[::4], measured.ir[rows]))
    misses = (found - found.mean(0))[:, None] - (known - known.mean(0))
    return abs((misses.var(-1).argmin(1) - measured.directions[rows, 0] + 180) % 360 - 180)


def assert_right(folder, elevation=0, least=26):
    errors = errors_deg(folder, elevation)
    assert len(errors) >= least and errors.mean() < 4 and errors.max() < 15


def faults(result):
    assert result["verdict"]["grade"] == "bad"
    return {failure["fault"] for failure in result["failed"]}


@pytest.mark.sanitised
def test_two_turns_in_one_file_are_placed_anew_by_process(tmp_path):
    level = record(uneven(total=350))
    write_turns(tmp_path, (np.hstack([level, record(uneven(total=-380), 30)]), 0, "right"))
    write_table(tmp_path, [("0.wav", 0, "Right", ""), ("0.wav", 30, "LEFT", level.shape[1] / RATE)],
                HEADER + ",start")
    result = run_import(tmp_path)
    assert not result["failed"] and not result["corrections"] and 2 < result["direction_error_deg"] < 4.5
    imported = hrtf.load(tmp_path / "s/measured.sofa").directions
    run("process", tmp_path / "s")
    assert np.allclose(hrtf.load(tmp_path / "s/measured.sofa").directions, imported)
    assert_right(tmp_path, 0)
    assert_right(tmp_path, 30)


def with_rest(azimuths):
    return np.r_[azimuths[:9], [azimuths[9]] * 25, azimuths[9:]]


@pytest.mark.parametrize("azimuths, most, said", [
    (uneven(56, 720), 57, ""), (with_rest(uneven()), 38, ""),
    (uneven(start=70), 31, "from the loudspeaker"), (uneven(start=180), 31, "from the loudspeaker"),
], ids=["twice round", "a long rest", "begun aside", "begun facing away"])
def test_what_the_sound_settles_is_put_right(tmp_path, azimuths, most, said):
    write_turns(tmp_path, (record(azimuths), 0, "right"))
    result = run_import(tmp_path)
    assert said in "".join(result["corrections"]) and result["measured_directions"] <= most
    assert_right(tmp_path)


@pytest.mark.parametrize("swapped, choice", [(False, "clockwise"), (True, "swapped-ears")])
def test_a_mirror_image_needs_a_person_to_say_which(tmp_path, swapped, choice):
    write_turns(tmp_path, (record(uneven())[::-1] if swapped else record(-uneven()), 0, "right"))
    result = run_import(tmp_path, status=3)
    assert result["output"] is None and any(choice in line for line in result["verdict"]["commands"])
    assert run_json("process", tmp_path / "s", "--geometry", choice, *QUICK)["output"]
    assert_right(tmp_path)


@pytest.mark.parametrize("azimuths, fault", [(-uneven(), "turn-reversed"), (uneven(18, 180), "turn-short"),
                                             (uneven(10), "turn-fast"), (uneven(12, 0), "turn-short"),
                                             (90 * np.sin(np.radians(uneven())), "turn-short")])
def test_a_spoilt_turn_fails_and_leaves_the_other(tmp_path, azimuths, fault):
    write_turns(tmp_path, (record(uneven()), 0, "right"), (record(azimuths, 30), 30, "right"))
    assert faults(run_import(tmp_path, status=3)) == {fault}
    assert set(hrtf.load(tmp_path / "s/measured.sofa").directions[:, 1]) == {0}


@pytest.mark.parametrize("sweeps, status", [(1, 0), (6, 3)])
def test_a_clipped_sweep_fails_only_where_it_leaves_a_gap(tmp_path, sweeps, status):
    ears = record(uneven())
    first, end = (round((0.15 + PERIOD_S * sweep) * RATE) for sweep in (14, 14 + sweeps))
    ears[:, first:end] = ears[:, first:end].clip(-0.01, 0.01)
    ears[:, first:end] *= abs(ears).max() / 0.01
    write_turns(tmp_path, (ears, 0, "right"))
    result = run_import(tmp_path, status=status)
    assert "turn-gap" in faults(result) if status else not result["failed"]


@pytest.mark.sanitised
@pytest.mark.parametrize("rows, words", [
    ([("0.wav", 0, "round")], "line 2: the turn is 'round'"),
    ([("0.wav", 0, "left"), ("0.wav", 20, "")], "line 3: the turn is ''"),
    ([("0.wav", 80, "left")], "line 2: at an elevation of 80°"),
    ([("0.wav", 0, "left"), ("0.wav", 20, "left")], "line 3 names"),
    ([("0.wav", 0, "left")], "holds 2 sweeps of this turn"),
])
def test_a_table_that_cannot_be_turns_is_refused(tmp_path, rows, words):
    write_turns(tmp_path, (record(np.zeros(3)), 0, "left"))
    write_table(tmp_path, rows, HEADER)
    assert words in run_import(tmp_path, status=2)["error"] and not (tmp_path / "s").exists()
