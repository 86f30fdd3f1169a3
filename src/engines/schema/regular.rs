//! From flat bound-linear schemata to regular ones, as in Section 4 of the paper.
//!
//! The paper rewrites step by step, and this takes the same idea in one step. The line of indices
//! is cut into blocks of length m, and each proposition gets one *track* for each block. An
//! iteration becomes one aligned iteration for each block, and the few indices near a cut are
//! written out.
//!
//! Without mirrored indices, m is n. Then `/\i=1..2n P_i` becomes `/\i=1..m-1 A_i`, `B_0`,
//! `/\i=1..m-1 B_i` and `C_0`, where the tracks `A`, `B` and `C` are `P` from 0, m and 2m on.
//!
//! With mirrored indices, n is 2m or 2m + 1, and every other block is read backwards. So `i` and
//! `2n - i` reach the same place in their tracks at the same step.
//!
//! All this holds from some size on. The sizes below it are finitely many formulas.

use itertools::Itertools;

use super::class::LinearIndex;
use super::family::{Schema, iterations};
use super::flatten::flatten;
use crate::backend::{Budget, Limit};
use crate::logic::{
    Comparison, Iteration, Map, Op, Origin, Pool, Relation, Sort, Symbol, Term, recurse,
};

/// Where in its track a proposition stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum TrackIndex {
    /// At this constant index.
    Low(i64),
    /// At m plus this offset.
    High(i64),
    /// At the counter plus this offset.
    Step(i64),
}

/// A schema over m whose iterations all run from `margin` to `m - margin`.
pub struct Regular {
    /// A formula over `Low` and `High` atoms and the names of iterations.
    pub skeleton: Term,
    /// The iterations, by the propositions that name them.
    pub iterations: Map<Term, Aligned>,
    /// The index of each atom's track, and its place.
    pub atoms: Map<Term, (usize, TrackIndex)>,
    pub margin: i64,
    /// The least m for which this stands for the original schema.
    pub least: i64,
    /// The original parameter is `scale * m + remainder`.
    scale: i64,
    remainder: i64,
    parameter: Term,
    counter: Term,
}

/// An iteration over the common range.
#[derive(Clone, Copy)]
pub struct Aligned {
    pub is_conjunction: bool,
    /// A formula over `Step` atoms.
    pub body: Term,
}

impl Regular {
    /// The original parameter that goes with m.
    pub fn size_for(&self, m: i64) -> i64 {
        self.scale * m + self.remainder
    }

    /// How many steps the iterations take at the least m.
    pub fn fewest_steps(&self) -> i64 {
        self.least - 2 * self.margin + 1
    }

    /// For each track, the least and the greatest offset from the counter that a step may look at.
    /// The window also covers the atoms at both ends that the iterations reach.
    pub fn windows(&self) -> Map<usize, (i64, i64)> {
        let mut windows: Map<usize, (i64, i64)> = Map::default();
        for &(track, place) in self.atoms.values() {
            if let TrackIndex::Step(offset) = place {
                let window = windows.entry(track).or_insert((offset, offset));
                *window = (window.0.min(offset), window.1.max(offset));
            }
        }
        for &(track, place) in self.atoms.values() {
            match (windows.get_mut(&track), place) {
                (Some((_, high)), TrackIndex::Low(index)) => {
                    *high = (index - self.margin + 1).max(*high)
                }
                (Some((low, _)), TrackIndex::High(offset)) => {
                    *low = (offset + self.margin - 1).min(*low)
                }
                _ => {}
            }
        }
        windows
    }

    pub fn to_term(&self, pool: &Pool) -> Term {
        let (low, high) = (pool.int(self.margin), pool.sub(self.parameter, pool.int(self.margin)));
        let counter = self.counter;
        let spelled = self.iterations.iter().map(|(&name, &Aligned { is_conjunction, body })| {
            (name, Iteration { is_conjunction, counter, low, high, body }.to_term(pool))
        });
        let is_large = pool.le(pool.int(self.least), self.parameter);
        pool.and([is_large, pool.replace(self.skeleton, spelled)])
    }
}

/// What a counter stands for: `block * m + offset`, or `block * m + direction * step`.
#[derive(Clone, Copy)]
enum CounterValue {
    Fixed { block: i64, offset: i64 },
    Moving { block: i64, direction: i64 },
}

