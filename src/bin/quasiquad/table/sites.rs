//! How the cells of the x column become numbers.

use super::layout::Layout;
use super::time::{self, Form, Time};
use super::{number, text};
use crate::args::{DateOrder, TableFile, TimeUnit};
use crate::outcome::{Problem, Result};

/// Times are measured from that of the first row.
#[derive(Clone, Copy)]
pub struct Clock {
    pub order: DateOrder,
    pub origin: Time,
    pub unit: TimeUnit,
    /// Whether the header says that 12:30 is minutes and seconds.
    pub counts_minutes: bool,
}

impl Clock {
    /// `None` unless the cell is a time of the same form as the first.
    pub fn read(&self, cell: &[u8]) -> Option<f64> {
        let time = parse(cell, self.order, self.counts_minutes)
            .filter(|time| time.form == self.origin.form)?;
        Some((time.elapsed - self.origin.elapsed).as_secs_f64() / self.unit.seconds())
    }
}

fn parse(cell: &[u8], order: DateOrder, counts_minutes: bool) -> Option<Time> {
    let time = time::parse(cell, order)?;
    Some(match time.form {
        Form::Stopwatch if counts_minutes => Time { form: Form::Clock, ..time },
        Form::Clock if counts_minutes && memchr::memchr_iter(b':', cell).count() == 1 => {
            Time { elapsed: time.elapsed / 60, ..time }
        }
        _ => time,
    })
}

/// What the user should know about how the `first` site, and so all, were read.
pub fn note(first: &[u8], clock: Option<Clock>, sites: &[f64]) -> Option<String> {
    let shown = text::excerpt(first);
    match clock {
        None if time::is_compact(first) => Some(format!("the sites were read as plain numbers; if {shown} is a date, give --date-order ymd")),
        None if matches!(first, [b'0', _, _, _] | [b'0', _, _, _, _, _]) && first.iter().all(u8::is_ascii_digit) => {
            Some(format!("the sites were read as plain numbers; if {shown} is a clock time, write it with colons"))
        }
        Some(clock) if clock.origin.form == Form::Clock && sites.last() < Some(&0.0) => {
            Some("the clock times fall, which turns the sign; if they pass midnight, join them with their date by --x DATE,TIME".into())
        }
        _ => None,
    }
}

/// The cells of a row's x columns, joined in the `buffer` if they are several.
pub fn joined<'c>(cells: &[&'c [u8]], columns: &[usize], buffer: &'c mut Vec<u8>) -> &'c [u8] {
    let cell = |k: usize| cells.get(k).copied().unwrap_or_default();
    if let &[only] = columns {
        return cell(only);
    }
    buffer.clear();
    if columns.len() >= 3
        && columns.iter().all(|&k| !cell(k).is_empty() && cell(k).iter().all(u8::is_ascii_digit))
    {
        // A column for each of the year, the month, the day, and perhaps the hour and so on.
        for (&k, mark) in
            columns.iter().zip(["", "-", "-", " "].into_iter().chain(std::iter::repeat(":")))
        {
            buffer.extend(
                mark.bytes()
                    .chain((cell(k).len() == 1).then_some(b'0'))
                    .chain(cell(k).iter().copied()),
            );
        }
        buffer.extend(if columns.len() == 4 { &b":00"[..] } else { b"" });
        return buffer;
    }
    for &k in columns {
        // A spreadsheet's time of day is no time without its date, nor the reverse.
        if super::missing::is_mark(cell(k)) {
            return cell(k);
        }
        buffer.extend(cell(k).iter().chain(b" "));
    }
    buffer.trim_ascii_end()
}

/// The first site that is not missing, as it is written.
pub fn first(body: &[u8], layout: &Layout, request: &TableFile) -> Vec<u8> {
    let site = |line| {
        joined(&text::cells(line, layout.separator), &layout.columns.x, &mut Vec::new()).to_vec()
    };
    let is_present = |site: &Vec<u8>| {
        !super::missing::is_mark(site)
            && (time::is_time(site) || !request.missing.iter().any(|text| text.as_bytes() == site))
    };
    text::lines(body)
        .take_while(|_| request.dx.is_none())
        .map(site)
        .find(is_present)
        .unwrap_or_default()
}

/// The ways to read the sites that the `first` of them allows. `None` stands for plain numbers.
pub fn readings(first: &[u8], layout: &Layout, request: &TableFile) -> Result<Vec<Option<Clock>>> {
    let expects_time = request.time_unit.is_some() || request.date_order.is_some();
    let unit = request.time_unit.unwrap_or_default();
    let orders = request.date_order.as_ref().map_or(&time::ORDERS[..], std::slice::from_ref);
    let name =
        layout.columns.x.first().and_then(|&k| layout.name(k)).unwrap_or_default().to_lowercase();
    let counts_minutes =
        ["m:s", "min:s"].iter().any(|form| name.contains(form)) && !name.contains("h:m");
    let clock = |&order: &DateOrder| {
        parse(first, order, counts_minutes)
            .map(|origin| Some(Clock { order, origin, unit, counts_minutes }))
    };
    let is_number = number::parse(first, None).is_some();
    let mut clocks: Vec<_> = orders
        .iter()
        .filter(|_| !is_number || (expects_time && time::is_compact(first)))
        .filter_map(clock)
        .collect();
    // A clock time, or a date that starts with its year, is the same in every order.
    if time::is_clock_alone(first)
        || first.get(..4).is_some_and(|year| year.iter().all(u8::is_ascii_digit))
    {
        clocks.truncate(1);
    }
    match (clocks.is_empty(), expects_time) {
        (false, _) => Ok(clocks),
        (true, false) => Ok(vec![None]),
        (true, true) if is_number => Err(Problem::input(format!(
            "--time-unit and --date-order are for dates and clock times, but the first site is the number {}",
            text::excerpt(first)
        ))),
        (true, true) => Err(Problem::input(format!(
            "the first site, `{}`, is not a date or a clock time{}",
            text::excerpt(first),
            if time::is_time(first) { " in this --date-order" } else { "" }
        ))),
    }
}
