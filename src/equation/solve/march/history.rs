//! The earlier panels of a march, as far blocks that each hold for a stretch of the way ahead.
//!
//! When a block runs out, it takes in those after it and is made anew, for a longer stretch. So each
//! panel is gone through a number of times that grows as the logarithm of the range.

use std::ops::Range;
use std::sync::Arc;

use ndarray::{Axis, aview1, concatenate};

use crate::approx::{Mesh, Point, Polynomials, unknowns_over};
use crate::equation::operator::{Cover, Functions, Operator, Request, Summary, Window, join};
use crate::equation::refine::strictly_between;
use crate::error::Result;
use crate::linalg::{noise, product, stacked};
use crate::real::{Order, Real, Scalar, compare};

/// A shorter march is faster with whole rows. Tuned.
const FEWEST_PANELS: usize = 80;
/// A nonlinear row is surveyed on each panel, and so costs far more.
const FEWEST_NONLINEAR_PANELS: usize = 24;
/// The panels of the smallest block.
const LEAST_PANELS: usize = 4;
/// A block lies at least this share of its width behind the march.
const LEAST_GAP: f64 = 0.5;
/// It holds for this many times its width, or its gap if that is less. Three rows are checked, so a ridge
/// that runs beside the diagonal meets one.
const LIFE: f64 = 2.0;
/// That must be this many steps, to be worth its making.
const FEWEST_STEPS: f64 = 2.0;
/// It is built from this many rows, or from the audit's if those are more.
const FEWEST_ROWS: usize = 80;
/// The last of them keeps this share of the stretch from its end, where the kernel may have no value.
const CLEARANCE: f64 = 1e-6;
/// After each failure in a row, a block waits twice as long, up to this many doublings.
const MOST_DOUBLINGS: i32 = 20;

struct Segment<T, V> {
    panels: Range<usize>,
    /// The x up to which it stays as it is.
    until: T,
    /// `None` if it is surveyed in each row.
    summary: Option<Summary<T, V>>,
    failures: i32,
}

pub(crate) struct History<T, V> {
    /// In order, from the first panel on.
    segments: Vec<Segment<T, V>>,
}

/// The step that is about to be taken: on the last panel of u.
pub(super) struct Present<'s, 'p, 'a, T: 'static, V> {
    pub operator: &'s Operator<'p, 'a, T, V>,
    pub functions: Functions<'s, T, V>,
    /// The largest |u| so far.
    pub scale: T,
}

impl<T: Real, V: Scalar<T>> Present<'_, '_, '_, T, V> {
    fn mesh(&self) -> &Mesh<T> {
        &self.functions.u[0].mesh
    }

    fn panel(&self) -> usize {
        self.mesh().panels() - 1
    }

    /// The width of a run of `panels`, and its gap to the present one.
    fn width_and_gap(&self, panels: &Range<usize>) -> (T, T) {
        let edges = &self.mesh().edges;
        (edges[panels.end].minus(edges[panels.start]), edges[self.panel()].minus(edges[panels.end]))
    }

    fn is_behind(&self, panels: &Range<usize>) -> bool {
        let (width, gap) = self.width_and_gap(panels);
        gap >= width * T::of(LEAST_GAP)
    }

    /// Points from here to `until`, in no pattern that a wave could share, with the anchors between.
    fn rows(&self, until: T) -> Vec<Point<T>> {
        let (mesh, here) = (self.mesh(), self.mesh().edges[self.panel()].x);
        let lines = ((until - here) / mesh.extent).as_f64() * self.operator.audit_lines() as f64;
        let count = FEWEST_ROWS.max(lines as usize);
        let share = |i: usize| ((i as f64 + 0.4 * noise(i)) / (count - 1) as f64).clamp(0.0, 1.0);
        let mut points: Vec<T> = [0.0]
            .into_iter()
            .chain((1..count - 1).map(share))
            .chain([1.0 - CLEARANCE])
            .map(|share| here + (until - here) * T::of(share))
            .collect();
        points.extend(strictly_between(mesh.anchors(), here, until));
        points.sort_by(|&a, &b| compare(a, b));
        points.into_iter().map(Point::new).collect()
    }

    fn summary(&self, panels: Range<usize>, until: T) -> Result<Option<Summary<T, V>>> {
        let (operator, Functions { u, others }, own) =
            (self.operator, self.functions, unknowns_over::<T>(&panels));
        let unit = if operator.problem.kernel.is_linear() { operator.unit } else { self.scale };
        let request = Request {
            targets: &self.rows(until),
            panels,
            row_scales: &[],
            column_scales: &[],
            unit,
        };
        let Some(far) = operator.far(&request, u)?.far else { return Ok(None) };
        let joined = |lists: &[&[V]]| {
            Vec::from_iter(lists.iter().flat_map(|list| &list[own.clone()]).copied())
        };
        let others =
            stacked(&Vec::from_iter(others.chunks(u.len()).map(joined)), u.len() * own.len());
        let shares = concatenate![
            Axis(0),
            aview1(&far.shares).insert_axis(Axis(0)),
            product(others.view(), far.right.t())
        ];
        operator.set_compressed(true);
        Ok(Some(operator.summary(Arc::new(far.skeleton), shares, &u[0])))
    }
}

