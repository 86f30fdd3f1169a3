//! All that holds of one step of a system: what its transition says, and what it leaves alone.
//!
//! With the state `n` and `f`, a transition that only increments `n` gives these assertions. One
//! that says that something stays as it is, like the second, is called a frame.
//!
//! ```text
//! n' = n + 1
//! forall x. f'(x) = f(x)
//! ```

use super::assertion::{Assertion, Role};
use super::problem::Problem;
use super::scopes::IntRange;
use super::system::{System, Transition};
use crate::logic::terms::{Op, Pool, Sort, SortKind, Term};

/// Up to this many indices, the frame of an array is a chain of stores, which spares the solver a
/// quantifier. For a larger range that chain would be too long.
const LONGEST_CHAIN: u128 = 4096;

impl System {
    /// The axioms of `transition`, and the frames of all that it does not change.
    pub fn step(&self, background: &Problem, transition: &Transition) -> Vec<Assertion> {
        let pool = &background.pool;
        let kept = self.state.iter().filter(|(_, next)| !transition.mentioned.contains(next));
        let frames = kept.map(|&(now, next)| {
            let point = pool.parameters_of(now);
            let same = pool.eq(pool.apply(next, &point), pool.apply(now, &point));
            unchanged(pool.forall(&point, same), Role::Fact)
        });
        self.changes(background, transition).into_iter().chain(frames).collect()
    }

    /// What `transition` says of the state symbols that it mentions.
    ///
    /// An assignment defines an array index by index, so with finite integers it reaches only the
    /// indices of the range. Where a formula could tell, a frame keeps the others as they are.
    pub fn changes(&self, background: &Problem, transition: &Transition) -> Vec<Assertion> {
        let (pool, mut facts) = (&background.pool, transition.axioms.clone());
        let Some(range) = background.finite_integers() else { return facts };
        if !self.uses_whole_arrays(background) {
            return facts;
        }
        for axiom in transition.axioms.iter().filter(|axiom| axiom.role == Role::Assignment) {
            let (point, used) = (pool.binder(axiom.formula).0, pool.symbols_in([axiom.formula]));
            for &(now, next) in self.state.iter().filter(|(_, next)| used.contains(next)) {
                let args = pool.parameters_of(now);
                let arrays = [now, next].map(|symbol| pool.apply(symbol, &args));
                let frame =
                    agree_outside(pool, range, arrays, point.len().saturating_sub(args.len()));
                let frame = pool.implies(range.contains(pool, &args), frame);
                facts.push(unchanged(pool.forall(&args, frame), Role::Frame));
            }
        }
        facts
    }

    /// Whether some formula does more with an array than to assign it, or to read or write single
    /// elements.
    fn uses_whole_arrays(&self, background: &Problem) -> bool {
        let pool = &background.pool;
        let axioms = self.transitions.iter().flat_map(|transition| &transition.axioms);
        let facts = axioms.chain(&self.initial).chain(&self.invariants);
        let terms = facts.flat_map(|fact| match pool.view(pool.binder(fact.formula).1) {
            (Op::Eq, sides) if fact.role == Role::Assignment => sides.to_vec(),
            _ => vec![fact.formula],
        });
        let used_whole = |term: Term| match pool.view(term) {
            (Op::Select | Op::Store, args) => &args[1..2],
            (Op::Ite, _) => &[],
            (_, args) => args,
        };
        let mut operands =
            pool.subterms(terms.chain(background.formulas())).into_iter().flat_map(used_whole);
        operands.any(|&operand| matches!(pool.kind(pool.sort(operand)), SortKind::Array(..)))
    }
}

fn unchanged(formula: Term, role: Role) -> Assertion {
    Assertion { formula, label: "unchanged".into(), role }
}

/// The formula that says that two arrays agree wherever one of their first `depth` indices lies
/// outside of `range`.
fn agree_outside(pool: &Pool, range: IntRange, arrays: [Term; 2], depth: usize) -> Term {
    let (&SortKind::Array(sort, _), 1..) = (pool.kind(pool.sort(arrays[0])), depth) else {
        return Term::TRUE;
    };
    let at = |index: Term| arrays.map(|array| pool.make(Op::Select, &[array, index]));
    let index = pool.variable("index", sort);
    let deeper = pool.forall(&[index], agree_outside(pool, range, at(index), depth - 1));
    let here = if sort != Sort::INT {
        Term::TRUE
    } else if range.count() <= LONGEST_CHAIN {
        let indices = (range.low..=range.high).map(|value| pool.int(value));
        let copy = |array, index| pool.make(Op::Store, &[array, index, at(index)[1]]);
        pool.eq(arrays[1], indices.fold(arrays[0], copy))
    } else {
        let [before, after] = at(index);
        pool.forall(&[index], pool.or([range.contains(pool, &[index]), pool.eq(after, before)]))
    };
    pool.and([here, deeper])
}
