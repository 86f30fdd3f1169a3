//! Deciding a problem, and checking a model or a proof of it.

use std::path::Path;

use crate::api::answer::Answer;
use crate::api::options::Options;
use crate::api::problem::Problem;
use crate::backend::Context;
use crate::kernel::{Replay, Ruling};
use crate::logic;
use crate::tasks::check::{self, Checked};
use crate::tasks::error::Error;
use crate::text::read::{InputError, Source};

impl Problem {
    /// Decides the problem. Running out of time gives [`Verdict::Unknown`](crate::Verdict).
    ///
    /// ```
    /// use lore::{EvidenceKind, Format, Options, Problem, Verdict};
    ///
    /// let text = "fun f(Int): Int  axiom forall i. f(i) > i  prove f(3) != 3";
    /// let answer = Problem::parse(text, Format::Lore)?.check(&Options::default())?;
    /// assert_eq!((answer.verdict(), answer.evidence()), (Verdict::Unsat, Some(EvidenceKind::Proof)));
    /// # Ok::<(), lore::Error>(())
    /// ```
    pub fn check(&self, options: &Options) -> Result<Answer, Error> {
        let settings = options.settings(&self.0.problem)?;
        let (answer, engine) = options.run(|context| check::decide(&self.0, settings, context))?;
        Ok(Answer::new(answer, engine, &self.0.problem))
    }

    /// Checks the text of a model file.
    ///
    /// ```
    /// use lore::{Format, Options, Problem, Ruling};
    ///
    /// let problem = Problem::parse("const x: Int  goal x > 0", Format::Lore)?;
    /// let ruling = problem.check_model("(define-fun x () Int 0)", &Options::default())?;
    /// assert!(matches!(ruling, Ruling::Invalid(_)));
    /// # Ok::<(), lore::Error>(())
    /// ```
    pub fn check_model(&self, text: &str, options: &Options) -> Result<Ruling, Error> {
        let source = Source::new("<model>", text);
        Ok(self.rule(check::model, || Ok(source), options)?.0)
    }

    /// Replays the text of a proof file.
    ///
    /// ```
    /// use lore::{Format, Options, Problem, Ruling};
    ///
    /// let problem = Problem::parse("fun f(Int): Int  goal forall i. f(i) > f(0)", Format::Lore)?;
    /// let proof = "(instance zero @1 (0)) (lemma end false (zero))";
    /// assert_eq!(problem.check_proof(proof, &Options::default())?, Ruling::Valid);
    /// # Ok::<(), lore::Error>(())
    /// ```
    pub fn check_proof(&self, text: &str, options: &Options) -> Result<Ruling, Error> {
        Ok(self.replay_proof(text, options)?.0)
    }

    /// Like [`Problem::check_proof`], and for a valid proof it also tells how far that was replayed.
    /// With [`Options::strictly_certified`], only a ground proof that two solvers confirm is valid.
    pub fn replay_proof(
        &self,
        text: &str,
        options: &Options,
    ) -> Result<(Ruling, Option<Replay>), Error> {
        let source = Source::new("<proof>", text);
        self.rule(proof_check(options), || Ok(source), options)
    }

    /// Like [`Problem::check_model`], for a file.
    pub fn check_model_file(
        &self,
        path: impl AsRef<Path>,
        options: &Options,
    ) -> Result<Ruling, Error> {
        let path = path.as_ref().to_owned();
        Ok(self.rule(check::model, move || Source::load(&path), options)?.0)
    }

    /// Like [`Problem::check_proof`], for a file.
    pub fn check_proof_file(
        &self,
        path: impl AsRef<Path>,
        options: &Options,
    ) -> Result<Ruling, Error> {
        Ok(self.replay_proof_file(path.as_ref(), options)?.0)
    }

    pub(crate) fn replay_proof_file(
        &self,
        path: &Path,
        options: &Options,
    ) -> Result<Checked, Error> {
        let path = path.to_owned();
        self.rule(proof_check(options), move || Source::load(&path), options)
    }

    /// Runs `check` on the file that `load` gives. Reaching a limit is a ruling, and not an error.
    fn rule(
        &self,
        check: impl FnOnce(&logic::Problem, &Source, &Context) -> Result<Checked, Error>
        + Send
        + 'static,
        load: impl FnOnce() -> Result<Source, InputError> + Send + 'static,
        options: &Options,
    ) -> Result<Checked, Error> {
        let problem = self.inner().fork();
        match options.run_in_time(move |context| check(&problem, &load()?, context)) {
            Err(Error::Stopped(limit)) => Ok((Ruling::Undecided(limit.to_string()), None)),
            ruling => ruling,
        }
    }
}

/// The check of a proof file that `options` call for.
fn proof_check(
    options: &Options,
) -> impl FnOnce(&logic::Problem, &Source, &Context) -> Result<Checked, Error> + use<> {
    let demands = options.settings_for_any().demands;
    move |problem, file, context| check::proof(problem, file, demands, context)
}
