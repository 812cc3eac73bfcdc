"""One cluster of two executors on the loopback address, for all the tests. They need the wheel installed."""

import os
import re
import shlex
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

import generated
import pytest

from probity_audit import AuditError, _command, _engine

CLUSTER = "local-cluster[2,1,1024]"
# Three JVMs with small jobs would spend most of their time compiling.
BRIEF_JVM = "-XX:TieredStopAtLevel=1 -XX:+UseSerialGC"
REPOSITORY = Path(__file__).resolve().parents[2]


@dataclass
class Run:
    status: int
    out: str
    err: str


def run(*command):
    done = subprocess.run(command, capture_output=True, check=False)
    return Run(done.returncode, done.stdout.decode(), done.stderr.decode())


def probity(*arguments):
    return run(_engine.installed_binary(), *arguments)


def documented_blocks(language):
    return re.findall(rf"```{language}\n(.*?)```", (REPOSITORY / "docs/spark.md").read_text(), re.DOTALL)


@pytest.fixture(scope="session")
def faults(tmp_path_factory):
    """A file here with the name of a step says how that step goes wrong."""
    return tmp_path_factory.mktemp("faults")


@pytest.fixture(scope="session")
def spark(faults):
    engine, stand_in = faults / "engine", Path(__file__).with_name("faulty_engine.py")
    real, faulty = shlex.quote(_engine.installed_binary()), shlex.join([sys.executable, str(stand_in)])
    order = f'{shlex.quote(str(faults))}/"$2"'
    engine.write_text(f'#!/bin/sh\n[ -e {order} ] && exec {faulty} {order} {real} "$@"\nexec {real} "$@"\n')
    engine.chmod(0o755)
    settings = {
        "spark.executorEnv.PROBITY_ENGINE": str(engine),
        "spark.sql.files.maxPartitionBytes": "150k",
        "spark.sql.files.openCostInBytes": "1",
        "spark.task.maxFailures": "2",
        "spark.driver.memory": "1g",
        **dict.fromkeys(["spark.driver.extraJavaOptions", "spark.executor.extraJavaOptions"], BRIEF_JVM),
        # probity must not heed these.
        "spark.sql.files.ignoreCorruptFiles": "true",
        "spark.sql.files.ignoreMissingFiles": "true",
        "spark.sql.session.timeZone": "Asia/Tokyo",
    }
    with _command.start(CLUSTER, settings) as session:
        yield session


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """The working folder, with `policy.toml` and `log.jsonl`. Spark has its own, so give it whole paths."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "policy.toml").write_text(generated.POLICY)
    (tmp_path / "design.arch").write_text(generated.DESIGN)
    (tmp_path / "log.jsonl").write_text(generated.lines(generated.events(seed=1)))
    return tmp_path


@pytest.fixture
def on_spark(spark, folder, capfd):
    def check(*arguments):
        capfd.readouterr()
        try:
            status = _command.check(["check", *map(os.fspath, arguments)], lambda *_: spark)
        except AuditError as error:
            return Run(2, capfd.readouterr().out, f"error: {error}\n")
        return Run(status, *capfd.readouterr())

    return check


@pytest.fixture
def agreed(on_spark):
    """Runs a check on Spark and on one machine, and returns what both said."""

    def check(*arguments, partitions=3):
        expected = probity("check", *arguments)
        assert on_spark(*arguments, f"--partitions={partitions}") == expected
        return expected

    return check
