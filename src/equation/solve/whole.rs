//! Solving on a whole mesh, as a task of the refinement.

use std::sync::Arc;

use super::assembly::Equations;
use super::checks::PanelCheck;
use super::estimate::{Errors, Estimate, Estimated};
use super::field::Field;
use super::model::Model;
use super::newton::{Patience, Solved};
use super::rows::{Rows, Wanted};
use super::targets::Targets;
use crate::approx::{Indicators, Mesh, OpenEnds, Polynomials};
use crate::equation::compress::noisiest;
use crate::equation::diagnose::coefficients::is_singular_point;
use crate::equation::diagnose::uniqueness::{keeps_weight, only_if_singular, watch_growth};
use crate::equation::operator::{Image, Operator, for_each_row};
use crate::equation::problem::{Condition, Place};
use crate::equation::refine::{self, Assessment, LOCAL_SAFETY, Task, largest_beyond};
use crate::equation::scan::{Start, following_rhs};
use crate::error::{Error, Result};
use crate::linalg::{noise, stacked};
use crate::real::{Order, Real, Scalar};
use crate::side::{Side, Sides};
use crate::tolerance::Tolerance;

/// A system's floor is this many times the largest response to its row errors, under the signs that are tried. Tuned.
const FLOOR_SAFETY: f64 = 2.0;
/// One solve is enough only if `norm * unresolved` and `condition * unresolved²` are below this. What the panels lack of the
/// kernel acts on the rest through two such parts, and then changes the inverse by less than a factor of 2.
const MOST_UNRESOLVED: f64 = 0.25;
/// A residual is nearly a multiple of the first Legendre polynomial that a panel lacks. Its integral against a kernel is 1/33 of
/// that one's coefficient, and so this share of the unresolved part, which counts a quarter.
const MOMENT_SHARE: f64 = 0.125;
/// Unless the scan has ruled out a faint kink in x, one panel may have a residual whose mean is this share of its size.
const MEAN_OF_A_KINK: f64 = 0.1;
/// A solution is unbounded if `error > STEADY_ERROR * error before`, on a panel of `width < extent * ε^NARROW_POWER`. That of
/// ln x stays the same. That of x^p is less for any p above 0.02, since each round takes the panel 256 times nearer or more.
const STEADY_ERROR: f64 = 0.9;
const NARROW_POWER: f64 = 0.5;

struct Whole<'w, T: 'static, V> {
    model: &'w Model<'w, 'w, T, V>,
    checkpoints: &'w [T],
    wanted: Tolerance<T>,
}

/// Refines until the tolerance is met. Returns the answer or the best attempt, beside the outcome.
pub(super) fn run<T: Real, V: Scalar<T>>(
    model: &Model<'_, '_, T, V>,
    lead: &mut Operator<'_, '_, T, V>,
    start: &Start<T>,
    wanted: Tolerance<T>,
) -> (Result<()>, Option<Estimated<T, V>>) {
    let (task, mut best) = (Whole { model, checkpoints: &start.checkpoints, wanted }, None);
    lead.unit = T::zero();
    let mut mesh = start.mesh.with_more_edges(&start.suggested);
    if model.is_scalar() && lead.features.is_busy && mesh.is_finite() {
        // Under a busy kernel, a solve that is far off is costly and tells nothing. So the first at least follows f.
        mesh = following_rhs(lead, &mesh, &|x| model.rhs(0, x), wanted).unwrap_or(mesh);
    }
    let outcome = refine::run(&task, lead, mesh, &mut best);
    let best = best.map(|mut best| {
        if model.is_scalar() {
            // The refinement knows how much of the noise that was bounded has shown.
            let none = T::zero();
            best.level.estimates[0].errors =
                Errors { local: none, difference: none, floor: best.error };
        }
        best.level
    });
    let outcome = match (&outcome, &best) {
        (Ok(()) | Err(Error::ToleranceUnreachable { .. }), Some(best)) => {
            check_far_field(model, lead, best.field.mesh()).and(outcome)
        }
        _ => outcome,
    };
    (outcome, best)
}

