//! A process together with what it has been told: its logic, its names and its assertions.
//!
//! A link knows how much of its session's log the process has, and sends the rest with the next
//! check. Symbols are declared when they first occur, under numbered names.
//!
//! ```text
//! log                  text for the solver
//! Assert(x > 0)        (declare-fun s0 () Int) (assert (< 0 s0))
//! Push                 (push 1)
//! Assert(x < 0)        (assert (< s0 0))
//! ```

use std::fmt::Write;
use std::sync::Arc;

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::models::Definitions;
use super::modes::Mode;
use super::process::Process;
use super::trust::{Constructs, Tactic, option_command};
use super::values::Decoder;
use crate::backend::catalogue::Solver;
use crate::backend::context::{Context, Run, Stop};
use crate::logic::{Domains, Features, Note, Op, Optimum, Pool, SolverOptions, Symbol, Term};
use crate::text::read::sexpr::{self, SExpr};
use crate::text::write::smtlib::{LABEL, Writer};
use crate::text::write::{Entity, Style};

/// A smaller term is written out again, since a definition for it would save little text.
const SMALLEST_ABBREVIATED: u32 = 64;

/// One step in the log from which a conversation can be replayed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Entry {
    Assert(Term),
    /// The assertion that defines a recursive function.
    Equation(Term),
    Push,
}

impl Entry {
    pub fn formula(&self) -> Option<Term> {
        match *self {
            Entry::Assert(formula) | Entry::Equation(formula) => Some(formula),
            Entry::Push => None,
        }
    }
}

/// A solver, and how it is asked.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Strategy {
    pub solver: Solver,
    pub tactic: Option<Tactic>,
}

/// What a process must know before its first assertion.
#[derive(Clone, Debug, Default)]
pub struct Setup {
    pub features: Features,
    pub constructs: Constructs,
    pub domains: Domains,
    /// Whether some term has a declared sort that `domains` does not define.
    pub has_open_sorts: bool,
    pub wants_cores: bool,
    pub guide: Option<Guide>,
    pub mode: Option<Mode>,
}

impl Setup {
    /// `features` as the solver sees them. It is given the definition of each sort that has a
    /// domain, so such a sort does not count as a declared one.
    pub fn without_carried(&self, features: Features) -> Features {
        Features { declared_sorts: features.declared_sorts && self.has_open_sorts, ..features }
    }
}

/// What a user has told Z3 about how to search.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Guide {
    pub logic: Option<String>,
    pub options: SolverOptions,
}

/// One solver process, and the names and assertions that it knows.
pub struct Link<'p> {
    pub strategy: Strategy,
    pub process: Process,
    pool: &'p Arc<Pool>,
    logic: Option<String>,
    writer: Writer<'p>,
    decoder: Decoder<'p>,
    /// The terms whose symbols and sorts are declared.
    known: FxHashSet<Term>,
    /// The text of each term that has been assumed or asked for. A core is recognised by these
    /// texts.
    spellings: FxHashMap<Term, String>,
    /// How many entries of the session's log have been sent, or wait in `pending`.
    sent: usize,
    /// The commands that go out with the next request.
    pending: String,
    /// The user's logic and options as they were last sent, if the process is a guided Z3.
    followed: Option<Guide>,
    /// The equations that it has as recursive definitions. Declarations are global, so a `pop` does
    /// not remove these.
    defined: FxHashSet<Term>,
}

impl<'p> Link<'p> {
    pub fn open(
        pool: &'p Arc<Pool>,
        context: &Context,
        strategy: Strategy,
        setup: &Setup,
    ) -> Run<Self> {
        let solver = strategy.solver;
        let path = context.solvers.require(solver)?;
        let process = match context.standby.take(solver) {
            Some(launched) => Process::of(solver, launched, &context.budget),
            None => Process::start(solver, path, &context.budget)?,
        };
        context.monitor.count("solver processes", 1);
        let mut pending =
            "(set-option :produce-models true)\n(set-option :global-declarations true)\n"
                .to_owned();
        if setup.wants_cores {
            pending += "(set-option :produce-unsat-assumptions true)\n";
        }
        pending.extend(setup.mode.map(Mode::commands));
        let logic = logic_for(solver, setup);
        pending.extend(logic.iter().map(|logic| format!("(set-logic {logic})\n")));
        Ok(Link {
            strategy,
            process,
            pool,
            logic,
            writer: Writer::over(pool, Style::Numbered, setup.domains.clone()),
            decoder: Decoder::new(pool, solver, setup.domains.clone()),
            known: FxHashSet::default(),
            spellings: FxHashMap::default(),
            sent: 0,
            pending,
            followed: None,
            defined: FxHashSet::default(),
        })
    }

