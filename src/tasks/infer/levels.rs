//! The grammars of clauses, in the order in which they are tried.
//!
//! The cost of a grammar grows steeply with each of its bounds. So all but the last are large in
//! only one or two respects, and they are ordered roughly by cost: a small grammar is searched
//! quickly, and fails quickly if it has no proof. The list cannot affect soundness, since every
//! result is verified.

use itertools::Itertools;

use super::clauses::Grammar;
use super::states::Signature;
use super::vocabulary::{Richness, SortGraph, Witnesses};
use crate::logic::{Sort, Term};

/// The bounds on the clauses of one grammar.
#[derive(Clone, Copy, Debug)]
pub struct Level {
    pub richness: Richness,
    /// The most universal variables.
    variables: usize,
    /// The most disjuncts. An existential cube counts as one.
    literals: usize,
    /// The sorts that the one existential variable may have.
    witnesses: Witnesses,
    /// The most literals in the conjunction below the existential quantifier.
    cube_length: usize,
}

/// The grammar of universally quantified clauses with these bounds.
const fn universal(richness: Richness, variables: usize, literals: usize) -> Level {
    Level { richness, variables, literals, witnesses: Witnesses::None, cube_length: 0 }
}

/// Each comment names a kind of system whose invariants need the bounds of that grammar.
pub const LEVELS: [Level; 13] = [
    // Mutual exclusion, `holds(m) and holds(n) -> m = n`, and a loop over one array,
    // `0 <= j and j < i -> a[j] != key`.
    universal(Richness::Lean, 2, 3),
    // Protocols that relate three elements, such as the nodes of a ring, or whose lemmas repeat a
    // quantified guard of a transition.
    universal(Richness::Guarded, 3, 4),
    // Controllers and numeric loops, whose bounds are not written in the system but are preimages
    // or variations of the property.
    universal(Richness::Rich, 1, 3),
    // Two processes with a program counter each, where a lemma needs several premises.
    universal(Richness::Guarded, 2, 5),
    // Array programs, where two of the literals only confine the index to a range.
    universal(Richness::Rich, 1, 4),
    // Protocols with messages of several fields, each of which takes a variable.
    universal(Richness::Guarded, 5, 4),
    // Numeric relations between two cells or processes, as in sorting or in timed mutual exclusion.
    universal(Richness::Rich, 2, 5),
    // Consensus by quorums, where a lemma says that some member of a quorum has acted.
    universal(Richness::Guarded, 5, 4).with_existential(Witnesses::Promised, 3),
    // Protocols with rounds, where a lemma compares two messages of three fields each.
    universal(Richness::Guarded, 6, 5),
    // Long case distinctions over few elements, as between the states of a cache protocol.
    universal(Richness::Guarded, 4, 7),
    // Witnesses that no axiom promises, such as a request for each response, as far as the
    // obligations stay decidable.
    universal(Richness::Guarded, 3, 4).with_existential(Witnesses::Stratified, 2),
    // The same with any witness. The result may then be impossible to confirm.
    universal(Richness::Guarded, 4, 5).with_existential(Witnesses::Any, 3),
    // The last resort combines all atoms with many variables and literals.
    universal(Richness::Rich, 6, 6),
];

impl Level {
    /// The same grammar, in which one disjunct may be an existentially quantified conjunction.
    const fn with_existential(self, witnesses: Witnesses, cube_length: usize) -> Level {
        Level { witnesses, cube_length, ..self }
    }

    /// The grammar with these bounds over `templates`. Its variables have the sorts that occur free
    /// in those.
    pub fn grammar(
        self,
        templates: Vec<Term>,
        signature: &Signature,
        graph: &SortGraph,
    ) -> Grammar {
        let pool = &signature.pool;
        let sorts =
            templates.iter().flat_map(|&template| pool.sorts_of(pool.free_variables(template)));
        let sorts =
            sorts.unique().sorted_by_key(|&sort| signature.sort_position(sort)).collect_vec();
        let positions =
            |sorts: &[Sort]| sorts.iter().map(|&sort| signature.sort_position(sort)).collect();
        let witnesses = sorts.iter().filter(|&&sort| pool.is_declared(sort)).filter_map(|&sort| {
            let above = graph.above(sort, &sorts, self.witnesses)?;
            Some((signature.sort_position(sort), positions(&above)))
        });
        let Level { variables, literals, cube_length, .. } = self;
        let (witnesses, sorts) = (witnesses.collect(), positions(&sorts));
        Grammar { templates, witnesses, sorts, variables, literals, cube_length }
    }
}
