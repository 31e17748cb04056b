//! The time and memory of a program that does one piece of work.

use std::time::Instant;

/// Repeats the `work` for a second. Prints its median seconds, and the peak kilobytes on Linux.
pub fn report<R>(work: impl Fn() -> R) -> R {
    let mut times = Vec::new();
    let found = loop {
        let start = Instant::now();
        let found = work();
        times.push(start.elapsed().as_secs_f64());
        if times.iter().sum::<f64>() >= 1.0 {
            break found;
        }
    };
    times.sort_by(f64::total_cmp);
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let peak =
        status.split_whitespace().skip_while(|&word| word != "VmHWM:").nth(1).unwrap_or("nan");
    println!("{} {peak}", times[times.len() / 2]);
    found
}
