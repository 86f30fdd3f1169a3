//! Certificates for other checkers: each ground lemma of a proof as an SMT-LIB problem, with cvc5's
//! refutation of it in the Alethe format.

use std::fmt::Write;

use crate::backend::solver::{Process, trust};
use crate::backend::{Context, Run, Solver, Stop};
use crate::kernel::{SolverLemma, check_form};
use crate::logic::{Features, Problem, Proof, Term};
use crate::text::proof_file;
use crate::text::write::Style;
use crate::text::write::smtlib::Writer;

/// At this granularity cvc5 spells out its rewrites, which would otherwise be holes.
const OPTIONS: &str = "(set-option :incremental false)(set-option :produce-proofs true)\
    (set-option :proof-format-mode alethe)(set-option :proof-granularity dsl-rewrite)\n";

/// What another checker needs to confirm one lemma of a proof.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Certificate {
    /// The name of the lemma's step in the proof file.
    pub step: String,
    /// An SMT-LIB script that is unsatisfiable just if the lemma follows from the facts that it names.
    pub problem: String,
    /// cvc5's refutation of that script in the Alethe format, or why there is none.
    pub alethe: Result<String, String>,
}

impl Certificate {
    /// How many steps of the refutation cvc5 has left without a rule. `None` if there is no refutation.
    pub fn holes(&self) -> Option<usize> {
        self.alethe.as_ref().ok().map(|proof| proof.matches(":rule hole").count())
    }
}

/// A certificate for each lemma of `proof` that the kernel leaves to a solver.
pub fn certificates(problem: &Problem, proof: &Proof, context: &Context) -> Run<Vec<Certificate>> {
    let pool = &proof.pool;
    let problem = Problem { pool: pool.clone(), ..problem.clone() };
    let lemmas = check_form(&problem, proof, &context.budget)?.map(|checked| checked.1);
    let certificate = |SolverLemma { step, denial }| {
        let script = script(proof, denial);
        let alethe = match refutation(Features::of(pool, [denial]), &script, context) {
            Err(Stop::Limit(limit)) => Err(limit.to_string()),
            Err(Stop::Solver(error)) => Err(error.to_string()),
            Ok(outcome) => outcome.map_err(str::to_owned),
        };
        Certificate { step: step.name.clone(), problem: script, alethe }
    };
    Ok(lemmas.into_iter().flatten().map(certificate).collect())
}

/// The problem for the lemma whose denial this is. The witnesses have their names from the proof file.
fn script(proof: &Proof, denial: Term) -> String {
    let pool = &proof.pool;
    let mut text = "(set-logic ALL)\n".to_owned();
    let mut writer = Writer::new(pool, Style::Portable);
    proof.steps.iter().for_each(|step| proof_file::name_witnesses(pool, &mut writer, step));
    writer.declare_all(&pool.subterms([denial]), &mut text);
    for &part in pool.args(denial).iter().filter(|&&part| part != Term::TRUE) {
        let _ = writeln!(text, "(assert {})", writer.term(part));
    }
    text + "(check-sat)\n"
}

fn refutation(
    features: Features,
    script: &str,
    context: &Context,
) -> Run<Result<String, &'static str>> {
    let path = match context.solvers.path(Solver::Cvc5) {
        _ if features.quantifiers => return Ok(Err("the lemma is not ground")),
        _ if !trust::reads(Solver::Cvc5, features) => return Ok(Err("cvc5 cannot read the lemma")),
        None => return Ok(Err("cvc5 is not installed")),
        Some(path) => path,
    };
    let mut cvc5 = Process::start(Solver::Cvc5, path, &context.budget)?;
    if cvc5.request(&format!("{OPTIONS}{script}"))?.trim() != "unsat" {
        return Ok(Err("cvc5 did not refute the lemma"));
    }
    // The reply is a list of commands, and a file has them without its parentheses.
    let reply = cvc5.request("(get-proof)")?;
    let commands = reply.trim().strip_prefix('(').and_then(|rest| rest.strip_suffix(')'));
    Ok(commands.map(|commands| format!("{}\n", commands.trim())).ok_or("cvc5 printed no proof"))
}
