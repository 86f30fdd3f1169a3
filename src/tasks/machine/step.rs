//! Turns a transition formula into a guarded assignment, by solving its equations for the next
//! values.
//!
//! ```text
//! formula       x < n and x' = x + 1 and y' > x'
//! inputs        y'
//! constraints   x < n, y' > x + 1
//! updates       x := x + 1, y := y'
//! ```

use itertools::Itertools;

use crate::backend::{Budget, Limit};
use crate::logic::{Map, Op, Origin, Pool, Set, Sort, Symbol, Term, recurse};

/// A guarded assignment. For any inputs that satisfy the constraints, the state may change by the
/// updates, which are simultaneous.
#[derive(Clone, Debug)]
pub struct Step {
    /// The location before, which an initial step lacks.
    pub from: Option<usize>,
    pub to: usize,
    /// The symbols whose values are chosen anew each time. They include each next value that no
    /// equation defines.
    pub inputs: Vec<Symbol>,
    pub constraints: Vec<Term>,
    /// For each state symbol that may change, a term or a lambda over the state and the inputs.
    pub updates: Map<Symbol, Term>,
}

impl Step {
    /// What `formula` says of the state after the step, in terms of the state before.
    pub fn after(&self, pool: &Pool, formula: Term) -> Term {
        pool.inline(formula, |symbol| self.updates.get(&symbol).copied())
    }

    /// The inputs that become the next value of a state symbol as they are, each with that symbol.
    pub fn outputs(&self, pool: &Pool) -> Map<Symbol, Symbol> {
        let output = |(&symbol, &update): (&Symbol, &Term)| {
            let source = copied(pool, update).filter(|source| self.inputs.contains(source))?;
            Some((source, symbol))
        };
        self.updates.iter().filter_map(output).collect()
    }

    /// A new variable for each input that passes `is_chosen`, which only constants may do.
    pub fn input_variables(
        &self,
        pool: &Pool,
        is_chosen: impl Fn(Symbol) -> bool,
    ) -> Map<Symbol, Term> {
        let variable = |input| pool.variable(&pool.symbol(input).name, pool.symbol(input).result);
        let chosen = self.inputs.iter().copied().filter(|&input| is_chosen(input));
        chosen.map(|input| (input, variable(input))).collect()
    }

    pub fn terms(&self) -> impl Iterator<Item = Term> {
        self.constraints.iter().chain(self.updates.values()).copied()
    }
}

/// A step whose constraints are still being solved.
#[derive(Clone)]
pub struct Draft<'p> {
    pool: &'p Pool,
    /// The symbols for next values that have no definition yet.
    outputs: Set<Symbol>,
    inputs: Set<Symbol>,
    constraints: Vec<Term>,
    updates: Map<Symbol, Term>,
    /// Whether the inputs may be solved for too. That is so if no trace will show their values.
    are_inputs_hidden: bool,
}

impl<'p> Draft<'p> {
    /// `outputs` pairs each state symbol that may change with the symbol for its next value.
    pub fn new(
        pool: &'p Pool,
        outputs: Vec<(Symbol, Symbol)>,
        inputs: Vec<Symbol>,
        formulas: impl IntoIterator<Item = Term>,
    ) -> Self {
        let copy = |&(now, next): &(Symbol, Symbol)| {
            let point = pool.parameters_of(next);
            (now, pool.lambda(&point, pool.apply(next, &point)))
        };
        let mut draft = Draft {
            pool,
            outputs: outputs.iter().map(|pair| pair.1).collect(),
            inputs: inputs.into_iter().collect(),
            constraints: vec![],
            updates: outputs.iter().map(copy).collect(),
            are_inputs_hidden: false,
        };
        formulas.into_iter().for_each(|formula| draft.require(formula));
        draft
    }

    /// Solves the constraints, and returns the step that is left.
    pub fn step(mut self, from: Option<usize>, to: usize, budget: &Budget) -> Result<Step, Limit> {
        self.solve(budget)?;
        let pool = self.pool;
        let Draft { outputs, mut inputs, constraints, mut updates, .. } = self;
        updates.retain(|&symbol, &mut update| copied(pool, update) != Some(symbol));
        if self.are_inputs_hidden {
            let used = pool.symbols_in(constraints.iter().chain(updates.values()).copied());
            inputs.retain(|input| used.contains(input));
        }
        let inputs = inputs.into_iter().chain(outputs).collect();
        Ok(Step { from, to, inputs, constraints, updates })
    }

