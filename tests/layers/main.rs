//! The folders of `src/` are layers, and each imports only from those before it, without circles.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::slice::from_ref;

use itertools::Itertools;
use petgraph::algo::tarjan_scc;
use petgraph::graphmap::DiGraphMap;
use syn::visit::{self, Visit};
use walkdir::WalkDir;

const LAYERS: [&str; 8] = ["logic", "text", "backend", "kernel", "engines", "tasks", "api", "cli"];

fn source() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("src")
}

fn files(directory: &Path) -> Vec<PathBuf> {
    let entries = WalkDir::new(directory).into_iter().map(|entry| entry.unwrap().into_path());
    entries.filter(|path| path.extension().is_some_and(|extension| extension == "rs")).collect()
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
    let engines = ["local", "finite", "infinite", "esmt", "schema", "recursion", "induction"];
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

/// The paths in a `use` tree, each from its first name to its last.
fn paths(tree: &syn::UseTree) -> Vec<Vec<String>> {
    match tree {
        syn::UseTree::Path(path) => {
            let below = paths(&path.tree).into_iter();
            below.map(|rest| [vec![path.ident.to_string()], rest].concat()).collect()
        }
        syn::UseTree::Name(syn::UseName { ident })
        | syn::UseTree::Rename(syn::UseRename { ident, .. }) => vec![vec![ident.to_string()]],
        syn::UseTree::Glob(_) => vec![vec!["*".into()]],
        syn::UseTree::Group(group) => group.items.iter().flat_map(paths).collect(),
    }
}

/// The paths that a file imports or spells out, but for those in its tests.
#[derive(Default)]
struct Mentions(Vec<Vec<String>>);

impl Visit<'_> for Mentions {
    fn visit_item_use(&mut self, item: &syn::ItemUse) {
        self.0.extend(paths(&item.tree));
    }

    fn visit_path(&mut self, path: &syn::Path) {
        if path.segments.len() > 1 {
            self.0.push(path.segments.iter().map(|segment| segment.ident.to_string()).collect());
        }
        visit::visit_path(self, path);
    }

    fn visit_item_mod(&mut self, item: &syn::ItemMod) {
        if item.ident != "tests" {
            visit::visit_item_mod(self, item);
        }
    }

    fn visit_visibility(&mut self, _: &syn::Visibility) {}
}

/// The path of a module from the root of the crate.
type Module = Vec<String>;

fn module_of(file: &Path) -> Module {
    let relative = file.strip_prefix(source()).unwrap().with_extension("");
    let names = relative.iter().map(|name| name.to_str().unwrap().to_owned());
    names.filter(|name| name != "mod").collect()
}

/// The module that `path` leads to from inside `module`. A foreign path leads to `module` itself.
fn resolve(module: &Module, path: &[String], sources: &BTreeMap<Module, String>) -> Module {
    let mut reached = module.clone();
    for name in path {
        match name.as_str() {
            "crate" => reached.clear(),
            "super" => drop(reached.pop()),
            "self" => {}
            _ if sources.contains_key(&[&reached[..], from_ref(name)].concat()) => {
                reached.push(name.clone());
            }
            _ => break,
        }
    }
    reached
}

/// The files and folders that lie on a circle. Seen from outside, a folder is one node.
fn circles(sources: &BTreeMap<Module, String>) -> Vec<String> {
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
    let files = LAYERS.iter().flat_map(|layer| files(&source().join(layer)));
    let sources = files.map(|file| (module_of(&file), std::fs::read_to_string(file).unwrap()));
    assert_eq!(circles(&sources.collect()), [""; 0]);
}

#[test]
fn a_circle_is_seen_in_each_spelling() {
    let circles_with = |b: &str| {
        let sources = [("d", "pub use a::A;"), ("d/a", "use super::b::B;"), ("d/b", b)];
        let entry = |(path, text): (&str, &str)| {
            (path.split('/').map(str::to_owned).collect(), text.to_owned())
        };
        circles(&sources.map(entry).into())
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
