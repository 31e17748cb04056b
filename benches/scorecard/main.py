"""Runs every catalogue and seeded family, and records each trial's grade and cost.

With --against, it lists what is worse than at that commit, and exits with 1 if anything is.
"""

import argparse
import sys

import programs
import report
from records import Sitting


def arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="benches/score", description=__doc__)
    groups = "integrals, multiple, equations, narrow, coupled, tables or input"
    parser.add_argument(
        "names", nargs="*", metavar="NAME", help=f"a family, or one of {groups}; all by default"
    )
    parser.add_argument("--seed", type=int, default=2026, help="of the families; the code was tuned on 2026")
    parser.add_argument(
        "--by-family", action="store_true", help="give a row to each family, not to each group"
    )
    parser.add_argument("--most", type=int, default=5, help="how many losses to list for each family")
    other = parser.add_mutually_exclusive_group()
    other.add_argument(
        "--against", metavar="COMMIT", help="run the same trials on this commit too, and compare"
    )
    other.add_argument(
        "--without",
        metavar="RULE",
        action="append",
        help="what is lost and gained without a heuristic of rules.txt; 'all' takes each in turn",
    )
    chosen = parser.parse_args()
    if not 0 <= chosen.seed < 2**64:
        parser.error("the seed must be from 0 to 2^64 - 1")
    for rule in ",".join(chosen.without or ["all"]).split(","):
        if rule != "all" and rule not in programs.rules():
            parser.error(f"rules.txt has no {rule}")
    return chosen


def switch_off(chosen: argparse.Namespace) -> None:
    program, names = programs.with_switches(), tuple(chosen.names)
    whole = Sitting(program, chosen.seed, names).records(reuse=True)
    for rule in programs.rules() if "all" in chosen.without else chosen.without:
        without = Sitting(program, chosen.seed, names, rule).records(reuse=True)
        lost, gained = (report.losses(report.paired(*runs)) for runs in [(whole, without), (without, whole)])
        print(f"Without {rule}, {report.counted(lost)}. With it, {report.counted(gained)}.", flush=True)


def main() -> None:
    chosen = arguments()
    if chosen.without:
        switch_off(chosen)
        return
    today = Sitting(programs.of_working_tree(), chosen.seed, tuple(chosen.names))
    other = programs.of_commit(chosen.against) if chosen.against else None
    records = today.records(reuse=False)
    if unknown := set(today.names) - {name for one in records for name in (one.group, one.family)}:
        sys.exit(f"no group or family is called {', '.join(sorted(unknown))}")
    print(*report.table(records, lambda one: one.family if chosen.by_family else one.group), sep="\n")
    print(f"\nThe records are in {today.file().relative_to(programs.ROOT)}.")
    if other:
        before = Sitting(other, today.seed, today.names).records(reuse=True)
        pairs = report.paired(before, records)
        lost = report.losses(pairs)
        print(
            f"\nAgainst {other.stem}, which runs {len(pairs)} of these trials:",
            *report.cost_ratios(pairs),
            sep="\n",
        )
        print(f"Worse there than here: {report.counted(report.losses(report.paired(records, before)))}.")
        print(f"Worse here: {report.counted(lost)}.", *report.listed(lost, chosen.most), sep="\n")
        sys.exit(bool(lost))


if __name__ == "__main__":
    main()
