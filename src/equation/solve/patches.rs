//! Values that the equation itself gives, wherever a polynomial cannot do.
//!
//! √(1 − x) changes by 10⁻⁸ between 1 and the number before it. No panel can follow that, but so
//! few numbers lie on the last one that they can be tabulated.

use super::field::Field;
use super::model::Model;
use super::rows::{Rows, Wanted};
use crate::approx::{Mesh, Point, Room};
use crate::equation::operator::Operator;
use crate::equation::solution::{Patch, chord};
use crate::error::Result;
use crate::real::{Real, Scalar, midpoint};

/// A patch's chords stay within this share of the solution's error.
const CHORD_SHARE: f64 = 0.1;

/// The patches of component `j` of a `field`, which has this `error`. Only an equation of the second kind gives any.
pub(super) fn patches<T: Real, V: Scalar<T>>(
    model: &Model<'_, '_, T, V>,
    lead: &Operator<'_, '_, T, V>,
    field: &Field<T, V>,
    j: usize,
    error: T,
) -> Result<Vec<Patch<T, V>>> {
    let (mesh, mut patches) = (field.mesh(), Vec::new());
    for panel in
        (0..mesh.panels()).filter(|&panel| model.coupling.has_own_u(j) && needs_patch(mesh, panel))
    {
        let operators = model.operators(lead);
        let rows = Rows::new(model, &operators, field, None);
        let exact = |x: T| iterated(&rows, [j, panel], x).map(|value| (x, value));
        // Where the formulas have no value at an edge, the polynomial stays.
        if let (Ok(first), Ok(last)) = (exact(mesh.edges[panel].x), exact(mesh.edges[panel + 1].x))
        {
            patches.push(tabulate(first, last, &exact, error * T::of(CHORD_SHARE))?);
        }
    }
    Ok(patches)
}

fn needs_patch<T: Real>(mesh: &Mesh<T>, panel: usize) -> bool {
    !mesh.can_split(panel) && !mesh.has_room(panel, Room::Plenty)
}

/// f + λKu at `x`, with f taken at `x` itself if it is finite there.
fn iterated<T: Real, V: Scalar<T>>(
    rows: &Rows<'_, T, V>,
    [j, panel]: [usize; 2],
    x: T,
) -> Result<V> {
    let row = rows.take([j, panel], Point::new(x), None, Wanted::Residual(&[]))?;
    let nudge = rows.model.rhs(j, x) - rows.model.rhs(j, row.x);
    Ok(rows.field.functions[j].near(panel, Point::new(x))
        + if nudge.finite() { nudge } else { V::zero() }
        + row.residual)
}

/// Bisects between two entries until each chord is within `allowed` of the `exact` one at its middle.
fn tabulate<T: Real, V: Scalar<T>>(
    first: (T, V),
    last: (T, V),
    exact: &dyn Fn(T) -> Result<(T, V)>,
    allowed: T,
) -> Result<Patch<T, V>> {
    let (mut patch, mut pending) = (vec![first], vec![last]);
    while let (Some(&left), Some(&right)) = (patch.last(), pending.last()) {
        let x = midpoint(left.0, right.0);
        match (left.0 < x && x < right.0).then(|| exact(x)).transpose()? {
            Some(middle) if (middle.1 - chord(left, right, x)).modulus() > allowed => {
                pending.push(middle)
            }
            _ => patch.extend(pending.pop()),
        }
    }
    Ok(patch)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_panel_of_few_numbers_is_patched() {
        let mesh = Mesh::new((1.0, 2.0), [1.0 + 600.0 * f64::EPSILON]);
        assert!(needs_patch(&mesh, 0) && !needs_patch(&mesh, 1));
    }

    #[test]
    fn a_patch_goes_down_to_neighbouring_numbers_only_where_it_must() {
        let entry = |x: f64| (x, (x - 1.0).sqrt());
        let patch =
            tabulate(entry(1.0), entry(1.0 + 512.0 * f64::EPSILON), &|x| Ok(entry(x)), 1e-9)
                .unwrap();
        assert!(patch[1].0 == 1f64.next_up() && patch.len() < 20);
    }
}
