//! A problem, and the ways to read it, build it and bound it.

use std::ops::RangeInclusive;
use std::path::Path;

use itertools::Itertools;

use super::options::Options;
use super::term::{Operator, Sort, Term};
use crate::logic::{self, IntMode, IntRange, Number, Op, Role, Size};
use crate::tasks::check::Question;
use crate::tasks::error::Error;
use crate::text::read::{self, Diagnostic, Format, LARGEST_SCOPE, Scope, Source, Span};
use crate::text::write::Control;

/// Declarations and assertions, and perhaps a system or functions to synthesise.
///
/// The default problem is empty. Terms belong to the problem that built them, and to its clones.
#[derive(Clone, Debug, Default)]
pub struct Problem(pub(super) Question);

impl Problem {
    /// Reads a problem, a system or a synthesis problem from text. Of a script with several
    /// questions it reads the first, and a [`Document`](crate::Document) has them all.
    pub fn parse(text: &str, format: Format) -> Result<Problem, Error> {
        Problem::first_of(&Source::new("<text>", text), format).map_err(Error::plain)
    }

    /// Like [`Problem::parse`], within the limits of `options`, and with
    /// [detailed errors](Options::with_detailed_errors) if they ask for those.
    pub fn parse_with(text: &str, format: Format, options: &Options) -> Result<Problem, Error> {
        let source = Source::new("<text>", text);
        options.run_in_time(move |_| Problem::first_of(&source, format))
    }

    /// Like [`Problem::parse`], for a file in the format that its extension selects.
    pub fn read(path: impl AsRef<Path>) -> Result<Problem, Error> {
        let path = path.as_ref();
        let unclear =
            || Error::Input(format!("the name {} does not tell its format", path.display()));
        let format = Format::of_path(path).ok_or_else(unclear)?;
        let source = Source::load(path).map_err(Error::plain)?;
        Problem::first_of(&source, format).map_err(Error::plain)
    }

    fn first_of(source: &Source, format: Format) -> Result<Problem, Error> {
        Ok(Problem(Question::first_of(source, format, 1)?.swap_remove(0)))
    }

    pub(super) fn inner(&self) -> &logic::Problem {
        &self.0.problem
    }

    /// Whether it declares and asserts nothing.
    pub fn is_empty(&self) -> bool {
        self.inner().assertions.is_empty() && self.inner().symbols.is_empty()
    }

    /// Whether it has a constant or a function of this name.
    pub(crate) fn declares(&self, name: &str) -> bool {
        self.inner().symbols.iter().any(|&symbol| self.inner().pool.symbol(symbol).name == name)
    }

    /// Whether it asks to prove a conjecture, so that a model is a counterexample.
    pub fn is_conjecture(&self) -> bool {
        self.0.problem.question == logic::Question::Prove
    }

    /// Whether it is a `query` of Z3's rules. Then `sat` says that the query is reached and comes
    /// with a proof, and `unsat` comes with a model of the rules in which it is not.
    pub fn is_query(&self) -> bool {
        self.0.problem.question == logic::Question::Reach
    }

    /// Whether it has a system, or functions to synthesise.
    pub fn has_block(&self) -> bool {
        self.0.problem.system.is_some() || !self.0.problem.targets.is_empty()
    }

    /// Adds a formula in the `.lore` language over the declared symbols.
    pub fn assert(&mut self, formula: &str) -> Result<(), Error> {
        let term = self.read_term("<formula>", formula)?;
        if term.sort() != Sort::Bool {
            return Err(Error::Input(format!("`{formula}` is not a formula")));
        }
        self.add(term.term, formula)
    }

    /// Adds a formula. Its text is its label in a [`Core`](crate::Core).
    pub fn assert_term(&mut self, formula: &Term) -> Result<(), Error> {
        self.add(self.sentence(formula)?, &formula.to_string())
    }

    fn add(&mut self, formula: logic::Term, label: &str) -> Result<(), Error> {
        if self.0.problem.schema_parameter.is_some() {
            return Err(Error::Input("a schema takes no further assertions".into()));
        }
        self.0.problem.assert(formula, label, Role::Fact);
        Ok(())
    }

    /// Declares an uninterpreted sort.
    pub fn declare_sort(&mut self, name: &str) -> Result<Sort, Error> {
        let (mut scope, problem) = (self.scope(), &mut self.0.problem);
        let sort = scope.name_sort(name, Span::default(), problem.pool.declare_sort(name));
        problem.sorts.push(sort.map_err(usage_error)?);
        Ok(Sort::Named(name.to_owned()))
    }

