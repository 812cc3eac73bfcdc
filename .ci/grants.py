"""Audits the Danish grant workflow in each of its forms, and compares the findings with known counts.

Usage: grants.py PROBITY FOLDER, where FOLDER holds the data set. It is not ours, so it is not in this repository.
"""

import argparse
import csv
import io
import json
import subprocess
import sys
import tempfile
import zipfile
from collections import Counter
from dataclasses import dataclass
from datetime import datetime, timedelta
from pathlib import Path
from xml.sax.saxutils import escape

MONPOLY_MAP = Path(__file__).resolve().parent.parent / "examples/monpoly/gdpr.map.toml"
PUBLISHED = {
    "events": 5630,
    "use-consent violation": 8,
    "transparency violation": 699,
    "erasure-deadline violation": 7,
    "erasure-deadline pending": 1,
    "untracked-data violation": 235,
    "delete-order violation": 630,
}
# The export has 35 uses that the published reading drops.
EXPORT = PUBLISHED | {"events": 5665, "untracked-data violation": 270}

SHEET_NAMESPACE = 'xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"'
PACKAGE = "http://schemas.openxmlformats.org/package/2006"
OFFICE = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"


@dataclass
class Audit:
    counts: dict[str, int]
    findings: list[tuple[str, ...]]


def audit(probity: Path, policy: Path, log: Path, mapping: Path | str) -> Audit:
    command = [str(part) for part in (probity, "check", "--format", "json", "--policy", policy, "--map", mapping, log)]
    run = subprocess.run(command, capture_output=True, encoding="utf-8", check=False)
    if run.returncode != 1:
        sys.exit(f"{log.name}: expected status 1, not {run.returncode}\n{run.stderr}")
    report = json.loads(run.stdout)
    counts = Counter(f"{finding['rule']} {finding['verdict']}" for finding in report["findings"])
    fields = ("id", "rule", "verdict", "time", "subject", "type", "message")
    findings = sorted(tuple(str(finding[field]) for field in fields) for finding in report["findings"])
    return Audit({"events": report["events"], **counts}, findings)


def cell(text: str, is_date: bool) -> str:
    if is_date:
        days = (datetime.fromisoformat(text) - datetime.fromisoformat("1899-12-30")) / timedelta(days=1)
        return f'<c s="1"><v>{days}</v></c>'
    return f'<c t="inlineStr"><is><t>{escape(text)}</t></is></c>'


def relationship(kind: str, target: str) -> str:
    link = f'<Relationship Id="r" Type="{OFFICE}/{kind}" Target="{target}"/>'
    return f'<Relationships xmlns="{PACKAGE}/relationships">{link}</Relationships>'


def workbook(export: str) -> bytes:
    """The export as xlsx, with its dates as a spreadsheet holds them."""
    header, *records = csv.reader(io.StringIO(export, newline=""), delimiter=";")
    rows = ["".join(cell(name, False) for name in header)]
    rows += ["".join(cell(text, name == "Date") for name, text in zip(header, record)) for record in records]
    data = "".join(f"<row>{row}</row>" for row in rows)
    sheets = f'<sheets><sheet name="Log" sheetId="1" xmlns:r="{OFFICE}" r:id="r"/></sheets>'
    formats = '<cellXfs><xf numFmtId="0"/><xf numFmtId="22"/></cellXfs>'
    parts = {
        "[Content_Types].xml": f'<Types xmlns="{PACKAGE}/content-types"/>',
        "_rels/.rels": relationship("officeDocument", "xl/workbook.xml"),
        "xl/workbook.xml": f"<workbook {SHEET_NAMESPACE}>{sheets}</workbook>",
        "xl/_rels/workbook.xml.rels": relationship("worksheet", "worksheets/sheet1.xml"),
        "xl/styles.xml": f"<styleSheet {SHEET_NAMESPACE}>{formats}</styleSheet>",
        "xl/worksheets/sheet1.xml": f"<worksheet {SHEET_NAMESPACE}><sheetData>{data}</sheetData></worksheet>",
    }
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return packed.getvalue()


def expect(name: str, found: Audit, counts: dict[str, int], reference: Audit) -> None:
    if found.counts != counts:
        sys.exit(f"{name}: expected {counts}, not {found.counts}")
    if found.findings != reference.findings:
        sys.exit(f"{name}: the findings differ, as in {min(set(found.findings) ^ set(reference.findings))}")
    print(f"{name}: {found.counts['events']} events and {len(found.findings)} findings, as expected")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("probity", type=Path)
    parser.add_argument("folder", type=Path)
    arguments = parser.parse_args()
    probity, folder = arguments.probity.resolve(), arguments.folder
    policy, mapping = folder / "policy.toml", folder / "workflow.map.toml"

    native = audit(probity, policy, folder / "grants.jsonl", "native")
    expect("grants.jsonl", native, PUBLISHED, native)
    expect("grants.monpoly.log", audit(probity, policy, folder / "grants.monpoly.log", MONPOLY_MAP), PUBLISHED, native)

    original = audit(probity, policy, folder / "workflow.csv", mapping)
    expect("workflow.csv", original, EXPORT, original)
    export = (folder / "workflow.csv").read_bytes().decode("utf-8-sig")
    forms = {
        "utf-16.csv": export.encode("utf-16"),
        "windows-1252.csv": export.encode("cp1252"),
        "workflow.xlsx": workbook(export),
    }
    with tempfile.TemporaryDirectory() as scratch:
        for name, content in forms.items():
            log = Path(scratch, name)
            log.write_bytes(content)
            expect(name, audit(probity, policy, log, mapping), EXPORT, original)


if __name__ == "__main__":
    main()
