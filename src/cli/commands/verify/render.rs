//! The results of `lore verify`, as text or as JSON.

use std::path::Path;

use itertools::Itertools;

use super::claims;
use super::json::{ClaimJson, OrderedMap, ResultJson, TraceJson, VerifyLine};
use crate::api::{
    BoundedSearch, EvidenceKind, Exploration, Inference, Invariant, Obligation, Options,
    Reachability, Replay, Safety, Simulation, Strengthening, Trace, Verification, columns, counted,
    show_name,
};
use crate::cli::output;
use crate::cli::status::Status;

/// Turns the results of one file into text or JSON, and hands that to `sink`.
pub struct Renderer<'a> {
    pub is_json: bool,
    /// Whether to leave out the obligations and the claims that hold.
    pub is_quiet: bool,
    /// The file that each line of JSON names. There is none unless several are verified.
    pub file: Option<&'a Path>,
    /// The limits within which a trace must be rendered.
    pub options: &'a Options,
    pub sink: &'a mut dyn FnMut(&str),
    /// The results that are to go into the last line of JSON.
    pub claims: Vec<ClaimJson>,
}

/// The evidence of a result and, if that is a proof, how far it was replayed.
type Support = (Option<EvidenceKind>, Option<Replay>);

/// The result for a whole system.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum SystemResult {
    Safe,
    /// The chosen invariant is inductive if the others are assumed.
    RelativelyInductive,
    NotInductive,
    /// A run from an initial state breaks an invariant.
    Violated,
    /// The invariants are not refuted, but a claim about what is reachable is.
    FalseClaim,
    Unknown,
}

impl SystemResult {
    pub fn word(self) -> &'static str {
        match self {
            SystemResult::Safe => "safe",
            SystemResult::RelativelyInductive => "relatively inductive",
            SystemResult::NotInductive => "not inductive",
            SystemResult::Violated => "violated",
            SystemResult::FalseClaim => "false claim",
            SystemResult::Unknown => "unknown",
        }
    }

    /// The result for a system that also has these claims.
    pub fn with(self, claims: &[Reachability]) -> SystemResult {
        match claims.iter().map(claims::status).max().filter(|&worst| worst > self.status()) {
            Some(Status::Refuted) => SystemResult::FalseClaim,
            Some(_) => SystemResult::Unknown,
            None => self,
        }
    }

    pub fn status(self) -> Status {
        match self {
            SystemResult::Safe | SystemResult::RelativelyInductive => Status::Answered,
            SystemResult::NotInductive | SystemResult::Violated | SystemResult::FalseClaim => {
                Status::Refuted
            }
            SystemResult::Unknown => Status::Unknown,
        }
    }
}

/// How the work on one file ended.
pub struct Summary {
    pub result: SystemResult,
    /// The first trace that was shown.
    pub trace: Option<Trace>,
    pub support: Support,
}

impl<'a> Renderer<'a> {
    pub fn new(is_json: bool, options: &'a Options, sink: &'a mut dyn FnMut(&str)) -> Self {
        Renderer { is_json, is_quiet: false, file: None, options, sink, claims: vec![] }
    }

    /// Prints one result, as `text` or as a line of JSON.
    fn print(
        &mut self,
        text: &str,
        result: ResultJson,
        (evidence, replay): Support,
        bound: Option<&str>,
    ) {
        if !self.is_json {
            return (self.sink)(text);
        }
        let file = self.file.map(|file| file.display().to_string());
        let evidence = evidence.map(|kind| kind.to_string());
        let replay = replay.map(|replay| replay.to_string());
        let is_last = !matches!(result, ResultJson::Obligation { .. });
        let reachable = if is_last { std::mem::take(&mut self.claims) } else { vec![] };
        (self.sink)(&output::json_line(&VerifyLine {
            file,
            result,
            evidence,
            replay,
            bound,
            reachable,
        }));
    }

    /// Prints the results of `claims`, or keeps them for the last line of JSON. A run is shown only if
    /// it was claimed to be impossible.
    pub fn claims(&mut self, claims: &[Reachability]) {
        for claim in claims.iter().filter(|claim| !self.is_quiet || claim.safety != Safety::Holds) {
            let is_shown = self.is_json || claim.safety == Safety::Fails;
            let (table, trace) = self.trace(&claim.trace.clone().filter(|_| is_shown));
            match self.is_json {
                true => self.claims.push(claims::json(claim, trace)),
                false => (self.sink)(&(claims::line(claim) + &table)),
            }
        }
    }

    /// The trace as an indented table or for JSON, whichever is printed. The other is empty.
    fn trace(&self, trace: &Option<Trace>) -> (String, Option<TraceJson>) {
        let render: fn(&Trace) -> _ = match self.is_json {
            true => |trace| (String::new(), Some(TraceJson::of(trace))),
            false => |trace| (indented(trace), None),
        };
        let render = |trace| output::render_within(self.options, "the trace", trace, render);
        trace.as_ref().and_then(render).unwrap_or_default()
    }

