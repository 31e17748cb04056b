//! Eigenvalues and eigenfunctions to a tolerance.

use num_complex::Complex;

use super::essential;
use super::modes::{self, Symmetry};
use super::residuals::{Mode, Tiling, assess};
use super::similarity::without_drift;
use crate::approx::{Mesh, OpenEnds, Point, Polynomials, Stations, order};
use crate::equation::operator::{Balanced, FEWEST_PANELS, Line, Operator, for_each_row};
use crate::equation::problem::Problem;
use crate::equation::refine::{self, Assessment, Attempt, Task};
use crate::equation::scan::{features_of, scan_kernel};
use crate::equation::solution::Solution;
use crate::equation::spectrum::Spectrum;
use crate::error::{Error, Failure, Result, require_at_least};
use crate::linalg::{Aim, Eigenpair, Products, leading};
use crate::real::{Order, Real, Scalar, epsilons};
use crate::sum::length;
use crate::tolerance::Tolerance;

/// The first mesh has this many nodes for each eigenfunction: what an oscillating one needs.
const NODES_PER_MODE: usize = 6;
/// With more modes than this, the last are so small that this many will do. The mesh then has no more than it needs.
const MANY_MODES: usize = 40;
const NODES_PER_SMALL_MODE: usize = 4;
/// The rounding of an eigenvalue, in epsilons of the largest. Tuned.
const VALUE_ROUNDINGS: f64 = 8.0;
/// An imaginary part below this share of the error, and half that rounding, is not the kernel's.
const IMAGINARY_SHARE: f64 = 0.01;
/// exp(az − bz²) has no symmetry, and decays on an infinite range. These are a and b.
const GENERIC_SLOPE: f64 = 1.7;
const GENERIC_CURVATURE: f64 = 3.0;
/// An eigenvalue beyond a continuous spectrum shows within this many solves, which reach 256 units.
const ROUNDS_TO_EMERGE: usize = 3;
/// Without symmetry, a mesh can put a false eigenvalue this far beyond that spectrum. Tuned.
const GENERAL_MARGIN: f64 = 1.05;

/// The top coefficients of a kernel are four times its unresolved part.
const UNRESOLVED_SAFETY: f64 = 4.0;

struct Level<T> {
    modes: Vec<Mode<T>>,
    weights: Vec<T>,
    symmetry: Symmetry,
    /// The solves up to this one.
    rounds: usize,
}

struct Leading<T> {
    count: usize,
    /// The radius of the continuous spectrum.
    essential: T,
    wanted: Tolerance<T>,
}

impl<T: Real> Leading<T> {
    fn refusal(&self) -> Error {
        Error::ContinuousSpectrum { radius: self.essential.as_f64() }
    }

    /// Whether the last eigenvalue that is wanted does not stand clear of the continuous spectrum.
    fn is_swamped(&self, level: &Level<T>) -> bool {
        let margin =
            if level.symmetry == Symmetry::Hermitian { T::one() } else { T::of(GENERAL_MARGIN) };
        level.modes.last().is_some_and(|mode| mode.value.norm() < self.essential * margin)
    }
}

#[inline(never)]
pub(crate) fn solve<T: Real, V: Scalar<T>>(
    problem: &Problem<'_, T, V>,
    count: usize,
) -> Result<Spectrum<T>, Failure<Spectrum<T>>> {
    problem.check()?;
    require_at_least("eigenvalues", 1, count)?;
    let unknowns = first_unknowns(count);
    problem.options.admit_dense::<V>(unknowns)?;
    let mut operator = Operator::on_square_integrable(problem);
    let wanted = problem.options.tolerances.resolve()?;
    operator.aim_at(wanted.relative / T::of(refine::LEAST_AMPLIFICATION));
    scan_kernel(&mut operator)?;
    let mut mesh =
        operator.coarsest_mesh(&if count > MANY_MODES { seams(&operator)? } else { Vec::new() });
    let task = Leading { count, essential: essential::radius(&operator, &mesh)?, wanted };
    if count > MANY_MODES {
        mesh = mesh.divided(unknowns.div_ceil(mesh.unknowns()));
    } else if unknowns <= FEWEST_PANELS * order::<T>() {
        mesh = operator.with_enough_nodes(mesh);
    }
    while mesh.unknowns() < unknowns && (0..mesh.panels()).any(|panel| mesh.can_split(panel)) {
        mesh = mesh.halved(|_| true, OpenEnds::Stay);
    }
    require_at_least("numbers in the range", count, mesh.unknowns())?;
    let mut best = None;
    let outcome = refine::run(&task, &mut operator, mesh, &mut best);
    if best.as_ref().is_some_and(|best| task.is_swamped(&best.level))
        && outcome.as_ref().err().is_none_or(|cause| *cause == task.refusal())
    {
        return Err(task.refusal().into());
    }
    Failure::gather(outcome, best.map(|best| spectrum::<T, V>(best, &operator)))
}

