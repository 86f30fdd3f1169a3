//! Enumeration for one function on bit-vectors, after Alur, Radhakrishna and Udupa, "Scaling
//! enumerative program synthesis via divide and conquer".
//!
//! Solvers are slow on the tree of such a grammar. Machine words try millions of programs instead.
//!
//! Each round enumerates programs in a [`bank`] until one is right on all examples, or until a
//! [`decision`] tree over several is. A solver then verifies the result, or gives a new example.

mod bank;
mod code;
mod decision;

use std::ops::ControlFlow;

use fixedbitset::FixedBitSet;
use itertools::Itertools;

use super::grammar::grammar_of;
use super::program::Program;
use super::specification::specification;
use super::verifier::{Correctness, Verifier};
use crate::backend::{Budget, Context, Limit, Run};
use crate::logic::{Nonterminal, Op, Pattern, Pool, Problem, Production, Set, Sort, Target, Term};
use bank::{Bank, Rule, Source};
use code::{Code, Word, word};
use decision::{Decision, Sets, decide};

/// The enumeration gives up after this many counterexamples. Each one restarts it, and makes every
/// program more costly to evaluate.
const MOST_COUNTEREXAMPLES: usize = 200;
/// The first decision tree is tried after this many programs, so that a short program without
/// conditionals is found first. The number then doubles.
const PROGRAMS_BEFORE_JOINING: usize = 1000;
/// The most nodes of an enumerated program, below its conditionals. This ends the search in a
/// grammar that has too few distinct programs to fill the memory.
const LARGEST_PROGRAM: usize = 30;
/// The machine words that the enumerated programs and their results may take, which is about half a
/// gigabyte.
const WORDS_OF_PROGRAMS: usize = 60_000_000;

/// One conjunct of the specification at one value of the variables.
struct Example {
    /// The conjunct, as code over the results of the target at `points`.
    holds: Code,
    points: Vec<usize>,
}

/// The rules of a grammar, and the examples so far.
struct Enumerator<'p> {
    pool: &'p Pool,
    target: &'p Target,
    /// The number of nonterminals. It includes an extra one, the last, for the conditions of
    /// decision trees.
    nonterminals: usize,
    rules: Vec<Rule>,
    /// The arguments at which the examples call the target.
    points: Set<Vec<Word>>,
    examples: Vec<Example>,
}

/// A program that meets the specification, if the problem is of this kind and one is found.
pub fn solve(problem: &Problem, context: &Context) -> Run<Option<Program>> {
    let pool = &problem.pool;
    let Some(mut enumerator) = Enumerator::of(problem) else { return Ok(None) };
    let conjuncts = pool.conjuncts(specification(problem));
    let target = enumerator.target.symbol;
    let is_given = |part: &Term| pool.symbols_in([*part]).iter().all(|&symbol| symbol == target);
    let (given, general): (Vec<Term>, Vec<Term>) = conjuncts.into_iter().partition(is_given);
    let (mut verifier, mut new_examples) = (Verifier::new(problem, context), given);
    for _ in 0..MOST_COUNTEREXAMPLES {
        if !new_examples.iter().all(|&example| enumerator.add_example(example).is_some()) {
            return Ok(None);
        }
        let Some(program) = enumerator.search(&context.budget)? else { return Ok(None) };
        context.monitor.count("candidates", 1);
        match verifier.check(std::slice::from_ref(&program))? {
            Correctness::Right => return Ok(Some(program)),
            Correctness::Wrong(mut values) if !general.is_empty() => {
                let mut variables = pool.symbols_in(general.iter().copied());
                variables.swap_remove(&target);
                values.complete_with(variables);
                new_examples = general.iter().map(|&conjunct| values.evaluate(conjunct)).collect();
            }
            _ => break,
        }
    }
    Ok(None)
}

