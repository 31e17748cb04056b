//! Solving a Volterra equation one panel at a time.
//!
//! A first march chooses the panels. A second, on their halves, gives the answer, and the difference
//! shows how the equation amplifies errors. If that is too much, another *pass* aims lower.
//!
//! [`step`] solves for one panel, and [`step_size`] proposes the next. [`growth`] rejects a panel that would damp a growing
//! mode. [`history`] compresses the panels that lie far behind.

mod growth;
mod history;
mod step;
mod step_size;

use super::estimate::Estimated;
use super::model::Model;
use super::newton::Patience;
use crate::approx::{Mesh, OpenEnds, Point, narrowest_at};
use crate::equation::operator::Operator;
use crate::equation::refine::{Round, Stagnation, unreachable, with_dense_fallback};
use crate::equation::scan::Start;
use crate::error::{Error, Result};
use crate::real::{Order, Real, Scalar};
use crate::side::Side;
use crate::tolerance::Tolerance;
pub(super) use history::History;
use step::March;
use step_size::StepSize;

/// These passes can tighten the goal by twenty decades.
const MOST_PASSES: usize = 6;
/// The share of the tolerance that panels must meet in the first pass. Tuned.
const FIRST_SHARE: f64 = 0.1;
/// The next pass aims at this share of what would just do.
const MARGIN: f64 = 0.25;
/// It tightens by no more than this, since a large error may be far from its asymptotic law.
const MOST_TIGHTENING: f64 = 1e-4;
/// Rows, and Newton's method, go to this share of the accuracy wanted, since their errors add up.
pub(super) const INNER_SHARE: f64 = 0.01;
/// A panel is stretched by up to this factor to reach an anchor, so that no sliver is left.
const MOST_STRETCH: f64 = 1.25;
/// A march is stuck if this many panels cover less than this share of the way. A jump takes half as many.
const CREEPING_PANELS: usize = 200;
const CREEPING_SHARE: f64 = 1e-4;

/// What all steps of one march share.
struct Pass<'p, T: 'static, V> {
    model: &'p Model<'p, 'p, T, V>,
    lead: &'p Operator<'p, 'p, T, V>,
    /// One for each term.
    operators: &'p [Operator<'p, 'p, T, V>],
    start: &'p Start<T>,
    /// An earlier march, for the scale and for Newton's method to start from.
    earlier: Option<&'p March<T, V>>,
    /// Whether the panels are the halves of that one's.
    is_check: bool,
    /// That of Newton's method, relative to u.
    accuracy: T,
    wanted: Tolerance<T>,
    /// The share of the tolerance that each panel must meet.
    share: T,
}

impl<T: Real, V> Pass<'_, T, V> {
    /// The error that a panel may have, in a solution of this `scale`.
    fn goal(&self, scale: T) -> T {
        self.share * self.wanted.bound(scale)
    }
}

/// Makes passes until the tolerance is met. Returns the answer or the best attempt, beside the outcome.
pub(super) fn run<T: Real, V: Scalar<T>>(
    model: &Model<'_, '_, T, V>,
    lead: &mut Operator<'_, '_, T, V>,
    start: &Start<T>,
) -> (Result<()>, Option<Estimated<T, V>>) {
    let (mut best, unknowns) = (None, |best: &March<T, V>| best.mesh().unknowns());
    let outcome = with_dense_fallback(lead, &mut best, unknowns, &mut |lead, best| {
        make_passes(model, lead, start, best)
    });
    (outcome, best.map(|march| march.estimated))
}

fn make_passes<T: Real, V: Scalar<T>>(
    model: &Model<'_, '_, T, V>,
    lead: &mut Operator<'_, '_, T, V>,
    start: &Start<T>,
    best: &mut Option<March<T, V>>,
) -> Result<()> {
    let wanted = model.options.tolerances.resolve()?;
    let (mut share, mut stagnation) = (T::of(FIRST_SHARE), Stagnation::new());
    for _ in 0..MOST_PASSES {
        let (operators, accuracy) =
            (model.operators(lead), wanted.relative * share * T::of(INNER_SHARE));
        let pass = Pass {
            model,
            lead,
            operators: &operators,
            start,
            earlier: best.as_ref(),
            is_check: false,
            accuracy,
            wanted,
            share,
        };
        let mut coarse = March::new(&pass);
        let fine = match choose_panels(&mut coarse, &pass).and_then(|()| check(&coarse, pass)) {
            Err(cause) if best.is_none() && coarse.mesh().panels() > 0 => {
                *best = Some(coarse);
                return Err(cause);
            }
            fine => fine?,
        };
        let (worst, scale) = best.insert(fine).worst(wanted);
        let (error, tolerance, before) =
            (worst.errors.total(), wanted.bound(scale), lead.tolerance);
        if error <= tolerance {
            return Ok(());
        }
        lead.aim_at((tolerance / scale / worst.condition).smaller(before));
        let round = Round {
            tolerance,
            floor: Some(worst.errors.floor),
            measured: Some(error),
            is_tightening: false,
            rows_ratio: lead.tolerance / before,
        };
        if stagnation.is_reached(round) {
            return Err(unreachable(lead, error, tolerance));
        }
        share *= (tolerance / error * T::of(MARGIN)).larger(T::of(MOST_TIGHTENING));
    }
    Err(Error::NoConvergence { what: "the refinement of the mesh", steps: MOST_PASSES })
}

