//! Small laws of the defined functions, found by testing, in the manner of the tool QuickSpec.
//!
//! Terms are built by size and evaluated at random points. A term with the values of an earlier one
//! gives an equation, and is not built on. For example, `append(x, nil)` has the values of `x`,
//! which gives the conjecture `append(x, nil) = x`. Nothing here is believed before it is proved.

use std::collections::VecDeque;

use itertools::Itertools;
use num_traits::Signed;

use super::claim::{InductiveClaim, is_inductive};
use crate::backend::{Context, Run};
use crate::engines::shared::Recurrences;
use crate::kernel::endless_function;
use crate::logic::{Evaluator, Map, Model, Op, Pool, Problem, Set, Sort, Term, integer, recurse};

/// Each term is tested at this many points. A false law that passes costs only a failed proof.
const POINTS: usize = 24;
/// Three variables are enough to state associativity and distributivity.
const VARIABLES_PER_SORT: usize = 3;
/// The most symbols in one side of a law. The number of terms is exponential in this.
const LARGEST_TERM: usize = 6;
/// The search ends after this many terms and laws, which leaves time for the proofs.
const MOST_TERMS: usize = 6000;
/// No function is tested at a number of a greater size, since a recursion on it would take long.
const LARGEST_ARGUMENT: i32 = 40;

/// A term, and its value at each point.
#[derive(Clone)]
struct Tested {
    term: Term,
    values: Vec<Term>,
    size: usize,
}

/// The laws that pass all tests, the shorter ones first.
pub fn all(
    problem: &Problem,
    recurrences: &Recurrences,
    context: &Context,
) -> Run<VecDeque<InductiveClaim>> {
    let pool = &problem.pool;
    let mut model = Model::new(pool, Default::default());
    recurrences.install(&mut model);
    model.complete(problem);
    let Ok(model) = model.settled() else { return Ok(VecDeque::new()) };
    if endless_function(&model, context)?.is_some() {
        return Ok(VecDeque::new());
    }

    let operators = operators(pool, recurrences);
    let mut explorer = Explorer::new(pool, &model, &operators);
    'sizes: for size in 1..=LARGEST_TERM {
        for (op, parameters) in &operators {
            for args in explorer.arguments(parameters, size - 1) {
                context.budget.check()?;
                if explorer.terms.len() + explorer.laws.len() > MOST_TERMS {
                    break 'sizes;
                }
                explorer.test(*op, &args, size);
            }
        }
    }
    let defined = recurrences.symbols();
    let laws = explorer.laws.iter().filter(|&&law| !pool.symbols_in([law]).is_disjoint(&defined));
    let laws = laws.map(|&law| explorer.canonical(law)).unique();
    // A law with more variables is more general, and may make the others needless.
    let laws =
        laws.sorted_by_key(|&law| (pool.size(law), -(pool.free_variables(law).len() as i64)));
    Ok(laws.filter_map(|law| claim(pool, law)).collect())
}

/// The law `body` as a claim, if a function is applied to a variable that allows an induction.
fn claim(pool: &Pool, body: Term) -> Option<InductiveClaim> {
    let calls = pool.subterms([body]).into_iter().filter(|&term| pool.head(term).is_some());
    let arguments =
        calls.flat_map(|call| pool.args(call)).flat_map(|&arg| pool.free_variables(arg));
    let subjects = arguments.copied().filter(|&x| is_inductive(pool, pool.sort(x))).unique();
    Some(InductiveClaim { body, subjects: subjects.collect() })
        .filter(|claim| !claim.subjects.is_empty())
}

/// The defined functions, the constructors of their sorts and, for integers, addition.
fn operators(pool: &Pool, recurrences: &Recurrences) -> Vec<(Op, Vec<Sort>)> {
    let functions = recurrences.relevant_symbols().into_iter().map(Op::Apply).collect_vec();
    let signatures = functions.iter().filter_map(|&op| pool.signature(op));
    let sorts: Set<Sort> =
        signatures.flat_map(|(all, result)| all.into_iter().chain([result])).collect();
    let constructors =
        sorts.iter().flat_map(|&sort| pool.constructors(sort)).map(|&c| Op::Construct(c));
    let named = constructors.chain(functions).filter_map(|op| Some((op, pool.signature(op)?.0)));
    named.chain(sorts.contains(&Sort::INT).then(|| (Op::Add, vec![Sort::INT; 2]))).collect()
}

/// The terms that have been built and tested so far, and the laws among them.
struct Explorer<'m> {
    pool: &'m Pool,
    evaluator: Evaluator<'m, Model>,
    variables: Map<Sort, Vec<Term>>,
    /// The terms to build on. No two of them have the same values.
    terms: Vec<Tested>,
    by_values: Map<Vec<Term>, Term>,
    laws: Vec<Term>,
    /// The sides of the laws that were built later. Their instances would bring nothing new.
    reducible: Vec<Term>,
}

