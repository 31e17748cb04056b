//! A command's result, and its three forms.

use std::io::{self, Write};
use std::path::PathBuf;

use serde_json::Value;

use crate::args::Format;
use crate::digits;
use crate::formula::{Number, Z};
use crate::outcome::Problem;
use crate::plot::Picture;

/// A number, or a complex one as [re, im].
pub fn json<V: Number>(value: V) -> Value {
    let Z { re, im } = value.into();
    if V::IS_COMPLEX { serde_json::json!([re, im]) } else { re.into() }
}

pub enum Cells {
    /// Numbers, with the error that limits the digits that people are shown.
    Numbers(Vec<f64>, Option<f64>),
    /// The same text for people and for CSV.
    Texts(Vec<String>),
    /// Names from the user's table, each with the row before which its run ends.
    Names(Vec<(String, usize)>),
}

pub struct Column {
    pub name: String,
    /// The key under which JSON has the column, if it does.
    pub key: Option<&'static str>,
    pub cells: Cells,
}

impl Column {
    pub fn numbers(
        name: &str,
        key: Option<&'static str>,
        values: Vec<f64>,
        error: Option<f64>,
    ) -> Self {
        Self { name: name.into(), key, cells: Cells::Numbers(values, error) }
    }

    pub fn texts(name: &str, texts: impl IntoIterator<Item = String>) -> Self {
        Self { name: name.into(), key: None, cells: Cells::Texts(texts.into_iter().collect()) }
    }

    fn len(&self) -> usize {
        match &self.cells {
            Cells::Numbers(values, _) => values.len(),
            Cells::Texts(texts) => texts.len(),
            Cells::Names(runs) => runs.last().map_or(0, |run| run.1),
        }
    }

    fn cell(&self, row: usize, is_for_people: bool) -> String {
        match &self.cells {
            Cells::Numbers(values, _) if values[row].is_nan() => String::new(),
            Cells::Numbers(values, Some(error)) if is_for_people => {
                digits::certain(values[row], *error)
            }
            Cells::Numbers(values, _) => digits::exact(values[row]),
            Cells::Texts(texts) => texts[row].clone(),
            Cells::Names(runs) => {
                let name = &runs[runs.partition_point(|run| run.1 <= row)].0;
                if is_for_people { name.clone() } else { plain_text_cell(name) }
            }
        }
    }
}

#[derive(Default)]
pub struct Report {
    /// For JSON; without `columns`, also the one row of CSV.
    pub fields: Vec<(&'static str, Value)>,
    /// For JSON alone.
    pub details: Vec<(&'static str, Value)>,
    pub columns: Vec<Column>,
    /// For people, above the columns.
    pub text: String,
    /// Whether `text` already says what the columns do.
    pub hides_columns: bool,
    /// For standard error.
    pub notes: Vec<String>,
    /// The same, for what speaks against the result.
    pub warnings: Vec<String>,
    pub plot: Option<(PathBuf, Picture)>,
    pub problem: Option<Problem>,
}

impl Report {
    /// Adds a result as the first field. A complex one is a pair in JSON, and two cells in CSV.
    pub fn with_value<V: Number>(mut self, value: V) -> Self {
        self.fields.insert(0, ("value", json(value)));
        self
    }

    pub fn failed(problem: Problem) -> Self {
        Self { problem: Some(problem), ..Self::default() }
    }

    pub fn write(&self, format: Format, output: &mut impl Write) -> io::Result<()> {
        match format {
            Format::Json => self.write_json(output),
            _ if self.text.is_empty() => Ok(()),
            Format::Csv => self.write_csv(output),
            Format::Text => self.write_text(output),
        }
    }

    fn status(&self) -> &'static str {
        self.problem.as_ref().map_or("ok", |problem| problem.status)
    }

    fn write_json(&self, output: &mut impl Write) -> io::Result<()> {
        write!(output, "{{\"status\":\"{}\"", self.status())?;
        let message =
            self.problem.as_ref().map(|problem| ("message", problem.message.as_str().into()));
        for (key, value) in message.iter().chain(&self.fields).chain(&self.details) {
            write!(output, ",\"{key}\":{value}")?;
        }
        for column in &self.columns {
            if let (Some(key), Cells::Numbers(values, _)) = (column.key, &column.cells) {
                write!(output, ",\"{key}\":")?;
                serde_json::to_writer(&mut *output, values)?;
            }
        }
        writeln!(output, "}}")
    }

    fn write_csv(&self, output: &mut impl Write) -> io::Result<()> {
        if self.columns.is_empty() {
            let text =
                |value: &Value| if value.is_null() { String::new() } else { value.to_string() };
            let cells = self.fields.iter().flat_map(|(key, value)| match (*key, value) {
                ("value", Value::Array(pair)) => {
                    ["re", "im"].into_iter().zip(pair.iter().map(text)).collect()
                }
                (_, Value::Array(_)) => Vec::new(),
                _ => vec![(*key, text(value))],
            });
            let (keys, values): (Vec<_>, Vec<_>) = cells.unzip();
            return writeln!(
                output,
                "{},status\n{},{}",
                keys.join(","),
                values.join(","),
                self.status()
            );
        }
        writeln!(
            output,
            "{}",
            self.columns
                .iter()
                .map(|column| plain_text_cell(&column.name))
                .collect::<Vec<_>>()
                .join(",")
        )?;
        self.write_rows(output, |row| {
            self.columns.iter().map(|column| column.cell(row, false)).collect::<Vec<_>>().join(",")
        })
    }

    fn write_text(&self, output: &mut impl Write) -> io::Result<()> {
        if self.problem.as_ref().is_some_and(|problem| problem.exit_code == 1) {
            writeln!(output, "Best attempt, NOT within the tolerance:")?;
        }
        writeln!(output, "{}", self.text)?;
        if self.columns.is_empty() || self.hides_columns {
            return Ok(());
        }
        // The widths are taken from a spread of the rows, so that long tables are formatted once.
        let width = |column: &Column| {
            let rows = (0..column.len()).step_by(column.len().div_ceil(1000).max(1));
            rows.map(|row| column.cell(row, true).chars().count())
                .fold(column.name.chars().count(), usize::max)
                .min(60)
        };
        let widths: Vec<usize> = self.columns.iter().map(width).collect();
        let line = |cell: &dyn Fn(&Column) -> String| {
            self.columns
                .iter()
                .zip(&widths)
                .map(|(column, &width)| format!("{:>width$}", cell(column)))
                .collect::<Vec<_>>()
                .join("  ")
        };
        writeln!(output, "\n{}", line(&|column| column.name.clone()))?;
        self.write_rows(output, |row| line(&|column| column.cell(row, true)))
    }

    fn write_rows(
        &self,
        output: &mut impl Write,
        line: impl Fn(usize) -> String,
    ) -> io::Result<()> {
        (0..self.columns[0].len()).try_for_each(|row| writeln!(output, "{}", line(row)))
    }
}

/// A CSV cell that a spreadsheet shows as text, and never runs as a formula.
fn plain_text_cell(text: &str) -> String {
    let guard = if text.trim_start().starts_with(['=', '+', '-', '@']) { "'" } else { "" };
    if text.contains([',', '"', ';', '\t']) {
        format!("\"{guard}{}\"", text.replace('"', "\"\""))
    } else {
        format!("{guard}{text}")
    }
}
