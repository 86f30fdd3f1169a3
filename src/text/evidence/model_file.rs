//! The model file: SMT-LIB definitions that can replace the declarations of a problem.
//!
//! For a problem that declares the sort `S` and a function `f` from `S` to `Int`, it might be:
//!
//! ```text
//! (declare-datatype S ((a) (b)))
//! (define-fun f ((x S)) Int (ite (= x a) 1 0))
//! ```
//!
//! docs/reference/evidence.md describes the format.

use itertools::Itertools;

use super::solver_model::{self, DIVISIONS_BY_ZERO, SortOf};
use crate::logic::{
    Definition, Domain, Domains, Map, Model, Op, Origin, Pool, Problem, Set, Sort, Symbol, Term,
};
use crate::text::read::sexpr::{self, SExpr};
use crate::text::read::smtlib::Script;
use crate::text::read::{Binding, Diagnostic, InputError, Source, Span};
use crate::text::write::smtlib::{Writer, quote};
use crate::text::write::{Entity, quotable};

/// The text of the file for `model`.
pub fn write(problem: &Problem, model: &Model) -> String {
    let mut writer = Writer::beside(&model.pool, problem, model.domains.clone());
    let mut out = String::new();
    for &sort in &problem.sorts {
        writer.declare_sort(sort, &mut out);
    }
    for &sort in &problem.sorts {
        if let Some(&Domain::Carried { member: Some(member), .. }) = model.domains.get(&sort) {
            out += &(writer.definition(&quote(&member_name(&model.pool, sort)), member) + "\n");
        }
    }
    out + &functions(&mut writer, model, &model.needed_symbols(problem))
}

/// The definitions of `symbols`. The recursive functions that the input defines itself are left
/// out, unless another definition uses one of them, because the file must be readable by itself.
pub fn functions(writer: &mut Writer, model: &Model, symbols: &[Symbol]) -> String {
    let (pool, mut out) = (&model.pool, String::new());
    let is_given = |symbol: &Symbol| model.recursive.get(symbol) == Some(&Origin::User);
    let own =
        symbols.iter().filter(|symbol| !is_given(symbol)).map(|symbol| model.functions[symbol]);
    let restates = pool.symbols_in(own).iter().any(is_given);
    for &symbol in symbols.iter().filter(|symbol| restates || !is_given(symbol)) {
        if !model.recursive.contains_key(&symbol) {
            let name = writer.names.get(Entity::Symbol(symbol)).to_owned();
            out += &(writer.definition(&name, model.functions[&symbol]) + "\n");
            continue;
        }
        let cycle = model.cycle(symbol);
        if cycle[0] == symbol {
            let member = |symbol: Symbol| {
                let Definition { parameters, rule, .. } = &model.definitions[&symbol];
                (symbol, &parameters[..], *rule)
            };
            out += &(writer.recursive_definitions(&Vec::from_iter(cycle.into_iter().map(member)))
                + "\n");
        }
    }
    out
}

/// Who has written a model.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum ModelFormat {
    /// It is a model file, which must define every sort and symbol that the problem declares.
    File,
    /// It is [a solver's reply](solver_model), which may leave values open.
    SolverReply,
}

/// Reads a model of `problem` in either format.
pub fn read(problem: &Problem, source: &Source) -> Result<(Model, ModelFormat), InputError> {
    read_model(problem, source, Gaps::Refused).map_err(|diagnostic| source.locate(diagnostic))
}

/// Reads a file that may define only some of the sorts and symbols of `problem`. The others get
/// default values.
pub fn read_and_complete(problem: &Problem, source: &Source) -> Result<Model, Diagnostic> {
    Ok(read_model(problem, source, Gaps::Left)?.0)
}

/// What becomes of the sorts and symbols that a file does not define.
#[derive(Clone, Copy, PartialEq)]
enum Gaps {
    Refused,
    Left,
}

/// The name of the predicate that says which values of its carrier are elements of `sort`.
fn member_name(pool: &Pool, sort: Sort) -> String {
    format!("{}.member", quotable(&pool.sort_name(sort)))
}

