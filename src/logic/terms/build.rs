//! Short constructors for the passes. They fold what is trivial and never rearrange arithmetic.

use itertools::Itertools;

use super::collections::{Map, Set};
use super::pool::Pool;
use super::sort::{Sort, SortKind};
use super::term::{Op, Origin, Symbol, Term, integer};

/// A conjunction with more parts is not merged into one around it, and likewise a disjunction.
/// Otherwise building a long chain would take quadratic time.
const WIDEST_MERGED: usize = 64;

impl Pool {
    pub fn int(&self, value: impl Into<num_bigint::BigInt>) -> Term {
        self.numeral(integer(value), Sort::INT)
    }

    /// A small whole number at a numeric sort.
    pub fn whole(&self, value: i64, sort: Sort) -> Term {
        self.numeral(integer(value), sort)
    }

    pub fn element(&self, sort: Sort, index: usize) -> Term {
        self.make(Op::Element(index as u32, sort), &[])
    }

    pub fn apply(&self, symbol: Symbol, args: &[Term]) -> Term {
        self.make(Op::Apply(symbol), args)
    }

    pub fn fresh_constant(&self, hint: &str, sort: Sort) -> Term {
        self.apply(self.declare(hint, vec![], sort, Origin::Fresh), &[])
    }

    /// A new variable with the name and sort of `variable`.
    pub fn rename(&self, variable: Term) -> Term {
        self.variable(self.variable_name(variable), self.sort(variable))
    }

    /// One new variable per parameter of `symbol`.
    pub fn parameters_of(&self, symbol: Symbol) -> Vec<Term> {
        self.variables_for(&self.symbol(symbol).parameters)
    }

    pub fn variables_for(&self, sorts: &[Sort]) -> Vec<Term> {
        let name = |position: usize| match ["x", "y", "z"].get(position) {
            Some(name) if sorts.len() <= 3 => (*name).to_owned(),
            _ => format!("x{}", position + 1),
        };
        (0..).zip(sorts).map(|(position, &sort)| self.variable(&name(position), sort)).collect()
    }

    pub fn sorts_of(&self, terms: &[Term]) -> Vec<Sort> {
        terms.iter().map(|&term| self.sort(term)).collect()
    }

    pub fn not(&self, formula: Term) -> Term {
        match self.view(formula) {
            (Op::Bool(value), _) => Term::from(!value),
            (Op::Not, &[inner]) => inner,
            _ => self.make(Op::Not, &[formula]),
        }
    }

    /// `formula` or its negation.
    pub fn signed(&self, formula: Term, positive: bool) -> Term {
        if positive { formula } else { self.not(formula) }
    }

    /// The atom of a literal, and whether the literal is positive.
    pub fn unsigned(&self, literal: Term) -> (Term, bool) {
        match self.view(literal) {
            (Op::Not, &[atom]) => (atom, false),
            _ => (literal, true),
        }
    }

    pub fn and(&self, parts: impl IntoIterator<Item = Term>) -> Term {
        self.junction(Op::And, Term::TRUE, parts)
    }

    pub fn or(&self, parts: impl IntoIterator<Item = Term>) -> Term {
        self.junction(Op::Or, Term::FALSE, parts)
    }

    fn junction(&self, op: Op, neutral: Term, parts: impl IntoIterator<Item = Term>) -> Term {
        let absorbing = self.not(neutral);
        let mut kept = Set::default();
        for part in parts {
            match self.view(part) {
                _ if part == absorbing => return absorbing,
                _ if part == neutral => {}
                (inner, args) if inner == op && args.len() <= WIDEST_MERGED => {
                    kept.extend(args.iter().copied())
                }
                _ => drop(kept.insert(part)),
            }
        }
        let is_refuted =
            |&part: &Term| matches!(self.unsigned(part), (atom, false) if kept.contains(&atom));
        if kept.iter().any(is_refuted) {
            return absorbing;
        }
        match kept.len() {
            0 => neutral,
            1 => kept[0],
            _ => self.make(op, &Vec::from_iter(kept)),
        }
    }

    pub fn at_most_one(&self, formulas: &[Term]) -> Term {
        self.and(formulas.iter().tuple_combinations().map(|(&a, &b)| self.not(self.and([a, b]))))
    }

    pub fn implies(&self, premise: Term, conclusion: Term) -> Term {
        if premise == conclusion || premise.as_bool().or(conclusion.as_bool()).is_some() {
            return self.or([self.not(premise), conclusion]);
        }
        self.make(Op::Implies, &[premise, conclusion])
    }

