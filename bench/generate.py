"""Prints a synthetic shop log for policy.toml beside this file, in time order.

    python generate.py EVENTS [SEED] > log.jsonl

Two years, about 40 events a subject, and a fault in roughly one datum of a hundred.
"""

import random
import sys
import time
from collections.abc import Iterator

DAY = 86400
START = 1735689600
END = START + 730 * DAY


def life(rng: random.Random, subject: str, kind: str, start: int) -> Iterator[tuple[int, str, str]]:
    """Yields (time, event, more fields) for one datum."""

    def slip() -> bool:
        return rng.random() < 0.002

    ref, backup = f',"ref":"db/{kind}/{subject}"', f'"bak/{kind}/{subject}"'
    end = start + (200 if slip() else rng.randint(20, 179)) * DAY
    yield start, "collect", ref + ',"place":"main","purpose":"account"'
    yield start + 3600, "copy", f'{ref},"to_ref":{backup},"place":"backup"'
    for _ in range(rng.randint(2, 14)):
        purpose = "profiling" if rng.random() < 0.0003 else rng.choice(("billing", "support", "marketing"))
        yield rng.randint(start + 7200, end - DAY), "use", f'{ref},"purpose":"{purpose}","by":"svc{rng.randint(1, 9)}"'
    if rng.random() < 0.3:
        to = "broker" if slip() else rng.choice(("psp", "mailer"))
        yield rng.randint(start + 7200, end - DAY), "forward", f'{ref},"to":"{to}","purpose":"billing"'
        if not slip():
            yield end - 60, "delete_order", f',"to":"{to}"'
    if rng.random() < 0.1:
        yield max(start + 7200, end - (45 if rng.random() < 0.02 else 10) * DAY), "delete_request", ""
    if slip():
        yield rng.randint(start + 7200, end), "withdraw", ""
    yield end, "delete", ref
    yield end + 60, "delete", f',"ref":{backup}'


def main() -> None:
    wanted = int(sys.argv[1]) if len(sys.argv) > 1 else sys.exit(__doc__)
    rng = random.Random(int(sys.argv[2]) if len(sys.argv) > 2 else 1)
    events: list[tuple[int, str]] = []
    while len(events) < wanted:
        subject, joined = f"{rng.getrandbits(64):016x}", rng.randint(START, END)
        for kind in ("email", "address", "iban"):
            datum = f'"subject":"{subject}","type":"{kind}"'
            events.append((joined, f'"event":"consent",{datum}'))
            events += [
                (t, f'"event":"{e}",{datum}{more}') for t, e, more in life(rng, subject, kind, joined + 5) if t <= END
            ]
    events.sort(key=lambda e: e[0])
    sys.stdout.writelines(
        f'{{"time":"{time.strftime("%Y-%m-%dT%H:%M:%SZ", time.gmtime(t))}",{e}}}\n' for t, e in events
    )


main()