/// Reads `source`, and then looks up in it each sort and symbol that `problem` declares.
fn read_model(
    problem: &Problem,
    source: &Source,
    gaps: Gaps,
) -> Result<(Model, ModelFormat), Diagnostic> {
    let expressions: Vec<SExpr> = sexpr::parse(&source.text).try_collect()?;
    let mut file = ModelFile::empty(problem, source, gaps)?;
    let format = match solver_model::commands(&expressions) {
        Some(commands) => {
            file.take_reply(commands, &source.text).map(|()| ModelFormat::SolverReply)
        }
        None => file.take_commands(&expressions, &source.text).map(|()| ModelFormat::File),
    }?;
    let mut model = Model::new(&problem.pool, file.domains()?);
    for (symbol, function) in file.script.problem.recursive_functions() {
        model.define_recursive(symbol, function, Origin::Fresh);
    }
    let left_out = file.define_symbols(&mut model)?;
    model.fallbacks = file.define_fallbacks(&mut model)?;
    for (symbol, function) in left_out {
        model.define_recursive(symbol, function, Origin::User);
    }
    if file.gaps == Gaps::Left {
        model.complete(problem);
    }
    Ok((model, format))
}

/// A model file that has been read as a script of its own, which sees only the datatypes of the
/// problem. Its definitions are tied to the problem's declarations by their names.
struct ModelFile<'a> {
    problem: &'a Problem,
    gaps: Gaps,
    script: Script,
    /// The declared sorts whose elements the file lists.
    listed: Domains,
    /// Where each name is defined, for messages.
    places: Vec<(String, Span)>,
    end: Span,
}

impl<'a> ModelFile<'a> {
    fn empty(problem: &'a Problem, source: &Source, gaps: Gaps) -> Result<Self, Diagnostic> {
        let mut script = Script::new(problem.only_families());
        for &sort in &problem.datatypes {
            script.reader.scope.import_datatype(sort)?;
            script.reader.know_member(problem, sort);
        }
        let (listed, places) = Default::default();
        Ok(ModelFile { problem, gaps, script, listed, places, end: Span::at(source.text.len()) })
    }

    fn take_commands(&mut self, commands: &[SExpr], text: &str) -> Result<(), Diagnostic> {
        for command in commands {
            match command.form() {
                // With a `.member` predicate, the datatype is only the carrier of the sort.
                Some(("declare-datatype", [name, variants]))
                    if !text.contains(&format!("{}.member", name.symbol()?))
                        && self.enumerate(name, variants)? => {}
                _ => self.take_definition(command)?,
            }
        }
        Ok(())
    }

    fn take_reply(&mut self, commands: &[SExpr], text: &str) -> Result<(), Diagnostic> {
        let problem = self.problem;
        self.gaps = Gaps::Left;
        for &sort in &problem.sorts {
            self.script.reader.scope.name_sort(
                &quotable(&problem.pool.sort_name(sort)),
                self.end,
                sort,
            )?;
            self.script.reader.know_member(problem, sort);
        }
        let representatives = solver_model::representatives(text);
        let mut universes: Map<Sort, Set<&str>> = Map::default();
        let is_declared =
            |name: &str| problem.symbols.iter().any(|&it| problem.pool.symbol(it).name == name);
        for (name, sort) in solver_model::elements(representatives.iter().chain(commands)) {
            let reader = &mut self.script.reader;
            let sort = match sort {
                _ if is_declared(name) => None,
                SortOf::Written(sort) => Some(reader.sort(sort)?),
                SortOf::Prefix(sort) => reader.scope.sorts.get(sort).copied(),
            };
            sort.into_iter().for_each(|sort| _ = universes.entry(sort).or_default().insert(name));
        }
        for &sort in &problem.sorts {
            let names = universes.swap_remove(&sort).unwrap_or_default().into_iter();
            self.list_elements(sort, &names.map(|name| (name, self.end)).collect_vec())?;
        }
        let unknown =
            commands.iter().filter(|command| !solver_model::is_redundant(problem, command));
        let mut definitions = unknown.chain(solver_model::needed(problem, commands));
        definitions.try_for_each(|command| self.take_definition(command))
    }

