"""Tables of records, and what differs between two runs."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from statistics import geometric_mean

from records import Record

GRADES = ["Right", "Uncovered", "Refused", "Misdiagnosed", "Stalled", "Crashed", "Wrong"]
WITHIN_TOLERANCE = {"Right", "Uncovered"}
DEARER = 3.0
# A shorter time is too noisy to compare.
LEAST_SECONDS = 0.05

Pair = tuple[Record, Record]


def grouped(records: list[Record], key: Callable[[Record], str]) -> dict[str, list[Record]]:
    groups = defaultdict(list)
    for record in records:
        groups[key(record)].append(record)
    return groups


def table(records: list[Record], key: Callable[[Record], str]) -> Iterator[str]:
    yield f"| Trials | {' | '.join(GRADES)} | Seconds | Slowest |"
    yield "|---|" + "--:|" * (len(GRADES) + 2)
    for name, own in grouped(records, key).items():
        counts = Counter(record.grade for record in own)
        times = [record.seconds for record in own if record.seconds >= 0]
        cells = " | ".join(str(counts[grade]) for grade in GRADES)
        yield f"| {name} | {cells} | {sum(times):.2f} | {max(times, default=0):.2f} |"


def paired(before: list[Record], after: list[Record]) -> list[Pair]:
    known = {(record.group, record.name): record for record in before}
    return [(known[one.group, one.name], one) for one in after if (one.group, one.name) in known]


def loss(before: Record, after: Record) -> str | None:
    """The way in which `after` is worse, if it is."""
    if after.grade == "Wrong" and before.grade != "Wrong":
        return "newly wrong"
    if before.grade in WITHIN_TOLERANCE and after.grade not in WITHIN_TOLERANCE:
        return "right answer lost"
    if after.grade != before.grade and after.grade in {"Stalled", "Crashed", "Misdiagnosed"}:
        return None if before.grade == "Wrong" else f"newly {after.grade.lower()}"
    if before.grade in WITHIN_TOLERANCE or before.grade == after.grade == "Refused":
        more_calls = 0 < DEARER * before.evaluations <= after.evaluations
        if more_calls or after.seconds >= DEARER * max(before.seconds, LEAST_SECONDS):
            return "three times the cost"
    return None


def losses(pairs: list[Pair]) -> dict[str, list[Pair]]:
    found = defaultdict(list)
    for before, after in pairs:
        if kind := loss(before, after):
            found[kind].append((before, after))
    return found


def counted(found: dict[str, list[Pair]]) -> str:
    return ", ".join(f"{kind}: {len(pairs)}" for kind, pairs in sorted(found.items())) or "none"


def cost_ratios(pairs: list[Pair]) -> Iterator[str]:
    """Geometric means for each group, over the trials that are right in both runs."""
    right = [pair for pair in pairs if {pair[0].grade, pair[1].grade} <= WITHIN_TOLERANCE]
    for group in dict.fromkeys(after.group for _, after in right):
        own = [pair for pair in right if pair[1].group == group]
        calls = geometric_mean(
            max(after.evaluations, 1) / max(before.evaluations, 1) for before, after in own
        )
        time = geometric_mean(after.seconds / before.seconds for before, after in own)
        yield f"{group}: {calls:.2f} of the calls, {time:.2f} of the time"


def listed(found: dict[str, list[Pair]], most: int) -> Iterator[str]:
    """Up to `most` trials of each family, for each kind of loss."""

    def shown(record: Record) -> str:
        return f"{record.grade.lower()}, {record.evaluations} calls, {record.seconds:.2g} s"

    for kind, pairs in sorted(found.items()):
        yield f"\n{kind}:"
        families = Counter(after.family for _, after in pairs)
        for family, count in families.items():
            for before, after in [pair for pair in pairs if pair[1].family == family][:most]:
                detail = "" if after.grade == "Right" else f": {after.detail[:100]}"
                yield f"  {after.name}: was {shown(before)}; is {shown(after)}{detail}"
            if count > most:
                yield f"  {family}: {count - most} more"
