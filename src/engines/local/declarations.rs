//! What the input's declarations say about the place of each symbol in the chain.

use rustc_hash::FxHashMap;

use crate::logic::rewrite::Arrays;
use crate::logic::{Claim, Extension, Map, Problem, Symbol};

/// The order of the declarations and their `extension` blocks, indexed by symbol. A function that
/// replaces an array counts as that array.
pub struct Declarations<'p> {
    problem: &'p Problem,
    /// Each array symbol, and the function that replaced it.
    pub arrays: Map<Symbol, Symbol>,
    /// The array that each of those functions replaced.
    replaced: FxHashMap<Symbol, Symbol>,
    positions: FxHashMap<Symbol, usize>,
    /// The `extension` blocks, in whose claims arrays have become functions.
    extensions: Vec<Extension>,
    /// For each symbol of such a block, the index of the block.
    owners: FxHashMap<Symbol, usize>,
}

impl<'p> Declarations<'p> {
    /// `converter` has turned the arrays of the assertions into functions.
    pub fn new(problem: &'p Problem, mut converter: Arrays) -> Self {
        let (mut extensions, mut owners) = (problem.extensions.clone(), FxHashMap::default());
        for (index, extension) in extensions.iter_mut().enumerate() {
            owners.extend(extension.symbols.iter().map(|&symbol| (symbol, index)));
            if let Some(Claim::WithTerms(patterns)) = &mut extension.claim {
                patterns.iter_mut().for_each(|pattern| *pattern = converter.convert(*pattern));
            }
        }
        let arrays = converter.functions();
        Declarations {
            problem,
            replaced: arrays.iter().map(|(&array, &function)| (function, array)).collect(),
            positions: problem.symbols.iter().copied().zip(0..).collect(),
            extensions,
            owners,
            arrays,
        }
    }

    /// The symbol as the input has it.
    pub fn original(&self, symbol: Symbol) -> Symbol {
        self.replaced.get(&symbol).copied().unwrap_or(symbol)
    }

    /// A symbol of a higher rank is preferred as the top level. Parameters are given, so they rank
    /// lowest. Then come the declared symbols in their order, in which a next state follows the
    /// inputs of its step, and last the Skolem functions.
    pub fn rank(&self, symbol: Symbol) -> impl Ord + use<> {
        let symbol = self.original(symbol);
        let position = self.positions.get(&symbol).copied().unwrap_or(usize::MAX);
        (!self.problem.parameters.contains(&symbol), position, symbol)
    }

    /// The `extension` block that declares `symbol`.
    pub fn extension(&self, symbol: Symbol) -> Option<&Extension> {
        self.owners.get(&self.original(symbol)).map(|&index| &self.extensions[index])
    }

    /// `symbol`, and all symbols of its `extension` block.
    pub fn declared_with(&self, symbol: Symbol) -> impl Iterator<Item = Symbol> {
        let all = self.extension(symbol).into_iter().flat_map(|extension| &extension.symbols);
        all.map(|one| *self.arrays.get(one).unwrap_or(one)).chain([symbol])
    }
}
