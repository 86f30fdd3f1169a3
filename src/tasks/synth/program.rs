//! Programs as derivations in a grammar, so that they are printed in its exact words.

use std::rc::Rc;

use crate::logic::{Pattern, Pool, Term, recurse};
use crate::text::write::smtlib::Writer;

/// A term, and how a grammar derives it.
#[derive(Clone)]
pub struct Program {
    pub meaning: Term,
    /// The pattern at the root and the programs in its holes. A plain term has none.
    derivation: Option<Rc<(Pattern, Vec<Program>)>>,
    /// The number of nodes in the derivation.
    pub size: u32,
}

impl Program {
    pub fn plain(meaning: Term) -> Program {
        Program { meaning, derivation: None, size: 1 }
    }

    pub fn derived(pool: &Pool, pattern: &Pattern, parts: Vec<Program>) -> Program {
        let size = parts.iter().fold(1, |size, part| part.size.saturating_add(size));
        Program {
            meaning: pattern.fill(pool, parts.iter().map(|part| part.meaning)),
            derivation: Some(Rc::new((pattern.clone(), parts))),
            size,
        }
    }

    /// The programs in which one node is replaced by a child of the same nonterminal. This program
    /// is derived from `nonterminal`.
    pub fn prunings(&self, pool: &Pool, nonterminal: usize) -> Vec<Program> {
        let Some((pattern, parts)) = self.derivation.as_deref() else { return vec![] };
        let mut prunings = vec![];
        for (position, (part, &(_, kind))) in parts.iter().zip(&pattern.holes).enumerate() {
            prunings.extend((kind == nonterminal).then(|| part.clone()));
            prunings.extend(part.prunings(pool, kind).into_iter().map(|pruned| {
                let mut parts = parts.clone();
                parts[position] = pruned;
                Program::derived(pool, pattern, parts)
            }));
        }
        prunings
    }

    pub fn write(&self, writer: &mut Writer) -> String {
        match self.derivation.as_deref() {
            Some((Pattern { text: Some(text), .. }, parts)) => {
                let parts = parts.iter().map(|part| recurse(|| part.write(writer)));
                itertools::interleave(text.iter().cloned(), parts).collect()
            }
            _ => writer.term(self.meaning),
        }
    }
}