impl<'p> Enumerator<'p> {
    fn of(problem: &'p Problem) -> Option<Self> {
        let (pool, [target]) = (&*problem.pool, &problem.targets[..]) else { return None };
        let grammar = grammar_of(pool, target);
        let (rules, points, examples) = Default::default();
        let nonterminals = grammar.len() + 1;
        let mut enumerator = Enumerator { pool, target, nonterminals, rules, points, examples };
        let mut literals = pool.subterms(problem.formulas());
        literals.retain(|&term| pool.as_literal(term).is_some());
        for (index, Nonterminal { sort, productions }) in grammar.iter().enumerate() {
            for production in productions {
                match production {
                    Production::Pattern(pattern) => enumerator.add_pattern(index, pattern)?,
                    Production::Constant => enumerator.add_literals(index, *sort, &literals)?,
                }
            }
        }
        let has_words = grammar.iter().any(|nonterminal| pool.width(nonterminal.sort).is_some());
        has_words.then_some(enumerator)
    }

    fn push(
        &mut self,
        nonterminal: usize,
        term: Term,
        holes: &[(Term, usize)],
        source: Source,
    ) -> Option<()> {
        let inputs = self.target.parameters.iter().copied().chain(holes.iter().map(|hole| hole.0));
        let code = Code::of(self.pool, term, &inputs.collect_vec())?;
        let holes = holes.iter().map(|hole| hole.1).collect();
        self.rules.push(Rule { nonterminal, holes, code, source });
        Some(())
    }

    /// Adds the rule for `pattern`. If that is a conditional between two programs of the start
    /// symbol, its condition also becomes a rule for the tests of decision trees.
    fn add_pattern(&mut self, nonterminal: usize, pattern: &Pattern) -> Option<()> {
        let (pool, Pattern { meaning, holes, .. }) = (self.pool, pattern);
        if let (0, (Op::Ite, &[test, then, otherwise])) = (nonterminal, pool.view(*meaning))
            && let [Some(then), Some(otherwise)] =
                [then, otherwise].map(|branch| holes.iter().position(|&hole| hole == (branch, 0)))
            && then != otherwise
            && [then, otherwise].iter().all(|&branch| !pool.depends_on(test, holes[branch].0))
        {
            let others = (0..holes.len()).filter(|&hole| hole != then && hole != otherwise);
            let others = others.map(|hole| holes[hole]).collect_vec();
            let source = Source::Test(pattern.clone(), [then, otherwise]);
            self.push(self.nonterminals - 1, test, &others, source)?;
        }
        self.push(nonterminal, *meaning, holes, Source::Pattern(pattern.clone()))
    }

    /// Adds rules in place of "any constant": for 0, 1 and the first few literals that are
    /// `written` in the specification.
    fn add_literals(&mut self, nonterminal: usize, sort: Sort, written: &[Term]) -> Option<()> {
        // Each literal is one more leaf, and the number of programs is a high power of that of
        // leaves.
        const MOST_WRITTEN: usize = 6;
        let pool = self.pool;
        let least = pool.enumerate(sort).or_else(|| {
            pool.width(sort).map(|_| [0, 1].map(|value| pool.bit_vector(value.into(), sort)).into())
        });
        let written =
            written.iter().copied().filter(|&term| pool.sort(term) == sort).take(MOST_WRITTEN);
        let mut literals = least?.into_iter().chain(written);
        literals.try_for_each(|one| self.push(nonterminal, one, &[], Source::Literal(one)))
    }

    /// Adds a formula whose only symbol is the target. This fails if the formula cannot be
    /// compiled, or if it applies the target to its own results.
    fn add_example(&mut self, conjunct: Term) -> Option<()> {
        let pool = self.pool;
        let mut calls = pool.subterms([conjunct]);
        calls.retain(|&term| pool.head(term) == Some(self.target.symbol));
        let value = |&arg: &Term| {
            word(pool, arg).or_else(|| Some(Code::of(pool, arg, &[])?.run(|_| 0, &mut vec![])))
        };
        let mut point = |&call: &Term| {
            let point = pool.args(call).iter().map(value).collect::<Option<_>>()?;
            Some(self.points.insert_full(point).0)
        };
        let points = calls.iter().map(&mut point).collect::<Option<_>>()?;
        self.examples.push(Example { holds: Code::of(pool, conjunct, &calls)?, points });
        Some(())
    }

