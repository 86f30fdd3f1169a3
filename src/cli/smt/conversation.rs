//! The state of `lore smt`, and its reply to each command.

use std::sync::Arc;
use std::time::Duration;

use itertools::Itertools;

use super::Arguments;
use crate::backend::budget::Budget;
use crate::backend::context::{Context, Stop};
use crate::backend::solver::SolverError;
use crate::backend::solver::verbatim::{Command, Purpose, Relay};
use crate::engines::local;
use crate::engines::portfolio::{self, Settings};
use crate::kernel::{Answer, Demands, Original, Verdict, consult_relay};
use crate::logic::{Model, Problem};
use crate::text::read::sexpr::{self, Kind, SExpr};
use crate::text::read::smtlib::{Effect, Script};
use crate::text::read::{Diagnostic, Source};
use crate::text::write::one_line;
use crate::text::write::smtlib::quote;

const TIME_FOR_CORE: Duration = Duration::from_secs(10);
const RELAY_OPTIONS: &str = "(set-option :produce-models true)";

pub enum Reply {
    Say(String),
    Exit(String),
}

/// The text of an `(error ...)`.
struct Refusal(String);

impl From<Diagnostic> for Refusal {
    fn from(diagnostic: Diagnostic) -> Refusal {
        Refusal(diagnostic.message)
    }
}

impl From<SolverError> for Refusal {
    fn from(error: SolverError) -> Refusal {
        Refusal(error.to_string())
    }
}

/// `None` is `success`.
type Response = Result<Option<String>, Refusal>;

/// Who holds the assertions.
enum Keeper {
    Script(Box<Script>),
    /// They use a theory that only a solver reads. It is started again after an error.
    Solver(Option<Box<Relay>>),
}

pub struct Conversation<'a> {
    arguments: &'a Arguments,
    whole: &'a Budget,
    keeper: Keeper,
    /// The accepted commands that changed the assertions.
    history: String,
    last: Option<(Problem, Answer)>,
    /// The model of the last answer over the terms of the script, once it has been asked for.
    model: Option<Model>,
    reason_unknown: String,
    prints_success: bool,
    produces_models: bool,
    produces_cores: bool,
    timeout: Option<Duration>,
}

impl<'a> Conversation<'a> {
    pub fn new(arguments: &'a Arguments, whole: &'a Budget) -> Self {
        Conversation {
            arguments,
            whole,
            keeper: Keeper::Script(Box::default()),
            history: String::new(),
            last: None,
            model: None,
            reason_unknown: String::new(),
            prints_success: false,
            produces_models: false,
            produces_cores: false,
            timeout: None,
        }
    }

    /// The reply to `text`, which holds one command.
    pub fn answer(&mut self, text: &str) -> Reply {
        let (printed_success, mut name) = (self.prints_success, "");
        let response = match sexpr::parse(text).next() {
            None => return Reply::Say(String::new()),
            Some(Err(diagnostic)) => Err(diagnostic.into()),
            Some(Ok(command)) => {
                name = command.form().map_or("", |form| form.0);
                self.respond(&command, text)
            }
        };
        let reply = match response {
            Ok(Some(text)) => text + "\n",
            Ok(None) if self.prints_success || printed_success && name == "reset" => {
                "success\n".into()
            }
            Ok(None) => String::new(),
            Err(Refusal(why)) => format!("(error {})\n", string(&why)),
        };
        if name == "exit" { Reply::Exit(reply) } else { Reply::Say(reply) }
    }

