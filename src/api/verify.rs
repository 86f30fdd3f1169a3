//! Verification of transition systems.

use std::fmt;

use itertools::Itertools;

use super::error::Error;
use super::options::Options;
use super::problem::Problem;
use super::term::Term;
use crate::backend::budget::Limit;
use crate::kernel::{Answer, EvidenceKind, Verdict};
use crate::tasks::verify::{self, Settled, Verifier};
use crate::text::write::{columns, show_model};

/// Whether invariants hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Safety {
    /// They do, as far as the question goes.
    Holds,
    /// There is a counterexample. One to induction may start in a state that cannot be reached.
    Fails,
    /// Neither could be shown.
    Unknown,
}

/// One step of the induction, with its result.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Obligation {
    /// `None` for the initial condition.
    pub transition: Option<String>,
    /// The label of the invariant.
    pub invariant: String,
    /// Whether the step holds.
    pub safety: Safety,
    /// What that rests on.
    pub evidence: Option<EvidenceKind>,
    /// How the result came about, or why there is none.
    pub reason: String,
    /// The limit that ended the search, if one did.
    pub limit: Option<Limit>,
    /// The scopes that the result is limited to.
    pub bound: Option<String>,
    /// The counterexample.
    pub trace: Option<Trace>,
}

/// The obligations of a system: initiation for each invariant, then consecution for each pair of a
/// transition and an invariant.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Verification {
    /// In that order.
    pub obligations: Vec<Obligation>,
}

/// How a search for a real violation ended.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct BoundedSearch {
    /// Whether the invariants hold in all runs up to `depth`.
    pub safety: Safety,
    /// The number of steps in the longest runs that were looked at.
    pub depth: usize,
    /// The label of the invariant that fails.
    pub invariant: Option<String>,
    /// What the result rests on.
    pub evidence: Option<EvidenceKind>,
    /// How the result came about, or why there is none.
    pub reason: String,
    /// The limit that ended the search, if one did.
    pub limit: Option<Limit>,
    /// The scopes that the result is limited to.
    pub bound: Option<String>,
    /// A shortest violating run, which has been replayed against the system.
    pub trace: Option<Trace>,
}

/// States that follow each other. It displays as a table, below all that does not change.
#[derive(Clone, Debug)]
pub struct Trace(verify::Trace);

impl Problem {
    /// Proves the invariants of the problem's system by induction.
    ///
    /// ```
    /// use lore::{Document, Format, Options, Safety};
    ///
    /// let text = "system counter {
    ///     state x: Int  init x = 0  transition up { axiom x' = x + 1 }  invariant x >= 0
    /// }";
    /// let verification = Document::parse(text, Format::Lore)?.problem().verify(&Options::default())?;
    /// assert_eq!((verification.safety(), verification.obligations.len()), (Safety::Holds, 2));
    /// # Ok::<(), lore::Error>(())
    /// ```
    pub fn verify(&self, options: &Options) -> Result<Verification, Error> {
        self.verify_each(options, |_| {})
    }

    /// Like [`Problem::verify`], and shows each obligation to `watch` as soon as it is its turn.
    pub fn verify_each(
        &self,
        options: &Options,
        mut watch: impl FnMut(&Obligation),
    ) -> Result<Verification, Error> {
        let problem = self.inner()?.fork();
        let (settings, mut obligations) = (options.settings(&problem)?, vec![]);
        let deliver = |Settled { transition, invariant, answer, trace }| {
            let obligation = Obligation {
                transition,
                invariant,
                safety: safety(&answer),
                evidence: answer.evidence(),
                limit: answer.limit,
                bound: answer.bound().map(str::to_owned),
                reason: answer.reason,
                trace: trace.map(Trace),
            };
            watch(&obligation);
            obligations.push(obligation);
        };
        options.run(|context| {
            Ok(verify::prove(&Verifier::new(&problem, settings, context)?, deliver)?)
        })?;
        Ok(Verification { obligations })
    }

