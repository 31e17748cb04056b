//! The command line's grammar and help.

mod invert;
mod samples;
mod table;

use std::path::PathBuf;

use clap::{ArgAction, Args, Parser, Subcommand, ValueEnum};

pub use invert::Invert;
pub use samples::{Method, Samples};
pub use table::{DateOrder, Mark, TableFile, TimeUnit};

const FORMULAS: &str = "\
Formulas use + - * / ^ (or **), pi, e, if(a < b, then, else) with < <= > >=, and the functions
  sin cos tan asin acos atan sinh cosh tanh exp expm1 log (or ln) log1p sqrt cbrt abs sign floor
  min max erf erfc gamma lgamma sinc airyai airybi, and of an order n and x: besselj bessely
  besseli besselk expint. Add prime for a derivative, as in airyaiprime(x) or besseljprime(n, x).
A formula with i is complex, and may use re im arg conj. -x^2 is -(x^2). Limits may be inf or -inf.

Examples:
  quasiquad integrate 'exp(-x^2)' -inf inf
  quasiquad integrate 'log(abs(x-y))' 0 1 --y 0 1
  quasiquad compare 'exp(x)' 0 1
  quasiquad samples data.csv --x time --y speed
  quasiquad solve --kernel '1/(1+(x-t)^2)' --rhs 1 --from -1 --to 1 --lambda 1/pi
  quasiquad invert decay.csv --kernel 'exp(-x/t)' --from 0.001 --to 10 --nonnegative
  quasiquad eigen --kernel 'exp(-abs(x-t))' --from -1 --to 1 --count 5
  quasiquad det --kernel 'sinc(pi*(x-t))' --from 0 --to 0.1

Exit status: 0 if done, within any tolerance; 1 if the numerics failed; 2 for bad input.";

/// Integrals and integral equations, with error estimates.
#[derive(Parser)]
#[command(name = "quasiquad", version, after_help = FORMULAS)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
    /// Print one JSON object, with every digit
    #[arg(long, global = true, conflicts_with = "csv", help_heading = "Output")]
    json: bool,
    /// Print a CSV table, with every digit
    #[arg(long, global = true, help_heading = "Output")]
    csv: bool,
}

#[derive(Clone, Copy)]
pub enum Format {
    Text,
    Csv,
    Json,
}

impl Arguments {
    pub fn format(&self) -> Format {
        match (self.json, self.csv) {
            (true, _) => Format::Json,
            (_, true) => Format::Csv,
            _ => Format::Text,
        }
    }
}

#[derive(Subcommand)]
pub enum Command {
    /// Integrate a formula in x, or in x, y and z
    #[command(
        after_help = "Examples:\n  quasiquad integrate 'log(x)/sqrt(x)' 0 1 --rtol 1e-12\n  quasiquad integrate 'x*y*z' 0 1 --y 0 1-x --z 0 1-x-y\n  quasiquad integrate 'exp(x)' -1 1 --weight cauchy:0"
    )]
    Integrate(Integrate),
    /// Compare the spline rule, Simpson's, their blend and Gauss, on an integral or an equation
    #[command(
        after_help = "Examples:\n  quasiquad compare 'exp(x)' 0 1 --exact e-1 --plot errors.svg\n  quasiquad compare --kernel '1/(1+(x-t)^2)' --rhs 1 --from -1 --to 1 --lambda 1/pi --at 0"
    )]
    Compare(Compare),
    /// Integrate a table of measurements
    #[command(
        after_help = "Examples:\n  quasiquad samples data.csv --x time --y speed --cumulative\n  quasiquad samples data.csv --x time --y speed --method trapezoid --from 0 --to 1"
    )]
    Samples(Samples),
    /// Solve u(x) - λ ∫ k(x,t) u(t) dt = f(x)
    #[command(
        after_help = "Examples:\n  quasiquad solve --kernel '1/(1+(x-t)^2)' --rhs 1 --from -1 --to 1 --lambda 1/pi --at 0,0.5\n  quasiquad solve --volterra --kernel '1+u^2' --rhs 0 --from 0 --to 1\n  quasiquad solve --volterra --kernel -u2 --kernel u1 --rhs 1 --rhs 0 --from 0 --to 5\n  quasiquad solve --volterra --kernel -5 --rhs 1 --coefficients 2,1 --condition 'u(0)=0' --from 0 --to 5\n  quasiquad solve --first-kind --volterra --kernel 'exp(x-t)' --rhs 'sin(x)' --from 0 --to 10"
    )]
    Solve(Solve),
    /// Estimate u from a table of y = ∫ k(x,t) u(t) dt + noise
    #[command(
        after_help = "The result is an estimate with a 95% band, and meets no tolerance. Read the warnings.\n\nExamples:\n  quasiquad invert decay.csv --kernel 'exp(-x/exp(t))' --from -6 --to 2 --nonnegative --plot u.svg\n  quasiquad invert spectrum.csv --kernel 'exp(-(x-t)^2/0.5)' --from 400 --to 450 --noise 0.01\n  quasiquad invert projection.csv --kernel '2*t/sqrt(t+x)' --upper --singular 0.5 --from 0 --to 1"
    )]
    Invert(Invert),
    /// Find the leading eigenvalues of a kernel
    #[command(
        after_help = "Example:\n  quasiquad eigen --kernel 'exp(-abs(x-t))' --from -1 --to 1 --count 5"
    )]
    Eigen(Eigen),
    /// Find the Fredholm determinant det(I - λK)
    #[command(after_help = "Example:\n  quasiquad det --kernel 'sinc(pi*(x-t))' --from 0 --to 0.1")]
    Det(Det),
}

