"""Audits a DataFrame of events. For files, the command `probity-spark check` also writes the report."""

import contextlib
import json
import os
import warnings
from collections.abc import Sequence
from datetime import datetime

from pyspark import StorageLevel
from pyspark.sql import Column, DataFrame
from pyspark.sql import functions as sql

from probity_audit import _pipeline, _tasks
from probity_audit._engine import AuditError, Frame, Step, Tag

__all__ = ["check"]

_Path = str | os.PathLike[str]

_FINDING = (
    "id string, rule string, verdict string, file string, line bigint, time string, subject string, type string, "
    "deadline string, message string, advice string, policy struct<file: string, line: bigint, key: string>, "
    "evidence array<struct<file: string, line: bigint, note: string>>, obligations array<string>, reason string, "
    "doc string, decision struct<decision: string, by: string, time: string, note: string, was: string, "
    "until: string, lapsed: string, outlasts_finding: boolean>, key map<string, string>"
)
# Spark would cut times to milliseconds.
_WHOLE_TIMES = {
    "timestampFormat": "yyyy-MM-dd'T'HH:mm:ss.SSSSSSXXX",
    "timestampNTZFormat": "yyyy-MM-dd'T'HH:mm:ss.SSSSSS",
    "timeZone": "UTC",
    "ignoreNullFields": "true",
}


def check(
    events: DataFrame,
    policy: _Path,
    *,
    as_of: str | datetime | None = None,
    partial: bool = False,
    preexisting: bool = False,
    mapping: _Path | None = None,
    skip_invalid: bool = False,
    date_order: str | None = None,
    design: _Path | Sequence[_Path] = (),
    decisions: _Path | None = None,
    sample: int | None = None,
    seed: int | None = None,
    partitions: int | None = None,
    strict: bool = False,
    assume: str | Sequence[str] = (),
) -> DataFrame:
    """Runs the audit now, and returns its findings, persisted, with the fields of the JSON report.

    The options are the flags of `probity check`, and their files are read on the driver. Findings cite the columns
    `file` and `line` if `events` has both, and otherwise a row's position in "events". That also orders events with
    the same time. Each assumption is a warning. Raises `AuditError` if the events get no verdict.
    """
    options = {
        "policy": policy,
        "as-of": as_of.isoformat() if isinstance(as_of, datetime) else as_of,
        "map": mapping,
        "date-order": date_order,
        "decisions": decisions,
        "sample": sample,
        "seed": seed,
        "partitions": partitions,
    }
    designs = [design] if isinstance(design, str | os.PathLike) else design
    accepted = [assume] if isinstance(assume, str) else assume
    pairs = [*options.items(), *(("design", path) for path in designs), *(("assume", name) for name in accepted)]
    flags = [f"--{name}={value}" for name, value in pairs if value is not None]
    flags += ["--partial"] * partial + ["--preexisting"] * preexisting
    flags += ["--skip-invalid"] * skip_invalid + ["--strict"] * strict

    places = [sql.col("file").cast("string"), sql.col("line").cast("bigint")] * ({"file", "line"} <= {*events.columns})
    names = _file_names(events.select(places)) if places else []
    job = _plan(flags, names or ["events"], events.sparkSession.sparkContext.defaultParallelism)

    def read(batches: _tasks.Batches) -> _tasks.Batches:
        return _tasks.to_frames(_tasks.run("read", [job], _tasks.from_rows(names, batches)))

    line = sql.concat(sql.to_json(sql.struct("*"), _WHOLE_TIMES), sql.lit("\n")).cast("binary")
    with contextlib.ExitStack() as caches:
        lines = events.select(line.alias("json"), *places)
        blocks = caches.enter_context(_pipeline.kept(lines.mapInArrow(read, _tasks.FRAMES)))
        judged = _pipeline.judge(job, blocks, _warn)
        caches.enter_context(_pipeline.kept(judged.frames))
        gathered = caches.enter_context(_pipeline.kept(_pipeline.gather(judged)))
        is_finding = sql.col("tag") == int(Tag.RECORD)
        with contextlib.closing(Step("confirm")) as step:
            step.send_all([*judged.preamble, *_pipeline.collected(gathered.where(~is_finding))])
            step.wait()
            _warn(step.remarks)
        findings = _parsed(judged.frames.union(gathered).where(is_finding), sql.col("payload"))
        findings.persist(StorageLevel.DISK_ONLY).count()
        return findings


def _file_names(places: DataFrame) -> list[str]:
    file, line = (sql.col(name) for name in places.columns)
    rows = places.groupBy(file).agg(sql.min(sql.coalesce(line, sql.lit(0)))).collect()
    if any(name is None or first < 1 for name, first in rows):
        raise AuditError("every row needs a `file`, and a `line` from 1 up; or drop one of these columns")
    return sorted((name for name, _ in rows), key=lambda name: name.split("/"))


def _plan(flags: Sequence[str], names: Sequence[str], cores: int) -> Frame:
    with contextlib.closing(Step("plan", ["check", *flags, "events"])) as step:
        step.send([(Tag.SESSION, json.dumps({"cores": cores, "whole_bytes": 0, "frame": names}).encode())])
        return Tag.JOB.value, dict(step.receive())[Tag.JOB]


def _parsed(records: DataFrame, record: Column) -> DataFrame:
    findings = records.select(sql.from_json(record.cast("string"), _FINDING, {"mode": "FAILFAST"}).alias("finding"))
    return findings.select("finding.*").withColumns({it: sql.col(it).cast("timestamp") for it in ("time", "deadline")})


def _warn(remarks: str) -> None:
    for remark in remarks.splitlines():
        warnings.warn(remark.removeprefix("warning: "), stacklevel=3)