    /// Declares a constant or a function, which [`Problem::call`] then applies.
    ///
    /// ```
    /// use lore::{Operator, Options, Problem, Sort};
    ///
    /// let mut problem = Problem::default();
    /// problem.declare("f", &[Sort::Int], &Sort::Int)?;
    /// let x = problem.variable("x", &Sort::Int)?;
    /// let grows = problem.apply(Operator::Less, &[&x, &problem.call("f", &[&x])?])?;
    /// problem.assert_term(&problem.forall(&[&x], &grows)?)?;
    ///
    /// let answer = problem.check(&Options::default().with_model())?;
    /// let at_seven = problem.call("f", &[&problem.integer(7)])?;
    /// assert!(answer.model().unwrap().evaluate(&at_seven)?.as_integer() > Some(7));
    /// # Ok::<(), lore::Error>(())
    /// ```
    pub fn declare(&mut self, name: &str, parameters: &[Sort], result: &Sort) -> Result<(), Error> {
        let (mut scope, problem) = (self.scope(), &mut self.0.problem);
        let parameters = parameters.iter().map(|sort| sort.within(problem)).try_collect()?;
        let symbol = scope.declare(name, Span::default(), parameters, result.within(problem)?);
        problem.symbols.push(symbol.map_err(usage_error)?);
        Ok(())
    }

    /// Reads a term in the `.lore` language over the declared symbols.
    pub fn term(&self, text: &str) -> Result<Term, Error> {
        self.read_term("<term>", text)
    }

    fn read_term(&self, name: &str, text: &str) -> Result<Term, Error> {
        Ok(self.wrap(read::term(self.inner(), &Source::new(name, text)).map_err(Error::plain)?))
    }

    /// `true` or `false`.
    pub fn boolean(&self, value: bool) -> Term {
        self.wrap(value.into())
    }

    /// An integer.
    pub fn integer(&self, value: i128) -> Term {
        self.wrap(self.0.problem.pool.int(value))
    }

    /// A real, as a fraction.
    pub fn real(&self, numerator: i128, denominator: i128) -> Result<Term, Error> {
        if denominator == 0 {
            return Err(Error::Usage(format!("{numerator}/0 is not a number")));
        }
        let value = Number::new(numerator.into(), denominator.into());
        Ok(self.wrap(self.0.problem.pool.numeral(value, logic::Sort::REAL)))
    }

    /// A new variable, for [`Problem::forall`] or [`Problem::exists`] to bind.
    pub fn variable(&self, name: &str, sort: &Sort) -> Result<Term, Error> {
        Ok(self.wrap(self.0.problem.pool.variable(name, sort.within(self.inner())?)))
    }

    /// The declared symbol, constructor or field `name`, applied to `args`.
    pub fn call(&self, name: &str, args: &[&Term]) -> Result<Term, Error> {
        let scope = self.scope();
        let binding = scope
            .lookup(name)
            .ok_or_else(|| usage_error(scope.unknown_name(name, Span::default())))?;
        self.build(args, |args| scope.apply(name, binding, Span::default(), args))
    }

    /// A built-in operator, applied to `args`.
    pub fn apply(&self, operator: Operator, args: &[&Term]) -> Result<Term, Error> {
        let (scope, name) = (Scope::new(self.0.problem.pool.clone()), format!("{operator:?}"));
        self.build(args, |args| scope.make(&name, operator.op(), Span::default(), args))
    }

    /// The formula which says that `body` holds for all values of `variables`.
    pub fn forall(&self, variables: &[&Term], body: &Term) -> Result<Term, Error> {
        self.quantify(Op::Forall, variables, body)
    }

    /// The formula which says that `body` holds for some values of `variables`.
    pub fn exists(&self, variables: &[&Term], body: &Term) -> Result<Term, Error> {
        self.quantify(Op::Exists, variables, body)
    }

    fn quantify(&self, op: Op, variables: &[&Term], body: &Term) -> Result<Term, Error> {
        let pool = &self.0.problem.pool;
        let bound = |variable: &&Term| match self.own(variable)? {
            term if pool.is_variable(term) => Ok(term),
            _ => Err(Error::Usage(format!("`{variable}` is not a variable"))),
        };
        let variables: Vec<logic::Term> = variables.iter().map(bound).try_collect()?;
        let variables = variables.into_iter().unique().collect_vec();
        Ok(self.wrap(pool.quantify_all(op, &variables, self.formula(body)?)))
    }

