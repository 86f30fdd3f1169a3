//! Local search for values that satisfy constraints, in the manner of WalkSAT: descend into a
//! formula that is false, and change a cell of an atom that is to blame.
//!
//! ```text
//! constraint   p or x + 2 <= y      with p false, x = 5, y = 3, and only y free
//! atom p       has no free cell
//! other atom   its sides meet at y = 7, so values near 7 are tried
//! ```

use fastrand::Rng;

use super::code::Code;
use super::evaluator::Evaluator;
use super::state::{FALSE, Signature, State, TRUE, Value};
use crate::logic::Sort;

/// The number of values that are tried to repair an atom, for each of its free cells. A value near
/// the boundary of an inequality satisfies it about every other time.
const ATOM_REPAIRS: usize = 8;

/// Draws random values.
pub struct RandomValues {
    pub rng: Rng,
    /// Ordinary numbers are drawn up to this bound.
    pub scale: i32,
    /// An occasional large number is drawn up to this bound. Without those, false bounds would hold
    /// in all samples.
    pub reach: i32,
}

/// A state, some of whose symbols may change.
pub struct Repair<'a> {
    pub signature: &'a Signature<'a>,
    pub state: &'a mut State,
    /// The positions of the symbols that may change.
    pub free: &'a [usize],
    pub random: &'a mut RandomValues,
    pub bound: Vec<Value>,
}

/// A cell that may change.
#[derive(Clone, Copy)]
struct Leaf {
    address: usize,
    sort: Sort,
}

/// How many of the parts of a formula must be repaired.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Needed {
    One,
    All,
}

impl RandomValues {
    fn value(&mut self, signature: &Signature, state: &State, sort: Sort) -> Value {
        match sort {
            Sort::INT => self.rng.i32(-2..=self.scale).into(),
            Sort::REAL => Value::from(self.rng.i32(-4..=4 * self.scale)) / 4.0,
            _ => {
                self.rng.usize(..state.layout.ranges[signature.sort_position(sort)].len()) as Value
            }
        }
    }

    /// Gives random values to all cells of `symbol`. A function gets large numbers every other
    /// time, but a constant only one time in eight: it is often an index or a length, and a large
    /// one lies outside the cells that a state has.
    pub fn randomise(&mut self, signature: &Signature, state: &mut State, symbol: usize) {
        let info = signature.pool.symbol(signature.symbols[symbol]);
        let odds = if info.parameters.is_empty() { 8 } else { 2 };
        let is_large = info.result.is_numeric() && self.rng.u8(..odds) == 0;
        let reach = self.rng.i32(self.scale..=self.reach);
        for address in state.layout.cells(symbol) {
            state.cells[address] = match is_large {
                true => self.rng.i32(-reach..=reach).into(),
                false => self.value(signature, state, info.result),
            };
        }
    }

    /// A number at or near `root`. Bounds are often met exactly in the states that matter.
    fn near(&mut self, root: Value, sort: Sort) -> Value {
        let reach = self.rng.i32(0..=self.scale.min(4));
        match sort {
            Sort::INT => root.round() + Value::from(self.rng.i32(-reach..=reach)),
            _ if reach == 0 => root,
            _ => ((8.0 * root).round() + Value::from(self.rng.i32(-4 * reach..=4 * reach))) / 8.0,
        }
    }
}

