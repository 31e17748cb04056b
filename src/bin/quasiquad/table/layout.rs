//! Finding a table's separator, its header and its first row.

use std::ops::RangeInclusive;

use super::{number, text};
use crate::outcome::{Problem, Result};

/// In order of preference. The space stands for any run of spaces and tabs.
const SEPARATORS: [u8; 5] = *b"\t;|, ";
/// The first row must come within this many lines that are not comments or blank.
const LOOKED_AT: usize = 2000;
/// A line with numbers in it is a title if a header follows within this many lines.
const TITLE_LINES: usize = 4;
/// The header is within this many lines above the first row.
const HEADER_LINES: usize = 50;

pub struct Layout {
    pub separator: u8,
    /// The byte at which the first row begins.
    pub start: usize,
    pub lines_above: usize,
    /// The lines above the first row that are neither the header, comments nor blank.
    pub skipped: usize,
    pub columns: [usize; 2],
    pub names: [String; 2],
    /// The numbers of cells that a row may have.
    pub widths: RangeInclusive<usize>,
}

struct Line<'t> {
    number: usize,
    text: &'t [u8],
    cells: Vec<&'t [u8]>,
}

fn cells_of(line: &[u8], separator: u8) -> Vec<&[u8]> {
    let mut cells = Vec::new();
    text::split(line, separator, &mut cells);
    cells
}

fn numbers_in(cells: &[&[u8]]) -> usize {
    cells.iter().filter(|cell| number::parse(cell, None).is_some()).count()
}

/// Whether the line only underlines a header, as in Markdown.
fn is_ruling(line: &[u8]) -> bool {
    line.iter().all(|byte| b"-=:|+ \t".contains(byte))
}

/// Whether the cell is one of the usual marks for a missing value.
fn is_missing(cell: &[u8]) -> bool {
    ["NA", "N/A", "#N/A", "NaN", "null", "None"]
        .iter()
        .any(|mark| cell.eq_ignore_ascii_case(mark.as_bytes()))
}

/// The separator under which the most lines have two numbers; then the one that leaves the least text.
fn separator(lines: &[(usize, &[u8])]) -> u8 {
    let score = |separator: u8| {
        let rows = lines.iter().map(|line| cells_of(line.1, separator)).map(|cells| {
            (numbers_in(&cells), cells.iter().filter(|cell| !cell.is_empty()).count())
        });
        rows.filter(|row| row.0 >= 2).fold((0, 0), |(rows, text), (numbers, cells)| {
            (rows + 1, text - (cells - numbers) as i64)
        })
    };
    SEPARATORS.into_iter().rev().max_by_key(|&separator| score(separator)).unwrap_or(b',')
}

impl<'t> Line<'t> {
    fn is_all_text(&self) -> bool {
        self.cells.iter().filter(|cell| !cell.is_empty()).count() >= 2
            && numbers_in(&self.cells) == 0
    }

    /// The line as the names of `width` columns, even if it is a comment. `counts_rows` says whether
    /// the first column goes 1, 2, 3.
    fn names(&self, separator: u8, width: usize, counts_rows: bool) -> Vec<&'t [u8]> {
        let marks = self.text.iter().take_while(|byte| b"#%!/ ".contains(byte)).count();
        let line = &self.text[if text::is_comment(self.text) { marks } else { 0 }..];
        // In a table of spaces a name may have one inside, and a comment may not use the separator.
        let aligned = line
            .split(|&byte| byte == b'\t')
            .flat_map(|part| split_at_gaps(part.trim_ascii()))
            .collect();
        let mut own = cells_of(line, separator);
        // R leaves out the name of its column of row names.
        if own.len() + 1 == width
            && separator != b','
            && numbers_in(&own) == 0
            && own.len() >= 2
            && (line.starts_with(b"\"") || !text::is_comment(self.text) && counts_rows)
        {
            own.insert(0, b"");
        }
        [own.clone(), aligned, cells_of(line, b' ')]
            .into_iter()
            .take(if separator == b' ' || own.len() < 2 { 3 } else { 1 })
            .find(|names| names.len() == width)
            .unwrap_or(own)
    }
}

fn split_at_gaps(mut text: &[u8]) -> Vec<&[u8]> {
    let mut parts = Vec::new();
    while let Some(gap) = memchr::memmem::find(text, b"  ") {
        parts.push(&text[..gap]);
        text = text[gap..].trim_ascii_start();
    }
    parts.extend((!text.is_empty()).then_some(text));
    parts
}

