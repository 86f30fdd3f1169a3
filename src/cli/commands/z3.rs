//! The binary under the name `z3`: Z3's flags and exit statuses, and the link that gives the name.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use super::smt::Server;
use crate::api::{Error, Options, Reply, Solver};
use crate::cli::status::{CommandResult, Status};
use crate::cli::{output, shutdown};

const USAGE: &str = "\
This is lore, under the name z3.

Usage: z3 [OPTION ...] [KEY=VALUE ...] [FILE]

  -in          read commands from standard input
  -smt2        the input is SMT-LIB, as it always is
  -T:SECONDS   print `timeout` and stop after this long
  -t:MILLIS    answer `unknown` to a check that takes longer
  -memory:MB   the same for a check that needs more memory
  -model       print the model after each `sat`
  -st          print statistics at the end
  -version     print the version of the Z3 that lore runs
  KEY=VALUE    the same as (set-option :KEY VALUE)
";

// These are Z3's own exit statuses.
const REFUSED_COMMAND: u8 = 1;
const UNREADABLE_FILE: u8 = 108;
const BAD_ARGUMENTS: u8 = 109;
const INTERNAL_ERROR: u8 = 110;

/// An error that ends the program, with the status that Z3 has for it.
struct Fatal {
    status: u8,
    message: String,
}

fn fatal(status: u8, message: impl ToString) -> Fatal {
    Fatal { status, message: message.to_string() }
}

/// What the arguments say about a session.
#[derive(Default)]
struct Flags {
    file: Option<PathBuf>,
    total_time: Option<Duration>,
    prints_statistics: bool,
    /// Each key and value acts as a `set-option` at the start.
    options: Vec<(String, String)>,
}

enum Request {
    Serve(Flags),
    Help,
    Version,
}

/// Whether the program was called by a name under which it is to act as Z3.
pub fn is_z3_name(program: &OsString) -> bool {
    let name = Path::new(program).file_name().unwrap_or_default().to_string_lossy();
    name == "z3" || name.starts_with("z3-") || name == "z3.exe"
}

fn parse(mut arguments: impl Iterator<Item = OsString>) -> Result<Request, Fatal> {
    let mut flags = Flags::default();
    while let Some(argument) = arguments.next() {
        let text = argument.to_string_lossy();
        let Some(flag) = text.strip_prefix("--").or(text.strip_prefix('-')) else {
            match text.split_once('=').filter(|_| !Path::new(&argument).exists()) {
                Some((key, value)) => flags.options.push((key.into(), value.into())),
                None => flags.file = Some(argument.into()),
            }
            continue;
        };
        let (name, value) = flag.split_once(':').unwrap_or((flag, ""));
        let mut set = |key: &str, value: &str| flags.options.push((key.into(), value.into()));
        match name {
            "" if text == "--" => flags.file = arguments.next().map(PathBuf::from),
            "h" | "?" | "help" => return Ok(Request::Help),
            "version" => return Ok(Request::Version),
            "in" => flags.file = Some("-".into()),
            "file" => flags.file = Some(value.into()),
            "smt2" | "nw" | "v" => {}
            "st" => flags.prints_statistics = true,
            "model" => set("dump_models", "true"),
            "t" => set("timeout", value),
            "memory" => set("memory_max_size", value),
            "T" => {
                let seconds = value
                    .parse()
                    .map_err(|_| fatal(BAD_ARGUMENTS, format!("{text}: expected seconds")))?;
                flags.total_time = (seconds > 0).then(|| Duration::from_secs(seconds));
            }
            _ => {
                let message = format!("{text} is not a flag that lore takes; see `z3 -h`");
                return Err(fatal(BAD_ARGUMENTS, message));
            }
        }
    }
    Ok(Request::Serve(flags))
}

/// Runs with the arguments after the name, and returns the exit status.
pub fn run(arguments: impl Iterator<Item = OsString>) -> u8 {
    let options = Options::default().cancelled_by(&shutdown::ALL_RUNS);
    let outcome = match parse(arguments) {
        _ if Solver::is_this_process() => Err(fatal(INTERNAL_ERROR, "lore was taken for Z3")),
        Err(error) => Err(error),
        Ok(Request::Help) => {
            output::print(USAGE);
            Ok(0)
        }
        Ok(Request::Version) => match Solver::Z3.version(&options) {
            Ok(version) => {
                let own = env!("CARGO_PKG_VERSION");
                output::print(&format!("Z3 version {version} - 64 bit - through lore {own}\n"));
                Ok(0)
            }
            Err(error) => Err(fatal(INTERNAL_ERROR, error)),
        },
        Ok(Request::Serve(flags)) => serve(flags, options),
    };
    outcome.unwrap_or_else(|Fatal { status, message }| {
        output::note(&format!("error: {message}"));
        status
    })
}

fn serve(flags: Flags, options: Options) -> Result<u8, Fatal> {
    let file = flags.file.ok_or(fatal(BAD_ARGUMENTS, "give a file, or -in"))?;
    let deadline = flags.total_time.and_then(|time| Instant::now().checked_add(time));
    let mut server = Server::new(options);
    server
        .session
        .imitate_z3(&flags.options, deadline)
        .map_err(|error| fatal(BAD_ARGUMENTS, error))?;
    if let Some(time) = flags.total_time {
        std::thread::spawn(move || {
            std::thread::sleep(time);
            // Why3 takes this line for a time-out, and anything else for a crash.
            output::note("interrupted by timeout");
            output::abort_with("timeout\n");
        });
    }
    server.serve(&file).map_err(|error| fatal(UNREADABLE_FILE, error))?;
    if flags.prints_statistics {
        let statistics = Reply::Text(server.session.statistics());
        server.deliver(&statistics);
    }
    Ok(if server.has_refused { REFUSED_COMMAND } else { 0 })
}

#[derive(clap::Args)]
pub struct LinkArguments {
    /// Where to put the link [default: `bin` in lore's home]
    directory: Option<PathBuf>,
}

/// Runs `lore link`. An existing `z3` is replaced only if it is itself a link to a `lore`.
pub fn link(arguments: &LinkArguments) -> CommandResult {
    let directory = arguments.directory.clone().or_else(|| Some(Solver::home()?.join("bin")));
    let directory =
        directory.ok_or_else(|| Error::Usage("there is no home; name a directory".into()))?;
    let link = directory.join("z3");
    let failed = |error| Error::Usage(format!("cannot make {}: {error}", link.display()));
    let program = std::env::current_exe().map_err(failed)?;
    match link.read_link() {
        Ok(target) if target.file_name() == program.file_name() => {
            std::fs::remove_file(&link).map_err(failed)?
        }
        _ if link.symlink_metadata().is_ok() => {
            let why = format!("{} is another program; name another directory", link.display());
            return Err(Error::Usage(why));
        }
        _ => std::fs::create_dir_all(&directory).map_err(failed)?,
    }
    std::os::unix::fs::symlink(program, &link).map_err(failed)?;
    output::print(&format!("{}\n", std::path::absolute(&link).map_err(failed)?.display()));
    Ok(Status::Answered)
}
