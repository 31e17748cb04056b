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
    for (name, start) in [("decay", 0.0), ("spectrum", 410.0), ("projection", 0.0)] {
        let rows =
            (1..9).map(|i| format!("{},{}\n", start + 0.1 * f64::from(i), 1.0 / f64::from(i)));
        std::fs::write(folder.path().join(format!("{name}.csv")), String::from_iter(rows)).unwrap();
    }
    for name in ["", "integrate", "compare", "samples", "solve", "invert", "eigen", "det"] {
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

#[test]
fn inner_limits_are_formulas_in_the_outer_variables() {
    for (line, value) in [
        ("exp(-x^2-y^2) -inf inf --y -inf inf", std::f64::consts::PI),
        ("1 -1 1 --y -sqrt(1-x^2) sqrt(1-x^2)", std::f64::consts::PI),
        ("x*y*z 0 1 --y 0 1-x --z 0 1-x-y", 1.0 / 720.0),
        (
            "x+1e8*exp(-1e8*((x-0.3)^2+(y-0.7)^2)) 0 1 --y 0 1 --break 0.3 --break-y 0.7",
            0.5 + std::f64::consts::PI,
        ),
    ] {
        assert_near(
            &run(&format!("integrate {line} --json")).json(0)["value"],
            value,
            1.5e-8 * value,
        );
    }
    let failed = run("integrate 1/y 0 1 --y 0 1 --json");
    assert!(failed.json(1)["status"] == "divergent" && failed.errors.contains(", y = 0.0."));
    let short = run("integrate log(abs(x-y)) 0 1 --y 0 1 --max-evaluations 1e4 --json");
    assert!(
        short.json(1)["status"] == "budget_exhausted" && short.errors.contains("--max-evaluations")
    );
    for (line, expected) in [
        ("x*y 0 1", "give --y"),
        ("x 0 1 --y 0 y", "upper limit of y"),
        ("x 0 1 --z 0 1", "--y"),
        ("x 0 1 --y 0 i", "must be real"),
        ("x 0 1 --y 0 1 --weight sin:1", "cannot be used with"),
        ("x 0 1 --weight sin", "sin:W"),
        ("x 0 1 --weight alg:-2,0", "above −1"),
        ("x 0 1 --max-evaluations 0.5", "whole number"),
        ("i*x 0 1 --log", "must be real"),
        ("x 0 1 --y 0 --csv", "--y needs two limits"),
        ("x 0 1 --y 0 1 --break-y 3", "outside the range from 0 to 1"),
    ] {
        let refused = run(&format!("integrate {line}"));
        assert!(
            refused.status == 2 && refused.errors.contains(expected),
            "{line}: {}",
            refused.errors
        );
    }
}

#[test]
fn special_functions_and_weights_give_known_integrals() {
    use std::f64::consts::{FRAC_PI_2, LN_2, PI};
    for (line, value) in [
        ("besselj(0,3*x)*exp(-x/2) 0 inf", 9.25f64.sqrt().recip()),
        ("besselj(0,x) 0 inf", 1.0),
        ("besselk(0,x) 0 inf", FRAC_PI_2),
        ("airyai(x) 0 inf", 1.0 / 3.0),
        ("airyai(x) -inf 0", 2.0 / 3.0),
        ("expint(2,x) 0 inf", 0.5),
        ("lgamma(x) 0 1", (2.0 * PI).ln() / 2.0),
        ("1 0 3 --weight cauchy:1", LN_2),
        ("1/x 0 inf --weight sin:1e6", FRAC_PI_2),
        ("exp(-x) 0 inf --weight cos:2", 0.2),
        ("besselj(0,x) 0 inf --weight cos:0.5", 0.75f64.sqrt().recip()),
        ("sin(x)/x 0 inf --weight cos:0.5", FRAC_PI_2),
        ("1 -1 1 --weight alg:-1/2,-1/2", PI),
        ("x 0 1 --weight alg-loga:0,0", -0.25),
        ("x 0 1 --weight alg-logb:0,0", -0.75),
        ("1 0 1 --weight alg-log:0,0", 2.0 - PI * PI / 6.0),
    ] {
        assert_near(
            &run(&format!("integrate {line} --json")).json(0)["value"],
            value,
            1.5e-8 * value.abs(),
        );
    }
}

/// F₂(−2), as in Bornemann, *On the numerical evaluation of Fredholm determinants* (2010).
#[test]
fn the_airy_kernel_gives_the_tracy_widom_distribution() {
    let kernel = "(airyai(x)*airyaiprime(t)-airyaiprime(x)*airyai(t))/(x-t)";
    assert_near(
        &run(&format!("det --kernel {kernel} --from -2 --to inf --json")).json(0)["value"],
        0.413_224_142_505_123,
        6e-9,
    );
}

/// At the hard edge with no excess, the gap probability is exp(−s/4). On the diagonal this formula is at times infinite.
#[test]
fn the_bessel_kernel_gives_the_hard_edge_distribution() {
    let half =
        |a: &str, b: &str| format!("besselj(0,sqrt({a}))*sqrt({b})*besseljprime(0,sqrt({b}))");
    let kernel = format!(
        "({}-sqrt(x)*besseljprime(0,sqrt(x))*besselj(0,sqrt(t)))/(2*(x-t))",
        half("x", "t")
    );
    assert_near(
        &run(&format!("det --kernel {kernel} --from 0 --to 4 --json")).json(0)["value"],
        (-1f64).exp(),
        6e-9,
    );
}

#[test]
fn a_formula_with_i_gives_pairs() {
    let pair = |found: &serde_json::Value, re: f64, im: f64| {
        assert_near(&found[0], re, 2e-8);
        assert_near(&found[1], im, 2e-8);
    };
    let json = |line: &str| run(&format!("{line} --json")).json(0);
    pair(&json("integrate exp(i*x) 0 pi")["value"], 0.0, 2.0);
    pair(&json("integrate exp(i*x) 0 pi --rule gauss --cells 2")["value"], 0.0, 2.0);
    pair(&json("integrate x+i*y 0 1 --y 0 2")["value"], 1.0, 2.0);
    pair(&json("solve --kernel 1 --rhs 1 --from 0 --to 1 --lambda i --at 0.5")["u"][0], 0.5, 0.5);
    pair(
        &json("solve --volterra --kernel i --rhs 1 --from 0 --to 1 --at 1")["u"][0],
        1f64.cos(),
        1f64.sin(),
    );
    pair(&json("solve --volterra --kernel u^2 --rhs i --from 0 --to 1 --at 1")["u"][0], -0.5, 0.5);
    pair(&json("eigen --kernel i*x*t --from 0 --to 1 --count 1")["eigenvalues"][0], 0.0, 1.0 / 3.0);
    pair(&json("det --kernel x*t --from 0 --to 1 --lambda 3*i")["value"], 1.0, -1.0);
    assert!(
        run("integrate i 0 2 --csv")
            .output
            .starts_with("re,im,error,evaluations,all_zero,status\n0.0,")
    );
    assert!(
        run("solve --kernel 0 --rhs i --from 0 --to 1 --at 0 --csv")
            .output
            .starts_with("x,re,im\n0,0,")
    );
}

#[test]
fn a_picture_has_the_result_and_a_key_only_for_several_curves() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("picture.svg");
    let picture = |line: &str| {
        assert_eq!(run(&format!("{line} --plot {}", path.display())).status, 0, "{line}");
        std::fs::read_to_string(&path).unwrap()
    };
    let lone = picture("integrate 1/sqrt(x) 0 1");
    assert!(
        lone.contains("<polygon")
            && lone.contains("integral from 0 to 1: 2.0")
            && !lone.contains("real part")
    );
    assert!(picture("integrate exp(i*x) 0 1").contains("imaginary part"));
    assert!(picture("integrate x*y 0 1 --y 0 x").contains("∫ f dy"));
    assert!(picture("eigen --kernel min(x,t) --from 0 --to 1 --count 2").contains("λ₁ = 0.405"));
}

