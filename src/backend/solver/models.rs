//! Reads the reply to `get-model`.
//!
//! Z3 lists its definitions in any order. So they are read in passes, until a pass reads no further
//! one.
//!
//! ```text
//! (define-fun f ((x Int)) Int (k!0 x))      fails in the first pass, and is read in the second
//! (define-fun k!0 ((x Int)) Int 7)          is read in the first pass
//! ```

use super::values::Decoder;
use crate::logic::{Domain, Domains, Map, Op, Set, Symbol, Term};
use crate::text::read::Binding;
use crate::text::read::sexpr::SExpr;
use crate::text::write::smtlib::Writer;

/// The sizes of the declared sorts, and a value or a lambda for each symbol that matters.
pub type Definitions = (Domains, Map<Symbol, Term>);

impl Decoder<'_> {
    pub fn model(&mut self, writer: &mut Writer, items: &[SExpr]) -> Option<Definitions> {
        let mut pending = vec![];
        for item in items {
            self.prepare(writer, item);
            if let Some(("define-fun", [name, parameters, sort, body])) = item.form() {
                pending.push((name.symbol().ok()?, parameters, sort, body));
            }
        }
        // A definition may use later ones. Hiding the symbols makes those uses wait for them.
        let names: Set<&str> = pending.iter().map(|definition| definition.0).collect();
        let globals = self.reader.scope.globals.clone();
        self.reader.scope.globals.retain(|name, _| !names.contains(name.as_str()));
        let mut functions = Map::default();
        while !pending.is_empty() {
            let before = pending.len();
            pending.retain(|&(name, parameters, sort, body)| {
                let Ok(function) = self.reader.function(parameters, sort, body) else {
                    return true;
                };
                self.reader.scope.globals.insert(name.to_owned(), Binding::Value(function));
                if let Some(&Binding::Operator(Op::Apply(symbol))) = globals.get(name) {
                    functions.insert(symbol, function);
                }
                false
            });
            if pending.len() == before {
                break;
            }
        }
        self.reader.scope.globals = globals;
        let sizes = self.elements.iter().map(|(&sort, names)| (sort, Domain::Finite(names.len())));
        pending.is_empty().then(|| (sizes.collect(), functions))
    }
}
