//! An SMT-LIB conversation: its state, and the reply to each command.

use std::fmt;
use std::sync::Arc;
use std::time::Duration;

use itertools::Itertools;

use crate::backend::context::{Context, Stop};
use crate::backend::limits;
use crate::backend::solver::SolverError;
use crate::backend::solver::verbatim::{Command, Purpose, Relay};
use crate::engines::local;
use crate::engines::portfolio::{self, Engine, Settings};
use crate::kernel::{Answer, Demands, Original, Verdict, consult_relay};
use crate::logic::{Model, Problem};
use crate::text::model_file;
use crate::text::read::sexpr::{self, Kind, SExpr};
use crate::text::read::smtlib::{Effect, Script};
use crate::text::read::{Diagnostic, Source};
use crate::text::write::one_line;
use crate::text::write::smtlib::{Writer, quote};

const RELAY_OPTIONS: &str = "(set-option :produce-models true)";

/// What a command is answered with. It displays as the protocol has it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Reply {
    /// The command was carried out, and nothing is printed.
    Silent,
    /// The same under `:print-success`.
    Success,
    /// The answer to a check.
    Verdict(Verdict),
    /// Any other response.
    Text(String),
    /// The command was refused, and has changed nothing.
    Error(String),
}

impl fmt::Display for Reply {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Reply::Silent => Ok(()),
            Reply::Success => writeln!(f, "success"),
            Reply::Verdict(verdict) => writeln!(f, "{verdict}"),
            Reply::Text(text) => writeln!(f, "{text}"),
            Reply::Error(why) => writeln!(f, "(error {})", string(why)),
        }
    }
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

type Response = Result<Reply, Refusal>;

/// Who holds the assertions.
enum Keeper {
    Script(Box<Script>),
    /// They use a theory that only a solver reads. It is started again after an error.
    Solver(Option<Box<Relay>>),
}

/// The declarations, assertions and options that a client has sent, and the last answer.
pub struct Conversation {
    settings: Settings,
    /// Lasts as long as the conversation.
    context: Context,
    time_per_check: Option<Duration>,
    pub has_ended: bool,
    keeper: Keeper,
    /// The accepted commands that changed the assertions.
    history: String,
    pub last: Option<(Problem, Answer, Engine)>,
    /// The model of the last answer over the terms of the script, once it has been asked for.
    model: Option<Model>,
    reason_unknown: String,
    prints_success: bool,
    produces_models: bool,
    produces_cores: bool,
    timeout: Option<Duration>,
}

impl Conversation {
    pub fn new(settings: Settings, context: Context, time_per_check: Option<Duration>) -> Self {
        Conversation {
            settings,
            context,
            time_per_check,
            has_ended: false,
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
            None => return Reply::Silent,
            Some(Err(diagnostic)) => Err(diagnostic.into()),
            Some(Ok(command)) => {
                name = command.form().map_or("", |form| form.0);
                self.respond(&command, text)
            }
        };
        self.has_ended |= name == "exit";
        match response {
            Ok(Reply::Silent) if self.prints_success || printed_success && name == "reset" => {
                Reply::Success
            }
            Ok(reply) => reply,
            Err(Refusal(why)) => Reply::Error(why),
        }
    }

    /// The declarations and assertions in force, unless only a solver reads them.
    pub fn problem(&self) -> Option<&Problem> {
        if let Keeper::Script(script) = &self.keeper { Some(&script.problem) } else { None }
    }

