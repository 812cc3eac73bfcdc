"""Feeds two logs to `watch --once` in pieces that are deleted once read, and requires the findings of one `check`.

pieces.py PROBITY SHARED, where SHARED has the grants log and the generator of the invented company.
"""

import json
import subprocess
import sys
import tempfile
from datetime import datetime
from pathlib import Path

PIECES = 50


def run(*command: str | Path) -> tuple[int, str]:
    done = subprocess.run(command, capture_output=True, encoding="utf-8", check=False)
    if done.returncode == 2:
        sys.exit(done.stderr)
    return done.returncode, done.stdout


def feed(probity: str, log: Path, *flags: str | Path) -> None:
    lines = log.read_text().splitlines(keepends=True)
    lines.sort(key=lambda line: datetime.fromisoformat(json.loads(line)["time"]))
    told: dict[str, tuple[str, str | None]] = {}
    with tempfile.TemporaryDirectory() as folder:
        state, piece = Path(folder, "state"), Path(folder, "piece.jsonl")
        for number in range(PIECES):
            piece.write_text("".join(lines[len(lines) * number // PIECES : len(lines) * (number + 1) // PIECES]))
            status, notices = run(probity, "watch", "--once", "--format=json", "--state", state, *flags, piece)
            piece.unlink()
            for notice in map(json.loads, notices.splitlines()):
                finding = notice["finding"]
                if notice["change"] == "closed":
                    del told[finding["id"]]
                elif notice["change"] != "due":
                    told[finding["id"]] = (finding["verdict"], finding.get("deadline"))
        saved = json.loads(run(probity, "check", "--format=json", "--state", state)[1])["findings"]
    expected_status, report = run(probity, "check", "--format=json", *flags, log)
    findings = json.loads(report)["findings"]
    expected = {it["id"]: (it["verdict"], it.get("deadline")) for it in findings}
    if (status, told) != (expected_status, expected):
        sys.exit(f"{log.name}: status {status}, and these differ: {sorted({*told.items()} ^ {*expected.items()})}")
    if {it["id"]: it["message"] for it in saved} != {it["id"]: it["message"] for it in findings}:
        sys.exit(f"{log.name}: the state words its findings otherwise")
    print(f"{log.name}: {PIECES} pieces end with the {len(expected)} findings of one check")


def main(probity: str, shared: str) -> None:
    grants = Path(shared, "data/grants")
    feed(probity, grants / "grants.jsonl", "--policy", grants / "policy.toml")
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run([sys.executable, Path(shared, "company/generate"), folder, "300", "1"], check=True)
        feed(probity, Path(folder, "events.jsonl"), "--preexisting", "--policy", Path(folder, "policy.toml"))


if __name__ == "__main__":
    main(*sys.argv[1:])
