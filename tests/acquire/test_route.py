"""From a config to a plan, and what is refused before the first sweep."""
import itertools
import re
import shutil

import numpy as np
import pytest

from support import hrtf
from support.program import FULL, ROOT, run, run_json
from support.rigs import ARC, TURNTABLE, measure, write_rig


def plan_of(config):
    return run_json("check", config, "--simulate")


def write_grid(folder, directions):
    (folder / "grid.csv").write_text("azimuth,elevation\n" + "".join(f"{a},{e}\n" for a, e in directions))
    return {"grid": "grid.csv"}


@pytest.mark.sanitised
def test_turning_left_moves_the_source_right(tmp_path):
    plan = plan_of(write_rig(tmp_path, ARC, turntable=TURNTABLE, plan=write_grid(tmp_path, [(330, 28)])))[
        "plan"
    ]
    assert [
        (row["turntable_deg"], row["loudspeaker"], row["azimuth_deg"], row["elevation_deg"]) for row in plan
    ] == [(30, "s3", 330, 30)]


@pytest.mark.parametrize("seed", range(4))
def test_no_order_moves_less(tmp_path, seed):
    azimuths = np.random.default_rng(seed).integers(0, 360, 5)
    config = write_rig(
        tmp_path,
        ARC,
        turntable={**TURNTABLE, "min": -360, "max": 360},
        plan=write_grid(tmp_path, [(azimuth, 0) for azimuth in azimuths]),
    )
    least = min(
        np.abs(np.diff([0, *order, 0])).sum()
        for angles in itertools.product(*[(-a, 360 - a) for a in azimuths])
        for order in itertools.permutations(angles)
    )
    result = plan_of(config)
    angles = [row["turntable_deg"] for row in result["plan"]]
    # With stops on both sides of the mark, the table passes it on its way to open or to close.
    detour = 2 * min(map(abs, angles)) if min(angles) < 0 < max(angles) else 0
    assert result["travel_deg"] == pytest.approx(least + detour)


@pytest.mark.sanitised
def test_limits_and_steps_are_kept(tmp_path):
    result = plan_of(
        write_rig(
            tmp_path,
            [(0, 0), (180, 0)],
            plan={"grid": "ring:8"},
            turntable={**TURNTABLE, "min": -60, "max": 60, "step": 5},
        )
    )
    angles = np.array([row["turntable_deg"] for row in result["plan"]])
    assert abs(angles).max() <= 60 and not (angles % 5).any()
    wanted = [a for a in range(0, 360, 8) if min(a % 180, -a % 180) <= 65]
    assert result["planned_directions"] >= len(wanted) - 2
    found = hrtf.vectors([(row["azimuth_deg"], 0) for row in result["plan"]])
    assert (hrtf.vectors([(a, 0) for a in wanted]) @ found.T).max(axis=1).min() >= np.cos(np.radians(5.01))
    assert f"{45 - len(wanted)} of the 45 directions" in result["warnings"][0]


@pytest.mark.sanitised
def test_a_row_out_of_reach_stops_the_run(tmp_path):
    config = write_rig(tmp_path, ARC, turntable=TURNTABLE, plan=write_grid(tmp_path, [(0, 0), (40, -70)]))
    error = measure(config, status=2)["error"]
    assert "grid.csv" in error and "row 2 (40°, -70°)" in error
    assert not (tmp_path / "session").exists()


@pytest.mark.sanitised
@pytest.mark.parametrize(
    "sections, words",
    [
        ({"sweep": {"durration": 1}}, "did you mean 'duration'"),
        ({"swep": {}}, "did you mean [sweep]"),
        ({"audio": {"level": -20}}, "line"),
        ({"sweep": {"level": -3}}, "max_level"),
        ({"sweep": {"level": 20}}, "from -90 to 0"),
        ({"sweep": {"stop": 30000}}, "half of [audio] rate"),
        ({"sweep": {"duration": 600}}, "limits"),
        ({"audio": {"right": 1}}, "both input 1"),
        ({"audio": {"loopback_input": ""}}, "or neither"),
        ({"turntable": {"port": "/dev/ttyUSB0"}}, "no driver"),
        ({"switch": {"driver": "numatto"}}, "numato"),
        ({"output": {"method": "magic"}}, "magic"),
        ({"output": {"grid": "nothing.csv"}}, "nothing.csv"),
        ({"output": {"prior": "nothing.prior"}}, "nothing.prior"),
        ({"microphones": {"left_correction": "nothing.txt"}}, "nothing.txt"),
        ({"simulation": {"faults": "gremlins"}}, "gremlins"),
    ],
)
def test_a_wrong_config_leaves_nothing_behind(tmp_path, sections, words):
    assert words in measure(write_rig(tmp_path, **sections), status=2)["error"]
    assert not (tmp_path / "session").exists()


@pytest.mark.sanitised
def test_a_take_too_large_to_hold_is_refused(tmp_path):
    config = write_rig(
        tmp_path, ARC, turntable=TURNTABLE, plan={"grid": "all:1"}, sweep={"duration": 60, "repeats": 32}
    )
    assert "limit" in measure(config, status=2)["error"]


@pytest.mark.parametrize("name", ["relay-arc", "multichannel-arc", "sphere", "swivel-chair"])
def test_each_example_runs(tmp_path, name):
    config = shutil.copytree(ROOT / "configs", tmp_path / "configs") / f"{name}.ini"
    if not FULL:
        config.write_text(re.sub(r"(?m)^grid = sphere:3\b", "grid = sphere:10", config.read_text()))
    run("calibrate", "reference", config, "--simulate")
    planned = plan_of(config)
    result = run_json("measure", config, "-o", tmp_path / "s", "--simulate")
    assert result["measured_directions"] == planned["planned_directions"]
    # Between the multichannel arc's neighbours, the live survey doubts KEMAR's zenith, and hears it again.
    assert result["retakes"] <= (name == "multichannel-arc") and result["verdict"]["grade"] != "bad"
    # The simulator pauses for 0.05 s after each take, which a relay's settling hides on a rig.
    assert result["seated_s"] == pytest.approx(planned["seated_s"], abs=2 + 0.05 * planned["takes"])


@pytest.mark.sanitised
def test_the_walk_passes_on_a_good_rig(tmp_path):
    done = run("check", write_rig(tmp_path, ARC, turntable=TURNTABLE), "--walk", "--simulate")
    assert "correct" in done.stdout and all(f"'s{i}'" in done.stderr for i in range(1, 5))


@pytest.mark.sanitised
def test_the_meter_shows_the_noise(tmp_path):
    done = run(
        "check", write_rig(tmp_path, simulation={"noise": -60}), "--meter", "--simulate", "--duration", 1
    )
    assert "left -60 dBFS, right -60 dBFS" in done.stdout
