//! A coupling, looked over: its kernels with their features, the unknowns of each component, and the first mesh.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use smallvec::SmallVec;

use super::cache::Cache;
use super::earlier::Earlier;
use super::lift::Lift;
use super::places::{Family, smoothing_order};
use crate::approx::{Element, Mesh, order};
use crate::equation::compress::noisiest;
use crate::equation::diagnose::coefficients::{
    is_singular_point, layer_width, spread, turning_points,
};
use crate::equation::operator::{KernelFeatures, Operator, Spot, for_each_row};
use crate::equation::problem::{Condition, Coupling, Function, Kernel, Options, Place, Problem};
use crate::equation::scan::{MOST_CHECKPOINTS, Start, features_of, first_mesh, scan_kernel};
use crate::error::{Error, Result, require};
use crate::real::{Order, Real, Scalar, compare};
use crate::tolerance::Tolerance;

/// A layer of more than this share of the range is left to the refinement. Tuned.
const WIDEST_LAYER: f64 = 0.003;
/// Scanning a kernel takes about as long as a row of this many entries.
const SCAN_COST: usize = 1000;

/// The operators of a model's terms.
pub(super) type Operators<'m, 'a, T, V> = SmallVec<[Operator<'m, 'a, T, V>; 1]>;

/// One kernel or integrand of one equation.
pub(super) struct Term<'a, T, V> {
    pub equation: usize,
    /// Those that it acts on: one for a kernel, and all for an integrand.
    pub components: Range<usize>,
    /// With this kernel, the equation's right-hand side, and the options of the whole.
    problem: Problem<'a, T, V>,
    features: KernelFeatures<T>,
}

impl<T: Real, V: Scalar<T>> Term<'_, T, V> {
    pub fn is_linear(&self) -> bool {
        self.problem.kernel.is_linear()
    }
}

pub(super) struct Model<'c, 'a, T: 'static, V> {
    pub element: &'static Element<T>,
    pub options: &'c Options<'a, T>,
    pub coupling: &'c Coupling<'a, T, V>,
    pub conditions: Vec<Condition<T, V>>,
    /// In the order of their equations.
    pub terms: Vec<Term<'a, T, V>>,
    /// Whether it is solved one panel at a time.
    pub marches: bool,
    /// The noise in each right-hand side, where a survey could not get to the end of it.
    pub noise: Vec<T>,
    pub cache: Option<&'c Cache<T, V>>,
    earlier: Option<Earlier<T, V>>,
    /// Where Newton's method starts each component. Empty if the equations are linear.
    guesses: Vec<Function<'a, T, V>>,
    /// Each component's highest derivative.
    orders: Vec<usize>,
    /// For each order.
    lifts: Vec<Lift<T>>,
    /// For each order, the places at which the equations hold if not at the nodes.
    places: [OnceLock<Vec<T>>; 3],
    first_kind_family: Option<Family>,
}

impl<'c, 'a, T: Real, V: Scalar<T>> Model<'c, 'a, T, V> {
    pub fn new(
        problem: &'c Problem<'a, T, V>,
        coupling: &'c Coupling<'a, T, V>,
        cache: Option<&'c Cache<T, V>>,
    ) -> Result<Self> {
        let (conditions, orders) = (coupling.check(problem)?, coupling.orders());
        let is_initial =
            |condition: &Condition<T, V>| condition.place == Place::At(problem.range.0);
        let highest = orders.iter().copied().max().unwrap_or(0);
        let element = Element::get();
        let mut model = Self {
            element,
            options: &problem.options,
            coupling,
            marches: problem.is_volterra && conditions.iter().all(is_initial),
            conditions,
            terms: Vec::new(),
            noise: vec![T::zero(); coupling.components],
            cache,
            earlier: Earlier::new(problem, coupling.components)?,
            guesses: Vec::new(),
            orders,
            lifts: (0..=highest).map(|order| Lift::new(element, order)).collect(),
            places: Default::default(),
            first_kind_family: coupling
                .is_first_kind
                .then(|| Family::for_first_kind(smoothing_order(problem))),
        };
        if !model.is_linear() {
            model.guesses = (0..coupling.components).map(|j| model.first_guess(j)).collect();
        }
        model.terms = model.list_terms(problem);
        model.check_leading(problem.range)?;
        Ok(model)
    }

