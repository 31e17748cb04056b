//! The `quasiquad` command, run as a process.

mod areas;
mod commands;
mod coupled;
mod invert;
mod layouts;
#[cfg(not(feature = "lapack"))]
mod limits;
mod tables;
mod times;
mod workbooks;

use std::io::Write;
use std::process::{Command, Stdio};

use serde_json::Value;

struct Run {
    status: i32,
    output: String,
    errors: String,
}

fn command(line: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_quasiquad"));
    command
        .args(line.split_whitespace())
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped());
    command
}

/// Runs a line whose arguments hold no spaces.
fn run_on(line: &str, input: &[u8]) -> Run {
    let mut child = command(line).spawn().unwrap();
    _ = child.stdin.take().unwrap().write_all(input);
    let done = child.wait_with_output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    Run {
        status: done.status.code().unwrap(),
        output: text(done.stdout),
        errors: text(done.stderr),
    }
}

fn run(line: &str) -> Run {
    run_on(line, b"")
}

impl Run {
    #[track_caller]
    fn json(&self, status: i32) -> Value {
        assert_eq!(self.status, status, "{}", self.errors);
        serde_json::from_str(&self.output).unwrap()
    }
}

/// The JSON of `samples` on a table.
#[track_caller]
fn read(options: &str, table: impl AsRef<[u8]>) -> Value {
    run_on(&format!("samples - --json {options}"), table.as_ref()).json(0)
}

#[track_caller]
fn assert_area(options: &str, table: impl AsRef<[u8]>, area: f64) {
    assert_near(&read(options, table)["value"], area, 1e-12 * area.abs());
}

/// Returns the message.
#[track_caller]
fn assert_refused(options: &str, table: impl AsRef<[u8]>, expected: &str) -> String {
    let run = run_on(&format!("samples - {options}"), table.as_ref());
    assert!(run.status == 2 && run.errors.contains(expected), "{}{}", run.output, run.errors);
    run.errors
}

#[track_caller]
fn assert_noted(result: &Value, expected: &str) {
    assert!(result["notes"].to_string().contains(expected), "{result}");
}

#[track_caller]
fn assert_near(found: &Value, expected: f64, tolerance: f64) {
    assert!((found.as_f64().unwrap() - expected).abs() <= tolerance, "{found} is not {expected}");
}
