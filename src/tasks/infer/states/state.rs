//! A state as a flat array of cells, one for each point of each symbol.
//!
//! ```text
//! symbols   leader: Node, sent(Node, Node): Bool     with two nodes
//! cells     leader, sent(0,0), sent(0,1), sent(1,0), sent(1,1)
//! ```

use std::sync::Arc;

use itertools::{Itertools, chain};
use num_traits::ToPrimitive;

use crate::backend::Budget;
use crate::logic::{Op, Pool, Set, Sort, Symbol, Term};
use crate::tasks::machine::{Machine, Sizes};

/// A number, or the position of a value in its finite sort. NaN stands for one that is not known.
pub type Value = f64;

pub const FALSE: Value = 0.0;
pub const TRUE: Value = 1.0;

/// The position of the integers among the sorts of a signature.
pub const INTEGERS: usize = 0;

/// Quantifiers with fewer assignments than this end so soon that they need not look at the clock.
const QUICK_ASSIGNMENTS: usize = 10_000;

/// Numbers the symbols of a machine, and the sorts over which variables range.
pub struct Signature<'m> {
    pub machine: &'m Machine,
    pub pool: &'m Arc<Pool>,
    /// The rigid symbols, then the state, and then the inputs.
    pub symbols: Set<Symbol>,
    pub sorts: Set<Sort>,
    /// The number of rigid symbols.
    pub rigid: usize,
    /// The number of symbols that keep a value between steps, which is all but the inputs.
    pub lasting: usize,
}

/// Where the cells of each symbol lie, in the states of one instance.
#[derive(Debug)]
pub struct Layout {
    /// For each sort, the values that a variable takes.
    pub ranges: Vec<Vec<Value>>,
    /// The integers at which functions have a cell, in rising order.
    integers: Vec<Value>,
    /// The first cell of each symbol, and then the number of cells.
    offsets: Vec<usize>,
    budget: Budget,
}

/// The values of the rigid symbols and the state and, during a step, of the inputs.
#[derive(Clone, Debug)]
pub struct State {
    pub layout: Arc<Layout>,
    pub cells: Vec<Value>,
}

impl<'m> Signature<'m> {
    pub fn of(machine: &'m Machine) -> Self {
        let (pool, symbols) = (&machine.pool, machine.symbols());
        let infos = symbols.iter().map(|&symbol| pool.symbol(symbol));
        let declared = infos.flat_map(|info| info.parameters.iter().chain([&info.result])).copied();
        let definitions = machine.definitions.iter().map(|definition| definition.1);
        let terms = pool.subterms(machine.formulas().chain(definitions));
        let used = terms.into_iter().filter(|&t| pool.op(t) != Op::Lambda).map(|t| pool.sort(t));
        let sorts = chain!([Sort::INT], machine.sorts.clone(), declared, used);
        let sorts = sorts.filter(|&sort| sort != Sort::REAL).collect();
        let (rigid, lasting) = (machine.rigid.len(), machine.rigid.len() + machine.state.len());
        Signature { machine, pool, symbols, sorts, rigid, lasting }
    }

    pub fn sort_position(&self, sort: Sort) -> usize {
        self.sorts.get_index_of(&sort).expect("a machine has no other sorts")
    }

    /// The position of the sort of each of `terms`.
    pub fn sort_positions(&self, terms: &[Term]) -> Vec<usize> {
        terms.iter().map(|&term| self.sort_position(self.pool.sort(term))).collect()
    }

    pub fn position(&self, symbol: Symbol) -> usize {
        self.symbols.get_index_of(&symbol).expect("a machine has no other symbols")
    }

    /// The value that a literal stands for.
    pub fn value(&self, literal: Term) -> Option<Value> {
        let pool = &self.pool;
        match pool.op(literal) {
            Op::Bool(truth) => Some(truth.into()),
            Op::Element(index, _) => Some(index.into()),
            Op::Construct(constructor) => {
                let all = pool.constructors(pool.sort(literal));
                Some(all.iter().position(|&other| other == constructor)? as Value)
            }
            _ => pool.as_number(literal)?.to_f64(),
        }
    }
}

impl Layout {
    /// Variables take the values in `ranged`, and functions have cells at the `integers`.
    pub fn new(
        signature: &Signature,
        sizes: &Sizes,
        ranged: Vec<Value>,
        integers: Vec<Value>,
        budget: &Budget,
    ) -> Self {
        let pool = &signature.pool;
        let range = |&sort: &Sort| match sizes.values(pool, sort) {
            Some(values) => (0..values.len()).map(|position| position as Value).collect(),
            None => ranged.clone(),
        };
        let ranges = signature.sorts.iter().map(range).collect_vec();
        let mut layout = Layout { ranges, integers, offsets: vec![0], budget: budget.clone() };
        for &symbol in &signature.symbols {
            let sorts = pool.symbol(symbol).parameters.iter();
            let count = sorts.map(|&sort| layout.coordinates(signature.sort_position(sort)).len());
            let end = layout.size().saturating_add(count.fold(1, usize::saturating_mul));
            layout.offsets.push(end);
        }
        layout
    }

    /// The values of a quantified variable that stands below `depth` others.
    ///
    /// Nested quantifiers take exponential time, so they get no values once the budget has ended.
    /// The result is then meaningless, and the search stops at its next look at the budget.
    pub fn quantified(&self, sort: usize, depth: usize) -> &[Value] {
        let range = &self.ranges[sort];
        let is_quick = range.len().saturating_pow(depth as u32 + 1) < QUICK_ASSIGNMENTS;
        if is_quick || self.budget.check().is_ok() { range } else { &[] }
    }

    /// The arguments of this sort at which a function has cells.
    pub fn coordinates(&self, sort: usize) -> &[Value] {
        if sort == INTEGERS { &self.integers } else { &self.ranges[sort] }
    }

    /// The position of `value` among the [coordinates](Layout::coordinates) of `sort`.
    pub fn coordinate(&self, sort: usize, value: Value) -> Option<usize> {
        match sort {
            _ if value.is_nan() => None,
            INTEGERS => self.integers.binary_search_by(|at| at.total_cmp(&(value + 0.0))).ok(),
            _ => Some(value as usize),
        }
    }

    pub fn cells(&self, symbol: usize) -> std::ops::Range<usize> {
        self.offsets[symbol]..self.offsets[symbol + 1]
    }

    /// How many cells belong to the symbols before this one.
    pub fn offset(&self, symbol: usize) -> usize {
        self.offsets[symbol]
    }

    pub fn size(&self) -> usize {
        self.offsets[self.offsets.len() - 1]
    }
}

impl State {
    /// The state in which no cell is known.
    pub fn blank(layout: Arc<Layout>) -> State {
        State { cells: vec![Value::NAN; layout.size()], layout }
    }

    /// A copy without the inputs.
    pub fn lasting(&self, signature: &Signature) -> State {
        let cells = self.cells[..self.layout.offset(signature.lasting)].to_vec();
        State { layout: self.layout.clone(), cells }
    }
}
