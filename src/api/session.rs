//! One question after another, over assertions that come and go.

use std::time::Instant;

use super::answer::Answer;
use super::options::{Options, Running};
use super::problem::Problem;
use super::term::Term;
use crate::logic::Domains;
use crate::tasks::check::Question;
use crate::tasks::error::Error;
use crate::tasks::session::{Channel, Conversation, Persona, Reply};
use crate::text::read::sexpr::{self, Extent, Scanner};
use crate::text::write::smtlib::{Writer, quote};

/// An incremental SMT-LIB solver. Dropping it ends its solvers.
///
/// ```
/// use lore::{Options, Session, Verdict};
///
/// let mut session = Session::new(&Options::default());
/// session.run("(declare-fun f (Int) Int) (assert (forall ((i Int)) (> (f i) i)))")?;
/// session.push()?;
/// session.assert(&session.problem()?.term("f(3) = 3")?)?;
/// assert_eq!(session.check()?.verdict(), Verdict::Unsat);
/// session.pop()?;
/// assert_eq!(session.check()?.verdict(), Verdict::Sat);
/// # Ok::<(), lore::Error>(())
/// ```
pub struct Session {
    conversation: Conversation,
    /// What has been fed, of which `consumed` bytes have been answered.
    pending: String,
    consumed: usize,
    scanner: Scanner,
    _running: Running,
}

impl Session {
    /// A session with no declarations. The limits of `options` are those of each check.
    pub fn new(options: &Options) -> Session {
        let (running, settings) = (options.begin(None), options.settings_for_any());
        let conversation =
            Conversation::new(settings, running.0.clone(), options.timeout, options.megabytes);
        let (pending, scanner) = Default::default();
        Session { conversation, pending, consumed: 0, scanner, _running: running }
    }

    /// Takes any piece of a stream of commands, and hands `reply` the reply to each that it completes.
    ///
    /// An error is a reply like any other, and the session carries on.
    pub fn feed(&mut self, text: &str, reply: impl FnMut(Reply)) {
        self.receive(text);
        std::iter::from_fn(|| self.next_reply()).for_each(reply);
    }

    pub(crate) fn receive(&mut self, text: &str) {
        self.pending.drain(..std::mem::take(&mut self.consumed));
        self.pending += text;
    }

    /// The reply to the next command, if all of it has been received.
    pub(crate) fn next_reply(&mut self) -> Option<Reply> {
        let rest = &self.pending[self.consumed..];
        let (Extent::Whole { end, .. }, false) =
            (self.scanner.extent(rest), self.conversation.has_ended)
        else {
            return None;
        };
        self.consumed += end;
        Some(self.conversation.answer(&rest[..end]))
    }

    /// Where the client wants its replies, and where remarks.
    pub(crate) fn channels(&self) -> (&Channel, &Channel) {
        self.conversation.channels()
    }

    /// Follows Z3's conventions, with `options` from its command line. At `deadline` it is ended.
    pub(crate) fn imitate_z3(
        &mut self,
        options: &[(String, String)],
        deadline: Option<Instant>,
    ) -> Result<(), Error> {
        for (key, value) in options {
            let reply = self.conversation.answer(&format!("(set-option :{key} {})", quote(value)));
            if !matches!(reply, Reply::Silent | Reply::Success) {
                return Err(Error::Usage(format!(
                    "{key}={value} is not a setting that lore takes"
                )));
            }
        }
        self.conversation.adopt(Persona::Z3 { deadline });
        Ok(())
    }

    pub(crate) fn statistics(&mut self) -> String {
        self.conversation.statistics()
    }

    /// Whether what was fed ends inside a command.
    pub fn is_inside_command(&self) -> bool {
        matches!(sexpr::extent(&self.pending[self.consumed..]), Extent::Open(_))
    }

    /// Whether it has been told to `exit`.
    pub fn has_ended(&self) -> bool {
        self.conversation.has_ended
    }

    /// Runs whole commands up to the first error, and returns their replies.
    pub fn run(&mut self, commands: &str) -> Result<Vec<Reply>, Error> {
        let (mut rest, mut replies) = (commands, vec![]);
        loop {
            let end = match sexpr::extent(rest) {
                Extent::Nothing => return Ok(replies),
                _ if self.has_ended() => return Err(Error::Usage("the session has ended".into())),
                Extent::Open(_) => {
                    return Err(Error::Input("the input ends inside a command".into()));
                }
                Extent::Whole { end, .. } => end,
            };
            match self.conversation.answer(&rest[..end]) {
                Reply::Error(why) => return Err(Error::Input(why)),
                reply => replies.push(reply),
            }
            rest = &rest[end..];
        }
    }

    /// The declarations and assertions in force. Its terms can be [asserted](Session::assert).
    pub fn problem(&self) -> Result<Problem, Error> {
        let problem = self.conversation.problem().clone();
        Ok(Problem(Question { name: "<session>".into(), problem }))
    }

    /// Adds a formula over the declared symbols.
    pub fn assert(&mut self, formula: &Term) -> Result<(), Error> {
        let problem = self.problem()?;
        let (formula, problem) = (problem.sentence(formula)?, problem.inner());
        let text = Writer::beside(&problem.pool, problem, Domains::default()).term(formula);
        self.run(&format!("(assert {text})")).map(drop)
    }

    /// Starts a level of declarations and assertions.
    pub fn push(&mut self) -> Result<(), Error> {
        self.run("(push 1)").map(drop)
    }

    /// Takes back all since the last [`Session::push`].
    pub fn pop(&mut self) -> Result<(), Error> {
        self.run("(pop 1)").map(drop)
    }

    /// Decides the assertions in force.
    pub fn check(&mut self) -> Result<Answer, Error> {
        // The command is well formed, so only a solver can have refused it.
        self.run("(check-sat)").map_err(|error| match error {
            Error::Input(why) => Error::Solver(why),
            other => other,
        })?;
        let unanswered = || Error::Usage("the check left no answer".into());
        let (answer, engine, problem) = self.conversation.last_answer().ok_or_else(unanswered)?;
        Ok(Answer::new(answer, engine, &problem))
    }
}
