//! `invert`.

use serde_json::Value;

use crate::{Run, assert_near, run_on};

const RUNNING: &str = "--kernel 1 --volterra --from 0 --to 1";

/// The running integrals of eᵗ and of 2eᵗ to three decimals, from the top down, and their deviation.
fn table() -> String {
    let row = |x: f64| format!("{x},{:.3},{:.3},0.0003\n", x.exp_m1(), 2.0 * x.exp_m1());
    "x,once,twice,sigma\n".to_owned()
        + &String::from_iter((1..=40).rev().map(|i| row(f64::from(i) / 40.0)))
}

fn invert(options: &str) -> Run {
    run_on(&format!("invert - {options}"), table().as_bytes())
}

#[test]
fn the_band_holds_the_truth_and_the_noise_is_found() {
    let found = invert(&format!("{RUNNING} --at 0.25,0.5 --json")).json(0);
    let number = |key: &str| found[key][1].as_f64().unwrap();
    assert!(
        number("x") == 0.5 && number("lower") < 0.5_f64.exp() && 0.5_f64.exp() < number("upper")
    );
    assert_near(&found["u"][1], 0.5_f64.exp(), 3e-3);
    assert_near(&found["noise"], 3e-4, 1e-4);
    assert_near(
        &found["integral"],
        1f64.exp_m1(),
        3.0 * found["integral_deviation"].as_f64().unwrap(),
    );
    assert_near(&found["fitted"][0], 1.718, 1e-3);
    assert!(found["warnings"] == Value::Array(Vec::new()) && found["rows"] == 40);
    let csv = invert(&format!("{RUNNING} --csv")).output;
    assert!(csv.starts_with("x,u,lower,upper") && csv.lines().count() == 102, "{csv}");
}

#[test]
fn options_reach_the_inversion() {
    let groups = invert(&format!(
        "{RUNNING} --y once --y twice --noise-column sigma --nonnegative --at 0.5 --json"
    ))
    .json(0);
    assert_near(&groups["groups"][1]["u"][0], 2.0 * 0.5_f64.exp(), 6e-3);
    assert_near(&groups["groups"][0]["noise"], 3e-4, 1e-12);

    let line = invert(&format!("{RUNNING} --parameters 2 --noise 0.0003 --json"));
    assert_near(&line.json(0)["parameters"], 2.0, 0.02);
    assert!(
        line.errors.contains("does not fit") && line.json(0)["warnings"][0]["kind"] == "pattern"
    );

    let disc = String::from_iter(
        (0..30).map(|i| format!("{:.4}\n", 2.0 * (1.0 - (f64::from(i) / 32.0).powi(2)).sqrt())),
    );
    let line = "invert - --dx 0.03125 --kernel 2*t/sqrt(t+x) --upper --singular 0.5 --from 0 --to 1 --at 0.5 --json";
    assert_near(&run_on(line, disc.as_bytes()).json(0)["u"][0], 1.0, 1e-3);
}

#[test]
fn bad_input_names_its_cause() {
    for (options, cause) in [
        ("--kernel 0 --from 0 --to 1", "kernel is zero"),
        ("--kernel 1 --from 0 --to 1 --noise 0", "positive"),
        ("--kernel 1 --from 0 --to inf", "finite"),
        ("--kernel 1 --from 0 --to 1 --at 2", "not a point of the range"),
    ] {
        let run = invert(options);
        assert!(run.status == 2 && run.errors.contains(cause), "{options}: {}", run.errors);
    }
    let short = run_on(&format!("invert - {RUNNING}"), b"0.1,1\n0.2,2\n0.3,3\n");
    assert!(short.status == 2 && short.errors.contains('5'), "{}", short.errors);
}

#[test]
fn the_plot_has_three_panels_and_a_band() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("u.svg");
    assert_eq!(invert(&format!("{RUNNING} --plot {}", path.display())).status, 0);
    let svg = std::fs::read_to_string(path).unwrap();
    assert!(
        ["and the fit", "residuals", "95% band", "<polygon"].iter().all(|part| svg.contains(part))
    );
    assert_eq!(svg.matches("<circle").count(), 80);
}
