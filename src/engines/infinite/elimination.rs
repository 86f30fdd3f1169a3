//! The decision procedure for the Ordered Self Cycle fragment: the elimination of types.
//!
//! The *setting* says which ground atoms hold. The *type* of an element that no ground term names
//! says where it lies among those terms, and which relations hold of it. An *image* of an element
//! is the value of a function at it. Suppose that in one setting the laws can hold at every named
//! element and at an element of each type in some set, with all images named or of those types.
//! Then the construction of Theorem 6.1 of the paper makes a model with a node for each.
//!
//! So the search follows the images of the named elements. A type at which the laws cannot hold
//! becomes a lemma, which rules it out for every image. There are finitely many types and settings,
//! so the search either closes a set of types, or its lemmas refute the problem.
//!
//! Take the laws `less(x, next(x))` and `less(x, c) or x = c`, for a constant `c`. The image
//! `next(c)` lies above `c`, and so is not named. The second law cannot hold at such an element,
//! which gives the lemma that no image is above `c`. At `c`, that lemma contradicts the first law.

use itertools::Itertools;

use super::fragment::SelfCycleProblem;
use super::grounding::{GroundedLaw, Grounding};
use super::shape::{NodeKind, Shape, Shapes};
use crate::backend::{Context, Outcome, Run, SolverSession};
use crate::engines::shared::{Derivation, Fact, Premises, cut};
use crate::logic::{Map, Origin, Problem, Proof, Set, Sort, Symbol, Term, recurse};
use crate::text::write::counted;

/// What the elimination shows about a problem.
pub(super) enum FragmentVerdict {
    /// The problem has this proof. The text says how it was found.
    Refuted(Proof, String),
    /// The template of these shapes holds a model.
    Satisfiable(Shapes),
}

/// One literal for each of some atoms: a setting, or a type.
type Literals = Vec<Term>;

/// The verdict on a problem of the fragment, or `None` if a solver gives up.
pub(super) fn decide(
    problem: &Problem,
    fragment: &SelfCycleProblem,
    context: &Context,
) -> Run<Option<FragmentVerdict>> {
    let grounding = Grounding::of(&problem.pool, fragment, context)?;
    TypeSearch::new(problem, fragment, grounding, context)?.run()
}

/// Rules out types, until those that are left make a model or the lemmas a refutation.
struct TypeSearch<'a> {
    problem: &'a Problem,
    fragment: &'a SelfCycleProblem,
    context: &'a Context,
    grounding: Grounding<'a>,
    ranks: Ranks<'a>,
    /// The laws at the ground terms.
    named: LawSolver<'a>,
    /// The laws at one new constant, which stands for an element of any type.
    unnamed: LawSolver<'a>,
    /// For each literal of a setting or a type, the assumption that makes it true in `unnamed`.
    assumptions: Map<Term, Term>,
    /// The types that are possible if those that are still being explored are.
    types: Set<Literals>,
    lemmas: usize,
}

/// A solver that knows the laws at some points.
struct LawSolver<'a> {
    session: SolverSession<'a>,
    points: Vec<Term>,
    /// The ground atoms, and a proposition for each.
    setting: Map<Term, Term>,
    /// For each image of a point, the atoms of types and a proposition for each at that image.
    images: Vec<Map<Term, Term>>,
}

/// What came of looking for an element of some type.
#[derive(PartialEq)]
enum TypeStatus {
    Possible,
    RuledOut,
    Unknown,
}

impl<'a> TypeSearch<'a> {
    fn new(
        problem: &'a Problem,
        fragment: &'a SelfCycleProblem,
        grounding: Grounding<'a>,
        context: &'a Context,
    ) -> Run<Self> {
        let (pool, ranks) = (&problem.pool, Ranks::new(problem, fragment));
        let point = pool.fresh_constant("unnamed", fragment.sort);
        let solver = |session, points| LawSolver::new(session, points, &grounding, &ranks, context);
        let named =
            solver(SolverSession::new(pool, context).unrivalled(), grounding.named().to_vec())?;
        let mut unnamed =
            solver(SolverSession::new(pool, context).with_cores().unrivalled(), vec![point])?;

        let own = unnamed.name_atoms(&grounding.open_atoms(), point, &grounding, &ranks);
        let assumptions = own.iter().chain(&unnamed.setting).flat_map(|(&atom, &name)| {
            [true, false].map(|sign| (pool.signed(atom, sign), pool.signed(name, sign)))
        });
        let (assumptions, types) = (assumptions.collect(), Set::default());
        Ok(TypeSearch {
            problem,
            fragment,
            context,
            grounding,
            ranks,
            named,
            unnamed,
            assumptions,
            types,
            lemmas: 0,
        })
    }

