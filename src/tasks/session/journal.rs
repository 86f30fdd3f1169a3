//! The commands that are in force, from which a session's state can be built again.
//!
//! A pool only grows, and so does what a solver has been told of its symbols. After many rounds of
//! `push`, `assert` and `pop`, nearly all of both is garbage. The session then runs the commands of
//! its journal on an empty script, and goes on with that script and a new solver. This happens only
//! once the garbage far outweighs the rest, so it adds a constant to the cost of a command.
//!
//! ```text
//! (declare-const x Int)     kept
//! (push 1)
//! (assert (> x 1))          kept until the pop, and garbage after it
//! (pop 1)
//! (assert (< x 0))          kept
//! ```

use itertools::Itertools;

use crate::text::read::Diagnostic;
use crate::text::read::sexpr::{self, SExpr};
use crate::text::read::smtlib::{Effect, Mark, Script};

/// A new solver takes about as long to start as this many terms take to read and to decide.
const LEAST_GARBAGE: usize = 20_000;
/// By this factor the garbage must outweigh what is in force. So a replay costs only a fraction of
/// the commands that made the garbage.
const GARBAGE_RATIO: usize = 4;
/// The text of an entry for a change that no command can repeat. It holds no command, so every
/// replay fails for as long as that entry lasts.
const UNREPEATABLE: &str = "";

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
    /// The state of the script after the last command that ran here.
    mark: Option<Mark>,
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
        // A query, such as a `get-value` that names a term, has declared something in between.
        if self.mark.replace(before).is_some_and(|mark| mark != before) {
            self.record(script, UNREPEATABLE, line, Lifetime::Declaration, 0);
        }
        let effect = script.execute(command, line)?;
        self.mark = Some(script.mark());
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
            "set-info" if matches!(effect, Effect::Changed) => {
                // The choice of a foreground outlives its level, but the sort that it names may not.
                let text = if script.depth() == 0 { text } else { UNREPEATABLE };
                self.record(script, text, line, Lifetime::Session, 0);
                return Ok(effect);
            }
            _ if script.mark() == before => return Ok(effect),
            _ if script.mark().declares_the_same_as(before) => Lifetime::Assertion,
            _ => Lifetime::Declaration,
        };
        self.record(script, text, line, lifetime, script.problem.pool.weight() - weight);
        Ok(effect)
    }

    fn record(
        &mut self,
        script: &Script,
        text: &str,
        line: usize,
        lifetime: Lifetime,
        weight: usize,
    ) {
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

#[cfg(test)]
mod tests {
    use super::*;

    /// Whether the script that `commands` build can be built again. A `simplify` reads its term
    /// outside the journal, as it does in a session.
    fn replays(commands: &str) -> bool {
        let (mut script, mut journal) = (Script::guiding(), Journal::default());
        for command in sexpr::parse(commands).map(Result::unwrap) {
            journal.execute(&mut script, &command, &command.to_string(), 1).unwrap();
            if let Some(("simplify", [term])) = command.form() {
                script.term(term).unwrap();
            }
        }
        journal.replay(&script, Script::guiding()).is_some()
    }

    #[test]
    fn a_name_that_a_query_gives_prevents_a_replay_while_it_lasts() {
        let start = "(declare-const a Bool) (declare-const p Bool) (reset-assertions)";
        let naming = "(simplify (! p :named a))";
        assert!(replays(&format!("{start} (simplify p) (reset-assertions) (assert a)")));
        assert!(replays(&format!("{start} (push 1) {naming} (pop 1) (assert a)")));
        // Here `a` means `p`, although both scripts have equally many names of each kind.
        assert!(!replays(&format!("{start} {naming} (reset-assertions) (assert a)")));
    }

    #[test]
    fn a_replay_does_not_lose_the_foreground() {
        assert!(replays("(declare-sort S 0) (set-info :foreground S) (push 1) (pop 1)"));
        assert!(!replays("(declare-sort S 0) (push 1) (set-info :foreground S) (pop 1)"));
    }
}
