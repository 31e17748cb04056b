//! Sharing rows among threads.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, PoisonError};

use rayon::prelude::*;

use crate::error::{Error, Result};

/// Rows with fewer entries than this in all are not worth waking a thread for.
const THREADED_ENTRIES: usize = 96 * 96;

/// `work` on each index below `count`, on all threads if that pays for rows of this `length`. The first error is returned.
pub(crate) fn for_each_row<R: Send>(
    count: usize,
    length: usize,
    work: &(dyn Fn(usize) -> Result<R> + Sync),
) -> Result<Vec<R>> {
    if count * length < THREADED_ENTRIES {
        return (0..count).map(work).collect();
    }
    crate::machine::prepare_threads();
    // Rows after a failed one are skipped, but not those before it: the error must not depend on timing.
    let failed = AtomicUsize::new(usize::MAX);
    let attempt = |i: usize| {
        if i > failed.load(Ordering::Relaxed) {
            Err(Error::Cancelled)
        } else {
            work(i).inspect_err(|_| _ = failed.fetch_min(i, Ordering::Relaxed))
        }
    };
    (0..count).into_par_iter().map(attempt).collect::<Vec<_>>().into_iter().collect()
}

/// The same, where `work` also writes its row of a matrix of `entries` that has this `width`.
pub(crate) fn for_each_row_of<V: Send, R: Send>(
    entries: &mut [V],
    width: usize,
    length: usize,
    work: &(dyn Fn(usize, &mut [V]) -> Result<R> + Sync),
) -> Result<Vec<R>> {
    let rows = Vec::from_iter(entries.chunks_mut(width).map(Mutex::new));
    for_each_row(rows.len(), length, &|i| {
        work(i, &mut rows[i].lock().unwrap_or_else(PoisonError::into_inner))
    })
}
