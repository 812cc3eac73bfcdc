"""Audits the events of an invented shop with --preexisting, and requires just the faults that were planted in them.

company.py PROBITY GENERATOR
"""

import json
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any


def keys(findings: list[dict[str, Any]]) -> list[tuple[str, str, str]]:
    return sorted((it["subject"], it["rule"], it["verdict"]) for it in findings if it["verdict"] != "pending")


def main(probity: str, generator: str) -> None:
    for people, seed in [(300, 1), (300, 2), (5000, 3)]:
        with tempfile.TemporaryDirectory() as name:
            folder = Path(name)
            subprocess.run([sys.executable, generator, folder, str(people), str(seed)], check=True)
            command = [probity, "check", "--preexisting", "--format=json", f"--policy={folder / 'policy.toml'}"]
            run = subprocess.run([*command, str(folder / "events.jsonl")], capture_output=True, check=False)
            found = keys(json.loads(run.stdout)["findings"])
            expected = keys(json.loads((folder / "expected.json").read_text()))
        if found != expected:
            sys.exit(f"with {people} people and seed {seed}, these differ: {sorted(set(found) ^ set(expected))}")
        print(f"{people} people, seed {seed}: the {len(expected)} planted faults, and no others")


if __name__ == "__main__":
    main(*sys.argv[1:])
