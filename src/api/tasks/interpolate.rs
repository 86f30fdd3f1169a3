//! Interpolants.

use std::fmt;

use crate::api::options::Options;
use crate::api::problem::Problem;
use crate::api::term::Term;
use crate::kernel::{Demands, EvidenceKind, Replay};
use crate::tasks::error::Error;
use crate::tasks::interpolate::{Interpolate, Interpolated, interpolate};
use crate::text::read::Format;

/// The interpolants of a sequence or a tree of parts. The kernel has checked their symbols, and that
/// each follows from its part and from those before it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Interpolation {
    /// One for each part but the last, in the order of the parts.
    pub interpolants: Vec<Interpolant>,
    /// The weakest evidence for one of the implications.
    pub evidence: EvidenceKind,
    /// If that is a proof, how far it was replayed.
    pub replay: Option<Replay>,
}

/// What the parts up to one say about the symbols that they share with the others, as far as it
/// takes to contradict those.
///
/// It displays as the text that was checked.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Interpolant {
    text: String,
    /// The labels of its part, joined by `+`.
    pub part: String,
    /// The interpolant as a term of the problem.
    pub formula: Term,
    /// Whether it has no quantifier. It has one only if no ground interpolant was found.
    pub is_ground: bool,
    /// The format of its text. That is [`Format::Lore`] if the one that was asked for cannot say it.
    pub format: Format,
}

impl Problem {
    /// Finds interpolants between labelled statements that contradict each other.
    ///
    /// ```
    /// use lore::{Format, Interpolate, Options, Problem};
    ///
    /// let text = "fun f(Real): Real  const a, b, c, d: Real
    ///     axiom forall x, y. x <= y -> f(x) <= f(y)
    ///     assume before: a <= c and d <= f(a)
    ///     assume after: c <= b and f(b) < d";
    /// let parts = Interpolate::default().part(&["before"]).part(&["after"]);
    /// let found = Problem::parse(text, Format::Lore)?.interpolate(&parts, &Options::default())?;
    /// assert_eq!(found.interpolants[0].to_string(), "d <= f(c)");
    /// # Ok::<(), lore::Error>(())
    /// ```
    pub fn interpolate(
        &self,
        request: &Interpolate,
        options: &Options,
    ) -> Result<Interpolation, Error> {
        let (problem, request) = (self.inner().clone(), request.clone());
        let certification = options.settings_for_any().demands.certification;
        let demands = Demands { certification, ..Demands::default() };
        let Interpolated { interpolants, evidence, replay } = options
            .run_in_time(move |context| interpolate(&problem, &request, demands, context))?;
        let interpolants = interpolants.into_iter().map(|found| Interpolant {
            part: found.part,
            formula: self.wrap(found.written.formula),
            is_ground: !self.inner().pool.has_quantifier(found.written.formula),
            format: found.written.format,
            text: found.written.text,
        });
        Ok(Interpolation { interpolants: interpolants.collect(), evidence, replay })
    }
}

impl fmt::Display for Interpolant {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.text)
    }
}