/// Solves on a `mesh`, from an `earlier` field if that helps.
fn solve_on<T: Real, V: Scalar<T>>(
    equations: &Equations<'_, T, V>,
    mesh: &Mesh<T>,
    earlier: Option<&Field<T, V>>,
    accuracy: T,
) -> Result<(Field<T, V>, Solved<T, V>)> {
    let model = equations.model;
    let mut field = Field::zero(mesh, model);
    if let Some(cache) = model.cache {
        let tolerance = equations.operators[0].tolerance;
        let solved = match cache.find(mesh, tolerance) {
            Some(kept) => equations.solve_again(&mut field, &kept.factorized)?,
            None => {
                let solved = equations.solve(&mut field, accuracy, Patience::Full)?;
                cache.keep(mesh, tolerance, &solved.factorized);
                solved
            }
        };
        return Ok((field, solved));
    }
    // From an earlier solution, a linear solve is a step of iterative refinement, which spares GMRES a second run.
    if !model.is_linear() || (model.is_scalar() && earlier.is_some()) {
        field.start_from(model, 0, earlier)?;
    }
    equations.solve(&mut field, accuracy, Patience::Full).map(|solved| (field, solved))
}

/// The norm of the inverse on a `mesh`.
fn inverse_norm<T: Real, V: Scalar<T>>(
    model: &Model<'_, '_, T, V>,
    lead: &Operator<'_, '_, T, V>,
    mesh: &Mesh<T>,
) -> Result<T> {
    let operators = model.operators(lead);
    let targets = Targets::new(model, &operators, mesh, 0, false)?;
    let equations = Equations { model, operators: &operators, targets: &targets, past: None };
    let mut field = Field::zero(mesh, model);
    if !model.is_linear() {
        field.start_from(model, 0, None)?;
    }
    Ok(equations.solve(&mut field, T::one(), Patience::Full)?.factorized.system.inverse_norm())
}

/// Fails if linear equations become singular as the open ends of a `mesh` move out.
fn check_far_field<T: Real, V: Scalar<T>>(
    model: &Model<'_, '_, T, V>,
    lead: &Operator<'_, '_, T, V>,
    mesh: &Mesh<T>,
) -> Result<()> {
    if mesh.is_finite() || !model.is_linear() || lead.has_truncated_rows() {
        return Ok(());
    }
    let outcome = keeps_weight(&model.operators(lead), mesh).and_then(|keeps| {
        if keeps { watch_growth(mesh, &|mesh| inverse_norm(model, lead, mesh)) } else { Ok(()) }
    });
    only_if_singular(lead, outcome)
}

/// A `cause` of singularity is put down to the conditions if initial values would have done.
pub(super) fn blame_conditions<T: Real, V: Scalar<T>>(
    model: &mut Model<'_, '_, T, V>,
    lead: &Operator<'_, '_, T, V>,
    mesh: &Mesh<T>,
    cause: Error,
) -> Error {
    let initial = |component: usize| {
        let place = Place::At(mesh.range.0);
        (0..model.lift(component).order).map(move |derivative| Condition {
            component,
            place,
            derivative,
            value: V::zero(),
        })
    };
    let initial = Vec::from_iter((0..model.components()).flat_map(initial));
    let is_given = |own: &Condition<T, V>| {
        model.conditions.iter().any(|given| Condition { value: V::zero(), ..*given } == *own)
    };
    if !matches!(cause, Error::Singular { .. }) || initial.iter().all(is_given) {
        return cause;
    }
    model.conditions = initial;
    let is_regular = inverse_norm(model, lead, &mesh.halved(|_| true, OpenEnds::Stay)).is_ok();
    if is_regular { Error::DependentConditions } else { cause }
}

/// On an infinite range, a tail that is small but long still adds to the solution's integral. So where that exists,
/// errors are weighed by their panels' widths. `sizes` gives that of the equation's terms on a panel.
fn weigh_long_tails<T: Real, V: Scalar<T>>(
    u: &Polynomials<T, V>,
    sizes: &dyn Fn(usize) -> T,
    indicators: &mut Indicators<T>,
) {
    let mesh = &u.mesh;
    let tails: Vec<Side> = mesh.open_sides().filter(|&side| u.is_integrable_toward(side)).collect();
    if tails.is_empty() {
        return;
    }
    let (length, scale) = (|panel: usize| mesh.width(panel) / mesh.extent, u.largest());
    for side in tails {
        let rest = u.at_end(side).modulus() * length(mesh.outer_panel(side));
        indicators.beyond[side] = indicators.beyond[side].larger(rest);
    }
    for (panel, error) in indicators.panels.iter_mut().enumerate() {
        *error *= T::one().larger(length(panel).smaller(scale / sizes(panel)));
    }
}