/// The jumps and kinks of k(x, x), at which the modes of a kernel made of blocks break. Refinement would
/// find them too, but with many modes each of its rounds is dear.
fn seams<T: Real, V: Scalar<T>>(operator: &Operator<'_, '_, T, V>) -> Result<Vec<T>> {
    let calls = std::cell::Cell::new(0);
    let found = features_of(operator, &|x| {
        calls.set(calls.get() + 1);
        operator.along(Line::Diagonal, x)
    });
    operator.count(calls.get()).map(|()| found)
}

fn first_unknowns(count: usize) -> usize {
    count.saturating_mul(if count > MANY_MODES { NODES_PER_SMALL_MODE } else { NODES_PER_MODE })
}

fn spectrum<T: Real, V: Scalar<T>>(
    best: Attempt<T, Level<T>>,
    operator: &Operator<'_, '_, T, V>,
) -> Spectrum<T> {
    let (modes, largest) = (best.level.modes, best.assessment.scale);
    let value = |mode: &Mode<T>| {
        let is_real = !V::COMPLEX && is_real_but_for_rounding(mode.value, mode.error, largest);
        if is_real { mode.value.re.into() } else { mode.value }
    };
    let function = |mode: Mode<T>| {
        Solution::new(mode.function, mode.function_error, largest / mode.value.norm(), operator)
    };
    Spectrum {
        values: modes.iter().map(value).collect(),
        errors: modes.iter().map(|mode| mode.error).collect(),
        functions: modes.into_iter().map(function).collect(),
        is_hermitian: best.level.symmetry == Symmetry::Hermitian,
    }
}

/// The projected problem is solved in complex numbers, which leaves rounding in a real eigenvalue.
fn is_real_but_for_rounding<T: Real>(value: Complex<T>, error: T, largest: T) -> bool {
    value.im.abs()
        <= error * T::of(IMAGINARY_SHARE) + epsilons::<T>(VALUE_ROUNDINGS / 2.0) * largest
}

/// A function that has some of every mode, balanced by the `roots`.
fn generic<T: Real, V: Scalar<T>>(mesh: &Mesh<T>, nodes: &[Point<T>], roots: &[T]) -> Vec<V> {
    let entry = |(node, &root): (&Point<T>, &T)| {
        let z = (node.x - mesh.anchors()[0]) / mesh.extent;
        let exponent = T::of(GENERIC_SLOPE) * z - T::of(GENERIC_CURVATURE) * z * z;
        V::from_real(root * exponent.exp() / mesh.extent.sqrt())
    };
    nodes.iter().zip(roots).map(entry).collect()
}

/// An earlier `mode` on new nodes, balanced by the `roots`. Of a real kernel's conjugate pair, one
/// gives its real part and the other its imaginary part.
fn carried_over<T: Real, V: Scalar<T>>(mode: &Mode<T>, nodes: &Stations<T>, roots: &[T]) -> Vec<V> {
    let turn =
        if !V::COMPLEX && mode.value.im < -mode.error { Complex::i() } else { T::one().into() };
    nodes
        .values(&mode.function)
        .into_iter()
        .zip(roots)
        .map(|(value, &root)| V::from_complex(value * turn * root))
        .collect()
}

