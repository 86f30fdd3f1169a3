//! The atoms of one location.

use itertools::Itertools;

use super::affine;
use super::harvest::Harvest;
use super::units::Place;
use crate::logic::{Map, Op, Origin, Pool, Set, Sort, Symbol, Term};
use crate::tasks::infer::states::{Signature, State};

/// Up to this many terms of a unit are tried everywhere, even in a lean vocabulary.
const FEW: usize = 6;
const MOST_NUMERALS: usize = 4;
const MOST_SEEDS: usize = 4000;

/// How many atoms are offered. Each kind has those of the kinds before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Richness {
    /// Relations, equations and comparisons over the signature, and the machine's own atoms.
    Lean,
    /// Its own quantified formulas too.
    Guarded,
    /// Variations of its comparisons too, and fitted equations.
    Rich,
}

/// Makes the atoms of a machine.
pub struct Vocabulary<'m> {
    pub harvest: Harvest<'m>,
    /// A symbol for each of the user's definitions, and its body.
    pub definitions: Map<Symbol, Term>,
}

/// The making of one list of atoms.
struct Sower<'v> {
    pool: &'v Pool,
    harvest: &'v Harvest<'v>,
    symbols: Set<Symbol>,
    richness: Richness,
}

impl<'m> Vocabulary<'m> {
    pub fn new(harvest: Harvest<'m>) -> Self {
        let pool = &harvest.machine.pool;
        let named = |(name, body): &(String, Term)| {
            let (variables, result) = match pool.op(*body) {
                Op::Lambda => pool.binder(*body),
                _ => (&[][..], *body),
            };
            let declare = || pool.declare(name, pool.sorts_of(variables), Sort::BOOL, Origin::User);
            (pool.sort(result) == Sort::BOOL).then(|| (declare(), *body))
        };
        let definitions = harvest.machine.definitions.iter().filter_map(named).collect();
        Vocabulary { harvest, definitions }
    }

    /// The atoms for `location`, the likeliest first. Their variables stand for any of their sort.
    pub fn seeds(
        &self,
        location: usize,
        richness: Richness,
        signature: &Signature,
        samples: &[&State],
    ) -> Vec<Term> {
        let (harvest, machine) = (&self.harvest, self.harvest.machine);
        let symbols = machine.locations[location].symbols.iter().chain(&machine.rigid);
        let sower =
            Sower { pool: &machine.pool, harvest, symbols: symbols.copied().collect(), richness };
        let own = |terms: &Set<Term>| {
            terms.iter().copied().filter(|&t| sower.is_visible(t)).collect_vec()
        };
        let relations =
            sower.symbols.iter().filter(|&&s| sower.pool.symbol(s).result == Sort::BOOL);

        let mut seeds: Set<Term> = Set::default();
        seeds.extend(self.definitions.keys().chain(relations).flat_map(|&s| sower.applications(s)));
        seeds.extend(signature.sorts.iter().flat_map(|&sort| sower.equations(sort)));
        seeds.extend(own(&harvest.atoms).into_iter().flat_map(|atom| sower.relatives(atom)));
        let quantities = sower.quantities();
        seeds.extend(quantities.values().flat_map(|terms| sower.comparisons(terms)));
        if richness >= Richness::Guarded {
            seeds.extend(own(&harvest.guards));
        }
        if richness >= Richness::Rich {
            let terms = quantities.values().flatten().copied().collect_vec();
            let fitted = affine::fit(signature, samples, &terms, &self.meanings(&seeds));
            seeds.extend(fitted);
            let variations =
                own(&harvest.sought).into_iter().flat_map(|atom| sower.variations(atom));
            seeds.extend(variations.flat_map(|atom| sower.relatives(atom)));
            seeds.extend(quantities.values().flat_map(|terms| sower.offsets(terms)));
        }
        seeds.into_iter().filter(|seed| seed.as_bool().is_none()).take(MOST_SEEDS).collect()
    }

    fn meanings(&self, seeds: &Set<Term>) -> Vec<Term> {
        let pool = &self.harvest.machine.pool;
        seeds.iter().map(|&seed| pool.inline(seed, |s| self.definitions.get(&s).copied())).collect()
    }
}

