"""Audits an invented shop, and requires just the faults that were planted in it.

company.py PROBITY GENERATOR
"""

import json
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

WAYS = {"its project": [], "its events": ["--preexisting", "events.jsonl"]}


def keys(findings: list[dict[str, Any]]) -> list[tuple[str, str, str]]:
    return sorted((it["subject"] or "", it["rule"], it["verdict"]) for it in findings if it["verdict"] != "pending")


def main(probity: str, generator: str) -> None:
    for people, seed in [(300, 1), (300, 2), (5000, 3)]:
        with tempfile.TemporaryDirectory() as folder:
            subprocess.run([sys.executable, generator, folder, str(people), str(seed)], check=True)
            expected = keys(json.loads(Path(folder, "expected.json").read_text()))
            for way, arguments in WAYS.items():
                command = [str(Path(probity).resolve()), "check", "--format=json", *arguments]
                run = subprocess.run(command, cwd=folder, stdout=subprocess.PIPE, check=False)
                found = keys(json.loads(run.stdout)["findings"])
                if found != expected:
                    sys.exit(f"{people} people, seed {seed}, {way}: these differ: {sorted({*found} ^ {*expected})}")
        print(f"{people} people, seed {seed}: the {len(expected)} planted faults, and no others")


if __name__ == "__main__":
    main(*sys.argv[1:])
