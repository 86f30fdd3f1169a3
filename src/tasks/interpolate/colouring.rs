//! The purified facts of both sides in one solver, each with the side that may use it.
//!
//! Congruence clauses are added when a model violates them, and have a colour like any other fact.
//! If there are many instances, the solver gets those only when they are violated too.
//!
//! ```text
//! A        a = c, f_a = d                    f_a stands for f(a), and so on
//! B        b = c, f_b != d
//! mixed    a = b -> f_a = f_b                no side may use it
//! A        a = c -> f_a = f_c                once the shared term f(c) is known
//! ```

use std::cmp::Reverse;
use std::sync::Arc;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::base::{BasePair, Valuation, minimal};
use super::sides::Side;
use crate::backend::shrink::shrink;
use crate::backend::{Context, Outcome, Run, SolverSession};
use crate::logic::rewrite::{Purified, Purifier};
use crate::logic::{Map, Op, Pool, Set, Simplifier, Sort, Symbol, Term};

/// Up to this many facts, a core is found by deletion alone, which keeps the smallest ones. With
/// more, a solver's core is the start.
const MOST_DELETED: usize = 300;

/// If more clauses than this come at once, they wait until a model violates them. A solver takes
/// seconds for all instances of monotonicity on a hundred terms, and few of them matter.
const MOST_EAGER: usize = 1000;

/// Who may use a fact or a term.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Colour {
    Shared,
    Only(Side),
    /// Neither side may use it.
    Mixed,
}

impl Colour {
    const UNMIXED: [Colour; 3] = [Colour::Shared, Colour::Only(Side::A), Colour::Only(Side::B)];

    /// The colour of what is made of things of these two colours.
    fn with(self, other: Colour) -> Colour {
        match (self, other) {
            (Colour::Shared, colour) | (colour, Colour::Shared) => colour,
            _ if self == other => self,
            _ => Colour::Mixed,
        }
    }

    pub fn suits(self, side: Side) -> bool {
        self == Colour::Shared || self == Colour::Only(side)
    }
}

/// What came of a check in which congruence was respected.
pub enum Finding<'p> {
    Refuted,
    Model(Valuation<'p>),
    Undecided,
}

/// The facts of a refutation, by their colours.
pub struct Core<'p> {
    pub unmixed: BasePair<'p>,
    pub mixed: Vec<Term>,
}

/// Ground facts over constants of the base theory, which can be switched on singly or by colour.
pub struct Colouring<'p> {
    pub pool: &'p Arc<Pool>,
    context: Context,
    session: SolverSession<'p>,
    purifier: Purifier<'p>,
    simplifier: Simplifier<'p>,
    /// The colour of each symbol and of each constant that stands for an application. Any other is
    /// mixed.
    colours: FxHashMap<Symbol, Colour>,
    /// The applications so far, by the constants that stand for them.
    pub applications: Map<Term, Purified>,
    /// The unpurified form of each of those constants, and of each term that was asked about.
    originals: FxHashMap<Term, Term>,
    /// For each fact, its colour and the proposition that switches it on.
    facts: Map<Term, (Colour, Term)>,
    /// The facts that the solver does not have yet.
    waiting: Map<Term, Colour>,
    /// The propositions that switch on all facts of one colour.
    switches: Map<Colour, Term>,
    probes: Set<Term>,
}

