//! The commands that are in force, from which a session's state can be built again.
//!
//! A pool only grows, and so does what a solver has been told of its symbols. After many rounds of
//! `push`, `assert` and `pop`, nearly all of both is garbage. The session then runs the commands of
//! its journal on an empty script, and goes on with that script and a new solver. This happens only
//! once the garbage far outweighs the rest, so it adds a constant to the cost of a command.

use itertools::Itertools;

use crate::text::read::Diagnostic;
use crate::text::read::sexpr::{self, SExpr};
use crate::text::read::smtlib::{Effect, Script};

/// A new solver takes about as long to start as this many terms take to read and to decide.
const LEAST_GARBAGE: usize = 20_000;
/// By this factor the garbage must outweigh what is in force.
const GARBAGE_RATIO: usize = 4;

/// A command that has changed the script, with all that it depended on.
struct Entry {
    text: String,
    line: usize,
    /// The level that it belongs to now.
    depth: usize,
    lifetime: Lifetime,
    /// Whether it stood on a level that has been popped, and has outlived that.
    is_popped: bool,
    has_global_declarations: bool,
    keeps_texts: bool,
    /// What it has added to the weight of the pool.
    weight: usize,
}

/// How long a command has an effect.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Lifetime {
    /// It ends with its level, or with `reset-assertions`.
    Assertion,
    /// It ends with its level, unless declarations are global.
    Declaration,
    Session,
}

/// The commands that have made a script what it is.
#[derive(Default)]
pub struct Journal {
    entries: Vec<Entry>,
    /// The weight of all entries, and of what an earlier attempt has failed to free.
    weight: usize,
}

impl Journal {
    /// Runs `command`, which is parsed from `text`, and keeps it if it changes `script`.
    pub fn execute(
        &mut self,
        script: &mut Script,
        command: &SExpr,
        text: &str,
        line: usize,
    ) -> Result<Effect, Diagnostic> {
        let (before, weight) = (script.mark(), script.problem.pool.weight());
        let effect = script.execute(command, line)?;
        let lifetime = match command.form().unwrap_or_default().0 {
            "pop" => {
                self.pop_to(script.depth(), script.has_global_declarations);
                return Ok(effect);
            }
            "reset-assertions" => {
                self.pop_to(0, script.has_global_declarations);
                self.entries.retain(|entry| entry.lifetime != Lifetime::Assertion);
                self.entries.pop_if(|entry| {
                    entry.text.trim() == text.trim()
                        && entry.has_global_declarations == script.has_global_declarations
                });
                self.weight = self.entries.iter().map(|entry| entry.weight).sum();
                Lifetime::Session
            }
            "set-logic" => Lifetime::Session,
            "set-info" if matches!(effect, Effect::Changed) => Lifetime::Declaration,
            _ if script.mark() == before => return Ok(effect),
            _ if script.mark().declares_the_same_as(before) => Lifetime::Assertion,
            _ => Lifetime::Declaration,
        };
        let weight = script.problem.pool.weight() - weight;
        self.weight += weight;
        self.entries.push(Entry {
            text: text.to_owned(),
            line,
            depth: script.depth(),
            lifetime,
            is_popped: false,
            has_global_declarations: script.has_global_declarations,
            keeps_texts: script.texts.is_some(),
            weight,
        });
        Ok(effect)
    }

    fn pop_to(&mut self, depth: usize, has_global_declarations: bool) {
        let kept = self.entries.partition_point(|entry| entry.depth <= depth);
        for entry in self.entries.split_off(kept) {
            match entry.lifetime {
                Lifetime::Assertion => self.weight -= entry.weight,
                Lifetime::Declaration if !has_global_declarations => self.weight -= entry.weight,
                _ => self.entries.push(Entry { depth, is_popped: true, ..entry }),
            }
        }
    }

    /// Whether it pays to build `script` again.
    pub fn has_much_garbage(&self, script: &Script) -> bool {
        script.problem.pool.weight() > (GARBAGE_RATIO + 1) * self.weight + LEAST_GARBAGE
    }

    /// Makes the empty script `new` say what `old` does. That fails if `old` has changed by other
    /// means than these commands, as when a `get-value` has named a term.
    pub fn replay(&mut self, old: &Script, mut new: Script) -> Option<Script> {
        self.weight = old.problem.pool.weight();
        for entry in &mut self.entries {
            new.push(entry.depth - new.depth() + usize::from(entry.is_popped));
            new.has_global_declarations = entry.has_global_declarations || entry.is_popped;
            if entry.keeps_texts {
                new.texts.get_or_insert_default();
            }
            let before = new.problem.pool.weight();
            new.execute(&sexpr::parse(&entry.text).next()?.ok()?, entry.line).ok()?;
            new.pop(usize::from(entry.is_popped));
            entry.weight = new.problem.pool.weight() - before;
        }
        new.push(old.depth() - new.depth());
        let levels = |script: &Script| script.boundaries().into_iter().dedup().collect_vec();
        (new.mark() == old.mark() && levels(&new) == levels(old)).then_some(())?;
        self.weight = new.problem.pool.weight();
        Some(new)
    }
}
