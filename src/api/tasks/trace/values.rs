//! A run of a system, as values.

use crate::api::term::Term;
use crate::logic;
use crate::tasks::verify;

/// A sequence of states that ends in one where an invariant fails. It displays as the symbols that
/// do not change, followed by a table with a column for each state.
#[derive(Clone, Debug)]
pub struct Trace(pub(in crate::api) Box<verify::Trace>);

impl Trace {
    /// A heading for each state, such as the transition that led there.
    pub fn titles(&self) -> &[String] {
        &self.0.titles
    }

    /// The parameters and inputs that are constants, with their values.
    pub fn constants(&self) -> Vec<(Term, Term)> {
        self.pairs(&self.0.constants)
    }

    /// For each state, the inputs of the transition that led there, with their values. An input
    /// that is a function is given at the points that matter.
    pub fn inputs(&self) -> Vec<Vec<(Term, Term)>> {
        self.0.inputs.iter().map(|inputs| self.pairs(inputs)).collect()
    }

    /// Each point of the state that matters, such as `pos(1)`, with its value in each state.
    ///
    /// There are none if a sort is infinite; the display then has the definitions.
    pub fn rows(&self) -> Vec<(Term, Vec<Term>)> {
        let rows = self.0.rows.iter();
        rows.map(|(point, values)| {
            (self.wrap(point), values.iter().map(|v| self.wrap(v)).collect())
        })
        .collect()
    }

    /// Values of the leading variables of the invariant at which it fails in the last state.
    pub fn culprits(&self) -> Vec<(Term, Term)> {
        self.pairs(&self.0.culprits)
    }

    fn wrap(&self, term: &logic::Term) -> Term {
        Term::new(&self.0.model.pool, *term)
    }

    fn pairs(&self, pairs: &[(logic::Term, logic::Term)]) -> Vec<(Term, Term)> {
        pairs.iter().map(|(name, value)| (self.wrap(name), self.wrap(value))).collect()
    }
}