impl<'p> Colouring<'p> {
    /// Holds the ground `facts` of the two sides.
    pub fn new(
        pool: &'p Arc<Pool>,
        facts: &[Vec<Term>; 2],
        shared: &Set<Symbol>,
        context: &Context,
    ) -> Self {
        let mut colours = FxHashMap::default();
        for side in Side::BOTH {
            let symbols = pool.symbols_in(facts[side as usize].iter().copied());
            colours.extend(symbols.into_iter().map(|symbol| (symbol, Colour::Only(side))));
        }
        colours.extend(shared.iter().map(|&symbol| (symbol, Colour::Shared)));
        let switch = |colour| (colour, pool.fresh_constant("colour", Sort::BOOL));
        let mut colouring = Colouring {
            pool,
            context: context.clone(),
            session: SolverSession::new(pool, context).with_cores().unrivalled(),
            purifier: Purifier::new(pool),
            simplifier: Simplifier::new(pool),
            colours,
            applications: Map::default(),
            originals: FxHashMap::default(),
            facts: Map::default(),
            waiting: Map::default(),
            switches: Colour::UNMIXED.into_iter().chain([Colour::Mixed]).map(switch).collect(),
            probes: Set::default(),
        };
        let [a, b] = Side::BOTH.map(|side| colouring.purified(&facts[side as usize]));
        colouring.hold(&a & &b, Colour::Shared);
        colouring.hold(a, Colour::Only(Side::A));
        colouring.hold(b, Colour::Only(Side::B));
        colouring
    }

    /// Adds those of the ground `facts` that no side has, as mixed ones.
    pub fn add_mixed(&mut self, facts: &[Term]) {
        let facts = self.purified(facts);
        self.hold(facts, Colour::Mixed);
    }

    /// The conjuncts of `formulas`, with a constant for each application.
    pub fn purified(&mut self, formulas: &[Term]) -> Set<Term> {
        let pool = self.pool;
        let purify =
            |&formula: &Term| self.purifier.purify(self.simplifier.simplify(formula), |_| true);
        let purified =
            formulas.iter().map(purify).flat_map(|formula| pool.conjuncts(formula)).collect();
        for new in self.purifier.definitions().skip(self.applications.len()).collect_vec() {
            let (colour, original) = (self.colour(new.application), self.original(new.application));
            self.colours.extend(pool.head(new.constant).map(|symbol| (symbol, colour)));
            self.originals.insert(new.constant, original);
            self.applications.insert(new.constant, new);
            let terms = pool.args(new.application).iter().copied().chain([new.constant]);
            self.probes.extend(Valuation::probes(pool, terms));
        }
        purified
    }

    /// Takes those of `facts` that are new.
    fn hold(&mut self, mut facts: Set<Term>, colour: Colour) {
        let pool = self.pool;
        facts.retain(|fact| !self.facts.contains_key(fact) && !self.waiting.contains_key(fact));
        self.probes.extend(Valuation::probes(pool, facts.iter().copied()));
        let are_many = facts.len() + self.waiting.len() > MOST_EAGER;
        for fact in facts {
            match are_many && matches!(pool.op(fact), Op::Or | Op::Implies) {
                true => drop(self.waiting.insert(fact, colour)),
                false => self.send(fact, colour),
            }
        }
    }

    fn send(&mut self, fact: Term, colour: Colour) {
        let pool = self.pool;
        if fact != Term::TRUE && !self.facts.contains_key(&fact) {
            let selector = pool.fresh_constant("uses", Sort::BOOL);
            self.session.assert(pool.implies(selector, fact));
            self.session.assert(pool.implies(self.switches[&colour], selector));
            self.facts.insert(fact, (colour, selector));
        }
    }

    /// Sends the waiting facts whose applications all lie in one of the unpurified `groups`.
    pub fn send_within(&mut self, groups: &[Set<Term>]) {
        let pool = self.pool;
        let (waiting, mut chosen) = (std::mem::take(&mut self.waiting), vec![]);
        for (fact, colour) in waiting {
            let parts = pool
                .subterms([fact])
                .into_iter()
                .filter(|part| self.applications.contains_key(part));
            let terms = parts.map(|constant| self.originals[&constant]).collect_vec();
            match groups.iter().any(|group| terms.iter().all(|term| group.contains(term))) {
                true => chosen.push((fact, colour)),
                false => drop(self.waiting.insert(fact, colour)),
            }
        }
        chosen.into_iter().for_each(|(fact, colour)| self.send(fact, colour));
    }

