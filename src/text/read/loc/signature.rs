//! The declarations of functions, relations and constants.

use itertools::Itertools;

use super::parse::{Pair, Rule};
use crate::logic::{Extension, Op, Problem, Set, Sort, Symbol};
use crate::text::read::diagnostic::{Diagnostic, Read, Span};
use crate::text::read::limits;
use crate::text::read::scope::{Binding, Scope};
use crate::text::read::syntax::{parts, span};

/// The largest arity and the largest level.
const LARGEST_COUNT: usize = 1000;

/// The declarations of a `.loc` file.
pub struct Signature<'t> {
    pub scope: Scope,
    /// The arithmetic operators that are declared on the reals.
    pub real_operators: Set<&'t str>,
    symbols: Vec<Symbol>,
}

/// One entry of a section of declarations, such as `(f, 1, 2, real)`.
struct SymbolDeclaration<'t> {
    name: Pair<'t>,
    /// Its level in the chain of extensions. Outside `Extension_functions` that is 0.
    level: usize,
    parameters: Vec<Sort>,
    result: Sort,
}

/// Reads the declarations, each with the heading of its section, and names the levels.
pub fn read<'t>(problem: &mut Problem, entries: Vec<(&str, Pair<'t>)>) -> Read<Signature<'t>> {
    let scope = Scope::new(problem.pool.clone());
    let mut signature = Signature { scope, real_operators: Set::default(), symbols: vec![] };
    let declare = |(heading, entry)| signature.declaration(heading, entry);
    let mut declarations: Vec<SymbolDeclaration> =
        entries.into_iter().map(declare).try_collect()?;
    // The local engine tries later symbols first as the top level, so they go in order of level.
    declarations.sort_by_key(|declaration| declaration.level);
    for (level, members) in &declarations.into_iter().chunk_by(|declaration| declaration.level) {
        let mut symbols = vec![];
        for SymbolDeclaration { name, parameters, result, .. } in members {
            if name.as_rule() == Rule::name {
                symbols.push(signature.declare(name.as_str(), span(&name), parameters, result)?);
            } else if level > 0 || !parameters.iter().all(|sort| sort.is_numeric()) {
                let message = format!("`{}` has a fixed meaning", name.as_str());
                return Err(Diagnostic::new(span(&name), message).hint("use a name instead"));
            } else if parameters.contains(&Sort::REAL) {
                signature.real_operators.insert(name.as_str());
            }
        }
        if level > 0 {
            let name = format!("level{level}");
            problem.extensions.push(Extension { name, symbols, claim: None });
        }
    }
    Ok(signature)
}

impl<'t> Signature<'t> {
    fn declaration(&mut self, heading: &str, entry: Pair<'t>) -> Read<SymbolDeclaration<'t>> {
        let (place, parts) = (span(&entry), parts(&entry));
        let (name, rest) = (parts[0].clone(), &parts[1..]);
        let (counts, sorts) =
            rest.split_at(rest.iter().take_while(|part| part.as_rule() == Rule::count).count());
        let count = |count: &Pair| limits::count(count.as_str(), span(count), LARGEST_COUNT);
        let counts: Vec<usize> = counts.iter().map(count).try_collect()?;
        let sorts: Vec<Sort> =
            sorts.iter().map(|sort| self.sort(sort.as_str(), span(sort))).try_collect()?;
        let malformed = |form: &str| {
            Err(Diagnostic::new(place, format!("this declaration does not fit `{heading}`"))
                .hint(format!("write {form}")))
        };
        let (arity, level, domain, result) = match (heading, &counts[..], &sorts[..]) {
            ("Constants", [], []) => (0, 0, Sort::INT, Sort::INT),
            ("Constants", [], &[sort]) => (0, 0, sort, sort),
            ("Constants", ..) => return malformed("(name, sort)"),
            ("Relations", &[arity], []) => (arity, 0, Sort::INT, Sort::BOOL),
            ("Relations", ..) => return malformed("(name, arity)"),
            (_, &[arity] | &[arity, _], [] | [_] | [_, _]) => {
                let level = counts.get(1).copied().unwrap_or(1);
                let level = if heading == "Base_functions" { 0 } else { level.max(1) };
                let [domain, range] =
                    [sorts.first(), sorts.last()].map(|sort| sort.copied().unwrap_or(Sort::INT));
                (arity, level, domain, range)
            }
            _ => return malformed("(name, arity, level, domain, range)"),
        };
        Ok(SymbolDeclaration { name, level, parameters: vec![domain; arity], result })
    }

    /// The sort called `name`. An uninterpreted one is declared by its first use.
    fn sort(&mut self, name: &str, place: Span) -> Read<Sort> {
        let family = name.split('#').next().unwrap_or(name);
        match (name, family) {
            ("int", _) => return Ok(Sort::INT),
            ("real", _) => return Ok(Sort::REAL),
            ("bool", _) => return Ok(Sort::BOOL),
            ("scalar", _) | (_, "pointer" | "free") => {}
            _ => {
                return Err(Diagnostic::new(place, format!("unknown sort `{name}`"))
                    .hint("the sorts are int, real, bool, scalar, pointer#N and free#N"));
            }
        }
        let Scope { pool, sorts, .. } = &mut self.scope;
        let sort = *sorts.entry(name.to_owned()).or_insert_with(|| pool.declare_sort(name));
        if sorts.contains_key(family) && sorts.contains_key(&format!("{family}#1")) {
            let message = format!("`{family}` and `{family}#1` may or may not be the same sort");
            return Err(Diagnostic::new(place, message).hint("number every use"));
        }
        Ok(sort)
    }

    pub fn declare(
        &mut self,
        name: &str,
        place: Span,
        parameters: Vec<Sort>,
        result: Sort,
    ) -> Read<Symbol> {
        let symbol = self.scope.declare(name, place, parameters, result)?;
        self.symbols.push(symbol);
        Ok(symbol)
    }

    /// The parameter and result sorts of a declared name.
    pub fn sorts_of(&self, name: &str) -> Option<(Vec<Sort>, Sort)> {
        match self.scope.globals.get(name)? {
            &Binding::Operator(op @ Op::Apply(_)) => self.scope.pool.signature(op),
            _ => None,
        }
    }

    /// The pointer sort whose null is called `name`.
    pub fn sort_of_null(&self, name: &str) -> Option<Sort> {
        let sort = match name.strip_prefix("null")? {
            "" => "pointer".to_owned(),
            suffix => format!("pointer#{}", suffix.strip_prefix('_')?),
        };
        self.scope.sorts.get(&sort).copied()
    }

    /// Hands the sorts and symbols to `problem`.
    pub fn finish(self, problem: &mut Problem) -> Scope {
        let sorts = self.scope.sorts.values().copied();
        problem.sorts = sorts.filter(|&sort| self.scope.pool.is_declared(sort)).collect();
        problem.symbols = self.symbols;
        self.scope
    }
}
