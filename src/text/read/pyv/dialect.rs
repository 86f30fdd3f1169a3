//! The two dialects, which give a bare symbol in a transition opposite meanings.

use super::parse::{Pair, Rule};
use crate::text::read::diagnostic::{Diagnostic, Read};
use crate::text::read::format::Format;
use crate::text::read::syntax::span;
use crate::text::write::Control;

/// How a transition tells its two states apart.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum PyvDialect {
    /// A bare symbol is the state before, and `new(e)` or a prime the state after.
    New,
    /// A bare symbol is the state after, and `old(e)` the state before.
    Old,
}

impl PyvDialect {
    /// The dialect that `format` names, or else the one of the first marker in the file.
    pub fn of(items: &[Pair], format: Format) -> Read<PyvDialect> {
        let mut tokens = items.iter().flat_map(|item| item.clone().into_inner().flatten());
        let marker = tokens.find(|token| matches!(token.as_rule(), Rule::shift_word | Rule::prime));
        let transition = items.iter().find(|item| item.as_rule() == Rule::transition);
        match (format, marker, transition) {
            (Format::PyvNew, ..) => Ok(PyvDialect::New),
            (Format::PyvOld, ..) => Ok(PyvDialect::Old),
            (_, Some(marker), _) if marker.as_str() == "old" => Ok(PyvDialect::Old),
            (_, None, Some(transition)) => {
                let message = "the dialect is ambiguous: no transition has `new`, `old` or a prime";
                let hint = format!(
                    "give {} pyv-new if a bare symbol is the state before, \
                    or pyv-old if it is the state after",
                    Control::Format
                );
                Err(Diagnostic::new(span(transition), message).hint(hint))
            }
            _ => Ok(PyvDialect::New),
        }
    }
}
