use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use super::expression::Expression;
use super::functions::{FUNCTIONS, Function};
use super::parser::{DEEPEST, LONGEST, parse};
use super::{Formula, KERNEL, Z, constants};

const AT: [f64; 3] = [0.7, -1.3, 2.0];

fn value(text: &str) -> f64 {
    parse(text, &KERNEL).unwrap().eval(&AT)
}

#[test]
fn precedence_is_that_of_mathematics() {
    for (text, expected) in [
        ("-u^2", -4.0),
        ("2^3^2", 512.0),
        ("2**-1", 0.5),
        ("8/4/2", 1.0),
        ("1-2-3", -4.0),
        ("2*-u", -4.0),
        ("2^-u*3", 0.75),
        ("1e2+.5", 100.5),
    ] {
        assert_eq!(value(text), expected, "{text}");
    }
    assert_eq!(value("if(x <= 0.7, sinc(0) + sign(0), log(-1))"), 1.0);
    assert!(value("max(log(-1), 1)").is_nan() && value("if(log(-1) < 0, 1, 2)").is_nan());
    assert_eq!(
        constants("", &["min(1,2),3".into(), "-inf".into()]).unwrap(),
        [1.0, 3.0, f64::NEG_INFINITY]
    );
}

#[test]
fn mistakes_have_a_caret_and_advice() {
    let message = |text| Formula::new("f", text, &KERNEL[..1]).err().unwrap().message;
    assert!(message("1 + sni(x)").ends_with("  1 + sni(x)\n      ^ did you mean `sin`?"));
    assert!(message("2x").ends_with("   ^ an operator is missing; to multiply, write *"));
    assert!(message("x + t").contains("the variables here are: x"));
    assert!(message("min(x)").contains("write min(a, b)"));
}

fn complex(text: &str) -> Z {
    Formula::new("f", text, &[]).unwrap().value([])
}

#[test]
fn every_function_has_mpmaths_values() {
    let table = include_str!("values.txt");
    for line in table.lines().filter(|line| !line.starts_with('#')) {
        let [text, re, im] = line.split(' ').collect::<Vec<_>>()[..] else { panic!("{line}") };
        let expected = Z::new(re.parse().unwrap(), im.parse().unwrap());
        let digits_lost = if text.contains("-2e5") { 1e6 } else { 1.0 };
        assert!(
            (complex(text) - expected).norm() <= 2e-13 * digits_lost * expected.norm(),
            "{line}: {}",
            complex(text)
        );
    }
    for (name, _) in FUNCTIONS {
        assert!(table.contains(&format!("\n{name}(")), "{name}");
    }
}

#[test]
fn a_complex_formula_takes_the_principal_branch_and_keeps_what_is_real() {
    for (text, re, im) in [
        ("i^2", -1.0, 0.0),
        ("i*sqrt(-4)", -2.0, 0.0),
        ("sqrt(-(4+0*i))", 0.0, 2.0),
        ("1e200/(1e200*i)", 0.0, -1.0),
        ("max(re(3+i),2)*i", 0.0, 3.0),
        ("i/exp(800)", 0.0, 0.0),
    ] {
        assert_eq!(complex(text), Z::new(re, im), "{text}");
    }
    assert!(complex("sqrt(-4)").is_nan() && complex("i*floor(sqrt(-4))").is_nan());
    for text in ["floor(i)", "if(2*i<1,1,0)", "besselj(i,1)", "min(abs(i),i)"] {
        assert!(
            Formula::new("f", text, &[]).err().unwrap().message.contains("needs a real number"),
            "{text}"
        );
    }
}

#[test]
fn limits_on_size_hold_exactly() {
    let nested = |depth| format!("{}x{}", "(".repeat(depth), ")".repeat(depth));
    assert!(
        parse(&nested(DEEPEST), &KERNEL[..1]).is_ok()
            && parse(&nested(DEEPEST + 1), &KERNEL[..1]).is_err()
    );
    assert!(parse(&"-".repeat(LONGEST), &KERNEL[..1]).is_err());
    assert_eq!(value(&"+1".repeat(LONGEST / 2)), (LONGEST / 2) as f64);
    assert!(parse(&"+1".repeat(LONGEST / 2 + 1), &KERNEL[..1]).is_err());
}

/// Arguments at which a loop may not end or an index may overflow, and a few plain ones.
fn extreme() -> impl Strategy<Value = f64> {
    let listed = [f64::NAN, f64::INFINITY, f64::MAX, f64::MIN_POSITIVE, 5e-324, 0.0, 0.5, 1.0, 2.0];
    let size = prop_oneof![
        prop::sample::select(listed.to_vec()),
        (-323.0..308.0).prop_map(|decades| 10f64.powf(decades)),
        (0.0..20.0).prop_map(|decades| 10f64.powf(decades).round()),
        (0.0..20.0).prop_map(|decades| 10f64.powf(decades)),
    ];
    (size, any::<bool>()).prop_map(|(size, is_negative)| if is_negative { -size } else { size })
}

