//! SMT-LIB commands, and the stack of declarations and assertions that they build.

use itertools::Itertools;

use super::rules::Rules;
use super::terms::{Reader, SortFamily, name_attribute};
use crate::logic::{Op, Problem, Role, Sort, Symbol, Term};
use crate::text::read::diagnostic::{Diagnostic, Read};
use crate::text::read::scope::{Binding, Variant};
use crate::text::read::sexpr::{Kind, SExpr};

/// What a command asks of whoever runs the script.
pub enum Effect {
    Done,
    Check(Box<Problem>),
    /// A request for output, or an option. It leaves the assertions alone.
    Query,
    Exit,
}

/// The state of an SMT-LIB script: its problem so far, and its stack of levels.
pub struct Script {
    pub reader: Reader,
    pub problem: Problem,
    pub(super) rules: Rules,
    /// The states to return to, each with the number of `push` levels that share it.
    stack: Vec<(Mark, usize)>,
}

/// Everything grows at its end only, so lengths describe a state.
#[derive(Clone, Copy)]
struct Mark {
    sort_names: usize,
    globals: usize,
    families: usize,
    sorts: usize,
    datatypes: usize,
    symbols: usize,
    assertions: usize,
    definitions: usize,
    aliases: usize,
    relations: usize,
    rules: usize,
}

/// The forms of the commands, for the message about a malformed one.
const FORMS: [&str; 19] = [
    "(assert formula)",
    "(check-sat-assuming (formula ...))",
    "(declare-const name sort)",
    "(declare-datatype name ((constructor (field sort) ...) ...))",
    "(declare-datatypes ((name 0) ...) (((constructor (field sort) ...) ...) ...))",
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
];

impl Default for Script {
    fn default() -> Script {
        Script::new(Problem::default())
    }
}

impl Script {
    /// A script that adds to `problem`, whose names it does not see.
    pub fn new(problem: Problem) -> Script {
        Script {
            reader: Reader::new(problem.pool.clone()),
            problem,
            rules: Rules::default(),
            stack: vec![],
        }
    }

    /// Runs one command that stands on `line`. A command that fails changes nothing.
    pub fn execute(&mut self, command: &SExpr, line: usize) -> Read<Effect> {
        let (before, members) = (self.mark(), self.reader.members.len());
        let effect = self.dispatch(command, line).inspect_err(|_| self.restore(before));
        for (member, &sort) in self.reader.members.iter().skip(members) {
            self.problem.sorts.push(sort);
            self.problem.family_members.insert(sort, member.clone());
        }
        effect
    }

    fn dispatch(&mut self, command: &SExpr, line: usize) -> Read<Effect> {
        let Some((name, args)) = command.form() else {
            return Err(
                command.expected("a command", "a command looks like (assert ...) or (check-sat)")
            );
        };
        match (name, args) {
            ("assert", [formula]) => {
                let named = formula
                    .form()
                    .filter(|(head, _)| *head == "!")
                    .and_then(|(_, rest)| name_attribute(rest));
                let label = named.map_or_else(|| format!("line {line}"), str::to_owned);
                self.problem.assert(self.reader.formula(formula)?, label, Role::Fact);
            }
            ("check-sat", assumptions) => return self.check(assumptions, line),
            ("check-sat-using", _) => return self.check(&[], line),
            ("check-sat-assuming", [assumptions]) => return self.check(assumptions.list()?, line),
            ("declare-const", [name, sort]) => self.declare(name, &[], sort)?,
            ("declare-fun", [name, parameters, sort]) => {
                self.declare(name, parameters.list()?, sort)?
            }
            ("declare-rel", [name, parameters, ..]) => {
                let sorts =
                    parameters.list()?.iter().map(|sort| self.reader.sort(sort)).try_collect()?;
                let relation =
                    self.reader.scope.declare(name.symbol()?, name.span, sorts, Sort::BOOL)?;
                self.problem.symbols.push(relation);
                self.rules.relations.insert(relation);
            }
            ("declare-var", [name, sort]) => {
                let variable = self.declare_with(name, vec![], sort)?;
                self.rules.variables.insert(variable);
            }
            ("rule", [rule, name @ ..]) => {
                let name = name.first().and_then(|name| name.symbol().ok());
                let label = name.map_or_else(|| format!("line {line}"), str::to_owned);
                self.rules.add(&mut self.reader, rule, label)?
            }
            ("query", [query, ..]) => {
                let problem = self.rules.query(&mut self.reader, &self.problem, query, line)?;
                return Ok(Effect::Check(Box::new(problem)));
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
                self.define_recursive(
                    &signatures.into_iter().zip(bodies.list()?).collect_vec(),
                    line,
                )?;
            }
            ("declare-datatype", [name, variants]) => {
                self.declare_datatypes(&[(name, variants.list()?)])?
            }
            ("declare-datatypes", [heads, bodies]) => {
                self.declare_datatypes(&datatypes(heads, bodies)?)?
            }
            ("push", levels) => self.stack.push((self.mark(), count(levels, 1)?)),
            ("pop", levels) => self.pop(count(levels, 1)?, command)?,
            ("reset", []) => {
                let is_fortress = self.reader.is_fortress;
                *self = Script::default();
                self.reader.is_fortress = is_fortress;
            }
            ("reset-assertions", []) => {
                if let Some(&(bottom, _)) = self.stack.first() {
                    self.restore(bottom);
                }
                self.stack.clear();
                // The definitions stay, and so the equations of the recursive ones do.
                self.problem.assertions.retain(|fact| matches!(fact.role, Role::Recursion(_)));
            }
            ("set-logic", [logic]) => {
                let logic = logic.symbol()?;
                self.reader.numerals_are_real =
                    ["LRA", "NRA", "RDL"].iter().any(|end| logic.ends_with(end));
            }
            ("set-info", [key, sort]) if matches!(key.kind, Kind::Keyword(":foreground")) => {
                let sort = Some(self.reader.sort(sort)?)
                    .filter(|&sort| self.problem.pool.is_declared(sort));
                self.problem.foreground =
                    Some(sort.ok_or_else(|| key.expected("a declared sort", "declare it first"))?);
            }
            ("exit", _) => return Ok(Effect::Exit),
            (
                "set-info" | "set-option" | "echo" | "eval" | "simplify" | "labels" | "apply"
                | "help",
                _,
            ) => {
                return Ok(Effect::Query);
            }
            _ if name.starts_with("get-") || name.starts_with("compute-") => {
                return Ok(Effect::Query);
            }
            _ => return Err(malformed(command, name)),
        }
        Ok(Effect::Done)
    }

