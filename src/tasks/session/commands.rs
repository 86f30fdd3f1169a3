//! The reply to each command.

use std::time::{Duration, Instant};

use itertools::Itertools;

use super::conversation::{Conversation, Persona};
use super::omissions::ScriptPosition;
use super::reply::{Refusal, Refused, Reply, string};
use crate::backend::Slice;
use crate::backend::solver::{self, Solver};
use crate::kernel::Verdict;
use crate::text::read::Expansion;
use crate::text::read::sexpr::{self, Kind, SExpr};
use crate::text::read::smtlib::Effect;
use crate::text::read::smtlib::options::options_for;

impl Conversation {
    /// The reply to `text`, which holds one command.
    pub fn answer(&mut self, text: &str) -> Reply {
        let printed_success = self.preferences.prints_success();
        let (response, name) = match sexpr::parse(text).next() {
            None => (Ok(Reply::Text(String::new())), ""),
            Some(Err(diagnostic)) => (Err(diagnostic.into()), ""),
            Some(Ok(command)) => {
                let line = self.place_of(text, command.span.start).0;
                (self.respond(&command, text, line), command.form().map_or("", |form| form.0))
            }
        };
        let reply = match response {
            Ok(Reply::Silent)
                if self.preferences.prints_success() || printed_success && name == "reset" =>
            {
                Reply::Success
            }
            Ok(Reply::Text(text)) if text.is_empty() && name != "echo" => Reply::Silent,
            Ok(reply) => reply,
            Err(refusal) => self.refuse(refusal, text),
        };
        self.place = self.place_of(text, text.len());
        self.collect_garbage();
        reply
    }

    /// The line and the column of an offset in the text of the present command.
    fn place_of(&self, text: &str, offset: usize) -> (usize, usize) {
        let ((line, column), before) = (self.place, text.get(..offset).unwrap_or(text));
        match before.rsplit_once('\n') {
            Some((_, last)) => (line + before.matches('\n').count(), 1 + last.chars().count()),
            None => (line, column + before.chars().count()),
        }
    }

    fn refuse(&mut self, refusal: Refusal, text: &str) -> Reply {
        let Refusal { message, span, is_unsupported } = refusal;
        let start = span.map_or_else(|| text.find('(').unwrap_or(0), |span| span.start);
        let (line, column) = self.place_of(text, start);
        self.omissions.refuse(text, is_unsupported, self.position_at(line));
        self.has_ended |= self.preferences.exits_on_error();
        Reply::Error(format!("line {line} column {column}: {message}"))
    }

    fn position_at(&self, line: usize) -> ScriptPosition {
        let has_global_declarations = self.preferences.has_global_declarations();
        ScriptPosition { line, depth: self.script.depth(), has_global_declarations }
    }

    /// The reply to `command`, which is parsed from `text`.
    fn respond(&mut self, command: &SExpr, text: &str, line: usize) -> Refused<Reply> {
        if let Some(("reset", [])) = command.form() {
            self.reset();
            return Ok(Reply::Silent);
        }
        self.script.has_global_declarations = self.preferences.has_global_declarations();
        if self.preferences.keeps_assertions() {
            self.script.texts.get_or_insert_default();
        }
        let (name, named) = (command.form().unwrap_or_default().0, self.script.reader.named.len());
        self.script.reader.scope.expansion = self.expansion_for(text);
        let effect = self.journal.execute(&mut self.script, command, text, line)?;
        if !matches!(effect, Effect::Query) {
            let declares = name.starts_with("de") || self.script.reader.named.len() > named;
            self.omissions.accept(command, text, declares, self.position_at(line));
        }
        match effect {
            Effect::Declared => {
                let is_first = self.problem().symbols.len() == 1;
                if is_first && self.preferences.warms_up() && self.may_consult() {
                    self.solver(|live| live.warm_up());
                }
            }
            Effect::Changed => {
                match name {
                    "pop" => self.omissions.pop_to(self.script.depth()),
                    "reset-assertions" => self.omissions.reset_assertions(),
                    _ => {}
                }
                self.last = None;
            }
            Effect::Check(assumptions) => {
                let written = match command.form() {
                    Some(("check-sat-assuming", [list])) => list.list()?,
                    Some(("check-sat", terms)) => terms,
                    _ => &[],
                };
                let assumptions = assumptions.iter().map(|fact| fact.formula).collect();
                self.options = options_for(command, &self.preferences.passed);
                let verdict = self.check(assumptions, written.iter().map(SExpr::to_string))?;
                return self.announce(verdict);
            }
            Effect::Ask(problem) => return self.ask_rules(&problem).map(Reply::Verdict),
            Effect::Query => return self.query(command),
            Effect::Exit => self.has_ended = true,
        }
        Ok(Reply::Silent)
    }

    /// The limits on reading the command in `text`. Clients set time limits of milliseconds that are
    /// meant for checks, so reading gets a second at least, and more for a long command.
    fn expansion_for(&self, text: &str) -> Expansion {
        let least = Duration::from_secs(1) + Duration::from_micros(text.len() as u64);
        let time = self.preferences.time().map(|time| time.max(least));
        let deadline = time.and_then(|time| Instant::now().checked_add(time));
        Expansion { megabytes: self.preferences.megabytes(), deadline }
    }

    fn announce(&mut self, verdict: Verdict) -> Refused<Reply> {
        if verdict == Verdict::Sat
            && self.preferences.dumps_models()
            && let Ok(model) = self.model_text()
        {
            return Ok(Reply::Text(format!("{verdict}\n{model}")));
        }
        Ok(Reply::Verdict(verdict))
    }