    pub fn eq(&self, left: Term, right: Term) -> Term {
        match (left.as_bool(), right.as_bool()) {
            _ if left == right => Term::TRUE,
            (Some(value), _) => self.signed(right, value),
            (_, Some(value)) => self.signed(left, value),
            _ if self.is_value(left) && self.is_value(right) => Term::FALSE,
            _ => self.make(Op::Eq, &[left, right]),
        }
    }

    pub fn ne(&self, left: Term, right: Term) -> Term {
        self.not(self.eq(left, right))
    }

    /// The formula that says that the two tuples agree in every position.
    pub fn all_equal(&self, left: &[Term], right: &[Term]) -> Term {
        self.and(left.iter().zip(right).map(|(&left, &right)| self.eq(left, right)))
    }

    pub fn ite(&self, condition: Term, then: Term, otherwise: Term) -> Term {
        match (condition.as_bool(), then.as_bool(), otherwise.as_bool()) {
            (Some(true), ..) => then,
            (Some(false), ..) => otherwise,
            _ if then == otherwise => then,
            (_, Some(true), _) => self.or([condition, otherwise]),
            (_, Some(false), _) => self.and([self.not(condition), otherwise]),
            (_, _, Some(true)) => self.or([self.not(condition), then]),
            (_, _, Some(false)) => self.and([condition, then]),
            _ => self.make(Op::Ite, &[condition, then, otherwise]),
        }
    }

    /// The value of the first case whose condition holds.
    pub fn cases(&self, cases: &[(Term, Term)], otherwise: Term) -> Term {
        cases.iter().rfold(otherwise, |rest, &(condition, value)| self.ite(condition, value, rest))
    }

    pub fn le(&self, left: Term, right: Term) -> Term {
        self.fold(Op::Le, &[left, right])
    }

    pub fn lt(&self, left: Term, right: Term) -> Term {
        self.fold(Op::Lt, &[left, right])
    }

    pub fn add(&self, left: Term, right: Term) -> Term {
        self.fold(Op::Add, &[left, right])
    }

    pub fn sub(&self, left: Term, right: Term) -> Term {
        self.fold(Op::Sub, &[left, right])
    }

    pub fn mul(&self, left: Term, right: Term) -> Term {
        self.fold(Op::Mul, &[left, right])
    }

    /// The element of the nested `array` at `indices`. Nothing is folded.
    pub fn select(&self, array: Term, indices: &[Term]) -> Term {
        indices.iter().fold(array, |array, &index| self.make(Op::Select, &[array, index]))
    }

    /// The nested array that has `element` at each value of the variables `indices`.
    pub fn comprehension(&self, indices: &[Term], element: Term) -> Term {
        indices.iter().rfold(element, |inner, &index| self.bind(Op::Comprehension, &[index], inner))
    }

    pub fn forall(&self, variables: &[Term], body: Term) -> Term {
        self.quantify(Op::Forall, variables, body)
    }

    pub fn exists(&self, variables: &[Term], body: Term) -> Term {
        self.quantify(Op::Exists, variables, body)
    }

    /// `formula` with an existential variable for each of `constants`.
    pub fn exists_constants(&self, constants: &[Term], formula: Term) -> Term {
        let variables = self.variables_for(&self.sorts_of(constants));
        let pairs = constants.iter().copied().zip(variables.iter().copied());
        self.exists(&variables, self.replace(formula, pairs))
    }

    /// `formula` with a universal variable for each of its constants that passes `is_universal`.
    pub fn generalise(&self, formula: Term, is_universal: impl FnMut(&Symbol) -> bool) -> Term {
        let constants = self.symbols_in([formula]).into_iter().filter(is_universal);
        let variable =
            |symbol| self.variable(&self.symbol(symbol).name, self.symbol(symbol).result);
        let variables: Map<Symbol, Term> =
            constants.map(|symbol| (symbol, variable(symbol))).collect();
        let body = self.inline(formula, |symbol| variables.get(&symbol).copied());
        self.forall(&variables.into_values().collect_vec(), body)
    }

    /// Binds those of `variables` that occur; sorts are never empty, so the others do not matter.
    pub fn quantify(&self, op: Op, variables: &[Term], body: Term) -> Term {
        let used: Vec<Term> =
            variables.iter().copied().filter(|&v| self.depends_on(body, v)).collect();
        if used.is_empty() { body } else { self.bind(op, &used, body) }
    }