#[derive(Args)]
pub struct Tolerances {
    /// The relative tolerance [default: 1.5e-8]
    #[arg(long, value_name = "R", allow_hyphen_values = true)]
    pub rtol: Option<f64>,
    /// An absolute tolerance; with both, meeting either is enough
    #[arg(long, value_name = "A", allow_hyphen_values = true)]
    pub atol: Option<f64>,
    /// Points where something is not smooth
    #[arg(long = "break", value_name = "X,..", allow_hyphen_values = true)]
    pub breaks: Vec<String>,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum RuleName {
    /// The spline quasi-interpolant's rule
    Qi,
    /// Simpson's rule on each cell
    Simpson,
    /// Gauss-Legendre with 8 points on each cell
    Gauss,
}

#[derive(Args)]
pub struct FixedRule {
    /// Use a fixed rule, which gives no error estimate
    #[arg(long, requires = "cells", conflicts_with_all = ["rtol", "atol", "breaks"])]
    pub rule: Option<RuleName>,
    /// The number of equal cells for that rule
    #[arg(long, value_name = "N", requires = "rule", allow_hyphen_values = true)]
    pub cells: Option<usize>,
}

#[derive(Args)]
pub struct PlotFile {
    /// Also draw a picture
    #[arg(long, value_name = "FILE.svg", value_parser = svg_path, help_heading = "Output")]
    pub plot: Option<PathBuf>,
}

/// Insisting on the ending keeps a slip from overwriting a table.
fn svg_path(text: &str) -> Result<PathBuf, &'static str> {
    let path = PathBuf::from(text);
    if path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("svg")) {
        Ok(path)
    } else {
        Err("the file's name must end in .svg")
    }
}

#[derive(Args)]
pub struct Domain {
    /// The lower limit
    #[arg(long, value_name = "A", allow_hyphen_values = true)]
    pub from: String,
    /// The upper limit
    #[arg(long, value_name = "B", allow_hyphen_values = true)]
    pub to: String,
    /// The most evaluations of the kernel [default: 5e9]
    #[arg(long, value_name = "N", allow_hyphen_values = true)]
    pub max_evaluations: Option<String>,
}

#[derive(Args)]
pub struct Integrate {
    /// The integrand
    #[arg(allow_hyphen_values = true)]
    pub formula: String,
    /// The lower limit
    #[arg(allow_hyphen_values = true)]
    pub a: String,
    /// The upper limit
    #[arg(allow_hyphen_values = true)]
    pub b: String,
    /// The formula is the integrand's logarithm, and the result is the integral's
    #[arg(long, conflicts_with = "rule")]
    pub log: bool,
    /// Integrate over y too, between formulas in x
    #[arg(long, num_args = 2, action = ArgAction::Set, value_names = ["C", "D"], allow_hyphen_values = true, conflicts_with_all = ["rule", "log", "weight"])]
    pub y: Vec<String>,
    /// And over z, between formulas in x and y
    #[arg(long, num_args = 2, action = ArgAction::Set, value_names = ["E", "F"], allow_hyphen_values = true, requires = "y")]
    pub z: Vec<String>,
    /// Values of y where something is not smooth
    #[arg(long, value_name = "Y,..", allow_hyphen_values = true, requires = "y")]
    pub break_y: Vec<String>,
    /// The same for z
    #[arg(long, value_name = "Z,..", allow_hyphen_values = true, requires = "z")]
    pub break_z: Vec<String>,
    /// A factor that is treated exactly: sin:W or cos:W of W*x; cauchy:C for the principal value with
    /// 1/(x-C); alg:P,Q for |x-A|^P |B-x|^Q; alg-loga, alg-logb or alg-log for that times log|x-A|,
    /// log|B-x| or both
    #[arg(long, value_name = "NAME:VALUES", conflicts_with_all = ["rule", "log"])]
    pub weight: Option<String>,
    /// Take every finite value as meant, and never extrapolate over an overflow or a loss of digits
    #[arg(long, conflicts_with = "rule")]
    pub as_computed: bool,
    /// The most evaluations of the formula [default: 1e6, and 1e7 or 1e8 with --y or --z]
    #[arg(long, value_name = "N", allow_hyphen_values = true, conflicts_with = "rule")]
    pub max_evaluations: Option<String>,
    #[command(flatten)]
    pub tolerances: Tolerances,
    #[command(flatten)]
    pub fixed: FixedRule,
    #[command(flatten)]
    pub plot: PlotFile,
}

