//! The atoms of clauses, numbered up to the names of their variables.
//!
//! The atoms `sent(a, b)` and `sent(b, c)` are the same *test* `sent(x1, x2)` with different
//! arguments. So it is compiled once, and evaluated once on each sample.

use itertools::Itertools;

use crate::logic::{Map, Op, Origin, Sort, Symbol, Term};
use crate::tasks::infer::states::{Code, Signature};
use crate::tasks::machine::parameters_and_body;

/// The table of all tests that have come up.
pub struct Atoms<'m> {
    pub signature: &'m Signature<'m>,
    /// The symbols that stand for the user's definitions, and their bodies.
    pub definitions: Map<Symbol, Term>,
    /// The standard variables: the first, the second and so on of each sort.
    variables: Map<(Sort, usize), Term>,
    /// The tests, by their formula with definitions inlined.
    known: Map<Term, Test>,
}

/// An atom over the standard variables.
pub struct Test {
    /// The atom, with the names of the user's definitions.
    pub shown: Term,
    pub variables: Vec<Term>,
    pub sorts: Vec<usize>,
    pub code: Code,
    /// Whether it mentions a symbol that is not rigid.
    pub reads_state: bool,
}

/// A test, applied to variables of a clause.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Atom {
    pub test: usize,
    /// For each variable of the test, the position of a variable of the clause.
    pub arguments: Vec<usize>,
}

impl<'m> Atoms<'m> {
    pub fn new(signature: &'m Signature) -> Self {
        let pool = &signature.pool;
        let named = |(name, body): &(String, Term)| {
            let (variables, result) = parameters_and_body(pool, *body);
            let declare = || pool.declare(name, pool.sorts_of(variables), Sort::BOOL, Origin::User);
            (pool.sort(result) == Sort::BOOL).then(|| (declare(), *body))
        };
        let definitions = signature.machine.definitions.iter().filter_map(named).collect();
        Atoms { signature, definitions, variables: Map::default(), known: Map::default() }
    }

    pub fn test(&self, test: usize) -> &Test {
        &self.known[test]
    }

    /// `term` with the user's definitions inlined.
    pub fn meaning(&self, term: Term) -> Term {
        self.signature.pool.inline(term, |symbol| self.definitions.get(&symbol).copied())
    }

    /// The standard variables of these sorts.
    pub fn variables(&mut self, sorts: &[Sort]) -> Vec<Term> {
        let pool = &self.signature.pool;
        let variable = |(position, &sort): (usize, &Sort)| {
            let earlier = sorts[..position].iter().filter(|&&other| other == sort).count();
            *self.variables.entry((sort, earlier)).or_insert_with(|| pool.variable("x", sort))
        };
        sorts.iter().enumerate().map(variable).collect()
    }

    /// The atom for `shown`, whose free variables are among `variables`, unless it is trivial.
    pub fn atom(&mut self, shown: Term, variables: &[Term]) -> Option<Atom> {
        let (signature, pool) = (self.signature, &self.signature.pool);
        let shown = match pool.view(shown) {
            (Op::Eq | Op::Le | Op::Lt, [left, right]) if left == right => return None,
            (Op::Eq, &[left, right])
                if pool.op(left) == pool.op(right) || pool.is_variable(left) =>
            {
                let rank = |side| (pool.is_variable(side), pool.free_variables(side), side);
                if rank(left) < rank(right) { shown } else { pool.eq(right, left) }
            }
            _ => shown,
        };
        let free = pool.subterms([shown]).into_iter();
        let free = free.filter(|&term| pool.is_variable(term) && pool.depends_on(shown, term));
        let free = free.collect_vec();
        let standard = self.variables(&pool.sorts_of(&free));
        let shown = pool.assign(shown, &free, &standard);
        let meaning = self.meaning(shown);
        let entry = self.known.entry(meaning);
        let test = entry.index();
        let is_state = |&symbol: &Symbol| signature.position(symbol) >= signature.rigid;
        entry.or_insert_with(|| Test {
            shown,
            sorts: signature.sort_positions(&standard),
            code: Code::of(signature, meaning, &standard),
            reads_state: pool.symbols_in([meaning]).iter().any(is_state),
            variables: standard,
        });
        let arguments = free.iter().map(|x| variables.iter().position(|y| x == y));
        Some(Atom { test, arguments: arguments.collect::<Option<_>>()? })
    }
}
