//! Terms in the notation of the `.lore` language or of mypyvy, for people.
//!
//! Each term is written together with the precedence of its operator, and gets parentheses only where
//! its place needs a tighter one. So the product of `a + b` and `c` is `(a + b)*c`, while the sum of
//! `a*b` and `c` is `a*b + c`.

use itertools::Itertools;
use num_traits::Signed;
use pest::unicode::{XID_CONTINUE, XID_START};

use super::literals::{Bits, literal};
use super::precedence::Power;
use super::words::one_line;
use crate::logic::{Language, Op, Pool, Set, Sort, SortKind, Term, recurse};

/// Without sharing a term can be exponentially long, so printing stops after this many nodes.
const MOST_NODES: usize = 20_000;
const DEEPEST: usize = 400;

pub fn show(pool: &Pool, term: Term) -> String {
    show_in(Language::Lore, pool, term)
}

pub fn show_in(language: Language, pool: &Pool, term: Term) -> String {
    Printer { pool, language, nodes_left: MOST_NODES, depth: 0, bound: vec![] }
        .operand(term, Power::Body)
}

/// The name as the `.lore` reader takes it. Unless it is an ordinary word, it stands in backquotes.
/// A backquote in it is doubled, and a control character is written by its code outside the quotes.
pub fn show_name(name: &str) -> String {
    const RESERVED: [&str; 15] = [
        "forall", "exists", "not", "and", "or", "if", "then", "else", "let", "in", "is", "div",
        "mod", "true", "false",
    ];
    let stem = name.trim_end_matches('\'');
    let is_word = stem.starts_with(|c: char| XID_START(c) || c == '_')
        && stem.chars().all(|c| XID_CONTINUE(c) && c != '·');
    if is_word && !RESERVED.contains(&name) {
        return name.to_owned();
    }
    let escape = |character: char| match character {
        '`' => "``".to_owned(),
        _ if character.is_control() => format!("`{}`", character.escape_unicode()),
        _ => character.to_string(),
    };
    format!("`{}`", name.chars().map(escape).join(""))
}

struct Printer<'p> {
    pool: &'p Pool,
    language: Language,
    nodes_left: usize,
    depth: usize,
    /// The variables that are bound here, innermost last, with the names that they are given.
    bound: Vec<(Term, String)>,
}

