//! The names that an input has declared or bound, and what they stand for.
//!
//! In `(declare-const x Int) (assert (forall ((x Real)) (> x 0)))`, the declaration makes `x` a
//! global name. The quantifier binds a local `x`, which hides the global one until it is unbound.

use std::sync::Arc;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::diagnostic::{Diagnostic, Read, Span};
use super::limits;
use super::limits::Expansion;
use crate::logic::{Map, Op, Origin, Pool, Problem, Set, Size, Sort, SortKind, Symbol, Term};

/// A term and the place where it was written.
pub type Spanned = (Term, Span);
/// Local names, each with the term that it stands for.
pub type Bindings<'t> = Vec<(&'t str, Term)>;
/// A constructor's name and fields, with the places of the names.
pub type Variant = (String, Span, Vec<(String, Span, Sort)>);

/// What a name stands for.
#[derive(Clone, Copy, Debug)]
pub enum Binding {
    /// A declared symbol, a constructor, a field or a tester.
    Operator(Op),
    /// A variable, or the term or lambda of a definition.
    Value(Term),
}

/// The names in force at one point of the input. Every reader resolves names through it.
#[derive(Clone, Debug, Default)]
pub struct Scope {
    pub pool: Arc<Pool>,
    pub expansion: Expansion,
    pub sorts: Map<String, Sort>,
    pub globals: Map<String, Binding>,
    /// The second and later meanings of each global name, numbered from 0. It is `None` if the
    /// format allows only one meaning.
    overloads: Option<Map<(String, usize), Binding>>,
    /// What each name meant before [`Scope::retire`]. That holds until it is declared again.
    former: Map<String, Vec<Binding>>,
    former_sorts: Map<String, Sort>,
    /// How many of the first `sorts` are built in.
    built_in_sorts: usize,
    /// The terms that each bound name stands for, the innermost last.
    locals: FxHashMap<String, Vec<Term>>,
    /// The symbols that the text has named since this was last cleared, directly or through
    /// definitions. The terms cannot tell, since simplification may drop a symbol from them.
    pub mentioned: Set<Symbol>,
    /// The symbols that the text of each definition names.
    pub mentioned_by: FxHashMap<String, Set<Symbol>>,
    /// The nonterminals of a grammar for synthesis. Each mention of one becomes a new variable,
    /// which is called a hole.
    pub nonterminals: Vec<Term>,
    /// The holes so far, each with the index of its nonterminal.
    pub holes: Vec<(Term, usize)>,
    /// While this is set, it collects the names that binders of any kind introduce.
    pub bound_names: Option<Set<String>>,
}

pub fn terms_of(bindings: &[(&str, Term)]) -> Vec<Term> {
    bindings.iter().map(|binding| binding.1).collect()
}

pub fn taken_sort(name: &str, span: Span) -> Diagnostic {
    Diagnostic::new(span, format!("the sort `{name}` already exists")).hint("choose another name")
}

impl Scope {
    pub fn new(pool: Arc<Pool>) -> Scope {
        let built_in = [("Bool", Sort::BOOL), ("Int", Sort::INT), ("Real", Sort::REAL)];
        let sorts = built_in.into_iter().map(|(name, sort)| (name.to_owned(), sort)).collect();
        Scope { pool, sorts, built_in_sorts: built_in.len(), ..Scope::default() }
    }

    /// Lets the name of a built-in sort be declared again, provided that no sort has been declared
    /// yet. It keeps its meaning until then.
    pub fn free_sort(&mut self, name: &str) {
        if self.sorts.len() == self.built_in_sorts {
            self.former_sorts.extend(self.sorts.shift_remove_entry(name));
            self.built_in_sorts = self.sorts.len();
        }
    }

    pub fn sort(&self, name: &str, span: Span) -> Read<Sort> {
        self.sorts.get(name).or(self.former_sorts.get(name)).copied().ok_or_else(|| {
            let known = self.sorts.keys().map(String::as_str);
            let error = Diagnostic::new(span, format!("unknown sort `{name}`"));
            error.suggest(name, known, "declare it first")
        })
    }

