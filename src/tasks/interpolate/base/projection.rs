//! Model-based projection: removes the local constants from a conjunction of literals.
//!
//! The result is true in the given model. Wherever it is true, the conjunction holds for some values
//! of those constants. So each conjunction has finitely many results, and together they say what
//! quantifier elimination would.
//!
//! ```text
//! literals   x = y + 1, y > a, x <= b, p != q     with x, y and p local, and p of a declared sort
//! x          is substituted away
//! y          has its bounds compared, which leaves a + 1 < b
//! p          only has to differ from others, which it can
//! ```

use itertools::Itertools;

use super::linear::{Limits, Progress};
use super::valuation::Valuation;
use crate::backend::{Budget, Limit};
use crate::logic::{Op, Pool, Set, Sort, SortKind, Term, simplify};

/// The projection of `literals`, which come from [`Valuation::cube`], and the local constants that
/// are still in it. Those stand in products, or in a theory that has no rule here.
pub fn project(
    valuation: &mut Valuation,
    literals: Vec<Term>,
    locals: &Set<Term>,
    budget: &Budget,
) -> Result<(Vec<Term>, Set<Term>), Limit> {
    let pool = valuation.pool;
    let mut cube = Cube { pool, valuation, literals, locals: locals.clone() };
    loop {
        budget.check()?;
        let present = Set::from_iter(pool.subterms(cube.literals.iter().copied()));
        cube.locals.retain(|local| present.contains(local));
        let has_changed = cube.substitute_definition()
            || cube.open_datatype()
            || cube.name_quotient()
            || cube.drop_disequalities()
            || cube.eliminate_number();
        if !has_changed {
            return Ok((cube.literals, cube.locals));
        }
    }
}

/// A conjunction that is being projected. Each of its rules tells whether it has changed anything.
struct Cube<'a, 'p> {
    pool: &'p Pool,
    valuation: &'a mut Valuation<'p>,
    literals: Vec<Term>,
    /// The constants that are still to be eliminated.
    locals: Set<Term>,
}

impl Cube<'_, '_> {
    fn has_local(&self, term: Term) -> bool {
        self.pool.contains(term, |part| self.locals.contains(&part))
    }

    fn literals_with(&self, constant: Term) -> Vec<Term> {
        let has_it = |&literal: &Term| self.pool.contains(literal, |part| part == constant);
        self.literals.iter().copied().filter(has_it).collect()
    }

    /// Puts the true formulas `new` in the place of the literals `old`.
    fn exchange(&mut self, old: &[Term], new: Vec<Term>) {
        let (pool, locals) = (self.pool, &self.locals);
        let is_kept = |part: Term| !pool.contains(part, |part| locals.contains(&part));
        let new = self.valuation.cube(simplify(pool, pool.and(new)), &is_kept);
        let kept = self.literals.iter().copied().filter(|literal| !old.contains(literal));
        self.literals = kept.chain(new).unique().collect();
    }

    fn substitute(&mut self, term: Term, value: Term) {
        let old = self.literals_with(term);
        let new = old.iter().map(|&literal| self.pool.replace(literal, [(term, value)])).collect();
        self.exchange(&old, new);
    }

    /// A new local constant with the value of `term`.
    fn local_for(&mut self, term: Term) -> Term {
        let constant = self.valuation.constant_for(term);
        self.locals.insert(constant);
        constant
    }

    fn substitute_definition(&mut self) -> bool {
        let pool = self.pool;
        let definition = |&literal: &Term| match pool.unsigned(literal) {
            (atom, truth) if self.locals.contains(&atom) => Some((atom, Term::from(truth))),
            (atom, true) if pool.op(atom) == Op::Eq => {
                let locals =
                    pool.subterms([atom]).into_iter().filter(|part| self.locals.contains(part));
                locals.filter_map(|local| Some((local, pool.solve(atom, local)?))).next()
            }
            _ => None,
        };
        let definitions = self.literals.iter().filter_map(definition);
        let shortest = definitions.min_by_key(|&(_, value)| pool.size(value));
        shortest.inspect(|&(local, value)| self.substitute(local, value)).is_some()
    }