    /// Looks for a run of at most `depth` steps that violates an invariant.
    ///
    /// ```
    /// use lore::{Document, Format, Options};
    ///
    /// let text = "system counter {
    ///     state x: Int  init x = 0  transition up { axiom x' = x + 1 }  invariant x < 2
    /// }";
    /// let search = Document::parse(text, Format::Lore)?.problem().find_violation(5, &Options::default())?;
    /// let (_, values) = &search.trace.unwrap().rows()[0];
    /// assert_eq!(Vec::from_iter(values.iter().flat_map(|x| x.as_integer())), [0, 1, 2]);
    /// # Ok::<(), lore::Error>(())
    /// ```
    pub fn find_violation(&self, depth: usize, options: &Options) -> Result<BoundedSearch, Error> {
        let problem = self.inner()?.fork();
        let settings = options.settings(&problem)?;
        let verify::Bounded { depth, answer, invariant, trace } = options.run(|context| {
            Ok(verify::search(&Verifier::new(&problem, settings, context)?, depth)?)
        })?;
        Ok(BoundedSearch {
            safety: safety(&answer),
            depth,
            invariant,
            evidence: answer.evidence(),
            limit: answer.limit,
            bound: answer.bound().map(str::to_owned),
            reason: answer.reason,
            trace: trace.map(Trace),
        })
    }
}

fn safety(answer: &Answer) -> Safety {
    match answer.verdict() {
        Verdict::Unsat => Safety::Holds,
        Verdict::Sat => Safety::Fails,
        Verdict::Unknown => Safety::Unknown,
    }
}

impl Verification {
    /// The obligations with this result.
    pub fn with(&self, safety: Safety) -> impl Iterator<Item = &Obligation> {
        self.obligations.iter().filter(move |obligation| obligation.safety == safety)
    }

    /// Whether the invariants are inductive.
    pub fn safety(&self) -> Safety {
        let is_met = |safety: &Safety| self.with(*safety).next().is_some();
        [Safety::Fails, Safety::Unknown].into_iter().find(is_met).unwrap_or(Safety::Holds)
    }

    /// What that rests on. One counterexample is enough, while a proof is as good as its weakest part.
    pub fn evidence(&self) -> Option<EvidenceKind> {
        let kinds = self.with(self.safety()).filter_map(|obligation| obligation.evidence);
        if self.safety() == Safety::Fails { kinds.min() } else { kinds.max() }
    }

    /// The scopes that the result is limited to.
    pub fn bound(&self) -> Option<&str> {
        self.obligations.iter().find_map(|obligation| obligation.bound.as_deref())
    }
}

impl Trace {
    /// A heading for each state, such as the transition that led there.
    pub fn titles(&self) -> &[String] {
        &self.0.titles
    }

    /// The parameters and inputs that are constants, with their values.
    pub fn constants(&self) -> Vec<(Term, Term)> {
        let pool = &self.0.model.pool;
        self.0
            .constants
            .iter()
            .map(|&(name, value)| (Term::new(pool, name), Term::new(pool, value)))
            .collect()
    }

    /// Each point of the state that matters, such as `pos(1)`, with its value in each state.
    ///
    /// There are none if a sort is infinite; the display then has the definitions.
    pub fn rows(&self) -> Vec<(Term, Vec<Term>)> {
        let wrap = |term: &_| Term::new(&self.0.model.pool, *term);
        self.0
            .rows
            .iter()
            .map(|(point, values)| (wrap(point), values.iter().map(wrap).collect()))
            .collect()
    }
}

impl fmt::Display for Trace {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let header = [" ".to_owned()].into_iter().chain(self.titles().to_vec()).collect();
        let rows = self
            .rows()
            .into_iter()
            .map(|(point, values)| [point].iter().chain(&values).map(Term::to_string).collect());
        let table = if self.0.rows.is_empty() {
            String::new()
        } else {
            columns(&[header].into_iter().chain(rows).collect_vec())
        };
        let background = show_model(&self.0.model, &self.0.background);
        f.write_str(&[background, table].iter().filter(|part| !part.is_empty()).join("\n"))
    }
}
