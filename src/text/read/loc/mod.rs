//! The reader of H-PILoT's `.loc` files.
//!
//! The sections may come in any order, and neither variables nor all constants are declared. So the
//! declarations are read first, then the missing sorts are inferred, and only then are terms built.

mod inference;
mod interval;
mod parse;
mod signature;
mod terms;

use pest::Parser;

use super::diagnostic::{Diagnostic, Read};

use super::scope::Scope;
use super::source::Source;
use super::syntax::{self, parts, span};
use crate::logic::{Problem, Role, Term};

use interval::Interval;
use parse::{Grammar, Rule};

pub fn read(source: &Source) -> Read<Problem> {
    let (mut declarations, mut statements, mut interval) = (vec![], vec![], None);
    for section in syntax::parse(Rule::file, &source.text)? {
        let rule = section.as_rule();
        let mut parts = parts(&section).into_iter();
        let Some(heading) = parts.next() else { continue };
        match rule {
            Rule::signature => declarations.extend(parts.map(|part| (heading.as_str(), part))),
            Rule::statements => statements.extend(parts.map(|part| (heading.as_str(), part))),
            Rule::interval if interval.is_some() => {
                return Err(Diagnostic::new(span(&heading), "this is a second `Interval`")
                    .hint("give both ends in one, as in 0 <= x <= 1"));
            }
            Rule::interval => interval = Some(parts.collect::<Vec<_>>()),
            // `Stable` is a hint on how to instantiate, which lore works out for itself.
            _ => {}
        }
    }

    let mut problem = Problem::default();
    let mut signature = signature::read(&mut problem, declarations)?;
    let clauses = statements.iter().map(|statement| statement.1.clone());
    let variables = inference::infer(&mut signature, clauses)?;
    let scope = signature.finish(&mut problem);
    let interval =
        interval.map_or(Ok(Interval::default()), |parts| Interval::read(&scope, &parts))?;
    interval.confine(&mut problem);
    let mut reader = terms::ClauseReader { scope, variables, interval };
    for (heading, clause) in statements {
        let line = source.line(span(&clause).start);
        let role = if heading == "Query" { Role::Goal } else { Role::Fact };
        problem.assert(reader.formula(clause)?, format!("line {line}"), role);
    }
    Ok(problem)
}

/// Reads one formula over the names in `scope`. It may have no quantifier, as no sorts are inferred.
pub fn read_ground_formula(scope: Scope, source: &Source) -> Read<Term> {
    let written = syntax::parse(Rule::lone_term, &source.text)?.swap_remove(0);
    let mut tokens = written.clone().into_inner().flatten();
    if let Some(quantifier) = tokens.find(|token| token.as_rule() == Rule::quantifier) {
        return Err(Diagnostic::unsupported(span(&quantifier), "quantifiers in a lone formula"));
    }
    let (variables, interval) = Default::default();
    terms::ClauseReader { scope, variables, interval }.formula(written)
}

/// Whether `text` starts with a comment or a section of this format.
pub fn is_likely(text: &str) -> bool {
    let start = text.trim_start();
    let heading = start.split_once(":=").map_or("", |(heading, _)| heading.trim_end());
    let is_whole = |rule| Grammar::parse(rule, heading).is_ok_and(|word| word.as_str() == heading);
    let headings = [Rule::signature_word, Rule::statements_word, Rule::stable_word];
    start.starts_with('%') || headings.into_iter().any(is_whole)
}
