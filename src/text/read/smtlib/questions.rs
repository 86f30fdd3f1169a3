//! The problems that a whole script asks about.

use std::borrow::Borrow;
use std::ops::ControlFlow;

use super::options::{
    is_misspelt_lifting, option_name, option_value, options_for, outlives_reset,
    reinterpreting_option,
};
use super::script::Effect;
use super::stack::Script;
use crate::logic::{Problem, SolverOptions};
use crate::text::read::diagnostic::{Diagnostic, Read, Span};
use crate::text::read::sexpr::{Kind, SExpr};
use crate::text::read::source::Source;
use crate::text::write::Control;

/// Is shown a problem, with the indices of its assertions at which a level starts. It must leave the
/// problem as it was.
pub type Visitor<'v> = &'v mut dyn FnMut(&mut Problem, &[usize]) -> ControlFlow<()>;

/// The first `most` problems that `commands` ask about. There is at least one.
pub fn questions<'t>(
    source: &Source,
    script: &mut Script,
    commands: impl Iterator<Item = Result<impl Borrow<SExpr<'t>>, Diagnostic>>,
    most: usize,
) -> Result<Vec<Problem>, Diagnostic> {
    let mut problems = vec![];
    for_each_question(source, script, commands, &mut |problem, _| {
        problems.extend((problems.len() < most).then(|| problem.clone()));
        ControlFlow::Continue(())
    })?;
    Ok(problems)
}

/// Shows `visit` each question in turn. That makes no copy of the assertions that they share.
pub fn for_each_question<'t>(
    source: &Source,
    script: &mut Script,
    commands: impl Iterator<Item = Result<impl Borrow<SExpr<'t>>, Diagnostic>>,
    visit: Visitor,
) -> Result<(), Diagnostic> {
    let (mut has_asked, mut options) = (false, SolverOptions::default());
    for command in commands {
        let command = command?;
        let (command, place) = (command.borrow(), command.borrow().span);
        follow_options(command, &mut options);
        let flow = match script.execute(command, source.line(place.start))? {
            Effect::Check(assumptions) => {
                let (mut boundaries, count) =
                    (script.boundaries(), script.problem.assertions.len());
                boundaries.push(count);
                script.problem.assertions.extend(assumptions);
                set_options(&mut script.problem, options_for(command, &options), place)?;
                let flow = visit(&mut script.problem, &boundaries);
                script.problem.assertions.truncate(count);
                flow
            }
            Effect::Ask(mut problem) => {
                set_options(&mut problem, options.clone(), place)?;
                visit(&mut problem, &[])
            }
            _ if !script.objectives.is_empty() => {
                let error = Diagnostic::new(place, "only a session has objectives");
                return Err(error.hint(format!("run the file with {}", Control::Session)));
            }
            Effect::Exit => break,
            Effect::Declared | Effect::Changed | Effect::Query => continue,
        };
        if flow.is_break() {
            return Ok(());
        }
        has_asked = true;
    }
    if let Some((_, unknown)) = script.awaited_foreground.take() {
        return Err(unknown);
    }
    if !has_asked && !script.rules.rules.is_empty() {
        let error = Diagnostic::new(Span::at(source.text.len()), "these rules have no query");
        return Err(error.hint("add (query relation)"));
    }
    if !has_asked {
        set_options(&mut script.problem, options, Span::at(source.text.len()))?;
        let _ = visit(&mut script.problem, &[]);
    }
    Ok(())
}

fn follow_options(command: &SExpr, options: &mut SolverOptions) {
    match command.form() {
        Some(("set-option", [SExpr { kind: Kind::Keyword(keyword), .. }, value])) => {
            let value = option_value(value);
            if !is_misspelt_lifting(keyword, &value) {
                options.set(&option_name(keyword), &value);
            }
        }
        Some(("reset", _)) => {
            *options = options.iter().filter(|(name, _)| outlives_reset(name)).collect();
        }
        _ => {}
    }
}

/// Gives `problem`, which is asked at `place`, the options that are in force there.
fn set_options(problem: &mut Problem, options: SolverOptions, place: Span) -> Read<()> {
    if let Some(name) = reinterpreting_option(&options, problem) {
        let error = Diagnostic::new(place, format!("the option :{name} changes what this asks"));
        return Err(error.hint("only the standard's meaning is supported; remove the option"));
    }
    if let Some(guidance) = &mut problem.guidance {
        guidance.options = options;
    }
    Ok(())
}
