use std::path::{Path, PathBuf};

/// As in ARCHITECTURE.md. Modules in one group may use each other only if they are plain files.
const LAYERS: [&[&str]; 11] = [
    &["machine"],
    &["real", "error", "input", "memory", "side", "sum", "tables", "tolerance"],
    &["linalg"],
    &["spline"],
    &["quasi"],
    &["rule"],
    &["approx"],
    &["samples", "adaptive"],
    &["equation"],
    &["compare"],
    &["precompiled"],
];

fn sources(folder: &Path) -> Vec<PathBuf> {
    let entries = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    entries.flat_map(|path| if path.is_dir() { sources(&path) } else { vec![path] }).collect()
}

#[test]
fn imports_run_one_way_and_only_linalg_names_a_back_end() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let layer = |module: &str| LAYERS.iter().position(|group| group.contains(&module));
    for path in sources(&root) {
        let own = path
            .strip_prefix(&root)
            .unwrap()
            .iter()
            .next()
            .unwrap()
            .to_str()
            .unwrap()
            .trim_end_matches(".rs");
        if own == "lib" || own == "bin" {
            continue;
        }
        let text = std::fs::read_to_string(&path).unwrap();
        for line in text.lines().filter(|line| !line.trim_start().starts_with("//")) {
            for used in line
                .split("crate::")
                .skip(1)
                .map(|rest| rest.split(|c: char| !c.is_alphanumeric()).next().unwrap())
            {
                let (from, to) = (layer(own).unwrap(), layer(used).unwrap_or(usize::MAX));
                assert!(
                    used == own || to < from || (to == 1 && from == 1),
                    "{}: {line}",
                    path.display()
                );
            }
            assert!(
                own == "linalg"
                    || !["faer", "ndarray_linalg", "realfft"]
                        .iter()
                        .any(|name| line.contains(name)),
                "{}",
                path.display()
            );
        }
    }
}
