//! `set-option`. An option is obeyed, passed on to the solver, without effect on any reply, or
//! `unsupported`.

use std::path::PathBuf;
use std::time::Duration;

use super::reply::{Refusal, Refused, Reply};
use crate::kernel::Certification;
use crate::logic::{Map, SolverOptions};
use crate::text::read::sexpr::{Kind, SExpr};
use crate::text::read::smtlib::options::{
    is_misspelt_lifting, option_name, option_value, outlives_reset,
};
use crate::text::write::Bits;

/// Where a session's replies or remarks are to go.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Channel {
    StandardOutput,
    StandardError,
    /// They are appended to it.
    File(PathBuf),
}

/// The options in force.
#[derive(Clone, Debug)]
pub(super) struct Preferences {
    pub output: Channel,
    pub diagnostics: Channel,
    /// The options that are meant for the solver. It gets those that are on the allow-list.
    pub passed: SolverOptions,
    /// Each option that was set, by its [name](option_name).
    values: Map<String, String>,
    /// The limits of the caller. The client can only lower them.
    most_time: Option<Duration>,
    most_megabytes: Option<u64>,
    /// What the caller demands. The client can only raise it.
    least_certification: Certification,
    timeout: Option<Duration>,
}

/// The options that are obeyed here and are true or false. All are false at first.
const FLAGS: &str = "print_success produce_models produce_unsat_cores produce_unsat_assumptions \
    produce_assertions produce_assignments global_declarations smtlib2_compliant dump_models model.v2 \
    beyond_patterns produce_interpolants produce_abducts";

/// The options that are obeyed here, and are true at first.
const FLAGS_ON_AT_FIRST: &str = "pp.bv_literals warm_up";

const TIMEOUTS: &str = "timeout smt.timeout solver.timeout opt.timeout fp.timeout soft_timeout \
    smt.soft_timeout tlimit_per";

/// The values of `:error-behavior`.
const CONTINUE: &str = "continued-execution";
const EXIT: &str = "immediate-exit";

/// Options that would change what a reply means, with the only value that is supported.
const FIXED: [(&str, &str); 20] = [
    ("proof", "false"),
    ("encoding", "unicode"),
    ("numeral_as_real", "false"),
    ("int_real_coercions", "true"),
    ("expand_definitions", "false"),
    ("opt.priority", "lex"),
    ("model.v1", "false"),
    ("pp.decimal", "false"),
    ("pp.fp_real_literals", "false"),
    ("pp.bv_neg", "false"),
    ("smt.arith.ignore_int", "false"),
    ("smt.arith.rep_freq", "0"),
    ("smt.array.extensional", "true"),
    ("smt.array.weak", "false"),
    ("smt.bv.enable_int2bv", "true"),
    ("rewriter.hi_div0", "true"),
    ("rewriter.hi_fp_unspecified", "false"),
    ("nnf.ignore_labels", "false"),
    ("sat.cut", "false"),
    ("sat.euf", "false"),
];

/// Z3's options with one of these in their names print, or write a file.
const OUTPUT_WORDS: &str =
    "file dump log print display console profile trace proof drat .out prefix stats";

/// The modules of Z3 whose options tune its search. Those that are not on the allow-list are
/// without effect.
const TUNING: &str = "smt sat nnf pi nlsat rewriter combined_solver lp sls parallel";

/// The modules and options that are accepted, and have no effect here.
const IGNORED: &str = "pp model model_evaluator model_compress model_validate parser tactic solver opt fp \
    algebraic type_check well_sorted_check verbose verbosity warning print_warning incremental \
    ctrl_c memory_high_watermark memory_high_watermark_mb debug_ref_count";

fn lists(list: &str, word: &str) -> bool {
    list.split_whitespace().any(|listed| listed == word)
}

impl Preferences {
    pub fn within(
        most_time: Option<Duration>,
        most_megabytes: Option<u64>,
        least_certification: Certification,
    ) -> Preferences {
        Preferences {
            output: Channel::StandardOutput,
            diagnostics: Channel::StandardError,
            passed: SolverOptions::default(),
            values: Map::default(),
            most_time,
            most_megabytes,
            least_certification,
            timeout: None,
        }
    }

    /// The options after `reset`: the `presets`, and those of the present ones that outlive it.
    pub fn after_reset(&self, presets: &Preferences) -> Preferences {
        let mut kept = presets.clone();
        for (name, value) in self.passed.iter().filter(|(name, _)| outlives_reset(name)) {
            kept.passed.set(name, value);
            kept.values.extend(self.values.get(name).map(|text| (name.to_owned(), text.clone())));
        }
        kept
    }

