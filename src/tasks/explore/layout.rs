//! A state as a flat array of exact values, with one cell for each point of each symbol.
//!
//! ```text
//! symbols   leader: Node, sent(Node, Node): Bool     with two nodes
//! cells     leader, sent(0,0), sent(0,1), sent(1,0), sent(1,1)
//! ```

use std::ops::Range;

use itertools::Itertools;
use num_traits::ToPrimitive;

use crate::logic::{Map, Number, Op, Pool, Sort, Symbol, Table, Term, integer};
use crate::tasks::machine::{Instance, Machine};

/// An integer, a real in multiples of 1/[`UNIT`], or the position of a value in its finite sort.
pub type Value = i64;

pub const FALSE: Value = 0;
pub const TRUE: Value = 1;

/// Marks a cell that may have any value, since nothing has read it yet. A state with such cells
/// stands for all the ways to fill them.
pub const UNCHOSEN: Value = Value::MIN;

/// Marks a cell whose value could not be computed, for example because it overflowed.
pub const UNTRACKED: Value = Value::MIN + 1;

/// No number is further from zero than this. So the sum of two fits in a value, and is no mark.
pub const LARGEST: Value = 1 << 61;

/// The real number 1. It is a multiple of the denominators that people write.
pub const UNIT: Value = 5_040_000;

/// An instance with more cells is not searched, since each step copies them.
const MOST_CELLS: usize = 100_000;

/// The values of a cell or of a variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Domain {
    /// The truth values, or those of an enumeration.
    Constants {
        count: usize,
    },
    /// The elements of the declared sort at this position, which are interchangeable.
    Elements {
        count: usize,
        sort: usize,
    },
    Integers,
    Reals,
}

/// The values of one argument at which a function has cells.
#[derive(Clone, Copy, Debug)]
pub struct Axis {
    pub domain: Domain,
    pub first: Value,
    pub count: usize,
}

/// The cells of one symbol. The last argument varies fastest.
#[derive(Clone, Debug)]
pub struct Block {
    pub cells: Range<usize>,
    pub axes: Vec<Axis>,
}

/// Where the cells of each symbol lie in one instance: the rigid symbols, the state, and the inputs.
pub struct Layout<'m> {
    pub machine: &'m Machine,
    pub instance: Instance,
    pub blocks: Map<Symbol, Block>,
    /// The domain of each cell.
    pub domains: Vec<Domain>,
    /// The number of cells that keep their value between steps, which is all but the inputs.
    pub lasting: usize,
}

pub fn is_in_range(number: Value) -> bool {
    (-LARGEST..=LARGEST).contains(&number)
}

impl Domain {
    /// The number of values, if it is finite.
    pub fn count(self) -> Option<usize> {
        match self {
            Domain::Constants { count } | Domain::Elements { count, .. } => Some(count),
            Domain::Integers | Domain::Reals => None,
        }
    }
}

impl Axis {
    /// The position of `value` on this axis.
    pub fn position(self, value: Value) -> Option<usize> {
        usize::try_from(value.checked_sub(self.first)?).ok().filter(|&at| at < self.count)
    }

    pub fn values(self) -> Range<Value> {
        self.first..self.first + self.count as Value
    }
}

impl Block {
    /// The arguments of each cell, in the order of the cells.
    pub fn points(&self) -> impl Iterator<Item = Vec<Value>> {
        self.axes.iter().map(|axis| axis.values()).multi_cartesian_product()
    }
}

impl<'m> Layout<'m> {
    /// The layout of `instance`, unless it has too many cells.
    pub fn new(machine: &'m Machine, instance: Instance) -> Option<Self> {
        if instance.cells(machine) > MOST_CELLS {
            return None;
        }
        let (blocks, domains) = Default::default();
        let mut layout = Layout { machine, instance, blocks, domains, lasting: 0 };
        for (position, symbol) in machine.symbols().into_iter().enumerate() {
            let info = machine.pool.symbol(symbol);
            let axes = info.parameters.iter().map(|&sort| layout.axis(sort)).collect_vec();
            let start = layout.domains.len();
            let end = start + axes.iter().map(|axis| axis.count).product::<usize>();
            layout.domains.resize(end, layout.domain(info.result));
            layout.blocks.insert(symbol, Block { cells: start..end, axes });
            if position < machine.rigid.len() + machine.state.len() {
                layout.lasting = end;
            }
        }
        Some(layout)
    }

    pub fn domain(&self, sort: Sort) -> Domain {
        match (sort, self.instance.sizes.0.get_full(&sort)) {
            (Sort::INT, _) => Domain::Integers,
            (Sort::REAL, _) => Domain::Reals,
            (_, Some((sort, _, &count))) => Domain::Elements { count, sort },
            _ => Domain::Constants { count: self.constants(sort).len() },
        }
    }

    fn axis(&self, sort: Sort) -> Axis {
        let (domain, window) = (self.domain(sort), self.instance.window());
        match domain.count() {
            Some(count) => Axis { domain, first: 0, count },
            None => Axis { domain, first: window.low, count: window.count() as usize },
        }
    }

    fn constants(&self, sort: Sort) -> Vec<Term> {
        match sort {
            Sort::BOOL => vec![Term::FALSE, Term::TRUE],
            _ => self.machine.pool.enumerate(sort).unwrap_or_default(),
        }
    }

    /// The value that `literal` stands for, if it is a literal and has an exact one.
    pub fn value(&self, literal: Term) -> Option<Value> {
        let pool = &self.machine.pool;
        let sort = pool.sort(literal);
        if let Op::Bool(_) | Op::Construct(_) = pool.op(literal) {
            return Some(self.constants(sort).iter().position(|&one| one == literal)? as Value);
        }
        let scaled = pool.as_number(literal)? * integer(if sort == Sort::REAL { UNIT } else { 1 });
        scaled.to_i64().filter(|&value| scaled.is_integer() && is_in_range(value))
    }

    fn literal(&self, pool: &Pool, value: Value, sort: Sort) -> Term {
        match self.domain(sort) {
            Domain::Constants { .. } => self.constants(sort)[value as usize],
            Domain::Elements { .. } => pool.element(sort, value as usize),
            Domain::Integers => pool.int(value),
            Domain::Reals => pool.numeral(Number::new(value.into(), UNIT.into()), sort),
        }
    }

    /// The table of each of `symbols` in `cells`, without the points that have no value.
    pub fn tables(&self, symbols: &[Symbol], cells: &[Value]) -> Map<Symbol, Table> {
        let pool = &self.machine.pool;
        let table = |&symbol: &Symbol| {
            let (block, info) = (&self.blocks[&symbol], pool.symbol(symbol));
            let entries = block.points().zip(&cells[block.cells.clone()]);
            let entries = entries.filter(|entry| *entry.1 > UNTRACKED).map(|(point, &value)| {
                let point = point.into_iter().zip(&info.parameters);
                let point = point.map(|(at, &sort)| self.literal(pool, at, sort)).collect();
                (point, self.literal(pool, value, info.result))
            });
            (symbol, entries.collect())
        };
        symbols.iter().map(table).collect()
    }
}
