//! How an engine came by a formula, kept as a graph until a refutation asks for its proof.

use std::cell::RefCell;
use std::rc::Rc;

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::backend::{Context, Selectors, SolverSession};
use crate::logic::{
    Map, Op, Pool, Premise, Problem, Proof, Rule, Sort, Step, Symbol, Term, recurse,
};

/// Cores taken to cut a proof. A second one, of the first, is often much smaller.
const CORE_ROUNDS: usize = 2;

/// How a formula follows from the assertions. Clones share their steps.
#[derive(Clone, Debug)]
pub struct Derivation(Rc<Node>);

/// The derivations that a step rests on.
pub type Premises = Rc<[Derivation]>;

#[derive(Debug)]
enum Node {
    Given(Premise),
    All(Premises),
    Witness { symbols: Vec<Symbol>, formula: Term },
    Induction { formula: Term, measure: Term },
    Lemma { formula: Term, premises: Premises },
    Statement { formula: Term, premises: Premises },
    Instance { body: Term, binding: Vec<(Term, Term)>, premises: Premises },
}

impl Derivation {
    pub fn given(premise: Premise) -> Derivation {
        Derivation(Rc::new(Node::Given(premise)))
    }

    /// The assertion with this `index`, as the only premise of a step.
    pub fn assertion(index: usize) -> Premises {
        [Derivation::given(Premise::Assertion(index))].into()
    }

    /// What several derivations say together.
    pub fn all(parts: Vec<Derivation>) -> Derivation {
        parts
            .into_iter()
            .exactly_one()
            .unwrap_or_else(|all| Derivation(Rc::new(Node::All(all.collect()))))
    }

    pub fn induction(formula: Term, measure: Term) -> Derivation {
        Derivation(Rc::new(Node::Induction { formula, measure }))
    }

    pub fn lemma(formula: Term, premises: impl Into<Premises>) -> Derivation {
        Derivation(Rc::new(Node::Lemma { formula, premises: premises.into() }))
    }

    /// A lemma that the proof must state as it is, even where its only premise says as much.
    pub fn statement(formula: Term, premises: impl Into<Premises>) -> Derivation {
        Derivation(Rc::new(Node::Statement { formula, premises: premises.into() }))
    }

    /// `body` at `binding`, where `premises` imply it for all values of its variables. Those that
    /// the binding leaves out stay quantified.
    pub fn instance(body: Term, binding: Vec<(Term, Term)>, premises: Premises) -> Derivation {
        Derivation(Rc::new(Node::Instance { body, binding, premises }))
    }
}

/// The witness step behind each symbol that an engine made up. Clones share their entries.
#[derive(Clone, Default)]
pub struct Introductions(Rc<RefCell<FxHashMap<Symbol, Derivation>>>);

impl Introductions {
    /// The step that makes the applications `terms` the witnesses of `existential`. That of a
    /// function stands under a lambda.
    pub fn introduce(&self, pool: &Pool, existential: Term, terms: &[Term]) -> Derivation {
        let symbols = terms.iter().filter_map(|&term| pool.head(pool.binder(term).1)).collect_vec();
        self.record(&symbols, pool.forall(pool.free_variables(existential), existential))
    }

    /// The step that introduces `symbols`. If they have none yet, it is the one for `formula`.
    pub fn record(&self, symbols: &[Symbol], formula: Term) -> Derivation {
        self.step_of(symbols).unwrap_or_else(|| {
            let step = Derivation(Rc::new(Node::Witness { symbols: symbols.to_vec(), formula }));
            self.0.borrow_mut().extend(symbols.iter().map(|&symbol| (symbol, step.clone())));
            step
        })
    }

    pub fn step_of(&self, symbols: &[Symbol]) -> Option<Derivation> {
        self.0.borrow().get(symbols.first()?).cloned()
    }

    /// A new constant of `sort`, about which nothing is said.
    pub fn inhabitant(&self, pool: &Pool, sort: Sort) -> Term {
        self.counterexample(pool, "some", pool.variable("x", sort), Term::FALSE).0
    }

