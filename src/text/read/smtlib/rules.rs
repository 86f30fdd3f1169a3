//! Z3's commands for Horn clauses: `declare-rel`, `declare-var`, `rule` and `query`.
//!
//! After `(declare-var x Int)`, `(rule (=> (p x) (q x)))` becomes `forall x. p(x) -> q(x)`. Then
//! `(query q)` adds `forall x. not q(x)`. The query is reached exactly if these have no model.

use super::reader::Reader;
use crate::logic::{Assertion, HornClause, Op, Problem, Question, Role, Set, Symbol, Term};
use crate::text::read::diagnostic::{Diagnostic, Read};
use crate::text::read::sexpr::SExpr;

/// The relations, the variables and the rules so far. As in Z3, they are kept apart from the
/// assertions.
#[derive(Default)]
pub struct Rules {
    pub relations: Set<Symbol>,
    /// The constants of `declare-var`, which are universal in each rule and existential in each
    /// query.
    pub variables: Set<Symbol>,
    pub rules: Vec<Assertion>,
}

impl Rules {
    pub fn add(&mut self, reader: &mut Reader, rule: &SExpr, label: String) -> Read<()> {
        let formula = bare_formula(reader, rule)?;
        for part in reader.scope.pool.conjuncts(formula) {
            let formula = self.closed(reader, part, Role::Fact, rule)?;
            self.rules.push(Assertion { formula, label: label.clone(), role: Role::Fact });
        }
        Ok(())
    }

    /// The sentence that `query`, a relation or a formula, holds nowhere.
    pub fn denial(&self, reader: &mut Reader, query: &SExpr) -> Read<Term> {
        let pool = reader.scope.pool.clone();
        let is_named = |relation: &&Symbol| query.symbol() == Ok(&pool.symbol(**relation).name);
        if let Some(&relation) = self.relations.iter().find(is_named) {
            let point = pool.parameters_of(relation);
            return Ok(pool.forall(&point, pool.not(pool.apply(relation, &point))));
        }
        let denial = pool.not(bare_formula(reader, query)?);
        self.closed(reader, denial, Role::Goal, query)
    }

    /// The problem that has a model unless the rules contradict the `denial` of `query`.
    pub fn query(
        &self,
        script: &Problem,
        denial: Term,
        query: &SExpr,
        line: usize,
    ) -> Read<Problem> {
        if !script.assertions.is_empty() || !script.sorts.is_empty() {
            let error =
                Diagnostic::new(query.span, "a query takes no assertions or declared sorts");
            return Err(error.hint("state all facts as rules over the built-in sorts"));
        }
        let mut problem = Problem {
            symbols: self.relations.iter().copied().collect(),
            assertions: self.rules.clone(),
            question: Question::Reach,
            guidance: None,
            ..script.clone()
        };
        problem.assert(denial, format!("line {line}"), Role::Goal);
        Ok(problem)
    }

    /// `formula`, quantified over all the variables. It must be a Horn clause over the relations,
    /// since only then is what Z3 derives the same as what follows logically.
    fn closed(&self, reader: &Reader, formula: Term, role: Role, written: &SExpr) -> Read<Term> {
        let pool = &reader.scope.pool;
        let sentence = pool.generalise(formula, |symbol| self.variables.contains(symbol));
        if let Some(&other) = pool.symbols_in([sentence]).difference(&self.relations).next() {
            let message =
                format!("`{}` is neither a relation nor a variable", pool.symbol(other).name);
            return Err(
                Diagnostic::new(written.span, message).hint("use declare-rel or declare-var")
            );
        }
        let may_divide_by_zero = |part: Term| {
            matches!(pool.op(part), Op::Div | Op::IntDiv | Op::Mod)
                && pool.is_unspecified(part) != Term::FALSE
        };
        if pool.contains(sentence, may_divide_by_zero) {
            let error = Diagnostic::new(written.span, "this may divide by zero");
            return Err(error.hint("a divisor in a rule must be a numeral other than 0"));
        }
        let fits_role = |clause: &HornClause| clause.head.is_none() == (role == Role::Goal);
        match HornClause::of(pool, sentence, &self.relations) {
            Some(clauses) if clauses.iter().all(fits_role) => Ok(sentence),
            _ => Err(Diagnostic::new(written.span, "this is not a Horn clause")
                .hint("a rule concludes relations, and neither a rule nor a query negates one")),
        }
    }
}

fn bare_formula(reader: &mut Reader, written: &SExpr) -> Read<Term> {
    let formula = reader.formula(written)?;
    Ok(reader.scope.pool.without_notes(formula, &mut Default::default()))
}