    /// Sends waiting facts that `valuation` violates, and that pass `is_on`. Each has a constant
    /// that those before it lack, since one new fact about a term mostly changes the next model.
    fn send_violated(&mut self, valuation: &mut Valuation, is_on: impl Fn(Colour) -> bool) {
        let (pool, mut touched, mut chosen) = (self.pool, Set::default(), Map::default());
        for (&fact, &colour) in self.waiting.iter().filter(|(_, colour)| is_on(**colour)) {
            if !valuation.holds(fact) {
                let known = touched.len();
                touched.extend(pool.symbols_in([fact]));
                chosen.extend((touched.len() > known).then_some((fact, colour)));
            }
        }
        self.waiting.retain(|fact, _| !chosen.contains_key(fact));
        chosen.into_iter().for_each(|(fact, colour)| self.send(fact, colour));
    }

    /// The colour of the symbols of `term`, which may be purified or not.
    pub fn colour(&self, term: Term) -> Colour {
        let symbols = self.pool.symbols_in([term]).into_iter();
        symbols.map(|symbol| self.colour_of_symbol(symbol)).fold(Colour::Shared, Colour::with)
    }

    pub fn colour_of_symbol(&self, symbol: Symbol) -> Colour {
        self.colours.get(&symbol).copied().unwrap_or(Colour::Mixed)
    }

    /// `term` with the applications put back.
    pub fn original(&mut self, term: Term) -> Term {
        let pool = self.pool;
        pool.rewrite(term, &mut self.originals, |term, args| pool.rebuild(term, args))
    }

    fn switches_for(&self, colours: &[Colour]) -> Vec<Term> {
        colours.iter().map(|colour| self.switches[colour]).collect()
    }

