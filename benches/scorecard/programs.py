"""Builds today's trials against today's library, another commit's, or one with switches."""

import re
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
WORK = ROOT / "target" / "scorecard"
CRATE = Path("benches") / "scorecard"
TRIALS = [CRATE, Path("tests") / "catalogue", Path("tests") / "trials"]
SWITCH = """
fn is_switched_off(name: &str) -> bool {
    static CHOSEN: std::sync::OnceLock<String> = std::sync::OnceLock::new();
    CHOSEN.get_or_init(|| std::env::var("SWITCHED_OFF").unwrap_or_default()).split(',').any(|one| one == name)
}
"""


def git(*arguments: str) -> bytes:
    done = subprocess.run(["git", *arguments], cwd=ROOT, check=False, stdout=subprocess.PIPE)
    if done.returncode:
        sys.exit(f"git {' '.join(arguments)} failed")
    return done.stdout


def build(tree: Path, name: str) -> Path:
    """Trials that need a name which the library in `tree` does not export are left out."""
    sources = "".join(path.read_text() for folder in TRIALS for path in (tree / folder).rglob("*.rs"))
    exported = set(
        re.findall(r"\w+", "".join(re.findall(r"pub use [^;]*;", (tree / "src/lib.rs").read_text())))
    )
    lacking = sorted(set(re.findall(r'lacks = "(\w+)"', sources)) - exported)
    command = ["cargo", "rustc", "--quiet", "--release", "--target-dir", str(WORK / "build"), "--"]
    command += [f'--cfg=lacks="{one}"' for one in lacking]
    print(f"building {name}", file=sys.stderr)
    if subprocess.run(command, cwd=tree / CRATE, check=False).returncode:
        sys.exit(f"the trials do not build against {name}")
    return Path(shutil.copy(WORK / "build" / "release" / "scorecard", WORK / f"{name}.program"))


def copy_trials(tree: Path) -> None:
    for folder in TRIALS:
        shutil.rmtree(tree / folder, ignore_errors=True)
        shutil.copytree(ROOT / folder, tree / folder, ignore=shutil.ignore_patterns("target", "__pycache__"))


def of_working_tree() -> Path:
    return build(ROOT, "today")


def of_commit(commit: str) -> Path:
    name = git("rev-parse", "--short", f"{commit}^{{commit}}").decode().strip()
    tree = WORK / name
    if not tree.exists():
        tree.mkdir(parents=True)
        subprocess.run(["tar", "-x", "-C", str(tree)], input=git("archive", name), check=True)
    copy_trials(tree)
    return build(tree, name)


def rules() -> dict[str, str]:
    """Each heuristic, and the answer that switches it off."""
    lines = (ROOT / CRATE / "rules.txt").read_text().splitlines()
    return dict(line.split(" ", 1) for line in lines if not line.startswith("#"))


def with_switches() -> Path:
    """A copy of the library in which the environment variable SWITCHED_OFF names heuristics to leave out."""
    tree = WORK / "switches"
    for folder in ("src", "examples", "tests"):
        shutil.rmtree(tree / folder, ignore_errors=True)
        shutil.copytree(ROOT / folder, tree / folder)
    shutil.copy(ROOT / "Cargo.toml", tree)
    copy_trials(tree)
    source = tree / "src"
    texts = {path: path.read_text() for path in source.rglob("*.rs") if source / "bin" not in path.parents}
    for rule, answer in rules().items():
        head = re.compile(rf"fn {rule}[<(][^{{]*{{")
        places = [(path, match.end()) for path, text in texts.items() for match in head.finditer(text)]
        if len(places) != 1:
            sys.exit(f"{len(places)} functions are called {rule}")
        path, end = places[0]
        switch = f'if crate::is_switched_off("{rule}") {{ return {answer}; }}'
        texts[path] = texts[path][:end] + switch + texts[path][end:]
    texts[source / "lib.rs"] += SWITCH
    for path, text in texts.items():
        path.write_text(text)
    return build(tree, "switches")