struct Regulariser<'a> {
    schema: Schema<'a>,
    budget: &'a Budget,
    regular: Regular,
    /// The track of each proposition in each block.
    tracks: Map<(Symbol, i64), Symbol>,
    /// For a fixed atom inside an iteration, the atom of a track that repeats it at every step.
    copies: Map<Term, Term>,
    /// The formulas that make those tracks repeat their atoms.
    definitions: Vec<Term>,
    /// The largest constant that m must outgrow.
    magnitude: i64,
    work: usize,
}

/// One regular schema for each remainder of the parameter.
pub fn regularise(schema: Schema, budget: &Budget) -> Result<Vec<Regular>, Limit> {
    let schema = flatten(schema, budget)?;
    let pool = schema.pool;
    let atoms = schema.propositions(schema.formula).into_iter();
    let indices = atoms.filter_map(|atom| schema.index(pool.args(atom)[0]));
    let indices = indices.filter(|index| index.counter.is_some()).collect_vec();
    let scale =
        if indices.iter().any(|index| matches!(index.counter, Some((_, -1)))) { 2 } else { 1 };
    let offsets = |index: LinearIndex| {
        (0..scale).map(move |remainder| index.offset + index.slope * remainder)
    };
    let bound = |bound: Term| schema.index(bound).into_iter().flat_map(offsets);
    let ends = iterations(pool, schema.formula).flat_map(|iteration| {
        bound(iteration.low).chain(bound(iteration.high).map(|offset| -offset))
    });
    let shifts = indices.into_iter().flat_map(offsets).map(|offset| offset.abs() + 1);
    let margin = shifts.chain(ends).fold(1, i64::max);
    let is_taken = pool.head(schema.parameter).is_some_and(|it| pool.symbol(it).name == "i");
    let counter = pool.variable(if is_taken { "j" } else { "i" }, Sort::INT);
    let build = |remainder: i64| {
        let (iterations, atoms) = Default::default();
        let regular = Regular {
            skeleton: Term::TRUE,
            iterations,
            atoms,
            margin,
            least: 0,
            scale,
            remainder,
            parameter: schema.parameter,
            counter,
        };
        let (tracks, copies, definitions, work) = Default::default();
        let magnitude = margin;
        let mut builder =
            Regulariser { schema, budget, regular, tracks, copies, definitions, magnitude, work };
        let formula = builder.translate(schema.formula, None)?;
        budget.admit(usize::try_from(builder.magnitude).unwrap_or(usize::MAX))?;
        Ok(Regular {
            skeleton: pool.and([formula].into_iter().chain(builder.definitions)),
            least: 2 * builder.magnitude + 1,
            ..builder.regular
        })
    };
    (0..scale).map(build).collect()
}

