//! Numbers for people.

use crate::formula::{Number, Z};

/// The shortest text that reads back as `value`.
pub fn exact(value: f64) -> String {
    if value == 0.0 || (1e-4..1e15).contains(&value.abs()) || !value.is_finite() {
        value.to_string()
    } else {
        format!("{value:e}")
    }
}

/// The most places after the leading one that tell two `f64` apart.
const MOST_PLACES: i32 = 16;

/// The power of ten of a number's leading digit, once it is rounded to this many further `places`.
fn exponent(value: f64, places: usize) -> i32 {
    format!("{value:.places$e}")
        .rsplit('e')
        .next()
        .and_then(|power| power.parse().ok())
        .unwrap_or(0)
}

/// `value`, down to the two leading digits of its `error`. Without a finite error, it is shown to two
/// digits after a tilde.
pub fn certain(value: f64, error: f64) -> String {
    if !value.is_finite() || value == 0.0 || error == 0.0 {
        return exact(value);
    } else if !error.is_finite() {
        return format!("~{value:.1e}");
    }
    let leading = exponent(value, MOST_PLACES as usize);
    let last = (exponent(error, 1) - 1).max(leading - MOST_PLACES);
    match leading - last {
        ..0 => "0".into(),
        _ if last <= 0 && (-4..15).contains(&leading) => format!("{value:.*}", -last as usize),
        places => format!("{value:.*e}", places as usize),
    }
}

/// The two leading digits of an error.
pub fn error(error: f64) -> String {
    match exponent(error, 1) {
        power @ -3..=1 if error.is_normal() => format!("{error:.*}", (1 - power) as usize),
        _ => format!("{error:.1e}"),
    }
}

/// The value with its error.
pub fn with_error<V: Number>(value: V, error: f64) -> String {
    format!("{} ± {}", parts(value, |part| certain(part, error)), self::error(error))
}

/// A real or complex `value`, with each part as `show` writes it.
pub fn parts<V: Number>(value: V, show: impl Fn(f64) -> String) -> String {
    let Z { re, im } = value.into();
    if V::IS_COMPLEX {
        format!(
            "{} {} {}i",
            show(re),
            if im < 0.0 && show(im) != "0" { '-' } else { '+' },
            show(im.abs())
        )
    } else {
        show(re)
    }
}

#[test]
fn a_value_is_shown_down_to_the_two_leading_digits_of_its_error() {
    assert_eq!(with_error(23.55, 0.057), "23.550 ± 0.057");
    assert_eq!(with_error(1.23456789, 3e-5), "1.234568 ± 3.0e-5");
    assert_eq!(with_error(1.23456789, 0.0996), "1.23 ± 0.10");
    assert_eq!(with_error(123456.789, 400.0), "1.2346e5 ± 4.0e2");
    assert_eq!(with_error(Z::new(0.5, -1.2345), 0.02), "0.500 - 1.234i ± 0.020");
    assert_eq!(with_error(3.2, 41.0), "3 ± 41");
    assert_eq!(certain(-1.23456e-20, 1e-24), "-1.23456e-20");
    assert_eq!(certain(1e-17, 1e-15), "0");
    assert_eq!(certain(3.0, f64::INFINITY), "~3.0e0");
    assert_eq!([certain(0.1, 0.0), certain(0.5, 1e-30)], ["0.1", "0.50000000000000000"]);
}
