//! Finds out which laws of order the axioms of one sort imply, however they are written.
//!
//! law that some axiom subsumes is found without a solver. Any other law takes a solver, and is
//! tried only while some axiom over its symbols is *unexplained*, which means that no law found so
//! far subsumes it.
//!
//! ```text
//! axioms:  m is associative, commutative and idempotent
//! basis:   x <= y means m(x, y) = x
//! laws:    <= is a partial order, and m is its meet
//! ```

use std::rc::Rc;

use itertools::Itertools;

use super::entailment::Entailment;
use super::spelling::Alias;
use crate::backend::Run;
use crate::engines::local::axiom::Axiom;
use crate::engines::local::order::OrderedSort;
use crate::logic::{
    Clause, Extremum, Law, Map, Op, OrderSignature, Origin, Pool, Sort, Symbol, Term, simplify,
};
use crate::text::write::show_name;

/// What the order of a sort might be read from.
#[derive(Clone, Copy)]
enum Basis {
    Relation(Symbol),
    /// `x <= y` is `x < y or x = y`.
    Strict(Symbol),
    /// `x <= y` is `meet(x, y) = x`, or `join(y, x) = y`.
    Operation(Symbol, Extremum),
}

/// The search among the axioms that speak of nothing but one sort.
pub struct Finder<'a, 'p> {
    pool: &'p Pool,
    sort: Sort,
    entailment: &'a mut Entailment<'p>,
    axioms: Vec<Rc<Axiom>>,
    /// The axioms that no law found so far subsumes.
    unexplained: Vec<Rc<Axiom>>,
    /// Why some axioms that nearly define an order do not.
    pub near_misses: Vec<String>,
}

impl<'a, 'p> Finder<'a, 'p> {
    pub fn new(
        pool: &'p Pool,
        sort: Sort,
        axioms: &[Rc<Axiom>],
        entailment: &'a mut Entailment<'p>,
    ) -> Self {
        let is_pure = |axiom: &&Rc<Axiom>| {
            let is_plain = |term: Term| match pool.op(term) {
                Op::Apply(_) if pool.args(term).is_empty() => pool.sort(term) == sort,
                Op::Apply(_) | Op::Or | Op::Not | Op::Eq | Op::Variable(..) => {
                    pool.sort(term) == sort
                        || pool.sort(term) == Sort::BOOL && !pool.is_variable(term)
                }
                _ => false,
            };
            // No law of order has more than three variables.
            axiom.provenance.guard == Term::TRUE
                && axiom.clause.variables.len() <= 3
                && pool.subterms([axiom.clause.body(pool)]).into_iter().all(is_plain)
        };
        let axioms = axioms.iter().filter(is_pure).cloned().collect_vec();
        Finder { pool, sort, entailment, axioms, unexplained: vec![], near_misses: vec![] }
    }

    /// The symbols of the axioms that take `arity` elements and give a value of `result`.
    fn symbols(&self, arity: usize, result: Sort) -> Vec<Symbol> {
        let pool = self.pool;
        let all = pool.symbols_in(self.axioms.iter().map(|axiom| axiom.clause.body(pool)));
        let fits = |&symbol: &Symbol| {
            let info = pool.symbol(symbol);
            info.parameters == vec![self.sort; arity] && info.result == result
        };
        all.into_iter().filter(fits).sorted().collect()
    }

    fn name(&self, symbol: Symbol) -> String {
        show_name(&self.pool.symbol(symbol).name)
    }

    /// The order of the sort with all its laws, and the other ways in which it is written.
    pub fn find(&mut self) -> Run<Option<(OrderedSort, Vec<Alias>)>> {
        let relations = self.symbols(2, Sort::BOOL);
        let operations = self.symbols(2, self.sort).into_iter();
        let bases = itertools::chain!(
            relations.iter().copied().map(Basis::Relation),
            relations.iter().copied().map(Basis::Strict),
            operations.map(|symbol| Basis::Operation(symbol, self.side_as_written(symbol))),
        );
        let mut weaker = None;
        for basis in bases.collect_vec() {
            match self.on_basis(basis)? {
                Some(found) if found.0.obeys(Law::Antisymmetric) => return Ok(Some(found)),
                found => weaker = weaker.or(found),
            }
        }
        Ok(weaker)
    }

