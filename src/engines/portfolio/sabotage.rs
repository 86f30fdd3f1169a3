//! Engines that lie, and a kernel that must not believe them.

use std::sync::Arc;

use super::race::on_one_pool;
use super::settings::{Engine, Settings};
use super::table::{Job, Row, row};
use crate::backend::solver::installed_for_tests;
use crate::backend::{Context, Warning};
use crate::kernel::{
    Answer, Author, Certification, Demands, Evidence, EvidenceKind, Judge, Procedure, Report,
    Verdict, Warrant,
};
use crate::logic::{Definition, IntRange, Model, Problem, Proof, Term};
use crate::text::read::{self, Format, Source};

const HEURISTICS: [Engine; 6] = [
    Engine::Infinite,
    Engine::Arithmetic,
    Engine::Bounded,
    Engine::Recursion,
    Engine::Induction,
    Engine::Parts,
];

/// For each engine, a problem whose last assertion alone makes it unsatisfiable.
const PROBLEMS: [(Engine, Format, &str); 5] = [
    (
        Engine::Local,
        Format::Lore,
        "fun f(Int): Int  goal f(0) > f(1)  axiom forall x, y. x <= y -> f(x) <= f(y)",
    ),
    (
        Engine::Finite,
        Format::Lore,
        "sort U  scope U = 2  fun p(U): Bool  goal exists x. p(x)  goal forall x. not p(x)",
    ),
    (
        Engine::Infinite,
        Format::Lore,
        "sort U  fun p(U): Bool  goal exists x. p(x)  goal forall x. not p(x)",
    ),
    (Engine::Esmt, Format::Lore, "const c: Int  goal c > 0  goal forall x: Int. x > 0 -> x > c"),
    (Engine::Schema, Format::Stab, "P_0 /\\ ~P_n /\\ /\\i=1..n (P_i-1 -> P_i)"),
];

fn parse(format: Format, text: &str) -> Problem {
    read::problems(&Source::new("test", text), format).unwrap().remove(0)
}

/// The satisfiable problem and the unsatisfiable one, over one pool.
fn pair(format: Format, text: &str) -> (Problem, Problem) {
    let unsatisfiable = parse(format, text);
    let (pool, mut satisfiable) = (&unsatisfiable.pool, unsatisfiable.clone());
    let last = &mut satisfiable.assertions.last_mut().unwrap().formula;
    *last = if format == Format::Stab { pool.conjuncts(*last)[0] } else { Term::TRUE };
    (satisfiable, unsatisfiable)
}

fn context() -> Context {
    Context { solvers: installed_for_tests(), ..Context::default() }
}

fn report(engine: Engine, problem: &Problem) -> Report {
    let settings = Settings {
        demands: Demands { certification: Certification::Basic, ..Demands::default() },
        ..Settings::default()
    };
    let Row::Search(search, _) = row(engine) else { panic!("{engine} hands in no report") };
    search(Job { problem, settings: &settings, decide: on_one_pool, context: &context() }).unwrap()
}

fn author(engine: Engine) -> Author<'static> {
    let Row::Search(_, procedure) = row(engine) else { panic!("{engine} hands in no report") };
    Author { name: "sabotaged", procedure }
}

/// The answer without `--certify` to a report of `engine`, and whether a fault was reported.
fn judge(engine: Engine, problem: &Problem, report: Report) -> (Answer, bool) {
    let context = context();
    let answer = Judge::new(problem, Demands::default(), &context).judge(author(engine), report);
    (answer.unwrap(), matches!(context.monitor.warnings()[..], [Warning::Fault { .. }]))
}

#[test]
fn honest_evidence_passes() {
    for (engine, format, text) in PROBLEMS {
        let (satisfiable, unsatisfiable) = pair(format, text);
        for (problem, verdict) in [(satisfiable, Verdict::Sat), (unsatisfiable, Verdict::Unsat)] {
            let (answer, has_fault) = judge(engine, &problem, report(engine, &problem));
            assert_eq!((answer.verdict(), has_fault), (verdict, false), "{engine}");
        }
    }
}

#[test]
fn an_engine_that_drops_an_axiom_is_caught() {
    for (engine, format, text) in PROBLEMS {
        let (satisfiable, unsatisfiable) = pair(format, text);
        let (answer, has_fault) = judge(engine, &unsatisfiable, report(engine, &satisfiable));
        assert_eq!((answer.verdict(), has_fault), (Verdict::Unknown, true), "{engine}");
    }
}

/// Schemata are refuted without a proof. That answer says so, and is never certified.
#[test]
fn an_engine_that_adds_an_axiom_is_caught_or_named() {
    for (engine, format, text) in PROBLEMS {
        let (satisfiable, unsatisfiable) = pair(format, text);
        let (answer, has_fault) = judge(engine, &satisfiable, report(engine, &unsatisfiable));
        let expected = match engine {
            Engine::Schema => (Some(EvidenceKind::Procedure), false),
            _ => (None, true),
        };
        assert_eq!((answer.evidence(), has_fault), expected, "{engine}");
        assert_eq!(answer.certified().verdict(), Verdict::Unknown, "{engine}");
    }
}

