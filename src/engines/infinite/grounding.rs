//! A problem of the decidable fragment with all variables but one replaced by ground terms.
//!
//! The results are called *laws*. If `a` and `b` are the ground terms of the sort of `y`, then the
//! clause `r(y, x)` gives the laws `r(a, x)` and `r(b, x)`, where `x` has the infinite sort.

use itertools::Itertools;

use super::fragment::SelfCycleProblem;
use crate::backend::{Context, Run};
use crate::engines::shared::{Derivation, Fact, Premises};
use crate::logic::{Clause, Map, Pool, Set, Sort, Symbol, Term};

/// The laws of a problem, and all that they can say about one element of its infinite sort.
pub(super) struct Grounding<'a> {
    pool: &'a Pool,
    fragment: &'a SelfCycleProblem,
    /// The one variable that is left, which has the infinite sort.
    pub x: Term,
    /// The ground terms of each other sort, and those of the infinite one that the laws mention.
    pub terms: Map<Sort, Vec<Term>>,
    /// Together with the axioms of the order, the laws have a model exactly if the problem does.
    pub laws: Vec<GroundedLaw>,
}

/// An instance of a clause that follows from `premises`. Its binding may use [`Grounding::x`].
pub(super) struct GroundedLaw {
    pub body: Term,
    pub binding: Vec<(Term, Term)>,
    pub premises: Premises,
}

impl<'a> Grounding<'a> {
    pub fn of(pool: &'a Pool, fragment: &'a SelfCycleProblem, context: &Context) -> Run<Self> {
        let (x, terms) = (pool.variable("x", fragment.sort), Map::default());
        let mut grounding = Grounding { pool, fragment, x, terms, laws: vec![] };
        for (&sort, &count) in &fragment.term_counts {
            context.budget.admit(count)?;
            let terms = pool.enumerate(sort).unwrap_or_else(|| grounding.made_of_others(sort));
            grounding.terms.insert(sort, terms);
        }
        for (clause, premises) in &fragment.clauses {
            grounding.add(clause, premises, context)?;
        }
        context.budget.admit(fragment.bound.regular_nodes)?;
        let parts = pool.subterms(grounding.laws.iter().map(|law| grounding.formula(law, x)));
        let mentioned = parts
            .into_iter()
            .filter(|&term| pool.sort(term) == fragment.sort && !pool.depends_on(term, x));
        let own: Set<Term> =
            grounding.made_of_others(fragment.sort).into_iter().chain(mentioned).collect();
        grounding.terms.insert(fragment.sort, own.into_iter().collect());
        context.budget.admit(grounding.atom_count())?;
        Ok(grounding)
    }

    /// About how many equations and applications there are over the ground terms.
    fn atom_count(&self) -> usize {
        let tuples = |sorts: &[Sort]| {
            sorts.iter().map(|sort| self.terms[sort].len()).fold(1, usize::saturating_mul)
        };
        let symbols = self.fragment.symbols.iter();
        let applications = symbols.map(|&symbol| tuples(&self.pool.symbol(symbol).parameters));
        let equations = self.terms.keys().map(|&sort| tuples(&[sort, sort]));
        applications.chain(equations).fold(0, usize::saturating_add)
    }

    /// The ground terms of `sort` that have no argument of the infinite sort; at least one.
    fn made_of_others(&self, sort: Sort) -> Vec<Term> {
        let terms = self.applications(sort, &[]);
        if terms.is_empty() {
            return vec![self.fragment.introductions.inhabitant(self.pool, sort)];
        }
        terms
    }

    /// All applications that yield `result`, with `own` for the arguments of the infinite sort.
    fn applications(&self, result: Sort, own: &[Term]) -> Vec<Term> {
        let choices = |sort: &Sort| match *sort == self.fragment.sort {
            true => own.to_vec(),
            false => self.terms[sort].clone(),
        };
        let all = |&symbol: &Symbol| {
            let tuples = self.pool.symbol(symbol).parameters.iter().map(choices);
            tuples.multi_cartesian_product().map(move |args| self.pool.apply(symbol, &args))
        };
        let symbols = self.fragment.symbols.iter();
        symbols.filter(|&&symbol| self.pool.symbol(symbol).result == result).flat_map(all).collect()
    }