    fn run(mut self) -> Run<Option<FragmentVerdict>> {
        loop {
            match self.named.session.check()? {
                Outcome::Sat => {}
                Outcome::Unsat => return Ok(Some(self.refutation())),
                Outcome::Unknown => return Ok(None),
            }
            let Some((setting, images)) = self.named.read(&self.grounding)? else {
                return Ok(None);
            };
            self.types.clear();
            match self.explore_all(&setting, images)? {
                TypeStatus::Possible => {
                    return Ok(Some(FragmentVerdict::Satisfiable(self.shapes(&setting))));
                }
                TypeStatus::RuledOut => {}
                TypeStatus::Unknown => return Ok(None),
            }
        }
    }

    /// Explores those of `types` that are new, up to the first that is not possible.
    fn explore_all(&mut self, setting: &Literals, types: Vec<Literals>) -> Run<TypeStatus> {
        for literals in types {
            let (position, is_new) = self.types.insert_full(literals.clone());
            if !is_new {
                continue;
            }
            let status = recurse(|| self.explore(setting, &literals))?;
            if status != TypeStatus::Possible {
                // The types that were found since may be possible only if this one is.
                self.types.truncate(position);
                return Ok(status);
            }
        }
        Ok(TypeStatus::Possible)
    }

    /// Looks for an element of the type `literals`, all of whose images have possible types.
    fn explore(&mut self, setting: &Literals, literals: &Literals) -> Run<TypeStatus> {
        let assumed: Map<Term, Term> =
            literals.iter().chain(setting).map(|&one| (self.assumptions[&one], one)).collect();
        let assumptions = assumed.keys().copied().collect_vec();
        loop {
            self.context.budget.check()?;
            if self.unnamed.session.check_assuming(&assumptions)? != Outcome::Sat {
                let Some(core) = self.unnamed.session.minimal_core(&assumptions)? else {
                    return Ok(TypeStatus::Unknown);
                };
                self.rule_out(core.iter().filter_map(|name| assumed.get(name)).copied().collect());
                return Ok(TypeStatus::RuledOut);
            }
            let Some((_, images)) = self.unnamed.read(&self.grounding)? else {
                return Ok(TypeStatus::Unknown);
            };
            match self.explore_all(setting, images)? {
                TypeStatus::RuledOut => {}
                status => return Ok(status),
            }
        }
    }

    /// Proves that `literals` hold of no element, and makes that a law about every image.
    fn rule_out(&mut self, literals: Literals) {
        let (pool, x) = (&self.problem.pool, self.grounding.x);
        let body = pool.or(literals.into_iter().map(|literal| pool.not(literal)));
        let (point, witness) = self.fragment.introductions.counterexample(pool, "unnamed", x, body);
        let there = self.grounding.at(body, point);
        let proved = Derivation::lemma(there, self.premises(there, &[point]));
        let premises: Premises = [witness, proved].into();
        for image in self.grounding.images(x) {
            let law = GroundedLaw { body, binding: vec![(x, image)], premises: premises.clone() };
            self.named.assert(&law, &self.grounding, &self.ranks);
            self.unnamed.assert(&law, &self.grounding, &self.ranks);
            self.grounding.laws.push(law);
        }
        self.lemmas += 1;
        self.context.monitor.count("types ruled out", 1);
    }

    /// The axioms of the order, and instances of the laws at `points`, that imply `formula`.
    fn premises(&self, formula: Term, points: &[Term]) -> Vec<Derivation> {
        let (pool, grounding) = (&self.problem.pool, &self.grounding);
        let instances = grounding.laws.iter().cartesian_product(points);
        let instances = instances.map(|(law, &point)| grounding.instance(law, point));
        let instances: Vec<Fact> = instances.unique_by(|fact| fact.formula).collect();
        let formulas = instances.iter().map(|fact| fact.formula).chain([pool.not(formula)]);
        let ranked = formulas.map(|formula| self.ranks.sentence(formula)).collect_vec();
        let used = cut(self.problem, &ranked, self.context).into_iter();
        let used = used.filter_map(|index| instances.get(index));
        used.map(|fact| fact.derivation.clone()).chain(self.fragment.order_axioms.clone()).collect()
    }

    fn refutation(&self) -> FragmentVerdict {
        let premises = self.premises(Term::FALSE, self.grounding.named());
        let proof = self.fragment.introductions.prove(self.problem, &premises, &Map::default());
        let lemmas = counted(self.lemmas, "lemma");
        FragmentVerdict::Refuted(proof, format!("{lemmas} left no structure within its bound"))
    }

    /// A node for each element that is named in `setting`, and for each of the types.
    fn shapes(&self, setting: &Literals) -> Shapes {
        let (pool, holds) = (&self.problem.pool, setting.iter().collect::<Set<_>>());
        let shape = |sort: Sort, terms: &[Term]| {
            let is_first = |&(index, &term): &(usize, &Term)| {
                !terms[..index].iter().any(|&earlier| holds.contains(&pool.eq(earlier, term)))
            };
            let elements = terms.iter().enumerate().filter(is_first).count();
            if sort != self.fragment.sort {
                return Shape::at_most(elements, NodeKind::Regular);
            }
            let functions = self.grounding.images(self.grounding.x).len();
            Shape::at_most(elements + self.types.len(), NodeKind::Open).with_step(functions.max(1))
        };
        let sorts = self.grounding.terms.iter().filter(|(sort, _)| **sort != Sort::BOOL);
        sorts.map(|(&sort, terms)| (sort, shape(sort, terms))).collect()
    }
}

