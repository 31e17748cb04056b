//! `solve` on systems, derivatives and the first kind.

use serde_json::Value;

use crate::run;

fn is_near(found: &Value, expected: f64) -> bool {
    (found.as_f64().unwrap() - expected).abs() < 1e-8
}

#[test]
fn a_system_has_a_list_for_each_component() {
    for kernels in ["--kernel 0 --kernel -1 --kernel 1 --kernel 0", "--kernel -u2 --kernel u1"] {
        let line = format!("solve --volterra {kernels} --rhs 1 --rhs 0 --from 0 --to 2 --at 1,2");
        let found = run(&format!("{line} --json")).json(0);
        assert!(is_near(&found["u"][0][1], 2f64.cos()) && is_near(&found["u"][1][0], 1f64.sin()));
        assert!(is_near(&found["errors"][1], 0.0) && found["compressed"] == false);
        assert!(run(&format!("{line} --csv")).output.starts_with("x,u1,u2"));
    }
}

#[test]
fn coefficients_and_conditions_give_a_derivative() {
    let found = run("solve --kernel x*t --rhs 2-x/4 --coefficients 0,0,max(1,0) --condition u(0)=0 --condition u'(1)=2 --from 0 --to 1 --at 0.5 --json").json(0);
    assert!(is_near(&found["u"][0], 0.25) && is_near(&found["derivative"][0], 1.0));
    let mixed = run("solve --volterra --kernel 0 --kernel 0 --kernel 1 --kernel 0 --rhs 2 --rhs 0 --coefficients 0,1 --coefficients 1 --condition u1(0)=0 --from 0 --to 1 --at 1 --json").json(0);
    assert!(is_near(&mixed["derivative"][0][0], 2.0) && mixed["derivative"][1].is_null());
    let ring = run("solve --kernel 1 --kernel u1 --rhs exp(i*x) --rhs 0 --lambda 0 --coefficients 1,1 --condition periodic --from 0 --to 2*pi --at 0 --json").json(0);
    assert!(is_near(&ring["u"][0][0][0], 0.5) && is_near(&ring["u"][0][0][1], -0.5));
}

#[test]
fn the_first_kind_runs_either_way() {
    let abel = run(
        "solve --first-kind --upper --singular 0.5 --kernel 2*t/sqrt(t+x) --rhs 2*sqrt(1-x^2) --from 0 --to 1 --at 0.3 --json",
    );
    assert!(is_near(&abel.json(0)["u"][0], 1.0));
    assert_eq!(
        run("solve --first-kind --volterra --kernel 1 --rhs 1 --from 0 --to 1 --json").json(1)["status"],
        "unbounded_solution"
    );
}

#[test]
fn mistakes_are_named() {
    for (options, words) in [
        ("--rhs 1 --kernel 1 --kernel 1", "3 of --kernel"),
        ("--coefficients 0,1", "too few"),
        ("--coefficients 0,1 --condition u(0)=1 --condition u(1)=1", "too many"),
        ("--coefficients 0,1 --condition u''(0)=1", "is not like"),
        ("--coefficients 0,1 --condition u2(0)=1", "is not like"),
        ("--coefficients 0,0", "--first-kind"),
        ("--coefficients 1,1,1,1", "beyond u''"),
        ("--first-kind", "--volterra or --upper"),
    ] {
        let outcome = run(&format!("solve --kernel 1 --rhs 1 --from 0 --to 1 {options}"));
        assert!(
            outcome.status == 2 && outcome.errors.contains(words),
            "{options}: {}",
            outcome.errors
        );
    }
}
