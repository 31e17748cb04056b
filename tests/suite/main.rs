//! The library's tests, through its public interface. One binary links faster than many.

#[path = "../catalogue/mod.rs"]
mod catalogue;
#[path = "../trials/mod.rs"]
mod trials;
#[macro_use]
mod support;

mod adaptive;
mod bracket;
mod catalogues;
mod comparison;
mod components;
#[cfg(feature = "equations")]
mod convolution;
#[cfg(feature = "equations")]
mod coupled;
#[cfg(feature = "equations")]
mod field;
#[cfg(feature = "equations")]
mod first_kind;
mod formulas;
#[cfg(feature = "equations")]
mod fredholm;
mod guards;
mod hard_cases;
mod interpolant;
#[cfg(feature = "equations")]
mod inversion;
#[cfg(feature = "equations")]
mod large;
mod layers;
mod log_scale;
mod look_alikes;
#[cfg(feature = "equations")]
mod many_scales;
#[cfg(feature = "equations")]
mod marching;
mod multiple;
#[cfg(feature = "equations")]
mod nystrom;
mod operators;
mod regions;
mod rules;
mod samples;
#[cfg(feature = "equations")]
mod solutions;
#[cfg(feature = "equations")]
mod spectra;
mod splines;
#[cfg(feature = "equations")]
mod sweeps;
#[cfg(feature = "equations")]
mod threads;
mod weights;
