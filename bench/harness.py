"""What the benchmarks share: their options, and timing whole processes."""

import argparse
import contextlib
import os
import statistics
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path

HERE = Path(__file__).parent


def parse_options(about: str | None, runs: int = 5, unit: str = "events", size: int = 5_000_000) -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=about)
    parser.add_argument("--probity", type=os.path.abspath, default="target/release/probity")
    parser.add_argument(f"--{unit}", type=int, default=size)
    parser.add_argument("--runs", type=int, default=runs)
    parser.add_argument("--folder", type=Path, default=Path("target/bench"), help="where the workloads are kept")
    options = parser.parse_args()
    options.folder.mkdir(parents=True, exist_ok=True)
    return options


@dataclass
class Cost:
    seconds: float
    megabytes: float
    processor_seconds: float


def run_once(command: list[str], output: Path) -> Cost:
    with output.open("w") as out:
        started = time.perf_counter()
        process = subprocess.Popen(command, stdout=out)
        _, status, usage = os.wait4(process.pid, 0)
    if os.waitstatus_to_exitcode(status) not in (0, 1):
        sys.exit(f"{command[0]} failed")
    return Cost(time.perf_counter() - started, usage.ru_maxrss / 1024, usage.ru_utime + usage.ru_stime)


def busiest_thread(command: list[str]) -> float:
    """The greatest share of the command's processor time that one thread has. Linux only."""
    ticks: dict[str, int] = {}
    with subprocess.Popen(command, stdout=subprocess.DEVNULL) as process:
        while process.poll() is None:
            # A thread takes its counts with it, so they are read as it runs.
            with contextlib.suppress(OSError):
                for thread in Path(f"/proc/{process.pid}/task").iterdir():
                    user, system = (thread / "stat").read_text().rpartition(")")[2].split()[11:13]
                    ticks[thread.name] = int(user) + int(system)
            time.sleep(0.01)
    return max(ticks.values(), default=0) / max(1, sum(ticks.values()))


def measure(commands: dict[str, list[str]], runs: int, folder: Path) -> dict[str, Cost]:
    """Runs the commands in turn, so that a machine whose speed drifts treats them alike.

    Each timed run follows an untimed one of the same command, which brings its input into the page cache.
    """

    def warmed(name: str) -> Cost:
        run_once(commands[name], folder / f"{name}.out")
        return run_once(commands[name], folder / f"{name}.out")

    rounds = [{name: warmed(name) for name in commands} for _ in range(runs)]

    def usual(costs: list[Cost]) -> Cost:
        seconds = statistics.median(cost.seconds for cost in costs)
        processor_seconds = statistics.median(cost.processor_seconds for cost in costs)
        return Cost(seconds, max(cost.megabytes for cost in costs), processor_seconds)

    return {name: usual([costs[name] for costs in rounds]) for name in commands}
