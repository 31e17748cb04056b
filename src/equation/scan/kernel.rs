//! Looking over the square before the first mesh is laid: for the unit of length, and for small parts
//! in which the kernel lives.
//!
//! If the guards find the kernel smooth, that is all. Otherwise the diagonal is searched as an integrand is, and a few rows are
//! surveyed, starting from the samples that failed. Where one has a narrow
//! feature, the column through that shows where it lies in x, and the row there where it lies in t.

use super::guards::{Crossing, find_ridges, sample_lines, scan_across};
use super::unit::unit_of;
use crate::adaptive::{Stretch, Survey};
use crate::approx::Mesh;
use crate::equation::operator::pulses::pulses_of;
use crate::equation::operator::{Line, Offender, Operator, Spot, diagonal};
use crate::error::{Error, Result};
use crate::real::{GOLDEN_SHARE, Order, Real, Scalar};
use crate::side::Side;

/// On an infinite range a line is cut at distances in this ratio, each short enough to be searched.
const CUT_RATIO: f64 = 32.0;
/// It ends at this many units. A Gaussian of unit width is found that far out.
const REACH: f64 = 1e6;
/// On a finite range the diagonal is cut into this many parts, and its samples are 1% apart.
const DIAGONAL_PARTS: usize = 8;
/// The evaluations in a search for mass along the diagonal, and along another line.
const DIAGONAL_SEARCH: usize = 1 << 18;
const LINE_SEARCH: usize = 512;
/// The rows that are surveyed. If all is zero, there are more.
const ROWS: usize = 12;
const MOST_ROWS: usize = 500;
/// Geometric samples are taken in this many of them.
const RIDGE_SAMPLED_ROWS: usize = 3;
/// Toward infinity they lie within this many binary orders of the unit.
const ROW_BITS: f64 = 12.0;
/// A stretch is fine below this share of a finite range, or below the next of its distance from the anchor.
const FINE_SHARE: f64 = 1.0 / 32.0;
const FINE_SHARE_FAR_OUT: f64 = 1.0 / 8.0;
/// Some other must be this many times as wide. Those of a wave are all alike.
const CONTRAST: f64 = 4.0;
/// A spot is compared with what lies this many of its widths to each side, and twice that.
const CLEARANCE: f64 = 4.0;
/// On a smooth background the nearer difference is a quarter of the farther, and at a spot they are equal.
const STANDING_OUT: f64 = 0.6;
/// A spot changes a line's integral by more than this share of its mass.
const FAINTEST: f64 = 1e-12;
/// The mass itself is only known to this share, if the sign changes.
const MASS_ERROR: f64 = 0.05;
/// A kernel with more spots than this has features all over, which any mesh sees.
const MOST_SPOTS: usize = 16;
/// A row with more stretches than this is busy.
const BUSY_STRETCHES: usize = 40;
/// After this many features have led back to their own rows, such features are taken for a ridge.
const RIDGE_ROWS: usize = 2;