impl<T: Real, V: Scalar<T>> Task<T, V> for Leading<T> {
    type Level = Level<T>;

    fn solve(
        &self,
        operator: &Operator<'_, '_, T, V>,
        mesh: &Mesh<T>,
        earlier: Option<&Level<T>>,
        accuracy: T,
    ) -> Result<(Level<T>, Assessment<T>)> {
        if earlier
            .is_some_and(|earlier| earlier.rounds >= ROUNDS_TO_EMERGE && self.is_swamped(earlier))
        {
            return Err(self.refusal());
        }
        let element = operator.element();
        let (nodes, rule) = (mesh.nodes(element).collect::<Vec<_>>(), mesh.rule(element));
        let Balanced { matrix: (products, layout), roots, row_error, unresolved, .. } =
            without_drift(operator, mesh)?;
        let matrix = products.operator();

        let starts = matrix.apply(&[&generic(mesh, &nodes, &roots)]);
        let generic_image =
            starts[0].iter().zip(&roots).map(|(&entry, &root)| entry / root).collect();
        let guesses = earlier.map_or(Ok(Vec::new()), |Level { modes, .. }| {
            let stations = Stations::new(&modes[0].function.mesh, &nodes);
            for_each_row(modes.len(), nodes.len(), &|k| {
                Ok(carried_over(&modes[k], &stations, &roots))
            })
        })?;
        let symmetry = match &products {
            // That shows it at all nodes, and with no more calls. A row that is integrated in pieces makes it a little skew.
            Products::Dense(matrix) if unresolved.is_finite() && modes::is_hermitian(matrix) => {
                Symmetry::Hermitian
            }
            _ => modes::symmetry(operator.problem, &rule.nodes),
        };
        let aim = Aim { accuracy, is_hermitian: symmetry == Symmetry::Hermitian, is_refined: true };
        let mut pairs = leading(matrix, self.count, aim, [guesses, starts], &|| operator.count(0))?;
        for pair in &mut pairs {
            pair.vector.iter_mut().zip(&roots).for_each(|(entry, &root)| *entry /= root);
        }
        modes::normalize::<T, V>(&mut pairs, &rule.weights, symmetry);

        let scale = pairs[0].value.norm();
        let floor = row_error + epsilons::<T>(VALUE_ROUNDINGS) * scale;
        let mode = |Eigenpair { value, vector, residual }| Mode {
            value,
            function: Polynomials::new(element, mesh.with_edges(mesh.edges.clone()), vector),
            error: residual + floor,
            function_error: T::zero(),
        };
        let mut modes: Vec<Mode<T>> = pairs.into_iter().map(mode).collect();
        let tiling = layout.as_ref().zip(products.tiles()).map(|(layout, tiles)| Tiling {
            layout,
            tiles,
            roots: &roots,
        });
        let (indicators, local_error) = assess(
            operator,
            &mut modes,
            &Polynomials::new(element, mesh.clone(), generic_image),
            tiling,
        )?;
        // A residual above the accuracy is from the matrix's skew part or from poor guesses, which a finer mesh mends.
        let rest = modes.iter().fold(floor, |max, mode| max.larger(mode.error - local_error));
        let floor = rest.smaller(floor + floor + accuracy * scale);
        let local_error = local_error + (rest - floor);
        let is_resolved = operator.features.is_smooth
            && symmetry == Symmetry::Hermitian
            && unresolved * T::of(UNRESOLVED_SAFETY) < self.wanted.bound(scale);
        let predicted = if is_resolved {
            predict_change(&mut modes, &products, unresolved * T::of(UNRESOLVED_SAFETY))
        } else {
            None
        };
        Ok((
            Level {
                modes,
                weights: rule.weights.clone(),
                symmetry,
                rounds: earlier.map_or(1, |earlier| earlier.rounds + 1),
            },
            Assessment {
                indicators,
                local_error,
                loose_error: T::zero(),
                predicted,
                scatter: T::zero(),
                floor,
                scale,
                condition: T::one(),
            },
        ))
    }

