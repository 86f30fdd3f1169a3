//! `lore smt`: an SMT-LIB solver on standard input and output.

use std::collections::HashMap;
use std::fs::File;
use std::io::{Read, Write};
use std::path::{Path, PathBuf};
use std::sync::mpsc::{Receiver, channel};

use crate::api::{Channel, Decoder, Engine, Error, Event, Options, Reply, Session, Warning};
use crate::cli::args::{Certify, Common};
use crate::cli::status::{CommandResult, Status};
use crate::cli::{files, output};

#[derive(clap::Args)]
pub struct Arguments {
    /// The script; by default standard input
    file: Option<PathBuf>,
    /// The engine; a named one never hands over to another
    #[arg(long, default_value = "auto")]
    engine: Engine,
    #[command(flatten)]
    certify: Certify,
    #[command(flatten)]
    common: Common,
}

pub fn run(Arguments { file, engine, certify, common }: &Arguments) -> CommandResult {
    let mut server = Server::new(certify.apply(common.options().engine(*engine)));
    server.serve(file.as_deref().unwrap_or(Path::new("-")))
}

/// A session, and the channels to its client.
pub struct Server {
    pub session: Session,
    warnings: Receiver<Warning>,
    /// The files that the client has chosen as channels. They stay open, because the reader of a
    /// FIFO takes its closing for the end of the output.
    open_files: HashMap<PathBuf, File>,
    /// Whether any reply was an error.
    pub has_refused: bool,
}

impl Server {
    pub fn new(options: Options) -> Server {
        let (sender, warnings) = channel();
        let options = options.on_event(move |event| {
            if let Event::Warning(warning) = event {
                let _ = sender.send(warning);
            }
        });
        let session = Session::new(&options);
        Server { session, warnings, open_files: HashMap::new(), has_refused: false }
    }

    /// Answers the commands in the file, or on standard input for `-`.
    pub fn serve(&mut self, path: &Path) -> CommandResult {
        let unreadable = |error| Error::Usage(format!("cannot read {}: {error}", path.display()));
        let input: Box<dyn Read> = match path == Path::new("-") {
            true => Box::new(std::io::stdin()),
            false => Box::new(File::open(path).map_err(unreadable)?),
        };
        let mut input = Decoder::new(input);
        while !self.session.has_ended() {
            let text = input.next_piece().map_err(unreadable)?;
            if text.is_empty() && self.session.is_inside_command() {
                self.deliver(&Reply::Error("the input ends inside a command".into()));
                return Ok(Status::BadInput);
            } else if text.is_empty() {
                break;
            }
            self.session.receive(&text);
            while let Some(reply) = self.session.next_reply() {
                self.deliver(&reply);
                if matches!(reply, Reply::Error(_)) && self.session.has_ended() {
                    return Ok(Status::BadInput);
                }
            }
        }
        Ok(Status::Answered)
    }

    /// Sends the warnings that have come up, and then `reply`, each on its channel.
    pub fn deliver(&mut self, reply: &Reply) {
        let (regular, diagnostic) = self.session.channels();
        let is_channel =
            |path: &PathBuf| [regular, diagnostic].contains(&&Channel::File(path.clone()));
        self.open_files.retain(|path, _| is_channel(path));
        for warning in self.warnings.try_iter() {
            // A client that reads replies on this channel can skip a warning only as a comment.
            let mark = if diagnostic == regular { "; " } else { "" };
            write(diagnostic, &format!("{mark}warning: {warning}\n"), &mut self.open_files);
        }
        if *reply != Reply::Silent {
            write(regular, &reply.to_string(), &mut self.open_files);
        }
        self.has_refused |= matches!(reply, Reply::Error(_));
    }
}

fn write(channel: &Channel, text: &str, open_files: &mut HashMap<PathBuf, File>) {
    match channel {
        Channel::StandardOutput => output::print(text),
        Channel::StandardError => output::note(text),
        Channel::File(path) => {
            let file = open_files.remove(path).map_or_else(|| files::open_to_append(path), Ok);
            let written = file.and_then(|mut file| {
                file.write_all(text.as_bytes())?;
                Ok(open_files.insert(path.clone(), file))
            });
            if let Err(error) = written {
                let why = files::unwritable(path, &error).to_string();
                output::print(&format!("{}{text}", Reply::Error(why)));
            }
        }
    }
}
