#!/usr/bin/python3
"""Prints a Markdown table of every upsampling method on the SOFA files of a folder.

Each head is thinned twice: to a sparse grid on the sphere, and to a sparse ring of its horizon. Each method
fills it in again, and `hrtfrig compare` measures the result against the original. The figures are means over
the heads.
"""
import argparse
import json
import os
import statistics
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Any

ON_SPHERE = ["nearest", "sh", "time", "ear", "magnitude", "gp", "ac with a prior", "gp with a prior"]
ON_RING = ["sinc", "align", "hybrid", "carrier"]
ON_ALL = ("lsd_db", "ild_error_db", "itd_error_us", "nmse_low_db", "nmse_mid_db", "nmse_high_db")
COLUMNS = [("sphere", key) for key in ON_ALL] + [("ring", "lsd_db"), ("ring", "mse_db")]

Scores = dict[tuple[str, str], dict[str, Any]]  # by method and layout


class Refusal(Exception):
    """The program did not do what it was asked."""


@dataclass
class Trial:
    program: Path
    grid: str
    ring_step: float
    prior: Path | None = None

    def run(self, *words: object) -> dict[str, Any]:
        done = subprocess.run([str(self.program), *map(str, words), "--json", "--jobs", "1"],
                              capture_output=True, text=True, check=False)
        if done.returncode:
            raise Refusal(done.stderr.strip())
        result: dict[str, Any] = json.loads(done.stdout)
        return result

    def score(self, truth: Path, sparse: Path, label: str) -> dict[str, Any]:
        dense = sparse.with_name("dense.sofa")
        method, _, with_prior = label.partition(" ")
        self.run("upsample", sparse, "--grid", truth, "--method", method, "-o", dense,
                 *(["--prior", self.prior] if with_prior else []))
        return self.run("compare", truth, dense, "--measured", sparse)

    def score_head(self, head: Path) -> Scores:
        labels = [label for label in ON_SPHERE if self.prior or " " not in label]
        with tempfile.TemporaryDirectory() as folder:
            sparse, horizon = Path(folder, "sparse.sofa"), Path(folder, "horizon.sofa")
            self.run("select", head, "--grid", self.grid, "-o", sparse)
            scores = {(label, "sphere"): self.score(head, sparse, label) for label in labels}
            self.run("select", head, "--grid", f"ring:{self.ring_step / 2}", "-o", horizon)
            self.run("select", horizon, "--grid", f"ring:{self.ring_step}", "-o", sparse)
            for label in labels + ON_RING:
                try:
                    scores[label, "ring"] = self.score(horizon, sparse, label)
                except Refusal as refusal:  # not every database has a ring at the horizon
                    print(f"{head.name}, {label}: {refusal}", file=sys.stderr)
        return scores


def cell(heads: list[Scores], label: str, layout: str, key: str) -> str:
    values: list[Any] = [scores.get((label, layout), {}).get(key) for scores in heads]
    digits = {"itd_error_us": 0, "lsd_db": 2, "ild_error_db": 2}.get(key, 1)
    return "" if None in values else f"{statistics.mean(values):.{digits}f}"


def print_table(heads: list[Scores]) -> None:
    titles = [f"ring `{key}`" if layout == "ring" else f"`{key}`" for layout, key in COLUMNS]
    print("| method |", " | ".join(titles), "|")
    print("|---" + "|--:" * len(COLUMNS) + "|")
    for label in ON_SPHERE + ON_RING:
        cells = [cell(heads, label, layout, key) for layout, key in COLUMNS]
        if any(cells):
            print("|", " | ".join([label, *cells]), "|")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="dense SOFA files, one for each head")
    parser.add_argument("--train", type=Path, help="a folder of other heads, for the methods with a prior")
    parser.add_argument("--grid", default="gauss:4", help="the sparse grid (default: %(default)s)")
    parser.add_argument("--ring", type=float, default=20, help="the ring's step (default: %(default)s)")
    parser.add_argument("--heads", type=int, help="use only the first so many")
    parser.add_argument("--program", type=Path, default=Path(__file__).resolve().parents[1] / "build/hrtfrig")
    arguments = parser.parse_args()
    files = sorted(arguments.folder.glob("*.[sS][oO][fF][aA]"))[:arguments.heads]
    if not files:
        parser.error(f"{arguments.folder} holds no SOFA files")
    trial = Trial(arguments.program.resolve(), arguments.grid, arguments.ring)
    try:
        with tempfile.TemporaryDirectory() as folder, ThreadPoolExecutor(os.cpu_count()) as pool:
            if arguments.train:
                trial.prior = Path(folder, "heads.prior")
                trial.run("prior", arguments.train, "-o", trial.prior)
            print_table(list(pool.map(trial.score_head, files)))
    except (Refusal, OSError) as problem:
        sys.exit(str(problem))


if __name__ == "__main__":
    main()
