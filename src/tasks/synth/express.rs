//! Rewrites a term into an equivalent one that a grammar derives.
//!
//! ```text
//! grammar   S = x | 1 | S + S | ite(B, S, S)     B = S <= S
//! term      ite(x < 1, 2, x)
//! result    ite(1 <= x, x, 1 + 1)
//! ```

use num_traits::{Signed, ToPrimitive};

use super::outcome::{Method, Synthesis, solved};
use super::program::Program;
use super::verifier::{Correctness, Verifier};
use crate::backend::{Context, Run};
use crate::logic::{Map, Op, Pool, Problem, Production, Target, Term, recurse};

/// The most nodes of a program, and the most terms that are tried. A large numeral can take as many
/// nodes as its value, and such a program is not worth printing.
const LARGEST: u32 = 50_000;

/// The solution with these `bodies` for the targets, if the grammars can express them and the
/// resulting programs meet the specification.
pub fn solution(
    problem: &Problem,
    bodies: Vec<Term>,
    method: Method,
    context: &Context,
) -> Run<Option<Synthesis>> {
    let express = |(target, body)| in_grammar(&problem.pool, target, body);
    let programs = problem.targets.iter().zip(bodies).map(express);
    let Some(programs) = programs.collect::<Option<Vec<Program>>>() else { return Ok(None) };
    let is_right = matches!(Verifier::new(problem, context).check(&programs)?, Correctness::Right);
    Ok(is_right.then(|| solved(problem, &programs, method)))
}

/// A program in the grammar of `target` that is equivalent to `term`.
fn in_grammar(pool: &Pool, target: &Target, term: Term) -> Option<Program> {
    if target.grammar.is_empty() {
        return Some(Program::plain(term));
    }
    let mut rewriter = Rewriter { pool, target, done: Map::default() };
    rewriter.express(0, term).filter(|program| program.size <= LARGEST)
}

struct Rewriter<'a> {
    pool: &'a Pool,
    target: &'a Target,
    /// The result for each nonterminal and term. One that is being worked on counts as failed,
    /// which ends cycles of rewriting.
    done: Map<(usize, Term), Option<Program>>,
}

impl Rewriter<'_> {
    fn express(&mut self, nonterminal: usize, term: Term) -> Option<Program> {
        if let Some(known) = self.done.get(&(nonterminal, term)) {
            return known.clone();
        }
        if self.done.len() > LARGEST as usize
            || self.pool.sort(term) != self.target.grammar[nonterminal].sort
        {
            return None;
        }
        self.done.insert((nonterminal, term), None);
        let program = recurse(|| {
            self.derive(nonterminal, term).or_else(|| {
                let mut variants = self.variants(term).into_iter();
                variants.find_map(|variant| self.express(nonterminal, variant))
            })
        });
        self.done.insert((nonterminal, term), program.clone());
        program
    }

    /// Matches `term` against each production of `nonterminal`, and expresses the parts in the
    /// holes.
    fn derive(&mut self, nonterminal: usize, term: Term) -> Option<Program> {
        let pool = self.pool;
        self.target.grammar[nonterminal].productions.iter().find_map(|production| {
            let Production::Pattern(pattern) = production else {
                return pool.is_value(term).then(|| Program::plain(term));
            };
            // The parameters are variables too, and must match only themselves.
            let fixed = self.target.parameters.iter().map(|&x| (x, x)).collect();
            let filling = pool.matchings(pattern.meaning, term, fixed).into_iter().next()?;
            let part = |(hole, kind): &(Term, usize)| self.express(*kind, *filling.get(hole)?);
            let parts = pattern.holes.iter().map(part).collect::<Option<_>>()?;
            Some(Program::derived(pool, pattern, parts))
        })
    }

    /// Other ways to write the root of `term`.
    fn variants(&self, term: Term) -> Vec<Term> {
        let (pool, sort) = (self.pool, self.pool.sort(term));
        let make = |op: Op, args: &[Term]| pool.make(op, args);
        // A whole number above one is the sum of its halves, each of which `scale` makes a term.
        let halves = |count: Term, scale: &dyn Fn(i64) -> Term| {
            let count = pool.as_number(count).filter(|number| number.is_integer());
            let count = count.and_then(|number| number.to_i64()).filter(|&n| n > 1);
            Vec::from_iter(count.map(|n| make(Op::Add, &[scale(n / 2), scale(n - n / 2)])))
        };
        let times = |count: i64, factor: Term| {
            if count == 1 { factor } else { make(Op::Mul, &[pool.whole(count, sort), factor]) }
        };
        match pool.view(term) {
            _ if pool.as_number(term).is_some_and(Signed::is_negative) => {
                vec![make(Op::Sub, &[pool.whole(0, sort), pool.fold(Op::Neg, &[term])])]
            }
            (Op::Numeral(..), _) => halves(term, &|part| pool.whole(part, sort)),
            (Op::Mul, &[count, factor]) => halves(count, &|part| times(part, factor)),
            (op @ (Op::Add | Op::And | Op::Or), [first, rest @ ..]) if rest.len() > 1 => {
                vec![make(op, &[*first, make(op, rest)])]
            }
            (Op::Neg, &[inner]) => vec![make(Op::Sub, &[pool.whole(0, sort), inner])],
            (Op::Lt, &[left, right]) => vec![make(Op::Not, &[make(Op::Le, &[right, left])])],
            (Op::Le, &[left, right]) => vec![make(Op::Not, &[make(Op::Lt, &[right, left])])],
            (Op::Eq, &[left, right]) if pool.sort(left).is_numeric() => {
                vec![pool.and([pool.le(left, right), pool.le(right, left)])]
            }
            (Op::Implies, &[premise, conclusion]) => vec![pool.or([pool.not(premise), conclusion])],
            (Op::Ite, &[condition, then, otherwise]) => {
                self.conditionals(condition, then, otherwise)
            }
            _ => vec![],
        }
    }

    /// Other ways to write `ite(condition, then, otherwise)`.
    fn conditionals(&self, condition: Term, then: Term, otherwise: Term) -> Vec<Term> {
        let ite = |test, then, otherwise| self.pool.make(Op::Ite, &[test, then, otherwise]);
        match self.pool.view(condition) {
            (Op::Not, &[inner]) => vec![ite(inner, otherwise, then)],
            (Op::And, all) => vec![all.iter().rfold(then, |rest, &c| ite(c, rest, otherwise))],
            (Op::Or, all) => vec![all.iter().rfold(otherwise, |rest, &c| ite(c, then, rest))],
            _ => self.variants(condition).iter().map(|&c| ite(c, then, otherwise)).collect(),
        }
    }
}
