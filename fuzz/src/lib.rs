//! What the fuzz targets do with their input. `tools/fuzz` builds, seeds and runs them.
//!
//! A reader may accept the input or refuse it. The fuzzer looks for everything else: a panic, an
//! overflow, a hang, or too much memory.

mod mutate;

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;
use std::{env, fs};

use lore::{Document, Error, Format, Options, Problem, Ruling, Session};

pub use mutate::mutate;

/// Makes a fuzz target of a function that takes bytes.
#[macro_export]
macro_rules! target {
    ($read:expr) => {
        libfuzzer_sys::fuzz_target!(init: $crate::isolate(), |bytes: &[u8]| $read(bytes));
        libfuzzer_sys::fuzz_mutator!(|data: &mut [u8], size: usize, most: usize, seed: u32| {
            $crate::mutate(data, size, most, seed)
        });
    };
}

/// The files that a TPTP input can include, beside itself.
const INCLUDED: [(&str, &str); 2] = [
    ("outer.ax", "include('inner.ax', [a]). fof(c, axiom, ![X]: p(X))."),
    ("inner.ax", "tff(t, type, n: $int). tff(a, axiom, $less(n, 1)). cnf(b, axiom, ~p(X) | q)."),
];

fn root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..")
}

/// The only folder that a target writes to.
fn scratch() -> PathBuf {
    root().join("target/fuzz/scratch")
}

/// The TPTP reader also looks for includes two folders above a problem, which is [`scratch`].
fn tptp_folder() -> PathBuf {
    scratch().join("Problems/ANY")
}

/// Hides the solvers and the TPTP library, and writes the files that may be included.
pub fn isolate() {
    let is_setting = |name: &str| name.starts_with("LORE_") || name == "TPTP";
    let names = env::vars_os().filter_map(|(name, _)| name.into_string().ok());
    // SAFETY: libFuzzer calls this before it starts any thread.
    unsafe {
        names.filter(|name| is_setting(name)).for_each(|name| env::remove_var(name));
        env::set_var("LORE_HOME", scratch());
        env::set_var("PATH", scratch());
    }
    fs::create_dir_all(tptp_folder()).unwrap();
    for (name, text) in INCLUDED {
        fs::write(tptp_folder().join(name), text).unwrap();
    }
}

/// Reads a whole input in any format but TPTP.
pub fn document(bytes: &[u8], format: Format) {
    _ = Document::parse(&String::from_utf8_lossy(bytes), format);
}

/// Reads TPTP, such that no `include` leads out of the scratch folder.
///
/// A path needs a slash to do that, and each encoding has the same byte in it. So only input
/// without that byte may have an `include`. It is read from a file, which tests the decoding too.
pub fn tptp(bytes: &[u8]) {
    let text = String::from_utf8_lossy(bytes);
    if !bytes.contains(&b'/') {
        let path = tptp_folder().join("problem.p");
        fs::write(&path, bytes).unwrap();
        _ = Problem::read(path);
    } else if !text.contains("include") {
        _ = Document::parse(&text, Format::Tptp);
    }
}

/// Feeds a session in pieces that end anywhere. The commands that start a search are renamed.
pub fn session(bytes: &[u8]) {
    let text = String::from_utf8_lossy(bytes).replace("check-sat", "echo").replace("query", "rule");
    let mut session = Session::new(&Options::default());
    for piece in Vec::from_iter(text.chars()).chunks(1 + bytes.len() % 97) {
        session.feed(&String::from_iter(piece), drop);
    }
}

/// Checks a model file or a proof file, as far as that goes without a solver.
///
/// The first line is the path of its problem, and must name a file of the examples or the cases.
pub fn evidence(bytes: &[u8], check: fn(&Problem, &str, &Options) -> Result<Ruling, Error>) {
    static PROBLEMS: LazyLock<HashMap<PathBuf, Problem>> = LazyLock::new(|| {
        let folders = ["examples", "tests/cases"].map(|folder| root().join(folder));
        let read = |path: PathBuf| {
            Some((path.strip_prefix(root()).ok()?.to_owned(), Problem::read(&path).ok()?))
        };
        folders.iter().flat_map(Document::find).filter_map(read).collect()
    });
    let text = String::from_utf8_lossy(bytes);
    if let Some((path, evidence)) = text.split_once('\n')
        && let Some(problem) = PROBLEMS.get(Path::new(path))
    {
        _ = check(problem, evidence, &Options::default());
    }
}
