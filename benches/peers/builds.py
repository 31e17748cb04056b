"""What it costs to build a program that uses quasiquad, and to rebuild it after an edit."""

import os
import re
import resource
import statistics
import subprocess
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from harness import Row

COMPLEX = """
use quasiquad::{Complex, Fredholm, integrate};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    println!("{}", integrate(|x: f64| Complex::cis(x), 0.0, 1.0)?.value);
    let wave = Fredholm::new(|x: f64, t: f64| Complex::cis((x - t).abs()), Complex::cis, -1.0, 1.0);
    println!("{}", wave.rel_tol(1e-12).solve()?.eval(0.0));
    Ok(())
}
"""
EMPTY = 'fn main() { println!("{}", 1e-12); }'


def cpu_seconds(folder: Path, target: Path, *arguments: str) -> float:
    """The processor time of one cargo command, with all that it starts."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    environment = os.environ | {"CARGO_TARGET_DIR": str(target)}
    subprocess.run(
        ["cargo", "--quiet", *arguments], cwd=folder, env=environment, check=True, capture_output=True
    )
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def crate(folder: Path, program: str, dependencies: str) -> Path:
    (folder / "src").mkdir(parents=True)
    (folder / "Cargo.toml").write_text(
        f'[package]\nname = "user"\nedition = "2024"\n[dependencies]\n{dependencies}'
    )
    (folder / "Cargo.lock").write_text(Path("Cargo.lock").read_text())
    (folder / "src" / "main.rs").write_text(program)
    return folder


def rebuild_seconds(folder: Path, program: str) -> float:
    """The median wall time of a release build after one character has changed."""
    times = []
    for digit in range(7):
        (folder / "src" / "main.rs").write_text(program.replace("1e-12", f"1e-1{digit}"))
        start = time.perf_counter()
        cpu_seconds(folder, folder / "target", "build", "--release")
        times.append(time.perf_counter() - start)
    return statistics.median(times)


def rows() -> Iterator[Row]:
    readme = re.findall(r"```rust\n(.*?)```", Path("README.md").read_text(), re.DOTALL)[0]
    with tempfile.TemporaryDirectory() as name:
        user = crate(Path(name) / "user", readme, f"quasiquad.path = '{Path.cwd()}'")
        outside = cpu_seconds(user, user / "target", "build", "--release")
        empty = rebuild_seconds(crate(Path(name) / "empty", EMPTY, ""), EMPTY)
        for task, program in (("the README's program", readme), ("a complex one", COMPLEX)):
            yield Row(f"Rebuilding {task}", "an empty program", rebuild_seconds(user, program), empty, 1 / 3)
        first = cpu_seconds(Path.cwd(), Path(name) / "first", "run", "--release", "--example", "love")
        yield Row(
            "The README's first command from clean, in CPU time",
            "its program in a new crate",
            first,
            outside,
            1 / 1.3,
        )
