"""How a task talks to the engine. These need no cluster."""

import tempfile

import generated
import pytest

from probity_audit import _engine, _tasks, spark
from probity_audit._engine import Tag


@pytest.fixture
def read(folder):
    return lambda frames: _tasks.run("read", [spark._plan([], ["events"], 1)], frames)


@pytest.fixture
def frames():
    """More than the pipes hold, in and out."""
    return [_tasks.piece(0, 0), *[(Tag.LINES, generated.lines(generated.events(seed=1)).encode())] * 30]


def test_a_task_takes_all_its_input_before_it_gives_output(read, frames):
    unread = iter(frames)
    next(read(unread))
    assert not list(unread)


def test_output_is_the_same_from_the_disk(read, frames, monkeypatch):
    from_memory = list(read(frames))
    monkeypatch.setattr(_engine, "SPOOL_IN_MEMORY", 1000)
    assert list(read(frames)) == from_memory and from_memory[-1][0] == Tag.SUMMARY


def test_no_room_for_the_output_fails_the_task(read, frames, monkeypatch):
    def write(*_):
        raise OSError("No space left on device")

    monkeypatch.setattr(tempfile.SpooledTemporaryFile, "write", write)
    with pytest.raises(OSError, match="No space left"):
        next(read(frames))


def test_input_that_fails_fails_the_task(read, frames):
    def failing():
        yield from frames[:3]
        raise ValueError("the lake went away")

    with pytest.raises(ValueError, match="the lake went away"):
        next(read(failing()))
