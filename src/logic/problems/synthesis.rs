//! Functions to be synthesised, and the grammars that their programs must follow.

use crate::logic::terms::{Pool, Sort, Symbol, Term, recurse};

/// A function to synthesise, and the grammar of its body.
#[derive(Clone, Debug)]
pub struct Target {
    pub symbol: Symbol,
    pub parameters: Vec<Term>,
    /// The first nonterminal is the start. With none, any term will do.
    pub grammar: Vec<Nonterminal>,
}

/// The ways to build a program of one sort.
#[derive(Clone, Debug)]
pub struct Nonterminal {
    pub sort: Sort,
    pub productions: Vec<Production>,
}

/// One way to build a program.
#[derive(Clone, Debug)]
pub enum Production {
    /// Any literal of the sort.
    Constant,
    Pattern(Pattern),
}

/// A term with holes for smaller programs.
#[derive(Clone, Debug)]
pub struct Pattern {
    /// A term over the target's parameters and the holes.
    pub meaning: Term,
    /// A variable for each occurrence of a nonterminal, with the index of that nonterminal.
    pub holes: Vec<(Term, usize)>,
    /// If the pattern binds the name of a parameter anew, the holes are functions of these.
    pub arguments: Vec<Term>,
    /// The SMT-LIB text around the holes, where the input gives the exact spelling.
    pub text: Option<Vec<String>>,
}

impl Pattern {
    /// The meaning with these terms in the holes.
    pub fn fill(&self, pool: &Pool, parts: impl Iterator<Item = Term>) -> Term {
        let filling = self
            .holes
            .iter()
            .zip(parts)
            .map(|(hole, part)| (hole.0, pool.lambda(&self.arguments, part)));
        pool.substitute(self.meaning, &filling.collect())
    }
}

impl Production {
    pub fn holes(&self) -> &[(Term, usize)] {
        match self {
            Production::Constant => &[],
            Production::Pattern(pattern) => &pattern.holes,
        }
    }

    /// The production in which each occurrence of a variable from `nonterminals` is a hole.
    pub fn from_term(pool: &Pool, term: Term, nonterminals: &[Term]) -> Production {
        fn split(
            pool: &Pool,
            term: Term,
            nonterminals: &[Term],
            holes: &mut Vec<(Term, usize)>,
        ) -> Term {
            if let Some(index) = nonterminals.iter().position(|&nonterminal| nonterminal == term) {
                holes.push((pool.rename(term), index));
                return holes[holes.len() - 1].0;
            }
            if !nonterminals.iter().any(|&nonterminal| pool.depends_on(term, nonterminal)) {
                return term;
            }
            let args = pool
                .args(term)
                .iter()
                .map(|&arg| recurse(|| split(pool, arg, nonterminals, holes)));
            pool.rebuild(term, &args.collect::<Vec<_>>())
        }
        let mut holes = vec![];
        let meaning = split(pool, term, nonterminals, &mut holes);
        Production::Pattern(Pattern { meaning, holes, arguments: vec![], text: None })
    }
}
