//! Generalises the facts about some constants to the claim that no values satisfy them.
//!
//! In the facts `n >= 0` and `f(n) < 0`, the constant `n` is the argument of a function, and so is
//! a *subject* for an induction. The claim is that `n >= 0 and f(n) < 0` is false for every integer
//! `n`.

use itertools::Itertools;

use super::claim::{InductiveClaim, is_inductive};
use crate::engines::shared::{Derivation, Fact, Recurrences};
use crate::logic::{Map, Op, Pool, Set, Sort, Term};

/// Only this many constants are tried. A problem with more is hardly one for induction.
const MOST_SUBJECTS: usize = 6;
/// A larger claim is not tried, since its induction step holds several copies of it.
const LARGEST_CLAIM: u32 = 2000;

/// A claim whose instance at `binding` contradicts `facts`.
pub struct Goal {
    pub claim: InductiveClaim,
    pub binding: Vec<(Term, Term)>,
    pub facts: Vec<Derivation>,
}

/// The goals that are worth trying, the more general ones first.
pub fn all(pool: &Pool, recurrences: &Recurrences) -> Vec<Goal> {
    let facts = &recurrences.facts;
    let mut goals = vec![];
    for subject in subjects(pool, facts).into_iter().take(MOST_SUBJECTS) {
        let goal = |facts: &[&Fact], span| generalise(pool, recurrences, subject, facts, span);
        goals.extend(goal(&facts.iter().collect_vec(), Span::All));
        // An axiom that holds only up to the subject stays as it is, so the claim must end there too.
        let ground = facts.iter().filter(|fact| !pool.has_quantifier(fact.formula)).collect_vec();
        let mut axioms = facts.iter().chain(&recurrences.equations).map(|fact| fact.formula);
        let is_limit = |axiom| pool.has_quantifier(axiom) && pool.contains(axiom, |t| t == subject);
        if pool.sort(subject) == Sort::INT && axioms.any(is_limit) {
            goals.extend(
                [Span::UpTo, Span::From].map(|span| goal(&ground, span)).into_iter().flatten(),
            );
        } else if ground.len() < facts.len() {
            goals.extend(goal(&ground, Span::All));
        }
    }
    let shape = |goal: &Goal| {
        let (variables, constants): (Vec<Term>, Vec<Term>) = goal.binding.iter().copied().unzip();
        [goal.claim.subjects[0], goal.claim.body].map(|it| pool.assign(it, &variables, &constants))
    };
    // The kernel replays an induction on a claim without quantifiers far more easily.
    let goals = goals.into_iter().unique_by(shape);
    goals.sorted_by_key(|goal| pool.has_quantifier(goal.claim.body)).collect()
}

fn constants(pool: &Pool, roots: impl IntoIterator<Item = Term>) -> Set<Term> {
    let terms = pool.subterms(roots).into_iter();
    terms.filter(|&term| matches!(pool.view(term), (Op::Apply(_), []))).collect()
}

/// The constants of an inductive sort that a function is applied to or an array is read at.
fn subjects(pool: &Pool, facts: &[Fact]) -> Vec<Term> {
    let terms = pool.subterms(facts.iter().rev().map(|fact| fact.formula)).into_iter();
    let arguments = terms.flat_map(|term| match pool.view(term) {
        (Op::Apply(_), args) => args,
        (Op::Select | Op::Builtin(_), [_, indices @ ..]) => indices,
        _ => &[],
    });
    let found = constants(pool, arguments.copied()).into_iter();
    found.filter(|&constant| is_inductive(pool, pool.sort(constant))).collect()
}

/// Which values a claim is about, compared with the constant that it generalises.
#[derive(Clone, Copy)]
enum Span {
    All,
    UpTo,
    From,
}

/// The goal that those of `facts` which mention `subject` hold for no value in `span`.
fn generalise(
    pool: &Pool,
    recurrences: &Recurrences,
    subject: Term,
    facts: &[&Fact],
    span: Span,
) -> Option<Goal> {
    let (chosen, rest): (Vec<&Fact>, Vec<&Fact>) =
        facts.iter().partition(|fact| pool.contains(fact.formula, |term| term == subject));
    let premise = pool.and(chosen.iter().map(|fact| fact.formula));
    // A constant that another axiom mentions must stay. The others become variables, and the
    // remaining facts about them join the claim.
    let axioms = recurrences.facts.iter().chain(&recurrences.equations);
    let axioms = axioms.map(|fact| fact.formula).filter(|&formula| {
        pool.has_quantifier(formula) && chosen.iter().all(|fact| fact.formula != formula)
    });
    let mut free = &constants(pool, [premise]) - &constants(pool, axioms);
    free.insert(subject);
    let is_about = |fact: &&Fact| !constants(pool, [fact.formula]).is_disjoint(&free);
    let facts = chosen.iter().copied().chain(rest.into_iter().filter(is_about)).collect_vec();

    let variable = |&constant: &Term| {
        let name = pool.head(constant).map_or("x", |head| &pool.symbol(head).name);
        (constant, pool.variable(name, pool.sort(constant)))
    };
    let variables: Map<Term, Term> = free.iter().map(variable).collect();
    let general = pool.replace(pool.and(facts.iter().map(|f| f.formula)), variables.clone());
    let own = variables[&subject];
    let range = match span {
        Span::All => Term::TRUE,
        Span::UpTo => pool.le(own, subject),
        Span::From => pool.le(subject, own),
    };
    let body = pool.not(pool.and([general, range]));
    (pool.depends_on(general, own) && pool.size(body) <= LARGEST_CLAIM).then(|| Goal {
        claim: InductiveClaim { body, subjects: vec![own] },
        binding: variables.into_iter().map(|(constant, x)| (x, constant)).collect(),
        facts: facts.iter().map(|fact| fact.derivation.clone()).collect(),
    })
}
