//! SMT-LIB sorts, and the families that take sorts for parameters.
//!
//! The logic has no polymorphism. Each list of arguments to a family gives a sort of its own, a
//! *member*, and the constructors of a datatype's members overload each other.

use itertools::Itertools;

use super::reader::{Family, GenericConstructor, Member, Reader, Superset};
use crate::logic::{Map, Sort, SortKind, Term, WIDEST, recurse};
use crate::text::read::diagnostic::{Diagnostic, Read, Span};
use crate::text::read::limits;
use crate::text::read::scope::taken_sort;
use crate::text::read::sexpr::{Kind, SExpr};

impl Reader {
    pub fn sort(&mut self, expression: &SExpr) -> Read<Sort> {
        let sort = self.open_sort(expression)?;
        self.define_members(expression.span)?;
        Ok(sort)
    }

    /// The sort, in which a member of a datatype family may still lack its constructors.
    pub(super) fn open_sort(&mut self, expression: &SExpr) -> Read<Sort> {
        let pool = self.scope.pool.clone();
        let Kind::List(items) = &expression.kind else {
            let name = expression.symbol()?;
            let own = self.scope.sort(name, expression.span);
            return own.or_else(|error| {
                self.theory_sort(name).or_else(|| self.implicit_sort(name)).ok_or(error)
            });
        };
        let malformed = || expression.expected("a sort", "for example Int or (Array Int Real)");
        let (head, rest) = items.split_first().ok_or_else(malformed)?;
        let name = head.symbol()?;
        if name == "_" {
            return self.indexed_sort(expression, rest);
        }
        // Z3 takes a sort without parameters in parentheses, and F* writes one so.
        if rest.is_empty() {
            return self.open_sort(head);
        }
        if name == "BitVec" && self.superset == Superset::Sygus {
            return self.indexed_sort(expression, items);
        }
        let args: Vec<Sort> =
            recurse(|| rest.iter().map(|item| self.open_sort(item)).try_collect())?;
        if name == "List" && self.family(name).is_none() {
            self.declare_lists();
        }

        let family =
            self.family(name).map(|position| (position, self.families[position].1.clone()));
        let sort = match (name, &args[..], family) {
            (_, _, Some((_, family))) if family.arity() != args.len() => return Err(malformed()),
            (_, _, Some((_, Family::Defined { placeholders, body }))) => {
                self.replace_sorts(body, &mut placeholders.into_iter().zip(args).collect())
            }
            (_, _, Some((position, _))) => self.member(position, args),
            // An array with several indices is one of arrays.
            ("Array", [indices @ .., element], _) if !indices.is_empty() => {
                indices.iter().rfold(*element, |element, &index| pool.array_sort(index, element))
            }
            ("->", [parameters @ .., result], _) if !parameters.is_empty() => {
                pool.arrow_sort(parameters.to_vec(), *result)
            }
            ("Set", &[element], _) => pool.array_sort(element, Sort::BOOL),
            ("Seq", &[element], _) => pool.sequence_sort(element),
            ("RegEx", &[words], _) if matches!(pool.kind(words), SortKind::Sequence(_)) => {
                pool.regex_sort(words)
            }
            ("Bag" | "FiniteSet" | "Tuple" | "Relation", ..) => {
                return Err(Diagnostic::unsupported(head.span, "finite sets, bags and tuples"));
            }
            _ => return Err(malformed()),
        };
        if self.size(sort) > limits::SORT_PARTS {
            let message =
                format!("written out, this sort has more than {} parts", limits::SORT_PARTS);
            return Err(Diagnostic::new(expression.span, message)
                .hint("declare a datatype for one of its parts"));
        }
        Ok(sort)
    }

    /// The number of parts that `sort` has when it is written without abbreviations.
    fn size(&mut self, sort: Sort) -> usize {
        match self.sort_sizes.get(&sort) {
            Some(&known) => known,
            None => self.measure(sort, &self.scope.pool.kind(sort).parts()),
        }
    }