    pub fn set(&mut self, keyword: &str, value: &SExpr) -> Refused<Reply> {
        let name = option_name(keyword);
        let text = option_value(value);
        let takes = |what: &str| Refusal::at(value.span, format!("{keyword} takes {what}"));
        let flag = || text.parse::<bool>().map_err(|_| takes("true or false"));
        let count = || text.parse::<u64>().map_err(|_| takes("a numeral"));
        let module = name.split('.').next().unwrap_or_default();
        let makes_output = OUTPUT_WORDS.split_whitespace().any(|word| name.contains(word));

        match name.as_str() {
            _ if is_misspelt_lifting(keyword, &text) => return Ok(Reply::unsupported()),
            "tactic.default_tactic" => self.passed.set(&name, &text),
            name if lists(FLAGS, name) || lists(FLAGS_ON_AT_FIRST, name) => drop(flag()?),
            name if lists(TIMEOUTS, name) => {
                let is_limit = |&millis: &u64| millis != 0 && millis != u64::from(u32::MAX);
                self.timeout = Some(count()?).filter(is_limit).map(Duration::from_millis);
            }
            "memory_max_size" => drop(count()?),
            "certify" if text == "strict" || flag().is_ok() => {}
            "certify" => return Err(takes("true, false or strict")),
            "error_behavior" if text == CONTINUE || text == EXIT => {}
            "error_behavior" => return Err(takes(&format!("{CONTINUE} or {EXIT}"))),
            "regular_output_channel" => self.output = channel(&text)?,
            "diagnostic_output_channel" => self.diagnostics = channel(&text)?,
            "rlimit" | "memory_max_alloc_count" => self.passed.set(&name, &count()?.to_string()),
            "auto_config" => self.passed.set(&name, &flag()?.to_string()),
            name if FIXED.iter().any(|fixed| fixed.0 == name) => {
                // A later check must know whether the client has asked for another meaning.
                self.passed.set(name, &text);
                if !FIXED.contains(&(name, &text)) {
                    return Ok(Reply::unsupported());
                }
            }
            name if lists(IGNORED, name) => {}
            _ if makes_output && flag().is_ok_and(|is_on| !is_on) => {}
            _ if makes_output && module != "pp" => return Ok(Reply::unsupported()),
            _ if lists(TUNING, module) => self.passed.set(&name, &text),
            _ if lists(IGNORED, module) => {}
            _ => return Ok(Reply::unsupported()),
        }
        // A quoted value, as each one from the command line is, means what the bare one does.
        let is_bare = flag().is_ok() || count().is_ok();
        self.values.insert(name, if is_bare { text } else { value.to_string() });
        Ok(Reply::Silent)
    }

    /// Sets `:produce-proofs`. That shows only in `get-option`, since any `unsat` can be asked for
    /// its proof.
    pub fn ask_for_proofs(&mut self, value: &SExpr) -> Refused<Reply> {
        let Kind::Word(flag @ ("true" | "false")) = value.kind else {
            return Err(Refusal::at(value.span, ":produce-proofs takes true or false"));
        };
        self.values.insert(option_name(":produce-proofs"), flag.into());
        Ok(Reply::Silent)
    }

    pub fn get(&self, keyword: &str) -> Reply {
        let name = option_name(keyword);
        let default = match name.as_str() {
            name if lists(FLAGS, name) => Some("false"),
            name if lists(FLAGS_ON_AT_FIRST, name) => Some("true"),
            "regular_output_channel" => Some("\"stdout\""),
            "diagnostic_output_channel" => Some("\"stderr\""),
            "smt.random_seed" | "verbosity" | "rlimit" | "memory_max_size" => Some("0"),
            "certify" => Some("false"),
            "timeout" => Some("4294967295"),
            "error_behavior" => Some(CONTINUE),
            "smt.mbqi" | "auto_config" => Some("true"),
            name => FIXED.iter().find(|fixed| fixed.0 == name).map(|fixed| fixed.1),
        };
        let value = self.values.get(&name).map(String::as_str).or(default);
        value.map_or_else(Reply::unsupported, |value| Reply::Text(value.to_owned()))
    }

    fn value(&self, name: &str) -> Option<&str> {
        self.values.get(name).map(|value| value.trim_matches(['|', '"']))
    }

    fn is_on(&self, flag: &str) -> bool {
        self.value(flag) == Some("true")
    }

    pub fn prints_success(&self) -> bool {
        self.value("print_success").map_or(self.is_compliant(), |value| value == "true")
    }

    pub fn is_compliant(&self) -> bool {
        self.is_on("smtlib2_compliant")
    }

    pub fn exits_on_error(&self) -> bool {
        self.error_behavior() == EXIT
    }

    pub fn error_behavior(&self) -> &str {
        self.value("error_behavior").unwrap_or(CONTINUE)
    }

    pub fn tracks_names(&self) -> bool {
        self.is_on("produce_unsat_cores")
    }

    pub fn keeps_assertions(&self) -> bool {
        self.is_on("produce_assertions")
    }

    pub fn has_global_declarations(&self) -> bool {
        self.is_on("global_declarations")
    }

    pub fn dumps_models(&self) -> bool {
        self.is_on("dump_models")
    }

    /// Whether the solver is to start before a check needs it.
    pub fn warms_up(&self) -> bool {
        self.value("warm_up") != Some("false")
    }

    pub fn prints_tables(&self) -> bool {
        self.is_on("model.v2")
    }

    pub fn bits(&self) -> Bits {
        if self.value("pp.bv_literals") == Some("false") { Bits::Indexed } else { Bits::Digits }
    }

    /// Whether the engines may refute a script whose options limit its instances.
    pub fn goes_beyond_patterns(&self) -> bool {
        self.is_on("beyond_patterns")
    }

    pub fn certification(&self) -> Certification {
        self.least_certification.max(Certification::of_option(self.value("certify")))
    }

    pub fn has_resource_limit(&self) -> bool {
        self.value("rlimit").is_some_and(|limit| limit != "0")
    }

    pub fn time(&self) -> Option<Duration> {
        self.most_time.into_iter().chain(self.timeout).min()
    }

    pub fn megabytes(&self) -> Option<u64> {
        let own = self.value("memory_max_size").and_then(|size| size.parse().ok());
        self.most_megabytes.into_iter().chain(own.filter(|&size| size > 0)).min()
    }
}

fn channel(name: &str) -> Refused<Channel> {
    Ok(match name {
        "stdout" => Channel::StandardOutput,
        "stderr" => Channel::StandardError,
        "" => return Err(Refusal::new("a channel is \"stdout\", \"stderr\" or a file")),
        path => Channel::File(path.into()),
    })
}