    /// Checks the facts that are not mixed together with `formula`, which is purified.
    pub fn check_unmixed(&mut self, formula: Term) -> Run<Finding<'p>> {
        let selector = self.pool.fresh_constant("uses", Sort::BOOL);
        self.session.assert(self.pool.implies(selector, formula));
        self.check(&[self.switches_for(&Colour::UNMIXED), vec![selector]].concat())
    }

    /// Whether `side` is shown to contradict the purified `formula`.
    pub fn refutes(&mut self, side: Side, formula: Term) -> Run<bool> {
        let switches = self.switches_for(&[Colour::Shared, Colour::Only(side)]);
        let outcome =
            self.session.assuming(formula, |session| session.check_assuming(&switches))?;
        Ok(outcome == Outcome::Unsat)
    }

    /// Checks the facts that `assumed` switches on, and adds instances and congruence clauses until a model
    /// satisfies them all. A mixed one is added only if all mixed facts are switched on.
    fn check(&mut self, assumed: &[Term]) -> Run<Finding<'p>> {
        let may_mix = assumed.contains(&self.switches[&Colour::Mixed]);
        let is_on = |colour: Colour| may_mix || colour != Colour::Mixed;
        self.session.widen_logic(self.probes.iter().copied());
        loop {
            match self.session.check_assuming(assumed)? {
                Outcome::Unsat => return Ok(Finding::Refuted),
                Outcome::Unknown => return Ok(Finding::Undecided),
                Outcome::Sat => {}
            }
            let probes = Vec::from_iter(self.probes.iter().copied());
            let (mut valuation, known) =
                (Valuation::read(&mut self.session, &probes)?, self.facts.len());
            self.send_violated(&mut valuation, is_on);
            for (first, second) in self.clashes(&mut valuation) {
                let colour = self.colour(first.constant).with(self.colour(second.constant));
                if is_on(colour) {
                    let clause = self.purifier.congruence(first, second);
                    self.send(clause, colour);
                }
            }
            self.context.budget.admit(self.facts.len())?;
            if self.facts.len() == known {
                return Ok(Finding::Model(valuation));
            }
        }
    }

    /// Pairs of applications whose arguments agree in `valuation`, and whose results do not. Each
    /// application is paired with one of each colour at most, so that the pairs stay few.
    fn clashes(&self, valuation: &mut Valuation) -> Vec<(Purified, Purified)> {
        let pool = self.pool;
        let mut classes: Map<(Symbol, Vec<Term>), Vec<_>> = Map::default();
        for &named in self.applications.values() {
            // Arguments without a value, such as arrays, are taken to agree.
            let args = pool.args(named.application).iter().map(|&arg| valuation.value(arg));
            let point = args.filter(|&value| pool.is_value(value)).collect();
            let entry = (named, self.colour(named.constant), valuation.value(named.constant));
            classes.entry((named.symbol, point)).or_default().push(entry);
        }
        let mut pairs = vec![];
        for class in classes.values() {
            for (position, &(named, _, value)) in class.iter().enumerate() {
                let rivals = class[..position].iter().filter(|other| other.2 != value);
                pairs.extend(rivals.unique_by(|other| other.1).map(|other| (other.0, named)));
            }
        }
        pairs
    }

    /// The facts with one of `colours` and their selectors. The largest in the input's terms are first.
    fn facts_with(&mut self, colours: &[Colour]) -> Map<Term, Term> {
        let chosen = self.facts.iter().filter(|(_, (colour, _))| colours.contains(colour));
        let mut chosen = chosen.map(|(&fact, &(_, selector))| (selector, fact)).collect_vec();
        chosen.sort_by_cached_key(|&(_, fact)| Reverse(self.pool.size(self.original(fact))));
        chosen.into_iter().collect()
    }

    /// Those of `facts` that a solver needs for their refutation with `assumed`, if they are many.
    fn narrowed(&mut self, mut facts: Map<Term, Term>, assumed: &[Term]) -> Run<Map<Term, Term>> {
        if facts.len() > MOST_DELETED {
            let selectors = assumed.iter().chain(facts.keys()).copied().collect_vec();
            let core = Set::from_iter(self.session.known_core(&selectors)?);
            facts.retain(|selector, _| core.contains(selector));
        }
        Ok(facts)
    }

    /// A minimal set of unmixed facts that is refuted with the `mixed` ones, as all of them are.
    pub fn unmixed_core(&mut self, mixed: &[Term]) -> Run<BasePair<'p>> {
        let assumed = mixed.iter().map(|fact| self.facts[fact].1).collect_vec();
        let facts = self.facts_with(&Colour::UNMIXED);
        let facts = self.narrowed(facts, &assumed)?.into_values().collect_vec();
        let mut session = SolverSession::new(self.pool, &self.context);
        session.assert_all(mixed.iter().copied());
        let core = minimal(&mut session, &facts)?;
        let with = |colour| {
            core.iter().rev().copied().filter(|fact| self.facts[fact].0 == colour).collect()
        };
        let sides = Side::BOTH.map(|side| with(Colour::Only(side)));
        Ok(BasePair { pool: self.pool, sides, common: with(Colour::Shared) })
    }

    /// A refutation that needs all of its mixed facts, if all facts together have one.
    pub fn mixed_core(&mut self) -> Run<Option<Core<'p>>> {
        let all = self.switches.values().copied().collect_vec();
        let Finding::Refuted = self.check(&all)? else { return Ok(None) };
        let (unmixed, facts) =
            (self.switches_for(&Colour::UNMIXED), self.facts_with(&[Colour::Mixed]));
        let facts = self.narrowed(facts, &unmixed)?;
        let needed = shrink(facts.keys().copied().collect(), |rest| {
            self.check(&[&unmixed, rest].concat()).map(|found| matches!(found, Finding::Refuted))
        })?;
        let mixed = needed.iter().map(|selector| facts[selector]).collect_vec();
        Ok(Some(Core { unmixed: self.unmixed_core(&mixed)?, mixed }))
    }
}
