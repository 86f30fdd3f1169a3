//! mypyvy's files.

use crate::explicit::distance;
use crate::infer::{invariants, last_line};
use crate::random::{Rng, assert_varied, for_seeds};
use crate::support::*;

const RELATIONS: [&str; 3] = ["a", "b", "c"];
const MOST_NODES: usize = 3;

/// Nodes with three flags each. No two different nodes may have the flags `bad`.
struct Protocol {
    steps: Vec<Step>,
    bad: [usize; 2],
}

/// A node that has the flag `own`, while no node has `absent`, raises one flag and lowers another.
struct Step {
    own: Option<usize>,
    absent: usize,
    raised: usize,
    lowered: usize,
}

impl Protocol {
    fn random(rng: &mut Rng) -> Protocol {
        let step = |raised: usize| Step {
            own: raised.checked_sub(1),
            absent: rng.usize(..3),
            raised,
            lowered: (raised + rng.usize(1..3)) % 3,
        };
        Protocol { steps: (0..3).map(step).collect(), bad: [rng.usize(..3), rng.usize(..3)] }
    }

    fn violation(&self, nodes: usize) -> Option<usize> {
        let successors = |flags: &Vec<[bool; 3]>| {
            let mut all = vec![];
            for step in self.steps.iter().filter(|step| flags.iter().all(|node| !node[step.absent]))
            {
                for node in (0..nodes).filter(|&node| step.own.is_none_or(|own| flags[node][own])) {
                    let mut next = flags.clone();
                    (next[node][step.raised], next[node][step.lowered]) = (true, false);
                    all.push(next);
                }
            }
            all
        };
        let is_bad = |flags: &Vec<[bool; 3]>| {
            let has_partner = |x| (0..nodes).any(|y| x != y && flags[y][self.bad[1]]);
            (0..nodes).any(|x| flags[x][self.bad[0]] && has_partner(x))
        };
        distance(vec![[false; 3]; nodes], successors, is_bad)
    }

    /// `before` and `after` are the words around an atom of that state.
    fn text(&self, [before, after]: [&str; 2]) -> String {
        let mut text = "sort node\n".to_owned();
        text.extend(
            RELATIONS.map(|name| format!("mutable relation {name}(node)\ninit !{name}(N)\n")),
        );
        for (number, step) in self.steps.iter().enumerate() {
            let [absent, raised, lowered] =
                [step.absent, step.raised, step.lowered].map(|at| RELATIONS[at]);
            let own =
                step.own.map_or("true".into(), |own| format!("{before}({}(n))", RELATIONS[own]));
            text += &format!(
                "transition t{number}(n: node) modifies {raised}, {lowered}
                  & {own} & !{before}({absent}(N))
                  & ({after}({raised}(N)) <-> {before}({raised}(N)) | N = n)
                  & ({after}({lowered}(N)) <-> {before}({lowered}(N)) & N != n)\n"
            );
        }
        text + &format!(
            "safety {}(X) & {}(Y) -> X = Y\n",
            RELATIONS[self.bad[0]], RELATIONS[self.bad[1]]
        )
    }
}

fn verify(options: &str, text: &str) -> Run {
    lore(&format!("verify --input-format pyv {options} -"), text)
}

#[test]
fn both_dialects_agree_with_explicit_search() {
    let results = for_seeds(30, |rng| {
        let protocol = Protocol::random(rng);
        let text = protocol.text(if rng.bool() { ["", "new"] } else { ["old", ""] });
        let shortest = (1..=MOST_NODES).filter_map(|nodes| protocol.violation(nodes)).min();
        let summary =
            last_line(&verify(&format!("--infer --json --timeout 20 --scope {MOST_NODES}"), &text));
        assert_eq!(summary["depth"].as_u64(), shortest.map(|steps| steps as u64), "{text}");
        if shortest.is_none() {
            let added: String =
                invariants(&summary).iter().map(|text| format!("invariant {text}\n")).collect();
            verify(&format!("--scope {MOST_NODES}"), &(text + &added)).exits(0);
        }
        summary["result"].as_str().unwrap().to_owned()
    });
    assert_varied(&results, &["safe", "violated"]);
}

