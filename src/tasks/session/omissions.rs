//! The commands that a session has refused, and the verdicts that they could have changed.
//!
//! A client takes a command that Z3 accepts to be in force, whatever our reader makes of it. So a
//! refused command spoils every verdict that it could change, unless Z3 refuses it too. For
//! example, a refused `assert` spoils a later `sat` on its level, but not an `unsat`.

use itertools::Itertools;

use crate::backend::{Context, Run, Slice, Warning, Z3Parser};
use crate::kernel::Verdict;
use crate::logic::{Question, Set, recurse};
use crate::text::read::sexpr::{self, Kind, SExpr};

/// What a command would have done.
#[derive(Clone, Debug, PartialEq, Eq)]
enum Impact {
    /// It adds an assertion or an objective.
    Constraint,
    /// It adds a rule, on which only a query depends.
    Rule,
    /// It declares some of these names, and may assert something too.
    Declaration(Set<String>),
    /// It changes the levels.
    Levels,
    /// Nothing is known of it, or it is one that may do anything, such as `include`.
    Anything,
}

/// Whether a refused command is one that the client may take to be in force.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Validity {
    /// Z3 has yet to be asked.
    Unasked,
    /// Z3 or the standard takes it, or that could not be ruled out.
    Valid,
    /// Z3 refuses it too.
    Invalid,
}

/// A command that was refused.
#[derive(Debug)]
struct Omission {
    line: usize,
    impact: Impact,
    validity: Validity,
    /// The lowest level on which an accepted command has one of the names that it declares. That
    /// command may have meant something else.
    misread_at: Option<usize>,
}

/// A command that declares something, or that was refused.
#[derive(Debug)]
struct Entry {
    text: String,
    /// It ends with the level of this depth.
    depth: usize,
    omission: Option<Omission>,
}

/// Where a command stands in its script.
#[derive(Clone, Copy)]
pub struct ScriptPosition {
    pub line: usize,
    pub depth: usize,
    /// Whether declarations outlive their level there.
    pub has_global_declarations: bool,
}

impl ScriptPosition {
    fn depth_of_declarations(self) -> usize {
        if self.has_global_declarations { 0 } else { self.depth }
    }
}

/// The refused commands that are in force, among the declarations that Z3 needs to read them.
#[derive(Default)]
pub struct Omissions {
    entries: Vec<Entry>,
    /// Whether any command has been refused. Most sessions never need to look.
    has_any: bool,
}

/// Z3's commands that we lack, and that change no verdict.
const HARMLESS: &str = "display display-dimacs display-tactic help-tactic help-simplifier eufi \
    euf-project mbi mbp mbp-qel qel qe-lite prefer reset-preferences set-initial-value \
    set-simplifier check-sat check-sat-assuming check-sat-using query echo eval simplify labels \
    apply help exit set-info set-option set-logic set-model-file";

impl Omissions {
    /// Notes a command that was carried out. Its `text` is kept if it `declares` a name.
    pub fn accept(&mut self, command: &SExpr, text: &str, declares: bool, place: ScriptPosition) {
        let depth = if declares { place.depth_of_declarations() } else { place.depth };
        for omission in self.omissions_mut() {
            if matches!(&omission.impact, Impact::Declaration(names) if mentions(command, names)) {
                omission.misread_at = omission.misread_at.into_iter().chain([depth]).min();
            }
        }
        if declares {
            self.entries.push(Entry { text: text.to_owned(), depth, omission: None });
        }
    }

    /// Notes that the command in `text` was refused. `is_valid` says that our reader knows it to be
    /// valid and merely unsupported, so that Z3 need not be asked.
    pub fn refuse(&mut self, text: &str, is_valid: bool, place: ScriptPosition) {
        let command = sexpr::parse(text).next().and_then(Result::ok);
        let impact = match &command {
            Some(command) => impact_of(command),
            None => text.contains('(').then_some(Impact::Anything),
        };
        let Some(impact) = impact else { return };
        let depth = match impact {
            Impact::Constraint | Impact::Rule | Impact::Levels => place.depth,
            Impact::Declaration(_) => place.depth_of_declarations(),
            Impact::Anything => 0,
        };
        let validity =
            if is_valid || command.is_none() { Validity::Valid } else { Validity::Unasked };
        let omission = Omission { line: place.line, impact, validity, misread_at: None };
        self.entries.push(Entry { text: text.to_owned(), depth, omission: Some(omission) });
        self.has_any = true;
    }

    /// Forgets what has ended with the levels above `depth`.
    pub fn pop_to(&mut self, depth: usize) {
        // If Z3 has taken a refused `push` or `pop`, its levels are no longer ours.
        let is_lasting = |omission: &Omission| omission.impact == Impact::Levels;
        match self.has_any {
            true => {
                self.entries.retain(|one| one.depth <= depth || one.omission.iter().any(is_lasting))
            }
            false => while self.entries.pop_if(|entry| entry.depth > depth).is_some() {},
        }
        for omission in self.omissions_mut() {
            omission.misread_at.take_if(|level| *level > depth);
        }
    }

    /// Follows `reset-assertions`, which leaves declarations and rules alone.
    pub fn reset_assertions(&mut self) {
        self.pop_to(0);
        let is_constraint = |omission: &Omission| omission.impact == Impact::Constraint;
        self.entries.retain(|entry| !entry.omission.iter().any(is_constraint));
    }

