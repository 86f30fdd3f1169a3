//! The tactics of Z3 that may replace its default search, and the queries on which they count.
//!
//! These errors of Z3 5.5 keep the list short:
//!
//! - `qe2` gives wrong answers of both kinds once a datatype or an enumeration is in the query.
//! - Spacer takes a declared sort to have several elements.

use crate::logic::Features;

/// A Z3 tactic that replaces its default search.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tactic {
    LinearElimination,
    RealElimination,
    /// Eliminates only the variables that equations define.
    LightElimination,
    /// The decision procedure for real polynomials without quantifiers.
    Polynomials,
    /// Turns bit-vectors into propositions at once, which the incremental search does not.
    BitBlasting,
    /// The default search by patterns alone, without the instances that stem from long chains.
    Shallow,
    /// Spacer, which is Z3's solver for Horn clauses.
    Horn,
    /// Spacer with quantified lemmas. Its result never counts unchecked.
    QuantifiedHorn,
}

impl Tactic {
    /// The tactic for quantified arithmetic with these features, if one is trusted.
    pub fn eliminating(features: Features) -> Option<Tactic> {
        [Tactic::LinearElimination, Tactic::RealElimination, Tactic::LightElimination]
            .into_iter()
            .find(|tactic| tactic.admits(features))
    }

    /// Whether the tactic is trusted on a query with these features.
    pub fn admits(self, features: Features) -> bool {
        let Features { quantifiers, functions, integers, reals, nonlinear, arrays, .. } = features;
        let none = Features { quantifiers, ..Features::default() };
        features
            == match self {
                Tactic::LinearElimination => Features { integers, reals, ..none },
                Tactic::RealElimination => Features { reals, nonlinear, ..none },
                Tactic::Polynomials => Features { reals, nonlinear, ..Features::default() },
                Tactic::LightElimination => Features { integers, reals, nonlinear, ..none },
                Tactic::BitBlasting => {
                    Features { functions, extensions: true, theories: true, ..Features::default() }
                }
                Tactic::Shallow => features,
                Tactic::Horn | Tactic::QuantifiedHorn => {
                    let Features { datatypes, extensions, theories, .. } = features;
                    let base = Features { integers, reals, nonlinear, arrays, datatypes, ..none };
                    Features { functions, extensions, theories, ..base }
                }
            }
    }

    pub fn text(self) -> &'static str {
        match self {
            Tactic::LinearElimination => "(then simplify qe2 smt)",
            Tactic::RealElimination => "(then simplify nlqsat)",
            Tactic::LightElimination => "(then simplify qe-light smt)",
            Tactic::Polynomials => "qfnra-nlsat",
            Tactic::BitBlasting => "qfufbv",
            Tactic::Shallow => "(! smt :mbqi false :qi.eager_threshold 3 :qi.lazy_threshold 3)",
            Tactic::Horn => "horn",
            // Without slicing and inlining, the model defines each predicate as it was written.
            Tactic::QuantifiedHorn => {
                "(! horn :spacer.q3.use_qgen true :spacer.ground_pobs false :spacer.mbqi false \
                 :spacer.use_euf_gen true :xform.slice false :xform.inline_linear false \
                 :xform.inline_eager false)"
            }
        }
    }
}
