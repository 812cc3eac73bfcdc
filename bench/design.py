"""Times `probity conform` on generated designs, and checks that exactly the planted faults are found.

Each time is the median of several runs of the whole process.
"""

import json
import math
import random
import sys
from collections import Counter
from pathlib import Path

from harness import measure, parse_options

ENTITIES = 500
PARTIES = 97
# Activities for each type of data; see `flow`.
EACH = 21
# One type in this many has its key stored beside it, and one is joined to a name by a third party.
FAULTY = 50


def flow(n: int, app: str, db: str, party: str) -> list[str]:
    """One type's life: sealed by the subject, stored, opened by a third party, and deleted."""
    return [
        f"user owns d{n}, k{n}, id{n}",
        f"identifier id{n}",
        f"user computes r{n} = record(d{n}, hash(id{n}))",
        f"user computes box{n} = enc(r{n}, k{n})",
        f"user computes wrap{n} = aenc(k{n}, pub_{party})",
        f"sp declares collect, forward of d{n} to user",
        f"user consents to collect d{n} for care",
        f"user consents to forward d{n} for care to {party}",
        f"{app} collects box{n} from user for care",
        f"{app} receives wrap{n} from user",
        f"{app} stores box{n} in {db}",
        f"{app} forwards box{n}, wrap{n} to {party} for care",
        f"{party} uses d{n} for care",
        f"{app} reviews box{n} in {db} every 1y",
        f"user requests deletion of d{n} from {app}",
        f"{app} requests deletion of d{n} from {party}",
        f"{app} deletes box{n} from {db} within 1d on request",
        f"{app} deletes box{n} from {db} within 1y on collection",
    ]


def terms(n: int, party: str) -> str:
    return f"""[policy.p{n}]
types = ["d{n}"]
holders = ["{party}"]
declare = ["collect", "forward"]
collect = {{ purposes = ["care"], consent = true }}
store = {{ hidden = true, review = {{ every = "1y" }} }}
forward = {{ to = ["{party}"], purposes = ["care"], consent = true }}
requests = {{ within = "1mo" }}
delete = {{ retention = "2y" }}
[[unlinkable]]
entity = "{party}"
types = ["name", "d{n}"]"""


def write(stem: Path, design: list[str], policy: list[str]) -> tuple[Path, Path]:
    paths = stem.with_suffix(".arch"), stem.with_suffix(".toml")
    for path, lines in zip(paths, (design, policy), strict=True):
        path.write_text("\n".join(lines) + "\n")
    return paths


def generate_distinct(folder: Path, activities: int) -> tuple[Path, Path, dict[str, int]]:
    """A design with at least that many activities, its policy, and the findings that it should have."""
    rng = random.Random(1)
    parties = [f"party{n}" for n in range(PARTIES)]
    parts = [f"part{n}" for n in range(ENTITIES - PARTIES - 3)]
    design = ["controller sp", "subject user", "attacker eve", f"party {', '.join(parties)}", "user owns name"]
    design += [f"{parts[n // 10 - 1] if n >= 10 else 'sp'} includes {part}" for n, part in enumerate(parts)]
    for party in parties:
        design += [f"{party} owns key_{party}", f"{party} computes pub_{party} = pub(key_{party})"]
        design += [f"user receives pub_{party} from {party}"]
    policy = ["version = 1"]
    faults = 0
    for n in range(math.ceil(activities / EACH)):
        app, db, party = rng.choice(parts[:200]), rng.choice(parts[200:]), rng.choice(parties)
        design += flow(n, app, db, party)
        policy.append(terms(n, party))
        if n % FAULTY == 0:
            design += [f"{rng.choice(parts)} receives k{n} from user privately"]
            design += [f"user computes card{n} = record(name, id{n})", f"{party} receives card{n} from user privately"]
            faults += 1
    planted = {"privacy": faults, "hidden-storage": faults, "linkage": faults}
    return *write(folder / f"distinct-{activities}", design, policy), planted


