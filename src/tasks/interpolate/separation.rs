//! The hierarchical method: reduce each side, separate the mixed instances, interpolate in the base
//! theory, and put the extension terms back.
//!
//! ```text
//! axiom       x <= y -> f(x) <= f(y)
//! A, B        2*a <= c and f(a) >= 1             c <= 2*b + 1 and f(b) <= 0
//! round 1     the sides' own instances are satisfiable; the refutation needs f(a) <= f(b)
//! separator   c div 2, so both sides get the term f(c div 2)
//! round 2     their own instances are refuted, with the interpolant f(c div 2) >= 1
//! ```
//!
//! The paper splits each mixed instance when its premise has been derived, which needs Horn clauses
//! and a convex base theory. Here a refutation only says which terms need separators, and models say
//! in which case. Both sides are then reduced anew, so no mixed fact is ever relied on.
//!
//! If a term has no separator, a new shared constant can stand for it. The interpolant then has a
//! quantifier for that constant.

use itertools::Itertools;

use super::base::BasePair;
use super::colouring::{Colour, Colouring, Core, Finding};
use super::separators::Case;
use super::sides::{Side, Sides};
use super::wording;
use crate::backend::{Context, Run};
use crate::engines::local;
use crate::logic::rewrite::Purified;
use crate::logic::{Map, Op, Origin, Set, Sort, Symbol, Term, simplify};

/// Each round can nest the separators one level deeper. After this many, they are taken not to
/// converge.
const ROUNDS: usize = 12;

/// How many cases of a refutation are searched for separators in one round.
const CASES: usize = 12;

/// The instances among the terms of one formula are tried first, unless it has more than this.
const LARGEST_GROUP: usize = 12;

/// Whether an interpolant may have quantifiers.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Quantifiers {
    Never,
    IfNeeded,
}

/// Why one run of the method has no result.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Failure {
    #[error("the instances that were tried do not refute the parts")]
    Instances,
    #[error("an instance mixes the parts, and no shared term was found that separates it")]
    Separation,
    #[error("no interpolant was found in the base theory")]
    Base,
    #[error("the search ran out of time")]
    Time,
}

/// The state of the method between its rounds.
pub struct Separation<'a, 'p> {
    /// The sides, which must be [flat](Sides::flattened).
    sides: Sides<'p>,
    /// Ground consequences of both sides together that a reduction may miss.
    hints: &'a [Term],
    /// The further terms at which each side is instantiated.
    terms: [Set<Term>; 2],
    /// For each formula and each fact of a refutation, its applications and those at their separators. The
    /// instances within one such group are the likeliest to be needed.
    groups: Vec<Set<Term>>,
    /// For each side, the terms that a shared constant stands for.
    bound: [Map<Term, Symbol>; 2],
    context: &'a Context,
}

impl<'a, 'p> Separation<'a, 'p> {
    pub fn new(sides: Sides<'p>, hints: &'a [Term], context: &'a Context) -> Self {
        let pool = sides.pool;
        let applications = |formula: Term| -> Set<Term> {
            let terms = pool.subterms([formula]).into_iter().map(|term| simplify(pool, term));
            terms
                .filter(|&term| pool.function_head(term).is_some() && pool.is_ground(term))
                .collect()
        };
        let mut groups = sides.together().into_iter().map(applications).collect_vec();
        let shared: Set<Term> =
            groups.iter().flatten().copied().filter(|&term| sides.is_shared(term)).collect();
        groups.retain(|group| group.len() <= LARGEST_GROUP);
        Separation {
            sides,
            hints,
            terms: [shared.clone(), shared],
            groups,
            bound: Default::default(),
            context,
        }
    }