    /// A new constant at which `claim` fails if it does for any `variable`, and the step for that.
    pub fn counterexample(
        &self,
        pool: &Pool,
        name: &str,
        variable: Term,
        claim: Term,
    ) -> (Term, Derivation) {
        let constant = pool.fresh_constant(name, pool.sort(variable));
        let existential = pool.bind(Op::Exists, &[variable], pool.not(claim));
        (constant, self.introduce(pool, existential, &[constant]))
    }

    /// The proof of `false` from `premises`. The symbols in `meanings` give way to their lambdas.
    pub fn prove(
        &self,
        problem: &Problem,
        premises: &[Derivation],
        meanings: &Map<Symbol, Term>,
    ) -> Proof {
        let mut writer = Linearisation {
            problem,
            introductions: self,
            meanings,
            steps: vec![],
            has_quantifier: vec![],
            done: FxHashMap::default(),
            lemmas: FxHashMap::default(),
            translated: FxHashMap::default(),
            declared: FxHashSet::default(),
        };
        let premises = writer.all(premises);
        writer.steps.push(Step {
            name: "end".into(),
            rule: Rule::Lemma { formula: Term::FALSE, premises },
        });
        Proof { pool: problem.pool.clone(), steps: writer.steps }
    }
}

/// The positions of some `formulas` that are unsatisfiable by themselves; all, if none are found.
pub fn cut(problem: &Problem, formulas: &[Term], context: &Context) -> Vec<usize> {
    cut_in(&mut session_for_cuts(problem, context), formulas)
}

/// A solver for any number of calls of [`cut_in`]. It leaves half of the time for the replay.
pub fn session_for_cuts<'p>(problem: &'p Problem, context: &Context) -> SolverSession<'p> {
    let share = context.share(context.budget.remaining().map(|time| time / 2));
    SolverSession::new(&problem.pool, &share).with_cores()
}

/// Like [`cut`], and it leaves the assertions of `session` as they were.
pub fn cut_in(session: &mut SolverSession, formulas: &[Term]) -> Vec<usize> {
    let (selectors, level) =
        (Selectors::new(session.pool(), formulas.iter().copied()), session.push());
    session.assert_all(selectors.guarded.iter().copied());
    let mut used = selectors.literals.clone();
    for _ in 0..CORE_ROUNDS {
        match session.known_core(&used) {
            Ok(core) => used = core,
            // If the formulas are not refuted after all, the kernel will say so.
            Err(_) => break,
        }
    }
    session.pop_to(level);
    selectors.positions(&used)
}

/// Puts the steps of a graph in order, each once.
struct Linearisation<'a> {
    problem: &'a Problem,
    introductions: &'a Introductions,
    meanings: &'a Map<Symbol, Term>,
    steps: Vec<Step>,
    /// For each step, whether its fact has one.
    has_quantifier: Vec<bool>,
    done: FxHashMap<*const Node, Vec<Premise>>,
    lemmas: FxHashMap<Term, Premise>,
    translated: FxHashMap<Term, Term>,
    /// The terms whose symbols have had their witness steps.
    declared: FxHashSet<Term>,
}

