//! The catalogues, and the first members of each seeded family: no result may tell the user anything false.
//!
//! The shares that must be right are loose, and only keep a solver that refuses everything from passing.
//! `benches/score` runs the whole families on any seed, and notices each answer that is lost.

use crate::catalogue::{awkward_families, families, look_alikes, multiple as regions};
use crate::trials::{Draw, Grade, assert_grades, integrals, multiple};

const RIGHT: &[Grade] = &[Grade::Right];
/// The reported error of an integral is an estimate, which falls short in one run of a thousand.
const WITHIN_TOLERANCE_OR_REFUSED: &[Grade] = &[Grade::Right, Grade::Uncovered, Grade::Refused];

fn first(at_most: usize) -> Draw {
    Draw { seed: 2026, at_most }
}

#[test]
fn the_listed_integrals_are_right_or_refused() {
    assert!(assert_grades(integrals::catalogue(), Grade::HONEST) > 0.9);
    assert!(assert_grades(integrals::field(), WITHIN_TOLERANCE_OR_REFUSED) > 0.9);
    assert!(assert_grades(integrals::awkward(), WITHIN_TOLERANCE_OR_REFUSED) > 0.8);
}

#[test]
fn seeded_integrals_are_right_or_refused() {
    let seeded = |families, count| integrals::seeded(families, count, first(count));
    assert!(assert_grades(seeded(families::FAMILIES, 50), WITHIN_TOLERANCE_OR_REFUSED) > 0.95);
    assert!(
        assert_grades(seeded(awkward_families::FAMILIES, 15), WITHIN_TOLERANCE_OR_REFUSED) > 0.8
    );
    assert!(assert_grades(seeded(look_alikes::FAMILIES, 10), WITHIN_TOLERANCE_OR_REFUSED) > 0.85);
    assert!(assert_grades(integrals::weighted(first(20)), WITHIN_TOLERANCE_OR_REFUSED) > 0.8);
    assert_grades(integrals::log_scale(first(40)), RIGHT);
}

#[test]
fn double_and_triple_integrals_are_right() {
    assert_grades(multiple::catalogue(), RIGHT);
    assert_grades(multiple::seeded::<2>(&regions::TOLERANCES, 2, first(2)), RIGHT);
}

#[cfg(feature = "equations")]
mod equations {
    use super::{RIGHT, first};
    use crate::catalogue::posed::Posed;
    use crate::catalogue::{equation_families, equations as listed, field_equations};
    use crate::trials::{Grade, assert_grades, coupled, equations};

    /// These take seconds, and are left to the scorecard.
    const DEAR: [&str; 11] = [
        "volterra-sin-kernel-500",
        "fie-inf-3",
        "kl-gauss-0.01",
        "kl-fbm-0.75-100",
        "watson-u2",
        "riesz-0.5-50",
        "sine-det-thinned-100",
        "kac-det0.25-100",
        "det-jump",
        "green-det-1e4",
        "yang-yang",
    ];

    #[test]
    fn the_catalogue_is_right_or_refused() {
        let trials = equations::listed("catalogue", listed::all().into_iter().map(Posed::from));
        assert!(assert_grades(trials, Grade::HONEST) > 0.95);
    }

    #[test]
    fn the_field_set_is_right_or_refused() {
        let is_cheap =
            |case: &Posed| !DEAR.contains(&case.id) && !field_equations::LARGE.contains(&case.id);
        let mut trials =
            equations::listed("field", field_equations::all().into_iter().filter(is_cheap));
        trials
            .retain(|trial| trial.has_answer || trial.tolerance == field_equations::TOLERANCES[0]);
        assert!(assert_grades(trials, Grade::HONEST) > 0.85);
    }

    #[test]
    fn seeded_equations_are_right_or_refused() {
        let trials = equations::seeded(
            equation_families::FAMILIES,
            1,
            &field_equations::TOLERANCES,
            first(1),
        );
        assert!(assert_grades(trials, Grade::HONEST) > 0.85);
        assert_grades(equations::manufactured(first(2)), RIGHT);
    }

    #[test]
    fn seeded_coupled_equations_are_right_or_refused() {
        assert_grades(coupled::systems(first(4)), RIGHT);
        assert!(assert_grades(coupled::integro_differential(first(12)), Grade::HONEST) > 0.6);
        assert!(assert_grades(coupled::first_kind(first(6)), Grade::HONEST) > 0.6);
    }
}
