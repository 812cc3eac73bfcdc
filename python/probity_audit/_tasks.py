"""What the executors run. Each task passes Arrow's buffers through one step of the engine, untouched."""

import contextlib
import itertools
import json
from collections.abc import Iterable, Iterator, Mapping, Sequence
from urllib.parse import unquote, urlsplit

import pyarrow as pa
import pyarrow.compute as pc
from pyspark import TaskContext

from probity_audit._engine import AuditError, Frame, Outgoing, Step, Tag

FRAMES = "tag tinyint, payload binary"
ROWS = "label bigint, key bigint, row binary"
BATCH_BYTES = 4 << 20

Batches = Iterator[pa.RecordBatch]
Address = tuple[str, str, str]
Sources = Mapping[Address, int]
# A log, and the offset at which Spark began a share of it.
Split = tuple[int, int]


def address(uri: str) -> Address:
    """Spark and Hadoop spell the URI of one file in different ways."""
    parts = urlsplit(uri)
    return parts.scheme, parts.netloc, unquote(parts.path)


def end_to_end(column: pa.Array) -> memoryview:
    """The values of a column of bytes, with nothing between them."""
    _, offsets, data = column.cast(pa.binary()).buffers()
    bounds = memoryview(offsets).cast("B").cast("i")
    return memoryview(data).cast("B")[bounds[column.offset] : bounds[column.offset + len(column)]]


def piece(source: int, start: int) -> Frame:
    return Tag.PIECE, json.dumps({"source": source, "start": start}).encode()


def by_split(sources: Sources, batches: Batches) -> Iterator[tuple[Split, memoryview]]:
    """Columns: a file, the offset of the split, and a line. The lines of one split are joined."""
    for batch in filter(len, batches):
        files, starts, lines = batch.columns
        differs = pc.or_(pc.not_equal(files[1:], files[:-1]), pc.not_equal(starts[1:], starts[:-1]))
        breaks = [index + 1 for index in pc.indices_nonzero(differs).to_pylist()] if len(batch) > 1 else []
        for first, end in itertools.pairwise([0, *breaks, len(batch)]):
            yield (sources[address(files[first].as_py())], starts[first].as_py()), end_to_end(lines[first:end])


def from_lines(sources: Sources, batches: Batches, tag: Tag = Tag.LINES) -> Iterator[Outgoing]:
    current = None
    for split, lines in by_split(sources, batches):
        if split != current:
            current = split
            yield piece(*split)
        yield tag, lines


def from_streams(sources: Sources, batches: Batches) -> Iterator[Outgoing]:
    """As `from_lines`, for files whose lines mean nothing until they are joined."""
    return from_lines(sources, batches, Tag.CONTENT)


def from_files(sources: Sources, batches: Batches) -> Iterator[Outgoing]:
    """Columns: a file, and all its bytes."""
    for batch in batches:
        files, contents = batch.columns
        for index, file in enumerate(files.to_pylist()):
            yield piece(sources[address(file)], 0)
            yield Tag.CONTENT, end_to_end(contents[index : index + 1])


def from_rows(names: Sequence[str], batches: Batches) -> Iterator[Outgoing]:
    """Columns: a line of JSON, and perhaps the file and the line that it came from."""
    task = TaskContext.get()
    yield piece(0, task.partitionId() if task else 0)
    known = pa.array(names, pa.string())
    for batch in filter(len, batches):
        if batch.num_columns > 1:
            sources = pc.index_in(batch.column(1).cast(pa.string()), value_set=known).cast(pa.int64())
            places = pa.concat_arrays([sources, batch.column(2)])
            if places.null_count:
                raise AuditError("the DataFrame changed while it was being read")
            yield Tag.PLACES, places.buffers()[1].to_pybytes()[: 8 * len(places)]
        yield Tag.LINES, end_to_end(batch.column(0))


def from_frames(batches: Batches) -> Iterator[Outgoing]:
    for batch in batches:
        yield from zip(batch.column(0).to_pylist(), batch.column(1).to_pylist(), strict=True)


def from_sorted(batches: Batches) -> Iterator[Outgoing]:
    return ((Tag.ROWS, end_to_end(batch.column(0))) for batch in filter(len, batches))


def run(step: str, preamble: Sequence[Frame], frames: Iterable[Outgoing]) -> Iterator[Frame]:
    with contextlib.closing(Step(step)) as process:
        yield from process.exchange(itertools.chain(preamble, frames))


def to_frames(frames: Iterable[Frame]) -> Iterator[pa.RecordBatch]:
    tags: list[int] = []
    payloads: list[bytes] = []
    held = 0

    def batch() -> pa.RecordBatch:
        return pa.record_batch([pa.array(tags, pa.int8()), pa.array(payloads, pa.binary())], ["tag", "payload"])

    for tag, payload in frames:
        tags.append(tag)
        payloads.append(payload)
        held += len(payload)
        if held >= BATCH_BYTES:
            yield batch()
            tags, payloads, held = [], [], 0
    yield batch()


def to_rows(labels: Sequence[int], frames: Iterable[Frame]) -> Iterator[pa.RecordBatch]:
    by_shard = pa.array(labels, pa.int64())
    for _, payload in frames:
        count, buffer = int.from_bytes(payload[:8], "little"), pa.py_buffer(payload)
        bounds = itertools.accumulate([8 * count, 4 * count, 4 * count + 4, len(payload)], initial=8)
        keys, shards, offsets, data = (buffer[start:end] for start, end in itertools.pairwise(bounds))
        columns = [
            by_shard.take(pa.Array.from_buffers(pa.uint32(), count, [None, shards])),
            pa.Array.from_buffers(pa.int64(), count, [None, keys]),
            pa.Array.from_buffers(pa.binary(), count, [None, offsets, data]),
        ]
        yield pa.record_batch(columns, ["label", "key", "row"])
