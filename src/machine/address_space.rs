//! The limits that `ulimit -v` and `ulimit -d` set. Linux enforces them on reserved addresses, used
//! or not, and reports them under `/proc`.

use std::fs::read_to_string;
use std::sync::OnceLock;

/// Each limit's line in `limits`, with the line in `status` that counts toward it.
const KINDS: [(&str, &str); 2] = [("Max address space", "VmSize:"), ("Max data size", "VmData:")];
/// `status` counts in these units.
const KIB: u64 = 1024;

type Limits = [Option<u64>; KINDS.len()];

/// The bytes that may still be reserved, if there is a limit. Without one, this costs nothing after
/// the first call.
pub(super) fn room() -> Option<u64> {
    static LIMITS: OnceLock<Limits> = OnceLock::new();
    let limits =
        LIMITS.get_or_init(|| limits_in(&read_to_string("/proc/self/limits").unwrap_or_default()));
    if limits.iter().all(Option::is_none) {
        return None;
    }
    room_under(limits, &read_to_string("/proc/self/status").ok()?)
}

/// The number after `label`, on the line that starts with it.
pub(super) fn number_after(label: &str, text: &str) -> Option<u64> {
    text.lines().find_map(|line| line.strip_prefix(label))?.split_whitespace().next()?.parse().ok()
}

fn limits_in(text: &str) -> Limits {
    KINDS.map(|(label, _)| number_after(label, text))
}

fn room_under(limits: &Limits, status: &str) -> Option<u64> {
    let room = |(&limit, (_, label)): (&Option<u64>, (&str, &str))| {
        Some(limit?.saturating_sub(number_after(label, status)? * KIB))
    };
    limits.iter().zip(KINDS).filter_map(room).min()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_tighter_soft_limit_counts() {
        let room = |data: &str| {
            let limits = format!(
                "Max data size  {data}  unlimited  bytes\nMax address space  10240  99999  bytes"
            );
            room_under(&limits_in(&limits), "VmPeak:\t 9 kB\nVmSize:\t 4 kB\nVmData:\t 2 kB")
        };
        assert_eq!(["unlimited", "4096", "1024"].map(room), [Some(6144), Some(2048), Some(0)]);
    }
}
