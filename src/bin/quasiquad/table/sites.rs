//! How the cells of the x column become numbers.

use super::layout::Layout;
use super::time::{self, Time};
use super::{number, text};
use crate::args::{DateOrder, Samples, TimeUnit};
use crate::outcome::{Problem, Result};

/// Times are measured from that of the first row.
#[derive(Clone, Copy)]
pub struct Clock {
    pub order: DateOrder,
    pub origin: Time,
    pub unit: TimeUnit,
}

impl Clock {
    /// `None` unless the cell is a time of the same form as the first.
    pub fn read(&self, cell: &[u8]) -> Option<f64> {
        let time = time::parse(cell, self.order).filter(|time| time.form == self.origin.form)?;
        Some((time.elapsed - self.origin.elapsed).as_secs_f64() / self.unit.seconds())
    }
}

/// The cells of a row's x columns, joined in the `buffer` if they are several.
pub fn joined<'c>(cells: &[&'c [u8]], columns: &[usize], buffer: &'c mut Vec<u8>) -> &'c [u8] {
    let cell = |k: usize| cells.get(k).copied().unwrap_or_default();
    if let &[only] = columns {
        return cell(only);
    }
    buffer.clear();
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
pub fn first(body: &[u8], layout: &Layout, request: &Samples) -> Vec<u8> {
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
pub fn readings(first: &[u8], request: &Samples) -> Result<Vec<Option<Clock>>> {
    let expects_time = request.time_unit.is_some() || request.date_order.is_some();
    let unit = request.time_unit.unwrap_or_default();
    let orders = request.date_order.as_ref().map_or(&time::ORDERS[..], std::slice::from_ref);
    let clock = |&order: &DateOrder| {
        time::parse(first, order).map(|origin| Some(Clock { order, origin, unit }))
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
