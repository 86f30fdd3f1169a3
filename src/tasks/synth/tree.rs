//! "There is a program tree of depth d", as in Sections 2 and 6 of the ESMT paper.
//!
//! Each node chooses a production and a constant. The choices are the foreground and the constants
//! the background; a node's value is a case split over its productions.

use itertools::Itertools;

use super::program::Program;
use super::specification::{universal_symbols, violation};
use crate::logic::{Map, Nonterminal, Op, Pool, Problem, Production, Sort, SortKind, Target, Term};
use crate::text::write::Query;

/// A place in a program whose production a solver chooses.
pub struct Node<'g> {
    /// The productions that fit the depth.
    options: Vec<Choice<'g>>,
    constant: Term,
    /// The productions share children: the n-th hole for a nonterminal is always the same child.
    children: Vec<Node<'g>>,
    pub value: Term,
}

struct Choice<'g> {
    production: &'g Production,
    is_chosen: Term,
    children: Vec<usize>,
}

/// Unfolds a grammar into a tree of choices, and collects the constraints on them.
pub struct Builder<'p> {
    pool: &'p Pool,
    /// The foreground sort and its labels. Without it, choices are propositions.
    labels: Option<(Sort, Vec<Term>)>,
    /// What makes the choices a tree.
    pub constraints: Vec<Term>,
    /// Some production was left out for lack of depth.
    pub is_cut: bool,
}

impl<'p> Builder<'p> {
    pub fn new(pool: &'p Pool) -> Self {
        Builder { pool, labels: None, constraints: vec![], is_cut: false }
    }

    /// The tree for a nonterminal, unless nothing derives from it within `depth`.
    pub fn node<'g>(
        &mut self,
        grammar: &'g [Nonterminal],
        nonterminal: usize,
        depth: usize,
    ) -> Option<Node<'g>> {
        let pool = self.pool;
        let Nonterminal { sort, productions } = &grammar[nonterminal];
        let mut slots: Map<(usize, usize), Option<usize>> = Map::default();
        let mut children: Vec<Node> = vec![];
        let mut fitting = vec![];
        for production in productions {
            let kinds = production.holes().iter().map(|hole| hole.1).collect_vec();
            let mut child = |(position, &kind): (usize, &usize)| {
                let rank = kinds[..position].iter().filter(|&&earlier| earlier == kind).count();
                *slots.entry((kind, rank)).or_insert_with(|| {
                    children.push(self.node(grammar, kind, depth.checked_sub(1)?)?);
                    Some(children.len() - 1)
                })
            };
            match kinds.iter().enumerate().map(&mut child).collect::<Option<Vec<usize>>>() {
                Some(children) => fitting.push((production, children)),
                None => self.is_cut = true,
            }
        }
        let choose =
            |((production, children), is_chosen)| Choice { production, is_chosen, children };
        let options =
            fitting.iter().cloned().zip(self.one_of(fitting.len())).map(choose).collect_vec();
        let mut node = Node {
            options,
            constant: pool.fresh_constant("constant", *sort),
            children,
            value: Term::FALSE,
        };
        let cases = node
            .options
            .iter()
            .map(|option| (option.is_chosen, node.meaning(pool, option)))
            .collect_vec();
        let ((_, last), others) = cases.split_last()?;
        node.value = pool.cases(others, *last);
        self.break_symmetries(&node);
        Some(node)
    }

    /// `count` formulas, of which exactly one holds.
    fn one_of(&mut self, count: usize) -> Vec<Term> {
        let pool = self.pool;
        let choices = match &mut self.labels {
            _ if count <= 1 => return vec![Term::TRUE],
            Some((sort, labels)) => {
                labels.extend((labels.len()..count).map(|_| pool.fresh_constant("label", *sort)));
                let node = pool.fresh_constant("node", *sort);
                labels[..count].iter().map(|&label| pool.eq(node, label)).collect_vec()
            }
            None => (0..count).map(|_| pool.fresh_constant("chosen", Sort::BOOL)).collect_vec(),
        };
        self.constraints.push(pool.or(choices.iter().copied()));
        self.constraints.push(pool.at_most_one(&choices));
        choices
    }

    /// The operands of a commutative operator come in the order of their productions.
    fn break_symmetries(&mut self, node: &Node) {
        let pool = self.pool;
        for Choice { production, is_chosen, children } in &node.options {
            let Production::Pattern(pattern) = production else { continue };
            let (op, operands) = pool.view(pattern.meaning);
            if let [(first, kind), (second, same)] = pattern.holes[..]
                && kind == same
                && operands == [first, second]
                && matches!(op, Op::Add | Op::Mul | Op::And | Op::Or | Op::Eq)
            {
                let [left, right] = [0, 1].map(|side| &node.children[children[side]].options);
                for (rank, option) in left.iter().enumerate() {
                    let in_order = pool.or(right[rank..].iter().map(|option| option.is_chosen));
                    self.constraints
                        .push(pool.implies(pool.and([*is_chosen, option.is_chosen]), in_order));
                }
            }
        }
    }
}

