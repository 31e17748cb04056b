//! `solve`, for systems, derivatives and the first kind.

use quasiquad::{Condition, FirstKind, System};
use smallvec::SmallVec;

use super::solutions::{sites, to_tolerance};
use super::{limits, with_options};
use crate::args::Solve;
use crate::formula::{Formula, KERNEL, Number, Z, constant, factor, items};
use crate::outcome::{Problem, Result};
use crate::progress::Ticker;
use crate::report::Report;

/// A formula's variables, which for this many need no allocation.
type Arguments<V> = SmallVec<[V; 24]>;

/// A condition as it was written: on a component's value or slope at a point, or periodic.
struct Written {
    component: Option<usize>,
    at: Option<(f64, Formula)>,
    is_slope: bool,
}

struct Formulas {
    /// One for each entry, or one for each equation if they are not linear.
    kernels: Vec<Formula>,
    is_linear: bool,
    sides: Vec<Formula>,
    guesses: Vec<Formula>,
    /// Each with its equation, its component and its order.
    coefficients: Vec<([usize; 3], Formula)>,
    conditions: Vec<Written>,
    lambda: Formula,
}

pub fn is_meant(request: &Solve) -> bool {
    request.first_kind
        || !request.coefficients.is_empty()
        || [&request.rhs, &request.kernel, &request.guess].iter().any(|list| list.len() > 1)
}

pub fn run(request: &Solve, progress: &Ticker) -> Result<Report> {
    let formulas = Formulas::new(request)?;
    let Formulas { kernels, sides, guesses, coefficients, conditions, lambda, .. } = &formulas;
    let values =
        conditions.iter().filter_map(|condition| condition.at.as_ref()).map(|(_, value)| value);
    let mut all = [kernels, sides, guesses]
        .into_iter()
        .flatten()
        .chain(coefficients.iter().map(|(_, p)| p))
        .chain(values)
        .chain([lambda]);
    if all.any(Formula::is_complex) {
        solve::<Z>(request, &formulas, progress)
    } else {
        solve::<f64>(request, &formulas, progress)
    }
}

impl Formulas {
    fn new(request: &Solve) -> Result<Self> {
        let (size, given) = (request.rhs.len(), request.kernel.len());
        if request.fixed.rule.is_some() {
            return Err(Problem::input(
                "a system takes no fixed rule; leave out --rule and --cells",
            ));
        } else if given != size && given != size * size {
            let wanted = if size == 1 {
                "one".into()
            } else {
                format!("{}, one for each entry, or {size}, one for each equation", size * size)
            };
            return Err(Problem::input(format!(
                "there are {size} of --rhs and {given} of --kernel, which must be {wanted}"
            )));
        }
        let numbered = Vec::from_iter((1..=size).map(|index| format!("u{index}")));
        let mut variables = KERNEL[..if size == 1 { 3 } else { 2 }].to_vec();
        variables.extend(numbered.iter().map(String::as_str).filter(|_| size > 1 && given == size));
        let parse = |what: &str, texts: &[String], variables: &[&str]| {
            texts.iter().map(|text| Formula::new(what, text, variables)).collect::<Result<Vec<_>>>()
        };
        let kernels = parse("the kernel", &request.kernel, &variables)?;
        let is_linear = if size == 1 { !kernels[0].mentions_u() } else { given > size };
        if !request.guess.is_empty() && (is_linear || request.guess.len() != size) {
            return Err(Problem::input(
                "--guess is for nonlinear equations, once for each component",
            ));
        }
        Ok(Self {
            kernels,
            is_linear,
            sides: parse("the right-hand side", &request.rhs, &KERNEL[..1])?,
            guesses: parse("the guess", &request.guess, &KERNEL[..1])?,
            coefficients: coefficients(&request.coefficients, size)?,
            conditions: request
                .condition
                .iter()
                .map(|text| condition(text, size))
                .collect::<Result<_>>()?,
            lambda: factor(&request.lambda)?,
        })
    }

    fn system<V: Number>(&self, is_volterra: bool, (a, b): (f64, f64)) -> System<'_, f64, V> {
        let size = self.sides.len();
        let mut system =
            if is_volterra { System::volterra(size, a, b) } else { System::fredholm(size, a, b) };
        for (index, kernel) in
            self.kernels.iter().enumerate().filter(|(_, kernel)| !kernel.is_zero())
        {
            let whole = |x, t, u: &[V]| {
                V::of(
                    kernel,
                    &Arguments::from_iter([V::from(x), V::from(t)].iter().chain(u).copied()),
                )
            };
            system = if self.is_linear {
                system.kernel(index / size, index % size, |x, t| kernel.value([x, t]))
            } else {
                system.integrand(index, whole)
            };
        }
        system = self
            .sides
            .iter()
            .enumerate()
            .filter(|(_, f)| !f.is_zero())
            .fold(system, |system, (i, f)| system.rhs(i, |x| f.value([x])));
        system = self
            .guesses
            .iter()
            .enumerate()
            .fold(system, |system, (j, guess)| system.guess(j, |x| guess.value([x])));
        system = self.coefficients.iter().fold(system, |system, ([i, j, order], p)| {
            system.coefficient(*i, *j, *order, |x| p.value([x]))
        });
        for Written { component, at, is_slope } in &self.conditions {
            let kind = if *is_slope { Condition::derivative } else { Condition::value };
            let condition =
                at.as_ref().map_or(Condition::periodic(), |(x, value)| kind(*x, value.value([])));
            let has_derivative = |j: &usize| {
                self.coefficients.iter().any(|([_, own, order], _)| own == j && *order > 0)
            };
            let components =
                component.map_or_else(|| (0..size).filter(has_derivative).collect(), |j| vec![j]);
            system =
                components.into_iter().fold(system, |system, j| system.condition(condition.on(j)));
        }
        system.lambda(self.lambda.value([]))
    }
}