#[derive(Args)]
pub struct Compare {
    /// The integrand, a formula in x
    #[arg(allow_hyphen_values = true, required_unless_present = "kernel", requires = "b", conflicts_with_all = ["kernel", "rhs", "from", "to", "lambda", "at"])]
    pub formula: Option<String>,
    /// The lower limit
    #[arg(allow_hyphen_values = true)]
    pub a: Option<String>,
    /// The upper limit
    #[arg(allow_hyphen_values = true)]
    pub b: Option<String>,
    /// The true value [default: computed]
    #[arg(long, value_name = "V", allow_hyphen_values = true)]
    pub exact: Option<String>,
    /// Instead of an integrand, the kernel of a linear Fredholm equation
    #[arg(long, value_name = "K", allow_hyphen_values = true, requires_all = ["rhs", "from", "to"])]
    pub kernel: Option<String>,
    /// That equation's right-hand side
    #[arg(long, value_name = "F", allow_hyphen_values = true)]
    pub rhs: Option<String>,
    /// Its lower limit
    #[arg(long, value_name = "A", allow_hyphen_values = true)]
    pub from: Option<String>,
    /// Its upper limit
    #[arg(long, value_name = "B", allow_hyphen_values = true)]
    pub to: Option<String>,
    /// Its factor λ [default: 1]
    #[arg(long, value_name = "L", allow_hyphen_values = true)]
    pub lambda: Option<String>,
    /// The point at which its solutions are compared [default: the middle]
    #[arg(long, value_name = "X", allow_hyphen_values = true)]
    pub at: Option<String>,
    #[command(flatten)]
    pub plot: PlotFile,
}

#[derive(Args)]
pub struct Solve {
    /// The kernel, a formula in x and t. A system has one for each entry, row by row, or one for each
    /// equation, in u1, u2, ..
    #[arg(long, value_name = "K", required = true, allow_hyphen_values = true)]
    pub kernel: Vec<String>,
    #[command(flatten)]
    pub domain: Domain,
    /// The right-hand side f, a formula in x; a system has one for each component
    #[arg(long, value_name = "F", required = true, allow_hyphen_values = true)]
    pub rhs: Vec<String>,
    /// Put P0*u + P1*u' + P2*u'' in place of u. A system has one list for all equations, one for each, or
    /// one for each entry, row by row
    #[arg(long, value_name = "P0,P1[,P2]", allow_hyphen_values = true, conflicts_with = "rule")]
    pub coefficients: Vec<String>,
    /// One for each order: "u(0)=1", "u'(1)=0" or periodic; in a system "u2(0)=1"
    #[arg(long, value_name = "C", requires = "coefficients")]
    pub condition: Vec<String>,
    /// Solve λ∫k u = f, with --volterra or --upper
    #[arg(long, conflicts_with_all = ["rule", "coefficients", "guess"])]
    pub first_kind: bool,
    /// With --first-kind, integrate from x to B
    #[arg(long, requires = "first_kind")]
    pub upper: bool,
    /// The factor λ
    #[arg(long, value_name = "L", default_value = "1", allow_hyphen_values = true)]
    pub lambda: String,
    /// Integrate from A to x
    #[arg(long, conflicts_with = "rule")]
    pub volterra: bool,
    /// Multiply the kernel by log|x-t|, or by |x-t|^-ALPHA
    #[arg(long, value_name = "log|ALPHA", allow_hyphen_values = true)]
    pub singular: Option<String>,
    /// A kernel that mentions u is the whole integrand k(x,t,u) of a nonlinear equation; this is
    /// the starting guess for it, or for each component [default: f]
    #[arg(long, value_name = "G", allow_hyphen_values = true)]
    pub guess: Vec<String>,
    /// The points at which to show u [default: eleven across the range]
    #[arg(long, value_name = "X,..", allow_hyphen_values = true)]
    pub at: Vec<String>,
    #[command(flatten)]
    pub tolerances: Tolerances,
    #[command(flatten)]
    pub fixed: FixedRule,
    #[command(flatten)]
    pub plot: PlotFile,
}

#[derive(Args)]
pub struct Eigen {
    /// The kernel, a formula in x and t
    #[arg(long, value_name = "K", allow_hyphen_values = true)]
    pub kernel: String,
    #[command(flatten)]
    pub domain: Domain,
    /// How many eigenvalues, by falling modulus
    #[arg(long, value_name = "N", allow_hyphen_values = true)]
    pub count: usize,
    /// Multiply the kernel by log|x-t|, or by |x-t|^-ALPHA
    #[arg(long, value_name = "log|ALPHA", allow_hyphen_values = true)]
    pub singular: Option<String>,
    #[command(flatten)]
    pub tolerances: Tolerances,
    #[command(flatten)]
    pub plot: PlotFile,
}

#[derive(Args)]
pub struct Det {
    /// The kernel, a formula in x and t
    #[arg(long, value_name = "K", allow_hyphen_values = true)]
    pub kernel: String,
    #[command(flatten)]
    pub domain: Domain,
    /// The factor λ
    #[arg(long, value_name = "L", default_value = "1", allow_hyphen_values = true)]
    pub lambda: String,
    #[command(flatten)]
    pub tolerances: Tolerances,
}
