//! Step 4: a contract gives each clause to one theory, which must make it true by itself.
//!
//! The theories share no variables, so a clause holds for all values exactly if the part of one
//! theory does. The lazy search lets a SAT solver propose contracts, and learns from each refusal.
//! It never builds the whole CNF: a clause appears when a witness violates it. (Tseitin variables
//! would not help, since under the universal block they are not existential.)

use std::sync::Arc;

use itertools::Itertools;

use super::fragment::Sentence;
use crate::backend::context::{Context, Run};
use crate::backend::shrink::shrink;
use crate::backend::solver::{Outcome, Session};
use crate::logic::{
    Definition, Domain, Domains, Features, Map, Model, Op, Pool, Set, Sort, Term, nnf, simplify,
};

/// How the ESMT engine looks for a contract.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum Search {
    /// Propose contracts by SAT, and learn from refusals
    #[default]
    Lazy,
    /// Build the whole CNF and try every contract; for comparison
    Enumerate,
}

/// For each theory, its parts of the clauses that it takes.
pub type Contract = Map<Sort, Vec<Term>>;
/// For each theory, the disjunction of its literals.
type SplitClause = Vec<(Sort, Term)>;

/// How the search for a contract ended.
pub enum Conclusion {
    Met { contract: Contract, witness: Box<Model> },
    Refuted,
    Undecided,
}

/// The search for a contract that every theory of a sentence can meet, with a solver for each.
pub struct Contracts<'a> {
    pool: &'a Arc<Pool>,
    sentence: &'a Sentence,
    context: &'a Context,
    /// In NNF, with each atom in one theory.
    matrix: Term,
    /// The infinite sorts, as the integers.
    carriers: Domains,
    solvers: Map<Sort, Session<'a>>,
    eliminator: Session<'a>,
    closed_parts: Map<Term, Term>,
    /// Some refusal was a solver giving up.
    has_gap: bool,
}

fn theory_of(pool: &Pool, literal: Term) -> Sort {
    let (atom, _) = pool.unsigned(literal);
    pool.args(atom).first().map_or(Sort::BOOL, |&arg| pool.sort(arg))
}

impl<'a> Contracts<'a> {
    pub fn new(pool: &'a Arc<Pool>, sentence: &'a Sentence, context: &'a Context) -> Self {
        let is_foreign = |atom: Term, condition: Term| {
            pool.atoms(condition)
                .iter()
                .any(|&inner| theory_of(pool, inner) != theory_of(pool, atom))
        };
        let matrix =
            nnf(pool, pool.lift_conditions(simplify(pool, sentence.matrix), &is_foreign), |_| {
                false
            });
        let sorts = pool.subterms([sentence.matrix]).into_iter().map(|term| pool.sort(term));
        let integers = Domain::INTEGERS;
        let carriers = sorts
            .filter(|&sort| sentence.is_infinite(pool, sort))
            .map(|sort| (sort, integers))
            .collect();
        Contracts {
            pool,
            sentence,
            context,
            matrix,
            carriers,
            solvers: Map::default(),
            eliminator: Session::new(pool, context),
            closed_parts: Map::default(),
            has_gap: false,
        }
    }

    pub fn search(&mut self, search: Search) -> Run<Conclusion> {
        let found = if search == Search::Lazy { self.lazily()? } else { self.exhaustively()? };
        Ok(found.unwrap_or(if self.has_gap { Conclusion::Undecided } else { Conclusion::Refuted }))
    }

    fn split(&self, literals: impl IntoIterator<Item = Term>) -> SplitClause {
        let mut parts: Map<Sort, Vec<Term>> = Map::default();
        literals.into_iter().for_each(|literal| {
            parts.entry(theory_of(self.pool, literal)).or_default().push(literal)
        });
        parts.into_iter().map(|(theory, literals)| (theory, self.pool.or(literals))).collect()
    }