impl<'m> Explorer<'m> {
    fn new(pool: &'m Pool, model: &'m Model, operators: &[(Op, Vec<Sort>)]) -> Self {
        let (variables, terms, by_values, laws, reducible) = Default::default();
        let evaluator = model.evaluator();
        let mut explorer =
            Explorer { pool, evaluator, variables, terms, by_values, laws, reducible };
        let mut rng = fastrand::Rng::with_seed(1);
        for sort in operators.iter().flat_map(|(_, parameters)| parameters).copied().unique() {
            let variables = pool.variables_for(&[sort; VARIABLES_PER_SORT]);
            for &term in &variables {
                let values =
                    (0..POINTS).map(|point| sample(pool, sort, 1 + point / 5, &mut rng)).collect();
                explorer.admit(Tested { term, values, size: 1 });
            }
            explorer.variables.insert(sort, variables);
        }
        for term in [0, 1].map(|value| pool.int(value)).into_iter().chain([Term::TRUE, Term::FALSE])
        {
            explorer.admit(Tested { term, values: vec![term; POINTS], size: 1 });
        }
        explorer
    }

    /// The indices of terms of these sorts whose sizes add up to `size`.
    fn arguments(&self, sorts: &[Sort], size: usize) -> Vec<Vec<usize>> {
        let Some((&sort, rest)) = sorts.split_first() else {
            return if size == 0 { vec![vec![]] } else { vec![] };
        };
        let mut tuples = vec![];
        for own in 1..=size {
            let tails = self.arguments(rest, size - own);
            let fits = |one: &Tested| one.size == own && self.pool.sort(one.term) == sort;
            let all = self.terms.iter().positions(fits).cartesian_product(&tails);
            tuples.extend(all.map(|(first, tail)| [&[first], &tail[..]].concat()).take(MOST_TERMS));
        }
        tuples
    }

    /// Builds `op` over the terms with the indices `args`, and evaluates it at all points.
    fn test(&mut self, op: Op, args: &[usize], size: usize) {
        let (pool, args) = (self.pool, args.iter().map(|&index| &self.terms[index]).collect_vec());
        let is_large = |value: &Term| {
            pool.as_number(*value).is_some_and(|n| n.abs() > integer(LARGEST_ARGUMENT))
        };
        if matches!(op, Op::Apply(_)) && args.iter().flat_map(|arg| &arg.values).any(is_large) {
            return;
        }
        let term = pool.make(op, &args.iter().map(|arg| arg.term).collect_vec());
        if self.reducible.iter().any(|&pattern| pool.is_instance(pattern, term)) {
            return;
        }
        let at = |point: usize| {
            let values = args.iter().map(|arg| arg.values[point]).collect_vec();
            Some(self.evaluator.evaluate(pool.fold(op, &values)))
                .filter(|&value| pool.is_value(value))
        };
        let Some(values) = (0..POINTS).map(at).collect::<Option<Vec<Term>>>() else { return };
        let is_natural = |value: &Term| pool.le(pool.int(0), *value) == Term::TRUE;
        let is_plain_call = pool.head(term).is_some() && size == 1 + args.len();
        if is_plain_call && pool.sort(term) == Sort::INT && values.iter().all(is_natural) {
            self.laws.push(pool.le(pool.int(0), term));
        }
        self.admit(Tested { term, values, size });
    }

    /// Records a law if an earlier term has the same values, and otherwise keeps the term.
    fn admit(&mut self, tested: Tested) {
        match self.by_values.get(&tested.values) {
            Some(&earlier) => {
                let (pool, law) = (self.pool, self.pool.make(Op::Eq, &[tested.term, earlier]));
                if !self.laws.iter().any(|&known| pool.is_instance(known, law)) {
                    self.laws.push(law);
                }
                // A law that only swaps arguments would rule out both of its sides.
                let parts =
                    |term: Term| (pool.op(term), pool.args(term).iter().sorted().collect_vec());
                if parts(tested.term) != parts(earlier) && !pool.is_instance(tested.term, earlier) {
                    self.reducible.push(tested.term);
                }
            }
            None => {
                self.by_values.insert(tested.values.clone(), tested.term);
                self.terms.push(tested);
            }
        }
    }

    /// `law` with the variables of each sort in the order in which they come up.
    fn canonical(&self, law: Term) -> Term {
        let pool = self.pool;
        let used = pool.subterms([law]).into_iter().filter(|&term| pool.is_variable(term));
        let by_sort = used.into_group_map_by(|&variable| pool.sort(variable));
        let pairs = by_sort.iter().flat_map(|(sort, used)| used.iter().zip(&self.variables[sort]));
        pool.substitute(law, &pairs.map(|(&old, &new)| (old, new)).collect())
    }
}

/// A random value, nested at most `depth` deep.
fn sample(pool: &Pool, sort: Sort, depth: usize, rng: &mut fastrand::Rng) -> Term {
    if sort.is_numeric() {
        return pool.whole(rng.i64(-2..=6), sort);
    }
    if pool.is_declared(sort) {
        return pool.element(sort, rng.usize(..4));
    }
    if let Some(values) = pool.enumerate(sort) {
        return values[rng.usize(..values.len())];
    }
    // Two draws favour the constructors with more fields, or most values would be the least one.
    let draws = [(); 2].map(|()| rng.choice(pool.constructors(sort)).copied());
    let fields = |constructor| &pool.constructor(constructor).fields;
    match draws.into_iter().flatten().max_by_key(|&one| fields(one).len()).filter(|_| depth > 0) {
        Some(constructor) => {
            let field = |field: &(_, Sort)| recurse(|| sample(pool, field.1, depth - 1, rng));
            let args = fields(constructor).iter().map(field).collect_vec();
            pool.make(Op::Construct(constructor), &args)
        }
        None => pool.default_value(sort),
    }
}
