//! One question after another, over assertions that come and go.

use super::answer::Answer;
use super::error::Error;
use super::options::{Options, Running};
use super::problem::Problem;
use super::term::Term;
use crate::logic::Domains;
use crate::tasks::check::Question;
use crate::tasks::session::{Conversation, Reply};
use crate::text::read::sexpr::{self, Extent};
use crate::text::write::smtlib::Writer;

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
    /// What has been fed of a command that is not complete yet.
    pending: String,
    _running: Running,
}

impl Session {
    /// A session with no declarations. The timeout of `options` is that of each check.
    pub fn new(options: &Options) -> Session {
        let running = options.begin(None);
        let conversation =
            Conversation::new(options.settings_for_any(), running.0.clone(), options.timeout);
        Session { conversation, pending: String::new(), _running: running }
    }

    /// Takes any piece of a stream of commands, and hands `reply` the reply to each that it completes.
    ///
    /// An error is a reply like any other, and the session carries on.
    pub fn feed(&mut self, text: &str, mut reply: impl FnMut(Reply)) {
        self.pending += text;
        let mut rest = self.pending.as_str();
        while let (Extent::Whole { end, .. }, false) =
            (sexpr::extent(rest), self.conversation.has_ended)
        {
            reply(self.conversation.answer(&rest[..end]));
            rest = &rest[end..];
        }
        self.pending = rest.to_owned();
    }

    /// Whether what was fed ends inside a command.
    pub fn is_inside_command(&self) -> bool {
        matches!(sexpr::extent(&self.pending), Extent::Open(_))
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
        let problem = self.conversation.problem().ok_or_else(unread)?.clone();
        Ok(Problem(Question { name: "<session>".into(), problem, ..Question::default() }))
    }

    /// Adds a formula over the declared symbols.
    pub fn assert(&mut self, formula: &Term) -> Result<(), Error> {
        let problem = self.problem()?;
        let (formula, problem) = (problem.sentence(formula)?, problem.inner()?);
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
        let problem = self.problem()?;
        // The command is well formed, so only a solver can have refused it.
        self.run("(check-sat)").map_err(|error| match error {
            Error::Input(why) => Error::Solver(why),
            other => other,
        })?;
        let (_, answer, engine) = self.conversation.last.clone().ok_or_else(unread)?;
        Ok(Answer::new(answer, engine, problem.inner()?))
    }
}

fn unread() -> Error {
    Error::Usage("only a solver reads this session's theory, so it takes commands alone".into())
}