    /// Adds the laws of `clause`, one for each tuple of ground terms for its variables of other
    /// sorts.
    fn add(&mut self, clause: &Clause, premises: &Premises, context: &Context) -> Run<()> {
        let (pool, body) = (self.pool, clause.body(self.pool));
        let (own, others): (Vec<Term>, Vec<Term>) =
            clause.variables.iter().partition(|&&y| pool.sort(y) == self.fragment.sort);
        let choices = others.iter().map(|&y| self.terms[&pool.sort(y)].clone()).collect_vec();
        for values in choices.into_iter().multi_cartesian_product() {
            context.budget.admit(self.laws.len())?;
            let mut binding = others.iter().copied().zip(values).collect_vec();
            for &variable in &own {
                let value = match own.len() {
                    1 => self.x,
                    _ => self.skolem_constant(clause, variable, &binding),
                };
                binding.push((variable, value));
            }
            self.laws.push(GroundedLaw { body, binding, premises: premises.clone() });
        }
        Ok(())
    }

    /// A new constant at which the literals of `clause` about `variable` hold only if they hold
    /// everywhere.
    ///
    /// No literal has two variables of the infinite sort, so the clause holds if it does at these
    /// constants.
    fn skolem_constant(
        &mut self,
        clause: &Clause,
        variable: Term,
        binding: &[(Term, Term)],
    ) -> Term {
        let pool = self.pool;
        let literals = clause.literals.iter().filter(|&&one| pool.depends_on(one, variable));
        let part = pool.replace(pool.or(literals.copied()), binding.iter().copied());
        let (worst, witness) =
            self.fragment.introductions.counterexample(pool, "worst", variable, part);
        self.laws.push(GroundedLaw {
            body: pool.implies(pool.assign(part, &[variable], &[worst]), part),
            binding: vec![(variable, self.x)],
            premises: [witness].into(),
        });
        worst
    }

    /// `term` with `point` for the variable.
    pub fn at(&self, term: Term, point: Term) -> Term {
        self.pool.assign(term, &[self.x], &[point])
    }

    fn binding(&self, law: &GroundedLaw, point: Term) -> Vec<(Term, Term)> {
        law.binding.iter().map(|&(variable, value)| (variable, self.at(value, point))).collect()
    }

    fn formula(&self, law: &GroundedLaw, point: Term) -> Term {
        self.pool.replace(law.body, self.binding(law, point))
    }

    pub fn instance(&self, law: &GroundedLaw, point: Term) -> Fact {
        let derivation =
            Derivation::instance(law.body, self.binding(law, point), law.premises.clone());
        Fact { formula: self.formula(law, point), derivation }
    }

    /// The ground terms of the infinite sort.
    pub fn named(&self) -> &[Term] {
        &self.terms[&self.fragment.sort]
    }

    /// The terms that one function makes of `point`.
    pub fn images(&self, point: Term) -> Vec<Term> {
        let mut images = self.applications(self.fragment.sort, &[self.x]);
        images.retain(|&image| self.pool.depends_on(image, self.x));
        images.into_iter().map(|image| self.at(image, point)).collect()
    }

    /// The atoms over the ground terms.
    pub fn ground_atoms(&self) -> Vec<Term> {
        let sorts = self.terms.iter().filter(|(sort, _)| **sort != Sort::BOOL);
        let pairs = sorts.flat_map(|(_, terms)| terms.iter().tuple_combinations());
        let equations = pairs.map(|(&left, &right)| self.pool.eq(left, right));
        equations.chain(self.applications(Sort::BOOL, self.named())).collect()
    }

    /// The atoms that compare the variable with ground terms, or put it into a relation.
    pub fn open_atoms(&self) -> Vec<Term> {
        let mut atoms = self.applications(Sort::BOOL, &[self.named(), &[self.x]].concat());
        atoms.retain(|&atom| self.pool.depends_on(atom, self.x));
        self.named().iter().map(|&term| self.pool.eq(self.x, term)).chain(atoms).collect()
    }
}
