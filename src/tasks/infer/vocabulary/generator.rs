//! Generates the atom templates of one location. A template is an atom whose variables may be
//! replaced by any variables of a clause that have the same sorts.
//!
//! ```text
//! symbols     holds(Node): Bool, owner: Node
//! templates   holds(x), holds(owner), x = y, owner = x
//! ```

use itertools::Itertools;

use super::affine;
use super::mining::MinedAtoms;
use super::preimages::preimages;
use super::units::Place;
use crate::backend::Limit;
use crate::logic::{Map, Op, Pool, Set, Sort, Symbol, Term};
use crate::tasks::infer::clauses::Atoms;
use crate::tasks::infer::states::State;

/// A unit with at most this many terms gets extra atoms even in the lean vocabulary: its terms
/// serve as arguments, and are compared with an offset of one. Both grow quadratically.
const FEW_TERMS: usize = 6;
/// The most numerals of a unit, since each is compared with every term of it.
const MOST_NUMERALS: usize = 4;
/// The most arguments of a relation that are projected away, since each subset of them gives an
/// atom.
const MOST_PROJECTED: usize = 4;
/// The most templates of a location. Each is instantiated for every choice of variables, so this
/// bounds the width of the search for clauses. The likeliest ones are kept.
const MOST_TEMPLATES: usize = 4000;

/// How many atoms are offered. Each kind has those of the kinds before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Richness {
    /// It has the atoms over the signature, the atoms that occur in the machine, and the linear
    /// equations that hold in all samples.
    Lean,
    /// It adds the quantified formulas that occur in the machine.
    Guarded,
    /// It adds variations and preimages of the comparisons in the goals, equations that hold under
    /// a guard, and projections of relations.
    Rich,
}

/// Generates the templates for one location and one degree of richness.
pub struct AtomGenerator<'v> {
    pool: &'v Pool,
    mined: &'v MinedAtoms<'v>,
    /// The symbols that have a value at the location.
    symbols: Set<Symbol>,
    richness: Richness,
}

impl<'v> AtomGenerator<'v> {
    pub fn new(mined: &'v MinedAtoms, location: usize, richness: Richness) -> Self {
        let (pool, symbols) = (&mined.machine.pool, mined.machine.symbols_at(location));
        AtomGenerator { pool, mined, symbols, richness }
    }

    /// The templates, the likeliest first.
    pub fn templates(&self, atoms: &Atoms, samples: &[&State]) -> Result<Vec<Term>, Limit> {
        let AtomGenerator { pool, mined, richness, .. } = *self;
        let (signature, MinedAtoms { machine, budget, .. }) = (atoms.signature, mined);
        let is_visible = |term: &Term| self.is_visible(*term);
        let relations = self.symbols.iter().filter(|&&s| pool.symbol(s).result == Sort::BOOL);
        let quantities = self.quantities()?;
        let numbers = quantities.values().flatten().copied().collect_vec();
        let fit = |guards: &[Term]| affine::fit(signature, samples, &numbers, guards, budget);

        let templates = &mut Set::default();
        let predicates = atoms.definitions.keys().chain(relations.clone());
        self.add(templates, predicates.map(|&symbol| self.applications(symbol)))?;
        self.add(templates, signature.sorts.iter().map(|&sort| self.equations(sort)))?;
        let own = mined.atoms.iter().copied().filter(is_visible);
        self.add(templates, own.map(|atom| self.with_other_relations(atom)))?;
        self.add(templates, [fit(&[])?])?;
        self.add(templates, quantities.iter().map(|(key, terms)| self.comparisons(key.0, terms)))?;
        if richness >= Richness::Guarded {
            self.add(templates, [mined.guards.iter().copied().filter(is_visible).collect()])?;
        }
        if richness >= Richness::Rich {
            let guards = templates.iter().map(|&template| atoms.meaning(template)).collect_vec();
            self.add(templates, [fit(&guards)?])?;
            self.add(templates, relations.map(|&relation| self.projections(relation)))?;
            let mut earlier = preimages(machine, &Vec::from_iter(mined.in_goals.iter().copied()));
            earlier.retain(|atom| is_visible(atom) && !self.reads_at_counter(*atom));
            let in_goals = mined.in_goals.iter().copied().filter(is_visible);
            let variants =
                earlier.into_iter().chain(in_goals.flat_map(|atom| self.variations(atom)));
            self.add(templates, variants.map(|atom| self.with_other_relations(atom)))?;
            self.add(templates, quantities.iter().map(|(key, terms)| self.offsets(key.0, terms)))?;
        }
        Ok(templates.iter().copied().take(MOST_TEMPLATES).collect())
    }

