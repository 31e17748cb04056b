//! One equation at one point: its residual, and its weights on the unknowns of a run of panels.
//!
//! The weights are the derivative of the residual f + λKu − (what stands outside the integral).

use std::sync::OnceLock;

use smallvec::SmallVec;

use super::cache::OnMesh;
use super::field::Field;
use super::march::History;
use super::model::Model;
use crate::approx::{Mesh, Point, order, unknowns_on};
use crate::equation::operator::{Applied, Cover, Functions, Image, Operator, Plan, Taken, Window};
use crate::error::Result;
use crate::input::finite_at;
use crate::linalg::absolute_sum;
use crate::real::{Order, Real, Scalar, epsilons, max_modulus};

/// What a panel cannot hold has about this many times the slope of the place. Its residual is that much larger than its error.
const MISSED_SLOPE: f64 = 8.0;
/// A target within this many roundings of its node's place is on it. On a narrow panel, rounding moves it further.
const PLACE_ROUNDINGS: f64 = 8.0;

/// One `X` for each of the two patterns of row errors that a march propagates.
#[derive(Clone, Copy, Default)]
pub(super) struct Propagated<X> {
    /// For the part that has one sign in all rows.
    pub systematic: X,
    /// For the part of random sign.
    pub random: X,
}

impl<T: Real, V: Scalar<T>> Propagated<Field<T, V>> {
    /// The values of these `components`, as the others of [`Functions`].
    pub fn values(&self, components: &std::ops::Range<usize>) -> SmallVec<[&[V]; 4]> {
        let fields = [&self.systematic, &self.random].into_iter();
        fields
            .flat_map(|field| &field.functions[components.clone()])
            .map(|u| &u.values[..])
            .collect()
    }
}

/// What a march has behind it.
#[derive(Clone, Copy)]
pub(super) struct Past<'b, T, V> {
    /// One for each term.
    pub histories: &'b [History<T, V>],
    /// What the row errors so far have grown to.
    pub errors: &'b Propagated<Field<T, V>>,
}

/// The plan of one term's row, if it is nonlinear, and what lies outside its window, which Newton's method need not find again.
pub(super) type Memo<T, V> = OnceLock<(Option<Plan<T, V>>, Option<Applied<T, V>>)>;

/// What is asked of a row beside its residual.
pub(super) enum Wanted<'w, T, V> {
    /// Nothing. There is one of the memos for each of its terms, or none.
    Residual(&'w [Memo<T, V>]),
    /// Its weights, which are added to those that are given.
    Weights(&'w mut [V], &'w [Memo<T, V>]),
    /// Its [`reach`](Row::reach).
    Reach,
    /// Nothing, but it is kept in a cache under this key.
    Cached(&'w OnMesh<T, V>, [usize; 2]),
}

#[derive(Clone)]
pub(super) struct Row<T, V> {
    pub x: T,
    pub residual: V,
    /// The sum of the sizes of its terms.
    pub size: T,
    /// That of the quadrature and the compression.
    pub error: T,
    /// What a change of 1 in each component would add to that. Empty if nothing does.
    pub unit_errors: SmallVec<[T; 2]>,
    pub scale: T,
    /// How much of a residual an error of 1 would make, if the panel cannot hold it.
    pub sensitivity: T,
    /// The size of its integrals' weights on its own component and panel.
    pub reach: T,
    pub mass: T,
    /// The largest share of a kernel that the panels do not resolve.
    pub unresolved: T,
    pub is_integrable: bool,
    pub is_condition: bool,
    /// Whether it has u at a node and nothing else outside the integral. The weights then lack that −1.
    pub is_at_node: bool,
    /// What the propagated errors on the earlier panels add.
    pub inherited: Propagated<V>,
}

impl<T: Real, V: Scalar<T>> Row<T, V> {
    pub fn new(x: T, residual: V) -> Self {
        let zero = T::zero();
        Self {
            x,
            residual,
            size: residual.size(),
            error: zero,
            unit_errors: SmallVec::new(),
            scale: zero,
            sensitivity: zero,
            reach: zero,
            mass: zero,
            unresolved: zero,
            is_integrable: true,
            is_at_node: false,
            is_condition: false,
            inherited: Propagated { systematic: V::zero(), random: V::zero() },
        }
    }
}

/// The part of one term's rows that is integrated in each, and the `rest`.
struct View<'w, T: Clone, V: Clone> {
    window: Window<'w, T, V>,
    /// The largest |u| on the window.
    largest: T,
    rest: Cover<'w, T, V>,
}

