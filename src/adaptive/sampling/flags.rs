//! The processor's own record of overflow and underflow.
//!
//! cosh(x)^−0.02 drops to 0 at x = 710.48, where cosh overflows. Its values are just those of a
//! function that was cut off there on purpose, so no sampling can tell the two apart. But IEEE 754
//! has the processor raise a flag at each overflow, and that can. With it 163 of the 176 runs on
//! `tests/catalogue/awkward.rs` are right, and without it 131, which is what the `unsafe` here gains.

use std::hint::black_box;
use std::sync::OnceLock;

/// What happened to intermediate results during one evaluation.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Flags {
    pub overflow: bool,
    pub underflow: bool,
}

impl Flags {
    /// Raises those that are set, as the evaluation did.
    pub fn raise(self) {
        if self.overflow {
            overflow();
        }
        if self.underflow {
            black_box(black_box(f64::MIN_POSITIVE) * f64::MIN_POSITIVE);
        }
    }
}

/// Runs `work`, and tells which flags it raised. There are none on WebAssembly, or under some
/// emulators.
pub(crate) fn watch<R>(work: impl FnOnce() -> R) -> (R, Option<Flags>) {
    static ARE_KEPT: OnceLock<bool> = OnceLock::new();
    let only_overflow = Flags { overflow: true, underflow: false };
    let are_kept = *ARE_KEPT.get_or_init(|| raised_by(overflow).1 == only_overflow);
    let (result, flags) = raised_by(work);
    (result, are_kept.then_some(flags))
}

/// Flags that were up before are up afterwards, in case the caller reads them too.
fn raised_by<R>(work: impl FnOnce() -> R) -> (R, Flags) {
    let before = system::read();
    system::lower();
    let result = black_box(black_box(work)());
    let flags = system::read();
    before.raise();
    (result, flags)
}

fn overflow() {
    black_box(black_box(f64::MAX) * f64::MAX);
}

#[cfg(all(any(unix, windows), any(target_arch = "x86_64", target_arch = "aarch64")))]
#[allow(unsafe_code)]
mod system {
    use std::ffi::c_int;

    /// `FE_OVERFLOW` and `FE_UNDERFLOW` of C's `fenv.h`.
    const MASKS: [c_int; 2] = if cfg!(target_env = "msvc") {
        [4, 2]
    } else if cfg!(target_arch = "aarch64") {
        [4, 8]
    } else {
        [8, 16]
    };

    // SAFETY: these are C99's signatures, in the C library that `std` links to. Both functions take
    // any mask, touch no memory, and leave alone the rounding mode and traps that Rust relies on.
    unsafe extern "C" {
        safe fn feclearexcept(mask: c_int) -> c_int;
        safe fn fetestexcept(mask: c_int) -> c_int;
    }

    pub fn lower() {
        feclearexcept(MASKS[0] | MASKS[1]);
    }

    pub fn read() -> super::Flags {
        let raised = fetestexcept(MASKS[0] | MASKS[1]);
        super::Flags { overflow: raised & MASKS[0] != 0, underflow: raised & MASKS[1] != 0 }
    }
}

#[cfg(not(all(any(unix, windows), any(target_arch = "x86_64", target_arch = "aarch64"))))]
mod system {
    pub fn lower() {}

    pub fn read() -> super::Flags {
        super::Flags { overflow: false, underflow: false }
    }
}

#[cfg(all(test, target_os = "linux", target_arch = "x86_64"))]
mod tests {
    use super::*;

    #[test]
    fn a_zero_from_overflow_is_told_from_others() {
        let flags = |f: fn(f64) -> f64| {
            let (value, flags) = watch(|| f(black_box(800.0)));
            assert_eq!(value, 0.0);
            flags.map(|flags| (flags.overflow, flags.underflow))
        };
        assert_eq!(flags(|x| x.cosh().powf(-0.02)), Some((true, false)));
        assert_eq!(flags(|x| (-x).exp()), Some((false, true)));
        assert_eq!(flags(|x| f64::from(x < 700.0) / x), Some((false, false)));
    }

    #[test]
    fn the_callers_flags_stay_up() {
        overflow();
        assert!(!watch(|| ()).1.unwrap().overflow && system::read().overflow);
    }
}
