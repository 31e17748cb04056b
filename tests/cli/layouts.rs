//! Tables as instruments and programs write them. Each holds the line from (0, 1) to (2, 3).

use crate::{assert_area, assert_noted, assert_refused, read};

#[test]
fn the_rows_are_found_among_other_text() {
    for (options, table) in [
        ("", "```csv\nt,y\n0,1\n1,2\n2,3\n```\n"),
        (
            "--x Step --y P",
            "Box 1.5 1.5 1.5\nMade 100 atoms\nStep T P\n0 9 1\n1 9 2\n2 9 3\nLoop time 0.5 on 1 core\n4 steps\n",
        ),
        ("--x 4 --y 5", " Nowhere\n 12.5 45.25 100\n 2031 1 1 0 1\n 2031 1 1 1 2\n 2031 1 1 2 3\n"),
        ("--x 4 --y 5", "Length,3,,0,1,\n,,,1,2,\nSource,CH1,,2,3,\n"),
        ("--y A --dx 1", "A,B,Start,Step,\nVolt,Volt,0.0,1.0\n1,7,\n2,7,\n3,7,\n"),
        ("--x t --y q", "site\tt\tq\n5s\t20d\t14n\nAB\t0\t1\nAB\t1\t2\nAB\t2\t3\n"),
        ("", "Date,2031-01-01\n0,1\n1,2\n2,3\n"),
        ("--x @t", "y,@t\n1,0\n2,1\n3,2\n"),
        ("--skip 1", "3 2\n0 1\n1 2\n2 3\n"),
        ("--y b", "@ view 0.1, 0.1\n@ s0 legend \"a\"\n@ s1 legend \"b\"\n0 9 1\n1 9 2\n2 9 3\n"),
        ("--x t --y flux", "# Column 1: flux\n# Column 2: t\n1 0\n2 1\n3 2\n"),
    ] {
        assert_area(options, table, 4.0);
    }
}

#[test]
fn text_below_the_rows_is_noted_and_text_among_them_refused() {
    assert_noted(&read("", "0,1\n1,2\n2,3\nEnd of data\n"), "before line 4");
    assert_refused("", "0,1\n1,2\nOverflow\n2,3\n", "line 3: `Overflow` is no row");
    assert_refused("", "t,y\n0,1\n1,2\n\nt,y\n2,3\n3,4\n", "--by block");
    assert_refused("", "3 2 1\n0 1\n1 2\n", "--skip");
}

#[test]
fn prose_in_a_comment_is_no_header() {
    for comment in ["# invented filter\n# Calibrated on Monday\n#", "# Region: A", "# run 7"] {
        assert_eq!(read("", format!("{comment}\n0 1\n2 3\n"))["y_column"], "y", "{comment}");
    }
    assert_eq!(read("", "@TYPE xy\n@ s0 legend \"E\"\n0 1\n2 3\n")["y_column"], "E");
    assert_eq!(read("", "# made by hand\n0 1 0\n2 3 0\n")["y_column"], "y");
    assert_eq!(read("", "# made by hand\n# year flow\n#\n0 1\n2 3\n")["y_column"], "flow");
}

#[test]
fn a_name_that_is_a_number_is_asked_about() {
    for table in ["t,1,2\ns,V,V\n0,1,2\n2,3,6\n", "t,1,2\n0,1,2\n2,3,6\n"] {
        assert_refused("--y 2", table, "ask for name:2 or for column:2");
        assert_area("--y name:2", table, 8.0);
    }
    assert_area("--y column:2", "t,1,2\ns,V,V\n0,1,2\n2,3,6\n", 4.0);
    assert_area("--y 410", "t,400,410\n0,1,2\n2,3,6\n", 8.0);
}

#[test]
fn packed_values_are_not_taken_for_columns() {
    assert_refused("", "##XYDATA=(X++(Y..Y))\n0 1 2\n2 3 4\n", "several values to a line");
}

/// In Shift_JIS, the second byte of ポ is that of a bar.
#[test]
fn text_is_decoded_before_it_is_split() {
    let table = encoding_rs::SHIFT_JIS.encode("時間|ポンプ|温度|圧力\n0|9|1|7\n2|9|3|7\n").0;
    assert_area("--y 温度", &table, 4.0);
    assert_eq!(read("--y 3", &table)["y_column"], "温度");
    assert_eq!(read("", b"t|\xb0C|\xb5m\n0|1|7\n2|3|7\n")["y_column"], "°C");
}