/// The equations at a field, with the unknowns from the `first` panel on still open.
pub(super) struct Rows<'r, T: Real, V: Scalar<T>> {
    pub model: &'r Model<'r, 'r, T, V>,
    pub operators: &'r [Operator<'r, 'r, T, V>],

    pub field: &'r Field<T, V>,
    pub first: usize,
    past: Option<Past<'r, T, V>>,
    views: SmallVec<[View<'r, T, V>; 1]>,
}

impl<'r, T: Real, V: Scalar<T>> Rows<'r, T, V> {
    /// With a `past`, only the last panel is open.
    pub fn new(
        model: &'r Model<'r, 'r, T, V>,
        operators: &'r [Operator<'r, 'r, T, V>],
        field: &'r Field<T, V>,
        past: Option<Past<'r, T, V>>,
    ) -> Self {
        let panels = field.mesh().panels();
        let view = |k: usize| {
            let (term, u) = (&model.terms[k], &field.functions[model.terms[k].components.clone()]);
            let (first, rest) = match past {
                Some(past) => past.histories[k].cover(u, term.is_linear()),
                None => (0, Cover::empty()),
            };
            View::new(Window::new(u, first..panels), rest)
        };
        let (views, first) =
            ((0..operators.len()).map(view).collect(), if past.is_some() { panels - 1 } else { 0 });
        Self { model, operators, field, first, past, views }
    }

    /// The rows of one `panel` of a scalar equation, with their far parts from the `image` of its tiles.
    pub fn through(
        model: &'r Model<'r, 'r, T, V>,
        operators: &'r [Operator<'r, 'r, T, V>],
        field: &'r Field<T, V>,
        image: &'r Image<T, V>,
        panel: usize,
    ) -> Self {
        let mut rest = image.cover(panel, &field.functions);
        let own = rest.near.remove(rest.near.partition_point(|window| window.panels.end <= panel));
        Self {
            model,
            operators,
            field,
            first: 0,
            past: None,
            views: SmallVec::from_buf([View::new(own, rest)]),
        }
    }

