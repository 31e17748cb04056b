//! The command under a limit on addresses, as `ulimit -v` sets on a shared machine.
#![cfg(target_os = "linux")]

use std::process::Command;

use serde_json::Value;

use crate::assert_near;
use crate::workbooks::{ods, ods_row};

/// Runs a line with this many MiB, on eight threads if it can.
fn run_within(mebibytes: usize, line: &str) -> Value {
    let script = format!("ulimit -v {}; exec \"$0\" \"$@\" --json", mebibytes << 10);
    let mut command = Command::new("sh");
    command.args(["-c", &script, env!("CARGO_BIN_EXE_quasiquad")]).args(line.split_whitespace());
    let done = command.env("RAYON_NUM_THREADS", "8").output().unwrap();
    let errors = String::from_utf8_lossy(&done.stderr);
    assert!(matches!(done.status.code(), Some(0 | 2)), "{mebibytes} MiB: {errors}");
    serde_json::from_slice(&done.stdout).unwrap()
}

#[test]
fn a_solve_of_32_megabytes_gives_its_answer_or_is_too_large() {
    // The first has no low rank, and adds nothing at x = 0. The second compresses, to a few megabytes.
    for (kernel, value) in [("0.1*sin(1e6*x*t)", 1.0), ("1/(1+(x-t)^2)", 1.919_031_993_126_95)] {
        let line = format!(
            "solve --kernel {kernel} --rhs 1 --from -1 --to 1 --lambda 1/pi --at 0 --rule qi --cells 1998"
        );
        let mut solved = Vec::new();
        for mebibytes in (40..=88).step_by(12).chain([140, 600]) {
            let result = run_within(mebibytes, &line);
            solved.push(result["status"] == "ok");
            match result["message"].as_str() {
                None => assert_near(&result["u"][0], value, 1e-12),
                Some(message) => assert!(message.contains("more than is available"), "{message}"),
            }
        }
        assert!(
            solved.is_sorted() && (value > 1.0 || !solved[0]) && solved[solved.len() - 2],
            "{solved:?}"
        );
    }
}

#[test]
fn a_table_of_a_million_rows_gives_its_area_or_is_too_large() {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, (0..=1_000_000).map(|i| format!("{i},0.5\n")).collect::<String>())
        .unwrap();
    let mut done = Vec::new();
    for mebibytes in (40..=100).step_by(10).chain([400]) {
        let result = run_within(mebibytes, &format!("samples {}", file.path().display()));
        done.push(result["status"] == "ok");
        match result["message"].as_str() {
            None => assert_near(&result["value"], 500_000.0, 0.0),
            Some(message) => assert!(message.contains("more than is available"), "{message}"),
        }
    }
    assert!(!done[0] && done[done.len() - 1], "{done:?}");
}

#[test]
fn many_groups_give_their_areas_or_are_too_large() {
    let folder = tempfile::tempdir().unwrap();
    let (table, picture) = (folder.path().join("table.csv"), folder.path().join("areas.svg"));
    for (groups, options) in
        [(10_000, format!("--plot {}", picture.display())), (100_000, "--cumulative".into())]
    {
        let rows = (0..3 * groups).map(|k| format!("{},1,g{}\n", k % 3, k / 3));
        std::fs::write(&table, rows.collect::<String>()).unwrap();
        let line = format!("samples {} --by 3 {options}", table.display());
        let mut done = Vec::new();
        for mebibytes in [50, 70, 100, 200, 300, 1000] {
            let result = run_within(mebibytes, &line);
            done.push(result["status"] == "ok");
            match result["message"].as_str() {
                None => assert_near(&result["groups"][groups - 1]["value"], 2.0, 1e-15),
                Some(message) => assert!(message.contains("more than is available"), "{message}"),
            }
        }
        assert!(!done[0] && done[done.len() - 1], "{done:?}");
    }
}

#[test]
fn a_stray_cell_far_down_a_sheet_costs_no_memory() {
    let blank = r#"<table:table-cell table:number-columns-repeated="300"/>"#;
    let gap = format!(
        r#"<table:table-row table:number-rows-repeated="100000">{blank}</table:table-row>"#
    );
    let rows = [ods_row(&["0", "1"]), ods_row(&["3", "1"]), gap, ods_row(&[blank, "note"])];
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, ods(&rows.concat())).unwrap();
    assert_near(&run_within(100, &format!("samples {}", file.path().display()))["value"], 3.0, 0.0);
}
