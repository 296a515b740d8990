"""Runs every test and check on the builds that `make test` has made, and prints one total.

Names on the command line pick stages: lint, unit, commands, sanitised, fuzz, install.
"""
import os
import re
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Callable, Optional, Sequence
from xml.etree import ElementTree

ROOT = Path(__file__).resolve().parents[1]
Count = tuple[int, int]  # passed, failed


def sources(*patterns: str) -> list[str]:
    folders = [path for path in ROOT.iterdir() if path.is_dir() and not path.name.startswith((".", "build"))]
    return sorted(str(path.relative_to(ROOT)) for folder in folders for pattern in patterns
                  for path in folder.rglob(pattern))


def attempt(command: Sequence[str], environment: Optional[dict[str, str]] = None) -> tuple[bool, str]:
    """Prints what the command printed only if it fails."""
    done = subprocess.run(command, cwd=ROOT, env={**os.environ, **(environment or {})}, text=True,
                          errors="replace", stdin=subprocess.DEVNULL, stdout=subprocess.PIPE,
                          stderr=subprocess.STDOUT)
    if done.returncode:
        print(f"FAILED: {' '.join(command)[:200]}\n{done.stdout}", flush=True)
    return done.returncode == 0, done.stdout


def tidy() -> bool:
    command = ["clang-tidy", "-p", "build", "--quiet", "--extra-arg=-Wno-unknown-warning-option"]
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        return all(list(pool.map(lambda path: attempt([*command, path])[0], sources("*.c"))))


def lint() -> Count:
    typed = [path for path in sources("*.py") if not path.startswith("tests/")]
    results = [attempt(["clang-format", "--dry-run", "--Werror", *sources("*.c", "*.h")])[0],
               tidy(),
               attempt([sys.executable, "-m", "flake8", *sources("*.py")])[0],
               attempt([sys.executable, "-m", "mypy", "--disallow-untyped-defs", "--ignore-missing-imports",
                        "--cache-dir=build/mypy", *typed])[0],
               attempt(["tools/lint-page"])[0]]
    return sum(results), len(results) - sum(results)


def count_report(succeeded: bool, report: Path) -> Count:
    """A test that was skipped has not passed, and a runner that fails without naming a test counts once."""
    cases = list(ElementTree.parse(report).iter("testcase")) if report.exists() else []
    failed = sum(any(part.tag in ("failure", "error") for part in case) for case in cases)
    skipped = sum(case.find("skipped") is not None for case in cases)
    return len(cases) - failed - skipped, max(failed, int(not succeeded or not cases))


def unit(build: str) -> Count:
    report = ROOT / build / "meson-logs/testlog.junit.xml"
    report.unlink(missing_ok=True)
    return count_report(attempt(["meson", "test", "-C", build, "--print-errorlogs"],
                                {"UBSAN_OPTIONS": "halt_on_error=1"})[0], report)


def commands(build: str) -> Count:
    with tempfile.TemporaryDirectory() as folder:
        report = Path(folder) / "report.xml"
        command = [sys.executable, "-m", "pytest", "-q", "-n", "auto", f"--junitxml={report}"]
        return count_report(attempt(command, {"HRTFRIG_BUILD": build})[0], report)


def script(path: str) -> Count:
    succeeded, output = attempt([path])
    totals = re.findall(r"^(\d+) passed, (\d+) failed$", output, re.MULTILINE)
    passed, failed = map(int, totals[-1]) if totals else (int(succeeded), 0)
    return passed, max(failed, int(not succeeded))


STAGES: list[tuple[str, Callable[[], Count]]] = [
    ("lint", lint),
    ("unit", lambda: unit("build")),
    ("commands", lambda: commands("build")),
    ("sanitised unit", lambda: unit("build-asan")),
    ("sanitised commands", lambda: commands("build-asan")),
    ("fuzz", lambda: script("tests/fuzz/run")),
    ("install", lambda: script("tests/install/run")),
]


def main() -> int:
    passed = failed = 0
    for name, stage in STAGES:
        if sys.argv[1:] and name.split()[0] not in sys.argv[1:]:
            continue
        print(f"== {name}", flush=True)
        start = time.monotonic()
        good, bad = stage()
        print(f"   {good} good and {bad} bad, in {time.monotonic() - start:.0f} s", flush=True)
        passed, failed = passed + good, failed + bad
    print(f"{passed} passed, {failed} failed")
    return int(failed > 0 or passed == 0)


if __name__ == "__main__":
    sys.exit(main())