    /// Builds a term with the readers' sort checks. Those blame a span, so each argument gets its
    /// position as its span, and an error can then name the argument.
    fn build(
        &self,
        args: &[&Term],
        make: impl FnOnce(&[(logic::Term, Span)]) -> Result<logic::Term, Diagnostic>,
    ) -> Result<Term, Error> {
        let placed =
            (1..).zip(args).map(|(position, arg)| Ok((self.own(arg)?, Span::at(position))));
        let term = make(&placed.collect::<Result<Vec<_>, Error>>()?).map_err(|error| {
            match error.span.start.checked_sub(1).and_then(|position| args.get(position)) {
                Some(arg) => Error::Usage(format!("`{arg}` does not fit: {}", error.message)),
                None => usage_error(error),
            }
        });
        Ok(self.wrap(term?))
    }

    fn scope(&self) -> Scope {
        let mut scope = Scope::new(self.0.problem.pool.clone());
        scope.import(&self.0.problem, str::to_owned);
        scope
    }

    pub(super) fn wrap(&self, term: logic::Term) -> Term {
        Term::new(&self.0.problem.pool, term)
    }

    /// The inner term, if `term` belongs to this problem.
    fn own(&self, term: &Term) -> Result<logic::Term, Error> {
        term.within(&self.0.problem.pool, self.inner())
    }

    fn formula(&self, term: &Term) -> Result<logic::Term, Error> {
        let formula = self.own(term)?;
        (term.sort() == Sort::Bool)
            .then_some(formula)
            .ok_or_else(|| Error::Usage(format!("`{term}` is not a formula")))
    }

    /// The inner term, if `term` is a formula of this problem without free variables.
    pub(super) fn sentence(&self, term: &Term) -> Result<logic::Term, Error> {
        let formula = self.formula(term)?;
        let is_closed = term.pool.is_ground(formula);
        is_closed
            .then_some(formula)
            .ok_or_else(|| Error::Usage(format!("`{term}` has a free variable")))
    }

    /// Bounds the size of a declared sort or, with `Int`, the number of integers around zero.
    pub fn set_scope(&mut self, sort: &str, size: Size) -> Result<(), Error> {
        let problem = &mut self.0.problem;
        let found = problem.sort_named(sort).or((sort == "Int").then_some(logic::Sort::INT));
        let unknown =
            || Error::Usage(format!("a scope names `{sort}`, which is not a declared sort"));
        problem.scopes.insert(found.ok_or_else(unknown)?, valid_size(size)?);
        Ok(())
    }

    /// Bounds each declared sort that has no scope yet.
    pub fn set_missing_scopes(&mut self, size: Size) -> Result<(), Error> {
        let (problem, size) = (&mut self.0.problem, valid_size(size)?);
        for &sort in &problem.sorts {
            problem.scopes.entry(sort).or_insert(size);
        }
        Ok(())
    }

    /// Confines the integers to `range`.
    pub fn set_integers(&mut self, range: RangeInclusive<i64>) -> Result<(), Error> {
        if range.is_empty() {
            return Err(Error::Usage(format!("there is no integer in {range:?}")));
        }
        self.0.problem.int_range = Some(IntRange { low: *range.start(), high: *range.end() });
        Ok(())
    }

    /// Sets what becomes of a term that leaves the range of the integers, which must have one.
    pub fn set_overflow(&mut self, mode: IntMode) -> Result<(), Error> {
        if self.0.problem.finite_integers().is_none() {
            return Err(Error::Usage(format!(
                "an overflow mode needs a range of integers; give {}",
                Control::IntRange
            )));
        }
        self.0.problem.int_mode = mode;
        Ok(())
    }

    /// Its scopes and the range of its integers in words, if it has any.
    pub fn bound(&self) -> Option<String> {
        self.0.problem.bound().map(|bound| bound.to_string())
    }
}

fn valid_size(size: Size) -> Result<Size, Error> {
    let is_size = (1..=LARGEST_SCOPE).contains(&size.limit());
    is_size
        .then_some(size)
        .ok_or_else(|| Error::Usage(format!("expected a size from 1 to {LARGEST_SCOPE}")))
}

fn usage_error(diagnostic: Diagnostic) -> Error {
    Error::Usage(diagnostic.message)
}