    /// Guesses whether `operation` is meant as a meet or as a join. People write `x <= y` as
    /// `meet(x, y) = x` or as `join(x, y) = y`, so a premise of the second shape suggests a join.
    fn side_as_written(&self, operation: Symbol) -> Extremum {
        let pool = self.pool;
        let [x, y] = ["x", "y"].map(|name| pool.variable(name, self.sort));
        let as_join = pool.make(Op::Eq, &[pool.apply(operation, &[x, y]), y]);
        let mut literals = self.axioms.iter().flat_map(|axiom| &axiom.clause.literals);
        let says_join = literals.any(|&literal| {
            let shifts = pool.matchings(as_join, pool.not(literal), Default::default());
            shifts.iter().any(|shift| shift[&x] != shift[&y])
        });
        if says_join { Extremum::Join } else { Extremum::Meet }
    }

    fn on_basis(&mut self, basis: Basis) -> Run<Option<(OrderedSort, Vec<Alias>)>> {
        let pool = self.pool;
        let (Basis::Relation(symbol) | Basis::Strict(symbol) | Basis::Operation(symbol, _)) = basis;
        let is_own = |axiom: &&Rc<Axiom>| axiom.symbols(pool).iter().eq([&symbol]);
        let own = self.axioms.iter().filter(is_own).cloned().collect_vec();
        if own.iter().all(|axiom| axiom.clause.variables.len() < 3) {
            if let Basis::Relation(_) = basis {
                self.note_lack_of_transitivity(symbol, &own);
            }
            return Ok(None);
        }
        self.unexplained = self.axioms.clone();
        let signature = OrderSignature::new(pool, self.sort, self.relation_of(basis));
        let mut ordered = OrderedSort { signature, laws: Map::default() };
        if !self.establish(&mut ordered, &[Law::Reflexive, Law::Transitive])? {
            return Ok(None);
        }
        for law in [Law::Antisymmetric, Law::Total] {
            self.establish(&mut ordered, &[law])?;
        }
        self.find_operations(&mut ordered)?;
        if ordered.operations.is_empty() && !ordered.obeys(Law::Total) {
            self.establish(&mut ordered, &[Law::Tree])?;
        }
        self.find_extremes(&mut ordered)?;
        if ordered.operations.len() == 2 && !ordered.obeys(Law::Total) {
            self.find_distributivity(&mut ordered)?;
        }
        let aliases = self.find_aliases(&ordered)?;
        let is_linked = ordered.symbols().contains(&symbol)
            || aliases.iter().any(|alias| pool.head(alias.atom) == Some(symbol));
        if let (false, Basis::Strict(_)) = (is_linked, basis) {
            let name = self.name(symbol);
            self.near_misses
                .push(format!("`{name}` is transitive, but neither reflexive nor irreflexive"));
        }
        Ok(is_linked.then_some((ordered, aliases)))
    }

    /// The relation of `basis`. Where the problem has none, it is made up, with its meaning.
    fn relation_of(&mut self, basis: Basis) -> Symbol {
        let pool = self.pool;
        let [x, y] = ["x", "y"].map(|name| pool.variable(name, self.sort));
        let meaning = match basis {
            Basis::Relation(symbol) => return symbol,
            Basis::Strict(symbol) => pool.or([pool.apply(symbol, &[x, y]), pool.eq(x, y)]),
            Basis::Operation(symbol, side) => {
                pool.eq(pool.apply(symbol, &[x, y]), side.oriented(x, y)[0])
            }
        };
        let le = pool.declare("le", vec![self.sort; 2], Sort::BOOL, Origin::Fresh);
        self.entailment.meanings.insert(le, pool.lambda(&[x, y], meaning));
        le
    }