impl Regulariser<'_> {
    /// An index without its counter, as `block * m + offset`.
    fn in_blocks(&mut self, index: LinearIndex) -> (i64, i64) {
        let offset = index.offset + index.slope * self.regular.remainder;
        self.magnitude = self.magnitude.max(offset.abs());
        (index.slope * self.regular.scale, offset)
    }

    fn is_backwards(&self, block: i64) -> bool {
        self.regular.scale == 2 && block % 2 != 0
    }

    /// `formula` over the atoms of tracks, where the counter around it, if any, is at `position`.
    fn translate(&mut self, formula: Term, position: Option<CounterValue>) -> Result<Term, Limit> {
        let pool = self.schema.pool;
        self.work += 1;
        self.budget.admit(self.work / 8)?;
        if let Some(iteration) = Iteration::of(pool, formula) {
            return self.cut(iteration);
        }
        if let Some(Comparison { polynomial, relation }) = Comparison::of(pool, formula) {
            let (blocks, offset) =
                self.in_blocks(self.schema.linear(&polynomial).unwrap_or_default());
            // For a large m, the multiple of m decides the comparison.
            let sign = if blocks == 0 { offset } else { blocks };
            return Ok(Term::from(match relation {
                Relation::Le => sign <= 0,
                Relation::Lt => sign < 0,
                Relation::Eq => sign == 0,
                Relation::Ne => sign != 0,
            }));
        }
        match pool.view(formula) {
            (Op::Apply(symbol), &[index]) => {
                Ok(self.proposition(symbol, self.schema.index(index).unwrap_or_default(), position))
            }
            (_, parts) => {
                let parts = parts.iter().map(|&part| recurse(|| self.translate(part, position)));
                Ok(pool.refold(formula, &parts.collect::<Result<Vec<_>, _>>()?))
            }
        }
    }

    /// The atom of a track for `symbol` at `index`, where the counter is at `position`.
    fn proposition(
        &mut self,
        symbol: Symbol,
        index: LinearIndex,
        position: Option<CounterValue>,
    ) -> Term {
        let (base, shift) = self.in_blocks(index);
        match (index.counter, position) {
            (Some((_, sign)), Some(CounterValue::Fixed { block, offset })) => {
                self.fixed(symbol, base + sign * block, shift + sign * offset)
            }
            (Some((_, sign)), Some(CounterValue::Moving { block, direction })) => {
                match sign * direction {
                    1 => self.atom(symbol, base + sign * block, TrackIndex::Step(shift)),
                    _ => self.atom(symbol, base + sign * block - 1, TrackIndex::Step(-shift)),
                }
            }
            (_, Some(CounterValue::Moving { .. })) => {
                let original = self.fixed(symbol, base, shift);
                self.copy(original)
            }
            _ => self.fixed(symbol, base, shift),
        }
    }

    /// The atom at `cut * m + offset`.
    fn fixed(&mut self, symbol: Symbol, cut: i64, offset: i64) -> Term {
        self.magnitude = self.magnitude.max(offset.abs());
        let block = if offset >= 0 { cut } else { cut - 1 };
        let place = match (offset >= 0, self.is_backwards(block)) {
            (true, false) => TrackIndex::Low(offset),
            (false, false) => TrackIndex::High(offset),
            (true, true) => TrackIndex::High(-offset),
            (false, true) => TrackIndex::Low(-offset),
        };
        self.atom(symbol, block, place)
    }

    fn atom(&mut self, symbol: Symbol, block: i64, place: TrackIndex) -> Term {
        let (pool, number) = (self.schema.pool, self.tracks.len());
        let entry = self.tracks.entry((symbol, block));
        let track = entry.index();
        let symbol = *entry.or_insert_with(|| {
            let name = format!("{}'{number}", pool.symbol(symbol).name);
            pool.declare(&name, vec![Sort::INT], Sort::BOOL, Origin::Fresh)
        });
        let index = match place {
            TrackIndex::Low(index) => pool.int(index),
            TrackIndex::High(offset) => pool.add(self.regular.parameter, pool.int(offset)),
            TrackIndex::Step(offset) => pool.add(self.regular.counter, pool.int(offset)),
        };
        let atom = pool.apply(symbol, &[index]);
        self.regular.atoms.insert(atom, (track, place));
        atom
    }

    /// An atom that has the value of the fixed atom `original` at every step.
    fn copy(&mut self, original: Term) -> Term {
        let pool = self.schema.pool;
        if let Some(&known) = self.copies.get(&original) {
            return known;
        }
        let (symbol, margin) =
            (pool.declare("Copy", vec![Sort::INT], Sort::BOOL, Origin::Fresh), self.regular.margin);
        let end = if matches!(self.regular.atoms[&original].1, TrackIndex::Low(_)) {
            TrackIndex::Low(margin - 1)
        } else {
            TrackIndex::High(-margin)
        };
        let [end, before, now] = [end, TrackIndex::Step(-1), TrackIndex::Step(0)]
            .map(|place| self.atom(symbol, 0, place));
        let is_constant = self.name(true, pool.eq(now, before));
        self.definitions.extend([pool.eq(end, original), is_constant]);
        self.copies.insert(original, now);
        now
    }

    /// A new proposition that names the aligned iteration over `body`.
    fn name(&mut self, is_conjunction: bool, body: Term) -> Term {
        let name = self.schema.pool.fresh_constant("iteration", Sort::BOOL);
        self.regular.iterations.insert(name, Aligned { is_conjunction, body });
        name
    }

    /// `iteration` as its cases near the cuts, and one aligned iteration for each block between
    /// them.
    fn cut(&mut self, iteration: Iteration) -> Result<Term, Limit> {
        let [(first, start), (last, end)] = [iteration.low, iteration.high]
            .map(|bound| self.in_blocks(self.schema.index(bound).unwrap_or_default()));
        let (margin, mut parts) = (self.regular.margin, vec![]);
        for block in first..=last {
            let low = if block == first { start } else { 1 - margin };
            let high = if block == last { end } else { margin - 1 };
            for offset in low..=high {
                let position = CounterValue::Fixed { block, offset };
                parts.push(self.translate(iteration.body, Some(position))?);
            }
            if block < last {
                let (block, direction) =
                    if self.is_backwards(block) { (block + 1, -1) } else { (block, 1) };
                let body = self
                    .translate(iteration.body, Some(CounterValue::Moving { block, direction }))?;
                parts.push(self.name(iteration.is_conjunction, body));
            }
        }
        Ok(iteration.join(self.schema.pool, parts))
    }
}
