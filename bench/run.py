#!/usr/bin/python3
"""Time and peak memory of every command, at its usual size and at ten times that.

It makes its own data, about 6 GB in the temporary folder. The exit status is 1 if a goal is missed.
HRTFRIG_BUILD names the build folder. If HRTFRIG_OTHER names another, each row also tells how many times as
much CPU time that one takes.
"""
import argparse
import contextlib
import functools
import json
import math
import os
import pty
import re
import shutil
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Callable

HERE = Path(__file__).resolve().parent
BUILD = Path(os.environ.get("HRTFRIG_BUILD", HERE.parent / "build")).resolve()

MOST_GROWTH = 12  # of the time, for ten times the size
MOST_SILENT_S = 2  # without a word or a sign of progress on the terminal
MOST_UPSAMPLE_MB = 500
MOST_IMPORT_OVER_PROCESS = 1.3
MOST_HOUR_MB = 300
MOST_SHARE_OF_PLAYING = 1 / 50
MOST_MEASURE_GROWTH_KB = 70  # a tenth of a recording: the processing at the end holds each take's responses
MOST_REGRID_MEMORY = 2  # times that of an export that fits nothing
MOST_REGRID_GROWTH = 11  # of the CPU time
MOST_PUBLISH_S = 60
MOST_PUBLISH_GROWTH = 11
MOST_PUBLISH_MEMORY = 1.25  # times that for a tenth of the subjects

SUBJECTS = (30, 300)
TAKES = (80, 800)
ARC_DEG = range(-70, 71, 20)
HEADS = (11, 110)
MEASURED = (100, 1000)
OUTPUTS = (4600, 46000)  # sphere:3 has about 4600 directions
DIRECTIONS = (800, 8000)  # of a measured set
RING_OUTPUTS = (720, 7200)
SPHERE_METHODS = ("gp", "ear", "sh", "time", "magnitude", "ac", "nearest")
RING_METHODS = ("sinc", "carrier", "align", "hybrid")
SUBJECT = "heads/subject.sofa"
RIG = """
[audio]
loopback_output = 2
loopback_input = 3
[loudspeakers]
table = arc.csv
[switch]
driver = manual
[turntable]
driver = manual
[plan]
grid = wanted.csv
tolerance = 0.1
[sweep]
duration = 1
[output]
method = nearest
grid = spiral:10
"""

missed: list[str] = []
options = argparse.Namespace()
cpu_times_s: dict[str, list[float]] = {}  # by row, at both sizes
other_cpu_times_s: dict[str, list[float]] = {}


@dataclass
class Cost:
    wall_s: float
    cpu_s: float
    peak_mb: float
    silent_s: float = 0

    def __str__(self) -> str:
        return f"{self.wall_s:7.2f}{self.cpu_s:7.2f}{self.peak_mb:6.0f}"


def listen(terminal: int) -> tuple[str, float]:
    """What a program writes until it ends, and the longest time for which it wrote nothing."""
    text, times_s = b"", [time.perf_counter()]
    with open(terminal, "rb", buffering=0) as screen, contextlib.suppress(OSError):  # a terminal's end
        while piece := screen.read(65536):
            text = (text + piece)[-2000:]
            times_s.append(time.perf_counter())
    times_s.append(time.perf_counter())
    return text.decode(errors="replace"), max(end - start for start, end in zip(times_s, times_s[1:]))


def hrtfrig(line: str, statuses: tuple[int, ...] = (0,)) -> Cost:
    """A child's peak memory starts from this process's, which therefore leaves NumPy to heads.py."""
    words = line.split() + (["--jobs", options.jobs] if options.jobs else [])
    terminal, screen = pty.openpty()
    start = time.perf_counter()
    child = subprocess.Popen([str(BUILD / "hrtfrig"), *words], stdin=subprocess.DEVNULL,
                             stdout=screen, stderr=screen)
    os.close(screen)
    text, silent_s = listen(terminal)
    _, status, usage = os.wait4(child.pid, 0)
    wall_s, cpu_s = time.perf_counter() - start, usage.ru_utime + usage.ru_stime
    child.returncode = os.waitstatus_to_exitcode(status)
    if child.returncode in statuses:  # waiting for a busy processor is not the program's silence
        return Cost(wall_s, cpu_s, usage.ru_maxrss / 1000, silent_s * min(cpu_s / wall_s, 1))
    if not options.save:  # the other build may lack a command
        sys.exit(f"hrtfrig {line} ended with status {child.returncode}:\n{text}")
    return Cost(math.nan, math.nan, math.nan)