    /// Adds the atoms of `groups` to `templates`, until there are enough.
    fn add(
        &self,
        templates: &mut Set<Term>,
        groups: impl IntoIterator<Item = Vec<Term>>,
    ) -> Result<(), Limit> {
        let mut groups = groups.into_iter();
        while templates.len() < MOST_TEMPLATES
            && let Some(group) = groups.next()
        {
            self.mined.budget.check()?;
            templates.extend(group.into_iter().filter(|&atom| !is_redundant(self.pool, atom)));
        }
        Ok(())
    }

    fn is_visible(&self, term: Term) -> bool {
        self.pool.symbols_in([term]).is_subset(&self.symbols)
    }

    fn unit(&self, symbol: Symbol) -> Place {
        self.mined.units.unit(Place::Result(symbol))
    }

    /// `term` with fresh variables in place of its free ones.
    fn apart(&self, term: Term) -> Term {
        let (pool, free) = (self.pool, self.pool.free_variables(term));
        pool.assign(term, free, &free.iter().map(|&x| pool.rename(x)).collect_vec())
    }

    /// The symbols with values of `sort`, applied to variables.
    fn simple_terms(&self, sort: Sort) -> impl Iterator<Item = (Symbol, Term)> {
        let pool = self.pool;
        let symbols =
            self.symbols.iter().filter(move |&&symbol| pool.symbol(symbol).result == sort);
        symbols.map(|&symbol| (symbol, pool.apply(symbol, &pool.parameters_of(symbol))))
    }

    /// The terms other than variables that may stand for the argument of `symbol` at `position`.
    fn arguments_for(&self, symbol: Symbol, position: usize) -> Vec<Term> {
        let (pool, sort) = (self.pool, self.pool.symbol(symbol).parameters[position]);
        let simple = self.simple_terms(sort).filter(|(_, term)| pool.args(*term).len() <= 1);
        if sort != Sort::INT {
            let applied = simple.map(|pair| pair.1).filter(|_| sort != Sort::BOOL);
            return applied.chain(pool.enumerate(sort).unwrap_or_default()).collect();
        }
        let unit = self.mined.units.unit(Place::Argument(symbol, position));
        let mut alike =
            simple.filter(|pair| self.unit(pair.0) == unit).map(|pair| pair.1).collect_vec();
        if alike.len() > FEW_TERMS || self.reads_by_counter(symbol, position) {
            alike.clear();
        }
        let own = self.mined.indices_of(symbol, position);
        let own = own.filter(|&term| !pool.is_variable(term) && self.is_visible(term));
        // A fact about the cell at a loop counter mostly holds of a whole range of cells. So unless
        // the vocabulary is rich, it is stated with a variable only.
        let is_at_counter = |&term: &Term| pool.is_ground(term) && self.mined.has_counter(term);
        let own = own.filter(|term| self.richness == Richness::Rich || !is_at_counter(term));
        own.chain(alike).unique_by(|&term| self.pattern(term)).collect()
    }

    /// Whether the argument is only ever a sum such as `base + i`, with a counter in some of these.
    /// Compiled programs address one memory array in this way. Their invariants are about
    /// `mem[base + k]`, so atoms about a bare `mem[k]` are left to the rich vocabulary.
    fn has_base(&self, symbol: Symbol, position: usize) -> bool {
        let mut ground =
            self.mined.indices_of(symbol, position).filter(|&t| self.pool.is_ground(t));
        let is_address =
            |term| self.pool.op(term) == Op::Add && self.pool.symbols_in([term]).len() > 1;
        self.richness < Richness::Rich
            && self.reads_by_counter(symbol, position)
            && ground.all(is_address)
    }

    /// Whether `atom` reads a function at a counter, as `a[i] <= max` does in a loop over an array.
    /// Its preimages `a[i + 1] <= max`, `a[i + 2] <= max` and so on are left out, since the version
    /// with a variable covers them all.
    fn reads_at_counter(&self, atom: Term) -> bool {
        let is_read =
            |part| self.pool.function_head(part).is_some() && self.mined.has_counter(part);
        self.pool.contains(atom, is_read)
    }

    /// Whether the machine has a counter in this argument of `symbol` somewhere.
    fn reads_by_counter(&self, symbol: Symbol, position: usize) -> bool {
        self.mined.indices_of(symbol, position).any(|term| self.mined.has_counter(term))
    }

    /// A key that is equal for terms that differ only in their variables.
    fn pattern(&self, term: Term) -> Term {
        let (pool, free) = (self.pool, self.pool.free_variables(term));
        let any = |&x: &Term| pool.make(Op::Element(u32::MAX, pool.sort(x)), &[]);
        pool.assign(term, free, &free.iter().map(any).collect_vec())
    }

