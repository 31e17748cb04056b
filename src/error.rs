//! The errors.

use std::fmt;

use crate::real::Real;

/// The result of a call that fails without a partial answer.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a call failed. Positions are given as `f64`, whatever the working type.
///
/// The `what` and `expected` fields are prose for people: match on the variant, not on their text.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each variant's own text explains its fields")]
pub enum Error {
    /// The argument `what` has a `value` that is not allowed.
    #[error("{what} is {value:?}, but must be {expected}")]
    #[non_exhaustive]
    InvalidArgument { what: &'static str, value: f64, expected: &'static str },

    /// The limits `a` and `b` do not make a range that the call can use.
    #[error("the range from {a:?} to {b:?} must be {expected}")]
    #[non_exhaustive]
    InvalidRange { a: f64, b: f64, expected: &'static str },

    /// The entry at `index` of the array `what` is NaN or infinite.
    #[error("{what}: the entry at index {index} is not a finite number")]
    #[non_exhaustive]
    NonFiniteEntry { what: &'static str, index: usize },

    /// The entry at `index` of the array `what` breaks the order of those before it.
    #[error("{what}: the entry at index {index} is out of order; they must be {expected}")]
    #[non_exhaustive]
    OutOfOrder { what: &'static str, index: usize, expected: &'static str },

    /// The array `what` has `found` entries instead of `expected`.
    #[error("{what}: expected {expected} entries, found {found}")]
    #[non_exhaustive]
    LengthMismatch { what: &'static str, expected: usize, found: usize },

    /// The call takes at least `needed` of `what`, and has `found`.
    #[error("too few {what}: at least {needed} needed, found {found}")]
    #[non_exhaustive]
    TooFew { what: &'static str, needed: usize, found: usize },

    /// `what` takes `bytes` of memory, more than there is or than the budget allows.
    #[error("{what} would take {:.3e} bytes, more than is available; ask for a smaller size or a looser tolerance", *bytes as f64)]
    #[non_exhaustive]
    TooLarge { what: &'static str, bytes: u128 },

    /// The point `x` is not in the range from `a` to `b`.
    #[error("the point {x:?} is outside the range from {a:?} to {b:?}")]
    #[non_exhaustive]
    OutsideRange { x: f64, a: f64, b: f64 },

    /// A rule made for the range `rule` was given to an equation on the range `equation`.
    #[error("the rule is for the range {rule:?}, but the equation is on {equation:?}")]
    #[non_exhaustive]
    RangeMismatch { rule: (f64, f64), equation: (f64, f64) },

    /// `what` exists only on a uniform partition.
    #[error("{what} needs a uniform partition")]
    #[non_exhaustive]
    NotUniform { what: &'static str },

    /// The function `what` is NaN or infinite at `x`.
    #[error("{what} is not finite at x = {x:?}")]
    #[non_exhaustive]
    NonFiniteValue { what: &'static str, x: f64 },

    /// The kernel is NaN or infinite at (`x`, `t`).
    #[error("the kernel is not finite at x = {x:?}, t = {t:?}")]
    #[non_exhaustive]
    NonFiniteKernel { x: f64, t: f64 },

    /// The inputs are finite, but `what` is beyond the range or the precision of the type.
    #[error(
        "{what} cannot be represented in this floating-point type; rescale the problem or use a wider type"
    )]
    #[non_exhaustive]
    Unrepresentable { what: &'static str },

    /// To working precision, as when 1/λ is an eigenvalue of the kernel, the equation has no solution,
    /// or many. `condition` is the estimated condition number.
    #[error(
        "the equation is singular (condition number {condition:.1e}), as when 1/λ is an eigenvalue of the kernel: there is no unique solution"
    )]
    #[non_exhaustive]
    Singular { condition: f64 },

    /// The integral diverges at `x`, which may be infinite, or converges there too slowly for the
    /// type to tell.
    #[error("the integral diverges at x = {x:?}, or converges there too slowly to compute")]
    #[non_exhaustive]
    Divergent { x: f64 },

    /// From `x` on, if not before, a part of the integrand's formula overflows or underflows, and what lies beyond
    /// cannot be extrapolated to the tolerance.
    #[error(
        "a part of the formula overflows or underflows where the integral still needs it, as at x = {x:.4e}; write its products and powers as sums of logarithms, inside exp or on a log scale{}",
        readings.map_or(String::new(), |[computed, extrapolated]| format!(". The integral is {computed:?} if the values there are meant as computed, and about {extrapolated:?} if the law before goes on"))
    )]
    #[non_exhaustive]
    Overflow {
        x: f64,
        /// If the values from there on may be meant or not: a real integral in one variable with them as computed,
        /// and with an extrapolation in their place.
        readings: Option<[f64; 2]>,
    },

    /// From `x` on, the integrand's formula subtracts nearly equal numbers and has few right digits,
    /// and what lies beyond cannot be extrapolated to the tolerance.
    #[error(
        "the formula loses its digits to cancellation from about x = {x:.4e} on, where the integral still needs them; use expm1, log1p, erfc or a series there, or loosen the tolerance"
    )]
    #[non_exhaustive]
    Cancellation { x: f64 },

