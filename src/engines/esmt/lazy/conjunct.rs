//! A conjunct of the matrix that has universals, and its instances.
//!
//! With a universal function `g`, the conjunct `g(a) > n` is *flattened* to `g_a > n`, for a new
//! universal constant `g_a`. Its instance at `g_a = 0` takes the function that is 0 everywhere for
//! `g`, and is `0 > n`.

use itertools::Itertools;

use crate::engines::esmt::fragment::Prenex;
use crate::engines::esmt::steps;
use crate::engines::shared::{Derivation, Fact, Premises};
use crate::logic::rewrite::Purified;
use crate::logic::{Map, Op, Pool, Set, Substitution, Symbol, Table, Term, simplify};

/// A formula that is to hold for all values of its universal constants and functions.
pub struct Conjunct<'p> {
    pool: &'p Pool,
    /// The formula after Ackermann's reduction, whose only universals are the `constants`.
    pub flat: Term,
    pub constants: Set<Term>,
    /// The constants that the input binds itself. The others stand for `applications`.
    pub own_constants: Vec<Term>,
    pub applications: Vec<Purified>,
    /// The formula with variables for its universals, which the `premises` imply for all values.
    body: Term,
    variables: Map<Symbol, Term>,
    premises: Premises,
}

impl<'p> Conjunct<'p> {
    /// The conjunct `formula` of `sentence`, unless it has no universal.
    pub fn of(pool: &'p Pool, sentence: &Prenex, formula: Term) -> Option<Self> {
        let universal = &pool.symbols_in([formula]) & &sentence.universal;
        let variables: Map<Symbol, Term> =
            universal.into_iter().map(|symbol| (symbol, variable_for(pool, symbol))).collect();
        if variables.is_empty() {
            return None;
        }
        let body =
            pool.inline(formula, |symbol| Some(calling(pool, symbol, *variables.get(&symbol)?)));
        let (flat, applications) =
            steps::ackermann(pool, formula, |symbol| variables.contains_key(&symbol));
        let own = variables.keys().filter(|&&symbol| pool.symbol(symbol).parameters.is_empty());
        let own_constants = own.map(|&symbol| pool.apply(symbol, &[])).collect_vec();
        let named = applications.iter().map(|named| named.constant);
        let constants = own_constants.iter().copied().chain(named).collect();
        let premises = sentence.premises[&formula].clone();
        Some(Conjunct {
            pool,
            flat,
            constants,
            own_constants,
            applications,
            body,
            variables,
            premises,
        })
    }

    /// The instance at `terms`, which has one for each of the constants.
    ///
    /// A function is a table of its applications, whose arguments pass through `fix`. Of two
    /// entries at one point the earlier counts. So the table is a function whatever the terms are,
    /// and agrees with them wherever they respect congruence.
    pub fn instance(&self, terms: &Substitution, mut fix: impl FnMut(Term) -> Term) -> Fact {
        let pool = self.pool;
        let mut tables: Map<Symbol, Table> = Map::default();
        let mut done = terms.iter().map(|(&constant, &term)| (constant, term)).collect();
        for named in &self.applications {
            let at_terms =
                |&arg| pool.rewrite(arg, &mut done, |term, args| pool.refold(term, args));
            let point = pool.args(named.application).iter().map(at_terms).map(&mut fix).collect();
            tables.entry(named.symbol).or_default().entry(point).or_insert(terms[&named.constant]);
        }
        let value = |symbol: Symbol| match tables.get(&symbol) {
            Some(table) => lambda(pool, symbol, table),
            None => terms[&pool.apply(symbol, &[])],
        };
        let binding: Substitution =
            self.variables.iter().map(|(&symbol, &variable)| (variable, value(symbol))).collect();
        let folded = pool.replace(pool.substitute(self.body, &binding), []);
        let binding = binding.into_iter().collect();
        Fact {
            formula: simplify(pool, pool.multiply_out_choices(folded)),
            derivation: Derivation::instance(self.body, binding, self.premises.clone()),
        }
    }
}

/// A variable that can take the place of `symbol`. For a function it has an arrow sort.
fn variable_for(pool: &Pool, symbol: Symbol) -> Term {
    let info = pool.symbol(symbol);
    let sort = match info.parameters.is_empty() {
        true => info.result,
        false => pool.arrow_sort(info.parameters.clone(), info.result),
    };
    pool.variable(&info.name, sort)
}

/// The definition of `symbol` as a call of `value`, or as `value` itself if it is a constant.
fn calling(pool: &Pool, symbol: Symbol, value: Term) -> Term {
    let point = pool.parameters_of(symbol);
    if point.is_empty() {
        return value;
    }
    pool.lambda(&point, pool.make(Op::Call, &[&[value], &point[..]].concat()))
}

/// The function that `table` gives. Its last value serves for all other points too.
fn lambda(pool: &Pool, symbol: Symbol, table: &Table) -> Term {
    let parameters = pool.parameters_of(symbol);
    let cases = table.iter().map(|(point, &value)| (pool.all_equal(&parameters, point), value));
    let mut cases = cases.collect_vec();
    let last = cases.pop().map_or(pool.default_value(pool.symbol(symbol).result), |case| case.1);
    pool.lambda(&parameters, pool.cases(&cases, last))
}
