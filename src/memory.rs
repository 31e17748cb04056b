//! Refusing sizes that cannot fit, before anything is allocated.

use crate::error::{Error, Result};
use crate::machine::fits;

/// The bytes in a `rows` by `columns` array of `V`.
pub(crate) fn bytes_of<V>(rows: usize, columns: usize) -> u128 {
    (rows as u128 * columns as u128).saturating_mul(size_of::<V>() as u128)
}

/// Checks that a `rows` by `columns` array of `V` fits in memory now.
pub(crate) fn require_memory<V>(what: &'static str, rows: usize, columns: usize) -> Result<()> {
    require_bytes(what, bytes_of::<V>(rows, columns))
}

pub(crate) fn require_bytes(what: &'static str, bytes: u128) -> Result<()> {
    if fits(bytes) { Ok(()) } else { Err(Error::TooLarge { what, bytes }) }
}

/// A vector of zeros, for one that may be large.
pub(crate) fn zeros<V: Clone + num_traits::Zero>(length: usize) -> Vec<V> {
    let mut zeros = vec![V::zero(); length];
    prefer_huge_pages(&mut zeros);
    zeros
}

/// An empty vector with room for `capacity` entries, for one that may be large.
pub(crate) fn with_capacity<V>(capacity: usize) -> Vec<V> {
    let mut empty = Vec::with_capacity(capacity);
    prefer_huge_pages(empty.spare_capacity_mut());
    empty
}

/// Asks Linux to back a large buffer, not yet written, with huge pages.
///
/// With small pages, the `nystrom-4002` benchmark takes 50 ms longer, nearly twice the time.
#[allow(unsafe_code)]
fn prefer_huge_pages<V>(buffer: &mut [V]) {
    const HUGE_PAGE: usize = 2 << 20;
    let start = buffer.as_mut_ptr().cast::<u8>();
    let skipped = start.align_offset(HUGE_PAGE);
    let length = size_of_val(buffer).saturating_sub(skipped) / HUGE_PAGE * HUGE_PAGE;
    if length > 0 {
        // SAFETY: the `length` bytes after `skipped` lie inside `buffer`, which is borrowed
        // exclusively. MADV_HUGEPAGE changes neither their contents nor their mapping's validity,
        // and if it fails the pages stay as they were.
        #[cfg(target_os = "linux")]
        unsafe {
            libc::madvise(start.add(skipped).cast(), length, libc::MADV_HUGEPAGE);
        }
    }
}
