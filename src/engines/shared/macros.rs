//! Axioms that are definitions, and can be inlined.

use crate::backend::context::{Context, Run};
use crate::logic::{Map, Op, Pool, Symbol, Term};

/// The axioms `forall x. f(x) = t` that do not depend on each other in a circle.
#[derive(Default)]
pub struct Macros {
    /// Their positions among the formulas.
    pub indices: Vec<usize>,
    /// None uses another.
    pub meanings: Map<Symbol, Term>,
}

impl Macros {
    /// A definition stays an axiom if it is larger than `largest`, or if an operator names its
    /// symbol where no term can stand.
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
                (is_general
                    && is_new
                    && !unapplied.contains(&symbol)
                    && pool.size(value) <= largest)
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

    pub fn expand(&self, pool: &Pool, term: Term) -> Term {
        pool.inline(term, |symbol| self.meanings.get(&symbol).copied())
    }
}
