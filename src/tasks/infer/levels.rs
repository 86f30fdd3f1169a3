//! The grammars that are tried in turn. A small one is searched quickly, and ends quickly if it
//! has no proof.

use itertools::Itertools;

use super::clauses::Grammar;
use super::states::Signature;
use super::vocabulary::{Richness, SortGraph, Witnesses};
use crate::logic::{Sort, Term};

/// The bounds on the clauses of one grammar.
#[derive(Clone, Copy, Debug)]
pub struct Level {
    pub richness: Richness,
    variables: usize,
    literals: usize,
    witnesses: Witnesses,
    cube_length: usize,
}

const fn universal(richness: Richness, variables: usize, literals: usize) -> Level {
    Level { richness, variables, literals, witnesses: Witnesses::None, cube_length: 0 }
}

pub const LEVELS: [Level; 13] = [
    universal(Richness::Lean, 2, 3),
    universal(Richness::Guarded, 3, 4),
    universal(Richness::Rich, 1, 3),
    universal(Richness::Guarded, 2, 5),
    universal(Richness::Rich, 1, 4),
    universal(Richness::Guarded, 5, 4),
    universal(Richness::Rich, 2, 5),
    universal(Richness::Guarded, 5, 4).with_existential(Witnesses::Promised, 3),
    universal(Richness::Guarded, 6, 5),
    universal(Richness::Guarded, 4, 7),
    universal(Richness::Guarded, 3, 4).with_existential(Witnesses::Stratified, 2),
    universal(Richness::Guarded, 4, 5).with_existential(Witnesses::Any, 3),
    universal(Richness::Rich, 6, 6),
];

impl Level {
    const fn with_existential(self, witnesses: Witnesses, cube_length: usize) -> Level {
        Level { witnesses, cube_length, ..self }
    }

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
