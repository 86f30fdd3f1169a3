//! The reader of H-PILoT's `.loc` files.

mod inference;
mod signature;
mod terms;

use itertools::Itertools;
use pest::Parser;
use pest::error::ErrorVariant;

use super::{Diagnostic, Source, Span, limits};
use crate::logic::{Problem, Role};

mod grammar {
    #[derive(pest_derive::Parser)]
    #[grammar = "../grammars/loc.pest"]
    pub struct Grammar;
}
use grammar::Rule;

type Pair<'t> = pest::iterators::Pair<'t, Rule>;
type Read<T> = Result<T, Diagnostic>;

pub fn read(source: &Source) -> Read<Problem> {
    let depth = limits::depth(&source.text, "%", &["(", "[", "{"], &[")", "]", "}"])?;
    let sections =
        limits::with_stack_for(3 * depth, || grammar::Grammar::parse(Rule::file, &source.text))
            .map_err(|error| explain(&source.text, error))?;
    let (mut declarations, mut statements) = (vec![], vec![]);
    for section in sections {
        let rule = section.as_rule();
        let mut parts = children(section).into_iter();
        let Some(heading) = parts.next() else { continue };
        match rule {
            Rule::signature => declarations.extend(parts.map(|part| (heading.as_str(), part))),
            Rule::statements => statements.extend(parts.map(|part| (heading.as_str(), part))),
            Rule::interval => {
                return Err(Diagnostic::new(span(&heading), "`Interval` is not supported")
                    .hint("state the bounds in the clauses and in the query"));
            }
            // `Stable` is a hint on how to instantiate, which lore works out for itself.
            _ => {}
        }
    }

    let mut problem = Problem::default();
    let mut signature = signature::read(&mut problem, declarations)?;
    let clauses = statements.iter().map(|statement| statement.1.clone());
    let variables = inference::infer(&mut signature, clauses)?;
    let mut reader = terms::Reader { scope: signature.finish(&mut problem), variables };
    for (heading, clause) in statements {
        let (line, _) = source.line_and_column(span(&clause).start);
        let role = if heading == "Query" { Role::Goal } else { Role::Fact };
        problem.assert(reader.formula(clause)?, format!("line {line}"), role);
    }
    Ok(problem)
}

fn span(pair: &Pair) -> Span {
    pair.as_span().into()
}

/// The parts of `pair`, without the punctuation.
fn children(pair: Pair) -> Vec<Pair> {
    use Rule::{close, close_set, close_square, comma, defines, dot, end, open_set};
    let punctuation = [close, close_set, close_square, comma, defines, dot, end, open_set];
    pair.into_inner().filter(|part| !punctuation.contains(&part.as_rule())).collect()
}

/// Skips the rules that only wrap a single part.
fn unwrapped(mut pair: Pair) -> Pair {
    use Rule::{atom, clause, factor, formula, product, side, single, sum};
    while [clause, formula, side, single, atom, sum, product, factor].contains(&pair.as_rule()) {
        match children(pair.clone()).into_iter().exactly_one() {
            Ok(only) if only.as_rule() != Rule::arrow => pair = only,
            _ => break,
        }
    }
    pair
}

/// `write(write(function, ..), ..)(argument)`.
struct Writes<'t> {
    function: Pair<'t>,
    /// The indices and values, from the outermost write inwards.
    updates: Vec<(Pair<'t>, Pair<'t>)>,
    argument: Pair<'t>,
}

impl<'t> Writes<'t> {
    fn of(read: Pair<'t>) -> Writes<'t> {
        let parts = children(read);
        let (mut function, mut updates) = (parts[0].clone(), vec![]);
        while function.as_rule() == Rule::write {
            let write = children(function);
            updates.push((write[1].clone(), write[2].clone()));
            function = write[0].clone();
        }
        Writes { function, updates, argument: parts[1].clone() }
    }
}

fn explain(text: &str, error: pest::error::Error<Rule>) -> Diagnostic {
    let at = Span::of_failure(text, &error.location);
    let ErrorVariant::ParsingError { positives, .. } = &error.variant else {
        return limits::too_deep(at);
    };
    let describe = |rule: &Rule| match rule {
        Rule::defines => "`:=`",
        Rule::comma => "`,`",
        Rule::dot => "`.`",
        Rule::end => "`;`",
        Rule::close => "`)`",
        Rule::close_square => "`]`",
        Rule::open_set => "`{`",
        Rule::close_set => "`}`",
        Rule::declaration => "a declaration",
        Rule::name => "a name",
        Rule::count => "a number",
        Rule::sort => "a sort",
        Rule::arrow | Rule::relation | Rule::sign | Rule::times | Rule::operator => "an operator",
        Rule::EOI
        | Rule::signature_word
        | Rule::statements_word
        | Rule::stable_word
        | Rule::interval_word => "a section",
        _ => "a term",
    };
    let hint = match text[at.start..].starts_with(|c: char| c.is_ascii_digit()) {
        true => "a numeral has a leading underscore, as in _1",
        false => "a section is written Clauses := (FORALL x, y). x <= y --> f(x) <= f(y);",
    };
    let expected = positives.iter().map(describe).unique().join(" or ");
    Diagnostic::new(at, format!("expected {expected}")).hint(hint)
}

/// Whether `text` starts with a comment or a section of this format.
pub fn is_likely(text: &str) -> bool {
    let start = text.trim_start();
    let heading = start.split_once(":=").map_or("", |(heading, _)| heading.trim_end());
    let is_whole =
        |rule| grammar::Grammar::parse(rule, heading).is_ok_and(|word| word.as_str() == heading);
    start.starts_with('%')
        || [Rule::signature_word, Rule::statements_word, Rule::stable_word]
            .into_iter()
            .any(is_whole)
}
