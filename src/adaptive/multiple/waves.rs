//! Sharing sections among threads. Which ones start from which never depends on how many there are.

use std::cell::Cell;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

/// Work is shared if that saves at least this much. Waking a thread takes about half of it.
const WORTH_WAKING: Duration = Duration::from_micros(40);
/// The same for a thread that is awake.
const WORTH_SHARING: Duration = Duration::from_micros(3);
/// A helper stays awake for this long after a wave, since the next one usually follows within microseconds.
const LINGERING: Duration = Duration::from_micros(200);
/// Of the sections that are asked for together, every so many go first, for the others to start from.
const STRIDE: usize = 4;

/// What is known before some sections are computed.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Knowledge {
    Nothing,
    /// That there are features to follow.
    Traces,
    /// That there have been none.
    Plainness,
}

/// The wave, 0 to 2, of the section at `index` among `count`.
pub(super) fn wave_of(index: usize, count: usize, knowledge: Knowledge) -> usize {
    let offset = index.abs_diff(count / 2);
    match knowledge {
        Knowledge::Nothing if offset == 0 => 0,
        _ if count <= STRIDE => 2,
        Knowledge::Nothing | Knowledge::Traces if offset.is_multiple_of(STRIDE) => 1,
        _ => 2,
    }
}

/// Whether the section at this `index` of its wave looks for more than its neighbours have shown.
pub(super) fn is_scout(index: usize) -> bool {
    index.is_multiple_of(STRIDE)
}

/// How long the sections have taken.
#[derive(Clone, Copy, Default)]
pub(super) struct Pace {
    latest: Duration,
    total: Duration,
}

/// The helpers that linger, and a count of the waves that have been shared.
static AWAKE: AtomicUsize = AtomicUsize::new(0);
static WAVES: AtomicUsize = AtomicUsize::new(0);

impl Pace {
    /// `work` on each index below `count`, on all threads if that pays.
    pub fn map<R: Send>(&mut self, count: usize, work: &(dyn Fn(usize) -> R + Sync)) -> Vec<R> {
        // WebAssembly has neither threads nor a clock.
        if cfg!(target_family = "wasm") || count == 0 {
            return (0..count).map(work).collect();
        }
        let (start, helpers) = (Instant::now(), self.helpers(count));
        let results = if helpers == 0 {
            (0..count).map(work).collect()
        } else {
            with_helpers(helpers, count, work)
        };
        let spent = start.elapsed() * (helpers as u32 + 1);
        *self = Self { latest: spent / count as u32, total: self.total + spent };
        results
    }

    /// How many threads can help with `count` sections. Those that sleep are woken for the waves to come.
    fn helpers(&self, count: usize) -> usize {
        let saving = self.latest * (count as u32 / 2);
        let is_due = saving + self.total > WORTH_WAKING;
        if saving < WORTH_SHARING || !(is_due || AWAKE.load(Ordering::Relaxed) > 0) {
            return 0;
        }
        crate::machine::prepare_threads();
        let wanted = rayon::current_num_threads().min(count) - 1;
        if rayon::current_thread_index().is_some() {
            return if saving > WORTH_WAKING { wanted } else { 0 };
        }
        WAVES.fetch_add(1, Ordering::Relaxed);
        let awake = AWAKE.load(Ordering::Relaxed);
        (awake..wanted).for_each(|_| rayon::spawn(linger));
        if saving > WORTH_WAKING { wanted } else { wanted.min(awake) }
    }
}

/// Keeps a thread of the pool at work, or looking for some, until no wave has come for a while.
fn linger() {
    thread_local!(static LINGERS: Cell<bool> = const { Cell::new(false) });
    if LINGERS.replace(true) {
        return;
    }
    AWAKE.fetch_add(1, Ordering::Relaxed);
    let (mut waves, mut since) = (WAVES.load(Ordering::Relaxed), Instant::now());
    while since.elapsed() < LINGERING {
        rayon::yield_now();
        let now = WAVES.load(Ordering::Relaxed);
        if now != waves {
            (waves, since) = (now, Instant::now());
        }
    }
    AWAKE.fetch_sub(1, Ordering::Relaxed);
    LINGERS.set(false);
}

/// The calling thread works too, so nothing waits for the `helpers` to wake.
fn with_helpers<R: Send>(
    helpers: usize,
    count: usize,
    work: &(dyn Fn(usize) -> R + Sync),
) -> Vec<R> {
    let (next, finished) = (AtomicUsize::new(0), AtomicUsize::new(0));
    let slots: Vec<Mutex<Option<R>>> = (0..count).map(|_| Mutex::new(None)).collect();
    let take_turns = || {
        while let Some((index, slot)) = Some(next.fetch_add(1, Ordering::Relaxed))
            .and_then(|index| Some((index, slots.get(index)?)))
        {
            let result = work(index);
            *slot.lock().unwrap_or_else(PoisonError::into_inner) = Some(result);
        }
        finished.fetch_add(1, Ordering::Release);
    };
    rayon::in_place_scope(|scope| {
        (0..helpers).for_each(|_| scope.spawn(|_| take_turns()));
        take_turns();
        // The scope would put this thread to sleep, and the last section is soon done.
        let start = Instant::now();
        while finished.load(Ordering::Acquire) <= helpers && start.elapsed() < WORTH_WAKING {
            std::hint::spin_loop();
        }
    });
    slots
        .into_iter()
        .filter_map(|slot| slot.into_inner().unwrap_or_else(PoisonError::into_inner))
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_first_section_goes_alone_and_plain_ones_all_together() {
        let sizes = |knowledge| {
            [0, 1, 2].map(|wave| (0..21).filter(|&k| wave_of(k, 21, knowledge) == wave).count())
        };
        assert_eq!(
            [Knowledge::Nothing, Knowledge::Traces, Knowledge::Plainness].map(sizes),
            [[1, 4, 16], [0, 5, 16], [0, 0, 21]]
        );
    }

    #[test]
    fn only_slow_work_leaves_the_calling_thread_and_its_results_stay_in_order() {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(2).build().unwrap();
        let work = |index: usize| {
            std::thread::sleep(Duration::from_millis(2));
            (index, std::thread::current().id())
        };
        let mut pace = Pace::default();
        let [first, second] = pool.install(|| [(); 2].map(|()| pace.map(16, &work)));
        assert!(first.iter().all(|result| result.1 == first[0].1));
        assert!(second.iter().any(|result| result.1 != second[0].1));
        assert!(second.iter().map(|result| result.0).eq(0..16));
    }
}