def verdict(label: str, met: bool) -> str:
    if not met:
        missed.append(label)
    return "" if met else "  MISSED"


def heading(title: str) -> None:
    print(f"\n{title:<44}" + f"{'wall s':>7}{'CPU s':>7}{'MB':>6}" * 2 + f"{'ratio':>7}")


def compare(label: str, sizes: tuple[int, int], cost: Callable[[int], Cost],
            linear: bool = True) -> list[Cost]:
    usual, large = cost(sizes[0]), cost(sizes[1])
    ratio = large.wall_s / usual.wall_s
    mark = verdict(label, not linear or ratio <= MOST_GROWTH)
    silent_s = max(usual.silent_s, large.silent_s)
    if verdict(f"the progress of {label}", silent_s <= MOST_SILENT_S):
        mark += f"  SILENT for {silent_s:.1f} s"
    row = f"{label} {sizes}"
    cpu_times_s[row] = [usual.cpu_s, large.cpu_s]
    if other := other_cpu_times_s.get(row):
        mark += f"  other: {other[0] / usual.cpu_s:.1f}, {other[1] / large.cpu_s:.1f}"
    print(f"  {label:<42}{usual}{large}{ratio:7.1f}{mark}", flush=True)
    return [usual, large]


def goal(label: str, value: float, most: float, unit: str) -> None:
    print(f"  {label}: {value:.3g} {unit} (goal: under {most:g}){verdict(label, value < most)}")


@functools.cache
def heads() -> list[str]:
    """The training heads. One more is the subject."""
    subprocess.run([sys.executable, HERE / "heads.py", "heads", str(max(HEADS) + 1)], check=True)
    paths = sorted(str(path) for path in Path("heads").iterdir())
    os.rename(paths.pop(), SUBJECT)
    return paths


@functools.cache
def learn(count: int) -> Cost:
    return hrtfrig(f"prior {' '.join(heads()[:count])} -o {count}.prior")


def prior(count: int) -> str:
    learn(count)
    return f"--prior {count}.prior"


@functools.cache
def subject(grid: str) -> str:
    """The subject as if it had been measured on this grid."""
    heads()
    path = grid.replace(":", "-") + ".sofa"
    hrtfrig(f"upsample {SUBJECT} --method ear --grid {grid} -o {path}")
    return path


def upsample(measured: str, grid: str, flags: str) -> Cost:
    return hrtfrig(f"upsample {subject(measured)} --grid {grid} -o out.sofa {flags}")


def rig(takes: int) -> str:
    """One arc at more and more angles. The cheapest processing leaves the peak memory to the measuring."""
    speakers = [f"0,{elevation},{relay}" for relay, elevation in enumerate(ARC_DEG, start=1)]
    Path("arc.csv").write_text("\n".join(["azimuth,elevation,relay", *speakers]))
    angles = takes // len(ARC_DEG)
    wanted = [f"{360 * step / angles},{elevation}" for step in range(angles) for elevation in ARC_DEG]
    Path("wanted.csv").write_text("\n".join(["azimuth,elevation", *wanted]))
    Path("rig.ini").write_text(RIG)
    return "rig.ini"


@functools.cache
def measure(takes: int) -> Cost:
    return hrtfrig(f"measure {rig(takes)} -o session-{takes} --simulate")


def process(takes: int, method: str) -> Cost:
    return hrtfrig(f"process session-{takes} --method {method} --grid sphere:3")


def bench_session() -> None:
    heading("{} and {} takes of one second".format(*TAKES))
    few, many = compare("measure --simulate", TAKES, measure)
    compare("process --method nearest (no fit)", TAKES, lambda n: process(n, "nearest"))
    whole = compare("process, with the fit", TAKES, lambda n: process(n, "gp"), linear=False)
    growth_kb = 1000 * (many.peak_mb - few.peak_mb) / (TAKES[1] - TAKES[0])
    goal("memory of measure for each further take", growth_kb, MOST_MEASURE_GROWTH_KB, "kB")
    goal(f"process on {TAKES[1]} s of sweeps", whole[1].wall_s, TAKES[1] * MOST_SHARE_OF_PLAYING, "s")


