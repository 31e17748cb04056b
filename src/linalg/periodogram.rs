//! The strongest wave in a sequence.

use realfft::RealFftPlanner;

/// The largest |Σ vₖ·e^(iωk)|² over the number of `values`. For white noise, each ω gives about its variance.
pub(crate) fn strongest_wave(values: &[f64]) -> f64 {
    let mut padded = values.to_vec();
    padded.resize(values.len().next_power_of_two(), 0.0);
    let transform = RealFftPlanner::new().plan_fft_forward(padded.len());
    let mut waves = transform.make_output_vec();
    let done = transform.process(&mut padded, &mut waves);
    done.unwrap_or_else(|_| unreachable!("the buffers have the plan's lengths"));
    waves.iter().map(|wave| wave.norm_sqr()).fold(0.0, f64::max) / values.len() as f64
}
