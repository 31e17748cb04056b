//! Counting the calls to the kernel, against their budget and for the caller's progress.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use super::Operator;
use crate::equation::problem::Progress;
use crate::error::{Error, Result};
use crate::real::{Real, Scalar};

/// A minute or so of a cheap kernel, and seven times what Abel's takes over 16,000 periods.
const DEFAULT_EVALUATIONS: u64 = 5_000_000_000;
/// Within a step, the caller hears of progress this often: enough for a display, or to cancel.
const REPORT_INTERVAL: Duration = Duration::from_millis(100);

pub(super) struct Meter<T> {
    evaluations: AtomicUsize,
    is_cancelled: AtomicBool,
    /// Whether only the result remains to be put together, which nothing may stop.
    is_closed: AtomicBool,
    /// The latest report, and when it was made.
    latest: Mutex<(Progress<T>, Option<Instant>)>,
}

impl<T: Real> Meter<T> {
    /// The clock is read only if a caller `is_listening`.
    pub fn new(is_listening: bool) -> Self {
        let progress = Progress { unknowns: 0, evaluations: 0, error: T::infinity() };
        Self {
            evaluations: AtomicUsize::new(0),
            is_cancelled: AtomicBool::new(false),
            is_closed: AtomicBool::new(false),
            latest: Mutex::new((progress, if is_listening { now() } else { None })),
        }
    }
}

/// WebAssembly has no clock.
fn now() -> Option<Instant> {
    (!cfg!(target_family = "wasm")).then(Instant::now)
}

impl<T: Real, V: Scalar<T>> Operator<'_, '_, T, V> {
    fn budget(&self) -> usize {
        self.problem
            .options
            .max_evaluations
            .unwrap_or(usize::try_from(DEFAULT_EVALUATIONS).unwrap_or(usize::MAX / 2))
    }

    /// How far the threads have run past the budget depends on their timing, so that is left out.
    pub fn evaluations(&self) -> usize {
        self.shared.meter.evaluations.load(Ordering::Relaxed).min(self.budget())
    }

    /// The most of `wanted` evaluations that a survey may take. One more than is left shows that it ran out.
    pub fn ration(&self, wanted: usize) -> usize {
        if self.shared.meter.is_closed.load(Ordering::Relaxed) {
            wanted
        } else {
            wanted.min((self.budget() - self.evaluations()).saturating_add(1))
        }
    }

    /// Adds to the count.
    ///
    /// # Errors
    /// If the budget is spent, or the caller cancels.
    pub fn count(&self, evaluations: usize) -> Result<()> {
        let (meter, limit) = (&self.shared.meter, self.budget());
        let total = meter.evaluations.fetch_add(evaluations, Ordering::Relaxed) + evaluations;
        if meter.is_closed.load(Ordering::Relaxed) {
            return Ok(());
        } else if total > limit {
            return Err(Error::BudgetExhausted { what: "calls to the kernel", limit });
        }
        if self.problem.options.on_progress.is_some()
            && let Ok(mut latest) = meter.latest.try_lock()
            && latest.1.is_some_and(|then| then.elapsed() > REPORT_INTERVAL)
        {
            self.tell(&mut latest);
        }
        self.go_on()
    }

    /// Tells the caller of a step that has ended with so many `unknowns`, and about this `error`.
    pub fn report(&self, unknowns: usize, error: T) -> Result<()> {
        let mut latest = self.shared.meter.latest.lock().unwrap_or_else(PoisonError::into_inner);
        (latest.0.unknowns, latest.0.error) = (unknowns, error);
        self.tell(&mut latest);
        self.go_on()
    }

    fn tell(&self, latest: &mut (Progress<T>, Option<Instant>)) {
        let Some(callback) =
            self.problem.options.on_progress.as_ref().filter(|_| self.go_on().is_ok())
        else {
            return;
        };
        latest.0.evaluations = self.evaluations();
        self.shared.meter.is_cancelled.store(callback(latest.0).is_break(), Ordering::Relaxed);
        latest.1 = now();
    }

    fn go_on(&self) -> Result<()> {
        if self.shared.meter.is_cancelled.load(Ordering::Relaxed) {
            Err(Error::Cancelled)
        } else {
            Ok(())
        }
    }

    /// Lets the last few rows be had, whatever has ended the work.
    pub fn close(&self) {
        self.shared.meter.is_closed.store(true, Ordering::Relaxed);
    }
}
