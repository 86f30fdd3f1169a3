//! The model file: SMT-LIB definitions that can replace a problem's declarations.

use crate::logic::{
    Definition, Domain, Domains, Map, Model, Op, Origin, Pool, Problem, Sort, Symbol, Term,
};
use crate::text::read::sexpr::{self, SExpr};
use crate::text::read::smtlib::Script;
use crate::text::read::{Binding, Diagnostic, InputError, Scope, Source, Span};
use crate::text::write::smtlib::{Writer, quote};
use crate::text::write::{Entity, quotable};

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

/// The definitions of `symbols`, but for those that the input has itself and no other one uses.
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

pub fn read(problem: &Problem, source: &Source) -> Result<Model, InputError> {
    definitions(problem, source, Gaps::Refused).map_err(|diagnostic| source.locate(diagnostic))
}

/// The same for a problem that may declare more than the file defines.
pub fn read_and_complete(problem: &Problem, source: &Source) -> Result<Model, Diagnostic> {
    let mut model = definitions(problem, source, Gaps::Left)?;
    model.complete(problem);
    Ok(model)
}

/// What becomes of the sorts and symbols that a file does not define.
#[derive(Clone, Copy, PartialEq)]
enum Gaps {
    Refused,
    Left,
}

fn member_name(pool: &Pool, sort: Sort) -> String {
    format!("{}.member", quotable(&pool.sort_name(sort)))
}

fn definitions(problem: &Problem, source: &Source, gaps: Gaps) -> Result<Model, Diagnostic> {
    let pool = &problem.pool;
    let mut script = Script::new(problem.only_families());
    for &sort in &problem.datatypes {
        script.reader.scope.import_datatype(sort)?;
        script.reader.know_member(problem, sort);
    }
    let mut domains = Domains::default();
    let mut places = vec![];
    for command in sexpr::parse(&source.text) {
        let command = command?;
        match command.form() {
            Some(("declare-datatype", [name, variants]))
                if !source.text.contains(&format!("{}.member", name.symbol()?))
                    && enumerate(
                        problem,
                        &mut script.reader.scope,
                        name,
                        variants,
                        &mut domains,
                    )? => {}
            Some((
                "define-fun" | "define-fun-rec" | "define-funs-rec" | "define-sort"
                | "declare-datatype" | "declare-datatypes",
                [name, ..],
            )) => {
                script.execute(&command, 0)?;
                places.extend(name.symbol().ok().map(|name| (name.to_owned(), command.span)));
            }
            _ => {
                return Err(command.expected(
                    "a definition",
                    "a model holds only definitions of functions and sorts",
                ));
            }
        }
    }
    let scope = &script.reader.scope;
    let place = |name: &str| {
        places.iter().find(|place| place.0 == name).map_or(Span::at(source.text.len()), |p| p.1)
    };
    let missing = |name: &str| {
        Diagnostic::new(place(name), format!("the model does not define `{name}`"))
            .hint("add a definition")
    };
    let misfit = |name: &str| {
        Diagnostic::new(
            place(name),
            format!("the definition of `{name}` does not fit its declaration"),
        )
        .hint("compare the sorts")
    };
    for &sort in &problem.sorts {
        let name = quotable(&pool.sort_name(sort));
        let carrier = match scope.sorts.get(&name) {
            Some(&carrier) => carrier,
            None if gaps == Gaps::Left => continue,
            None => return Err(missing(&name)),
        };
        let member = match scope.lookup(&member_name(pool, sort)) {
            None => None,
            Some(Binding::Value(member))
                if pool.sort(member) == pool.arrow_sort(vec![carrier], Sort::BOOL) =>
            {
                Some(member)
            }
            Some(_) => return Err(misfit(&member_name(pool, sort))),
        };
        domains.entry(sort).or_insert(Domain::Carried { carrier, member });
    }
    let mut model = Model::new(pool, domains);
    for (symbol, function) in script.problem.recursive_functions() {
        model.define_recursive(symbol, function, Origin::Fresh);
    }
    let given: Map<Symbol, Term> = problem.recursive_functions().collect();
    let mut left_out = vec![];
    for &symbol in &problem.symbols {
        let name = &quotable(&pool.symbol(symbol).name);
        let functions = scope.meanings(name).into_iter().filter_map(|meaning| match meaning {
            Binding::Value(function) => Some(function),
            Binding::Operator(Op::Apply(own)) => {
                let parameters = pool.parameters_of(own);
                Some(pool.lambda(&parameters, pool.apply(own, &parameters)))
            }
            Binding::Operator(_) => None,
        });
        match (&Vec::from_iter(functions)[..], given.get(&symbol)) {
            (all, _) if all.iter().any(|&one| define(&mut model, symbol, one).is_some()) => {}
            ([], Some(&function)) => left_out.push((symbol, function)),
            ([], None) if gaps == Gaps::Left => {}
            ([], None) => return Err(missing(name)),
            _ => return Err(misfit(name)),
        }
    }
    let mut fallbacks = Map::default();
    for op in partial_operators(problem) {
        let name = quotable(&pool.fallback_name(op));
        let is_taken = problem.symbols.iter().any(|&symbol| pool.symbol(symbol).name == name);
        if let Some(Binding::Value(function)) = scope.lookup(&name).filter(|_| !is_taken) {
            let symbol = pool.declare_fallback(op);
            model.define_carried(symbol, function).ok_or_else(|| misfit(&name))?;
            fallbacks.insert(op, symbol);
        }
    }
    model.fallbacks = fallbacks;
    for (symbol, function) in left_out {
        model.define_recursive(symbol, function, Origin::User);
    }
    Ok(model)
}

/// Defines `symbol` by `function`, if their sorts fit.
fn define(model: &mut Model, symbol: Symbol, function: Term) -> Option<()> {
    let function = model.with_lookups(function);
    model.define_carried(symbol, function)
}

fn partial_operators(problem: &Problem) -> impl Iterator<Item = Op> {
    let pool = &problem.pool;
    let constructors = problem.datatypes.iter().flat_map(|&sort| pool.constructors(sort));
    let fields = constructors.flat_map(|&constructor| {
        (0..pool.constructor(constructor).fields.len() as u32)
            .map(move |field| Op::Field(constructor, field))
    });
    fields.chain([Op::Div, Op::IntDiv, Op::Mod]).chain(pool.special_relations(problem.formulas()))
}

/// Takes a list of bare constructors as the elements of a declared sort, if that is what it is.
fn enumerate(
    problem: &Problem,
    scope: &mut Scope,
    name: &SExpr,
    variants: &SExpr,
    domains: &mut Domains,
) -> Result<bool, Diagnostic> {
    let (pool, text) = (&problem.pool, name.symbol()?);
    let elements: Option<Vec<&SExpr>> = variants
        .list()?
        .iter()
        .map(|variant| match variant.list() {
            Ok([element]) => Some(element),
            _ => None,
        })
        .collect();
    let sort = problem.sorts.iter().find(|&&sort| quotable(&pool.sort_name(sort)) == text);
    let (Some(&sort), Some(elements @ [_, ..])) = (sort, elements.as_deref()) else {
        return Ok(false);
    };
    scope.name_sort(text, name.span, sort)?;
    for (index, element) in elements.iter().enumerate() {
        scope.define(element.symbol()?, element.span, Binding::Value(pool.element(sort, index)))?;
    }
    domains.insert(sort, Domain::Finite(elements.len()));
    Ok(true)
}
