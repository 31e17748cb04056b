use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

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
    for (name, _) in super::functions::FUNCTIONS {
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