    /// `symbol` applied to variables, and with another term for one of them. A binary symbol may
    /// have other terms for both.
    fn applications(&self, symbol: Symbol) -> Vec<Term> {
        let (pool, variables) = (self.pool, self.pool.parameters_of(symbol));
        let most = if variables.len() == 2 { 2 } else { 1 };
        let (mut points, apart) = (vec![], |&term: &Term| self.apart(term));
        for filled in (0..=most).flat_map(|count| (0..variables.len()).combinations(count)) {
            let options = |position: usize| match filled.contains(&position) {
                true => self.arguments_for(symbol, position).iter().map(apart).collect(),
                false if self.has_base(symbol, position) => vec![],
                false => vec![variables[position]],
            };
            let choices = (0..variables.len()).map(options).multi_cartesian_product();
            points.extend(choices.take(MOST_TEMPLATES));
        }
        points.iter().map(|point| pool.apply(symbol, point)).collect()
    }

    /// The formulas that say that `relation` holds for some values of some of its arguments. A
    /// rigid relation has none.
    fn projections(&self, relation: Symbol) -> Vec<Term> {
        let (pool, variables) = (self.pool, self.pool.parameters_of(relation));
        let is_changing = self.mined.machine.state.contains(&relation);
        let elements =
            variables.iter().copied().filter(|&x| is_changing && pool.is_declared(pool.sort(x)));
        let subsets = elements.take(MOST_PROJECTED).powerset().skip(1);
        subsets.map(|hidden| pool.exists(&hidden, pool.apply(relation, &variables))).collect()
    }

    /// The equations between terms of `sort`, if that is a declared sort or an enumeration.
    fn equations(&self, sort: Sort) -> Vec<Term> {
        let pool = self.pool;
        let variable = pool.variable("x", sort);
        if sort.is_bool_or_numeric() {
            return vec![];
        }
        let applied = self.simple_terms(sort).flat_map(|(symbol, _)| self.applications(symbol));
        let applied = applied.take(MOST_TEMPLATES);
        let Some(mut values) = pool.enumerate(sort) else {
            let terms = [variable].into_iter().chain(applied).collect_vec();
            return self.pairs(&terms).map(|(a, b)| pool.eq(a, b)).collect();
        };
        if values.len() == 2 {
            values.pop();
        }
        let tests = applied.cartesian_product(values).map(|(term, value)| pool.eq(term, value));
        let simple = self.simple_terms(sort).map(|pair| pair.1).collect_vec();
        let copies = self.pairs(&simple).filter(|_| self.richness == Richness::Rich);
        tests.chain(copies.map(|(a, b)| pool.eq(a, b))).take(MOST_TEMPLATES).collect()
    }

    /// The unordered pairs of `terms`, with the variables of the two sides renamed apart. A term
    /// with variables is also paired with itself.
    fn pairs(&self, terms: &[Term]) -> impl Iterator<Item = (Term, Term)> {
        let pairs = terms.iter().enumerate().flat_map(move |(position, &later)| {
            terms[..=position].iter().map(move |&earlier| (later, self.apart(earlier)))
        });
        let is_value = |term| self.pool.is_value(term);
        pairs.filter(move |&(a, b)| a != b && !(is_value(a) && is_value(b))).take(MOST_TEMPLATES)
    }

    /// The numeric terms of each unit and sort.
    fn quantities(&self) -> Result<Map<(Place, Sort), Vec<Term>>, Limit> {
        let (pool, units) = (self.pool, &self.mined.units);
        let mut groups: Map<(Place, Sort), Set<Term>> = Map::default();
        let mut add = |unit: Place, sort: Sort, terms: Vec<Term>| {
            let group = groups.entry((unit, sort)).or_insert_with(|| {
                let numerals = units.numerals(unit).filter(|&numeral| pool.sort(numeral) == sort);
                let is_measured = units.is_index(unit)
                    || units.is_shifted(unit)
                    || self.richness > Richness::Lean;
                let zero = (is_measured && units.is_ordered(unit)).then(|| pool.whole(0, sort));
                let numerals = zero.into_iter().chain(numerals).unique();
                let index =
                    (sort == Sort::INT && units.is_index(unit)).then(|| pool.variable("k", sort));
                numerals.take(MOST_NUMERALS).chain(index).collect()
            });
            group.extend(terms);
        };
        for &symbol in self.symbols.iter().sorted_by_key(|&&s| pool.symbol(s).parameters.len()) {
            self.mined.budget.check()?;
            let info = pool.symbol(symbol);
            if info.result.is_numeric() {
                add(self.unit(symbol), info.result, self.applications(symbol));
            }
            for position in info.parameters.iter().positions(|&sort| sort == Sort::INT) {
                let mut points = self.arguments_for(symbol, position);
                points.retain(|&point| pool.is_ground(point) && self.richness == Richness::Rich);
                add(units.unit(Place::Argument(symbol, position)), Sort::INT, points);
            }
        }
        Ok(groups.into_iter().map(|(key, terms)| (key, Vec::from_iter(terms))).collect())
    }

