//! First-order axioms for the transitive closure of a relation over a finite sort.
//!
//! The encodings are those of Chapter 4 of Zila's thesis. For a relation `r` on four elements,
//! squaring defines `p(x, y)` as `r(x, y) or (exists z. r(x, z) and r(z, y))`, and then `q` from
//! `p` in the same way. `q` has the paths of up to four steps, and so is the closure.

use crate::logic::{Origin, Pool, Sort, Term};

/// How the finite engine encodes a transitive closure.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum ClosureMethod {
    /// One relation per path length
    Iterative,
    /// One relation per doubling of the path length
    Squaring,
    /// A next step that is closer to the target
    Claessen,
    /// One relation of being closer to the target
    #[cfg_attr(feature = "cli", value(alias = "van-eijck"))]
    Eijck,
    /// Integer distances
    Liu,
    /// Two axioms where a closure is only denied, and squaring elsewhere
    Negative,
}

/// How a closure occurs in the negation normal form of an assertion.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Occurrence {
    /// It is negated, and only `and`, `or` and quantifiers stand above that negation.
    Negative,
    Other,
}

impl ClosureMethod {
    /// The method for one occurrence, given the one that the user has `chosen`.
    pub(super) fn choose(chosen: Option<ClosureMethod>, occurrence: Occurrence) -> ClosureMethod {
        match chosen.unwrap_or(ClosureMethod::Negative) {
            ClosureMethod::Negative if occurrence == Occurrence::Other => ClosureMethod::Squaring,
            method => method,
        }
    }
}

/// Collects the axioms for the closure of one relation, each over the variables x, y, z and u.
struct ClosureEncoder<'p> {
    pool: &'p Pool,
    relation: Term,
    sort: Sort,
    variables: [Term; 4],
    axioms: Vec<Term>,
}

/// A lambda for the closure of `relation` on `size` elements, and the axioms that define it.
pub fn encode(
    pool: &Pool,
    relation: Term,
    size: usize,
    method: ClosureMethod,
) -> (Term, Vec<Term>) {
    let sort = pool.sort(pool.args(relation)[0]);
    let variables = ["x", "y", "z", "u"].map(|name| pool.variable(name, sort));
    let mut encoder = ClosureEncoder { pool, relation, sort, variables, axioms: vec![] };
    let closed = match method {
        ClosureMethod::Iterative => {
            (1..size).fold(relation, |paths, _| encoder.extend(paths, relation))
        }
        ClosureMethod::Squaring => (0..size.next_power_of_two().ilog2())
            .fold(relation, |paths, _| encoder.extend(paths, paths)),
        ClosureMethod::Claessen => encoder.claessen(),
        ClosureMethod::Eijck => encoder.van_eijck(),
        ClosureMethod::Liu => encoder.liu(),
        ClosureMethod::Negative => encoder.upper_bound(),
    };
    // The relation itself may still hold quantifiers, so it gets a name like any closure.
    let [x, y, ..] = variables;
    let closed = if closed == relation { encoder.define(encoder.at(closed, x, y)) } else { closed };
    (closed, encoder.axioms)
}

impl<'p> ClosureEncoder<'p> {
    fn at(&self, relation: Term, from: Term, to: Term) -> Term {
        self.pool.instantiate(relation, &[from, to])
    }

