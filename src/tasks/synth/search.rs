//! Solves the tree encoding from counterexamples, at growing depth.
//!
//! A solver picks a tree that is right on the examples so far, and a second one either verifies it
//! or adds an example. Both queries are free of quantifiers.

use itertools::Itertools;
use num_traits::Signed;

use super::outcome::{Infeasibility, Synthesis, solved};
use super::program::Program;
use super::specification::{carriers, universal_symbols, violation};
use super::tree::{Builder, Node, grammar_of};
use super::verifier::{Correctness, Verifier};
use crate::backend::context::{Context, Run, Stop};
use crate::backend::solver::{Outcome, Session};
use crate::logic::{
    Definition, Map, Model, Nonterminal, Op, Pool, Problem, Production, Sort, Term, integer,
    simplify,
};

/// Which productions are used.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Part {
    Whole,
    /// No arithmetic and no free constants. Such trees can be searched much deeper.
    Comparisons,
}

struct Search<'p> {
    problem: &'p Problem,
    context: &'p Context,
    verifier: Verifier<'p>,
    examples: Vec<Model>,
}

enum Level {
    Solved(Vec<Program>),
    /// There is no program; with `is_cut`, a deeper tree has more to offer.
    Empty {
        is_cut: bool,
    },
    Undecided,
}

pub fn deepen(
    problem: &Problem,
    part: Part,
    most_depth: usize,
    context: &Context,
) -> Run<Synthesis> {
    let pool = &problem.pool;
    let mut grammars = problem.targets.iter().map(|target| grammar_of(pool, target)).collect_vec();
    let is_arithmetic = |production: &Production| match production {
        Production::Constant => true,
        Production::Pattern(pattern) => {
            !pattern.holes.is_empty()
                && matches!(pool.op(pattern.meaning), Op::Add | Op::Sub | Op::Mul)
        }
    };
    let all = grammars.iter_mut().flatten().filter(|_| part == Part::Comparisons);
    let removed: usize = all
        .map(|nonterminal| {
            nonterminal.productions.extract_if(.., |production| is_arithmetic(production)).count()
        })
        .sum();
    let mut search = Search {
        problem,
        context,
        verifier: Verifier::new(problem, context),
        examples: boundary_examples(problem),
    };
    let open =
        |depth: usize, reason: String| Ok(Synthesis::Open { depth: depth.checked_sub(1), reason });
    for depth in (0..=most_depth).take_while(|_| part == Part::Whole || removed > 0) {
        context.monitor.report(format!("synth: depth {depth}, {} examples", search.examples.len()));
        match search.at_depth(&grammars, depth) {
            Ok(Level::Solved(programs)) => return Ok(solved(problem, &search.prune(programs)?)),
            Ok(Level::Empty { is_cut: true }) => {}
            Ok(Level::Empty { .. })
                if part == Part::Whole && problem.targets.iter().all(|t| !t.grammar.is_empty()) =>
            {
                return Ok(Synthesis::Infeasible(Infeasibility::Exhausted));
            }
            Ok(Level::Empty { .. }) => return open(depth + 1, "the grammar is exhausted".into()),
            Ok(Level::Undecided) => return open(depth, "a solver could not decide a query".into()),
            Err(Stop::Limit(limit)) => return open(depth, limit.to_string()),
            Err(failure) => return Err(failure),
        }
    }
    open(most_depth.saturating_add(1), "the depth limit was reached".into())
}

/// Examples at and next to the large numerals of the specification, where its cases change.
/// Counterexamples alone would creep towards such a boundary one step at a time.
fn boundary_examples(problem: &Problem) -> Vec<Model> {
    const MOST_NUMERALS: usize = 6;
    let pool = &problem.pool;
    let terms = pool.subterms(problem.formulas());
    let compared = terms
        .iter()
        .filter(|&&term| matches!(pool.op(term), Op::Le | Op::Lt | Op::Eq))
        .flat_map(|&term| pool.args(term));
    let numerals = compared.copied().filter(|&term| {
        pool.sort(term) == Sort::INT && pool.as_number(term).is_some_and(|n| n.abs() > integer(3))
    });
    let values = numerals
        .unique()
        .take(MOST_NUMERALS)
        .cartesian_product(-1..=1)
        .map(|(numeral, step)| pool.add(numeral, pool.int(step)));
    let example = |value: Term| {
        let mut model = Model::new(pool, carriers(problem));
        let integers = problem
            .symbols
            .iter()
            .filter(|&&symbol| pool.signature(Op::Apply(symbol)) == Some((vec![], Sort::INT)));
        integers.for_each(|&symbol| model.define(symbol, Definition::constant(value)));
        model
    };
    values.map(example).collect()
}

