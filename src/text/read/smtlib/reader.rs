//! The state that is needed to read an SMT-LIB sort or term.

use std::sync::Arc;

use crate::logic::{Map, Op, Pool, Problem, Set, Sort, Term};
use crate::text::read::diagnostic::Span;
use crate::text::read::scope::{Binding, Scope};
use crate::text::write::quotable;

/// The name and the fields of a constructor of a family. Their sorts may hold its placeholders.
pub(super) type GenericConstructor = (String, Vec<(String, Sort)>);

/// A family applied to sorts, such as `(List Int)`: the index of the family, and those sorts.
pub(super) type Member = (usize, Vec<Sort>);

/// A sort with parameters, such as `List`. In its definition, a placeholder sort stands for each.
#[derive(Clone, Debug)]
pub(super) enum Family {
    Declared { arity: usize },
    Defined { placeholders: Vec<Sort>, body: Sort },
    Datatype { placeholders: Vec<Sort>, variants: Vec<GenericConstructor> },
}

impl Family {
    pub fn arity(&self) -> usize {
        match self {
            Family::Declared { arity } => *arity,
            Family::Defined { placeholders, .. } | Family::Datatype { placeholders, .. } => {
                placeholders.len()
            }
        }
    }
}

/// A language that adds to SMT-LIB, and whose additions are to be read too.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Superset {
    #[default]
    None,
    Fortress,
    Sygus,
}

/// Turns S-expressions into sorts and sort-checked terms.
#[derive(Clone, Debug, Default)]
pub struct Reader {
    pub scope: Scope,
    /// The families by name. A later one hides an earlier one of the same name.
    pub(super) families: Vec<(String, Family)>,
    /// How many of them are from before a `reset-assertions`, so that their names are free.
    pub(super) retired_families: usize,
    /// The sorts made from families.
    pub(super) members: Map<Member, Sort>,
    /// How many parts each sort has when it is written out, as far as that has been needed.
    pub(super) sort_sizes: Map<Sort, usize>,
    /// The members of datatype families that have no constructors yet.
    pub(super) undefined: Vec<Member>,
    /// The placeholders of families, and the members over them. No term has such a sort.
    pub(super) generic: Set<Sort>,
    /// The places in a SyGuS production where a nonterminal stands, each with its variable. That is
    /// a function of [`Reader::hole_arguments`], if there are any.
    pub(super) holes: Map<Span, Term>,
    /// The names of the parameters of the function to synthesise, if the production binds one of
    /// them again.
    pub(super) hole_arguments: Vec<String>,
    /// The terms that have a `:named`.
    pub named: Vec<(String, Term)>,
    /// Whether a `:named` with a name that is taken is an error. In a file it is only ignored.
    pub refuses_taken_names: bool,
    /// Whether terms keep their patterns and labels.
    pub(super) keeps_notes: bool,
    pub superset: Superset,
    /// The sorts that the last command declared by using them.
    pub(super) implicit_sorts: Vec<Sort>,
    /// Whether `12` is a Real, as in the logics without integers.
    pub(super) numerals_are_real: bool,
}

impl Reader {
    pub fn new(pool: Arc<Pool>) -> Reader {
        Reader { scope: Scope::new(pool).overloading(), ..Reader::default() }
    }

    /// A reader that knows what `problem` declares and defines, by the names in a model file.
    pub fn over(problem: &Problem) -> Reader {
        let (pool, mut reader) = (&problem.pool, Reader::new(problem.pool.clone()));
        reader.scope.import(problem, quotable);
        problem
            .abbreviations
            .family_members
            .keys()
            .for_each(|&sort| reader.know_member(problem, sort));

        let named = problem.assertions.iter().map(|fact| (&fact.label, fact.formula));
        for (name, term) in &problem.abbreviations.definitions {
            // Where two have one name and one signature, the first stays.
            let _ = reader.scope.define(&quotable(name), Span::default(), Binding::Value(*term));
        }
        for (name, term) in named {
            reader.scope.globals.entry(quotable(name)).or_insert(Binding::Value(term));
        }
        for target in &problem.targets {
            let name = quotable(&pool.symbol(target.symbol).name);
            reader.scope.globals.insert(name, Binding::Operator(Op::Apply(target.symbol)));
        }
        reader
    }

    /// If `sort` is a member of a family in `problem`, lets text such as `(List Int)` stand for it.
    pub fn know_member(&mut self, problem: &Problem, sort: Sort) {
        if let Some((family, args)) = problem.abbreviations.family_members.get(&sort) {
            let family = self.family(family).unwrap_or_else(|| {
                self.families.push((family.clone(), Family::Declared { arity: args.len() }));
                self.families.len() - 1
            });
            self.members.insert((family, args.clone()), sort);
        }
    }
}