impl Linearisation<'_> {
    fn all(&mut self, derivations: &[Derivation]) -> Vec<Premise> {
        derivations.iter().flat_map(|derivation| self.facts(derivation)).unique().collect()
    }

    /// Facts that together say all that `derivation` does.
    fn facts(&mut self, derivation: &Derivation) -> Vec<Premise> {
        let key = Rc::as_ptr(&derivation.0);
        if let Some(known) = self.done.get(&key) {
            return known.clone();
        }
        let facts = recurse(|| self.steps_for(&derivation.0));
        self.done.insert(key, facts.clone());
        facts
    }

    fn steps_for(&mut self, node: &Node) -> Vec<Premise> {
        let pool = &self.problem.pool;
        vec![match node {
            Node::Given(premise) => *premise,
            Node::All(parts) => return self.all(parts),
            Node::Witness { symbols, formula } => {
                let formula = self.term(*formula);
                self.push("w", Rule::Witness { symbols: symbols.clone(), formula }, true)
            }
            Node::Induction { formula, measure } => {
                let (formula, measure) = (self.term(*formula), self.term(*measure));
                self.push("induction", Rule::Induction { formula, measure }, true)
            }
            Node::Lemma { formula, premises } => {
                let facts = self.all(premises);
                // One ground fact serves as well as its restatement.
                if matches!(facts[..], [only] if self.is_ground(only))
                    && !pool.has_quantifier(*formula)
                {
                    return facts;
                }
                self.lemma(*formula, premises)
            }
            Node::Statement { formula, premises } => self.lemma(*formula, premises),
            Node::Instance { body, binding, premises } => {
                let value = |variable: &Term| {
                    binding.iter().rfind(|entry| entry.0 == *variable).map(|entry| entry.1)
                };
                let (bound, rest): (Vec<Term>, Vec<Term>) = pool
                    .free_variables(*body)
                    .iter()
                    .partition(|variable| value(variable).is_some());
                let inner = pool.forall(&rest, *body);
                let asserted = self.as_asserted(premises, &bound).filter(|_| rest.is_empty());
                let (general, bound) =
                    asserted.unwrap_or_else(|| (pool.forall(&bound, inner), bound));
                let of = self.lemma(general, premises);
                if bound.is_empty() {
                    return vec![of];
                }
                let terms = bound.iter().filter_map(value).map(|term| self.term(term)).collect();
                self.push("i", Rule::Instance { of, terms }, pool.has_quantifier(inner))
            }
        }]
    }

    /// The assertion that is the only premise of a clause, if it binds just the namesakes of the
    /// clause's `variables`, and those in its order. A lemma that only repeats it is easy to replay.
    fn as_asserted(
        &self,
        premises: &[Derivation],
        variables: &[Term],
    ) -> Option<(Term, Vec<Term>)> {
        let (pool, [only]) = (&self.problem.pool, premises) else { return None };
        let Node::Given(Premise::Assertion(index)) = *only.0 else { return None };
        let formula = self.problem.assertions[index].formula;
        let (own, body) = pool.binder(formula);
        let namesake = |&x: &Term| {
            let is_alike = |&&y: &&Term| {
                (pool.variable_name(x), pool.sort(x)) == (pool.variable_name(y), pool.sort(y))
            };
            variables.iter().filter(is_alike).exactly_one().ok().copied()
        };
        let ordered: Vec<Term> = own.iter().map(namesake).collect::<Option<_>>()?;
        let is_plain = pool.op(formula) == Op::Forall
            && !pool.has_quantifier(body)
            && self.meanings.is_empty();
        (is_plain && ordered.len() == variables.len() && ordered.iter().all_unique())
            .then_some((formula, ordered))
    }

    fn is_ground(&self, premise: Premise) -> bool {
        !match premise {
            Premise::Assertion(index) => {
                self.problem.pool.has_quantifier(self.problem.assertions[index].formula)
            }
            Premise::Step(index) => self.has_quantifier[index],
            Premise::Scope(_) => true,
        }
    }

    fn lemma(&mut self, original: Term, premises: &[Derivation]) -> Premise {
        if let Some(&known) = self.lemmas.get(&original) {
            return known;
        }
        let (premises, formula) = (self.all(premises), self.term(original));
        // The premises may have stated it meanwhile.
        if let Some(&known) = self.lemmas.get(&original) {
            return known;
        }
        let fact = self.push(
            "c",
            Rule::Lemma { formula, premises },
            self.problem.pool.has_quantifier(formula),
        );
        self.lemmas.insert(original, fact);
        fact
    }

    fn push(&mut self, stem: &str, rule: Rule, has_quantifier: bool) -> Premise {
        self.steps.push(Step { name: format!("{stem}{}", self.steps.len() + 1), rule });
        self.has_quantifier.push(has_quantifier);
        Premise::Step(self.steps.len() - 1)
    }

    /// `term` in the words of the problem, after the steps that introduce its other symbols.
    fn term(&mut self, term: Term) -> Term {
        let pool = &self.problem.pool;
        let term = pool.rewrite(term, &mut self.translated, |term, args| {
            match pool.head(term).and_then(|symbol| self.meanings.get(&symbol)) {
                Some(&meaning) => pool.instantiate(meaning, args),
                None => pool.rebuild(term, args),
            }
        });
        for part in pool.subterms_where([term], |part| !self.declared.contains(&part)) {
            if let Op::Apply(symbol) = pool.op(part) {
                let step = self.introductions.0.borrow().get(&symbol).cloned();
                self.all(step.as_slice());
            }
            self.declared.insert(part);
        }
        term
    }
}