    pub fn run(mut self, quantifiers: Quantifiers) -> Run<Result<Term, Failure>> {
        let (pool, mut joint) = (self.sides.pool, None::<Vec<Term>>);
        for _ in 0..ROUNDS {
            let facts = [self.instances_of(Side::A)?, self.instances_of(Side::B)?];
            let mut colouring = Colouring::new(pool, &facts, &self.sides.shared, self.context);
            colouring.send_within(&self.groups);
            match colouring.check_unmixed(Term::TRUE)? {
                Finding::Refuted => return self.conclude(&mut colouring),
                Finding::Undecided => return Ok(Err(Failure::Base)),
                Finding::Model(_) => {}
            }
            colouring.add_mixed(match &mut joint {
                Some(joint) => joint,
                none => none.insert(self.instances(&self.sides.together(), &Set::default())?),
            });
            colouring.add_mixed(self.hints);
            let Some(mut core) = colouring.mixed_core()? else {
                return Ok(Err(Failure::Instances));
            };
            // No refutation needs the name of a term, which is there to be its separator.
            for side in Side::BOTH {
                core.unmixed.sides[side as usize].extend(colouring.purified(&self.namings(side)));
            }
            // Separators may lead on for ever, as the bounds `0`, `1`, `2` of an index do.
            let has_progress = quantifiers == Quantifiers::IfNeeded
                && self.add_variables(&mut colouring, &core)
                || self.add_separators(&mut colouring, &core)?;
            if !has_progress {
                break;
            }
        }
        Ok(Err(Failure::Separation))
    }

    fn instances_of(&self, side: Side) -> Run<Vec<Term>> {
        let formulas = [self.sides.of(side), &self.namings(side)].concat();
        self.instances(&formulas, &self.terms[side as usize])
    }

    /// The equations between the terms of `side` and the shared constants that stand for them.
    fn namings(&self, side: Side) -> Vec<Term> {
        let pool = self.sides.pool;
        self.bound[side as usize]
            .iter()
            .map(|(&term, &name)| pool.eq(pool.apply(name, &[]), term))
            .collect()
    }

    /// The ground facts that `formulas` reduce to, if `terms` count as terms of theirs.
    fn instances(&self, formulas: &[Term], terms: &Set<Term>) -> Run<Vec<Term>> {
        let pool = self.sides.pool;
        let terms = terms.iter().copied().collect_vec();
        let mentions = pool.declare("mentions", pool.sorts_of(&terms), Sort::BOOL, Origin::Fresh);
        let mention = pool.apply(mentions, &terms);
        let formulas = [formulas, &[mention]].concat();
        match formulas.iter().any(|&formula| pool.has_quantifier(formula)) {
            true => local::all_instances(&self.sides.problem(&formulas), self.context),
            false => Ok(formulas),
        }
    }

    /// Adds `terms` to those of each side that may use them, and tells whether one was new.
    fn add_terms(&mut self, colouring: &Colouring, terms: &[Term]) -> bool {
        let mut is_new = false;
        for (&term, side) in terms.iter().cartesian_product(Side::BOTH) {
            is_new |= colouring.colour(term).suits(side) && self.terms[side as usize].insert(term);
        }
        is_new
    }

    /// Adds terms that help to split the mixed facts of `core`, and tells whether one was new. If
    /// the terms of those facts give none, the separators of all other terms are tried.
    fn add_separators(&mut self, colouring: &mut Colouring<'p>, core: &Core) -> Run<bool> {
        let BasePair { sides: [a, b], common, .. } = &core.unmixed;
        let unmixed = [&a[..], b, common].concat();
        self.add_groups(colouring, &unmixed, &Map::default());
        Ok(self.separate(colouring, core, &core.mixed)?
            || self.separate(colouring, core, &[core.mixed.clone(), unmixed].concat())?)
    }

    /// Adds the applications in `facts` and those at their separators, and tells whether one was new.
    fn separate(
        &mut self,
        colouring: &mut Colouring<'p>,
        core: &Core,
        facts: &[Term],
    ) -> Run<bool> {
        let (pool, applications) = (self.sides.pool, applications_in(colouring, facts));
        let terms =
            applications.iter().map(|named| colouring.original(named.constant)).collect_vec();
        let (is_new, mut seen) = (self.add_terms(colouring, &terms), Term::FALSE);
        for _ in 0..CASES {
            let Finding::Model(valuation) = colouring.check_unmixed(pool.not(seen))? else { break };
            let mut case = Case::new(colouring, core, valuation, &self.context.budget);
            let split =
                |&named: &Purified| Run::Ok((named.constant, case.applications_for(named)?));
            let splits: Map<Term, Vec<Term>> = applications.iter().map(split).try_collect()?;
            seen = pool.or([seen, case.condition()]);
            if self.add_terms(colouring, &splits.values().flatten().copied().collect_vec()) {
                self.add_groups(colouring, facts, &splits);
                return Ok(true);
            }
        }
        Ok(is_new)
    }