    fn check(&mut self, assumptions: &[SExpr], line: usize) -> Read<Effect> {
        let mut problem = self.problem.clone();
        for assumption in assumptions {
            let label = assumption.symbol().map_or_else(|_| format!("line {line}"), str::to_owned);
            problem.assert(self.reader.formula(assumption)?, label, Role::Goal);
        }
        Ok(Effect::Check(Box::new(problem)))
    }

    pub(super) fn declare(
        &mut self,
        name: &SExpr,
        parameters: &[SExpr],
        result: &SExpr,
    ) -> Read<()> {
        let parameters = parameters.iter().map(|sort| self.reader.sort(sort)).try_collect()?;
        self.declare_with(name, parameters, result).map(drop)
    }

    fn declare_with(
        &mut self,
        name: &SExpr,
        parameters: Vec<Sort>,
        result: &SExpr,
    ) -> Read<Symbol> {
        let result = self.reader.sort(result)?;
        let symbol = self.reader.scope.declare(name.symbol()?, name.span, parameters, result)?;
        self.problem.symbols.push(symbol);
        Ok(symbol)
    }

    fn define(&mut self, name: &SExpr, function: Term) -> Read<()> {
        self.problem.definitions.push((name.symbol()?.to_owned(), function));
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
            declared.push((self.declare_with(name, sorts, result)?, parameters, result, body));
        }
        for (symbol, parameters, result, body) in declared {
            let function = self.reader.function(parameters, result, body)?;
            let variables = pool.parameters_of(symbol);
            if variables.len() != parameters.list()?.len() {
                return Err(Diagnostic::unsupported(
                    result.span,
                    "functions that return functions",
                ));
            }
            let equation =
                pool.eq(pool.apply(symbol, &variables), pool.instantiate(function, &variables));
            self.problem.assert(
                pool.quantify_all(Op::Forall, &variables, equation),
                format!("line {line}"),
                Role::Recursion(symbol),
            );
        }
        Ok(())
    }

    fn declare_sort(&mut self, name: &SExpr, arity: usize) -> Read<()> {
        let text = name.symbol()?;
        if arity == 0 {
            let sort = self.problem.pool.declare_sort(text);
            self.problem.sorts.push(self.reader.scope.name_sort(text, name.span, sort)?);
        } else {
            self.reader.families.insert(text.to_owned(), SortFamily::Declared { arity });
        }
        Ok(())
    }

    fn define_sort(&mut self, name: &SExpr, parameters: &[SExpr], body: &SExpr) -> Read<()> {
        if parameters.is_empty() {
            let sort = self.reader.sort(body)?;
            self.problem.sort_aliases.push((name.symbol()?.to_owned(), sort));
            return self.reader.scope.name_sort(name.symbol()?, name.span, sort).map(drop);
        }
        let outer = self.reader.scope.sorts.clone();
        let mut placeholders = vec![];
        for parameter in parameters {
            let placeholder = self.problem.pool.declare_sort(parameter.symbol()?);
            self.reader.scope.sorts.insert(parameter.symbol()?.to_owned(), placeholder);
            placeholders.push(placeholder);
        }
        let body = self.reader.sort(body);
        self.reader.scope.sorts = outer;
        self.reader
            .families
            .insert(name.symbol()?.to_owned(), SortFamily::Defined { placeholders, body: body? });
        Ok(())
    }

    fn declare_datatypes(&mut self, datatypes: &[(&SExpr, &[SExpr])]) -> Read<()> {
        let mut sorts = vec![];
        for (name, _) in datatypes {
            let sort = self.problem.pool.declare_datatype(name.symbol()?);
            sorts.push(self.reader.scope.name_sort(name.symbol()?, name.span, sort)?);
        }
        for (&sort, (name, variants)) in sorts.iter().zip(datatypes) {
            if variants.first().and_then(SExpr::word) == Some("par") {
                return Err(Diagnostic::unsupported(name.span, "datatypes with sort parameters"));
            }
            let variants = variants.iter().map(|variant| self.variant(variant)).try_collect()?;
            self.reader.scope.define_datatype(sort, variants)?;
            self.problem.datatypes.push(sort);
        }
        sorts
            .iter()
            .zip(datatypes)
            .try_for_each(|(&sort, (name, _))| self.reader.scope.expect_inhabited(sort, name.span))
    }

    fn variant(&mut self, variant: &SExpr) -> Read<Variant> {
        let (name, fields) =
            variant.list().ok().and_then(<[_]>::split_first).unwrap_or((variant, &[]));
        let fields = fields.iter().map(|field| match field.list()? {
            [name, sort] => Ok((name.symbol()?.to_owned(), name.span, self.reader.sort(sort)?)),
            _ => Err(field.expected("a field and its sort", "for example (head Int)")),
        });
        Ok((name.symbol()?.to_owned(), name.span, fields.try_collect()?))
    }

    fn pop(&mut self, mut levels: usize, command: &SExpr) -> Read<()> {
        if levels > self.stack.iter().fold(0, |sum, level| level.1.saturating_add(sum)) {
            return Err(Diagnostic::new(command.span, "`pop` has no matching `push`")
                .hint("pop fewer levels"));
        }
        while levels > 0
            && let Some((mark, count)) = self.stack.pop()
        {
            self.restore(mark);
            self.stack.extend((count > levels).then(|| (mark, count - levels)));
            levels = levels.saturating_sub(count);
        }
        Ok(())
    }

    fn mark(&self) -> Mark {
        let (reader, problem) = (&self.reader, &self.problem);
        Mark {
            sort_names: reader.scope.sorts.len(),
            globals: reader.scope.globals.len(),
            families: reader.families.len(),
            sorts: problem.sorts.len(),
            datatypes: problem.datatypes.len(),
            symbols: problem.symbols.len(),
            assertions: problem.assertions.len(),
            definitions: problem.definitions.len(),
            aliases: problem.sort_aliases.len(),
            relations: self.rules.relations.len(),
            rules: self.rules.rules.len(),
        }
    }

    fn restore(&mut self, mark: Mark) {
        let (reader, problem) = (&mut self.reader, &mut self.problem);
        reader.scope.sorts.truncate(mark.sort_names);
        reader.scope.globals.truncate(mark.globals);
        reader.families.truncate(mark.families);
        problem.sorts.truncate(mark.sorts);
        reader.members.retain(|_, sort| problem.sorts.contains(sort));
        problem.datatypes.truncate(mark.datatypes);
        problem.symbols.truncate(mark.symbols);
        problem.assertions.truncate(mark.assertions);
        problem.definitions.truncate(mark.definitions);
        problem.sort_aliases.truncate(mark.aliases);
        self.rules.relations.truncate(mark.relations);
        self.rules.rules.truncate(mark.rules);
    }
}

