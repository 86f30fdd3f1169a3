//! Writes a clause as a person would: with premises, a conclusion, and variables named after their
//! sorts.
//!
//! ```text
//! clause    not holds(x), not holds(y), x = y
//! written   forall n1, n2: Node. holds(n1) and holds(n2) -> n1 = n2
//! ```

use itertools::Itertools;

use crate::logic::{Map, Op, Pool, Set, Sort, Term};
use crate::tasks::machine::Machine;

const INTEGER_NAMES: [&str; 6] = ["i", "j", "k", "l", "p", "q"];

/// The sentence that says that for all `variables` one of the `disjuncts` holds.
pub fn worded(machine: &Machine, variables: &[Term], disjuncts: &[Term]) -> Term {
    let pool = &machine.pool;
    let rank =
        |&part: &Term| (weight(pool, part), !is_lower_bound(pool, plain(pool, pool.not(part))));
    let ranked = without_aliases(pool, disjuncts).into_iter().sorted_by_key(rank).collect_vec();
    let heaviest = ranked.last().map_or(0, |&part| weight(pool, part));
    let lighter = ranked.iter().take_while(|&&part| weight(pool, part) < heaviest).count();
    let premises =
        if heaviest >= CONCLUSION_WEIGHT { lighter } else { ranked.len().saturating_sub(1) };
    let premise = pool.and(ranked[..premises].iter().map(|&part| plain(pool, pool.not(part))));
    let conclusion = pool.or(ranked[premises..].iter().map(|&part| plain(pool, part)));
    let body = pool.implies(premise, conclusion);
    let used = pool.subterms([body]).into_iter().filter(|part| variables.contains(part));
    named(machine, pool.forall(&used.collect_vec(), body))
}

/// The same clause without the variables that a premise equates with a constant.
fn without_aliases(pool: &Pool, disjuncts: &[Term]) -> Vec<Term> {
    let alias = |&part: &Term| {
        let (equation, false) = pool.unsigned(part) else { return None };
        let &[variable] = pool.free_variables(equation) else { return None };
        Some((variable, pool.solve(equation, variable).filter(|&value| pool.size(value) == 1)?))
    };
    let aliases: Map<Term, Term> = disjuncts.iter().filter_map(alias).collect();
    pool.disjuncts(pool.replace(pool.substitute(pool.or(disjuncts.to_vec()), &aliases), []))
}

/// Whether `premise` bounds a variable from below. Such a bound is written before an upper one.
fn is_lower_bound(pool: &Pool, premise: Term) -> bool {
    matches!(pool.view(premise), (Op::Le | Op::Lt, &[_, right]) if pool.is_variable(right))
}

/// Disjuncts of this weight or more may stand side by side in a conclusion.
const CONCLUSION_WEIGHT: usize = 4;

/// How much a disjunct looks like a conclusion. The disjuncts are written in this order: bounds on
/// variables, negated atoms, ground inequalities, equations between variables, other atoms, and
/// existential formulas.
fn weight(pool: &Pool, disjunct: Term) -> usize {
    let (atom, is_positive) = pool.unsigned(disjunct);
    let (op, args) = pool.view(atom);
    let is_bound = args.iter().any(|&side| pool.is_variable(side));
    match op {
        Op::Le | Op::Lt if is_bound => 0,
        Op::Le | Op::Lt if pool.is_ground(atom) => 2,
        Op::Le | Op::Lt => CONCLUSION_WEIGHT,
        _ if !is_positive => 1,
        Op::Eq if args.iter().all(|&side| pool.is_variable(side)) => 3,
        Op::Exists => CONCLUSION_WEIGHT + 1,
        _ => CONCLUSION_WEIGHT,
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

/// `formula` with each bound variable named after its sort, and unlike any symbol of the machine.
fn named(machine: &Machine, formula: Term) -> Term {
    let pool = &machine.pool;
    let variables = pool.subterms([formula]).into_iter().filter(|&part| pool.is_variable(part));
    let variables = variables.collect_vec();
    let sorts = pool.sorts_of(&variables);
    let symbols = machine.rigid.iter().chain(&machine.state);
    let mut taken: Set<String> =
        symbols.map(|&symbol| pool.symbol(symbol).name.to_lowercase()).collect();
    let renamed = variables.iter().zip(&sorts).map(|(&variable, &sort)| {
        let (stem, is_alone) =
            (stem(pool, sort, &sorts), sorts.iter().filter(|&&s| s == sort).count() == 1);
        let letters =
            INTEGER_NAMES.iter().filter(|_| sort == Sort::INT).map(|&name| name.to_owned());
        let numbered = (1..).map(|number| format!("{stem}{number}"));
        let mut names = letters.chain(is_alone.then(|| stem.clone())).chain(numbered);
        let name = names.find(|name| taken.insert(name.clone())).unwrap_or_default();
        (variable, pool.variable(&name, sort))
    });
    pool.rewrite(formula, &mut renamed.collect(), |term, args| match (pool.op(term), args) {
        (Op::Eq, &[left, right]) if pool.is_variable(left) && pool.is_variable(right) => {
            pool.eq(left.min(right), left.max(right))
        }
        _ => pool.rebuild(term, args),
    })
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
