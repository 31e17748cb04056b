//! Dates and clock times as sites.

use crate::{assert_area, assert_noted, assert_refused, read, run_on};

#[test]
fn times_are_measured_in_the_unit_that_is_named() {
    let table = "when,P\n2031-03-01T08:00:00Z,1\n2031-03-01T11:00:00+01:00,3\n";
    assert_area("", table, 14400.0);
    assert_area("--time-unit min", table, 240.0);
    assert_eq!(read("--time-unit h", table)["time_unit"], "h");
    assert!(run_on("samples -", table.as_bytes()).output.contains("in seconds from 2031-03-01T08"));
    assert_area("--time-unit h --from 2031-03-01T09:00Z", table, 2.5);
    assert_area("--time-unit h --to 1", table, 1.5);
    assert_refused("--from 2031-03-01", table, "not written like");
    assert_refused("--from 2031-03-01", "0,1\n3000,1\n", "is a time");
    assert_refused("--time-unit h", "0,1\n1,1\n", "are for dates");
}

/// Each runs for two hours, across midnight.
#[test]
fn a_date_and_its_clock_time_are_joined() {
    for (options, table) in [
        ("--x Date,Time", "P;Date;Time\n1;13.3.2031;23:00\n3;14.3.2031;01:00\n"),
        ("", "Date,Time,P\n3/13/2031,11:00 PM,1\n3/14/2031,1:00 AM,3\n"),
        ("--y P", "stamp P\n2031-03-13 23:00:00 1\n2031-03-14 01:00:00 3\n"),
        ("", "3/13/2031 11:00 PM 1\n3/14/2031 1:00 AM 3\n"),
        ("--x a,b", "\"a,b\",P\n2031-03-13 23:00,1\n2031-03-14 01:00,3\n"),
        ("--x YY,MM,DD,hh --y P", "#YY MM DD hh P\n2031 3 13 23 1\n2031 3 14 1 3\n"),
        ("--date-order ymd", "203103132300,1\n203103140100,3\n"),
    ] {
        assert_area(&format!("{options} --time-unit h"), table, 4.0);
    }
    assert_refused(
        "--x Date --y P",
        "Date,Time,P\n2031-03-13,1:00,1\n2031-03-13,2:00,1\n2031-03-14,1:00,1\n",
        "--x Date,Time",
    );
    assert_refused("", "22:00,1\n23:00,1\n00:00,1\n", "midnight");
}

#[test]
fn a_clock_that_may_be_misread_is_settled_by_its_header_or_noted() {
    assert_area("", "t (mm:ss),y\n00:30,1\n59:00.5,1\n1:00:30,1\n", 3600.0);
    assert_area("", "t (hh:mm:ss),y\n00:30,1\n01:00,1\n", 1800.0);
    assert_noted(&read("", "23:00,1\n07:00,1\n"), "midnight");
    assert_noted(&read("", "0830,1\n0900,1\n"), "colons");
}

#[test]
fn day_and_month_are_never_guessed() {
    let open = "1/2/2031,1\n1/3/2031,1\n";
    assert_refused("", open, "--date-order");
    assert_area("--time-unit d --date-order dmy", open, 28.0);
    assert_area("--time-unit d --date-order mdy", open, 1.0);
    assert_area("--time-unit d", format!("{open}1/13/2031,1\n"), 11.0);
    assert_area("", "1/2/2031 8:00,1\n1/2/2031 8:01,1\n", 60.0);
    assert_refused("", "13/1/2031,1\n1/14/2031,1\n", "line 2");
    assert_refused("", "2031-02-28,1\n2031-02-29,1\n", "line 2");
    assert_refused("", "2031-02-27 00:00Z,1\n2031-02-28 00:00,1\n", "offset");
    assert_noted(&read("", "20310131,1\n20310201,1\n"), "--date-order ymd");
}
