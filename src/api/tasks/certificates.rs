//! Certificates of a proof, for other checkers.

use crate::api::model::Proof;
use crate::api::options::Options;
use crate::tasks::certificates::{Certificate, certificates};
use crate::tasks::error::Error;

impl Proof {
    /// A certificate for each lemma that the kernel leaves to a solver.
    ///
    /// ```
    /// use lore::{Format, Options, Problem};
    ///
    /// let text = "fun f(Int): Int  axiom forall i. f(i) > i  prove f(3) != 3";
    /// let options = Options::default().with_proof();
    /// let answer = Problem::parse(text, Format::Lore)?.check(&options)?;
    /// let certificates = answer.proof().unwrap().certificates(&options)?;
    /// assert!(certificates[0].problem.ends_with("(check-sat)\n"));
    /// # Ok::<(), lore::Error>(())
    /// ```
    pub fn certificates(&self, options: &Options) -> Result<Vec<Certificate>, Error> {
        options.run(|context| Ok(certificates(&self.problem, &self.proof, context)?))
    }
}