/// Marches on the halves of the `coarse` panels.
fn check<T: Real, V: Scalar<T>>(coarse: &March<T, V>, pass: Pass<'_, T, V>) -> Result<March<T, V>> {
    let pass = Pass { earlier: Some(coarse), is_check: true, ..pass };
    let mut fine = March::new(&pass);
    for &edge in &coarse.mesh().halved(|_| true, OpenEnds::Stay).edges[1..] {
        fine.step(&pass, edge, Patience::Full)?;
    }
    fine.compare(&pass, coarse);
    Ok(fine)
}

/// Marches over the whole range, with each panel's error below its goal.
fn choose_panels<T: Real, V: Scalar<T>>(
    march: &mut March<T, V>,
    pass: &Pass<'_, T, V>,
) -> Result<()> {
    let (outline, suggested) = (&pass.start.mesh, &pass.start.suggested);
    let (mut width, mut has_failed) = (outline.extent, false);
    for (&anchor, &end) in outline.edges.iter().zip(&outline.edges[1..]) {
        let mut step_size = StepSize::default();
        while march.mesh().end(Side::High) < end {
            let here = march.mesh().end(Side::High);
            if gets_nowhere(&march.mesh().edges, anchor, end) {
                let (worst, scale) = march.worst(pass.wanted);
                return Err(unreachable(pass.lead, worst.errors.total(), pass.goal(scale)));
            }
            let next = suggested.partition_point(|&edge| edge <= here);
            if let (false, Some(&[low, high])) =
                (has_failed, suggested.get(next.wrapping_sub(1)..next + 1))
            {
                width = high.minus(low);
            }
            let narrowest = narrowest_step(outline, anchor, here);
            width = width.larger(narrowest);
            let edge = next_edge(here, end, width, narrowest);
            let used = march.step(
                pass,
                edge,
                if width > narrowest { Patience::Hasty } else { Patience::Full },
            )?;
            width =
                edge.minus(here).smaller(width) * T::of(step_size.next_width(used.map(T::as_f64)));
            has_failed = used.is_none();
        }
    }
    Ok(())
}

/// Whether the latest of the `edges` have got nowhere on the way from an `anchor` to the next, the `end`.
fn gets_nowhere<T: Real>(edges: &[Point<T>], anchor: Point<T>, end: Point<T>) -> bool {
    let here = edges[edges.len() - 1];
    edges.len().checked_sub(CREEPING_PANELS).is_some_and(|first| {
        here.minus(edges[first])
            < T::of(CREEPING_SHARE) * here.minus(anchor).smaller(end.minus(here))
    })
}

/// Only next to the last `anchor` may a step go below the spacing of numbers.
fn narrowest_step<T: Real>(outline: &Mesh<T>, anchor: Point<T>, here: Point<T>) -> T {
    let plain = narrowest_at(here.x);
    if here.minus(anchor) < plain { outline.narrowest(here.x) } else { plain }
}

/// The edge about `width` from `here`, and no further than `end`.
fn next_edge<T: Real>(here: Point<T>, end: Point<T>, width: T, narrowest: T) -> Point<T> {
    let reaches = end.minus(here) < width * T::of(MOST_STRETCH) + narrowest;
    let edge = if reaches { end } else { here.plus(width) };
    if width >= narrowest_at(edge.x) { Point::new(edge.x) } else { edge }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn two_hundred_tiny_panels_are_stuck_except_beside_an_anchor() {
        let is = |start: f64, count: i32| {
            let edges: Vec<_> =
                (0..count).map(|k| Point::new(start + 1e-7 * f64::from(k))).collect();
            gets_nowhere(&edges, Point::new(0.0), Point::new(1.0))
        };
        assert!(is(0.5, 200) && !is(0.5, 199) && !is(0.1, 200));
    }

    #[test]
    fn a_step_is_stretched_to_leave_no_sliver() {
        let edge = |width| next_edge(Point::new(0.0), Point::new(1.0), width, 1e-13).x;
        assert_eq!([edge(0.79), edge(0.81)], [0.79, 1.0]);
    }

    #[test]
    fn only_a_step_from_an_anchor_goes_below_rounding() {
        let (mut outline, anchor) = (Mesh::new((1.0, 3.0), []), Point::new(1.0));
        outline.goes_below_rounding = true;
        assert!(narrowest_step(&outline, anchor, anchor.plus(1e-14)) < 1e-200);
        assert_eq!(narrowest_step(&outline, anchor, Point::new(2.0)), 1024.0 * f64::EPSILON);
    }
}
