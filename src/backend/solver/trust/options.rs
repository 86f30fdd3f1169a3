//! The options of a client that Z3 is given.
//!
//! They are limits, seeds, and the heuristics that verifiers set. Many of Z3's other options have
//! made it refute satisfiable problems, above all those of `rewriter` and `nlsat`.

const LIMITS: &str = "rlimit memory_max_alloc_count smt.max_conflicts sat.max_conflicts \
    smt.restart.max sat.restart.max smt.arith.nl.rounds combined_solver.solver2_timeout";

const SEEDS: &str = "smt.random_seed sat.random_seed nlsat.seed nlsat.randomize \
    smt.arith.random_initial_value";

const SEARCH: &str = "auto_config smt.auto_config smt.case_split smt.delay_units \
    smt.delay_units_threshold smt.phase_selection smt.restart_strategy smt.restart_factor \
    smt.relevancy smt.arith.nl smt.bv.reflect smt.core.minimize sat.core.minimize \
    smt.candidate_models nnf.sk_hack rewriter.sort_disjunctions rewriter.enable_der \
    combined_solver.ignore_solver1 combined_solver.solver2_unknown";

const INSTANTIATION: &str = "smt.mbqi smt.mbqi.max_iterations smt.mbqi.max_cexs \
    smt.mbqi.max_cexs_incr smt.mbqi.force_template smt.ematching smt.qi.eager_threshold \
    smt.qi.lazy_threshold smt.qi.max_instances smt.qi.max_multi_patterns smt.macro_finder \
    smt.pull_nested_quantifiers pi.enabled pi.arith pi.arith_weight pi.non_nested_arith_weight \
    pi.avoid_skolems pi.block_loop_patterns pi.decompose_patterns pi.max_multi_patterns \
    pi.pull_quantifiers";

/// The command that sets the option `name` to `value`, if that is listed.
pub fn option_command(name: &str, value: &str) -> Option<String> {
    let consists_of = |signs: &str, is_letter: fn(&char) -> bool| {
        !value.is_empty() && value.chars().all(|c| is_letter(&c) || signs.contains(c))
    };
    let mut listed =
        [LIMITS, SEEDS, SEARCH, INSTANTIATION].into_iter().flat_map(str::split_whitespace);
    let value = match name {
        // The other arithmetic solvers decide only a fragment each, or ignore arithmetic.
        "smt.arith.solver" if matches!(value, "2" | "6") => value.to_owned(),
        "smt.qi.cost" if consists_of(" ()+-*/<=>._", char::is_ascii_alphanumeric) => {
            format!("\"{value}\"")
        }
        _ if !listed.any(|listed| listed == name) => return None,
        _ if matches!(value, "true" | "false") || consists_of(".", char::is_ascii_digit) => {
            value.to_owned()
        }
        _ => return None,
    };
    Some(format!("(set-option :{name} {value})"))
}
