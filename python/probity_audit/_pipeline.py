"""The Spark job from blocks of events to the findings. `probity-shard` has a diagram of it."""

import contextlib
import itertools
import json
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from pyspark import StorageLevel
from pyspark.sql import DataFrame, SparkSession
from pyspark.sql import functions as sql

from probity_audit import _tasks
from probity_audit._engine import Frame, Step, Tag


@dataclass
class Judged:
    """The job and its schedule, and the frames of all the judges."""

    preamble: list[Frame]
    frames: DataFrame


def collected(frames: DataFrame) -> Iterator[Frame]:
    return ((row.tag, bytes(row.payload)) for row in frames.collect())


@contextlib.contextmanager
def kept(frame: DataFrame) -> Iterator[DataFrame]:
    try:
        yield frame.persist(StorageLevel.DISK_ONLY)
    finally:
        frame.unpersist()


def labels(spark: SparkSession, shards: int) -> list[int]:
    """For each shard, a number that Spark's hash sends to a partition of its own."""
    tries = spark.range(0, 50 * shards, numPartitions=1)
    firsts = tries.groupBy(sql.pmod(sql.hash("id"), sql.lit(shards))).agg(sql.min("id").alias("label"))
    return sorted(row.label for row in firsts.collect())


def judge(job: Frame, blocks: DataFrame, tell: Callable[[str], None]) -> Judged:
    """`blocks` is used twice, so it should be kept. `tell` is given the engine's warnings."""
    summaries = collected(blocks.where(sql.col("tag") == int(Tag.SUMMARY)))
    with contextlib.closing(Step("schedule")) as step:
        answers = dict(step.exchange(itertools.chain([job], summaries)))
        tell(step.remarks)
    preamble = [job, (Tag.SCHEDULE.value, answers[Tag.SCHEDULE])]
    shards = json.loads(answers[Tag.SHARDS])
    by_shard = labels(blocks.sparkSession, shards)

    def deal(batches: _tasks.Batches) -> _tasks.Batches:
        return _tasks.to_rows(by_shard, _tasks.run("deal", preamble, _tasks.from_frames(batches)))

    def judge_shard(batches: _tasks.Batches) -> _tasks.Batches:
        return _tasks.to_frames(_tasks.run("judge", preamble, _tasks.from_sorted(batches)))

    rows = blocks.mapInArrow(deal, _tasks.ROWS).repartition(shards, "label").sortWithinPartitions("key", "row")
    return Judged(preamble, rows.select("row").mapInArrow(judge_shard, _tasks.FRAMES))


def gather(judged: Judged) -> DataFrame:
    """One task adds up the shards, so that the driver gets only their total."""
    preamble = judged.preamble

    def add_up(batches: _tasks.Batches) -> _tasks.Batches:
        return _tasks.to_frames(_tasks.run("gather", preamble, _tasks.from_frames(batches)))

    return judged.frames.where(sql.col("tag") != int(Tag.RECORD)).repartition(1).mapInArrow(add_up, _tasks.FRAMES)