    /// Adds a group for each of `facts`. `splits` has the new terms for each purified application.
    fn add_groups(
        &mut self,
        colouring: &mut Colouring,
        facts: &[Term],
        splits: &Map<Term, Vec<Term>>,
    ) {
        for &fact in facts {
            let mut group = Set::default();
            for named in applications_in(colouring, &[fact]) {
                group.insert(colouring.original(named.constant));
                group.extend(splits.get(&named.constant).into_iter().flatten());
            }
            self.groups.push(group);
        }
    }

    /// Gives a shared name to each argument of one side that stands in a mixed fact of `core`, and
    /// tells whether there was one. That is the side with fewer axioms, since its terms are most
    /// likely what the other side's axioms must be applied to.
    fn add_variables(&mut self, colouring: &mut Colouring, core: &Core) -> bool {
        let pool = self.sides.pool;
        let axioms =
            |side| self.sides.of(side).iter().filter(|&&one| pool.has_quantifier(one)).count();
        let first = if axioms(Side::A) < axioms(Side::B) { Side::A } else { Side::B };
        for side in [first, first.other()] {
            let mut applications = applications_in(colouring, &core.mixed);
            applications
                .retain(|named| colouring.colour_of_symbol(named.symbol).suits(side.other()));
            let args = applications.iter().flat_map(|named| pool.args(named.application)).copied();
            let args = args
                .filter(|&arg| colouring.colour(arg) == Colour::Only(side))
                .unique()
                .collect_vec();
            let args = args.into_iter().map(|arg| colouring.original(arg)).collect_vec();
            // Once a term has a name, those that are built on it have separators.
            let is_innermost =
                |&&arg: &&Term| !pool.contains(arg, |part| part != arg && args.contains(&part));
            let bound = &mut self.bound[side as usize];
            let unnamed = args.iter().filter(is_innermost).filter(|arg| !bound.contains_key(*arg));
            let unnamed = unnamed.copied().collect_vec();
            for &arg in &unnamed {
                let hint = pool.head(arg).filter(|_| pool.args(arg).is_empty());
                let hint = hint.map_or("x", |symbol| &pool.symbol(symbol).name);
                let name = pool.declare(hint, vec![], pool.sort(arg), Origin::Fresh);
                self.sides.shared.insert(name);
                bound.insert(arg, name);
            }
            if !unnamed.is_empty() {
                return true;
            }
        }
        false
    }

    /// The shortest interpolant of the refuted sides. A knows a value for each constant that stands
    /// for one of its terms, and holds whatever values the constants of B have.
    fn conclude(&self, colouring: &mut Colouring) -> Run<Result<Term, Failure>> {
        let (pool, mut found) = (self.sides.pool, vec![]);
        for formula in colouring.unmixed_core(&[])?.interpolants(self.context)? {
            let formula = wording::shortened(colouring, formula)?;
            found.push(wording::readable(pool, colouring.original(formula)));
        }
        let shortest = found.into_iter().min_by_key(|&formula| pool.size(formula));
        Ok(shortest.ok_or(Failure::Base).map(|formula| {
            let [of_a, of_b] =
                self.bound.each_ref().map(|names| names.values().copied().collect_vec());
            wording::quantified(
                pool,
                Op::Forall,
                &of_b,
                wording::quantified(pool, Op::Exists, &of_a, formula),
            )
        }))
    }
}

/// The applications that stand in the purified `facts`, or in the arguments of those.
fn applications_in(colouring: &Colouring, facts: &[Term]) -> Vec<Purified> {
    let (mut pending, mut found) = (facts.to_vec(), vec![]);
    let mut seen = Set::default();
    while let Some(term) = pending.pop() {
        for part in colouring.pool.subterms_where([term], |part| seen.insert(part)) {
            if let Some(&named) = colouring.applications.get(&part) {
                pending.push(named.application);
                found.push(named);
            }
        }
    }
    found
}
