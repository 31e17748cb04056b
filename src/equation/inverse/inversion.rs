//! Posing an inverse problem.

use std::fmt;
use std::sync::{Arc, OnceLock};

use super::Estimate;
use super::fit::Sign;
use super::setup::Setup;
use super::solve::{self, Request};
use super::transform::{Reach, Transform};
use crate::equation::Singularity;
use crate::equation::problem::{Kernel, Problem};
use crate::error::{Error, Result, require, require_at_least, require_length};
use crate::input::{Sequence, require_finite};
use crate::memory::require_memory;
use crate::real::{Real, Scalar};

/// Fewer samples cannot tell a straight line's two parameters from the noise, and give that a variance.
const LEAST_SAMPLES: usize = 5;
/// The numbers kept for each sample: its polynomials on up to five bases, and a dozen copies of the table.
const WORDS_PER_SAMPLE: usize = 160;

/// Estimates u on the range from `a` to `b`, from `values` yᵢ = ∫ k(xᵢ, t) u(t) dt + noise at the `sites` xᵢ.
///
/// The noise and the smoothing are found from the data. [`Inversion`] has the options.
///
/// ```
/// // A spectrum 1 + t behind a slit, with some noise.
/// let slit = |x: f64, t: f64| 5.0 * (1.0 - 5.0 * (x - t).abs()).max(0.0);
/// let sites = Vec::from_iter((0..50).map(|i| 0.2 + 0.0122 * f64::from(i)));
/// let values = Vec::from_iter(sites.iter().map(|x| 1.0 + x + 0.01 * (1e6 * x * x).sin()));
///
/// let u = quasiquad::invert(slit, &sites, &values, 0.0, 1.0)?;
/// let (lower, upper) = u.band(0.5);
/// assert!(lower < 1.5 && 1.5 < upper && u.warnings().is_empty());
/// # Ok::<(), quasiquad::Error>(())
/// ```
///
/// # Errors
/// As for [`Inversion::estimate`].
pub fn invert<T: Real, V: Scalar<T>>(
    kernel: impl Fn(T, T) -> V + Send + Sync,
    sites: impl Sequence<T>,
    values: impl Sequence<V>,
    a: T,
    b: T,
) -> Result<Estimate<T, V>> {
    Inversion::new(kernel, sites, a, b).estimate(values)
}

#[derive(Clone, Debug)]
enum Noise<T> {
    Unknown,
    Even(T),
    Each(Vec<T>),
}

/// An instrument that measures yᵢ = ∫ k(xᵢ, t) u(t) dt + noise at its sites xᵢ, for a real u on a finite range.
///
/// The sites may come in any order, repeat, and lie outside the range. The kernel and the values may be
/// complex. The kernel's integrals are kept, so a second table costs no call to it unless it needs a finer
/// spline. Clones share them. The fit is made in `f64`, whatever the type.
///
/// ```
/// use quasiquad::Inversion;
///
/// // Decays, as sums over the logarithm t of the relaxation time.
/// let times = Vec::from_iter((0..80).map(|i| 1e-3 * 1.12_f64.powi(i)));
/// let decay = Inversion::new(|x: f64, t: f64| (-x / t.exp()).exp(), &times, -6.0, 2.0).nonnegative();
/// for tau in [0.05, 0.5] {
///     let values = Vec::from_iter(times.iter().map(|x| (1e3 * (-x / tau).exp()).round() / 1e3));
///     let u = decay.estimate(&values)?;
///     assert!((u.weighted_integral(|t| t)?.value - tau.ln()).abs() < 0.01);
/// }
/// # Ok::<(), quasiquad::Error>(())
/// ```
#[derive(Clone)]
pub struct Inversion<'a, T: Real = f64, V: Scalar<T> = T> {
    transform: Transform<'a, T, V>,
    sites: Arc<[T]>,
    setup: Arc<OnceLock<Setup<T>>>,
    noise: Noise<T>,
    parameters: Option<T>,
    sign: Sign,
}

impl<'a, T: Real, V: Scalar<T>> Inversion<'a, T, V> {
    /// The instrument with this kernel k(x, t) and these `sites`, with the integral from `a` to `b`.
    pub fn new(
        kernel: impl Fn(T, T) -> V + Send + Sync + 'a,
        sites: impl Sequence<T>,
        a: T,
        b: T,
    ) -> Self {
        let problem = Problem::new(Kernel::linear(kernel), |_| V::zero(), (a, b));
        Self {
            transform: Transform { problem, reach: Reach::Whole },
            sites: sites.to_values().into(),
            setup: Arc::default(),
            noise: Noise::Unknown,
            parameters: None,
            sign: Sign::Any,
        }
    }

    /// The same with the integral from `a` to x, or to `b` if that comes first.
    pub fn volterra(
        kernel: impl Fn(T, T) -> V + Send + Sync + 'a,
        sites: impl Sequence<T>,
        a: T,
        b: T,
    ) -> Self {
        Self::new(kernel, sites, a, b).changed(|transform| transform.reach = Reach::Below)
    }

