"""Runs one step of the Rust engine, and exchanges frames with it. The tags are those of `probity-shard`."""

import contextlib
import functools
import importlib.metadata
import os
import shutil
import struct
import subprocess
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from enum import IntEnum
from typing import IO, cast

HEADER = struct.Struct("<BQ")
PIPE_BYTES = 1 << 20
# Enough for a task of Spark's usual size.
SPOOL_IN_MEMORY = 64 << 20


class AuditError(Exception):
    """The audit has no verdict. The message says why."""

    __module__ = "probity_audit"


class Tag(IntEnum):
    END = ord("E")
    HELP = ord("H")
    SESSION = ord("C")
    LOOK = ord("K")
    FETCH = ord("F")
    MISSING = ord("M")
    FILES = ord("G")
    JOB = ord("J")
    PIECE = ord("P")
    LINES = ord("L")
    PLACES = ord("N")
    CONTENT = ord("D")
    RANGE = ord("O")
    SUMMARY = ord("U")
    SCHEDULE = ord("S")
    SHARDS = ord("A")
    ROWS = ord("R")
    RECORD = ord("X")


Frame = tuple[int, bytes]
Outgoing = tuple[int, bytes | memoryview]


@functools.cache
def installed_binary() -> str:
    """The one from this wheel, whatever is on the PATH."""
    files = importlib.metadata.files("probity-audit") or []
    for file in files:
        if file.name in ("probity", "probity.exe"):
            return str(file.locate())
    raise AuditError("the package probity-audit has no `probity` binary; install it again, or set PROBITY_ENGINE")


class Step:
    """One process. It has succeeded only if it closes its frames with END and exits with 0."""

    def __init__(self, name: str, arguments: Sequence[str] = (), *, prints: bool = False) -> None:
        self.name = name
        self.remarks = ""
        with contextlib.ExitStack() as resources:
            self._errors = resources.enter_context(tempfile.TemporaryFile())
            command = [os.environ.get("PROBITY_ENGINE") or installed_binary(), "spark-step", name, *arguments]
            output = None if prints else subprocess.PIPE
            self._process = subprocess.Popen(
                command, stdin=subprocess.PIPE, stdout=output, stderr=self._errors, bufsize=PIPE_BYTES
            )
            self._resources = resources.pop_all()
        self._input = cast(IO[bytes], self._process.stdin)
        self._output = cast(IO[bytes], self._process.stdout)

    def close(self) -> None:
        self._process.kill()
        self._process.wait()
        for pipe in (self._input, self._process.stdout):
            with contextlib.suppress(OSError):
                if pipe:
                    pipe.close()
        self._resources.close()

    def send(self, frames: Iterable[Outgoing]) -> None:
        """A step that has stopped listening will say why when it is waited for."""
        for tag, payload in frames:
            try:
                self._input.write(HEADER.pack(tag, len(payload)))
                self._input.write(payload)
            except BrokenPipeError:
                return
        with contextlib.suppress(BrokenPipeError):
            self._input.flush()

    def send_all(self, frames: Iterable[Outgoing]) -> None:
        try:
            self.send(frames)
            self.send([(Tag.END, b"")])
        finally:
            with contextlib.suppress(BrokenPipeError):
                self._input.close()

    def receive(self) -> Iterator[Frame]:
        return self._frames(self._output)

    def _frames(self, output: IO[bytes]) -> Iterator[Frame]:
        while len(header := output.read(HEADER.size)) == HEADER.size:
            tag, length = HEADER.unpack(header)
            if tag == Tag.END:
                self.wait()
                return
            if len(payload := output.read(length)) < length:
                break
            yield tag, payload
        self.wait()
        raise AuditError(f"the engine's `{self.name}` step stopped before its end")

    def wait(self, statuses: Sequence[int] = (0,)) -> int:
        status = self._process.wait()
        self._errors.seek(0)
        self.remarks = self._errors.read().decode(errors="replace")
        if status in statuses:
            return status
        if status == 2 and self.remarks:
            raise AuditError(self.remarks.removeprefix("error: ").rstrip())
        raise AuditError(f"the engine's `{self.name}` step failed with status {status}: {self.remarks}".rstrip(": \n"))

    def exchange(self, frames: Iterable[Outgoing]) -> Iterator[Frame]:
        """Takes all of `frames` before it gives any.

        A worker that writes to Spark with input unread can hang for good: Linux lets its full socket drop the
        packets that would let the write go on.
        """
        with tempfile.SpooledTemporaryFile(SPOOL_IN_MEMORY) as spool:
            with ThreadPoolExecutor(1) as pool:
                draining = pool.submit(self._drain, spool)
                self.send_all(frames)
                draining.result()
            spool.seek(0)
            yield from self._frames(spool)

    def _drain(self, spool: IO[bytes]) -> None:
        # If the copy fails, closing the pipe ends the step, which would otherwise wait to write.
        with self._output:
            shutil.copyfileobj(self._output, spool, PIPE_BYTES)
