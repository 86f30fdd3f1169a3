//! The commands whose answers are formulas: interpolants, abducts, and the goals of a tactic.

use itertools::Itertools;

use super::checks::whole;
use super::conversation::Conversation;
use super::reply::{Refusal, Refused, Reply};
use crate::backend::Warning;
use crate::kernel::{Demands, PartTree, Verdict};
use crate::logic::{Op, Problem, Role, Set, Sort, Symbol, Term, recurse};
use crate::tasks::abduce::abduce;
use crate::tasks::derive::check_under;
use crate::tasks::eliminate::without_quantifiers;
use crate::tasks::interpolate::{Interpolate, interpolants};
use crate::text::read::sexpr::{Kind, SExpr};
use crate::text::read::{Binding, Format};
use crate::text::write::smtlib::quote;

/// Z3's tactics that eliminate quantifiers.
const ELIMINATING: [&str; 4] = ["qe", "qe2", "qe_rec", "qe-light"];

/// Z3's tactics that only simplify. Any equivalent goal is a right result of these.
const SIMPLIFYING: [&str; 5] =
    ["simplify", "ctx-simplify", "ctx-solver-simplify", "propagate-values", "skip"];

impl Conversation {
    fn demands(&self) -> Demands {
        Demands { certification: self.preferences.certification(), ..Demands::default() }
    }

    fn formula(&mut self, written: &SExpr) -> Refused<Term> {
        let term = self.script.term(written)?;
        let is_formula = self.problem().pool.sort(term) == Sort::BOOL;
        is_formula.then_some(term).ok_or_else(|| Refusal::at(written.span, "expected a formula"))
    }

    fn interpolant_texts(&self, tree: &PartTree) -> Refused<Vec<String>> {
        let found = interpolants(tree, Format::SmtLib, self.demands(), &self.allowance())?;
        Ok(found.interpolants.into_iter().map(|one| one.written.text).collect())
    }

    /// SMTInterpol's `(get-interpolants A B ...)`, which is about the last `unsat`.
    pub(super) fn interpolants(&self, parts: &[SExpr]) -> Refused<String> {
        let last = match self.last.as_ref().map(|last| (last, last.answer.verdict())) {
            Some((last, Verdict::Unsat)) => last,
            other => {
                let cause = match other {
                    Some((_, Verdict::Sat)) => {
                        "the last answer was sat: the parts are satisfiable together"
                    }
                    Some(_) => "the last answer was unknown",
                    None => "no check-sat has answered unsat for these assertions",
                };
                return Err(Refusal::new(format!("interpolants are not available, since {cause}")));
            }
        };
        let request = Interpolate::of_command(parts)
            .map_err(|part| Refusal::at(part.span, "expected the name of an assertion"))?;
        let indices_of = |name: &str| {
            self.script.names.iter().filter(|entry| entry.1 == name).map(|entry| *entry.0).collect()
        };
        let tree = request.tree(&whole(self.problem(), &last.assumptions), &indices_of)?;
        Ok(format!("({})", self.interpolant_texts(&tree)?.join("\n ")))
    }

    /// cvc5's `(get-interpolant NAME C)` if `first` is a new name, and else Z3's `(get-interpolant A B)`.
    pub(super) fn interpolant(&mut self, first: &SExpr, second: &SExpr) -> Refused<String> {
        let second = self.formula(second)?;
        match (self.formula(first), first.symbol()) {
            (Ok(first), _) => self.between_formulas([first, second]),
            (Err(_), Ok(name)) => Ok(definition(name, &self.before_conjecture(second)?)),
            (Err(refusal), _) => Err(refusal),
        }
    }

    /// A formula that the assertions imply, and that implies `conjecture`.
    fn before_conjecture(&self, conjecture: Term) -> Refused<String> {
        let (problem, count) = (self.problem(), self.problem().assertions.len());
        let mut tree = PartTree::new(&whole(problem, &[problem.pool.not(conjecture)]));
        let asserted =
            problem.assertions.iter().positions(|one| !matches!(one.role, Role::Recursion(_)));
        tree.add("the assertions".into(), asserted.collect(), 0);
        tree.add("the conjecture".into(), vec![count], 1);
        Ok(self.interpolant_texts(&tree)?.concat())
    }