    pub fn name_sort(&mut self, name: &str, span: Span, sort: Sort) -> Read<Sort> {
        if self.sorts.contains_key(name) {
            return Err(taken_sort(name, span));
        }
        self.sorts.insert(name.to_owned(), sort);
        Ok(sort)
    }

    /// Gives a global name a meaning. A second one needs overloading, and another signature.
    pub fn define(&mut self, name: &str, span: Span, binding: Binding) -> Read<()> {
        if !self.globals.contains_key(name) {
            self.globals.insert(name.to_owned(), binding);
            return Ok(());
        }
        let meanings = self.meanings(name);
        let is_new = meanings.iter().all(|&old| self.signature(old) != self.signature(binding));
        let Some(overloads) = self.overloads.as_mut().filter(|_| is_new) else {
            return self.expect_new(name, span);
        };
        overloads.insert((name.to_owned(), meanings.len() - 1), binding);
        Ok(())
    }

    pub fn expect_new(&self, name: &str, span: Span) -> Read<()> {
        if self.globals.contains_key(name) {
            return Err(Diagnostic::new(span, format!("`{name}` is already declared"))
                .hint("choose another name"));
        }
        Ok(())
    }

    /// Lets one name have several meanings, with different signatures.
    pub fn overloading(self) -> Scope {
        Scope { overloads: Some(Map::default()), ..self }
    }

    /// All that the global `name` can stand for.
    pub fn meanings(&self, name: &str) -> Vec<Binding> {
        let Some(&first) = self.globals.get(name) else {
            return self.former_meanings(name);
        };
        let overloads = self.overloads.as_ref().filter(|overloads| !overloads.is_empty());
        let more = (0..).map_while(|number| overloads?.get(&(name.to_owned(), number)).copied());
        [first].into_iter().chain(more).collect()
    }

    pub fn former_meanings(&self, name: &str) -> Vec<Binding> {
        self.former.get(name).cloned().unwrap_or_default()
    }

    /// The sorts of the parameters and of the result.
    pub fn signature(&self, binding: Binding) -> (Vec<Sort>, Sort) {
        let pool = &self.pool;
        match binding {
            Binding::Operator(op) => {
                pool.signature(op).unwrap_or_else(|| (vec![], pool.sort(pool.make(op, &[]))))
            }
            Binding::Value(term) => self.signature_of_sort(pool.sort(term)),
        }
    }

    /// The same for a term of `sort`, which has parameters only if that is an arrow sort.
    pub fn signature_of_sort(&self, sort: Sort) -> (Vec<Sort>, Sort) {
        match self.pool.kind(sort) {
            SortKind::Arrow(parameters, result) => (parameters.clone(), *result),
            _ => (vec![], sort),
        }
    }

    /// The numbers of sorts, of global names and of overloads. Names are only added at the end, so
    /// [`Scope::truncate`] can return to this state.
    pub fn extent(&self) -> [usize; 3] {
        [self.sorts.len(), self.globals.len(), self.overloads.as_ref().map_or(0, Map::len)]
    }

    pub fn truncate(&mut self, [sorts, globals, overloads]: [usize; 3]) {
        self.sorts.truncate(sorts);
        self.globals.truncate(globals);
        self.overloads.iter_mut().for_each(|all| all.truncate(overloads));
    }

    /// Frees every name for a new declaration, and keeps its meaning until then.
    pub fn retire(&mut self) {
        let former = self.globals.keys().map(|name| (name.clone(), self.meanings(name)));
        let former: Vec<_> = former.collect();
        self.former.extend(former);
        self.former_sorts.extend(self.sorts.clone());
        self.truncate([self.built_in_sorts, 0, 0]);
    }

