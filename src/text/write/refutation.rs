//! Proofs for people: which assertions were used at which terms, in the notation of the input.
//!
//! Each line has a number, says where its formula comes from, and gives that formula. A lemma that
//! only restates an assertion gets no line, and its instances are credited to that assertion:
//!
//! ```text
//! 1. advances, at i = now: now < next(now)
//! 2. line 7: next(now) = now
//! 3. from 1, 2: false
//! ```

use itertools::Itertools;

use super::terms::lore::show;
use super::terms::smtlib::Writer;
use crate::logic::{
    Domains, Map, Op, Origin, Pool, Premise, Problem, Proof, Rule, Set, Symbol, Term,
};

/// `proof` as numbered lines. `facts` holds the conclusion of each of its steps.
pub fn show_proof(problem: &Problem, proof: &Proof, facts: &[Term]) -> String {
    let pool = &*proof.pool;
    let declared = problem.symbols.iter().map(|&symbol| pool.symbol(symbol).name.clone());
    let mut listing = Listing {
        problem,
        proof,
        facts,
        smtlib: problem
            .guidance
            .as_ref()
            .map(|_| Writer::beside(pool, problem, Domains::default())),
        taken: declared.collect(),
        renamed: Map::default(),
        lines: Map::default(),
        text: String::new(),
    };
    for (index, step) in proof.steps.iter().enumerate() {
        match &step.rule {
            Rule::Witness { symbols, formula } => listing.introduce(symbols, *formula),
            _ if listing.restated(Premise::Step(index)).is_some() => {}
            _ => drop(listing.line_of(Premise::Step(index))),
        }
    }
    listing.text
}

struct Listing<'a> {
    problem: &'a Problem,
    proof: &'a Proof,
    facts: &'a [Term],
    /// It writes the terms if the input is SMT-LIB.
    smtlib: Option<Writer<'a>>,
    /// The names of the symbols so far. Each witness gets one that is not among them.
    taken: Set<String>,
    renamed: Map<Symbol, Symbol>,
    /// The number of each fact that has a line.
    lines: Map<Premise, usize>,
    text: String,
}

impl Listing<'_> {
    fn pool(&self) -> &Pool {
        &self.proof.pool
    }

    fn show(&mut self, term: Term) -> String {
        let pool = self.pool();
        let term = pool.transform(pool.rename_symbols(term, &self.renamed), |part, args| {
            if pool.op(part) == Op::Not { pool.not(args[0]) } else { pool.rebuild(part, args) }
        });
        match &mut self.smtlib {
            Some(writer) => writer.term(term),
            None => show(&self.proof.pool, term),
        }
    }

    /// Names the witnesses of a step, and says what they are.
    fn introduce(&mut self, symbols: &[Symbol], formula: Term) {
        let pool = &*self.proof.pool;
        for &symbol in symbols {
            let info = pool.symbol(symbol);
            let mut names = (1..).map(|number| format!("{}_{number}", info.name));
            let name = names.find(|name| self.taken.insert(name.clone())).unwrap_or_default();
            let copy = pool.declare(&name, info.parameters.clone(), info.result, Origin::User);
            self.renamed.insert(symbol, copy);
        }
        let (outer, existential) = pool.split_witness(formula);
        let terms = symbols.iter().map(|&symbol| pool.partly_apply(symbol, outer)).collect_vec();
        let names = terms.iter().map(|&term| self.show(term)).join(", ");
        let meaning = match (pool.named_formula(existential), pool.instantiate(existential, &terms))
        {
            (Some(named), _) => format!("stand for {}", self.show(named)),
            (None, Term::TRUE) => "be arbitrary".to_owned(),
            (None, body) => format!("be chosen, where possible, so that {}", self.show(body)),
        };
        self.text += &format!("Let {names} {meaning}\n");
    }

    fn rule(&self, premise: Premise) -> Option<&Rule> {
        if let Premise::Step(index) = premise { Some(&self.proof.steps[index].rule) } else { None }
    }

    /// If `premise` is a lemma that only restates one fact, that fact.
    fn restated(&self, premise: Premise) -> Option<Premise> {
        let Rule::Lemma { formula, premises } = self.rule(premise)? else { return None };
        let is_witness =
            |&premise: &Premise| matches!(self.rule(premise), Some(Rule::Witness { .. }));
        let mut others = premises.iter().copied().filter(|premise| !is_witness(premise));
        let fact = others.next().or(premises.first().copied());
        fact.filter(|_| others.next().is_none() && *formula != Term::FALSE)
    }

    fn formula(&self, premise: Premise) -> Term {
        match premise {
            Premise::Assertion(index) => self.problem.assertions[index].formula,
            Premise::Scope(sort) => self.problem.scopes[&sort].sentence(self.pool(), sort),
            Premise::Step(index) => self.facts[index],
        }
    }

    /// What to call the fact from which `premise` comes, if it has no line of its own.
    fn source(&mut self, mut premise: Premise) -> String {
        while let Some(fact) = self.restated(premise) {
            premise = fact;
        }
        match (premise, self.rule(premise)) {
            (Premise::Assertion(index), _) => self.problem.assertions[index].label.clone(),
            (Premise::Scope(sort), _) => format!("the scope of {}", self.pool().sort_name(sort)),
            (_, Some(Rule::Witness { symbols, .. })) => {
                format!("the meaning of {}", self.pool().symbol(self.renamed[&symbols[0]]).name)
            }
            _ => format!("from {}", self.line_of(premise)),
        }
    }

    /// The number of the line of `premise`, which is written now if it has none.
    fn line_of(&mut self, premise: Premise) -> usize {
        if let Some(&number) = self.lines.get(&premise) {
            return number;
        }
        let origin = match self.rule(premise).cloned() {
            Some(Rule::Instance { of, terms }) => {
                let (pool, general) = (&*self.proof.pool, self.formula(of));
                let variables =
                    pool.binder(general).0.iter().filter(|_| pool.op(general) == Op::Forall);
                let value = |(&x, term)| format!("{} = {}", pool.variable_name(x), self.show(term));
                let values = variables.zip(terms).map(value).join(", ");
                format!("{}, at {values}", self.source(of))
            }
            Some(Rule::Induction { measure, .. }) => format!("induction on {}", self.show(measure)),
            Some(Rule::Lemma { premises, .. }) if self.restated(premise).is_none() => {
                let numbers = premises.into_iter().map(|premise| self.line_of(premise)).sorted();
                Some(numbers.map(|number| number.to_string()).join(", "))
                    .filter(|numbers| !numbers.is_empty())
                    .map_or("valid".to_owned(), |numbers| format!("from {numbers}"))
            }
            _ => self.source(premise),
        };
        let (number, formula) = (self.lines.len() + 1, self.show(self.formula(premise)));
        self.text += &format!("{number}. {origin}: {formula}\n");
        self.lines.insert(premise, number);
        number
    }
}
