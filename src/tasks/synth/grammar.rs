//! The default grammar, for a function that is declared without one. It has a nonterminal for each
//! sort that the function deals with, and the usual operators of that sort.

use itertools::{Itertools, chain};

use crate::logic::{Map, Nonterminal, Op, Pool, Production, Sort, SortKind, Target, Term};

const BIT_OPERATORS: [&str; 7] = ["bvadd", "bvsub", "bvand", "bvor", "bvxor", "bvshl", "bvlshr"];

/// The target's own grammar, or else the usual one.
pub fn grammar_of(pool: &Pool, target: &Target) -> Vec<Nonterminal> {
    if !target.grammar.is_empty() {
        return target.grammar.clone();
    }
    let own = [pool.symbol(target.symbol).result, Sort::BOOL].into_iter();
    let own = own.chain(pool.sorts_of(&target.parameters)).collect_vec();
    let parts = own.iter().flat_map(|&sort| pool.component_sorts(sort));
    let lengths = own.contains(&pool.string_sort()).then_some(Sort::INT);
    let is_letter = |sort: &Sort| matches!(pool.kind(*sort), SortKind::Char);
    let sorts = own.iter().copied().chain(parts.filter(|sort| !is_letter(sort))).chain(lengths);
    let sorts = sorts.unique().collect_vec();
    let names = pool.variables_for(&sorts);
    let holes: Map<Sort, Term> = sorts.into_iter().zip(names.iter().copied()).collect();

    let operations = names.iter().flat_map(|&name| operations(pool, name, &holes));
    let terms = target.parameters.iter().copied().chain(operations).collect_vec();
    let nonterminal = |&sort: &Sort| {
        let is_unwritten =
            |part| pool.is_declared(part) || matches!(pool.kind(part), SortKind::Array(..));
        let has_literals = !pool.component_sorts(sort).into_iter().any(is_unwritten);
        let fitting = terms.iter().filter(|&&term| pool.sort(term) == sort);
        let patterns = fitting.map(|&term| Production::from_term(pool, term, &names));
        let constant = has_literals.then_some(Production::Constant);
        Nonterminal { sort, productions: constant.into_iter().chain(patterns).collect() }
    };
    holes.keys().map(nonterminal).collect()
}

/// The operations on the sort of the nonterminal `own`, as terms over `holes`, which has the
/// nonterminal for each sort.
fn operations(pool: &Pool, own: Term, holes: &Map<Sort, Term>) -> Vec<Term> {
    let (sort, truth) = (pool.sort(own), holes[&Sort::BOOL]);
    let unary = |op| pool.make(op, &[own]);
    let binary = |op| pool.make(op, &[own; 2]);
    let named = |name: &str, args: &[Term]| pool.builtin_term(name, &[], args, None).ok();
    let mut terms = match *pool.kind(sort) {
        SortKind::Bool => return vec![unary(Op::Not), binary(Op::And), binary(Op::Or)],
        SortKind::Int | SortKind::Real => [Op::Le, Op::Add, Op::Sub].map(binary).into(),
        SortKind::Array(index, element) => match (holes.get(&index), holes.get(&element)) {
            (Some(&index), Some(&element)) => {
                let read = pool.make(Op::Select, &[own, index]);
                vec![read, pool.make(Op::Store, &[own, index, element])]
            }
            _ => vec![],
        },
        SortKind::BitVec(_) => {
            let binary =
                BIT_OPERATORS.iter().chain(&["bvult"]).filter_map(|name| named(name, &[own; 2]));
            binary.chain(named("bvnot", &[own])).collect()
        }
        _ if sort == pool.string_sort() => {
            let part = holes.get(&Sort::INT).and_then(|&at| named("str.substr", &[own, at, at]));
            let length = named("str.len", &[own]).filter(|_| holes.contains_key(&Sort::INT));
            [named("str.++", &[own; 2]), length, part].into_iter().flatten().collect()
        }
        _ => vec![],
    };
    for &constructor in pool.constructors(sort).iter().filter(|_| !pool.is_enumeration(sort)) {
        let fields = &pool.constructor(constructor).fields;
        let args: Option<Vec<Term>> =
            fields.iter().map(|field| holes.get(&field.1).copied()).collect();
        terms.extend(args.map(|args| pool.make(Op::Construct(constructor), &args)));
        terms.push(unary(Op::Is(constructor)));
        terms.extend((0..fields.len() as u32).map(|field| unary(Op::Field(constructor, field))));
    }
    chain!([binary(Op::Eq)], terms, [pool.make(Op::Ite, &[truth, own, own])]).collect()
}