/// The far parts of a scalar equation's rows, applied to the `field` that has been `solved` for, if it has tiles.
fn image<T: Real, V: Scalar<T>>(
    operator: &Operator<'_, '_, T, V>,
    solved: &Solved<T, V>,
    field: &Field<T, V>,
) -> Option<Image<T, V>> {
    let factorized = &solved.factorized;
    let (layout, tiles) = factorized.layout.as_ref().zip(factorized.system.products.tiles())?;
    let change = stacked(&[factorized.scaled(|r| solved.change[r])], solved.change.len());
    Some(operator.image(layout, tiles, change.view(), &field.functions[0]))
}

/// The part of the floor that is the noise of a fast wave's samples. What a survey extrapolates is the same on every mesh,
/// and so is no noise.
fn noise_in_floor<T: Real, V: Scalar<T>>(
    lead: &Operator<'_, '_, T, V>,
    solved: &Solved<T, V>,
    u: &Polynomials<T, V>,
) -> T {
    let system = &solved.factorized.system;
    let noise = solved.bound(|r| solved.errors[r] - solved.rounding(r));
    let is_noise = lead.features.is_busy
        && solved.factorized.layout.is_some()
        && u.mesh.is_finite()
        && !lead.has_extrapolated()
        && noise <= system.condition() * u.largest() * noisiest();
    if is_noise { noise } else { T::zero() }
}