/// The columns whose name is `wanted`: exactly if any is, and otherwise in any letter case.
fn matching(names: &[&[u8]], wanted: &str) -> Vec<usize> {
    let fold = |name: &str| {
        name.split_whitespace().collect::<Vec<_>>().join(" ").to_uppercase().to_lowercase()
    };
    let those = |is_same: &dyn Fn(&str) -> bool| {
        (0..names.len())
            .filter(|&k| text::readings(names[k]).any(|name| is_same(&name)))
            .collect::<Vec<_>>()
    };
    Some(those(&|name| name == wanted.trim()))
        .filter(|exact| !exact.is_empty())
        .unwrap_or_else(|| those(&|name| fold(name) == fold(wanted)))
}

/// The columns that were asked for, by name or number.
type Wanted<'w> = [Option<&'w str>; 2];

/// A line above the first row, read as names.
struct Header<'h, 't> {
    line: &'h Line<'t>,
    names: Vec<&'t [u8]>,
}

impl Layout {
    pub fn find(bytes: &[u8], wanted: Wanted) -> Result<Self> {
        let head = head(bytes);
        let separator = separator(&head);
        let line = |(number, text)| Line { number, text, cells: cells_of(text, separator) };
        let lines: Vec<Line> = head.into_iter().map(line).collect();
        let (above, rows) = lines.split_at(first_row(&lines, wanted)?);
        let header = header(above, rows, separator, wanted);
        let names = header.as_ref().map_or(&[][..], |header| &header.names);
        let columns = choose(names, &rows[0], wanted)?;
        refuse_damaged_row(above, columns, wanted)?;

        let name = |k: usize| {
            let name = names.get(columns[k]).map(|name| text::decode(name));
            name.filter(|name| !name.is_empty()).unwrap_or(["x", "y"][k].into())
        };
        let is_skipped = |line: &&Line| {
            !line.cells.is_empty()
                && header.as_ref().is_none_or(|header| header.line.number != line.number)
        };
        Ok(Self {
            separator,
            start: rows[0].text.as_ptr() as usize - bytes.as_ptr() as usize,
            lines_above: rows[0].number - 1,
            skipped: above.iter().filter(is_skipped).count(),
            columns,
            names: [name(0), name(1)],
            widths: widths(names.len(), &rows[0], separator),
        })
    }
}

/// The early lines that are not blank, with their numbers.
fn head(bytes: &[u8]) -> Vec<(usize, &[u8])> {
    let mut content = 0;
    let is_early = |&(_, line): &(usize, &[u8])| {
        content += usize::from(!text::is_comment(line));
        content <= LOOKED_AT
    };
    (1..)
        .zip(text::lines(bytes))
        .filter(|line| !line.1.trim_ascii().is_empty())
        .take_while(is_early)
        .collect()
}

/// The first line with two numbers. A header may have numbers for names, and a title may have some in it.
fn first_row(lines: &[Line], wanted: Wanted) -> Result<usize> {
    let is_title = |k: usize| {
        numbers_in(&lines[k].cells) < lines[k].cells.len()
            && lines[k + 1..].iter().take(TITLE_LINES).any(Line::is_all_text)
            && !lines[..k].iter().any(Line::is_all_text)
    };
    let is_row = |&k: &usize| {
        numbers_in(&lines[k].cells) >= 2 && !has_wanted(&lines[k].cells, wanted) && !is_title(k)
    };
    (0..lines.len()).find(is_row).ok_or_else(|| {
        let example = lines.iter().rfind(|line| !line.cells.is_empty()).map(|line| format!("; line {} is `{}`", line.number, text::excerpt(line.text)));
        Problem::input(format!(
            "found no row with two numbers, separated by a comma, semicolon, tab or spaces (dates and clock times are not read as numbers){}",
            example.unwrap_or_default()
        ))
    })
}

/// Whether one of the `cells` is a wanted name that is not a number.
fn has_wanted(cells: &[&[u8]], wanted: Wanted) -> bool {
    wanted
        .iter()
        .flatten()
        .any(|name| name.parse::<f64>().is_err() && !matching(cells, name).is_empty())
}

