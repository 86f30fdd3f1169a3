//! The state that SMT-LIB commands build, and its levels.

use rustc_hash::FxHashMap;

use super::objectives::Objective;
use super::reader::Reader;
use super::rules::Rules;
use crate::logic::{Assertion, Guidance, Map, Problem, Role, Symbol, Term};
use crate::text::read::diagnostic::{Diagnostic, Read};
use crate::text::read::sexpr::SExpr;

/// The state of an SMT-LIB script: its problem so far, and its stack of levels.
pub struct Script {
    pub reader: Reader,
    pub problem: Problem,
    pub objectives: Vec<Objective>,
    /// The name of each assertion that has one, by its index.
    pub names: Map<usize, String>,
    /// The assertions as they were written, if they are kept.
    pub texts: Option<Vec<String>>,
    /// Whether declarations outlive their level.
    pub has_global_declarations: bool,
    pub(super) rules: Rules,
    /// The name of a foreground sort that is yet to be declared, with the error if it never is.
    pub(super) awaited_foreground: Option<(String, Diagnostic)>,
    /// The states to return to, each with the number of `push` levels that share it.
    stack: Vec<(Mark, usize)>,
    /// The equations of recursive functions from before a `reset-assertions`. One counts only once
    /// its function is named again, since it may have no solution.
    dormant: Map<Symbol, Assertion>,
    /// The results of [`Script::bare`].
    bare: FxHashMap<Term, Term>,
}

/// Everything grows at its end only, so lengths describe a state.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Mark {
    scope: [usize; 3],
    families: usize,
    members: usize,
    named: usize,
    sorts: usize,
    datatypes: usize,
    symbols: usize,
    definitions: usize,
    aliases: usize,
    relations: usize,
    assertions: usize,
    texts: usize,
    objectives: usize,
    rules: usize,
}

impl Mark {
    /// Whether both have the same declarations and rules, whatever their assertions.
    pub fn declares_the_same_as(self, other: Mark) -> bool {
        let Mark { assertions, texts, objectives, .. } = other;
        Mark { assertions, texts, objectives, ..self } == other
    }
}

impl Script {
    /// A script that adds to `problem`, whose names it does not see.
    pub fn new(problem: Problem) -> Script {
        let mut reader = Reader::new(problem.pool.clone());
        reader.keeps_notes = problem.guidance.is_some();
        Script {
            reader,
            problem,
            objectives: vec![],
            names: Map::default(),
            texts: None,
            has_global_declarations: false,
            rules: Rules::default(),
            awaited_foreground: None,
            stack: vec![],
            dormant: Map::default(),
            bare: FxHashMap::default(),
        }
    }

    /// An empty script that keeps what guides a solver.
    pub fn guiding() -> Script {
        Script::new(Problem { guidance: Some(Guidance::default()), ..Problem::default() })
    }

    /// Runs `change`, and takes it back if it fails.
    pub(super) fn transaction<T>(&mut self, change: impl FnOnce(&mut Self) -> Read<T>) -> Read<T> {
        let before = self.mark();
        let result = change(self);
        if result.is_err() {
            self.restore_assertions(before);
            self.restore_declarations(before);
        }
        self.adopt_members();
        result
    }

    /// Reads a term over what is declared now.
    pub fn term(&mut self, written: &SExpr) -> Read<Term> {
        let term = self.transaction(|script| script.reader.term(written))?;
        Ok(self.bare(term))
    }

    /// `term` without its notes.
    pub fn bare(&mut self, term: Term) -> Term {
        self.problem.pool.without_notes(term, &mut self.bare)
    }

    pub(super) fn assert(&mut self, annotated: Term, label: String, role: Role) {
        self.wake(annotated);
        let (index, formula) = (self.problem.assertions.len(), self.bare(annotated));
        if let Some(guidance) = self.problem.guidance.as_mut().filter(|_| formula != annotated) {
            guidance.annotated.insert((index, formula), annotated);
        }
        self.problem.assert(formula, label, role);
    }

    pub(super) fn add_objective(&mut self, objective: Objective) {
        let term = self.bare(objective.term);
        self.wake(term);
        self.objectives.push(Objective { term, ..objective });
    }

    /// Tells the problem of the sorts that the reader has made from families.
    pub(super) fn adopt_members(&mut self) {
        self.problem.sorts.append(&mut self.reader.implicit_sorts);
        let (reader, problem) = (&self.reader, &mut self.problem);
        let adopted = &mut problem.abbreviations.family_members;
        // New members stand at the end.
        let known = reader.members.values().rposition(|sort| adopted.contains_key(sort));
        let new = reader.members.iter().skip(known.map_or(0, |last| last + 1));
        for ((family, args), &sort) in new.filter(|(_, sort)| !reader.generic.contains(*sort)) {
            adopted.insert(sort, (reader.families[*family].0.clone(), args.clone()));
            match problem.pool.is_declared(sort) {
                true => problem.sorts.push(sort),
                false => problem.datatypes.push(sort),
            }
        }
    }

    /// How many levels have been pushed.
    pub fn depth(&self) -> usize {
        self.stack.iter().fold(0, |sum, level| level.1.saturating_add(sum))
    }