impl<T: Real, V: Scalar<T>> Whole<'_, T, V> {
    /// The largest scale, and what puts each component's error on that.
    fn weights(&self, estimates: &[Estimate<T>]) -> (T, Vec<T>) {
        let scales = Vec::from_iter(estimates.iter().map(|own| own.scale(estimates.len())));
        let largest = scales.iter().copied().fold(T::zero(), T::larger);
        let weight = |&scale: &T| {
            let weight = self.wanted.bound(largest) / self.wanted.bound(scale);
            if weight.is_finite() { weight } else { T::one() }
        };
        (largest, scales.iter().map(weight).collect())
    }

    /// Each component's checks of all panels.
    fn checks(
        &self,
        equations: &Equations<'_, T, V>,
        rows: &Rows<'_, T, V>,
        solved: &Solved<T, V>,
    ) -> Result<Vec<PanelCheck<T, V>>> {
        let (mesh, components) = (rows.mesh(), self.model.components());
        let image =
            equations.operators.first().and_then(|operator| image(operator, solved, rows.field));
        let kept =
            self.model.cache.and_then(|cache| cache.find(mesh, equations.operators[0].tolerance));
        let kept = kept.filter(|kept| Arc::ptr_eq(&kept.factorized, &solved.factorized));
        for_each_row(components * mesh.panels(), 2 * mesh.unknowns() * components, &|index| {
            let (i, panel) = (index / mesh.panels(), index % mesh.panels());
            let check = |rows: &Rows<'_, T, V>| {
                equations.check(rows, [i, panel], self.checkpoints, kept.as_deref())
            };
            match &image {
                Some(image) => {
                    check(&Rows::through(self.model, equations.operators, rows.field, image, panel))
                }
                None => check(rows),
            }
        })
    }

    /// Where component `j`, which has these `checks`, is still wrong. Its `errors` get the largest, and what no split can remove.
    fn indicators(
        &self,
        rows: &Rows<'_, T, V>,
        j: usize,
        checks: &[PanelCheck<T, V>],
        estimate: &mut Estimate<T>,
    ) -> Result<Indicators<T>> {
        let (mesh, mut stuck) = (rows.mesh(), T::zero());
        let mut indicators =
            Indicators { panels: vec![T::zero(); checks.len()], beyond: Sides::both(T::zero()) };
        for (panel, check) in checks.iter().enumerate() {
            if mesh.can_split(panel) {
                indicators.panels[panel] = check.error();
            } else {
                stuck = stuck.larger(check.lasting());
            }
        }
        for side in mesh.open_sides() {
            let error = |point| {
                let row =
                    rows.take([j, mesh.outer_panel(side)], point, None, Wanted::Residual(&[]))?;
                // Far out, the rounding of t makes a row err, and a mesh that grew for that would only meet more of it.
                Ok((row.residual.modulus() - (row.error + row.error)).larger(T::zero())
                    / row.sensitivity)
            };
            indicators.beyond[side] = largest_beyond(mesh, side, self.checkpoints, &error)?;
        }
        estimate.errors.local = indicators.largest();
        estimate.errors.floor += T::of(LOCAL_SAFETY) * stuck;
        weigh_long_tails(&rows.field.functions[j], &|panel| checks[panel].size, &mut indicators);
        Ok(indicators)
    }

    /// Enters what the row errors do to each component. For one function the norm of the inverse bounds that. The components
    /// of a system differ too much, so it is solved for them: with one sign, with those of the solution, and twice at random.
    fn add_floors(&self, level: &mut Estimated<T, V>, solved: &Solved<T, V>) -> Result<()> {
        let (model, system) = (self.model, &solved.factorized.system);
        if model.is_scalar() {
            level.estimates[0].errors.floor += solved.bound(|r| solved.errors[r]);
            level.estimates[0].condition = system.condition();
            return Ok(());
        }
        let values = Vec::from_iter(level.field.functions.iter().flat_map(|u| &u.values).copied());
        let phase = |r: usize| {
            let phase = values[r] / values[r].modulus();
            if phase.finite() { phase } else { V::one() }
        };
        let random = |draw: usize| {
            move |r: usize| V::from_real(T::of(noise(draw * solved.errors.len() + r).signum()))
        };
        let signs: [&dyn Fn(usize) -> V; 4] = [&|_| V::one(), &phase, &random(0), &random(1)];
        let mut response = Field::zero(level.field.mesh(), model);
        for sign in signs {
            response.set_open(
                model,
                0,
                &solved.factorized.response(|r| sign(r) * solved.errors[r])?,
            );
            level.add_response(model, &response, T::of(FLOOR_SAFETY));
        }
        for (j, estimate) in level.estimates.iter_mut().enumerate() {
            estimate.set_condition(solved.rounding_share(j), model.components());
        }
        Ok(())
    }

    /// If the panels resolve the kernels, enters the most that a second solve could change, and says so. The error is then
    /// the residual, plus the inverse times what the kernels make of that. They make little of it, since it vanishes at the nodes.
    fn predict_differences(
        &self,
        lead: &Operator<'_, '_, T, V>,
        level: &mut Estimated<T, V>,
        solved: &Solved<T, V>,
        checks: &[PanelCheck<T, V>],
    ) -> bool {
        let factorized = &solved.factorized;
        let unresolved =
            checks.iter().map(|check| check.unresolved).fold(solved.unresolved, T::larger);
        let (condition, mut share) =
            (factorized.system.condition(), unresolved * T::of(MOMENT_SHARE));
        let change = unresolved
            * factorized.system.products.operator().norm().larger(condition * unresolved);
        if !lead.features.is_smooth {
            share += T::of(MEAN_OF_A_KINK) / T::from_count(level.field.mesh().panels());
        }
        let gain = condition * share;
        // The audit of the tiles is far denser than the scan.
        let is_searched = lead.features.is_smooth
            || (factorized.layout.is_some() && level.field.mesh().is_finite());
        if !(is_searched
            && self.model.coupling.is_second_kind()
            && unresolved.is_finite()
            && change < T::of(MOST_UNRESOLVED))
        {
            return false;
        }
        let pairs = level.estimates.iter().zip(&factorized.units);
        let largest = pairs
            .fold(T::zero(), |max, (estimate, &unit)| max.larger(estimate.errors.local / unit));
        for (estimate, &unit) in level.estimates.iter_mut().zip(&factorized.units) {
            estimate.errors.difference =
                T::of(LOCAL_SAFETY) * (estimate.errors.local + (gain + gain) * largest * unit);
        }
        true
    }

    /// The singular point of the coefficients at which a `level` has grown since the one `before`, with no fall in its error,
    /// although the panel there is as narrow as it is of any use to be.
    fn unbounded_at(
        &self,
        level: &Estimated<T, V>,
        before: &Estimated<T, V>,
        indicators: &Indicators<T>,
    ) -> Option<T> {
        let (mesh, largest) = (level.field.mesh(), indicators.largest());
        let grows = |(now, then): (&Estimate<T>, &Estimate<T>)| {
            now.height > then.height && now.errors.local > then.errors.local * T::of(STEADY_ERROR)
        };
        if self.model.conditions.is_empty()
            || !level.estimates.iter().zip(&before.estimates).any(grows)
        {
            return None;
        }
        let worst = indicators.panels.iter().position(|&error| error == largest)?;
        let is_narrow = mesh.width(worst) < mesh.extent * T::epsilon().powf(T::of(NARROW_POWER));
        let ends = Side::BOTH.map(|side| mesh.edge(worst, side).x);
        ends.into_iter().find(|x| {
            is_narrow
                && mesh.anchors().contains(x)
                && is_singular_point(self.model.coupling, *x, mesh.range)
        })
    }

    /// The largest of one part of the components' errors, on their common scale.
    fn largest(&self, estimates: &[Estimate<T>], part: fn(&Estimate<T>) -> T) -> T {
        let weighted =
            estimates.iter().zip(self.weights(estimates).1).map(|(own, weight)| part(own) * weight);
        weighted.fold(T::zero(), T::larger)
    }
}

