//! The sheets of an .ods file, cell by cell.
//!
//! The format packs equal rows and cells by a count. calamine unpacks those into a full rectangle, so one stray cell
//! far down a sheet takes gigabytes. Here empty cells are only counted.

use calamine::Data;
use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion, escape};

use super::text::{Text, spelled};
use super::{UNCALCULATED, damaged};
use crate::outcome::Result;

const SHEET: &str = "table:table";
const ROW: &str = "table:table-row";
const CELLS: [&str; 2] = ["table:table-cell", "table:covered-table-cell"];
/// A run of spaces is written as a count. No name or number needs more than this.
const MOST_SPACES: u32 = 100;

/// The document `content.xml`, and a place in it.
pub struct Content<'x>(Reader<&'x [u8]>);

pub fn attribute(element: &BytesStart<'_>, name: &str) -> Result<Option<String>> {
    let Some(found) = element.try_get_attribute(name).map_err(damaged)? else { return Ok(None) };
    Ok(Some(found.normalized_value(XmlVersion::Implicit1_0).map_err(damaged)?.into_owned()))
}

fn count(element: &BytesStart<'_>, name: &str) -> Result<u32> {
    attribute(element, name)?.map_or(Ok(1), |text| text.parse().map_err(damaged))
}

impl<'x> Content<'x> {
    pub fn new(xml: &'x [u8]) -> Self {
        let mut reader = Reader::from_reader(xml);
        reader.config_mut().expand_empty_elements = true;
        Self(reader)
    }

    /// The next element with one of these `names`, unless the element `within` ends first.
    fn next(&mut self, names: &[&str], within: &str) -> Result<Option<BytesStart<'x>>> {
        loop {
            match self.0.read_event().map_err(damaged)? {
                Event::Start(found) if names.contains(&found.name().0) => return Ok(Some(found)),
                Event::End(end) if end.name().0 == within => return Ok(None),
                Event::Eof => return Err(damaged(format!("`{within}` has no end"))),
                _ => {}
            }
        }
    }

    fn pass_over(&mut self, element: &BytesStart<'_>) -> Result<()> {
        self.0.read_to_end(element.name()).map(drop).map_err(damaged)
    }

    /// The name of each sheet, and the place at which its rows start.
    pub fn sheets(mut self) -> Result<(Vec<String>, Vec<Self>)> {
        let mut sheets = (Vec::new(), Vec::new());
        while let Some(sheet) = self.next(&[SHEET], "office:body")? {
            if let Some(name) = attribute(&sheet, "table:name")? {
                sheets.extend([(name, Self(self.0.clone()))]);
            }
            self.pass_over(&sheet)?;
        }
        Ok(sheets)
    }

    pub fn read_sheet(&mut self, text: &mut Text) -> Result<()> {
        let mut first = 0u32;
        while let Some(element) = self.next(&[ROW], SHEET)? {
            let end = first.saturating_add(count(&element, "table:number-rows-repeated")?);
            let cells = self.read_row()?;
            if !cells.is_empty() {
                for row in first..end {
                    for (columns, cell) in &cells {
                        columns.clone().try_for_each(|column| text.put((row, column), cell))?;
                    }
                }
            }
            first = end;
        }
        Ok(())
    }

    /// The cells that are not empty, each with the columns that it fills.
    fn read_row(&mut self) -> Result<Vec<(std::ops::Range<u32>, String)>> {
        let (mut cells, mut first) = (Vec::new(), 0u32);
        while let Some(element) = self.next(&CELLS, ROW)? {
            let end = first.saturating_add(count(&element, "table:number-columns-repeated")?);
            let cell = spelled(&self.read_cell(&element)?);
            if !cell.is_empty() && first < end {
                cells.push((first..end, cell));
            }
            first = end;
        }
        Ok(cells)
    }

    fn read_cell(&mut self, cell: &BytesStart<'_>) -> Result<Data> {
        let given = |name| attribute(cell, name);
        let value = if let Some(number) = given("office:value")? {
            Data::Float(number.parse().map_err(damaged)?)
        } else if let Some(span) = given("office:time-value")? {
            Data::DurationIso(span)
        } else if let Some(date) = given("office:date-value")? {
            Data::DateTimeIso(date)
        } else if let Some(truth) = given("office:boolean-value")? {
            Data::Bool(truth.eq_ignore_ascii_case("true"))
        } else if let Some(text) = given("office:string-value")?.filter(|text| !text.is_empty()) {
            Data::String(text)
        } else if given("office:value-type")?
            .is_some_and(|kind| kind == "string" || kind == "error")
        {
            return self.read_paragraphs(cell).map(Data::String);
        } else if given("table:formula")?.is_some() {
            // A formula whose result is the empty text has no value either, but it has an empty paragraph.
            let Some(_) = self.next(&["text:p"], cell.name().0)? else {
                return Ok(Data::String(UNCALCULATED.into()));
            };
            Data::Empty
        } else {
            Data::Empty
        };
        self.pass_over(cell).map(|()| value)
    }

    fn read_paragraphs(&mut self, cell: &BytesStart<'_>) -> Result<String> {
        let mut text = String::new();
        loop {
            match self.0.read_event().map_err(damaged)? {
                Event::Text(part) => text += &part.xml10_content(),
                Event::GeneralRef(entity) => {
                    text += &escape::unescape(&format!("&{};", entity.xml10_content()))
                        .map_err(damaged)?;
                }
                Event::Start(element) => match element.name().0 {
                    "office:annotation" => self.pass_over(&element)?,
                    "text:s" => {
                        text += &" ".repeat(count(&element, "text:c")?.min(MOST_SPACES) as usize)
                    }
                    "text:p" | "text:tab" | "text:line-break" if !text.is_empty() => text.push(' '),
                    _ => {}
                },
                Event::End(end) if end.name() == cell.name() => return Ok(text),
                Event::Eof => return Err(damaged("a cell has no end")),
                _ => {}
            }
        }
    }
}
