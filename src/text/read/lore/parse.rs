//! The parser of the `.lore` language, and the wording of its syntax errors.

use std::collections::BTreeSet;
use std::sync::{Mutex, PoisonError};

use crate::text::read::limits::Nesting;
use crate::text::read::syntax::{Syntax, SyntaxError};

#[derive(pest_derive::Parser)]
#[grammar = "../grammars/lore.pest"]
pub struct Grammar;

pub type Pair<'t> = pest::iterators::Pair<'t, Rule>;

const ITEM: &str = "a declaration or a statement";

impl Syntax for Rule {
    type Parser = Grammar;
    const NESTING: Nesting = Nesting {
        openers: &["(", "[", "if", "let"],
        closers: &[")", "]", "else", "in"],
        comment: "//",
        quotes: "`",
    };
    const PUNCTUATION: &[Rule] = {
        use Rule::*;
        &[
            open,
            close,
            open_brace,
            close_brace,
            open_bracket,
            close_bracket,
            comma,
            colon,
            assign,
            equals,
            dot,
            caret,
            is,
            with_word,
            if_word,
            then_word,
            else_word,
            let_word,
            in_word,
            array_word,
            EOI,
        ]
    };

    fn describe(self) -> Option<&'static str> {
        use Rule::*;
        Some(match self {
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

    fn hint(error: &SyntaxError) -> &'static str {
        match error.token {
            "&" | "|" | "!" | "~" => "the connectives are `and`, `or`, `not`, `->` and `<->`",
            "=" | ">" if error.before.ends_with('=') => "equality is `=`, and implication is `->`",
            ";" => "statements need no semicolon",
            "sort" | "enum" | "datatype" => "sorts are declared outside any braces",
            "#" => "comments start with `//`",
            "*" if error.before.ends_with('*') => "a power is written `x^2`",
            _ if error.expects("`:=`") && !error.expects("`]`") => {
                "write `x := value`, or put `assume` before a formula"
            }
            "if" if error.expects(ITEM) => {
                "a choice is a term here, as in `y := if x > 0 then 1 else y`"
            }
            _ if error.expects("`.`") => "a quantifier is written `forall i, j. formula`",
            _ if error.expects("`:`") => "a declaration is written `fun f(Int): Real`",
            _ if error.expects("`)`") => "a parenthesis may be missing",
            _ if error.expects(ITEM) && error.expects("`}`") => {
                "in braces, items start with a word such as `def`, `assume` or `axiom`"
            }
            _ if error.expects(ITEM) => {
                "items start with a word such as `const`, `fun`, `axiom` or `prove`"
            }
            _ => "something is missing before this point",
        }
    }
}

/// The name that a token spells. Between two parts in backquotes stands either the code of a
/// control character, or nothing, which means a backquote.
pub fn name<'t>(node: &Pair<'t>) -> &'t str {
    // Syntax trees borrow their names from the text. The rare name that is not literally there is
    // kept here instead, once, for the life of the process.
    static UNESCAPED: Mutex<BTreeSet<&str>> = Mutex::new(BTreeSet::new());
    let text = node.as_str();
    let inner = text.strip_prefix('`').and_then(|rest| rest.strip_suffix('`')).unwrap_or(text);
    if !inner.contains('`') {
        return inner;
    }
    let mut name = String::new();
    for (position, part) in inner.split('`').enumerate() {
        if position % 2 == 0 {
            name += part;
        } else {
            let code = u8::from_str_radix(part.trim_matches(['\\', 'u', '{', '}']), 16);
            name.push(code.map_or('`', char::from));
        }
    }
    let mut known = UNESCAPED.lock().unwrap_or_else(PoisonError::into_inner);
    let name = known.get(name.as_str()).copied().unwrap_or_else(|| name.leak());
    known.insert(name);
    name
}
