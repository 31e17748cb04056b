//! Workbooks, as openpyxl and odfpy write them. Each has the sheets `empty`, `line` and `hours`.

use std::io::{Cursor, Write};

use crate::{assert_area, assert_noted, assert_refused, read};

const BOOKS: [&[u8]; 2] = [include_bytes!("book.xlsx"), include_bytes!("book.ods")];

#[test]
fn a_sheet_is_read_with_its_numbers_dates_and_row_numbers() {
    for book in BOOKS {
        assert_area("", book, 4.25);
        assert_noted(&read("", book), "sheet `line` was read");
        assert_area("--sheet HOURS --time-unit h", book, 4.0);
        assert_area("--sheet 3 --x clock --y P --time-unit min", book, 60.0);
        assert_refused("--y gappy", book, "line 5");
        assert_refused("--sheet other", book, "`empty`, `line`, `hours`");
        assert_refused("", &book[..book.len() / 2], "damaged");
    }
    assert_refused("--sheet formulas", BOOKS[0], "line 3: column 1 has a formula that was never");
    assert_refused("--sheet 1", "0,1\n1,1\n", "workbooks");
}

#[test]
fn a_workbook_may_unpack_to_256_mebibytes() {
    let options = zip::write::SimpleFileOptions::default().compression_level(Some(1));
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    archive.start_file("content.xml", options).unwrap();
    (0..257).for_each(|_| archive.write_all(&vec![b' '; 1 << 20]).unwrap());
    assert_refused("", archive.finish().unwrap().into_inner(), "more than 256 MiB");
}

fn zipped(parts: &[(&str, String)]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, text) in parts {
        archive.start_file(*name, zip::write::SimpleFileOptions::default()).unwrap();
        archive.write_all(text.as_bytes()).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

pub fn ods(rows: &str) -> Vec<u8> {
    let sheet =
        format!(r#"<office:body><table:table table:name="S">{rows}</table:table></office:body>"#);
    zipped(&[("content.xml", sheet)])
}

pub fn ods_row(cells: &[&str]) -> String {
    let cell = |text: &&str| match text.parse::<f64>() {
        Ok(number) => format!(r#"<table:table-cell office:value="{number}"/>"#),
        Err(_) if text.starts_with('<') => text.to_string(),
        Err(_) if text.starts_with('=') => format!(r#"<table:table-cell table:formula="{text}"/>"#),
        Err(_) => format!(
            r#"<table:table-cell office:value-type="string"><text:p>{text}</text:p></table:table-cell>"#
        ),
    };
    format!("<table:table-row>{}</table:table-row>", cells.iter().map(cell).collect::<String>())
}

/// Sites from 0 to 3, values of 1, and a column of formulas with these `results`.
fn xlsx(settings: &str, results: [u8; 4]) -> Vec<u8> {
    let row = |(k, result)| {
        format!("<row><c><v>{k}</v></c><c><v>1</v></c><c><f>A1</f><v>{result}</v></c></row>")
    };
    let rows: String = results.into_iter().enumerate().map(row).collect();
    let kind = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
    let link = |to: &str, target: &str| {
        format!(
            r#"<Relationships><Relationship Id="a" Type="{kind}/{to}" Target="{target}"/></Relationships>"#
        )
    };
    let sheets = r#"<sheets><sheet name="S" r:id="a"/></sheets>"#;
    zipped(&[
        ("_rels/.rels", link("officeDocument", "xl/workbook.xml")),
        ("xl/workbook.xml", format!("<workbook>{sheets}<calcPr {settings}/></workbook>")),
        ("xl/_rels/workbook.xml.rels", link("worksheet", "worksheets/s.xml")),
        ("xl/worksheets/s.xml", format!("<worksheet><sheetData>{rows}</sheetData></worksheet>")),
    ])
}

#[test]
fn a_formula_without_its_result_is_refused_wherever_it_is_read() {
    let pending = r#"fullCalcOnLoad="1""#;
    for options in ["--y 3", "--x 3", "--by 3", "--y 3 --skip-missing"] {
        assert_refused(options, xlsx(pending, [0; 4]), "never calculated; open the workbook");
    }
    assert_area("", xlsx(pending, [0; 4]), 3.0);
    assert_area("--y 3", xlsx(pending, [0, 1, 2, 3]), 4.5);
    assert_area("--y 3", xlsx("", [0; 4]), 0.0);

    let (plain, formulas) = (ods_row(&["0", "1"]) + &ods_row(&["1", "1"]), ods_row(&["=2", "=1"]));
    for rows in [plain.clone() + &formulas, formulas.clone() + &plain, formulas.repeat(2)] {
        assert_refused("", ods(&rows), "has a formula that was never calculated");
    }
}

#[test]
fn repeated_cells_and_marked_up_names_of_an_ods_sheet_are_read() {
    let twice = r#"<table:table-cell table:number-columns-repeated="2" office:value="4"/>"#;
    let blank =
        r#"<table:table-cell table:formula="of:=&quot;&quot;"><text:p/></table:table-cell>"#;
    let rows = [
        ods_row(&["t", "a", "R&amp;<text:span>D</text:span>"]),
        ods_row(&["0", twice]),
        ods_row(&["2", twice]),
        ods_row(&[blank, blank]),
    ];
    assert_area("--y R&D", ods(&rows.concat()), 8.0);
    let endless = ods_row(&["1", "2"])
        .replace("<table:table-row", r#"<table:table-row table:number-rows-repeated="x""#);
    assert_refused("", ods(&endless), "damaged");
}
