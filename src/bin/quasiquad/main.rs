//! The `quasiquad` command: formulas, tables and plots around the library. It has no numerics of its own.

mod args;
mod commands;
mod digits;
mod formula;
#[path = "../../machine/mod.rs"]
mod machine;
mod outcome;
mod plot;
mod progress;
mod report;
mod table;

use std::io::{self, BufWriter, ErrorKind, Write};
use std::process::ExitCode;

use clap::Parser;

use args::{Arguments, Format};
use outcome::Problem;
use report::Report;

fn main() -> ExitCode {
    let arguments = match Arguments::try_parse() {
        Ok(arguments) => arguments,
        Err(error) => {
            _ = error.print();
            if error.use_stderr() && std::env::args_os().any(|argument| argument == "--json") {
                let problem = Problem::input(error.render().to_string().trim_end());
                _ = Report::failed(problem).write(Format::Json, &mut io::stdout());
            }
            return ExitCode::from(if error.use_stderr() { 2 } else { 0 });
        }
    };
    let progress = progress::Ticker::start();
    let mut report = commands::run(&arguments.command, &progress).unwrap_or_else(Report::failed);
    drop(progress);

    if let Some((path, plot)) = report.plot.take()
        && let Err(problem) = plot.save(&path)
    {
        report.problem.get_or_insert(problem);
    }
    let mut output = BufWriter::new(io::stdout().lock());
    let written = report.write(arguments.format(), &mut output).and_then(|()| output.flush());
    // A reader such as `head` may close the pipe once it has what it wants.
    if let Some(error) = written.err().filter(|error| error.kind() != ErrorKind::BrokenPipe) {
        report.problem = Some(Problem::input(format!("cannot write the output: {error}")));
    }
    for note in &report.notes {
        _ = writeln!(io::stderr(), "note: {note}");
    }
    for warning in &report.warnings {
        _ = writeln!(io::stderr(), "warning: {warning}");
    }
    report.problem.map_or(ExitCode::SUCCESS, |problem| {
        _ = writeln!(io::stderr(), "error: {}", problem.message);
        ExitCode::from(problem.exit_code)
    })
}
