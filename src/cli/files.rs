//! Writes to the paths that the user names.
//!
//! An ordinary file is replaced in one step, so that it is never half written. Anything else gets
//! the text in place. In `lore check --model-out /dev/stdout FILE >> log`, for example, the path
//! leads to the file `log`, but the user means the descriptor, and `log` must keep what it holds.

use std::fs::{File, Metadata};
use std::io::{self, ErrorKind, Write};
use std::os::fd::{AsFd, AsRawFd, RawFd};
use std::os::unix::fs::{MetadataExt, OpenOptionsExt, fchown};
use std::path::{Path, PathBuf};

use nix::errno::Errno;
use nix::fcntl::{FcntlArg, FdFlag, fcntl};

use super::status::{CommandResult, Status};
use super::{output, shutdown};
use crate::api::{Error, Options};

const STANDARD_OUTPUT: RawFd = 1;

/// What a path leads to.
enum Destination {
    /// One of the descriptors of this process.
    Descriptor(RawFd),
    /// Something that is no ordinary file, such as a FIFO or a terminal.
    Special,
    /// An ordinary file or a free name, at the end of all symbolic links.
    Ordinary(PathBuf),
}

impl Destination {
    fn of(path: &Path) -> io::Result<Destination> {
        // A circle of links is an error here, so the chain below has an end.
        let existing = match path.metadata() {
            Err(error) if error.kind() == ErrorKind::NotFound => None,
            found => Some(found?),
        };
        let follow = |link: &PathBuf| Some(link.parent()?.join(link.read_link().ok()?));
        let mut target = path.to_owned();
        for step in std::iter::successors(Some(std::path::absolute(path)?), follow) {
            if let Some(descriptor) = descriptor_named(&step) {
                return Ok(Destination::Descriptor(descriptor));
            }
            target = step;
        }
        let Some(file) = existing else { return Ok(Destination::Ordinary(target)) };
        Ok(match standard_stream_to(&file) {
            Some(descriptor) => Destination::Descriptor(descriptor),
            None if file.is_file() => Destination::Ordinary(target),
            None => Destination::Special,
        })
    }
}

/// The N of `/dev/fd/N`, in any spelling of that folder.
fn descriptor_named(path: &Path) -> Option<RawFd> {
    let number = path.file_name()?.to_str()?.parse().ok()?;
    let folder = path.parent()?.canonicalize().ok()?;
    let is_folder = |name: &str| Path::new(name).canonicalize().is_ok_and(|own| own == folder);
    (is_folder("/dev/fd") || is_folder("/proc/thread-self/fd")).then_some(number)
}

/// The descriptor of standard output or standard error, if that goes to `file`.
fn standard_stream_to(file: &Metadata) -> Option<RawFd> {
    let (stdout, stderr) = (io::stdout(), io::stderr());
    [stdout.as_fd(), stderr.as_fd()].into_iter().find_map(|stream| {
        let open = File::from(stream.try_clone_to_owned().ok()?).metadata().ok()?;
        ((open.dev(), open.ino()) == (file.dev(), file.ino())).then_some(stream.as_raw_fd())
    })
}

/// A copy of an inherited descriptor. Unlike the same file opened anew, it shares its position.
fn duplicate(descriptor: RawFd) -> io::Result<File> {
    // A descriptor that closes on `exec` was not inherited. It is one of our own pipes.
    if FdFlag::from_bits_retain(fcntl(descriptor, FcntlArg::F_GETFD)?).contains(FdFlag::FD_CLOEXEC)
    {
        return Err(Errno::EBADF.into());
    }
    let copy = File::open("/dev/null")?;
    nix::unistd::dup2(descriptor, copy.as_raw_fd())?;
    Ok(copy)
}

/// Makes `text` the output at `path`. The path `-` is standard output.
pub fn write(path: &Path, text: &str) -> Result<(), Error> {
    let destination = if path == "-" {
        Ok(Destination::Descriptor(STANDARD_OUTPUT))
    } else {
        Destination::of(path)
    };
    let written = destination.and_then(|destination| match destination {
        Destination::Descriptor(STANDARD_OUTPUT) => {
            output::print(text);
            Ok(())
        }
        Destination::Descriptor(descriptor) => duplicate(descriptor)?.write_all(text.as_bytes()),
        Destination::Special => std::fs::write(path, text),
        Destination::Ordinary(target) => shutdown::with_temporary_files(|| replace(&target, text)),
    });
    written.map_err(|error| unwritable(path, &error))
}

/// If there is a `path`, writes there what `render` makes of `value`. If that reaches a limit of
/// `options`, nothing is written, and the status says so.
pub fn render_to<T: Clone + Send + 'static>(
    path: &Option<PathBuf>,
    options: &Options,
    value: &T,
    render: fn(&T) -> String,
) -> CommandResult {
    let Some(path) = path else { return Ok(Status::Answered) };
    let what = format!("the output to {}", path.display());
    match output::render_within(options, &what, value, render) {
        Some(text) => write(path, &text).map(|()| Status::Answered),
        None => Ok(Status::Unknown),
    }
}

/// Opens `path` for output that comes piece by piece, after what it already holds.
pub fn open_to_append(path: &Path) -> io::Result<File> {
    match Destination::of(path)? {
        Destination::Descriptor(descriptor) => duplicate(descriptor),
        _ => File::options().append(true).create(true).open(path),
    }
}

pub fn unwritable(path: &Path, error: &io::Error) -> Error {
    let cause = match error.kind() {
        ErrorKind::NotFound => "its folder does not exist".to_owned(),
        _ => error.to_string().to_lowercase(),
    };
    Error::Usage(format!("cannot write {}: {cause}", path.display()))
}

/// Writes a temporary file beside `target`, and renames it. It takes over the permissions of an
/// existing file and, as far as this process may set them, its owner and group.
fn replace(target: &Path, text: &str) -> io::Result<()> {
    // A rename would ignore that the file is write-protected.
    let existing = match File::options().write(true).open(target) {
        Err(error) if error.kind() == ErrorKind::NotFound => None,
        file => Some(file?.metadata()?),
    };
    let mode = if existing.is_some() { 0o600 } else { 0o666 };
    let create = |path: &Path| File::options().write(true).create_new(true).mode(mode).open(path);
    let temporary = tempfile::Builder::new().make_in(target.parent().unwrap_or(target), create)?;
    let mut file = temporary.as_file();
    file.write_all(text.as_bytes())?;
    if let Some(existing) = existing {
        let _ = fchown(file, None, Some(existing.gid()));
        let _ = fchown(file, Some(existing.uid()), None);
        file.set_permissions(existing.permissions())?;
    }
    temporary.persist(target).map(drop).map_err(|failure| failure.error)
}
