//! What a script's options say about its meaning.

use super::attributes::pairs;
use crate::logic::{Features, InstanceLimit, Problem, SolverOptions, recurse};
use crate::text::read::sexpr::{Kind, SExpr};

/// The other names that options have, each with the one that is used here.
const ALIASES: [(&str, &str); 10] = [
    ("interactive_mode", "produce_assertions"),
    ("unsat_core", "produce_unsat_cores"),
    ("global_decls", "global_declarations"),
    ("reproducible_resource_limit", "rlimit"),
    ("smt.rlimit", "rlimit"),
    ("solver.rlimit", "rlimit"),
    ("opt.rlimit", "rlimit"),
    ("random_seed", "smt.random_seed"),
    ("produce_proofs", "proof"),
    ("mbqi", "smt.mbqi"),
];

/// An option with which Z3 gives the same terms another meaning.
struct Reinterpretation {
    name: &'static str,
    /// The value under which terms mean what the standard says.
    standard: &'static str,
    /// Whether a problem with these features has terms whose meaning the option changes.
    concerns: fn(Features) -> bool,
}

const REINTERPRETATIONS: [Reinterpretation; 5] = [
    Reinterpretation { name: "encoding", standard: "unicode", concerns: |used| used.theories },
    Reinterpretation { name: "numeral_as_real", standard: "false", concerns: |used| used.integers },
    Reinterpretation {
        name: "smt.arith.ignore_int",
        standard: "false",
        concerns: |used| used.integers,
    },
    Reinterpretation { name: "rewriter.hi_div0", standard: "true", concerns: |used| used.theories },
    Reinterpretation {
        name: "rewriter.hi_fp_unspecified",
        standard: "false",
        concerns: |used| used.theories,
    },
];

/// The name of the option `keyword`. Z3 takes it in any case, and with either `-` or `_`.
pub fn option_name(keyword: &str) -> String {
    let name = keyword.trim_start_matches(':').to_lowercase().replace('-', "_");
    ALIASES.iter().find(|alias| alias.0 == name).map_or(name, |alias| alias.1.to_owned())
}

/// The value of an option. Bars and quotes around it mean nothing.
pub fn option_value(value: &SExpr) -> String {
    match value.kind {
        Kind::Word(text) | Kind::Quoted(text) | Kind::Text(text) => text.to_owned(),
        Kind::Keyword(_) | Kind::List(_) => value.to_string(),
    }
}

/// Whether this would switch `smt.mbqi` or `smt.ematching` back on, in a spelling that Z3 refuses.
///
/// Such a spelling is followed if it limits instantiation, since a client that meant to do so must
/// not be surprised by `unsat`. It is ignored if it would lift a limit.
pub fn is_misspelt_lifting(keyword: &str, value: &str) -> bool {
    let is_exact = keyword.to_lowercase().starts_with(":smt.") && value == "true";
    matches!(&*option_name(keyword), "smt.mbqi" | "smt.ematching")
        && value.eq_ignore_ascii_case("true")
        && !is_exact
}

/// Whether an option stays in force after `reset`. In Z3 all do. Here only those do that affect
/// what an answer means.
pub fn outlives_reset(name: &str) -> bool {
    ["smt.mbqi", "smt.qi.", "smt.ematching", "pi.", "tactic.default_tactic"]
        .iter()
        .any(|start| name.starts_with(start))
        || REINTERPRETATIONS.iter().any(|option| option.name == name)
}

/// One of `options` under which Z3 would take `problem` to mean something else than we do.
pub fn reinterpreting_option(options: &SolverOptions, problem: &Problem) -> Option<&'static str> {
    let is_set = |option: &&Reinterpretation| {
        options.get(option.name).is_some_and(|value| value != option.standard)
    };
    let matters = |option: &&Reinterpretation| {
        (option.concerns)(Features::of(&problem.pool, problem.formulas()))
    };
    REINTERPRETATIONS.iter().filter(is_set).find(matters).map(|option| option.name)
}

/// The options for the check `command`. The tactic of a `check-sat-using` is not followed, but if
/// it limits instantiation, the check keeps to the patterns.
pub fn options_for(command: &SExpr, options: &SolverOptions) -> SolverOptions {
    let mut options = options.clone();
    if matches!(command.form(), Some(("check-sat-using", _))) && limits_instances(command) {
        options.confine_to_patterns();
    }
    options
}

/// Whether any part of `tactic` has a parameter that limits instantiation.
fn limits_instances(tactic: &SExpr) -> bool {
    let Kind::List(items) = &tactic.kind else { return false };
    let mut parameters = SolverOptions::default();
    for (keyword, value) in pairs(items) {
        let name = format!("smt.{}", option_name(keyword).trim_start_matches("smt."));
        parameters.set(&name, &option_value(value));
    }
    parameters.instance_limit() != InstanceLimit::None
        || recurse(|| items.iter().any(limits_instances))
}
