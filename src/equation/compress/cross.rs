//! Adaptive cross approximation (Bebendorf, Numer. Math. 86, 2000), with checks on lines that it has not used.
//!
//! Each term is a row of what is still unexplained, times the column through its largest entry.
//! Columns and the audit only point to rows. A row is then judged by the sum of its entries' sizes.

use super::samples::Samples;
use crate::linalg::{absolute_sum, add_combination, dot, noise};
use crate::real::{GOLDEN_SHARE, Order, Real, Scalar};

/// A block of higher rank is cheaper in parts, since the work goes as the square.
const HIGHEST_RANK: usize = 64;
/// Terms may take this share of the room of the whole block.
const MOST_ROOM: f64 = 0.75;
/// From this rank on, what is left must fall at a rate that reaches the aim in time.
const PATIENCE: usize = 16;
/// A pivot gives way to an entry of its column that is this many times as large.
const ROOK_FACTOR: f64 = 4.0;
/// What is left is noise if this many terms have not brought it down to this share.
const PLATEAU_TERMS: usize = 3;
const PLATEAU_FALL: f64 = 0.25;
/// Other rows may then have this many times as much.
const NOISE_MARGIN: f64 = 2.0;
/// No more than this power of ε passes for noise: that of a phase of 10⁵.
const NOISIEST_POWER: f64 = 2.0 / 3.0;
/// One call to a cheap kernel takes as long as this many terms' share in an entry.
const TERMS_PER_CALL: usize = 16;
/// A line is searched in runs of this length, each first by vector instructions.
const SEARCH_RUN: usize = 32;
/// The places of the lines that are checked: both borders, and one between.
const GUARDS: [f64; 3] = [0.0, 1.0, GOLDEN_SHARE];

/// The largest share of a block's mass that may be put down to the kernel's noise.
pub(crate) fn noisiest<T: Real>() -> T {
    T::epsilon().powf(T::of(NOISIEST_POWER))
}

/// The error that a row may have.
#[derive(Clone, Copy)]
pub(crate) struct Aim<T> {
    /// Relative to the block's mass.
    pub tolerance: T,
    pub negligible: T,
}

/// A block as Σ `left[k]`·`right[k]`ᵀ. Each `right` is 1 at its own pivot, and each term is zero on the
/// pivots of those before it.
pub(crate) struct Cross<T, V> {
    pub rows: Vec<usize>,
    pub columns: Vec<usize>,
    pub left: Vec<Vec<V>>,
    pub right: Vec<Vec<V>>,
    /// The largest sum of sizes that a row has shown.
    pub mass: T,
    /// The same for what is left of the rows that were checked.
    pub error: T,
    /// The calls to the kernel.
    pub evaluations: usize,
    /// The time that they and the terms took, in such calls, without the audit.
    pub work: usize,
    aim: Aim<T>,
    /// What was left of each pivot row.
    sizes: Vec<T>,
}

/// The index below `count` that is nearest to this `share` of the way, and not `taken`.
pub(crate) fn nearest_free(count: usize, share: f64, taken: &[usize]) -> Option<usize> {
    let start = (share * (count - 1) as f64).round() as usize;
    let outward = (0..count).flat_map(|step| [start + step, start.wrapping_sub(step)]);
    outward.filter(|&i| i < count).find(|i| !taken.contains(i))
}

/// Dividing by a complex number outright squares its size, which may underflow.
pub(crate) fn reciprocal<T: Real, V: Scalar<T>>(pivot: V) -> V {
    V::one() / (pivot / pivot.size()) / pivot.size()
}

