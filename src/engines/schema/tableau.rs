//! The STAB tableau with its looping rule (Section 5), on a regular schema.
//!
//! A branch is expanded until only literals and iterations are left. Either the iterations are
//! empty, or all are unfolded at their upper bound. Literals that no unfolding can meet any more
//! are pure and are dropped; a branch that then contains an earlier one, shifted, loops.
//! Branches are taken layer by layer, so the first open one has the least m.

use std::collections::BTreeSet;

use super::regular::{Aligned, Place, Regular};
use crate::backend::budget::Limit;
use crate::backend::context::Context;
use crate::logic::{Map, Op, Pool, Term, nnf};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Item {
    /// A track, a constant index and a sign.
    Low(usize, i64, bool),
    /// The same with an index relative to the iterations' upper bound.
    High(usize, i64, bool),
    /// An iteration with a sign.
    Pending(Term, bool),
}

type Branch = BTreeSet<Item>;

struct Tableau<'a> {
    pool: &'a Pool,
    regular: &'a Regular,
    context: &'a Context,
    windows: Map<usize, (i64, i64)>,
    rules: usize,
    closed: usize,
    looping: usize,
    lemmas: Vec<Branch>,
}

pub fn least(pool: &Pool, regular: &Regular, context: &Context) -> Result<Option<i64>, Limit> {
    let mut tableau = Tableau {
        pool,
        regular,
        context,
        windows: regular.windows(),
        rules: 0,
        closed: 0,
        looping: 0,
        lemmas: vec![],
    };
    let result = tableau.search();
    let Tableau { rules, closed, looping, lemmas, .. } = tableau;
    for (what, count) in [
        ("rules", rules),
        ("closed leaves", closed),
        ("looping leaves", looping),
        ("lemmas", lemmas.len()),
    ] {
        context.monitor.count(what, count);
    }
    result
}

impl Tableau<'_> {
    fn search(&mut self) -> Result<Option<i64>, Limit> {
        let mut layer = BTreeSet::new();
        self.expand(Branch::new(), self.regular.skeleton, 0, &mut layer)?;
        for steps in 0.. {
            let mut next = BTreeSet::new();
            for branch in layer {
                // Before that, a branch is not comparable: it still has to take some steps.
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

    /// With empty iterations the upper bound is known, so both kinds of index can be compared.
    fn is_open_when_empty(&mut self, branch: &Branch) -> bool {
        let is_open = branch.iter().all(|item| match *item {
            Item::Pending(name, sign) => self.regular.iterations[&name].is_conjunction == sign,
            Item::High(track, offset, sign) => {
                !branch.contains(&Item::Low(track, offset + self.regular.margin - 1, !sign))
            }
            Item::Low(..) => true,
        });
        self.closed += usize::from(!is_open);
        is_open
    }

    fn unfold(&mut self, branch: Branch, leaves: &mut BTreeSet<Branch>) -> Result<(), Limit> {
        let pool = self.pool;
        let (mut kept, mut unfolded) = (Branch::new(), vec![]);
        for item in branch {
            let Item::Pending(name, sign) = item else {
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

    /// Applies the propositional rules. The upper bound falls by `shift` in the leaves.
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
            match disjunctions.pop() {
                Some(disjunction) => open.extend(
                    pool.args(disjunction)
                        .iter()
                        .map(|&part| (branch.clone(), vec![part], disjunctions.clone())),
                ),
                None => drop(leaves.insert(
                    branch.into_iter().filter_map(|item| self.unless_pure(item, shift)).collect(),
                )),
            }
        }
        Ok(())
    }

    fn item(&self, literal: Term) -> Item {
        let (atom, sign) = self.pool.unsigned(literal);
        match self.regular.atoms.get(&atom) {
            None => Item::Pending(atom, sign),
            Some(&(track, Place::Low(index))) => Item::Low(track, index, sign),
            Some(&(track, Place::High(offset))) => {
                Item::High(track, offset + self.regular.margin, sign)
            }
            Some(&(track, Place::Step(offset))) => Item::High(track, offset, sign),
        }
    }

    fn unless_pure(&self, item: Item, shift: i64) -> Option<Item> {
        match item {
            Item::High(track, offset, sign) => (offset + shift <= self.windows.get(&track)?.1)
                .then_some(Item::High(track, offset + shift, sign)),
            Item::Low(track, index, _) => {
                (index - self.regular.margin >= self.windows.get(&track)?.0).then_some(item)
            }
            Item::Pending(..) => Some(item),
        }
    }
}
