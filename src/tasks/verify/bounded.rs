//! Bounded model checking: runs of growing length, so that the first violation is a shortest one.

use itertools::Itertools;

use super::obligations::assumptions;
use super::trace::Trace;
use super::verifier::Verifier;
use crate::backend::context::{Context, Run};
use crate::backend::monitor::Warning;
use crate::backend::solver::SolverError;
use crate::kernel::{Answer, Execution, Finding, Verdict, check_run};
use crate::logic::{Map, Model, Origin, Problem, Role, Sort, Symbol, System, Term};

/// How a search for a violation ended.
pub struct Bounded {
    /// The length of the longest runs that were looked at.
    pub depth: usize,
    /// The answer that ended it. After `unsat`, it is the one with the weakest evidence.
    pub answer: Answer,
    /// After `sat`: the label of the invariant that fails.
    pub invariant: Option<String>,
    pub trace: Option<Trace>,
}

/// A run under construction.
struct Unrolling<'s> {
    system: &'s System,
    problem: Problem,
    states: Vec<Vec<Symbol>>,
    steps: Vec<Choice>,
}

/// What is open in one step.
struct Choice {
    /// For each transition, the proposition that it is taken.
    is_taken: Vec<Term>,
    /// The copy of each input.
    inputs: Map<Symbol, Symbol>,
}

/// Looks for a violation within `most_steps` steps.
pub fn search(verifier: &Verifier, most_steps: usize) -> Result<Bounded, SolverError> {
    let Verifier { background, system, context, .. } = *verifier;
    let mut run =
        Unrolling { system, problem: assumptions(background), states: vec![], steps: vec![] };
    run.add_state();
    for fact in &system.initial {
        run.problem.assert(run.in_last_state(fact.formula), &fact.label, Role::Fact);
    }
    let mut weakest = Answer::unknown("the system has no invariant");
    for depth in 0..=most_steps {
        if depth > 0 {
            run.add_step();
        }
        for (index, invariant) in system.invariants.iter().enumerate() {
            let (mut problem, label) = (run.problem.clone(), &invariant.label);
            let fails = problem.pool.not(run.in_last_state(invariant.formula));
            problem.assert(fails, format!("not {label}"), Role::Goal);
            let answer = verifier.check(&problem)?;
            if answer.verdict() == Verdict::Unsat {
                weakest = std::cmp::max_by_key(weakest, answer, |answer| {
                    (answer.bound().is_some(), answer.evidence())
                });
                continue;
            }
            let replay =
                answer.model().map(|model| run.replay(background, &problem, model, index, context));
            let (answer, trace) = match replay.transpose() {
                Ok(Some(Err(reason))) => (Answer::unknown(reason), None),
                Ok(trace) => (answer, trace.and_then(Result::ok)),
                Err(stop) => (Answer::from_run(Err(stop))?, None),
            };
            let invariant = (answer.verdict() == Verdict::Sat).then(|| label.clone());
            return Ok(Bounded { depth, answer, invariant, trace });
        }
    }
    verifier.warn_of_vacuity();
    Ok(Bounded { depth: most_steps, answer: weakest, invariant: None, trace: None })
}

impl Unrolling<'_> {
    /// The trace that `model` gives, once the kernel has replayed it; or why it could not.
    fn replay(
        &self,
        background: &Problem,
        problem: &Problem,
        model: &Model,
        violated: usize,
        context: &Context,
    ) -> Run<Result<Trace, String>> {
        let taken =
            |step: &Choice| step.is_taken.iter().position(|&is| model.evaluate(is) == Term::TRUE);
        let steps =
            self.steps.iter().filter_map(|step| Some((taken(step)?, &step.inputs))).collect();
        let execution = Execution { states: &self.states, steps, violated };
        Ok(match check_run(background, self.system, &execution, model, context)? {
            None => {
                let names =
                    execution.steps.iter().map(|step| &self.system.transitions[step.0].name);
                let steps = (1..).zip(names).map(|(step, name)| format!("{step}: {name}"));
                let titles = ["start".to_owned()].into_iter().chain(steps).collect();
                Ok(Trace::new(model, problem, self.system, &self.states, titles))
            }
            Some(Finding::Undecided(why)) => Err(format!("a trace could not be replayed: {why}")),
            Some(Finding::Fails(cause)) => {
                let reason = format!("a trace failed its replay: {cause}");
                context.monitor.warn(Warning::Fault { culprit: "the unrolling".into(), cause });
                Err(reason)
            }
        })
    }

    fn copy(&mut self, symbol: Symbol, step: usize) -> Symbol {
        let (pool, info) = (&self.problem.pool, self.problem.pool.symbol(symbol));
        let copy = pool.declare(
            &format!("{}@{step}", info.name),
            info.parameters.clone(),
            info.result,
            Origin::User,
        );
        self.problem.symbols.push(copy);
        copy
    }

    fn add_state(&mut self) {
        let step = self.states.len();
        let state = self.system.state.iter().map(|&(now, _)| self.copy(now, step)).collect();
        self.states.push(state);
    }

    fn in_last_state(&self, formula: Term) -> Term {
        let names = self
            .system
            .state
            .iter()
            .map(|&(now, _)| now)
            .zip(self.states[self.states.len() - 1].iter().copied());
        self.problem.pool.rename_symbols(formula, &names.collect())
    }

    fn add_step(&mut self) {
        let (pool, system, step) = (self.problem.pool.clone(), self.system, self.states.len());
        let inputs = system.transitions.iter().flat_map(|transition| &transition.inputs);
        let inputs: Map<Symbol, Symbol> =
            inputs.map(|&input| (input, self.copy(input, step))).collect();
        let mut names = inputs.clone();
        self.add_state();
        for (&(now, next), &before, &after) in
            itertools::izip!(&system.state, &self.states[step - 1], &self.states[step])
        {
            names.extend([(now, before), (next, after)]);
        }
        // With one transition its axioms are unconditional, which lets lemmas climb the chain.
        // The choices are propositions, so that no bound on the integers cuts them off.
        let is_taken = match &system.transitions[..] {
            [_] => vec![Term::TRUE],
            all => all.iter().map(|_| pool.fresh_constant("taken", Sort::BOOL)).collect_vec(),
        };
        self.problem.assert(pool.or(is_taken.iter().copied()), "some transition", Role::Fact);
        self.steps.push(Choice { is_taken: is_taken.clone(), inputs });
        for (transition, &is_taken) in system.transitions.iter().zip(&is_taken) {
            let frames =
                system.frames(&pool, transition).into_iter().map(|frame| (frame, "unchanged"));
            for (formula, label) in transition
                .axioms
                .iter()
                .map(|axiom| (axiom.formula, &axiom.label[..]))
                .chain(frames)
            {
                self.problem.assert(
                    pool.implies(is_taken, pool.rename_symbols(formula, &names)),
                    format!("{label} in step {step}"),
                    Role::Fact,
                );
            }
        }
    }
}