/// The index of the largest entry that is not `taken`.
fn largest<T: Real, V: Scalar<T>>(line: &[V], taken: &[usize]) -> usize {
    let (mut best, mut most) = (0, -T::one());
    let has_larger =
        |run: &[V], most: T| run.iter().fold(false, |found, entry| found | (entry.size() > most));
    // Ends and what lies beside them are mostly largest, so with the last run first few others need a second look.
    let runs = line.chunks(SEARCH_RUN).enumerate();
    for (start, run) in
        runs.clone().next_back().into_iter().chain(runs).map(|(k, run)| (k * SEARCH_RUN, run))
    {
        if has_larger(run, most) {
            for (i, entry) in (start..).zip(run) {
                if entry.size() > most && !taken.contains(&i) {
                    (best, most) = (i, entry.size());
                }
            }
        }
    }
    best
}

impl<T: Real, V: Scalar<T>> Cross<T, V> {
    pub fn new(aim: Aim<T>) -> Self {
        let (rows, columns, left, right, sizes) = Default::default();
        Self {
            rows,
            columns,
            left,
            right,
            mass: T::zero(),
            error: T::zero(),
            evaluations: 0,
            work: 0,
            aim,
            sizes,
        }
    }

    pub fn rank(&self) -> usize {
        self.rows.len()
    }

    /// The error that a row may have, with the noise that has been found.
    pub fn allowed(&self) -> T {
        (self.aim.tolerance * self.mass).larger(self.aim.negligible)
    }

    /// Adds terms until all checks pass in a row. `None` if the rank is too high, or a value not finite.
    /// The `lattice` of rows and columns is drawn up only if it comes to an audit.
    pub fn build(
        &mut self,
        block: &Samples<'_, '_, T, V>,
        lattice: &dyn Fn() -> [Vec<usize>; 2],
    ) -> Option<()> {
        let (height, width) = (block.targets.points.len(), block.sources.points.len());
        let (mut audit, mut passed) = (None, 0);
        let checks = 2 * GUARDS.len() + 1;
        for check in (0..checks).cycle().take(checks * HIGHEST_RANK) {
            let suspect = match GUARDS.get(check / 2) {
                Some(&share) if check % 2 == 0 => nearest_free(height, share, &self.rows),
                Some(&share) => {
                    let column =
                        self.column_left(block, nearest_free(width, share, &self.columns)?)?;
                    let i = largest(&column, &self.rows);
                    (column[i].size() * T::from_count(width) > self.allowed()).then_some(i)
                }
                None => {
                    let audit = audit
                        .get_or_insert_with(|| Audit::new(block, lattice(), &mut self.evaluations));
                    audit.worst_row(self)?
                }
            };
            let is_good = suspect.map_or(Some(true), |i| self.follow(block, i))?;
            passed = if is_good { passed + 1 } else { 0 };
            if passed == checks {
                return Some(());
            }
        }
        None
    }

    /// Adds terms from row `i` on, until it comes to one that is explained. Says whether that was the first.
    fn follow(&mut self, block: &Samples<'_, '_, T, V>, mut i: usize) -> Option<bool> {
        let (mut is_first, mut may_move) = (true, true);
        loop {
            let mut row = self.row_left(block, i)?;
            let size = absolute_sum(&row);
            if size <= self.allowed() {
                self.error = if is_first { self.error.larger(size) } else { size };
                return Some(is_first);
            } else if self.drop_noise(size) {
                return Some(false);
            } else if self.has_too_many_terms(size, block.targets.points.len(), row.len()) {
                return None;
            }
            let j = largest(&row, &self.columns);
            let (pivot, mut column) = (row[j], self.column_left(block, j)?);
            let rival = largest(&column, &self.rows);
            is_first = false;
            if may_move && column[rival].size() > pivot.size() * T::of(ROOK_FACTOR) {
                (i, may_move) = (rival, false);
                continue;
            }
            let reciprocal = Some(reciprocal(pivot)).filter(|reciprocal| reciprocal.finite())?;
            row.iter_mut().for_each(|entry| *entry *= reciprocal);
            (row[j], column[i]) = (V::one(), pivot);
            self.rows.push(i);
            self.columns.push(j);
            (i, may_move) = (largest(&column, &self.rows), true);
            self.left.push(column);
            self.right.push(row);
            self.sizes.push(size);
        }
    }

