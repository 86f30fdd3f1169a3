//! Explains why axioms are in no class, when no recogniser has reported a near miss.

use super::group::Group;
use crate::logic::Term;
use crate::text::write::show;

/// Why axioms that are far from every class are not local, with the usual repair.
pub fn diagnose(group: &Group) -> String {
    let pool = group.pool;
    for axiom in &group.axioms {
        let sorts = axiom.open_sorts(pool);
        let ordered = group.orders.iter().find(|ordered| sorts.contains(&ordered.sort));
        if let Some(ordered) = ordered.filter(|_| group.symbols.is_empty()) {
            let clause = show(pool, axiom.clause.body(pool));
            return format!(
                "`{clause}` is no law of a {}, and may fail where a model is completed",
                ordered.name()
            );
        }
        let terms = group.own_terms(axiom);
        let is_computed = |&arg: &Term| !pool.is_variable(arg) && !pool.is_ground(arg);
        let computed =
            |&term: &Term| Some((term, pool.args(term).iter().copied().find(is_computed)?));
        if let Some((term, arg)) = terms.iter().find_map(computed) {
            let (clause, term) = (show(pool, axiom.clause.body(pool)), show(pool, term));
            return match pool.head(arg) {
                Some(_) => format!(
                    "`{term}` applies a function to a computed value, so instances lead to ever new terms"
                ),
                None => format!(
                    "`{clause}` is not local, because `{term}` leads to ever new terms; if it is about order, state it for all `i <= j`"
                ),
            };
        }
        let is_free =
            |&&variable: &&Term| !terms.iter().any(|&term| pool.depends_on(term, variable));
        if let Some(&variable) = axiom.clause.variables.iter().find(is_free) {
            return format!(
                "no ground term tells which values of `{}` matter; put it under the function",
                show(pool, variable)
            );
        }
    }
    "its axioms relate several points in a way that no class covers".into()
}