    /// Sends Z3 the user's logic and the options that have changed. An error is ignored, since the
    /// options differ between versions of Z3.
    pub fn follow(&mut self, setup: &Setup) -> Run<()> {
        let Some(guide) = setup.guide.as_ref().filter(|_| self.is_z3()) else { return Ok(()) };
        if self.followed.as_ref() == Some(guide) {
            return Ok(());
        }
        let told = self.followed.replace(guide.clone());
        let is_new = |&(name, value): &(&str, &str)| {
            told.as_ref().is_none_or(|told| told.options.get(name) != Some(value))
        };
        let options = guide.options.iter().filter(is_new);
        let mut commands =
            options.filter_map(|(name, value)| option_command(name, value)).join("\n");
        if told.is_none() {
            commands = std::mem::take(&mut self.pending)
                + "(set-option :model.user_functions false)"
                + &commands;
            commands.extend(guide.logic.iter().map(|logic| format!("(set-logic {logic})")));
        }
        if !commands.is_empty() {
            self.process.request_leniently(&commands)?;
        }
        Ok(())
    }

    fn is_z3(&self) -> bool {
        self.strategy.solver == Solver::Z3
    }

    /// Whether the process can serve `setup`. It cannot change its logic, forget an option, or
    /// forget the instances that it took under another limit.
    pub fn covers(&self, setup: &Setup) -> bool {
        let can_follow = |(told, guide): (&Guide, &Guide)| {
            told.logic == guide.logic
                && told.options.instance_limit() == guide.options.instance_limit()
                && told.options.iter().all(|(name, _)| guide.options.get(name).is_some())
        };
        self.logic == logic_for(self.strategy.solver, setup)
            && self.followed.as_ref().zip(setup.guide.as_ref()).is_none_or(can_follow)
    }

    /// Follows the session, which has dropped its log from the `Push` at `position` on.
    pub fn pop_to(&mut self, position: usize) {
        if position < self.sent {
            self.pending += "(pop 1)\n";
            self.sent = position;
        }
    }

    /// Declares what `terms` need, and returns the parts of them that are new.
    fn declare(&mut self, terms: &[Term]) -> Vec<Term> {
        let new = self.pool.subterms_where(terms.iter().copied(), |term| self.known.insert(term));
        self.writer.declare_all(&new, &mut self.pending);
        new
    }

    /// Writes the commands for the entries of `log` that the process lacks.
    fn catch_up(&mut self, log: &[Entry]) {
        let is_group =
            |a: &Entry, b: &Entry| matches!((a, b), (Entry::Equation(_), Entry::Equation(_)));
        for entries in log[self.sent..].chunk_by(is_group) {
            let formulas = entries.iter().filter_map(Entry::formula).collect_vec();
            match entries[0] {
                Entry::Push => self.pending += "(push 1)\n",
                Entry::Equation(_) if self.followed.is_some() => self.define(&formulas),
                _ => formulas.into_iter().for_each(|formula| self.assert(formula)),
            }
        }
        self.sent = log.len();
    }

    fn assert(&mut self, mut formula: Term) {
        if self.followed.is_none() {
            formula = self.pool.without_notes(formula, &mut FxHashMap::default());
        }
        let new = self.declare(&[formula]);
        if self.followed.is_some() {
            self.abbreviate_old_parts(&new);
            self.prepare_for_labels(&new);
        }
        let _ = writeln!(self.pending, "(assert {})", self.writer.term(formula));
    }

    /// Adds an empty `push` and `pop` if one of the `new` terms has a label. Until its first
    /// `push`, Z3 may take a labelled formula for an uninterpreted one, and then satisfy `false`.
    fn prepare_for_labels(&mut self, new: &[Term]) {
        let pool = self.pool;
        let is_label = |&term: &Term| matches!(pool.op(term), Op::Note(id) if matches!(pool.note(id), Some(Note::Label(..))));
        if new.iter().any(is_label) {
            self.pending += "(push 1)\n(pop 1)\n";
        }
    }

    /// Names the large parts that come up again. A script whose definitions build on each other
    /// would otherwise be written anew with each of its assertions.
    fn abbreviate_old_parts(&mut self, new: &[Term]) {
        let (pool, is_new) = (self.pool, FxHashSet::from_iter(new.iter().copied()));
        let old = new.iter().flat_map(|&term| pool.args(term)).filter(|arg| !is_new.contains(arg));
        let is_due = |term: Term| {
            pool.size(term) >= SMALLEST_ABBREVIATED
                && !pool.op(term).is_binder()
                && pool.is_ground(term)
                && !self.writer.is_abbreviated(term)
        };
        for term in pool.subterms_where(old.copied(), is_due) {
            self.writer.abbreviate(term, &mut self.pending);
        }
    }