impl<T: Real, V: Scalar<T>> Task<T, V> for Whole<'_, T, V> {
    type Level = Estimated<T, V>;

    fn solve(
        &self,
        lead: &Operator<'_, '_, T, V>,
        mesh: &Mesh<T>,
        earlier: Option<&Self::Level>,
        accuracy: T,
    ) -> Result<(Self::Level, Assessment<T>)> {
        let (model, operators) = (self.model, self.model.operators(lead));
        model.options.admit::<V>(mesh.unknowns().saturating_mul(model.components()), 1)?;
        let targets = Targets::new(model, &operators, mesh, 0, false)?;
        let equations = Equations { model, operators: &operators, targets: &targets, past: None };
        let (field, mut solved) =
            solve_on(&equations, mesh, earlier.map(|own| &own.field), accuracy)?;

        let (rows, panels) = (equations.rows(&field), mesh.panels());
        let checks = self.checks(&equations, &rows, &solved)?;
        let scatter = if model.is_scalar() {
            noise_in_floor(lead, &solved, &field.functions[0])
        } else {
            T::zero()
        };
        let (mut estimates, mut each) = (Vec::new(), Vec::new());
        for (j, (u, checks)) in field.functions.iter().zip(checks.chunks(panels)).enumerate() {
            let patched =
                checks.iter().map(PanelCheck::through_integral).fold(T::zero(), T::larger);
            for r in j * mesh.unknowns()..(j + 1) * mesh.unknowns() {
                solved.errors[r] +=
                    patched * solved.factorized.row_unit(r) / solved.factorized.units[j];
            }
            let mut estimate = Estimate {
                height: u.height(0..panels),
                terms: solved.largest(&solved.sizes, j),
                ..Estimate::new()
            };
            each.push(self.indicators(&rows, j, checks, &mut estimate)?);
            estimates.push(estimate);
        }
        drop(rows);
        let mut level = Estimated { field, estimates };
        self.add_floors(&mut level, &solved)?;
        let is_predicted = self.predict_differences(lead, &mut level, &solved, &checks);
        if let (Some(cache), true) = (model.cache, is_predicted) {
            cache.suggest(mesh);
        }

        let (estimates, (scale, weights)) = (&level.estimates, self.weights(&level.estimates));
        let mut indicators =
            Indicators { panels: vec![T::zero(); panels], beyond: Sides::both(T::zero()) };
        each.iter().zip(weights).for_each(|(own, weight)| indicators.raise_to(own, weight));
        if let Some(x) = earlier.and_then(|before| self.unbounded_at(&level, before, &indicators)) {
            return Err(Error::UnboundedSolution { x: x.as_f64() });
        }
        let assessment = Assessment {
            indicators,
            local_error: T::of(LOCAL_SAFETY) * self.largest(estimates, |own| own.errors.local),
            loose_error: T::zero(),
            predicted: is_predicted.then(|| self.largest(estimates, |own| own.errors.difference)),
            floor: self.largest(estimates, |own| own.errors.floor) - scatter,
            scatter,
            scale,
            condition: estimates.iter().fold(T::one(), |max, own| max.larger(own.condition)),
        };
        Ok((level, assessment))
    }

    fn unit(&self, _: &Operator<'_, '_, T, V>, scale: T) -> T {
        scale
    }

    fn compare(
        &self,
        lead: &Operator<'_, '_, T, V>,
        coarse: &Self::Level,
        fine: &mut Self::Level,
        discount: T,
    ) -> T {
        // With a derivative, what a panel misses spreads over the range, and no indicator shows how far. Nor does any show
        // what truncated rows leave out.
        let is_local = self.model.conditions.is_empty() && !lead.has_truncated_rows();
        fine.compare(self.model, &coarse.field, if is_local { discount } else { T::one() });
        self.model.cache.iter().for_each(|cache| cache.suggest(coarse.field.mesh()));
        self.largest(&fine.estimates, |own| own.errors.difference)
    }
}
