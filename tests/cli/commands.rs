use std::f64::consts::PI;

use serde_json::Value;

use crate::{assert_near, command, run, run_on};

const LOVE: &str = "--kernel 1/(1+(x-t)^2) --rhs 1 --from -1 --to 1 --lambda 1/pi";

fn answer(line: &str) -> Value {
    let answer = run(&format!("{line} --json")).json(0);
    assert_eq!(answer["status"], "ok");
    answer
}

#[test]
fn arguments_may_begin_with_a_minus() {
    assert_near(&answer("integrate -x^2 -1 -pi/pi*2")["value"], 7.0 / 3.0, 1e-14);
    assert_near(
        &answer("integrate --rtol 1e-12 exp(-x**2) -inf inf --break -1,min(1,2)")["value"],
        PI.sqrt(),
        1e-12,
    );
    assert_near(
        &answer("solve --kernel -x*t --rhs -x --from -1 --to 1 --lambda -1 --at -1,-0.5")["u"][0],
        3.0,
        1e-12,
    );
}

#[test]
fn a_likelihood_is_integrated_on_a_log_scale() {
    let exact = libm::lgamma(901.0) + libm::lgamma(2101.0) - libm::lgamma(3002.0);
    assert_near(&answer("integrate --log 900*log(x)+2100*log(1-x) 0 1")["value"], exact, 1e-11);
    assert!(
        run("integrate --log 900*log(x)+2100*log(1-x) 0 1").output.contains("about 10^-797.56")
    );
    assert_eq!(run("integrate --log x 1 0 --json").json(2)["status"], "bad_input");
}

#[test]
fn a_formula_that_breaks_down_is_named_with_its_cure() {
    let failure = |formula: &str| run(&format!("integrate {formula} 0 inf --json")).json(1);
    let (overflow, cancellation) = (failure("x^150*exp(-x)"), failure("x^14*(1-(1-exp(-x)))"));
    assert!(
        overflow["status"] == "overflow" && overflow["message"].as_str().unwrap().contains("--log")
    );
    assert!(
        cancellation["status"] == "cancellation"
            && cancellation["message"].as_str().unwrap().contains("expm1")
    );
}

#[test]
fn people_see_the_value_down_to_two_digits_of_its_error() {
    for line in [
        "integrate sqrt(x) 0 1 --rtol 1e-3",
        "det --kernel exp(-abs(x-t)) --from 0 --to 1 --rtol 1e-4",
    ] {
        let (shown, error) = (run(line).output, answer(line)["error"].as_f64().unwrap());
        let decimals = shown.split([' ', '.']).nth(1).unwrap().len();
        assert!(
            (9.95..99.5).contains(&(error * 10f64.powi(decimals as i32))) || decimals == 17,
            "{shown}"
        );
    }
}

#[test]
fn fixed_rules_give_no_error() {
    let spline = answer("integrate exp(x) 0 1 --rule qi --cells 64");
    assert_near(&spline["value"], 1f64.exp_m1() - 3.9996e-10, 1e-14);
    assert!(spline["error"].is_null() && spline["evaluations"] == 66);
    assert_near(
        &answer(&format!("solve {LOVE} --at 0 --rule simpson --cells 64"))["u"][0],
        1.91903199312695 + 4.773e-10,
        1e-13,
    );
}

#[test]
fn every_kind_of_equation_is_solved() {
    let love = answer(&format!("solve {LOVE} --rtol 1e-12"));
    assert_near(&love["u"][5], 1.91903199312695, 1e-12);
    assert!(
        love["x"][5] == 0.0
            && ["error", "condition", "unknowns"].iter().all(|&key| love[key].is_number())
    );
    assert_near(
        &answer("solve --volterra --kernel 1+u^2 --rhs 0 --from 0 --to 1 --at 1")["u"][0],
        1f64.tan(),
        1e-8,
    );
    assert_near(
        &answer("solve --kernel 1 --singular 0.5 --rhs x^2 --lambda -0.5 --from -1 --to 1 --at 1")
            ["u"][0],
        0.688922057936072,
        1e-8,
    );
    assert_near(
        &answer("eigen --kernel exp(-abs(x-t)) --from -1 --to 1 --count 2")["eigenvalues"][1][0],
        0.390941237429759,
        1e-8,
    );
    assert_near(
        &answer("det --kernel sinc(pi*(x-t)) --from 0 --to 0.1")["value"],
        0.900027271798259,
        1e-12,
    );
}