    fn take_definition(&mut self, command: &SExpr) -> Result<(), Diagnostic> {
        let Some((
            "define-fun" | "define-fun-rec" | "define-funs-rec" | "define-sort"
            | "declare-datatype" | "declare-datatypes",
            [name, ..],
        )) = command.form()
        else {
            let hint = match command.word() {
                Some("sat" | "unsat" | "unknown" | "timeout") => "the solver has printed no model",
                _ => "a model holds only definitions of functions and sorts",
            };
            return Err(command.expected("a definition", hint));
        };
        self.script.execute(command, 0)?;
        self.places.extend(name.symbol().ok().map(|name| (name.to_owned(), command.span)));
        Ok(())
    }

    /// If `name` is a declared sort of the problem and none of the `variants` has a field, this takes
    /// them as the elements of that sort. It returns whether it did.
    fn enumerate(&mut self, name: &SExpr, variants: &SExpr) -> Result<bool, Diagnostic> {
        let (Problem { pool, sorts, .. }, text) = (self.problem, name.symbol()?);
        let Some(&sort) = sorts.iter().find(|&&sort| quotable(&pool.sort_name(sort)) == text)
        else {
            return Ok(false);
        };
        let mut elements = vec![];
        for variant in variants.list()? {
            let Ok([element]) = variant.list() else { return Ok(false) };
            elements.push((element.symbol()?, element.span));
        }
        if !elements.is_empty() {
            self.script.reader.scope.name_sort(text, name.span, sort)?;
            self.list_elements(sort, &elements)?;
        }
        Ok(!elements.is_empty())
    }

    /// Makes `sort` consist of these elements. If there are none, it has one without a name.
    fn list_elements(&mut self, sort: Sort, elements: &[(&str, Span)]) -> Result<(), Diagnostic> {
        let (pool, scope) = (&self.problem.pool, &mut self.script.reader.scope);
        for (index, &(name, span)) in elements.iter().enumerate() {
            scope.define(name, span, Binding::Value(pool.element(sort, index)))?;
        }
        self.listed.insert(sort, Domain::Finite(elements.len().max(1)));
        Ok(())
    }

    /// The domain of each declared sort: its list of elements, or else the sort of the same name
    /// in the file, cut down by its `.member` predicate if it has one.
    fn domains(&self) -> Result<Domains, Diagnostic> {
        let (pool, scope) = (&self.problem.pool, &self.script.reader.scope);
        let mut domains = self.listed.clone();
        for &sort in &self.problem.sorts {
            let name = quotable(&pool.sort_name(sort));
            let carrier = match scope.sorts.get(&name) {
                Some(&carrier) => carrier,
                None if self.gaps == Gaps::Left => continue,
                None => return Err(self.missing(&name)),
            };
            let member = match scope.lookup(&member_name(pool, sort)) {
                None => None,
                Some(Binding::Value(member))
                    if pool.sort(member) == pool.arrow_sort(vec![carrier], Sort::BOOL) =>
                {
                    Some(member)
                }
                Some(_) => return Err(self.misfit(&member_name(pool, sort))),
            };
            domains.entry(sort).or_insert(Domain::Carried { carrier, member });
        }
        Ok(domains)
    }

    /// Defines each symbol of the problem by the first function of its name whose sorts fit. It
    /// returns the problem's own recursive functions that the file leaves out, with their lambdas.
    fn define_symbols(&self, model: &mut Model) -> Result<Vec<(Symbol, Term)>, Diagnostic> {
        let (pool, scope) = (&self.problem.pool, &self.script.reader.scope);
        let given: Map<Symbol, Term> = self.problem.recursive_functions().collect();
        let mut left_out = vec![];
        for &symbol in &self.problem.symbols {
            let name = &quotable(&pool.symbol(symbol).name);
            let functions = scope.meanings(name).into_iter().filter_map(|meaning| match meaning {
                Binding::Value(function) => Some(function),
                Binding::Operator(Op::Apply(own)) => {
                    let parameters = pool.parameters_of(own);
                    Some(pool.lambda(&parameters, pool.apply(own, &parameters)))
                }
                Binding::Operator(_) => None,
            });
            let is_namesake = |&other: &Symbol| pool.symbol(other).name == pool.symbol(symbol).name;
            let is_overloaded =
                || self.problem.symbols.iter().filter(|it| is_namesake(it)).count() > 1;
            match (&Vec::from_iter(functions)[..], given.get(&symbol)) {
                (all, _) if all.iter().any(|&one| define(model, symbol, one).is_some()) => {}
                ([], Some(&function)) => left_out.push((symbol, function)),
                (all, None) if self.gaps == Gaps::Left && (all.is_empty() || is_overloaded()) => {}
                ([], None) => return Err(self.missing(name)),
                _ => return Err(self.misfit(name)),
            }
        }
        Ok(left_out)
    }

