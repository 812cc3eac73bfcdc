"""The logs that the benchmark times: the shop's log in several forms, and a flood of duties."""

import gzip
import heapq
import json
import random
import re
import shutil
import subprocess
import sys
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack
from datetime import datetime, timedelta
from pathlib import Path

from harness import HERE

Rewrite = Callable[[Iterable[str]], Iterator[str]]


def written(path: Path, write: Callable[[Path], None]) -> Path:
    """A workload is kept between runs, and appears only once it is whole."""
    if not path.exists():
        write(path.with_suffix(".part"))
        path.with_suffix(".part").rename(path)
    return path


def plain(folder: Path, events: int) -> Path:
    def write(path: Path) -> None:
        with path.open("w") as out:
            subprocess.run([sys.executable, HERE / "generate.py", str(events)], stdout=out, check=True)

    return written(folder / f"plain-{events}.jsonl", write)


def rewritten(source: Path, rewrite: Rewrite) -> Path:
    def write(path: Path) -> None:
        with source.open() as lines, path.open("w") as out:
            out.writelines(rewrite(lines))

    return written(source.with_name(source.name.replace("plain", rewrite.__name__)), write)


def reshaped(source: Path, form: str) -> Path:
    def write(path: Path) -> None:
        subprocess.run([sys.executable, HERE / "forms.py", form, source, path], check=True)

    return written(source.with_name(source.stem.replace("plain", form)), write)


def gzipped(source: Path) -> Path:
    def write(path: Path) -> None:
        with source.open("rb") as log, gzip.open(path, "wb", compresslevel=1) as out:
            shutil.copyfileobj(log, out)

    return written(source.with_name(source.name.replace("plain", "gzip") + ".gz"), write)


def split(source: Path, files: int = 1000) -> Path:
    """Deals the lines out at random, so that every file spans the whole time. Ties stay in one file."""

    def write(folder: Path) -> None:
        folder.mkdir(exist_ok=True)
        rng, last_time, index = random.Random(1), "", 0
        with ExitStack() as stack:
            outs = [stack.enter_context((folder / f"{number:04}.jsonl").open("w")) for number in range(files)]
            for line in stack.enter_context(source.open()):
                if line[:30] != last_time:
                    last_time, index = line[:30], rng.randrange(files)
                outs[index].write(line)

    return written(source.with_name(source.stem.replace("plain", "split")), write)


def one_subject(lines: Iterable[str]) -> Iterator[str]:
    subject = re.compile(r'"subject":"\w+"')
    return (subject.sub('"subject":"one"', line) for line in lines)


def one_key(lines: Iterable[str]) -> Iterator[str]:
    """One subject has every event, and one service makes every use."""
    service = re.compile(r'"by":"\w+"')
    return (service.sub('"by":"svc"', line) for line in one_subject(lines))


def varied(lines: Iterable[str]) -> Iterator[str]:
    """Keys in random order, and two fields that probity ignores."""
    rng = random.Random(1)
    for number, line in enumerate(lines):
        members = [*line[1:-2].split(","), f'"host":"web{number % 7}"', f'"took_ms":{number % 991}']
        members.sort(key=lambda _: rng.random())
        yield "{" + ",".join(members) + "}\n"


def ref_only(lines: Iterable[str]) -> Iterator[str]:
    datum = re.compile(r'"subject":"\w+","type":"\w+",(?="ref")')
    return (line if '"collect"' in line else datum.sub("", line) for line in lines)


def sharing(source: Path, is_early: bool) -> Path:
    """A second log, in which a hundred people use one ref, at the time of the first event of `source` or of its last."""
    with source.open("rb") as log:
        log.seek(0 if is_early else -1000, 0 if is_early else 2)
        when = json.loads(log.read(1000).splitlines()[0 if is_early else -1])["time"]
    events = ({"time": when, "event": "update", "subject": f"u{number}", "ref": "shared"} for number in range(100))
    path = source.with_name(f"sharing-{'early' if is_early else 'late'}.jsonl")
    path.write_text("".join(json.dumps(event) + "\n" for event in events))
    return path


def late(lines: Iterable[str]) -> Iterator[str]:
    """One event in a hundred arrives up to an hour late."""
    rng = random.Random(1)
    waiting: list[tuple[str, str]] = []
    for line in lines:
        now = line[9:28]
        while waiting and waiting[0][0] <= now:
            yield heapq.heappop(waiting)[1]
        if rng.random() < 0.01:
            arrives = datetime.fromisoformat(now) + timedelta(seconds=rng.randint(1, 3600))
            heapq.heappush(waiting, (arrives.isoformat(), line))
        else:
            yield line
    yield from (line for _, line in sorted(waiting))


def shuffled(lines: Iterable[str]) -> Iterator[str]:
    everything = list(lines)
    random.Random(1).shuffle(everything)
    return iter(everything)


def faulty(lines: Iterable[str]) -> Iterator[str]:
    """Over a third of the uses have a purpose that the policy does not list."""
    sometimes = re.compile(r'"purpose":"(marketing|support(?=","by":"svc[12]))"')
    return (sometimes.sub('"purpose":"resale"', line) for line in lines)


def duties(folder: Path, count: int) -> Path:
    """One subject's uses, each of which opens a duty, and nearly as many notices that do not say which they meet."""

    def write(path: Path) -> None:
        def line(second: int, kind: str) -> str:
            when = time.strftime("%Y-%m-%dT%H:%M:%SZ", time.gmtime(1735689600 + second))
            return f'{{"time":"{when}","event":"{kind}","subject":"one","type":"email"}}\n'

        uses = (line(number, "use") for number in range(count))
        notices = (line(count + number, "notify") for number in range(count - 1))
        path.write_text("".join([line(0, "collect"), *uses, *notices]))

    return written(folder / f"duties-{count}.jsonl", write)
