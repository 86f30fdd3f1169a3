//! What the last answer rests on: its kind of evidence, its proof, and its model as a file.

use super::checks::whole;
use super::conversation::{Conversation, Last, Source};
use super::reply::{Refusal, Refused};
use crate::engines::portfolio::{Direct, Engine, Settings, grounded};
use crate::kernel::{Answer, Certification, Demands, Replay, Verdict};
use crate::logic::Problem;
use crate::tasks::check;
use crate::text::{model_file, proof_file, read};

impl Conversation {
    pub(super) fn evidence(&self) -> Refused<String> {
        let kind = self.last.as_ref().and_then(|last| last.answer.evidence());
        kind.map(|kind| kind.to_string()).ok_or_else(|| {
            Refusal::new("evidence is not available, since the last answer was not sat or unsat")
        })
    }

    pub(super) fn replay(&self) -> Refused<String> {
        let replay = self.last.as_ref().and_then(|last| last.answer.replay());
        replay.map(|replay| replay.to_string()).ok_or_else(|| {
            Refusal::new("replay is not available, since the last answer rests on no proof")
        })
    }

    /// The steps of a proof file. The assumptions count as the last assertions.
    pub(super) fn proof_text(&self) -> Refused<String> {
        let last = self.last.as_ref().filter(|last| last.answer.verdict() == Verdict::Unsat);
        let last = last.ok_or_else(|| {
            Refusal::new("proof is not available, since the last answer was not unsat")
        })?;
        let (problem, context) = (self.checked_problem(last), self.allowance());
        let certification = self.settings.demands.certification.max(Certification::Basic);
        let demands = Demands { proof: true, certification, ..self.settings.demands };
        let answer = match (last.answer.proof(), last.answer.replay()) {
            (_, Some(Replay::Ground)) => last.answer.clone(),
            (Some(_), _) => grounded(&problem, last.answer.clone(), demands, &context)?,
            (None, _) => {
                let settings =
                    Settings { demands, direct: Direct::Guided, ..self.settings.clone() };
                let (answer, _) = check::solve(&problem.fork(), &settings, &context)?;
                grounded(&problem, answer, demands, &context)?
            }
        };
        let lacking = || Refusal::new(format!("proof is not available: {}", answer.reason));
        Ok(format!("(\n{})", proof_file::write(&problem, answer.proof().ok_or_else(lacking)?)))
    }

    fn checked_problem(&self, last: &Last) -> Problem {
        last.source.problem().cloned().unwrap_or_else(|| whole(self.problem(), &last.assumptions))
    }

    pub(super) fn model_file_text(&mut self) -> Refused<String> {
        let model = self.model(&self.allowance())?.clone();
        Ok(format!("(\n{})", model_file::write(&self.visible_problem(&model), &model)))
    }

    /// Takes values from the model file `text` from now on, as from a model after `unknown`.
    pub(super) fn set_model(&mut self, text: String) -> Refused<()> {
        let problem = self.problem().clone();
        let model = model_file::read_and_complete(&problem, &read::Source::new("model", text));
        let model = model.map_err(|diagnostic| Refusal::new(diagnostic.message))?;
        let (answer, source) =
            (Answer::unknown("a model was given"), Source::Problem(problem.into()));
        self.last = Some(Last { model: Some(model), ..Last::new(answer, Engine::Direct, source) });
        Ok(())
    }
}
