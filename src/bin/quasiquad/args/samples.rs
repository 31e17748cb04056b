//! The options of `samples`.

use clap::{Args, ValueEnum};

use super::{PlotFile, TableFile};

#[derive(Clone, Copy, Debug, PartialEq, ValueEnum)]
pub enum Method {
    /// A curve that follows the data
    Auto,
    /// A rule of high order that is linear in the values
    Spline,
    /// Straight lines
    Trapezoid,
    /// Straight lines up, exponentials down
    LogTrapezoid,
    /// Each value lasts until the next
    Hold,
}

#[derive(Args)]
pub struct Samples {
    #[command(flatten)]
    pub table: TableFile,
    /// What the curve does between the samples
    #[arg(long, default_value = "auto")]
    pub method: Method,
    /// Start at this site or time [default: the first]
    #[arg(long, value_name = "A", allow_hyphen_values = true)]
    pub from: Option<String>,
    /// End at this site or time [default: the last]
    #[arg(long, value_name = "B", allow_hyphen_values = true)]
    pub to: Option<String>,
    /// Follow the rows along a curve that turns back, such as a hysteresis loop
    #[arg(long, conflicts_with_all = ["from", "to", "dx"])]
    pub path: bool,
    /// Give the integral up to each site
    #[arg(long)]
    pub cumulative: bool,
    #[command(flatten)]
    pub plot: PlotFile,
}
