//! Damaged input ends in an answer or a message: never a panic, a signal or a hang.

use std::path::{Path, PathBuf};
use std::time::Duration;

use crate::random::{Rng, for_seeds, pick};
use crate::support::*;

const FORMATS: [&str; 7] = ["lore", "p", "pyv", "smt2", "smttc", "sl", "stab"];
const INSERTIONS: &str = "( ) { } [ ] | ` \" ' , . .. : ; - / * _ = 0 -1 1/0 0.5 \
    99999999999999999999 α \u{0} \u{feff} // /* forall let not ! ? $int ~ Int Bool true";

fn files_under(directory: &Path) -> Vec<PathBuf> {
    let paths = directory.read_dir().unwrap().map(|entry| entry.unwrap().path());
    paths.flat_map(|path| if path.is_dir() { files_under(&path) } else { vec![path] }).collect()
}

/// Makes one or two changes to the words of `text`. Comments go first, or they would take most.
fn mutate(rng: &mut Rng, text: &str) -> String {
    let lines =
        text.lines().filter(|line| !line.starts_with("//") && !line.starts_with([';', '#', '%']));
    let code = lines.collect::<Vec<_>>().join("\n");
    let mut words: Vec<&str> = code.split_inclusive([' ', '\n', '(', ')']).collect();
    let insertions: Vec<&str> = INSERTIONS.split(' ').collect();
    for _ in 0..rng.usize(1..=2) {
        let (here, there) = (rng.usize(..words.len()), rng.usize(..words.len()));
        match rng.u8(..6) {
            0 => words[here] = "",
            1 => words[here] = words[there],
            2 => words[here] = pick(rng, &insertions),
            3 => words.insert(here, pick(rng, &insertions)),
            4 => words.swap(here, there),
            _ => words.truncate(here + 1),
        }
    }
    words.concat()
}

#[test]
fn damaged_examples_get_an_answer_or_a_message() {
    let mut files = files_under(&root().join("examples"));
    files.sort();
    let examples_in = |format: &'static str| {
        let paths = files.iter().filter(|path| path.extension().is_some_and(|end| end == format));
        let texts: Vec<_> = paths.map(|path| std::fs::read_to_string(path).unwrap()).collect();
        (!texts.is_empty()).then_some((format, texts))
    };
    let examples: Vec<_> = FORMATS.into_iter().filter_map(examples_in).collect();
    let statuses = for_seeds(300, |rng| {
        let (format, texts) = &examples[rng.usize(..examples.len())];
        let text = &texts[rng.usize(..texts.len())];
        let mut verbs = ["synth", "verify --infer", "verify", "derive"].into_iter();
        let verb = verbs.find(|verb| text.contains(&format!("lore {verb}"))).unwrap_or("check");
        let input = mutate(rng, text);
        let arguments = format!("{verb} --timeout 0.3 --input-format {format} -");
        let mut command = command(&arguments);
        let output =
            command.write_stdin(&*input).timeout(Duration::from_secs(30)).output().unwrap();
        let err = String::from_utf8_lossy(&output.stderr);
        let is_orderly = match output.status.code() {
            Some(0 | 1 | 3) => true,
            Some(2) => err.contains("error: "),
            _ => false,
        };
        let report = format!("lore {arguments}: {}\n{err}\n{input}", output.status);
        assert!(is_orderly && !err.contains("panicked at"), "{report}");
        output.status.code()
    });
    assert!(statuses.contains(&Some(0)) && statuses.contains(&Some(2)));
}