def import_takes(name: str, count: int, one_file: bool) -> Cost:
    """The raw takes of the simulated session, as files of their own or within one recording of an hour."""
    measure(count)
    session = Path(f"session-{count}")
    records = [json.loads(line[9:]) for line in (session / "journal").read_text().splitlines()]
    takes = [record for record in records if record.get("type") == "take"]
    files = [f"{session}/takes/{take['take']:05d}.wav" for take in takes]
    if one_file:
        subprocess.run([sys.executable, HERE / "long_recording.py", "hour.wav", "3600", *files], check=True)
    rows = [f"{'hour.wav' if one_file else file},{sweep['azimuth_deg']},{sweep['elevation_deg']}"
            for file, take in zip(files, takes) for sweep in take["sweeps"]]
    Path("takes.csv").write_text("\n".join(["file,azimuth,elevation", *rows]))
    return hrtfrig(f"import takes.csv --sweep {session}/sweep.wav -o {name}")


def plain_copy_s(folder: str) -> float:
    """The least that keeping the sources can cost."""
    os.sync()
    start = time.perf_counter()
    shutil.copytree(folder, "copy")
    os.sync()
    return time.perf_counter() - start


def bench_import() -> None:
    heading("{} and {} recordings of one second".format(*TAKES))
    many = compare("import, with the fit", TAKES, lambda n: import_takes(f"import-{n}", n, False), False)[1]
    again = process(TAKES[1], "gp")
    print(f"  {'process, on the live session of those':<62}{again}")
    goal("import over process", many.wall_s / again.wall_s, MOST_IMPORT_OVER_PROCESS, "times")
    copy_s = plain_copy_s(f"session-{TAKES[1]}/takes")
    print(f"  a plain synced copy of the recordings over process: {copy_s / again.wall_s:.2g} times")
    hour = import_takes("hour", TAKES[1], True)
    print(f"  {'import, from one recording of an hour':<62}{hour}")
    goal("memory of that", hour.peak_mb, MOST_HOUR_MB, "MB")


def bench_upsample() -> None:
    heading("100 directions to {} and {}".format(*OUTPUTS))
    for method in SPHERE_METHODS:
        flags = f"--method {method} {prior(55) if method == 'ac' else ''}"
        compare(f"upsample --method {method}", OUTPUTS,
                lambda n: upsample("spiral:100", f"spiral:{n}", flags))
    heading("A ring of 36 to {} and {}".format(*RING_OUTPUTS))
    for method in RING_METHODS:
        compare(f"upsample --method {method}", RING_OUTPUTS,
                lambda n: upsample("ring:10", f"ring:{360 / n}", f"--method {method}"))


def bench_fit() -> None:
    heading("{} and {} measured directions".format(*MEASURED))
    for method in ("gp", "ear"):
        compare(f"upsample --method {method} to sphere:3", MEASURED,
                lambda n: upsample(f"spiral:{n}", "sphere:3", f"--method {method}"), linear=False)


def bench_prior() -> None:
    heading("{} and {} training heads".format(*HEADS))
    compare("prior", HEADS, learn)
    compare("upsample --prior, 100 to sphere:3", HEADS,
            lambda n: upsample("spiral:100", "sphere:3", prior(n)))
    goal("memory of that with 55 heads", upsample("spiral:100", "sphere:3", prior(55)).peak_mb,
         MOST_UPSAMPLE_MB, "MB")


def bench_plan() -> None:
    heading("Planning 20 directions")
    compare("plan, from 500 and 5000 candidates", (500, 5000),
            lambda n: hrtfrig(f"plan --count 20 --from spiral:{n} -o plan.csv"))
    compare("plan, with {} and {} heads".format(*HEADS), HEADS,
            lambda n: hrtfrig(f"plan --count 20 {prior(n)} -o plan.csv"))
    heading("Larger plans")
    compare("plan of 15 and 150 directions, 55 heads", (15, 150),
            lambda n: hrtfrig(f"plan --count {n} {prior(55)} -o plan.csv"))
    compare("plan for 3.8 and 2.4 dB", (38, 24), lambda n: hrtfrig(f"plan --target {n / 10} -o plan.csv"),
            linear=False)


def bench_grid() -> None:
    heading("About 100 and 1000 points")
    for kind, sizes in [("extremal", (9, 30)), ("gauss", (6, 21)), ("spiral", (100, 1000))]:
        compare(f"grid {kind}:{sizes[0]} and {sizes[1]}", sizes,
                lambda n: hrtfrig(f"grid {kind}:{n} -o grid.csv"), linear=False)
    compare("grid design:11 and 35 (to 640 points)", (11, 35),
            lambda n: hrtfrig(f"grid design:{n} -o grid.csv"), linear=False)


