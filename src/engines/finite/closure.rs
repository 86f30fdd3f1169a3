//! First-order axioms for the transitive closure of a relation over a finite sort (Chapter 4).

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

impl ClosureMethod {
    pub(super) fn choose(wish: Option<ClosureMethod>, is_negative: bool) -> ClosureMethod {
        match wish {
            None | Some(ClosureMethod::Negative) if is_negative => ClosureMethod::Negative,
            None | Some(ClosureMethod::Negative) => ClosureMethod::Squaring,
            Some(method) => method,
        }
    }
}

struct Encoder<'p> {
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
    let mut encoder = Encoder { pool, relation, sort, variables, axioms: vec![] };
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
    let closed = if closed == relation {
        encoder.define(encoder.at(relation, variables[0], variables[1]))
    } else {
        closed
    };
    (closed, encoder.axioms)
}

impl<'p> Encoder<'p> {
    fn at(&self, relation: Term, from: Term, to: Term) -> Term {
        self.pool.instantiate(relation, &[from, to])
    }

    fn fresh<const N: usize>(
        &self,
        name: &str,
        result: Sort,
    ) -> impl Fn([Term; N]) -> Term + use<'p, N> {
        let (pool, symbol) =
            (self.pool, self.pool.declare(name, vec![self.sort; N], result, Origin::Fresh));
        move |args| pool.apply(symbol, &args)
    }

    fn rule<const N: usize>(&mut self, premises: [Term; N], conclusion: Term) {
        self.axioms.push(
            self.pool
                .forall(&self.variables, self.pool.implies(self.pool.and(premises), conclusion)),
        );
    }

    /// A new relation that means `formula` over x and y.
    fn define(&mut self, formula: Term) -> Term {
        let [x, y, ..] = self.variables;
        let atom = self.fresh("path", Sort::BOOL)([x, y]);
        self.rule([], self.pool.eq(atom, formula));
        self.pool.lambda(&[x, y], atom)
    }

    /// `paths ∪ paths;step`.
    fn extend(&mut self, paths: Term, step: Term) -> Term {
        let (pool, [x, y, z, _]) = (self.pool, self.variables);
        self.define(pool.or([
            self.at(paths, x, y),
            pool.exists(&[z], pool.and([self.at(paths, x, z), self.at(step, z, y)])),
        ]))
    }

    /// One step, and then any number of them.
    fn after_first_step(&mut self, reaches: impl Fn(Term, Term) -> Term) -> Term {
        let (pool, [x, y, z, _]) = (self.pool, self.variables);
        self.define(pool.exists(&[z], pool.and([self.at(self.relation, x, z), reaches(z, y)])))
    }

    /// `closer([x, y, z])`, that y is closer to z than x is, as a strict order for each z.
    fn closeness(&mut self) -> impl Fn([Term; 3]) -> Term + use<'p> {
        let ([x, y, z, u], closer) = (self.variables, self.fresh("closer", Sort::BOOL));
        self.rule([closer([x, y, u]), closer([y, z, u])], closer([x, z, u]));
        self.rule([closer([x, x, y])], Term::FALSE);
        closer
    }

    fn claessen(&mut self) -> Term {
        let (pool, [x, y, z, _]) = (self.pool, self.variables);
        let (closer, reaches, next) = (
            self.closeness(),
            self.fresh("reaches", Sort::BOOL),
            self.fresh("next", self.sort)([x, y]),
        );
        let progress =
            pool.and([self.at(self.relation, x, next), closer([x, next, y]), reaches([next, y])]);
        self.rule(
            [reaches([x, y]), pool.ne(x, y)],
            pool.and([progress, pool.exists(&[z], pool.eq(z, next))]),
        );
        self.rule([reaches([x, y]), reaches([y, z])], reaches([x, z]));
        self.rule([self.at(self.relation, x, y)], reaches([x, y]));
        self.rule([], reaches([x, x]));
        self.after_first_step(|from, to| reaches([from, to]))
    }

    fn van_eijck(&mut self) -> Term {
        let (pool, [x, y, z, _]) = (self.pool, self.variables);
        let closer = self.closeness();
        self.rule([self.at(self.relation, x, y), pool.ne(x, y)], closer([x, y, y]));
        self.rule([closer([x, y, y]), closer([y, z, z]), pool.ne(x, z)], closer([x, z, z]));
        self.rule([closer([x, y, z]), pool.ne(y, z)], closer([y, z, z]));
        self.rule(
            [closer([x, y, y])],
            pool.exists(&[z], pool.and([self.at(self.relation, x, z), closer([x, z, y])])),
        );
        self.after_first_step(|from, to| pool.or([pool.eq(from, to), closer([from, to, to])]))
    }

    fn liu(&mut self) -> Term {
        let (pool, [x, y, z, _]) = (self.pool, self.variables);
        let distance = self.fresh("distance", Sort::INT);
        let exceeds = |ends: [Term; 2], length: i64| pool.lt(pool.int(length), distance(ends));
        let is_edge = |ends: [Term; 2]| pool.eq(distance(ends), pool.int(1));
        let is_one_more = pool.eq(distance([x, y]), pool.add(distance([z, y]), pool.int(1)));
        self.rule([], pool.eq(self.at(self.relation, x, y), is_edge([x, y])));
        self.rule([exceeds([x, y], 0), exceeds([y, z], 0)], exceeds([x, z], 0));
        self.rule(
            [exceeds([x, y], 1)],
            pool.exists(&[z], pool.and([is_edge([x, z]), is_one_more])),
        );
        pool.lambda(&[x, y], exceeds([x, y], 0))
    }

    /// Any transitive superset. Where a closure is only denied, a model can shrink it to the least.
    fn upper_bound(&mut self) -> Term {
        let ([x, y, z, _], covers) = (self.variables, self.fresh("covers", Sort::BOOL));
        self.rule([self.at(self.relation, x, y)], covers([x, y]));
        self.rule([self.at(self.relation, x, y), covers([y, z])], covers([x, z]));
        self.pool.lambda(&[x, y], covers([x, y]))
    }
}
