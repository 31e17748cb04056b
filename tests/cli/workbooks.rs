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
    assert_refused("--sheet formulas", BOOKS[0], "line 3: column 1 has `#N/A (a formula");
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
