//! `invert`: one estimate for each series of a table.

mod picture;

use quasiquad::{Estimate, Inversion, Warning};
use serde_json::{Map, Value, json};

use super::{limits, points, points_asked_for, singularity};
use crate::args::Invert;
use crate::digits;
use crate::formula::{Formula, KERNEL, constant, constants};
use crate::outcome::{Problem, Result};
use crate::progress::Ticker;
use crate::report::{Cells, Column, Report};
use crate::table::{self, Purpose, Series, require_room};

/// Even points are a multiple of this many steps apart from end to end, and no wider than the cells.
const ROUND_STEPS: usize = 100;

pub fn run(request: &Invert, progress: &Ticker) -> Result<Report> {
    let kernel = Formula::real("the kernel", &request.kernel, &KERNEL[..2])?;
    let range = limits(&request.from, &request.to)?;
    let at = points_asked_for(&request.at, range)?;
    progress.show("reading the table");
    let purpose = Purpose::Inversion { deviations: request.noise_column.as_deref() };
    let table = table::read(&request.table, purpose)?;
    let rows: usize = table.series.iter().map(|series| series.x.len()).sum();

    progress.show(format!("inverting {rows} rows"));
    let mut estimates = Vec::new();
    for alike in table.series.chunk_by(|a, b| a.x == b.x) {
        let inversion = posed(request, &kernel, &alike[0].x, range)?;
        for series in alike {
            let own = match &series.deviations {
                Some(deviations) => inversion.clone().noise_per_sample(deviations),
                None => inversion.clone(),
            };
            estimates.push(own.estimate(&series.y).map_err(|cause| {
                let problem = Problem::from(cause);
                Problem { message: named(series, &problem.message), ..problem }
            })?);
        }
    }

    require_room(2 * rows * size_of::<Value>())?;
    let shown = Vec::from_iter(
        table.series.iter().zip(&estimates).map(|(series, u)| Shown::new(series, u, &at)),
    );
    let mut report = match &shown[..] {
        [only] if only.series.name.is_empty() => {
            Report { fields: only.fields(), ..Report::default() }
        }
        all => Report {
            fields: vec![("groups", all.iter().map(Shown::group).collect()), ("rows", rows.into())],
            ..Report::default()
        },
    };
    report.text = shown.iter().map(|own| named(own.series, &own.summary()) + "\n").collect();
    report.text += &format!(
        "u is an estimate from {rows} samples of {} against {}; lower and upper are its 95% band",
        table.y_names.join(", "),
        table.x_label()
    );
    Ok(Report {
        details: table.details(&request.table, &table.notes),
        columns: columns(&shown),
        warnings: shown
            .iter()
            .flat_map(|own| own.warnings().map(|text| named(own.series, &text)))
            .collect(),
        plot: request
            .plot
            .plot
            .clone()
            .map(|path| (path, picture::of(request, &table, &estimates))),
        notes: table.notes.clone(),
        ..report
    })
}

fn posed<'k>(
    request: &Invert,
    kernel: &'k Formula,
    sites: &[f64],
    (a, b): (f64, f64),
) -> Result<Inversion<'k>> {
    let kernel = |x, t| kernel.value::<f64, 2>([x, t]);
    let mut inversion = match (request.upper, request.volterra) {
        (true, _) => Inversion::upper(kernel, sites, a, b),
        (_, true) => Inversion::volterra(kernel, sites, a, b),
        _ => Inversion::new(kernel, sites, a, b),
    };
    if let Some(factor) = singularity(request.singular.as_deref())? {
        inversion = inversion.singularity(factor);
    }
    if let Some(text) = &request.noise {
        inversion = inversion.noise(constant("--noise", text)?);
    }
    if let Some(text) = &request.parameters {
        inversion = inversion.parameters(constant("--parameters", text)?);
    }
    if request.nonnegative {
        inversion = inversion.nonnegative();
    }
    Ok(inversion.break_points(constants("--break", &request.breaks)?))
}

