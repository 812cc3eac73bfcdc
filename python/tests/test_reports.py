"""Spark's report, warnings and exit status are those of one machine."""

import gzip
import json
import random
import re
import shutil

import generated
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from conftest import REPOSITORY, probity

from probity_audit import _pipeline, _row_groups

POLICY, JSON = "--policy=policy.toml", "--format=json"
GRANTS = REPOSITORY.parent / "shared/data/grants"
ABOUT_DESIGNS = {"privacy", "linkage", "hidden-storage", "functional", "unrealisable"}


def table(events):
    flat = [event for event in events if event["event"] != "break_glass"]
    return pa.table({name: [event.get(name) for event in flat] for name in sorted({key for it in flat for key in it})})


def test_every_rule(agreed, folder):
    log = folder / "log.jsonl"
    lines = log.read_text().splitlines(keepends=True)
    slips = [
        {"time": "2026-03-01T00:00:00Z", "event": "withdraw", "subject": "S1"},
        {"time": "2026-03-01T00:00:00Z", "event": "consent", "subject": "s2", "purposes": ["ads"]},
    ]
    more = generated.lines(slips) + generated.lines(generated.LIFE_CYCLE)
    log.write_text("".join([*lines[:2500], "not JSON\n", "\n", *lines[2500:], more, "not JSON"]))
    (folder / "policy.toml").write_text(f'{generated.POLICY}[[left_out]]\nrule = "no ads for children"\n')
    report = agreed(POLICY, JSON, "--design=design.arch", "--sample=5", "--skip-invalid", "--strict", log, partitions=5)
    every_rule = set(re.findall(r"^## (.+)", probity("rules", "--markdown").out, re.MULTILINE))
    # Only a watch gives the first, and promises have a test of their own.
    expected = every_rule - ABOUT_DESIGNS - {"late-event", "promise.NAME"}
    assert {finding["rule"] for finding in json.loads(report.out)["findings"]} == expected
    assert report.status == 1


def test_data_that_is_older_than_the_log(agreed, folder):
    log = folder / "log.jsonl"
    log.write_text(log.read_text() + generated.lines(generated.LIFE_CYCLE))
    report = json.loads(agreed(POLICY, JSON, "--preexisting", log, partitions=3).out)
    assert "unknown-age" in {assumption["name"] for assumption in report["assumptions"]}


def test_a_folder_of_every_kind_of_file(agreed, folder):
    lake, log = folder / "lake", generated.events(seed=2, count=8000)
    (lake / "day=1").mkdir(parents=True)
    (lake / "day=1/a [1] {x} 50% #é?.jsonl").write_text(generated.lines(log[:2000]).replace("\n", "\r\n"))
    (lake / "b.jsonl.gz").write_bytes(gzip.compress(generated.lines(log[2000:4000]).encode(), compresslevel=0))
    (lake / "c 10:00.jsonl").write_text(generated.lines(log[4000:4500]), encoding="utf-16")
    (lake / "not packed.bz2").write_text(generated.lines(log[4500:6000]))
    (lake / "empty.jsonl").touch()
    (lake / ".hidden").write_text("clutter")
    pq.write_table(table(log[6000:]), lake / "d.parquet", row_group_size=500)
    report = agreed(POLICY, JSON, "--as-of=2026-03-01", "--partial", lake)
    assert len({finding["file"] for finding in json.loads(report.out)["findings"]}) == 5


def test_large_files_that_cannot_be_read_in_parts(agreed, folder):
    lake, noise = folder / "lake", random.Random(3)
    log = [{**event, "trace": noise.randbytes(600).hex()} for event in generated.events(seed=3, count=3000)]
    lake.mkdir()
    (lake / "a.jsonl").write_text(generated.lines(log[:500]), encoding="utf-8-sig")
    (lake / "b.jsonl").write_text(generated.lines(log[500:1000]), encoding="utf-16")
    (lake / "c.json").write_text(json.dumps(log[1000:1500]))
    (lake / "d.jsonl.zst").write_bytes(pa.compress(generated.lines(log[1500:2000]).encode(), "zstd", asbytes=True))
    (lake / "E.JSON.GZ").write_bytes(gzip.compress(json.dumps(log[2000:2500], indent=1).encode()))
    pq.write_table(table(log[2500:]), lake / "000000_0")
    assert min(file.stat().st_size for file in lake.iterdir()) > 150 << 10
    report = agreed(POLICY, JSON, lake)
    assert len({finding["file"] for finding in json.loads(report.out)["findings"]}) == 6


