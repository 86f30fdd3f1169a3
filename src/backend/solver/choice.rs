//! Chooses the solvers that get a query, and the tactics with which they are asked.
//!
//! The result is a leader and at most one rival, which joins in if the leader is slow. For example,
//! `x + y < 3` goes to Yices and then to Z3, and `forall x. exists y. x < y` goes to Z3's default
//! search and then to its quantifier elimination.

use super::link::{Setup, Strategy};
use super::trust::{Construct, Tactic};
use crate::backend::catalogue::Solver::{self, Cvc5, MathSat, Yices, Z3};
use crate::backend::catalogue::{SolverError, Solvers};
use crate::logic::{Features, Term};

/// The kind of queries that the user of a session expects to ask.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Workload {
    General,
    /// A long series of related queries. There is no rival, since a change of solver would lose all
    /// that the first one has learnt.
    LongSeries,
    /// Many small queries on real polynomials. They name Z3's complete procedure, which Z3 does not
    /// choose by itself after a `push`.
    Polynomials,
    /// Queries that should be unsatisfiable. On those with quantifiers, the rival is a search that
    /// cannot get lost in a matching loop.
    Refutations,
}

/// The ways to decide a query under `assumptions`, the most promising first. There are one or two.
pub fn strategies(
    setup: &Setup,
    workload: Workload,
    assumptions: &[Term],
    solvers: &Solvers,
) -> Result<Vec<Strategy>, SolverError> {
    if let Some(mode) = setup.mode {
        return Ok(vec![Strategy { solver: mode.solver(), tactic: None }]);
    }
    // A tactic takes no assumptions, and gives no core.
    let is_plain_check = assumptions.is_empty() && !setup.wants_cores;
    let Features { quantifiers, datatypes, arrays, extensions, nonlinear, .. } = setup.features;
    let is_basic = !(quantifiers || datatypes || arrays || extensions);
    let ranking: &[Solver] = match (is_basic, nonlinear) {
        // Yices prints a wrong core if another command has run since the check, so it comes late.
        (true, false) if setup.wants_cores && workload != Workload::LongSeries => {
            &[Z3, Cvc5, Yices, MathSat]
        }
        (true, false) => &[Yices, Z3, Cvc5, MathSat],
        (true, true) if is_plain_check => &[Z3, Yices, Cvc5],
        _ => &[Z3, Cvc5],
    };
    let mut usable = solvers.usable(ranking)?;
    // cvc5 starts too slowly to be a rival on single queries.
    if usable.contains(&Z3) {
        usable.retain(|&solver| solver != Cvc5);
    }
    let mut strategies: Vec<Strategy> =
        usable.iter().map(|&solver| Strategy { solver, tactic: None }).collect();
    if is_plain_check && usable[0] == Z3 {
        add_tactics(&mut strategies, setup, workload);
    }
    strategies.truncate(if workload == Workload::LongSeries { 1 } else { 2 });
    Ok(strategies)
}

/// Adds the tactics that suit the query. Z3 must be the first of `strategies`.
fn add_tactics(strategies: &mut Vec<Strategy>, setup: &Setup, workload: Workload) {
    let (features, seen) = (setup.features, setup.without_carried(setup.features));
    let with = |tactic| Strategy { solver: Z3, tactic: Some(tactic) };
    if features.quantifiers {
        strategies.truncate(1);
        let shallow = (workload == Workload::Refutations).then_some(Tactic::Shallow);
        strategies.extend(Tactic::eliminating(seen).or(shallow).map(with));
    }
    let is_polynomial = features.nonlinear && Tactic::Polynomials.admits(features);
    if workload == Workload::Polynomials && is_polynomial {
        strategies[0] = with(Tactic::Polynomials);
    }
    let is_bits = |one: Construct| matches!(one, Construct::BitVectors | Construct::Operator(_));
    if Tactic::BitBlasting.admits(seen) && setup.constructs.iter().all(is_bits) {
        strategies.push(with(Tactic::BitBlasting));
    }
}
