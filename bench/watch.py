"""Times `watch` on the plain log: catching up, one more day, a new line, and doing nothing. Linux only.

It checks that the state ends with the findings of one `check`.
"""

import itertools
import json
import os
import shutil
import statistics
import subprocess
import sys
import time
from datetime import datetime, timezone
from pathlib import Path

import workloads
from harness import HERE, Cost, parse_options, run_once

# The log's first year, and all but one day and all of its first 23 months, which lie in the past.
YEAR, EVE, END = "2026-01-01", "2026-11-30", "2026-12-01"
LATENESS = 1


def part(log: Path, start: str, end: str) -> Path:
    def write(path: Path) -> None:
        with log.open() as lines, path.open("w") as out:
            out.writelines(line for line in lines if start <= line[9:19] < end)

    return workloads.written(log.with_name(f"{log.stem}-{start}-{end}.jsonl"), write)


def ids(report: str) -> list[tuple[str, str]]:
    return sorted((it["id"], it["verdict"]) for it in json.loads(report)["findings"])


def processor_seconds(process: int) -> float:
    user, system = Path(f"/proc/{process}/stat").read_text().rpartition(")")[2].split()[11:13]
    return (int(user) + int(system)) / os.sysconf("SC_CLK_TCK")


def live(watch: list[str], log: Path, lines: int) -> None:
    log.write_text("")
    with subprocess.Popen([*watch, f"--lateness={LATENESS}s", str(log)], stdout=subprocess.PIPE, text=True) as process:
        assert process.stdout is not None
        delays = []
        # The first two wait for the state to be read, and for the audit to start following changes.
        for number in range(2 + lines):
            # So that the lines do not fall in step with the watch's rounds.
            time.sleep(0.047 * number)
            written = time.time()
            stamp = datetime.fromtimestamp(written, timezone.utc).isoformat()
            with log.open("a") as out:
                print(json.dumps({"time": stamp, "event": "use", "ref": f"probe/{number}"}), file=out)
            next(line for line in process.stdout if f"probe/{number}" in line)
            delays.append(time.time() - written - LATENESS)
        started, used = time.time(), processor_seconds(process.pid)
        time.sleep(4 * lines)
        idle = (processor_seconds(process.pid) - used) / (time.time() - started)
        process.kill()
    print(f"a new line shows {statistics.median(delays[2:]):.2f} s after its lateness, at most {max(delays[2:]):.2f} s")
    print(f"idle, it takes {idle:.2%} of a core")


def main() -> None:
    options = parse_options(__doc__, runs=3)
    folder: Path = options.folder
    log, state, policy = workloads.plain(folder, options.events), folder / "state", f"--policy={HERE / 'policy.toml'}"
    year, rest, day = (part(log, start, end) for start, end in itertools.pairwise(["0", YEAR, EVE, END]))
    watch = [options.probity, "watch", "--format=json", policy, f"--state={state}"]
    check = [options.probity, "check", "--format=json", policy]
    costs: dict[str, list[Cost]] = {}
    sizes: dict[str, float] = {}

    def timed(name: str, command: list[str], *logs: Path) -> None:
        costs.setdefault(name, []).append(run_once([*command, *map(str, logs)], folder / f"{name}.out"))
        if "watch" in command:
            sizes[name] = (state / "state").stat().st_size / 2**20

    for _ in range(options.runs):
        shutil.rmtree(state, ignore_errors=True)
        timed("first_year", [*watch, "--once"], year)
        shutil.rmtree(state)
        timed("check", check, year, rest, day)
        timed("catching_up", [*watch, "--once"], year, rest)
        timed("one_more_day", [*watch, "--once"], day)
    saved = subprocess.run([*check, f"--state={state}"], stdout=subprocess.PIPE, text=True, check=False).stdout
    if ids(saved) != ids((folder / "check.out").read_text()):
        sys.exit("the state has other findings than one check")

    seconds = {name: statistics.median(cost.seconds for cost in runs) for name, runs in costs.items()}
    for name, runs in costs.items():
        size = f"{sizes[name]:7.1f} MB of state" if name in sizes else ""
        memory, ratio = max(cost.megabytes for cost in runs), seconds[name] / seconds["check"]
        print(f"{name:14}{seconds[name]:7.2f} s, {ratio:5.2f} of check{memory:7.0f} MB{size}")
    live(watch, folder / "live.jsonl", 2 * options.runs - 1)


if __name__ == "__main__":
    main()
