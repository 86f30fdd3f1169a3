//! Shows that a violation can be reached, by a run whose length depends on the parameters.
//!
//! Suppose that J is an invariant, and that some state t satisfies J and breaks the property. Each of
//! two arguments about an integer counter c then shows that a run breaks it too. For a counter that
//! falls, `-c` takes its place. The negation of each claim is an ordinary problem.
//!
//! - *Forwards.* Some initial state has `c <= c(t)`. Each state that satisfies J and the property, and
//!   has `c <= c(t)`, has a successor that breaks the property or has a greater c that is still at
//!   most `c(t)`. The counter cannot rise for ever, so that run ends in a violation.
//! - *Backwards.* Each state that satisfies J comes, within a few steps, from an initial state or from
//!   one that satisfies J and has a smaller c, which is not below the start of c. So all those states
//!   are reachable, and t is one.

use itertools::Itertools;

use super::obligations::in_some_state;
use super::verifier::Verifier;
use crate::backend::{Run, Slice};
use crate::engines::portfolio;
use crate::kernel::Verdict;
use crate::logic::{Assertion, Map, Op, Pool, Role, Sort, Symbol, System, Term};
use crate::tasks::machine::fresh_copy;

/// How many steps the backward argument may take to a smaller counter. Each nests one more quantifier.
const STEPS_BACK: usize = 3;

/// Whether the kernel shows the following of all values of the rigid symbols. If some state satisfies
/// the inductive `invariant` and breaks the system's own invariants, then some run breaks those.
pub fn reaches_violations(verifier: &Verifier, invariant: Term) -> Run<bool> {
    let Verifier { background, system, context, .. } = *verifier;
    let (pool, state) = (&background.pool, system.state.iter().map(|pair| pair.0).collect_vec());
    let is_counter =
        |&&symbol: &&Symbol| pool.signature(Op::Apply(symbol)) == Some((vec![], Sort::INT));
    let counters = state.iter().filter(is_counter).map(|&symbol| pool.apply(symbol, &[]));
    let counters =
        counters.flat_map(|counter| [counter, pool.fold(Op::Neg, &[counter])]).collect_vec();
    let claims = Claims { pool, system, state: &state, invariant };
    let forwards = counters.iter().filter_map(|&counter| claims.forwards(counter));
    let backwards = (1..=STEPS_BACK).cartesian_product(&counters);
    let backwards =
        backwards.filter_map(|(steps, &counter)| Some(vec![claims.backwards(counter, steps)?]));

    let is_refuted = |denial: Term| {
        let mut problem = in_some_state(background, system, &[]);
        problem.assert(denial, "no way leads there", Role::Goal);
        problem.symbols = problem.all_symbols().into_iter().collect();
        let (answer, _) =
            portfolio::check(&problem.fork(), &verifier.settings, &context.slice(Slice::Glance))?;
        Run::Ok(answer.verdict() == Verdict::Unsat)
    };
    for denials in forwards.chain(backwards) {
        context.budget.check()?;
        if denials.into_iter().map(is_refuted).process_results(|mut all| all.all(|holds| holds))? {
            return Ok(true);
        }
    }
    Ok(false)
}

/// Writes the negations of the claims. There is none where one would have to quantify over a function.
struct Claims<'a> {
    pool: &'a Pool,
    system: &'a System,
    state: &'a [Symbol],
    invariant: Term,
}

impl Claims<'_> {
    fn all(&self, facts: &[Assertion]) -> Term {
        self.pool.and(facts.iter().map(|fact| fact.formula))
    }

    /// A new symbol for each of `symbols`.
    fn copies(&self, symbols: &[Symbol]) -> Map<Symbol, Symbol> {
        symbols.iter().map(|&symbol| (symbol, fresh_copy(self.pool, symbol))).collect()
    }

    /// That `formula` holds for some values of `symbols`, if those are all constants.
    fn exists(&self, symbols: &[Symbol], formula: Term) -> Option<Term> {
        let pool = self.pool;
        let constant = |&symbol: &Symbol| {
            pool.symbol(symbol).parameters.is_empty().then(|| pool.apply(symbol, &[]))
        };
        Some(
            pool.exists_constants(
                &symbols.iter().map(constant).collect::<Option<Vec<_>>>()?,
                formula,
            ),
        )
    }

    /// For each transition, its formula, its inputs, and the primed copy of each symbol that it may
    /// change.
    fn moves(&self) -> impl Iterator<Item = (Term, &[Symbol], Map<Symbol, Symbol>)> {
        self.system.transitions.iter().map(|transition| {
            let changed =
                self.system.state.iter().filter(|(_, next)| transition.mentioned.contains(next));
            (self.all(&transition.axioms), &transition.inputs[..], changed.copied().collect())
        })
    }

    fn forwards(&self, counter: Term) -> Option<Vec<Term>> {
        let (pool, target) = (self.pool, self.copies(self.state));
        let property = self.all(&self.system.invariants);
        let is_before_target = pool.le(counter, pool.rename_symbols(counter, &target));
        let starts =
            self.exists(self.state, pool.and([self.all(&self.system.initial), is_before_target]))?;
        let useful = self.moves().filter_map(|(formula, inputs, changed)| {
            let after = |term: Term| pool.rename_symbols(term, &changed);
            let advances = pool.and([pool.lt(counter, after(counter)), after(is_before_target)]);
            let is_useful = pool.and([formula, pool.or([pool.not(after(property)), advances])]);
            self.exists(&changed.values().chain(inputs).copied().collect_vec(), is_useful)
        });
        let is_stuck =
            pool.and([self.invariant, property, is_before_target, pool.not(pool.or(useful))]);
        let is_violation =
            pool.rename_symbols(pool.and([self.invariant, pool.not(property)]), &target);
        Some([pool.not(starts), is_stuck].map(|denial| pool.and([is_violation, denial])).to_vec())
    }

    fn backwards(&self, counter: Term, steps: usize) -> Option<Term> {
        let (pool, initial) = (self.pool, self.all(&self.system.initial));
        let constant = pool.subterms([counter])[0];
        let is_rigid =
            |&term: &Term| pool.symbols_in([term]).iter().all(|one| !self.state.contains(one));
        let equations = pool.conjuncts(initial).into_iter().filter(|&one| pool.op(one) == Op::Eq);
        let start = equations.filter_map(|one| pool.solve(one, constant)).find(is_rigid)?;
        let (start, last) =
            (pool.replace(counter, [(constant, start)]), pool.fresh_constant("last", Sort::INT));

        let is_earlier =
            pool.and([self.invariant, pool.le(start, counter), pool.lt(counter, last)]);
        let mut is_reached = initial;
        for _ in 0..steps {
            is_reached = pool.or([initial, self.successors(pool.or([is_reached, is_earlier]))]);
        }
        Some(pool.and([self.invariant, pool.eq(counter, last), pool.not(is_reached)]))
    }

    /// A formula that holds only of states to which a step leads from one that satisfies `formula`.
    fn successors(&self, formula: Term) -> Term {
        let pool = self.pool;
        pool.or(self.moves().filter_map(|(step, inputs, changed)| {
            let mut names = self.copies(&changed.keys().copied().collect_vec());
            let earlier = names.values().chain(inputs).copied().collect_vec();
            names.extend(changed.iter().map(|(&now, &next)| (next, now)));
            self.exists(&earlier, pool.rename_symbols(pool.and([formula, step]), &names))
        }))
    }
}
