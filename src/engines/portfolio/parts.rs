//! Inlines definitions, and decides by itself each part of a problem that shares nothing with the rest.
//!
//! So one part may have a local model, and another an infinite one. The kernel gets their union.
//!
//! ```text
//! forall x. d(x) = x + 1           a definition, which is inlined
//! forall x. f(x) < f(d(x))         the first part
//! forall u: U. r(u, next(u))       the second part
//! ```
//!
//! A proof for one part refutes the whole. A model needs one for each part.

use itertools::Itertools;

use super::settings::Settings;
use crate::backend::{Context, Run, SolverError};
use crate::engines::shared::Macros;
use crate::kernel::{Answer, Certification, Demands, Evidence, Report, Warrant};
use crate::logic::rewrite::Partition;
use crate::logic::{
    Definition, Map, Model, Premise, Problem, Proof, Rule, Set, Sort, Step, Symbol, Term,
};
use crate::text::write::counted;

/// A larger definition stays an axiom, or a chain of them could grow exponentially.
const LARGEST_INLINED: u32 = 300;

/// Decides a part, with evidence over the pool of the whole.
pub type Decide = fn(&Problem, &Settings, &Context) -> Result<Answer, SolverError>;

pub fn check(
    problem: &Problem,
    settings: &Settings,
    decide: Decide,
    context: &Context,
) -> Run<Report> {
    let macros = Macros::of(&problem.pool, problem.formulas(), LARGEST_INLINED, context)?;
    let inlined = inline(&macros, problem);
    let parts = split(&inlined);
    let is_quantified =
        |part: &&Problem| part.formulas().any(|one| problem.pool.has_quantifier(one));
    if macros.meanings.is_empty() && parts.iter().filter(is_quantified).count() < 2 {
        return Ok(Report::nothing("the problem has no definitions and no independent parts"));
    }
    let how = format!("with {} inlined", counted(macros.meanings.len(), "definition"));
    let demands = Demands {
        model: true,
        proof: true,
        certification: Certification::Basic,
        is_patient: true,
        ..settings.demands
    };
    let settings = Settings { demands, ..settings.clone() };

    let mut union = Some(Model::new(&problem.pool, Default::default()));
    for (done, part) in parts.iter().enumerate() {
        let left = context.budget.time_to_divide();
        let answer =
            decide(part, &settings, &context.share(Some(left / (parts.len() - done) as u32)))?;
        if let Some(proof) = answer.proof() {
            let proof = justify(&macros, problem, &inlined, proof.clone());
            let reason = format!("{how}, one of {} was refuted", counted(parts.len(), "part"));
            return Ok(Report::new(Evidence::Proof(proof), reason));
        }
        context.budget.check()?;
        union = union.zip(answer.model()).map(|(union, model)| joined(union, model));
    }
    let Some(mut model) = union else { return Ok(Report::nothing("a part was not decided")) };
    model.complete(problem);
    for (&symbol, &meaning) in &macros.meanings {
        model.define(symbol, Definition::of(&problem.pool, meaning));
    }
    let reason = format!("{how}, each of {} has a model", counted(parts.len(), "part"));
    Ok(Report::model(model, Warrant::Guess, reason))
}

fn joined(mut union: Model, model: &Model) -> Model {
    union.domains.extend(model.domains.clone());
    union.fallbacks.extend(model.fallbacks.clone());
    union.witnesses.extend(model.witnesses.clone());
    union.recursive.extend(model.recursive.clone());
    model.definitions.iter().for_each(|(&symbol, one)| union.define(symbol, one.clone()));
    union
}

fn inline(macros: &Macros, problem: &Problem) -> Problem {
    let others = (0..problem.assertions.len()).filter(|index| !macros.indices.contains(index));
    problem.keeping(&others.collect_vec()).map_formulas(|one| macros.expand(&problem.pool, one))
}

/// The proof of `problem` from one of its `inlined` form.
fn justify(macros: &Macros, problem: &Problem, inlined: &Problem, proof: Proof) -> Proof {
    let lemma = |premise: &Premise| {
        let &Premise::Assertion(index) = premise else { return None };
        let formula = inlined.assertions[index].formula;
        let premises = macros.indices.iter().chain([&index]).map(|&one| Premise::Assertion(one));
        let rule = Rule::Lemma { formula, premises: premises.collect() };
        (formula != problem.assertions[index].formula)
            .then(|| (index, Step { name: format!("inlined{}", index + 1), rule }))
    };
    let lemmas =
        proof.steps.iter().flat_map(|step| step.rule.premises()).filter_map(lemma).collect();
    proof.through(lemmas)
}

/// An assertion, or something that two assertions may have in common.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Item {
    /// The assertion with this index, which is joined with all that it uses.
    Assertion(usize),
    Symbol(Symbol),
    /// A declared sort. Assertions that share nothing else can still disagree on its size.
    Sort(Sort),
}

/// The parts that share no symbol and no declared sort, the smaller first. All those without
/// quantifiers are joined into one.
fn split(problem: &Problem) -> Vec<Problem> {
    let pool = &problem.pool;
    let items_of = |formula: Term| -> Set<Item> {
        let terms = pool.subterms([formula]);
        let sorts =
            pool.sorts_of(&terms).into_iter().unique().flat_map(|s| pool.component_sorts(s));
        let symbols = terms.iter().filter_map(|&term| pool.root_symbol(term)).map(Item::Symbol);
        symbols.chain(sorts.filter(|&sort| pool.is_declared(sort)).map(Item::Sort)).collect()
    };
    let items = problem.formulas().map(items_of).collect_vec();
    let mut classes = Partition::default();
    for (index, own) in items.iter().enumerate() {
        own.iter().for_each(|&item| classes.join(Item::Assertion(index), item));
    }
    let class = |index: usize| classes.class(Item::Assertion(index));

    let quantified = problem.formulas().positions(|formula| pool.has_quantifier(formula));
    let quantified: Set<Item> = quantified.map(class).collect();
    let mut groups: Map<Option<Item>, Vec<usize>> = Map::default();
    for index in problem.formulas().positions(|formula| formula != Term::TRUE) {
        let class = Some(class(index)).filter(|class| quantified.contains(class));
        groups.entry(class).or_default().push(index);
    }
    let part = |indices: Vec<usize>| {
        let own: Set<Item> = indices.iter().flat_map(|&index| &items[index]).copied().collect();
        let mut part = problem.keeping(&indices);
        part.symbols.retain(|&symbol| own.contains(&Item::Symbol(symbol)));
        part.sorts.retain(|&sort| own.contains(&Item::Sort(sort)));
        part
    };
    groups.into_values().sorted_by_key(Vec::len).map(part).collect()
}
