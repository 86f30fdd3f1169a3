//! Turns the declarations of a `.pyv` file into a system, and the axioms that hold in all its states.
//!
//! A mutable symbol `r` gets a primed copy `r'` for the next state, and so does each definition
//! about one state. Where a transition does not list `r` after `modifies`, `r` replaces `r'` in its
//! axioms, so that none is needed to say that `r` stays the same.

use itertools::Itertools;

use super::dialect::PyvDialect;
use super::parse::{Pair, Rule, all, the};
use super::scenarios::ScenarioReader;
use super::terms::{self, Primes, States};
use crate::logic::{
    Assertion, Language, Map, Op, Origin, Problem, Role, Set, Sort, Symbol, System, Term,
    Transition,
};
use crate::text::read::departures::Departures;
use crate::text::read::diagnostic::{Diagnostic, Read, Span};
use crate::text::read::scope::{Binding, Scope};
use crate::text::read::source::Source;
use crate::text::read::syntax::{descendants, span};

/// What has been read of a file so far.
struct PyvFile<'s> {
    source: &'s Source,
    dialect: PyvDialect,
    scope: Scope,
    primes: Primes,
    problem: Problem,
    system: System,
    /// The primed copy of each derived relation, and the formula that defines it in every state.
    derived: Map<Symbol, Assertion>,
    departures: Departures,
}

pub fn read(source: &Source, items: &[Pair], dialect: PyvDialect) -> Read<Problem> {
    let problem = Problem::default();
    let mut file = PyvFile {
        source,
        dialect,
        scope: Scope::new(problem.pool.clone()),
        primes: Primes::default(),
        problem,
        system: System { language: Language::Pyv, ..System::default() },
        derived: Map::default(),
        departures: Departures::default(),
    };
    file.scope.sorts = terms::built_in_sorts();

    // A name may be used before its declaration, so the kinds of items are read in turn.
    let of = |rules: &'static [Rule]| items.iter().filter(|item| rules.contains(&item.as_rule()));
    of(&[Rule::sort]).try_for_each(|item| file.sort(item))?;
    of(&[Rule::symbol, Rule::derived]).try_for_each(|item| file.symbol(item))?;
    for item in of(&[Rule::definition]) {
        file.prime(the(item, Rule::name).as_str());
    }
    of(&[Rule::definition]).try_for_each(|item| file.definition(item))?;
    of(&[Rule::derived]).try_for_each(|item| file.derivation(item))?;
    of(&[Rule::statement]).try_for_each(|item| file.statement(item))?;
    of(&[Rule::transition]).try_for_each(|item| file.transition(item))?;
    of(&[Rule::theorem, Rule::trace]).for_each(|item| file.side_question(item));
    if file.system.invariants.is_empty() {
        let error = Diagnostic::new(Span::at(source.text.len()), "this file has nothing to prove");
        return Err(error.hint("add `safety formula`"));
    }
    file.departures.locate(source);
    let remarks = file.departures.into_remarks();
    Ok(Problem { system: Some(file.system), remarks, ..file.problem })
}

