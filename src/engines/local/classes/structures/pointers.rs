//! Pointer structures in the manner of McPeak and Necula, which are stably local (Theorem 6).
//!
//! The completion keeps the cells that the goal names, and sets every field that leads elsewhere
//! to null. That keeps an equation between pointers true. Any other use of a field must be guarded,
//! so that the axiom holds when the field is null.
//!
//! ```text
//! accepted:  p != null and next(p) != null -> key(p) <= key(next(p))
//! refused:   p != null -> key(p) <= key(next(p))
//! ```

use super::stratified::over_elements;
use crate::engines::local::classes::class::{Class, ElementRange, Instances, SortUse};
use crate::engines::local::classes::group::{Group, Mismatch, OrMismatch};
use crate::logic::{Clause, Map, Op, Origin, Pool, Set, Sort, Term};
use crate::text::write::show;

pub fn recognise(group: &Group) -> Result<Class, Mismatch> {
    let pool = group.pool;
    let class = over_elements(group, "pointer structure")?;
    let mut nulls: Map<Sort, Set<Term>> = Map::default();
    for clause in class.rules.iter().map(|rule| &rule.clause) {
        for field in fields_in_use(pool, clause) {
            let guards: Set<Term> =
                clause.literals.iter().filter_map(|&literal| pool.solve(literal, field)).collect();
            let candidates = nulls.entry(pool.sort(field)).or_insert_with(|| guards.clone());
            candidates.retain(|&null| pool.is_ground(null) && guards.contains(&null));
            if candidates.is_empty() {
                // A Skolem function is not a field that the user could guard, and without any
                // guard of this kind there is no sign that the sort has a null.
                let is_field = |term: Term| {
                    pool.head(term).is_some_and(|symbol| pool.symbol(symbol).origin == Origin::User)
                        && pool.args(term).len() == 1
                };
                (is_field(field) && has_null(pool, &class, pool.sort(field))).or_unlike()?;
                let field = show(pool, field);
                return Err(Mismatch::NearMiss(format!(
                    "`{field}` is used without the guard `{field} != null`"
                )));
            }
        }
    }
    let nulls = nulls.values().map(|candidates| candidates[0]).collect();
    let instances = Instances::Elements { nulls, range: ElementRange::Goal };
    Ok(Class { instances, sorts: SortUse::ShrinksUnderUpdates, ..class })
}

/// The pointer fields of `clause` that are more than a side of a positive equation.
fn fields_in_use(pool: &Pool, clause: &Clause) -> Vec<Term> {
    let uses = clause.literals.iter().flat_map(|&literal| match pool.view(literal) {
        (Op::Eq, sides) if pool.is_declared(pool.sort(sides[0])) => {
            sides.iter().flat_map(|&side| pool.args(side)).copied().collect()
        }
        _ => vec![literal],
    });
    let mut fields = pool.open_subterms(uses);
    fields.retain(|&term| pool.is_declared(pool.sort(term)) && !pool.is_variable(term));
    fields
}

/// Whether some rule has a guard `t != c` for a ground `c` of `sort`, which may then be a null.
fn has_null(pool: &Pool, class: &Class, sort: Sort) -> bool {
    let mut literals = class.rules.iter().flat_map(|rule| &rule.clause.literals);
    literals.any(|&literal| match pool.view(literal) {
        (Op::Eq, sides) => {
            pool.sort(sides[0]) == sort && sides.iter().any(|&side| pool.is_ground(side))
        }
        _ => false,
    })
}