    fn measure(&mut self, sort: Sort, parts: &[Sort]) -> usize {
        let sizes = parts.iter().map(|&part| recurse(|| self.size(part)));
        let size = sizes.fold(1, usize::saturating_add);
        self.sort_sizes.insert(sort, size);
        size
    }

    fn theory_sort(&self, name: &str) -> Option<Sort> {
        let pool = &self.scope.pool;
        match name {
            "String" => Some(pool.string_sort()),
            "Unicode" => Some(pool.character_sort()),
            "RegLan" => Some(pool.regex_sort(pool.string_sort())),
            "RoundingMode" => Some(pool.rounding_sort()),
            "Float16" => pool.float_sort(5, 11),
            "Float32" => pool.float_sort(8, 24),
            "Float64" => pool.float_sort(11, 53),
            "Float128" => pool.float_sort(15, 113),
            _ => None,
        }
    }

    fn indexed_sort(&self, whole: &SExpr, items: &[SExpr]) -> Read<Sort> {
        let (pool, size) = (&self.scope.pool, |size: &SExpr| size.word()?.parse().ok());
        let sort = match (items.first().and_then(SExpr::word), items) {
            (Some("BitVec"), [_, width]) => size(width).and_then(|w| pool.bit_vector_sort(w)),
            (Some("FloatingPoint"), [_, exponent, significand]) => {
                size(exponent).zip(size(significand)).and_then(|(e, s)| pool.float_sort(e, s))
            }
            (Some("FiniteField"), _) => {
                return Err(Diagnostic::unsupported(whole.span, "finite fields"));
            }
            _ => None,
        };
        let hint = "for example (_ BitVec 8) or (_ FloatingPoint 8 24)";
        let wanted = || format!("a sort with sizes that exist, of at most {WIDEST} bits");
        sort.ok_or_else(|| whole.expected(&wanted(), hint))
    }

    /// Z3 has lists without a declaration.
    fn declare_lists(&mut self) {
        let element = self.placeholder("T");
        let datatype = |variants| Family::Datatype { placeholders: vec![element], variants };
        let lists = self.families.len();
        self.families.push(("List".into(), datatype(vec![])));
        let fields =
            vec![("head".into(), element), ("tail".into(), self.member(lists, vec![element]))];
        self.families[lists].1 = datatype(vec![("nil".into(), vec![]), ("insert".into(), fields)]);
    }

    /// The position of the family that `name` stands for.
    pub(super) fn family(&self, name: &str) -> Option<usize> {
        self.families.iter().rposition(|family| family.0 == name)
    }

    /// Adds `family`, and returns its position.
    pub(super) fn declare_family(&mut self, name: &SExpr, family: Family) -> Read<usize> {
        let text = name.symbol()?;
        if self.family(text).is_some_and(|position| position >= self.retired_families) {
            return Err(taken_sort(text, name.span));
        }
        self.families.push((text.to_owned(), family));
        Ok(self.families.len() - 1)
    }

    /// A sort that stands for an argument while a family is declared.
    pub(super) fn placeholder(&mut self, name: &str) -> Sort {
        let sort = self.scope.pool.declare_sort(name);
        self.generic.insert(sort);
        sort
    }

    /// Runs `read` with the names of `placeholders` in front of all other sorts.
    pub(super) fn with_placeholders<R>(
        &mut self,
        placeholders: &[Sort],
        read: impl FnOnce(&mut Self) -> R,
    ) -> R {
        let (pool, outer) = (self.scope.pool.clone(), self.scope.sorts.clone());
        self.scope.sorts.extend(placeholders.iter().map(|&sort| (pool.sort_name(sort), sort)));
        let result = read(self);
        self.scope.sorts = outer;
        result
    }

