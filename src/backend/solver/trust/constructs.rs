//! What a query has beyond the core on which every solver is trusted.
//!
//! That core is propositional logic, equality, declared sorts and functions, and linear arithmetic.

use std::fmt;

use itertools::Itertools;

use crate::logic::{Builtin, Domains, Op, Pool, Set, Sort, SortKind, Term};

/// A kind of term or sort that a solver may get wrong.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Construct {
    Quantifiers,
    /// Products of unknowns, and divisions by them or by zero.
    Nonlinear,
    AlgebraicNumbers,
    Arrays,
    ConstantArrays,
    Lambdas,
    /// An array that is given at all its indices at once, where the number of those is unusual.
    /// Whether some writes can change every cell depends on that number.
    UnusualIndices,
    FunctionValues,
    Datatypes,
    RecursiveDefinitions,
    BitVectors,
    Floats,
    /// Arithmetic on unknown floats of a format whose subnormal numbers need more exponents than it
    /// has, such as (2, 6). The usual formats are not among those.
    UnusualFloats,
    /// A datatype, an array or a sequence that holds rounding modes.
    StoredRoundingModes,
    /// A datatype that contains itself within a sequence or an array.
    NestedDatatypes,
    /// Sequences, which include strings and regular expressions.
    Sequences,
    /// Closures and cardinalities, which only our engines take.
    FiniteOperators,
    /// An operator of a theory, by its name.
    Operator(&'static str),
    /// An operator of a theory that has a term where it usually has a numeral.
    SymbolicOperator(&'static str),
}

/// The constructs of a query, in the order in which they were met.
#[derive(Clone, Debug, Default)]
pub struct Constructs(Set<Construct>);

impl Constructs {
    pub fn of(pool: &Pool, domains: &Domains, terms: impl IntoIterator<Item = Term>) -> Self {
        let mut constructs = Constructs::default();
        constructs.add(pool, domains, &pool.subterms(terms));
        constructs
    }

    /// Adds the constructs of the operator and the sort of each of `terms`, without going on to its
    /// arguments.
    pub fn add(&mut self, pool: &Pool, domains: &Domains, terms: &[Term]) {
        for &term in terms {
            self.0.extend(of_root(pool, domains, term));
        }
        let sorts = terms.iter().map(|&term| pool.sort(term)).dedup().unique();
        let parts = sorts.flat_map(|sort| pool.component_sorts(sort));
        for sort in parts {
            self.0.extend(of_sort(pool.kind(sort)).into_iter().chain(of_container(pool, sort)));
        }
    }

    pub fn insert(&mut self, construct: Construct) {
        self.0.insert(construct);
    }

    pub fn has(&self, construct: Construct) -> bool {
        self.0.contains(&construct)
    }

    pub fn iter(&self) -> impl Iterator<Item = Construct> {
        self.0.iter().copied()
    }
}

fn of_sort(kind: &SortKind) -> Option<Construct> {
    match kind {
        SortKind::Bool | SortKind::Int | SortKind::Real | SortKind::Declared(_) => None,
        SortKind::Datatype(..) => Some(Construct::Datatypes),
        SortKind::Array(..) => Some(Construct::Arrays),
        SortKind::Arrow(..) => Some(Construct::FunctionValues),
        SortKind::BitVec(_) => Some(Construct::BitVectors),
        SortKind::Float(..) | SortKind::RoundingMode => Some(Construct::Floats),
        SortKind::Char | SortKind::Sequence(_) | SortKind::Regex(_) => Some(Construct::Sequences),
    }
}

/// What a sort that holds values of other sorts adds to the constructs of those.
fn of_container(pool: &Pool, sort: Sort) -> Option<Construct> {
    let held = match *pool.kind(sort) {
        SortKind::Array(_, element) | SortKind::Sequence(element) => {
            if pool.component_sorts(element).contains(&sort) {
                return Some(Construct::NestedDatatypes);
            }
            vec![element]
        }
        _ => pool.constructors(sort).iter().flat_map(|&one| pool.field_sorts(one)).collect(),
    };
    let is_mode = |&sort: &Sort| *pool.kind(sort) == SortKind::RoundingMode;
    held.iter().any(is_mode).then_some(Construct::StoredRoundingModes)
}

/// What the root of `term` adds to the constructs that its sorts are.
pub(super) fn of_root(pool: &Pool, domains: &Domains, term: Term) -> Option<Construct> {
    let (op, args) = pool.view(term);
    let has_unusual_index = |array: Term| has_unusual_index(pool, domains, pool.sort(array));
    match op {
        Op::Bool(_) | Op::Numeral(..) | Op::Element(..) | Op::Literal(..) | Op::Sequence(_) => None,
        Op::Variable(..) | Op::Apply(_) | Op::Call | Op::Lambda | Op::Cast(_) | Op::Note(_) => None,
        Op::Not | Op::And | Op::Or | Op::Implies | Op::Eq | Op::Distinct | Op::Ite => None,
        Op::Add | Op::Sub | Op::Neg | Op::Abs | Op::Le | Op::Lt | Op::ToReal | Op::ToInt => None,
        Op::Select | Op::Store | Op::Construct(_) | Op::Field(..) | Op::Is(_) => None,
        Op::Mul | Op::Div | Op::IntDiv | Op::Mod => {
            pool.is_nonlinear(term).then_some(Construct::Nonlinear)
        }
        Op::Forall | Op::Exists => Some(Construct::Quantifiers),
        Op::Root(_) => Some(Construct::AlgebraicNumbers),
        Op::Closure { .. } | Op::Cardinality => Some(Construct::FiniteOperators),
        Op::ConstArray(_) | Op::Comprehension if has_unusual_index(term) => {
            Some(Construct::UnusualIndices)
        }
        Op::ConstArray(_) => Some(Construct::ConstantArrays),
        Op::Comprehension => Some(Construct::Lambdas),
        Op::Builtin(id) if is_on_sets(pool.builtin(id)) && has_unusual_index(args[0]) => {
            Some(Construct::UnusualIndices)
        }
        Op::Builtin(id) if computes_on_unusual_floats(pool, pool.builtin(id), term) => {
            Some(Construct::UnusualFloats)
        }
        Op::Builtin(id) => Some(of_operator(pool, pool.builtin(id), args)),
    }
}

fn of_operator(pool: &Pool, builtin: &Builtin, args: &[Term]) -> Construct {
    let numerals = match (builtin.name, args) {
        ("re.loop", [_, bounds @ ..]) => bounds,
        ("to_fp", [_, significand_and_exponent @ ..]) if args.len() == 3 => {
            significand_and_exponent
        }
        _ => &[],
    };
    match numerals.iter().all(|&term| pool.is_value(term)) {
        true => Construct::Operator(builtin.name),
        false => Construct::SymbolicOperator(builtin.name),
    }
}

fn computes_on_unusual_floats(pool: &Pool, builtin: &Builtin, term: Term) -> bool {
    let is_unusual = |&sort: &Sort| match *pool.kind(sort) {
        SortKind::Float(exponent, significand) => u64::from(significand) > 1 << (exponent - 1),
        _ => false,
    };
    let only_looks =
        builtin.result == Sort::BOOL || matches!(builtin.name, "fp" | "fp.abs" | "fp.neg");
    let has_unknown = || !pool.is_ground(term) || !pool.symbols_in([term]).is_empty();
    builtin.parameters.iter().chain([&builtin.result]).any(is_unusual)
        && !only_looks
        && has_unknown()
}

fn is_on_sets(builtin: &Builtin) -> bool {
    matches!(builtin.name, "union" | "intersection" | "setminus" | "complement" | "subset")
}

/// Whether Z3 misjudges the size of the index sort of `array`. It takes floats, rounding modes, and
/// all that is built from a declared sort, to have very many values.
fn has_unusual_index(pool: &Pool, domains: &Domains, array: Sort) -> bool {
    let SortKind::Array(index, _) = *pool.kind(array) else { return false };
    let is_counted = |part: &Sort| match pool.kind(*part) {
        SortKind::Bool | SortKind::Int | SortKind::Real | SortKind::BitVec(_) => true,
        SortKind::Char | SortKind::Sequence(_) => true,
        SortKind::Datatype(..) | SortKind::Array(..) => true,
        SortKind::Declared(_) => *part == index || domains.contains_key(part),
        SortKind::Float(..) | SortKind::RoundingMode => false,
        SortKind::Regex(_) | SortKind::Arrow(..) => false,
    };
    !pool.component_sorts(index).iter().all(is_counted)
}

impl fmt::Display for Construct {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(match self {
            Construct::Quantifiers => "quantifiers",
            Construct::Nonlinear => "nonlinear arithmetic",
            Construct::AlgebraicNumbers => "algebraic numbers",
            Construct::Arrays => "arrays",
            Construct::ConstantArrays => "constant arrays",
            Construct::Lambdas => "lambdas",
            Construct::UnusualIndices => {
                "constant arrays, lambdas or sets whose index is a float, a rounding mode, or \
                 built from a declared sort"
            }
            Construct::FunctionValues => "functions as values",
            Construct::Datatypes => "datatypes",
            Construct::RecursiveDefinitions => "recursive definitions",
            Construct::BitVectors => "bit-vectors",
            Construct::Floats => "floats",
            Construct::UnusualFloats => "floats with a long significand and a short exponent",
            Construct::StoredRoundingModes => "rounding modes in datatypes, arrays or sequences",
            Construct::NestedDatatypes => "datatypes that nest through sequences or arrays",
            Construct::Sequences => "strings and sequences",
            Construct::FiniteOperators => "closures and cardinalities",
            Construct::Operator(name) => return write!(f, "`{name}`"),
            Construct::SymbolicOperator(name) => {
                return write!(f, "`{name}` with a term in the place of a numeral");
            }
        })
    }
}