    /// Binds all of `variables`, even those that do not occur. A reader needs that, since an
    /// instance in a proof gives a term for each variable that the input wrote.
    pub fn quantify_all(&self, op: Op, variables: &[Term], body: Term) -> Term {
        if variables.is_empty() { body } else { self.bind(op, variables, body) }
    }

    /// The body that confines the quantifier `op` over `body` to where `condition` holds.
    pub fn guard(&self, op: Op, condition: Term, body: Term) -> Term {
        if op == Op::Forall { self.implies(condition, body) } else { self.and([condition, body]) }
    }

    /// A function of `variables`; with none, just the body.
    pub fn lambda(&self, variables: &[Term], body: Term) -> Term {
        self.quantify_all(Op::Lambda, variables, body)
    }

    pub fn bind(&self, op: Op, variables: &[Term], body: Term) -> Term {
        self.make(op, &[variables, &[body]].concat())
    }

    pub fn depends_on(&self, term: Term, variable: Term) -> bool {
        self.free_variables(term).binary_search(&variable).is_ok()
    }

    /// All values of Bool or an enumeration.
    pub fn enumerate(&self, sort: Sort) -> Option<Vec<Term>> {
        if sort == Sort::BOOL {
            return Some(vec![Term::FALSE, Term::TRUE]);
        }
        let values = self.constructors(sort).iter().map(|&c| self.make(Op::Construct(c), &[]));
        self.is_enumeration(sort).then(|| values.collect())
    }

    /// Some value of the sort, for the places where any will do.
    pub fn default_value(&self, sort: Sort) -> Term {
        self.inhabitant(sort, &mut vec![]).expect("readers accept only inhabited datatypes")
    }

    /// Whether the sort has a value, which a datatype without a base case does not.
    pub fn is_inhabited(&self, sort: Sort) -> bool {
        self.inhabitant(sort, &mut vec![]).is_some()
    }

    fn inhabitant(&self, sort: Sort, enclosing: &mut Vec<Sort>) -> Option<Term> {
        match self.kind(sort) {
            SortKind::Bool => Some(Term::FALSE),
            SortKind::Int | SortKind::Real => Some(self.whole(0, sort)),
            SortKind::Declared(_) => Some(self.element(sort, 0)),
            SortKind::BitVec(_) | SortKind::Float(..) | SortKind::RoundingMode | SortKind::Char => {
                Some(self.literal(0, sort))
            }
            SortKind::Sequence(_) => Some(self.make(Op::Sequence(sort), &[])),
            SortKind::Regex(_) => self.builtin_term("re.all", &[], &[], Some(sort)).ok(),
            SortKind::Array(_, element) => {
                Some(self.make(Op::ConstArray(sort), &[self.inhabitant(*element, enclosing)?]))
            }
            SortKind::Arrow(parameters, result) => {
                let body = self.inhabitant(*result, enclosing)?;
                Some(self.lambda(&self.variables_for(parameters), body))
            }
            SortKind::Datatype(..) if enclosing.contains(&sort) => None,
            SortKind::Datatype(..) => {
                enclosing.push(sort);
                let value = self.constructors(sort).iter().find_map(|&constructor| {
                    let args =
                        self.field_sorts(constructor).map(|of| self.inhabitant(of, enclosing));
                    Some(self.make(Op::Construct(constructor), &args.collect::<Option<Vec<_>>>()?))
                });
                enclosing.pop();
                value
            }
        }
    }

    /// A lambda that defines `function` by reading the array-valued `symbol`. The function takes
    /// the arguments of the symbol, and then the indices.
    pub fn reader_of(&self, symbol: Symbol, function: Symbol) -> Term {
        let variables = self.parameters_of(function);
        let (args, indices) = variables.split_at(self.symbol(symbol).parameters.len());
        self.lambda(&variables, self.select(self.apply(symbol, args), indices))
    }

    /// The converse of [`Pool::reader_of`], which defines the array-valued `symbol` by `function`.
    pub fn array_of(&self, symbol: Symbol, function: Symbol) -> Term {
        let variables = self.parameters_of(function);
        let (args, indices) = variables.split_at(self.symbol(symbol).parameters.len());
        self.lambda(args, self.comprehension(indices, self.apply(function, &variables)))
    }
}