impl<'a> LawSolver<'a> {
    fn new(
        session: SolverSession<'a>,
        points: Vec<Term>,
        grounding: &Grounding,
        ranks: &Ranks,
        context: &Context,
    ) -> Run<Self> {
        let mut solver = LawSolver { session, points, setting: Map::default(), images: vec![] };
        context.budget.admit(solver.points.len().saturating_mul(grounding.laws.len()))?;
        for law in &grounding.laws {
            context.budget.check()?;
            solver.assert(law, grounding, ranks);
        }
        solver.setting =
            solver.name_atoms(&grounding.ground_atoms(), grounding.x, grounding, ranks);
        let atoms = grounding.open_atoms();
        for image in solver.points.iter().flat_map(|&point| grounding.images(point)).collect_vec() {
            context.budget.admit(solver.images.len().saturating_mul(atoms.len()))?;
            let names = solver.name_atoms(&atoms, image, grounding, ranks);
            solver.images.push(names);
        }
        Ok(solver)
    }

    fn assert(&mut self, law: &GroundedLaw, grounding: &Grounding, ranks: &Ranks) {
        let instances = self.points.iter().map(|&point| grounding.instance(law, point).formula);
        self.session.assert_all(instances.unique().map(|formula| ranks.sentence(formula)));
    }

    /// For each of `atoms`, a new proposition that says that it holds at `point`.
    fn name_atoms(
        &mut self,
        atoms: &[Term],
        point: Term,
        grounding: &Grounding,
        ranks: &Ranks,
    ) -> Map<Term, Term> {
        let pool = self.session.pool();
        let name = |&atom: &Term| {
            let name = pool.fresh_constant("holds", Sort::BOOL);
            self.session.assert(ranks.sentence(pool.eq(name, grounding.at(atom, point))));
            (atom, name)
        };
        atoms.iter().map(name).collect()
    }

    /// After `Sat`: the setting, and the types of the images that no ground term names.
    fn read(&mut self, grounding: &Grounding) -> Run<Option<(Literals, Vec<Literals>)>> {
        let pool = self.session.pool();
        let groups = [&self.setting].into_iter().chain(&self.images);
        let names = groups.clone().flat_map(|group| group.values()).copied().collect_vec();
        let mut values = self.session.values(&names)?.into_iter();
        let mut literals = |group: &Map<Term, Term>| -> Option<Literals> {
            group.keys().map(|&atom| Some(pool.signed(atom, values.next()??.as_bool()?))).collect()
        };
        let setting = literals(&self.setting);
        let types: Option<Vec<Literals>> = self.images.iter().map(literals).collect();
        let is_unnamed = |literals: &Literals| {
            !grounding.named().iter().any(|&term| literals.contains(&pool.eq(grounding.x, term)))
        };
        Ok(setting.zip(types.map(|types| types.into_iter().filter(is_unnamed).collect())))
    }
}

/// Numbers the elements of the infinite sort, so that a solver needs no axioms for their order.
struct Ranks<'a> {
    problem: &'a Problem,
    fragment: &'a SelfCycleProblem,
    rank: Symbol,
    /// The inverse of `rank`.
    element: Symbol,
}

impl<'a> Ranks<'a> {
    fn new(problem: &'a Problem, fragment: &'a SelfCycleProblem) -> Self {
        let declare = |name, from, to| problem.pool.declare(name, vec![from], to, Origin::Fresh);
        let rank = declare("rank", fragment.sort, Sort::INT);
        Ranks { problem, fragment, rank, element: declare("element", Sort::INT, fragment.sort) }
    }

    /// The ground `formula` with comparisons of ranks in the place of the order. It also says that
    /// the terms which it compares have different ranks unless they are equal.
    fn sentence(&self, formula: Term) -> Term {
        let pool = &self.problem.pool;
        let Some(order) = self.fragment.order else { return formula };
        let mut compared: Set<Term> = Set::default();
        let rank = |term: Term| pool.apply(self.rank, &[term]);
        let ranked = pool.rewrite(formula, &mut Default::default(), |term, args| match args {
            &[low, high] if pool.head(term) == Some(order) => {
                compared.extend([low, high]);
                pool.lt(rank(low), rank(high))
            }
            _ => pool.rebuild(term, args),
        });
        let is_own = |term: Term| pool.eq(pool.apply(self.element, &[rank(term)]), term);
        pool.and(compared.into_iter().map(is_own).chain([ranked]))
    }
}
