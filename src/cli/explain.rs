//! `lore explain`.

use std::time::Instant;

use serde_json::{Value, json};

use super::args::Input;
use super::{Outcome, Status, output, progress};
use crate::backend::budget::Budget;
use crate::engines::infinite::{self, Osc};
use crate::engines::local::{self, Explanation, LevelReport};
use crate::engines::schema::{self, Class, Schema};
use crate::logic::Problem;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    input: Input,
}

pub fn run(Arguments { input }: &Arguments, whole: &Budget) -> Outcome {
    let start = Instant::now();
    let (problem, context) = input.open(whole)?;
    if problem.system.is_some() || !problem.targets.is_empty() {
        output::note("note: this is about the axioms outside the `system` or `synth` block");
    }
    if let Some(schema) = Schema::of(&problem) {
        let (class, why) = match schema::classify(schema) {
            Class::Regular => ("regular", None),
            Class::BoundLinear(why) => ("bound-linear, but not regular", Some(why)),
            Class::Neither(why) => ("not bound-linear", Some(why)),
        };
        output::print(&match input.common.json {
            true => format!("{}\n", json!({ "engine": "schema", "class": class, "cause": why })),
            false => format!(
                "the schema is {class}{}\n",
                why.map_or(String::new(), |why| format!(": {why}"))
            ),
        });
        return Ok(Status::Answered);
    }
    if problem.is_finite() || problem.is_second_order() {
        let engine = if problem.is_finite() { "finite" } else { "esmt" };
        output::print(&match input.common.json {
            true => format!("{}\n", json!({ "engine": engine })),
            false => format!("there is no chain: this is a problem for the {engine} engine\n"),
        });
        return Ok(Status::Answered);
    }
    let (fragment, explanation) = context.detached(move |context| {
        let fragment = (!problem.sorts.is_empty()).then(|| describe_fragment(&problem));
        Ok((fragment, local::explain(&problem, context)?))
    })?;
    if input.common.json {
        let mut json = to_json(&explanation);
        json["ordered_self_cycle"] = fragment.into();
        output::print_json(&json);
    } else {
        let fragment = fragment.map(|text| format!("Ordered Self Cycle fragment: {text}\n"));
        output::print(&(to_text(&explanation) + &fragment.unwrap_or_default()));
    }
    progress::statistics(&input.common, &context, start);
    Ok(Status::Answered)
}

fn describe_fragment(problem: &Problem) -> String {
    match infinite::ordered_self_cycle(problem) {
        Err(why) => format!("no; {why}"),
        Ok(Osc { sort, regular_nodes, summary_nodes }) => {
            let summary =
                summary_nodes.map_or("astronomically many".into(), |count| count.to_string());
            format!(
                "yes; {} needs at most {regular_nodes} regular and {summary} summary nodes",
                problem.pool.sort_name(sort)
            )
        }
    }
}

fn outcome(status: local::Status) -> &'static str {
    match status {
        local::Status::Proved => "proved",
        local::Status::Added => "not proved, so it joins the lower axioms",
        local::Status::Open => "not proved",
    }
}

fn to_text(explanation: &Explanation) -> String {
    let mut out = String::new();
    for (number, level) in (1..).zip(&explanation.levels) {
        out += &format!("level {number}: {}\n  axioms: {}\n", level.title, level.axioms);
        out += &match &level.class {
            Ok(class) => format!("  class: {class}\n"),
            Err(why) if level.is_claimed => {
                format!("  class: local by the file's claim; otherwise {why}\n")
            }
            Err(why) => format!("  class: none; {why}\n"),
        };
        for (purpose, formula, status) in &level.conditions {
            out += &format!("  side condition, {purpose}: {}\n    {formula}\n", outcome(*status));
        }
    }
    out.extend(explanation.conflict.iter().map(|conflict| format!("together: {conflict}\n")));
    let is_open = |level: &LevelReport| {
        level.conditions.iter().any(|condition| condition.2 == local::Status::Open)
    };
    let any = |test: &dyn Fn(&LevelReport) -> bool| explanation.levels.iter().any(test);
    out + if explanation.is_complete() {
        "every level is local, so the reduction decides the problem\n"
    } else if explanation.conflict.is_some()
        || any(&|level| is_open(level) || level.class.is_err() && !level.is_claimed)
    {
        "a sat needs a checked model\n"
    } else if any(&|level| level.is_claimed) {
        "a sat rests on the file's claim\n"
    } else {
        "further axioms arise during the search, so a sat may need a checked model\n"
    }
}

fn to_json(explanation: &Explanation) -> Value {
    let levels = explanation.levels.iter().map(|level| {
        let conditions = level.conditions.iter().map(|(purpose, formula, status)| {
            json!({ "purpose": purpose, "formula": formula, "outcome": format!("{status:?}").to_lowercase() })
        });
        json!({
            "symbols": level.title,
            "axioms": level.axioms,
            "class": level.class.as_ref().ok(),
            "why_not": level.class.as_ref().err(),
            "claimed": level.is_claimed,
            "conditions": conditions.collect::<Value>(),
        })
    });
    json!({ "local": explanation.is_complete(), "levels": levels.collect::<Value>(), "conflict": explanation.conflict })
}