impl Search<'_> {
    fn at_depth(&mut self, grammars: &[Vec<Nonterminal>], depth: usize) -> Run<Level> {
        let (problem, pool) = (self.problem, &self.problem.pool);
        let mut builder = Builder::new(pool);
        let trees: Option<Vec<Node>> =
            grammars.iter().map(|grammar| builder.node(grammar, 0, depth)).collect();
        self.context.budget.admit(builder.constraints.len())?;
        let Some(trees) = trees else { return Ok(Level::Empty { is_cut: true }) };
        let specification = pool.not(violation(problem, trees.iter().map(|tree| tree.value)));
        let unknowns = trees.iter().flat_map(Node::unknowns).collect_vec();
        let mut proposer = Session::new(pool, self.context).with_domains(carriers(problem));
        proposer.assert_all(builder.constraints);
        proposer.foresee(unknowns.iter().copied());
        let (mut told, numbered) = (0, Model::new(pool, carriers(problem)));
        loop {
            for example in &mut self.examples[told..] {
                // Symbols that an example leaves open get any value, so that they stay universal.
                let universal = Problem {
                    symbols: universal_symbols(problem),
                    assertions: vec![],
                    ..problem.clone()
                };
                example.complete(&universal);
                // The elements of a finite example become numbers, as the proposer's sorts are.
                let instance = numbered.carry_elements(example.evaluate(specification));
                proposer.assert(simplify(pool, linearise(pool, instance)));
            }
            told = self.examples.len();
            match proposer.check()? {
                Outcome::Unsat => return Ok(Level::Empty { is_cut: builder.is_cut }),
                Outcome::Unknown => return Ok(Level::Undecided),
                Outcome::Sat => self.context.monitor.count("candidates", 1),
            }
            let values: Map<Term, Option<Term>> =
                unknowns.iter().copied().zip(proposer.values(&unknowns)?).collect();
            let Some(programs) =
                trees.iter().map(|tree| tree.program(pool, &values)).collect::<Option<Vec<_>>>()
            else {
                return Ok(Level::Undecided);
            };
            match self.verifier.check(&programs)? {
                Correctness::Right => return Ok(Level::Solved(programs)),
                Correctness::Wrong(example) => self.examples.push(*example),
                Correctness::Undecided => return Ok(Level::Undecided),
            }
        }
    }

    /// Cuts away whatever the programs are right without.
    fn prune(&mut self, mut programs: Vec<Program>) -> Run<Vec<Program>> {
        for position in 0..programs.len() {
            let mut options = programs[position].prunings(&self.problem.pool, 0);
            while let Some(option) = options.pop() {
                let before = std::mem::replace(&mut programs[position], option);
                match self.verifier.check(&programs)? {
                    Correctness::Right => {
                        options = programs[position].prunings(&self.problem.pool, 0)
                    }
                    _ => programs[position] = before,
                }
            }
        }
        Ok(programs)
    }
}

/// Multiplies out each factor that only chooses among numerals, which keeps the query linear.
fn linearise(pool: &Pool, formula: Term) -> Term {
    fn scale(pool: &Pool, factor: Term, other: Term) -> Option<Term> {
        match pool.view(factor) {
            (Op::Ite, &[condition, then, otherwise]) => {
                Some(pool.ite(condition, scale(pool, then, other)?, scale(pool, otherwise, other)?))
            }
            _ => pool.as_number(factor).map(|_| pool.mul(factor, other)),
        }
    }
    pool.rewrite(formula, &mut Default::default(), |term, args| match (pool.op(term), args) {
        (Op::Mul, &[left, right]) => scale(pool, left, right)
            .or_else(|| scale(pool, right, left))
            .unwrap_or_else(|| pool.mul(left, right)),
        _ => pool.rebuild(term, args),
    })
}
