//! Infers the sorts of bound variables and of undeclared constants.
//!
//! An argument position fixes the sort of a name. A name without one takes the sort of the terms
//! that it is compared with or added to, and is an integer if these leave it open.
//!
//! Take `(FORALL x, y, n). x <= y, _0 < n --> g(x) <= _1`, where `g` takes a real. Then `x` is a
//! real by its position, and `y` is one because it is compared with `x`. Nothing constrains `n`, so
//! it is an integer.

use super::parse::{Pair, Rule, Writes, unwrapped};
use super::signature::Signature;
use super::terms::truth;
use crate::logic::{Map, Sort, recurse};
use crate::text::read::diagnostic::{Diagnostic, Read, Span};
use crate::text::read::syntax::{parts, span};

/// Declares the undeclared constants, and gives each variable's sort by the place that binds it.
pub fn infer<'t>(
    signature: &mut Signature,
    clauses: impl Iterator<Item = Pair<'t>>,
) -> Read<Map<Span, Sort>> {
    let (unknowns, groups, bound, constants) = Default::default();
    let mut inference = SortInference { signature, unknowns, groups, bound, constants };
    for clause in clauses {
        inference.argument(clause, Some(Sort::BOOL))?;
    }
    inference.propagate();
    let SortInference { unknowns, constants, .. } = inference;
    for (name, index) in constants {
        let SortVariable { place, sort, .. } = unknowns[index];
        if sort == Some(Sort::REAL) {
            let message = format!("the undeclared `{name}` could be an integer or a real");
            return Err(Diagnostic::new(place, message)
                .hint(format!("add ({name}, real) or ({name}, int) to Constants")));
        }
        signature.declare(name, place, vec![], sort.unwrap_or(Sort::INT))?;
    }
    Ok(unknowns.iter().map(|unknown| (unknown.place, unknown.sort.unwrap_or(Sort::INT))).collect())
}

/// The sort of one bound variable or undeclared constant, which may still be open.
struct SortVariable {
    place: Span,
    sort: Option<Sort>,
    /// The groups in which it occurs, by their indices.
    groups: Vec<usize>,
}

/// The terms that should have one sort: the operands of one comparison, or of the arithmetic in one
/// argument.
#[derive(Default)]
struct OperandGroup {
    /// The sort variables among them, by their indices.
    unknowns: Vec<usize>,
    /// The sorts of the others, and any that the position requires.
    sorts: Vec<Sort>,
}

/// The constraints on sorts that have been collected so far.
struct SortInference<'s, 't> {
    signature: &'s Signature<'s>,
    unknowns: Vec<SortVariable>,
    groups: Vec<OperandGroup>,
    /// For each name, the unknowns that it stands for, innermost last.
    bound: Map<&'t str, Vec<usize>>,
    /// The sort variable of each undeclared constant.
    constants: Map<&'t str, usize>,
}

