//! Says what interpolants are, and checks them.
//!
//! Some assertions are divided into parts, which form a tree, and the others are the background.
//! Each part but the root gets an interpolant. It follows from that part and the interpolants of its
//! children, and it has only the symbols that the subtree shares with the rest. The root contradicts
//! the interpolants of its children. The background is assumed throughout, and its symbols are
//! shared.
//!
//! ```text
//! background    x <= y -> f(x) <= f(y)
//! part A        a <= c and d <= f(a)          the interpolant of A is d <= f(c)
//! part B        c <= b and f(b) < d           B is the root, and A is its child
//! ```

use itertools::Itertools;

use super::answer::{Answer, Verdict};
use super::models::Rejection;
use crate::backend::Run;
use crate::logic::{Problem, Role, Set, Symbol, Term};
use crate::text::write::show_name;

/// Some assertions of a problem, divided into the nodes of a tree. In a sequence, each part is the
/// only child of the next.
#[derive(Clone, Debug)]
pub struct PartTree {
    pub problem: Problem,
    /// Each part comes right after those below it.
    parts: Vec<Part>,
    /// The parts that have no parent yet.
    roots: Vec<usize>,
}

/// One node of a [`PartTree`].
#[derive(Clone, Debug)]
pub struct Part {
    pub name: String,
    /// The indices of its assertions.
    pub assertions: Vec<usize>,
    /// The positions of its children.
    pub children: Vec<usize>,
    /// The position at which its subtree starts.
    pub first: usize,
}

impl PartTree {
    /// The tree without parts, in which all of `problem` is the background.
    pub fn new(problem: &Problem) -> PartTree {
        let problem = Problem { system: None, question: Default::default(), ..problem.clone() };
        PartTree { problem, parts: vec![], roots: vec![] }
    }

    /// Adds a part. Its children are the last `children` parts that have no parent yet.
    pub fn add(&mut self, name: String, assertions: Vec<usize>, children: usize) {
        let children = self.roots.split_off(self.roots.len().saturating_sub(children));
        let first = children.first().map_or(self.parts.len(), |&child| self.parts[child].first);
        self.roots.push(self.parts.len());
        self.parts.push(Part { name, assertions, children, first });
    }

    pub fn parts(&self) -> &[Part] {
        &self.parts
    }

    /// The indices of the assertions that belong to no part.
    pub fn background(&self) -> Vec<usize> {
        let taken: Set<usize> =
            self.parts.iter().flat_map(|part| part.assertions.clone()).collect();
        (0..self.problem.assertions.len()).filter(|index| !taken.contains(index)).collect()
    }

    pub fn formulas(&self, indices: &[usize]) -> Vec<Term> {
        indices.iter().map(|&index| self.problem.assertions[index].formula).collect()
    }

    /// The symbols that the interpolant of the part at `position` may have.
    pub fn shared(&self, position: usize) -> Set<Symbol> {
        let (pool, first) = (&self.problem.pool, self.parts[position].first);
        let symbols = |parts: &[Part]| {
            pool.symbols_in(parts.iter().flat_map(|part| self.formulas(&part.assertions)))
        };
        let outside = &symbols(&self.parts[..first]) | &symbols(&self.parts[position + 1..]);
        let crossing = &symbols(&self.parts[first..=position]) & &outside;
        &crossing | &pool.symbols_in(self.formulas(&self.background()))
    }

    /// The problem that has no model just if the part at `position` keeps its promise.
    fn obligation(&self, position: usize, interpolants: &[Term]) -> Problem {
        let part = &self.parts[position];
        let kept = self.background().into_iter().chain(part.assertions.iter().copied());
        let mut problem = self.problem.keeping(&kept.sorted().collect_vec());
        for &child in &part.children {
            problem.assert(interpolants[child], "an earlier interpolant", Role::Fact);
        }
        if let Some(&own) = interpolants.get(position) {
            problem.assert(problem.pool.not(own), "the interpolant", Role::Goal);
        }
        problem
    }

    /// Checks `interpolants`, of which there is one for each part but the last. `decide` is asked for
    /// the answer to each implication. If all hold, the result has their refutations.
    pub fn check(
        &self,
        interpolants: &[Term],
        mut decide: impl FnMut(&Problem) -> Run<Answer>,
    ) -> Run<Result<Vec<Answer>, Rejection>> {
        let (pool, fails) = (&self.problem.pool, |why: String| Ok(Err(Rejection::Fails(why))));
        if self.roots.len() != 1 || interpolants.len() + 1 != self.parts.len() {
            return fails("there is not one interpolant for each part below the root".into());
        }
        for (position, (part, &formula)) in self.parts.iter().zip(interpolants).enumerate() {
            let unshared = &pool.symbols_in([formula]) - &self.shared(position);
            if let Some(&symbol) = unshared.first() {
                let symbol = show_name(&pool.symbol(symbol).name);
                return fails(format!("the cut after {} does not share {symbol}", part.name));
            }
        }

        let mut refutations = vec![];
        for (position, Part { name, .. }) in self.parts.iter().enumerate() {
            let obligation = self.obligation(position, interpolants);
            let answer = decide(&obligation)?.about(&obligation).unbounded();
            match answer.verdict() {
                Verdict::Unsat => refutations.push(answer),
                Verdict::Sat => return fails(format!("the implication at {name} is false")),
                Verdict::Unknown => {
                    let why = format!("the implication at {name} is open: {}", answer.reason);
                    return Ok(Err(Rejection::Undecided(why)));
                }
            }
        }
        Ok(Ok(refutations))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::backend::Context;
    use crate::backend::solver::installed_for_tests;
    use crate::kernel::{Demands, DirectQuery, DirectSolver};
    use crate::text::read::{self, Format, Source};

    /// The kernel's objection to `interpolants` for the tree `A (B) C`, if it has one.
    fn objection(interpolants: &[&str]) -> Option<Rejection> {
        let text = "const a, b, x, y, n: Int  assume n > 0
            assume x < a < 0  assume 0 < b < y  assume y < x";
        let problem = read::problems(&Source::new("", text), Format::Lore).unwrap().remove(0);
        let mut tree = PartTree::new(&problem);
        for (name, index, children) in [("A", 1, 0), ("B", 2, 0), ("C", 3, 2)] {
            tree.add(name.into(), vec![index], children);
        }
        let read = |text: &&str| read::term(&problem, &Source::new("", *text)).unwrap();
        let context = Context { solvers: installed_for_tests(), ..Context::default() };
        let decide = |problem: &Problem| {
            let mut solver = DirectSolver::new(&problem.pool, &context);
            solver.consult(DirectQuery::of(problem), Demands::default(), &context)
        };
        tree.check(&interpolants.iter().map(read).collect_vec(), decide).unwrap().err()
    }

    #[test]
    fn each_near_miss_is_refused() {
        assert_eq!(objection(&["x < 0", "y > 0"]), None);
        assert_eq!(objection(&["x < 0 and n > 0", "y > 0"]), None);
        for (interpolants, flaw) in [
            (&["x < 0"][..], "there is not one interpolant for each part below the root"),
            (&["x < a < 0", "y > 0"], "the cut after A does not share a"),
            (&["x < 0", "y > 0 or x < 0"], "the cut after B does not share x"),
            (&["x < -2", "y > 0"], "the implication at A is false"),
            (&["x < 0", "y > 2"], "the implication at B is false"),
            (&["x < 5", "y > 0"], "the implication at C is false"),
        ] {
            assert_eq!(objection(interpolants), Some(Rejection::Fails(flaw.into())));
        }
    }
}