    pub fn obligation(&mut self, obligation: &Obligation) {
        if self.is_quiet && obligation.safety == Safety::Holds {
            return;
        }
        let Obligation { invariant, reason, evidence, replay, trace, .. } = obligation;
        let (transition, bound) = (obligation.transition.as_deref(), obligation.bound.as_deref());
        let claim = match transition {
            None => format!("init establishes {invariant}"),
            Some(name) => format!("{} preserves {invariant}", show_name(name)),
        };
        let (result, detail) = match (obligation.safety, transition) {
            (Safety::Holds, _) => ("proved", within(bound)),
            (Safety::Unknown, _) => ("unknown", format!(" ({reason})")),
            (Safety::Fails, None) => ("counterexample", " (an initial state)".into()),
            (Safety::Fails, Some(_)) => {
                ("counterexample", " to induction (the state before may be unreachable)".into())
            }
        };
        let (table, trace) = self.trace(trace);
        let text = format!("{claim}: {result}{detail}\n{table}");
        let json = ResultJson::Obligation { transition, invariant, result, reason, trace };
        self.print(&text, json, (*evidence, *replay), bound);
    }

    pub fn summary(&mut self, verification: &Verification, claims: &[Reachability]) -> Summary {
        let (safety, assumed, bound) =
            (verification.safety(), &verification.assumed, verification.bound());
        let overall = match safety {
            Safety::Holds if assumed.is_empty() => SystemResult::Safe,
            Safety::Holds => SystemResult::RelativelyInductive,
            Safety::Fails => SystemResult::NotInductive,
            Safety::Unknown => SystemResult::Unknown,
        };
        let result = overall.word();
        let (proved, obligations) =
            (verification.with(Safety::Holds).count(), verification.obligations.len());
        let mut text =
            format!("{result}: {proved} of {obligations} obligations hold{}", within(bound));
        if !assumed.is_empty() {
            text += &format!(", assuming {}", assumed.join(", "));
        }
        if let false_claims @ 1.. =
            claims.iter().filter(|claim| claim.safety == Safety::Fails).count()
        {
            text += &format!("; {} about what is reachable", counted(false_claims, "false claim"));
        }
        let json = ResultJson::Summary { result, proved, obligations, assumed };
        let support = (verification.evidence(), verification.replay());
        self.print(&(text + "\n"), json, support, bound);
        let trace = verification.obligations.iter().find_map(|obligation| obligation.trace.clone());
        Summary { result: overall, trace, support }
    }

    pub fn search(&mut self, search: &BoundedSearch) -> Summary {
        let BoundedSearch { safety, depth, ref reason, ref trace, ref bound, is_shortest, .. } =
            *search;
        let overall = match safety {
            Safety::Holds => SystemResult::Safe,
            Safety::Fails => SystemResult::Violated,
            Safety::Unknown => SystemResult::Unknown,
        };
        let result = overall.word();
        let (text, json) = match (safety, &search.invariant) {
            (Safety::Holds, _) => {
                let scopes = bound.as_ref().map(|bound| format!(", within the scopes {bound}"));
                let text = format!("safe up to depth {depth}{}\n", scopes.unwrap_or_default());
                (text, ResultJson::Depth { result, depth, reason: None })
            }
            (_, Some(invariant)) => {
                let caveat = match (is_shortest, search.is_shortest_in_its_instance) {
                    (true, _) => "",
                    (_, true) => " (a larger instance may need fewer)",
                    _ => " (fewer may suffice)",
                };
                let (steps, (table, trace)) = (counted(depth, "step"), self.trace(trace));
                let json =
                    ResultJson::Violated { result, depth, invariant, trace, shortest: is_shortest };
                (format!("{invariant} is violated after {steps}{caveat}\n{table}"), json)
            }
            _ => {
                let text = format!("unknown at depth {depth}: {reason}\n");
                (text, ResultJson::Depth { result, depth, reason: Some(reason) })
            }
        };
        let support = (search.evidence, search.replay);
        self.print(&text, json, support, bound.as_deref());
        Summary { result: overall, trace: trace.clone(), support }
    }

    pub fn exploration(&mut self, exploration: &Exploration) -> Summary {
        let Exploration { states, depth, ref reason, ref bound, ref violation, .. } = *exploration;
        if let Some(violation) = violation {
            return self.search(violation);
        }
        let (seen, scopes) = (counted(states, "reachable state"), within(bound.as_deref()));
        let (overall, text, evidence) = match reason {
            None => {
                let text = format!("safe{scopes}: the invariants hold in the {seen}\n");
                (SystemResult::Safe, text, Some(EvidenceKind::Procedure))
            }
            Some(reason) => {
                let so_far = format!("{seen} found{scopes}, up to depth {depth}");
                (SystemResult::Unknown, format!("unknown: {reason}\n{so_far}\n"), None)
            }
        };
        let (result, reason) = (overall.word(), reason.as_deref());
        let json = ResultJson::Explored { result, reason, states, steps: depth, invariants: [] };
        self.print(&text, json, (evidence, None), bound.as_deref());
        Summary { result: overall, trace: None, support: (evidence, None) }
    }