    /// If the last terms have not lessened what is left, now of this `size`, drops them and raises the aim.
    fn drop_noise(&mut self, size: T) -> bool {
        let Some(kept) = self.rank().checked_sub(PLATEAU_TERMS) else { return false };
        if !is_noise(size, self.sizes[kept], self.mass) {
            return false;
        }
        let loudest = self.sizes.drain(kept..).fold(size, T::larger);
        (self.aim.negligible, self.error) = (loudest * T::of(NOISE_MARGIN), T::zero());
        [&mut self.rows, &mut self.columns].into_iter().for_each(|pivots| pivots.truncate(kept));
        [&mut self.left, &mut self.right].into_iter().for_each(|lines| lines.truncate(kept));
        true
    }

    fn has_too_many_terms(&self, size: T, height: usize, width: usize) -> bool {
        let most = highest_rank(height, width);
        self.rank() >= most
            || falls_too_slowly(size / self.mass, self.allowed() / self.mass, self.rank(), most)
    }

    fn row_left(&mut self, block: &Samples<'_, '_, T, V>, i: usize) -> Option<Vec<V>> {
        let mut row = block.row(i);
        let mass: T = absolute_sum(&row);
        self.mass = self.mass.larger(mass);
        add_combination(
            &mut row,
            &Vec::from_iter(self.left.iter().map(|left| -left[i])),
            &self.right,
        );
        self.count(row.len());
        mass.is_finite().then_some(row)
    }

    /// What the terms leave of a column, if that is finite.
    fn column_left(&mut self, block: &Samples<'_, '_, T, V>, j: usize) -> Option<Vec<V>> {
        let mut column = block.column(j);
        add_combination(
            &mut column,
            &Vec::from_iter(self.right.iter().map(|right| -right[j])),
            &self.left,
        );
        self.count(column.len());
        absolute_sum::<T, V>(&column).is_finite().then_some(column)
    }

    fn count(&mut self, entries: usize) {
        self.evaluations += entries;
        self.work += entries + entries * self.rank() / TERMS_PER_CALL;
    }
}

fn highest_rank(height: usize, width: usize) -> usize {
    ((MOST_ROOM * height as f64 * width as f64 / (height + width) as f64) as usize)
        .min(HIGHEST_RANK)
}

fn is_noise<T: Real>(size: T, earlier: T, mass: T) -> bool {
    size > earlier * T::of(PLATEAU_FALL) && size <= mass * noisiest()
}

/// Whether the share that is `left` at this `rank` is behind a steady fall to the `aim` in the `most` terms.
fn falls_too_slowly<T: Real>(left: T, aim: T, rank: usize, most: usize) -> bool {
    rank > PATIENCE && left > aim.powf(T::from_count(rank - PATIENCE) / T::from_count(most))
}

/// The kernel on a lattice, as each of its rows' sum under random weights.
struct Audit<V> {
    rows: Vec<usize>,
    columns: Vec<usize>,
    weights: Vec<V>,
    sums: Vec<V>,
}

impl<V> Audit<V> {
    fn new<T: Real>(
        block: &Samples<'_, '_, T, V>,
        [rows, columns]: [Vec<usize>; 2],
        evaluations: &mut usize,
    ) -> Self
    where
        V: Scalar<T>,
    {
        let weights: Vec<V> = columns
            .iter()
            .map(|&j| V::from_real(T::of(noise(j).signum() + 0.5 * noise(j))))
            .collect();
        let (sources, mut row) = (block.sources.select(&columns), vec![V::zero(); columns.len()]);
        let mut sum = |&i: &usize| {
            sources.write_row(block.problem, block.targets.points[i], block.scale(i), &mut row);
            dot(&row, &weights)
        };
        let sums = rows.iter().map(&mut sum).collect();
        *evaluations += rows.len() * columns.len();
        Self { rows, columns, weights, sums }
    }

