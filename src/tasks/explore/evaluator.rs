//! Evaluates expressions exactly, in a state of which some cells have no value yet.
//!
//! The logic is Kleene's: `false and p` is false even if `p` has no value. Where a result does depend
//! on such a cell, the evaluator names the cell, so that its caller can choose a value and try again.

use std::ops::RangeInclusive;

use super::expression::{Expression, Quantifier};
use super::layout::{Axis, FALSE, Layout, TRUE, UNCHOSEN, UNTRACKED, Value};
use crate::backend::Budget;
use crate::logic::Op;

/// Quantifiers look at the budget after this many instances, since nested ones take exponential time.
const INSTANCES_PER_CHECK: u32 = 1 << 14;

/// The most values of an integer variable that has both bounds.
const WIDEST_RANGE: u64 = 1 << 16;

/// Why an expression has no value. Of several causes the least is reported, since a finite choice
/// leaves nothing out, and often gives a number its bounds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Gap {
    /// It needs the cell at this address, which has a finite sort.
    Choice(u32),
    /// It needs the numeric cell at this address.
    Number(u32),
    /// It needs the variable whose range is being computed.
    Variable,
    /// It needs a cell that the instance does not have, or a number that cannot be represented.
    Untracked,
}

pub type Evaluation = Result<Value, Gap>;

/// The cells of a state and of the inputs, and the values of the bound variables.
pub struct Evaluator<'p> {
    pub layout: &'p Layout<'p>,
    pub cells: Vec<Value>,
    /// The values of the variables, from the outermost on.
    pub bound: Vec<Value>,
    /// Whether some quantifier over the integers got its value from only some of them.
    pub has_guessed: bool,
    pub budget: &'p Budget,
    instances: u32,
}

impl Gap {
    fn or(self, later: Gap) -> Gap {
        let rank = |gap| match gap {
            Gap::Choice(_) => 0,
            Gap::Number(_) => 1,
            Gap::Variable => 2,
            Gap::Untracked => 3,
        };
        std::cmp::min_by_key(self, later, |&gap| rank(gap))
    }

    /// The result of a junction whose parts so far give `earlier`, and whose next part has this gap.
    fn after(self, earlier: Evaluation) -> Evaluation {
        Err(earlier.err().map_or(self, |gap| gap.or(self)))
    }
}

impl<'p> Evaluator<'p> {
    /// An evaluator in which no cell has a value.
    pub fn new(layout: &'p Layout, budget: &'p Budget) -> Self {
        let cells = vec![UNCHOSEN; layout.domains.len()];
        Evaluator { layout, cells, bound: vec![], has_guessed: false, budget, instances: 0 }
    }

    /// The value of `expression`. The leaves are handled here, where a call costs the least.
    #[inline]
    pub fn value(&mut self, expression: &Expression) -> Evaluation {
        match expression {
            Expression::Value(value) => Ok(*value),
            Expression::Variable(position) => match self.bound[*position] {
                UNCHOSEN => Err(Gap::Variable),
                value => Ok(value),
            },
            Expression::Read { start, arguments } if arguments.is_empty() => self.cell(*start),
            _ => self.compound(expression),
        }
    }

    fn compound(&mut self, expression: &Expression) -> Evaluation {
        match expression {
            Expression::Read { start, arguments } => {
                let address = self.address(*start, arguments)?;
                self.cell(address)
            }
            Expression::Not(inner) => Ok(TRUE - self.value(inner)?),
            Expression::Junction { decider, parts } => {
                let mut result = Ok(Value::from(!decider));
                for part in parts {
                    match self.value(part) {
                        Ok(value) if value == Value::from(*decider) => return Ok(value),
                        Ok(_) => {}
                        Err(gap) => result = gap.after(result),
                    }
                }
                result
            }
            Expression::Quantifier(quantifier) => self.quantified(quantifier),
            Expression::Comparison(op, sides) => Ok(Value::from(match (op, self.both(sides)?) {
                (Op::Le, (left, right)) => left <= right,
                (Op::Lt, (left, right)) => left < right,
                (_, (left, right)) => left == right,
            })),
            Expression::Ite(parts) => {
                let branch = self.branch(parts)?;
                self.value(branch)
            }
            Expression::Arithmetic(operation, operands) => {
                let (left, right) = self.both(operands)?;
                operation.apply(left, right).ok_or(Gap::Untracked)
            }
            Expression::Value(_) | Expression::Variable(_) => self.value(expression),
            Expression::Untracked => Err(Gap::Untracked),
        }
    }