impl Sower<'_> {
    fn is_visible(&self, term: Term) -> bool {
        self.pool.symbols_in([term]).is_subset(&self.symbols)
    }

    fn unit(&self, symbol: Symbol) -> Place {
        self.harvest.units.unit(Place::Result(symbol))
    }

    /// `term` over variables of its own.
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

    /// What may stand for an argument of `symbol`, apart from a variable.
    fn fillers(&self, symbol: Symbol, position: usize) -> Vec<Term> {
        let (pool, sort) = (self.pool, self.pool.symbol(symbol).parameters[position]);
        let simple = self.simple_terms(sort).filter(|(_, term)| pool.args(*term).len() <= 1);
        if sort != Sort::INT {
            let constants = pool.enumerate(sort).unwrap_or_default();
            return simple
                .map(|pair| pair.1)
                .filter(|_| sort != Sort::BOOL)
                .chain(constants)
                .collect();
        }
        let unit = self.harvest.units.unit(Place::Argument(symbol, position));
        let mut alike =
            simple.filter(|pair| self.unit(pair.0) == unit).map(|pair| pair.1).collect_vec();
        if alike.len() > FEW {
            alike.clear();
        }
        let own = self.harvest.indices.get(&(symbol, position)).into_iter().flatten().copied();
        let own = own.filter(|&term| !pool.is_variable(term) && self.is_visible(term));
        own.chain(alike).unique_by(|&term| self.pattern(term)).collect()
    }

    /// The same for terms that differ only in their variables.
    fn pattern(&self, term: Term) -> Term {
        let (pool, free) = (self.pool, self.pool.free_variables(term));
        let any = |&x: &Term| pool.make(Op::Element(u32::MAX, pool.sort(x)), &[]);
        pool.assign(term, free, &free.iter().map(any).collect_vec())
    }

    /// `symbol` applied to variables, and with fillers for up to two of them.
    fn applications(&self, symbol: Symbol) -> Vec<Term> {
        let (pool, variables) = (self.pool, self.pool.parameters_of(symbol));
        let most = if variables.len() == 2 { 2 } else { 1 };
        let mut points = vec![];
        for filled in (0..=most).flat_map(|count| (0..variables.len()).combinations(count)) {
            let options = |position: usize| match filled.contains(&position) {
                true => self.fillers(symbol, position).into_iter().map(|t| self.apart(t)).collect(),
                false => vec![variables[position]],
            };
            points.extend((0..variables.len()).map(options).multi_cartesian_product());
        }
        points.iter().map(|point| pool.apply(symbol, point)).collect()
    }

    fn equations(&self, sort: Sort) -> Vec<Term> {
        let pool = self.pool;
        let variable = pool.variable("x", sort);
        if sort <= Sort::REAL {
            return vec![];
        }
        let applied = self.simple_terms(sort).flat_map(|(symbol, _)| self.applications(symbol));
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
        tests.chain(copies.map(|(a, b)| pool.eq(a, b))).collect()
    }

    /// Each two of `terms`, and each with itself, over different variables.
    fn pairs(&self, terms: &[Term]) -> impl Iterator<Item = (Term, Term)> {
        let pairs = terms.iter().enumerate().flat_map(move |(position, &later)| {
            terms[..=position].iter().map(move |&earlier| (later, self.apart(earlier)))
        });
        pairs.filter(|&(a, b)| a != b && !(self.pool.is_value(a) && self.pool.is_value(b)))
    }

    /// The numeric terms of each unit and sort.
    fn quantities(&self) -> Map<(Place, Sort), Vec<Term>> {
        let (pool, units) = (self.pool, &self.harvest.units);
        let mut groups: Map<(Place, Sort), Vec<Term>> = Map::default();
        let mut add = |unit: Place, sort: Sort, terms: Vec<Term>| {
            let group = groups.entry((unit, sort)).or_insert_with(|| {
                let numerals = units.numerals(unit).filter(|&numeral| pool.sort(numeral) == sort);
                let numerals = [pool.whole(0, sort)].into_iter().chain(numerals).unique();
                let index =
                    (sort == Sort::INT && units.is_index(unit)).then(|| pool.variable("k", sort));
                numerals.take(MOST_NUMERALS).chain(index).collect()
            });
            *group = group.iter().copied().chain(terms).unique().collect();
        };
        for &symbol in self.symbols.iter().sorted_by_key(|&&s| pool.symbol(s).parameters.len()) {
            let info = pool.symbol(symbol);
            if info.result.is_numeric() {
                add(self.unit(symbol), info.result, self.applications(symbol));
            }
            for position in info.parameters.iter().positions(|&sort| sort == Sort::INT) {
                let mut points = self.fillers(symbol, position);
                points.retain(|&point| pool.is_ground(point) && self.richness == Richness::Rich);
                add(units.unit(Place::Argument(symbol, position)), Sort::INT, points);
            }
        }
        groups
    }

    fn comparisons(&self, terms: &[Term]) -> Vec<Term> {
        let pool = self.pool;
        let all =
            self.pairs(terms).flat_map(|(a, b)| [pool.eq(a, b), pool.le(a, b), pool.lt(a, b)]);
        let offsets = (terms.len() <= FEW).then(|| self.offsets(terms));
        all.chain(offsets.into_iter().flatten()).collect()
    }

    /// Comparisons of integers that differ by one.
    fn offsets(&self, terms: &[Term]) -> Vec<Term> {
        let pool = self.pool;
        let pairs = self.pairs(terms).filter(|&(a, b)| !pool.is_value(a) && !pool.is_value(b));
        let pairs =
            pairs.filter(|&(a, _)| pool.sort(a) == Sort::INT).flat_map(|(a, b)| [(a, b), (b, a)]);
        let shifted = pairs.map(|(a, b)| (a, pool.add(b, pool.int(1))));
        shifted.flat_map(|(a, b)| [pool.eq(a, b), pool.le(a, b)]).collect()
    }

    /// `atom` and, if it compares numbers, the other comparisons of its sides.
    fn relatives(&self, atom: Term) -> Vec<Term> {
        let pool = self.pool;
        match pool.view(atom) {
            (Op::Eq | Op::Le | Op::Lt, &[a, b]) if pool.sort(a).is_numeric() => {
                vec![atom, pool.eq(a, b), pool.le(a, b), pool.lt(a, b)]
            }
            _ => vec![atom],
        }
    }

    /// Comparisons that differ a little from `atom`: by one symbol, by one summand, or by one step.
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
                    variations
                        .push(pool.replace(atom, [(term, pool.apply(peer, pool.args(term)))]));
                }
                if pool.is_ground(simple) && pool.sort(simple) == pool.sort(left) {
                    variations.push(pool.make(op, &[pool.add(left, simple), right]));
                    variations.push(pool.make(op, &[left, pool.add(right, simple)]));
                }
            }
        }
        let earlier = self.harvest.machine.steps.iter().map(|step| step.after(pool, atom));
        let is_atom = |&term: &Term| !pool.contains(term, |part| pool.op(part) == Op::Ite);
        variations.extend(earlier.filter(is_atom).filter(|&term| self.is_visible(term)));
        variations
    }
}