impl<T: Real, V: Scalar<T>> History<T, V> {
    pub fn new() -> Self {
        Self { segments: Vec::new() }
    }

    /// Makes every segment hold over the `present` panel.
    pub(super) fn renew(&mut self, present: &Present<'_, '_, '_, T, V>) -> Result<()> {
        let (panel, edge) = (present.panel(), present.mesh().edges[present.panel() + 1].x);
        if !present.operator.may_compress
            || panel
                < if present.operator.problem.kernel.is_linear() {
                    FEWEST_PANELS
                } else {
                    FEWEST_NONLINEAR_PANELS
                }
        {
            return Ok(());
        }
        let covered = self.segments.last().map_or(0, |last| last.panels.end);
        let starts = (covered..=panel - LEAST_PANELS).step_by(LEAST_PANELS);
        self.segments.extend(starts.map(|start| Segment::waiting(start..start + LEAST_PANELS)));
        let mut old = std::mem::take(&mut self.segments).into_iter().peekable();
        while let Some(first) = old.next() {
            if first.until >= edge {
                self.segments.push(first);
                continue;
            }
            let mut panels = first.panels.clone();
            while first.failures == 0
                && panels.len() < 2 * first.panels.len()
                && let Some(next) = old.next_if(|next| {
                    next.failures == 0 && present.is_behind(&(panels.start..next.panels.end))
                })
            {
                panels.end = next.panels.end;
            }
            self.push(present, panels, first.failures)?;
        }
        Ok(())
    }

    /// Adds segments for these `panels`, in halves if they do not compress as one.
    fn push(
        &mut self,
        present: &Present<'_, '_, '_, T, V>,
        panels: Range<usize>,
        failures: i32,
    ) -> Result<()> {
        let (mesh, (width, gap)) = (present.mesh(), present.width_and_gap(&panels));
        let (here, life) = (mesh.edges[present.panel()].x, T::of(LIFE) * width.smaller(gap));
        if !(present.is_behind(&panels)
            && is_worth_making(life, mesh.width(present.panel()))
            && here < here + life)
        {
            self.segments.push(Segment::waiting(panels));
            return Ok(());
        }
        let until = (here + life).smaller(mesh.range.1);
        match present.summary(panels.clone(), until)? {
            None if panels.len() > LEAST_PANELS => {
                let middle = panels.start + panels.len() / LEAST_PANELS / 2 * LEAST_PANELS;
                self.push(present, panels.start..middle, 0)?;
                return self.push(present, middle..panels.end, 0);
            }
            None => {
                let until = here + life * T::of(2.0).powi(failures.min(MOST_DOUBLINGS));
                self.segments.push(Segment {
                    panels,
                    until,
                    summary: None,
                    failures: failures + 1,
                });
            }
            summary => self.segments.push(Segment { panels, until, summary, failures: 0 }),
        }
        Ok(())
    }

