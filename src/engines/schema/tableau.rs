//! The STAB tableau with its looping rule, from Section 5 of the paper, on a regular schema.
//!
//! A branch is expanded until only literals and iterations are left. Then either the iterations are
//! empty, or all are unfolded at their upper bound. A literal that no further unfolding can meet is
//! *pure*, and is dropped. A branch that then contains an earlier one, shifted, *loops*, and is not
//! followed. Branches are taken layer by layer, so the first open one has the least size.
//!
//! In `P_0 /\ ~P_n /\ /\i=1..n (P_i-1 -> P_i)`, an empty iteration makes the two literals clash.
//! Unfolding it at `n` gives `~P_n-1`, after which `~P_n` is pure. What is left is the first branch
//! at `n - 1`, so it loops, and there is no model.

use std::collections::BTreeSet;

use super::regular::{Aligned, Regular, TrackIndex};
use crate::backend::{Context, Limit};
use crate::logic::{Map, Op, Pool, Term, nnf};

/// A signed proposition or iteration on a branch.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Signed {
    /// A proposition with a constant index: its track, that index, and its sign.
    Low(usize, i64, bool),
    /// A proposition near the upper end: its track, its index minus the upper bound of the
    /// iterations, and its sign.
    High(usize, i64, bool),
    /// The name of an iteration that is not unfolded yet, and its sign.
    Pending(Term, bool),
}

type Branch = BTreeSet<Signed>;

struct Tableau<'a> {
    pool: &'a Pool,
    regular: &'a Regular,
    context: &'a Context,
    windows: Map<usize, (i64, i64)>,
    rules: usize,
    closed: usize,
    looping: usize,
    /// The branches that have been unfolded, against which later ones are tested for a loop.
    lemmas: Vec<Branch>,
}

/// The least value of the parameter m at which `regular` has a model, if there is one.
pub fn least(pool: &Pool, regular: &Regular, context: &Context) -> Result<Option<i64>, Limit> {
    let (windows, (rules, closed, looping, lemmas)) = (regular.windows(), Default::default());
    let mut tableau = Tableau { pool, regular, context, windows, rules, closed, looping, lemmas };
    let result = tableau.search();
    context.monitor.count("rules", tableau.rules);
    context.monitor.count("closed leaves", tableau.closed);
    context.monitor.count("looping leaves", tableau.looping);
    context.monitor.count("lemmas", tableau.lemmas.len());
    result
}

impl Tableau<'_> {
    fn search(&mut self) -> Result<Option<i64>, Limit> {
        let mut layer = BTreeSet::new();
        self.expand(Branch::new(), self.regular.skeleton, 0, &mut layer)?;
        for steps in 0.. {
            let mut next = BTreeSet::new();
            for branch in layer {
                // A branch that must still take some steps can neither end nor close a loop.
                if steps >= self.regular.fewest_steps() {
                    if self.is_open_when_empty(&branch) {
                        return Ok(Some(steps + 2 * self.regular.margin - 1));
                    }
                    if self.lemmas.iter().any(|lemma| lemma.is_subset(&branch)) {
                        self.looping += 1;
                        continue;
                    }
                    self.lemmas.push(branch.clone());
                }
                self.unfold(branch, &mut next)?;
            }
            if next.is_empty() {
                break;
            }
            layer = next;
        }
        Ok(None)
    }

    /// Whether `branch` is consistent if its iterations are empty. Their upper bound is then known,
    /// so the indices at the two ends can be compared.
    fn is_open_when_empty(&mut self, branch: &Branch) -> bool {
        let is_open = branch.iter().all(|item| match *item {
            Signed::Pending(name, sign) => self.regular.iterations[&name].is_conjunction == sign,
            Signed::High(track, offset, sign) => {
                !branch.contains(&Signed::Low(track, offset + self.regular.margin - 1, !sign))
            }
            Signed::Low(..) => true,
        });
        self.closed += usize::from(!is_open);
        is_open
    }

    /// Unfolds each iteration of `branch` once, and adds the branches that come of it to `leaves`.
    fn unfold(&mut self, branch: Branch, leaves: &mut BTreeSet<Branch>) -> Result<(), Limit> {
        let pool = self.pool;
        let (mut kept, mut unfolded) = (Branch::new(), vec![]);
        for item in branch {
            let Signed::Pending(name, sign) = item else {
                kept.insert(item);
                continue;
            };
            let Aligned { is_conjunction, body } = self.regular.iterations[&name];
            let parts = [body, name].map(|part| pool.signed(part, sign));
            unfolded.push(if is_conjunction == sign { pool.and(parts) } else { pool.or(parts) });
        }
        self.rules += unfolded.len();
        self.expand(kept, pool.and(unfolded), 1, leaves)
    }

    /// Adds `formula` to `branch` by the propositional rules, and the open branches to `leaves`. In
    /// those, the upper bound of the iterations has fallen by `shift`.
    fn expand(
        &mut self,
        branch: Branch,
        formula: Term,
        shift: i64,
        leaves: &mut BTreeSet<Branch>,
    ) -> Result<(), Limit> {
        let pool = self.pool;
        let mut open = vec![(branch, vec![nnf(pool, formula, |_| false)], vec![])];
        'branches: while let Some((mut branch, mut formulas, mut disjunctions)) = open.pop() {
            self.context.budget.admit(leaves.len())?;
            while let Some(formula) = formulas.pop() {
                self.rules += 1;
                match pool.view(formula) {
                    (Op::Bool(true), _) => {}
                    (Op::And, parts) => formulas.extend(parts),
                    (Op::Or, _) => disjunctions.push(formula),
                    _ if formula == Term::FALSE
                        || branch.contains(&self.item(pool.not(formula))) =>
                    {
                        self.closed += 1;
                        continue 'branches;
                    }
                    _ => drop(branch.insert(self.item(formula))),
                }
            }
            let is_there = |&part: &Term| {
                !matches!(pool.op(part), Op::And | Op::Or) && branch.contains(&self.item(part))
            };
            disjunctions.retain(|&disjunction| !pool.args(disjunction).iter().any(is_there));
            if let Some(disjunction) = disjunctions.pop() {
                let case = |&part| (branch.clone(), vec![part], disjunctions.clone());
                open.extend(pool.args(disjunction).iter().map(case));
            } else {
                let kept = branch.into_iter().filter_map(|item| self.unless_pure(item, shift));
                leaves.insert(kept.collect());
            }
        }
        Ok(())
    }

    fn item(&self, literal: Term) -> Signed {
        let (atom, sign) = self.pool.unsigned(literal);
        match self.regular.atoms.get(&atom) {
            None => Signed::Pending(atom, sign),
            Some(&(track, TrackIndex::Low(index))) => Signed::Low(track, index, sign),
            Some(&(track, TrackIndex::High(offset))) => {
                Signed::High(track, offset + self.regular.margin, sign)
            }
            Some(&(track, TrackIndex::Step(offset))) => Signed::High(track, offset, sign),
        }
    }

    /// `item` after the upper bound has fallen by `shift`, unless no unfolding can meet it any
    /// more.
    fn unless_pure(&self, item: Signed, shift: i64) -> Option<Signed> {
        match item {
            Signed::High(track, offset, sign) => (offset + shift <= self.windows.get(&track)?.1)
                .then_some(Signed::High(track, offset + shift, sign)),
            Signed::Low(track, index, _) => {
                (index - self.regular.margin >= self.windows.get(&track)?.0).then_some(item)
            }
            Signed::Pending(..) => Some(item),
        }
    }
}