    fn respond(&mut self, command: &SExpr, text: &str) -> Response {
        let script = match (command.form(), &mut self.keeper) {
            (Some(("exit", _)), _) => return Ok(None),
            (Some(("reset", [])), _) => {
                *self = Conversation::new(self.arguments, self.whole);
                return Ok(None);
            }
            (Some(("echo", [SExpr { kind: Kind::Text(text), .. }])), _) => {
                return Ok(Some(format!("\"{text}\"")));
            }
            (Some(("set-option", [key, value])), _) => return self.set_option(key, value),
            (Some(("get-info", [key])), _) => return Ok(Some(self.info(key))),
            (Some(("set-info", _)), Keeper::Solver(_)) => return Ok(None),
            (_, Keeper::Solver(_)) => return self.relay(command, text),
            (_, Keeper::Script(script)) => script,
        };
        match script.execute(command, 0) {
            Ok(Effect::Check(problem)) => self.check(*problem, text),
            Ok(Effect::Query) => self.query(command, text),
            Ok(Effect::Done | Effect::Exit) => {
                self.last = None;
                self.history += text;
                Ok(None)
            }
            Err(diagnostic) if diagnostic.is_unsupported => {
                let reader = std::mem::replace(&mut self.keeper, Keeper::Solver(None));
                self.relay(command, text).inspect_err(|_| self.keeper = reader)
            }
            Err(diagnostic) => Err(diagnostic.into()),
        }
    }

    fn set_option(&mut self, key: &SExpr, value: &SExpr) -> Response {
        let Kind::Keyword(key) = key.kind else { return Err(Refusal("expected a keyword".into())) };
        let word = value.word().unwrap_or_default();
        let flag = || word.parse().map_err(|_| Refusal(format!("{key} takes true or false")));
        match key {
            ":print-success" => self.prints_success = flag()?,
            ":produce-models" => self.produces_models = flag()?,
            ":produce-unsat-cores" => self.produces_cores = flag()?,
            ":timeout" => {
                let millis =
                    word.parse().map_err(|_| Refusal(":timeout takes milliseconds".into()))?;
                self.timeout = (millis > 0).then(|| Duration::from_millis(millis));
            }
            ":global-declarations" | ":produce-proofs" if flag()? => {
                return Ok(Some("unsupported".into()));
            }
            // The rest tune other solvers, and a client expects no reply to them.
            _ => {}
        }
        Ok(None)
    }

    fn info(&self, key: &SExpr) -> String {
        let (key, value) = match key.kind {
            Kind::Keyword(key @ ":name") => (key, string("lore")),
            Kind::Keyword(key @ ":version") => (key, string(env!("CARGO_PKG_VERSION"))),
            Kind::Keyword(key @ ":error-behavior") => (key, "continued-execution".into()),
            Kind::Keyword(key @ ":reason-unknown") => (key, string(&self.reason_unknown)),
            _ => return "unsupported".into(),
        };
        format!("({key} {value})")
    }

    fn context(&self) -> Context {
        self.arguments.common.context(self.whole).share(self.timeout)
    }

    fn check(&mut self, problem: Problem, text: &str) -> Response {
        (self.last, self.model) = (None, None);
        let original = Original { script: format!("{}{text}", self.history).into(), position: 0 };
        let settings = Settings { original: Some(original), ..self.settings(self.produces_models) };
        let answer = portfolio::check(&problem, &settings, &self.context())?.0.unbounded();
        let verdict = answer.verdict();
        self.reason_unknown =
            if verdict == Verdict::Unknown { answer.reason.clone() } else { String::new() };
        self.last = Some((problem, answer));
        Ok(Some(verdict.to_string()))
    }

    fn settings(&self, wants_model: bool) -> Settings {
        let demands = Demands { model: wants_model, ..Demands::default() };
        Settings { engine: self.arguments.engine, demands, ..Settings::default() }
    }

    fn query(&mut self, command: &SExpr, text: &str) -> Response {
        Ok(Some(match command.form() {
            Some(("set-info", _)) => return Ok(None),
            Some(("get-model", [])) => {
                let (problem, model) = self.model()?;
                format!("(\n{})", model.to_smtlib(&problem))
            }
            Some(("get-value", [terms])) => self.values(terms.list()?, text)?,
            Some(("get-unsat-core", [])) => self.core()?,
            _ => "unsupported".into(),
        }))
    }