    /// Splits disjunctions to give up to about `most` drafts whose union is this one, and solves
    /// for their inputs too. Compilers encode several paths of a program in one clause, and an
    /// equation that holds on only one of them cannot be solved before the split.
    pub fn paths(mut self, most: usize, budget: &Budget) -> Result<Vec<Draft<'p>>, Limit> {
        self.are_inputs_hidden = true;
        let pool = self.pool;
        let (mut open, mut done) = (vec![self], vec![]);
        while let Some(mut draft) = open.pop() {
            draft.solve(budget)?;
            if draft.constraints.contains(&Term::FALSE) {
                continue;
            }
            let branching = draft.constraints.iter().position(|&part| draft.hides_definition(part));
            let Some(position) = branching.filter(|_| open.len() + done.len() + 1 < most) else {
                done.push(draft);
                continue;
            };
            let cases = pool.disjuncts(draft.constraints.remove(position));
            let (mut first, mut rest) = (draft.clone(), draft);
            first.require(cases[0]);
            rest.require(pool.or(cases[1..].iter().copied()));
            if !pool.has_quantifier(cases[0]) {
                rest.require(pool.not(cases[0]));
            }
            open.extend([rest, first]);
        }
        Ok(done)
    }

    /// Whether `constraint` is a disjunction with an equation in some case that could be solved.
    fn hides_definition(&self, constraint: Term) -> bool {
        let pool = self.pool;
        let defines =
            |part: Term| pool.op(pool.binder(part).1) == Op::Eq && self.definition(part).is_some();
        pool.op(constraint) == Op::Or
            && pool.args(constraint).iter().flat_map(|&case| pool.conjuncts(case)).any(defines)
    }

    /// Adds the conjuncts of `formula`. The variables of an existential one become inputs.
    fn require(&mut self, formula: Term) {
        let pool = self.pool;
        let parts = match pool.view(formula) {
            _ if formula == Term::TRUE => vec![],
            (Op::And, parts) => parts.to_vec(),
            (Op::Implies, &[premise, conclusion]) => vec![pool.or([pool.not(premise), conclusion])],
            (Op::Exists, [variables @ .., _]) => {
                let witness = |&x: &Term| pool.fresh_constant(pool.variable_name(x), pool.sort(x));
                let witnesses = variables.iter().map(witness).collect_vec();
                self.inputs.extend(witnesses.iter().filter_map(|&witness| pool.head(witness)));
                vec![pool.instantiate(formula, &witnesses)]
            }
            (Op::Forall, [variables @ .., body]) if pool.op(*body) == Op::And => {
                pool.args(*body).iter().map(|&part| pool.forall(variables, part)).collect()
            }
            (Op::Forall, [variables @ .., body]) if pool.op(*body) == Op::Forall => {
                let (inner, body) = pool.binder(*body);
                vec![pool.forall(&[variables, inner].concat(), body)]
            }
            (Op::Not, &[inner]) => match pool.view(inner) {
                (Op::Or, parts) => parts.iter().map(|&part| pool.not(part)).collect(),
                (Op::Implies, &[premise, conclusion]) => vec![premise, pool.not(conclusion)],
                (Op::Forall, [bound @ .., body]) => vec![pool.exists(bound, pool.not(*body))],
                (Op::Eq, &[left, right]) if pool.sort(left) == Sort::BOOL => {
                    vec![pool.eq(left, pool.not(right))]
                }
                _ => return self.constraints.push(formula),
            },
            _ => return self.constraints.push(formula),
        };
        recurse(|| parts.into_iter().for_each(|part| self.require(part)));
    }

    /// Substitutes for each symbol that a constraint defines, until no such constraint is left.
    fn solve(&mut self, budget: &Budget) -> Result<(), Limit> {
        let pool = self.pool;
        loop {
            budget.check()?;
            let values = self.take_definitions();
            if values.is_empty() {
                return Ok(());
            }
            self.outputs.retain(|symbol| !values.contains_key(symbol));
            self.inputs.retain(|symbol| !values.contains_key(symbol));
            let without = |term| pool.replace(pool.inline(term, |s| values.get(&s).copied()), []);
            self.updates.values_mut().for_each(|update| *update = without(*update));
            for constraint in std::mem::take(&mut self.constraints) {
                self.require(without(constraint));
            }
        }
    }

    /// Removes the first definitions from the constraints, for as long as none of them mentions
    /// the symbol of another. These can be substituted in one pass.
    fn take_definitions(&mut self) -> Map<Symbol, Term> {
        let (mut values, mut mentioned) = (Map::default(), Set::default());
        let mut constraints = std::mem::take(&mut self.constraints).into_iter();
        for constraint in constraints.by_ref() {
            let symbols = self.pool.symbols_in([constraint]);
            let is_independent = !symbols.iter().any(|symbol| values.contains_key(symbol));
            match self.definition(constraint) {
                None if is_independent => self.constraints.push(constraint),
                Some((symbol, value)) if is_independent && !mentioned.contains(&symbol) => {
                    values.insert(symbol, value);
                    mentioned.extend(symbols);
                }
                _ => {
                    self.constraints.push(constraint);
                    break;
                }
            }
        }
        self.constraints.extend(constraints);
        values
    }

    /// Whether the constraints may be solved for `symbol`.
    fn is_unknown(&self, symbol: &Symbol) -> bool {
        self.outputs.contains(symbol) || self.are_inputs_hidden && self.inputs.contains(symbol)
    }

    /// A symbol that `constraint` defines at all points, with its term or lambda.
    fn definition(&self, constraint: Term) -> Option<(Symbol, Term)> {
        let pool = self.pool;
        let (variables, body) = match pool.op(constraint) {
            Op::Forall => pool.binder(constraint),
            _ => (&[][..], constraint),
        };
        let is_general = |term: &Term| {
            let args = pool.args(*term);
            args.len() == variables.len() && variables.iter().all(|x| args.contains(x))
        };
        let applications = pool.subterms([body]).into_iter().filter(is_general);
        let applications = applications.filter_map(|term| Some((pool.head(term)?, term)));
        let unknowns = applications.filter(|(symbol, _)| self.is_unknown(symbol));
        let mut unknowns = unknowns.sorted_by_key(|(symbol, _)| !self.outputs.contains(symbol));
        unknowns.find_map(|(symbol, term)| {
            let value = solved(pool, body, term)?;
            let is_free = !pool.symbols_in([value]).contains(&symbol);
            is_free.then(|| (symbol, pool.lambda(pool.args(term), value)))
        })
    }
}

