//! What a writer writes, its reader reads with the same meaning.

use std::collections::BTreeSet;

use itertools::Itertools;
use proptest::prelude::*;

use super::evidence::{model_file, proof_file};
use super::read::{self, Format, Source};
use super::write::smtlib::Writer;
use super::write::{Dialect, Query, Style, dimacs, draw_model, show, stab};
use crate::logic::testing::sample::{
    Formula, NAMES, Point, Sum, constants, formula, point, seeded, sentence, sum,
};
use crate::logic::{
    Definition, Domain, Domains, Model, Op, Origin, Pool, Problem, Proof, Rule, Sort, Step, Term,
};

fn parsed(text: &str, format: Format) -> Problem {
    let problems = read::problems(&Source::new("written", text), format);
    problems.unwrap_or_else(|error| panic!("{error}\n{text}")).remove(0)
}

fn holds(text: &str, format: Format, point: Point) -> bool {
    let problem = parsed(text, format);
    problem.formulas().all(|formula| point.satisfies(&problem.pool, formula))
}

/// A problem that starts with the constants of a sample, and those.
fn declaring(more: &str) -> (Problem, Vec<Term>) {
    let problem = parsed(&format!("const x, y, z: Int  {more}"), Format::Lore);
    let names =
        problem.symbols[..NAMES.len()].iter().map(|&name| problem.pool.apply(name, &[])).collect();
    (problem, names)
}

/// The format has no integer division, so that is written as its value at `point`.
fn loc_sum(sum: &Sum, point: Point) -> String {
    match sum {
        Sum::Name(position) => NAMES[*position].to_owned(),
        Sum::Binary(op, a, b) => {
            let sign = match op {
                Op::Add => '+',
                Op::Sub => '-',
                _ => '*',
            };
            format!("({} {sign} {})", loc_sum(a, point), loc_sum(b, point))
        }
        _ if sum.value(point) < 0 => format!("(- _{})", -sum.value(point)),
        _ => format!("_{}", sum.value(point)),
    }
}

fn loc(formula: &Formula, point: Point) -> String {
    let part = |part: &Formula| loc(part, point);
    let ite = |a: String, b: String, c: String| format!("OR(AND({a}, {b}), AND(NOT({a}), {c}))");
    match formula {
        Formula::Compare(op, a, b) => {
            let sign = match op {
                Op::Le => "<=",
                Op::Lt => "<",
                _ => "=",
            };
            format!("{} {sign} {}", loc_sum(a, point), loc_sum(b, point))
        }
        Formula::Not(a) => format!("NOT({})", part(a)),
        Formula::Connect(Op::And, a, b) => format!("AND({}, {})", part(a), part(b)),
        Formula::Connect(Op::Or, a, b) => format!("OR({}, {})", part(a), part(b)),
        Formula::Connect(Op::Implies, a, b) => format!("OR(NOT({}), {})", part(a), part(b)),
        Formula::Connect(_, a, b) => ite(part(a), part(b), format!("NOT({})", part(b))),
        Formula::Ite(parts) => ite(part(&parts[0]), part(&parts[1]), part(&parts[2])),
    }
}

/// `formula` with the proposition `P_1` for each atom that holds at `point`, and `P_0` for the rest.
fn propositional(pool: &Pool, formula: Term, point: Point) -> Term {
    let proposition = pool.declare("P", vec![Sort::INT], Sort::BOOL, Origin::User);
    let replacement =
        |atom| (atom, pool.apply(proposition, &[pool.int(u8::from(point.satisfies(pool, atom)))]));
    let mut atoms = pool.atoms(formula).into_iter().map(replacement).collect();
    pool.rewrite(formula, &mut atoms, |term, args| pool.rebuild(term, args))
}

fn is_satisfiable(clauses: &[Vec<i64>]) -> bool {
    let Some(shortest) = clauses.iter().min_by_key(|clause| clause.len()) else { return true };
    shortest.iter().any(|literal| {
        let open = clauses.iter().filter(|clause| !clause.contains(literal));
        let rest =
            |clause: &Vec<i64>| clause.iter().copied().filter(|other| *other != -literal).collect();
        is_satisfiable(&open.map(rest).collect_vec())
    })
}

