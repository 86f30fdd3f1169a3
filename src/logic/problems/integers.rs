//! What finite integers mean, spelled out in ordinary arithmetic, after Fortress.
//!
//! Variables, constants and function values lie in the range; the modes differ in what happens to
//! a term that leaves it. An overflow that involves a universal variable excuses its literal, and
//! any other makes the literal false. So an overflow never refutes a `forall`, and never supplies
//! the witness of an `exists`.
//!
//! The same rule reaches into everything that binds a variable. A closure is an `exists` over the
//! points of a path. A cardinality overflows if an overflow leaves open whether an element counts.
//! The variables that range over the cells of an assignment excuse nothing.
//!
//! With the range -8..7 in the mode OPFI, where `in(t)` stands for `-8 <= t <= 7`:
//!
//! ```text
//! forall x. f(x + 1) > 0    becomes   forall x. in(x) -> not in(x + 1) or f(x + 1) > 0
//! exists x. f(x + 1) > 0    becomes   exists x. in(x) and in(x + 1) and f(x + 1) > 0
//! ```

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::assertion::{Assertion, Role};
use super::problem::Problem;
use super::remark::Remark;
use super::scopes::{IntMode, IntRange};
use crate::logic::terms::{Op, Pool, Set, Sort, Substitution, Term, integer, nnf, recurse};

/// Rewrites formulas over the finite integers into formulas over the unbounded ones.
struct Restrictor<'p> {
    pool: &'p Pool,
    mode: IntMode,
    range: IntRange,
    /// The variables that are universal where the walk is now. In OPFI only integers count.
    universal: Set<Term>,
    done: FxHashMap<(Term, Vec<Term>), Term>,
}

/// Two conditions under which a term overflows. The first is for its parts with a universal
/// variable, and the second for its other parts.
type Overflows = [Term; 2];

const NO_OVERFLOWS: Overflows = [Term::FALSE; 2];

/// Assertions over the unbounded integers that say what those of `problem` say.
///
/// The error names a construct that has no meaning with finite integers.
pub fn spell_out_integers(problem: &Problem) -> Result<Vec<Assertion>, &'static str> {
    let (pool, mut assertions) = (&*problem.pool, problem.assertions.clone());
    let Some(range) = problem.finite_integers() else { return Ok(assertions) };
    let has_integers = |term: Term| pool.contains(term, |part| pool.sort(part) == Sort::INT);
    let is_unsupported = |term: Term| pool.op(term) == Op::Comprehension && has_integers(term);
    if pool.subterms(problem.formulas()).into_iter().any(is_unsupported) {
        return Err("finite integers are not supported in a lambda");
    }

    let (universal, done) = Default::default();
    let mut restrictor = Restrictor { pool, mode: problem.int_mode, range, universal, done };
    for Assertion { formula, role, .. } in &mut assertions {
        let restricted = match role {
            Role::Frame => continue,
            // An excused equation would let a call take any value, where it ought to overflow.
            Role::Recursion(_) if restrictor.may_overflow(*formula) => {
                return Err(
                    "finite integers that overflow are not supported in a recursive function",
                );
            }
            Role::Assignment => restrictor.assignment(*formula),
            Role::Unrefuted => pool.not(restrictor.holds(pool.not(*formula))),
            _ => restrictor.holds(*formula),
        };
        *formula = restrictor.with_quotients_inside(restricted);
    }
    let symbols = pool.symbols_in(assertions.iter().map(|assertion| assertion.formula));
    for symbol in symbols.into_iter().filter(|&symbol| pool.symbol(symbol).result == Sort::INT) {
        let point = pool.parameters_of(symbol);
        let formula = pool.forall(&point, restrictor.inside(pool.apply(symbol, &point)));
        let label = "the range of the integers".into();
        assertions.push(Assertion { formula, label, role: Role::Fact });
    }
    Ok(assertions)
}

/// The numerals of `problem` that its finite integers do not have.
pub fn numerals_out_of_range(problem: &Problem) -> Vec<Remark> {
    let (pool, Some(IntRange { low, high })) = (&problem.pool, problem.finite_integers()) else {
        return vec![];
    };
    let mut numerals = vec![];
    pool.subterms_where(problem.formulas(), |term| {
        // SMT-LIB writes -8 as the negation of 8.
        let literal =
            if pool.op(term) == Op::Neg { pool.refold(term, pool.args(term)) } else { term };
        let number = pool.as_number(literal);
        numerals.extend(number.filter(|_| pool.sort(term) == Sort::INT));
        number.is_none()
    });
    let outside =
        numerals.into_iter().filter(|number| !(integer(low)..=integer(high)).contains(number));
    outside
        .map(|number| Remark::OutOfRange { numeral: number.to_string(), range: low..=high })
        .collect()
}

