"""The cluster's storage: what the engine asks about it, and the logs as DataFrames of blocks."""

import functools
import json
import os
import re
import sys
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any, Literal, TypedDict

from py4j.protocol import Py4JJavaError
from pyspark.errors import PySparkException
from pyspark.sql import DataFrame, DataFrameReader, SparkSession
from pyspark.sql import functions as sql

from probity_audit import _row_groups, _tasks
from probity_audit._engine import Frame, Outgoing, Step, Tag

FETCHES_AT_ONCE = 16
LARGER_THAN_ANY_FILE = 1 << 40
# A cluster's own settings could otherwise have a damaged or missing file passed over.
STRICT = {"ignoreCorruptFiles": "false", "ignoreMissingFiles": "false", "recursiveFileLookup": "true"}


class Stream(TypedDict):
    separator: str
    suffix: str | None


class Way(TypedDict, total=False):
    stream: Stream
    groups: _row_groups.Groups


class File(TypedDict):
    uri: str
    size: int
    # `Transfer` in `probity-shard` explains these.
    way: Literal["whole", "parts"] | Way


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
        cluster = {"cores": self.spark.sparkContext.defaultParallelism, "whole_bytes": self.whole_bytes()}
        plan.send([(Tag.SESSION, json.dumps(cluster).encode())])
        results = {}
        for tag, payload in questions:
            if tag == Tag.LOOK:
                wanted = json.loads(payload)
                plan.send([self.look(wanted["path"], wanted["entries"])])
            elif tag == Tag.FETCH:
                plan.send(self.fetch_all(json.loads(payload)))
            else:
                results[tag] = payload
        listing = json.loads(results[Tag.FILES])
        for warning in listing["warnings"]:
            sys.stderr.write(f"warning: {warning}\n")
        sys.stderr.flush()
        return (Tag.JOB.value, results[Tag.JOB]), listing["files"]

    def whole_bytes(self) -> int:
        """A file that is smaller is not worth a look at its start."""
        return min(32 << 20, int(self.spark._jsparkSession.sessionState().conf().filesMaxPartitionBytes()))

    def look(self, name: str, wants_entries: bool) -> Frame:
        try:
            path = self._path(name)
            storage = path.getFileSystem(self._settings)
            status = describe(storage.getFileStatus(path))
            entries = [describe(entry) for entry in storage.listStatus(path)] if wants_entries else []
            # Hadoop leaves out a broken link, where a log is missing.
            if wants_entries and status["uri"].startswith("file:"):
                listed = {entry["name"] for entry in entries}
                for unlisted in set(os.listdir(status["real_path"].removeprefix("file:"))) - listed:
                    if not unlisted.startswith("."):
                        raise OSError(f"{unlisted} in it cannot be opened")
        except (Py4JJavaError, PySparkException, OSError) as error:
            return missing(error)
        return Tag.LOOK, json.dumps({**status, "entries": entries}).encode()

    def fetch(self, name: str, offset: int, size: int) -> Frame:
        try:
            path = self._path(name)
            stream = path.getFileSystem(self._settings).open(path)
            try:
                if offset:
                    stream.seek(offset)
                return Tag.CONTENT, bytes(stream.readNBytes(size))
            finally:
                stream.close()
        except (Py4JJavaError, PySparkException) as error:
            return missing(error)

    def fetch_all(self, ranges: Sequence[tuple[str, int, int]]) -> Iterator[Frame]:
        with ThreadPoolExecutor(FETCHES_AT_ONCE) as pool:
            yield from pool.map(lambda wanted: self.fetch(*wanted), ranges)

    def read(self, files: Sequence[File], job: Frame) -> DataFrame:
        sources = {_tasks.address(file["uri"]): source for source, file in enumerate(files)}

        def blocks(
            rows: DataFrame, frames: Callable[[_tasks.Sources, _tasks.Batches], Iterator[Outgoing]]
        ) -> DataFrame:
            def read(batches: _tasks.Batches) -> _tasks.Batches:
                return _tasks.to_frames(_tasks.run("read", [job], frames(sources, batches)))

            return rows.mapInArrow(read, _tasks.FRAMES)

        parts = []
        if in_parts := [literal(file["uri"]) for file in files if file["way"] == "parts"]:
            parts.append(blocks(lines(self.spark.read, in_parts, "\n"), _tasks.from_lines))
        parts += [blocks(rows, _tasks.from_streams) for rows in self.streams(files)]
        if (by_groups := self.row_groups(files, sources)) is not None:
            parts.append(blocks(by_groups, _row_groups.from_ranges))
        if whole := [literal(file["uri"]) for file in files if file["size"] and file["way"] == "whole"]:
            contents = self.spark.read.options(**STRICT).format("binaryFile").load(whole)
            parts.append(blocks(contents.select("_metadata.file_path", "content"), _tasks.from_files))
        # Spark skips an empty file, which a seal may show to have been emptied.
        if empty := [(file["uri"], b"") for file in files if not file["size"]]:
            contents = self.spark.createDataFrame(empty, "file string, content binary")
            parts.append(blocks(contents.coalesce(1), _tasks.from_files))
        return functools.reduce(lambda some, others: some.union(others), parts)

    def row_groups(self, files: Sequence[File], sources: _tasks.Sources) -> DataFrame | None:
        split = {
            source: (file["size"], way["groups"])
            for source, file in enumerate(files)
            if isinstance(way := file["way"], dict) and "groups" in way
        }
        if not split:
            return None
        (separator,) = {groups["separator"] for _, groups in split.values()}
        paths = [literal(files[source]["uri"]) for source in split]
        return _row_groups.ranges(lines(self.spark.read, paths, separator), sources, split)

    def streams(self, files: Sequence[File]) -> Iterator[DataFrame]:
        """Each file goes to a task of its own. Only a session's settings can ask for that."""
        alike: dict[tuple[str, str | None], list[str]] = {}
        for file in files:
            if isinstance(way := file["way"], dict) and "stream" in way:
                alike.setdefault((way["stream"]["separator"], way["stream"]["suffix"]), []).append(literal(file["uri"]))
        for (separator, suffix), paths in alike.items():
            session = self.spark.newSession()
            for setting in ("maxPartitionBytes", "openCostInBytes"):
                session.conf.set(f"spark.sql.files.{setting}", LARGER_THAN_ANY_FILE)
            yield lines(session.read.options(**no_unpacking(suffix) if suffix else {}), paths, separator)