    /// The first panel of the window that reaches up to the last panel of `u`, and what covers those before it.
    /// Newton's method goes through that window in each step, so for a kernel that is not linear it is short.
    pub fn cover<'c>(
        &'c self,
        u: &'c [Polynomials<T, V>],
        is_linear: bool,
    ) -> (usize, Cover<'c, T, V>) {
        let present = u[0].mesh.panels() - 1;
        let count = self
            .segments
            .iter()
            .rposition(|segment| segment.summary.is_some())
            .map_or(0, |last| last + 1);
        let (mut near, mut far) = (Vec::new(), Vec::new());
        for segment in &self.segments[..count] {
            match &segment.summary {
                Some(summary) => far.push(summary),
                None => join(&mut near, segment.panels.clone()),
            }
        }
        let mut first = self.segments[..count].last().map_or(0, |last| last.panels.end);
        if !is_linear && first + 1 < present {
            join(&mut near, first..present - 1);
            first = present - 1;
        }
        (
            first,
            Cover { near: near.into_iter().map(|panels| Window::new(u, panels)).collect(), far },
        )
    }
}

impl<T: Real, V> Segment<T, V> {
    /// One that is looked at again in the next step.
    fn waiting(panels: Range<usize>) -> Self {
        Self { panels, until: T::neg_infinity(), summary: None, failures: 0 }
    }
}

fn is_worth_making<T: Real>(life: T, step: T) -> bool {
    life >= step * T::of(FEWEST_STEPS)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::equation::problem::problem_of;

    /// After so many even `steps`: the far blocks, the panels that are surveyed in each row, and the calls to the kernel.
    fn march(kernel: fn(f64, f64) -> f64, steps: usize) -> (usize, usize, usize) {
        let mut problem = problem_of(kernel);
        (problem.is_volterra, problem.range) = (true, (0.0, 1e6));
        let (operator, mut history) = (Operator::new(&problem), History::new());
        let mut u = Polynomials::new(operator.element(), Mesh::new(problem.range, []), Vec::new());
        for panel in 0..steps {
            u.mesh.continue_to(panel, Some(Point::new(panel as f64 + 1.0)));
            u.values.extend([1.0; 16]);
            u.update(operator.element(), panel);
            history
                .renew(&Present {
                    operator: &operator,
                    functions: Functions { u: std::slice::from_ref(&u), others: &[] },
                    scale: 1.0,
                })
                .unwrap();
        }
        let (first, cover) = history.cover(std::slice::from_ref(&u), true);
        (
            cover.far.len(),
            steps - first + cover.near.iter().map(|window| window.panels.len()).sum::<usize>(),
            operator.evaluations(),
        )
    }

    #[test]
    fn a_smooth_past_takes_few_blocks_and_a_short_one_none() {
        let (blocks, near, _) = march(|x, t| 1.0 / (1.0 + x - t), 1000);
        assert!(blocks <= 16 && near <= 10, "{blocks} {near}");
        assert_eq!(march(|_, _| 1.0, FEWEST_PANELS), (0, FEWEST_PANELS, 0));
        assert!(is_worth_making(2.0, 1.0) && !is_worth_making(1.9, 1.0));
    }

    #[test]
    fn only_the_panels_around_a_delay_are_surveyed() {
        let (blocks, near, _) = march(|x, t| f64::from(x - t < 200.3), 500);
        assert!(blocks <= 30 && (12..=40).contains(&near), "{blocks} {near}");
    }

    #[test]
    fn a_past_of_full_rank_is_tried_ever_less_often() {
        let (blocks, _, calls) = march(|x, t| (40.0 * x * t).sin(), 400);
        let of_whole_rows = 400 * 400 / 2 * 16 * 18;
        assert!(blocks == 0 && calls < of_whole_rows / 5, "{blocks} {calls}");
    }
}
