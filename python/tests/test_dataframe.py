"""From a DataFrame of events to a DataFrame of findings."""

import json
from datetime import datetime
from pathlib import Path

import generated
import pytest
from conftest import REPOSITORY, documented_blocks, probity
from pyspark.sql import functions as sql

from probity_audit import AuditError
from probity_audit.spark import check

TIMES = ("time", "deadline")


def plain(value):
    """With no nulls or empty lists, which the report leaves out and a DataFrame cannot."""
    if isinstance(value, list):
        return [plain(item) for item in value]
    if not isinstance(value, dict):
        return value
    present = {key: plain(item) for key, item in value.items() if item not in (None, [])}
    return present | {key: datetime.fromisoformat(present[key]) for key in TIMES if isinstance(present.get(key), str)}


def assert_same(findings, *arguments):
    expected = json.loads(probity("check", "--policy=policy.toml", "--format=json", *arguments).out)["findings"]
    assert len(expected) > 100
    assert {it["id"]: plain(it) for it in findings.toArrow().to_pylist()} == {it["id"]: plain(it) for it in expected}
    assert findings.count() == len(expected)


def frame(spark, log):
    columns = sorted({key for event in log for key in event})
    schema = ", ".join(f"`{name}` {'long' if name == 'line' else 'string'}" for name in columns)
    events = spark.createDataFrame([[event.get(name) for name in columns] for event in log], schema)
    return events.withColumn("time", sql.col("time").cast("timestamp"))


@pytest.fixture
def log():
    return [event for event in generated.events(seed=3) if event["event"] != "break_glass"]


def test_findings_cite_the_columns_file_and_line(spark, folder, log):
    parts = {"a.jsonl": log[:1000], "b.jsonl": log[1000:]}
    for name, events in parts.items():
        (folder / name).write_text(generated.lines(events))
    rows = [{**it, "file": name, "line": line} for name, events in parts.items() for line, it in enumerate(events, 1)]
    events = frame(spark, rows).repartition(3)
    findings = check(events, "policy.toml", as_of="2026-03-15", design="design.arch", sample=4, seed=7, partitions=3)
    assert_same(findings, "--as-of=2026-03-15", "--design=design.arch", "--sample=4", "--seed=7", *parts)


def test_findings_otherwise_cite_a_row_by_its_position(spark, folder, log):
    (folder / "events").write_text(generated.lines(log))
    assert_same(check(frame(spark, log), Path("policy.toml")), "events")


def test_the_documented_example_on_a_parquet_table(spark, folder, log, capfd):
    frame(spark, log).write.parquet(str(folder / "table"))
    [example] = documented_blocks("python")
    names = {"events": spark.read.parquet(str(folder / "table"))}
    exec(example, names)  # noqa: S102
    assert "|verdict|" in capfd.readouterr().out.replace(" ", "")
    report = json.loads(probity("check", "--as-of=2026-03-01", "--format=json", "table").out)
    # Spark reads a table's files in an order of its own, which can only matter to events at the same instant.
    unknown = {finding["id"] for finding in report["findings"] if finding["rule"] == "no-policy"}
    assert unknown and {row.id for row in names["findings"].where("rule = 'no-policy'").collect()} == unknown


def test_no_verdict_is_an_error(spark, folder):
    collect = {"time": "2026-01-01T00:00:00Z", "event": "collect", "type": "health", "ref": "r"}
    with pytest.raises(AuditError, match='events:2: the ref "r" is shared'):
        check(frame(spark, [{**collect, "subject": "a"}, {**collect, "subject": "b"}]), "policy.toml")
    with pytest.raises(AuditError, match="no events"):
        check(spark.createDataFrame([], "time string, event string"), "policy.toml")
    with pytest.raises(AuditError, match="absent.toml"):
        check(frame(spark, [collect]), "absent.toml")


def test_promises_whose_keys_are_not_subjects(spark, folder):
    clinic = REPOSITORY / "examples/clinic"
    log = [json.loads(line) for line in (clinic / "log.jsonl").read_text().splitlines()]
    findings = check(frame(spark, log), clinic / "policy.toml", partitions=3).collect()
    assert {row.rule: row.key for row in findings} == {
        "promise.in-care": {"subject": "p1", "by": "ann"},
        "promise.no-browsing": {"by": "bob"},
        "promise.report-breach": {"incident": "2026-004"},
    }
