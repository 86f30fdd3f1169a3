//! The problems that a whole script asks about.

use std::borrow::Borrow;

use super::options::{
    is_void_lifting, option_name, option_value, options_for, outlives_reset, reinterpreting_option,
};
use super::script::Effect;
use super::stack::Script;
use crate::logic::{Problem, SolverOptions};
use crate::text::read::diagnostic::{Diagnostic, Span};
use crate::text::read::sexpr::{Kind, SExpr};
use crate::text::read::source::Source;
use crate::text::write::Control;

/// What `commands` ask, and never nothing.
pub fn questions<'t>(
    source: &Source,
    script: &mut Script,
    commands: impl Iterator<Item = Result<impl Borrow<SExpr<'t>>, Diagnostic>>,
) -> Result<Vec<Problem>, Diagnostic> {
    let (mut problems, mut options) = (vec![], SolverOptions::default());
    for command in commands {
        let command = command?;
        let (command, place) = (command.borrow(), command.borrow().span);
        follow_options(command, &mut options);
        match script.execute(command, source.line(place.start))? {
            Effect::Check(assumptions) => {
                let options = options_for(command, &options);
                problems.push(under(options, script.assuming(&assumptions), place)?);
            }
            Effect::Ask(problem) => problems.push(under(options.clone(), *problem, place)?),
            _ if !script.objectives.is_empty() => {
                let error = Diagnostic::new(place, "only a session has objectives");
                return Err(error.hint(format!("run the file with {}", Control::Session)));
            }
            Effect::Exit => break,
            Effect::Declared | Effect::Changed | Effect::Query => {}
        }
    }
    if let Some((_, unknown)) = script.awaited_foreground.take() {
        return Err(unknown);
    }
    if problems.is_empty() && !script.rules.rules.is_empty() {
        let error = Diagnostic::new(Span::at(source.text.len()), "these rules have no query");
        return Err(error.hint("add (query relation)"));
    }
    if problems.is_empty() {
        problems.push(under(options, script.problem.clone(), Span::at(source.text.len()))?);
    }
    Ok(problems)
}

fn follow_options(command: &SExpr, options: &mut SolverOptions) {
    match command.form() {
        Some(("set-option", [SExpr { kind: Kind::Keyword(keyword), .. }, value])) => {
            let value = option_value(value);
            if !is_void_lifting(keyword, &value) {
                options.set(&option_name(keyword), &value);
            }
        }
        Some(("reset", _)) => {
            *options = options.iter().filter(|(name, _)| outlives_reset(name)).collect();
        }
        _ => {}
    }
}

/// `problem`, which is asked at `place`, with the options that are in force there.
fn under(options: SolverOptions, mut problem: Problem, place: Span) -> Result<Problem, Diagnostic> {
    if let Some(name) = reinterpreting_option(&options, &problem) {
        let error = Diagnostic::new(place, format!("the option :{name} changes what this asks"));
        return Err(error.hint("only the standard's meaning is supported; remove the option"));
    }
    if let Some(guidance) = &mut problem.guidance {
        guidance.options = options;
    }
    Ok(problem)
}
