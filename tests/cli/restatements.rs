//! The kernel's own check of restatements, with Z3 as the judge.
//!
//! Each case is a random fact, and a lemma that comes from it by the steps of an elaborator. The
//! steps are taken without regard to polarity, so that many lemmas do not follow.

use itertools::Itertools;

use crate::random::{Rng, for_seeds};
use crate::support::*;

const DECLARATIONS: &str = "(declare-sort U 0) (declare-const a U) (declare-fun g (U) U)
    (declare-fun p (U) Bool) (declare-fun r (U U) Bool)";

#[derive(Clone, Debug, Default)]
struct Case {
    fact: String,
    lemma: String,
    /// The variables that the lemma binds at its front.
    hoisted: Vec<String>,
    /// The witness steps, and what they say as commands for Z3.
    steps: Vec<String>,
    meanings: String,
    quantifiers: usize,
}

/// Each bound variable of the fact, and the term that the lemma has in its place.
type Scope = Vec<(String, String)>;

fn binder(variables: &[String]) -> String {
    variables.iter().map(|name| format!("({name} U)")).join(" ")
}

fn forall(variables: &[String], body: &str) -> String {
    if variables.is_empty() {
        body.into()
    } else {
        format!("(forall ({}) {body})", binder(variables))
    }
}

fn apply(function: &str, arguments: &[String]) -> String {
    if arguments.is_empty() {
        function.into()
    } else {
        format!("({function} {})", arguments.join(" "))
    }
}

impl Case {
    fn random(rng: &mut Rng) -> Case {
        let mut case = Case::default();
        let (fact, lemma) = case.quantified(rng, &vec![], 3);
        (case.fact, case.lemma) = (fact, forall(&case.hoisted, &lemma));
        case
    }

    /// A formula as the fact has it, and as the lemma has it.
    fn formula(&mut self, rng: &mut Rng, scope: &Scope, depth: usize) -> (String, String) {
        let (head, count) = match rng.usize(..if depth == 0 { 2 } else { 12 }) {
            kind @ (0 | 1) => {
                let mut term = |_| scope.get(rng.usize(..=scope.len())).cloned();
                let constant = || ("a".to_owned(), "a".to_owned());
                let (own, new): (Vec<_>, Vec<_>) =
                    (0..=kind).map(|place| term(place).unwrap_or_else(constant)).unzip();
                return (apply(["p", "r"][kind], &own), apply(["p", "r"][kind], &new));
            }
            kind @ 2..8 => {
                [("not", 1), ("and", 2), ("or", 2), ("=>", 2), ("=", 2), ("ite", 3)][kind - 2]
            }
            _ => return self.quantified(rng, scope, depth),
        };
        let (own, new): (Vec<_>, Vec<_>) =
            (0..count).map(|_| self.formula(rng, scope, depth - 1)).unzip();
        let is_cut = rng.usize(..6) == 5;
        (apply(head, &own), if is_cut { new[count - 1].clone() } else { apply(head, &new) })
    }

    fn quantified(&mut self, rng: &mut Rng, scope: &Scope, depth: usize) -> (String, String) {
        self.quantifiers += 1;
        let (x, witness) = (format!("x{}", self.quantifiers), format!("f{}", self.quantifiers));
        let (outer, mut arguments): (Vec<_>, Vec<_>) = scope.iter().cloned().unzip();
        if rng.usize(..8) == 7 {
            arguments.reverse();
        }
        let (quantifier, step) = (["forall", "exists"][rng.usize(..2)], rng.usize(..7));
        let term = match step {
            0..3 => x.clone(),
            3 => "(g a)".into(),
            _ => apply(&witness, &arguments),
        };
        let inner =
            [&scope[..], &[(x.clone(), if step == 6 { x.clone() } else { term.clone() })]].concat();
        let (body, new) = self.formula(rng, &inner, depth - 1);
        let own = format!("({quantifier} (({x} U)) {body})");
        let (sort, claim) = match step {
            0 => return (own, format!("({quantifier} (({x} U)) {new})")),
            1..=3 => {
                self.hoisted.push(x);
                return (own, new);
            }
            // Now and then the witness is one of the wrong formula.
            4 | 5 if (quantifier == "forall") != (rng.usize(..8) == 7) => {
                ("U", format!("(not {body})"))
            }
            4 | 5 => ("U", body),
            _ => ("Bool", format!("(= {x} {own})")),
        };
        let existential = format!("(exists (({x} {sort})) {claim})");
        let chosen = format!("(let (({x} {})) {claim})", apply(&witness, &outer));
        let name = format!("w{}", self.steps.len());
        self.steps.push(format!("(witness {name} ({witness}) {})", forall(&outer, &existential)));
        self.meanings += &format!(
            "(declare-fun {witness} ({}) {sort}) (assert {})",
            "U ".repeat(outer.len()),
            forall(&outer, &format!("(=> {existential} {chosen})"))
        );
        (own, if step == 6 { term } else { new })
    }

    fn is_accepted(&self) -> bool {
        let names = (0..self.steps.len()).map(|index| format!("w{index}")).join(" ");
        let (steps, lemma) = (self.steps.join(" "), &self.lemma);
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(
            &file,
            format!("{steps} (lemma l {lemma} (@1 {names})) (lemma end false (@2))"),
        )
        .unwrap();
        let problem = format!("{DECLARATIONS} (assert {}) (assert false)", self.fact);
        let run = finish(command("check-proof --certify=strict -").arg(file.path()), problem);
        assert_ne!(run.status, 2, "{run:#?}");
        run.status == 0
    }
}

#[test]
fn each_accepted_restatement_follows() {
    let accepted = for_seeds(400, |rng| {
        let case = Case::random(rng);
        let Case { fact, lemma, meanings, .. } = &case;
        let is_accepted = case.is_accepted();
        if is_accepted {
            let query = format!("{DECLARATIONS} {meanings} (assert {fact}) (assert (not {lemma}))");
            let judgement = z3_within(1000, &format!("{query} (check-sat)"));
            assert!(matches!(&judgement[..], "unsat" | "unknown" | "timeout"), "{case:#?}");
        }
        is_accepted
    });
    let counts = accepted.into_iter().counts();
    assert!(counts[&true] > 60 && counts[&false] > 60, "{counts:?}");
}
