"""Audits the logs of Nokia's data-collection campaign, and compares the findings with counts known from MonPoly.

Usage: nokia.py PROBITY FOLDER, where FOLDER holds the data set. It is not ours, so it is not in this repository.
"""

import argparse
import json
import subprocess
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path

EXPECTED = {
    "slice_95000.log": {"update": 5},
    "del-2-3.log": {"insert": 3, "delete": 2, "select": 30, "update": 1, "del-2-3": 2},
    "damaged.log": {"update": 5, "ins-2-3": 236, "ins-2-3 pending": 22, "ins-3-2": 278},
}


def counts(report: str) -> dict[str, int]:
    def label(finding: dict[str, str]) -> str:
        return f"{finding['rule']} {finding['verdict']}".removeprefix("promise.").removesuffix(" violation")

    return dict(Counter(map(label, json.loads(report)["findings"])))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("probity", type=Path)
    parser.add_argument("folder", type=Path)
    arguments = parser.parse_args()
    folder = arguments.folder
    check = [arguments.probity.resolve(), "check", "--format=json", "--policy", folder / "promises.toml"]
    check += ["--map", folder / "nokia.map.toml"]

    with tempfile.TemporaryDirectory() as scratch:
        damaged = Path(scratch, "damaged.log")
        with (folder / "slice_95000.log").open() as whole, damaged.open("w") as out:
            subprocess.run([sys.executable, folder / "damage", "1"], stdin=whole, stdout=out, check=True)
        for log in (folder / "slice_95000.log", folder / "del-2-3.log", damaged):
            started = time.perf_counter()
            run = subprocess.run([*check, log], capture_output=True, encoding="utf-8", check=False)
            seconds = time.perf_counter() - started
            if run.returncode != 1:
                sys.exit(f"{log.name}: expected status 1, not {run.returncode}\n{run.stderr}")
            if (found := counts(run.stdout)) != EXPECTED[log.name]:
                sys.exit(f"{log.name}: expected {EXPECTED[log.name]}, not {found}")
            print(f"{log.name}: {found}, as expected, in {seconds:.2f} s")


if __name__ == "__main__":
    main()
