//! Terms compiled for exact evaluation, with addresses in place of symbols.

use itertools::Itertools;

use super::layout::{Axis, Domain, Layout, UNIT, Value, is_in_range};
use crate::logic::{Bound, Op, Pool, Side, Sort, Term, nnf};

/// The most bounds that are derived for one list of unknowns. Their number can square with each.
const MOST_DERIVED_BOUNDS: usize = 64;

/// A term of one instance, as a tree.
#[derive(Clone, Debug)]
pub enum Expression {
    Value(Value),
    /// A term that has no exact value, such as a numeral that is too large.
    Untracked,
    /// A bound variable, counted from the outermost.
    Variable(usize),
    /// The cell of a symbol at some arguments. `start` is the address of its first cell.
    Read {
        start: usize,
        arguments: Box<[(Expression, Axis)]>,
    },
    Not(Box<Expression>),
    /// A conjunction or a disjunction. `decider` is the value of a part that decides the whole.
    Junction {
        decider: bool,
        parts: Box<[Expression]>,
    },
    Quantifier(Box<Quantifier>),
    /// `=`, `<=` or `<`.
    Comparison(Op, Box<[Expression; 2]>),
    Ite(Box<[Expression; 3]>),
    Arithmetic(Operation, Box<[Expression; 2]>),
}

/// A quantifier over one variable.
#[derive(Clone, Debug)]
pub struct Quantifier {
    /// It is false for `forall`, and true for `exists`.
    pub decider: bool,
    pub domain: Domain,
    /// For an integer variable, a formula that holds wherever the body decides the quantifier.
    pub guard: Expression,
    pub body: Expression,
}

/// An operation on two values. One with a single operand ignores the second.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operation {
    Add,
    Subtract,
    MultiplyIntegers,
    MultiplyReals,
    DivideIntegers,
    DivideReals,
    Remainder,
    Absolute,
}

impl Operation {
    /// The result, if it is defined and can be represented exactly.
    pub fn apply(self, left: Value, right: Value) -> Option<Value> {
        let quotient = |factors: [Value; 2], divisor: Value| {
            let (product, divisor) =
                (factors.map(i128::from).iter().product::<i128>(), divisor.into());
            (product.checked_rem(divisor)? == 0).then(|| Value::try_from(product / divisor).ok())?
        };
        let result = match self {
            Operation::Add => left.checked_add(right),
            Operation::Subtract => left.checked_sub(right),
            Operation::MultiplyIntegers => left.checked_mul(right),
            Operation::MultiplyReals => quotient([left, right], UNIT),
            Operation::DivideIntegers => left.checked_div_euclid(right),
            Operation::DivideReals => quotient([left, UNIT], right),
            Operation::Remainder => left.checked_rem_euclid(right),
            Operation::Absolute => left.checked_abs(),
        };
        result.filter(|&value| is_in_range(value))
    }
}

impl Expression {
    /// Compiles `term`, whose free variables are among `variables`.
    pub fn of(layout: &Layout, term: Term, variables: &[Term]) -> Expression {
        let pool = &layout.machine.pool;
        let compile = |term: Term| Expression::of(layout, term, variables);
        let all = |terms: &[Term]| terms.iter().map(|&term| compile(term)).collect();
        if let Some(value) = layout.value(term) {
            return Expression::Value(value);
        }
        match pool.view(term) {
            (Op::Variable(..), _) => {
                let position = variables.iter().rposition(|&variable| variable == term);
                position.map_or(Expression::Untracked, Expression::Variable)
            }
            (Op::Apply(symbol), args) => {
                let block = &layout.blocks[&symbol];
                let arguments = args.iter().map(|&arg| compile(arg)).zip(block.axes.clone());
                Expression::Read { start: block.cells.start, arguments: arguments.collect() }
            }
            (Op::Not, &[inner]) => Expression::Not(Box::new(compile(inner))),
            (op @ (Op::And | Op::Or), parts) => {
                Expression::Junction { decider: op == Op::Or, parts: all(parts) }
            }
            (Op::Implies, &[premise, conclusion]) => {
                Expression::Junction { decider: true, parts: all(&[pool.not(premise), conclusion]) }
            }
            (Op::Distinct, args) => {
                compile(pool.and(args.iter().tuple_combinations().map(|(&a, &b)| pool.ne(a, b))))
            }
            (Op::Is(constructor), &[value]) => {
                compile(pool.eq(value, pool.make(Op::Construct(constructor), &[])))
            }
            (op @ (Op::Forall | Op::Exists), [bound @ .., body]) => {
                Expression::quantified(layout, op == Op::Exists, bound, *body, variables)
            }
            (op @ (Op::Eq | Op::Le | Op::Lt), &[left, right]) => {
                Expression::Comparison(op, Box::new([left, right].map(compile)))
            }
            (Op::Ite, &[condition, then, otherwise]) => {
                Expression::Ite(Box::new([condition, then, otherwise].map(compile)))
            }
            (op, args) => {
                Expression::arithmetic(op, pool.sort(term), args.iter().map(|&arg| compile(arg)))
            }
        }
    }

