//! Z3's `labels`, by which Boogie finds the assertion that fails and the path to it.
//!
//! The live solver is asked if it gave the answer. Otherwise the labels are read from the model, by
//! following the parts that make each assertion true.
//!
//! ```text
//! (or (! p :lblpos A) (! q :lblpos B))    gives B, in a model where p is false and q is true
//! ```

use itertools::Itertools;

use super::conversation::{Conversation, Source};
use super::reply::Refused;
use crate::backend::Context;
use crate::kernel::Verdict;
use crate::logic::{Note, Op, Set, Sort, Term};
use crate::text::write::smtlib::quote;

impl Conversation {
    pub(super) fn labels(&mut self) -> Refused<String> {
        let (context, last) = (self.allowance(), self.satisfied()?);
        let is_sat = last.answer.verdict() == Verdict::Sat;
        let told = match last.source {
            Source::Solver => self.solver(|live| live.inspect(&context, |solver| solver.labels())),
            Source::Problem(_) => Ok(None),
        };
        let notes = match told {
            Ok(Some(notes)) => notes,
            _ if is_sat => self.decisive_labels(&context)?,
            _ => vec![],
        };
        let names = notes.into_iter().filter_map(|id| match self.problem().pool.note(id)? {
            Note::Label(name, _) => Some(format!(" {}", quote(name))),
            _ => None,
        });
        Ok(format!("(labels{})", names.unique().collect::<String>()))
    }

    /// The labels with the right value on the parts of the assertions that make those true.
    fn decisive_labels(&mut self, context: &Context) -> Refused<Vec<u32>> {
        let (problem, mut labels) = (self.problem(), vec![]);
        let pool = problem.pool.clone();
        let annotated = problem.guidance.iter().flat_map(|given| given.annotated.values().copied());
        let (mut parts, mut next) = (Set::from_iter(annotated), 0);
        while let Some(&part) = parts.get_index(next) {
            next += 1;
            if self.script.bare(part) == part {
                continue;
            }
            let mut is = |term: Term, value: bool| {
                let term = self.script.bare(term);
                Refused::Ok(self.values(&[term], context)?.1 == [Term::from(value)])
            };
            let mut first = |cases: &[(Term, bool)]| {
                for &(case, value) in cases {
                    if is(case, value)? {
                        return Refused::Ok(vec![case]);
                    }
                }
                Ok(cases.iter().map(|case| case.0).collect())
            };
            parts.extend(match pool.view(part) {
                (op @ (Op::And | Op::Or), args) => {
                    first(&args.iter().map(|&arg| (arg, op == Op::Or)).collect_vec())?
                }
                (Op::Implies, &[premise, conclusion]) => {
                    first(&[(premise, false), (conclusion, true)])?
                }
                (Op::Ite, &[condition, then, otherwise]) => {
                    vec![condition, if is(condition, true)? { then } else { otherwise }]
                }
                (Op::Note(id), &[inner, ..]) => {
                    if let Some(&Note::Label(_, value)) = pool.note(id) {
                        labels.extend(is(inner, value)?.then_some(id));
                    }
                    vec![inner]
                }
                (op, _) if op.is_binder() => vec![],
                (_, args) => args.iter().copied().filter(|&a| pool.sort(a) == Sort::BOOL).collect(),
            });
        }
        Ok(labels)
    }
}
