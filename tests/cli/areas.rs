//! What `samples` does with a table once it is read.

use serde_json::json;

use crate::{assert_area, assert_near, assert_noted, assert_refused, read, run_on};

const LINE: &str = "t,v\n0,10\n1,12\n2,14\n3,16\n4,18\n";
const SUBJECTS: &str = "id,t,c,d\nA,0,1,2\nA,1,1,2\nA,2,1,2\n=B,0,3,4\n=B,1,3,4\n=B,2,3,4\n";

#[test]
fn each_method_gives_its_area() {
    let table = "1,8\n2,4\n4,2\n8,1\n";
    assert_area("", table, 8.0 * 8f64.ln());
    assert_area("--method trapezoid", table, 18.0);
    assert_area("--method log-trapezoid", table, 12.0 / 2f64.ln());
    assert_area("--method hold", table, 24.0);
    assert_area("--method spline", "0,0\n1,1\n2,4\n", 8.0 / 3.0);
    let result = read("", LINE);
    assert_eq!(
        [&result["x_column"], &result["y_column"], &result["notes"]],
        [&json!("t"), &json!("v"), &json!([])]
    );
    assert_eq!(read("", table)["trapezoid"], 18.0);
    assert!(
        run_on("samples - --csv", LINE.as_bytes())
            .output
            .starts_with("value,error,rows,status\n56.0,")
    );
}

#[test]
fn a_part_is_integrated_either_way() {
    for method in ["auto", "spline", "trapezoid"] {
        let part = read(&format!("--from 1/2 --to 2.5 --cumulative --method {method}"), LINE);
        assert_eq!(part["x"], json!([0.5, 1.0, 2.0, 2.5]));
        for found in [&part["value"], &part["trapezoid"], &part["cumulative"][3]] {
            assert_near(found, 26.0, 1e-13);
        }
        assert_near(&part["cumulative"][1], 5.75, 1e-13);
    }
    assert_eq!(
        read("--from 3 --to 0 --cumulative", LINE)["cumulative"],
        json!([0.0, -15.0, -28.0, -39.0])
    );
    assert_refused("--to 5", LINE, "only reach from 0 to 4");
}

#[test]
fn a_spacing_stands_in_for_the_sites_and_a_missing_value_keeps_its_place() {
    assert_area("--dx 0.5", "Rate,2\n\nsignal\n10\n12\n14\n\n", 12.0);
    assert_area("--dx 1 --skip-missing", "10\n\n14\nNA\n18\n", 56.0);
    assert_area("--dx 1 --decimal comma", "0,5\n1,5\n", 1.0);
    assert_area("--dx 0.1 --to 0.3", "1\n1\n1\n1\n", 0.3);
    assert_refused("--dx 1", "10\n\n14\n", "--skip-missing");
    assert_refused("--dx 1", "0,5\n1,5\n", "--y");
    assert_refused("--dx 0", "1\n2\n", "not zero");
    assert_refused("", "signal\n1\n2\n", "--dx");
}

#[test]
fn a_path_may_turn_back() {
    let hysteresis = "0,0\n1,2\n2,4\n3,6\n3,5\n2,3\n1,1\n";
    assert_eq!(
        read("--path --cumulative", hysteresis)["cumulative"],
        json!([0.0, 1.0, 4.0, 9.0, 9.0, 5.0, 3.0])
    );
    assert_refused("", hysteresis, "--path");
    let circle: String = (0..=200)
        .map(|i| f64::from(i) * std::f64::consts::TAU / 200.0)
        .map(|t| format!("{},{}\n", t.sin(), t.cos()))
        .collect();
    let result = read("--path", circle);
    assert_near(
        &result["value"],
        std::f64::consts::PI,
        result["error"].as_f64().unwrap().min(5e-4),
    );
}

