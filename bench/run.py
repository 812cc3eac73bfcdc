"""Times probity against DuckDB on generated logs, checks that they agree, and prints the ratios.

Needs `pip install duckdb`. Each time is the median of several runs of the whole process.
"""

import filecmp
import json
import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import workloads
from harness import HERE, busiest_thread, measure, parse_options

FORMS = ["csv", "nested", "parquet"]


def violations(report: Path) -> dict[str, int]:
    findings = json.loads(report.read_text())["findings"]
    return dict(Counter(finding["rule"] for finding in findings if finding["verdict"] == "violation"))


def main() -> None:
    options = parse_options(__doc__)
    folder: Path = options.folder

    def check(log: Path, *flags: str, policy: str = "policy.toml") -> list[str]:
        return [options.probity, "check", "--format=json", f"--policy={HERE / policy}", *flags, str(log)]

    with ProcessPoolExecutor() as pool:
        # A child's peak memory counts its parent's, so this process must stay small.
        sizes = [options.events, options.events // 10]
        plain, tenth = pool.map(workloads.plain, [folder] * 2, sizes)
        rewrites = [workloads.varied, workloads.ref_only, workloads.late, workloads.shuffled, workloads.faulty]
        forms = {rewrite.__name__: pool.submit(workloads.rewritten, plain, rewrite) for rewrite in rewrites}
        forms["split"] = pool.submit(workloads.split, plain)
        forms["gzip"] = pool.submit(workloads.gzipped, plain)
        alone = list(pool.map(workloads.rewritten, [plain, tenth], [workloads.one_subject] * 2))
        duties = list(pool.map(workloads.duties, [folder] * 2, [size // 5 for size in sizes]))
    growing = {"plain": [plain, tenth], "one_subject": alone, "duties": duties}
    commands = {}
    for form, log in {"plain": plain, **{form: workloads.reshaped(plain, form) for form in FORMS}}.items():
        commands[f"duckdb_{form}"] = [sys.executable, str(HERE / "baseline.py"), form, str(log)]
        commands[form] = check(log, f"--map={HERE / 'app.map.toml' if form == 'nested' else 'native'}")
    for name, logs in growing.items():
        for suffix, log in zip(["", "_tenth"], logs):
            commands[name + suffix] = check(log, policy="duties.toml" if name == "duties" else "policy.toml")
    commands["one_thread"] = check(plain, "--threads=1")
    commands["eight_threads"] = check(plain, "--threads=8")
    commands["lookups"] = check(workloads.reshaped(plain, "csv"), f"--map={HERE / 'lookups.map.toml'}")
    for name, is_early in (("shared_early", True), ("shared_late", False)):
        commands[name] = check(plain, str(workloads.sharing(plain, is_early)))
    commands |= {name: check(log.result(), "--memory=256MB") for name, log in forms.items()}
    costs = measure(commands, options.runs, folder)

    expected = json.loads((folder / "duckdb_plain.out").read_text())
    for form in FORMS:
        if (found := json.loads((folder / f"duckdb_{form}.out").read_text())) != expected:
            sys.exit(f"DuckDB found {found} in {form}, but {expected} in the plain log")
    for name in ("one_thread", "eight_threads"):
        if not filecmp.cmp(folder / "plain.out", folder / f"{name}.out", shallow=False):
            sys.exit(f"the report with {name} differs")
    others = ["varied", "ref_only", "late", "shuffled", "split", "gzip", "lookups", "shared_early", "shared_late"]
    for name in ("plain", *FORMS, *others):
        if (found := violations(folder / f"{name}.out")) != expected:
            sys.exit(f"probity found {found} in {name}, but DuckDB found {expected}")

    for name, cost in costs.items():
        print(
            f"{name:20}{cost.seconds:7.2f} s{cost.megabytes:7.0f} MB{cost.seconds / costs['plain'].seconds:7.2f} x plain"
        )
    print(f"\nboth tools find {expected}")
    for form in ["plain", *FORMS]:
        ours, theirs = costs[form], costs[f"duckdb_{form}"]
        speed, memory = theirs.seconds / ours.seconds, ours.megabytes / theirs.megabytes
        print(f"probity / DuckDB, {form}: speed {speed:.2f}, memory {memory:.2f}")
    work = costs["eight_threads"].processor_seconds / costs["one_thread"].processor_seconds
    share = busiest_thread(commands["eight_threads"])
    print(f"with eight threads: the busiest does {share:.0%} of the work, which is {work:.2f} times that of one")
    for name in growing:
        print(f"time for ten times the events, {name}: {costs[name].seconds / costs[f'{name}_tenth'].seconds:.1f}")


if __name__ == "__main__":
    main()