    pub(super) fn member(&mut self, family: usize, args: Vec<Sort>) -> Sort {
        let (pool, key) = (self.scope.pool.clone(), (family, args));
        if let Some(&known) = self.members.get(&key) {
            return known;
        }
        let (name, family) = &self.families[family];
        let name = format!("{name}<{:.200}>", key.1.iter().map(|&s| pool.sort_name(s)).join(","));
        let mut parts = key.1.iter().flat_map(|&sort| pool.component_sorts(sort));
        let sort = match family {
            _ if parts.any(|part| self.generic.contains(&part)) => self.placeholder(&name),
            Family::Datatype { .. } => {
                self.undefined.push(key.clone());
                pool.declare_datatype(&name)
            }
            _ => pool.declare_sort(&name),
        };
        self.measure(sort, &key.1);
        self.members.insert(key, sort);
        sort
    }

    /// Gives the new members of datatype families their constructors.
    pub(super) fn define_members(&mut self, span: Span) -> Read<()> {
        let mut defined = vec![];
        while let Some(key) = self.undefined.pop() {
            if defined.len() == limits::MEMBERS {
                return Err(Diagnostic::unsupported(span, "datatypes that nest ever deeper"));
            }
            let Family::Datatype { placeholders, variants } = self.families[key.0].1.clone() else {
                continue;
            };
            let mut images = placeholders.into_iter().zip(key.1.clone()).collect();
            let mut concrete = |(name, fields): GenericConstructor| {
                let field = |(name, sort)| (name, span, self.replace_sorts(sort, &mut images));
                (name, span, fields.into_iter().map(field).collect())
            };
            let variants = variants.into_iter().map(&mut concrete).collect();
            self.scope.define_datatype(self.members[&key], variants)?;
            defined.push(self.members[&key]);
        }
        defined.into_iter().try_for_each(|sort| self.scope.expect_inhabited(sort, span))
    }

    fn origin(&self, sort: Sort) -> Option<Member> {
        self.members.iter().find(|(_, known)| **known == sort).map(|(key, _)| key.clone())
    }

    /// `sort` with the `images` of its parts. The results are added to those.
    fn replace_sorts(&mut self, sort: Sort, images: &mut Map<Sort, Sort>) -> Sort {
        if let Some(&known) = images.get(&sort) {
            return known;
        }
        let (pool, origin) = (self.scope.pool.clone(), self.origin(sort));
        let replace = |sort: Sort| recurse(|| self.replace_sorts(sort, images));
        let image = match origin {
            Some((family, args)) => {
                let args = args.into_iter().map(replace).collect();
                self.member(family, args)
            }
            None => pool.with_parts(pool.kind(sort), replace).unwrap_or(sort),
        };
        *images.entry(sort).or_insert(image)
    }

    /// Makes the member whose constructor `name` takes `args`, if there is one.
    pub(super) fn infer_member(&mut self, name: &str, args: &[Term], span: Span) -> Read<()> {
        let inferred =
            self.families.iter().enumerate().rev().find_map(|(family, (_, declared))| {
                let Family::Datatype { placeholders, variants } = declared else { return None };
                let (_, fields) = variants.iter().find(|variant| variant.0 == name)?;
                let mut found = Map::default();
                for (field, &arg) in fields.iter().zip(args) {
                    self.match_sort(field.1, self.scope.pool.sort(arg), &mut found);
                }
                let sorts = placeholders.iter().map(|placeholder| found.get(placeholder).copied());
                Some((family, sorts.collect::<Option<_>>()?))
            });
        let Some((family, sorts)) = inferred else { return Ok(()) };
        self.member(family, sorts);
        self.define_members(span)
    }

    /// Notes the parts of `sort` that stand where `pattern` has placeholders.
    fn match_sort(&self, pattern: Sort, sort: Sort, found: &mut Map<Sort, Sort>) {
        let parts = |sort: Sort| match (self.origin(sort), self.scope.pool.kind(sort)) {
            (Some((_, args)), _) => args,
            (_, &SortKind::Array(index, element)) => vec![index, element],
            (_, &SortKind::Sequence(element)) => vec![element],
            _ => vec![],
        };
        found.entry(pattern).or_insert(sort);
        for (pattern, sort) in parts(pattern).into_iter().zip(parts(sort)) {
            recurse(|| self.match_sort(pattern, sort, found));
        }
    }
}