def no_unpacking(suffix: str) -> dict[str, str]:
    """The Hadoop inside Spark has renamed the option along with its libraries. A cluster's own has not."""
    names = (f"{prefix}io.compress.passthrough.extension" for prefix in ("", "org.apache.hadoop.shaded."))
    return {"io.compression.codecs": "org.apache.hadoop.io.compress.PassthroughCodec", **dict.fromkeys(names, suffix)}


def lines(reader: DataFrameReader, paths: list[str], separator: str) -> DataFrame:
    """Spark does not decode a line, so the cast gives back its bytes."""
    line = sql.concat(sql.col("value").cast("binary"), sql.lit(separator.encode()))
    text = reader.options(**STRICT).text(paths, lineSep=separator)
    return text.select("_metadata.file_path", "_metadata.file_block_start", line.alias("line"))


def describe(status: Any) -> dict[str, Any]:
    uri = status.getPath().toUri().toString()
    scheme, host, path = _tasks.address(uri)
    return {
        "name": path.rpartition("/")[2],
        "uri": uri,
        "real_path": f"file:{os.path.realpath(path)}" if scheme == "file" else f"{scheme}://{host}{path}",
        "size": status.getLen(),
        "is_folder": status.isDirectory(),
    }


def literal(uri: str) -> str:
    """Spark takes a path as a pattern, and not as a URI."""
    scheme, host, path = _tasks.address(uri)
    return f"{scheme}://{host}" + re.sub(r"[{}\[\]*?\\]", r"\\\g<0>", path)
