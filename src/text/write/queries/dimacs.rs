//! Propositional formulas as DIMACS clauses, by Tseitin's encoding.
//!
//! Each atom and each connective gets a variable, and a negation becomes a sign. For `p or not q`, the
//! atoms are 1 and 2, and the disjunction is 3. The clause `3` asserts the formula. The clauses
//! `3 -1`, `3 2` and `-3 1 -2` say that 3 is true exactly if 1 is true or 2 is false.

use itertools::Itertools;

use crate::logic::{Op, Pool, Set, Term};
use crate::text::write::terms::words::one_line;

/// The DIMACS file for `formula`. The atoms are the first variables, and comments give their names.
pub fn write(pool: &Pool, formula: Term, name: impl Fn(Term) -> String) -> String {
    let atoms = pool.atoms(formula);
    let gates = pool.subterms_where([formula], |term| pool.is_connective(term));
    let numbered = gates.iter().filter(|&&gate| pool.op(gate) != Op::Not);
    let variables: Set<Term> = atoms.iter().chain(numbered).copied().collect();
    let literal = |mut term: Term| {
        let mut sign = 1;
        while let (Op::Not, &[inner]) = pool.view(term) {
            (term, sign) = (inner, -sign);
        }
        sign * variables.get_index_of(&term).map_or(0, |index| index as i64 + 1)
    };
    let mut clauses = vec![vec![literal(formula)]];
    for gate in gates {
        let (output, inputs) =
            (literal(gate), pool.args(gate).iter().map(|&arg| literal(arg)).collect_vec());
        let disjunction = |output: i64, inputs: Vec<i64>| {
            let each = inputs.iter().map(|input| vec![output, -input]).collect_vec();
            each.into_iter().chain([[vec![-output], inputs].concat()]).collect_vec()
        };
        let branch = |condition: i64, then: i64, otherwise: i64| {
            let case = |unless: i64, value: i64| {
                [vec![unless, -value, output], vec![unless, value, -output]]
            };
            [case(-condition, then), case(condition, otherwise)].concat()
        };
        clauses.extend(match (pool.op(gate), &inputs[..]) {
            (Op::Bool(value), _) => vec![vec![if value { output } else { -output }]],
            (Op::Or, _) => disjunction(output, inputs),
            (Op::And, _) => disjunction(-output, inputs.iter().map(|input| -input).collect()),
            (Op::Implies, &[premise, conclusion]) => {
                disjunction(output, vec![-premise, conclusion])
            }
            (Op::Eq, &[left, right]) => branch(left, right, -right),
            (Op::Ite, &[condition, then, otherwise]) => branch(condition, then, otherwise),
            _ => vec![],
        });
    }
    let names =
        atoms.iter().map(|&atom| format!("c {} {}\n", literal(atom), one_line(&name(atom))));
    let lines = clauses.iter().map(|clause| format!("{} 0\n", clause.iter().join(" ")));
    names.chain([format!("p cnf {} {}\n", variables.len(), clauses.len())]).chain(lines).collect()
}
