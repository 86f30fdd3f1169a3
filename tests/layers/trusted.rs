//! The trusted code is a set of folders, which use nothing that is not trusted.

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;
use syn::visit::{self, Visit};

use crate::modules::{Mentions, Module, Sources, files, made_up, paths, source, sources};

/// A model or a proof that the kernel accepts is right if the code in these folders is.
const TRUSTED: [&str; 10] = [
    "logic/terms",
    "logic/theories",
    "logic/arithmetic",
    "logic/problems",
    "logic/evidence",
    "text/read",
    "text/evidence",
    "text/write/terms",
    "backend",
    "kernel",
];

fn is_trusted(module: &Module) -> bool {
    let path = module.join("/") + "/";
    TRUSTED.iter().any(|folder| path.starts_with(&format!("{folder}/")))
}

/// The syntax tree of each module.
struct Crate(BTreeMap<Module, syn::File>);

impl Crate {
    fn of(sources: &Sources) -> Crate {
        let parse =
            |(module, text): (&Module, &String)| (module.clone(), syn::parse_file(text).unwrap());
        Crate(sources.iter().map(parse).collect())
    }

    /// The module that defines what `path` names from inside `module`. Re-exports are followed.
    fn definer(&self, module: &Module, path: &[String]) -> Module {
        let Some((name, rest)) = path.split_first() else { return module.clone() };
        let child = [&module[..], &path[..1]].concat();
        match name.as_str() {
            "crate" => self.definer(&vec![], rest),
            "super" => self.definer(&module[..module.len() - 1].to_vec(), rest),
            "self" => self.definer(module, rest),
            _ if self.0.contains_key(&child) => self.definer(&child, rest),
            _ => match self.export(module, name) {
                Some(origin) => self.definer(module, &[&origin[..], rest].concat()),
                None => module.clone(),
            },
        }
    }

    /// The path in a `pub use` of `module` that ends in `name`.
    fn export(&self, module: &Module, name: &String) -> Option<Vec<String>> {
        let exports = self.0.get(module)?.items.iter().filter_map(|item| match item {
            syn::Item::Use(item) if !matches!(item.vis, syn::Visibility::Inherited) => Some(item),
            _ => None,
        });
        exports.flat_map(|item| paths(&item.tree)).find(|path| path.last() == Some(name))
    }

    /// What trusted modules import from others.
    fn untrusted_imports(&self) -> Vec<String> {
        let mut found = vec![];
        for (module, file) in self.0.iter().filter(|(module, _)| is_trusted(module)) {
            let mut mentions = Mentions::default();
            mentions.visit_file(file);
            let targets = mentions.0.iter().map(|path| self.definer(module, path));
            let targets = targets.filter(|target| !is_trusted(target)).unique();
            found.extend(targets.map(|to| format!("{} uses {}", module.join("/"), to.join("/"))));
        }
        found
    }

    /// Where trusted modules call a method that another has added to a trusted type. That takes no
    /// import, so the calls are told by the name of the method.
    fn untrusted_calls(&self) -> Vec<String> {
        let [trusted, other] = [true, false].map(|side| {
            let mut items = Items::default();
            let files = self.0.iter().filter(|(module, _)| is_trusted(module) == side);
            files.for_each(|(_, file)| items.visit_file(file));
            items
        });
        let is_added =
            |owner: &String| trusted.types.contains(owner) && !other.types.contains(owner);
        let is_called = |(owner, name, takes_self): &&(String, String, bool)| {
            let is_unique = trusted.methods.iter().all(|(_, own, _)| own != name);
            trusted.calls.contains(&format!("{owner}::{name}"))
                || *takes_self && is_unique && trusted.calls.contains(name)
        };
        let called = other.methods.iter().filter(|method| is_added(&method.0)).filter(is_called);
        called.map(|(owner, name, _)| format!("{owner}::{name}")).collect()
    }
}

/// The types and the visible methods that some files define, and the methods that they call.
#[derive(Default)]
struct Items {
    types: BTreeSet<String>,
    /// Each with its type, its name, and whether it takes `self`.
    methods: BTreeSet<(String, String, bool)>,
    calls: BTreeSet<String>,
}