/// The nearest line above with a wanted name; or else the nearest of the right width, a comment last.
/// A row of units may stand between the names and the numbers.
fn header<'h, 't>(
    above: &'h [Line<'t>],
    rows: &[Line],
    separator: u8,
    wanted: Wanted,
) -> Option<Header<'h, 't>> {
    let width = rows[0].cells.len();
    let counts_rows = rows
        .iter()
        .filter_map(|line| line.cells.first())
        .zip(1..=3)
        .all(|(cell, k)| *cell == [b'0' + k]);
    let fits = |header: &Header| {
        header.names.len() == width
            || (header.names.len() >= 2 && separator != b' ' && !header.line.cells.is_empty())
    };
    let is_named = |header: &Header| {
        wanted
            .iter()
            .flatten()
            .any(|name| name.parse::<usize>().is_err() && !matching(&header.names, name).is_empty())
    };
    let is_plain = |header: &Header| !header.line.cells.is_empty() && !is_ruling(header.line.text);
    let nearest = above.iter().rev().take(HEADER_LINES);
    let headers =
        nearest.map(|line| Header { line, names: line.names(separator, width, counts_rows) });
    headers.filter(fits).min_by_key(|header| {
        if is_named(header) {
            0
        } else if is_plain(header) {
            1
        } else {
            2
        }
    })
}

/// A line just above the first row that looks like a damaged row must not pass for a header.
fn refuse_damaged_row(above: &[Line], columns: [usize; 2], wanted: Wanted) -> Result<()> {
    let has_other_header = above.iter().filter(|line| line.is_all_text()).count() > 1;
    let is_data = |cell: &&[u8]| {
        number::parse(cell, None).is_some()
            || (has_other_header
                && (cell.first().is_some_and(u8::is_ascii_digit) || is_missing(cell)))
    };
    match above.iter().rfind(|line| !line.cells.is_empty()) {
        Some(line)
            if !has_wanted(&line.cells, wanted)
                && columns.iter().filter_map(|&k| line.cells.get(k)).any(is_data) =>
        {
            Err(Problem::input(format!(
                "line {}: `{}` is neither a whole row nor a header; mend it, or put # in front of it",
                line.number,
                text::excerpt(line.text)
            )))
        }
        _ => Ok(()),
    }
}

/// The numbers of cells that a row may have. More cells than `names` may be decimal commas.
fn widths(names: usize, row: &Line, separator: u8) -> RangeInclusive<usize> {
    let width = row.cells.len();
    match separator {
        b',' if (2..width).contains(&names) && !row.text.contains(&b'.') => names..=names,
        b' ' => width..=width,
        _ => width..=width.max(names),
    }
}

/// The indices of the two columns.
fn choose(names: &[&[u8]], row: &Line, wanted: Wanted) -> Result<[usize; 2]> {
    let width = row.cells.len().max(names.len());
    let listed = || {
        names
            .iter()
            .take(30)
            .map(|name| format!("`{}`", text::excerpt(name)))
            .collect::<Vec<_>>()
            .join(", ")
    };
    let find = |wanted: &str| match (&matching(names, wanted)[..], wanted.parse::<usize>()) {
        (_, Ok(number)) if (1..=width).contains(&number) => Ok(number - 1),
        (&[only], _) => Ok(only),
        ([], Ok(_)) => {
            Err(format!("there is no column {wanted}: they are numbered from 1 to {width}"))
        }
        ([], _) if names.is_empty() => {
            Err(format!("the table has no header, so give the column `{wanted}` by its number"))
        }
        ([], _) => Err(format!("no column is called `{wanted}`; the names are {}", listed())),
        _ => Err(format!("several columns are called `{wanted}`; give its number")),
    };
    let [x, y] = wanted.map(|wanted| wanted.map(find).transpose().map_err(Problem::input));
    let (x, y) = (x?, y?);
    let is_blank = |cells: &[&[u8]], k: usize| cells.get(k).is_none_or(|cell| cell.is_empty());
    // A table may begin some columns in. A first column of numbers without a name is an index of rows.
    let mut free = (0..).filter(|&k| {
        !(is_blank(&row.cells, k) && is_blank(names, k) && k < width)
            && Some(k) != x
            && Some(k) != y
    });
    let x = x.or_else(|| free.next()).unwrap_or(0);
    if wanted[0].is_none() && !names.is_empty() && is_blank(names, x) && width > 2 {
        return Err(Problem::input(format!(
            "the first column has no name, and may only count the rows; choose with --x and --y among {}",
            listed()
        )));
    }
    Ok([x, y.or_else(|| free.next()).unwrap_or(1)])
}