    /// More work would not bring `error` down to `tolerance`, because of rounding or of noise in
    /// the functions. `x` is where most of the error arises, if there is such a place.
    #[error(
        "the error cannot be brought below {error:.1e}, and the tolerance is {tolerance:.1e}: rounding or noise{} is in the way; loosen the tolerance, or use a wider type",
        x.map_or(String::new(), |x| format!(" near x = {x:?}"))
    )]
    #[non_exhaustive]
    ToleranceUnreachable { error: f64, tolerance: f64, x: Option<f64> },

    /// The tolerance was not met within the `limit` on `what`.
    #[error(
        "the tolerance was not met within {limit} {what}; raise that limit, loosen the tolerance or give break points"
    )]
    #[non_exhaustive]
    BudgetExhausted { what: &'static str, limit: usize },

    /// The kernel is singular on the diagonal, and the tolerance cannot be met unless the singular
    /// factor is declared.
    #[error(
        "the kernel is singular at t = x; if it has a factor ln|x − t| or |x − t|^−α with α < 1, declare that factor and leave it out of the kernel"
    )]
    #[non_exhaustive]
    UndeclaredSingularity,

    /// Newton's method gave up after `steps` steps on a nonlinear equation.
    #[error(
        "Newton's method gave up at step {steps}: the solution may blow up, or there may be none, or none near the starting guess"
    )]
    #[non_exhaustive]
    NoSolutionFound { steps: usize },

    /// `what` cannot be done; `advice` says what can.
    #[error("{what} is not supported: {advice}")]
    #[non_exhaustive]
    Unsupported { what: &'static str, advice: &'static str },

    /// An eigenvalue that was asked for does not stand clear of a continuous spectrum, which reaches at
    /// least to the modulus `radius`.
    #[error(
        "the kernel keeps its weight toward an end, so the operator has a continuous spectrum out to about {radius:.3e}, and fewer eigenvalues beyond that than were asked for; ask for fewer, or shorten the range"
    )]
    #[non_exhaustive]
    ContinuousSpectrum { radius: f64 },

    /// An integro-differential equation was `found` to have so many conditions. One is `needed` for each order of each component.
    #[error("the equation needs {needed} {}, but has {found}: too {}", if *needed == 1 { "condition" } else { "conditions" }, if found < needed { "few" } else { "many" })]
    #[non_exhaustive]
    ConditionCount { needed: usize, found: usize },

    /// The conditions repeat each other, or do not pin the solution down.
    #[error(
        "the conditions are dependent, or do not pin the solution down: there is no solution, or there are many"
    )]
    #[non_exhaustive]
    DependentConditions,

    /// The solution is unbounded at `x`. In the first kind, the right-hand side changes faster there than the integral of any
    /// bounded function does. With derivatives, the coefficient of the highest vanishes there.
    #[error(
        "there is no bounded solution at x = {x:?}. In the first kind, the right-hand side must leave 0 no faster than the integral of the kernel does, and have no jump. Where the coefficient of the highest derivative vanishes, the conditions must be those of a bounded solution"
    )]
    #[non_exhaustive]
    UnboundedSolution { x: f64 },

    /// The kernel of an inversion is zero on the range, at every site.
    #[error(
        "the kernel is zero on the whole range at every site, so the data say nothing about u; check the kernel, the range and the units of the sites"
    )]
    #[non_exhaustive]
    ZeroKernel,

    /// A callback asked for the work to stop.
    #[error("the work was cancelled")]
    Cancelled,

    /// The iteration `what` had not converged after `steps` steps.
    #[error("{what} did not converge in {steps} steps")]
    #[non_exhaustive]
    NoConvergence { what: &'static str, steps: usize },
}

impl Error {
    /// The error of an equation in −x, with its places in x. Subtracting keeps a zero from showing as −0.
    #[cfg(feature = "equations")]
    pub(crate) fn mirrored(mut self) -> Self {
        match &mut self {
            Self::NonFiniteKernel { x, t } => (*x, *t) = (0.0 - *x, 0.0 - *t),
            Self::UnboundedSolution { x } | Self::NonFiniteValue { x, .. } => *x = 0.0 - *x,
            _ => {}
        }
        self
    }

    /// The place that an integral's failure names, if it has one.
    pub(crate) fn place(&mut self) -> Option<&mut f64> {
        match self {
            Self::NonFiniteValue { x, .. }
            | Self::Divergent { x }
            | Self::Overflow { x, .. }
            | Self::Cancellation { x } => Some(x),
            Self::ToleranceUnreachable { x, .. } => x.as_mut(),
            _ => None,
        }
    }
}

