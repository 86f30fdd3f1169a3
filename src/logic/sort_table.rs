//! Making sorts and datatypes in a pool, and asking what they hold.

use std::sync::OnceLock;

use itertools::Itertools;

use super::collections::Set;
use super::pool::Pool;
use super::sort::{Constructor, ConstructorInfo, Sort, SortKind};

impl Pool {
    pub fn kind(&self, sort: Sort) -> &SortKind {
        &self.sorts[sort.0 as usize]
    }

    fn new_sort(&self, kind: SortKind) -> Sort {
        Sort(self.sorts.push(kind) as u32)
    }

    fn structural_sort(&self, kind: SortKind) -> Sort {
        let _exclusive = self.lock();
        match self.sorts.iter().find(|(_, known)| **known == kind) {
            Some((index, _)) => Sort(index as u32),
            None => self.new_sort(kind),
        }
    }

    pub fn declare_sort(&self, name: &str) -> Sort {
        self.new_sort(SortKind::Declared(name.to_owned()))
    }

    pub fn array_sort(&self, index: Sort, element: Sort) -> Sort {
        self.structural_sort(SortKind::Array(index, element))
    }

    pub fn arrow_sort(&self, parameters: Vec<Sort>, result: Sort) -> Sort {
        self.structural_sort(SortKind::Arrow(parameters, result))
    }

    /// A datatype that awaits [`Pool::define_datatype`].
    pub fn declare_datatype(&self, name: &str) -> Sort {
        self.new_sort(SortKind::Datatype(name.to_owned(), OnceLock::new()))
    }

    pub fn define_datatype(&self, sort: Sort, variants: Vec<(String, Vec<(String, Sort)>)>) {
        if let SortKind::Datatype(_, constructors) = self.kind(sort) {
            let define = |(name, fields)| {
                Constructor(self.constructors.push(ConstructorInfo { name, sort, fields }) as u32)
            };
            constructors.get_or_init(|| variants.into_iter().map(define).collect());
        }
    }

    /// The constructors of a datatype; other sorts have none.
    pub fn constructors(&self, sort: Sort) -> &[Constructor] {
        match self.kind(sort) {
            SortKind::Datatype(_, constructors) => constructors.get().map_or(&[], Vec::as_slice),
            _ => &[],
        }
    }

    pub fn constructor(&self, constructor: Constructor) -> &ConstructorInfo {
        &self.constructors[constructor.0 as usize]
    }

    pub fn is_declared(&self, sort: Sort) -> bool {
        matches!(self.kind(sort), SortKind::Declared(_))
    }

    pub fn is_enumeration(&self, sort: Sort) -> bool {
        let constructors = self.constructors(sort);
        !constructors.is_empty()
            && constructors.iter().all(|&c| self.constructor(c).fields.is_empty())
    }

    /// `sort` and every sort that it is built from.
    pub fn component_sorts(&self, sort: Sort) -> Set<Sort> {
        let mut found = Set::from_iter([sort]);
        let mut next = 0;
        while let Some(&sort) = found.get_index(next) {
            next += 1;
            match self.kind(sort) {
                SortKind::Array(index, element) => found.extend([*index, *element]),
                SortKind::Arrow(parameters, result) => {
                    found.extend(parameters.iter().chain([result]).copied())
                }
                _ => {
                    for &constructor in self.constructors(sort) {
                        found.extend(self.constructor(constructor).fields.iter().map(|f| f.1));
                    }
                }
            }
        }
        found
    }

    /// The sort as messages show it.
    pub fn sort_name(&self, sort: Sort) -> String {
        match self.kind(sort) {
            SortKind::Bool => "Bool".into(),
            SortKind::Int => "Int".into(),
            SortKind::Real => "Real".into(),
            SortKind::Declared(name) | SortKind::Datatype(name, _) => name.clone(),
            SortKind::Array(index, element) => {
                format!("Array({}, {})", self.sort_name(*index), self.sort_name(*element))
            }
            SortKind::Arrow(parameters, result) => {
                let parameters = parameters.iter().map(|&sort| self.sort_name(sort)).join(", ");
                format!("({parameters}) -> {}", self.sort_name(*result))
            }
        }
    }
}