#[test]
fn a_bare_word_counts_only_from_a_procedure_that_covers_the_problem() {
    let problem = parse(Format::Lore, "sort U  const a, b: U  goal a != b");
    let covering_none = [Engine::Local, Engine::Finite, Engine::Schema];
    for engine in HEURISTICS.into_iter().chain(covering_none) {
        let (answer, has_fault) = judge(engine, &problem, Report::unsatisfiable(""));
        assert_eq!((answer.verdict(), has_fault), (Verdict::Unknown, true), "{engine}");
    }
    let says_sat = |engine, warrant| {
        let report = Report::new(Evidence::Satisfiable(warrant), "");
        judge(engine, &problem, report).0.verdict() == Verdict::Sat
    };
    for engine in HEURISTICS {
        assert!(!says_sat(engine, Warrant::Procedure) && !says_sat(engine, Warrant::Claim));
    }
    assert!(says_sat(Engine::Local, Warrant::Procedure));
    assert!(!says_sat(Engine::Local, Warrant::Claim), "nobody has made a claim");
}

#[test]
fn a_check_that_runs_out_of_time_counts_only_for_a_procedure() {
    let problem = parse(Format::Lore, "const a: Int  goal forall x: Int. x * x * x != a");
    let mut model = Model::new(&problem.pool, Default::default());
    model.define(problem.symbols[0], Definition::constant(problem.pool.int(2)));
    let proof = Proof::in_one_step(&problem.pool, 0..1);
    let claims = [Evidence::Model(model.into(), Warrant::Procedure), Evidence::Proof(proof)];

    let expired = context().share(Some(Default::default()));
    let judge = Judge::new(&problem, Demands::default(), &expired);
    for evidence in claims {
        let kind = |author| {
            let run = judge.judge(author, Report::new(evidence.clone(), ""));
            Answer::from_run(run).unwrap().evidence()
        };
        for engine in HEURISTICS {
            assert_eq!(kind(author(engine)), None, "{engine}");
        }
        let local = Author { name: "local", procedure: Some(Procedure::Locality) };
        assert_eq!(kind(local), Some(EvidenceKind::Procedure));
    }
}

#[test]
fn a_proof_over_another_pool_is_caught() {
    let problem = parse(Format::Lore, "goal false");
    let proof = Proof::in_one_step(&Arc::default(), 0..1);
    assert!(judge(Engine::Local, &problem, Report::new(Evidence::Proof(proof), "")).1);
}

/// These engines only guess their models, so a wrong one is no fault. It is no answer either.
#[test]
fn the_evidence_of_one_problem_never_answers_another() {
    let recurrence =
        "fun f(Int): Int  axiom f(0) = 0  axiom forall n. n >= 0 -> f(n + 1) = f(n) + 2";
    for (finder, refuter, text) in [
        (Engine::Recursion, Engine::Recursion, format!("{recurrence}  goal f(3) = 7")),
        (
            Engine::Recursion,
            Engine::Induction,
            format!("const k: Int  {recurrence}  goal k > 0 and f(k) < k"),
        ),
        (
            Engine::Bounded,
            Engine::Bounded,
            "fun f(Int): Int  axiom forall i. 0 <= i < 3 -> f(i) > i  goal f(2) = 2".into(),
        ),
        (
            Engine::Arithmetic,
            Engine::Arithmetic,
            "const c: Real  goal 2*c = 1  goal forall x: Real. exists n: Int. x <= n <= x + c"
                .into(),
        ),
    ] {
        let (satisfiable, unsatisfiable) = pair(Format::Lore, &text);
        let (model, proof) = (report(finder, &satisfiable), report(refuter, &unsatisfiable));
        let verdicts = [
            (&satisfiable, &model),
            (&unsatisfiable, &model),
            (&unsatisfiable, &proof),
            (&satisfiable, &proof),
        ]
        .map(|(problem, report)| judge(refuter, problem, report.clone()).0.verdict());
        assert_eq!(
            verdicts,
            [Verdict::Sat, Verdict::Unknown, Verdict::Unsat, Verdict::Unknown],
            "{refuter}"
        );
    }
}

#[test]
fn a_corrupt_table_is_caught() {
    for (engine, format, text) in PROBLEMS {
        let (problem, _) = pair(format, text);
        let mut report = report(engine, &problem);
        let Evidence::Model(model, _) = &mut report.evidence else { panic!("{report:?}") };
        let symbol = *problem.symbols.last().unwrap();
        model.define(symbol, Definition::tabled(&problem.pool, symbol, Default::default()));
        let (answer, has_fault) = judge(engine, &problem, report);
        assert_eq!((answer.verdict(), has_fault), (Verdict::Unknown, true), "{engine}");
    }
}

#[test]
fn a_model_that_defines_a_function_by_itself_is_caught() {
    let (problem, _) = pair(Format::Lore, PROBLEMS[0].2);
    let (pool, symbol) = (&problem.pool, problem.symbols[0]);
    let mut report = report(Engine::Local, &problem);
    let Evidence::Model(model, _) = &mut report.evidence else { panic!("{report:?}") };
    let definition = &mut model.definitions[&symbol];
    definition.rule = pool.add(pool.apply(symbol, &definition.parameters), pool.int(1));
    assert!(judge(Engine::Local, &problem, report).1);
}

#[test]
fn an_answer_counts_only_for_its_own_problem() {
    let (engine, format, text) = PROBLEMS[0];
    let (satisfiable, unsatisfiable) = pair(format, text);
    let (answer, _) = judge(engine, &unsatisfiable, report(engine, &unsatisfiable));
    let bounded = Problem { int_range: Some(IntRange::of_size(4)), ..unsatisfiable.clone() };
    let verdicts = [unsatisfiable.fork(), satisfiable, bounded, parse(format, text)]
        .map(|problem| answer.clone().about(&problem).verdict());
    assert_eq!(verdicts, [Verdict::Unsat, Verdict::Unknown, Verdict::Unknown, Verdict::Unknown]);
}
