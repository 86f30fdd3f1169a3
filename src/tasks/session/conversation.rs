//! An SMT-LIB conversation: its state, and the reply to each command.

use std::time::Duration;

use super::reply::{Refusal, Reply, Response, string};
use crate::backend::context::{Context, Stop};
use crate::backend::solver::verbatim::{Command, Purpose, Relay};
use crate::engines::portfolio::{Engine, Settings};
use crate::kernel::{Answer, Demands, Original, Verdict, consult_relay};
use crate::logic::{Model, Problem, Question};
use crate::tasks::check;
use crate::text::read::sexpr::{self, Kind, SExpr};
use crate::text::read::smtlib::{Effect, Script};

const RELAY_OPTIONS: &str = "(set-option :produce-models true)";

/// Who holds the assertions.
pub(super) enum Keeper {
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
    pub(super) keeper: Keeper,
    /// The accepted commands that changed the assertions.
    history: String,
    pub last: Option<(Problem, Answer, Engine)>,
    /// The model of the last answer over the terms of the script, once it has been asked for.
    pub(super) model: Option<Model>,
    reason_unknown: String,
    prints_success: bool,
    pub(super) produces_models: bool,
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

    pub(super) fn context(&self) -> Context {
        self.context.share(self.time_per_check.into_iter().chain(self.timeout).min())
    }

    fn check(&mut self, problem: Problem, text: &str) -> Response {
        (self.last, self.model) = (None, None);
        let original = Original { script: format!("{}{text}", self.history).into(), position: 0 };
        let original = Some(original).filter(|_| problem.question != Question::Reach);
        let settings = Settings { original, ..self.settings(self.produces_models) };
        let (answer, engine) = check::solve(&problem, &settings, &self.context())?;
        let answer = answer.unbounded();
        let verdict = check::as_asked(&problem, &answer);
        self.reason_unknown =
            if verdict == Verdict::Unknown { answer.reason.clone() } else { String::new() };
        self.last = Some((problem, answer, engine));
        Ok(Reply::Verdict(verdict))
    }

    pub(super) fn settings(&self, wants_model: bool) -> Settings {
        let own = self.settings.demands;
        Settings {
            demands: Demands { model: wants_model || own.model, ..own },
            ..self.settings.clone()
        }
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
