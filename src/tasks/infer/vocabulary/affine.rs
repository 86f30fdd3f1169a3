//! Linear equations that hold in all samples, or in those that satisfy one or two guards.
//!
//! They are the null space of the matrix of sampled values (Sharma and others, 2013).
//!
//! ```text
//! 1   i   sum
//! 1   0   0
//! 1   1   2      the last column is twice the second, so sum = 2*i
//! 1   3   6
//! ```

use fixedbitset::FixedBitSet;
use itertools::Itertools;

use crate::backend::{Budget, Limit};
use crate::logic::{Map, Op, Polynomial, Pool, Set, Sort, Term, integer};
use crate::tasks::infer::states::{Code, Evaluator, FALSE, Signature, State, TRUE, Value};

/// The number of rows that are drawn from the samples. It is large so that enough are left after
/// two guards have selected among them.
const MOST_ROWS: usize = 4000;
/// The most terms in one matrix. Elimination takes time quadratic in this for each row.
const MOST_COLUMNS: usize = 24;
/// The most guards, with their negations. Each pair of them may select a matrix of its own.
const MOST_GUARDS: usize = 80;
/// A selection must have this many more rows than columns, since few rows always satisfy some
/// equation. Elimination also stops after eight times as many rows that add nothing.
const SURPLUS: usize = 16;
/// An equation with more terms on its right side is probably an accident of the samples.
const MOST_SUMMANDS: usize = 4;
/// An equation with a larger coefficient is probably an accident too.
const LARGEST_FACTOR: i64 = 12;
/// Only the shortest equations are kept, since each atom widens the search for clauses.
const MOST_EQUATIONS: usize = 120;
/// A smaller entry counts as zero. This absorbs the rounding errors of the elimination.
const TOLERANCE: Value = 1e-6;

/// Finds equations between `quantities` that have at most one free variable. The guards are the
/// simple ones among `atoms`.
pub fn fit(
    signature: &Signature,
    samples: &[&State],
    quantities: &[Term],
    atoms: &[Term],
    budget: &Budget,
) -> Result<Vec<Term>, Limit> {
    let pool = &signature.pool;
    let free = quantities.iter().flat_map(|&term| pool.free_variables(term));
    let variables = free.map(|&x| pool.sort(x)).unique().map(|sort| Some(pool.variable("k", sort)));
    let mut equations = Set::default();
    for variable in [None].into_iter().chain(variables) {
        let over = |&term: &Term| match (pool.free_variables(term), variable) {
            ([], _) => Some(term),
            (&[x], Some(y)) if pool.sort(x) == pool.sort(y) => Some(pool.assign(term, &[x], &[y])),
            _ => None,
        };
        let is_simple = |&term: &Term| {
            pool.is_variable(term)
                || pool.head(term).is_some() && pool.is_ground(term) == pool.args(term).is_empty()
        };
        let columns = quantities.iter().filter_map(over).filter(is_simple).unique();
        let columns = columns.sorted_by_key(|&term| (!pool.is_ground(term), pool.size(term)));
        let columns = columns.take(MOST_COLUMNS).collect_vec();
        let is_guard = |&atom: &Term| {
            let is_small = |&side: &Term| pool.size(side) == 1;
            pool.is_ground(atom) == variable.is_none()
                && (pool.args(atom).iter().all(is_small) && pool.op(atom) != Op::Eq
                    || !pool.contains(atom, |part| {
                        pool.sort(part).is_numeric() && !pool.is_variable(part)
                    }))
        };
        let guards = atoms.iter().filter_map(over).filter(is_guard).unique().take(MOST_GUARDS / 2);
        let matrix = Matrix::new(signature, samples, variable, columns, &guards.collect_vec());
        for rows in matrix.selections(if variable.is_some() { 2 } else { 1 }) {
            budget.check()?;
            let found = matrix.equations(pool, &rows).into_iter();
            equations.extend(found.filter(|&atom| pool.is_ground(atom) == variable.is_none()));
        }
    }
    let equations = equations.into_iter().sorted_by_key(|&atom| pool.size(atom));
    Ok(equations.take(MOST_EQUATIONS).collect())
}

/// The values of some terms in samples, with each value of a variable.
struct Matrix {
    columns: Vec<Term>,
    /// Each row starts with 1, for the constant part of an equation.
    rows: Vec<Vec<Value>>,
    /// For each guard and its negation, the rows in which it holds.
    guards: Vec<FixedBitSet>,
}

