"""The cluster's storage: what the engine asks about it, and the logs as DataFrames of blocks."""

import functools
import json
import os
import re
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any, TypedDict

from py4j.protocol import Py4JJavaError
from pyspark.errors import PySparkException
from pyspark.sql import DataFrame, SparkSession
from pyspark.sql import functions as sql

from probity_audit import _tasks
from probity_audit._engine import Frame, Step, Tag

FETCHES_AT_ONCE = 16
# A cluster's own settings could otherwise have a damaged or missing file passed over.
STRICT = {"ignoreCorruptFiles": "false", "ignoreMissingFiles": "false", "recursiveFileLookup": "true"}


class File(TypedDict):
    uri: str
    size: int
    is_split: bool


def missing(error: Exception) -> Frame:
    cause = str(error.java_exception.getMessage() if isinstance(error, Py4JJavaError) else error)
    return Tag.MISSING, cause.encode(errors="replace")


class Lake:
    def __init__(self, spark: SparkSession) -> None:
        self.spark = spark
        java: Any = spark.sparkContext._jvm
        self._path = java.org.apache.hadoop.fs.Path
        self._settings = spark._jsparkSession.sessionState().newHadoopConf()

    def answer(self, plan: Step, questions: Iterator[Frame]) -> tuple[Frame, list[File]]:
        """Answers the planner until it has found the logs, and returns the job and its files."""
        cluster = {"cores": self.spark.sparkContext.defaultParallelism, "split_bytes": self.split_bytes()}
        plan.send([(Tag.SESSION, json.dumps(cluster).encode())])
        results = {}
        for tag, payload in questions:
            if tag == Tag.LOOK:
                plan.send([self.look(payload.decode())])
            elif tag == Tag.FETCH:
                wanted = json.loads(payload)
                plan.send(self.heads(wanted["paths"], wanted["bytes"]))
            else:
                results[tag] = payload
        return (Tag.JOB.value, results[Tag.JOB]), json.loads(results[Tag.FILES])

    def split_bytes(self) -> int:
        """A file that is smaller is not worth a look at its start."""
        return min(32 << 20, int(self.spark._jsparkSession.sessionState().conf().filesMaxPartitionBytes()))

    def look(self, name: str) -> Frame:
        try:
            path = self._path(name)
            storage = path.getFileSystem(self._settings)
            status = describe(storage.getFileStatus(path))
            entries = [describe(entry) for entry in storage.listStatus(path)] if status["is_folder"] else []
            # Hadoop leaves out a broken link, where a log is missing.
            if status["is_folder"] and status["uri"].startswith("file:"):
                listed = {entry["name"] for entry in entries}
                for unlisted in set(os.listdir(status["identity"])) - listed:
                    if not unlisted.startswith("."):
                        raise OSError(f"{unlisted} in it cannot be opened")
        except (Py4JJavaError, PySparkException, OSError) as error:
            return missing(error)
        return Tag.LOOK, json.dumps({**status, "entries": entries}).encode()

    def head(self, size: int, name: str) -> Frame:
        try:
            path = self._path(name)
            stream = path.getFileSystem(self._settings).open(path)
            try:
                return Tag.CONTENT, bytes(stream.readNBytes(size))
            finally:
                stream.close()
        except (Py4JJavaError, PySparkException) as error:
            return missing(error)

    def heads(self, names: Sequence[str], size: int) -> Iterator[Frame]:
        with ThreadPoolExecutor(FETCHES_AT_ONCE) as pool:
            yield from pool.map(functools.partial(self.head, size), names)

    def read(self, files: Sequence[File], job: Frame) -> DataFrame:
        sources = {_tasks.address(file["uri"]): source for source, file in enumerate(files)}
        in_parts = [literal(file["uri"]) for file in files if file["is_split"]]
        whole = [literal(file["uri"]) for file in files if file["size"] and not file["is_split"]]
        # Spark skips an empty file, which a seal may show to have been emptied.
        empty = [(file["uri"], b"") for file in files if not file["size"]]

        def read_lines(batches: _tasks.Batches) -> _tasks.Batches:
            return _tasks.to_frames(_tasks.run("read", [job], _tasks.from_lines(sources, batches)))

        def read_files(batches: _tasks.Batches) -> _tasks.Batches:
            return _tasks.to_frames(_tasks.run("read", [job], _tasks.from_files(sources, batches)))

        parts = []
        if in_parts:
            lines = self.spark.read.options(**STRICT).text(in_parts, lineSep="\n")
            line = sql.concat(sql.col("value").cast("binary"), sql.lit(b"\n"))
            lines = lines.select("_metadata.file_path", "_metadata.file_block_start", line.alias("line"))
            parts.append(lines.mapInArrow(read_lines, _tasks.FRAMES))
        if whole:
            contents = self.spark.read.options(**STRICT).format("binaryFile").load(whole)
            parts.append(contents.select("_metadata.file_path", "content").mapInArrow(read_files, _tasks.FRAMES))
        if empty:
            contents = self.spark.createDataFrame(empty, "file string, content binary")
            parts.append(contents.coalesce(1).mapInArrow(read_files, _tasks.FRAMES))
        return functools.reduce(lambda some, others: some.union(others), parts)


def describe(status: Any) -> dict[str, Any]:
    uri = status.getPath().toUri().toString()
    scheme, _, path = _tasks.address(uri)
    return {
        "name": path.rpartition("/")[2],
        "uri": uri,
        "identity": os.path.realpath(path) if scheme == "file" else uri,
        "size": status.getLen(),
        "is_folder": status.isDirectory(),
    }


def literal(uri: str) -> str:
    """Spark takes a path as a pattern, and not as a URI."""
    scheme, host, path = _tasks.address(uri)
    return f"{scheme}://{host}" + re.sub(r"[{}\[\]*?\\]", r"\\\g<0>", path)
