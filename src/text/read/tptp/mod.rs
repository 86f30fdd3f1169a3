//! The reader of TPTP's `fof`, `cnf` and `tff`.

mod arithmetic;
mod includes;
mod numbers;
mod parse;
mod signature;
mod terms;

use itertools::Itertools;

use super::diagnostic::{Diagnostic, Read};
use super::source::{InputError, Source};
use super::syntax::{self, parts, span};
use crate::logic::{Problem, Role, Set, Term};
use includes::Includes;
use parse::{Pair, Rule, name, unsupported};
use signature::Signature;
use terms::TptpLanguage;

/// The roles of the formulas that are assumed.
const ASSUMED: &str = "axiom hypothesis definition assumption lemma theorem corollary plain \
    interpretation fi_domain fi_functors fi_predicates";

/// Whether text without a file name starts as TPTP does.
pub(super) fn is_likely(text: &str) -> bool {
    let is_code = |line: &&str| !line.is_empty() && !line.starts_with('%');
    let first = text.lines().map(str::trim).find(is_code).and_then(|line| line.split_once('('));
    first.is_some_and(|(word, _)| ["fof", "cnf", "tff", "thf", "include"].contains(&word.trim()))
}

pub(super) fn read(source: &Source) -> Result<Problem, InputError> {
    let mut reader = ProblemReader { signature: Signature::new(), ..ProblemReader::default() };
    reader.file(source, &mut [])?;
    Ok(reader.signature.finish(reader.conjectures))
}

/// Reads one formula of `tff` over the symbols of `problem`.
pub(super) fn read_formula(problem: &Problem, source: &Source) -> Read<Term> {
    let written = syntax::parse(Rule::lone_term, &source.text)?.swap_remove(0);
    terms::sentence(&mut Signature::over(problem), TptpLanguage::Tff, &written)
}

/// What has been read of a problem so far, over all the files that it includes.
#[derive(Default)]
struct ProblemReader {
    signature: Signature,
    includes: Includes,
    /// The conjectures with their names. All of them are to be proved.
    conjectures: Vec<(Term, String)>,
}

/// The names that an `include` lists, and the names of the formulas that have been seen under it.
#[derive(Clone)]
struct IncludeFilter {
    wanted: Set<String>,
    found: Set<String>,
}

impl ProblemReader {
    /// Reads the formulas that pass the `selections` of all the includes that lead here.
    fn file(
        &mut self,
        source: &Source,
        selections: &mut [IncludeFilter],
    ) -> Result<(), InputError> {
        let locate = |diagnostic| source.locate(diagnostic);
        self.includes.enter(source);
        let mut labels = Set::default();
        for item in syntax::parse(Rule::file, &source.text).map_err(locate)? {
            match item.as_rule() {
                Rule::include => self.include(source, &item, selections)?,
                Rule::statement => {
                    self.statement(&item, &mut labels, selections).map_err(locate)?;
                    self.signature.departures.locate(source);
                }
                _ => {
                    let word = &parts(&item)[0];
                    let what = format!("`{}` formulas", word.as_str());
                    return Err(locate(unsupported(word, &what)));
                }
            }
        }
        self.includes.leave();
        Ok(())
    }

    fn include(
        &mut self,
        source: &Source,
        include: &Pair,
        outer: &mut [IncludeFilter],
    ) -> Result<(), InputError> {
        let items = parts(include);
        let included = self.includes.load(source, &name(&items[1]), span(&items[1]))?;
        let Some(labels) = items.get(2).map(parts) else { return self.file(&included, outer) };
        let own =
            IncludeFilter { wanted: labels.iter().map(name).collect(), found: Set::default() };
        let mut selections = outer.iter().cloned().chain([own]).collect_vec();
        self.file(&included, &mut selections)?;
        outer.clone_from_slice(&selections[..outer.len()]);

        let found = &selections[outer.len()].found;
        labels.iter().find(|label| !found.contains(&name(label))).map_or(Ok(()), |label| {
            let message = format!("{} has no formula `{}`", included.name, name(label));
            Err(source.locate(Diagnostic::new(span(label), message).hint("compare the names")))
        })
    }

    /// Reads a formula or a type declaration. `labels` has the names of the formulas before it in
    /// its file.
    fn statement(
        &mut self,
        statement: &Pair,
        labels: &mut Set<String>,
        selections: &mut [IncludeFilter],
    ) -> Read<()> {
        let items = parts(statement);
        let [language, label, role, content @ ..] = &items[..] else { return Ok(()) };
        let label = name(label);
        let is_selected = selections.iter_mut().rev().all(|IncludeFilter { wanted, found }| {
            found.insert(label.clone());
            wanted.contains(&label)
        });
        let language = match language.as_str() {
            "cnf" => TptpLanguage::Cnf,
            "fof" => TptpLanguage::Fof,
            _ => TptpLanguage::Tff,
        };
        let departures = &mut self.signature.departures;
        let role = match role.as_str().split('-').next().unwrap_or_default() {
            // A selection need not name the types of its formulas.
            "type" => {
                if language != TptpLanguage::Tff {
                    departures.note(span(role), "the TPTP has types only in `tff`");
                }
                return self.signature.declare(&content[0], &content[1..]);
            }
            _ if !is_selected => return Ok(()),
            "logic" => return Err(unsupported(role, "non-classical logics")),
            "conjecture" | "question" => None,
            "negated_conjecture" => Some(Role::Goal),
            "unknown" => {
                departures.note(span(role), "a formula with the role `unknown` is assumed");
                Some(Role::Fact)
            }
            word if ASSUMED.split(' ').contains(&word) => Some(Role::Fact),
            _ => return Err(unknown_role(role)),
        };
        if !labels.insert(label.clone()) {
            let departure = format!("a second formula is named `{label}`; TPTP names are unique");
            departures.note(span(statement), departure);
        }
        let formula = terms::sentence(&mut self.signature, language, &content[0])?;
        match role {
            Some(role) => self.signature.problem.assert(formula, label, role),
            None => self.conjectures.push((formula, label)),
        }
        Ok(())
    }
}

fn unknown_role(role: &Pair) -> Diagnostic {
    let known = ASSUMED.split(' ').chain(["conjecture", "negated_conjecture", "question", "type"]);
    let message = format!("the role `{}` says neither to assume nor to prove", role.as_str());
    let error = Diagnostic::new(span(role), message);
    error.suggest(role.as_str(), known, "use `axiom` or `conjecture`")
}
