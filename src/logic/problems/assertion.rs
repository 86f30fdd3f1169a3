//! A formula together with its part in a problem.

use crate::logic::terms::{Symbol, Term};

/// A closed formula, with the name by which reports call it.
#[derive(Clone, Debug)]
pub struct Assertion {
    pub formula: Term,
    /// The name given in the input, or else its place there.
    pub label: String,
    pub role: Role,
}

impl Assertion {
    /// Whether the input has given it a name, so that its label is not just its place.
    pub fn has_name(&self) -> bool {
        self.label.strip_prefix("line ").is_none_or(|number| number.parse::<usize>().is_err())
    }
}

/// The part that an assertion plays in its problem.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// A fact that the input does not classify.
    Fact,
    Assumption,
    /// An axiom of the extension with this index.
    Axiom(usize),
    /// The equation of this recursive function.
    Recursion(Symbol),
    /// The formula only has to be unrefuted, which means that its negation does not hold. With
    /// finite integers that says less than that it holds, since an overflow can make both false.
    Unrefuted,
    /// It gives the next value of a state symbol, in the form `forall point. condition -> cell =
    /// value`. The whole may stand under a condition too. With finite integers, the variables of
    /// the point do not excuse an overflow as other universal variables do.
    Assignment,
    /// It says that some state keeps its value. It computes nothing, so it holds as it stands, and
    /// also of the indices and elements of an array that lie outside the finite integers.
    Frame,
    Goal,
}