    /// The line of a refused command that is valid, and could have changed `verdict` on the
    /// assertions of a `question`. After `sat`, it also warns of each refused command that the
    /// model may violate, valid or not.
    pub fn spoiler(
        &mut self,
        question: Question,
        verdict: Verdict,
        context: &Context,
    ) -> Option<usize> {
        let matters = |omission: &Omission| omission.could_change(question, verdict);
        if self.omissions_mut().any(|one| matters(one) && one.validity == Validity::Unasked) {
            // If Z3 cannot tell, for whatever reason, the commands count as valid.
            let _ = self.ask_z3(&context.slice(Slice::Most));
            for omission in self.omissions_mut().filter(|one| one.validity == Validity::Unasked) {
                omission.validity = Validity::Valid;
            }
        }
        let relevant = self.omissions_mut().filter(|omission| matters(omission)).collect_vec();
        for omission in relevant.iter().filter(|_| verdict == Verdict::Sat) {
            context.monitor.warn(Warning::RefusedCommand(omission.line));
        }
        relevant.iter().find(|one| one.validity == Validity::Valid).map(|omission| omission.line)
    }

    /// Has Z3 read the entries in turn, for as long as it agrees with us on the declarations.
    fn ask_z3(&mut self, context: &Context) -> Run<()> {
        let mut z3 = Z3Parser::start(context)?;
        for Entry { text, depth, omission } in &mut self.entries {
            let Some(Ok(command)) = sexpr::parse(text).next() else { break };
            let is_taken = match (omission.as_ref().map(|one| &one.impact), command.form()) {
                (Some(Impact::Anything), Some((name, _))) => Some(z3.has_command(name)?),
                (Some(Impact::Levels), _) => {
                    z3.push(*depth)?;
                    z3.takes(&command)?
                }
                _ => z3.takes(&command)?,
            };
            match (omission, is_taken) {
                (None, Some(true)) => {}
                (None, Some(false)) | (_, None) => break,
                (Some(Omission { validity: validity @ Validity::Unasked, .. }), Some(is_taken)) => {
                    *validity = if is_taken { Validity::Valid } else { Validity::Invalid };
                }
                (Some(_), Some(_)) => {}
            }
        }
        Ok(())
    }

    fn omissions_mut(&mut self) -> impl Iterator<Item = &mut Omission> {
        let looked_at = if self.has_any { self.entries.len() } else { 0 };
        self.entries[..looked_at].iter_mut().filter_map(|entry| entry.omission.as_mut())
    }
}

impl Omission {
    /// Whether the command could have changed `verdict` on the assertions of a `question`.
    fn could_change(&self, question: Question, verdict: Verdict) -> bool {
        let is_query = question == Question::Reach;
        match (&self.impact, verdict) {
            (_, Verdict::Unknown) => false,
            // To a query, assertions are a background that can keep a rule from firing.
            (Impact::Constraint, _) => is_query || verdict == Verdict::Sat,
            (Impact::Rule, _) => is_query && verdict == Verdict::Sat,
            (Impact::Declaration(_), _) => {
                is_query || verdict == Verdict::Sat || self.misread_at.is_some()
            }
            (Impact::Levels | Impact::Anything, _) => true,
        }
    }
}

/// What `command` would have done, unless it is a question, or no command at all.
fn impact_of(command: &SExpr) -> Option<Impact> {
    let (name, args) = command.form()?;
    Some(match name {
        "assert" | "assert-not" | "assert-soft" | "minimize" | "maximize" => {
            // The name of a term lasts as a declaration does, which may be longer.
            let names = Set::from_iter(term_names(command));
            if names.is_empty() { Impact::Constraint } else { Impact::Declaration(names) }
        }
        "rule" => Impact::Rule,
        "push" | "pop" | "reset" | "reset-assertions" => Impact::Levels,
        "declare-datatype" | "declare-datatypes" | "define-funs-rec" => {
            Impact::Declaration(args.iter().flat_map(declared_names).collect())
        }
        _ if name.starts_with("declare-") || name.starts_with("define-") || name == "model-add" => {
            Impact::Declaration(args.iter().take(1).flat_map(declared_names).collect())
        }
        _ if name.starts_with("get-") || HARMLESS.split(' ').any(|known| known == name) => {
            return None;
        }
        _ => Impact::Anything,
    })
}

/// The names that a part of a declaration may declare: all but the sort of a field or parameter.
fn declared_names(part: &SExpr) -> Vec<String> {
    match &part.kind {
        Kind::List(items) => match &items[..] {
            [name, sort] if name.symbol().is_ok() && sort.symbol().is_ok() && is_sort(sort) => {
                declared_names(name)
            }
            _ => recurse(|| items.iter().flat_map(declared_names).collect()),
        },
        _ => Vec::from_iter(part.symbol().ok().map(str::to_owned)),
    }
}

/// The names that `:named` gives within `expression`.
fn term_names(expression: &SExpr) -> Vec<String> {
    let Kind::List(items) = &expression.kind else { return vec![] };
    let named =
        items.iter().tuple_windows().filter(|(key, _)| matches!(key.kind, Kind::Keyword(":named")));
    let own = named.flat_map(|(_, name)| declared_names(name));
    recurse(|| own.chain(items.iter().flat_map(term_names)).collect())
}

fn is_sort(name: &SExpr) -> bool {
    matches!(name.word(), Some("Bool" | "Int" | "Real"))
}

fn mentions(expression: &SExpr, names: &Set<String>) -> bool {
    match &expression.kind {
        Kind::List(items) => recurse(|| items.iter().any(|item| mentions(item, names))),
        _ => expression.symbol().is_ok_and(|name| names.contains(name)),
    }
}
