//! Rewrites a term until a grammar derives it.

use num_traits::{Signed, ToPrimitive};

use super::program::Program;
use crate::logic::{Map, Op, Pool, Production, Target, Term, recurse};

/// A program longer than this is not worth printing.
const LARGEST: u32 = 50_000;

pub fn in_grammar(pool: &Pool, target: &Target, term: Term) -> Option<Program> {
    if target.grammar.is_empty() {
        return Some(Program::plain(term));
    }
    Expresser { pool, target, done: Map::default() }
        .express(0, term)
        .filter(|program| program.size <= LARGEST)
}

struct Expresser<'a> {
    pool: &'a Pool,
    target: &'a Target,
    /// A term that is being worked on counts as failed, which ends cycles of rewriting.
    done: Map<(usize, Term), Option<Program>>,
}

impl Expresser<'_> {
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
                self.variants(term)
                    .into_iter()
                    .find_map(|variant| self.express(nonterminal, variant))
            })
        });
        self.done.insert((nonterminal, term), program.clone());
        program
    }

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
        let whole =
            |term: Term| pool.as_number(term).filter(|number| number.is_integer())?.to_i64();
        let halves = |count: i64, scale: &dyn Fn(i64) -> Term| {
            make(Op::Add, &[scale(count / 2), scale(count - count / 2)])
        };
        let times = |factor: Term| {
            move |count: i64| {
                if count == 1 { factor } else { make(Op::Mul, &[pool.whole(count, sort), factor]) }
            }
        };
        match pool.view(term) {
            _ if pool.as_number(term).is_some_and(Signed::is_negative) => {
                vec![make(Op::Sub, &[pool.whole(0, sort), pool.fold(Op::Neg, &[term])])]
            }
            (Op::Numeral(..), _) => whole(term)
                .filter(|&n| n > 1)
                .map(|n| halves(n, &|part| pool.whole(part, sort)))
                .into_iter()
                .collect(),
            (Op::Mul, &[count, factor]) => whole(count)
                .filter(|&n| n > 1)
                .map(|n| halves(n, &times(factor)))
                .into_iter()
                .collect(),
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
            (Op::Ite, &[condition, then, otherwise]) => match pool.view(condition) {
                (Op::Not, &[inner]) => vec![make(Op::Ite, &[inner, otherwise, then])],
                (Op::And, parts) => vec![
                    parts.iter().rfold(then, |rest, &part| make(Op::Ite, &[part, rest, otherwise])),
                ],
                (Op::Or, parts) => vec![
                    parts.iter().rfold(otherwise, |rest, &part| make(Op::Ite, &[part, then, rest])),
                ],
                _ => self
                    .variants(condition)
                    .into_iter()
                    .map(|variant| make(Op::Ite, &[variant, then, otherwise]))
                    .collect(),
            },
            _ => vec![],
        }
    }
}
