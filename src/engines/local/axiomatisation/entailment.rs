//! Derives a clause from a few axioms, by instances at its own subterms.
//!
//! The variables of the clause become constants. A solver then refutes its negation from the
//! instances, and its core tells which of them the derivation needs.
//!
//! ```text
//! axiom:     meet(x, x) = x
//! clause:    le(y, y), where le(u, v) means meet(u, v) = u
//! instances: x = y and x = meet(y, y), of which the core has the first
//! ```

use std::rc::Rc;

use itertools::Itertools;

use crate::backend::{Context, Run, Selectors, Slice, SolverSession};
use crate::engines::local::axiom::Axiom;
use crate::logic::{Clause, Map, Problem, Substitution, Symbol, Term};

/// With more instances than these, a law is not worth looking for.
const MOST_INSTANCES: usize = 30_000;

/// Derives laws, with one solver for all of them.
pub struct Entailment<'p> {
    problem: &'p Problem,
    session: SolverSession<'p>,
    /// The lambdas of the symbols that the axioms do not have.
    pub meanings: Map<Symbol, Term>,
}

impl<'p> Entailment<'p> {
    pub fn new(problem: &'p Problem, context: &Context) -> Self {
        let limit = context.budget.time_for(Slice::Short);
        let session =
            SolverSession::new(&problem.pool, context).with_cores().with_time_limit(limit);
        Entailment { problem, session, meanings: Map::default() }
    }

    fn expanded(&self, formula: Term) -> Term {
        self.problem.pool.inline(formula, |symbol| self.meanings.get(&symbol).copied())
    }

    /// `clause` as an axiom, if it follows from `premises`. All their variables are of one sort.
    pub fn derive(&mut self, premises: &[Rc<Axiom>], clause: &Clause) -> Run<Option<Rc<Axiom>>> {
        let pool = &*self.problem.pool;
        let (variables, body) = (&clause.variables, self.expanded(clause.body(pool)));
        // A constant may be explained by other terms, as a bottom is by complements.
        let constants = pool.ground_parts([body]);
        let explains = |axiom: &Rc<Axiom>| match (&axiom.clause.variables[..], variables.first()) {
            (&[x], Some(&y)) => {
                let own = pool.assign(axiom.clause.body(pool), &[x], &[y]);
                pool.ground_parts([own]).iter().any(|part| constants.contains(part)).then_some(own)
            }
            _ => None,
        };
        let mut terms = pool.subterms(premises.iter().filter_map(explains).chain([body]));
        terms.retain(|&term| pool.is_declared(pool.sort(term)));
        let count =
            |axiom: &Rc<Axiom>| terms.len().saturating_pow(axiom.clause.variables.len() as u32);
        if premises.iter().map(count).fold(0, usize::saturating_add) > MOST_INSTANCES {
            return Ok(None);
        }
        let constant = |&x: &Term| (x, pool.fresh_constant(pool.variable_name(x), pool.sort(x)));
        let constants: Substitution = variables.iter().map(constant).collect();
        let grounded: Map<Term, Term> =
            terms.iter().map(|&term| (term, pool.substitute(term, &constants))).collect();

        let mut instances: Map<Term, (&Axiom, Vec<Term>)> = Map::default();
        for axiom in premises {
            let (own, body) = (&axiom.clause.variables, self.expanded(axiom.clause.body(pool)));
            for tuple in own.iter().map(|_| terms.iter().copied()).multi_cartesian_product() {
                let values = tuple.iter().map(|term| grounded[term]).collect_vec();
                instances.entry(pool.assign(body, own, &values)).or_insert((axiom, tuple));
            }
        }
        let selectors = Selectors::new(pool, instances.keys().copied());
        let denial = pool.not(pool.substitute(body, &constants));
        let query = pool.and(selectors.guarded.iter().copied().chain([denial]));
        let core =
            self.session.assuming(query, |solver| solver.minimal_core(&selectors.literals))?;
        Ok(core.map(|core| {
            let used = selectors.positions(&core).into_iter();
            let uses = used.map(|index| instances[index].0.at(&instances[index].1)).collect_vec();
            Axiom::derived(pool, clause.clone(), &uses)
        }))
    }
}
