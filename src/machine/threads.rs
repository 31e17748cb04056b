//! Starting rayon's threads, or doing without them. Left to itself, rayon panics if they cannot start.

use std::error::Error;
use std::sync::OnceLock;

use rayon::ThreadPoolBuilder;

use super::address_space;

/// A thread reserves a stack of 2 MiB, and glibc briefly 128 MiB for its heap. Under a limit on
/// addresses it is started only for each twice that, which leaves the larger part to the work.
const ADDRESSES_PER_THREAD: u64 = 2 * (130 << 20);

/// Makes rayon safe to use on this thread. Call it before the work's memory is checked, since
/// threads take some.
pub(crate) fn prepare_threads() {
    static HAS_POOL: OnceLock<bool> = OnceLock::new();
    // On WebAssembly, rayon falls back on the calling thread by itself.
    if cfg!(target_family = "wasm") || rayon::current_thread_index().is_some() {
        return;
    }
    if !*HAS_POOL.get_or_init(start_pool) {
        // This thread becomes a pool of one, for as long as it lives.
        std::mem::forget(ThreadPoolBuilder::new().num_threads(1).use_current_thread().build());
    }
}

/// Whether the global pool runs, started here or earlier by the program.
fn start_pool() -> bool {
    let builder = match address_space::room().map(|room| affordable(wanted(), room)) {
        None => ThreadPoolBuilder::new(),
        Some(0 | 1) => return false,
        Some(threads) => ThreadPoolBuilder::new().num_threads(threads),
    };
    // Only a failure to start a thread has a source. The other error is that the pool runs already.
    builder.build_global().err().is_none_or(|error| error.source().is_none())
}

/// The number that rayon would start.
fn wanted() -> usize {
    let set = std::env::var("RAYON_NUM_THREADS").ok().and_then(|text| text.parse().ok());
    set.filter(|&threads| threads > 0)
        .unwrap_or_else(|| std::thread::available_parallelism().map_or(1, usize::from))
}

fn affordable(wanted: usize, room: u64) -> usize {
    wanted.min((room / ADDRESSES_PER_THREAD).try_into().unwrap_or(usize::MAX))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_limit_on_addresses_limits_the_threads() {
        assert_eq!([100 << 20, 1 << 30, 1 << 40].map(|room| affordable(64, room)), [0, 3, 64]);
    }
}
