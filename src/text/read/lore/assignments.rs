//! The assignments of a transition. All those to one symbol become one axiom for its next value.
//!
//! With `state a(Int): Int`, the assignments `a(i) := 0` and `a(j) := a(i)` become
//!
//! ```text
//! forall x. a'(x) = if x = i then 0 else if x = j then a(i) else a(x)
//! ```
//!
//! They happen at once, so they must write different cells. Here the transition has to assume
//! `i != j`, or something else from which [`differ`] sees that.

use itertools::Itertools;

use super::items::LoreFile;
use super::parse::{Pair, Rule, name};
use super::terms;
use crate::logic::{Assertion, Comparison, Op, Pool, Role, Set, Symbol, System, Term, nnf};
use crate::text::read::diagnostic::{Diagnostic, Read, Span};
use crate::text::read::infix::{self, Expr, ExprKind, Variable};
use crate::text::read::scope::Binding;
use crate::text::read::syntax::{descendants, parts, span};

/// One assignment, which has the form `forall variables. now(cell) := value`.
pub struct Assignment {
    /// The state symbol that is assigned, and its primed copy.
    now: Symbol,
    next: Symbol,
    variables: Vec<Term>,
    /// The arguments of the symbol, and then the indices if its result is an array.
    cell: Vec<Term>,
    /// It is `None` for `*`, which allows any value.
    value: Option<Term>,
    place: Span,
}

impl LoreFile<'_> {
    pub(super) fn assignment(&mut self, item: &Pair, system: &System) -> Read<Assignment> {
        let (pool, parts) = (self.problem.pool.clone(), parts(item));
        let part = |rule: Rule| parts.iter().find(|part| part.as_rule() == rule).cloned();
        let variables = part(Rule::bindings).map_or(vec![], terms::variables);
        let target = terms::expression(parts[parts.len() - 2].clone());
        let (place, mut sides) = (target.span, vec![target]);
        let (now, next) = self.state_named(root_name(&sides[0]), &variables, place, system)?;
        sides.extend(part(Rule::term).map(terms::expression));

        let (variables, sides) = infix::all_under(&mut self.scope, &variables, sides)?;
        let (target, sort) = (sides[0].0, pool.sort(sides[0].0));
        let value = sides.get(1).map(|&value| self.scope.expect(value, sort)).transpose()?;
        if let Some(primed) = self.primed_name(item, system) {
            return Err(Diagnostic::new(span(&primed), "an assignment cannot read the next state")
                .hint("all assignments read the state before; relate next values with `axiom`"));
        }
        let cell = cell_of(&pool, target);
        let is_compound = |&at: &Term| !pool.is_ground(at) && !pool.is_variable(at);
        if cell.iter().any(is_compound) || variables.iter().any(|x| !cell.contains(x)) {
            return Err(Diagnostic::new(place, "each variable must stand alone as an index here")
                .hint("write `forall i. a(i) := b(i - 1)`, not `forall i. a(i + 1) := b(i)`"));
        }
        self.scope.mentioned.insert(next);
        Ok(Assignment { now, next, variables, cell, value, place })
    }

    /// The state symbol called `name` and its primed copy. One of the `bound` variables may hide
    /// it.
    fn state_named(
        &self,
        name: &str,
        bound: &[Variable],
        place: Span,
        system: &System,
    ) -> Read<(Symbol, Symbol)> {
        let is_bound = bound.iter().any(|variable| variable.name == name);
        let symbol = match self.scope.lookup(name) {
            None if !is_bound => return Err(self.scope.unknown_name(name, place)),
            Some(Binding::Operator(Op::Apply(symbol))) if !is_bound => Some(symbol),
            _ => None,
        };
        let hint = match system.state.iter().any(|&(_, next)| Some(next) == symbol) {
            true => "an assignment sets the next value, so leave out the prime",
            false => "only what the system declares with `state` can change",
        };
        let pair = system.state.iter().copied().find(|&(now, _)| Some(now) == symbol);
        pair.ok_or_else(|| {
            Diagnostic::new(place, format!("`{name}` is not state, and cannot be assigned"))
                .hint(hint)
        })
    }

    /// A name in `item` that is a primed symbol, or a definition that uses one.
    fn primed_name<'t>(&self, item: &Pair<'t>, system: &System) -> Option<Pair<'t>> {
        let pool = &self.problem.pool;
        let reads_next = |part: &Pair| {
            let used = self.scope.mentioned_by.get(name(part));
            system.state.iter().any(|(_, next)| {
                pool.symbol(*next).name == name(part)
                    || used.is_some_and(|used| used.contains(next))
            })
        };
        descendants(item, Rule::name).find(reads_next)
    }

    /// The axioms that say what `assignments` do, in a transition with these `conditions`.
    pub(super) fn definitions(
        &self,
        assignments: &[Assignment],
        conditions: &[Assertion],
    ) -> Read<Vec<Assertion>> {
        let pool = &self.problem.pool;
        let background = self.problem.assertions.iter().filter(|fact| fact.role != Role::Goal);
        let facts = conditions.iter().chain(background).map(|fact| fact.formula);
        let facts = facts.filter(|_| assignments.len() > 1);
        let facts =
            facts.flat_map(|fact| pool.conjuncts(nnf(pool, fact, |x| pool.op(x).is_quantifier())));
        let facts: Set<Term> = facts.collect();

        let mut axioms = vec![];
        for next in assignments.iter().map(|assignment| assignment.next).unique() {
            let writes = assignments.iter().filter(|write| write.next == next).collect_vec();
            let line = |write: &Assignment| self.source.line(write.place.start);
            for (first, second) in writes.iter().tuple_combinations() {
                if !first.cell.iter().zip(&second.cell).any(|(&a, &b)| differ(pool, a, b, &facts)) {
                    let line = line(first);
                    let message =
                        format!("this may write the same cell as the assignment in line {line}");
                    return Err(Diagnostic::new(second.place, message)
                        .hint("assume that their indices differ, or join the two with `if`"));
                }
            }
            let (formula, label) = (definition(pool, &writes), format!("line {}", line(writes[0])));
            if formula != Term::TRUE {
                axioms.push(Assertion { formula, label, role: Role::Assignment });
            }
        }
        Ok(axioms)
    }
}

