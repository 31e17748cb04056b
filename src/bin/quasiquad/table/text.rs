//! Lines and cells of UTF-8 text.

/// A cell as a name, without control characters.
pub fn decode(bytes: &[u8]) -> String {
    let plain =
        |c: char| if c.is_control() || matches!(c, '\u{FFFE}' | '\u{FFFF}') { ' ' } else { c };
    let text = String::from_utf8_lossy(bytes).replace("\"\"", "\"");
    text.chars().map(plain).collect::<String>().trim().into()
}

/// A name without regard to letter case and spacing.
pub fn folded(name: &str) -> String {
    name.split_whitespace().collect::<Vec<_>>().join(" ").to_uppercase().to_lowercase()
}

pub fn excerpt(bytes: &[u8]) -> String {
    decode(&bytes[..bytes.len().min(400)]).chars().take(60).collect()
}

/// The length of the first line, without and with its ending. A line end inside a quoted cell
/// belongs to the cell.
fn first_line(text: &[u8]) -> (usize, usize) {
    let mut from = 0;
    while let Some(end) =
        memchr::memchr3(b'\n', b'\r', b'"', &text[from..]).map(|offset| from + offset)
    {
        if text[end] != b'"' {
            return (end, end + 1 + usize::from(text[end..].starts_with(b"\r\n")));
        }
        let opens_cell = (end == 0 || b",;\t|".contains(&text[end - 1])) && !is_comment(text);
        let closing = closing_quote(&text[end + 1..])
            .filter(|&close| opens_cell && is_one_cell(&text[end + 1..][..close]));
        from = end + 1 + closing.map_or(0, |close| close + 1);
    }
    (text.len(), text.len())
}

/// Whether quoted text can be a cell. A stray quote must not swallow the rows up to the next one.
fn is_one_cell(quoted: &[u8]) -> bool {
    quoted.split(|&byte| byte == b'\n' || byte == b'\r').skip(1).all(|line| {
        !line.trim_ascii_start().first().is_some_and(|byte| b"0123456789+-.".contains(byte))
    })
}

/// The place of the quote that ends a quoted cell, in which a doubled quote stands for one.
fn closing_quote(text: &[u8]) -> Option<usize> {
    let mut from = 0;
    loop {
        let quote = from + memchr::memchr(b'"', text.get(from..text.len().min(4096))?)?;
        if text.get(quote + 1) != Some(&b'"') {
            return Some(quote);
        }
        from = quote + 2;
    }
}

/// The lines, which may end in any of the three ways.
pub fn lines(mut text: &[u8]) -> impl Iterator<Item = &[u8]> {
    std::iter::from_fn(move || {
        let (end, next) = (!text.is_empty()).then(|| first_line(text))?;
        let line = &text[..end];
        text = &text[next..];
        Some(line)
    })
}

/// The text in parts of about `size` bytes that end where lines do.
pub fn chunks(mut text: &[u8], size: usize) -> Vec<&[u8]> {
    let mut parts = Vec::new();
    while text.len() > size && memchr::memchr(b'"', &text[..size]).is_none() {
        let (part, rest) = text.split_at(size + first_line(&text[size..]).1);
        parts.push(part);
        text = rest;
    }
    parts.push(text);
    parts
}

pub fn is_comment(line: &[u8]) -> bool {
    matches!(
        line.trim_ascii_start(),
        [b'#' | b'%' | b'!', ..]
            | [b'@', b' ' | b'\t', ..]
            | [b'@', b'T', b'Y', b'P', b'E', b' ', ..]
            | [b'/', b'/', ..]
            | [b'`', b'`', b'`', ..]
    ) && !is_error_value(line.trim_ascii_start())
}

/// Spreadsheets write a failed cell as #N/A, #DIV/0! or the like. That is a bad row, not a comment.
pub fn is_error_value(cell: &[u8]) -> bool {
    ["#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NUM!", "#NAME?", "#NULL!", "#NV"]
        .iter()
        .any(|value| cell.starts_with(value.as_bytes()))
}

pub fn cells(line: &[u8], separator: u8) -> Vec<&[u8]> {
    let mut cells = Vec::new();
    split(line, separator, &mut cells);
    cells
}

/// Splits a line into trimmed cells without their quotes. A comment, and empty cells at the end,
/// give none. A space as the `separator` stands for any run of spaces and tabs.
pub fn split<'l>(line: &'l [u8], separator: u8, cells: &mut Vec<&'l [u8]>) {
    cells.clear();
    let is_padding =
        |byte: &u8| (*byte == b' ' || *byte == b'\t') && (*byte != separator || separator == b' ');
    let mut rest = if is_comment(line) { &[] } else { line };
    loop {
        rest = &rest[rest.iter().take_while(|byte| is_padding(byte)).count()..];
        if rest.is_empty() || (separator == b' ' && rest[0] == b'#' && !is_error_value(rest)) {
            break;
        }
        let quoted = rest.strip_prefix(b"\"").and_then(closing_quote);
        let from = quoted.map_or(0, |close| close + 2);
        let found = if separator == b' ' {
            memchr::memchr2(b' ', b'\t', &rest[from..])
        } else {
            memchr::memchr(separator, &rest[from..])
        };
        let end = found.map_or(rest.len(), |offset| from + offset);
        cells.push(match quoted {
            Some(close) if rest[from..end].trim_ascii().is_empty() => rest[1..=close].trim_ascii(),
            _ => rest[..end].trim_ascii(),
        });
        rest = rest.get(end + 1..).unwrap_or_default();
    }
    while cells.pop_if(|cell| cell.is_empty()).is_some() {}
}
