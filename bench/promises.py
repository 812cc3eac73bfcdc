"""Times five promises on the plain log, against the same audit without them.

It checks that they leave the other findings alone, and that threads do not change theirs.
"""

import filecmp
import json
import sys
from pathlib import Path

import workloads
from harness import HERE, measure, parse_options


def ids(report: Path) -> tuple[list[str], list[str]]:
    """Those of the findings under built-in rules, and those under promises."""
    findings = json.loads(report.read_text())["findings"]
    return [it["id"] for it in findings if "key" not in it], [it["id"] for it in findings if "key" in it]


def main() -> None:
    options = parse_options(__doc__)
    folder: Path = options.folder
    five = folder / "five-promises.toml"
    five.write_text((HERE / "policy.toml").read_text() + (HERE / "promises.toml").read_text())

    def check(log: Path, policy: Path, *flags: str) -> list[str]:
        return [options.probity, "check", "--format=json", f"--policy={policy}", *flags, str(log)]

    plain, tenth = (workloads.plain(folder, events) for events in (options.events, options.events // 10))
    alone, alone_tenth = (workloads.rewritten(log, workloads.one_key) for log in (plain, tenth))
    commands = {
        "none": check(plain, HERE / "policy.toml"),
        "five": check(plain, five),
        "five_tenth": check(tenth, five),
        "none_one_thread": check(plain, HERE / "policy.toml", "--threads=1"),
        "five_one_thread": check(plain, five, "--threads=1"),
        "one_key": check(alone, five),
        "one_key_tenth": check(alone_tenth, five),
    }
    costs = measure(commands, options.runs, folder)

    (without, _), (built_in, promised) = ids(folder / "none.out"), ids(folder / "five.out")
    if built_in != without or not promised:
        sys.exit(f"the promises gave {len(promised)} findings, and {len(without)} others became {len(built_in)}")
    if not filecmp.cmp(folder / "five.out", folder / "five_one_thread.out", shallow=False):
        sys.exit("the report on one thread differs")

    for name, cost in costs.items():
        print(f"{name:20}{cost.seconds:7.2f} s{cost.megabytes:7.0f} MB")
    print(f"\nthe promises give {len(promised)} findings")
    for suffix in ("", "_one_thread"):
        print(f"five / none{suffix}: {costs['five' + suffix].seconds / costs['none' + suffix].seconds:.2f}")
    for name in ("five", "one_key"):
        print(f"time for ten times the events, {name}: {costs[name].seconds / costs[f'{name}_tenth'].seconds:.1f}")


if __name__ == "__main__":
    main()
