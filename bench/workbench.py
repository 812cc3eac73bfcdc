"""Times the pages of `probity serve` on a generated log, and reads the server's peak memory.

Each time runs from connecting to the last byte of the page.
"""

import http.client
import itertools
import json
import os
import random
import statistics
import subprocess
import sys
import time
from pathlib import Path
from urllib.parse import urlsplit

from harness import HERE, parse_options
from workloads import plain


def fetch(base: str, link: str, expected: str) -> float:
    """Returns the milliseconds taken by a page, which must hold `expected`."""
    address = urlsplit(base)
    started = time.perf_counter()
    connection = http.client.HTTPConnection(address.netloc)
    connection.request("GET", address.path + link)
    response = connection.getresponse()
    page = response.read().decode()
    taken = time.perf_counter() - started
    if response.status != 200 or expected not in page:
        sys.exit(f"{link} gave status {response.status}, or lacks {expected}")
    return taken * 1000


def requests(probity: str, inputs: list[str], log: Path, runs: int) -> dict[str, list[tuple[str, str]]]:
    """For each kind of page, links to it, each with a text that `check` or the log says it must hold."""
    report = subprocess.run([probity, "check", "--format=json", *inputs], capture_output=True, check=False)
    findings = random.Random(1).choices(json.loads(report.stdout)["findings"], k=runs)
    with log.open() as lines:
        people = [json.loads(line)["subject"] for line in itertools.islice(lines, 0, 997 * runs, 997)]
    return {
        "overview": [("", "Findings by")] * runs,
        "search, few results": [(f"findings?q={it['subject']}+{it['rule']}", it["id"]) for it in findings],
        "search, all results": [("findings?q=e", "finding?id=")] * runs,
        "people": [("people", "person?subject=")] * runs,
        "search for a person": [(f"people?q={name[4:12]}", name) for name in people],
        "timeline": [(f"person?subject={it['subject']}", it["id"]) for it in findings]
        + [(f"person?subject={name}", "collected") for name in people],
    }


def main() -> None:
    options = parse_options(__doc__, runs=50)
    log = plain(options.folder, options.events)
    inputs = [f"--policy={HERE / 'policy.toml'}", str(log)]
    pages = requests(options.probity, inputs, log, options.runs)

    started = time.perf_counter()
    command = [options.probity, "serve", f"--decisions={options.folder / 'decisions.jsonl'}", *inputs]
    server = subprocess.Popen(command, stdout=subprocess.PIPE, text=True)
    try:
        assert server.stdout
        base = server.stdout.readline().strip()
        print(f"loaded in {time.perf_counter() - started:.1f} s")
        times = {name: [fetch(base, *request) for request in links] for name, links in pages.items()}
    finally:
        server.terminate()
    megabytes = os.wait4(server.pid, 0)[2].ru_maxrss * 1024 / 1e6

    for name, taken in times.items():
        print(f"{name:22}median {statistics.median(taken):6.1f} ms   slowest {max(taken):6.1f} ms")
    print(f"peak memory {megabytes:.0f} MB")


if __name__ == "__main__":
    main()