impl Repair<'_> {
    /// Whether all `constraints` hold after at most `passes` over them.
    pub fn satisfy(&mut self, constraints: &[Code], passes: usize) -> bool {
        for _ in 0..passes {
            let Some(first) = constraints.iter().position(|code| self.value(code) != TRUE) else {
                return true;
            };
            if !constraints[first..].iter().all(|code| self.force(code, true)) {
                return false;
            }
        }
        constraints.iter().all(|code| self.value(code) == TRUE)
    }

    fn evaluator(&mut self) -> Evaluator<'_> {
        Evaluator { state: self.state, bound: &mut self.bound }
    }

    fn value(&mut self, code: &Code) -> Value {
        self.evaluator().value(code)
    }

    /// Tries to give `code` the truth value `wanted`. A later part may undo an earlier one.
    fn force(&mut self, code: &Code, wanted: bool) -> bool {
        if self.value(code) == Value::from(wanted) {
            return true;
        }
        let needed = |decider: bool| if decider == wanted { Needed::One } else { Needed::All };
        match code {
            Code::Not(inner) => self.force(inner, !wanted),
            Code::Junction { decider, parts } => {
                self.force_among(parts.len(), needed(*decider), |repair, position| {
                    repair.force(&parts[position], wanted)
                })
            }
            Code::Quantifier { decider, sort, body } => {
                let (layout, needed) = (self.state.layout.clone(), needed(*decider));
                let range = layout.quantified(*sort, self.bound.len());
                self.force_among(range.len(), needed, |repair, position| {
                    repair.bound.push(range[position]);
                    let is_met = needed == Needed::All && repair.value(body).is_nan()
                        || repair.force(body, wanted);
                    repair.bound.pop();
                    is_met
                })
            }
            Code::Equivalent(sides) => self.force_among(2, Needed::One, |repair, side| {
                let other = repair.value(&sides[1 - side]) == TRUE;
                repair.force(&sides[side], other == wanted)
            }),
            Code::Ite(parts) => {
                let holds = self.value(&parts[0]) != FALSE;
                let (taken, other) =
                    if holds { (&parts[1], &parts[2]) } else { (&parts[2], &parts[1]) };
                self.force(taken, wanted)
                    || self.force(&parts[0], !holds) && self.force(other, wanted)
            }
            _ => self.force_atom(code, wanted),
        }
    }

    /// Calls `force` on the positions below `count`, from a random one on, until one has succeeded
    /// or all have, as `needed` says.
    fn force_among(
        &mut self,
        count: usize,
        needed: Needed,
        mut force: impl FnMut(&mut Self, usize) -> bool,
    ) -> bool {
        let start = self.random.rng.usize(..count.max(1));
        let mut outcomes = (0..count).map(|offset| force(self, (start + offset) % count));
        match needed {
            Needed::One => outcomes.any(|is_met| is_met),
            Needed::All => outcomes.all(|is_met| is_met),
        }
    }

    /// Changes free cells of `atom` at random until it has the value `wanted`. If that fails, the
    /// cells get their old values back.
    fn force_atom(&mut self, atom: &Code, wanted: bool) -> bool {
        let mut leaves = vec![];
        self.find_leaves(atom, &mut leaves);
        if leaves.is_empty() {
            return false;
        }
        let before: Vec<Value> = leaves.iter().map(|leaf| self.state.cells[leaf.address]).collect();
        for _ in 0..ATOM_REPAIRS * leaves.len() {
            let leaf = leaves[self.random.rng.usize(..leaves.len())];
            self.state.cells[leaf.address] = self.proposal(atom, leaf);
            if self.value(atom) == Value::from(wanted) {
                return true;
            }
        }
        for (leaf, value) in leaves.iter().zip(before) {
            self.state.cells[leaf.address] = value;
        }
        false
    }

    fn find_leaves(&mut self, code: &Code, leaves: &mut Vec<Leaf>) {
        match code {
            Code::Quantifier { .. } => {}
            Code::Cell(symbol, args) if self.free.contains(symbol) => {
                let sort = self.signature.pool.symbol(self.signature.symbols[*symbol]).result;
                let address = self.evaluator().address(*symbol, args);
                leaves.extend(address.map(|address| Leaf { address, sort }));
            }
            _ => code.parts().into_iter().for_each(|part| self.find_leaves(part, leaves)),
        }
    }

    /// A new value for a cell of `atom`. For a comparison it is mostly near the value at which the
    /// two sides would meet if they were linear in the cell.
    fn proposal(&mut self, atom: &Code, Leaf { address, sort }: Leaf) -> Value {
        if let Code::Comparison(_, sides) = atom
            && sort.is_numeric()
        {
            let [at_zero, at_one] = [0.0, 1.0].map(|value| {
                self.state.cells[address] = value;
                self.value(&sides[0]) - self.value(&sides[1])
            });
            let root = at_zero / (at_zero - at_one);
            if root.is_finite() && self.random.rng.u8(..4) > 0 {
                return self.random.near(root, sort);
            }
        }
        self.random.value(self.signature, self.state, sort)
    }
}
