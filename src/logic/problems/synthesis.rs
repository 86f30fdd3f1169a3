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
        let functions = parts.map(|part| pool.lambda(&self.arguments, part));
        let filling = self.holes.iter().map(|hole| hole.0).zip(functions);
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
        let mut holes = vec![];
        let meaning = with_holes(pool, term, nonterminals, &mut holes);
        Production::Pattern(Pattern { meaning, holes, arguments: vec![], text: None })
    }
}

/// `term` with a new variable for each occurrence of one of `names`. Those are added to `holes`.
fn with_holes(pool: &Pool, term: Term, names: &[Term], holes: &mut Vec<(Term, usize)>) -> Term {
    if let Some(index) = names.iter().position(|&name| name == term) {
        holes.push((pool.rename(term), index));
        return holes[holes.len() - 1].0;
    }
    if !names.iter().any(|&name| pool.depends_on(term, name)) {
        return term;
    }
    let args = pool.args(term).iter().map(|&arg| recurse(|| with_holes(pool, arg, names, holes)));
    pool.rebuild(term, &Vec::from_iter(args))
}