    /// Takes apart an equation with a constructor, or else spells out the constructor of a local
    /// constant that is looked into.
    fn open_datatype(&mut self) -> bool {
        let pool = self.pool;
        let by_fields = |&literal: &Term| {
            let (atom, is_positive) = pool.unsigned(literal);
            let (Op::Eq, &[left, right]) = pool.view(atom) else { return None };
            [(left, right), (right, left)].into_iter().find_map(|(built, other)| {
                let (Op::Construct(constructor), fields) = pool.view(built) else { return None };
                let read = |position| pool.fold(Op::Field(constructor, position), &[other]);
                let agree =
                    (0..).zip(fields).map(|(position, &field)| pool.eq(read(position), field));
                let same =
                    pool.and([pool.fold(Op::Is(constructor), &[other])].into_iter().chain(agree));
                self.has_local(built).then(|| (literal, pool.signed(same, is_positive)))
            })
        };
        if let Some((literal, fields)) = self.literals.iter().find_map(by_fields) {
            self.exchange(&[literal], vec![fields]);
            return true;
        }

        let terms = pool.subterms(self.literals.iter().copied()).into_iter();
        let inspections = terms.filter(|&term| matches!(pool.op(term), Op::Field(..) | Op::Is(_)));
        let mut subjects = inspections.map(|term| pool.args(term)[0]);
        let Some(local) = subjects.find(|term| self.locals.contains(term)) else { return false };
        let (op @ Op::Construct(_), values) = pool.view(self.valuation.value(local)) else {
            return false;
        };
        let fields = values.iter().map(|&value| self.local_for(value)).collect_vec();
        self.substitute(local, pool.make(op, &fields));
        true
    }

    /// Replaces a rounded quotient that has a local constant by a new one, with the bounds that
    /// define it.
    fn name_quotient(&mut self) -> bool {
        let pool = self.pool;
        let division = |term: Term| match pool.view(term) {
            (Op::IntDiv | Op::Mod, &[dividend, divisor]) => {
                let is_positive = pool.lt(pool.int(0), divisor) == Term::TRUE;
                is_positive.then(|| (term, pool.fold(Op::IntDiv, &[dividend, divisor]), divisor))
            }
            (Op::ToInt, _) => Some((term, term, pool.int(1))),
            _ => None,
        };
        let terms = pool.subterms(self.literals.iter().copied());
        let mut divisions = terms.into_iter().filter_map(division);
        let Some((term, quotient, divisor)) = divisions.find(|one| self.has_local(one.0)) else {
            return false;
        };
        let (dividend, name) = (pool.args(term)[0], self.local_for(quotient));
        let like_dividend = |term: Term| pool.coerce(term, pool.sort(dividend));
        let remainder = pool.sub(dividend, like_dividend(pool.mul(divisor, name)));
        self.substitute(term, if pool.op(term) == Op::Mod { remainder } else { name });
        let [least, beyond] = [pool.int(0), divisor].map(like_dividend);
        self.exchange(&[], vec![pool.le(least, remainder), pool.lt(remainder, beyond)]);
        true
    }

    /// Forgets a local constant that only has to differ from some terms, if its sort has room. A
    /// declared sort does, since only equality is known of it here.
    fn drop_disequalities(&mut self) -> bool {
        let pool = self.pool;
        let has_room = |sort: Sort| match pool.kind(sort) {
            SortKind::Datatype(..) => {
                pool.component_sorts(sort).iter().any(|part| part.is_numeric())
            }
            kind => matches!(kind, SortKind::Declared(_) | SortKind::Sequence(_)),
        };
        let only_differs = |&local: &Term| {
            let differs = |&literal: &Term| {
                let (atom, is_positive) = pool.unsigned(literal);
                !is_positive && pool.op(atom) == Op::Eq && pool.args(atom).contains(&local)
            };
            let literals = has_room(pool.sort(local)).then(|| self.literals_with(local))?;
            literals.iter().all(differs).then_some(literals)
        };
        let dropped = self.locals.iter().find_map(only_differs);
        dropped.inspect(|literals| self.exchange(literals, vec![])).is_some()
    }

    fn limits_on(&self, local: Term) -> Option<Limits> {
        let is_number = self.pool.sort(local).is_numeric();
        is_number.then(|| Limits::of(self.pool, &self.literals_with(local), local))?
    }

    fn eliminate_number(&mut self) -> bool {
        let cost = |&local: &Term| Some((self.limits_on(local)?.cost(self.pool), local));
        let linear = self.locals.iter().filter_map(cost).sorted().collect_vec();
        linear.into_iter().any(|(_, local)| self.eliminate(local))
    }

    fn eliminate(&mut self, local: Term) -> bool {
        let pool = self.pool;
        while let Some(limits) = self.limits_on(local) {
            let locals = &self.locals;
            let is_local = |term: Term| pool.contains(term, |part| locals.contains(&part));
            match limits.eliminate(self.valuation, &is_local) {
                Progress::Replace(literals) => self.exchange(&self.literals_with(local), literals),
                Progress::Substitute(value) => self.substitute(local, value),
                Progress::Divide { other, divisor } => {
                    let remainder = self.valuation.value(pool.fold(Op::Mod, &[other, divisor]));
                    if !pool.is_value(remainder) {
                        return false;
                    }
                    let quotient = self.local_for(pool.fold(Op::IntDiv, &[other, divisor]));
                    self.substitute(other, pool.add(pool.mul(divisor, quotient), remainder));
                    continue;
                }
                Progress::Stuck => return false,
            }
            return true;
        }
        false
    }
}
