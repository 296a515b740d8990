"""A live session holds its takes against the usual head as it goes. That needs KEMAR's pinnae."""
import re

import numpy as np
import pytest

from support import hrtf
from support.program import KEMAR
from support.rigs import ARC, TURNTABLE, journal, measure, quick_rig
from support.sessions import advice_of, obey

PLANNED = 3 * 12


def rig(folder, faults="", **turntable):
    return quick_rig(folder, ARC[:3], plan={"grid": "all:30"}, turntable={**TURNTABLE, **turntable},
                     simulation={"subject": "kemar", "faults": faults}, quality={"retakes": 1})


def stop_of(result, folder):
    """The error, once it is seen that the session stopped early, and with the table on its mark."""
    assert len({event["direction"] for event in result["events"]}) < PLANNED
    assert [record["angle_deg"] for record in journal(folder / "session") if "angle_deg" in record][-1] == 0
    return result["error"]


@pytest.mark.sanitised
def test_a_table_that_turns_too_little_stops_with_the_value_to_set(tmp_path):
    result = measure(rig(tmp_path, "short-turntable"), status=1)
    value = float(re.search(r"units_per_degree to about ([\d.]+\d)", stop_of(result, tmp_path))[1])
    assert value == pytest.approx(1 / 0.75, rel=0.06)
    rig(tmp_path, units_per_degree=value)
    result = obey(advice_of(result)[0])
    assert result["measured_directions"] == PLANNED and result["corrections"] == []


def test_a_gearing_that_is_a_little_wrong_costs_no_take(tmp_path):
    stops = np.array([(az, el) for az in range(-150, 181, 30) for el in (-30, 0, 30)], float)
    subject = hrtf.load(KEMAR)
    subject = subject.subset(hrtf.closest(stops * [1.07, 1], subject.directions))
    subject.directions = np.c_[stops[:, 0] % 360, stops[:, 1]]
    result = measure(quick_rig(tmp_path, ARC[:3], plan={"grid": "all:30"}, turntable=TURNTABLE,
                               simulation={"subject": hrtf.save(tmp_path / "short.sofa", subject)}))
    assert result["measured_directions"] == PLANNED and re.search("[6-9]% too far", result["corrections"][0])


@pytest.mark.parametrize("faults", ["reversed-turntable", "swapped-ears"])
def test_a_mirrored_rig_stops(tmp_path, faults):
    error = stop_of(measure(rig(tmp_path, faults), status=1), tmp_path)
    assert "left and right are swapped" in error and "[turntable] sense" in error


def test_unchecked_goes_on_and_processing_puts_it_right(tmp_path):
    assert "too little" in measure(rig(tmp_path, "short-turntable"), "--unchecked")["corrections"][0]


def test_a_contradicted_direction_is_taken_again(tmp_path):
    """Direction 17 lies in the median plane, so the take alone cannot tell that it came from behind."""
    result = measure(rig(tmp_path, "wrong-relay@17"))
    assert [event["fault"] for event in result["events"] if event["direction"] == 17] == [None, None]
    assert result["retakes"] == 1 and result["measured_directions"] == PLANNED


def test_retaking_what_failed_reaches_a_take_that_only_processing_left_out(tmp_path):
    def config(faults):
        return quick_rig(tmp_path, ARC[:3], plan={"grid": "all:30"}, turntable=TURNTABLE,
                         simulation={"subject": "kemar", "faults": faults}, quality={"retakes": 0})
    result = measure(config("wrong-relay@17"), status=3)
    assert [(row["direction"], row["fault"]) for row in result["failed"]] == [(17, "contradicted")]
    result = measure(config(""), "--retake", "failed")
    assert result["retakes"] == 1 and result["measured_directions"] == PLANNED
