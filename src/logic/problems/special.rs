//! Z3's special relations, such as `(_ partial-order 0)`. Each is some relation with certain laws,
//! and a model says which.

use crate::logic::terms::{Op, Pool, Set, Term};

impl Pool {
    pub fn is_special_relation(&self, op: Op) -> bool {
        matches!(op, Op::Builtin(id) if self.builtin(id).name.ends_with("-order"))
    }

    /// The special relations that occur in `formulas`.
    pub fn special_relations(&self, formulas: impl IntoIterator<Item = Term>) -> Set<Op> {
        let ops = self.subterms(formulas).into_iter().map(|term| self.op(term));
        ops.filter(|&op| self.is_special_relation(op)).collect()
    }

    /// The laws of the special relation `op`, as sentences about `relation`.
    pub fn special_laws(&self, op: Op, relation: Op) -> Vec<Term> {
        let Op::Builtin(id) = op else { return vec![] };
        let builtin = self.builtin(id);
        let [x, y, z] = ["x", "y", "z"].map(|name| self.variable(name, builtin.parameters[0]));
        let below = |low: Term, high: Term| self.make(relation, &[low, high]);
        let whenever = |premises: [Term; 2], then: Term| self.implies(self.and(premises), then);
        let comparable = self.or([below(x, y), below(y, x)]);
        let one_path_down = whenever([below(x, z), below(y, z)], comparable);
        let one_path_up = whenever([below(z, x), below(z, y)], comparable);
        let own = match builtin.name {
            "linear-order" => vec![comparable],
            "tree-order" => vec![one_path_down],
            "piecewise-linear-order" => vec![one_path_down, one_path_up],
            _ => vec![],
        };
        let order = [
            below(x, x),
            whenever([below(x, y), below(y, x)], self.eq(x, y)),
            whenever([below(x, y), below(y, z)], below(x, z)),
        ];
        order.into_iter().chain(own).map(|law| self.forall(&[x, y, z], law)).collect()
    }
}
