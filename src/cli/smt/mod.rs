//! `lore smt`: an SMT-LIB solver on standard input and output.

mod conversation;

use std::io::{BufRead, BufReader};

use super::args::Common;
use super::{Failure, Outcome, Status, output};
use crate::backend::budget::Budget;
use crate::engines::portfolio::Engine;
use crate::text::read::sexpr::{self, Extent};
use conversation::{Conversation, Reply};

#[derive(clap::Args)]
pub struct Arguments {
    /// The engine; a named one never hands over to another
    #[arg(long, default_value = "auto")]
    engine: Engine,
    #[command(flatten)]
    common: Common,
}

pub fn run(arguments: &Arguments, whole: &Budget) -> Outcome {
    let mut conversation = Conversation::new(arguments, whole);
    let mut input = BufReader::with_capacity(1 << 20, std::io::stdin());
    let mut pending = vec![];
    loop {
        // A client may wait for the reply without ending its line.
        let piece = input
            .fill_buf()
            .map_err(|error| Failure::Usage(format!("cannot read the input: {error}")))?;
        let length = piece.len();
        pending.extend_from_slice(piece);
        input.consume(length);
        let text = String::from_utf8_lossy(&pending).into_owned();
        let mut rest = text.as_str();
        while let Extent::Whole { end, .. } = sexpr::extent(rest) {
            match conversation.answer(&rest[..end]) {
                Reply::Say(text) => output::print(&text),
                Reply::Exit(text) => {
                    output::print(&text);
                    return Ok(Status::Answered);
                }
            }
            rest = &rest[end..];
        }
        if length == 0 {
            if let Extent::Open(_) = sexpr::extent(rest) {
                output::print("(error \"the input ends inside a command\")\n");
                return Ok(Status::BadInput);
            }
            return Ok(Status::Answered);
        }
        // The last character may still be incomplete.
        let cut = pending.utf8_chunks().last().map_or(&[][..], |chunk| chunk.invalid());
        let whole_characters = rest.strip_suffix('\u{FFFD}').filter(|_| !cut.is_empty());
        pending =
            whole_characters.map_or_else(|| rest.into(), |start| [start.as_bytes(), cut].concat());
    }
}
