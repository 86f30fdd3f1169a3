//! The library's interface. It wraps the inner types, so that those stay free to change.

use std::fmt;
use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use crate::backend::budget::Budget;
use crate::backend::context::Context;
use crate::backend::solver::Solvers;
use crate::engines::portfolio::{self, Engine, Settings};
use crate::kernel::{self, Demands, EvidenceKind, Verdict};
use crate::logic::{self, Role, Sort};
use crate::text::read::{self, Format, InputError, Source};
use crate::text::write::show;

/// Why there is no answer, not even `unknown`.
#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The input is malformed. The text names the place and the cause.
    #[error("{0}")]
    Input(String),
    /// A solver is missing, or did not behave.
    #[error("{0}")]
    Solver(String),
}

fn input_error(error: InputError) -> Error {
    Error::Input(error.to_string())
}

/// Declarations and assertions.
#[derive(Clone, Debug)]
pub struct Problem(logic::Problem);

impl Problem {
    /// Reads a problem from text. Of a script, it is the first question.
    pub fn parse(text: &str, format: Format) -> Result<Problem, Error> {
        Problem::of(&Source::new("<text>", text), format)
    }

    /// Reads a file in the format that its extension selects.
    pub fn read(path: impl AsRef<Path>) -> Result<Problem, Error> {
        let path = path.as_ref();
        let unclear =
            || Error::Input(format!("the name {} does not tell its format", path.display()));
        let format = Format::of_path(path).ok_or_else(unclear)?;
        Problem::of(&Source::load(path).map_err(input_error)?, format)
    }

    fn of(source: &Source, format: Format) -> Result<Problem, Error> {
        let problem = read::problems(source, format).map_err(input_error)?.swap_remove(0);
        match problem.command_needed() {
            Some(why) => Err(Error::Input(format!("{} {why}", source.name))),
            None => Ok(Problem(problem)),
        }
    }

    /// Adds a formula in the `.lore` language over the declared symbols.
    pub fn assert(&mut self, formula: &str) -> Result<(), Error> {
        if self.0.schema_parameter.is_some() {
            return Err(Error::Input("a schema takes no further assertions".into()));
        }
        let term = read::term(&self.0, &Source::new("<formula>", formula)).map_err(input_error)?;
        if self.0.pool.sort(term) != Sort::BOOL {
            return Err(Error::Input(format!("`{formula}` is not a formula")));
        }
        self.0.assert(term, formula, Role::Fact);
        Ok(())
    }

    /// Decides the problem. Running out of time gives [`Verdict::Unknown`].
    pub fn check(&self, options: &Options) -> Result<Answer, Error> {
        let context = Context {
            solvers: Arc::new(Solvers::discover(None)),
            budget: Budget::new(options.timeout, Budget::DEFAULT_INSTANCES),
            monitor: Arc::default(),
        };
        let settings = Settings {
            engine: options.engine,
            demands: Demands {
                model: options.wants_model,
                certify: options.certify,
                ..Demands::default()
            },
            ..Settings::default()
        };
        let result = portfolio::check(&self.0.fork(), &settings, &context);
        context.budget.cancel();
        let (answer, engine) = result.map_err(|error| Error::Solver(error.to_string()))?;
        let model = answer.model().cloned().map(|model| Model {
            problem: logic::Problem { pool: model.pool.clone(), ..self.0.clone() },
            model,
        });
        Ok(Answer { answer, engine, model })
    }
}

/// How to check a problem. The default is every engine, no time limit and no model.
#[derive(Clone, Debug, Default)]
pub struct Options {
    engine: Engine,
    timeout: Option<Duration>,
    wants_model: bool,
    certify: bool,
}

impl Options {
    /// Uses this engine alone.
    pub fn engine(self, engine: Engine) -> Options {
        Options { engine, ..self }
    }

    /// Gives up after this long.
    pub fn timeout(self, timeout: Duration) -> Options {
        Options { timeout: Some(timeout), ..self }
    }

    /// Lets only a checked model or a replayed proof count.
    pub fn certified(self) -> Options {
        Options { certify: true, ..self }
    }

    /// Asks for a model with `sat`.
    pub fn with_model(self) -> Options {
        Options { wants_model: true, ..self }
    }
}

/// A verdict and what it rests on.
#[derive(Clone, Debug)]
pub struct Answer {
    answer: kernel::Answer,
    engine: Engine,
    model: Option<Model>,
}

impl Answer {
    /// Whether the problem has a model, within [`Answer::bound`] if there is one.
    pub fn verdict(&self) -> Verdict {
        self.answer.verdict()
    }

    /// What a `sat` or an `unsat` rests on.
    pub fn evidence(&self) -> Option<EvidenceKind> {
        self.answer.evidence()
    }

    /// The evidence for the verdict, or why there is none. The wording may change.
    pub fn reason(&self) -> &str {
        &self.answer.reason
    }

    /// The scopes that the verdict is limited to.
    pub fn bound(&self) -> Option<&str> {
        self.answer.bound()
    }

    /// The engine that answered.
    pub fn engine(&self) -> Engine {
        self.engine
    }

    /// The model, if one with exact values could be built.
    pub fn model(&self) -> Option<&Model> {
        self.model.as_ref()
    }
}

/// A total model. It displays as `lore check --model` prints it.
#[derive(Clone, Debug)]
pub struct Model {
    model: logic::Model,
    problem: logic::Problem,
}

impl Model {
    /// The value of a ground term. Both are in the `.lore` language.
    pub fn value(&self, term: &str) -> Result<String, Error> {
        let term = read::term(&self.problem, &Source::new("<term>", term)).map_err(input_error)?;
        Ok(show(&self.model.pool, self.model.evaluate(term)).to_string())
    }

    /// The model file, as `lore check --model-out` writes it.
    pub fn to_smtlib(&self) -> String {
        self.model.to_smtlib(&self.problem)
    }
}

impl fmt::Display for Model {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.model.to_text(&self.problem))
    }
}