impl Visit<'_> for Items {
    fn visit_item(&mut self, item: &syn::Item) {
        match item {
            syn::Item::Mod(module) if module.ident == "tests" => return,
            syn::Item::Struct(syn::ItemStruct { ident, .. })
            | syn::Item::Enum(syn::ItemEnum { ident, .. }) => {
                self.types.insert(ident.to_string());
            }
            syn::Item::Impl(block) if block.trait_.is_none() => {
                let syn::Type::Path(owner) = &*block.self_ty else { return };
                let owner = owner.path.segments.last().unwrap().ident.to_string();
                self.methods.extend(block.items.iter().filter_map(|item| match item {
                    syn::ImplItem::Fn(method)
                        if !matches!(method.vis, syn::Visibility::Inherited) =>
                    {
                        let takes_self = method.sig.receiver().is_some();
                        Some((owner.clone(), method.sig.ident.to_string(), takes_self))
                    }
                    _ => None,
                }));
            }
            _ => {}
        }
        visit::visit_item(self, item);
    }

    fn visit_expr_method_call(&mut self, call: &syn::ExprMethodCall) {
        self.calls.insert(call.method.to_string());
        visit::visit_expr_method_call(self, call);
    }

    fn visit_expr_path(&mut self, expression: &syn::ExprPath) {
        let pairs = expression.path.segments.iter().tuple_windows();
        self.calls.extend(pairs.map(|(owner, name)| format!("{}::{}", owner.ident, name.ident)));
    }
}

#[test]
fn trusted_code_uses_no_other() {
    let all = Crate::of(&sources());
    assert_eq!(all.untrusted_imports(), [""; 0]);
    assert_eq!(all.untrusted_calls(), [""; 0]);
}

#[test]
fn untrusted_code_is_seen_in_each_spelling() {
    let found_in = |kernel: &str| {
        let all = Crate::of(&made_up(&[
            ("logic", "pub use rewrite::clausify; pub use terms::Pool;"),
            ("logic/terms", "pub struct Pool; impl Pool { pub fn not() {} }"),
            ("logic/rewrite", "pub fn clausify() {} impl Pool { pub fn miniscope(&self) {} }"),
            ("kernel", kernel),
        ]));
        [all.untrusted_imports(), all.untrusted_calls()].concat()
    };
    assert_eq!(found_in("use crate::logic::Pool; fn f() { pool.not() }"), [""; 0]);
    assert_eq!(found_in("use crate::logic::rewrite::clausify;"), ["kernel uses logic/rewrite"]);
    assert_eq!(found_in("use crate::logic::{Pool, clausify};"), ["kernel uses logic/rewrite"]);
    assert_eq!(found_in("fn f() { crate::logic::clausify() }"), ["kernel uses logic/rewrite"]);
    assert_eq!(found_in("use crate::logic::*;"), ["kernel uses logic"]);
    assert_eq!(found_in("fn f() { pool.miniscope() }"), ["Pool::miniscope"]);
    assert_eq!(found_in("fn f() { Pool::miniscope(pool) }"), ["Pool::miniscope"]);
}

#[test]
fn the_manual_gives_the_size_of_each_trusted_folder() {
    let page = std::fs::read_to_string(source().join("../docs/trust.md")).unwrap();
    let lines = |file| std::fs::read_to_string(file).unwrap().lines().count();
    let sizes = TRUSTED.map(|folder| files(&source().join(folder)).into_iter().map(lines).sum());
    let rows = TRUSTED.iter().map(|folder| format!("| `{folder}/` |")).zip(sizes);
    for (start, size) in rows.chain([("| all |".to_owned(), sizes.iter().sum::<usize>())]) {
        let row = page.lines().find(|line| line.starts_with(&start)).expect(&start);
        let stated = row.rsplit('|').nth(1).unwrap().trim().replace(',', "").parse().unwrap();
        // The page rounds to hundreds, and need not change with every commit.
        assert!(size.abs_diff(stated) <= 50 + size / 20, "{start} has {size} lines");
    }
}
