//! The `system` block of a `.lore` file, which describes a transition system.
//!
//! `state n: Int` declares two symbols: `n` for the present state, and `n'` for the next. Both go
//! out of scope at the end of the block, as a transition's parameters do at the end of theirs.

use super::items::LoreFile;
use super::parse::{Pair, Rule, name};
use super::terms;
use crate::logic::{Assertion, Role, Symbol, System, Transition};
use crate::text::read::diagnostic::{Diagnostic, Read};
use crate::text::read::infix::Variable;
use crate::text::read::scope::Binding;
use crate::text::read::syntax::{descendants, parts, span};

impl LoreFile<'_> {
    pub(super) fn system(&mut self, title: &Pair, items: &[Pair]) -> Read<()> {
        if self.problem.system.is_some() {
            return Err(Diagnostic::new(span(title), "this is a second system")
                .hint("put each system into a file of its own"));
        }
        let (names, symbols) = (self.scope.globals.len(), self.problem.symbols.len());
        let mut system = System::default();
        for item in items {
            let parts = parts(item);
            let (word, rest) = (&parts[0], &parts[1..]);
            match item.as_rule() {
                Rule::state => self.state(rest, &mut system)?,
                Rule::definition => self.definition(rest)?,
                Rule::transition => {
                    system.transitions.push(self.transition(&rest[0], &rest[1..], &system)?)
                }
                _ if word.as_str() == "init" => {
                    system.initial.push(self.unprimed(word, rest, &system)?)
                }
                _ if word.as_str() == "reachable" => {
                    system.reachable.push(self.unprimed(word, rest, &system)?)
                }
                _ => system.invariants.push(self.unprimed(word, rest, &system)?),
            }
        }
        if system.invariants.is_empty() {
            return Err(Diagnostic::new(span(title), "this system has no invariant")
                .hint("add `invariant name: formula`"));
        }
        let visible = self.scope.globals.iter().filter_map(|(name, binding)| match binding {
            Binding::Value(term) => Some((name.clone(), *term)),
            Binding::Operator(_) => None,
        });
        system.definitions = visible.collect();
        // What follows the block holds in every state, so it does not see the state.
        self.scope.globals.truncate(names);
        self.problem.symbols.truncate(symbols);
        self.problem.system = Some(system);
        Ok(())
    }

    fn state(&mut self, declaration: &[Pair], system: &mut System) -> Read<()> {
        let pool = self.problem.pool.clone();
        for (symbol, declarator) in self.declaration(declaration)?.into_iter().zip(declaration) {
            let info = pool.symbol(symbol);
            let (name, parameters) = (format!("{}'", info.name), info.parameters.clone());
            let primed = self.scope.declare(&name, span(declarator), parameters, info.result)?;
            system.state.push((symbol, primed));
        }
        Ok(())
    }

    /// Reads a statement that may speak only of the present state, such as an invariant.
    fn unprimed(&mut self, word: &Pair, statement: &[Pair], system: &System) -> Read<Assertion> {
        let (formula, label) = self.labelled(word, statement)?;
        let pool = &self.problem.pool;
        let used = pool.symbols_in([formula]);
        let Some(&(_, primed)) = system.state.iter().find(|(_, primed)| used.contains(primed))
        else {
            return Ok(Assertion { formula, label, role: Role::Fact });
        };
        let (primed, term) = (&pool.symbol(primed).name, &statement[statement.len() - 1]);
        let place = descendants(term, Rule::name).find(|part| name(part) == primed);
        let what = match word.as_str() {
            "init" => "an initial condition",
            "reachable" => "a `reachable` statement",
            _ => "an invariant",
        };
        let message = format!("{what} cannot mention the primed symbol `{primed}`");
        Err(Diagnostic::new(span(place.as_ref().unwrap_or(term)), message)
            .hint("a prime means the next state, which only a transition has"))
    }

    fn transition(&mut self, title: &Pair, items: &[Pair], system: &System) -> Read<Transition> {
        let names = self.scope.globals.len();
        let (mut inputs, mut axioms, mut assignments) = (vec![], vec![], vec![]);
        self.scope.mentioned.clear();
        for item in items {
            let parts = parts(item);
            let (word, rest) = (&parts[0], &parts[1..]);
            match word.as_str() {
                _ if item.as_rule() == Rule::bindings => inputs = self.inputs(item)?,
                _ if item.as_rule() == Rule::assignment => {
                    assignments.push(self.assignment(item, system)?)
                }
                "const" | "fun" => inputs.extend(self.declaration(rest)?),
                "def" => self.definition(rest)?,
                "axiom" | "assume" => {
                    let (formula, label) = self.labelled(word, rest)?;
                    axioms.push(Assertion { formula, label, role: Role::Fact });
                }
                other => {
                    let message = format!("`{other}` cannot stand in a transition");
                    let hint =
                        "a transition holds `const`, `fun`, `def`, `assume`, `axiom` and `:=`";
                    return Err(Diagnostic::new(span(word), message).hint(hint));
                }
            }
        }
        self.scope.globals.truncate(names);
        let mentioned = std::mem::take(&mut self.scope.mentioned);
        axioms.extend(self.definitions(&assignments, &axioms)?);
        Ok(Transition { name: name(title).to_owned(), inputs, axioms, mentioned })
    }

    /// Declares the parameters of a transition.
    fn inputs(&mut self, bindings: &Pair) -> Read<Vec<Symbol>> {
        let declare = |input: Variable| {
            let sort = input.written_sort("parameter", &self.scope)?;
            self.scope.declare(input.name, input.span, vec![], sort)
        };
        terms::variables(bindings.clone()).into_iter().map(declare).collect()
    }
}
