//! All components on one mesh.

use super::model::Model;
use crate::approx::{Lanes, Mesh, Point, Polynomials, order, unknowns_on};
use crate::error::Result;
use crate::input::finite_at;
use crate::real::{Real, Scalar};

#[derive(Clone)]
pub(super) struct Field<T, V> {
    pub functions: Vec<Polynomials<T, V>>,
    /// For each component that has derivatives, its unknowns as its [`Lift`](super::lift::Lift) has them.
    lifted: Vec<Option<Vec<V>>>,
}

impl<T: Real, V: Scalar<T>> Field<T, V> {
    pub fn zero(mesh: &Mesh<T>, model: &Model<'_, '_, T, V>) -> Self {
        let lifted = |j: usize| (model.lift(j).order > 0).then(|| vec![V::zero(); mesh.unknowns()]);
        Self {
            functions: vec![Polynomials::zero(mesh); model.components()],
            lifted: (0..model.components()).map(lifted).collect(),
        }
    }

    pub fn mesh(&self) -> &Mesh<T> {
        &self.functions[0].mesh
    }

    pub fn unknowns(&self, component: usize) -> &[V] {
        self.lifted[component].as_ref().unwrap_or(&self.functions[component].values)
    }

    /// Those from the `first` panel on, component after component.
    pub fn open_unknowns(&self, first: usize) -> Vec<V> {
        let mut open = Vec::new();
        (0..self.functions.len()).for_each(|j| {
            open.extend_from_slice(&self.unknowns(j)[unknowns_on::<T>(first).start..])
        });
        open
    }

    /// Sets those.
    pub fn set_open(&mut self, model: &Model<'_, '_, T, V>, first: usize, unknowns: &[V]) {
        let (start, count) = (unknowns_on::<T>(first).start, unknowns.len() / self.functions.len());
        for (j, (u, unknowns)) in self.functions.iter_mut().zip(unknowns.chunks(count)).enumerate()
        {
            self.lifted[j].iter_mut().for_each(|lifted| lifted[start..].copy_from_slice(unknowns));
            u.values[start..].copy_from_slice(&model.lift(j).values(0, unknowns));
            u.update(model.element, first);
        }
    }

    /// Keeps the first `panels`, and then adds one of zeros up to `edge` if that is given.
    pub fn continue_to(&mut self, panels: usize, edge: Option<Point<T>>) {
        for (lifted, u) in self.lifted.iter_mut().zip(&mut self.functions) {
            u.mesh.continue_to(panels, edge);
            for list in lifted.iter_mut().chain([&mut u.values, &mut u.coefficients]) {
                list.truncate(unknowns_on::<T>(panels).start);
                list.resize(u.mesh.unknowns(), V::zero());
            }
        }
    }

    /// Sets the panels from the `first` on to where Newton's method starts. That is an `earlier` field, which keeps its last
    /// values beyond its mesh, or else the model's guess.
    pub fn start_from(
        &mut self,
        model: &Model<'_, '_, T, V>,
        first: usize,
        earlier: Option<&Self>,
    ) -> Result<()> {
        let (mesh, element, mut unknowns) = (self.mesh(), model.element, Vec::new());
        for j in 0..self.functions.len() {
            for panel in first..mesh.panels() {
                let values: Lanes<V> = match earlier {
                    Some(earlier) => earlier.functions[j].on_nodes_of(element, mesh, panel),
                    None => {
                        let mut values = crate::approx::zeros();
                        for (value, &x) in values
                            .iter_mut()
                            .zip(&mesh.rule(element).nodes[unknowns_on::<T>(panel)])
                        {
                            *value = finite_at(model.name_of_guess(j), x, model.guess(j, x))?;
                        }
                        values
                    }
                };
                unknowns.extend(model.lift(j).unknowns(element, &values[..order::<T>()]));
            }
        }
        self.set_open(model, first, &unknowns);
        Ok(())
    }

    /// Sets the last panel to the values that the one before has ended with.
    pub fn hold_last_values(&mut self, model: &Model<'_, '_, T, V>) {
        let panel = self.mesh().panels() - 1;
        let held = |(j, u): (usize, &Polynomials<T, V>)| {
            let last = u.at_edge(panel - 1, crate::side::Side::High);
            model.lift(j).unknowns(model.element, &vec![last; order::<T>()])
        };
        let unknowns = Vec::from_iter(self.functions.iter().enumerate().flat_map(held));
        self.set_open(model, panel, &unknowns);
    }

    /// The derivative of a component that has one.
    pub fn derivative(
        &self,
        model: &Model<'_, '_, T, V>,
        component: usize,
    ) -> Option<Polynomials<T, V>> {
        let (lifted, mesh) = (self.lifted[component].as_ref()?, self.mesh());
        let mut values = model.lift(component).values(1, lifted).into_owned();
        for (panel, values) in values.chunks_mut(order::<T>()).enumerate() {
            values.iter_mut().for_each(|value| *value = *value / (mesh.width(panel) * T::of(0.5)));
        }
        Some(Polynomials::new(model.element, mesh.with_edges(mesh.edges.clone()), values))
    }
}
