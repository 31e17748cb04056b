"""Shows that each rule of judgement is needed: without it, its case in `tests/suite/needed` fails.

A case names its rule in a doc comment, with the answer that takes the rule away:

    /// Fails if `is_suspect` gives `false`.

In a copy of the crate, each such function is made to give that answer when an environment variable
names it. So one build serves for all the rules.
"""

import json
import os
import re
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
COPY = ROOT / "target" / "ablation"
CLAIM = re.compile(r"/// Fails if `(\w+)` gives `(.+)`\.\n(?:///.*\n)*#\[test\]\nfn (\w+)")
# Every case takes a small part of this. One that hangs without its rule has failed too.
PATIENCE_SECONDS = 20
MAIN = """
#[path = "../catalogue/mod.rs"]
mod catalogue;
#[macro_use]
mod support;
mod judge;
mod needed;
mod regions;
mod solutions;
"""
SWITCH = """
fn is_ablated(name: &str) -> bool {
    static CHOSEN: std::sync::OnceLock<String> = std::sync::OnceLock::new();
    CHOSEN.get_or_init(|| std::env::var("ABLATED").unwrap_or_default()) == name
}
"""


@dataclass(frozen=True)
class Claim:
    rule: str
    answer: str
    case: str


def claims() -> list[Claim]:
    found = []
    for path in sorted((ROOT / "tests" / "suite" / "needed").glob("*.rs")):
        for rule, answer, test in CLAIM.findall(path.read_text()):
            found.append(Claim(rule, answer, f"needed::{path.stem}::{test}"))
    return found


def add_switches(source: Path, wanted: list[Claim]) -> None:
    texts = {path: path.read_text() for path in source.rglob("*.rs") if source / "bin" not in path.parents}
    for claim in wanted:
        head = re.compile(rf"fn {claim.rule}[<(][^{{]*{{")
        places = [(path, match.end()) for path, text in texts.items() for match in head.finditer(text)]
        if len(places) != 1:
            sys.exit(f"{len(places)} functions are called {claim.rule}")
        path, end = places[0]
        switch = f'if crate::is_ablated("{claim.case}") {{ return {claim.answer}; }}'
        texts[path] = texts[path][:end] + switch + texts[path][end:]
    texts[source / "lib.rs"] += SWITCH
    for path, text in texts.items():
        path.write_text(text)


def build(wanted: list[Claim]) -> str:
    """The cases alone as a program, on a copy of the library that has the switches."""
    shutil.rmtree(COPY, ignore_errors=True)
    for folder in ("src", "tests", "examples"):
        shutil.copytree(ROOT / folder, COPY / folder)
    for name in ("Cargo.toml", "Cargo.lock"):
        shutil.copy(ROOT / name, COPY)
    add_switches(COPY / "src", wanted)
    # Only the solvers that the cases call need to be compiled.
    (COPY / "src" / "precompiled.rs").write_text("")
    (COPY / "tests" / "suite" / "main.rs").write_text(MAIN)
    with (COPY / "Cargo.toml").open("a") as manifest:
        manifest.write("\n[workspace]\n")
    # Another version keeps this build apart from the real one, while they share their dependencies.
    # The command itself is not needed, so it is made to wait for a feature that is off.
    manifest_text = (COPY / "Cargo.toml").read_text().replace('features = ["cli"]', 'features = ["lapack"]')
    (COPY / "Cargo.toml").write_text(
        re.sub(r'(?m)^(version = "[^"]*)', r"\1-ablated", manifest_text, count=1)
    )
    command = [
        "cargo",
        "test",
        "--features",
        "cli",
        "--test",
        "suite",
        "--no-run",
        "--message-format",
        "json",
    ]
    command += ["--target-dir", str(ROOT / "target")]
    output = subprocess.run(command, cwd=COPY, check=False, stdout=subprocess.PIPE, text=True).stdout
    messages = [json.loads(line) for line in output.splitlines()]
    programs = [message["executable"] for message in messages if message.get("executable")]
    if not programs:
        sys.exit("".join(message["message"]["rendered"] for message in messages if "message" in message))
    return str(programs[0])


def passes(program: str, case: str, ablated: str) -> bool:
    command, environment = [program, "--exact", case], os.environ | {"ABLATED": ablated}
    try:
        run = subprocess.run(
            command, check=False, capture_output=True, env=environment, timeout=PATIENCE_SECONDS
        )
    except subprocess.TimeoutExpired:
        return False
    return run.returncode == 0


def fault(program: str, claim: Claim) -> str | None:
    if not passes(program, claim.case, ""):
        return f"{claim.case} fails even with `{claim.rule}`"
    if passes(program, claim.case, claim.case):
        return f"{claim.case} passes without `{claim.rule}`"
    return None


def main() -> None:
    wanted = claims()
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        faults = [found for found in pool.map(partial(fault, build(wanted)), wanted) if found]
    print(*faults, f"{len(wanted) - len(faults)} passed, {len(faults)} failed", sep="\n")
    sys.exit(bool(faults) or not wanted)


if __name__ == "__main__":
    main()
