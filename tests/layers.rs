//! The folders of `src/` are layers, and each imports only from those before it.

use std::path::{Path, PathBuf};

const LAYERS: [&str; 8] = ["logic", "text", "backend", "kernel", "engines", "tasks", "api", "cli"];

fn source() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("src")
}

fn files(directory: &Path) -> Vec<PathBuf> {
    let entries = directory.read_dir().unwrap().map(|entry| entry.unwrap().path());
    entries.flat_map(|path| if path.is_dir() { files(&path) } else { vec![path] }).collect()
}

/// A file without its comments, whose links may point anywhere.
fn code(file: &Path) -> String {
    let text = std::fs::read_to_string(file).unwrap();
    let lines = text.lines().filter(|line| !line.trim_start().starts_with("//"));
    lines.collect::<Vec<_>>().join("\n")
}

/// The first name of each path that starts with `prefix`, and of each item in a list after it.
fn names_after<'t>(prefix: &str, text: &'t str) -> Vec<&'t str> {
    let word = |rest: &'t str| rest.trim_start().split(|c: char| !c.is_alphanumeric()).next();
    let paths = text.split(prefix).skip(1).flat_map(|rest| match rest.strip_prefix('{') {
        Some(list) => list[..list.find(';').unwrap()].split(',').collect(),
        None => vec![rest],
    });
    paths.filter_map(word).collect()
}

fn breaches(layer: &str, text: &str) -> Vec<String> {
    let allowed = &LAYERS[..=LAYERS.iter().position(|known| *known == layer).unwrap()];
    let names = names_after("crate::", text).into_iter();
    names.filter(|name| !allowed.contains(name)).map(str::to_owned).collect()
}

#[test]
fn every_folder_is_a_layer() {
    for entry in source().read_dir().unwrap() {
        let name = entry.unwrap().file_name().into_string().unwrap();
        assert!(LAYERS.contains(&&*name) || name == "lib.rs" || name == "main.rs", "{name}");
    }
}

#[test]
fn no_import_goes_against_the_order() {
    for layer in LAYERS {
        for file in files(&source().join(layer)) {
            let found = breaches(layer, &code(&file));
            assert!(found.is_empty(), "{} imports {found:?}", file.display());
        }
    }
}

#[test]
fn no_engine_imports_another() {
    let engines = ["local", "finite", "infinite", "esmt", "schema"];
    for engine in engines {
        for file in files(&source().join("engines").join(engine)) {
            let text = code(&file);
            let mut named = names_after("engines::", &text).into_iter();
            let other = named.find(|name| *name != engine && engines.contains(name));
            assert_eq!(other, None, "{}", file.display());
        }
    }
}

#[test]
fn a_breach_is_seen_in_each_spelling() {
    assert_eq!(breaches("text", "use crate::logic::Term; crate::kernel::judge()"), ["kernel"]);
    assert_eq!(breaches("kernel", "use crate::{backend, engines::local};"), ["engines"]);
}
