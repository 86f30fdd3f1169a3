//! The SMT-LIB commands that declare and assert.

use itertools::Itertools;

use super::attributes::name_of;
use super::datatypes::{self, DatatypeDeclaration};
use super::objectives::Aim;
use super::reader::{Family, Superset};
use super::stack::Script;
use crate::logic::{Assertion, Op, Problem, Role, Sort, Symbol, Term};
use crate::text::read::diagnostic::{Diagnostic, Read};
use crate::text::read::scope::Binding;
use crate::text::read::sexpr::{Kind, SExpr};

/// What a command has done, or asks of whoever runs the script.
pub enum Effect {
    /// It declared or defined something. A model stays one.
    Declared,
    /// It changed the assertions or their levels.
    Changed,
    /// The assertions are to be decided, with these assumptions.
    Check(Vec<Assertion>),
    /// This query of rules is.
    Ask(Box<Problem>),
    /// A request for output, or an option. It leaves the assertions alone.
    Query,
    Exit,
}

/// The forms of the commands, for the message about a malformed one.
const FORMS: [&str; 22] = [
    "(assert formula)",
    "(check-sat-assuming (formula ...))",
    "(declare-const name sort)",
    "(declare-datatype name ((constructor (field sort) ...) ...))",
    datatypes::FORM,
    "(declare-fun name (sort ...) sort)",
    "(declare-sort name 0)",
    "(define-const name sort term)",
    "(define-fun name ((x sort) ...) sort term)",
    "(define-fun-rec name ((x sort) ...) sort term)",
    "(define-funs-rec ((name ((x sort) ...) sort) ...) (term ...))",
    "(define-sort name (parameter ...) sort)",
    "(pop 1)",
    "(push 1)",
    "(set-logic name)",
    "(declare-rel name (sort ...))",
    "(declare-var name sort)",
    "(rule formula)",
    "(query relation)",
    "(minimize term)",
    "(maximize term)",
    "(assert-soft formula :weight 1 :id group)",
];

impl Script {
    /// Runs one command that stands on `line`. A command that fails changes nothing.
    pub fn execute(&mut self, command: &SExpr, line: usize) -> Read<Effect> {
        self.transaction(|script| script.dispatch(command, line))
    }

