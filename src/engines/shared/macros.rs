//! Axioms that are definitions, and can be inlined.
//!
//! Of `forall x. f(x) = g(x) + 1` and `forall x. g(x) = 2*x`, both are macros, and `f` means
//! `2*x + 1`. A third axiom `forall x. g(x) = f(x)` would stay an axiom, since both symbols have
//! meanings already.

use crate::backend::{Context, Run};
use crate::logic::{Map, Op, Pool, Symbol, Term};

/// The axioms `forall x. f(x) = t` that do not depend on each other in a circle.
#[derive(Default)]
pub struct Macros {
    /// The positions of those axioms among the formulas.
    pub indices: Vec<usize>,
    /// The lambda of each defined symbol. No such lambda uses a defined symbol.
    pub meanings: Map<Symbol, Term>,
}

impl Macros {
    /// The macros among `formulas`. A definition stays an axiom if it is larger than `largest`, or
    /// if an operator names its symbol without applying it, as Z3's `transitive-closure` does.
    pub fn of(
        pool: &Pool,
        formulas: impl IntoIterator<Item = Term>,
        largest: u32,
        context: &Context,
    ) -> Run<Macros> {
        let (mut macros, formulas) = (Macros::default(), Vec::from_iter(formulas));
        let unapplied = pool.unapplied_symbols(formulas.iter().copied());
        for (index, formula) in formulas.into_iter().enumerate() {
            context.budget.check()?;
            let (variables, body) = pool.binder(formula);
            let (Op::Forall, (Op::Eq, &[left, right])) = (pool.op(formula), pool.view(body)) else {
                continue;
            };
            let definition = |(call, value): (Term, Term)| {
                let (symbol, parameters) = (pool.head(call)?, pool.args(call));
                let value = macros.expand(pool, value);
                let is_general = parameters.len() == variables.len()
                    && variables.iter().all(|variable| parameters.contains(variable));
                let is_new = !macros.meanings.contains_key(&symbol)
                    && !pool.symbols_in([value]).contains(&symbol);
                let can_inline = !unapplied.contains(&symbol) && pool.size(value) <= largest;
                (is_general && is_new && can_inline)
                    .then(|| (symbol, pool.lambda(parameters, value)))
            };
            if let Some((symbol, meaning)) =
                [(left, right), (right, left)].into_iter().find_map(definition)
            {
                for earlier in macros.meanings.values_mut() {
                    *earlier = pool.inline(*earlier, |other| (other == symbol).then_some(meaning));
                }
                macros.meanings.insert(symbol, meaning);
                macros.indices.push(index);
            }
        }
        Ok(macros)
    }

    /// `term` with all macros inlined.
    pub fn expand(&self, pool: &Pool, term: Term) -> Term {
        pool.inline(term, |symbol| self.meanings.get(&symbol).copied())
    }
}