/// The name that the left side of an assignment starts with.
fn root_name<'t>(mut target: &Expr<'t>) -> &'t str {
    loop {
        match target.kind {
            ExprKind::Name(name) => return name,
            _ => target = &target.args[0],
        }
    }
}

/// The arguments and then the indices of `target`: for `a(i)[j]`, those are `i` and `j`.
fn cell_of(pool: &Pool, mut target: Term) -> Vec<Term> {
    let mut indices = vec![];
    while let (Op::Select, &[array, index]) = pool.view(target) {
        indices.push(index);
        target = array;
    }
    pool.args(target).iter().copied().chain(indices.into_iter().rev()).collect()
}

/// Whether the two terms are never equal, as far as that shows without a solver. Either their
/// difference is a constant, or one of `facts` alone rules the equation out.
fn differ(pool: &Pool, first: Term, second: Term, facts: &Set<Term>) -> bool {
    let equation = pool.eq(first, second);
    let is_denied =
        [equation, pool.eq(second, first)].iter().any(|&x| facts.contains(&pool.not(x)));
    let is_excluded = Comparison::of(pool, equation).is_some_and(|equation| {
        let mirrored = Comparison { polynomial: equation.polynomial.clone().negated(), ..equation };
        let mut comparisons = facts.iter().filter_map(|&fact| Comparison::of(pool, fact));
        equation.to_term(pool) == Term::FALSE
            || comparisons.any(|fact| equation.excludes(&fact) || mirrored.excludes(&fact))
    });
    equation == Term::FALSE || is_denied || is_excluded
}

/// The axiom that the next value at each point is what one of `writes` puts there, or else the old
/// value. It says nothing about a point that is assigned `*`.
fn definition(pool: &Pool, writes: &[&Assignment]) -> Term {
    let (now, next) = (writes[0].now, writes[0].next);
    let deepest = writes.iter().map(|write| &write.cell).max_by_key(|cell| cell.len());
    let point = pool.variables_for(&pool.sorts_of(deepest.map_or(&[], |cell| cell)));
    let (args, indices) = point.split_at(pool.symbol(now).parameters.len());
    let [before, after] = [now, next].map(|symbol| pool.select(pool.apply(symbol, args), indices));

    let (mut cases, mut free) = (vec![], vec![]);
    for Assignment { variables, cell, value, .. } in writes {
        let coordinate = |variable| Some(point[cell.iter().position(|at| at == variable)?]);
        let coordinates = variables.iter().filter_map(coordinate).collect_vec();
        let here = |term: Term| pool.assign(term, variables, &coordinates);
        let is_written = pool.all_equal(&point, &cell.iter().copied().map(here).collect_vec());
        match value {
            Some(new) => cases.push((is_written, pool.select(here(*new), &point[cell.len()..]))),
            None => free.push(is_written),
        }
    }
    let is_defined = pool.not(pool.or(free));
    pool.forall(&point, pool.implies(is_defined, pool.eq(after, pool.cases(&cases, before))))
}
