//! `samples`: one [`area`] for each series of a table, made of one [`leg`] or, on a path, of several.

mod area;
mod leg;
mod picture;

use serde_json::{Value, json};

use crate::args::Samples;
use crate::digits;
use crate::outcome::Result;
use crate::plot::{Areas, Picture, is_log_spaced};
use crate::progress::Ticker;
use crate::report::{Cells, Column, Report};
use crate::table::{self, Purpose, Table, require_room};
use area::{Area, Running};

/// The bytes that a series takes whatever its length: as an area with its notes, and in the report. They come in
/// many small parts, of which none is checked by itself. Measured on series of three rows, with a margin.
const AREA_BYTES: usize = 1500;
const REPORT_BYTES: usize = 1500;

pub fn run(request: &Samples, progress: &Ticker) -> Result<Report> {
    progress.show("reading the table");
    let table =
        table::read(&request.table, if request.path { Purpose::Path } else { Purpose::Area })?;
    let limit = |flag: &str, text: &Option<String>| {
        text.as_ref().map(|text| table.site(flag, text)).transpose()
    };
    let limits = [limit("--from", &request.from)?, limit("--to", &request.to)?];
    let rows: usize = table.series.iter().map(|series| series.x.len()).sum();

    if table.series.len() > 1 {
        let copies = if request.cumulative { 5 } else { 2 };
        require_room(table.series.len() * AREA_BYTES + rows * copies * size_of::<f64>())?;
    }

    progress.show(format!("integrating {rows} rows"));
    let areas = table
        .series
        .iter()
        .map(|series| Area::new(series, limits, request))
        .collect::<Result<Vec<_>>>()?;
    let running = areas
        .iter()
        .filter(|_| request.cumulative)
        .map(Area::running)
        .collect::<Result<Vec<_>>>()?;
    let mut notes = table.notes.clone();
    for area in &areas {
        notes.extend(area.notes(&table.x_name)?);
    }
    let plot = request
        .plot
        .plot
        .clone()
        .map(|path| picture(&table, &areas, &running, request).map(|picture| (path, picture)))
        .transpose()?;

    let mut report = match &areas[..] {
        [only] if only.series.name.is_empty() => single(&table, only, running.into_iter().next()),
        _ => grouped(&table, &areas, running)?,
    };
    report.details.extend(table.details(&request.table, &notes));
    Ok(Report { notes, plot, ..report })
}

/// The head of a column of sites.
fn x_heading(table: &Table) -> String {
    table.clock.as_ref().map_or(table.x_name.clone(), |(clock, _)| {
        format!("{} ({})", table.x_name, clock.unit.symbol())
    })
}

fn single(table: &Table, area: &Area, running: Option<Running>) -> Report {
    let rows = area.series.x.len();
    let mut text = format!(
        "{}\n{rows} rows of {} against {}",
        digits::with_error(area.value, area.error),
        table.y_names[0],
        table.x_label()
    );
    if let Some((first, others)) = area.lowered.split_first() {
        let [from, to] =
            [first.from, first.to].map(|x| digits::certain(x, 0.1 * (first.to - first.from)));
        text += &format!(
            "\nthe sites are few or uneven from {from} to {to}, so the order is {} there",
            first.order
        );
        text.extend(
            (!others.is_empty())
                .then(|| format!("; it is lowered on {} more stretch(es)", others.len())),
        );
    }
    let lowered = area
        .lowered
        .iter()
        .map(|part| json!({ "from": part.from, "to": part.to, "order": part.order }));
    let columns = running.map(|running| {
        vec![
            Column::numbers(&x_heading(table), Some("x"), running.x, None),
            Column::numbers(&table.y_names[0], None, running.y, None),
            Column::numbers("integral", Some("cumulative"), running.sums, Some(area.error)),
        ]
    });
    Report {
        text,
        fields: vec![
            ("value", area.value.into()),
            ("error", area.error.into()),
            ("rows", rows.into()),
            ("lowered", lowered.collect()),
        ],
        details: vec![("trapezoid", area.trapezoid.into())],
        columns: columns.unwrap_or_default(),
        ..Report::default()
    }
}

fn grouped(table: &Table, areas: &[Area], running: Vec<Running>) -> Result<Report> {
    let points: usize = running.iter().map(|running| running.x.len()).sum();
    require_room(
        areas.len() * REPORT_BYTES + points * (2 * size_of::<Value>() + 3 * size_of::<f64>()),
    )?;
    let group = |(k, area): (usize, &Area)| {
        let mut group = json!({
            "name": area.series.name, "value": area.value, "error": area.error,
            "trapezoid": area.trapezoid, "rows": area.series.x.len(),
        });
        if let Some(running) = running.get(k) {
            (group["x"], group["cumulative"]) = (json!(running.x), json!(running.sums));
        }
        group
    };
    let rows: usize = areas.iter().map(|area| area.series.x.len()).sum();
    let width = areas.iter().map(|area| area.series.name.chars().count()).max().unwrap_or(0);
    let line = |area: &Area| {
        format!("{:width$}  {}\n", area.series.name, digits::with_error(area.value, area.error))
    };
    let names = |length: &dyn Fn(usize) -> usize| {
        let runs = areas.iter().enumerate().scan(0, |end, (k, area)| {
            *end += length(k);
            Some((area.series.name.clone(), *end))
        });
        Column { name: "name".into(), key: None, cells: Cells::Names(runs.collect()) }
    };
    let each = |name: &str, entry: fn(&Area) -> f64| {
        Column::numbers(name, None, areas.iter().map(entry).collect(), None)
    };
    let joined = |name: &str, part: fn(&Running) -> &Vec<f64>, error| {
        Column::numbers(name, None, running.iter().flat_map(part).copied().collect(), error)
    };
    let columns = if running.is_empty() {
        vec![names(&|_| 1), each("value", |area| area.value), each("error", |area| area.error)]
    } else {
        let least_error = areas.iter().map(|area| area.error).reduce(f64::min);
        vec![
            names(&|k| running[k].x.len()),
            joined(&x_heading(table), |running| &running.x, None),
            joined(
                if let [only] = &table.y_names[..] { only } else { "y" },
                |running| &running.y,
                None,
            ),
            joined("integral", |running| &running.sums, least_error),
        ]
    };
    Ok(Report {
        text: format!(
            "{}{rows} samples of {} against {}",
            areas.iter().map(line).collect::<String>(),
            table.y_names.join(", "),
            table.x_label()
        ),
        fields: vec![
            ("groups", areas.iter().enumerate().map(group).collect()),
            ("rows", rows.into()),
        ],
        columns,
        hides_columns: running.is_empty(),
        ..Report::default()
    })
}

fn picture(
    table: &Table,
    areas: &[Area],
    running: &[Running],
    request: &Samples,
) -> Result<Picture> {
    let has_log_x = !request.path && table.series.iter().all(|series| is_log_spaced(&series.x));
    let even_points = picture::even_points(areas)?;
    let trace = |(k, area): (usize, &Area)| {
        let name = if area.series.name.is_empty() {
            &table.y_names[area.series.column]
        } else {
            &area.series.name
        };
        picture::trace(area, name, running.get(k), even_points, has_log_x)
    };
    let y_label = table.y_names.join(", ");
    Ok(Picture::Areas(Areas {
        title: format!("The area under {y_label} against {}", table.x_name),
        axes: [table.x_label(), y_label],
        has_log_x,
        traces: areas.iter().enumerate().map(trace).collect::<Result<_>>()?,
    }))
}
