//! Sums whose rounding error does not grow with the number of terms.

use std::marker::PhantomData;

use crate::real::{Order, Real, Scalar, max_modulus};

/// Independent partial sums, which the compiler turns into vector instructions.
const LANES: usize = 8;

/// A running sum held in two words, by Knuth's two-sum (TAOCP vol. 2, 4.2.2).
#[derive(Clone, Copy, Debug)]
pub(crate) struct Accumulator<T, V = T> {
    high: V,
    low: V,
    real: PhantomData<T>,
}

impl<T: Real, V: Scalar<T>> Accumulator<T, V> {
    pub fn new() -> Self {
        Self { high: V::zero(), low: V::zero(), real: PhantomData }
    }

    #[inline(always)]
    pub fn add(&mut self, term: V) {
        let sum = self.high + term;
        if !sum.finite() {
            // The compensation would turn an infinite sum into NaN.
            self.high = sum;
            return;
        }
        let absorbed = sum - self.high;
        let lost = (self.high - (sum - absorbed)) + (term - absorbed) + self.low;
        self.high = sum + lost;
        self.low = lost - (self.high - sum);
    }

    pub fn total(&self) -> V {
        self.high
    }
}

/// The sum of `terms`.
pub(crate) fn sum<T: Real, V: Scalar<T>>(terms: impl IntoIterator<Item = V>) -> V {
    let mut total = Accumulator::new();
    terms.into_iter().for_each(|term| total.add(term));
    total.total()
}

/// `first` plus the `terms`, with the roundings added up beside the sum. That is quicker than [`sum`],
/// and as good unless the terms are millions.
#[inline(always)]
pub(crate) fn compensated<T: Real>(first: T, terms: impl Iterator<Item = T>) -> T {
    let (high, low) = terms.fold((first, T::zero()), |(high, low), term| {
        let sum = high + term;
        let absorbed = sum - high;
        (sum, low + ((high - (sum - absorbed)) + (term - absorbed)))
    });
    if high.is_finite() { high + low } else { high }
}

/// Σ `term(left[i], right[i])`, called in order of `i`. The slices have one length.
#[inline(always)]
pub(crate) fn sum_pairs<T: Real, V: Scalar<T>, A: Copy, B: Copy>(
    left: &[A],
    right: &[B],
    mut term: impl FnMut(A, B) -> V,
) -> V {
    let mut total = Accumulator::new();
    // Terms added plainly between two compensated steps. An `f32` has no rounding to spare.
    let block = if size_of::<T>() <= 4 { 2 * LANES } else { 16 * LANES };
    for (left, right) in left.chunks(block).zip(right.chunks(block)) {
        total.add(plain_sum_pairs::<LANES, _, _, _, _>(left, right, &mut term));
    }
    total.total()
}

/// As [`sum_pairs`], in `N` lanes and without compensation. `N` is a power of two.
#[inline(always)]
pub(crate) fn plain_sum_pairs<const N: usize, T: Real, V: Scalar<T>, A: Copy, B: Copy>(
    left: &[A],
    right: &[B],
    mut term: impl FnMut(A, B) -> V,
) -> V {
    let mut lanes = [V::zero(); N];
    let (left_groups, left_rest) = left.as_chunks::<N>();
    let (right_groups, right_rest) = right.as_chunks::<N>();
    for (left, right) in left_groups.iter().zip(right_groups) {
        for lane in 0..N {
            lanes[lane] += term(left[lane], right[lane]);
        }
    }
    let mut rest = V::zero();
    for (&left, &right) in left_rest.iter().zip(right_rest) {
        rest += term(left, right);
    }
    // Without this barrier the compiler sizes its vectors for the last step of the reduction.
    let mut lanes = std::hint::black_box(lanes);
    let mut width = N;
    while width > 1 {
        width /= 2;
        for lane in 0..width {
            lanes[lane] += lanes[lane + width];
        }
    }
    lanes[0] + rest
}

/// Σ `weights[i]` · `values[i]`.
#[inline(always)]
pub(crate) fn weighted_sum<T: Real, V: Scalar<T>>(weights: &[T], values: &[V]) -> V {
    sum_pairs(weights, values, |weight, value| value * weight)
}

/// The Euclidean length, without overflow or underflow.
pub(crate) fn length<T: Real, V: Scalar<T>>(vector: &[V]) -> T {
    let square = |v: V| (v * v.conjugate()).to_complex().re;
    let direct: T = vectorized(
        #[inline(always)]
        || sum_pairs(vector, vector, |v, _| square(v)),
    );
    if direct.is_finite() && direct > T::min_positive_value().sqrt() {
        return direct.sqrt();
    }
    let scale = max_modulus(vector).larger(T::min_positive_value());
    sum_pairs::<T, T, _, _>(vector, vector, |v, _| square(v / scale)).sqrt() * scale
}

/// Runs `work`, and whatever is inlined into it, with the processor's vector instructions enabled.
/// Rust neither fuses nor reorders floating-point operations, so the bits do not change.
#[inline(always)]
pub(crate) fn vectorized<R>(work: impl FnOnce() -> R) -> R {
    pulp::Arch::new().dispatch(work)
}