    fn quantified(
        layout: &Layout,
        decider: bool,
        bound: &[Term],
        body: Term,
        outer: &[Term],
    ) -> Expression {
        let (pool, variables) = (&layout.machine.pool, [outer, bound].concat());
        let conditions = bounding_conditions(pool, pool.signed(body, decider), bound);
        let bind = |body: Expression, position: usize| {
            let (visible, later) = variables.split_at(position + 1);
            let is_usable = |&condition: &Term| {
                pool.depends_on(condition, variables[position])
                    && !later.iter().any(|&variable| pool.depends_on(condition, variable))
            };
            let guard = pool.and(conditions.iter().copied().filter(is_usable));
            let guard = Expression::of(layout, guard, visible);
            let domain = layout.domain(pool.sort(variables[position]));
            Expression::Quantifier(Box::new(Quantifier { decider, domain, guard, body }))
        };
        (outer.len()..variables.len()).rfold(Expression::of(layout, body, &variables), bind)
    }

    fn arithmetic(
        op: Op,
        sort: Sort,
        mut operands: impl Iterator<Item = Expression>,
    ) -> Expression {
        let Some(first) = operands.next() else { return Expression::Untracked };
        let apply =
            |operation, left, right| Expression::Arithmetic(operation, Box::new([left, right]));
        let (zero, unit) = (Expression::Value(0), Expression::Value(UNIT));
        let operation = match op {
            Op::Add => Operation::Add,
            Op::Sub => Operation::Subtract,
            Op::Mul if sort == Sort::INT => Operation::MultiplyIntegers,
            Op::Mul => Operation::MultiplyReals,
            Op::IntDiv => Operation::DivideIntegers,
            Op::Div => Operation::DivideReals,
            Op::Mod => Operation::Remainder,
            Op::Neg => return apply(Operation::Subtract, zero, first),
            Op::Abs => return apply(Operation::Absolute, first, zero),
            Op::ToReal => return apply(Operation::MultiplyIntegers, first, unit),
            Op::ToInt => return apply(Operation::DivideIntegers, first, unit),
            _ => return Expression::Untracked,
        };
        operands.fold(first, |left, right| apply(operation, left, right))
    }
}

/// Formulas without quantifiers that follow from `formula`, and may bound the numbers among
/// `unknowns`. From `0 <= i < j < n` this derives `i < n - 1` and `1 <= j`, by Fourier and Motzkin's
/// method. So whichever unknown gets its value first has both of its bounds.
pub fn bounding_conditions(pool: &Pool, formula: Term, unknowns: &[Term]) -> Vec<Term> {
    let numbers = unknowns.iter().copied().filter(|&x| pool.sort(x).is_numeric()).collect_vec();
    if numbers.is_empty() {
        return vec![];
    }
    let mut conditions = pool.conjuncts(nnf(pool, formula, |part| pool.op(part).is_quantifier()));
    conditions.retain(|&condition| !pool.has_quantifier(condition));
    let most = conditions.len() + MOST_DERIVED_BOUNDS;
    for &unknown in numbers.iter().rev().filter(|_| numbers.len() > 1) {
        let bounds =
            conditions.iter().filter_map(|&one| Bound::of(pool, one, unknown)).collect_vec();
        let except = |side: Side| bounds.iter().filter(move |bound| bound.side != side);
        let pairs = except(Side::Upper).cartesian_product(except(Side::Lower));
        let derived = pairs.map(|(lower, upper)| lower.is_below(pool, *upper));
        conditions.extend(derived.take(most - conditions.len()).collect_vec());
    }
    conditions
}