/// Sets the operator's features.
pub(crate) fn scan_kernel<T: Real, V: Scalar<T>>(
    operator: &mut Operator<'_, '_, T, V>,
) -> Result<()> {
    let (a, b) = operator.problem.range;
    let origin = [a, b].into_iter().find(|end| end.is_finite()).unwrap_or(T::zero());
    let unit = if (b - a).is_finite() { None } else { unit_of(operator, origin)? };
    operator.features.unit = unit.unwrap_or(T::one());
    operator.features.cancels_on_diagonal = diagonal::cancels_on_diagonal(operator.problem);
    let mesh = operator.coarsest_mesh(&[]);
    let rows: [T; ROWS] = std::array::from_fn(|index| row_place(&mesh, index));
    operator.features.has_diagonal = operator.along(Line::Diagonal, rows[0]).finite();
    find_ridges(operator, &rows[..RIDGE_SAMPLED_ROWS], mesh.extent)?;
    let (mut offenders, mut crossings) = (Vec::new(), Vec::new());
    if mesh.is_finite() {
        let found = sample_lines(operator, &rows)?;
        crossings = scan_across(operator)?;
        if found.is_smooth && crossings.is_empty() {
            (operator.features.is_smooth, operator.features.row_mass) = (true, found.row_mass);
            operator.features.unresolved = found.unresolved;
            return Ok(());
        }
        offenders = found.offenders;
    }
    let mut scan = Scan {
        operator,
        cuts: cuts_of(&mesh),
        mesh,
        spots: Vec::new(),
        row_mass: T::zero(),
        ridges: 0,
        is_busy: false,
        is_empty: true,
    };
    scan.run(&offenders)?;
    for crossing in &crossings {
        scan.follow_crossing(crossing)?;
    }
    let has_thin_ridge =
        !scan.is_busy && crossings.iter().any(|own| own.is_pulse && !scan.explains(own));
    let Scan { mut spots, row_mass, is_busy, is_empty, .. } = scan;
    if let Some(spot) = spots.first() {
        operator.features.unit = spot.width * T::of(CLEARANCE);
        // What lives at the origin is no longer where the mesh starts out from.
        spots.extend(unit.map(|width| Spot { x: origin, width }));
    }
    (operator.features.is_busy, operator.features.is_empty) = (is_busy, is_empty);
    (operator.features.spots, operator.features.row_mass) = (spots, row_mass);
    operator.features.has_thin_ridge = has_thin_ridge;
    if is_busy {
        // Geometric samples of a wave rise and fall at random.
        operator.features.ridges.clear();
    }
    Ok(())
}

/// The anchors of a plain `mesh`, and places far out beyond each open end, in order.
pub(super) fn cuts_of<T: Real>(mesh: &Mesh<T>) -> Vec<T> {
    let outward = |side: Side| {
        let anchor = mesh.outer_anchor(side);
        let unit = (mesh.end(side).x - anchor).abs();
        let last = unit.larger(T::one()) * T::of(REACH);
        let distances = std::iter::successors(mesh.is_open(side).then_some(unit), |&distance| {
            (distance < last).then(|| distance * T::of(CUT_RATIO))
        });
        Vec::from_iter(
            distances
                .map(|distance| anchor + side.outward::<T>() * distance)
                .filter(|x| x.is_finite()),
        )
    };
    outward(Side::Low)
        .into_iter()
        .rev()
        .chain(mesh.anchors().iter().copied())
        .chain(outward(Side::High))
        .collect()
}

struct Scan<'o, 'p, 'a, T: 'static, V> {
    operator: &'o Operator<'p, 'a, T, V>,
    mesh: Mesh<T>,
    cuts: Vec<T>,
    spots: Vec<Spot<T>>,
    row_mass: T,
    is_busy: bool,
    is_empty: bool,
    /// The features that were only where a ridge crosses a row.
    ridges: usize,
}

