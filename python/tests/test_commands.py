"""The installed commands, each with a Spark of its own."""

import os
import re
import shlex
import sys
from pathlib import Path

import pytest
from conftest import REPOSITORY, documented_blocks, probity, run


@pytest.fixture(autouse=True)
def as_a_user(monkeypatch):
    monkeypatch.setenv("PATH", f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")
    monkeypatch.chdir(REPOSITORY)


def documented(start):
    lines = "".join(documented_blocks("sh")).replace("\\\n", "").splitlines()
    [command] = [line for line in lines if line.startswith(f"{start} ")]
    return command


def test_help_has_every_flag_of_check():
    def flags(help):
        return set(re.findall(r"^ +(?:-\w, )?(--[\w-]+)", help.out, re.MULTILINE))

    on_spark, on_one = flags(run("probity-spark", "check", "--help")), flags(probity("check", "--help"))
    assert on_spark == on_one | {"--master", "--conf", "--partitions"}


def test_a_mistake_has_the_status_of_no_verdict():
    assert run("probity-spark", "check", "--no-such-flag").status == 2
    assert run("probity-spark", "check", "--policy=absent.toml", "log") == probity(
        "check", "--policy=absent.toml", "log"
    )


def test_the_documented_local_command():
    command = shlex.split(documented("probity-spark check"))
    on_spark, expected = run(*command), probity(*command[1:])
    assert (on_spark.status, on_spark.out) == (expected.status, expected.out) and expected.status == 3


def test_the_documented_spark_submit(tmp_path, monkeypatch):
    """On this machine, in place of the cluster and the lake."""
    bank, report = REPOSITORY / "examples/bank", tmp_path / "report.json"
    monkeypatch.setenv("SPARK_LOCAL_IP", "127.0.0.1")
    command = documented("spark-submit").replace("yarn", "local --conf spark.ui.enabled=false")
    command = command.replace("s3a://lake/events", f"{bank}/log.jsonl").replace("policy.toml", f"{bank}/policy.toml")
    assert run("sh", "-c", command.replace("report.json", str(report))).status == 3
    assert (
        report.read_text() == probity("check", f"--policy={bank}/policy.toml", "--format=json", bank / "log.jsonl").out
    )