def generate_shared(folder: Path, activities: int) -> tuple[Path, Path, dict[str, int]]:
    """Every name seals the same type, each for its own purpose, so that a search by type finds them all."""
    parts = [f"part{n}" for n in range(ENTITIES - 2)]
    design = ["controller sp", "subject user", f"sp includes {', '.join(parts)}", "user owns note"]
    count = activities // 8
    for n in range(count):
        app, db = parts[n % 200], parts[200 + n % 298]
        design += [
            f"user owns k{n}",
            f"user computes box{n} = enc(note, k{n})",
            f"sp declares collect of box{n} to user",
            f"user consents to collect box{n} for service{n}",
            f"{app} collects box{n} from user for {'service' if n % FAULTY else 'ads'}{n}",
            f"{app} stores box{n} in {db}",
            f"user requests deletion of box{n} from {app}",
            f"{app} deletes box{n} from {db} within 1d on request",
        ]
    policy = ["version = 1", "[policy.p]", 'types = ["note"]', 'holders = ["user"]', 'declare = ["collect"]']
    policy += ["collect = { consent = true }", 'requests = { within = "1mo" }']
    return *write(folder / f"shared-{activities}", design, policy), {"collect-consent": len(range(0, count, FAULTY))}


def generate_sealed(folder: Path, activities: int) -> tuple[Path, Path, dict[str, int]]:
    """Each type is scored, and backed up under a key of its own, whose deletion is what erases the backup."""
    parts = [f"part{n}" for n in range(ENTITIES - 4)]
    design = ["controller sp", "subject user", f"sp includes kms, backup, {', '.join(parts)}", "oneway score"]
    policy = ["version = 1"]
    count = activities // 10
    for n in range(count):
        app = parts[n % len(parts)]
        design += [
            f"user owns d{n}",
            f"kms owns k{n}",
            f"{app} collects d{n} from user for care",
            f"{app} computes s{n} = score(d{n})",
            f"{app} uses s{n} for {'ads' if n % FAULTY == 1 else 'care'}",
            f"{app} computes box{n} = enc(d{n}, k{n})",
            f"{app} stores box{n} in backup",
            f"kms stores k{n} in {'kms' if n % FAULTY else 'backup'}",
            f"user requests deletion of d{n} from {app}",
            f"{app} deletes k{n} from kms within {1 + n % 20}d on request",
        ]
        policy += [f"[policy.p{n}]", f'types = ["d{n}"]', 'use.purposes = ["care"]', 'requests.within = "30d"']
    planted = {"erasure-deadline": len(range(0, count, FAULTY)), "use-purpose": len(range(1, count, FAULTY))}
    return *write(folder / f"sealed-{activities}", design, policy), planted


def main() -> None:
    options = parse_options(__doc__, unit="activities", size=10_000)
    folder: Path = options.folder
    sizes = options.activities, options.activities * 10
    commands: dict[str, list[str]] = {}
    planted: dict[str, dict[str, int]] = {}
    shapes = {"distinct": generate_distinct, "shared": generate_shared, "sealed": generate_sealed}
    for shape, generate in shapes.items():
        for size in sizes:
            design, policy, planted[f"{shape}-{size}"] = generate(folder, size)
            commands[f"{shape}-{size}"] = [options.probity, "conform", "--format=json", "-p", str(policy), str(design)]
    costs = measure(commands, options.runs, folder)
    for name, expected in planted.items():
        found = dict(Counter(it["rule"] for it in json.loads((folder / f"{name}.out").read_text())["findings"]))
        if found != expected:
            sys.exit(f"{name} found {found}, but {expected} were planted")

    for name, cost in costs.items():
        print(f"{name:20}{cost.seconds:7.3f} s{cost.megabytes:7.0f} MB")
    for shape in shapes:
        small, large = (costs[f"{shape}-{size}"] for size in sizes)
        time, memory = large.seconds / small.seconds, large.megabytes / small.megabytes
        print(f"ten times the activities, {shape}: {time:.1f} times the time, {memory:.1f} times the memory")


if __name__ == "__main__":
    main()