impl<T: Real, V: Scalar<T>> Scan<'_, '_, '_, T, V> {
    /// `offenders` has the samples that have failed in each of the first rows, and then on the diagonal.
    fn run(&mut self, offenders: &[Vec<Offender<T>>]) -> Result<()> {
        let failed = |line: usize| offenders.get(line).map_or(&[][..], Vec::as_slice);
        let (low, high) = self.mesh.range;
        let mut cuts = self.cuts.clone();
        if self.mesh.is_finite() {
            cuts.extend(
                (1..DIAGONAL_PARTS)
                    .map(|part| low + (high - low) * T::of(part as f64 / DIAGONAL_PARTS as f64)),
            );
        }

        for index in 0..ROWS {
            self.follow_row(row_place(&self.mesh, index), failed(index))?;
        }
        if self.operator.features.has_diagonal {
            let is_empty = self.row_mass.is_zero();
            cuts.extend([low, high].into_iter().filter(|_| is_empty));
            let spots = self.look(
                Line::Diagonal,
                &cuts,
                if is_empty { DIAGONAL_SEARCH } else { LINE_SEARCH },
                failed(ROWS),
            )?;
            if !self.mesh.is_finite() {
                // Other lines must reach past what lies far out.
                self.cuts.extend(
                    spots.iter().map(|spot| spot.x + spot.x).filter(|&x| low < x && x < high),
                );
            }
            for spot in spots {
                self.settle(spot)?;
            }
        }
        for index in ROWS..MOST_ROWS {
            if self.row_mass > T::zero() {
                break;
            }
            self.follow_row(row_place(&self.mesh, index), &[])?;
        }
        Ok(())
    }

    /// The narrow features of a `line`, apart from where it crosses the diagonal or ends.
    fn look(
        &mut self,
        line: Line<T>,
        cuts: &[T],
        search: usize,
        offenders: &[Offender<T>],
    ) -> Result<Vec<Spot<T>>> {
        let Some(found) = self.operator.survey_sampled(line, cuts, search, offenders)? else {
            self.is_empty = false;
            return Ok(Vec::new());
        };
        self.is_empty &= found.mass.is_zero() && found.fault.is_none();
        if matches!(line, Line::Row(_)) {
            self.row_mass = self.row_mass.larger(found.mass);
            self.is_busy |= found.stretches.len() > BUSY_STRETCHES;
        }
        if matches!(found.fault, Some(Error::BudgetExhausted { .. })) {
            return Ok(Vec::new());
        }
        let mut ends = self.mesh.anchors().to_vec();
        ends.extend(if let Line::Row(at) | Line::Column(at) = line { Some(at) } else { None });
        Ok(narrow_features(&found, &self.mesh, &ends, &|s| self.operator.along(line, s)))
    }

    fn follow_row(&mut self, x: T, offenders: &[Offender<T>]) -> Result<()> {
        let cuts = self.cuts.clone();
        for in_t in self.look(Line::Row(x), &cuts, LINE_SEARCH, offenders)? {
            if self.is_known(in_t) {
                continue;
            }
            // The row's own place is a cut of the column, which may be too narrow to be found again.
            let through = [&cuts[..], &[x]].concat();
            let in_x = self.look(Line::Column(in_t.x), &through, LINE_SEARCH, &[])?;
            for spot in in_x {
                let is_own = (spot.x - x).abs() <= spot.width;
                if !(is_own && self.ridges >= RIDGE_ROWS) {
                    self.ridges += usize::from(!self.settle_with(spot, in_t.x)? && is_own);
                }
            }
            self.adopt(in_t, Line::Column, x)?;
        }
        Ok(())
    }

    /// What a `crossing` has met may be narrow in its row, in its column or in both.
    fn follow_crossing(&mut self, crossing: &Crossing<T>) -> Result<()> {
        if self.is_busy || self.explains(crossing) {
            return Ok(());
        }
        let Crossing { in_x, in_t, .. } = *crossing;
        self.follow_row(in_x.t, &[in_t])?;
        if self.ridges < RIDGE_ROWS {
            let cuts = self.cuts.clone();
            for spot in self.look(Line::Column(in_t.t), &cuts, LINE_SEARCH, &[in_x])? {
                self.settle_with(spot, in_t.t)?;
            }
        }
        Ok(())
    }

    /// Whether a `crossing` lies at a known spot or a break point.
    fn explains(&self, Crossing { in_x, in_t, .. }: &Crossing<T>) -> bool {
        let width = in_t.ends[1] - in_t.ends[0];
        let is_near = |at: T, own: T| {
            [in_x.t, in_t.t].iter().any(|&x| (x - at).abs() <= width.larger(own) * T::of(CLEARANCE))
        };
        self.spots.iter().any(|spot| is_near(spot.x, spot.width))
            || self.operator.problem.break_points.iter().any(|&at| is_near(at, width))
    }

    fn settle(&mut self, spot: Spot<T>) -> Result<()> {
        self.settle_with(spot, spot.x).map(drop)
    }

    /// Adopts a `spot` in x, which was seen in the column of `t`, and the spots of its own row.
    fn settle_with(&mut self, spot: Spot<T>, t: T) -> Result<bool> {
        if !self.adopt(spot, Line::Row, t)? {
            return Ok(false);
        }
        let through = [&self.cuts[..], &[t]].concat();
        for in_t in self.look(Line::Row(spot.x), &through, LINE_SEARCH, &[])? {
            self.adopt(in_t, Line::Column, spot.x)?;
        }
        Ok(true)
    }

    /// Surveys a `line`, cut also at its pulses. One that missed a thin ridge would make its neighbour look like a spot.
    fn survey_with_pulses(&self, line: Line<T>, cuts: &[T]) -> Result<Option<Survey<T, V>>> {
        let (operator, mut cuts, range @ (a, b)) = (self.operator, cuts.to_vec(), self.mesh.range);
        if self.mesh.is_finite() {
            let interval = match line {
                Line::Row(x) if operator.problem.is_volterra => [a, x],
                Line::Column(t) if operator.problem.is_volterra => [t, b],
                _ => [a, b],
            };
            let calls = std::cell::Cell::new(0);
            let at = |s: T| {
                calls.set(calls.get() + 1);
                operator.along(line, s)
            };
            cuts.extend(pulses_of(at, range, interval, operator.tolerance));
            operator.count(calls.get())?;
        }
        operator.survey_line(line, &cuts, LINE_SEARCH)
    }

    fn is_known(&self, spot: Spot<T>) -> bool {
        self.spots.len() >= MOST_SPOTS
            || self.spots.iter().any(|known| {
                (known.x - spot.x).abs() <= known.width.smaller(spot.width) * T::of(CLEARANCE)
            })
    }

    /// Adds a `spot` if the `line` through it stands out from its parallels. It has something at `across`.
    fn adopt(&mut self, spot: Spot<T>, line: fn(T) -> Line<T>, across: T) -> Result<bool> {
        if self.is_known(spot) {
            return Ok(false);
        }
        let (cuts, (low, high)) = ([&self.cuts[..], &[across]].concat(), self.mesh.range);
        // At a limit, the other side stands in.
        let survey = |widths: f64| {
            let offset = spot.width * T::of(CLEARANCE * widths);
            let place =
                [spot.x + offset, spot.x - offset].into_iter().find(|&x| low < x && x < high);
            let found = place.map(|x| self.survey_with_pulses(line(x), &cuts)).transpose()?;
            Ok::<_, Error>(found.flatten().filter(|found| found.fault.is_none()))
        };
        let [Some(own), Some(left), Some(right), Some(far_left), Some(far_right)] =
            [survey(0.0)?, survey(-1.0)?, survey(1.0)?, survey(-2.0)?, survey(2.0)?]
        else {
            return Ok(false);
        };
        let is_new = is_a_spot(bend(&own, [&left, &right]), bend(&own, [&far_left, &far_right]));
        self.spots.extend(is_new.then_some(spot));
        Ok(is_new)
    }
}

