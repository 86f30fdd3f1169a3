//! The modules of `src/`, and the paths by which they name each other.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::slice::from_ref;

use syn::visit::{self, Visit};
use walkdir::WalkDir;

pub fn source() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("src")
}

pub fn files(directory: &Path) -> Vec<PathBuf> {
    let entries = WalkDir::new(directory).into_iter().map(|entry| entry.unwrap().into_path());
    entries.filter(|path| path.extension().is_some_and(|extension| extension == "rs")).collect()
}

/// The paths in a `use` tree, each from its first name to its last.
pub fn paths(tree: &syn::UseTree) -> Vec<Vec<String>> {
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
pub struct Mentions(pub Vec<Vec<String>>);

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
pub type Module = Vec<String>;

fn module_of(file: &Path) -> Module {
    let relative = file.strip_prefix(source()).unwrap().with_extension("");
    let names = relative.iter().map(|name| name.to_str().unwrap().to_owned());
    names.filter(|name| name != "mod").collect()
}

/// The module that `path` leads to from inside `module`. A foreign path leads to `module` itself.
pub fn resolve(module: &Module, path: &[String], sources: &Sources) -> Module {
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

/// The text of each module.
pub type Sources = BTreeMap<Module, String>;

/// All modules below the layers.
pub fn sources() -> Sources {
    let files = files(&source()).into_iter().filter(|file| file.parent() != Some(&source()));
    files.map(|file| (module_of(&file), std::fs::read_to_string(file).unwrap())).collect()
}

/// Made-up modules, each given by its path with slashes and by its text.
pub fn made_up(modules: &[(&str, &str)]) -> Sources {
    let entry = |&(path, text): &(&str, &str)| {
        (path.split('/').map(str::to_owned).collect(), text.to_owned())
    };
    modules.iter().map(entry).collect()
}
