//! Mutations that move whole words and phrases.
//!
//! Most changes to single bytes break the syntax. These mostly keep it, and so reach the sort checks.

use std::ops::Range;

use fastrand::Rng;

/// Changes the first `size` bytes of `data`, and returns their new number, which is at most `most`.
pub fn mutate(data: &mut [u8], size: usize, most: usize, seed: u32) -> usize {
    let mut rng = Rng::with_seed(seed.into());
    let mut text = data[..size].to_vec();
    let phrases = phrases(&text);
    let (Some(place), Some(other), true) = (rng.choice(&phrases), rng.choice(&phrases), rng.bool())
    else {
        return libfuzzer_sys::fuzzer_mutate(data, size, most);
    };
    let replacement = match rng.u8(..6) {
        0 => vec![],
        1 => [&text[place.clone()], b" ", &text[other.clone()]].concat(),
        _ => text[other.clone()].to_vec(),
    };
    text.splice(place.clone(), replacement);
    text.truncate(most);
    data[..text.len()].copy_from_slice(&text);
    text.len()
}

/// The places of the words, the operators and the bracketed groups, with and without a word before.
fn phrases(text: &[u8]) -> Vec<Range<usize>> {
    let is_delimiter = |byte: &u8| b"()[]{},".contains(byte) || byte.is_ascii_whitespace();
    let (mut phrases, mut open, mut word_start) = (vec![], vec![], 0);
    for (at, byte) in text.iter().enumerate().filter(|(_, byte)| is_delimiter(byte)) {
        if word_start < at {
            phrases.push(word_start..at);
        }
        match byte {
            b'(' | b'[' | b'{' => open.push([word_start, at]),
            b')' | b']' | b'}' => {
                phrases.extend(open.pop().into_iter().flatten().map(|start| start..at + 1));
            }
            _ => {}
        }
        word_start = at + 1;
    }
    phrases
}