/// The value that `formula` gives to `unknown`, which may be a proposition.
fn solved(pool: &Pool, formula: Term, unknown: Term) -> Option<Term> {
    let (atom, is_positive) = pool.unsigned(formula);
    match pool.view(formula) {
        _ if atom == unknown => Some(is_positive.into()),
        (Op::Eq, &[left, right]) if pool.sort(left) == Sort::BOOL => {
            [(left, right), (right, left)].into_iter().find_map(|(side, other)| {
                let (atom, is_positive) = pool.unsigned(side);
                (atom == unknown).then(|| pool.signed(other, is_positive))
            })
        }
        (Op::Eq, _) => pool.solve(formula, unknown),
        _ => None,
    }
}

/// The symbol that `update` merely copies, as `lambda x. g(x)` copies `g`.
pub fn copied(pool: &Pool, update: Term) -> Option<Symbol> {
    let (variables, body) = parameters_and_body(pool, update);
    pool.head(body).filter(|_| pool.args(body) == variables)
}

/// A new symbol with the name and the sorts of `symbol`.
pub fn fresh_copy(pool: &Pool, symbol: Symbol) -> Symbol {
    let info = pool.symbol(symbol);
    pool.declare(&info.name, info.parameters.clone(), info.result, Origin::Fresh)
}

/// The parts of a lambda. Any other term counts as a function without parameters.
pub fn parameters_and_body(pool: &Pool, function: Term) -> (&[Term], Term) {
    if pool.op(function) == Op::Lambda { pool.binder(function) } else { (&[], function) }
}