impl Node<'_> {
    fn meaning(&self, pool: &Pool, choice: &Choice) -> Term {
        let Production::Pattern(pattern) = choice.production else { return self.constant };
        pattern.fill(pool, choice.children.iter().map(|&child| self.children[child].value))
    }

    /// The terms whose values determine the program.
    pub fn unknowns(&self) -> Vec<Term> {
        let has_constant =
            self.options.iter().any(|option| matches!(option.production, Production::Constant));
        let own = self
            .options
            .iter()
            .map(|option| option.is_chosen)
            .chain(has_constant.then_some(self.constant));
        own.chain(self.children.iter().flat_map(Node::unknowns)).collect()
    }

    pub fn program(&self, pool: &Pool, values: &Map<Term, Option<Term>>) -> Option<Program> {
        let choice =
            self.options.iter().find(|option| values[&option.is_chosen] == Some(Term::TRUE))?;
        let Production::Pattern(pattern) = choice.production else {
            return Some(Program::plain(values[&self.constant]?));
        };
        let parts: Option<Vec<Program>> = choice
            .children
            .iter()
            .map(|&child| self.children[child].program(pool, values))
            .collect();
        Some(Program::derived(pool, pattern, parts?))
    }
}

/// The target's grammar or, if it has none, that of linear arithmetic with conditionals.
pub fn grammar_of(pool: &Pool, target: &Target) -> Vec<Nonterminal> {
    if !target.grammar.is_empty() {
        return target.grammar.clone();
    }
    let sorts = [pool.symbol(target.symbol).result, Sort::BOOL]
        .into_iter()
        .chain(pool.sorts_of(&target.parameters))
        .unique()
        .collect_vec();
    let names = pool.variables_for(&sorts);
    let truth = names[usize::from(sorts[0] != Sort::BOOL)];
    let nonterminal = |&own: &Term| {
        let sort = pool.sort(own);
        let mut terms = target
            .parameters
            .iter()
            .copied()
            .filter(|&parameter| pool.sort(parameter) == sort)
            .collect_vec();
        if sort == Sort::BOOL {
            let others = || names.iter().filter(|&&other| other != own);
            terms.extend(others().map(|&other| pool.make(Op::Eq, &[other; 2])));
            terms.extend(
                others()
                    .filter(|&&other| pool.sort(other).is_numeric())
                    .map(|&other| pool.make(Op::Le, &[other; 2])),
            );
            terms.extend([
                pool.make(Op::Not, &[own]),
                pool.make(Op::And, &[own; 2]),
                pool.make(Op::Or, &[own; 2]),
            ]);
        } else {
            terms.extend(
                [Op::Add, Op::Sub]
                    .into_iter()
                    .filter(|_| sort.is_numeric())
                    .map(|op| pool.make(op, &[own; 2])),
            );
            terms.push(pool.make(Op::Ite, &[truth, own, own]));
        }
        let constant = (!pool.is_declared(sort) && !matches!(pool.kind(sort), SortKind::Array(..)))
            .then_some(Production::Constant);
        Nonterminal {
            sort,
            productions: constant
                .into_iter()
                .chain(terms.into_iter().map(|term| Production::from_term(pool, term, &names)))
                .collect(),
        }
    };
    names.iter().map(nonterminal).collect()
}

/// The ESMT sentence that says that there are programs of at most `depth`.
pub fn encoding(problem: &Problem, depth: usize) -> Query {
    let pool = &*problem.pool;
    let mut builder =
        Builder { labels: Some((pool.declare_sort("Label"), vec![])), ..Builder::new(pool) };
    let grammars = problem.targets.iter().map(|target| grammar_of(pool, target)).collect_vec();
    let bodies: Option<Vec<Term>> =
        grammars.iter().map(|grammar| Some(builder.node(grammar, 0, depth)?.value)).collect();
    let specification = bodies.map_or(Term::FALSE, |bodies| pool.not(violation(problem, bodies)));
    let (mut variables, mut calls) = (vec![], Map::default());
    for symbol in universal_symbols(problem) {
        let (info, point) = (pool.symbol(symbol), pool.parameters_of(symbol));
        let sort = if point.is_empty() {
            info.result
        } else {
            pool.arrow_sort(info.parameters.clone(), info.result)
        };
        let variable = pool.variable(&info.name, sort);
        calls.insert(
            symbol,
            if point.is_empty() {
                variable
            } else {
                pool.lambda(&point, pool.make(Op::Call, &[&[variable], &point[..]].concat()))
            },
        );
        variables.push(variable);
    }
    let specification =
        pool.forall(&variables, pool.inline(specification, |symbol| calls.get(&symbol).copied()));
    Query {
        notes: vec![format!(
            "An ESMT sentence: some program tree of depth {depth} meets the specification."
        )],
        sections: vec![
            ("the tree".into(), builder.constraints),
            ("the specification".into(), vec![specification]),
        ],
        ..Query::default()
    }
}