    /// A program that is right on the examples.
    fn search(&self, budget: &Budget) -> Result<Option<Program>, Limit> {
        let points = self.points.iter().cloned().collect_vec();
        let mut bank = Bank::new(&self.rules, self.nonterminals, &points);
        let everywhere = FixedBitSet::from_iter(0..points.len());
        let is_pointwise = self.examples.iter().all(|example| example.points.iter().all_equal());
        let (mut programs, mut tests, mut scratch) = (Sets::default(), Sets::default(), vec![]);
        let (mut attempts, mut next_join) = (0usize, PROGRAMS_BEFORE_JOINING);
        for _ in 0..LARGEST_PROGRAM {
            let outcome = bank.grow(|bank, new| {
                attempts += 1;
                // An entry takes about 16 words besides its results. Reading the clock costs more
                // than an attempt, so the budget is checked only now and then.
                let is_full = bank.entries.len() * (points.len() + 16) > WORDS_OF_PROGRAMS;
                if is_full || attempts.is_multiple_of(1024) && budget.check().is_err() {
                    return ControlFlow::Break(None);
                }
                let Some(index) = new else { return ControlFlow::Continue(()) };
                let entry = &bank.entries[index];
                match self.rules[entry.rule].nonterminal {
                    0 => match self.right_points(&entry.results, &mut scratch) {
                        None => return ControlFlow::Break(Some(Decision::Leaf(index))),
                        Some(right) => drop(programs.entry(right).or_insert(index)),
                    },
                    kind if kind + 1 == self.nonterminals => {
                        let holds = entry.results.iter().positions(|&truth| truth == 1);
                        tests.entry(holds.collect()).or_insert(index);
                    }
                    _ => {}
                }
                if is_pointwise && index >= next_join {
                    next_join *= 2;
                    if let decision @ Some(_) = decide(&everywhere, &programs, &tests) {
                        return ControlFlow::Break(decision);
                    }
                }
                ControlFlow::Continue(())
            });
            budget.check()?;
            if let ControlFlow::Break(decision) = outcome {
                return Ok(decision.map(|decision| self.program(&bank, &decision)));
            }
        }
        Ok(None)
    }

    /// The points that occur in no example which `results` fail. It is `None` if they fail no
    /// example at all.
    fn right_points(&self, results: &[Word], scratch: &mut Vec<Word>) -> Option<FixedBitSet> {
        let (mut right, mut has_failed) = (FixedBitSet::with_capacity(results.len()), false);
        right.insert_range(..);
        for Example { holds, points } in &self.examples {
            if holds.run(|call| results[points[call]], scratch) == 0 {
                has_failed = true;
                points.iter().for_each(|&point| right.remove(point));
            }
        }
        has_failed.then_some(right)
    }

    fn program(&self, bank: &Bank, decision: &Decision) -> Program {
        let (Decision::Leaf(index) | Decision::Test(index, _)) = decision;
        let entry = &bank.entries[*index];
        let part = |&part: &u32| self.program(bank, &Decision::Leaf(part as usize));
        let mut parts = entry.parts.iter().map(part).collect_vec();
        let pattern = match (&self.rules[entry.rule].source, decision) {
            (Source::Literal(value), _) => return Program::plain(*value),
            (Source::Test(pattern, holes), Decision::Test(_, branches)) => {
                let placed = holes.iter().zip(branches.iter()).sorted_by_key(|pair| pair.0);
                for (&hole, branch) in placed {
                    parts.insert(hole, self.program(bank, branch));
                }
                pattern
            }
            (Source::Pattern(pattern) | Source::Test(pattern, _), _) => pattern,
        };
        Program::derived(self.pool, pattern, parts)
    }
}
