"""A kill or a failing disk at any one call leaves a session that opens, with results of one run only."""
import itertools
import os
import shutil
import signal
import subprocess

import pytest

from support import hrtf
from support.imports import AROUND, QUICK, head, write_table
from support.program import PROGRAM, run, run_json
from support.recordings import save
from support.rigs import TURNTABLE, journal, measure
from support.sessions import RESULTS, small_rig

RENAMES = "rename,renameat,renameat2"


def run_with_fault(calls, fault, when, *words, only=(), **options):
    """The exit status, where the call of that number meets the fault. LeakSanitizer cannot be traced."""
    tracer = ["strace", "-o", os.devnull, *only, "-e", calls, "-e", f"inject={calls}:{fault}:when={when}"]
    quiet = {**os.environ, "ASAN_OPTIONS": os.environ.get("ASAN_OPTIONS", "") + ":detect_leaks=0"}
    return subprocess.run([*tracer, PROGRAM, *map(str, words), "--jobs", "1"], stdin=subprocess.DEVNULL,
                          capture_output=True, env=quiet, timeout=600, **options).returncode


@pytest.fixture(scope="module")
def first_session(tmp_path_factory):
    config = small_rig(tmp_path_factory.mktemp("lab"))
    measure(config)
    return config.parent / "session"


def ages(session, old):
    """Whether each of the results that are there is the old one."""
    return [(session / name).read_bytes() == (old / name).read_bytes()
            for name in (*RESULTS, "results.json") if (session / name).exists()]


@pytest.mark.parametrize("fault", ["signal=KILL", "error=EIO"])
def test_results_never_mix(first_session, tmp_path, fault):
    seen = set()
    for when in itertools.count(1):
        session = shutil.copytree(first_session, tmp_path / str(when))
        status = run_with_fault(RENAMES, fault, when, "process", session, "--length", 96)
        if not status:
            break
        assert len(set(ages(session, first_session))) <= 1
        run("info", session)
        assert ages(session, first_session) in ([True] * 4, [False] * 4)
        seen.add(ages(session, first_session)[0])
    assert when > 8 and seen == ({True, False} if "KILL" in fault else {True})
    assert hrtf.load(session / "hrtf.sofa").ir.shape[-1] == 96
    assert sorted(os.listdir(session)) == sorted(os.listdir(first_session))


def test_a_killed_import_is_accepted_by_import_or_by_process(tmp_path):
    for row in range(3):
        save(tmp_path / f"{row}.wav", head()[row])
    write_table(tmp_path, [(f"{row}.wav", *AROUND[row]) for row in range(3)])
    ways = set()
    for when in itertools.count(1):
        line = "import", "takes.csv", "-o", f"s{when}", *QUICK
        if run_with_fault(RENAMES, "signal=KILL", when, *line, cwd=tmp_path) != -signal.SIGKILL:
            break
        result = run_json(*line, cwd=tmp_path, status=(0, 2))
        ways.add(result["status"])
        if result["status"]:
            assert "`process`" in result["error"]
            result = run_json("process", f"s{when}", cwd=tmp_path)
        assert len(hrtf.load(tmp_path / result["measured"]).ir) == 3
        assert not list((tmp_path / f"s{when}").glob(".*"))
    assert ways == {0, 2}


def test_a_failed_sync_of_the_journal_can_be_resumed(tmp_path):
    config = small_rig(tmp_path, directions=[(0, 0)], relays=False, plan={"grid": "all:90"},
                       turntable={**TURNTABLE, "continuous": "yes"})
    repeats = 0
    for when in itertools.count(1):
        session = tmp_path / f"s{when}"
        if not run_with_fault("fsync", "error=ENOSPC", when, "measure", config, "--simulate", "-o", session,
                              only=("-P", session / "journal")):
            break
        numbers = [record["record"] for record in journal(session)]
        repeats += len(numbers) - len(set(numbers))
        result = measure(config, "--resume", session=session.name)
        assert result["missing"] == [] and not any("lost" in warning for warning in result["warnings"])
    assert repeats
