//! The library, as another crate sees it.

use std::sync::{Once, mpsc};
use std::time::Duration;

use lore::{
    Canceller, Derive, Document, Error, Format, Limit, Operator, Options, Problem, Replay, Ruling,
    Safety, Session, Solver, Sort, Synthesis, Verdict,
};

/// No solver decides this.
const CUBES: &str = "const x, y, z: Int  goal x > 0 and y > 0 and x*x*x + y*y*y = z*z*z";

fn options() -> Options {
    static INSTALL: Once = Once::new();
    INSTALL.call_once(|| drop(Solver::Z3.install().unwrap()));
    Options::default()
}

fn problem(text: &str) -> Problem {
    Document::parse(text, Format::Lore).unwrap().problem()
}

fn counter(invariant: &str) -> Problem {
    let system = "state x: Int  init x = 0  transition up { axiom x' = x + 2 }";
    problem(&format!("system counter {{ {system}  invariant {invariant} }}"))
}

#[track_caller]
fn assert_names<T>(result: Result<T, Error>, culprit: &str) {
    match result {
        Err(Error::Usage(message)) => assert!(message.contains(culprit), "{message}"),
        Err(other) => panic!("another kind of error: {other}"),
        Ok(_) => panic!("`{culprit}` was accepted"),
    }
}

#[test]
fn a_term_of_another_problem_is_named() {
    let mut ours = problem("const x: Int");
    let foreign = problem("const stranger: Int").term("stranger > 0").unwrap();
    assert_names(ours.assert_term(&foreign), "stranger");
    assert_names(ours.apply(Operator::Not, &[&foreign]), "stranger");
    assert_names(Session::new(&options()).assert(&foreign), "stranger");
    let answer = ours.check(&options().with_model()).unwrap();
    assert_names(answer.model().unwrap().evaluate(&foreign), "stranger");
}

#[test]
fn a_term_of_the_wrong_sort_is_named() {
    let mut problem = problem("const count: Int  const flag: Bool  fun f(Int): Int");
    let [count, flag] = ["count", "flag"].map(|name| problem.term(name).unwrap());
    assert_names(problem.assert_term(&count), "count");
    assert_names(problem.call("f", &[&flag]), "flag");
    assert_names(problem.apply(Operator::Less, &[&count, &flag]), "flag");
    assert_names(problem.forall(&[&count], &flag), "count");
}

#[test]
fn a_free_variable_cannot_be_asserted() {
    let mut problem = Problem::default();
    let loose = problem.variable("loose", &Sort::Bool).unwrap();
    assert_names(problem.assert_term(&loose), "loose");
}

#[test]
fn missing_arguments_are_errors() {
    let problem = problem("fun f(Int): Int");
    assert!(problem.call("f", &[]).is_err());
    assert!(problem.apply(Operator::Not, &[]).is_err());
    assert!(problem.apply(Operator::Less, &[]).is_err());
    assert!(problem.real(1, 0).is_err());
}

#[test]
fn a_task_refuses_a_problem_of_another_kind() {
    let plain = problem("const x: Int  goal x > 0");
    assert!(matches!(plain.verify(&options()), Err(Error::Usage(_))));
    assert!(matches!(plain.synthesise(2, &options()), Err(Error::Usage(_))));
    assert!(matches!(plain.derive(&Derive::default(), &options()), Err(Error::Usage(_))));
}

#[test]
fn a_system_is_parsed_like_any_problem() {
    let text = "system s { state x: Int  init x = 0  invariant x >= 0 }";
    let system = Problem::parse(text, Format::Lore).unwrap();
    assert_eq!(system.verify(&options()).unwrap().safety(), Safety::Holds);
    assert_names(system.check(&options()), "holds a system and no goal; use `Problem::verify`");
}

#[test]
fn errors_have_parts_only_on_request() {
    let (problem, model) = (problem("const é: Int"), "\n(define-fun |é| () Int nought)");
    let Err(Error::Input(text)) = problem.check_model(model, &options()) else { panic!() };
    let detailed = options().with_detailed_errors();
    let Err(Error::Located(error)) = problem.check_model(model, &detailed) else { panic!() };
    assert_eq!(error.to_string(), text);
    assert_eq!((&*error.source_name, error.line, error.column), ("<model>", 2, 24));
    assert_eq!((&model[error.span], &*error.cause), ("nought", "unknown name `nought`"));

    let quantified = self::problem("goal forall x: Int. exists y: Int. y > x");
    let check = |options: Options| {
        quantified.check(&options.solver(Solver::Yices).engine(lore::Engine::Local))
    };
    assert!(matches!(check(options()), Err(Error::Solver(_))));
    assert!(matches!(check(detailed), Err(Error::SolverFailed(_))));
}

