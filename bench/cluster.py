"""Times probity-spark against probity on the same cores, checks that the reports are the same, and prints the costs.

Needs duckdb, and the wheel with its `spark` extra. The cost of an event is the slope between a log and one a tenth
as long.
"""

import argparse
import filecmp
import json
import os
import sys
from pathlib import Path

import workloads
from harness import HERE, measure, parse_options


def compare(form: str, logs: dict[str, Path], options: argparse.Namespace) -> None:
    folder: Path = options.folder
    programs = {"one": options.probity, "spark": str(Path(sys.executable).with_name("probity-spark"))}
    commands = {
        f"{name}_{size}": [program, "check", "--format=json", f"--policy={HERE / 'policy.toml'}", str(log)]
        for size, log in logs.items()
        for name, program in programs.items()
    }
    costs = measure(commands, options.runs, folder)
    for size in logs:
        if not filecmp.cmp(folder / f"one_{size}.out", folder / f"spark_{size}.out", shallow=False):
            sys.exit(f"the reports on the {size} in {form} differ")

    whole, tenth = (json.loads((folder / f"one_{size}.out").read_text())["events"] for size in logs)
    slopes = {}
    for name in programs:
        long, short = (costs[f"{name}_{size}"].seconds for size in logs)
        slopes[name] = (long - short) / (whole - tenth)
        fixed = max(0, short - tenth * slopes[name])
        print(f"{name:6}{short:8.2f} s{long:8.2f} s{fixed:7.1f} s to start{slopes[name] * 1e6:7.2f} µs an event")
    ratio = slopes["spark"] / slopes["one"]
    print(f"cost of an event in {form} on {os.cpu_count()} cores, Spark / one machine: {ratio:.1f}")


def main() -> None:
    options = parse_options(__doc__, runs=3, size=10_000_000)
    sizes = {"whole": options.events, "tenth": options.events // 10}
    logs = {size: workloads.plain(options.folder, events) for size, events in sizes.items()}
    compare("JSON Lines", logs, options)
    compare("Parquet", {size: workloads.reshaped(log, "parquet") for size, log in logs.items()}, options)


if __name__ == "__main__":
    main()