impl Matrix {
    fn new(
        signature: &Signature,
        samples: &[&State],
        variable: Option<Term>,
        columns: Vec<Term>,
        guards: &[Term],
    ) -> Matrix {
        let compile = |&term: &Term| Code::of(signature, term, variable.as_slice());
        let (values, tests) =
            (columns.iter().map(compile).collect_vec(), guards.iter().map(compile).collect_vec());
        let guards = vec![FixedBitSet::with_capacity(MOST_ROWS); 2 * guards.len()];
        let mut matrix = Matrix { columns, rows: vec![], guards };
        let mut rng = fastrand::Rng::with_seed(0);
        for _ in 0..MOST_ROWS {
            let Some(state) = rng.choice(samples) else { break };
            let sort = variable.map(|x| signature.sort_position(signature.pool.sort(x)));
            let at = sort.and_then(|sort| rng.choice(&state.layout.ranges[sort]));
            let mut evaluator = Evaluator { state, bound: &mut Vec::from_iter(at.copied()) };
            let mut row = vec![1.0];
            row.extend(values.iter().map(|code| evaluator.value(code)));
            if row.iter().any(|value| value.is_nan()) {
                continue;
            }
            for (position, test) in tests.iter().enumerate() {
                let truth = evaluator.value(test);
                matrix.guards[2 * position].set(matrix.rows.len(), truth == TRUE);
                matrix.guards[2 * position + 1].set(matrix.rows.len(), truth == FALSE);
            }
            matrix.rows.push(row);
        }
        matrix
    }

    /// The different sets of rows that up to `most` guards select, if they are large enough.
    fn selections(&self, most: usize) -> Vec<FixedBitSet> {
        let mut all = FixedBitSet::with_capacity(MOST_ROWS);
        all.insert_range(..self.rows.len());
        let choices = (0..=most).flat_map(|count| self.guards.iter().combinations(count));
        let selections =
            choices.map(|guards| guards.into_iter().fold(all.clone(), |rows, guard| &rows & guard));
        let is_large = |rows: &FixedBitSet| rows.count_ones(..) > self.columns.len() + SURPLUS;
        selections.filter(is_large).unique().collect()
    }

    /// Runs Gaussian elimination on the rows in `selection`, and returns an equation for each
    /// column that depends on the others, if it has a short one.
    fn equations(&self, pool: &Pool, selection: &FixedBitSet) -> Vec<Term> {
        let width = self.columns.len() + 1;
        let mut basis: Map<usize, Vec<Value>> = Map::default();
        let mut idle = 0;
        for mut row in selection.ones().map(|position| self.rows[position].clone()) {
            basis.iter().for_each(|(&pivot, known)| eliminate(&mut row, known, pivot));
            let Some(pivot) = row.iter().position(|value| value.abs() > TOLERANCE) else {
                idle += 1;
                if idle > 8 * SURPLUS {
                    break;
                }
                continue;
            };
            let row = row.iter().map(|value| value / row[pivot]).collect_vec();
            basis.values_mut().for_each(|known| eliminate(known, &row, pivot));
            basis.insert(pivot, row);
            if basis.len() == width {
                break;
            }
        }
        let dependent = (1..width).filter(|column| !basis.contains_key(column));
        dependent.filter_map(|column| self.equation(pool, column, &basis)).collect()
    }

    /// The equation for the least multiple of `column` that makes all coefficients whole.
    fn equation(&self, pool: &Pool, column: usize, basis: &Map<usize, Vec<Value>>) -> Option<Term> {
        let is_whole = |value: Value| (value - value.round()).abs() < TOLERANCE;
        let clears =
            |&multiple: &i64| basis.values().all(|row| is_whole(row[column] * multiple as Value));
        let multiple = (1..=LARGEST_FACTOR).find(clears)?;
        let (target, mut sum) = (self.columns[column - 1], Polynomial::default());
        for (&pivot, row) in basis {
            let factor = (row[column] * multiple as Value).round() as i64;
            let summand = match pivot {
                0 => Polynomial::constant(integer(1)),
                _ if factor.unsigned_abs() > LARGEST_FACTOR.unsigned_abs() => return None,
                _ => Polynomial::atom(self.columns[pivot - 1]),
            };
            sum = sum.plus(&summand.scaled(&integer(factor)));
        }
        let sort = pool.sort(target);
        let is_fit = sum.monomials().count() <= MOST_SUMMANDS
            && (sort == Sort::REAL || sum.is_integral(pool));
        let left = Polynomial::atom(target).scaled(&integer(multiple)).to_term(pool, sort);
        (is_fit && !pool.is_variable(target)).then(|| pool.eq(left, sum.to_term(pool, sort)))
    }
}

/// Clears the entry of `row` at `pivot`, where `known` has a 1.
fn eliminate(row: &mut [Value], known: &[Value], pivot: usize) {
    let factor = row[pivot];
    row.iter_mut().zip(known).for_each(|(value, known)| *value -= factor * known);
}
