//! Runs the grammar, and words its failures for people.

use pest::Parser;

use crate::text::read::diagnostic::{Diagnostic, Span};
use crate::text::read::limits;
use crate::text::read::syntax_error::SyntaxError;

mod grammar {
    #[derive(pest_derive::Parser)]
    #[grammar = "../grammars/lore.pest"]
    pub struct Grammar;
}
pub use grammar::Rule;

pub type Pair<'t> = pest::iterators::Pair<'t, Rule>;

/// The parts of `text`, read as a whole file or a lone term.
pub fn parse(rule: Rule, text: &str) -> Result<Vec<Pair<'_>>, Diagnostic> {
    let parsed = limits::with_stack_for(
        limits::depth(text, "//", "`", &["(", "[", "if", "let"], &[")", "]", "else", "in"])?,
        || grammar::Grammar::parse(rule, text),
    );
    let items = parsed
        .map_err(|error| SyntaxError::explain(text, error, describe, |error| word(text, error)))?;
    Ok(items.filter(|item| item.as_rule() != Rule::EOI).collect())
}

/// The children of a node, without its punctuation and fixed words.
pub fn parts(pair: Pair<'_>) -> Vec<Pair<'_>> {
    use Rule::*;
    let is_filler = |part: &Pair| {
        matches!(
            part.as_rule(),
            open | close | open_brace | close_brace | open_bracket | close_bracket
        ) || matches!(
            part.as_rule(),
            comma | colon | assign | equals | dot | caret | is | with_word
        ) || matches!(
            part.as_rule(),
            if_word | then_word | else_word | let_word | in_word | array_word
        )
    };
    pair.into_inner().filter(|part| !is_filler(part)).collect()
}

pub fn name<'t>(pair: &Pair<'t>) -> &'t str {
    pair.as_str().trim_matches('`')
}

pub fn span(pair: &Pair) -> Span {
    pair.as_span().into()
}

fn word(text: &str, error: SyntaxError) -> Diagnostic {
    let (at, error) = (error.place.start, error.shortened());
    let hint = match error.token {
        "&" | "|" | "!" | "~" => "the connectives are `and`, `or`, `not`, `->` and `<->`",
        "=" | ">" if text[..at].ends_with('=') => "equality is `=`, and implication is `->`",
        ";" => "statements need no semicolon",
        "sort" | "enum" | "datatype" => "sorts are declared outside any braces",
        "#" => "comments start with `//`",
        "*" if text[..at].ends_with('*') => "a power is written `x^2`",
        _ if error.expects("`:=`") && !error.expects("`]`") => {
            "write `x := value`, or put `assume` before a formula"
        }
        _ if error.expects("`.`") => "a quantifier is written `forall i, j. formula`",
        _ if error.expects("`:`") => "a declaration is written `fun f(Int): Real`",
        _ if error.expects("`)`") => "a parenthesis may be missing",
        _ if error.expects(ITEM) => {
            "items start with a word such as `const`, `fun`, `axiom` or `prove`"
        }
        _ => "something is missing before this point",
    };
    error.with_hint(hint)
}

const ITEM: &str = "a declaration or a statement";

fn describe(rule: Rule) -> Option<&'static str> {
    use Rule::*;
    Some(match rule {
        name | binding | bindings | declarator | variant | structure | role => "a name",
        term | number | truth | not | negate | forall | exists | if_word | let_word => "a term",
        iff | implies | or | and | le | ge | ne | lt | gt | eq => "an operator",
        plus | minus | times | over | caret | div | r#mod => "an operator",
        sort_word | datatype_word | declaration_word | def_word | statement_word => ITEM,
        extension_word | system_word | synth_word | scope_word | EOI => ITEM,
        rule_word => "`rule`",
        state_word | condition_word | transition_word => {
            "`state`, `init`, `transition` or `invariant`"
        }
        array_word => "a sort",
        stable_word | local_word => "`local` or `stable`",
        then_word => "`then`",
        else_word => "`else`",
        in_word => "`in`",
        open => "`(`",
        close => "`)`",
        open_brace => "`{`",
        close_brace => "`}`",
        close_bracket => "`]`",
        comma => "`,`",
        colon => "`:`",
        equals => "`=`",
        dot => "`.`",
        assign => "`:=`",
        _ => return None,
    })
}