impl<'t> SortInference<'_, 't> {
    fn unknown(&mut self, name: &Pair, sort: Option<Sort>) -> usize {
        self.unknowns.push(SortVariable { place: span(name), sort, groups: vec![] });
        self.unknowns.len() - 1
    }

    fn group(&mut self, sort: Option<Sort>) -> usize {
        self.groups.push(OperandGroup { unknowns: vec![], sorts: Vec::from_iter(sort) });
        self.groups.len() - 1
    }

    /// Visits a term that starts a group of its own.
    fn argument(&mut self, pair: Pair<'t>, position: Option<Sort>) -> Read<()> {
        let group = self.group(position);
        self.visit(pair, group, position)
    }

    /// Visits an operand of `group` that stands where the sort `position` is required.
    fn visit(&mut self, pair: Pair<'t>, group: usize, position: Option<Sort>) -> Read<()> {
        let pair = unwrapped(pair);
        recurse(|| match pair.as_rule() {
            Rule::clause | Rule::formula | Rule::side | Rule::connective => self.formula(pair),
            Rule::atom => {
                let group = self.group(None);
                parts(&pair).into_iter().try_for_each(|part| self.visit(part, group, None))
            }
            Rule::sum | Rule::product | Rule::factor => {
                // A real sum may have integer parts.
                let position = position.filter(|&sort| sort == Sort::INT);
                parts(&pair).into_iter().try_for_each(|part| self.visit(part, group, position))
            }
            Rule::application => self.application(pair, group, position),
            Rule::read => self.read(pair, group),
            rule => {
                let is_decimal = rule == Rule::numeral && pair.as_str().contains('.');
                if is_decimal || self.signature.real_operators.contains(pair.as_str()) {
                    self.groups[group].sorts.push(Sort::REAL);
                }
                Ok(())
            }
        })
    }

    fn formula(&mut self, pair: Pair<'t>) -> Read<()> {
        let mut names = vec![];
        for part in parts(&pair) {
            if part.as_rule() != Rule::quantifier {
                self.argument(part, Some(Sort::BOOL))?;
                continue;
            }
            for name in &parts(&part)[1..] {
                let unknown = self.unknown(name, None);
                self.bound.entry(name.as_str()).or_default().push(unknown);
                names.push(name.as_str());
            }
        }
        for name in names {
            self.bound.entry(name).or_default().pop();
        }
        Ok(())
    }

    fn read(&mut self, pair: Pair<'t>, group: usize) -> Read<()> {
        let Writes { function, updates, argument } = Writes::of(pair)?;
        let (parameters, range) = self.function(&function)?;
        let domain = parameters.first().copied();
        self.groups[group].sorts.push(range);
        for (index, value) in updates {
            self.argument(index, domain)?;
            self.argument(value, Some(range))?;
        }
        self.argument(argument, domain)
    }

    fn function(&self, name: &Pair) -> Read<(Vec<Sort>, Sort)> {
        let unknown = || self.signature.scope.unknown_name(name.as_str(), span(name));
        self.signature.sorts_of(name.as_str()).ok_or_else(unknown)
    }

    fn application(&mut self, pair: Pair<'t>, group: usize, position: Option<Sort>) -> Read<()> {
        let parts = parts(&pair);
        let (name, args) = (&parts[0], &parts[1..]);
        let text = name.as_str();
        if args.is_empty() {
            if let Some(&unknown) = self.bound.get(text).and_then(|stack| stack.last()) {
                return self.occurs(unknown, name, group, position);
            }
            if !self.signature.scope.globals.contains_key(text) {
                if truth(text).is_some() {
                    self.groups[group].sorts.push(Sort::BOOL);
                    return Ok(());
                }
                if !self.constants.contains_key(text) {
                    let unknown = self.unknown(name, self.signature.sort_of_null(text));
                    self.constants.insert(text, unknown);
                }
                return self.occurs(self.constants[text], name, group, position);
            }
        }
        let (parameters, result) = self.function(name)?;
        self.groups[group].sorts.push(result);
        for (index, arg) in args.iter().enumerate() {
            self.argument(arg.clone(), parameters.get(index).copied())?;
        }
        Ok(())
    }

    /// Notes that the sort variable `index` occurs in `group`, where the sort `at` may be required.
    fn occurs(&mut self, index: usize, name: &Pair, group: usize, at: Option<Sort>) -> Read<()> {
        let unknown = &mut self.unknowns[index];
        if let Some((known, wanted)) = unknown.sort.zip(at).filter(|sorts| sorts.0 != sorts.1) {
            let [known, wanted] =
                [known, wanted].map(|sort| self.signature.scope.pool.sort_name(sort));
            let message = format!("`{}` is used as {known} and as {wanted}", name.as_str());
            return Err(Diagnostic::new(span(name), message)
                .hint("check the sorts of the functions that it is an argument of"));
        }
        unknown.sort = unknown.sort.or(at);
        unknown.groups.push(group);
        self.groups[group].unknowns.push(index);
        Ok(())
    }

    /// Spreads each sort other than Int through the groups, to the names that no position has
    /// fixed.
    fn propagate(&mut self) {
        let seed = |(index, group): (usize, &OperandGroup)| {
            let fixed = group.unknowns.iter().filter_map(|&unknown| self.unknowns[unknown].sort);
            let sort = group.sorts.iter().copied().chain(fixed).find(|&sort| sort != Sort::INT)?;
            Some((index, sort))
        };
        let mut pending: Vec<_> = self.groups.iter().enumerate().filter_map(seed).collect();
        while let Some((group, sort)) = pending.pop() {
            for index in std::mem::take(&mut self.groups[group].unknowns) {
                let unknown = &mut self.unknowns[index];
                if unknown.sort.is_none() {
                    unknown.sort = Some(sort);
                    pending.extend(unknown.groups.iter().map(|&group| (group, sort)));
                }
            }
        }
    }
}