def bench_files() -> None:
    heading("{} and {} directions".format(*DIRECTIONS))
    for label, line in [("info", "info {}"),
                        ("select", "select {} --grid gauss:6 -o out.sofa"),
                        ("rotate", "rotate {} --yaw 7 --roll 3 -o out.sofa"),
                        ("compare", "compare {0} {0}"),
                        ("analyze", "analyze {}"),
                        ("analyze --grid", "analyze {} --grid extremal:6"),
                        ("export --for mhr", "export {} --for mhr -o out.mhr"),
                        ("export --for wav", "export {0} --for wav -o {0}-wav"),
                        ("render --circle", "render {} --circle -o circle.wav")]:
        compare(label, DIRECTIONS, lambda n: hrtfrig(line.format(subject(f"spiral:{n}"))), linear=False)


def bench_sounds() -> None:
    heading("Sounds of 3 and 30 seconds")
    compare("sweep", (3, 30), lambda n: hrtfrig(f"sweep --duration {n} -o sweep-{n}.wav"))
    compare("render", (3, 30),
            lambda n: hrtfrig(f"render {subject('spiral:800')} sweep-{n}.wav --circle -o heard-{n}.wav"))
    compare("deconvolve", (3, 30),
            lambda n: hrtfrig(f"deconvolve heard-{n}.wav --sweep sweep-{n}.wav -o response-{n}.wav"))


def bench_rig() -> None:
    def on_rig(line: str) -> Callable[[int], Cost]:
        return lambda takes: hrtfrig(line.format(rig(takes)))

    heading("A plan of {} and {} takes".format(*TAKES))
    compare("check --simulate", TAKES, on_rig("check {} --simulate"))
    compare("calibrate reference --simulate", TAKES, on_rig("calibrate reference {} --simulate"))
    shutil.rmtree("calibration", ignore_errors=True)  # the sessions are measured without
    for line in ("init relay-arc -o template", "devices", "help"):
        print(f"  {line:<42}{hrtfrig(line)}")


def measure_free_head(poses: int) -> Cost:
    hrtfrig(f"init free-head -o free-{poses}")
    config = Path(f"free-{poses}/rig.ini")
    without_room = config.read_text().partition("\n[simulation]")[0] + "\n[simulation]\nsubject = kemar\n"
    config.write_text(re.sub(r"free:\d+", f"free:{poses}", without_room))
    return hrtfrig(f"measure {config} -o free-{poses}/session --simulate", statuses=(0, 3))


def bench_free_head() -> None:
    heading("50 and 500 poses")
    compare("measure --simulate, a free head", (50, 500), measure_free_head)


def bench_report() -> None:
    heading("{} and {} directions".format(*OUTPUTS))
    compare("report", OUTPUTS, lambda n: hrtfrig(f"report {subject(f'spiral:{n}')} -o report.html"))


def bench_export() -> None:
    """No direction of a spiral is one of HeSuVi's seven, or on the rings of sphere:15."""
    def export(flags: str) -> Callable[[int], Cost]:
        return lambda n: hrtfrig(f"export {subject(f'spiral:{n}')} {flags}")

    heading("{} and {} directions".format(*OUTPUTS))
    plain = compare("export, with nothing to fit", OUTPUTS, export("--for ffmpeg -o out.sofa"), linear=False)
    for label, flags in [("hesuvi", "--for hesuvi -o out.wav"),
                         ("sphere:15", "--for ffmpeg --grid sphere:15 -o out.sofa")]:
        usual, large = compare(f"export off the grid, to {label}", OUTPUTS, export(flags), linear=False)
        goal(f"its memory for {label}", large.peak_mb / plain[1].peak_mb, MOST_REGRID_MEMORY,
             "times the plain export's")
        goal(f"its CPU time for {label}", large.cpu_s / usual.cpu_s, MOST_REGRID_GROWTH,
             f"times that of {OUTPUTS[0]}")


def publish(session: str, count: int, options: str = "") -> Cost:
    """Each subject is a folder of links to one session."""
    folders = [Path(f"{session}-{i}") for i in range(count)]
    for folder in folders:
        if not folder.exists():
            shutil.copytree(session, folder, copy_function=os.link)
    rows = [f"{folder},P{i:03d},yes" for i, folder in enumerate(folders)]
    Path("subjects.csv").write_text("\n".join(["session,id,consent", *rows]))
    return hrtfrig(f"publish subjects.csv --database Bench --license CC0 -o {session}-of-{count} {options}")