    /// Sends `equations` as one group of recursive definitions, or as axioms if a symbol is
    /// declared already. Z3 unfolds a definition as far as it needs to, which it does not do with
    /// an axiom.
    fn define(&mut self, equations: &[Term]) {
        let pool = self.pool;
        let new = equations.iter().copied().filter(|one| !self.defined.contains(one)).collect_vec();
        let is_new =
            |&(symbol, ..): &(Symbol, _, _)| !self.writer.has_declared(Entity::Symbol(symbol));
        let parts = new.iter().map(|&equation| pool.as_equation(equation).filter(is_new));
        match parts.collect::<Option<Vec<_>>>().filter(|group| !group.is_empty()) {
            Some(group) => {
                group.iter().for_each(|one| self.writer.assume_declared(Entity::Symbol(one.0)));
                self.declare(&new);
                let _ = writeln!(self.pending, "{}", self.writer.recursive_definitions(&group));
                self.defined.extend(new);
            }
            None => new.into_iter().for_each(|equation| self.assert(equation)),
        }
    }

    fn request(&mut self, command: &str) -> Run<String> {
        let commands = std::mem::take(&mut self.pending) + command;
        self.process.request(&commands)
    }

    fn spell(&mut self, terms: &[Term]) -> String {
        self.declare(terms);
        let mut text = String::new();
        for &term in terms {
            text += self.spellings.entry(term).or_insert_with(|| self.writer.term(term));
            text.push(' ');
        }
        text
    }

    pub fn check(&mut self, log: &[Entry], assumptions: &[Term]) -> Run<Outcome> {
        self.catch_up(log);
        self.decoder.elements.clear();
        let command = match (self.strategy.tactic, assumptions) {
            (Some(tactic), []) => format!("(check-sat-using {})", tactic.text()),
            (None, []) => "(check-sat)".to_owned(),
            _ => format!("(check-sat-assuming ({}))", self.spell(assumptions)),
        };
        match self.request(&command)?.trim() {
            "sat" => Ok(Outcome::Sat),
            "unsat" => Ok(Outcome::Unsat),
            "unknown" => Ok(Outcome::Unknown),
            other => Err(self.unexpected_reply(other)),
        }
    }

    fn unexpected_reply(&mut self, reply: &str) -> Stop {
        self.process.fail(&format!("unexpected reply `{}`; it may be too old", reply.trim()))
    }

    /// Sends `command`, whose reply must be one list, and hands its items to `read`.
    fn ask<T>(
        &mut self,
        command: &str,
        read: impl FnOnce(&mut Self, &str, &[SExpr]) -> Option<T>,
    ) -> Run<T> {
        let reply = self.request(command)?;
        let result = read_list(&reply, |items| read(self, &reply, items));
        result.ok_or_else(|| self.unexpected_reply(&reply))
    }

    /// The exact value of each term, or `None` where the solver has none to give.
    pub fn values(&mut self, terms: &[Term]) -> Run<Vec<Option<Term>>> {
        let command = format!("(get-value ({}))", self.spell(terms));
        self.ask(&command, |link, reply, pairs| link.read_values(reply, pairs, terms))
    }

    /// Like [`Link::values`], but a solver that refuses the question stays in use.
    pub fn values_if_any(&mut self, terms: &[Term]) -> Run<Vec<Option<Term>>> {
        let command = format!("(get-value ({}))", self.spell(terms));
        if !self.pending.is_empty() {
            self.request("")?;
        }
        let reply = self.process.request_leniently(&command)?;
        let values = read_list(&reply, |pairs| self.read_values(&reply, pairs, terms));
        Ok(values.unwrap_or_else(|| vec![None; terms.len()]))
    }

    fn read_values(
        &mut self,
        reply: &str,
        pairs: &[SExpr],
        terms: &[Term],
    ) -> Option<Vec<Option<Term>>> {
        let read = |(pair, &term): (&SExpr, &Term)| {
            let [_, value] = pair.list().ok()? else { return None };
            Some(self.decoder.value(&mut self.writer, reply, value, self.pool.sort(term)))
        };
        (pairs.len() == terms.len()).then(|| pairs.iter().zip(terms).map(read).collect())?
    }

    pub fn info(&mut self, key: &str) -> Run<Option<String>> {
        if !self.is_z3() {
            return Ok(None);
        }
        let reply = self.process.request_leniently(&format!("(get-info {key})"))?;
        let inner = reply.trim().strip_prefix('(').and_then(|rest| rest.strip_suffix(')'));
        let value = inner.and_then(|inner| inner.strip_prefix(key));
        Ok(value.map(|value| value.trim().trim_matches('"').to_owned()))
    }

