"""Looks for cliffs: audits logs of awkward shapes at two sizes, in 1 GB, and prints how the time grows.

A shape fails if a run aborts. The ratio is of processor time, and about 10 means growth in proportion.
"""

import json
import os
import resource
import subprocess
import sys
from collections.abc import Callable, Iterator
from datetime import UTC, datetime, timedelta
from pathlib import Path

from harness import parse_options

START = datetime(2026, 1, 1, tzinfo=UTC)
POLICY = """version = 1
[policy.p]
types = ["d"]
use = { consent = true }
forward = true
declare = ["use"]
requests = { within = "30d" }
delete = { retention = "1d", after_hold = "2d", notify_within = "2d" }
"""
TAXONOMY = "[taxonomy.t]\n" + "".join(f'T{i} = ["d"]\nP{i} = ["ads"]\n' for i in range(200))
DAILY = '[[policy.p.obligation]]\nid = "o"\nwhen = { every = "1d" }\nwithin = "1h"\ndo = { event = "notify" }\n'

Shape = Callable[[int], Iterator[str]]


def event(kind: str, days: float = 0, /, **fields: str) -> str:
    time = (START + timedelta(days=days)).strftime("%Y-%m-%dT%H:%M:%SZ")
    return json.dumps({"time": time, "event": kind, "subject": "u", **fields}) + "\n"


def many_types(n: int) -> Iterator[str]:
    return (event("collect", type=f"d.t{i}", place="db") for i in range(n))


def statements_under_a_taxonomy(n: int) -> Iterator[str]:
    for i in range(n):
        yield event("consent", subject=f"u{i}", type="d", purpose="ads")
        yield from (event(kind, subject=f"u{i}", type="d") for kind in ("declare", "hold", "restrict"))


def withdrawals_between_uses(n: int) -> Iterator[str]:
    for i in range(n):
        yield from (event("withdraw", purpose=f"p{i}", by=f"b{i}"), event("consent"), event("use", type="d"))


def withdrawals_that_a_contract_outlives(n: int) -> Iterator[str]:
    yield from (event("consent", basis="contract"), event("consent"))
    yield from (event("withdraw", purpose=f"p{i}", by=f"b{i}") for i in range(n))
    yield from [event("use", type="d")] * n


def bases_between_uses(n: int) -> Iterator[str]:
    for i in range(n):
        yield from (event("consent", purpose="p", basis=f"contract-{i}"), event("use", type="d", purpose="p"))


def an_empty_place_emptied(n: int) -> Iterator[str]:
    yield from many_types(n)
    yield from [event("delete", place="cache")] * n


def requests_times_types(n: int) -> Iterator[str]:
    for collection in many_types(n):
        yield from (collection, event("access_request"), event("delete_request"))
    yield from (event("forward", 1, to="u"), event("delete", 1))


def chained_holds(n: int) -> Iterator[str]:
    yield from many_types(n)
    for i in range(n):
        yield from (event("hold", 3 * i + 0.5), event("release", 3 * i + 2))


def missed_windows(n: int) -> Iterator[str]:
    """A daily duty that is never met, for 50 times `n` days in all. The limit is a million."""
    yield from (event("collect", subject=f"u{i}", type="d") for i in range(n // 20 - 1))
    yield event("own", 1000)


def backups_of_many_places(n: int) -> Iterator[str]:
    for i in range(n):
        yield event("collect", subject=f"u{i}", type="d", place=f"db.t{i}")
        yield event("copy", subject="*", from_place=f"db.t{i}", place=f"backup.t{i}")
    yield from (event("delete", subject="*", place=f"backup.t{i}") for i in range(n))


def a_long_chain_of_derives(n: int) -> Iterator[str]:
    yield from (event("consent"), event("collect", type="d", ref="r0"))
    yield from (event("derive", type=f"d.t{i % 10}", ref=f"r{i + 1}", **{"from": f"r{i}"}) for i in range(n))


def an_inventory_of_one_subject(n: int) -> Iterator[str]:
    yield event("delete_request")
    yield from (event("present", type="d", ref=f"r{i}", place="db", since="2020-01-01") for i in range(n))


SHAPES: list[tuple[Shape, str]] = [
    (statements_under_a_taxonomy, TAXONOMY),
    (withdrawals_between_uses, ""),
    (withdrawals_that_a_contract_outlives, ""),
    (bases_between_uses, ""),
    (an_empty_place_emptied, ""),
    (requests_times_types, ""),
    (chained_holds, ""),
    (missed_windows, DAILY),
    (backups_of_many_places, ""),
    (a_long_chain_of_derives, ""),
    (an_inventory_of_one_subject, ""),
]


def within_1_gb() -> None:
    resource.setrlimit(resource.RLIMIT_AS, (1 << 30, 1 << 30))


def cost(probity: str, folder: Path, shape: Shape, more_policy: str, size: int) -> tuple[float, float]:
    """Processor seconds, and megabytes."""
    policy, log = folder / "growth.toml", folder / "growth.jsonl"
    policy.write_text(POLICY + more_policy)
    with log.open("w") as out:
        out.writelines([event("declare"), event("collect", type="d")])
        out.writelines(shape(size))
    # Each thread reserves address space, so their number must not depend on the machine.
    command = [probity, "check", "--threads=2", f"--policy={policy}", str(log)]
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL, preexec_fn=within_1_gb)  # noqa: PLW1509
    _, status, usage = os.wait4(process.pid, 0)
    if os.waitstatus_to_exitcode(status) not in (0, 1, 3):
        sys.exit(f"{shape.__name__} failed at size {size}")
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024


def main() -> None:
    options = parse_options(__doc__, unit="size", size=20_000)
    for shape, more_policy in SHAPES:
        tenth, _ = cost(options.probity, options.folder, shape, more_policy, options.size // 10)
        whole, megabytes = cost(options.probity, options.folder, shape, more_policy, options.size)
        print(f"{shape.__name__:38}{tenth:6.2f} s{whole:7.2f} s{megabytes:6.0f} MB   ratio {whole / tenth:.1f}")


if __name__ == "__main__":
    main()
