//! Enumerations as small integers, for the methods that know arithmetic only.
//!
//! With the enumeration `red, green, blue` and a constant `c` of it:
//!
//! ```text
//! encode   c != red         becomes   position != 0
//! ranges                              0 <= position < 3
//! decode   position >= 1    becomes   c = green or c = blue
//! ```

use itertools::Itertools;

use crate::logic::{Constructor, Map, Op, Pool, Sort, Term, simplify};

/// Replaces each value of an enumeration by its position, and back.
pub struct Numbering<'p> {
    pool: &'p Pool,
    /// Each constant of an enumeration, and the integer constant for its position.
    constants: Map<Term, Term>,
}

impl<'p> Numbering<'p> {
    pub fn new(pool: &'p Pool) -> Self {
        Numbering { pool, constants: Map::default() }
    }

    /// `formula` without enumerations, unless it passes one to a function or a container.
    ///
    /// It means the same wherever [`Numbering::ranges`] holds.
    pub fn encode(&mut self, formula: Term) -> Option<Term> {
        let pool = self.pool;
        let is_listed = |term: &Term| pool.is_enumeration(pool.sort(*term));
        let is_obstacle = |term: Term| match pool.view(term) {
            (Op::Eq | Op::Distinct | Op::Ite | Op::Is(_) | Op::Forall | Op::Exists, _) => false,
            (_, args) => !args.is_empty() && args.iter().chain([&term]).any(is_listed),
        };
        if pool.contains(formula, is_obstacle) {
            return None;
        }
        Some(pool.transform(formula, |term, args| match pool.op(term) {
            Op::Construct(value) if is_listed(&term) => self.position(value),
            Op::Variable(..) if is_listed(&term) => {
                pool.variable(pool.variable_name(term), Sort::INT)
            }
            Op::Apply(_) if is_listed(&term) => {
                let new = || pool.fresh_constant("position", Sort::INT);
                *self.constants.entry(term).or_insert_with(new)
            }
            Op::Is(value) if is_listed(&pool.args(term)[0]) => {
                pool.eq(args[0], self.position(value))
            }
            op @ (Op::Forall | Op::Exists) => {
                let (variables, body) = args.split_at(args.len() - 1);
                let listed = pool.args(term).iter().zip(variables).filter(|pair| is_listed(pair.0));
                let inside = pool.and(listed.map(|(&old, &new)| self.range(old, new)));
                pool.bind(op, variables, pool.guard(op, inside, body[0]))
            }
            _ => pool.rebuild(term, args),
        }))
    }

    /// The formula that says that each new constant is the position of some value.
    pub fn ranges(&self) -> Term {
        self.pool.and(self.constants.iter().map(|(&old, &new)| self.range(old, new)))
    }

    /// A formula over the new constants, in terms of the old ones.
    pub fn decode(&self, formula: Term) -> Term {
        let pool = self.pool;
        if self.constants.is_empty() {
            return formula;
        }
        let decode_atom = |atom: Term| {
            let decoded = self.constants.iter().fold(atom, |formula, (&old, &new)| {
                let values = pool.enumerate(pool.sort(old)).unwrap_or_default();
                let with =
                    |index: usize| simplify(pool, pool.replace(formula, [(new, pool.int(index))]));
                let cases = (0..values.len()).map(with).collect_vec();
                if let Ok(&same) = cases.iter().all_equal_value() {
                    return same;
                }
                let guarded = |(value, case)| pool.and([pool.eq(old, value), case]);
                pool.or(values.into_iter().zip(cases).map(guarded))
            });
            (atom, decoded)
        };
        pool.replace(formula, pool.atoms(formula).into_iter().map(decode_atom).collect_vec())
    }

    fn position(&self, value: Constructor) -> Term {
        let all = self.pool.constructors(self.pool.constructor(value).sort);
        self.pool.int(all.iter().take_while(|&&other| other != value).count())
    }

    fn range(&self, old: Term, new: Term) -> Term {
        let (pool, count) = (self.pool, self.pool.constructors(self.pool.sort(old)).len());
        pool.and([pool.le(pool.int(0), new), pool.lt(new, pool.int(count))])
    }
}
