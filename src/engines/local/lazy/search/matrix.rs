//! Binary relations as rows of bits, which compare two neighbourhoods 64 elements at a time.
//!
//! A join for transitivity needs only the pairs that are still missing:
//!
//! ```text
//! known:         r(a, b)
//! row of b:      0 1 1 1    the z with r(b, z)
//! row of a:      1 1 0 1    the z with r(a, z)
//! difference:    0 0 1 0    the one z for which r(a, z) is new
//! ```

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use crate::logic::{Set, Symbol, Term};

/// A relation, and the value at one of its two positions.
pub type MatrixRow = (Symbol, usize, Term);

/// Which pairs hold, and which of those are published.
#[derive(Default)]
pub struct BitMatrix {
    elements: Set<Term>,
    lines: FxHashMap<MatrixRow, [FixedBitSet; 2]>,
}

/// An atom is true once it is derived, and published once joins can see it.
#[derive(Clone, Copy)]
pub enum AtomState {
    True,
    Published,
}

impl BitMatrix {
    /// Records whether a binary atom is in the state `layer`. Atoms of another arity are ignored.
    pub fn set(&mut self, layer: AtomState, predicate: Symbol, args: &[Term], is_in: bool) {
        let &[left, right] = args else { return };
        for (position, own, other) in [(0, left, right), (1, right, left)] {
            let bit = self.elements.insert_full(other).0;
            let bits =
                &mut self.lines.entry((predicate, position, own)).or_default()[layer as usize];
            bits.grow(bit + 1);
            bits.set(bit, is_in);
        }
    }

    /// The elements that form a published pair in the row `line`, but no true pair in the row `known`.
    pub fn beyond(&self, line: MatrixRow, known: MatrixRow) -> impl Iterator<Item = Term> {
        let words = |line: MatrixRow, layer: AtomState| {
            self.lines.get(&line).map_or(&[][..], |layers| layers[layer as usize].as_slice())
        };
        let known = words(known, AtomState::True).iter().chain(std::iter::repeat(&0));
        let new =
            words(line, AtomState::Published).iter().zip(known).map(|(word, known)| word & !known);
        new.enumerate().filter(|(_, word)| *word != 0).flat_map(move |(index, word)| {
            let rest = |word: &usize| Some(word & (word - 1)).filter(|&rest| rest != 0);
            let bits = std::iter::successors(Some(word), rest).map(usize::trailing_zeros);
            bits.map(move |bit| self.elements[index * usize::BITS as usize + bit as usize])
        })
    }
}