    pub fn mesh(&self) -> &'r Mesh<T> {
        self.field.mesh()
    }

    /// The open unknowns of each component.
    pub fn count(&self) -> usize {
        (self.mesh().panels() - self.first) * order::<T>()
    }

    /// The first of those that a component has on a panel, among all components'.
    pub fn offset(&self, component: usize, panel: usize) -> usize {
        component * self.count() + (panel - self.first) * order::<T>()
    }

    /// Puts `factor` times a `derivative` by the place of a `component`, at `s` on a `panel`, outside the integral.
    pub fn add_local(
        &self,
        row: &mut Row<T, V>,
        weights: &mut [V],
        factor: V,
        [component, derivative, panel]: [usize; 3],
        s: T,
    ) {
        let (shape, own) = (
            self.model.lift(component).at(self.model.element, derivative, s),
            unknowns_on::<T>(panel),
        );
        let of = |field: &Field<T, V>| {
            let unknowns = field.unknowns(component)[own.clone()].iter();
            let terms = unknowns.zip(shape).map(|(&unknown, weight)| unknown * weight);
            terms
                .rev()
                .fold((V::zero(), T::zero()), |(sum, size), term| (sum + term, size + term.size()))
        };
        let (value, size) = of(self.field);
        row.residual -= factor * value;
        row.size += factor.size() * size;
        match self.past {
            Some(Past { errors, .. }) if panel < self.first => {
                row.inherited.systematic -= factor * of(&errors.systematic).0;
                row.inherited.random -= factor * of(&errors.random).0;
            }
            _ => {
                let open =
                    weights.iter_mut().skip(self.offset(component, panel)).take(order::<T>());
                open.zip(shape).for_each(|(weight, height)| *weight -= factor * height);
            }
        }
    }

    /// Equation `i` without its integrals, at a `point` of a `panel` or beyond it. That may be the target of a `node`.
    /// Its part of the `weights` is added, unless those are empty.
    pub fn outside_integrals(
        &self,
        [i, panel]: [usize; 2],
        point: Point<T>,
        node: Option<usize>,
        weights: &mut [V],
    ) -> Result<Row<T, V>> {
        let (model, mesh, u) = (self.model, self.mesh(), &self.field.functions[i]);
        let x = mesh.clear_of_anchors(panel, point.x);
        let s = mesh.place(panel, point).larger(-T::one()).smaller(T::one());
        let mut row = Row::new(x, finite_at("the right-hand side", x, model.rhs(i, x))?);
        if model.coupling.has_own_u(i) {
            let node = node
                .filter(|&q| (s - self.model.element.nodes[q]).abs() <= epsilons(PLACE_ROUNDINGS));
            let value = node.map_or_else(|| u.on_panel(panel, s), |q| u.panel_values(panel)[q]);
            (row.residual, row.size) = (row.residual - value, row.size + value.size());
            (row.scale, row.sensitivity, row.is_at_node) = (T::one(), T::one(), node.is_some());
            if node.is_none() && !weights.is_empty() {
                let shape = model.lift(i).at(self.model.element, 0, s);
                let own = weights[self.offset(i, panel)..][..order::<T>()].iter_mut();
                own.zip(shape).for_each(|(weight, height)| *weight -= V::from_real(height));
            }
            return Ok(row);
        }
        for (j, derivative, p) in model.coupling.coefficients_of(i) {
            let factor = finite_at("a coefficient", x, p(x))?
                * (T::of(2.0) / mesh.width(panel)).powi(derivative as i32);
            self.add_local(&mut row, weights, factor, [j, derivative, panel], s);
            if j == i {
                row.scale += factor.size();
                row.sensitivity += factor.size() * T::of(MISSED_SLOPE).powi(derivative as i32);
            }
        }
        Ok(row)
    }

    /// The same with its integrals.
    pub fn take(
        &self,
        [i, panel]: [usize; 2],
        point: Point<T>,
        node: Option<usize>,
        mut wanted: Wanted<'_, T, V>,
    ) -> Result<Row<T, V>> {
        let weights =
            if let Wanted::Weights(weights, _) = &mut wanted { &mut **weights } else { &mut [] };
        let mut row = self.outside_integrals([i, panel], point, node, weights)?;
        for (rank, k) in self.model.terms_of(i).enumerate() {
            self.add_term([k, rank, panel], point, &mut row, &mut wanted)?;
        }
        if row.scale.is_zero() {
            row.scale = if row.reach > T::zero() { row.reach } else { T::one() };
            row.sensitivity = row.scale;
        }
        Ok(row)
    }

    /// Adds what has been `taken` of term `k`. For a row that `is_solved` for, the error of a linear term is kept apart.
    pub fn add_taken(&self, k: usize, taken: &Taken<T, V>, row: &mut Row<T, V>, is_solved: bool) {
        let (term, operator) = (&self.model.terms[k], &self.operators[k]);
        row.residual += taken.value;
        row.size += taken.size;
        row.error += taken.error * if term.is_linear() { self.views[k].largest } else { T::one() };
        row.mass += taken.mass;
        row.is_integrable &= taken.is_integrable;
        let typical =
            taken.mass.larger(operator.features.row_mass * operator.problem.lambda.modulus());
        let share =
            if taken.unresolved.is_finite() { taken.unresolved / typical } else { T::infinity() };
        row.unresolved = row.unresolved.larger(share);
        if term.is_linear() && is_solved {
            row.unit_errors.resize(self.model.components(), T::zero());
            row.unit_errors[term.components.start] += taken.error;
        }
    }

    /// Adds term `k`, which has this `rank` in its equation, to a `row` of this `panel`.
    fn add_term(
        &self,
        [k, rank, panel]: [usize; 3],
        point: Point<T>,
        row: &mut Row<T, V>,
        wanted: &mut Wanted<'_, T, V>,
    ) -> Result<()> {
        let (term, operator, View { window, rest, .. }) =
            (&self.model.terms[k], &self.operators[k], &self.views[k]);
        let is_solved = matches!(wanted, Wanted::Weights(..));
        let errors =
            self.past.filter(|_| is_solved).map(|past| past.errors.values(&term.components));
        let functions = Functions {
            u: &self.field.functions[term.components.clone()],
            others: errors.as_deref().unwrap_or_default(),
        };
        let has_weights =
            is_solved || term.is_linear() || matches!(wanted, Wanted::Reach) || row.scale.is_zero();
        let mut line =
            SmallVec::<[V; 96]>::from_elem(V::zero(), if has_weights { window.width() } else { 0 });
        let outside =
            || (!rest.is_empty()).then(|| operator.apply_over(rest, point, functions)).transpose();
        let fresh;
        let (taken, outside) = match wanted {
            Wanted::Residual(memos) | Wanted::Weights(_, memos) if rank < memos.len() => {
                let (plan, outside) = match memos[rank].get() {
                    Some(known) => known,
                    None => {
                        let plan = (!term.is_linear())
                            .then(|| operator.plan(point, &window.u[0].mesh, &window.u));
                        let found = (plan.transpose()?, outside()?);
                        memos[rank].get_or_init(|| found)
                    }
                };
                match plan {
                    Some(plan) => (operator.take_planned(plan, &window.u, &mut line)?, outside),
                    None => (operator.take(point, &window.u, &mut line)?, outside),
                }
            }
            Wanted::Cached(kept, key) => {
                fresh = outside()?;
                (kept.take(*key, operator, point, &window.u, &mut line)?, &fresh)
            }
            _ => {
                fresh = outside()?;
                (operator.take(point, &window.u, &mut line)?, &fresh)
            }
        };
        self.add_taken(k, &taken, row, is_solved);
        if let Some(Applied { values, size, error }) = outside {
            (row.residual, row.size, row.error) =
                (row.residual + values[0], row.size + *size, row.error + *error);
        }
        if errors.is_some() {
            let handed = |which: usize| {
                window.apply(&line, functions, which)
                    + outside.as_ref().map_or(V::zero(), |own| own.values[1 + which])
            };
            row.inherited.systematic += handed(0);
            row.inherited.random += handed(1);
        }
        for (j, line) in term.components.clone().zip(line.chunks(window.u[0].values.len())) {
            if j == term.equation && (row.scale.is_zero() || matches!(wanted, Wanted::Reach)) {
                row.reach += absolute_sum(&line[unknowns_on::<T>(panel - window.panels.start)]);
            }
            if let Wanted::Weights(weights, _) = wanted {
                let open = &line[line.len() - self.count()..];
                self.model
                    .lift(j)
                    .add(&mut weights[self.offset(j, self.first)..][..open.len()], open);
            }
        }
        Ok(())
    }
}

impl<'w, T: Real, V: Scalar<T>> View<'w, T, V> {
    fn new(window: Window<'w, T, V>, rest: Cover<'w, T, V>) -> Self {
        Self { largest: max_modulus(&window.u[0].values), window, rest }
    }
}