    fn exhaustively(&mut self) -> Run<Option<Conclusion>> {
        let clauses = self
            .clauses_of(self.matrix)?
            .into_iter()
            .map(|clause| self.split(clause))
            .collect_vec();
        for choice in clauses.into_iter().multi_cartesian_product() {
            self.context.budget.check()?;
            let contract = contract(choice);
            if let Ok(witness) = self.offer(&contract)? {
                return Ok(Some(Conclusion::Met { contract, witness: Box::new(witness) }));
            }
        }
        Ok(None)
    }

    fn clauses_of(&self, formula: Term) -> Run<Vec<Vec<Term>>> {
        let pool = self.pool;
        match pool.view(formula) {
            (Op::Bool(value), _) => Ok(if value { vec![] } else { vec![vec![]] }),
            (Op::And, parts) => {
                parts.iter().map(|&part| self.clauses_of(part)).flatten_ok().collect()
            }
            (Op::Or, parts) => parts.iter().try_fold(vec![vec![]], |clauses, &part| {
                let options = self.clauses_of(part)?;
                self.context.budget.admit(clauses.len() * options.len())?;
                Ok(itertools::iproduct!(&clauses, &options)
                    .map(|(a, b)| [&a[..], b].concat())
                    .collect())
            }),
            _ => Ok(vec![vec![formula]]),
        }
    }

    fn lazily(&mut self) -> Run<Option<Conclusion>> {
        let pool = self.pool;
        let mut proposer = Session::new(pool, self.context);
        let (mut clauses, mut promises): (Vec<SplitClause>, Map<(Sort, Term), Term>) =
            Default::default();
        let mut tried_alone = Set::default();
        let is_pure = |&part: &Term| {
            pool.atoms(part).into_iter().map(|atom| theory_of(pool, atom)).all_equal()
        };
        let (pure, mixed): (Vec<Term>, Vec<Term>) =
            pool.conjuncts(self.matrix).into_iter().partition(is_pure);
        // A conjunct of one theory is that theory's as a whole.
        let whole = |part: Term| {
            pool.atoms(part).first().map_or(vec![], |&atom| vec![(theory_of(pool, atom), part)])
        };
        let mut news: Vec<SplitClause> = pure.into_iter().map(whole).collect();
        loop {
            for clause in news.drain(..) {
                let promise = |&part: &(Sort, Term)| {
                    *promises
                        .entry(part)
                        .or_insert_with(|| pool.fresh_constant("takes", Sort::BOOL))
                };
                proposer.assert(pool.or(clause.iter().map(promise)));
                self.context.monitor.count("clauses", 1);
                clauses.push(clause);
            }
            match proposer.check()? {
                Outcome::Sat => self.context.monitor.count("contracts", 1),
                outcome => {
                    return Ok((outcome == Outcome::Unknown).then_some(Conclusion::Undecided));
                }
            }
            let values = proposer.values(&promises.values().copied().collect_vec())?;
            let is_promised = |part: &&(Sort, Term)| {
                promises.get_index_of(*part).is_some_and(|index| values[index] == Some(Term::TRUE))
            };
            let contract = contract(
                clauses.iter().filter_map(|clause| clause.iter().find(is_promised).copied()),
            );
            match self.offer(&contract)? {
                Ok(witness) => match self.violated_clauses(&witness, &mixed)? {
                    Some(violated) if violated.is_empty() => {
                        return Ok(Some(Conclusion::Met { contract, witness: Box::new(witness) }));
                    }
                    Some(violated) if !violated.iter().any(|clause| clauses.contains(clause)) => {
                        news = violated
                    }
                    _ => return Ok(Some(Conclusion::Undecided)),
                },
                Err(theory) => {
                    // Parts that fail by themselves are cheap to find, and all are blocked at once.
                    let mut cores = vec![];
                    for &part in contract[&theory].iter().filter(|&&part| tried_alone.insert(part))
                    {
                        cores.extend(self.ask(theory, &[part])?.is_none().then(|| vec![part]));
                    }
                    if cores.is_empty() {
                        cores.push(shrink(contract[&theory].clone(), |parts| {
                            Run::Ok(self.ask(theory, parts)?.is_none())
                        })?);
                    }
                    for core in cores {
                        proposer.assert(
                            pool.not(
                                pool.and(core.into_iter().map(|part| promises[&(theory, part)])),
                            ),
                        );
                    }
                }
            }
        }
    }