    fn dispatch(&mut self, command: &SExpr, line: usize) -> Read<Effect> {
        let Some((name, args)) = command.form() else {
            return Err(
                command.expected("a command", "a command looks like (assert ...) or (check-sat)")
            );
        };
        let label = |name: Option<&str>| name.map_or_else(|| format!("line {line}"), str::to_owned);
        match (name, args) {
            ("assert", [written]) => {
                let (name, formula) = (name_of(written), self.reader.formula(written)?);
                self.assert(formula, label(name), Role::Fact);
                let index = self.problem.assertions.len() - 1;
                self.names.extend(name.map(|name| (index, name.to_owned())));
                self.texts.iter_mut().for_each(|texts| texts.push(written.to_string()));
            }
            ("minimize" | "maximize", [term, ..]) => {
                let aim = if name == "minimize" { Aim::Minimize } else { Aim::Maximize };
                let objective = self.reader.objective(aim, term)?;
                self.add_objective(objective);
            }
            ("assert-soft", [formula, attributes @ ..]) => {
                let objective = self.reader.soft(formula, attributes)?;
                self.add_objective(objective);
            }
            ("check-sat", assumptions) => return self.check(assumptions, line),
            ("check-sat-using", _) => return self.check(&[], line),
            ("check-sat-assuming", [assumptions]) => return self.check(assumptions.list()?, line),
            ("declare-const", [name, sort]) => drop(self.declare(name, vec![], sort)?),
            ("declare-fun", [name, parameters, sort]) => {
                let parameters = self.sorts(parameters)?;
                self.declare(name, parameters, sort)?;
            }
            ("declare-rel", [name, parameters, ..]) => {
                let sorts = self.sorts(parameters)?;
                let relation =
                    self.reader.scope.declare(name.symbol()?, name.span, sorts, Sort::BOOL)?;
                self.problem.symbols.push(relation);
                self.rules.relations.insert(relation);
            }
            ("declare-var", [name, sort]) => {
                let variable = self.declare(name, vec![], sort)?;
                self.rules.variables.insert(variable);
            }
            ("rule", [rule, name @ ..]) => {
                let name = name.first().and_then(|name| name.symbol().ok());
                self.rules.add(&mut self.reader, rule, label(name))?
            }
            ("query", [query, ..]) => {
                let denial = self.rules.denial(&mut self.reader, query)?;
                self.adopt_members();
                let problem = self.rules.query(&self.problem, denial, query, line)?;
                return Ok(Effect::Ask(Box::new(problem)));
            }
            ("declare-sort", [name, arity @ ..]) => self.declare_sort(name, count(arity, 0)?)?,
            ("define-sort", [name, parameters, body]) => {
                self.define_sort(name, parameters.list()?, body)?
            }
            ("define-const", [name, sort, body]) => {
                let (sort, term) = (self.reader.sort(sort)?, self.reader.term(body)?);
                self.define(name, self.reader.scope.expect((term, body.span), sort)?)?;
            }
            ("define-fun", [name, parameters, sort, body]) => {
                let function = self.reader.function(parameters, sort, body)?;
                self.define(name, function)?;
            }
            ("define-fun-rec", [signature @ .., body]) => {
                self.define_recursive(&[(signature, body)], line)?
            }
            ("define-funs-rec", [signatures, bodies])
                if signatures.list()?.len() == bodies.list()?.len() =>
            {
                let signatures: Vec<&[SExpr]> =
                    signatures.list()?.iter().map(SExpr::list).try_collect()?;
                let functions = signatures.into_iter().zip(bodies.list()?).collect_vec();
                self.define_recursive(&functions, line)?;
            }
            ("declare-datatype", [name, body]) => {
                let sorts =
                    self.reader.declare_datatypes(&[DatatypeDeclaration::of(name, body)?])?;
                self.problem.datatypes.extend(sorts);
            }
            ("declare-datatypes", [heads, bodies]) => {
                let sorts =
                    self.reader.declare_datatypes(&DatatypeDeclaration::all_of(heads, bodies)?)?;
                self.problem.datatypes.extend(sorts);
            }
            ("push" | "pop", levels) if count(levels, 1)? == 0 => return Ok(Effect::Declared),
            ("push", levels) => self.push(count(levels, 1)?),
            ("pop", levels) if count(levels, 1)? > self.depth() => {
                return Err(Diagnostic::new(command.span, "`pop` has no matching `push`")
                    .hint("pop fewer levels"));
            }
            ("pop", levels) => self.pop(count(levels, 1)?),
            ("reset", []) => self.reset(),
            ("reset-assertions", []) => self.reset_assertions(),
            ("set-logic", [logic]) => {
                self.set_logic(logic.symbol()?);
                return Ok(Effect::Declared);
            }
            ("set-info", [key, sort]) if matches!(key.kind, Kind::Keyword(":foreground")) => {
                self.set_foreground(sort)?
            }
            ("exit", _) => return Ok(Effect::Exit),
            _ if is_query(name) => return Ok(Effect::Query),
            ("assert-not" | "declare-type-var" | "declare-sort-parameter" | "declare-map", _) => {
                return Err(Diagnostic::unsupported(command.span, &format!("`{name}` commands")));
            }
            _ => return Err(malformed(command, name)),
        }
        let is_declaration = name.starts_with("declare-") || name.starts_with("define-");
        let keeps_models = is_declaration && !name.ends_with("-rec");
        Ok(if keeps_models { Effect::Declared } else { Effect::Changed })
    }

    /// A logic restricts nothing, but it decides what a numeral is and which names are free.
    fn set_logic(&mut self, logic: &str) {
        let has = |letters: &[&str]| letters.iter().any(|letters| logic.contains(letters));
        self.reader.numerals_are_real =
            ["LRA", "NRA", "RDL"].iter().any(|end| logic.ends_with(end)) && !has(&["FP"]);
        // The levels count the names that they keep, so none may go while there are levels.
        if self.depth() == 0 && !has(&["ALL", "HORN"]) {
            if !has(&["IA", "IRA", "IDL"]) {
                self.reader.scope.free_sort("Int");
            }
            if !has(&["RA", "RDL"]) {
                self.reader.scope.free_sort("Real");
            }
        }
        self.problem.guidance.iter_mut().for_each(|given| given.logic = Some(logic.into()));
    }

    /// A script's `set-info` commands usually come first, so the sort may be declared later.
    fn set_foreground(&mut self, written: &SExpr) -> Read<()> {
        self.awaited_foreground = match self.reader.sort(written) {
            Ok(sort) if self.problem.pool.is_declared(sort) => {
                self.problem.foreground = Some(sort);
                None
            }
            Ok(_) => return Err(written.expected("a declared sort", "use `declare-sort`")),
            Err(unknown) => Some((written.symbol()?.to_owned(), unknown)),
        };
        Ok(())
    }

    fn check(&mut self, assumptions: &[SExpr], line: usize) -> Read<Effect> {
        let assumption = |written: &SExpr| {
            let label = written.symbol().map_or_else(|_| format!("line {line}"), str::to_owned);
            let formula = self.reader.formula(written)?;
            self.wake(formula);
            Ok(Assertion { formula: self.bare(formula), label, role: Role::Goal })
        };
        assumptions.iter().map(assumption).try_collect().map(Effect::Check)
    }

