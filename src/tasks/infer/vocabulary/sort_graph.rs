//! The quantifier alternation graph, which tells what existential quantifiers keep the obligations
//! decidable.
//!
//! A function, or an existential quantifier below a universal one, is an edge from one sort to
//! another. While the edges form no cycle, the obligations have finite models (Padon and others,
//! 2017).
//!
//! ```text
//! axiom     forall q1, q2: Quorum. exists n: Node. ...     Quorum -> Node
//! allowed   forall v: Value. exists q: Quorum. ...         Value -> Quorum
//! refused   forall n: Node. exists q: Quorum. ...          closes a cycle
//! ```

use itertools::Itertools;

use crate::logic::{Op, Set, Sort};
use crate::tasks::machine::Machine;

/// The sorts that an existential variable may have.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Witnesses {
    None,
    /// Like `Stratified`, but only a sort whose elements an axiom asserts to exist, as the axiom
    /// that any two quorums share a node does.
    Promised,
    /// Any declared sort, below universal variables with which it forms no cycle.
    Stratified,
    /// Any declared sort, below any universal variables.
    Any,
}

/// The edges between the sorts of a machine.
pub struct SortGraph {
    edges: Set<(Sort, Sort)>,
    promised: Set<Sort>,
}

impl SortGraph {
    pub fn of(machine: &Machine) -> SortGraph {
        let pool = &machine.pool;
        let alternations = |formula| {
            let parts = pool.subterms([pool.quantifier_nnf(formula)]).into_iter();
            parts.filter(|&part| pool.op(part) == Op::Exists).flat_map(|part| {
                let above = pool.sorts_of(pool.free_variables(part));
                above.into_iter().cartesian_product(pool.sorts_of(pool.binder(part).0))
            })
        };
        let mut edges: Set<(Sort, Sort)> =
            machine.axioms.iter().copied().flat_map(alternations).collect();
        let promised = edges.iter().map(|edge| edge.1).collect();
        let constraints = machine.steps.iter().flat_map(|step| &step.constraints);
        edges.extend(machine.goals().chain(constraints.copied()).flat_map(alternations));
        for info in machine.symbols().into_iter().map(|symbol| pool.symbol(symbol)) {
            edges.extend(info.parameters.iter().map(|&parameter| (parameter, info.result)));
        }
        SortGraph { edges, promised }
    }

    /// Those of `sorts` that universal variables may have in a clause with an existential variable
    /// of the sort `witness`. There is no result if `policy` forbids that sort.
    pub fn above(&self, witness: Sort, sorts: &[Sort], policy: Witnesses) -> Option<Vec<Sort>> {
        let mut below: Set<Sort> = match policy {
            Witnesses::None => return None,
            Witnesses::Promised if !self.promised.contains(&witness) => return None,
            Witnesses::Any => return Some(sorts.to_vec()),
            _ => [witness].into_iter().collect(),
        };
        while let Some(&(_, next)) =
            self.edges.iter().find(|(from, to)| below.contains(from) && !below.contains(to))
        {
            below.insert(next);
        }
        Some(sorts.iter().copied().filter(|sort| !below.contains(sort)).collect())
    }
}
