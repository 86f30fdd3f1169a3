//! SyGuS, versions 1 and 2: SMT-LIB with functions to synthesise, universal variables and constraints.
//!
//! Each nonterminal in a production becomes a variable of its own, which is called a hole. So
//! `(+ S S)` has the meaning `hole1 + hole2`. Its text is kept too, as the pieces "(+ ", " " and ")"
//! around the holes, so that a solution can be written in the words of its grammar.

use std::ops::ControlFlow;

use itertools::Itertools;

use crate::logic::{
    Nonterminal, Op, Pattern, Problem, Production, Role, Set, Sort, Symbol, Target, Term, recurse,
};
use crate::text::read::conjectures::deny;
use crate::text::read::diagnostic::{Diagnostic, Read};
use crate::text::read::scope::{Binding, terms_of};
use crate::text::read::sexpr::{self, Kind, SExpr};
use crate::text::read::smtlib::reader::Superset;
use crate::text::read::smtlib::script::Effect;
use crate::text::read::smtlib::stack::Script;

use crate::text::read::source::Source;

/// The problem whose models are the counterexamples to a solution.
pub fn read(source: &Source) -> Read<Problem> {
    let mut script = Script::new(Problem::default());
    script.reader.superset = Superset::Sygus;
    let mut file = SygusFile { source, script, constraints: vec![], variables: Set::default() };
    for command in sexpr::parse(&source.text) {
        if file.command(&command?)?.is_break() {
            break;
        }
    }
    file.script.adopt_members();
    let mut problem = file.script.problem;
    let constraints = problem.pool.and(file.constraints);
    deny(&mut problem, vec![(constraints, "the constraints".into())]);
    Ok(problem)
}

/// A nonterminal, with its productions as they are written.
struct GrammarRule<'a, 't> {
    name: &'t str,
    sort: Sort,
    productions: &'a [SExpr<'t>],
}

/// What has been read of a SyGuS file so far.
struct SygusFile<'s> {
    source: &'s Source,
    script: Script,
    constraints: Vec<Term>,
    /// The universal variables, which no program may read.
    variables: Set<Symbol>,
}