impl Restrictor<'_> {
    fn inside(&self, term: Term) -> Term {
        self.range.contains(self.pool, &[term])
    }

    /// In OPFI, keeps the value of a division by zero within the range.
    fn with_quotients_inside(&self, formula: Term) -> Term {
        let pool = self.pool;
        pool.transform(formula, |term, args| match (pool.op(term), args) {
            (Op::IntDiv | Op::Mod, &[_, divisor]) if self.mode == IntMode::Opfi => {
                let exact = pool.rebuild(term, args);
                let is_stray =
                    pool.and([pool.eq(divisor, pool.int(0)), pool.not(self.inside(exact))]);
                pool.ite(is_stray, pool.int(self.range.low), exact)
            }
            _ => pool.rebuild(term, args),
        })
    }

    /// The condition under which `formula` holds. An overflow can keep both it and its negation
    /// from holding.
    fn holds(&mut self, formula: Term) -> Term {
        self.in_normal_form(nnf(self.pool, formula, |_| false))
    }

    /// The condition under which `body`, which is in NNF, holds where the quantifier `op` binds
    /// `variables`.
    fn holds_under(&mut self, op: Op, variables: &[Term], body: Term) -> Term {
        let (pool, mode, outer) = (self.pool, self.mode, self.universal.clone());
        let excuses =
            |x: &&Term| op == Op::Forall && (mode != IntMode::Opfi || pool.sort(**x) == Sort::INT);
        self.universal.retain(|variable| !variables.contains(variable));
        self.universal.extend(variables.iter().filter(excuses));
        let body = self.in_normal_form(body);
        self.universal = outer;
        body
    }

    /// Runs `restrict` as if none of the variables that are bound so far were universal.
    fn in_isolation<R>(&mut self, restrict: impl FnOnce(&mut Self) -> R) -> R {
        let outer = std::mem::take(&mut self.universal);
        let result = restrict(self);
        self.universal = outer;
        result
    }

    fn in_normal_form(&mut self, formula: Term) -> Term {
        let pool = self.pool;
        let free = pool.free_variables(formula).iter().copied();
        let key = (formula, free.filter(|variable| self.universal.contains(variable)).collect());
        if let Some(&known) = self.done.get(&key) {
            return known;
        }
        let result = recurse(|| match pool.view(formula) {
            (op @ (Op::And | Op::Or), parts) => {
                pool.fold(op, &parts.iter().map(|&part| self.in_normal_form(part)).collect_vec())
            }
            (op @ (Op::Forall | Op::Exists), [variables @ .., body]) => {
                let (body, in_range) =
                    (self.holds_under(op, variables, *body), self.range.contains(pool, variables));
                let guarded = match op {
                    Op::Forall => pool.or([pool.not(in_range), body]),
                    _ => pool.and([in_range, body]),
                };
                pool.quantify(op, variables, guarded)
            }
            _ => self.literal(formula),
        });
        self.done.insert(key, result);
        result
    }

    fn literal(&mut self, literal: Term) -> Term {
        let (pool, (atom, is_positive)) = (self.pool, self.pool.unsigned(literal));
        // A quantifier or a closure needs a polarity, and has none in the condition of an `ite`
        // term. So the literal is first split into the cases in which it is true and false.
        let mut unsigned = None;
        let parts = pool.subterms_where([atom], |part| {
            if part != atom && matches!(pool.op(part), Op::Forall | Op::Exists | Op::Closure { .. })
            {
                unsigned.get_or_insert(part);
            }
            !pool.op(part).is_binder()
        });
        if let Some(condition) = unsigned {
            let (then, otherwise) = pool.cofactors(literal, condition);
            let cases = [pool.implies(condition, then), pool.or([condition, otherwise])];
            return self.holds(pool.and(cases));
        }

        let (mut meanings, mut known) = (FxHashMap::default(), FxHashMap::default());
        for &part in &parts {
            match pool.view(part) {
                (Op::Closure { .. }, &[step, ..]) => {
                    meanings.insert(step, self.satisfying(step, is_positive));
                }
                (Op::Cardinality, &[predicate]) => {
                    let (counted, is_open) = self.counted(predicate);
                    meanings.insert(part, self.wrap(pool.make(Op::Cardinality, &[counted])));
                    known.insert(predicate, self.overflow(part, is_open));
                }
                _ => {}
            }
        }
        if self.mode == IntMode::Ubv {
            return self.wrapped(literal, meanings);
        }
        let [excused, spoilt] = self.overflows(literal, known);
        let settled = pool.and([pool.not(spoilt), pool.or([excused, literal])]);
        pool.rewrite(settled, &mut meanings, |term, args| pool.rebuild(term, args))
    }

    /// The points of the range at which the formula of `lambda` holds, as under an `exists`. If
    /// not `is_positive`, those at which its negation does not hold, as under a `forall`.
    fn satisfying(&mut self, lambda: Term, is_positive: bool) -> Term {
        let (pool, (variables, body)) = (self.pool, self.pool.binder(lambda));
        if !pool.contains(lambda, |part| pool.sort(part) == Sort::INT) {
            return lambda;
        }
        let [claim, denial] =
            [true, false].map(|sign| nnf(pool, pool.signed(body, sign), |_| false));
        let satisfies = if is_positive {
            self.holds_under(Op::Exists, variables, claim)
        } else {
            let is_unrefuted = pool.not(self.holds_under(Op::Forall, variables, denial));
            // An overflow over these variables and inner ones would excuse both the claim and its
            // denial. The claim prevails, so that a closure and its negation never both hold.
            let has_binder = pool.contains(body, |part| pool.op(part).is_binder());
            let claim = if has_binder { claim } else { Term::FALSE };
            pool.or([is_unrefuted, self.in_isolation(|this| this.in_normal_form(claim))])
        };
        // Evaluation finds the points by their bounds, so those stay even where there is no point.
        let bounded = [self.range.contains(pool, variables), satisfies];
        let bounded = match pool.and(bounded) {
            Term::FALSE => pool.make(Op::And, &bounded),
            folded => folded,
        };
        pool.lambda(variables, bounded)
    }

    /// The predicate of the elements that count, and the condition under which an overflow leaves
    /// open whether some other element does.
    fn counted(&mut self, predicate: Term) -> (Term, Term) {
        let pool = self.pool;
        let [counted, unrefuted] =
            self.in_isolation(|this| [true, false].map(|sign| this.satisfying(predicate, sign)));
        let [(variables, counts), (_, may_count)] = [counted, unrefuted].map(|x| pool.binder(x));
        let is_open = pool.lambda(variables, pool.make(Op::And, &[may_count, pool.not(counts)]));
        let some_is_open = pool.lt(pool.int(0), pool.make(Op::Cardinality, &[is_open]));
        (counted, if counted == unrefuted { Term::FALSE } else { some_is_open })
    }

    /// The condition under which the formula of a [`Role::Assignment`] holds.
    fn assignment(&mut self, formula: Term) -> Term {
        let pool = self.pool;
        match pool.view(formula) {
            (Op::Implies, &[condition, rest]) => {
                let applies = pool.and([self.holds(condition), self.assignment(rest)]);
                pool.or([self.holds(pool.not(condition)), applies])
            }
            (Op::Forall, [point @ .., body]) => {
                let body = self.assignment(*body);
                pool.forall(point, pool.or([pool.not(self.range.contains(pool, point)), body]))
            }
            // The elements of an array are not confined, so to write or keep one is not to use it.
            (Op::Eq, &[cell, value]) if pool.op(cell) == Op::Select => {
                let mut cells = Substitution::default();
                let [cell, value] = [cell, value].map(|side| self.hiding_cell(side, &mut cells));
                pool.substitute(self.holds(pool.eq(cell, value)), &cells)
            }
            _ => self.holds(formula),
        }
    }

    /// `value` with a variable for its last case, if that is a cell at the point of an assignment.
    fn hiding_cell(&self, value: Term, cells: &mut Substitution) -> Term {
        let pool = self.pool;
        if let (Op::Ite, &[condition, then, otherwise]) = pool.view(value) {
            return pool.ite(condition, then, recurse(|| self.hiding_cell(otherwise, cells)));
        }
        if !is_cell(pool, value) {
            return value;
        }
        let variable = pool.variable("cell", pool.sort(value));
        cells.insert(variable, value);
        variable
    }

    /// Whether `term` is an integer that may lie outside the range while its arguments lie inside.
    fn is_unconfined(&self, term: Term) -> bool {
        self.pool.sort(term) == Sort::INT
            && !matches!(self.pool.op(term), Op::Variable(..) | Op::Apply(_) | Op::Ite)
    }

    fn may_overflow(&self, formula: Term) -> bool {
        self.mode != IntMode::Ubv && self.pool.contains(formula, |term| self.is_unconfined(term))
    }

    /// `term` wrapped around into the range if the mode is UBV, and otherwise `term` itself.
    fn wrap(&self, term: Term) -> Term {
        let (pool, low) = (self.pool, self.pool.int(self.range.low));
        if self.mode != IntMode::Ubv {
            return term;
        }
        pool.add(pool.fold(Op::Mod, &[pool.sub(term, low), pool.int(self.range.count())]), low)
    }

    /// `literal` in the mode UBV, where each operation wraps around. A division by zero gives 0,
    /// and leaves the dividend as the remainder.
    fn wrapped(&self, literal: Term, mut meanings: FxHashMap<Term, Term>) -> Term {
        let (pool, zero) = (self.pool, self.pool.int(0));
        pool.rewrite(literal, &mut meanings, |term, args| {
            match (pool.op(term), pool.rebuild(term, args)) {
                (op @ (Op::IntDiv | Op::Mod), exact) => {
                    let by_zero = if op == Op::Mod { args[0] } else { zero };
                    self.wrap(pool.ite(pool.eq(args[1], zero), by_zero, exact))
                }
                (_, exact) if self.is_unconfined(term) => self.wrap(exact),
                (_, exact) => exact,
            }
        })
    }

    /// The overflows that say that `term` overflows under `condition`.
    fn overflow(&self, term: Term, condition: Term) -> Overflows {
        match self.pool.free_variables(term).iter().any(|x| self.universal.contains(x)) {
            true => [condition, Term::FALSE],
            false => [Term::FALSE, condition],
        }
    }

    /// The overflows of `literal`, given the `known` ones of its lambdas.
    fn overflows(&self, literal: Term, mut known: FxHashMap<Term, Overflows>) -> Overflows {
        use Op::*;
        let pool = self.pool;
        let of = |table: &FxHashMap<Term, Overflows>, term: &Term| {
            table.get(term).copied().unwrap_or(NO_OVERFLOWS)
        };
        // Only the branch that is taken counts.
        let taken = |table: &FxHashMap<Term, Overflows>, args: &[Term]| {
            [0, 1]
                .map(|side| pool.ite(args[0], of(table, &args[1])[side], of(table, &args[2])[side]))
        };
        let leaves = |term: Term| self.overflow(term, pool.not(self.inside(term)));
        let mut if_used = FxHashMap::default();
        for term in pool.subterms_where([literal], |term| !pool.op(term).is_binder()) {
            let (op, args) = pool.view(term);
            let mut causes = match op {
                Ite => vec![of(&known, &args[0]), taken(&known, args)],
                _ => args.iter().map(|arg| of(&known, arg)).collect(),
            };
            if op == Ite {
                if_used.insert(term, taken(&if_used, args));
            } else if self.is_unconfined(term) {
                if_used.insert(term, leaves(term));
            }
            match (self.mode, op) {
                (_, Ite) | (IntMode::Opfi, Add | Sub | Neg | Mul | IntDiv | Mod | Abs) => {}
                (IntMode::Opfi, _) => causes.extend(args.iter().map(|arg| of(&if_used, arg))),
                (_, Add | Mul) if self.is_unconfined(term) => causes
                    .extend((2..=args.len()).map(|count| leaves(pool.make(op, &args[..count])))),
                (_, IntDiv | Mod) => causes
                    .extend([self.overflow(term, pool.eq(args[1], pool.int(0))), leaves(term)]),
                _ => causes.push(of(&if_used, &term)),
            }
            known.insert(term, [0, 1].map(|side| pool.or(causes.iter().map(|cause| cause[side]))));
        }
        known[&literal]
    }
}

/// Whether `term` is a function or an array at a point of which each coordinate is a variable.
fn is_cell(pool: &Pool, term: Term) -> bool {
    match pool.view(term) {
        (Op::Select, &[array, index]) => pool.is_variable(index) && is_cell(pool, array),
        (Op::Apply(_), args) => args.iter().all(|&arg| pool.is_variable(arg)),
        _ => false,
    }
}
