"""`probity-spark`. The engine parses the arguments and writes the report, and this runs Spark in between."""

import contextlib
import importlib.util
import json
import logging
import os
import re
import sys
import traceback
import warnings
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from probity_audit._engine import AuditError, Step, Tag

if TYPE_CHECKING:
    from pyspark.sql import SparkSession

COULD_NOT_RUN = 2
INTERRUPTED = 130
VERDICTS = (0, 1, 3)
LOOPBACK = "127.0.0.1"
# Spark insists on pandas, and warns of its version. No data passes through it.
ABOUT_PANDAS = "PySpark does not yet fully support pandas"
QUIET_LOGGING = Path(__file__).with_name("_log4j2.properties")


def main() -> int:
    """Python's own status for a failure is 1, which would say that there is a violation."""
    wants_trace = os.environ.get("PROBITY_TRACEBACK")
    if not wants_trace:
        # Spark's libraries log a trace of their own beside each exception.
        logging.disable()
    try:
        with contextlib.ExitStack() as resources:
            return check(sys.argv[1:], lambda master, settings: resources.enter_context(start(master, settings)))
    except KeyboardInterrupt:
        return INTERRUPTED
    except AuditError as error:
        tell(f"error: {error}\n")
    except Exception as error:  # noqa: BLE001
        if wants_trace:
            traceback.print_exc()
        tell(f"error: Spark failed: {cause(error)}\nSet PROBITY_TRACEBACK=1 to see where.\n")
    return COULD_NOT_RUN


def tell(text: str) -> None:
    sys.stderr.write(text)


def cause(error: Exception) -> str:
    """The innermost message of a trace through Java and Python, made safe for a terminal."""
    trace = f"{type(error).__name__}: {error}"
    messages = re.findall(r"AuditError: (.+)", trace) or re.findall(r"\w+(?:Error|Exception): (.+)", trace)
    return "".join(char if char.isprintable() else ascii(char)[1:-1] for char in (messages or [trace])[-1][:1000])


def start(master: str | None, settings: Mapping[str, str]) -> "SparkSession":
    if not all(map(importlib.util.find_spec, ("pyspark", "pyarrow", "pandas"))):
        raise AuditError("probity-spark needs Spark: pip install 'probity-audit[spark]'")
    from pyspark.sql import SparkSession

    warnings.filterwarnings("ignore", ABOUT_PANDAS)
    chosen = {**settings, **({"spark.master": master} if master else {})}
    defaults = {}
    if "PYSPARK_GATEWAY_PORT" not in os.environ:
        defaults = own_defaults(chosen.setdefault("spark.master", "local[*]"))
    return SparkSession.builder.config(map={**defaults, **chosen}).getOrCreate()


def own_defaults(master: str) -> dict[str, str]:
    """For a Spark that this command starts. One from spark-submit is left as it was set up."""
    os.environ.setdefault("PYSPARK_PYTHON", sys.executable)
    defaults = {"spark.app.name": "probity", "spark.ui.showConsoleProgress": str(sys.stderr.isatty()).lower()}
    if not master.startswith("local"):
        return defaults
    os.environ["SPARK_LOCAL_IP"] = LOOPBACK
    os.environ.setdefault("PYTHONWARNINGS", f"ignore:{ABOUT_PANDAS}")
    return defaults | {
        "spark.driver.host": LOOPBACK,
        "spark.driver.bindAddress": LOOPBACK,
        "spark.ui.enabled": "false",
        # The default cannot open a file with a colon in its name, such as a time.
        "spark.hadoop.fs.file.impl": "org.apache.hadoop.fs.RawLocalFileSystem",
        # A local driver is the executor too, for a task on each core.
        "spark.driver.memory": "4g",
        "spark.driver.defaultJavaOptions": f"-Dlog4j2.configurationFile={QUIET_LOGGING.as_uri()}",
    }


def check(arguments: Sequence[str], session: Callable[[str | None, Mapping[str, str]], "SparkSession"]) -> int:
    with contextlib.closing(Step("plan", arguments)) as plan:
        questions = plan.receive()
        tag, payload = next(questions)
        if tag == Tag.HELP:
            sys.stdout.write(payload.decode())
            return 0
        asked = json.loads(payload)
        spark = session(asked["master"], dict(asked["conf"]))
        # These need Spark, which --help and a mistaken flag should not.
        from probity_audit import _lake, _pipeline

        lake = _lake.Lake(spark)
        job, files = lake.answer(plan, questions)
        tell(plan.remarks)
    with _pipeline.kept(lake.read(files, job)) as blocks:
        judged = _pipeline.judge(job, blocks, tell)
        frames = _pipeline.collected(_pipeline.gather(judged))
    with contextlib.closing(Step("report", arguments, prints=True)) as report:
        report.send(judged.preamble)
        report.send_all(frames)
        status = report.wait(VERDICTS)
        tell(report.remarks)
    return status