    pub fn labels(&mut self) -> Run<Option<Vec<u32>>> {
        if self.followed.is_none() {
            return Ok(None);
        }
        let reply = self.process.request_leniently("(labels)")?;
        let names = reply.trim().strip_prefix("(labels").map(|names| names.split([' ', '\n', ')']));
        let number = |name: &str| name.strip_prefix(LABEL)?.parse().ok();
        Ok(names.map(|names| names.filter_map(number).collect()))
    }

    /// What Z3's optimiser takes for the greatest value of `objective`.
    pub fn maximum(&mut self, log: &[Entry], objective: Term) -> Run<Option<Optimum<Term>>> {
        self.catch_up(log);
        let command = format!("(maximize {})(check-sat)", self.spell(&[objective]));
        if self.request(&command)?.trim() != "sat" {
            return Ok(None);
        }
        self.ask("(get-objectives)", |link, _, items| {
            Some(link.decoder.optimum(items.get(1)?.list().ok()?.last()?))
        })
    }

    /// Applies a Z3 tactic to the assertions, and reads the goals that are left as one formula.
    pub fn apply(&mut self, log: &[Entry], tactic: &str) -> Run<Option<Term>> {
        self.catch_up(log);
        self.ask(&format!("(apply {tactic})"), |link, _, items| {
            let goals = items.split_first()?.1.iter().map(|goal| link.read_goal(goal));
            Some(goals.collect::<Option<Vec<_>>>().map(|goals| link.pool.or(goals)))
        })
    }

    /// Reads `(goal formula ... :attribute value ...)` as the conjunction of its formulas.
    fn read_goal(&mut self, goal: &SExpr) -> Option<Term> {
        let is_formula = |item: &&SExpr| !matches!(item.kind, sexpr::Kind::Keyword(_));
        let written = goal.form()?.1.iter().take_while(is_formula);
        let formulas = written.map(|formula| self.decoder.term(&mut self.writer, formula));
        Some(self.pool.and(formulas.collect::<Option<Vec<_>>>()?))
    }

    pub fn model(&mut self) -> Run<Option<Definitions>> {
        self.ask("(get-model)", |link, _, items| Some(link.decoder.model(&mut link.writer, items)))
    }

    pub fn core(&mut self, assumptions: &[Term]) -> Run<Vec<Term>> {
        // Once it has run another command, Yices prints freed memory for the names.
        if self.strategy.solver == Solver::Yices {
            return Ok(assumptions.to_vec());
        }
        let reply = self.request("(get-unsat-assumptions)")?;
        self.read_core(&reply, assumptions)
    }

    /// A core of assumptions that are known to be refuted. With no command between the check and the
    /// question, Yices gets it right too.
    pub fn known_core(&mut self, log: &[Entry], assumptions: &[Term]) -> Run<Vec<Term>> {
        self.catch_up(log);
        let command =
            format!("(check-sat-assuming ({}))(get-unsat-assumptions)", self.spell(assumptions));
        let reply = self.request(&command)?;
        match reply.trim_start().strip_prefix("unsat") {
            Some(core) => self.read_core(core, assumptions),
            None => Err(self.unexpected_reply(&reply)),
        }
    }

    fn read_core(&mut self, reply: &str, assumptions: &[Term]) -> Run<Vec<Term>> {
        let core = read_list(reply, |items| {
            let used: FxHashSet<&str> =
                items.iter().map(|item| &reply[item.span.start..item.span.end]).collect();
            let is_used = |literal: &Term| {
                self.spellings.get(literal).is_some_and(|text| used.contains(text.as_str()))
            };
            let core = assumptions.iter().copied().filter(is_used).unique().collect_vec();
            (core.len() == used.len()).then_some(core)
        });
        core.ok_or_else(|| self.unexpected_reply(reply))
    }
}

/// What `read` makes of the items of `reply`, if that is exactly one list.
fn read_list<T>(reply: &str, read: impl FnOnce(&[SExpr]) -> Option<T>) -> Option<T> {
    let list = sexpr::parse(reply).exactly_one().ok()?.ok()?;
    read(list.list().ok()?)
}

fn logic_for(solver: Solver, setup: &Setup) -> Option<String> {
    match solver {
        Solver::Z3 => None,
        Solver::Cvc5 if setup.mode.is_none() => Some("ALL".into()),
        Solver::Cvc5 | Solver::Yices | Solver::MathSat => Some(setup.features.logic()),
    }
}

/// What a solver says of a query. It is no verdict: only the kernel makes those.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Outcome {
    Sat,
    Unsat,
    Unknown,
}