    pub fn simulation(&mut self, simulation: &Simulation) -> Status {
        let Simulation {
            runs, incomplete, ref taken, ref bound, ref sample, ref violation, ..
        } = *simulation;
        if let Some(violation) = violation {
            return self.search(violation).result.status();
        }
        let (table, trace) = self.trace(sample);
        let (made, scopes) = (counted(runs, "random run"), within(bound.as_deref()));
        let row = |(name, count): &(String, usize)| {
            vec![format!("  {}", show_name(name)), counted(*count, "step")]
        };
        let caveat = match incomplete {
            0 => String::new(),
            _ => format!(
                "; {incomplete} of them met a value that cannot be computed exactly, and avoided it"
            ),
        };
        let mut text = format!("no invariant fails in {made}{scopes}{caveat}\n{table}");
        text += &columns(&taken.iter().map(row).collect_vec());
        let never = taken
            .iter()
            .filter(|(_, count)| *count == 0)
            .map(|(name, _)| show_name(name))
            .join(", ");
        if !never.is_empty() {
            text += &format!("never taken in these runs: {never}\n");
        }
        let json = ResultJson::Simulated {
            result: "simulated",
            runs,
            incomplete,
            taken: OrderedMap(taken.clone()),
            trace,
        };
        self.print(&text, json, (None, None), bound.as_deref());
        Status::Answered
    }

    pub fn inference(&mut self, inference: &Inference) -> Summary {
        match inference {
            Inference::Safe(proof) => self.proof(proof),
            Inference::Exhausted(exploration) => self.exploration(exploration),
            Inference::Violated(search) => self.search(search),
            Inference::Unknown { reason, partial, lead, .. } => {
                self.unfinished_inference(reason, partial, lead.as_deref())
            }
        }
    }

    fn proof(&mut self, Strengthening { invariants, verification }: &Strengthening) -> Summary {
        let (result, bound) = (SystemResult::Safe.word(), verification.bound());
        let text = match invariants.len() {
            0 => format!("safe{}: the given invariants are inductive\n", within(bound)),
            count => {
                let added = counted(count, "inferred invariant");
                format!("safe{}, with {added}:\n{}", within(bound), declarations(invariants))
            }
        };
        let json = ResultJson::Inferred {
            result,
            reason: None,
            invariants: texts(invariants),
            candidates: vec![],
        };
        let support = (verification.evidence(), verification.replay());
        self.print(&text, json, support, bound);
        Summary { result: SystemResult::Safe, trace: None, support }
    }

    /// Shows what an inference has proved, what nearly held, and the obligations that defeat that
    /// and the property. The verdict comes
    /// first in text, and last in JSON, where programs take the last line for the result.
    fn unfinished_inference(
        &mut self,
        reason: &str,
        Strengthening { invariants, verification }: &Strengthening,
        lead: Option<&Strengthening>,
    ) -> Summary {
        let defeat = lead.and_then(|lead| lead.verification.obligations.first());
        let is_other =
            |left: &&Obligation| defeat.is_none_or(|defeat| defeat.invariant != left.invariant);
        let left = verification.with(verification.safety()).next().filter(is_other);
        let (result, left) =
            (SystemResult::Unknown.word(), defeat.into_iter().chain(left).collect_vec());
        let candidates = lead.map_or(vec![], |lead| texts(&lead.invariants));
        let mut text = format!("unknown: {reason}\n");
        if !invariants.is_empty() {
            text += &format!("proved so far:\n{}", declarations(invariants));
        }
        if !candidates.is_empty() {
            text += "true in all sampled states, and not proved:\n";
            text.extend(
                (1..)
                    .zip(&candidates)
                    .map(|(number, one)| format!("  candidate {number}: {one}\n")),
            );
        }
        let json = ResultJson::Inferred {
            result,
            reason: Some(reason),
            invariants: texts(invariants),
            candidates,
        };
        if self.is_json {
            left.iter().for_each(|left| self.obligation(left));
            self.print(&text, json, (None, None), verification.bound());
        } else {
            (self.sink)(&text);
            left.iter().for_each(|left| self.obligation(left));
        }
        Summary {
            result: SystemResult::Unknown,
            trace: left.first().and_then(|left| left.trace.clone()),
            support: (None, None),
        }
    }
}

fn within(bound: Option<&str>) -> String {
    bound.map_or(String::new(), |bound| format!(" for {bound}"))
}

fn texts(invariants: &[Invariant]) -> Vec<String> {
    invariants.iter().map(Invariant::to_string).collect()
}

fn declarations(invariants: &[Invariant]) -> String {
    invariants.iter().map(|invariant| format!("  invariant {invariant}\n")).collect()
}

fn indented(trace: &Trace) -> String {
    let text = trace.to_text(output::width().saturating_sub(2));
    let lines = text.lines().map(|line| format!("  {line}").trim_end().to_owned() + "\n");
    format!("\n{}\n", lines.collect::<String>())
}