    fn sorts(&mut self, list: &SExpr) -> Read<Vec<Sort>> {
        list.list()?.iter().map(|sort| self.reader.sort(sort)).collect()
    }

    fn declare(&mut self, name: &SExpr, parameters: Vec<Sort>, result: &SExpr) -> Read<Symbol> {
        let result = self.reader.sort(result)?;
        let symbol = self.reader.scope.declare(name.symbol()?, name.span, parameters, result)?;
        self.problem.symbols.push(symbol);
        Ok(symbol)
    }

    fn define(&mut self, name: &SExpr, function: Term) -> Read<()> {
        let bare = self.bare(function);
        self.problem.abbreviations.definitions.push((name.symbol()?.to_owned(), bare));
        self.reader.scope.define(name.symbol()?, name.span, Binding::Value(function))
    }

    /// By the standard, a recursive definition is a declaration and an axiom.
    fn define_recursive(&mut self, functions: &[(&[SExpr], &SExpr)], line: usize) -> Read<()> {
        let pool = self.problem.pool.clone();
        let mut declared = vec![];
        for &(signature, body) in functions {
            let [name, parameters, result] = signature else {
                return Err(body.expected("a name, parameters and a sort before this", FORMS[9]));
            };
            let sorts = self.reader.variables(parameters)?.iter().map(|v| pool.sort(v.1)).collect();
            declared.push((self.declare(name, sorts, result)?, parameters, result, body));
        }
        for (symbol, parameters, result, body) in declared {
            let function = self.reader.function(parameters, result, body)?;
            let variables = pool.parameters_of(symbol);
            if variables.len() != parameters.list()?.len() {
                let what = "functions that return functions";
                return Err(Diagnostic::unsupported(result.span, what));
            }
            let sides = [pool.apply(symbol, &variables), pool.instantiate(function, &variables)];
            let equation = pool.quantify_all(Op::Forall, &variables, pool.make(Op::Eq, &sides));
            self.assert(equation, format!("line {line}"), Role::Recursion(symbol));
        }
        Ok(())
    }

    fn declare_sort(&mut self, name: &SExpr, arity: usize) -> Read<()> {
        let text = name.symbol()?;
        // Its first use may have declared it.
        if self.reader.superset == Superset::Fortress && self.problem.sort_named(text).is_some() {
            return Ok(());
        }
        if arity == 0 {
            let sort = self.problem.pool.declare_sort(text);
            self.problem.sorts.push(self.reader.scope.name_sort(text, name.span, sort)?);
            if self.awaited_foreground.take_if(|(awaited, _)| awaited == text).is_some() {
                self.problem.foreground = Some(sort);
            }
        } else {
            self.reader.declare_family(name, Family::Declared { arity })?;
        }
        Ok(())
    }

    pub(super) fn define_sort(
        &mut self,
        name: &SExpr,
        parameters: &[SExpr],
        body: &SExpr,
    ) -> Read<()> {
        if parameters.is_empty() {
            let sort = self.reader.sort(body)?;
            self.problem.abbreviations.sort_aliases.push((name.symbol()?.to_owned(), sort));
            return self.reader.scope.name_sort(name.symbol()?, name.span, sort).map(drop);
        }
        let names: Vec<&str> = parameters.iter().map(SExpr::symbol).try_collect()?;
        let placeholders =
            names.into_iter().map(|name| self.reader.placeholder(name)).collect_vec();
        let body = self.reader.with_placeholders(&placeholders, |reader| reader.sort(body))?;
        self.reader.declare_family(name, Family::Defined { placeholders, body }).map(drop)
    }
}

/// Whether the command `name` only asks for output, or sets an option.
fn is_query(name: &str) -> bool {
    const NAMES: &str = "set-info set-option echo eval simplify labels apply help set-model-file";
    NAMES.split(' ').contains(&name) || name.starts_with("get-") || name.starts_with("compute-")
}

fn count(args: &[SExpr], default: usize) -> Read<usize> {
    let Some(number) = args.first() else { return Ok(default) };
    let count = number.word().and_then(|word| word.parse().ok());
    count.ok_or_else(|| number.expected("a count", "for example 1"))
}

fn malformed(command: &SExpr, name: &str) -> Diagnostic {
    let command_of = |form: &'static str| form[1..].split(' ').next().unwrap_or_default();
    match FORMS.iter().find(|form| command_of(form) == name) {
        Some(form) => Diagnostic::new(command.span, format!("malformed `{name}`"))
            .hint(format!("write {form}")),
        None => {
            let known = FORMS.into_iter().map(command_of).chain(["check-sat"]);
            let error = Diagnostic::new(command.span, format!("unknown command `{name}`"));
            error.suggest(name, known, "a parenthesis before this may be missing or misplaced")
        }
    }
}
