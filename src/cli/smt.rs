//! `lore smt`: an SMT-LIB solver on standard input and output.

use std::io::{BufRead, BufReader};

use super::args::Common;
use super::output;
use super::progress::Progress;
use super::status::{Outcome, Status};
use crate::api::{Engine, Error, Reply, Session};

#[derive(clap::Args)]
pub struct Arguments {
    /// The engine; a named one never hands over to another
    #[arg(long, default_value = "auto")]
    engine: Engine,
    #[command(flatten)]
    common: Common,
}

pub fn run(Arguments { engine, common }: &Arguments) -> Outcome {
    let mut session = Session::new(&common.options(&Progress::new(false)).engine(*engine));
    let mut input = BufReader::with_capacity(1 << 20, std::io::stdin());
    let mut bytes = vec![];
    while !session.has_ended() {
        // A client may wait for the reply without ending its line.
        let piece = input
            .fill_buf()
            .map_err(|error| Error::Usage(format!("cannot read the input: {error}")))?;
        let length = piece.len();
        bytes.extend_from_slice(piece);
        input.consume(length);

        // The last character may still be incomplete.
        let cut = bytes
            .utf8_chunks()
            .last()
            .filter(|_| length > 0)
            .map_or(0, |chunk| chunk.invalid().len());
        let rest = bytes.split_off(bytes.len() - cut);
        session.feed(&String::from_utf8_lossy(&bytes), |reply| output::print(&reply.to_string()));
        bytes = rest;
        match length {
            0 if session.is_inside_command() => {
                output::print(&Reply::Error("the input ends inside a command".into()).to_string());
                return Ok(Status::BadInput);
            }
            0 => break,
            _ => {}
        }
    }
    Ok(Status::Answered)
}
