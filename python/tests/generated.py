"""A policy that turns on every rule on logs, and seeded logs that break them all."""

import json
import random
from datetime import datetime, timedelta, timezone

POLICY = """\
version = 1
timezone = "Europe/Paris"

[policy.contact]
types = ["contact"]
declare = ["collect"]
collect = { purposes = ["account"], consent = true, minimal = true }
use = { purposes = ["billing", "ads"], by = ["crm"], contexts = ["eu"], consent = true }
store = { places = ["main", "backup"], review = { every = "20d", within = "5d" } }
forward = { to = ["psp"], purposes = ["billing"], consent = true }
requests = { within = "10d", extension = "5d" }
derive = { into = ["contact"], min_group = 1000 }

[policy.contact.delete]
retention = "40d"
after_unregister = "5d"
after_inactivity = "30d"
not_before = "2d"
notify_within = "1d"
by = ["crm"]
keep = { places = ["backup"], for = "10d" }

[[policy.contact.obligation]]
id = "tell-of-loss"
when = { on = "lost" }
within = "3d"
do = { event = "notify" }

[[policy.contact.obligation]]
id = "tell-of-emergency"
when = { on = "break_glass" }
within = "3d"
do = { event = "notify" }

[policy.health]
types = ["health"]
use = false

[break_glass.fraud]
window = "5d"
"""

DESIGN = """\
controller shop
subject user
user owns contact, health
shop collects contact, health from user for account
shop uses contact for billing
"""

VALUES = {
    "type": ["contact.email", "contact.email", "contact.phone", "health", "shoe_size"],
    "purpose": ["account", "billing", "ads", "resale"],
    "by": ["crm", "intern"],
    "to": ["psp", "broker"],
    "place": ["main", "backup", "laptop"],
    "context": ["eu", "us"],
    "reason": ["a call from the customer"],
    "kind": ["fraud"],
}
# Each kind's weight, and its fields. One that ends in ? is sometimes left out.
KINDS = {
    "collect": (8, "type ref? place? purpose?"),
    "copy": (2, "ref to_ref place?"),
    "store": (1, "type place"),
    "use": (10, "type ref? purpose? by? reason?"),
    "forward": (4, "type to purpose?"),
    "delete": (4, "type? ref?"),
    "delete_request": (2, "type?"),
    "delete_order": (1, "to"),
    "consent": (3, "type? purpose?"),
    "register": (1, "type purpose"),
    "review": (2, "type"),
    "break_glass": (1, "kind"),
    "context": (1, "context"),
    **{kind: (1, "type?") for kind in ("access_request", "extend", "withdraw", "declare", "unregister")},
    **{kind: (1, "type?") for kind in ("restrict", "unrestrict", "hold", "release", "lost", "notify")},
}

ROW = {"subject": "old", "type": "contact.email"}
LIFE_CYCLE = [
    {"time": f"2026-02-{day:02}T12:00:00Z", **event}
    for day, event in enumerate(
        [
            {"event": "collect", **ROW, "place": "main"},
            {"event": "derive", "subject": "old", "type": "health", "from": "contact.email"},
            {"event": "copy", "subject": "*", "from_place": "main", "place": "backup.1"},
            {"event": "delete_request", **ROW},
            {"event": "delete", **ROW},
            {"event": "present", **ROW, "place": "main"},
            {"event": "use", "subject": "*", "place": "nowhere"},
            {"event": "anonymize", "subject": "*", "place": "laptop"},
        ],
        start=1,
    )
]


def events(seed, count=3000):
    """Out of order, with many at the same instant, and a few delivered twice."""
    rng = random.Random(seed)
    subjects = [f"s{number}" for number in range(count // 40)]
    log = []
    for number in range(count):
        [kind] = rng.choices(list(KINDS), [weight for weight, _ in KINDS.values()])
        subject = rng.choice(subjects)
        time = datetime(2026, 1, 1, tzinfo=timezone.utc) + timedelta(days=rng.randrange(90))
        time += timedelta(microseconds=rng.randrange(2))
        event = {"time": time.isoformat(), "event": kind, "id": f"e{number}"}
        if kind != "context":
            event["subject"] = rng.sample(subjects, 3) if kind == "break_glass" else subject
        for field in KINDS[kind][1].split():
            name = field.removesuffix("?")
            if name == field or rng.random() < 0.7:
                event[name] = f"{subject}/{rng.randrange(3)}" if name.endswith("ref") else rng.choice(VALUES[name])
        log += [event] * (2 if rng.random() < 0.01 else 1)
    rng.shuffle(log)
    return log


def lines(log):
    return "".join(json.dumps(event) + "\n" for event in log)
