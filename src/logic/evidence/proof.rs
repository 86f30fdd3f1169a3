//! Refutations, as data.

use std::sync::Arc;

use crate::logic::terms::{Map, Op, Pool, Sort, Symbol, Term};

/// Steps that lead from the assertions of a problem to `false`. Each gives one new fact.
#[derive(Clone, Debug)]
pub struct Proof {
    pub pool: Arc<Pool>,
    pub steps: Vec<Step>,
}

/// A rule's conclusion under a name, by which later steps cite it.
#[derive(Clone, Debug)]
pub struct Step {
    /// What the step's fact is called.
    pub name: String,
    pub rule: Rule,
}

/// Something that a step may rely on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Premise {
    /// The assertion with this index.
    Assertion(usize),
    /// That the sort has the size which its scope gives it.
    Scope(Sort),
    /// The fact of the step with this index.
    Step(usize),
}

/// A way to derive a fact. docs/reference/evidence.md has the conditions of each.
#[derive(Clone, Debug)]
pub enum Rule {
    /// The body of a universal fact, at these terms.
    Instance { of: Premise, terms: Vec<Term> },
    /// For `∀x ∃y. F`, that new functions of x satisfy F wherever some y does.
    Witness { symbols: Vec<Symbol>, formula: Term },
    /// For `∀x. F`, that it holds if F at all points of smaller measure always implies F.
    Induction { formula: Term, measure: Term },
    /// A formula that a solver derives from the premises.
    Lemma { formula: Term, premises: Vec<Premise> },
}

impl Proof {
    pub fn instance_count(&self) -> usize {
        self.steps.iter().filter(|step| matches!(step.rule, Rule::Instance { .. })).count()
    }

    /// The proof whose only step has a solver refute the assertions with these indices.
    pub fn in_one_step(pool: &Arc<Pool>, assertions: impl Iterator<Item = usize>) -> Proof {
        let premises = assertions.map(Premise::Assertion).collect();
        let rule = Rule::Lemma { formula: Term::FALSE, premises };
        Proof { pool: pool.clone(), steps: vec![Step { name: "end".into(), rule }] }
    }

    /// Puts `lemmas` in front of the steps. A step that cites the assertion with the index of one
    /// of them then cites that lemma instead.
    pub fn through(self, lemmas: Map<usize, Step>) -> Proof {
        let moved = |premise: &mut Premise| match premise {
            Premise::Step(index) => *index += lemmas.len(),
            Premise::Assertion(index) => {
                *premise = lemmas.get_index_of(index).map_or(*premise, Premise::Step)
            }
            Premise::Scope(_) => {}
        };
        let mut steps = self.steps;
        for step in &mut steps {
            match &mut step.rule {
                Rule::Instance { of, .. } => moved(of),
                Rule::Lemma { premises, .. } => premises.iter_mut().for_each(moved),
                Rule::Witness { .. } | Rule::Induction { .. } => {}
            }
        }
        Proof { pool: self.pool, steps: lemmas.into_values().chain(steps).collect() }
    }
}

impl Rule {
    pub fn premises(&self) -> &[Premise] {
        match self {
            Rule::Instance { of, .. } => std::slice::from_ref(of),
            Rule::Lemma { premises, .. } => premises,
            Rule::Witness { .. } | Rule::Induction { .. } => &[],
        }
    }

    pub fn terms(&self) -> Vec<Term> {
        match self {
            Rule::Instance { terms, .. } => terms.clone(),
            Rule::Witness { formula, .. } | Rule::Lemma { formula, .. } => vec![*formula],
            Rule::Induction { formula, measure } => vec![*formula, *measure],
        }
    }
}

impl Pool {
    /// The outer variables of the formula of a witness step, and the existential formula below them.
    pub fn split_witness(&self, formula: Term) -> (&[Term], Term) {
        if self.op(formula) == Op::Forall { self.binder(formula) } else { (&[], formula) }
    }

    /// The formula `Q`, if `existential` is `exists b. b = Q`. A witness of that is a name for `Q`.
    pub fn named_formula(&self, existential: Term) -> Option<Term> {
        let (&[truth], body) = self.binder(existential) else { return None };
        let named = match self.view(body) {
            (Op::Eq, &[left, right]) if left == truth => right,
            (Op::Eq, &[left, right]) if right == truth => left,
            _ => return None,
        };
        (self.sort(truth) == Sort::BOOL && !self.depends_on(named, truth)).then_some(named)
    }
}
