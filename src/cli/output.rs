//! Results on standard output, and notes on standard error.

use std::io::{ErrorKind, Write};

use serde::Serialize;
use signal_hook::consts::SIGPIPE;

use super::shutdown;
use super::status::{CommandResult, Status};
use crate::api::Options;

/// The width of output that goes to a file or a pipe.
const USUAL_WIDTH: usize = 160;

/// Writes to standard output. If nobody reads it any more, the process ends quietly.
pub fn print(text: &str) {
    shutdown::block_if_begun();
    let mut stdout = std::io::stdout().lock();
    if let Err(error) = stdout.write_all(text.as_bytes()).and_then(|()| stdout.flush()) {
        shutdown::finish();
        if error.kind() == ErrorKind::BrokenPipe {
            std::process::exit(128 + SIGPIPE);
        }
        note(&format!("error: cannot write the output: {error}"));
        std::process::exit(Status::BadInput.code().into());
    }
}

/// Prints `text` in place of all that was still to come, and ends the process.
pub fn abort_with(text: &str) -> ! {
    shutdown::begin();
    let mut stdout = std::io::stdout().lock();
    let _ = stdout.write_all(text.as_bytes()).and_then(|()| stdout.flush());
    std::process::exit(0)
}

/// The characters in a line of output: `COLUMNS`, or else the width of the terminal, or else
/// [`USUAL_WIDTH`].
pub fn width() -> usize {
    let given = std::env::var("COLUMNS").ok().and_then(|columns| columns.parse().ok());
    let terminal = || Some(rustix::termios::tcgetwinsize(std::io::stdout()).ok()?.ws_col.into());
    given.or_else(terminal).filter(|&width| width > 0).unwrap_or(USUAL_WIDTH)
}

pub fn json_line(value: &impl Serialize) -> String {
    // Only a map with keys that are no strings could fail.
    serde_json::to_string(value).unwrap_or_default() + "\n"
}

pub fn print_json(value: &impl Serialize) {
    print(&json_line(value));
}

/// Reports the error in `outcome`, if there is one, and returns the exit status.
pub fn conclude(outcome: CommandResult) -> Status {
    outcome.unwrap_or_else(|error| {
        note(&format!("error: {error}"));
        Status::of(&error)
    })
}

/// Writes a line to standard error.
pub fn note(text: &str) {
    shutdown::block_if_begun();
    let _ = writeln!(std::io::stderr(), "{}", text.trim_end());
}

/// Applies `render` to a model, a proof or a trace, within the limits of `options`. A short answer
/// can have a huge drawing. If a limit is reached, a warning says that `what` is left out.
pub fn render_within<T: Clone + Send + 'static, R: Send + 'static>(
    options: &Options,
    what: &str,
    value: &T,
    render: fn(&T) -> R,
) -> Option<R> {
    let value = value.clone();
    let rendered = options.compute(move || render(&value));
    rendered.inspect_err(|limit| note(&format!("warning: {what} is left out, since {limit}"))).ok()
}
