"""Times backups, nightly scores and --preexisting, each against a run that lacks them, and checks their results."""

import json
import subprocess
import sys
from collections.abc import Callable, Iterator
from datetime import UTC, datetime, timedelta
from pathlib import Path

import workloads
from harness import HERE, measure, parse_options

START = datetime(2025, 1, 1, tzinfo=UTC)
NIGHTS, KEPT = 365, 35
POLICY = """version = 1
[policy.customer]
types = ["customer"]
store = { places = ["db", "backup"] }
requests = { within = "30d" }
delete = { retention = "5y", keep = { places = ["backup"], for = "40d" } }
[policy.scores]
types = ["score"]
"""

Log = Callable[[int], Iterator[str]]


def event(night: int, kind: str, fields: str) -> str:
    return f'{{"time":"{START + timedelta(days=night):%Y-%m-%dT%H:%M:%SZ}","event":"{kind}",{fields}}}\n'


def row(person: int) -> str:
    return f'"subject":"u{person}","type":"customer","ref":"c/{person}","place":"db"'


def no_backups(people: int) -> Iterator[str]:
    """Over the year, a fifth of the rows are written again, and one person in fifty is erased."""
    yield from (event(0, "collect", row(person)) for person in range(people))
    for night in range(1, NIGHTS + 1):
        yield from (event(night, "collect", row(person)) for person in range(5 * night + 1, people, 5 * NIGHTS))
        for person in range(50 * night, people, 50 * NIGHTS):
            yield from (event(night, kind, f'"subject":"u{person}"') for kind in ("delete_request", "delete"))


def backups(people: int) -> Iterator[str]:
    """The same with a backup each night. The last to be due is never dropped."""
    yield from no_backups(people)
    for night in range(1, NIGHTS + 1):
        yield event(night, "copy", f'"subject":"*","from_place":"db","place":"backup.n{night}"')
        if night > KEPT and night - KEPT != NIGHTS - 2 * KEPT:
            yield event(night, "delete", f'"subject":"*","place":"backup.n{night - KEPT}"')


def scores(nights: int) -> Log:
    def log(people: int) -> Iterator[str]:
        yield from (event(0, "collect", row(person)) for person in range(people))
        for night in range(nights):
            for person in range(people):
                sources = f'["c/{person}","s/{person}"]' if night else f'"c/{person}"'
                yield event(
                    night, "derive", f'"subject":"u{person}","type":"score","ref":"s/{person}","from":{sources}'
                )

    return log


def written(folder: Path, name: str, log: Log, people: int) -> Path:
    def write(path: Path) -> None:
        unsorted = path.with_suffix(".unsorted")
        with unsorted.open("w") as out:
            out.writelines(log(people))
        # In a process of its own, because a child's peak memory counts its parent's.
        subprocess.run(["sort", "--stable", "--key=1,1", "--field-separator=,", "-o", path, unsorted], check=True)
        unsorted.unlink()

    return workloads.written(folder / f"{name}-{people}.jsonl", write)


def main() -> None:
    options = parse_options(__doc__, runs=3)
    folder: Path = options.folder
    people, scored = options.events // 5, options.events // 500
    policy = folder / "lifecycle.toml"
    policy.write_text(POLICY)
    logs: dict[str, tuple[Log, int]] = {
        "no_backups": (no_backups, people),
        "backups": (backups, people),
        "scores_for_a_month": (scores(30), scored),
        "scores_for_a_year": (scores(NIGHTS), scored),
    }
    check = [options.probity, "check", "--format=json"]
    commands = {name: [*check, f"--policy={policy}", str(written(folder, name, *log))] for name, log in logs.items()}
    commands["plain"] = [*check, f"--policy={HERE / 'policy.toml'}", str(workloads.plain(folder, options.events))]
    commands["preexisting"] = [*commands["plain"], "--preexisting"]
    costs = measure(commands, options.runs, folder)

    reports = {name: json.loads((folder / f"{name}.out").read_text()) for name in commands}
    broken = {
        name: [it["rule"] for it in report["findings"] if it["verdict"] == "violation"]
        for name, report in reports.items()
    }
    # Those whose erasure the forgotten backup has outlived by over 40 days.
    overdue = sum(len(range(50 * night, people, 50 * NIGHTS)) for night in range(NIGHTS - 2 * KEPT + 1, NIGHTS - 40))
    expected: dict[str, list[str]] = {name: [] for name in logs}
    expected |= {"backups": ["keep-deadline"] * overdue, "preexisting": broken["plain"]}
    for name, rules in expected.items():
        if broken[name] != rules:
            sys.exit(f"{name} has {len(broken[name])} violations, and should have {len(rules)}")

    for name, peer in [
        ("backups", "no_backups"),
        ("scores_for_a_year", "scores_for_a_month"),
        ("preexisting", "plain"),
    ]:
        cost, other = costs[name], costs[peer]
        print(f"{peer:20}{other.seconds:7.2f} s{other.megabytes:7.0f} MB")
        ratios = f"{cost.seconds / other.seconds:.2f} x the time, {cost.megabytes / other.megabytes:.2f} x the memory"
        print(f"{name:20}{cost.seconds:7.2f} s{cost.megabytes:7.0f} MB   {ratios}")


if __name__ == "__main__":
    main()
