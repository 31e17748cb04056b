//! The options of `invert`.

use clap::Args;

use super::{PlotFile, TableFile};

#[derive(Args)]
pub struct Invert {
    #[command(flatten)]
    pub table: TableFile,
    /// The kernel, a formula in the site x and in t
    #[arg(long, value_name = "K", allow_hyphen_values = true, help_heading = "Model")]
    pub kernel: String,
    /// The lower limit of t
    #[arg(long, value_name = "A", allow_hyphen_values = true, help_heading = "Model")]
    pub from: String,
    /// The upper limit of t
    #[arg(long, value_name = "B", allow_hyphen_values = true, help_heading = "Model")]
    pub to: String,
    /// Integrate from A to x
    #[arg(long, help_heading = "Model")]
    pub volterra: bool,
    /// Integrate from x to B, with or without --volterra
    #[arg(long, help_heading = "Model")]
    pub upper: bool,
    /// Multiply the kernel by log|x-t|, or by |x-t|^-ALPHA
    #[arg(long, value_name = "log|ALPHA", allow_hyphen_values = true, help_heading = "Model")]
    pub singular: Option<String>,
    /// Values of t where the kernel is not smooth
    #[arg(long = "break", value_name = "T,..", allow_hyphen_values = true, help_heading = "Model")]
    pub breaks: Vec<String>,
    /// The standard deviation of every value [default: estimated]
    #[arg(long, value_name = "SIGMA", allow_hyphen_values = true, help_heading = "Model")]
    pub noise: Option<String>,
    /// The column that has each value's standard deviation
    #[arg(long, value_name = "COLUMN", conflicts_with = "noise", help_heading = "Model")]
    pub noise_column: Option<String>,
    /// Fix the smoothing, as an effective number of parameters [default: chosen from the data]
    #[arg(long, value_name = "N", allow_hyphen_values = true, help_heading = "Model")]
    pub parameters: Option<String>,
    /// Ask for u >= 0
    #[arg(long, help_heading = "Model")]
    pub nonnegative: bool,
    /// The points at which to show u [default: 101 or more, as close as the detail needs]
    #[arg(long, value_name = "X,..", allow_hyphen_values = true, help_heading = "Output")]
    pub at: Vec<String>,
    #[command(flatten)]
    pub plot: PlotFile,
}