#[test]
fn equations_have_a_budget_and_name_a_trivial_solution_or_a_continuous_spectrum() {
    for command in ["solve --rhs 1", "eigen --count 2", "det"] {
        let spent = run(&format!(
            "{command} --kernel exp(x*t) --from 0 --to 1 --max-evaluations 100 --json"
        ));
        assert_eq!(spent.json(1)["status"], "budget_exhausted");
    }
    let trivial = run("solve --kernel u^2 --rhs 0 --from 0 --to 1 --json");
    assert!(trivial.json(0)["trivial"] == true && trivial.errors.contains("--guess"));
    let continuous = run("eigen --kernel exp(-abs(x-t)) --from 0 --to inf --count 1 --json");
    assert_eq!(continuous.json(1)["status"], "continuous_spectrum");
}

#[test]
fn a_complex_quotient_may_meet_a_nan() {
    for (line, [re, im]) in [
        ("1/(1+i*exp(x)) 0 inf", [0.346_573_590_279_972_64, -std::f64::consts::FRAC_PI_4]),
        ("1/(i+sin(x)/x) -1 1", [0.997_100_924_281_900_2, -1.056_482_911_424_368_3]),
    ] {
        let result = run(&format!("integrate {line} --json")).json(0);
        assert_near(&result["value"][0], re, 2e-8);
        assert_near(&result["value"][1], im, 2e-8);
    }
}

#[test]
fn an_extrapolation_is_reported_and_can_be_turned_off() {
    let line = "integrate cosh(x)^-0.02 0 inf --json";
    let [law, plain] =
        [line.into(), format!("{line} --as-computed")].map(|line: String| run(&line));
    assert!(law.errors.contains("--as-computed") && plain.errors.is_empty());
    let (law, plain) = (law.json(0), plain.json(0));
    assert!(law["extrapolated"] == true && plain["extrapolated"] == false);
    assert_near(
        &law["value"],
        plain["value"].as_f64().unwrap() + 50.0 * f64::MAX.powf(-0.02),
        2e-6,
    );
}

#[test]
fn a_march_that_fails_where_it_is_still_zero_is_not_trivial() {
    let kernel = "if(t<1,0,sqrt(u-1))";
    let result =
        run(&format!("solve --volterra --kernel {kernel} --rhs 0 --from 0 --to 2 --json")).json(1);
    assert_eq!(result["trivial"], false);
}
