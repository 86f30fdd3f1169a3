//! Awkward names come out right in every output, and never become commands or markup.

use assert_cmd::Command;
use serde_json::Value;

use crate::support::*;

const NAMES: [&str; 8] = ["assert", "x y", "a\"b", "<b>", "α", "a&b", "a;b", "x) (exit) ("];

/// Satisfiable problems in which `name` is a constant, a function, and a sort.
fn problems(name: &str) -> [String; 3] {
    [
        format!("const `{name}`: Int  goal `{name}` = 7"),
        format!("sort S  const c, d: S  fun `{name}`(S): S  goal `{name}`(c) = d and c != d"),
        format!("sort `{name}`  const c, d: `{name}`  goal c != d"),
    ]
}

fn reduce(dialect: &str, problem: &str) -> String {
    lore(&format!("reduce --to {dialect} -"), problem).exits(0).out.clone()
}

fn json(run: &Run) -> Value {
    serde_json::from_str(&run.exits(0).out).unwrap()
}

#[test]
fn solvers_read_the_reductions() {
    for problem in NAMES.into_iter().flat_map(problems) {
        for dialect in ["z3", "smtlib", "cvc5", "mathsat"] {
            assert_eq!(z3(&reduce(dialect, &problem)), "sat", "{dialect}: {problem}");
        }
        let yices = finish(&mut Command::new(solver_path("Yices")), reduce("yices", &problem));
        assert_eq!(yices.out.trim(), "sat", "{problem}");
    }
}

#[test]
fn dialects_without_quoting_get_plain_names() {
    let is_plain = |word: &str| word.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
    for name in NAMES {
        let problem = format!("const `{name}`, q: Real  goal `{name}` < q");
        for (dialect, before, after) in [("yices1", "(< ", " q)"), ("redlog", "and (", " < q)")] {
            let text = reduce(dialect, &problem);
            let word = text.lines().find_map(|line| line.split_once(before)?.1.split_once(after));
            assert!(word.is_some_and(|(word, _)| word != name && is_plain(word)), "{text}");
        }
    }
}

#[test]
fn names_that_look_alike_stay_apart() {
    let names = "`x y`, x_y, `x;y`, `assert`, assert_1, α, u3b1";
    let problem = format!("const {names}: Int  fun f(Int): Int  goal distinct({names}, f(`x y`))");
    assert_eq!(z3(&reduce("z3", &problem)), "sat");
    let text = reduce("yices1", &problem);
    let declared = text.lines().filter(|line| line.starts_with("(define "));
    assert_eq!(declared.collect::<std::collections::HashSet<_>>().len(), 8, "{text}");
}

#[test]
fn a_model_file_reads_back() {
    let directory = tempfile::tempdir().unwrap();
    let path = directory.path().join("model.smt2");
    for problem in NAMES.into_iter().flat_map(problems) {
        let run = finish(command("check --json - --model-out").arg(&path), problem.as_str());
        assert_eq!(json(&run)["answer"], "sat");
        finish(command("check-model -").arg(&path), problem.as_str()).answers("valid");
        let model = std::fs::read_to_string(&path).unwrap();
        assert_eq!(z3(&format!("{model}(check-sat)")), "sat", "{model}");
    }
}

#[test]
fn a_drawing_escapes_its_labels() {
    for name in NAMES {
        let [_, function, _] = problems(name);
        let label = format!("label=\"{}\"]", name.replace('"', "\\\"").replace('&', "&amp;"));
        lore("check --model-dot - -", &function).says(&label);
    }
}

#[test]
fn a_constraint_reads_back_and_its_plot_is_escaped() {
    for name in NAMES {
        let parameters = format!("param `{name}`, q: Real");
        let problem = format!("{parameters}  prove `{name}` > q");
        let result = json(&lore("derive --json -", &problem));
        let constraint = result["constraint"].as_str().unwrap();
        lore("check -", &format!("{parameters}  prove ({constraint}) <-> `{name}` > q"))
            .answers("unsat");

        let plot = lore("derive --plot - -", &problem).out;
        let svg = &plot[plot.find("<svg").unwrap()..plot.find("</svg>").unwrap()];
        assert!(!svg.contains("<b>") && !svg.contains("a&b"), "{name}");
        let entities = [("&lt;", "<"), ("&gt;", ">"), ("&quot;", "\""), ("&amp;", "&")];
        let text = entities.iter().fold(svg.to_owned(), |text, (from, to)| text.replace(from, to));
        assert!(text.contains(name), "{name}");
    }
}

/// Names that only SMT-LIB could write without escapes, each with its spelling in a `.lore` file.
const ESCAPED: [(&str, &str); 9] = [
    ("Plant`low", "`Plant``low`"),
    ("`", "````"),
    ("", "``"),
    ("a\nb", r"`a`\u{a}`b`"),
    ("\t`", r"``\u{9}````"),
    ("x²", "`x²`"),
    ("a·b", "`a·b`"),
    (" a", "` a`"),
    ("x[1,2]=y", "`x[1,2]=y`"),
];

#[test]
fn every_name_survives_a_derivation_in_each_notation() {
    for (name, spelling) in ESCAPED {
        let problem = format!(
            "(declare-const |{name}| Real) (declare-const q Real) (declare-const x Real)
            (assert (< q x |{name}|))"
        );
        let derive = |flags: &[String]| {
            json(&finish(command("derive --json -").args(flags), problem.as_str()))["constraint"]
                .clone()
        };
        let both = format!("--params={name},q");
        let constraint = derive(std::slice::from_ref(&both));
        let claim = format!("({}) <-> {spelling} <= q", constraint.as_str().unwrap());
        lore("check -", &format!("const {spelling}, q: Real  prove {claim}")).answers("unsat");
        let in_smtlib = derive(&[both.clone(), "--format=smtlib".into()]);
        assert_eq!(
            z3(&format!("{problem} (assert {}) (check-sat)", in_smtlib.as_str().unwrap())),
            "unsat"
        );
        assert_eq!(derive(&[both, format!("--set={name}=2")]), "q >= 2");
    }
}

#[test]
fn every_name_survives_an_inference() {
    for (_, y) in ESCAPED {
        let system = format!(
            "system s {{ state x, {y}: Int  init x = 0 and {y} = 0
            transition up {{ x := x + {y}  {y} := {y} + 1 }}  invariant x >= 0 }}"
        );
        lore("verify --infer -", &system).exits(0).says(&format!("invariant {y} >= 0"));
    }
}

#[test]
fn no_other_name_hides_one_in_a_constraint() {
    let overloaded = "(declare-const p Real) (declare-fun p (Int) Int) (declare-const x Real)
        (assert (< (as p Real) x 1.0))";
    lore("derive --params p -", overloaded).answers("p >= 1");
    let always = "param `true`: Real  prove `true` = `true`";
    lore("derive --format smtlib -", always).answers("true");
    lore("check -", "const abs: Int  prove abs(abs) >= 0").answers("unsat");
}
