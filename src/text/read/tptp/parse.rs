//! The parser of TPTP, and the wording of its syntax errors.

use crate::text::read::diagnostic::Diagnostic;
use crate::text::read::limits::Nesting;
use crate::text::read::syntax::{Syntax, SyntaxError, span};

#[derive(pest_derive::Parser)]
#[grammar = "../grammars/tptp.pest"]
pub struct Grammar;

pub type Pair<'t> = pest::iterators::Pair<'t, Rule>;

const STATEMENT: &str = "`fof`, `cnf`, `tff` or `include`";

impl Syntax for Rule {
    type Parser = Grammar;
    const NESTING: Nesting =
        Nesting { openers: &["(", "["], closers: &[")", "]"], comment: "%", quotes: "'\"" };
    const PUNCTUATION: &[Rule] = {
        use Rule::*;
        &[open, close, close_bracket, comma, colon, dot, annotation, EOI]
    };

    fn describe(self) -> Option<&'static str> {
        use Rule::*;
        Some(match self {
            include_word | language | foreign_word | EOI => STATEMENT,
            lower | quoted | defined => "a name",
            variable | binding => "a variable",
            formula | unit | application | not | forall | exists | object => "a term",
            connective | equality => "an operator",
            role | type_word => "a role",
            selection => "`[`",
            open => "`(`",
            close => "`)`",
            close_bracket => "`]`",
            comma => "`,`",
            colon => "`:`",
            arrow => "`>`",
            dot => "`.`",
            _ => return None,
        })
    }

    fn hint(error: &SyntaxError) -> &'static str {
        match error.token {
            "@" | "^" => "higher-order terms are not supported",
            "#" | ";" => "comments start with `%`",
            _ if error.expects("`.`") => "a full stop ends each statement",
            _ if error.expects("`)`") => "a parenthesis may be missing",
            _ if error.expects(STATEMENT) => "a statement looks like `fof(name, axiom, p(a)).`",
            _ => "something is missing before this point",
        }
    }
}

/// The text of a name. Single quotes are no part of it.
pub fn name(node: &Pair) -> String {
    let text = node.as_str();
    if node.as_rule() != Rule::quoted {
        return text.to_owned();
    }
    let mut characters = text[1..text.len() - 1].chars();
    let unescaped =
        || characters.next().and_then(|c| if c == '\\' { characters.next() } else { Some(c) });
    std::iter::from_fn(unescaped).collect()
}

pub fn unsupported(node: &Pair, what: &str) -> Diagnostic {
    Diagnostic::unsupported(span(node), what).hint("tptp.md in the manual lists what is read")
}
