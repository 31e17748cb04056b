//! Numbers as people write them, and which mark is the decimal one.

use crate::args::Mark;
use crate::outcome::{Problem, Result};

/// What a number shows about the decimal mark.
#[derive(Clone, Copy, PartialEq)]
pub enum Sign {
    Nothing,
    /// The mark must be this one.
    Proves(Mark),
    /// It has this mark before three digits, as 1,234 does, and was read as a fraction.
    Open(Mark),
}

pub struct Number {
    pub value: f64,
    pub sign: Sign,
}

/// Whether the digits could be a whole number with one separator of thousands.
fn could_be_grouped(mantissa: &[u8]) -> bool {
    let digits = mantissa.strip_prefix(b"-").or(mantissa.strip_prefix(b"+")).unwrap_or(mantissa);
    (5..=7).contains(&digits.len())
        && digits[0] != b'0'
        && !digits[digits.len() - 4].is_ascii_digit()
        && digits[digits.len() - 3..].iter().all(u8::is_ascii_digit)
}

/// The number in a cell. Without a `mark`, a lone point or comma is taken as the decimal one.
pub fn parse(cell: &[u8], mark: Option<Mark>) -> Option<Number> {
    if let Some(value) = str::from_utf8(cell)
        .ok()
        .filter(|_| mark != Some(Mark::Comma))
        .and_then(|text| text.parse().ok())
    {
        let sign = match cell[..cell.len().min(24)].contains(&b'.') {
            true if could_be_grouped(cell) => Sign::Open(Mark::Point),
            true => Sign::Proves(Mark::Point),
            false => Sign::Nothing,
        };
        return Some(Number { value, sign });
    }
    let text = if cell.is_ascii() {
        str::from_utf8(cell).ok()?.into()
    } else {
        std::borrow::Cow::from(super::text::decode(cell).replace(['−', '–'], "-"))
    };
    let text = text
        .split_once(" #")
        .or(text.split_once("\t#"))
        .map_or(&*text, |(number, _)| number)
        .trim()
        .trim_start_matches('\u{FEFF}');
    let (mantissa, exponent) = text.split_at(text.find(['e', 'E', 'd', 'D']).unwrap_or(text.len()));

    let symbol = |mark| if mark == Mark::Point { '.' } else { ',' };
    let other = |mark| if mark == Mark::Point { Mark::Comma } else { Mark::Point };
    let last = mantissa
        .rfind(['.', ','])
        .map(|at| if mantissa[at..].starts_with('.') { Mark::Point } else { Mark::Comma });
    // A mark that stands twice separates thousands.
    let own = last
        .map(|last| if mantissa.matches(symbol(last)).count() > 1 { other(last) } else { last });
    let decimal = mark.or(own).unwrap_or(Mark::Point);
    let (whole, fraction) = mantissa.split_once(symbol(decimal)).unwrap_or((mantissa, "0"));

    let is_separator = |c: char| {
        c == symbol(other(decimal))
            || matches!(c, ' ' | '\'' | '’' | '\u{A0}' | '\u{202F}' | '\u{2009}')
    };
    let mut groups = whole.split(is_separator);
    let mut plain = String::from(groups.next()?);
    let leading = plain.trim_start_matches(['-', '+']);
    let may_group = (1..=3).contains(&leading.len()) && !leading.starts_with('0');
    for group in groups {
        plain += Some(group).filter(|group| may_group && group.len() == 3)?;
    }
    if (fraction.is_empty() && decimal == Mark::Comma)
        || !mantissa.contains(|c: char| c.is_ascii_digit())
    {
        return None;
    }
    plain.extend([".", fraction, "e", exponent.get(1..).unwrap_or("0")]);
    let sign = own.map_or(Sign::Nothing, |own| {
        if could_be_grouped(text.as_bytes()) && last == Some(own) && !text.contains(is_separator) {
            Sign::Open(own)
        } else {
            Sign::Proves(own)
        }
    });
    Some(Number { value: plain.parse().ok()?, sign })
}

/// The first lines on which a column shows each sign, for the point and for the comma.
#[derive(Clone, Copy, Default)]
pub struct Evidence {
    proofs: [Option<usize>; 2],
    open: [Option<usize>; 2],
}

impl Evidence {
    pub fn note(&mut self, sign: Sign, line: usize) {
        match sign {
            Sign::Nothing => {}
            Sign::Proves(mark) => _ = self.proofs[mark as usize].get_or_insert(line),
            Sign::Open(mark) => _ = self.open[mark as usize].get_or_insert(line),
        }
    }

    /// Adds the evidence of later rows, whose lines are counted from `offset`.
    pub fn absorb(&mut self, later: Self, offset: usize) {
        for (own, later) in self
            .proofs
            .iter_mut()
            .chain(&mut self.open)
            .zip(later.proofs.into_iter().chain(later.open))
        {
            *own = own.or(later.map(|line| line + offset));
        }
    }

    /// The evidence of all `columns` but one.
    pub fn of_others(columns: &[Self], own: usize) -> Self {
        let mut others = Self::default();
        (0..columns.len()).filter(|&k| k != own).for_each(|k| others.absorb(columns[k], 0));
        others
    }

    /// The mark with which the column must be read again, if its open numbers were misread. The
    /// column's own proof counts first, then that of the `other` columns.
    pub fn decide(self, other: Self, separator: u8) -> Result<Option<Mark>> {
        let doubt = |line: usize, what: &str| {
            Err(Problem::input(format!(
                "line {line}: {what}; say which is the decimal mark with --decimal point or --decimal comma"
            )))
        };
        let proofs = if self.proofs == [None; 2] { other.proofs } else { self.proofs };
        match (proofs, self.open) {
            (_, [None, None]) => Ok(None),
            ([Some(_), None], [_, comma])
                if comma.is_none() || self.proofs[0].is_some() || separator == b',' =>
            {
                Ok(comma.map(|_| Mark::Point))
            }
            ([None, Some(_)], [point, _]) if point.is_none() || self.proofs[1].is_some() => {
                Ok(point.map(|_| Mark::Comma))
            }
            ([None, None], [Some(_), None]) => Ok(None),
            // Semicolons are used just where the comma is the decimal mark.
            ([None, None], [None, Some(_)]) if separator == b';' => Ok(None),
            (_, [_, Some(line)]) => {
                doubt(line, "a number like 1,234 may be a fraction or a thousand")
            }
            (_, [Some(line), _]) => doubt(
                line,
                "a number like 1.234 may be a fraction or a thousand, since other numbers have a decimal comma",
            ),
        }
    }
}