/// A call that did not meet its tolerance: the cause, and the best attempt `B` if it got that far.
///
/// `?` turns it into a plain [`Error`], or boxes it.
///
/// ```
/// use quasiquad::{Error, Integrator};
///
/// let failure = Integrator::new().rel_tol(1e-20).integrate(f64::exp, 0.0, 1.0).unwrap_err();
/// assert!(matches!(failure.cause(), Error::ToleranceUnreachable { .. }));
/// assert!((failure.best().unwrap().value - 1f64.exp_m1()).abs() < 1e-14);
/// ```
#[derive(Clone, PartialEq, thiserror::Error)]
#[error("{cause}{}", place_in_words(point))]
pub struct Failure<B> {
    cause: Error,
    best: Option<Box<B>>,
    point: Box<[f64]>,
}

#[inline(never)]
fn place_in_words(point: &[f64]) -> String {
    let coordinates: Vec<String> = point.iter().map(|x| format!("{x:?}")).collect();
    if point.len() < 2 {
        String::new()
    } else {
        format!("; that is in an inner integral, at ({})", coordinates.join(", "))
    }
}

/// As derived, but compiled in this crate: `?` into a boxed error names it in nearly every program.
impl<B: fmt::Debug> fmt::Debug for Failure<B> {
    #[inline(never)]
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("Failure");
        fields.field("cause", &self.cause).field("best", &self.best);
        if !self.point.is_empty() {
            fields.field("point", &self.point);
        }
        fields.finish()
    }
}

impl<B> Failure<B> {
    pub(crate) fn new(cause: Error, best: Option<B>) -> Self {
        Self { cause, best: best.map(Box::new), point: Box::default() }
    }

    pub(crate) fn at(self, point: Vec<f64>) -> Self {
        Self { point: point.into(), ..self }
    }

    /// The same failure, with its best attempt in another form.
    #[cfg(feature = "equations")]
    pub(crate) fn map<C>(self, change: impl FnOnce(B) -> C) -> Failure<C> {
        Failure::new(self.cause().clone(), self.into_best().map(change))
    }

    /// The answer if the `outcome` is good, and otherwise the failure with that as its best attempt.
    #[cfg(feature = "equations")]
    pub(crate) fn gather(outcome: Result<()>, best: Option<B>) -> Result<B, Self> {
        match (outcome, best) {
            (Ok(()), Some(answer)) => Ok(answer),
            (outcome, best) => Err(Self::new(outcome.err().unwrap_or(Error::Cancelled), best)),
        }
    }

    /// Why the call failed.
    pub fn cause(&self) -> &Error {
        &self.cause
    }

    /// Where an inner integral has failed, if that is the cause: x first, and then as many of the later
    /// variables as are known. Otherwise it is empty.
    pub fn point(&self) -> &[f64] {
        &self.point
    }

    /// The best attempt. It does not meet the tolerance, and its own error estimate may be too small.
    pub fn best(&self) -> Option<&B> {
        self.best.as_deref()
    }

    /// The best attempt, by value.
    pub fn into_best(self) -> Option<B> {
        self.best.map(|best| *best)
    }
}

impl<B> From<Error> for Failure<B> {
    fn from(cause: Error) -> Self {
        Self::new(cause, None)
    }
}

impl<B> From<Failure<B>> for Error {
    fn from(failure: Failure<B>) -> Self {
        failure.cause
    }
}

/// Refuses the argument `what` unless `valid`.
pub(crate) fn require<T: Real>(
    valid: bool,
    what: &'static str,
    value: T,
    expected: &'static str,
) -> Result<()> {
    if valid {
        Ok(())
    } else {
        Err(Error::InvalidArgument { what, value: value.as_f64(), expected })
    }
}

/// Refuses fewer than `needed` of `what`.
pub(crate) fn require_at_least(what: &'static str, needed: usize, found: usize) -> Result<()> {
    if found >= needed { Ok(()) } else { Err(Error::TooFew { what, needed, found }) }
}

/// Refuses an array `what` of the wrong length.
pub(crate) fn require_length(what: &'static str, expected: usize, found: usize) -> Result<()> {
    if found == expected { Ok(()) } else { Err(Error::LengthMismatch { what, expected, found }) }
}

/// Refuses a point outside the closed range from `a` to `b`, or NaN.
pub(crate) fn require_within<T: Real>(x: T, (a, b): (T, T)) -> Result<()> {
    if !x.is_nan() && a <= x && x <= b {
        return Ok(());
    }
    Err(Error::OutsideRange { x: x.as_f64(), a: a.as_f64(), b: b.as_f64() })
}
