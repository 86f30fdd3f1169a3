//! The folders of `src/` are layers, and each imports only from those before it, without circles.

mod modules;
mod trusted;

use std::collections::BTreeSet;
use std::path::Path;

use itertools::Itertools;
use petgraph::algo::tarjan_scc;
use petgraph::graphmap::DiGraphMap;
use syn::visit::Visit;
use walkdir::WalkDir;

use modules::{Mentions, Module, Sources, files, made_up, resolve, source, sources};

const LAYERS: [&str; 8] = ["logic", "text", "backend", "kernel", "engines", "tasks", "api", "cli"];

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
fn no_folder_has_more_than_fifteen_files_beside_its_own() {
    for folder in WalkDir::new(source()).into_iter().map(|entry| entry.unwrap().into_path()) {
        let Ok(entries) = folder.read_dir() else { continue };
        let entries = entries.map(|entry| entry.unwrap().path());
        let count = entries.filter(|path| path.is_file() && !path.ends_with("mod.rs")).count();
        assert!(count <= 15, "{} has {count} files", folder.display());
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
    let engines = sources().into_keys().filter(|path| path.len() == 2 && path[0] == "engines");
    let engines = engines.map(|path| path[1].clone());
    let engines = engines.filter(|name| name != "shared" && name != "portfolio").collect_vec();
    assert!(engines.iter().any(|name| name == "local") && engines.len() > 8);
    for (module, text) in sources() {
        if module.len() < 2 || module[0] != "engines" || module[1] == "portfolio" {
            continue;
        }
        let mut mentions = Mentions::default();
        mentions.visit_file(&syn::parse_file(&text).unwrap());
        let is_other = |name: &&String| engines.contains(name) && **name != module[1];
        let is_outside = |path: &&Vec<String>| {
            path.starts_with(&["crate".into(), "engines".into()])
                || (module.len() == 2 && path[0] == "super")
        };
        let outside = mentions.0.iter().filter(is_outside);
        let named = outside.filter_map(|path| path.get(if path[0] == "crate" { 2 } else { 1 }));
        assert_eq!(named.filter(is_other).collect_vec(), [""; 0], "{}", module.join("/"));
    }
}

#[test]
fn a_breach_is_seen_in_each_spelling() {
    assert_eq!(breaches("text", "use crate::logic::Term; crate::kernel::judge()"), ["kernel"]);
    assert_eq!(breaches("kernel", "use crate::{backend, engines::local};"), ["engines"]);
}

/// The files and folders that lie on a circle. Seen from outside, a folder is one node.
fn circles(sources: &Sources) -> Vec<String> {
    let mut edges = BTreeSet::new();
    for (module, text) in sources {
        let mut mentions = Mentions::default();
        mentions.visit_file(&syn::parse_file(text).unwrap());
        for target in mentions.0.iter().map(|path| resolve(module, path, sources)) {
            let shared = module.iter().zip(&target).take_while(|(a, b)| a == b).count();
            let node = |path: &Module| path[..path.len().min(shared + 1)].join("/");
            // A folder's own `mod.rs` is a node beside its files.
            let own = |path: &Module| if path.len() == shared { "/mod" } else { "" };
            edges.insert((node(module) + own(module), node(&target) + own(&target)));
        }
    }
    let graph: DiGraphMap<&str, ()> = edges.iter().map(|(from, to)| (&**from, &**to)).collect();
    let components = tarjan_scc(&graph).into_iter().filter(|nodes| nodes.len() > 1);
    components.map(|nodes| nodes.into_iter().sorted().join(", ")).collect()
}

#[test]
fn no_imports_form_a_circle() {
    assert_eq!(circles(&sources()), [""; 0]);
}

#[test]
fn a_circle_is_seen_in_each_spelling() {
    let circles_with = |b: &str| {
        circles(&made_up(&[("d", "pub use a::A;"), ("d/a", "use super::b::B;"), ("d/b", b)]))
    };
    assert_eq!(circles_with("use super::a::A;"), ["d/a, d/b"]);
    assert_eq!(circles_with("fn f() { crate::d::a::f() }"), ["d/a, d/b"]);
    assert_eq!(circles_with("use super::{A};"), ["d/a, d/b, d/mod"]);
    assert_eq!(circles_with("use std::fmt; mod tests { use crate::d::a::A; }"), [""; 0]);
}

#[test]
fn the_command_line_goes_through_the_library() {
    for file in files(&source().join("cli")) {
        let text = code(&file);
        let mut named = names_after("crate::", &text).into_iter();
        assert_eq!(named.find(|name| !["api", "cli"].contains(name)), None, "{}", file.display());
    }
}

#[test]
fn no_message_below_the_command_line_names_a_flag_or_a_command() {
    // A flag at the start of a string is an argument for another program.
    let advice = regex_lite::Regex::new(r#"[ `]--[a-z]|`lore [a-z]"#).unwrap();
    for layer in LAYERS.into_iter().filter(|&layer| layer != "cli") {
        for file in files(&source().join(layer)) {
            let text = code(&file);
            assert_eq!(text.lines().find(|line| advice.is_match(line)), None, "{}", file.display());
        }
    }
}