    fn unit(&self, _: &Operator<'_, '_, T, V>, scale: T) -> T {
        scale
    }

    fn compare(
        &self,
        operator: &Operator<'_, '_, T, V>,
        coarse: &Level<T>,
        fine: &mut Level<T>,
        _: T,
    ) -> T {
        let nodes: Vec<_> = fine.modes[0].function.mesh.nodes(operator.element()).collect();
        let stations = Stations::new(&coarse.modes[0].function.mesh, &nodes);
        let carried =
            Vec::from_iter(coarse.modes.iter().map(|mode| stations.values(&mode.function)));
        let functions: Vec<_> =
            fine.modes.iter().map(|mode| mode.function.values.as_slice()).collect();
        let outside = modes::outside_span(&fine.weights, &functions, &carried);
        let earlier: Vec<_> = coarse.modes.iter().map(|mode| mode.value).collect();
        let mut largest = T::zero();
        for (rank, mode) in fine.modes.iter_mut().enumerate() {
            let change = change(mode.value, rank, &earlier);
            mode.error += change;
            mode.function_error += outside[rank];
            largest = largest.larger(change);
        }
        largest
    }
}

/// Adds to the errors of a Hermitian matrix's `modes` what a finer mesh could change, and returns that for the eigenvalues.
/// By Weyl's inequality it is at most the norm of the kernel's `unresolved` part. A function turns by its residual over the
/// gap to the eigenvalues that were not asked for (Davis and Kahan). `None` if the matrix does not show that there is a gap.
fn predict_change<T: Real, V: Scalar<T>>(
    modes: &mut [Mode<T>],
    products: &Products<T, V>,
    unresolved: T,
) -> Option<T> {
    let Products::Dense(matrix) = products else { return None };
    let whole = length::<T, T>(&Vec::from_iter(
        (0..products.operator().size()).map(|i| length(matrix.row(i))),
    ));
    let found = length::<T, T>(&Vec::from_iter(modes.iter().map(|mode| mode.value.norm())));
    let others = ((whole - found).larger(T::zero()) + epsilons::<T>(VALUE_ROUNDINGS) * whole)
        .sqrt()
        * (whole + found).sqrt();
    if others + others >= modes.last()?.value.norm() {
        return None;
    }
    for mode in modes {
        mode.error += unresolved;
        mode.function_error += mode.error * mode.function.largest() / (mode.value.norm() - others);
    }
    Some(unresolved)
}

/// How far the eigenvalue of this `rank` is from the `earlier` ones. Those of one modulus may change
/// places, and the last may change with its negative, which was not among them.
fn change<T: Real>(value: Complex<T>, rank: usize, earlier: &[Complex<T>]) -> T {
    let nearest =
        earlier.iter().fold(T::infinity(), |least, other| least.smaller((other - value).norm()));
    (value.norm() - earlier[rank].norm())
        .abs()
        .larger(nearest.smaller((value + earlier[rank]).norm()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn eigenvalues_of_one_modulus_may_change_places_or_sign() {
        let (i, one) = (Complex::<f64>::I, Complex::ONE);
        assert_eq!([change(-i, 0, &[i, -i]), change(-one, 1, &[one * 2.0, one])], [0.0; 2]);
        assert_eq!(change(one * 2.0, 1, &[one * 2.0, one]), 1.0);
        assert_eq!(change(i, 0, &[one]), 2f64.sqrt());
    }

    #[test]
    fn many_modes_start_with_fewer_nodes_each() {
        assert_eq!([40, 41].map(first_unknowns), [240, 164]);
    }

    #[test]
    fn only_an_imaginary_part_far_below_the_error_is_dropped() {
        let is_real = |im, error| is_real_but_for_rounding(Complex::new(1.0, im), error, 1.0);
        assert!(
            is_real(9e-11, 1e-8)
                && !is_real(2e-10, 1e-8)
                && is_real(8e-16, 0.0)
                && !is_real(9e-16, 0.0)
        );
    }
}
