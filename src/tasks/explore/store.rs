//! The states that a search has seen, packed into as few bits as their sorts need.

use std::hash::BuildHasher;

use hashbrown::hash_table::{Entry, HashTable};
use rustc_hash::FxBuildHasher;

use super::layout::{Domain, UNCHOSEN, UNTRACKED, Value};

/// A number is written in groups of this many bits, each with one more that says if another follows.
const GROUP: u32 = 7;

/// Packs and unpacks the states of one instance.
pub struct Packer {
    /// The bits of each cell of a finite sort. A number takes as many as its value needs.
    widths: Vec<Option<u32>>,
}

/// Packed states in the order in which they were added.
#[derive(Default)]
pub struct StateList {
    bytes: Vec<u8>,
    /// Where each state ends in `bytes`.
    ends: Vec<u32>,
}

/// A set of packed states, each with the one from which it was first reached.
#[derive(Default)]
pub struct Store {
    pub states: StateList,
    parents: Vec<u32>,
    positions: HashTable<u32>,
}

impl Packer {
    pub fn new(domains: &[Domain]) -> Packer {
        let width = |domain: &Domain| Some((domain.count()? + 1).ilog2() + 1);
        Packer { widths: domains.iter().map(width).collect() }
    }

    /// Replaces `bytes` by the packed form of `state`.
    pub fn pack(&self, state: &[Value], bytes: &mut Vec<u8>) {
        let (mut word, mut filled) = (0u64, 0);
        bytes.clear();
        let mut put = |bits: u64, width: u32| {
            word |= bits << filled;
            filled += width;
            if filled >= u32::BITS {
                bytes.extend_from_slice(&(word as u32).to_le_bytes());
                (word, filled) = (word >> u32::BITS, filled - u32::BITS);
            }
        };
        for (&value, &width) in state.iter().zip(&self.widths) {
            let mut code = encoded(value, width.is_none());
            while width.is_none() && code >> GROUP != 0 {
                put((code % (1 << GROUP)) | (1 << GROUP), GROUP + 1);
                code >>= GROUP;
            }
            put(code, width.unwrap_or(GROUP + 1));
        }
        bytes.extend_from_slice(&word.to_le_bytes()[..filled.div_ceil(8) as usize]);
    }

    pub fn unpack(&self, bytes: &[u8], state: &mut [Value]) {
        let (mut bytes, mut word, mut filled) = (bytes.iter(), 0u64, 0);
        let mut take = |width: u32| {
            while filled < width {
                word |= u64::from(bytes.next().copied().unwrap_or(0)) << filled;
                filled += 8;
            }
            let bits = word % (1 << width);
            (word, filled) = (word >> width, filled - width);
            bits
        };
        for (cell, &width) in state.iter_mut().zip(&self.widths) {
            let code = width.map(&mut take).unwrap_or_else(|| {
                let (mut code, mut shift) = (0, 0);
                loop {
                    let group = take(GROUP + 1);
                    code |= (group % (1 << GROUP)) << shift;
                    shift += GROUP;
                    if group >> GROUP == 0 {
                        break code;
                    }
                }
            });
            *cell = decoded(code, width.is_none());
        }
    }
}

/// A code that is small for the two marks and for values near zero. Signed values alternate as in
/// 0, -1, 1, -2.
fn encoded(value: Value, is_signed: bool) -> u64 {
    match value {
        UNCHOSEN => 0,
        UNTRACKED => 1,
        _ if is_signed => ((value << 1) ^ (value >> 63)).cast_unsigned() + 2,
        _ => value.cast_unsigned() + 2,
    }
}

fn decoded(code: u64, is_signed: bool) -> Value {
    match code.checked_sub(2) {
        None => UNCHOSEN + code.cast_signed(),
        Some(code) if is_signed => (code >> 1).cast_signed() ^ -(code & 1).cast_signed(),
        Some(code) => code.cast_signed(),
    }
}

impl StateList {
    pub fn len(&self) -> usize {
        self.ends.len()
    }

    pub fn get(&self, position: usize) -> &[u8] {
        let start = position.checked_sub(1).map_or(0, |before| self.ends[before]);
        &self.bytes[start as usize..self.ends[position] as usize]
    }

    /// Adds `state`. The caller keeps [`StateList::size`] below 4 GB.
    pub fn push(&mut self, state: &[u8]) {
        self.bytes.extend_from_slice(state);
        self.ends.push(self.bytes.len() as u32);
    }

    /// The bytes that the states take.
    pub fn size(&self) -> usize {
        self.bytes.len() + size_of_val(&self.ends[..])
    }
}

impl Store {
    pub fn contains(&self, state: &[u8]) -> bool {
        let is_it = |&position: &u32| self.states.get(position as usize) == state;
        self.positions.find(FxBuildHasher.hash_one(state), is_it).is_some()
    }

    /// Adds `state` unless it is known. An initial state has no `parent`.
    pub fn insert(&mut self, state: &[u8], parent: Option<usize>) {
        let Store { states, parents, positions } = self;
        let stored = |&position: &u32| states.get(position as usize);
        let entry = positions.entry(
            FxBuildHasher.hash_one(state),
            |position| stored(position) == state,
            |position| FxBuildHasher.hash_one(stored(position)),
        );
        if let Entry::Vacant(vacant) = entry {
            vacant.insert(states.len() as u32);
            parents.push(parent.unwrap_or(states.len()) as u32);
            states.push(state);
        }
    }

    /// The positions of the states on the way to the one at `last`, from an initial state on.
    pub fn ancestry(&self, last: usize) -> Vec<usize> {
        let parent = |&child: &usize| Some(self.parents[child] as usize).filter(|&it| it != child);
        let mut positions = Vec::from_iter(std::iter::successors(Some(last), parent));
        positions.reverse();
        positions
    }

    /// The bytes that the store takes.
    pub fn size(&self) -> usize {
        self.states.size() + size_of_val(&self.parents[..]) + self.positions.allocation_size()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::tasks::explore::layout::LARGEST;

    #[test]
    fn a_state_is_unpacked_as_it_was() {
        let mut rng = fastrand::Rng::with_seed(0);
        for _ in 0..2000 {
            let cell = |_| {
                let count = rng.usize(1..70);
                let (domain, value) = match rng.u8(..3) {
                    0 => (Domain::Constants { count }, rng.usize(..count) as Value),
                    1 => (Domain::Integers, rng.i64(-LARGEST..=LARGEST) >> rng.u32(..63)),
                    _ => (Domain::Reals, [-LARGEST, LARGEST][count % 2]),
                };
                (domain, [UNCHOSEN, UNTRACKED, value, value][rng.usize(..4)])
            };
            let (domains, state): (Vec<Domain>, Vec<Value>) = (0..20).map(cell).unzip();
            let (packer, mut bytes, mut unpacked) = (Packer::new(&domains), vec![], vec![0; 20]);
            packer.pack(&state, &mut bytes);
            packer.unpack(&bytes, &mut unpacked);
            assert_eq!(unpacked, state);
        }
    }
}