#[test]
fn several_series_give_one_area_each() {
    let groups = |options: &str, table: &str| {
        let result = read(options, table);
        result["groups"]
            .as_array()
            .unwrap()
            .iter()
            .map(|group| format!("{}={}", group["name"].as_str().unwrap(), group["value"]))
            .collect::<Vec<_>>()
            .join(" ")
    };
    assert_eq!(groups("--by id", SUBJECTS), "A=2.0 =B=6.0");
    assert_eq!(groups("--by id --y c --y d", SUBJECTS), "A, c=2.0 A, d=4.0 =B, c=6.0 =B, d=8.0");
    assert_eq!(groups("--by 3", "0,1,a\n0,2,b\n1,1,a\n1,2,b\n"), "a=1.0 b=2.0");
    assert_eq!(
        groups("--y 2 --y 3 --skip-missing", "0,1,2\n1,1,2\n2,1,\n"),
        "column 2=2.0 column 3=2.0"
    );
    assert_eq!(
        groups("--by block", "x y\n0 1\n1 1\n\n\nx y\n0 2\n1 2\n\n"),
        "block 1=1.0 block 2=2.0"
    );
    let csv = run_on("samples - --by id --cumulative --csv", SUBJECTS.as_bytes()).output;
    assert!(
        csv.starts_with("name,t,c,integral\nA,0,1,0\n") && csv.ends_with("'=B,2,3,6\n"),
        "{csv}"
    );
    assert_refused("--by 3", "0,1,a\n1,1,a\n0,2,b\n", "line 3 (series `b`)");
}

#[test]
fn sorting_is_advised_only_for_one_series() {
    for (options, table, advice) in [
        ("--x t --y c", SUBJECTS, "--by id"),
        ("", "0 1\n1 1\n\n0 2\n1 2\n", "--by block"),
        ("", "0 1\n1 1\n0 2\n1 2\n", "--by"),
        ("", "0 1\n1 1\n2 1\n3 1\n0.1 2\n1.1 2\n2.1 2\n", "--by"),
    ] {
        assert!(!assert_refused(options, table, advice).contains("sort"), "{table}");
    }
    assert_refused("", "0 1\n2 1\n1 1\n3 1\n", "sort");
    assert_noted(&read("", "0 1\n0 2\n1 1\n1 2\n2 1\n2 2\n"), "--by");
}

#[test]
fn missing_values_are_left_out_only_on_request_and_counted() {
    let table = "t,v\n0,\n1,12\n2,NA\n3,16\nNaN,0\n4,#N/A\n5,20\n";
    assert_refused(
        "",
        table,
        "line 2: column 2 is empty; mend the row, or leave such rows out with --skip-missing",
    );
    let result = read("--skip-missing", table);
    assert_eq!(
        [&result["value"], &result["rows"], &result["missing"]],
        [&json!(64.0), &json!(3), &json!(4)]
    );
    assert_noted(&result, "4 row(s)");
    let marked = "0 10\n1 -99.990\n2 14\n3 BDL\n4 18\n";
    assert_area("--missing -99.99,BDL", marked, 56.0);
    assert_noted(&read("--missing BDL", marked), "--missing -99.99");
    assert_refused("--missing 1", "0,1\n1,1\n", "every row");
}

#[test]
fn a_long_gap_gets_a_note() {
    assert_noted(&read("", "0,1\n1,1\n2,1\n3,1\n40,1\n41,1\n"), "gap from x = 3 to 40");
}

#[test]
fn the_picture_has_the_samples_the_area_the_result_and_the_running_integral() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("area.svg");
    let run = run_on(
        &format!("samples - --cumulative --plot {}", path.display()),
        b"1e5,1\n1e6,0.1\n1e7,0.01\n1e8,0.001\n",
    );
    let svg = std::fs::read_to_string(path).unwrap();
    assert_eq!([svg.matches("<circle").count(), svg.matches("<polygon").count()], [4, 1]);
    for text in [run.output.lines().next().unwrap(), "running integral", "1e7", "0.001"] {
        assert!(svg.contains(text), "{text}");
    }
}