    /// Declares a function of `N` elements, and returns a way to apply it.
    fn fresh<const N: usize>(
        &self,
        name: &str,
        result: Sort,
    ) -> impl Fn([Term; N]) -> Term + use<'p, N> {
        let (pool, symbol) =
            (self.pool, self.pool.declare(name, vec![self.sort; N], result, Origin::Fresh));
        move |args| pool.apply(symbol, &args)
    }

    /// Adds the axiom that `premises` imply `conclusion`, for all values of the variables.
    fn rule<const N: usize>(&mut self, premises: [Term; N], conclusion: Term) {
        let rule = self.pool.implies(self.pool.and(premises), conclusion);
        self.axioms.push(self.pool.forall(&self.variables, rule));
    }

    /// A new relation that means `formula` over x and y.
    fn define(&mut self, formula: Term) -> Term {
        let [x, y, ..] = self.variables;
        let atom = self.fresh("path", Sort::BOOL)([x, y]);
        self.rule([], self.pool.eq(atom, formula));
        self.pool.lambda(&[x, y], atom)
    }

    /// A new relation for `paths`, and for each of them followed by one `step`.
    fn extend(&mut self, paths: Term, step: Term) -> Term {
        let (pool, [x, y, z, _]) = (self.pool, self.variables);
        let longer = pool.exists(&[z], pool.and([self.at(paths, x, z), self.at(step, z, y)]));
        self.define(pool.or([self.at(paths, x, y), longer]))
    }

    /// A new relation for one step followed by a path of `reaches`, which is a reflexive closure.
    fn after_first_step(&mut self, reaches: impl Fn(Term, Term) -> Term) -> Term {
        let (pool, [x, y, z, _]) = (self.pool, self.variables);
        self.define(pool.exists(&[z], pool.and([self.at(self.relation, x, z), reaches(z, y)])))
    }

    /// A new relation `closer([x, y, z])`, which says that y is closer to z than x is. For each z
    /// it is a strict order, so steps that get closer cannot run in a cycle.
    fn closeness(&mut self) -> impl Fn([Term; 3]) -> Term + use<'p> {
        let ([x, y, z, u], closer) = (self.variables, self.fresh("closer", Sort::BOOL));
        self.rule([closer([x, y, u]), closer([y, z, u])], closer([x, z, u]));
        self.rule([closer([x, x, y])], Term::FALSE);
        closer
    }

    /// Claessen's encoding: if x reaches another element y, then `next(x, y)` is a step from x that
    /// is closer to y.
    fn claessen(&mut self) -> Term {
        let (pool, [x, y, z, _]) = (self.pool, self.variables);
        let (closer, reaches) = (self.closeness(), self.fresh("reaches", Sort::BOOL));
        let next = self.fresh("next", self.sort)([x, y]);
        let progress =
            pool.and([self.at(self.relation, x, next), closer([x, next, y]), reaches([next, y])]);
        let is_element = pool.exists(&[z], pool.eq(z, next));
        self.rule([reaches([x, y]), pool.ne(x, y)], pool.and([progress, is_element]));
        self.rule([reaches([x, y]), reaches([y, z])], reaches([x, z]));
        self.rule([self.at(self.relation, x, y)], reaches([x, y]));
        self.rule([], reaches([x, x]));
        self.after_first_step(|from, to| reaches([from, to]))
    }

    /// Van Eijck's encoding: x reaches another element y exactly if y is closer to y than x is.
    fn van_eijck(&mut self) -> Term {
        let (pool, [x, y, z, _]) = (self.pool, self.variables);
        let closer = self.closeness();
        self.rule([self.at(self.relation, x, y), pool.ne(x, y)], closer([x, y, y]));
        self.rule([closer([x, y, y]), closer([y, z, z]), pool.ne(x, z)], closer([x, z, z]));
        self.rule([closer([x, y, z]), pool.ne(y, z)], closer([y, z, z]));
        let first_step = pool.and([self.at(self.relation, x, z), closer([x, z, y])]);
        self.rule([closer([x, y, y])], pool.exists(&[z], first_step));
        self.after_first_step(|from, to| pool.or([pool.eq(from, to), closer([from, to, to])]))
    }

    /// The encoding of Liu et al.: a positive distance is the length of a path.
    fn liu(&mut self) -> Term {
        let (pool, [x, y, z, _]) = (self.pool, self.variables);
        let distance = self.fresh("distance", Sort::INT);
        let exceeds = |ends: [Term; 2], length: i64| pool.lt(pool.int(length), distance(ends));
        let is_edge = |ends: [Term; 2]| pool.eq(distance(ends), pool.int(1));
        let is_one_more = pool.eq(distance([x, y]), pool.add(distance([z, y]), pool.int(1)));
        self.rule([], pool.eq(self.at(self.relation, x, y), is_edge([x, y])));
        self.rule([exceeds([x, y], 0), exceeds([y, z], 0)], exceeds([x, z], 0));
        let first_step = pool.and([is_edge([x, z]), is_one_more]);
        self.rule([exceeds([x, y], 1)], pool.exists(&[z], first_step));
        pool.lambda(&[x, y], exceeds([x, y], 0))
    }

    /// Any relation that contains the closure. Where a closure occurs only negatively, a formula
    /// that holds for such a relation also holds for the closure itself.
    fn upper_bound(&mut self) -> Term {
        let ([x, y, z, _], covers) = (self.variables, self.fresh("covers", Sort::BOOL));
        self.rule([self.at(self.relation, x, y)], covers([x, y]));
        self.rule([self.at(self.relation, x, y), covers([y, z])], covers([x, z]));
        self.pool.lambda(&[x, y], covers([x, y]))
    }
}
