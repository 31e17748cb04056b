"""Runs the trials, and records each one's grade and cost."""

import hashlib
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import astuple, dataclass
from pathlib import Path

from programs import WORK

# The exit status of a program whose trial has run out of time.
STALLED = 3


@dataclass(frozen=True)
class Record:
    group: str
    family: str
    name: str
    grade: str
    evaluations: int
    seconds: float
    detail: str


def parse(line: str) -> Record:
    group, family, name, grade, evaluations, seconds, detail = line.split("\t")
    return Record(group, family, name, grade, int(evaluations), float(seconds), detail)


@dataclass(frozen=True)
class Sitting:
    """One run of a program over the trials that have these names, or over all."""

    program: Path
    seed: int
    names: tuple[str, ...]
    switched_off: str = ""

    def shard(self, shard: int, shards: int) -> list[Record]:
        environment = os.environ | {"RAYON_NUM_THREADS": "1", "SWITCHED_OFF": self.switched_off}
        records: list[Record] = []
        while True:
            command = [
                str(part) for part in (self.program, self.seed, shard, shards, len(records), *self.names)
            ]
            done = subprocess.run(command, check=False, capture_output=True, text=True, env=environment)
            lines = done.stdout.splitlines()
            if done.returncode:
                if len(lines) % 2 == 0:
                    sys.exit(f"{self.program.stem} failed outside a trial: {done.stderr}")
                grade = "Stalled" if done.returncode == STALLED else "Crashed"
                lines.append(f"{grade}\t0\tnan\t{' '.join(done.stderr.split())}")
            records += [parse(f"{start}\t{end}") for start, end in zip(lines[::2], lines[1::2], strict=True)]
            if not done.returncode:
                return records

    def file(self) -> Path:
        key = self.program.read_bytes() + repr((self.names, self.switched_off)).encode()
        return WORK / "records" / f"{self.program.stem}-{self.seed}-{hashlib.sha256(key).hexdigest()[:8]}.tsv"

    def records(self, reuse: bool) -> list[Record]:
        """With `reuse`, those of an earlier run of the same program serve."""
        file = self.file()
        if not (reuse and file.exists()):
            shards = os.cpu_count() or 1
            with ThreadPoolExecutor(shards) as pool:
                parts = list(pool.map(self.shard, range(shards), [shards] * shards))
            file.parent.mkdir(parents=True, exist_ok=True)
            file.write_text(
                "".join("\t".join(map(str, astuple(one))) + "\n" for part in parts for one in part)
            )
        return [parse(line) for line in file.read_text().splitlines()]