    /// Defines the functions such as `div.else`, which give partial operators their open values,
    /// and returns the symbol for each of those operators.
    fn define_fallbacks(&self, model: &mut Model) -> Result<Map<Op, Symbol>, Diagnostic> {
        let (Problem { pool, symbols, .. }, scope) = (self.problem, &self.script.reader.scope);
        let mut fallbacks = Map::default();
        for op in partial_operators(self.problem) {
            let name = quotable(&pool.fallback_name(op));
            let is_taken = symbols.iter().any(|&symbol| pool.symbol(symbol).name == name);
            let function = match scope.lookup(&name).filter(|_| !is_taken) {
                Some(Binding::Value(function)) => Some(function),
                _ => self.division_by_zero(op),
            };
            if let Some(function) = function {
                let symbol = pool.declare_fallback(op);
                model.define_carried(symbol, function).ok_or_else(|| self.misfit(&name))?;
                fallbacks.insert(op, symbol);
            }
        }
        Ok(fallbacks)
    }

    /// The value of the division `op` for the divisor zero, as a function of the dividend, if the
    /// file has Z3's function for that.
    fn division_by_zero(&self, op: Op) -> Option<Term> {
        let Problem { pool, symbols, .. } = self.problem;
        let (_, name) = DIVISIONS_BY_ZERO.into_iter().find(|entry| entry.0 == op)?;
        let sort = if op == Op::Div { Sort::REAL } else { Sort::INT };
        let Binding::Value(function) = self.script.reader.scope.lookup(name)? else { return None };
        let is_z3s = pool.sort(function) == pool.arrow_sort(vec![sort; 2], sort)
            && symbols.iter().all(|&symbol| pool.symbol(symbol).name != name);
        let dividend = pool.variable("x", sort);
        let at_zero = || pool.instantiate(function, &[dividend, pool.whole(0, sort)]);
        is_z3s.then(|| pool.lambda(&[dividend], at_zero()))
    }

    fn place(&self, name: &str) -> Span {
        self.places.iter().find(|place| place.0 == name).map_or(self.end, |place| place.1)
    }

    fn missing(&self, name: &str) -> Diagnostic {
        let message = format!("the model does not define `{name}`");
        Diagnostic::new(self.place(name), message).hint("add a definition")
    }

    fn misfit(&self, name: &str) -> Diagnostic {
        let message = format!("the definition of `{name}` does not fit its declaration");
        Diagnostic::new(self.place(name), message).hint("compare the sorts")
    }
}

/// Defines `symbol` by `function`, if their sorts fit.
fn define(model: &mut Model, symbol: Symbol, function: Term) -> Option<()> {
    let function = model.with_lookups(function);
    model.define_carried(symbol, function)
}

/// The operators for which a model of `problem` may have a [fallback](Model::fallbacks).
fn partial_operators(problem: &Problem) -> impl Iterator<Item = Op> {
    let pool = &problem.pool;
    let constructors = problem.datatypes.iter().flat_map(|&sort| pool.constructors(sort));
    let fields = constructors.flat_map(|&constructor| {
        (0..pool.constructor(constructor).fields.len() as u32)
            .map(move |field| Op::Field(constructor, field))
    });
    fields.chain([Op::Div, Op::IntDiv, Op::Mod]).chain(pool.special_relations(problem.formulas()))
}
