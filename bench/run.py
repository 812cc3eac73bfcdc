"""Times probity against DuckDB on generated logs, checks that they agree, and prints the ratios.

Needs `pip install duckdb`. Each time is the median of several runs of the whole process.
"""

import argparse
import json
import os
import re
import statistics
import subprocess
import sys
import time
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

HERE = Path(__file__).parent
Rewrite = Callable[[Iterable[str]], Iterator[str]]


@dataclass
class Cost:
    seconds: float
    megabytes: float


def run_once(command: list[str], output: Path) -> Cost:
    with output.open("w") as out:
        started = time.perf_counter()
        process = subprocess.Popen(command, stdout=out)
        _, status, usage = os.wait4(process.pid, 0)
    if os.waitstatus_to_exitcode(status) not in (0, 1):
        sys.exit(f"{command[0]} failed")
    return Cost(time.perf_counter() - started, usage.ru_maxrss / 1024)


def measure(commands: dict[str, list[str]], runs: int, folder: Path) -> dict[str, Cost]:
    """Runs the commands in turn, so that a machine whose speed drifts treats them alike."""
    rounds = [{name: run_once(line, folder / f"{name}.out") for name, line in commands.items()} for _ in range(runs)]
    return {
        name: Cost(statistics.median(r[name].seconds for r in rounds), max(r[name].megabytes for r in rounds))
        for name in commands
    }


def generated(folder: Path, events: int) -> Path:
    path = folder / f"plain-{events}.jsonl"
    if not path.exists():
        with path.with_suffix(".part").open("w") as out:
            subprocess.run([sys.executable, HERE / "generate.py", str(events)], stdout=out, check=True)
        path.with_suffix(".part").rename(path)
    return path


def rewritten(plain: Path, rewrite: Rewrite) -> Path:
    path = plain.with_name(plain.name.replace("plain", rewrite.__name__))
    if not path.exists():
        with plain.open() as lines, path.with_suffix(".part").open("w") as out:
            out.writelines(rewrite(lines))
        path.with_suffix(".part").rename(path)
    return path


def one_subject(lines: Iterable[str]) -> Iterator[str]:
    return (re.sub(r'"subject":"\w+"', '"subject":"one"', line) for line in lines)


def violations(report: Path) -> dict[str, int]:
    findings = json.loads(report.read_text())["findings"]
    return dict(Counter(finding["rule"] for finding in findings if finding["verdict"] == "violation"))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--probity", default="target/release/probity")
    parser.add_argument("--events", type=int, default=5_000_000)
    parser.add_argument("--runs", type=int, default=5)
    parser.add_argument("--folder", type=Path, default=Path("target/bench"), help="where the logs are kept")
    options = parser.parse_args()
    folder: Path = options.folder
    folder.mkdir(parents=True, exist_ok=True)

    def check(*arguments: Path | str) -> list[str]:
        return [options.probity, "check", "--format=json", f"--policy={HERE / 'policy.toml'}", *map(str, arguments)]

    plain, tenth = generated(folder, options.events), generated(folder, options.events // 10)
    commands = {
        "duckdb": [sys.executable, str(HERE / "baseline.py"), str(plain)],
        "plain": check(plain),
        "plain-tenth": check(tenth),
        "one-subject": check(rewritten(plain, one_subject)),
        "one-subject-tenth": check(rewritten(tenth, one_subject)),
    }
    costs = measure(commands, options.runs, folder)
    expected = json.loads((folder / "duckdb.out").read_text())
    if violations(folder / "plain.out") != expected:
        sys.exit(f"probity found {violations(folder / 'plain.out')}, but DuckDB found {expected}")

    for name, cost in costs.items():
        print(f"{name:20}{cost.seconds:7.2f} s{cost.megabytes:7.0f} MB")
    print(f"\nboth tools find {expected}")
    print(f"speed, probity / DuckDB:  {costs['duckdb'].seconds / costs['plain'].seconds:.2f}")
    print(f"memory, probity / DuckDB: {costs['plain'].megabytes / costs['duckdb'].megabytes:.2f}")
    for name in ("plain", "one-subject"):
        print(f"time for ten times the events, {name}: {costs[name].seconds / costs[f'{name}-tenth'].seconds:.1f}")


if __name__ == "__main__":
    main()