    fn note_lack_of_transitivity(&mut self, relation: Symbol, own: &[Rc<Axiom>]) {
        let ordered = OrderSignature::new(self.pool, self.sort, relation);
        let is_stated = |law: Law| {
            let clause = ordered.clause(self.pool, law);
            let says = |axiom: &Rc<Axiom>| axiom.clause.subsumes(self.pool, clause.as_ref()?);
            own.iter().any(|axiom| says(axiom).is_some())
        };
        if is_stated(Law::Antisymmetric) || is_stated(Law::Total) {
            let name = self.name(relation);
            self.near_misses
                .push(format!("`{name}` is no order, since no axiom makes it transitive"));
        }
    }

    /// Adds all of `laws` to `ordered` if the axioms imply them all, and tells whether they do.
    fn establish(&mut self, ordered: &mut OrderedSort, laws: &[Law]) -> Run<bool> {
        let mut extended = ordered.clone();
        let unexplained = self.unexplained.clone();
        for &law in laws {
            let Some(clause) = ordered.clause(self.pool, law) else { return Ok(false) };
            let Some(axiom) = self.derive(&extended, &clause)? else {
                self.unexplained = unexplained;
                return Ok(false);
            };
            extended.laws.insert(law, axiom);
        }
        *ordered = extended;
        Ok(true)
    }

    fn derive(&mut self, ordered: &OrderedSort, clause: &Clause) -> Run<Option<Rc<Axiom>>> {
        let pool = self.pool;
        let stated = Axiom::implied_by(pool, &self.axioms, clause);
        if stated.is_some() {
            self.unexplained.retain(|axiom| clause.subsumes(pool, &axiom.clause).is_none());
            return Ok(stated);
        }
        if !self.is_hinted_at(ordered, clause) {
            return Ok(None);
        }
        let premises = ordered.laws.values().chain(&self.unexplained).cloned().collect_vec();
        self.entailment.derive(&premises, clause)
    }

    /// Whether some unexplained axioms could be laws, and have all the new symbols of `clause`.
    fn is_hinted_at(&self, ordered: &OrderedSort, clause: &Clause) -> bool {
        let pool = self.pool;
        let (functions, operations) = (self.symbols(1, self.sort), self.symbols(2, self.sort));
        let could_be_law = |axiom: &&Rc<Axiom>| {
            let has = |symbol: &Symbol| axiom.symbols(pool).contains(symbol);
            !functions.iter().any(has) || operations.iter().any(has)
        };
        let hints = self.unexplained.iter().filter(could_be_law).collect_vec();
        let known = hints.iter().copied().chain(ordered.laws.values());
        let mut known = pool.symbols_in(known.map(|axiom| axiom.clause.body(pool)));
        known.insert(ordered.le);
        !hints.is_empty() && pool.symbols_in([clause.body(pool)]).is_subset(&known)
    }

    fn find_operations(&mut self, ordered: &mut OrderedSort) -> Run<()> {
        for symbol in self.symbols(2, self.sort) {
            for side in Extremum::BOTH {
                if ordered.operations.contains_key(&side) || ordered.symbols().contains(&symbol) {
                    continue;
                }
                let mut extended = ordered.clone();
                extended.signature.operations.insert(side, symbol);
                let unexplained = self.unexplained.clone();
                if !self.establish(&mut extended, &[0, 1].map(|at| Law::Projection(side, at)))? {
                    continue;
                }
                if self.establish(&mut extended, &[Law::Universal(side)])? {
                    *ordered = extended;
                    continue;
                }
                self.unexplained = unexplained;
                let [lack, _] = side.oriented(
                    "no meet: it is a lower bound, but no axiom makes it the greatest",
                    "no join: it is an upper bound, but no axiom makes it the least",
                );
                self.near_misses.push(format!("`{}` is {lack}", self.name(symbol)));
            }
        }
        Ok(())
    }