/// Every function and operator, applied to x, or to x and t.
fn operations() -> Vec<String> {
    let calls = FUNCTIONS.iter().map(|(name, function)| match function {
        Function::One(_) => format!("{name}(x)"),
        _ => format!("{name}(x, t)"),
    });
    let operators = ["x+t", "x-t", "x*t", "x/t", "x^t", "x^2", "-x", "if(x<t, 1, 2)"];
    calls.chain(operators.map(String::from)).collect()
}

#[test]
fn every_operation_ends_at_extreme_arguments_and_passes_a_nan_on() {
    let parsed = Vec::from_iter(operations().into_iter().map(|text| (parse(&text, &KERNEL), text)));
    let config = Config {
        cases: 1000,
        rng_seed: RngSeed::Fixed(8),
        failure_persistence: None,
        ..Config::default()
    };
    proptest!(config, |([x, t, x_im, t_im] in [extreme(), extreme(), extreme(), extreme()])| {
        for (expression, text) in &parsed {
            let expression = expression.as_ref().ok().unwrap();
            let real = expression.eval(&[x, t]);
            let complex = [(0.0, 0.0), (x_im, 0.0), (0.0, t_im), (x_im, t_im)]
                .map(|(x_im, t_im)| expression.eval_complex(&[Z::new(x, x_im), Z::new(t, t_im)]));
            // IEEE 754 makes NaN⁰ and 1^NaN both 1.
            let is_one = text == "x^t" && (t == 0.0 || x == 1.0);
            if (x.is_nan() || (t.is_nan() && expression.has(|leaf| matches!(leaf, Expression::Variable(1))))) && !is_one {
                prop_assert!(real.is_nan() && complex[0].is_nan(), "{text} is {real}, or {}", complex[0]);
            }
        }
    });
}

#[test]
fn a_complex_quotient_passes_a_nan_on() {
    for text in ["1/(i+0/0)", "1/(1+i*(0/0))", "i/(i*exp(800))*0/0"] {
        assert!(complex(text).is_nan(), "{text}");
    }
}

/// A formula with as few parentheses as its meaning allows, its value, and how tightly it binds.
fn formulas() -> impl Strategy<Value = (String, f64, u8)> {
    let leaf = prop_oneof![
        (0.0..9.0f64).prop_map(|n| (n.to_string(), n, 5)),
        (0..3usize).prop_map(|i| (KERNEL[i].to_string(), AT[i], 5))
    ];
    leaf.prop_recursive(6, 40, 2, |part| {
        (part.clone(), part, 0..8).prop_map(|(a, b, kind)| {
            let within = |part: &(String, f64, u8), least: u8| {
                if part.2 >= least { part.0.clone() } else { format!("({})", part.0) }
            };
            match kind {
                0 => (format!("{}+{}", a.0, within(&b, 2)), a.1 + b.1, 1),
                1 => (format!("{} - {}", a.0, within(&b, 2)), a.1 - b.1, 1),
                2 => (format!("{}*{}", within(&a, 2), within(&b, 3)), a.1 * b.1, 2),
                3 => (format!("{}/{}", within(&a, 2), within(&b, 3)), a.1 / b.1, 2),
                4 => (format!("-{}", within(&a, 3)), -a.1, 3),
                5 => (format!("{}^{}", within(&a, 5), within(&b, 3)), a.1.powf(b.1), 4),
                6 => (format!("{} ** {}", within(&a, 5), within(&b, 3)), a.1.powf(b.1), 4),
                _ => (format!("cos( {} )", a.0), a.1.cos(), 5),
            }
        })
    })
}

proptest! {
    #![proptest_config(Config { cases: 2000, rng_seed: RngSeed::Fixed(8), failure_persistence: None, ..Config::default() })]

    #[test]
    fn a_printed_formula_reads_back_to_its_value((text, expected, _) in formulas()) {
        prop_assert!(value(&text) == expected || (value(&text).is_nan() && expected.is_nan()), "{text}");
    }

    #[test]
    fn any_text_is_a_formula_or_a_mistake_inside_it(text in r"([-+*/^(),.<=>0-9extuπ² \n]|if|min|sin|\PC){0,20}") {
        if let Err(mistake) = parse(&text, &KERNEL) {
            prop_assert!(text.is_char_boundary(mistake.at) && mistake.show(&text).lines().count() == 3);
        }
    }
}