fn named(series: &Series, text: &str) -> String {
    if series.name.is_empty() { text.into() } else { format!("{}: {text}", series.name) }
}

fn warning(warning: &Warning) -> Value {
    let kind = match warning {
        Warning::Pattern { .. } => "pattern",
        Warning::ExcessNoise { .. } => "excess_noise",
        Warning::UnevenNoise { .. } => "uneven_noise",
        Warning::Outlier { .. } => "outlier",
        Warning::Unresolved { .. } => "unresolved",
        Warning::TooExact { .. } => "too_exact",
        _ => "other",
    };
    json!({ "kind": kind, "message": warning.to_string() })
}

/// The names of the columns of a [`Shown`].
const COLUMNS: [&str; 4] = ["x", "u", "lower", "upper"];

struct Shown<'s> {
    series: &'s Series,
    u: &'s Estimate,
    columns: [Vec<f64>; 4],
}

impl<'s> Shown<'s> {
    fn new(series: &'s Series, u: &'s Estimate, at: &[f64]) -> Self {
        let cells = u.spline().basis().partition();
        let at = match at {
            [] if cells.is_uniform() => {
                points(cells.range(), cells.cells().next_multiple_of(ROUND_STEPS) + 1)
            }
            [] => cells.knots().to_vec(),
            at => at.to_vec(),
        };
        let (lower, upper) = at.iter().map(|&t| u.band(t)).unzip();
        let values = at.iter().map(|&t| u.eval(t)).collect();
        Self { series, u, columns: [at, values, lower, upper] }
    }

    fn warnings(&self) -> impl Iterator<Item = String> {
        self.u.warnings().iter().map(ToString::to_string)
    }

    fn summary(&self) -> String {
        let (u, integral) = (self.u, self.u.integral());
        format!(
            "noise {:.2e}, {:.1} effective parameters, integral {} (one deviation)",
            u.noise(),
            u.parameters(),
            digits::with_error(integral.value, integral.deviation)
        )
    }

    fn fields(&self) -> Vec<(&'static str, Value)> {
        let (u, integral) = (self.u, self.u.integral());
        let mut fields = vec![
            ("noise", u.noise().into()),
            ("parameters", u.parameters().into()),
            ("integral", integral.value.into()),
            ("integral_deviation", integral.deviation.into()),
            ("warnings", u.warnings().iter().map(warning).collect()),
            ("rows", self.series.x.len().into()),
        ];
        fields.extend(COLUMNS.into_iter().zip(self.columns.iter().map(|column| json!(column))));
        fields.push(("sites", json!(self.series.x)));
        fields.push(("fitted", u.fitted().iter().copied().collect()));
        fields.push(("residuals", u.residuals().iter().copied().collect()));
        fields
    }

    fn group(&self) -> Value {
        let fields = [("name", self.series.name.as_str().into())].into_iter().chain(self.fields());
        Map::from_iter(fields.map(|(key, value)| (key.into(), value))).into()
    }
}

fn columns(shown: &[Shown<'_>]) -> Vec<Column> {
    let runs = shown.iter().scan(0, |end, own| {
        *end += own.columns[0].len();
        Some((own.series.name.clone(), *end))
    });
    let names = Column { name: "name".into(), key: None, cells: Cells::Names(runs.collect()) };
    let reaches = shown.iter().flat_map(|own| own.columns[3].iter().zip(&own.columns[1]));
    let least_reach = reaches.map(|(upper, value)| upper - value).reduce(f64::min);
    let joined = |(k, name): (usize, &str)| {
        let values = shown.iter().flat_map(|own| &own.columns[k]).copied().collect();
        Column::numbers(name, None, values, least_reach.filter(|_| k > 0))
    };
    let has_names = shown.iter().any(|own| !own.series.name.is_empty());
    has_names
        .then_some(names)
        .into_iter()
        .chain(COLUMNS.into_iter().enumerate().map(joined))
        .collect()
}