    fn query(&mut self, command: &SExpr) -> Refused<Reply> {
        let keyword = |key: &SExpr| match key.kind {
            Kind::Keyword(keyword) => Ok(keyword.to_owned()),
            _ => Err(Refusal::at(key.span, "expected a keyword")),
        };
        Ok(Reply::Text(match command.form().unwrap_or_default() {
            ("set-info", _) => return Ok(Reply::Silent),
            ("set-option", [SExpr { kind: Kind::Keyword(":produce-proofs"), .. }, value])
                if self.persona == Persona::Standard =>
            {
                return self.preferences.ask_for_proofs(value);
            }
            ("set-option", [key, value]) => return self.preferences.set(&keyword(key)?, value),
            ("get-option", [key]) => return Ok(self.preferences.get(&keyword(key)?)),
            ("get-info", [key]) => return self.info(&keyword(key)?),
            ("echo", [SExpr { kind: Kind::Text(text), .. }]) => {
                match self.persona != Persona::Standard && !self.preferences.is_compliant() {
                    true => text.replace("\"\"", "\""),
                    false => format!("\"{text}\""),
                }
            }
            ("get-assertions", []) => {
                let unkept = || Refusal::new("set :produce-assertions before the assertions");
                format!("({})", self.script.texts.as_ref().ok_or_else(unkept)?.join("\n "))
            }
            ("get-model", _) => self.model_text()?,
            ("get-model-file", []) => self.model_file_text()?,
            ("set-model-file", [SExpr { kind: Kind::Text(text), .. }]) => {
                return self.set_model(text.replace("\"\"", "\"")).map(|()| Reply::Silent);
            }
            // A client of Z3 would expect its rules.
            ("get-proof", []) if self.persona == Persona::Standard => self.proof_text()?,
            ("get-value", [terms]) => {
                let written = terms.list()?;
                let terms: Vec<_> =
                    written.iter().map(|one| self.script.term(one)).try_collect()?;
                pairs(written, self.value_texts(&terms)?)
            }
            ("eval", [term, ..]) => {
                let term = self.script.term(term)?;
                self.value_texts(&[term])?.concat()
            }
            ("get-assignment", []) => self.assignment()?,
            ("simplify", [term, ..]) => {
                let term = self.script.term(term)?;
                self.term_text(self.simplified(term, &self.allowance())?)
            }
            ("apply", [tactic, ..]) => return self.apply(tactic),
            ("get-interpolants", parts) => self.interpolants(parts)?,
            ("get-interpolant" | "get-interpol", [first, second]) => {
                self.interpolant(first, second)?
            }
            ("get-interpolant" | "get-interpol", [_, _, grammar, ..]) => {
                return Err(Refusal::at(
                    grammar.span,
                    "a grammar for an interpolant is not supported",
                ));
            }
            ("get-abduct", [name, goal, grammar @ ..]) => self.abduct(name, goal, grammar)?,
            ("get-unsat-core", []) => self.core()?,
            ("get-unsat-assumptions", []) => self.unsat_assumptions()?,
            ("get-objectives", []) => {
                let entries = self.satisfied()?.optima.iter().map(|entry| format!(" {entry}\n"));
                format!("(objectives\n{})", entries.collect::<String>())
            }
            ("labels", []) => self.labels()?,
            (name, _) if SERVED.split(' ').contains(&name) => {
                return Err(Refusal::new(format!("malformed `{name}`")));
            }
            _ => return Ok(Reply::unsupported()),
        }))
    }

    fn info(&mut self, key: &str) -> Refused<Reply> {
        let is_z3 = self.persona != Persona::Standard;
        let value = match key {
            ":name" => string(if is_z3 { "Z3" } else { "lore" }),
            ":version" if is_z3 => string(&self.z3_version()?),
            ":version" => string(env!("CARGO_PKG_VERSION")),
            ":authors" => string("the lore project"),
            ":error-behavior" => self.preferences.error_behavior().into(),
            ":reason-unknown" => string(&self.reason_unknown),
            ":evidence" => self.evidence()?,
            ":replay" => self.replay()?,
            ":assertion-stack-levels" => self.script.depth().to_string(),
            ":rlimit" => self.resources(),
            ":all-statistics" => return Ok(Reply::Text(self.statistics())),
            _ => return Ok(Reply::unsupported()),
        };
        Ok(Reply::Text(format!("({key} {value})")))
    }

    /// The version of the real Z3. Clients choose their options by the version, and those options
    /// are passed on to that Z3.
    fn z3_version(&self) -> Refused<String> {
        let path = self.context.solvers.require(Solver::Z3)?;
        Ok(solver::version(Solver::Z3, path, &self.context.slice(Slice::Most).budget)?)
    }

    /// What the live solver has used of its `:rlimit`, or 0 if it is not there to tell.
    fn resources(&mut self) -> String {
        let context = self.allowance();
        let count = self.solver(|live| live.inspect(&context, |solver| solver.info(":rlimit")));
        count.ok().flatten().unwrap_or_else(|| "0".into())
    }

    pub fn statistics(&mut self) -> String {
        let seconds = self.start.elapsed().as_secs_f64();
        format!("(:rlimit-count {}\n :total-time {seconds:.2})", self.resources())
    }
}

/// The queries that are supported. If one of these matches no form that is expected, it is
/// malformed.
const SERVED: &str = "set-option get-option get-info echo get-assertions get-model-file \
    set-model-file get-value eval get-assignment simplify get-unsat-core get-unsat-assumptions \
    get-objectives labels apply get-interpolant get-abduct";

fn pairs(terms: &[SExpr], values: Vec<String>) -> String {
    let mut pairs = terms.iter().zip(values).map(|(term, value)| format!("({term} {value})"));
    format!("({})", pairs.join("\n "))
}