impl Printer<'_> {
    /// Writes `term`, in parentheses if its operator binds more loosely than `loosest`.
    fn operand(&mut self, term: Term, loosest: Power) -> String {
        if self.nodes_left == 0 || self.depth == DEEPEST {
            return "…".into();
        }
        self.nodes_left -= 1;
        self.depth += 1;
        let (text, power) = self.root(term);
        self.depth -= 1;
        if power < loosest { format!("({text})") } else { text }
    }

    fn name_of(&self, variable: Term) -> String {
        let given = self.bound.iter().rfind(|entry| entry.0 == variable);
        given.map_or(self.pool.variable_name(variable), |entry| &entry.1).to_owned()
    }

    /// Names the variables of `binder` so that none hides anything that its body uses.
    fn bind(&mut self, variables: &[Term], binder: Term) {
        let pool = self.pool;
        let mut taken: Set<String> =
            pool.free_variables(binder).iter().map(|&x| self.name_of(x)).collect();
        taken.extend(pool.subterms([binder]).into_iter().filter_map(|part| match pool.op(part) {
            Op::Apply(symbol) => Some(pool.symbol(symbol).name.clone()),
            Op::Construct(c) | Op::Is(c) => Some(pool.constructor(c).name.clone()),
            Op::Field(c, field) => Some(pool.constructor(c).fields[field as usize].0.clone()),
            Op::Abs => Some("abs".into()),
            Op::ToInt => Some("floor".into()),
            Op::Distinct => Some("distinct".into()),
            _ => None,
        }));
        for &variable in variables {
            let stem = pool.variable_name(variable);
            let mut names =
                std::iter::once(stem.to_owned()).chain((2..).map(|n| format!("{stem}{n}")));
            self.bound
                .extend(names.find(|name| taken.insert(name.clone())).map(|name| (variable, name)));
        }
    }

    fn joined(&mut self, args: &[Term], separator: &str, loosest: Power) -> String {
        args.iter().map(|&arg| self.operand(arg, loosest)).join(separator)
    }

    fn call(&mut self, name: &str, args: &[Term]) -> (String, Power) {
        if args.is_empty() {
            return (name.to_owned(), Power::Atom);
        }
        (format!("{name}({})", self.joined(args, ", ", Power::Body)), Power::Atom)
    }

    /// Writes an operator like `-`, whose later operands must bind more tightly than it does.
    fn left_associative(&mut self, args: &[Term], sign: &str, power: Power) -> (String, Power) {
        let tighter = if power == Power::Sum { Power::Product } else { Power::Sign };
        let (first, rest) = (self.operand(args[0], power), self.joined(&args[1..], sign, tighter));
        (format!("{first}{sign}{rest}"), power)
    }

    /// Writes a comparison. A value goes to the right, and then the sign is `mirrored`.
    fn comparison(&mut self, sides: [Term; 2], sign: &str, mirrored: &str) -> (String, Power) {
        let text = match sides.map(|side| self.pool.is_value(side)) {
            [true, false] => self.joined(&[sides[1], sides[0]], mirrored, Power::Sum),
            _ => self.joined(&sides, sign, Power::Sum),
        };
        (text, Power::Comparison)
    }

    /// Writes the forms that mypyvy spells differently. It has no unary minus, and no precedence for `*`.
    fn pyv_root(&mut self, term: Term) -> Option<(String, Power)> {
        let pool = self.pool;
        if let Some(number) = pool.as_number(term).filter(|number| number.is_negative()) {
            return Some((format!("0 - {}", number.abs()), Power::Sum));
        }
        Some(match pool.view(term) {
            (Op::Apply(symbol), args) => self.call(&pool.symbol(symbol).name, args),
            (Op::And, args) => (self.joined(args, " & ", Power::And), Power::And),
            (Op::Or, args) => (self.joined(args, " | ", Power::Or), Power::Or),
            (Op::Not, &[inner]) if pool.op(inner) != Op::Eq => {
                (format!("!{}", self.operand(inner, Power::Atom)), Power::Sign)
            }
            (Op::Eq, args) if pool.sort(args[0]) == Sort::BOOL => {
                (self.joined(args, " <-> ", Power::Implies), Power::Iff)
            }
            (Op::Neg, &[inner]) => {
                (format!("0 - {}", self.operand(inner, Power::Atom)), Power::Sum)
            }
            (Op::Mul, args) => {
                (format!("({})", self.joined(args, " * ", Power::Atom)), Power::Atom)
            }
            _ => return None,
        })
    }

    fn sort_name(&self, sort: Sort) -> String {
        let name = self.pool.sort_name(sort);
        match (self.language, self.pool.kind(sort)) {
            (Language::Pyv, SortKind::Bool | SortKind::Int) => name.to_lowercase(),
            (Language::Lore, SortKind::Declared(_) | SortKind::Datatype(..)) => show_name(&name),
            (Language::Lore, &SortKind::Array(index, element)) => {
                recurse(|| format!("Array({}, {})", self.sort_name(index), self.sort_name(element)))
            }
            _ => name,
        }
    }

    /// Writes `term` without outer parentheses, and tells how tightly its operator binds.
    fn root(&mut self, term: Term) -> (String, Power) {
        let pool = self.pool;
        if let Some(written) =
            (self.language == Language::Pyv).then(|| self.pyv_root(term)).flatten()
        {
            return written;
        }
        if let Some(number) = pool.as_number(term) {
            let sign = if number.is_negative() { Power::Sign } else { Power::Atom };
            return (number.to_string(), if number.is_integer() { sign } else { Power::Product });
        }
        if let Some(text) = literal(pool, term, Bits::Digits) {
            return (text, Power::Atom);
        }
        self.application(term)
    }

    /// Like [`Printer::root`], for a term that is not a literal.
    fn application(&mut self, term: Term) -> (String, Power) {
        let pool = self.pool;
        let (op, args) = pool.view(term);
        match op {
            Op::Sequence(_) | Op::Literal(..) => {
                (format!("[{}]", self.joined(args, ", ", Power::Body)), Power::Atom)
            }
            Op::Builtin(id) => {
                let builtin = pool.builtin(id);
                let relation = builtin.relation.map(|symbol| show_name(&pool.symbol(symbol).name));
                let indices = builtin.indices.iter().map(i64::to_string).chain(relation).join(", ");
                match indices.is_empty() {
                    true => self.call(builtin.name, args),
                    false => self.call(&format!("{}[{indices}]", builtin.name), args),
                }
            }
            Op::Bool(value) => self.call(&value.to_string(), args),
            Op::Element(index, sort) => {
                self.call(&format!("{}#{index}", one_line(&pool.sort_name(sort))), args)
            }
            Op::Variable(..) => self.call(&show_name(&self.name_of(term)), args),
            Op::Apply(symbol) => self.call(&show_name(&pool.symbol(symbol).name), args),
            Op::Construct(c) => self.call(&show_name(&pool.constructor(c).name), args),
            Op::Field(c, field) => {
                self.call(&show_name(&pool.constructor(c).fields[field as usize].0), args)
            }
            Op::Is(c) => {
                let name = show_name(&pool.constructor(c).name);
                (format!("{} is {name}", self.operand(args[0], Power::Atom)), Power::Sign)
            }
            Op::ToReal | Op::Cast(_) | Op::Note(_) => self.root(args[0]),
            Op::Closure { is_reflexive } => {
                self.call(if is_reflexive { "reflexive_closure" } else { "closure" }, args)
            }
            Op::Cardinality => self.call("cardinality", args),
            Op::Abs => self.call("abs", args),
            Op::ToInt => self.call("floor", args),
            Op::Distinct => self.call("distinct", args),
            Op::ConstArray(_) => self.call("everywhere", args),
            Op::Select | Op::Store => {
                let array = self.operand(args[0], Power::Atom);
                (format!("{array}[{}]", self.joined(&args[1..], " := ", Power::Body)), Power::Atom)
            }
            Op::Call => {
                let function = self.operand(args[0], Power::Atom);
                self.call(&function, &args[1..])
            }
            Op::Forall | Op::Exists | Op::Lambda | Op::Comprehension | Op::Numeral(..) => {
                self.binder(term)
            }
            Op::Root(index) => {
                (format!("real root {index} of {}", self.operand(args[1], Power::Sum)), Power::Body)
            }
            Op::Not | Op::And | Op::Or | Op::Implies | Op::Ite => self.operator(op, args),
            Op::Eq | Op::Le | Op::Lt | Op::Neg => self.operator(op, args),
            Op::Add | Op::Sub | Op::Mul | Op::Div | Op::IntDiv | Op::Mod => self.operator(op, args),
        }
    }

    /// Writes a connective, a comparison or an arithmetic operation.
    fn operator(&mut self, op: Op, args: &[Term]) -> (String, Power) {
        let pool = self.pool;
        match op {
            Op::Not => match pool.view(args[0]) {
                (Op::Eq, &[left, right]) => self.comparison([left, right], " != ", " != "),
                _ => (format!("not {}", self.operand(args[0], Power::Not)), Power::Not),
            },
            Op::And => (self.joined(args, " and ", Power::And), Power::And),
            Op::Or => (self.joined(args, " or ", Power::Or), Power::Or),
            Op::Implies => {
                let premise = self.operand(args[0], Power::Or);
                (format!("{premise} -> {}", self.operand(args[1], Power::Implies)), Power::Implies)
            }
            Op::Eq => self.comparison([args[0], args[1]], " = ", " = "),
            Op::Le | Op::Lt => {
                let (sign, mirrored) = if op == Op::Le { (" <= ", " >= ") } else { (" < ", " > ") };
                let is_compound =
                    |term: Term| matches!(pool.op(term), Op::Add | Op::Sub | Op::Mul | Op::Div);
                match is_compound(args[0]) && pool.head(args[1]).is_some() {
                    true => self.comparison([args[1], args[0]], mirrored, sign),
                    false => self.comparison([args[0], args[1]], sign, mirrored),
                }
            }
            Op::Ite => {
                let [condition, then, otherwise] =
                    [0, 1, 2].map(|position| self.operand(args[position], Power::Body));
                (format!("if {condition} then {then} else {otherwise}"), Power::Body)
            }
            Op::Add => (self.joined(args, " + ", Power::Sum), Power::Sum),
            Op::Sub => self.left_associative(args, " - ", Power::Sum),
            Op::Mul => self.left_associative(args, "*", Power::Product),
            Op::Div => self.left_associative(args, " / ", Power::Product),
            Op::IntDiv => self.left_associative(args, " div ", Power::Product),
            Op::Mod => self.left_associative(args, " mod ", Power::Product),
            Op::Neg => (format!("-{}", self.operand(args[0], Power::Atom)), Power::Sign),
            _ => unreachable!("`application` writes all other operators"),
        }
    }

    /// Writes a quantifier, a lambda or a comprehension.
    fn binder(&mut self, term: Term) -> (String, Power) {
        let (pool, op) = (self.pool, self.pool.op(term));
        let (variables, body) = pool.binder(term);
        let outer = self.bound.len();
        self.bind(variables, term);
        let sorted = variables.iter().map(|&v| {
            format!("{}: {}", self.operand(v, Power::Atom), self.sort_name(pool.sort(v)))
        });
        let variables = sorted.collect_vec().join(", ");
        let word = super::smtlib::operator(op);
        let body = self.operand(body, Power::Body);
        self.bound.truncate(outer);
        (format!("{word} {variables}. {body}"), Power::Body)
    }
}