def test_a_large_parquet_file_is_shared_out_by_row_group(agreed, folder, monkeypatch):
    noise, ranges, parts = random.Random(5), _row_groups.ranges, {}
    log = [{**event, "trace": noise.randbytes(300).hex()} for event in generated.events(seed=5, count=2000)]
    (folder / "lake").mkdir()
    pq.write_table(table(log), folder / "lake/a.parquet", row_group_size=150)
    # Only the whole file shows that the day comes first.
    times = ["04/03/2026 10:00"] * 999 + ["25/03/2026 10:00"]
    day_first = [{"time": time, "event": "active", "subject": noise.randbytes(300).hex()} for time in times]
    pq.write_table(pa.Table.from_pylist(day_first), folder / "lake/b.parquet", row_group_size=150)

    def noted(lines, sources, files):
        parts.update({source: len(groups["parts"]) for source, (_, groups) in files.items()})
        return ranges(lines, sources, files)

    monkeypatch.setattr(_row_groups, "ranges", noted)
    report = json.loads(agreed(POLICY, JSON, folder / "lake").out)
    assert list(parts) == [0] and parts[0] > 4
    assert max(finding["line"] for finding in report["findings"]) > 1900


def test_a_parquet_file_that_an_executor_could_not_hold(agreed, folder):
    events = table(generated.events(seed=4, count=1500))
    events = events.append_column("body", pa.repeat("x" * 200_000, len(events)))
    pq.write_table(events, folder / "wide.parquet", compression="none", use_dictionary=False, write_batch_size=8)
    assert (folder / "wide.parquet").stat().st_size > 250e6
    assert agreed(POLICY, JSON, folder / "wide.parquet").status == 1
    (folder / "wide.parquet").unlink()


def test_the_text_report_of_a_few_examples(agreed, folder):
    assert "more" in agreed(POLICY, folder / "log.jsonl").out


def test_only_the_findings_asked_for_reach_the_driver(on_spark, folder, monkeypatch):
    sizes = []

    def collected(frames, collect=_pipeline.collected):
        frames = list(collect(frames))
        sizes.append(sum(len(payload) for _, payload in frames))
        return iter(frames)

    monkeypatch.setattr(_pipeline, "collected", collected)
    for flags in ([JSON], [JSON, "--subject=s1"], []):
        assert on_spark(POLICY, *flags, folder / "log.jsonl").status == 1
    summaries, (everything, one_subject, examples) = sizes[::2], sizes[1::2]
    assert max(summaries) < 1000 and one_subject < everything / 20 and examples < everything / 3


def test_filters_decisions_and_a_baseline(agreed, folder):
    log = folder / "log.jsonl"
    probity("check", POLICY, "--as-of=2026-02-20", "--output=before.json", log)
    drawn = json.loads(probity("check", POLICY, JSON, "--sample=3", log).out)["findings"]
    decided = [finding["id"] for finding in drawn if finding["rule"] == "spot-check"][:2]
    for finding in decided:
        flags = ["--decisions=decisions.jsonl", "--sample=3", "--by=an auditor", "--note=asked", f"--clear={finding}"]
        assert probity("review", POLICY, *flags, log).status != 2
    flags = [POLICY, "--baseline=before.json", "--decisions=decisions.jsonl", "--sample=3", "--type=contact", log]
    assert json.loads(agreed(*flags, JSON, "--subject=s1", "--subject=s2").out)["findings"]
    assert "new" in agreed(*flags, "--rule=use-consent").out


@pytest.mark.parametrize("form", ["html", "sarif"])
def test_other_forms_of_report(agreed, folder, form):
    assert "s7" in agreed(POLICY, f"--format={form}", "--subject=s7", folder / "log.jsonl", partitions=2).out


def test_more_partitions_than_subjects(agreed):
    bank = REPOSITORY / "examples/bank"
    assert agreed(f"--policy={bank}/policy.toml", bank / "log-with-for.jsonl", partitions=4).status == 0


def test_sealed_logs(agreed, on_spark, folder):
    log = folder / "log.jsonl"
    assert probity("keygen", "acme").status == probity("seal", "--key=acme.key", log).status == 0
    assert agreed(POLICY, JSON, "--key=acme.pub", log).status == 1
    log.write_text(log.read_text().replace("resale", "ads   ", 1))
    tampered = on_spark(POLICY, JSON, "--key=acme.pub", log)
    assert (tampered.status, tampered.out) == (2, "") and "after the log was sealed" in tampered.err


@pytest.mark.skipif(not GRANTS.exists(), reason="the grants log is not ours to include")
def test_the_grants_log(agreed):
    policy = f"--policy={GRANTS}/policy.toml"
    assert json.loads(agreed(policy, JSON, GRANTS / "grants.jsonl").out)["events"] == 5630
    assert agreed(policy, "--format=csv", f"--map={GRANTS}/workflow.map.toml", GRANTS / "workflow.csv").status == 1


def test_a_project(agreed, folder):
    shutil.copytree(REPOSITORY / "examples/company", folder / "company")
    project = folder / "company/probity.toml"
    (folder / "company/failed.csv").write_text("")
    project.write_text(project.read_text() + '[[source]]\nlogs = ["failed.csv"]\n')
    report = agreed(f"--project={project}")
    assert "1 person: 107" in report.out and "gives no event" in report.out