def bench_publish() -> None:
    """Ten times the subjects are fitted to a coarse grid, since they would fill 17 GB at the usual one."""
    rows = [f"{azimuth},{elevation}" for azimuth in range(0, 360, 45) for elevation in (-30, 0, 30)]
    Path("ring.csv").write_text("\n".join(["azimuth,elevation,relay",
                                           *(f"{row},{relay}" for relay, row in enumerate(rows, start=1))]))
    for session, grid in [("fine", "sphere:3"), ("coarse", "sphere:30")]:
        Path("term.ini").write_text("[loudspeakers]\ntable = ring.csv\n[switch]\ndriver = manual\n"
                                    f"[sweep]\nduration = 0.25\n[output]\ngrid = {grid}\n")
        hrtfrig(f"measure term.ini -o {session} --simulate")
    heading("{} and {} subjects".format(*SUBJECTS))
    usual, again = (publish("fine", SUBJECTS[0], "--rates 44100,48000") for _ in range(2))
    shutil.rmtree(f"fine-of-{SUBJECTS[0]}")
    print(f"  {'publish, on sphere:3 at two rates':<42}{usual}\n  {'the same again':<42}{again}")
    goal(f"publishing {SUBJECTS[0]} subjects", usual.wall_s, MOST_PUBLISH_S, "s")
    few, many = compare("publish, on sphere:30", SUBJECTS, lambda n: publish("coarse", n), linear=False)
    goal("its time for ten times the subjects", many.wall_s / few.wall_s, MOST_PUBLISH_GROWTH, "times")
    goal("its memory", many.peak_mb / few.peak_mb, MOST_PUBLISH_MEMORY, "times")


def run_program(label: str, *words: object) -> None:
    if options.save:  # these programs print their own figures
        return
    print(flush=True)
    verdict(label, subprocess.run([str(word) for word in words]).returncode == 0)


SECTIONS: dict[str, Callable[[], None]] = {
    "session": bench_session,
    "import": bench_import,
    "upsample": bench_upsample,
    "fit": bench_fit,
    "prior": bench_prior,
    "plan": bench_plan,
    "grid": bench_grid,
    "files": bench_files,
    "sounds": bench_sounds,
    "rig": bench_rig,
    "free-head": bench_free_head,
    "report": bench_report,
    "export": bench_export,
    "publish": bench_publish,
    "floors": lambda: run_program("floors", BUILD / "bench/floors"),
    "real-path": lambda: run_program("real-path", sys.executable, HERE / "real_path.py"),
    "console": lambda: run_program("console", sys.executable, HERE / "open_console.py"),
}


def time_other_build(build: str) -> dict[str, list[float]]:
    print(f"Timing {build} first.", flush=True)
    with tempfile.NamedTemporaryFile("r") as saved:
        subprocess.run([sys.executable, __file__, *sys.argv[1:], "--save", saved.name], check=True,
                       env=os.environ | {"HRTFRIG_BUILD": build}, stdout=subprocess.DEVNULL)
        return dict(json.load(saved))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sections", nargs="*", metavar="SECTION",
                        help=f"{', '.join(SECTIONS)} (default: all)")
    parser.add_argument("--jobs", metavar="N", help="the most cores that a command may use")
    parser.add_argument("--save", type=Path, help=argparse.SUPPRESS)  # the other build's times
    names = parser.parse_args(namespace=options).sections or list(SECTIONS)
    if set(names) - set(SECTIONS):
        parser.error(f"the sections are {', '.join(SECTIONS)}")
    if "HRTFRIG_OTHER" in os.environ and not options.save:
        other_cpu_times_s.update(time_other_build(os.environ["HRTFRIG_OTHER"]))
    os.environ["HRTFRIG_BUILD"] = str(BUILD)
    print(f"{os.cpu_count()} cores. Rows give the usual size, ten times that, and the ratio of wall times.")
    with tempfile.TemporaryDirectory(prefix="hrtfrig-bench-") as scratch:
        os.chdir(scratch)
        for name in names:
            SECTIONS[name]()
        os.chdir(HERE)
    if options.save:
        options.save.write_text(json.dumps(cpu_times_s))
    elif missed:
        sys.exit(f"Missed: {'; '.join(missed)}")


if __name__ == "__main__":
    main()
