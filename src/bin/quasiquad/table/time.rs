//! Dates and clock times, as people write them. jiff supplies the calendar.

use jiff::SignedDuration;
use jiff::civil::Date;

use crate::args::DateOrder;

pub const ORDERS: [DateOrder; 3] = [DateOrder::Dmy, DateOrder::Mdy, DateOrder::Ymd];
const MONTHS: [&str; 12] = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
];
/// As in POSIX, a year of two digits lies in the century that starts here.
const FIRST_SHORT_YEAR: i64 = 1969;
/// No time is written with more bytes.
const LONGEST: usize = 80;

/// What a time consists of. Only times of one form can be subtracted.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Form {
    /// A date, perhaps with a clock time.
    Local,
    /// The same with an offset from UTC.
    Absolute,
    /// Hours and minutes, perhaps with seconds.
    Clock,
    /// Minutes and seconds with a fraction.
    Stopwatch,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Time {
    pub form: Form,
    /// Since 1970, or since midnight.
    pub elapsed: SignedDuration,
}

/// Whether a cell is a time in any order of day and month.
pub fn is_time(cell: &[u8]) -> bool {
    ORDERS.iter().any(|&order| parse(cell, order).is_some())
}

pub fn is_date_alone(cell: &[u8]) -> bool {
    !cell.contains(&b':') && is_time(cell)
}

pub fn is_clock_alone(cell: &[u8]) -> bool {
    let mut text = Text(cell);
    text.clock().is_some() && text.offset().is_some() && text.0.is_empty()
}

pub fn is_meridiem(cell: &[u8]) -> bool {
    cell.eq_ignore_ascii_case(b"am") || cell.eq_ignore_ascii_case(b"pm")
}

/// Whether a number could be a date such as 20301231, perhaps with the time of day.
pub fn is_compact(cell: &[u8]) -> bool {
    cell.iter().all(u8::is_ascii_digit)
        && matches!(cell, [b'1', b'8' | b'9', ..] | [b'2', b'0' | b'1', ..])
        && is_time(cell)
}

/// A year of four digits or a month's name settles what it can. The `order` settles the rest.
pub fn parse(cell: &[u8], order: DateOrder) -> Option<Time> {
    if cell.len() > LONGEST {
        return None;
    }
    let mut text = Text(cell);
    if let Some(time) = text.clock() {
        return (text.offset()?.is_none_or(|offset| offset.is_zero()) && text.0.is_empty())
            .then_some(time);
    }
    let mut text = Text(cell);
    let mut elapsed = text.date(order)?.duration_since(Date::constant(1970, 1, 1));
    let is_compact = cell.len() - text.0.len() == 8 && cell[..8].iter().all(u8::is_ascii_digit);
    text.skip(b"T_, ");
    if !text.0.is_empty() {
        let mut ahead = text;
        elapsed += match ahead.clock() {
            Some(clock)
                if clock.form == Form::Clock && clock.elapsed <= SignedDuration::from_hours(24) =>
            {
                text = ahead;
                clock.elapsed
            }
            _ => text.compact_clock().filter(|_| is_compact)?,
        };
    }
    let offset = text.offset()?;
    let form = if offset.is_some() { Form::Absolute } else { Form::Local };
    text.0.is_empty().then_some(Time { form, elapsed: elapsed - offset.unwrap_or_default() })
}

/// What is left to read.
#[derive(Clone, Copy)]
struct Text<'t>(&'t [u8]);

/// A part of a date.
#[derive(Clone, Copy)]
enum Field {
    Short(i64),
    Year(i64),
    Month(i64),
}

