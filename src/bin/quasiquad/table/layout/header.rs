//! The names of the columns.

use super::columns::wanted;
use super::{Line, numbers_in};
use crate::args::TableFile;
use crate::table::{text, time};

/// The header is within this many lines above the first row.
const HEADER_LINES: usize = 50;
/// Names that are numbers are within this many: a line of units may follow them.
const NUMERIC_HEADER_LINES: usize = 2;
/// A comment with one of these between other words is a sentence.
const JOINING_WORDS: [&str; 14] =
    ["and", "are", "at", "by", "for", "from", "in", "is", "of", "on", "the", "to", "was", "with"];

#[derive(Default)]
pub(super) struct Header {
    pub line: Option<usize>,
    pub names: Vec<String>,
}

/// In order of preference.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Claim {
    HasWantedName,
    PlainLine,
    LastComment,
}

/// The nearest line with a wanted name; or else the nearest of the right width, a comment last.
/// A row of units may stand between the names and the numbers.
pub(super) fn find(above: &[Line], rows: &[Line], separator: u8, request: &TableFile) -> Header {
    let width = rows[0].cells.len();
    let last_words =
        above.iter().rfind(|line| !is_ruling(without_marks(line.text))).map(|line| line.number);
    let claim = |(distance, line): (usize, &Line)| {
        let names: Vec<String> =
            names(line, rows, separator).into_iter().map(text::decode).collect();
        let is_plain = !line.cells.is_empty();
        let may_be_numeric = is_plain && distance < NUMERIC_HEADER_LINES && names.len() == width;
        let claim = if names.len() != width && (names.len() < 2 || separator == b' ' || !is_plain) {
            return None;
        } else if wanted(request).any(|name| {
            !name.matching(&names).is_empty() && (may_be_numeric || name.number().is_none())
        }) {
            Claim::HasWantedName
        } else if is_plain && !is_ruling(line.text) {
            Claim::PlainLine
        } else if last_words == Some(line.number)
            && !is_prose(&names)
            && !line.text.starts_with(b"@")
        {
            Claim::LastComment
        } else {
            return None;
        };
        Some((claim, Header { line: Some(line.number), names }))
    };
    let best = above
        .iter()
        .rev()
        .take(HEADER_LINES)
        .enumerate()
        .filter_map(claim)
        .min_by(|a, b| a.0.cmp(&b.0));
    match (best, listed(above, width)) {
        (None | Some((Claim::LastComment, _)), Some(names)) => Header { line: None, names },
        (best, _) => best.map(|best| best.1).unwrap_or_default(),
    }
}

/// Whether the line only underlines a header, as in Markdown.
fn is_ruling(line: &[u8]) -> bool {
    line.iter().all(|byte| b"-=:|+ \t".contains(byte))
}

fn is_prose(words: &[String]) -> bool {
    let is_joining = |word: &String| JOINING_WORDS.contains(&word.as_str());
    let is_label_or_value =
        |word: &String| word.ends_with([':', '.', '=']) || super::is_value(word.as_bytes());
    words.iter().any(is_label_or_value) || words.iter().skip(1).rev().skip(1).any(is_joining)
}

fn without_marks(line: &[u8]) -> &[u8] {
    let marks = line.iter().take_while(|byte| b"#%!/@` ".contains(byte)).count();
    &line[if text::is_comment(line) { marks } else { 0 }..]
}

/// A line as the names of the columns of `rows`, even if it is a comment.
fn names<'t>(line: &Line<'t>, rows: &[Line], separator: u8) -> Vec<&'t [u8]> {
    let (bare, row) = (without_marks(line.text), &rows[0].cells);
    let counts_rows = rows
        .iter()
        .filter_map(|line| line.cells.first())
        .zip(1..=3)
        .all(|(cell, k)| *cell == [b'0' + k]);
    // In a table of spaces a name may have one inside, and a comment may not use the separator.
    let aligned = bare
        .split(|&byte| byte == b'\t')
        .flat_map(|part| split_at_gaps(part.trim_ascii()))
        .collect();
    let mut own = text::cells(bare, separator);
    // R leaves out the name of its column of row names.
    if own.len() + 1 == row.len()
        && separator != b','
        && numbers_in(&own) == 0
        && own.len() >= 2
        && (bare.starts_with(b"\"") || !text::is_comment(line.text) && counts_rows)
    {
        own.insert(0, b"");
    }
    // Spaces split a time into cells that share one name.
    let continues = |k: usize| {
        time::is_meridiem(row[k])
            || (time::is_clock_alone(row[k]) && time::is_date_alone(row[k - 1]))
    };
    for k in (1..row.len())
        .rev()
        .filter(|&k| separator == b' ' && continues(k))
        .take(row.len().saturating_sub(own.len()))
        .collect::<Vec<_>>()
        .into_iter()
        .rev()
    {
        own.insert(k.min(own.len()), b"");
    }
    [own.clone(), aligned, text::cells(bare, b' ')]
        .into_iter()
        .take(if separator == b' ' || own.len() < 2 { 3 } else { 1 })
        .find(|names| names.len() == row.len())
        .unwrap_or(own)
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

/// Names from a numbered list in the comments, such as `# Column 2: flux` or `@ s0 legend "flux"`.
fn listed(above: &[Line], width: usize) -> Option<Vec<String>> {
    // A list may leave out the sites.
    let mut names = vec![String::new(); width];
    names[0] = "x".into();
    let entries: Vec<(String, usize, String)> =
        above.iter().filter(|line| line.cells.is_empty()).filter_map(entry).collect();
    let counts_from_zero = entries.iter().any(|(label, number, _)| *number == 0 && label != "s");
    for (label, number, name) in &entries {
        // Grace counts its sets from 0, after the column of sites.
        let column = if label == "s" {
            number.saturating_add(1)
        } else {
            number - usize::from(!counts_from_zero)
        };
        if let Some(slot) = names.get_mut(column) {
            slot.clone_from(name);
        }
    }
    let is_list = entries.len() >= 2 || entries.iter().any(|entry| !entry.0.is_empty());
    is_list.then_some(names)
}

/// A comment's label, number and name.
fn entry(line: &Line) -> Option<(String, usize, String)> {
    let text = text::decode(without_marks(line.text));
    let (label, rest) = text.split_at(text.find(|c: char| c.is_ascii_digit())?);
    let (number, name) = rest.split_at(rest.find(|c: char| !c.is_ascii_digit())?);
    let label = label.trim_matches(|c: char| !c.is_alphabetic()).to_lowercase();
    let name = match label.as_str() {
        "s" => name.trim().strip_prefix("legend")?,
        "" | "col" | "column" | "field" => {
            name.trim_start_matches([':', '.', ')', ']', '=']).strip_prefix(' ')?
        }
        _ => return None,
    };
    let name = name.trim_start_matches([' ', ':', '=', '-']).split("  ").next()?.trim_matches('"');
    Some((label, number.parse().ok().filter(|&number| number < 1000)?, name.into()))
}
