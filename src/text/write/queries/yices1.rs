//! The native input language of Yices 1.

use itertools::Itertools;

use super::query::Query;
use crate::logic::{Op, Pool, Set, Sort, SortKind, Term, recurse};
use crate::text::write::terms::names::{Entity, Names, Style};
use crate::text::write::terms::smtlib;

pub fn write(pool: &Pool, query: &Query) -> String {
    let mut writer =
        Yices1Writer { pool, names: Names::new(pool, Style::Plain), named: Set::default() };
    let mut out = query.preamble(pool, &mut writer.names, ";;");
    let terms = pool.subterms(query.assertions());
    let sorts: Set<Sort> = terms.iter().map(|&term| pool.sort(term)).collect();
    for sort in sorts.into_iter().flat_map(|sort| pool.component_sorts(sort)).unique() {
        if pool.is_declared(sort) {
            out += &format!("(define-type {})\n", writer.sort(sort));
        }
    }
    for symbol in pool.symbols_in(query.assertions()) {
        let sort =
            writer.function_sort(&pool.symbol(symbol).parameters, pool.symbol(symbol).result);
        out += &format!("(define {}::{sort})\n", writer.names.get(Entity::Symbol(symbol)));
    }
    for part in pool.repeated_parts(query.assertions()) {
        let (sort, term) = (writer.sort(pool.sort(part)), writer.term(part));
        out += &format!("(define {}::{sort} {term})\n", writer.names.get(Entity::Shared(part)));
        writer.named.insert(part);
    }
    out + &query.body(";;", |assertion| format!("(assert {})", writer.term(assertion)))
        + "\n(check)\n"
}

struct Yices1Writer<'p> {
    pool: &'p Pool,
    names: Names<'p>,
    /// The repeated subterms that have been defined, and are written by their names.
    named: Set<Term>,
}

impl Yices1Writer<'_> {
    fn sort(&mut self, sort: Sort) -> String {
        match self.pool.kind(sort) {
            SortKind::Bool | SortKind::Int | SortKind::Real => {
                self.pool.sort_name(sort).to_lowercase()
            }
            SortKind::Array(index, element) => recurse(|| self.function_sort(&[*index], *element)),
            _ => self.names.get(Entity::Sort(sort)).to_owned(),
        }
    }

    fn function_sort(&mut self, parameters: &[Sort], result: Sort) -> String {
        let sorts = parameters.iter().chain([&result]).map(|&sort| self.sort(sort)).join(" ");
        if parameters.is_empty() { sorts } else { format!("(-> {sorts})") }
    }

    fn term(&mut self, term: Term) -> String {
        let pool = self.pool;
        if self.named.contains(&term) {
            return self.names.get(Entity::Shared(term)).to_owned();
        }
        if let Some(number) = pool.as_number(term) {
            return number.to_string();
        }
        let (op, args) = pool.view(term);
        let parts = recurse(|| args.iter().map(|&arg| self.term(arg)).collect_vec());
        let head = match (op, &parts[..]) {
            (Op::Apply(symbol), _) => self.names.get(Entity::Symbol(symbol)),
            (Op::Variable(..), _) => self.names.get(Entity::Variable(term)),
            (Op::ToReal, [inner]) => return inner.clone(),
            (Op::Neg, [inner]) => return format!("(- 0 {inner})"),
            (Op::Abs, [inner]) => return format!("(ite (< {inner} 0) (- 0 {inner}) {inner})"),
            (Op::Select, [array, index]) => return format!("({array} {index})"),
            (Op::Store, [array, index, value]) => {
                return format!("(update {array} ({index}) {value})");
            }
            (Op::Distinct, _) => {
                let mut pairs =
                    parts.iter().tuple_combinations().map(|(a, b)| format!("(/= {a} {b})"));
                return format!("(and true {})", pairs.join(" "));
            }
            (Op::Forall | Op::Exists, [names @ .., body]) => {
                let sorts = args.iter().map(|&variable| self.sort(pool.sort(variable)));
                let mut typed = names.iter().zip(sorts).map(|(name, of)| format!("{name}::{of}"));
                return format!("({} ({}) {body})", smtlib::operator(op), typed.join(" "));
            }
            (Op::ToInt, _) => "floor",
            _ => smtlib::operator(op),
        };
        if parts.is_empty() { head.to_owned() } else { format!("({head} {})", parts.join(" ")) }
    }
}
