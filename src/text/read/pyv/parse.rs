//! The parser of `.pyv` files, and the wording of its syntax errors.

use crate::text::read::limits::Nesting;
use crate::text::read::syntax::{Syntax, SyntaxError};

#[derive(pest_derive::Parser)]
#[grammar = "../grammars/pyv.pest"]
pub struct Grammar;

pub type Pair<'t> = pest::iterators::Pair<'t, Rule>;

const ITEM: &str = "a declaration";

impl Syntax for Rule {
    type Parser = Grammar;
    const NESTING: Nesting = Nesting {
        openers: &["(", "if", "let"],
        closers: &[")", "else", "in"],
        comment: "#",
        quotes: "",
    };
    const PUNCTUATION: &[Rule] = {
        use Rule::*;
        &[open, close, bullet, EOI]
    };

    fn describe(self) -> Option<&'static str> {
        use Rule::*;
        Some(match self {
            name | binding => "a name",
            term | number | truth | not | bullet | forall | exists | if_word | let_word => "a term",
            iff | implies | or | and | le | ge | ne | lt | gt | eq => "an operator",
            plus | minus | times => "an operator",
            sort_word | mutability | derived_word | statement_word | transition_word => ITEM,
            definition | definition_word | theorem | outcome_word | EOI => ITEM,
            relation_word => "`relation`",
            function_word => "`function` or `constant`",
            trace_word => "`trace`",
            then_word => "`then`",
            else_word => "`else`",
            in_word => "`in`",
            open | parameters => "`(`",
            close => "`)`",
            open_brace => "`{`",
            close_brace => "`}`",
            close_bracket => "`]`",
            comma => "`,`",
            colon | result => "`:`",
            equals => "`=`",
            dot => "`.`",
            _ => return None,
        })
    }

    fn hint(error: &SyntaxError) -> &'static str {
        match error.token {
            "and" | "or" | "not" => "the connectives are `&`, `|`, `!`, `->` and `<->`",
            "/" => "comments start with `#`",
            ";" => "declarations need no semicolon",
            "relation" | "function" | "constant" => "put `mutable` or `immutable` before it",
            _ if error.expects("`.`") => "a quantifier is written `forall X, Y. formula`",
            _ if error.expects("`)`") => "a parenthesis may be missing",
            _ if error.expects(ITEM) => {
                "a declaration starts with a word such as `sort` or `safety`"
            }
            _ => "something is missing before this point",
        }
    }
}

/// The children of a node that have this rule.
pub fn all<'t>(node: &Pair<'t>, rule: Rule) -> impl Iterator<Item = Pair<'t>> + use<'t> {
    node.clone().into_inner().filter(move |child| child.as_rule() == rule)
}

/// The first of those, where the grammar promises one.
pub fn the<'t>(node: &Pair<'t>, rule: Rule) -> Pair<'t> {
    all(node, rule).next().expect("the grammar requires this part")
}