/// Those of the `lists` that are not zero, for a system of this `size`.
fn coefficients(lists: &[String], size: usize) -> Result<Vec<([usize; 3], Formula)>> {
    let entries = match lists.len() {
        0 => return Ok(Vec::new()),
        count if count == 1 || count == size => {
            Vec::from_iter((0..size).map(|i| (i, i, &lists[i % count])))
        }
        count if count == size * size => lists
            .iter()
            .enumerate()
            .map(|(index, list)| (index / size, index % size, list))
            .collect(),
        count => {
            return Err(Problem::input(format!(
                "--coefficients is given {count} times, but must be once, for each equation, or for each entry"
            )));
        }
    };
    let mut found = Vec::new();
    for (i, j, list) in entries {
        let texts = items(list);
        if texts.len() > 3 {
            return Err(Problem::input(format!(
                "--coefficients {list} goes beyond u'': the most is P0,P1,P2"
            )));
        }
        for (order, text) in texts.into_iter().enumerate() {
            let formula = Formula::new("a coefficient", text, &KERNEL[..1])?;
            found.extend((!formula.is_zero()).then_some(([i, j, order], formula)));
        }
    }
    match (0..size).find(|&i| found.iter().all(|(key, _)| key[0] != i)) {
        Some(i) => Err(Problem::input(format!(
            "all coefficients of equation {} are zero; for that, use --first-kind",
            i + 1
        ))),
        None => Ok(found),
    }
}

fn condition(text: &str, size: usize) -> Result<Written> {
    let name = if size == 1 { "u" } else { "u1" };
    let unread = || {
        Problem::input(format!(
            "--condition {text} is not like \"{name}(0)=1\", \"{name}'(1)=0\" or periodic, for a component up to {size}"
        ))
    };
    if text.trim() == "periodic" {
        return Ok(Written { component: None, at: None, is_slope: false });
    }
    let (left, value) = text.split_once('=').ok_or_else(unread)?;
    let (function, x) =
        left.trim().strip_suffix(')').and_then(|left| left.split_once('(')).ok_or_else(unread)?;
    let plain = function.trim().strip_suffix(['\'', '′']);
    let number = match plain.unwrap_or(function.trim()).strip_prefix('u') {
        Some("") if size == 1 => Some(1),
        digits => digits
            .and_then(|digits| digits.parse().ok())
            .filter(|number| (1..=size).contains(number)),
    };
    let component = Some(number.ok_or_else(unread)? - 1);
    let at = (
        constant("the point of a condition", x)?,
        Formula::new("the value of a condition", value, &[])?,
    );
    Ok(Written { component, at: Some(at), is_slope: plain.is_some() })
}

fn solve<V: Number>(request: &Solve, formulas: &Formulas, progress: &Ticker) -> Result<Report> {
    let range @ (a, b) = limits(&request.domain.from, &request.domain.to)?;
    let (at, singular) = (sites(request, range)?, request.singular.as_deref());
    if !request.first_kind {
        let (u, problem) = Problem::beside(
            with_options!(
                formulas.system::<V>(request.volterra, range),
                request,
                singular,
                progress
            )
            .solve(),
        )?;
        return Ok(to_tolerance(request, range, at, u.components(), formulas.is_linear, problem));
    }
    let ([kernel], true, true) =
        (&formulas.kernels[..], formulas.is_linear, request.volterra || request.upper)
    else {
        return Err(Problem::input(
            "--first-kind is for one linear equation, with --volterra or --upper",
        ));
    };
    let (kernel, rhs) =
        (|x, t| kernel.value::<V, 2>([x, t]), |x| formulas.sides[0].value::<V, 1>([x]));
    let equation = if request.upper {
        FirstKind::upper(kernel, rhs, a, b)
    } else {
        FirstKind::volterra(kernel, rhs, a, b)
    };
    let (u, problem) = Problem::beside(
        with_options!(equation.lambda(formulas.lambda.value([])), request, singular, progress)
            .solve(),
    )?;
    Ok(to_tolerance(request, range, at, &[u], true, problem))
}