    /// How many assertions there were at each `push`, in rising order.
    pub fn boundaries(&self) -> Vec<usize> {
        self.stack.iter().map(|(mark, _)| mark.assertions).collect()
    }

    pub fn push(&mut self, levels: usize) {
        self.stack.extend((levels > 0).then(|| (self.mark(), levels)));
    }

    /// Leaves `levels`, or all if there are fewer.
    pub fn pop(&mut self, mut levels: usize) {
        while levels > 0
            && let Some((mark, count)) = self.stack.pop()
        {
            self.leave_level(mark);
            self.stack.extend((count > levels).then(|| (mark, count - levels)));
            levels = levels.saturating_sub(count);
        }
    }

    fn leave_level(&mut self, mark: Mark) {
        let equations = self.equations(mark.assertions);
        self.restore_assertions(mark);
        match self.has_global_declarations {
            true => self.problem.assertions.extend(equations),
            false => self.restore_declarations(mark),
        }
    }

    /// Those of the recursive functions, among the assertions from `start` on.
    fn equations(&self, start: usize) -> Vec<Assertion> {
        let facts = self.problem.assertions.iter().skip(start);
        facts.filter(|fact| matches!(fact.role, Role::Recursion(_))).cloned().collect()
    }

    pub(super) fn reset(&mut self) {
        let superset = self.reader.superset;
        let guidance = self.problem.guidance.as_ref().map(|_| Guidance::default());
        *self = Script::new(Problem { guidance, ..Problem::default() });
        self.reader.superset = superset;
    }

    /// The standard removes the declarations too, and Z3 keeps them. Here they stay until their
    /// names are declared again, which serves the clients of both.
    pub(super) fn reset_assertions(&mut self) {
        if let Some(&(bottom, _)) = self.stack.first() {
            self.leave_level(bottom);
        }
        self.stack.clear();
        let equations = self.equations(0);
        self.restore_assertions(Mark { assertions: 0, texts: 0, objectives: 0, ..self.mark() });
        if self.has_global_declarations {
            self.problem.assertions = equations;
        } else {
            self.dormant.extend(equations.into_iter().filter_map(|fact| match fact.role {
                Role::Recursion(symbol) => Some((symbol, fact)),
                _ => None,
            }));
            self.reader.named.clear();
            self.reader.scope.retire();
            self.reader.retired_families = self.reader.families.len();
        }
    }

    /// Asserts the dormant equations of the functions that `term` needs.
    pub(super) fn wake(&mut self, term: Term) {
        let mut pending = Vec::from_iter((!self.dormant.is_empty()).then_some(term));
        while let Some(term) = pending.pop() {
            let symbols = self.problem.pool.symbols_in([term]);
            for equation in symbols.iter().filter_map(|symbol| self.dormant.get(symbol)) {
                if self.problem.assertions.iter().all(|fact| fact.role != equation.role) {
                    pending.push(equation.formula);
                    self.problem.assertions.push(equation.clone());
                }
            }
        }
    }

    pub fn mark(&self) -> Mark {
        let (reader, problem) = (&self.reader, &self.problem);
        Mark {
            scope: reader.scope.extent(),
            families: reader.families.len(),
            members: problem.abbreviations.family_members.len(),
            named: reader.named.len(),
            sorts: problem.sorts.len(),
            datatypes: problem.datatypes.len(),
            symbols: problem.symbols.len(),
            definitions: problem.abbreviations.definitions.len(),
            aliases: problem.abbreviations.sort_aliases.len(),
            relations: self.rules.relations.len(),
            assertions: problem.assertions.len(),
            texts: self.texts.as_ref().map_or(0, Vec::len),
            objectives: self.objectives.len(),
            rules: self.rules.rules.len(),
        }
    }

    fn restore_assertions(&mut self, mark: Mark) {
        self.problem.assertions.truncate(mark.assertions);
        self.names.truncate(self.names.partition_point(|&index, _| index < mark.assertions));
        if let Some(Guidance { annotated, .. }) = &mut self.problem.guidance {
            annotated.truncate(annotated.partition_point(|key, _| key.0 < mark.assertions));
        }
        self.texts.iter_mut().for_each(|texts| texts.truncate(mark.texts));
        self.objectives.truncate(mark.objectives);
        self.rules.rules.truncate(mark.rules);
    }

    fn restore_declarations(&mut self, mark: Mark) {
        let (reader, problem) = (&mut self.reader, &mut self.problem);
        reader.scope.truncate(mark.scope);
        reader.families.truncate(mark.families);
        reader.named.truncate(mark.named);
        reader.undefined.clear();
        problem.abbreviations.family_members.truncate(mark.members);
        reader.members.retain(|&(family, _), sort| {
            problem.abbreviations.family_members.contains_key(sort)
                || reader.generic.contains(sort) && family < mark.families
        });
        problem.sorts.truncate(mark.sorts);
        problem.foreground.take_if(|sort| !problem.sorts.contains(sort));
        problem.datatypes.truncate(mark.datatypes);
        problem.symbols.truncate(mark.symbols);
        problem.abbreviations.definitions.truncate(mark.definitions);
        problem.abbreviations.sort_aliases.truncate(mark.aliases);
        self.rules.relations.truncate(mark.relations);
    }
}
