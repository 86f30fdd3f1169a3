//! Reads and writes the proof file, which has one step to a line.
//!
//! Each step has a name, by which later steps use the fact that it gives. The assertions are `@1`,
//! `@2`, and so on. This refutes the single assertion `(forall ((i Int)) (> (f i) (f 0)))`:
//!
//! ```text
//! (instance zero @1 (0))
//! (lemma end false (zero))
//! ```
//!
//! Reading checks only names and sorts. The kernel checks that each step follows.

use itertools::Itertools;

use crate::logic::{
    Domains, Map, Op, Pool, Premise, Problem, Proof, Role, Rule, Step, Symbol, Term,
};
use crate::text::read::sexpr::{self, SExpr};
use crate::text::read::smtlib::Reader;
use crate::text::read::{Binding, Diagnostic, InputError, Read, Source};
use crate::text::write::smtlib::{Writer, quote};
use crate::text::write::{Entity, quotable};

/// The forms of the steps, for the message about a malformed one.
const FORMS: [&str; 5] = [
    "(instance NAME FACT (TERM ...))",
    "(witness NAME (SYMBOL ...) FORMULA)",
    "(induction NAME FORMULA MEASURE)",
    "(lemma NAME FORMULA (FACT ...))",
    "(define-fun NAME ((x SORT) ...) SORT TERM)",
];

/// The facts that a proof starts with, and their names.
fn given_facts(pool: &Pool, problem: &Problem) -> Vec<(String, Premise)> {
    let mut number = 0;
    let assertions = problem.assertions.iter().enumerate().map(|(index, assertion)| {
        let name = match assertion.role {
            Role::Recursion(symbol) => quotable(&pool.symbol(symbol).name),
            _ => {
                number += 1;
                number.to_string()
            }
        };
        (format!("@{name}"), Premise::Assertion(index))
    });
    let scopes = problem.sort_scopes().map(|(sort, _)| {
        (format!("@scope.{}", quotable(&pool.sort_name(sort))), Premise::Scope(sort))
    });
    assertions.chain(scopes).collect()
}

pub fn write(problem: &Problem, proof: &Proof) -> String {
    let pool = &proof.pool;
    let mut writer = Writer::beside(pool, problem, Domains::default());
    writer.spell_members(problem, |_| true);
    let given: Map<Premise, String> =
        given_facts(pool, problem).into_iter().map(|(name, fact)| (fact, name)).collect();
    let fact = |premise: &Premise| match premise {
        Premise::Step(index) => quote(&proof.steps[*index].name),
        _ => quote(&given[premise]),
    };
    let line = |step @ Step { name, rule }: &Step| match rule {
        Rule::Instance { of, terms } => {
            let terms = terms.iter().map(|&term| writer.term(term)).join(" ");
            format!("(instance {name} {} ({terms}))\n", fact(of))
        }
        Rule::Witness { symbols, formula } => {
            name_witnesses(pool, &mut writer, step);
            let name_of = |&symbol: &Symbol| writer.names.get(Entity::Symbol(symbol)).to_owned();
            let symbols = symbols.iter().map(name_of).join(" ");
            format!("(witness {name} ({symbols}) {})\n", prenex(pool, &mut writer, *formula))
        }
        Rule::Induction { formula, measure } => {
            format!(
                "(induction {name} {} {})\n",
                prenex(pool, &mut writer, *formula),
                writer.term(*measure)
            )
        }
        Rule::Lemma { formula, premises } => {
            let premises = premises.iter().map(fact).join(" ");
            format!("(lemma {name} {} ({premises}))\n", prenex(pool, &mut writer, *formula))
        }
    };
    proof.steps.iter().map(line).collect()
}

/// Writes `formula` with its leading quantifiers first. The rules look at those, so no `let` for a
/// shared term may come before them.
fn prenex(pool: &Pool, writer: &mut Writer, mut formula: Term) -> String {
    let (mut prefix, mut suffix) = (String::new(), String::new());
    while let (op @ (Op::Forall | Op::Exists), [variables @ .., body]) = pool.view(formula) {
        let word = if op == Op::Forall { "forall" } else { "exists" };
        prefix += &format!("({word} {} ", writer.variables(variables));
        suffix.push(')');
        formula = *body;
    }
    prefix + &writer.term(formula) + &suffix
}

pub fn read(problem: &Problem, source: &Source) -> Result<Proof, InputError> {
    let facts = given_facts(&problem.pool, problem).into_iter().collect();
    let mut file = ProofFile { reader: Reader::over(problem), facts, steps: vec![] };
    sexpr::parse(&source.text)
        .try_for_each(|step| file.step(&step?))
        .map_err(|error| source.locate(error))?;
    Ok(Proof { pool: problem.pool.clone(), steps: file.steps })
}

