//! Questions about the last answer: its model, values in it, and its core.

use std::sync::Arc;

use itertools::Itertools;

use super::conversation::{Conversation, Keeper};
use super::reply::{Refusal, Reply, Response};
use crate::backend::limits;
use crate::engines::local;
use crate::engines::portfolio::{self, Settings};
use crate::kernel::Verdict;
use crate::logic::{Model, Problem};
use crate::text::model_file;
use crate::text::read::Source;
use crate::text::read::sexpr::SExpr;
use crate::text::write::smtlib::{Writer, quote};

impl Conversation {
    pub(super) fn query(&mut self, command: &SExpr, text: &str) -> Response {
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
}