/// The x of the row with this `index`. Any run of them is evenly spread.
fn row_place<T: Real>(mesh: &Mesh<T>, index: usize) -> T {
    let share = ((index + 1) as f64 * GOLDEN_SHARE).fract();
    let sides: Vec<Side> = mesh.open_sides().collect();
    let Some(&side) = sides.get(index % sides.len().max(1)) else {
        return mesh.range.0 + (mesh.range.1 - mesh.range.0) * T::of(share);
    };
    let anchor = mesh.outer_anchor(side);
    anchor + (mesh.end(side).x - anchor) * T::of((ROW_BITS * share).exp2() - 1.0)
}

/// How much a line differs from the mean of two `others`, beyond what their errors explain.
fn bend<T: Real, V: Scalar<T>>(own: &Survey<T, V>, others: [&Survey<T, V>; 2]) -> T {
    let [a, b] = others;
    let of_total =
        (own.total - (a.total + b.total) * T::of(0.5)).modulus() - (own.error + a.error + b.error);
    let of_mass = (own.mass - (a.mass + b.mass) * T::of(0.5)).abs();
    (of_total - own.mass * T::of(FAINTEST))
        .larger(of_mass - own.mass * T::of(MASS_ERROR))
        .larger(T::zero())
}

/// Whether a line differs from those `near` it about as much as from those `far` from it.
fn is_a_spot<T: Real>(near: T, far: T) -> bool {
    near > far * T::of(STANDING_OUT)
}

