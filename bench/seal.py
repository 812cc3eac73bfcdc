"""Times `seal` and `verify` against sha256sum on a generated log, and prints the ratios and peak memory.

Each time is the median of several runs of the whole process. Needs GNU time, at /usr/bin/time.
"""

import argparse
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

HERE = Path(__file__).parent


def generated(folder: Path, events: int) -> Path:
    path = folder / f"plain-{events}.jsonl"
    if not path.exists():
        with path.with_suffix(".part").open("w") as out:
            subprocess.run([sys.executable, HERE / "generate.py", str(events)], stdout=out, check=True)
        path.with_suffix(".part").rename(path)
    return path.resolve()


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
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--probity", type=Path, default=Path("target/release/probity"))
    parser.add_argument("--events", type=int, default=5_000_000)
    parser.add_argument("--runs", type=int, default=5)
    parser.add_argument("--folder", type=Path, default=Path("target/bench"), help="where the logs are kept")
    options = parser.parse_args()
    folder: Path = options.folder
    folder.mkdir(parents=True, exist_ok=True)

    log, tenth = generated(folder, options.events), generated(folder, options.events // 10)
    rounds = [one_round(str(options.probity.resolve()), log, tenth) for _ in range(options.runs)]
    seconds = {title: statistics.median(costs[title][0] for costs in rounds) for title in rounds[0]}
    print(f"a log of {log.stat().st_size / 1e6:.0f} MB")
    for title, median in seconds.items():
        peak = max(costs[title][1] for costs in rounds)
        print(f"{title:14}{median:7.2f} s{median / seconds['sha256sum']:7.2f} of sha256sum{peak:7.1f} MB")


if __name__ == "__main__":
    main()
