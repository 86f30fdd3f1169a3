//! Encodes all programs of a grammar up to some depth as one term, as in Sections 2 and 6 of the
//! ESMT paper.
//!
//! Each node has unknowns that choose a production and a constant. Its value is a case split over
//! its productions.
//!
//! ```text
//! grammar    S = x | constant | S + S
//! depth 0    ite(p1, x, c)
//! depth 1    ite(q1, x, ite(q2, d, left + right))    with a tree of depth 0 for each child
//! ```

use itertools::Itertools;

use super::outcome::DepthResult;
use super::program::Program;

use crate::backend::{Budget, Limit};
use crate::logic::{Map, Nonterminal, Op, Pool, Production, Sort, Term};

/// What a solver gave for each unknown. It has no exact value for some.
type Values = Map<Term, Option<Term>>;

/// A place in a program whose production a solver chooses.
pub struct Node<'g> {
    /// The productions that fit the depth.
    options: Vec<Choice<'g>>,
    constant: Term,
    /// The productions share children: the n-th hole for a nonterminal is always the same child.
    children: Vec<Node<'g>>,
    pub value: Term,
}

/// One production of a node, with the condition that it is chosen and the child for each of its
/// holes.
struct Choice<'g> {
    production: &'g Production,
    is_chosen: Term,
    children: Vec<usize>,
}

/// Unfolds a grammar into a tree of choices, and collects the constraints on them.
pub struct Builder<'p> {
    pool: &'p Pool,
    budget: &'p Budget,
    nodes: usize,
    /// The foreground sort and its labels. Without it, choices are propositions.
    labels: Option<(Sort, Vec<Term>)>,
    /// The constraints that each node chooses exactly one production, and those that break
    /// symmetries.
    pub constraints: Vec<Term>,
    /// Whether some production was left out for lack of depth.
    is_cut: bool,
}

impl<'p> Builder<'p> {
    pub fn new(pool: &'p Pool, budget: &'p Budget) -> Self {
        Builder { pool, budget, nodes: 0, labels: None, constraints: vec![], is_cut: false }
    }

    /// Each node has a constant of the sort `label`, which says what it chooses.
    pub fn with_labels(pool: &'p Pool, label: Sort, budget: &'p Budget) -> Self {
        Builder { labels: Some((label, vec![])), ..Builder::new(pool, budget) }
    }

    /// A tree for each grammar, unless one has no program within `depth`.
    pub fn trees<'g>(
        &mut self,
        grammars: &'g [Vec<Nonterminal>],
        depth: usize,
    ) -> Result<Option<Vec<Node<'g>>>, Limit> {
        let trees = grammars.iter().map(|grammar| self.node(grammar, 0, depth)).collect();
        self.budget.admit(self.nodes.max(self.constraints.len()))?;
        Ok(trees)
    }

    /// What follows if none of the trees that were built is right.
    pub fn refuted(&self) -> DepthResult {
        if self.is_cut { DepthResult::TooShallow } else { DepthResult::Exhausted }
    }

    /// The tree of the programs that `nonterminal` derives within `depth`, if there are any.
    fn node<'g>(
        &mut self,
        grammar: &'g [Nonterminal],
        nonterminal: usize,
        depth: usize,
    ) -> Option<Node<'g>> {
        let pool = self.pool;
        self.nodes += 1;
        self.budget.admit(self.nodes).ok()?;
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
        let constant = pool.fresh_constant("constant", *sort);
        let mut node = Node { options, constant, children, value: Term::FALSE };
        let case = |option: &Choice| (option.is_chosen, node.meaning(pool, option));
        let cases = node.options.iter().map(case).collect_vec();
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
        // There are quadratically many pairs. If the budget ends first, `trees` reports that.
        let pairs = choices.iter().tuple_combinations().take_while(|_| self.budget.check().is_ok());
        self.constraints.push(pool.and(pairs.map(|(&a, &b)| pool.not(pool.and([a, b])))));
        choices
    }

    /// Requires the operands of a commutative operator to come in the order of their productions,
    /// so that only one of `a + b` and `b + a` is searched.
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
                let ranked = left.iter().enumerate().take_while(|_| self.budget.check().is_ok());
                self.constraints.extend(ranked.map(|(rank, option)| {
                    let in_order = pool.or(right[rank..].iter().map(|option| option.is_chosen));
                    pool.implies(pool.and([*is_chosen, option.is_chosen]), in_order)
                }));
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
        let choices = self.options.iter().map(|option| option.is_chosen);
        let own = choices.chain(has_constant.then_some(self.constant));
        own.chain(self.children.iter().flat_map(Node::unknowns)).collect()
    }

    /// The program that `values`, which are those of the unknowns, select in each of `trees`.
    pub fn programs(trees: &[Node], pool: &Pool, values: &Values) -> Option<Vec<Program>> {
        trees.iter().map(|tree| tree.program(pool, values)).collect()
    }

    fn program(&self, pool: &Pool, values: &Values) -> Option<Program> {
        let choice =
            self.options.iter().find(|option| values[&option.is_chosen] == Some(Term::TRUE))?;
        let Production::Pattern(pattern) = choice.production else {
            return Some(Program::plain(values[&self.constant]?));
        };
        let parts = choice.children.iter().map(|&child| self.children[child].program(pool, values));
        Some(Program::derived(pool, pattern, parts.collect::<Option<_>>()?))
    }
}