fn count(args: &[SExpr], default: usize) -> Read<usize> {
    let Some(number) = args.first() else { return Ok(default) };
    number
        .word()
        .and_then(|word| word.parse().ok())
        .ok_or_else(|| number.expected("a count", "for example 1"))
}

/// The names and constructors of `declare-datatypes`, in the standard's form or Z3's older one.
fn datatypes<'a, 't>(
    heads: &'a SExpr<'t>,
    bodies: &'a SExpr<'t>,
) -> Read<Vec<(&'a SExpr<'t>, &'a [SExpr<'t>])>> {
    let split = |list: &'a SExpr<'t>| {
        list.list()?.split_first().ok_or_else(|| list.expected("a datatype", FORMS[4]))
    };
    match (heads.list()?, bodies.list()?) {
        ([], bodies) => bodies.iter().map(split).collect(),
        ([parameter, ..], _) if parameter.word().is_some() => {
            Err(Diagnostic::unsupported(heads.span, "datatypes with sort parameters"))
        }
        (heads, bodies) if heads.len() == bodies.len() => heads
            .iter()
            .zip(bodies)
            .map(|(head, body)| Ok((split(head)?.0, body.list()?)))
            .collect(),
        _ => Err(bodies.expected("one list of constructors per datatype", FORMS[4])),
    }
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
