//! Making sorts and datatypes in a pool, and asking what they hold.

use std::hash::BuildHasher;
use std::mem::discriminant;
use std::sync::OnceLock;

use itertools::Itertools;
use rustc_hash::FxBuildHasher;

use super::collections::{Set, reachable};
use super::pool::Pool;
use super::sort::{Constructor, ConstructorInfo, Sort, SortKind};

/// The most bits of a bit-vector or a significand. One value of this width takes 2 MB.
pub const WIDEST: u32 = 1 << 24;
/// The most bits of an exponent, so that the number of its values fits into a `u64`.
const WIDEST_EXPONENT: u32 = 63;

impl Pool {
    pub fn kind(&self, sort: Sort) -> &SortKind {
        &self.sorts[sort.0 as usize]
    }

    fn new_sort(&self, kind: SortKind) -> Sort {
        Sort(self.sorts.push(kind) as u32)
    }

    fn structural_sort(&self, kind: SortKind) -> Sort {
        let hash = |kind: &SortKind| FxBuildHasher.hash_one((discriminant(kind), kind.parts()));
        let (known, is_same) =
            (&mut self.lock().structural_sorts, |&sort: &Sort| *self.kind(sort) == kind);
        let entry = known.entry(hash(&kind), is_same, |&sort| hash(self.kind(sort)));
        *entry.or_insert_with(|| self.new_sort(kind)).get()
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

    pub fn bit_vector_sort(&self, width: u32) -> Option<Sort> {
        (1..=WIDEST).contains(&width).then(|| self.structural_sort(SortKind::BitVec(width)))
    }

    pub fn float_sort(&self, exponent: u32, significand: u32) -> Option<Sort> {
        let exists =
            (2..=WIDEST_EXPONENT).contains(&exponent) && (2..=WIDEST).contains(&significand);
        exists.then(|| self.structural_sort(SortKind::Float(exponent, significand)))
    }

    pub fn rounding_sort(&self) -> Sort {
        self.structural_sort(SortKind::RoundingMode)
    }

    pub fn character_sort(&self) -> Sort {
        self.structural_sort(SortKind::Char)
    }

    pub fn sequence_sort(&self, element: Sort) -> Sort {
        self.structural_sort(SortKind::Sequence(element))
    }

    pub fn string_sort(&self) -> Sort {
        self.sequence_sort(self.character_sort())
    }

    pub fn regex_sort(&self, sequence: Sort) -> Sort {
        self.structural_sort(SortKind::Regex(sequence))
    }

    /// The number of bits of a bit-vector or a float.
    pub fn width(&self, sort: Sort) -> Option<u32> {
        match *self.kind(sort) {
            SortKind::BitVec(width) => Some(width),
            SortKind::Float(exponent, significand) => Some(exponent + significand),
            _ => None,
        }
    }

    /// The sort that is built as `kind` is, with `part` applied to each of its parts. A sort with a
    /// name is not built from parts, and gives `None`.
    pub fn with_parts(&self, kind: &SortKind, mut part: impl FnMut(Sort) -> Sort) -> Option<Sort> {
        Some(self.structural_sort(match kind {
            SortKind::Bool | SortKind::Int | SortKind::Real => return None,
            SortKind::Declared(_) | SortKind::Datatype(..) => return None,
            SortKind::Array(index, element) => SortKind::Array(part(*index), part(*element)),
            SortKind::Arrow(parameters, result) => {
                SortKind::Arrow(parameters.iter().map(|&sort| part(sort)).collect(), part(*result))
            }
            SortKind::Sequence(element) => SortKind::Sequence(part(*element)),
            SortKind::Regex(sequence) => SortKind::Regex(part(*sequence)),
            plain => plain.clone(),
        }))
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
        reachable([sort], |sort| {
            let fields = self.constructors(sort).iter().flat_map(|&one| self.field_sorts(one));
            self.kind(sort).parts().into_iter().chain(fields)
        })
    }

    pub fn field_sorts(&self, constructor: Constructor) -> impl Iterator<Item = Sort> {
        self.constructor(constructor).fields.iter().map(|field| field.1)
    }

    /// The sort as messages show it.
    pub fn sort_name(&self, sort: Sort) -> String {
        match self.kind(sort) {
            SortKind::Bool => "Bool".into(),
            SortKind::Int => "Int".into(),
            SortKind::Real => "Real".into(),
            SortKind::BitVec(width) => format!("BitVec({width})"),
            SortKind::Float(exponent, significand) => {
                format!("FloatingPoint({exponent}, {significand})")
            }
            SortKind::RoundingMode => "RoundingMode".into(),
            SortKind::Char => "Unicode".into(),
            SortKind::Sequence(_) if sort == self.string_sort() => "String".into(),
            SortKind::Sequence(element) => format!("Seq({})", self.sort_name(*element)),
            SortKind::Regex(sequence) if *sequence == self.string_sort() => "RegLan".into(),
            SortKind::Regex(sequence) => format!("RegEx({})", self.sort_name(*sequence)),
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
