"""Times a project of many people against the same events in probity's own form, and a table of a million names."""

import json
import re
import shutil
import subprocess
import sys
from collections import Counter
from pathlib import Path

from harness import HERE, measure, parse_options

EXAMPLE = HERE.parent / "examples/company"
MEMBERS = 24
# A member's number, alone or in an address, and the id of a record about them.
NUMBER = re.compile(r"(?<![\d:-])(1[0-2]\d|50[01]\d)(?![\d:-])|(?<=\"e)(\d+)")


def multiply(folder: Path, copies: int) -> None:
    """Writes the example company with each member `copies` times, under new numbers."""
    shutil.copytree(EXAMPLE, folder, dirs_exist_ok=True)
    for export in [*(folder / "exports").glob("*.csv"), *(folder / "exports/mail").iterdir()]:
        lines = export.read_text().splitlines(keepends=True)
        with export.open("w") as out:
            if export.suffix == ".csv":
                out.write(lines.pop(0))
            for line in lines:
                pattern = NUMBER.sub(r"\g<0>\0", line)
                out.writelines(pattern.replace("\0", f"{copy:06}") for copy in range(copies))


def add_names(folder: Path, names: int) -> Path:
    """Writes the example company with a further table of identities, and returns its project."""
    shutil.copytree(EXAMPLE, folder, dirs_exist_ok=True)
    with (folder / "names.csv").open("w") as out:
        out.write("id,email\n")
        out.writelines(f"c{person},customer.{person}@example.org\n" for person in range(names // 2))
    with (folder / "probity.toml").open("a") as out:
        out.write('[[identities]]\nlogs = ["names.csv"]\nnames = ["{id}", "{email}"]\n')
    return folder / "probity.toml"


def rules(report: str | bytes) -> Counter[str]:
    return Counter(finding["rule"] for finding in json.loads(report)["findings"])


def main() -> None:
    options = parse_options(__doc__, runs=3, unit="people", size=100_000)
    folder, copies = options.folder / "project", options.people // MEMBERS
    multiply(folder, copies)
    with (folder / "events.jsonl").open("w") as out:
        subprocess.run([options.probity, "convert", f"--project={folder / 'probity.toml'}"], stdout=out, check=True)
    check = [options.probity, "check", "--format=json"]
    commands = {
        "project": [*check, f"--project={folder / 'probity.toml'}"],
        "its-events": [*check, "--preexisting", f"--policy={folder / 'policy.toml'}", str(folder / "events.jsonl")],
        "example": [*check, f"--project={EXAMPLE / 'probity.toml'}"],
        "names": [*check, f"--project={add_names(options.folder / 'names', 10 * options.people)}"],
    }
    costs = measure(commands, options.runs, options.folder)
    found = {name: rules((options.folder / f"{name}.out").read_text()) for name in commands}
    multiplied = Counter({rule: count * copies for rule, count in found["example"].items()})
    if not found["project"] == found["its-events"] == multiplied or found["names"] != found["example"]:
        sys.exit(f"the findings differ: {found}")
    for name, cost in costs.items():
        ratio = cost.seconds / costs["its-events"].seconds
        print(f"{name:12} {cost.seconds:6.2f} s {ratio:5.1f} times its events' {cost.megabytes:6.0f} MB")


if __name__ == "__main__":
    main()
