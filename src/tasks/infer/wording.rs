//! A clause as a person would write it: premises, a conclusion, and variables named by their sorts.

use itertools::Itertools;

use crate::logic::{Map, Op, Pool, Sort, Term};
use crate::tasks::machine::Machine;

const INTEGER_NAMES: [&str; 3] = ["i", "j", "k"];

/// The sentence that says that for all `variables` one of the `disjuncts` holds.
pub fn worded(machine: &Machine, variables: &[Term], disjuncts: &[Term]) -> Term {
    let pool = &machine.pool;
    let ranked = disjuncts.iter().copied().sorted_by_key(|&part| weight(pool, part)).collect_vec();
    let heaviest = ranked.last().map_or(0, |&part| weight(pool, part));
    let premises = match heaviest {
        CLAIM.. => ranked.iter().take_while(|&&part| weight(pool, part) < heaviest).count(),
        _ => ranked.len().saturating_sub(1),
    };
    let premise = pool.and(ranked[..premises].iter().map(|&part| plain(pool, pool.not(part))));
    let conclusion = pool.or(ranked[premises..].iter().map(|&part| plain(pool, part)));
    let body = pool.implies(premise, conclusion);
    let used = pool.subterms([body]).into_iter().filter(|part| variables.contains(part));
    named(machine, pool.forall(&used.collect_vec(), body))
}

/// Disjuncts of this weight or more may stand side by side in a conclusion.
const CLAIM: usize = 4;

/// How much a disjunct looks like a conclusion.
fn weight(pool: &Pool, disjunct: Term) -> usize {
    let (atom, is_positive) = pool.unsigned(disjunct);
    let (op, args) = pool.view(atom);
    let is_bound = args.iter().any(|&side| pool.is_variable(side));
    match op {
        Op::Le | Op::Lt if is_bound => 0,
        Op::Le | Op::Lt if pool.is_ground(atom) => 2,
        Op::Le | Op::Lt => CLAIM,
        _ if !is_positive => 1,
        Op::Eq if args.iter().all(|&side| pool.is_variable(side)) => 3,
        Op::Exists => CLAIM + 1,
        _ => CLAIM,
    }
}

/// `literal` without a negation before a comparison.
fn plain(pool: &Pool, literal: Term) -> Term {
    let (atom, is_positive) = pool.unsigned(literal);
    match pool.view(atom) {
        (Op::Le, &[left, right]) if !is_positive => pool.lt(right, left),
        (Op::Lt, &[left, right]) if !is_positive => pool.le(right, left),
        _ => literal,
    }
}

/// `formula` with each bound variable named after its sort, and numbered if it is not alone.
fn named(machine: &Machine, formula: Term) -> Term {
    let pool = &machine.pool;
    let variables = pool.subterms([formula]).into_iter().filter(|&part| pool.is_variable(part));
    let variables = variables.collect_vec();
    let sorts = pool.sorts_of(&variables);
    let mut seen: Map<Sort, usize> = Map::default();
    let renamed = variables.iter().zip(&sorts).map(|(&variable, &sort)| {
        let count = seen.entry(sort).and_modify(|count| *count += 1).or_insert(1);
        let name = match INTEGER_NAMES.get(*count - 1) {
            Some(&name) if sort == Sort::INT => name.to_owned(),
            _ if sorts.iter().filter(|&&other| other == sort).count() == 1 => {
                stem(pool, sort, &sorts)
            }
            _ => format!("{}{count}", stem(pool, sort, &sorts)),
        };
        (variable, pool.variable(&name, sort))
    });
    pool.rewrite(formula, &mut renamed.collect(), |term, args| pool.rebuild(term, args))
}

/// The shortest start of the sort's name that no other of `sorts` shares.
fn stem(pool: &Pool, sort: Sort, sorts: &[Sort]) -> String {
    let letters = |sort: Sort| {
        pool.sort_name(sort).to_lowercase().replace(|c: char| !c.is_ascii_alphabetic(), "")
    };
    let own = letters(sort);
    let is_own = |start: &&str| {
        sorts.iter().all(|&other| other == sort || !letters(other).starts_with(start))
    };
    let mut starts = (1..=own.len().min(3)).map(|length| &own[..length]);
    starts.find(is_own).or(own.get(..1)).unwrap_or("x").to_owned()
}