    /// The same with the integral from x to `b`, or from `a` if x lies below that.
    pub fn upper(
        kernel: impl Fn(T, T) -> V + Send + Sync + 'a,
        sites: impl Sequence<T>,
        a: T,
        b: T,
    ) -> Self {
        Self::new(kernel, sites, a, b).changed(|transform| transform.reach = Reach::Above)
    }

    /// With another transform, and so without the integrals that were kept.
    fn changed(mut self, change: impl FnOnce(&mut Transform<'a, T, V>)) -> Self {
        change(&mut self.transform);
        Self { setup: Arc::default(), ..self }
    }

    /// The limits (a, b).
    pub fn range(&self) -> (T, T) {
        self.transform.problem.range
    }

    /// Declares a singular factor that multiplies the kernel.
    #[must_use]
    pub fn singularity(self, factor: Singularity<T>) -> Self {
        self.changed(|transform| transform.problem.factor = Some(factor))
    }

    /// Sets values of t at which the kernel is not smooth. They reveal a feature of it that is too narrow to
    /// be found by sampling. They do not let u jump.
    #[must_use]
    pub fn break_points(self, points: impl Sequence<T>) -> Self {
        self.changed(|transform| transform.problem.break_points = points.to_values().into_owned())
    }

    /// Gives the standard deviation of every sample, or of each part of a complex one. By default it is estimated.
    #[must_use]
    pub fn noise(self, deviation: T) -> Self {
        Self { noise: Noise::Even(deviation), ..self }
    }

    /// Gives one such deviation for each site, in place of that.
    #[must_use]
    pub fn noise_per_sample(self, deviations: impl Sequence<T>) -> Self {
        Self { noise: Noise::Each(deviations.to_values().into_owned()), ..self }
    }

    /// Fixes the smoothing, as the effective number of parameters of a fit whose curvature is penalised:
    /// 2 is a straight line, and more follow the data more closely. The count is that before
    /// [`nonnegative`](Self::nonnegative) takes some away. By default the data choose the smoothing.
    #[must_use]
    pub fn parameters(self, count: T) -> Self {
        Self { parameters: Some(count), ..self }
    }

    /// Asks for u ≥ 0. Where that is true, it sharpens the estimate much.
    #[must_use]
    pub fn nonnegative(self) -> Self {
        Self { sign: Sign::Nonnegative, ..self }
    }

    /// Estimates u from the `values` at the sites. `Ok` promises no tolerance: see [`Estimate`].
    ///
    /// # Errors
    /// There must be at least five sites, each finite and with a finite value. Deviations must be positive, with
    /// one for each site, and the range finite. A fixed number of parameters must be one that the data can determine.
    /// A kernel that no site sees gives [`ZeroKernel`](Error::ZeroKernel), and one
    /// without an integral fails as in [`Fredholm::solve`](crate::Fredholm::solve).
    pub fn estimate(&self, values: impl Sequence<V>) -> Result<Estimate<T, V>> {
        self.estimate_slice(&values.to_values())
    }

    #[inline(never)]
    fn estimate_slice(&self, values: &[V]) -> Result<Estimate<T, V>> {
        let ((a, b), count) = (self.range(), self.sites.len());
        self.transform.problem.check()?;
        if !(b - a).is_finite() {
            return Err(Error::InvalidRange { a: a.as_f64(), b: b.as_f64(), expected: "finite" });
        }
        require_length("values", count, values.len())?;
        require_at_least("samples", LEAST_SAMPLES, count)?;
        require_finite("sites", &self.sites).and(require_finite("values", values))?;
        if let Some(wanted) = self.parameters {
            let is_possible = wanted >= T::one() && wanted < T::from_count(count);
            require(
                is_possible,
                "the number of parameters",
                wanted,
                "at least 1, and less than that of the samples",
            )?;
        }
        require_memory::<f64>("the inversion", count, WORDS_PER_SAMPLE)?;
        let deviations = self.deviations()?;
        let setup = self.setup.get_or_init(|| Setup::new(&self.sites));
        let request = Request {
            deviations: deviations.map(|all| setup.sorted(&all)),
            parameters: self.parameters.map(T::as_f64),
            sign: self.sign,
        };
        solve::estimate(&self.transform, setup, values, request)
    }

    fn deviations(&self) -> Result<Option<Vec<f64>>> {
        let all = match &self.noise {
            Noise::Unknown => return Ok(None),
            Noise::Even(deviation) => vec![deviation.as_f64(); self.sites.len()],
            Noise::Each(all) => {
                require_length("deviations", self.sites.len(), all.len())?;
                require_finite("deviations", all)?;
                all.iter().map(|deviation| deviation.as_f64()).collect()
            }
        };
        for &deviation in &all {
            let is_valid = deviation > 0.0 && deviation.is_finite();
            require(is_valid, "a deviation of the noise", deviation, "positive and finite")?;
        }
        Ok(Some(all))
    }
}

impl<T: Real, V: Scalar<T>> fmt::Debug for Inversion<'_, T, V> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("Inversion");
        fields.field("range", &self.range()).field("sites", &self.sites.len());
        fields
            .field("parameters", &self.parameters)
            .field("sign", &self.sign)
            .finish_non_exhaustive()
    }
}