    /// The values of one theory's existentials under which its `parts` hold, if there are any.
    fn ask(&mut self, theory: Sort, parts: &[Term]) -> Run<Option<Vec<(Term, Term)>>> {
        let (pool, sentence) = (self.pool, self.sentence);
        let own = sentence
            .existentials(pool)
            .into_iter()
            .map(|symbol| pool.apply(symbol, &[]))
            .filter(|&c| pool.sort(c) == theory)
            .collect_vec();
        let solver = self.solvers.entry(theory).or_insert_with(|| {
            Session::new(pool, self.context).with_domains(self.carriers.clone())
        });
        let mut closed = vec![];
        for &part in parts {
            // A part comes up in many contracts, so linear arithmetic loses its quantifiers once.
            if !self.closed_parts.contains_key(&part) {
                let sentence = sentence.close(pool, part);
                let is_linear = theory.is_numeric() && !Features::of(pool, [part]).nonlinear;
                let plain = if is_linear { self.eliminator.eliminate(sentence)? } else { None };
                self.closed_parts.insert(part, plain.unwrap_or(sentence));
            }
            closed.push(self.closed_parts[&part]);
        }
        let values = solver.counterexample(pool.not(pool.and(closed)), &own)?;
        self.has_gap |= values == Err(Outcome::Unknown);
        Ok(values.ok().map(|values| own.into_iter().zip(values).collect()))
    }

    /// The joint witness of a contract, or the first theory that refuses it.
    fn offer(&mut self, contract: &Contract) -> Run<Result<Model, Sort>> {
        let pool = self.pool;
        let mut values: Map<Term, Term> = Map::default();
        for (&theory, parts) in contract {
            let Some(own) = self.ask(theory, parts)? else { return Ok(Err(theory)) };
            values.extend(own);
        }
        let mut domains = self.carriers.clone();
        if let Some(foreground) = self.sentence.foreground {
            let elements: Set<Term> =
                values.values().copied().filter(|&value| pool.sort(value) == foreground).collect();
            domains.insert(foreground, Domain::Finite(elements.len().max(1)));
        }
        let mut witness = Model::new(pool, domains);
        for symbol in self.sentence.existentials(pool) {
            let value = values
                .get(&pool.apply(symbol, &[]))
                .copied()
                .unwrap_or_else(|| pool.default_value(pool.symbol(symbol).result));
            witness.define(symbol, Definition::constant(value));
        }
        Ok(Ok(witness))
    }

    /// For each of `parts` that the witness violates, a clause of it that is violated too.
    fn violated_clauses(&self, witness: &Model, parts: &[Term]) -> Run<Option<Vec<SplitClause>>> {
        let pool = self.pool;
        let mut session = Session::new(pool, self.context).with_domains(witness.domains.clone());
        let (mut evaluator, mut clauses) = (witness.evaluator(), vec![]);
        for &part in parts {
            let (violation, atoms) = (nnf(pool, pool.not(part), |_| false), pool.atoms(part));
            let residues = atoms.iter().map(|&atom| evaluator.evaluate(atom)).collect_vec();
            let truths = match session.counterexample(evaluator.evaluate(part), &residues)? {
                Ok(truths) => truths,
                Err(Outcome::Unsat) => continue,
                Err(_) => return Ok(None),
            };
            let mut known = atoms.into_iter().zip(truths).collect();
            let cube = pool.implicant(violation, |part| {
                pool.rewrite(part, &mut known, |term, args| pool.refold(term, args)) == Term::TRUE
            });
            clauses.push(self.split(cube.into_iter().map(|literal| pool.not(literal))));
        }
        Ok(Some(clauses))
    }
}

fn contract(parts: impl IntoIterator<Item = (Sort, Term)>) -> Contract {
    let mut contract = Contract::default();
    parts
        .into_iter()
        .unique()
        .for_each(|(theory, part)| contract.entry(theory).or_default().push(part));
    contract
}