impl PyvFile<'_> {
    fn line(&self, item: &Pair) -> usize {
        self.source.line(span(item).start)
    }

    /// Reads a trace. A theorem is skipped, and so is a trace that cannot be read, since the system
    /// can be verified without it.
    fn side_question(&mut self, item: &Pair) {
        let (line, laws) = (self.line(item), self.derived.values().cloned().collect());
        let mut reader = ScenarioReader {
            scope: &mut self.scope,
            primes: &self.primes,
            system: &self.system,
            laws,
        };
        match (item.as_rule() == Rule::trace).then(|| reader.read(item, line)) {
            Some(Ok(scenario)) => return self.system.scenarios.push(scenario),
            Some(Err(error)) => self.departures.note(error.span, error.message),
            None => {}
        }
        self.system.side_questions.push(line);
    }

    fn sort(&mut self, item: &Pair) -> Read<()> {
        let name = the(item, Rule::name);
        let sort = self.problem.pool.declare_sort(name.as_str());
        self.problem.sorts.push(self.scope.name_sort(name.as_str(), span(&name), sort)?);
        Ok(())
    }

    fn symbol(&mut self, item: &Pair) -> Read<()> {
        let sort = |name: Pair| self.scope.sort(name.as_str(), span(&name));
        let parameters: Vec<Sort> =
            all(&the(item, Rule::arity), Rule::name).map(sort).try_collect()?;
        let result = all(item, Rule::result).next();
        let result = result.map_or(Ok(Sort::BOOL), |result| sort(the(&result, Rule::name)))?;
        let name = the(item, Rule::name);
        let kind = all(item, Rule::function_word).next();
        if kind.is_some_and(|kind| (kind.as_str() == "constant") != parameters.is_empty()) {
            let departure = "in mypyvy, a `function` has arguments and a `constant` has none";
            self.departures.note(span(&name), departure);
        }
        let symbol = self.scope.declare(name.as_str(), span(&name), parameters.clone(), result)?;
        if item.as_str().starts_with("immutable") {
            self.problem.symbols.push(symbol);
        } else {
            let primed = self.prime(name.as_str());
            let next = self.scope.declare(&primed, span(&name), parameters, result)?;
            self.system.state.push((symbol, next));
        }
        Ok(())
    }

    /// Notes that `name` depends on the state, and returns its name in the next one.
    fn prime(&mut self, name: &str) -> String {
        self.primes.entry(name.to_owned()).or_insert_with(|| format!("{name}'")).clone()
    }

    fn in_next_state(&self, term: Term) -> Term {
        self.problem.pool.rename_symbols(term, &self.system.state.iter().copied().collect())
    }

    /// Reads the parameters and the formula of an item. Afterwards, `scope.mentioned` has the
    /// symbols that its text names.
    fn formula(&mut self, item: &Pair, states: States) -> Read<(Vec<Term>, Term)> {
        let (parameters, term) = (all(item, Rule::parameters).next(), the(item, Rule::term));
        self.note_hidden_symbols(item);
        self.scope.mentioned.clear();
        let (variables, formula) =
            terms::formula(&mut self.scope, &self.primes, states, parameters, term)?;
        let used = &self.scope.mentioned;
        if matches!(states, States::One)
            && self.system.state.iter().any(|(_, next)| used.contains(next))
        {
            let message = "this formula is about one state, but uses a twostate definition";
            let hint = "only a transition has two states";
            return Err(Diagnostic::new(span(item), message).hint(hint));
        }
        Ok((variables, formula))
    }

    fn note_hidden_symbols(&mut self, item: &Pair) {
        for binding in descendants(item, Rule::binding) {
            let name = the(&binding, Rule::name).as_str();
            if matches!(self.scope.lookup(name), Some(Binding::Operator(_))) {
                let departure =
                    format!("the variable `{name}` hides a symbol; mypyvy refuses that");
                self.departures.note(span(&binding), departure);
            }
        }
    }

    /// Whether the text of the last formula names a mutable symbol in the present state.
    fn mentions_state(&self) -> bool {
        self.system.state.iter().any(|(now, _)| self.scope.mentioned.contains(now))
    }

    fn assertion(&mut self, item: &Pair) -> Read<Assertion> {
        let label = match all(item, Rule::label).next() {
            Some(label) => the(&label, Rule::name).as_str().to_owned(),
            None => format!("line {}", self.line(item)),
        };
        Ok(Assertion { formula: self.formula(item, States::One)?.1, label, role: Role::Fact })
    }

    fn definition(&mut self, item: &Pair) -> Read<()> {
        if let Some(modifies) = all(item, Rule::modifies).next() {
            let error =
                Diagnostic::new(span(&modifies), "`modifies` is not supported in a definition");
            return Err(error.hint("list the symbols in the transitions that use it"));
        }
        let has_two = item.as_str().starts_with("twostate");
        let states = if has_two { States::Two(self.dialect) } else { States::One };
        let ((variables, body), title) = (self.formula(item, states)?, the(item, Rule::name));
        let (name, function) = (title.as_str(), self.problem.pool.lambda(&variables, body));
        if item.as_str().starts_with("zerostate") && self.mentions_state() {
            let message = "a zerostate definition cannot mention a mutable symbol";
            return Err(Diagnostic::new(span(&title), message).hint("make it `onestate`"));
        }
        self.scope.define(name, span(&title), Binding::Value(function))?;
        let mentioned = std::mem::take(&mut self.scope.mentioned);
        self.scope.mentioned_by.insert(name.to_owned(), mentioned.clone());
        if has_two {
            self.primes.shift_remove(name);
            return Ok(());
        }
        self.system.definitions.push((name.to_owned(), function));
        let (primed, next) = (self.prime(name), self.in_next_state(function));
        let state = self.system.state.iter().filter(|(now, _)| mentioned.contains(now));
        self.scope.mentioned_by.insert(primed.clone(), state.map(|&(_, next)| next).collect());
        self.scope.define(&primed, span(&title), Binding::Value(next))
    }

    /// Reads the formula that defines a derived relation.
    fn derivation(&mut self, item: &Pair) -> Read<()> {
        let law = self.assertion(item)?;
        self.system.initial.push(law.clone());
        self.derived.insert(self.mutable(&the(item, Rule::name))?.1, law);
        Ok(())
    }

    fn statement(&mut self, item: &Pair) -> Read<()> {
        let assertion = self.assertion(item)?;
        match the(item, Rule::statement_word).as_str() {
            "init" => self.system.initial.push(assertion),
            "axiom" if self.mentions_state() => {
                let error = Diagnostic::new(span(item), "an axiom cannot mention a mutable symbol");
                return Err(error.hint("state it with `init` or `invariant`"));
            }
            "axiom" => self.problem.assertions.push(assertion),
            _ => {
                if !self.mentions_state() {
                    let departure = "this invariant has no mutable symbol; mypyvy refuses that";
                    self.departures.note(span(item), departure);
                }
                self.system.invariants.push(assertion)
            }
        }
        Ok(())
    }

    /// The mutable symbol of this name, and its primed copy.
    fn mutable(&self, name: &Pair) -> Read<(Symbol, Symbol)> {
        let (text, place) = (name.as_str(), span(name));
        let binding = self.scope.resolve(text, place)?;
        let is_meant = |pair: &(Symbol, Symbol)| matches!(binding, Binding::Operator(op) if op == Op::Apply(pair.0));
        let fixed = || Diagnostic::new(place, format!("`{text}` is not mutable"));
        let pair = self.system.state.iter().copied().find(is_meant);
        pair.ok_or_else(|| fixed().hint("only a mutable symbol can be modified"))
    }

    /// The primed symbols that may change in the transition `item`, whose formula was read last.
    fn modified(&mut self, item: &Pair) -> Read<Set<Symbol>> {
        let mut modified: Set<Symbol> = self.derived.keys().copied().collect();
        for name in all(item, Rule::modifies).flat_map(|list| all(&list, Rule::name)) {
            let (next, text) = (self.mutable(&name)?.1, name.as_str());
            if self.derived.contains_key(&next) {
                let departure = format!("`{text}` is derived; mypyvy refuses it after `modifies`");
                self.departures.note(span(&name), departure);
            } else if !self.scope.mentioned.contains(&next) {
                let departure = format!(
                    "nothing is said of the next value of `{text}`, so it may be any; \
                     mypyvy refuses that"
                );
                self.departures.note(span(&name), departure);
            }
            modified.insert(next);
        }
        let is_unlisted = |next| self.scope.mentioned.contains(next) && !modified.contains(next);
        let Some(&(unlisted, _)) = self.system.state.iter().find(|(_, next)| is_unlisted(next))
        else {
            return Ok(modified);
        };
        let name = &self.problem.pool.symbol(unlisted).name;
        let message =
            format!("this transition uses `{name}` in the next state, but does not modify it");
        Err(Diagnostic::new(span(&the(item, Rule::name)), message)
            .hint(format!("list `{name}` after `modifies`, or use its value in the state before")))
    }

    fn transition(&mut self, item: &Pair) -> Read<()> {
        let (pool, title) = (self.problem.pool.clone(), the(item, Rule::name));
        let name = title.as_str().to_owned();
        if self.system.transitions.iter().any(|earlier| earlier.name == name) {
            let departure = format!("a second transition is named `{name}`; mypyvy refuses that");
            self.departures.note(span(&title), departure);
        }
        let (variables, body) = self.formula(item, States::Two(self.dialect))?;
        let mentioned = self.modified(item)?;
        let input =
            |&x: &Term| pool.declare(pool.variable_name(x), vec![], pool.sort(x), Origin::User);
        let inputs = variables.iter().map(input).collect_vec();
        let constants = inputs.iter().map(|&input| pool.apply(input, &[])).collect_vec();
        let (formula, label) =
            (pool.assign(body, &variables, &constants), format!("line {}", self.line(item)));

        let mut axioms = vec![Assertion { formula, label, role: Role::Fact }];
        for law in self.derived.values() {
            let after = Assertion { formula: self.in_next_state(law.formula), ..law.clone() };
            axioms.extend([law.clone(), after]);
        }
        let kept = self.system.state.iter().filter(|(_, next)| !mentioned.contains(next));
        let kept = kept.map(|&(now, next)| (next, now)).collect();
        for axiom in &mut axioms {
            axiom.formula = pool.rename_symbols(axiom.formula, &kept);
        }
        self.system.transitions.push(Transition { name, inputs, axioms, mentioned });
        Ok(())
    }
}
