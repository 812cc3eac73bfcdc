"""Times `seal` and `verify` against sha256sum on a generated log, and prints the ratios and peak memory.

Each time is the median of several runs of the whole process. Needs GNU time, at /usr/bin/time.
"""

import statistics
import subprocess
import tempfile
import time
from pathlib import Path

from harness import parse_options
from workloads import plain


def cost(command: list[str], folder: Path) -> tuple[float, float]:
    """Seconds and megabytes. A child of Python would report Python's own peak, which is the greater."""
    started = time.perf_counter()
    subprocess.run(["/usr/bin/time", "-f%M", "-opeak", *command], cwd=folder, stdout=subprocess.DEVNULL, check=True)
    return time.perf_counter() - started, int((folder / "peak").read_text()) / 1024


def one_round(probity: str, log: Path, tenth: Path) -> dict[str, tuple[float, float]]:
    """Runs each command once, so that a machine whose speed drifts treats them alike."""
    commands = {
        "sha256sum": ["sha256sum", "log"],
        "seal": [probity, "seal", "--key=bench.key", "log"],
        "seal again": [probity, "seal", "--key=bench.key", "log"],
        "verify": [probity, "verify", "--key=bench.pub", "log"],
        "seal a tenth": [probity, "seal", "--key=bench.key", "tenth"],
    }
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "log").symlink_to(log)
        (folder / "tenth").symlink_to(tenth)
        cost([probity, "keygen", "bench"], folder)
        return {title: cost(command, folder) for title, command in commands.items()}


def main() -> None:
    options = parse_options(__doc__)
    log, tenth = (plain(options.folder, events).resolve() for events in (options.events, options.events // 10))
    rounds = [one_round(options.probity, log, tenth) for _ in range(options.runs)]
    seconds = {title: statistics.median(costs[title][0] for costs in rounds) for title in rounds[0]}
    print(f"a log of {log.stat().st_size / 1e6:.0f} MB")
    for title, median in seconds.items():
        peak = max(costs[title][1] for costs in rounds)
        print(f"{title:14}{median:7.2f} s{median / seconds['sha256sum']:7.2f} of sha256sum{peak:7.1f} MB")


if __name__ == "__main__":
    main()