    /// The equations between `terms`, and their inequalities if the order of `unit` matters.
    fn comparisons(&self, unit: Place, terms: &[Term]) -> Vec<Term> {
        let (pool, kinds) = (self.pool, if self.mined.units.is_ordered(unit) { 3 } else { 1 });
        let compare =
            |(a, b)| [pool.eq(a, b), pool.le(a, b), pool.lt(a, b)].into_iter().take(kinds);
        let offsets = (terms.len() <= FEW_TERMS).then(|| self.offsets(unit, terms));
        self.pairs(terms).flat_map(compare).chain(offsets.into_iter().flatten()).collect()
    }

    /// The comparisons `a = b + 1` and `a <= b + 1`, if the machine adds numerals to the integers
    /// of `unit`.
    fn offsets(&self, unit: Place, terms: &[Term]) -> Vec<Term> {
        let (pool, is_shifted) = (self.pool, self.mined.units.is_shifted(unit));
        let moves = |term: Term| pool.function_head(term).is_some() || self.mined.has_counter(term);
        let is_plain = |term: Term| {
            pool.is_value(term) || pool.is_variable(term) && self.richness < Richness::Rich
        };
        let pairs = self.pairs(terms).filter(|&(a, b)| is_shifted && !is_plain(a) && !is_plain(b));
        let pairs = pairs.filter(|&(a, b)| pool.sort(a) == Sort::INT && (moves(a) || moves(b)));
        let shifted =
            pairs.flat_map(|(a, b)| [(a, b), (b, a)]).map(|(a, b)| (a, pool.add(b, pool.int(1))));
        shifted.flat_map(|(a, b)| [pool.eq(a, b), pool.le(a, b)]).collect()
    }

    /// `atom` and, if it compares numbers, the other comparisons of its sides.
    fn with_other_relations(&self, atom: Term) -> Vec<Term> {
        let (pool, units) = (self.pool, &self.mined.units);
        let is_ordered =
            |side| pool.head(side).is_none_or(|symbol| units.is_ordered(self.unit(symbol)));
        match pool.view(atom) {
            (Op::Eq | Op::Le | Op::Lt, &[a, b]) if pool.sort(a).is_numeric() && is_ordered(a) => {
                vec![atom, pool.eq(a, b), pool.le(a, b), pool.lt(a, b)]
            }
            _ => vec![atom],
        }
    }

    /// Comparisons that differ a little from `atom`: by one symbol, or by one summand.
    fn variations(&self, atom: Term) -> Vec<Term> {
        let pool = self.pool;
        let (op @ (Op::Eq | Op::Le | Op::Lt), &[left, right]) = pool.view(atom) else {
            return vec![];
        };
        let mut variations = vec![];
        let is_number = |term: &Term| pool.sort(*term).is_numeric();
        for term in pool.subterms([atom]).into_iter().filter(is_number) {
            let Some(symbol) = pool.head(term) else { continue };
            let peers = self.simple_terms(pool.sort(term));
            for (peer, simple) in peers.filter(|pair| self.unit(pair.0) == self.unit(symbol)) {
                if pool.symbol(peer).parameters == pool.symbol(symbol).parameters {
                    let exchanged = pool.apply(peer, pool.args(term));
                    variations.push(pool.replace(atom, [(term, exchanged)]));
                }
                if pool.is_ground(simple) && pool.sort(simple) == pool.sort(left) {
                    variations.push(pool.make(op, &[pool.add(left, simple), right]));
                    variations.push(pool.make(op, &[left, pool.add(right, simple)]));
                }
            }
        }
        variations
    }
}

/// Whether `atom` is trivial, or equates a variable with a numeral that could stand in its place.
fn is_redundant(pool: &Pool, atom: Term) -> bool {
    let (Op::Eq, sides) = pool.view(atom) else { return atom.as_bool().is_some() };
    let is_numeral = |&side: &Term| pool.as_number(side).is_some();
    sides.iter().any(is_numeral) && sides.iter().any(|&x| pool.is_variable(x))
}
