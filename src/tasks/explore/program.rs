//! A machine compiled for one instance.
//!
//! An update is a lambda that defines all cells of a symbol, though it mostly changes one. Compiling
//! finds the arguments at which it can differ from the old value, so that a step visits only those:
//!
//! ```text
//! update   sent := lambda x, y. if x = a then true else sent(x, y)
//! rule     for x in {a}, for each y: if x = a then write true, else keep the cell
//! ```

use std::ops::Range;

use itertools::Itertools;

use super::expression::{Expression, bounding_conditions};
use super::layout::{Block, Layout};
use crate::logic::{Op, Symbol, Term};
use crate::tasks::machine::{Instance, Machine, Step, parameters_and_body};

/// The machine of a system, ready to be run in one instance.
pub struct Program<'m> {
    pub(super) layout: Layout<'m>,
    /// One rule for each step of the machine. The first makes the initial states.
    pub(super) rules: Vec<Rule>,
    /// For each goal, a rule that changes nothing and is enabled where the goal fails.
    pub(super) failures: Vec<Rule>,
}

/// A guarded assignment.
pub struct Rule {
    pub guard: Expression,
    pub updates: Vec<Update>,
    /// The cells of each input that becomes the next value of a symbol, and the first cell of that
    /// symbol. They are copied as they are, so a value that nothing has read stays unchosen.
    pub copies: Vec<(Range<usize>, usize)>,
}

/// The next value of one symbol.
pub struct Update {
    pub block: Block,
    /// For each argument, the only values at which the symbol can change, if those are known.
    pub points: Vec<Option<Vec<Expression>>>,
    /// It has a variable for each argument.
    pub value: NextValue,
}

/// What becomes of one cell.
pub enum NextValue {
    Kept,
    Computed(Expression),
    If(Expression, Box<[NextValue; 2]>),
}

impl<'m> Program<'m> {
    /// Compiles `machine`, unless `instance` is too large to be searched.
    pub fn new(machine: &'m Machine, instance: Instance) -> Option<Self> {
        let layout = Layout::new(machine, instance)?;
        let failure = |goal: Term| {
            let guard = Expression::of(&layout, machine.pool.not(goal), &[]);
            Rule { guard, updates: vec![], copies: vec![] }
        };
        let failures = machine.goals().map(failure).collect();
        let rules = machine.steps.iter().map(|step| Rule::of(&layout, step)).collect();
        Some(Program { layout, rules, failures })
    }
}

impl Rule {
    fn of(layout: &Layout, step: &Step) -> Rule {
        let (machine, pool) = (layout.machine, &layout.machine.pool);
        let (axioms, rigid) = match step.from {
            None => (&machine.axioms[..], &machine.rigid[..]),
            Some(_) => (&[][..], &[][..]),
        };
        let guard = pool.and(axioms.iter().chain(&step.constraints).copied());
        let constants = rigid.iter().chain(&step.inputs).copied();
        let constants = constants.filter(|&symbol| pool.symbol(symbol).parameters.is_empty());
        let constants = constants.map(|symbol| pool.apply(symbol, &[])).collect_vec();
        let guard =
            pool.and([guard].into_iter().chain(bounding_conditions(pool, guard, &constants)));
        let outputs = step.outputs(pool);
        let copy = |(input, symbol): (&Symbol, &Symbol)| {
            (layout.blocks[input].cells.clone(), layout.blocks[symbol].cells.start)
        };
        let computed = step.updates.iter().filter(|(symbol, _)| !outputs.values().contains(symbol));
        Rule {
            guard: Expression::of(layout, guard, &[]),
            updates: computed
                .map(|(&symbol, &update)| Update::of(layout, symbol, update))
                .collect(),
            copies: outputs.iter().map(copy).collect(),
        }
    }
}

impl Update {
    fn of(layout: &Layout, symbol: Symbol, update: Term) -> Update {
        let pool = &layout.machine.pool;
        let (variables, body) = parameters_and_body(pool, update);
        let old = pool.apply(symbol, variables);
        let points = |(depth, &variable): (usize, &Term)| {
            let point = |part: Term| match pool.view(part) {
                (Op::Eq, &[side, point] | &[point, side])
                    if side == variable && pool.is_ground(point) =>
                {
                    Some((part, point))
                }
                _ => None,
            };
            let (tests, points): (Vec<Term>, Vec<Term>) =
                pool.subterms([body]).into_iter().filter_map(point).unzip();
            let elsewhere = pool.replace(body, tests.into_iter().map(|test| (test, Term::FALSE)));
            let points = points
                .into_iter()
                .unique()
                .map(|point| Expression::of(layout, point, &variables[..depth]));
            (elsewhere == old).then(|| points.collect())
        };
        Update {
            block: layout.blocks[&symbol].clone(),
            points: variables.iter().enumerate().map(points).collect(),
            value: NextValue::of(layout, body, old, variables),
        }
    }
}

impl NextValue {
    /// Compiles `value` for the cell whose present value is `old`.
    fn of(layout: &Layout, value: Term, old: Term, variables: &[Term]) -> NextValue {
        match layout.machine.pool.view(value) {
            _ if value == old => NextValue::Kept,
            (Op::Ite, &[condition, then, otherwise]) => {
                let branches =
                    [then, otherwise].map(|one| NextValue::of(layout, one, old, variables));
                NextValue::If(Expression::of(layout, condition, variables), Box::new(branches))
            }
            _ => NextValue::Computed(Expression::of(layout, value, variables)),
        }
    }
}