    /// An interpolant of two formulas. As in Z3 the assertions play no part, unless the formulas have
    /// a model without them. Then those that are not one of the two are the background.
    fn between_formulas(&self, formulas: [Term; 2]) -> Refused<String> {
        let (problem, context) = (self.problem(), self.allowance());
        let keeping = |is_kept: &dyn Fn(Term, Role) -> bool| {
            let kept = problem.assertions.iter().positions(|one| is_kept(one.formula, one.role));
            whole(&problem.keeping(&kept.collect_vec()), &formulas)
        };
        let alone = keeping(&|_, role| matches!(role, Role::Recursion(_)));
        let all = keeping(&|formula, _| !formulas.contains(&formula));
        let is_assumed = !alone.formulas().eq(all.formulas())
            && check_under(&alone, Term::TRUE, Demands::default(), &context)?.verdict()
                == Verdict::Sat;
        let mut tree = PartTree::new(if is_assumed { &all } else { &alone });
        tree.add("the first formula".into(), vec![problem.assertions.len()], 0);
        tree.add("the second formula".into(), vec![problem.assertions.len() + 1], 1);
        let text = self.interpolant_texts(&tree)?.concat();
        if is_assumed {
            context.monitor.warn(Warning::AssumedBackground);
        }
        Ok(text)
    }

    /// cvc5's `(get-abduct NAME C)`. A `grammar` says which symbols the abduct may have.
    pub(super) fn abduct(
        &mut self,
        name: &SExpr,
        goal: &SExpr,
        grammar: &[SExpr],
    ) -> Refused<String> {
        let (name, goal, context) = (name.symbol()?, self.formula(goal)?, self.allowance());
        let vocabulary = (!grammar.is_empty()).then(|| self.symbols_named_in(grammar));
        // The derivation makes many terms, which the session is not to keep.
        let found = abduce(&self.problem().fork(), goal, vocabulary, self.demands(), &context)?;
        if !grammar.is_empty() {
            context.monitor.warn(Warning::IgnoredGrammar);
        }
        Ok(definition(name, &found.text))
    }

    fn symbols_named_in(&self, items: &[SExpr]) -> Set<Symbol> {
        let symbols = |item: &SExpr| match (&item.kind, item.symbol()) {
            (Kind::List(items), _) => recurse(|| self.symbols_named_in(items)),
            (_, Ok(name)) => match self.script.reader.scope.lookup(name) {
                Some(Binding::Operator(Op::Apply(symbol))) => Set::from_iter([symbol]),
                Some(Binding::Value(term)) => self.problem().pool.symbols_in([term]),
                _ => Set::default(),
            },
            _ => Set::default(),
        };
        items.iter().flat_map(symbols).collect()
    }

    /// Z3's `(apply TACTIC)`, for tactics that eliminate quantifiers or simplify. The result is one
    /// goal, which is equivalent to the assertions.
    pub(super) fn apply(&mut self, tactic: &SExpr) -> Refused<Reply> {
        let Some(names) = tactics_in(tactic) else { return Ok(Reply::unsupported()) };
        let eliminates = names.iter().any(|name| ELIMINATING.contains(name));
        let (problem, context): (Problem, _) = (self.problem().clone(), self.allowance());
        let (pool, mut goal) = (&problem.pool, vec![]);
        for assertion in
            problem.assertions.iter().filter(|one| !matches!(one.role, Role::Recursion(_)))
        {
            let mut formula = assertion.formula;
            if eliminates {
                formula = without_quantifiers(&problem, formula, &context)?;
                if pool.has_quantifier(formula) {
                    context.monitor.warn(Warning::KeptQuantifier(assertion.label.clone()));
                }
            }
            goal.push(self.simplified(formula, &context)?);
        }
        let formulas = pool.conjuncts(pool.and(goal)).into_iter();
        let formulas = formulas.map(|formula| format!("\n  {}", self.term_text(formula))).join("");
        let depth = names.len();
        Ok(Reply::Text(format!("(goals\n(goal{formulas}\n  :precision precise :depth {depth})\n)")))
    }
}

/// The reply of cvc5 that defines `name` as `formula`.
fn definition(name: &str, formula: &str) -> String {
    format!("(define-fun {} () Bool {formula})", quote(name))
}

/// The names of the basic tactics in `tactic`, if it has only those that are served.
fn tactics_in<'t>(tactic: &SExpr<'t>) -> Option<Vec<&'t str>> {
    recurse(|| match (tactic.word(), tactic.form()) {
        (Some(name), _) => {
            (ELIMINATING.contains(&name) || SIMPLIFYING.contains(&name)).then(|| vec![name])
        }
        (_, Some(("then" | "and-then" | "or-else", tactics))) => {
            Some(tactics.iter().map(tactics_in).collect::<Option<Vec<_>>>()?.concat())
        }
        (_, Some(("using-params" | "with" | "!" | "repeat" | "try-for", [inner, ..]))) => {
            tactics_in(inner)
        }
        _ => None,
    })
}