    /// Declares a symbol. A constant of an arrow sort is a function.
    pub fn declare(
        &mut self,
        name: &str,
        span: Span,
        mut parameters: Vec<Sort>,
        result: Sort,
    ) -> Read<Symbol> {
        let (more, result) = self.signature_of_sort(result);
        parameters.extend(more);
        let symbol = self.pool.declare(name, parameters, result, Origin::User);
        self.define(name, span, Binding::Operator(Op::Apply(symbol)))?;
        Ok(symbol)
    }

    pub fn define_datatype(&mut self, sort: Sort, variants: Vec<Variant>) -> Read<()> {
        let bare = variants.iter().map(|(name, _, fields)| {
            (name.clone(), fields.iter().map(|(name, _, sort)| (name.clone(), *sort)).collect())
        });
        let pool = self.pool.clone();
        pool.define_datatype(sort, bare.collect());
        for (&constructor, (name, span, fields)) in pool.constructors(sort).iter().zip(&variants) {
            self.define(name, *span, Binding::Operator(Op::Construct(constructor)))?;
            for (position, (name, span, _)) in (0..).zip(fields) {
                self.define(name, *span, Binding::Operator(Op::Field(constructor, position)))?;
            }
        }
        Ok(())
    }

    /// Makes known the name, the constructors and the fields of a datatype that is in the pool
    /// already.
    pub fn import_datatype(&mut self, sort: Sort) -> Read<()> {
        let (pool, nowhere) = (self.pool.clone(), Span::default());
        let variants = pool.constructors(sort).iter().map(|&constructor| {
            let info = pool.constructor(constructor);
            let fields = info.fields.iter().map(|(name, sort)| (name.clone(), nowhere, *sort));
            (info.name.clone(), nowhere, fields.collect())
        });
        self.name_sort(&pool.sort_name(sort), nowhere, sort)?;
        self.define_datatype(sort, variants.collect())
    }

    pub fn expect_inhabited(&self, sort: Sort, span: Span) -> Read<()> {
        if self.pool.is_inhabited(sort) {
            return Ok(());
        }
        let message = format!("the datatype `{}` has no values", self.pool.sort_name(sort));
        Err(Diagnostic::new(span, message).hint("add a constructor that is not recursive"))
    }

    /// Runs `read` with `bindings` in front of all other names.
    pub fn with_locals<R>(
        &mut self,
        bindings: &[(&str, Term)],
        read: impl FnOnce(&mut Self) -> R,
    ) -> R {
        self.bind(bindings);
        let result = read(self);
        self.unbind(bindings);
        result
    }

    /// Puts `bindings` in front of all other names, until [`Scope::unbind`] is called with them.
    pub fn bind(&mut self, bindings: &[(&str, Term)]) {
        for &(name, term) in bindings {
            self.locals.entry(name.to_owned()).or_default().push(term);
            if let Some(names) = &mut self.bound_names {
                names.insert(name.to_owned());
            }
        }
    }

    pub fn unbind(&mut self, bindings: &[(&str, Term)]) {
        for (name, _) in bindings {
            self.locals.get_mut(*name).and_then(Vec::pop);
        }
    }

    pub fn lookup(&self, name: &str) -> Option<Binding> {
        let global = || self.globals.get(name).or_else(|| self.former.get(name)?.first()).copied();
        self.local(name).map(Binding::Value).or_else(global)
    }

    /// Like [`Scope::lookup`], where an unknown name is an error.
    pub fn resolve(&self, name: &str, span: Span) -> Read<Binding> {
        self.lookup(name).ok_or_else(|| self.unknown_name(name, span))
    }

    pub fn local(&self, name: &str) -> Option<Term> {
        self.locals.get(name)?.last().copied()
    }

    /// The variables of the binders around the place that is being read, the oldest first.
    pub fn variables(&self) -> Vec<Term> {
        let locals = self.locals.values().flatten().copied();
        locals.filter(|&term| self.pool.is_variable(term)).sorted().dedup().collect()
    }

