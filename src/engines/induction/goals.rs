//! Generalises the facts about some constants to the claim that no values satisfy them.

use itertools::Itertools;

use super::claim::{Claim, is_inductive};
use crate::engines::shared::{Derivation, Fact, Recurrences};
use crate::logic::{Map, Op, Pool, Set, Sort, Term};

/// A problem with more candidates than this is hardly one for induction.
const MOST_SUBJECTS: usize = 6;
const LARGEST_CLAIM: u32 = 2000;

/// A claim whose instance at `binding` contradicts `facts`.
pub struct Goal {
    pub claim: Claim,
    pub binding: Vec<(Term, Term)>,
    pub facts: Vec<Derivation>,
}

/// The goals that are worth trying, the more general ones first.
pub fn all(pool: &Pool, recurrences: &Recurrences) -> Vec<Goal> {
    let facts = &recurrences.facts;
    let generaliser = Generaliser { pool, recurrences };
    let mut goals = vec![];
    for subject in subjects(pool, facts).into_iter().take(MOST_SUBJECTS) {
        goals.extend(generaliser.goal(subject, &facts.iter().collect_vec(), None));
        // An axiom that holds up to the subject stays as it is, and the claim ends there too.
        let ground = facts.iter().filter(|fact| !pool.has_quantifier(fact.formula)).collect_vec();
        let mut axioms = facts.iter().chain(&recurrences.equations).map(|fact| fact.formula);
        let is_limit = |axiom| pool.has_quantifier(axiom) && pool.contains(axiom, |t| t == subject);
        if pool.sort(subject) == Sort::INT && axioms.any(is_limit) {
            goals.extend(
                [true, false]
                    .map(|is_below| generaliser.goal(subject, &ground, Some(is_below)))
                    .into_iter()
                    .flatten(),
            );
        } else if ground.len() < facts.len() {
            goals.extend(generaliser.goal(subject, &ground, None));
        }
    }
    let shape = |goal: &Goal| {
        let subject = pool.assign(goal.claim.subjects[0], &goal.variables(), &goal.constants());
        (subject, pool.assign(goal.claim.body, &goal.variables(), &goal.constants()))
    };
    // The kernel replays an induction on a claim without quantifiers far more easily.
    let goals = goals.into_iter().unique_by(shape);
    goals.sorted_by_key(|goal| pool.has_quantifier(goal.claim.body)).collect()
}

impl Goal {
    fn variables(&self) -> Vec<Term> {
        self.binding.iter().map(|pair| pair.0).collect()
    }

    fn constants(&self) -> Vec<Term> {
        self.binding.iter().map(|pair| pair.1).collect()
    }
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

struct Generaliser<'a, 'p> {
    pool: &'a Pool,
    recurrences: &'a Recurrences<'p>,
}

impl Generaliser<'_, '_> {
    /// The goal from those of `facts` that have `subject`. With `limit`, its values lie below the
    /// subject's own, or above it.
    fn goal(&self, subject: Term, facts: &[&Fact], limit: Option<bool>) -> Option<Goal> {
        let pool = self.pool;
        let (chosen, rest): (Vec<&Fact>, Vec<&Fact>) =
            facts.iter().partition(|fact| pool.contains(fact.formula, |term| term == subject));
        let premise = pool.and(chosen.iter().map(|fact| fact.formula));
        // What an axiom speaks of must stay a constant. What else is said of a variable comes along.
        let axioms = self.recurrences.facts.iter().chain(&self.recurrences.equations);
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
        let range = limit.map(|is_below| match is_below {
            true => pool.le(own, subject),
            false => pool.le(subject, own),
        });
        let body = pool.not(pool.and([general].into_iter().chain(range)));
        (pool.depends_on(general, own) && pool.size(body) <= LARGEST_CLAIM).then(|| Goal {
            claim: Claim { body, subjects: vec![own] },
            binding: variables.into_iter().map(|(constant, x)| (x, constant)).collect(),
            facts: facts.iter().map(|fact| fact.derivation.clone()).collect(),
        })
    }
}