/// The pairs that some path of `steps` connects.
fn paths(steps: &BTreeSet<(usize, usize)>) -> BTreeSet<(usize, usize)> {
    let joined = itertools::iproduct!(steps, steps).filter(|(first, second)| first.1 == second.0);
    let longer = joined.map(|(first, second)| (first.0, second.1)).chain(steps.clone()).collect();
    if longer == *steps { longer } else { paths(&longer) }
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn lore_keeps_the_meaning(formula in formula(), point in point()) {
        let pool = Pool::default();
        let written = show(&pool, formula.term(&pool, &constants(&pool)));
        let text = format!("const x, y, z: Int  goal {written}");
        prop_assert_eq!(holds(&text, Format::Lore, point), formula.holds(point), "{}", text);
    }

    #[test]
    fn smtlib_keeps_the_meaning(formula in formula(), point in point()) {
        let pool = Pool::default();
        let query = Query::of("goal", vec![formula.term(&pool, &constants(&pool))]);
        let text = query.write(&pool, Dialect::SmtLib).unwrap();
        prop_assert_eq!(holds(&text, Format::SmtLib, point), formula.holds(point), "{}", text);
    }

    #[test]
    fn variables_of_one_name_stay_apart(sentence in sentence(), point in point()) {
        let pool = Pool::default();
        let term = sentence.term(&pool, &constants(&pool));
        let lore = format!("const x, y, z: Int  goal {}", show(&pool, term));
        let smtlib = Query::of("goal", vec![term]).write(&pool, Dialect::SmtLib).unwrap();
        for (text, format) in [(lore, Format::Lore), (smtlib, Format::SmtLib)] {
            prop_assert_eq!(holds(&text, format, point), sentence.holds(point), "{}", text);
        }
    }

    /// Apart from its declarations, this part of Yices 1 is SMT-LIB.
    #[test]
    fn yices1_keeps_the_meaning(formula in formula(), point in point()) {
        let pool = Pool::default();
        let query = Query::of("goal", vec![formula.term(&pool, &constants(&pool))]);
        if let Ok(text) = query.write(&pool, Dialect::Yices1) {
            let text = text.replace("(define ", "(declare-const ").replace("::int", " Int");
            let text = text.replace("(check)", "");
            prop_assert_eq!(holds(&text, Format::SmtLib, point), formula.holds(point), "{}", text);
        }
    }

    /// Redlog's formulas without quantifiers are those of `.lore`.
    #[test]
    fn redlog_keeps_the_meaning(formula in formula(), point in point()) {
        let pool = Pool::default();
        let query = Query::of("goal", vec![formula.term(&pool, &constants(&pool))]);
        if let Ok(text) = query.write(&pool, Dialect::Redlog) {
            let goals = text.lines().filter_map(|line| line.strip_prefix("the_problem := the_problem and"));
            let goals = goals.map(|goal| goal.trim_end_matches('$')).chain(["true"]).join(" and ");
            let text = format!("const x, y, z: Int  goal {goals}");
            prop_assert_eq!(holds(&text, Format::Lore, point), formula.holds(point), "{}", text);
        }
    }

    #[test]
    fn a_drawing_keeps_the_paths(pairs in prop::collection::btree_set((0..4_usize, 0..4_usize), 0..6)) {
        let problem = parsed("sort Node  fun edge(Node, Node): Bool", Format::Lore);
        let (pool, sort, edge) = (&problem.pool, problem.sorts[0], problem.symbols[0]);
        let entry = |&(a, b): &_| (vec![pool.element(sort, a), pool.element(sort, b)], Term::TRUE);
        let mut model = Model::new(pool, [(sort, Domain::Finite(4))].into_iter().collect());
        model.define(edge, Definition::tabled(pool, edge, pairs.iter().map(entry).collect()));

        let arrow = |line: &str| {
            let (from, rest) = line.trim().strip_prefix('n')?.split_once(" -> n")?;
            Some((from.parse().ok()?, rest.split_once(' ')?.0.parse().ok()?))
        };
        let drawn: BTreeSet<_> = draw_model(&model, &problem).lines().filter_map(arrow).collect();
        prop_assert!(drawn.is_subset(&pairs));
        // An order is drawn by its steps, without the loops.
        let proper = |all: BTreeSet<(usize, usize)>| all.into_iter().filter(|(a, b)| a != b).collect_vec();
        prop_assert_eq!(proper(paths(&drawn)), proper(paths(&pairs)));
    }

    #[test]
    fn sygus_denies_its_constraint(formula in formula(), point in point()) {
        let pool = Pool::default();
        let written = Writer::new(&pool, Style::Exact).term(formula.term(&pool, &constants(&pool)));
        let variables = NAMES.map(|name| format!("(declare-var {name} Int)")).concat();
        let text = format!("{variables} (constraint {written}) (check-synth)");
        prop_assert_eq!(holds(&text, Format::Sygus, point), !formula.holds(point), "{}", text);
    }

    #[test]
    fn loc_keeps_the_meaning(formula in formula(), point in point()) {
        let text = format!("Query := {};", loc(&formula, point));
        prop_assert_eq!(holds(&text, Format::Loc, point), formula.holds(point), "{}", text);
    }

    #[test]
    fn stab_keeps_the_meaning(formula in formula(), point in point()) {
        let pool = Pool::default();
        let schema = propositional(&pool, formula.term(&pool, &constants(&pool)), point);
        let problem = parsed(&stab::write(&pool, schema), Format::Stab);
        let (pool, read) = (&problem.pool, problem.formulas().last().unwrap());
        let truth = |atom| (atom, Term::from(pool.args(atom) == [pool.int(1)]));
        let value = pool.replace(read, pool.atoms(read).into_iter().map(truth));
        prop_assert_eq!(value.as_bool(), Some(formula.holds(point)));
    }

    #[test]
    fn dimacs_extends_just_the_models(formula in formula(), point in point()) {
        let pool = Pool::default();
        let term = formula.term(&pool, &constants(&pool));
        let text = dimacs::write(&pool, term, |atom| point.satisfies(&pool, atom).to_string());
        let number = |word: &str| word.parse::<i64>().unwrap();
        let clause = |line: &str| match &line.split(' ').collect_vec()[..] {
            ["c", atom, "true"] => Some(vec![number(atom)]),
            ["c", atom, "false"] => Some(vec![-number(atom)]),
            [literals @ .., "0"] => Some(literals.iter().copied().map(number).collect()),
            _ => None,
        };
        let clauses = text.lines().filter_map(clause).collect_vec();
        prop_assert_eq!(is_satisfiable(&clauses), formula.holds(point), "{}", text);
    }

    #[test]
    fn a_model_file_keeps_table_and_rule(rule in sum(), point in point(), exception in point()) {
        let (problem, _) = declaring("fun f(Int, Int, Int): Int");
        let (pool, f) = (&problem.pool, problem.symbols[NAMES.len()]);
        let values = |point: Point| point.0.map(|value| pool.int(value)).to_vec();
        let parameters = pool.parameters_of(f);
        let table = [(values(exception), pool.int(-99))].into_iter().collect();
        let mut model = Model::new(pool, Domains::default());
        model.define(f, Definition { rule: rule.term(pool, &parameters), parameters, table });
        model.complete(&problem);

        let file = Source::new("written", model_file::write(&problem, &model));
        let read = model_file::read(&problem, &file).unwrap().0;
        let at = |point| read.evaluate(pool.apply(f, &values(point)));
        prop_assert_eq!(at(exception), pool.int(-99));
        prop_assert!(point.0 == exception.0 || at(point) == pool.int(rule.value(point)));
    }

    #[test]
    fn a_proof_file_keeps_its_lemmas(formula in formula(), point in point()) {
        let (problem, names) = declaring("goal x > 0");
        let mut proof = Proof::in_one_step(&problem.pool, 0..problem.assertions.len());
        let premises = proof.steps[0].rule.premises().to_vec();
        let rule = Rule::Lemma { formula: formula.term(&problem.pool, &names), premises };
        proof.steps.insert(0, Step { name: "first".into(), rule });

        let file = Source::new("written", proof_file::write(&problem, &proof));
        let read = proof_file::read(&problem, &file).unwrap().steps.remove(0).rule;
        prop_assert_eq!(read.premises(), proof.steps[0].rule.premises());
        prop_assert_eq!(point.satisfies(&problem.pool, read.terms()[0]), formula.holds(point));
    }
}