    fn find_extremes(&mut self, ordered: &mut OrderedSort) -> Run<()> {
        let constants = self.symbols(0, self.sort);
        for (side, symbol) in Extremum::BOTH.into_iter().cartesian_product(constants) {
            if !ordered.extremes.contains_key(&side) {
                let mut extended = ordered.clone();
                extended.signature.extremes.insert(side, self.pool.apply(symbol, &[]));
                if self.establish(&mut extended, &[Law::Extreme(side)])? {
                    *ordered = extended;
                }
            }
        }
        Ok(())
    }

    fn find_distributivity(&mut self, ordered: &mut OrderedSort) -> Run<()> {
        let [first, second] = Extremum::BOTH.map(Law::Distributive);
        if !self.establish(ordered, &[first])? && !self.establish(ordered, &[second])? {
            return Ok(());
        }
        for symbol in self.symbols(1, self.sort) {
            let mut extended = ordered.clone();
            extended.signature.complement = Some(symbol);
            if self.establish(&mut extended, &Extremum::BOTH.map(Law::Complement))? {
                *ordered = extended;
                break;
            }
        }
        Ok(())
    }

    /// The other relations that say something about the order, and the equations of absorption.
    fn find_aliases(&mut self, ordered: &OrderedSort) -> Run<Vec<Alias>> {
        let pool = self.pool;
        let [x, y] = ["x", "y"].map(|name| pool.variable(name, self.sort));
        let le = |low: Term, high: Term| pool.apply(ordered.le, &[low, high]);
        let lt = |low: Term, high: Term| match ordered.obeys(Law::Total) {
            true => vec![pool.not(le(high, low))],
            false if ordered.obeys(Law::Antisymmetric) => vec![le(low, high), pool.ne(x, y)],
            false => vec![le(low, high), pool.not(le(high, low))],
        };
        let mut aliases = vec![];
        for relation in self.symbols(2, Sort::BOOL).into_iter().filter(|&one| one != ordered.le) {
            for meaning in [lt(x, y), lt(y, x), vec![le(x, y)], vec![le(y, x)]] {
                let atom = pool.apply(relation, &[x, y]);
                let clauses = Alias::clauses(pool, atom, &meaning).into_iter();
                let equivalence = clauses.map(|clause| self.derive(ordered, &clause).transpose());
                if let Some(equivalence) =
                    equivalence.collect::<Option<Run<Vec<_>>>>().transpose()?
                {
                    aliases.push(Alias { atom, meaning, equivalence });
                    break;
                }
            }
        }
        if !ordered.obeys(Law::Antisymmetric) {
            return Ok(aliases);
        }
        for (&side, &operation) in &ordered.operations {
            let combined = pool.apply(operation, &[x, y]);
            for (position, [own, other]) in [[x, y], [y, x]].into_iter().enumerate() {
                let law = |law: Law, terms: &[Term]| ordered.laws[&law].at(terms);
                let uses = [
                    law(Law::Reflexive, &[own]),
                    law(Law::Projection(side, position), &[x, y]),
                    law(Law::Projection(side, 1 - position), &[x, y]),
                    law(Law::Universal(side), &[x, y, own]),
                    law(Law::Antisymmetric, &[combined, own]),
                ];
                let atom = simplify(pool, pool.eq(combined, own));
                let meaning = vec![ordered.below(pool, side, own, other)];
                let clauses = Alias::clauses(pool, atom, &meaning).into_iter();
                let equivalence =
                    clauses.map(|clause| Axiom::derived(pool, clause, &uses)).collect();
                aliases.push(Alias { atom, meaning, equivalence });
            }
        }
        Ok(aliases)
    }
}