impl SygusFile<'_> {
    /// Runs a command. `check-synth` and `exit` end the reading.
    fn command(&mut self, command: &SExpr) -> Read<ControlFlow<()>> {
        let line = self.source.line(command.span.start);
        match command.form() {
            Some(("synth-fun", [name, parameters, sort, grammar @ ..])) => {
                let sort = self.script.reader.sort(sort)?;
                self.target(name, parameters, sort, grammar)?;
            }
            Some(("synth-inv", [name, parameters, grammar @ ..])) => {
                self.target(name, parameters, Sort::BOOL, grammar)?
            }
            Some(("declare-var", [name, sort])) => self.variable(name.symbol()?, name, sort)?,
            Some(("declare-primed-var", [name, sort])) => {
                self.variable(name.symbol()?, name, sort)?;
                self.variable(&format!("{}!", name.symbol()?), name, sort)?;
            }
            Some(("define-sort", [name, body])) => self.alias(name, body)?,
            Some(("chc-constraint", [variables, body, head])) => {
                self.clause(variables, [body, head])?
            }
            Some(("constraint", [formula])) => {
                self.constraints.push(self.script.reader.formula(formula)?)
            }
            Some(("assume", [formula])) => {
                let formula = self.script.reader.formula(formula)?;
                self.script.problem.assert(formula, format!("line {line}"), Role::Assumption);
            }
            Some(("inv-constraint", [invariant, pre, step, post])) => {
                self.invariant([invariant, pre, step, post])?
            }
            Some(("check-synth", _)) => return Ok(ControlFlow::Break(())),
            Some(("set-feature", [feature, value]))
                if matches!(feature.kind, Kind::Keyword(":oracles" | ":weights"))
                    && value.word() == Some("true") =>
            {
                return Err(Diagnostic::unsupported(feature.span, "oracles and weights"));
            }
            Some(("set-feature" | "set-options", _)) => {}
            Some((name, _))
                if name.contains("oracle")
                    || matches!(name, "optimize-synth" | "declare-weight") =>
            {
                return Err(Diagnostic::unsupported(command.span, &format!("`{name}` commands")));
            }
            _ => {
                if let Effect::Exit = self.script.execute(command, line)? {
                    return Ok(ControlFlow::Break(()));
                }
            }
        }
        Ok(ControlFlow::Continue(()))
    }

    fn variable(&mut self, name: &str, written: &SExpr, sort: &SExpr) -> Read<()> {
        let sort = self.script.reader.sort(sort)?;
        let symbol = self.script.reader.scope.declare(name, written.span, vec![], sort)?;
        self.script.problem.symbols.push(symbol);
        self.variables.insert(symbol);
        Ok(())
    }

    /// Reads version 1's `define-sort`. The values of `(Enum (R G))` under the name C are `C::R`
    /// and `C::G`.
    fn alias(&mut self, name: &SExpr, body: &SExpr) -> Read<()> {
        let Some(("Enum", [values])) = body.form() else {
            return self.script.define_sort(name, &[], body);
        };
        let (scope, text) = (&mut self.script.reader.scope, name.symbol()?);
        let sort = scope.name_sort(text, name.span, scope.pool.declare_datatype(text))?;
        let variant =
            |value: &SExpr| Ok((format!("{text}::{}", value.symbol()?), value.span, vec![]));
        scope.define_datatype(sort, values.list()?.iter().map(variant).collect::<Read<_>>()?)?;
        self.script.problem.datatypes.push(sort);
        scope.expect_inhabited(sort, body.span)
    }

    fn clause(&mut self, variables: &SExpr, sides: [&SExpr; 2]) -> Read<()> {
        let reader = &mut self.script.reader;
        let variables = reader.variables(variables)?;
        let [body, head] = sides.map(|side| {
            let side = reader.term_under(&variables, side)?;
            reader.scope.expect(side, Sort::BOOL)
        });
        let pool = &reader.scope.pool;
        self.constraints.push(pool.forall(&terms_of(&variables), pool.implies(body?, head?)));
        Ok(())
    }

    /// Declares a function to synthesise. `grammar` is what follows its signature.
    fn target(
        &mut self,
        name: &SExpr,
        parameters: &SExpr,
        sort: Sort,
        grammar: &[SExpr],
    ) -> Read<()> {
        let parameters = self.script.reader.variables(parameters)?;
        let rules = self.rules(grammar, sort)?;
        let grammar =
            rules.iter().map(|rule| self.nonterminal(rule, &rules, &parameters)).try_collect()?;
        let (scope, parameters) = (&mut self.script.reader.scope, terms_of(&parameters));
        let symbol =
            scope.declare(name.symbol()?, name.span, scope.pool.sorts_of(&parameters), sort)?;
        self.script.problem.targets.push(Target { symbol, parameters, grammar });
        Ok(())
    }

    /// The rules of `grammar`. The first is that of the start symbol, which must have `sort`.
    fn rules<'a, 't>(
        &mut self,
        grammar: &'a [SExpr<'t>],
        sort: Sort,
    ) -> Read<Vec<GrammarRule<'a, 't>>> {
        let mut written = grammar.last().map_or(Ok(&[][..]), SExpr::list)?.iter().collect_vec();
        // Version 1 has no list of nonterminals, and calls its start symbol `Start`.
        if grammar.len() == 1 {
            written.sort_by_key(|rule| !matches!(rule.form(), Some(("Start", _))));
        }
        let mut rules = vec![];
        for rule in &written {
            let [name, sort, productions] = rule.list()? else {
                let what = "a nonterminal, its sort and its productions";
                return Err(rule.expected(what, "for example (S Int (x (+ S S)))"));
            };
            let (name, sort) = (name.symbol()?, self.script.reader.sort(sort)?);
            rules.push(GrammarRule { name, sort, productions: productions.list()? });
        }
        if let [announced, _] = grammar {
            let names = announced.list()?.iter().map(|head| head.form().map(|form| form.0));
            if !names.eq(rules.iter().map(|rule| Some(rule.name))) {
                let hint = "list them in the order of the rules";
                return Err(announced.expected("the nonterminals of the rules", hint));
            }
        }
        if rules.first().is_some_and(|start| start.sort != sort) {
            let hint = "the first rule is the start or, in version 1, the one named Start";
            return Err(written[0].expected("a start symbol of the function's sort", hint));
        }
        Ok(rules)
    }

    /// Reads the productions of `rule`, which is one of `rules`.
    fn nonterminal(
        &mut self,
        rule: &GrammarRule,
        rules: &[GrammarRule],
        parameters: &[(&str, Term)],
    ) -> Read<Nonterminal> {
        let (pool, sort, mut productions) = (self.script.problem.pool.clone(), rule.sort, vec![]);
        for written in rule.productions {
            match written.form() {
                Some(("Constant", _)) => productions.push(Production::Constant),
                Some(("LocalVariable", _)) => {
                    let what = "`LocalVariable` productions";
                    return Err(Diagnostic::unsupported(written.span, what));
                }
                Some(("Variable" | "InputVariable", _)) => {
                    let fitting =
                        terms_of(parameters).into_iter().filter(|&x| pool.sort(x) == sort);
                    productions.extend(fitting.map(|x| Production::from_term(&pool, x, &[])));
                }
                _ => productions.push(self.pattern(written, sort, rules, parameters)?),
            }
        }
        Ok(Nonterminal { sort, productions })
    }

    /// Reads the production `written`. If it binds the name of a parameter again, as `(let ((x 1))
    /// S)` does, then what fills its holes sees the new meaning. So it is read a second time, with
    /// holes that are functions of the parameters.
    fn pattern(
        &mut self,
        written: &SExpr,
        sort: Sort,
        rules: &[GrammarRule],
        parameters: &[(&str, Term)],
    ) -> Read<Production> {
        let scope = &mut self.script.reader.scope;
        scope.bind(parameters);
        scope.bound_names = Some(Set::default());
        let mut pattern = self.with_holes(written, sort, rules, &[])?;
        let scope = &mut self.script.reader.scope;
        let bound = scope.bound_names.take().unwrap_or_default();
        let is_parameter = |name: &str| parameters.iter().any(|parameter| parameter.0 == name);
        let is_global = |name: &str| match scope.globals.get(name) {
            Some(Binding::Operator(Op::Apply(symbol))) => !self.variables.contains(symbol),
            binding => binding.is_some() || matches!(name, "true" | "false"),
        };
        let is_shared = |name: &String| {
            is_global(name) && !is_parameter(name) || rules.iter().any(|rule| rule.name == name)
        };
        if bound.iter().any(is_shared) {
            let error =
                Diagnostic::new(written.span, "this production hides a name that others may use");
            return Err(error.hint("rename its variable"));
        }
        if bound.iter().any(|name| is_parameter(name)) {
            pattern = self.with_holes(written, sort, rules, parameters)?;
        }
        self.script.reader.scope.unbind(parameters);
        Ok(Production::Pattern(pattern))
    }

    /// Reads `written` with a function of `arguments` in the place of each nonterminal.
    fn with_holes(
        &mut self,
        written: &SExpr,
        sort: Sort,
        rules: &[GrammarRule],
        arguments: &[(&str, Term)],
    ) -> Read<Pattern> {
        let pool = self.script.problem.pool.clone();
        let (mut text, mut holes) = (vec![String::new()], vec![]);
        let reader = &mut self.script.reader;
        reader.hole_arguments = arguments.iter().map(|(name, _)| (*name).to_owned()).collect();
        let arguments = terms_of(arguments);
        write_with_holes(&self.source.text, written, &mut text, &mut |part| {
            let Some(index) = rules.iter().position(|rule| part.symbol() == Ok(rule.name)) else {
                return false;
            };
            let GrammarRule { name, sort, .. } = rules[index];
            let sort = match arguments[..] {
                [] => sort,
                _ => pool.arrow_sort(pool.sorts_of(&arguments), sort),
            };
            let hole = pool.variable(name, sort);
            reader.holes.insert(part.span, hole);
            holes.push((hole, index));
            true
        });
        let meaning = reader.term_under(&[], written)?;
        if let Some(&variable) = pool.symbols_in([meaning.0]).intersection(&self.variables).next() {
            let error =
                format!("a grammar may not use the variable `{}`", pool.symbol(variable).name);
            return Err(
                Diagnostic::new(written.span, error).hint("make it a parameter of the function")
            );
        }
        let meaning = reader.scope.expect(meaning, sort)?;
        Ok(Pattern { meaning, holes, arguments, text: Some(text) })
    }

    /// Adds the constraints of `(inv-constraint invariant pre step post)`: the invariant follows
    /// from `pre`, is kept by `step`, and implies `post`.
    fn invariant(&mut self, names: [&SExpr; 4]) -> Read<()> {
        let (pool, scope) = (self.script.problem.pool.clone(), &self.script.reader.scope);
        let Some(Binding::Operator(Op::Apply(invariant))) = scope.lookup(names[0].symbol()?) else {
            return Err(names[0].expected("the name of an invariant", "declare it with synth-inv"));
        };
        let sorts = &pool.symbol(invariant).parameters;
        let state = || sorts.iter().map(|&sort| pool.fresh_constant("state", sort)).collect_vec();
        let (now, next) = (state(), state());
        let call = |name: &SExpr, args: &[Term]| {
            let text = name.symbol()?;
            let args = args.iter().map(|&arg| (arg, name.span)).collect_vec();
            let term = scope.apply(text, scope.resolve(text, name.span)?, name.span, &args)?;
            scope.expect((term, name.span), Sort::BOOL)
        };
        let [holds, pre, post] = [0, 1, 3].map(|position| call(names[position], &now));
        let (holds, step) = (holds?, call(names[2], &[&now[..], &next].concat())?);
        let kept = pool.implies(pool.and([holds, step]), call(names[0], &next)?);
        self.constraints.extend([pool.implies(pre?, holds), kept, pool.implies(holds, post?)]);
        Ok(())
    }
}

/// Appends `part` to the last of `pieces`, and starts a new piece at each hole.
fn write_with_holes(
    source: &str,
    part: &SExpr,
    pieces: &mut Vec<String>,
    is_hole: &mut dyn FnMut(&SExpr) -> bool,
) {
    let push = |pieces: &mut Vec<String>, text: &str| {
        pieces.last_mut().into_iter().for_each(|piece| piece.push_str(text))
    };
    match &part.kind {
        Kind::List(items) => {
            push(pieces, "(");
            for (position, item) in items.iter().enumerate() {
                push(pieces, if position == 0 { "" } else { " " });
                recurse(|| write_with_holes(source, item, pieces, is_hole));
            }
            push(pieces, ")");
        }
        _ if is_hole(part) => pieces.push(String::new()),
        _ => push(pieces, &source[part.span.start..part.span.end]),
    }
}