    /// An earlier solution, the caller's guess, or else what the equation or a condition gives without the integral.
    fn first_guess(&self, component: usize) -> Function<'a, T, V> {
        if let Some(earlier) = self.earlier.clone() {
            return Arc::new(move |x| earlier.at(component, x));
        }
        let side = self.coupling.sides.get(&component).filter(|_| self.orders[component] == 0);
        if let Some(given) = self.coupling.guesses.get(&component).or(side) {
            return Arc::clone(given);
        }
        let mut on_u =
            self.conditions.iter().filter(|own| (own.component, own.derivative) == (component, 0));
        let value = on_u.next().map_or(V::zero(), |condition| condition.value);
        Arc::new(move |_| value)
    }

    fn list_terms(&self, whole: &Problem<'a, T, V>) -> Vec<Term<'a, T, V>> {
        let term = |equation: usize, components: Range<usize>, kernel: &Kernel<'a, T, V>| {
            let problem = Problem {
                kernel: kernel.clone(),
                rhs: self
                    .coupling
                    .sides
                    .get(&equation)
                    .cloned()
                    .unwrap_or_else(|| Arc::new(|_| V::zero())),
                guesses: self.guesses[..kernel.arity].to_vec(),
                ..whole.clone()
            };
            Term { equation, components, problem, features: KernelFeatures::plain() }
        };
        let linear =
            self.coupling.kernels.iter().map(|(&[i, j], kernel)| term(i, j..j + 1, kernel));
        let others =
            self.coupling.integrands.iter().map(|(&i, own)| term(i, 0..self.components(), own));
        let mut terms = Vec::from_iter(linear.chain(others));
        terms.sort_by_key(|term| term.equation);
        terms
    }

    pub fn components(&self) -> usize {
        self.orders.len()
    }

    pub fn lift(&self, component: usize) -> &Lift<T> {
        &self.lifts[self.orders[component]]
    }

    pub fn is_linear(&self) -> bool {
        self.coupling.integrands.is_empty()
    }

    /// Whether it is u − Ku = f for one function. Its unknowns are then all values of that, so a norm of its matrix means
    /// something, and the matrix can be tiled.
    pub fn is_scalar(&self) -> bool {
        self.components() == 1 && self.coupling.is_second_kind() && self.terms.len() == 1
    }

    /// Where on a panel an `equation` holds, if not at the nodes. Those of a march that `is_stiff` lean toward its end.
    pub fn places(&self, equation: usize, is_stiff: bool) -> Option<&[T]> {
        let highest = self.orders[equation];
        let family = match self.first_kind_family {
            Some(family) => family,
            None if self.marches && (is_stiff || !self.coupling.is_second_kind()) => {
                Family::for_march(highest)
            }
            None if highest > 0 => Family::Gauss,
            None => return None,
        };
        Some(self.places[highest].get_or_init(|| family.places(order::<T>() - highest)))
    }

    pub fn terms_of(&self, equation: usize) -> Range<usize> {
        let first = |i: usize| self.terms.partition_point(|term| term.equation < i);
        first(equation)..first(equation + 1)
    }

    pub fn rhs(&self, equation: usize, x: T) -> V {
        self.coupling.sides.get(&equation).map_or(V::zero(), |rhs| rhs(x))
    }

    pub fn guess(&self, component: usize, x: T) -> V {
        self.guesses[component](x)
    }

    /// What the caller would call the guess of a `component`.
    pub fn name_of_guess(&self, component: usize) -> &'static str {
        if self.coupling.guesses.contains_key(&component) {
            "the starting guess"
        } else {
            "the right-hand side"
        }
    }

    /// Whether the guess comes from an earlier solution that reaches as far as `x`.
    pub fn has_earlier_at(&self, x: T) -> bool {
        self.earlier.as_ref().is_some_and(|earlier| earlier.reaches(x))
    }

    /// Each term's operator, with the tolerance and the budget of the `lead`.
    pub fn operators(&self, lead: &Operator<'_, '_, T, V>) -> Operators<'_, 'a, T, V> {
        let terms = self.terms.iter();
        terms
            .map(|term| lead.sibling(&term.problem, term.features.clone(), self.unit(term, lead)))
            .collect()
    }

    /// The [`Operator::unit`] of a `term`. Components have units of their own, so a row is small only beside its own u, or
    /// beside this term's other rows. In the first kind none is, since it is divided by its own size.
    fn unit(&self, term: &Term<'_, T, V>, lead: &Operator<'_, '_, T, V>) -> T {
        let own = term.equation..term.equation + 1;
        let row_mass = term.features.row_mass * term.problem.lambda.modulus();
        match () {
            () if !term.is_linear() => {
                if self.is_scalar() && !self.marches {
                    lead.unit
                } else {
                    T::zero()
                }
            }
            () if self.coupling.is_first_kind => T::zero(),
            () if term.components != own => row_mass,
            () if self.coupling.has_own_u(term.equation) => T::one(),
            () => row_mass.smaller(T::one()),
        }
    }

    /// A highest derivative whose coefficients are all zero would leave a condition too many.
    fn check_leading(&self, range: (T, T)) -> Result<()> {
        for (component, &highest) in
            self.orders.iter().enumerate().filter(|&(_, &highest)| highest > 0)
        {
            let mut leading = self
                .coupling
                .coefficients
                .iter()
                .filter(|(key, _)| key[1..] == [component, highest]);
            let is_there = leading.any(|(_, p)| spread(range).any(|x| !p(x).is_zero()));
            require(
                is_there,
                "the coefficient of the highest derivative",
                0.0,
                "other than zero somewhere",
            )?;
        }
        Ok(())
    }

    /// Scans all functions, gives the `lead` operator the features of all terms, and lays the first mesh.
    pub fn scan(
        &mut self,
        lead: &mut Operator<'_, '_, T, V>,
        wanted: Tolerance<T>,
    ) -> Result<Start<T>> {
        self.scan_kernels(lead)?;
        let mut start = self.first_mesh(lead, wanted.relative)?;
        if !self.marches && self.coupling.is_second_kind() {
            start.mesh = lead.with_enough_nodes(start.mesh);
        }
        if let Some(earlier) = &self.earlier {
            start.suggested = earlier.edges(&start.mesh, wanted);
        } else if let Some(cache) = self.cache {
            start.suggested = cache.edges();
        }
        Ok(start)
    }

    fn scan_kernels(&mut self, lead: &mut Operator<'_, '_, T, V>) -> Result<()> {
        let scan = |term: &Term<'_, T, V>| {
            let mut operator =
                lead.sibling(&term.problem, KernelFeatures::plain(), self.unit(term, lead));
            scan_kernel(&mut operator).map(|()| operator.features)
        };
        let found = for_each_row(self.terms.len(), SCAN_COST, &|k| match self.cache {
            // On an infinite range the unit of length depends on f too.
            Some(cache) if (lead.problem.range.1 - lead.problem.range.0).is_finite() => {
                cache.features(&|| scan(&self.terms[k]))
            }
            _ => scan(&self.terms[k]),
        })?;
        self.terms.iter_mut().zip(found).for_each(|(term, features)| term.features = features);
        // An entry of a system in which a search has found nothing would be searched again in each row.
        if !self.is_scalar() && lead.problem.break_points.is_empty() {
            self.terms.retain(|term| !(term.is_linear() && term.features.is_empty));
        }
        if self.coupling.is_first_kind && self.terms.is_empty() {
            return Err(Error::Singular { condition: f64::INFINITY });
        }
        lead.features =
            KernelFeatures::of_all(&Vec::from_iter(self.terms.iter().map(|term| &term.features)));
        Ok(())
    }

    /// A mesh with the anchors of all right-hand sides and coefficients, for this relative `tolerance`.
    fn first_mesh(&mut self, lead: &mut Operator<'_, '_, T, V>, tolerance: T) -> Result<Start<T>> {
        let (mut anchors, mut checkpoints, mut is_flat) = (Vec::new(), Vec::new(), true);
        // The first kind is solved to rounding, but so close a survey would take the steps of f's rounding for jumps.
        let closeness = if self.coupling.is_second_kind() {
            lead.tolerance
        } else {
            lead.tolerance.larger(noisiest())
        };
        for (&i, rhs) in &self.coupling.sides {
            let (own, noise) = first_mesh(lead, &**rhs, closeness, tolerance)?;
            self.noise[i] = noise;
            anchors.extend(own.mesh.anchors());
            checkpoints.extend(own.checkpoints);
            is_flat &= own.mesh.goes_below_rounding;
        }
        anchors.extend(self.coupling.coefficients.values().flat_map(|p| features_of(lead, &**p)));
        if !(self.marches || self.conditions.is_empty()) {
            let (coupling, range) = (self.coupling, lead.problem.range);
            let turning = turning_points(coupling, range);
            anchors.extend(turning.iter().filter(|&&x| is_singular_point(coupling, x, range)));
            let places = [lead.coarsest_mesh(&anchors).anchors(), &turning].concat();
            let layers = places
                .into_iter()
                .filter_map(|x| Some(Spot { x, width: layer_width(coupling, x, range)? }));
            lead.features.spots.extend(
                layers.filter(|spot| spot.width < (range.1 - range.0) * T::of(WIDEST_LAYER)),
            );
        }
        let mut mesh: Mesh<T> = lead.coarsest_mesh(&anchors);
        // Data that are differentiated must be taken at the very place.
        mesh.goes_below_rounding &= is_flat && !self.coupling.is_first_kind;
        checkpoints.sort_by(|&a, &b| compare(a, b));
        checkpoints.dedup();
        let step = checkpoints.len().div_ceil(2 * MOST_CHECKPOINTS).max(1);
        let checkpoints = checkpoints.into_iter().step_by(step).collect();
        Ok(Start { mesh, checkpoints, suggested: Vec::new() })
    }
}