    /// The model of the last answer, over the terms of the script.
    fn model(&mut self) -> Result<(Problem, Model), Refusal> {
        let (settings, context) = (self.settings(true), self.context());
        let last = self.last.as_mut().filter(|last| last.1.verdict() == Verdict::Sat);
        let (problem, answer) = last.ok_or_else(|| {
            Refusal("there is no model, since the last answer was not sat".into())
        })?;
        if let Some(model) = &self.model {
            return Ok((problem.clone(), model.clone()));
        }
        if answer.model().is_none() && !self.produces_models {
            let again = portfolio::check(problem, &settings, &context)?.0;
            if again.model().is_some() {
                *answer = again;
            }
        }
        let lacking =
            || Refusal("no total model with exact values could be built and checked".into());
        let mut model = answer.model().ok_or_else(lacking)?.clone();
        if !Arc::ptr_eq(&model.pool, &problem.pool) {
            let file = Source::new("<model>", model.to_smtlib(problem));
            model = Model::read(problem, &file).map_err(|_| lacking())?;
        }
        Ok((problem.clone(), self.model.insert(model).clone()))
    }

    fn values(&mut self, terms: &[SExpr], text: &str) -> Result<String, Refusal> {
        let (problem, model) = self.model()?;
        let Keeper::Script(script) = &mut self.keeper else { return Ok("unsupported".into()) };
        let mut writer = model.writer(&problem);
        let mut pairs = vec![];
        for term in terms {
            let written = &text[term.span.start..term.span.end];
            let value = model.evaluate(script.reader.term(term)?);
            if problem.pool.has_quantifier(value) {
                return Err(Refusal(format!("{written} holds a quantifier")));
            }
            pairs.push(format!("({written} {})", writer.unshared_term(value)));
        }
        Ok(format!("({})", pairs.join("\n ")))
    }

    /// The names that the local engine's refutation uses or, if it finds none, all names.
    fn core(&self) -> Result<String, Refusal> {
        let last = self.last.as_ref().filter(|last| last.1.verdict() == Verdict::Unsat);
        let (problem, _) = last.ok_or_else(|| {
            Refusal("there is no core, since the last answer was not unsat".into())
        })?;
        let local = local::Options { wants_core: true, ..local::Options::default() };
        let settings = Settings { local, ..Settings::default() };
        let core =
            portfolio::check(problem, &settings, &self.context().share(Some(TIME_FOR_CORE)))?
                .0
                .core;
        let is_used =
            |name: &&String| core.as_ref().is_none_or(|core| core.assertions.contains(name));
        // Commands are run as line 0, which is the label of those without a name.
        let names = problem
            .assertions
            .iter()
            .map(|assertion| &assertion.label)
            .filter(|label| *label != "line 0");
        Ok(format!("({})", names.filter(is_used).map(|name| quote(name)).join(" ")))
    }

    fn relay(&mut self, command: &SExpr, text: &str) -> Response {
        let Some(command) = Command::of(command)? else { return Ok(Some("unsupported".into())) };
        let (budget, lasting) =
            (self.context().budget, Context { budget: self.whole.clone(), ..self.context() });
        let cores = if self.produces_cores { "(set-option :produce-unsat-cores true)" } else { "" };
        let relay = match std::mem::replace(&mut self.keeper, Keeper::Solver(None)) {
            Keeper::Solver(Some(relay)) => Ok(*relay),
            _ => Relay::open(
                &format!("{RELAY_OPTIONS}{cores}"),
                &Command::all_of(&self.history)?,
                &lasting,
            ),
        };
        let mut exchange = |relay: &mut Relay| {
            if command.purpose != Purpose::Check {
                return relay.send(&command, &budget);
            }
            let answer = consult_relay(relay, &command, &budget)?;
            self.reason_unknown = answer.reason.clone();
            Ok(answer.verdict().to_string())
        };
        match relay.and_then(|mut relay| Ok((exchange(&mut relay)?, relay))) {
            Ok((reply, relay)) => {
                self.keeper = Keeper::Solver(Some(Box::new(relay)));
                if command.purpose != Purpose::Change {
                    return Ok(Some(reply));
                }
                self.history += text;
                Ok(None)
            }
            Err(Stop::Limit(limit)) if command.purpose == Purpose::Check => {
                self.reason_unknown = limit.to_string();
                Ok(Some(Verdict::Unknown.to_string()))
            }
            Err(stop) => Err(Refusal(stop.to_string())),
        }
    }
}

fn string(text: &str) -> String {
    format!("\"{}\"", one_line(text).replace('"', "\"\""))
}
