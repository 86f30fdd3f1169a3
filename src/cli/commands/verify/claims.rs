//! The results of `reachable` statements and of mypyvy's traces.

use super::json::{ClaimJson, TraceJson};
use crate::api::{Reachability, Safety, counted};
use crate::cli::status::Status;

fn word(is_possible: bool) -> &'static str {
    if is_possible { "reachable" } else { "unreachable" }
}

fn result(claim: &Reachability) -> &'static str {
    if claim.safety == Safety::Unknown { "unknown" } else { word(claim.steps.is_some()) }
}

pub fn json(claim: &Reachability, trace: Option<TraceJson>) -> ClaimJson {
    let (label, reason) = (claim.label.clone(), claim.reason.clone());
    let claimed = word(claim.is_claimed_possible);
    ClaimJson { label, result: result(claim), claimed, steps: claim.steps, reason, trace }
}

/// The result of `claim` as one line.
pub fn line(claim: &Reachability) -> String {
    let detail = match (claim.steps, &claim.reason, &claim.bound) {
        (Some(steps), ..) => format!(" in {}", counted(steps, "step")),
        (_, Some(reason), _) => format!(" ({reason})"),
        (.., Some(bound)) => format!(" for {bound}"),
        _ => String::new(),
    };
    let judgement = if claim.safety == Safety::Fails { ", against its claim" } else { "" };
    format!("{}: {}{detail}{judgement}\n", claim.label, result(claim))
}

/// The exit status that `claim` calls for. A trace of mypyvy that stays undecided leaves it as it is.
pub fn status(claim: &Reachability) -> Status {
    match claim.safety {
        Safety::Fails => Status::Refuted,
        Safety::Unknown if !claim.is_trace => Status::Unknown,
        _ => Status::Answered,
    }
}