#[test]
fn comparisons_show_opposite_signs() {
    for line in ["compare exp(x) 0 1 --exact e-1".to_string(), format!("compare {LOVE}")] {
        assert!(run(&line).output.contains("opposite"));
        assert_eq!(answer(&line)["rows"][13]["opposite_signs"], true);
        assert_eq!(run(&format!("{line} --csv")).output.lines().count(), 25);
    }
}

#[test]
fn failed_numerics_exit_with_one_and_show_the_best_attempt() {
    let tight = run("integrate exp(x) 0 1 --rtol 1e-20 --json").json(1);
    assert_eq!(tight["status"], "tolerance_unreachable");
    assert_near(&tight["value"], 1f64.exp_m1(), 1e-14);
    assert!(
        run("integrate exp(x) 0 1 --rtol 1e-20")
            .output
            .contains("NOT within the tolerance:\n1.71828")
    );
    assert_eq!(run("integrate 1/x 0 1 --json").json(1)["status"], "divergent");
    assert_eq!(
        run("solve --kernel x*t --rhs x --from 0 --to 1 --lambda 3 --json").json(1)["status"],
        "singular"
    );
}

#[test]
fn bad_input_exits_with_two_and_names_the_cause() {
    for (line, expected) in [
        ("integrate sni(x) 0 1", "^ did you mean `sin`?"),
        ("integrate x 0 x", "in the upper limit"),
        ("integrate x 0 1 --rtol -1", "--rtol"),
        ("integrate x 0 inf --rule qi --cells 4", "finite limits"),
        ("integrate x 0 1 --rule qi --cells 99999999999999", "bytes"),
        ("integrate x 0 1 --rule qi", "--cells"),
        ("integrate x 0 1 --plot data.csv", ".svg"),
        ("eigen --kernel 1 --from 0 --to 1 --count 0", "too few"),
        ("solve --kernel 1 --rhs 1 --from 0 --to 1 --at 2", "--at"),
        ("samples no-such-file", "cannot read"),
    ] {
        let refused = run(&format!("{line} --json"));
        assert_eq!(refused.json(2)["status"], "bad_input");
        assert!(refused.errors.contains(expected), "{line}: {}", refused.errors);
    }
}

#[test]
fn every_example_in_the_help_runs() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("data.csv"), "time,speed\n0,1\n1,2\n").unwrap();
    for name in ["", "integrate", "compare", "samples", "solve", "eigen", "det"] {
        let help = run(&format!("{name} --help")).output;
        let examples: Vec<&str> =
            help.lines().filter_map(|line| line.strip_prefix("  quasiquad ")).collect();
        assert!(!examples.is_empty(), "{name}");
        for example in examples {
            assert!(
                command(&example.replace('\'', ""))
                    .current_dir(&folder)
                    .output()
                    .unwrap()
                    .status
                    .success(),
                "{example}"
            );
        }
    }
}

#[test]
fn names_stay_plain_text_in_pictures_and_spreadsheets() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("data.svg");
    let table = run_on(
        &format!("samples - --cumulative --csv --plot {}", path.display()),
        b"=1+1,\"<script>&,\x01\"\n0,1\n1,3\n",
    );
    assert_eq!(table.output, "'=1+1,\"<script>&,\",integral\n0,1,0\n1,3,2\n");
    let svg = std::fs::read_to_string(path).unwrap();
    assert!(
        svg.contains("&lt;script&gt;&amp;") && !svg.contains("<script") && !svg.contains('\x01')
    );
}

#[test]
fn pictures_survive_extreme_and_empty_data() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("picture.svg");
    for line in [
        "integrate 0 0 0",
        "integrate 1e308*sin(x) -1 1",
        "integrate 1e-300 0 1e-5",
        "integrate 1 1e15 1e15+1",
        "compare 1 0 1",
        "eigen --kernel 0 --from 0 --to 1 --count 20",
    ] {
        assert!(run(&format!("{line} --plot {}", path.display())).status < 2, "{line}");
        assert!(std::fs::read_to_string(&path).unwrap().contains("</svg>"));
        std::fs::remove_file(&path).unwrap();
    }
}

#[test]
fn a_closed_pipe_is_no_error() {
    let mut child =
        command(&format!("solve {LOVE} --csv --at {}", ["0.5"; 20_000].join(","))).spawn().unwrap();
    drop(child.stdout.take());
    let done = child.wait_with_output().unwrap();
    assert!(done.status.success() && done.stderr.is_empty());
}
