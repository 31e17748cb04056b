//! Starting over from what a search finds.

use crate::adaptive::locate::Search;
use crate::adaptive::sampling::{Cut, Sampler, Store};
use crate::error::Result;
use crate::real::Real;

/// Runs the `search`. If that finds anything, calls `retry` with the finds added to the `cuts`.
pub(crate) fn search_and_retry<'a, T: Real, S: Store, R>(
    sampler: &mut Sampler<'a, T, S>,
    cuts: &[Cut<T, S>],
    search: Search,
    retry: impl FnOnce(&mut Sampler<'a, T, S>, &[Cut<T, S>]) -> Result<R>,
) -> Result<Option<R>> {
    let mut finds = search.run(sampler, cuts)?;
    if finds.is_empty() {
        return Ok(None);
    }
    finds.extend_from_slice(cuts);
    Cut::sort(&mut finds);
    retry(sampler, &finds).map(Some)
}