/// What has been read of a proof so far.
struct ProofFile {
    reader: Reader,
    /// The assertions and the steps, by their names.
    facts: Map<String, Premise>,
    steps: Vec<Step>,
}

impl ProofFile {
    fn step(&mut self, step: &SExpr) -> Read<()> {
        let (name, rule) = match step.form() {
            Some(("define-fun", [name, parameters, sort, body])) => {
                let function = self.reader.function(parameters, sort, body)?;
                return self.reader.scope.define(
                    name.symbol()?,
                    name.span,
                    Binding::Value(function),
                );
            }
            Some(("instance", [name, fact, terms])) => {
                let terms =
                    terms.list()?.iter().map(|term| self.reader.term(term)).try_collect()?;
                (name, Rule::Instance { of: self.fact(fact)?, terms })
            }
            Some(("witness", [name, symbols, formula])) => (name, self.witness(symbols, formula)?),
            Some(("induction", [name, formula, measure])) => {
                (name, self.induction(formula, measure)?)
            }
            Some(("lemma", [name, formula, facts])) => {
                let premises = facts.list()?.iter().map(|fact| self.fact(fact)).try_collect()?;
                (name, Rule::Lemma { formula: self.reader.formula(formula)?, premises })
            }
            form => {
                let meant = FORMS
                    .iter()
                    .find(|shape| form.is_some_and(|form| shape[1..].starts_with(form.0)));
                let hint = "the steps are instance, witness, induction, lemma and define-fun";
                return Err(step.expected(
                    "a step",
                    &meant.map_or(hint.into(), |shape| format!("write {shape}")),
                ));
            }
        };
        let text = name.symbol()?.to_owned();
        if self.facts.insert(text.clone(), Premise::Step(self.steps.len())).is_some() {
            return Err(Diagnostic::new(name.span, format!("`{text}` is stated twice"))
                .hint("choose another name"));
        }
        self.steps.push(Step { name: text, rule });
        Ok(())
    }

    fn fact(&self, name: &SExpr) -> Read<Premise> {
        let text = name.symbol()?;
        self.facts.get(text).copied().ok_or_else(|| {
            let error = Diagnostic::new(name.span, format!("unknown fact `{text}`"));
            error.hint("a step may name the assertions @1, @2, ... and the steps before it")
        })
    }

    /// Reads a `witness` step, and declares its Skolem functions. They take the universal
    /// variables.
    fn witness(&mut self, symbols: &SExpr, written: &SExpr) -> Read<Rule> {
        let (pool, formula) = (self.reader.scope.pool.clone(), self.reader.formula(written)?);
        let (outer, inner) =
            if pool.op(formula) == Op::Forall { pool.binder(formula) } else { (&[][..], formula) };
        let variables = pool.binder(inner).0;
        if pool.op(inner) != Op::Exists || variables.len() != symbols.list()?.len() {
            return Err(symbols.expected(
                "one symbol for each existential variable",
                "the formula is (forall (x ...) (exists (y ...) F)), or just the `exists`",
            ));
        }
        let declare = |(name, &variable): (&SExpr, &Term)| {
            self.reader.scope.expect_new(name.symbol()?, name.span)?;
            self.reader.scope.declare(
                name.symbol()?,
                name.span,
                pool.sorts_of(outer),
                pool.sort(variable),
            )
        };
        Ok(Rule::Witness {
            symbols: symbols.list()?.iter().zip(variables).map(declare).try_collect()?,
            formula,
        })
    }

    /// Reads an `induction` step. Its measure may use the variables that the formula starts with.
    fn induction(&mut self, formula: &SExpr, measure: &SExpr) -> Read<Rule> {
        let (pool, formula) = (self.reader.scope.pool.clone(), self.reader.formula(formula)?);
        let variables =
            pool.binder(formula).0.iter().map(|&x| (pool.variable_name(x), x)).collect_vec();
        Ok(Rule::Induction { formula, measure: self.reader.term_under(&variables, measure)?.0 })
    }
}

/// Names the symbols that `step` introduces, if any, after their variable and that step.
pub fn name_witnesses(pool: &Pool, writer: &mut Writer, step: &Step) {
    if let Rule::Witness { symbols, .. } = &step.rule {
        for &symbol in symbols {
            let name = format!("{}!{}", pool.symbol(symbol).name, step.name);
            writer.names.invent(Entity::Symbol(symbol), &name);
        }
    }
}
