//! The fragment that a machine must lie in. It has declared sorts, enumerations and arithmetic.
//! Functions may take, and quantifiers may range over, any of these but the reals.

use rustc_hash::FxHashMap;

use crate::backend::Limit;
use crate::logic::{Op, Pool, Set, Sort, Symbol, Term};

/// The most nodes of a formula written as a tree, which is how the simulator evaluates it.
const LARGEST: u32 = 200_000;
/// The most nesting of a formula. The simulator recurses on it without growing the stack.
const DEEPEST: usize = 300;

/// Why no machine was built.
#[derive(Debug, thiserror::Error)]
pub enum NoMachine {
    /// The input has a feature that the searches cannot treat, which the text names.
    #[error("{0}")]
    Unsupported(String),
    #[error(transparent)]
    Stopped(#[from] Limit),
}

/// Fails with the first symbol or subterm that lies outside the fragment.
pub fn check(
    pool: &Pool,
    symbols: &Set<Symbol>,
    roots: impl IntoIterator<Item = Term>,
) -> Result<(), NoMachine> {
    let is_value = |sort: Sort| {
        sort.is_bool_or_numeric() || pool.is_declared(sort) || pool.is_enumeration(sort)
    };
    let is_index = |sort| is_value(sort) && sort != Sort::REAL;
    for info in symbols.iter().map(|&symbol| pool.symbol(symbol)) {
        if !is_value(info.result) || !info.parameters.iter().all(|&sort| is_index(sort)) {
            return Err(NoMachine::Unsupported(format!("the sorts of `{}`", info.name)));
        }
    }
    let mut depths: FxHashMap<Term, usize> = FxHashMap::default();
    for term in pool.subterms(roots) {
        let depth = pool.args(term).iter().map(|arg| depths[arg] + 1).max().unwrap_or(0);
        depths.insert(term, depth);
        let obstacle = match pool.op(term) {
            _ if depth > DEEPEST || pool.size(term) > LARGEST => "a formula of this size".into(),
            Op::Lambda => continue,
            Op::Variable(_, sort) if !is_index(sort) => {
                format!("a quantifier over {}", pool.sort_name(sort))
            }
            _ if !is_value(pool.sort(term)) => {
                format!("a term of the sort {}", pool.sort_name(pool.sort(term)))
            }
            Op::Apply(symbol) if !symbols.contains(&symbol) => {
                format!("`{}`", pool.symbol(symbol).name)
            }
            Op::Element(..) => "named elements".into(),
            Op::Builtin(id) => format!("`{}`", pool.builtin(id).name),
            Op::Closure { .. } | Op::Cardinality | Op::Call | Op::Root(_) | Op::Cast(_) => {
                "closures and functions as values".into()
            }
            _ => continue,
        };
        return Err(NoMachine::Unsupported(obstacle));
    }
    Ok(())
}