    #[inline]
    fn cell(&self, address: usize) -> Evaluation {
        match self.cells[address] {
            UNCHOSEN => Err(match self.layout.domains[address].count() {
                Some(_) => Gap::Choice(address as u32),
                None => Gap::Number(address as u32),
            }),
            UNTRACKED => Err(Gap::Untracked),
            value => Ok(value),
        }
    }

    #[inline]
    fn both(&mut self, [left, right]: &[Expression; 2]) -> Result<(Value, Value), Gap> {
        match (self.value(left), self.value(right)) {
            (Ok(left), Ok(right)) => Ok((left, right)),
            (Err(first), Err(second)) => Err(first.or(second)),
            (Err(gap), _) | (_, Err(gap)) => Err(gap),
        }
    }

    /// The branch of an `ite` that its condition selects.
    pub fn branch<'e>(&mut self, parts: &'e [Expression; 3]) -> Result<&'e Expression, Gap> {
        Ok(if self.value(&parts[0])? == FALSE { &parts[2] } else { &parts[1] })
    }

    #[inline]
    pub fn address(
        &mut self,
        start: usize,
        arguments: &[(Expression, Axis)],
    ) -> Result<usize, Gap> {
        let mut position = 0;
        for (argument, axis) in arguments {
            let at = axis.position(self.value(argument)?).ok_or(Gap::Untracked)?;
            position = position * axis.count + at;
        }
        Ok(start + position)
    }

    fn quantified(&mut self, quantifier: &Quantifier) -> Evaluation {
        let (range, is_whole) = self.range(quantifier);
        let decider = Value::from(quantifier.decider);
        let mut result = Ok(TRUE - decider);
        for at in range {
            if self.is_out_of_time() {
                return Err(Gap::Untracked);
            }
            self.bound.push(at);
            let value = self.value(&quantifier.body);
            self.bound.pop();
            match value {
                Ok(value) if value == decider => return Ok(value),
                // The instances at the edge of the window often read a cell beyond it. Without
                // skipping those, hardly any formula about all integers would have a value.
                Err(Gap::Untracked) if !is_whole => {}
                Ok(_) => {}
                Err(gap) => result = gap.after(result),
            }
        }
        self.has_guessed |= !is_whole && result.is_ok();
        result
    }

    /// Once this is true it stays so, and the search stops at its own next look at the budget.
    pub fn is_out_of_time(&mut self) -> bool {
        let is_out = self.instances >= INSTANCES_PER_CHECK && self.budget.check().is_err();
        if !is_out {
            self.instances = self.instances % INSTANCES_PER_CHECK + 1;
        }
        is_out
    }

    /// The values to try for the variable of `quantifier`, and whether no other could decide it.
    pub fn range(&mut self, quantifier: &Quantifier) -> (RangeInclusive<Value>, bool) {
        if let Some(count) = quantifier.domain.count() {
            return (0..=count as Value - 1, true);
        }
        self.bound.push(UNCHOSEN);
        let interval = self.interval(&quantifier.guard, true, Gap::Variable);
        self.bound.pop();
        let window = self.layout.instance.window();
        match interval.bounds() {
            (Some(low), Some(high)) if high < low || high.abs_diff(low) < WIDEST_RANGE => {
                (low..=high, true)
            }
            _ => (interval.low.max(window.low)..=interval.high.min(window.high), false),
        }
    }
}