/// For each run of fine stretches, the place where `f` differs most from the run's start. One that
/// only leads up to one of the `ends` is left to the grading there.
fn narrow_features<T: Real, V: Scalar<T>>(
    found: &Survey<T, V>,
    mesh: &Mesh<T>,
    ends: &[T],
    f: &dyn Fn(T) -> V,
) -> Vec<Spot<T>> {
    let width = |stretch: &Stretch<T, V>| stretch.high - stretch.low;
    let widest = found.stretches.iter().map(width).fold(T::zero(), T::larger);
    let is_fine = |stretch: &Stretch<T, V>| {
        let distance = mesh
            .anchors()
            .iter()
            .fold(T::infinity(), |least, &anchor| least.smaller((stretch.peak - anchor).abs()));
        let limit = if mesh.is_finite() {
            mesh.extent * T::of(FINE_SHARE)
        } else {
            distance * T::of(FINE_SHARE_FAR_OUT)
        };
        width(stretch) < limit && width(stretch) * T::of(CONTRAST) < widest
    };
    let mean = |stretch: &Stretch<T, V>| stretch.value / width(stretch);
    let spot = |run: &[Stretch<T, V>]| {
        let (first, last) = (&run[0], &run[run.len() - 1]);
        let outer = if ends.contains(&first.low) { last.high } else { first.low };
        let level = Some(f(outer)).filter(|level| level.finite()).unwrap_or(V::zero());
        let height = |stretch: &&Stretch<T, V>| (mean(stretch) - level).modulus();
        let top = run.iter().reduce(|a, b| if height(&b) > height(&a) { b } else { a })?;
        let excess =
            run.iter().fold(T::zero(), |sum, stretch| sum + height(&stretch) * width(stretch));
        let spot = Spot { x: top.peak, width: excess / height(&top) };
        (spot.width > T::zero() && ends.iter().all(|&end| (end - spot.x).abs() > spot.width))
            .then_some(spot)
    };
    let runs =
        found.stretches.chunk_by(|a, b| is_fine(a) == is_fine(b)).filter(|run| is_fine(&run[0]));
    runs.filter_map(spot).take(MOST_SPOTS).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::equation::problem::problem_of;

    fn spots(kernel: fn(f64, f64) -> f64) -> Vec<f64> {
        let problem = problem_of(kernel);
        let mut operator = Operator::new(&problem);
        scan_kernel(&mut operator).unwrap();
        let mut places: Vec<f64> =
            operator.features.places().map(|x| (x * 20.0).round() / 20.0).collect();
        places.sort_by(f64::total_cmp);
        places
    }

    #[test]
    fn a_bump_has_a_spot_in_each_variable() {
        assert_eq!(
            spots(|x, t| 1.0 + (-1e5 * ((x - 0.3).powi(2) + (t - 0.3).powi(2))).exp()),
            [0.3]
        );
        assert_eq!(
            spots(|x, t| (-1e6 * ((x - 0.2).powi(2) + (t - 0.7).powi(2))).exp()),
            [0.2, 0.7]
        );
    }

    #[test]
    fn a_wave_and_a_ridge_have_none() {
        assert_eq!(spots(|x, t| (300.0 * x * t).cos()), []);
        assert_eq!(spots(|x, t| (-1e6 * (x - t).powi(2)).exp()), []);
    }

    #[test]
    fn a_spot_stands_out_as_much_from_near_as_from_afar() {
        assert!(is_a_spot(0.61, 1.0) && !is_a_spot(0.59, 1.0) && !is_a_spot(0.0, 0.0));
    }
}