    /// Like [`Scope::lookup`], but it also keeps `mentioned` up to date, and makes a hole of a
    /// nonterminal.
    pub fn mention(&mut self, name: &str) -> Option<Binding> {
        let binding = self.lookup(name)?;
        let is_local = self.local(name).is_some();
        match binding {
            Binding::Operator(Op::Apply(symbol)) => drop(self.mentioned.insert(symbol)),
            Binding::Value(term) if is_local => {
                if let Some(index) = self.nonterminals.iter().position(|&known| known == term) {
                    let hole = self.pool.rename(term);
                    self.holes.push((hole, index));
                    return Some(Binding::Value(hole));
                }
            }
            _ => self.mentioned.extend(self.mentioned_by.get(name).into_iter().flatten()),
        }
        Some(binding)
    }

    /// Makes the sorts and symbols of `problem` known, by the names that `spell` gives them.
    pub fn import(&mut self, problem: &Problem, spell: impl Fn(&str) -> String) {
        let pool = &problem.pool;
        let sorts = problem.sorts.iter().chain(&problem.datatypes);
        self.sorts.extend(sorts.map(|&sort| (spell(&pool.sort_name(sort)), sort)));
        let aliases = problem.abbreviations.sort_aliases.iter();
        self.sorts.extend(aliases.map(|(name, sort)| (spell(name), *sort)));
        let mut know = |name: &str, op: Op| {
            let (name, binding) = (spell(name), Binding::Operator(op));
            if self.define(&name, Span::default(), binding).is_err() {
                self.globals.insert(name, binding);
            }
        };
        for &constructor in problem.datatypes.iter().flat_map(|&sort| pool.constructors(sort)) {
            know(&pool.constructor(constructor).name, Op::Construct(constructor));
            for (position, (name, _)) in (0..).zip(&pool.constructor(constructor).fields) {
                know(name, Op::Field(constructor, position));
            }
        }
        for &symbol in &problem.symbols {
            know(&pool.symbol(symbol).name, Op::Apply(symbol));
        }
    }

    pub fn unknown_name(&self, name: &str, span: Span) -> Diagnostic {
        let locals =
            self.locals.iter().filter(|(_, stack)| !stack.is_empty()).map(|(name, _)| name);
        let known = self.globals.keys().chain(locals).map(String::as_str);
        let error = Diagnostic::new(span, format!("unknown name `{name}`"));
        error.suggest(name, known, "declare it before it is used")
    }

    /// The test for the constructor called `name`. If several datatypes have one, that of the sort
    /// of `subject` is preferred.
    pub fn tester(&self, name: &str, span: Span, subject: Term) -> Read<Op> {
        let constructors = self.meanings(name).into_iter().filter_map(|binding| match binding {
            Binding::Operator(Op::Construct(constructor)) => Some(constructor),
            _ => None,
        });
        let is_foreign = |&one: &_| self.pool.constructor(one).sort != self.pool.sort(subject);
        constructors.min_by_key(is_foreign).map(Op::Is).ok_or_else(|| {
            Diagnostic::new(span, format!("`{name}` is not a constructor"))
                .hint("name a constructor of a datatype")
        })
    }

    /// Reads a bound on the size of the sort `name`. In finite model finding such a bound is called
    /// a scope too.
    pub fn scoped(
        &self,
        name: &str,
        count: &str,
        span: Span,
        size: fn(usize) -> Size,
    ) -> Read<(Sort, Size)> {
        let sort = self.sort(name, span)?;
        let most = if sort == Sort::INT { usize::MAX } else { limits::SCOPE };
        match count.parse() {
            _ if sort != Sort::INT && !self.pool.is_declared(sort) => {
                Err(Diagnostic::new(span, format!("{name} cannot have a scope"))
                    .hint("only declared sorts and Int can"))
            }
            Ok(count) if (1..=most).contains(&count) => Ok((sort, size(count))),
            _ => Err(Diagnostic::new(span, format!("`{count}` is not a size from 1 to {most}"))
                .hint("a scope is a number of elements")),
        }
    }
}