#[test]
fn a_quorum_gets_an_existential_invariant() {
    let text = std::fs::read_to_string(root().join("examples/systems/ballot.pyv")).unwrap();
    let summary = last_line(verify("--infer --json", &text).exits(0));
    let added: String =
        invariants(&summary).iter().map(|text| format!("invariant {text}\n")).collect();
    assert!(added.contains("exists M"), "{added}");
    verify("", &(text + &added)).exits(0);
}

const FLAG: &str = "mutable relation on  init !on  safety !on\n";

#[test]
fn an_ambiguous_dialect_must_be_chosen() {
    let text = format!("{FLAG}transition t() modifies on !on  # new");
    verify("", &text).exits(2).says("2:1: the dialect is ambiguous").says("--input-format pyv-new");
    lore("verify --input-format pyv-new -", &text).exits(1);
    lore("verify --input-format pyv-old -", &text).exits(0);
}

#[test]
fn only_what_is_listed_is_modified() {
    let other = "mutable relation other\n";
    verify("", &format!("{FLAG}{other}transition t() modifies other new(other)")).exits(0);
    verify("", &format!("{FLAG}{other}transition t() modifies other, on new(other)")).exits(1);
}

#[test]
fn a_derived_relation_follows_the_state() {
    let text = "mutable relation on  derived relation off: off <-> !on  init !on  safety off
        transition t() modifies on on'";
    verify("--depth 2", text).answers("line 1 is violated after 1 step");
}

#[test]
fn a_theorem_is_skipped_with_a_note() {
    let run = verify("", &format!("{FLAG}theorem on | !on\nsat trace {{ any transition }}"));
    run.exits(0).says("skipped the theorems and traces on line 2");
}

#[test]
fn an_error_has_its_place_and_cause() {
    for (text, message) in [
        ("axiom on", "2:1: an axiom cannot mention a mutable symbol"),
        ("init of", "2:6: unknown name `of`"),
        ("mutable relation r(node)", "2:20: unknown sort `node`"),
        ("immutable relation r\ntransition t() modifies r new(on)", "3:25: `r` is not mutable"),
        ("transition t() modifies on new(on) & old(on)", "2:38:"),
        ("definition a() = !B\ndefinition B() = on", "2:19: `B` is used before its definition"),
        ("transition t(n: int) modifies on n' != n", "2:34: the variable `n` has no next value"),
        ("init (on", "2:9:"),
    ] {
        verify("", &format!("{FLAG}{text}")).exits(2).says(message);
    }
}

#[test]
fn the_next_value_of_an_unlisted_symbol_is_refused() {
    for text in [
        "transition t() modifies other new(on) & new(other)",
        "transition t() on'",
        "transition t() modifies other on & !old(other)",
        "definition lit() = on  transition t() modifies other new(lit & other)",
        "twostate definition light() = new(on)  transition t() light",
        "transition t() modifies other let unused = new(on) in new(other)",
    ] {
        let run = verify("", &format!("{FLAG}mutable relation other  {text}"));
        run.exits(2).says("uses `on` in the next state, but does not modify it");
    }
}

#[test]
fn what_mypyvy_refuses_is_not_taken_in_silence() {
    for (text, status, message) in [
        ("immutable relation r  transition t() modifies on r' & on'", 2, "`r` is immutable"),
        ("zerostate definition lit() = on", 2, "cannot mention a mutable symbol"),
        ("mutable relation r  transition t() modifies on, r !on'", 0, "next value of `r`"),
        ("derived relation d: d <-> on  transition t() modifies on, d !on'", 0, "`d` is derived"),
        ("invariant forall on: bool. on | !on", 0, ":2: the variable `on` hides a symbol"),
        ("invariant true", 0, "no mutable symbol"),
        ("transition t() modifies on !on'  transition t() !on", 0, "second transition"),
        ("immutable constant c(int): int", 0, "a `constant` has none"),
    ] {
        verify("", &format!("{FLAG}{text}")).exits(status).says(message);
    }
}
