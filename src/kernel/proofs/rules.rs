//! The rules that build a fact from the ingredients that a step gives. No solver is involved.
//!
//! Each function returns the new fact, or says why the ingredients do not fit the rule.

use itertools::Itertools;

use crate::logic::{Op, Pool, Sort, SortKind, Symbol, Term};
use crate::text::write::{counted, show};

/// The fact that a rule gives, or why it does not apply.
type Conclusion = Result<Term, String>;

/// The variables and the body of `formula`, which must start with the quantifier `op`.
fn quantified(pool: &Pool, op: Op, formula: Term) -> Result<(&[Term], Term), String> {
    let word = if op == Op::Forall { "forall" } else { "exists" };
    let (variables, body) = pool.binder(formula);
    match pool.op(formula) == op && variables.iter().all_unique() {
        true => Ok((variables, body)),
        false => Err(format!("`{:.80}` does not start with `{word}`", show(pool, formula))),
    }
}

/// From `forall x. F` and a term `t` of the sort of `x`, the fact `F[x := t]`.
pub fn instance(pool: &Pool, fact: Term, terms: &[Term]) -> Conclusion {
    let (variables, body) = quantified(pool, Op::Forall, fact)?;
    if terms.len() != variables.len() {
        return Err(format!(
            "it needs {}, and has {}",
            counted(variables.len(), "term"),
            terms.len()
        ));
    }
    let fit = |(&variable, &term): (&Term, &Term)| {
        let (sort, term) = (pool.sort(variable), read_as(pool, term, pool.sort(variable)));
        let misfit =
            || format!("`{:.80}` is not of the sort {}", show(pool, term), pool.sort_name(sort));
        (pool.sort(term) == sort).then_some(term).ok_or_else(misfit)
    };
    let terms: Vec<Term> = variables.iter().zip(terms).map(fit).try_collect()?;
    Ok(pool.assign(body, variables, &terms))
}

/// `term` where `sort` is expected. A file writes a function as it does an array, with `lambda`.
fn read_as(pool: &Pool, mut term: Term, sort: Sort) -> Term {
    let SortKind::Arrow(parameters, _) = pool.kind(sort) else { return pool.coerce(term, sort) };
    let mut variables = vec![];
    while let (Op::Comprehension, &[index, element]) = pool.view(term)
        && variables.len() < parameters.len()
        && !variables.contains(&index)
    {
        variables.push(index);
        term = element;
    }
    pool.lambda(&variables, term)
}

/// For `forall x. exists y. F` and a symbol `f`, the fact `forall x. (exists y. F) -> F[y :=
/// f(x)]`.
///
/// Any model can be extended by such an `f`, provided that the symbol is new. The caller checks
/// that.
pub fn witness(pool: &Pool, symbols: &[Symbol], formula: Term) -> Conclusion {
    let (outer, inner) = quantified(pool, Op::Forall, formula).unwrap_or((&[], formula));
    let (variables, body) = quantified(pool, Op::Exists, inner)?;
    let fits = |(&symbol, &variable): (&Symbol, &Term)| {
        pool.signature(Op::Apply(symbol)) == Some(pool.witness_signature(variable, outer))
    };
    if symbols.len() != variables.len() || !symbols.iter().zip(variables).all(fits) {
        return Err("it needs one new symbol for each existential variable".into());
    }
    let terms = symbols.iter().map(|&symbol| pool.partly_apply(symbol, outer)).collect_vec();
    let choice = pool.implies(inner, pool.assign(body, variables, &terms));
    Ok(if outer.is_empty() { choice } else { pool.bind(Op::Forall, outer, choice) })
}

/// For `forall x. F` and a measure `m`, the principle of well-founded induction:
///
/// ```text
/// (forall x. (forall x'. m(x') is smaller than m(x) -> F[x := x']) -> F) -> forall x. F
/// ```
///
/// An integer is smaller if it is less and not negative, and a value of a datatype if it is a
/// field.
pub fn induction(pool: &Pool, formula: Term, measure: Term) -> Conclusion {
    let (variables, body) = quantified(pool, Op::Forall, formula)?;
    if !pool.free_variables(measure).iter().all(|free| variables.contains(free)) {
        return Err("the measure has a variable that the formula does not bind".into());
    }
    let copies = variables.iter().map(|&variable| pool.rename(variable)).collect_vec();
    let (sort, lesser) = (pool.sort(measure), pool.assign(measure, variables, &copies));
    let is_smaller = if sort == Sort::INT {
        pool.and([pool.le(pool.int(0), lesser), pool.lt(lesser, measure)])
    } else if variables.contains(&measure) && !pool.constructors(sort).is_empty() {
        is_field_of(pool, lesser, measure)
    } else {
        return Err("the measure is neither an integer nor a variable of a datatype".into());
    };
    let hypothesis =
        pool.forall(&copies, pool.implies(is_smaller, pool.assign(body, variables, &copies)));
    Ok(pool.implies(pool.forall(variables, pool.implies(hypothesis, body)), formula))
}

/// The formula that says that `part` is a field of `whole`, and of the same sort.
fn is_field_of(pool: &Pool, part: Term, whole: Term) -> Term {
    let sort = pool.sort(whole);
    pool.or(pool.constructors(sort).iter().flat_map(|&constructor| {
        let fields =
            pool.constructor(constructor).fields.iter().positions(move |field| field.1 == sort);
        fields.map(move |field| {
            let value = pool.make(Op::Field(constructor, field as u32), &[whole]);
            pool.and([pool.make(Op::Is(constructor), &[whole]), pool.eq(part, value)])
        })
    }))
}
