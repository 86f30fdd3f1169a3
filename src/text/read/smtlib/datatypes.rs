//! Declarations of datatypes, with or without parameters, in the standard's form or Z3's older one.
//!
//! These two declare the same:
//!
//! ```text
//! (declare-datatypes ((L 1)) ((par (T) ((nil) (cons (head T) (tail (L T)))))))
//! (declare-datatypes (T) ((L nil (cons (head T) (tail L)))))
//! ```

use itertools::Itertools;

use super::reader::{Family, GenericConstructor, Reader};
use crate::logic::Sort;
use crate::text::read::diagnostic::Read;
use crate::text::read::scope::Variant;
use crate::text::read::sexpr::SExpr;

pub(super) const FORM: &str =
    "(declare-datatypes ((name 0) ...) (((constructor (field sort) ...) ...) ...))";

/// One datatype as it was written.
pub(super) struct DatatypeDeclaration<'a, 't> {
    name: &'a SExpr<'t>,
    parameters: &'a [SExpr<'t>],
    variants: &'a [SExpr<'t>],
    /// In Z3's older form, the name of a family alone stands for it at its own parameters.
    has_implicit_arguments: bool,
}

impl<'a, 't> DatatypeDeclaration<'a, 't> {
    pub fn of(name: &'a SExpr<'t>, body: &'a SExpr<'t>) -> Read<Self> {
        let (parameters, variants) = match body.form() {
            Some(("par", [parameters, variants])) => (parameters.list()?, variants.list()?),
            _ => (&[][..], body.list()?),
        };
        Ok(DatatypeDeclaration { name, parameters, variants, has_implicit_arguments: false })
    }

    /// The datatypes of `(declare-datatypes heads bodies)`.
    pub fn all_of(heads: &'a SExpr<'t>, bodies: &'a SExpr<'t>) -> Read<Vec<Self>> {
        let split = |list: &'a SExpr<'t>| {
            list.list()?.split_first().ok_or_else(|| list.expected("a datatype", FORM))
        };
        let (parameters, lists) = (heads.list()?, bodies.list()?);
        if parameters.iter().all(|parameter| parameter.list().is_err()) {
            let older = |body| {
                let (name, variants) = split(body)?;
                Ok(DatatypeDeclaration { name, parameters, variants, has_implicit_arguments: true })
            };
            return lists.iter().map(older).collect();
        }
        if parameters.len() != lists.len() {
            return Err(bodies.expected("one list of constructors per datatype", FORM));
        }
        let standard = |(head, body)| DatatypeDeclaration::of(split(head)?.0, body);
        parameters.iter().zip(lists).map(standard).collect()
    }
}

impl Reader {
    /// Declares datatypes that may refer to each other, and returns those without parameters.
    pub(super) fn declare_datatypes(&mut self, group: &[DatatypeDeclaration]) -> Read<Vec<Sort>> {
        let (plain, generic): (Vec<_>, Vec<_>) =
            group.iter().partition(|declaration| declaration.parameters.is_empty());
        let mut sorts = vec![];
        for DatatypeDeclaration { name, .. } in &plain {
            let sort = self.scope.pool.declare_datatype(name.symbol()?);
            sorts.push(self.scope.name_sort(name.symbol()?, name.span, sort)?);
        }
        self.declare_families(&generic)?;
        for (&sort, declaration) in sorts.iter().zip(&plain) {
            let variants =
                declaration.variants.iter().map(|one| self.variant(one)).try_collect()?;
            self.scope.define_datatype(sort, variants)?;
        }
        for DatatypeDeclaration { name, .. } in group {
            self.define_members(name.span)?;
        }
        for (&sort, declaration) in sorts.iter().zip(&plain) {
            self.scope.expect_inhabited(sort, declaration.name.span)?;
        }
        Ok(sorts)
    }

    /// Declares the datatypes that have parameters. All names come first, since the constructors
    /// may use any of them.
    fn declare_families(&mut self, group: &[&DatatypeDeclaration]) -> Read<()> {
        let mut families = vec![];
        for DatatypeDeclaration { name, parameters, .. } in group {
            let names: Vec<&str> = parameters.iter().map(SExpr::symbol).try_collect()?;
            let placeholders = names.into_iter().map(|name| self.placeholder(name)).collect_vec();
            let family = Family::Datatype { placeholders: placeholders.clone(), variants: vec![] };
            families.push((self.declare_family(name, family)?, placeholders));
        }
        for (declaration, (family, placeholders)) in group.iter().zip(&families) {
            let variants = self.with_placeholders(placeholders, |reader| {
                for &(other, _) in families.iter().filter(|_| declaration.has_implicit_arguments) {
                    let member = reader.member(other, placeholders.clone());
                    reader.scope.sorts.insert(reader.families[other].0.clone(), member);
                }
                declaration.variants.iter().map(|one| reader.generic_constructor(one)).try_collect()
            })?;
            let placeholders = placeholders.clone();
            self.families[*family].1 = Family::Datatype { placeholders, variants };
        }
        Ok(())
    }

    fn generic_constructor(&mut self, variant: &SExpr) -> Read<GenericConstructor> {
        let (name, _, fields) = self.variant(variant)?;
        Ok((name, fields.into_iter().map(|(name, _, sort)| (name, sort)).collect()))
    }

    fn variant(&mut self, variant: &SExpr) -> Read<Variant> {
        let (name, fields) =
            variant.list().ok().and_then(<[_]>::split_first).unwrap_or((variant, &[]));
        let fields = fields.iter().map(|field| match field.list()? {
            [name, sort] => Ok((name.symbol()?.to_owned(), name.span, self.open_sort(sort)?)),
            _ => Err(field.expected("a field and its sort", "for example (head Int)")),
        });
        Ok((name.symbol()?.to_owned(), name.span, fields.try_collect()?))
    }
}