#[test]
fn the_greatest_limits_are_no_limits() {
    assert!(Solver::Z3.version(&options().timeout(Duration::MAX)).is_ok());
    let text = "synth f(x: Int): Int { rule S: Int = x | 1 }  prove forall x. f(f(x)) > x";
    let synthesis = problem(text).synthesise(usize::MAX, &options()).unwrap();
    assert!(matches!(synthesis, Synthesis::Infeasible(_)));
}

#[test]
fn a_run_tells_which_limit_stopped_it() {
    let brief = options().timeout(Duration::from_millis(200));
    assert_eq!(problem(CUBES).check(&brief).unwrap().limit(), Some(Limit::Time));
}

#[test]
fn a_run_in_progress_is_cancelled_from_another_thread() {
    let (canceller, (sender, events)) = (Canceller::default(), mpsc::channel());
    let options =
        options().cancelled_by(&canceller).on_event(move |event| drop(sender.send(event)));
    let run = std::thread::spawn(move || problem(CUBES).check(&options).unwrap());
    events.recv().unwrap();
    canceller.cancel();
    let answer = run.join().unwrap();
    assert_eq!((answer.verdict(), answer.limit()), (Verdict::Unknown, Some(Limit::Cancelled)));
}

#[test]
fn the_evidence_of_a_check_passes_its_own_entry() {
    let growing = "fun f(Int): Int  axiom forall i. f(i) > i";
    let open = problem(&format!("{growing}  goal f(3) = 9"));
    let model = open.check(&options().with_model()).unwrap().model().unwrap().to_smtlib();
    assert_eq!(open.check_model(&model, &options()).unwrap(), Ruling::Valid);

    let closed = problem(&format!("{growing}  goal f(3) = 3"));
    let proof = closed.check(&options().with_proof()).unwrap().proof().unwrap().to_string();
    assert_eq!(closed.check_proof(&proof, &options()).unwrap(), Ruling::Valid);
    assert_ne!(open.check_proof(&proof, &options()).unwrap(), Ruling::Valid);
    assert_ne!(closed.check_model(&model, &options()).unwrap(), Ruling::Valid);
}

#[test]
fn only_an_inductive_invariant_is_verified() {
    assert_eq!(counter("x >= 0").verify(&options()).unwrap().safety(), Safety::Holds);
    assert_ne!(counter("x != 1").verify(&options()).unwrap().safety(), Safety::Holds);
}

#[test]
fn a_derived_constraint_is_a_term_that_makes_the_problem_safe() {
    let mut problem = problem("param cap: Real  const x: Real  assume x <= cap  prove x < 10");
    assert_eq!(problem.check(&options()).unwrap().verdict(), Verdict::Sat);
    let constraint = problem.derive(&Derive::default(), &options()).unwrap();
    problem.assert_term(&constraint.formula).unwrap();
    assert_eq!(problem.check(&options()).unwrap().verdict(), Verdict::Unsat);
}

#[test]
fn a_grammar_without_a_solution_is_infeasible() {
    let text = "synth f(x: Int): Int { rule S: Int = x | 1 }  prove forall x. f(x) > x";
    assert!(matches!(problem(text).synthesise(3, &options()).unwrap(), Synthesis::Infeasible(_)));
}

#[test]
fn a_session_survives_its_errors() {
    let mut session = Session::new(&options());
    assert!(session.pop().is_err());
    assert!(session.run("(assert undeclared)").is_err());
    session.run("(declare-const x Int) (assert (> x 0))").unwrap();
    assert_eq!(session.check().unwrap().verdict(), Verdict::Sat);
}

#[test]
fn a_session_has_no_verdict_on_what_it_could_not_read() {
    let mut session = Session::new(&options());
    assert!(session.run("(assert (< (choice ((n Int)) (> n 3)) 3))").is_err());
    assert_eq!(session.check().unwrap().verdict(), Verdict::Unknown);
    session.run("(assert false)").unwrap();
    assert_eq!(session.check().unwrap().replay(), Some(Replay::None));
}

#[test]
fn an_ended_session_blames_no_solver() {
    let mut session = Session::new(&options());
    session.run("(exit)").unwrap();
    assert_names(session.check(), "ended");
}

/// How many solvers this thread has started that have not been reaped. The watchdog, a shell, is
/// shared by all threads, and comes and goes with the other tests.
#[cfg(target_os = "linux")]
fn solvers() -> usize {
    let read = |path: &str| std::fs::read_to_string(path).unwrap_or_default();
    let is_solver = |child: &&str| read(&format!("/proc/{child}/comm")).starts_with("z3");
    read("/proc/thread-self/children").split_whitespace().filter(is_solver).count()
}

#[test]
#[cfg(target_os = "linux")]
fn dropping_a_session_ends_its_solver() {
    let mut session = Session::new(&options());
    session.run("(declare-const bits (_ BitVec 8)) (check-sat)").unwrap();
    assert_eq!(solvers(), 1);
    drop(session);
    assert_eq!(solvers(), 0);
}