impl<'t> Text<'t> {
    fn take(&mut self, most: usize, is_wanted: impl Fn(&u8) -> bool) -> &'t [u8] {
        let count = self.0.iter().take(most).take_while(|byte| is_wanted(byte)).count();
        let (taken, rest) = self.0.split_at(count);
        self.0 = rest;
        taken
    }

    fn skip(&mut self, marks: &[u8]) -> &'t [u8] {
        self.take(LONGEST, |byte| marks.contains(byte))
    }

    fn eat(&mut self, word: &str) -> bool {
        let is_next =
            self.0.get(..word.len()).is_some_and(|next| next.eq_ignore_ascii_case(word.as_bytes()));
        self.0 = &self.0[if is_next { word.len() } else { 0 }..];
        is_next
    }

    fn number(&mut self, fewest: usize, most: usize) -> Option<i64> {
        let digits = self.take(most, u8::is_ascii_digit);
        (digits.len() >= fewest)
            .then(|| digits.iter().fold(0, |sum, digit| 10 * sum + i64::from(digit - b'0')))
    }

    fn field(&mut self) -> Option<Field> {
        let (before, word) = (self.0.len(), self.take(LONGEST, u8::is_ascii_alphabetic));
        if word.len() >= 3 {
            let month = MONTHS
                .iter()
                .position(|month| month.as_bytes().starts_with(&word.to_ascii_lowercase()))?;
            return Some(Field::Month(month as i64 + 1));
        }
        let number = self.number(1, 4).filter(|_| word.is_empty())?;
        match before - self.0.len() {
            1 | 2 => Some(Field::Short(number)),
            4 => Some(Field::Year(number)),
            _ => None,
        }
    }

    fn date(&mut self, order: DateOrder) -> Option<Date> {
        use Field::{Month, Short, Year};
        let first = self.field()?;
        let mark = self.skip(b"-/., ");
        let fields = match (first, mark) {
            (Year(_), []) => [first, Short(self.number(2, 2)?), Short(self.number(2, 2)?)],
            (Year(_), b"-") if self.0.len() == 2 => [first, self.field()?, Short(1)],
            _ => {
                let (second, next_mark) = (self.field()?, self.skip(b"-/., "));
                let is_named = matches!((first, second), (Month(_), _) | (_, Month(_)));
                let is_marked = mark == next_mark && matches!(mark, b"-" | b"/" | b"." | b". ");
                [first, second, self.field().filter(|_| is_named || is_marked)?]
            }
        };
        let full = |year: i64| FIRST_SHORT_YEAR + (year - FIRST_SHORT_YEAR).rem_euclid(100);
        let (year, month, day) = match (fields, order) {
            ([Year(y), Short(m) | Month(m), Short(d)], _)
            | ([Month(m), Short(d), Year(y)] | [Short(d), Month(m), Year(y)], _)
            | ([Short(d), Short(m), Year(y)], DateOrder::Dmy)
            | ([Short(m), Short(d), Year(y)], DateOrder::Mdy) => (y, m, d),
            ([Month(m), Short(d), Short(y)], _)
            | ([Short(d), Short(m) | Month(m), Short(y)], DateOrder::Dmy)
            | ([Short(m), Short(d), Short(y)], DateOrder::Mdy)
            | ([Short(y), Short(m) | Month(m), Short(d)], DateOrder::Ymd) => (full(y), m, d),
            _ => return None,
        };
        Date::new(year as i16, month as i8, day as i8).ok()
    }

    /// Without a date, the hours may pass 24.
    fn clock(&mut self) -> Option<Time> {
        let first = self.number(1, 6).filter(|_| self.eat(":"))?;
        let second = self.number(2, 2).filter(|&minutes| minutes < 60)?;
        // The 61st second is a leap second.
        let third = if self.eat(":") {
            Some(self.number(2, 2).filter(|&seconds| seconds <= 60)?)
        } else {
            None
        };
        let fraction = self.fraction();
        let mut ahead = *self;
        while ahead.eat(" ") || ahead.eat("\u{A0}") || ahead.eat("\u{202F}") {}
        let half = [("am", 0), ("a.m.", 0), ("pm", 12), ("p.m.", 12)]
            .into_iter()
            .find(|half| ahead.eat(half.0));
        let (form, seconds) = match (half, third, fraction) {
            (None, None, Some(_)) => (Form::Stopwatch, 60 * first + second),
            (None, ..) => (Form::Clock, 3600 * first + 60 * second + third.unwrap_or(0)),
            (Some((_, start)), ..) if first <= 12 => {
                *self = ahead;
                (Form::Clock, 3600 * (first % 12 + start) + 60 * second + third.unwrap_or(0))
            }
            _ => return None,
        };
        Some(Time { form, elapsed: SignedDuration::new(seconds, fraction.unwrap_or(0)) })
    }

    fn compact_clock(&mut self) -> Option<SignedDuration> {
        let hours = self.number(2, 2).filter(|&hours| hours <= 24)?;
        let mut sixtieths = || {
            if self.0.first().is_some_and(u8::is_ascii_digit) {
                self.number(2, 2).filter(|&count| count < 60)
            } else {
                Some(0)
            }
        };
        Some(SignedDuration::from_secs(3600 * hours + 60 * sixtieths()? + sixtieths()?))
    }

    /// In nanoseconds.
    fn fraction(&mut self) -> Option<i32> {
        let [b'.' | b',', rest @ ..] = self.0 else { return None };
        let mut ahead = Text(rest);
        let nanos = ahead.number(1, 9)? * 10i64.pow(9 - (rest.len() - ahead.0.len()) as u32);
        ahead.take(LONGEST, u8::is_ascii_digit);
        *self = ahead;
        Some(nanos as i32)
    }

    /// `Some(None)` if there is none, and `None` if it is malformed.
    fn offset(&mut self) -> Option<Option<SignedDuration>> {
        self.skip(b" ");
        let is_universal = self.eat("Z") || self.eat("UTC") || self.eat("GMT");
        let Some((_, sign)) = [("+", 1), ("-", -1)].into_iter().find(|sign| self.eat(sign.0))
        else {
            return Some(is_universal.then_some(SignedDuration::ZERO));
        };
        let hours = self.number(1, 2).filter(|&hours| hours < 24)?;
        self.eat(":");
        let minutes = self.number(0, 2).filter(|&minutes| minutes < 60)?;
        // The name of a zone adds nothing to its offset.
        if self.0.starts_with(b"[") && self.0.ends_with(b"]") {
            self.0 = &[];
        }
        Some(Some(SignedDuration::from_mins(sign * (60 * hours + minutes))))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn seconds(text: &str, order: DateOrder) -> Option<f64> {
        parse(text.as_bytes(), order).map(|time| time.elapsed.as_secs_f64())
    }

    #[test]
    fn one_moment_in_many_spellings() {
        for text in [
            "2001-09-09T01:46:40Z",
            "2001-09-09 01:46:40",
            "2001/9/9 1:46:40 AM",
            "9.9.2001, 01:46:40",
            "09/09/01 01:46:40 UTC",
            "2001-09-09T07:16:40+05:30[Asia/Kolkata]",
            "2001-09-08 21:46:40 -0400",
            "9-Sep-2001 01:46:40,000",
            "Sept 9, 2001 1:46:40 a.m.",
            "20010909014640",
            "20010909T014640Z",
        ] {
            assert_eq!(seconds(text, DateOrder::Dmy), Some(1e9), "{text}");
        }
    }

    #[test]
    fn clocks_and_short_years() {
        let clocks = ["12:05 AM", "12:05pm", "36:00:01.5", "01:02.25"]
            .map(|text| seconds(text, DateOrder::Dmy));
        assert_eq!(clocks, [300.0, 43500.0, 129601.5, 62.25].map(Some));
        assert_eq!(seconds("31/12/69", DateOrder::Dmy), Some(-86400.0));
        assert_eq!(seconds("68/1/2", DateOrder::Ymd), seconds("1/2/2068", DateOrder::Mdy));
    }

    #[test]
    fn what_is_no_time_is_refused() {
        for text in [
            "2031-02-29",
            "13/13/2031",
            "12:60",
            "13:00 PM",
            "2031-03-01 25:00",
            "2031-03-01 8:00 CET",
            "1.5",
            "2031",
            "1 2 3",
            "1.234.567",
            "",
        ] {
            assert!(!is_time(text.as_bytes()), "{text}");
        }
    }
}