    fn respond(&mut self, command: &SExpr, text: &str) -> Response {
        let script = match (command.form(), &mut self.keeper) {
            (Some(("exit", _)), _) => return Ok(Reply::Silent),
            (Some(("reset", [])), _) => {
                *self = Conversation::new(
                    self.settings.clone(),
                    self.context.clone(),
                    self.time_per_check,
                );
                return Ok(Reply::Silent);
            }
            (Some(("echo", [SExpr { kind: Kind::Text(text), .. }])), _) => {
                return Ok(Reply::Text(format!("\"{text}\"")));
            }
            (Some(("set-option", [key, value])), _) => return self.set_option(key, value),
            (Some(("get-info", [key])), _) => return Ok(Reply::Text(self.info(key))),
            (Some(("set-info", _)), Keeper::Solver(_)) => return Ok(Reply::Silent),
            (_, Keeper::Solver(_)) => return self.relay(command, text),
            (_, Keeper::Script(script)) => script,
        };
        match script.execute(command, 0) {
            Ok(Effect::Check(problem)) => self.check(*problem, text),
            Ok(Effect::Query) => self.query(command, text),
            Ok(Effect::Done | Effect::Exit) => {
                self.last = None;
                self.history += text;
                Ok(Reply::Silent)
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
                return Ok(Reply::Text("unsupported".into()));
            }
            // The rest tune other solvers, and a client expects no reply to them.
            _ => {}
        }
        Ok(Reply::Silent)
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
        self.context.share(self.time_per_check.into_iter().chain(self.timeout).min())
    }

    fn check(&mut self, problem: Problem, text: &str) -> Response {
        (self.last, self.model) = (None, None);
        let original = Original { script: format!("{}{text}", self.history).into(), position: 0 };
        let settings = Settings { original: Some(original), ..self.settings(self.produces_models) };
        let (answer, engine) = portfolio::check(&problem, &settings, &self.context())?;
        let answer = answer.unbounded();
        let verdict = answer.verdict();
        self.reason_unknown =
            if verdict == Verdict::Unknown { answer.reason.clone() } else { String::new() };
        self.last = Some((problem, answer, engine));
        Ok(Reply::Verdict(verdict))
    }

    fn settings(&self, wants_model: bool) -> Settings {
        let own = self.settings.demands;
        Settings {
            demands: Demands { model: wants_model || own.model, ..own },
            ..self.settings.clone()
        }
    }

    fn query(&mut self, command: &SExpr, text: &str) -> Response {
        Ok(Reply::Text(match command.form() {
            Some(("set-info", _)) => return Ok(Reply::Silent),
            Some(("get-model", [])) => {
                let (problem, model) = self.model()?;
                format!("(\n{})", model_file::write(&problem, &model))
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
        let (problem, answer, _) = last.ok_or_else(|| {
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
            let file = Source::new("<model>", model_file::write(problem, &model));
            model = model_file::read(problem, &file).map_err(|_| lacking())?;
        }
        Ok((problem.clone(), self.model.insert(model).clone()))
    }

    fn values(&mut self, terms: &[SExpr], text: &str) -> Result<String, Refusal> {
        let (problem, model) = self.model()?;
        let Keeper::Script(script) = &mut self.keeper else { return Ok("unsupported".into()) };
        let mut writer = Writer::beside(&model.pool, &problem, model.domains.clone());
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
        let (problem, ..) = last.ok_or_else(|| {
            Refusal("there is no core, since the last answer was not unsat".into())
        })?;
        let local = local::Options { wants_core: true, ..local::Options::default() };
        let settings = Settings { local, ..Settings::default() };
        let core =
            portfolio::check(problem, &settings, &self.context().slice(limits::CORE))?.0.core;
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
        let Some(command) = Command::of(command)? else {
            return Ok(Reply::Text("unsupported".into()));
        };
        let (budget, lasting) = (self.context().budget, self.context.clone());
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
                return relay.send(&command, &budget).map(Reply::Text);
            }
            let answer = consult_relay(relay, &command, &budget)?;
            self.reason_unknown = answer.reason.clone();
            Ok(Reply::Verdict(answer.verdict()))
        };
        match relay.and_then(|mut relay| Ok((exchange(&mut relay)?, relay))) {
            Ok((reply, relay)) => {
                self.keeper = Keeper::Solver(Some(Box::new(relay)));
                if command.purpose != Purpose::Change {
                    return Ok(reply);
                }
                self.history += text;
                Ok(Reply::Silent)
            }
            Err(Stop::Limit(limit)) if command.purpose == Purpose::Check => {
                self.reason_unknown = limit.to_string();
                Ok(Reply::Verdict(Verdict::Unknown))
            }
            Err(stop) => Err(Refusal(stop.to_string())),
        }
    }
}

fn string(text: &str) -> String {
    format!("\"{}\"", one_line(text).replace('"', "\"\""))
}
