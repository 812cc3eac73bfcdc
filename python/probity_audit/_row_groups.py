"""Brings each part of a large Parquet file, with the file's footer, to a task of its own."""

import bisect
from collections.abc import Iterator, Mapping
from typing import TypedDict

import pyarrow as pa
from pyspark.sql import DataFrame
from pyspark.sql import functions as sql

from probity_audit import _tasks
from probity_audit._engine import Outgoing, Tag

RANGES = "source bigint, part bigint, content binary"


class Span(TypedDict):
    start: int
    end: int


class Part(TypedDict):
    bytes: Span


class Groups(TypedDict):
    separator: str
    parts: list[Part]
    footer_start: int


def ranges(lines: DataFrame, sources: _tasks.Sources, files: Mapping[int, tuple[int, Groups]]) -> DataFrame:
    """`lines` are all the bytes of `files`, each of which has its size. A part's ranges end up together."""
    offsets = split_offsets(lines, sources)
    bounds = {
        source: [*(part["bytes"]["start"] for part in groups["parts"]), groups["footer_start"], size]
        for source, (size, groups) in files.items()
    }

    def cut(batches: _tasks.Batches) -> _tasks.Batches:
        unread = dict(offsets)
        for split, content in _tasks.by_split(sources, batches):
            rows = [(split[0], *row) for row in shares(bounds[split[0]], unread[split], content)]
            unread[split] += len(content)
            if rows:
                source, part, payload = zip(*rows, strict=True)
                columns = [pa.array(source, pa.int64()), pa.array(part, pa.int64()), pa.array(payload, pa.binary())]
                yield pa.record_batch(columns, ["source", "part", "content"])

    count = sum(len(groups["parts"]) for _, groups in files.values())
    return lines.mapInArrow(cut, RANGES).repartition(count, "source", "part").sortWithinPartitions("source", "part")


def split_offsets(lines: DataFrame, sources: _tasks.Sources) -> dict[_tasks.Split, int]:
    """Where the first line of each of Spark's splits starts, which only the lengths of the others show."""
    file, start, line = lines.columns
    lengths = lines.groupBy(file, start).agg(sql.sum(sql.length(line))).collect()
    offsets: dict[_tasks.Split, int] = {}
    ends: dict[int, int] = {}
    for source, split, length in sorted((sources[_tasks.address(row[0])], row[1], row[2]) for row in lengths):
        offsets[source, split] = ends.get(source, 0)
        ends[source] = offsets[source, split] + length
    return offsets


def shares(bounds: list[int], offset: int, content: memoryview) -> Iterator[tuple[int, bytes]]:
    """The start of each part that needs some of `content`, with a range for it. The last two bounds are the footer's."""
    index = bisect.bisect_right(bounds, offset) - 1
    while index + 1 < len(bounds) and bounds[index] < offset + len(content):
        start, end = max(offset, bounds[index]), bounds[index + 1]
        payload = start.to_bytes(8, "little") + content[start - offset : end - offset]
        is_footer = index + 2 == len(bounds)
        for part in bounds[:-2] if is_footer else [bounds[index]]:
            yield part, payload
        index += 1


def from_ranges(_: _tasks.Sources, batches: _tasks.Batches) -> Iterator[Outgoing]:
    current = None
    for batch in batches:
        sources, parts, contents = batch.columns
        for index, part in enumerate(zip(sources.to_pylist(), parts.to_pylist(), strict=True)):
            if part != current:
                current = part
                yield _tasks.piece(*part)
            yield Tag.RANGE, _tasks.end_to_end(contents[index : index + 1])
