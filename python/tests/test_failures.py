"""What goes wrong either changes nothing, or leaves the audit with no verdict."""

import gzip
import json

import pytest
from conftest import probity

from probity_audit import _command, _lake

POLICY = "--policy=policy.toml"


def append(log, **event):
    with log.open("a") as out:
        out.write(json.dumps({"time": "2026-02-01T00:00:00Z", **event}) + "\n")
    return f"{log}:{len(log.read_text().splitlines())}"


def assert_refused(run, *words):
    assert (run.status, run.out) == (2, "")
    assert all(word in run.err for word in words), run.err


def test_an_event_with_no_subject(on_spark, folder):
    line = append(folder / "log.jsonl", event="use", ref="s1/0")
    assert_refused(on_spark(POLICY, folder / "log.jsonl"), line, "has no `subject`")


def test_a_ref_shared_between_subjects(on_spark, folder):
    line = append(folder / "log.jsonl", event="collect", subject="newcomer", type="health", ref="s1/0")
    assert_refused(on_spark(POLICY, folder / "log.jsonl"), line, '"s1/0" is shared with another subject')


def test_a_bad_line_in_a_later_part_of_a_file(agreed, folder):
    line = append(folder / "log.jsonl", event="dance", subject="s1")
    assert_refused(agreed(POLICY, folder / "log.jsonl"), line)


def test_files_that_spark_would_pass_over(on_spark, folder):
    (folder / "_late.jsonl").write_bytes((folder / "log.jsonl").read_bytes())
    assert_refused(on_spark(POLICY, folder / "log.jsonl", folder / "_late.jsonl"), "_late.jsonl: was not read")
    assert_refused(on_spark(POLICY, folder / "absent.jsonl"), "absent.jsonl: cannot be read")
    assert_refused(on_spark(POLICY, "-"), "standard input")


def test_a_file_that_spark_splits_against_orders(on_spark, folder, monkeypatch):
    monkeypatch.setattr(_lake, "LARGER_THAN_ANY_FILE", 100_000)
    (folder / "marked.jsonl").write_text((folder / "log.jsonl").read_text(), encoding="utf-8-sig")
    assert_refused(on_spark(POLICY, folder / "marked.jsonl"), "marked.jsonl: cannot be read in parts")


def test_a_gzip_file_that_was_cut_short(on_spark, folder):
    (folder / "cut.jsonl.gz").write_bytes(gzip.compress((folder / "log.jsonl").read_bytes(), compresslevel=0)[:-5000])
    with pytest.raises(Exception, match="Unexpected end of input"):
        on_spark(POLICY, folder / "cut.jsonl.gz")


@pytest.mark.parametrize(
    ("step", "fault", "cause"), [("judge", "fail", "failed with status 70"), ("read", "stop", "stopped before its end")]
)
def test_an_engine_that_fails_fails_the_job(on_spark, folder, faults, step, fault, cause):
    (faults / step).write_text(fault)
    try:
        with pytest.raises(Exception, match=cause) as failure:
            on_spark(POLICY, "--output=report.json", folder / "log.jsonl")
    finally:
        (faults / step).unlink()
    assert _command.cause(failure.value) == f"the engine's `{step}` step {cause}"
    assert not (folder / "report.json").exists()


def test_a_killed_executor_changes_nothing(on_spark, folder, faults):
    """It dies as judging starts, and takes its share of the events read and shuffled with it."""
    arguments = [POLICY, "--sample=5", folder / "log.jsonl"]
    (faults / "judge").write_text("kill")
    assert on_spark(*arguments, "--output=spark.json", "--partitions=4").status == 1
    assert not (faults / "judge").exists()
    assert (folder / "spark.json").read_text() == probity("check", *arguments, "--format=json").out
