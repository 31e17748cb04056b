//! Arithmetic on four numbers at once, with the same bits on any machine.
//!
//! The compiler leaves short sums of a fixed length scalar, or vectorises them by luck. Spelling the
//! instructions out for `f64` under AVX2 halves the work on a panel.

use std::array::from_fn;

use crate::real::Real;

pub(crate) trait Lanes<T>: Copy {
    type Four: Copy;
    fn load(self, numbers: [T; 4]) -> Self::Four;
    fn store(self, four: Self::Four) -> [T; 4];
    fn add(self, a: Self::Four, b: Self::Four) -> Self::Four;
    fn sub(self, a: Self::Four, b: Self::Four) -> Self::Four;
    fn mul(self, a: Self::Four, b: Self::Four) -> Self::Four;
    fn div(self, a: Self::Four, b: Self::Four) -> Self::Four;
    fn abs(self, a: Self::Four) -> Self::Four;
}

/// Work that is written once for any [`Lanes`].
pub(crate) trait Kernel<T> {
    type Output;
    fn run<L: Lanes<T>>(self, lanes: L) -> Self::Output;
}

/// Runs a `kernel` with the best lanes that there are. It is fast only inside
/// [`vectorized`](crate::sum::vectorized).
#[inline(always)]
pub(crate) fn run_on_lanes<T: Real, K: Kernel<T>>(kernel: K) -> K::Output {
    #[cfg(target_arch = "x86_64")]
    if std::any::TypeId::of::<T>() == std::any::TypeId::of::<f64>()
        && let pulp::Arch::V3(avx) = pulp::Arch::new()
    {
        return kernel.run(avx);
    }
    run_portably(kernel)
}

#[cfg_attr(target_arch = "x86_64", inline(never))]
#[cfg_attr(not(target_arch = "x86_64"), inline(always))]
pub(super) fn run_portably<T: Real, K: Kernel<T>>(kernel: K) -> K::Output {
    kernel.run(Portable)
}

/// The four `numbers` from the `first` on.
#[inline(always)]
pub(crate) fn four<T: Copy>(numbers: &[T], first: usize) -> [T; 4] {
    [numbers[first], numbers[first + 1], numbers[first + 2], numbers[first + 3]]
}

#[inline(always)]
pub(crate) fn across<T: Real>([a, b, c, d]: [T; 4]) -> T {
    (a + c) + (b + d)
}

#[derive(Clone, Copy)]
struct Portable;

macro_rules! operations {
    (|$lanes:ident, $a:ident, $b:ident| $($name:ident: $body:expr),*) => {$(
        #[inline(always)]
        fn $name(self, $a: Self::Four, $b: Self::Four) -> Self::Four {
            let $lanes = self;
            $body
        }
    )*};
}

impl<T: Real> Lanes<T> for Portable {
    type Four = [T; 4];

    #[inline(always)]
    fn load(self, numbers: [T; 4]) -> [T; 4] {
        numbers
    }

    #[inline(always)]
    fn store(self, four: [T; 4]) -> [T; 4] {
        four
    }

    #[inline(always)]
    fn abs(self, a: [T; 4]) -> [T; 4] {
        a.map(T::abs)
    }

    operations!(|_lanes, a, b|
        add: from_fn(|k| a[k] + b[k]),
        sub: from_fn(|k| a[k] - b[k]),
        mul: from_fn(|k| a[k] * b[k]),
        div: from_fn(|k| a[k] / b[k])
    );
}

/// It is only run with `f64` for `T`, so the conversions do nothing.
#[cfg(target_arch = "x86_64")]
impl<T: Real> Lanes<T> for pulp::x86::V3 {
    type Four = pulp::f64x4;

    #[inline(always)]
    fn load(self, [a, b, c, d]: [T; 4]) -> Self::Four {
        pulp::f64x4(a.as_f64(), b.as_f64(), c.as_f64(), d.as_f64())
    }

    #[inline(always)]
    fn store(self, pulp::f64x4(a, b, c, d): Self::Four) -> [T; 4] {
        [T::of(a), T::of(b), T::of(c), T::of(d)]
    }

    #[inline(always)]
    fn abs(self, a: Self::Four) -> Self::Four {
        self.abs_f64x4(a)
    }

    operations!(|avx, a, b|
        add: avx.add_f64x4(a, b),
        sub: avx.sub_f64x4(a, b),
        mul: avx.mul_f64x4(a, b),
        div: avx.div_f64x4(a, b)
    );
}