    /// The row that the terms explain least. `None` for a value that is not finite.
    #[allow(clippy::option_option, reason = "a lattice may be empty")]
    fn worst_row<T: Real>(&self, cross: &Cross<T, V>) -> Option<Option<usize>>
    where
        V: Scalar<T>,
    {
        let mut misses = self.sums.clone();
        for (left, right) in cross.left.iter().zip(&cross.right) {
            let share = dot(&Vec::from_iter(self.columns.iter().map(|&j| right[j])), &self.weights);
            misses.iter_mut().zip(&self.rows).for_each(|(miss, &i)| *miss -= left[i] * share);
        }
        let worst =
            self.rows.get(largest(&misses, &[])).copied().filter(|i| !cross.rows.contains(i));
        absolute_sum::<T, V>(&misses).is_finite().then_some(worst)
    }
}

#[cfg(test)]
mod tests {
    use super::super::{Sources, Targets, lattice};
    use super::*;
    use crate::equation::problem::problem_of;

    /// The rank and the relative error for x and t from 0 to 1, with every `stride`th line audited.
    fn compressed(kernel: fn(f64, f64) -> f64, stride: usize) -> Option<(usize, f64)> {
        let (problem, points) =
            (problem_of(kernel), Vec::from_iter((0..400).map(|i| f64::from(i) / 400.0)));
        let sources =
            Sources { points: points.clone(), states: Vec::new(), weights: vec![1.0; 400] };
        let block = Samples {
            problem: &problem,
            targets: Targets { points: points.clone(), scales: Vec::new() },
            sources,
        };
        let mut cross = Cross::new(Aim { tolerance: 1e-14, negligible: 0.0 });
        cross.build(&block, &|| [0; 2].map(|_| lattice(&points, stride, 1.0, &[])))?;
        let errors: Vec<f64> =
            (0..400).map(|i| absolute_sum(&cross.row_left(&block, i).unwrap())).collect();
        Some((cross.rank(), errors.into_iter().fold(0.0, f64::max) / cross.mass))
    }

    #[test]
    fn a_smooth_kernel_takes_few_terms_and_a_ridge_or_a_jump_is_given_up() {
        assert!(
            compressed(|x, t| 1.0 / (2.0 + x - t), 50)
                .is_some_and(|(rank, error)| rank <= 11 && error < 2e-14)
        );
        assert_eq!(compressed(|x, t| 1.0 + f64::from((x + t - 1.3).abs() < 1e-3), 50), None);
        assert_eq!(compressed(|x, t| 1.0 + 1e-8 * f64::from(x > t + 0.5), 50), None);
        assert_eq!(compressed(|x, t| if x + t > 1.9 { f64::NAN } else { 1.0 }, 50), None);
    }

    #[test]
    fn only_the_audit_meets_a_bump() {
        let bump =
            |x: f64, t: f64| 1.0 + f64::from((x - 0.56).abs() < 0.01 && (t - 0.81).abs() < 0.01);
        assert!(compressed(bump, 7).is_some_and(|(rank, error)| rank == 2 && error < 1e-15));
        assert!(compressed(bump, 50).is_some_and(|(rank, error)| rank == 1 && error > 0.01));
    }

    #[test]
    fn noise_takes_no_terms() {
        assert!(
            compressed(|x, t| (1e4 * (x - t)).cos(), 50)
                .is_some_and(|(rank, error)| rank == 2 && error < 1e-11)
        );
        assert!(
            is_noise(3e-11, 1e-10, 1.0)
                && !is_noise(2e-11, 1e-10, 1.0)
                && !is_noise(4e-11, 1e-10, 1.0)
        );
    }

    #[test]
    fn the_rank_is_limited_by_room_work_and_the_rate_of_fall() {
        assert_eq!([highest_rank(32, 32), highest_rank(900, 900)], [12, 64]);
        let is_slow = |left, rank| falls_too_slowly(left, 1e-16, rank, 64);
        assert!(!is_slow(1.0, 16) && is_slow(0.11, 20) && !is_slow(0.09, 20));
    }
}
