//! `lore interpolate`.

use clap::ValueEnum;
use itertools::Itertools;
use serde::Serialize;

use crate::api::{Document, Error, Format, Interpolant, Interpolate, one_line};
use crate::cli::args::{Certify, Input};
use crate::cli::output;
use crate::cli::status::{CommandResult, Status};

#[derive(clap::Args)]
pub struct Arguments {
    /// The labels of the parts, in order; A+B is one part, and in A,(B,C),D the parts B,C are a branch below D
    #[arg(long, value_name = "LABEL,LABEL,...")]
    parts: Option<String>,
    #[command(flatten)]
    certify: Certify,
    #[command(flatten)]
    input: Input,
}

#[derive(Serialize)]
struct InterpolationJson {
    interpolants: Vec<InterpolantJson>,
    evidence: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    replay: Option<String>,
}

#[derive(Serialize)]
struct InterpolantJson {
    part: String,
    formula: String,
    ground: bool,
    format: Option<String>,
}

pub fn run(Arguments { parts, certify, input }: &Arguments) -> CommandResult {
    let (options, progress) = input.common.start();
    let document = Document::read(&input.file, input.common.input_format, &options)?;
    let request = match parts {
        Some(parts) => read_parts(parts)?,
        None => document.interpolation().unwrap_or_default(),
    };
    let (format, options) = (document.format(), certify.apply(options));
    let found =
        progress.watching(|| document.problem().interpolate(&request.format(format), &options))?;
    if input.common.json {
        output::print_json(&InterpolationJson {
            interpolants: found.interpolants.iter().map(to_json).collect(),
            evidence: found.evidence.to_string(),
            replay: found.replay.map(|replay| replay.to_string()),
        });
    } else {
        output::print(&found.interpolants.iter().map(|one| to_text(one, format)).join(""));
        progress.note_evidence(Some(found.evidence), found.replay);
    }
    progress.finish();
    Ok(Status::Answered)
}

fn to_json(interpolant: &Interpolant) -> InterpolantJson {
    InterpolantJson {
        part: interpolant.part.clone(),
        formula: interpolant.to_string(),
        ground: interpolant.is_ground,
        format: interpolant.format.to_possible_value().map(|value| value.get_name().to_owned()),
    }
}

/// The interpolant, below a comment of the input's `format` that names its part.
fn to_text(interpolant: &Interpolant, format: Format) -> String {
    let marker = match format {
        Format::SmtLib | Format::Smttc | Format::Sygus => ";",
        Format::Loc | Format::Tptp => "%",
        Format::Pyv | Format::PyvNew | Format::PyvOld => "#",
        _ => "//",
    };
    let notation = if interpolant.format == format { "" } else { ", in the .lore language" };
    format!("{marker} after {}{notation}\n{interpolant}\n", one_line(&interpolant.part))
}

/// The request that the value of `--parts` makes.
fn read_parts(text: &str) -> Result<Interpolate, Error> {
    let malformed = |why: &str| Error::Usage(format!("cannot use `--parts {text}`: {why}"));
    // These are the lists that are open, the innermost last.
    let (mut outer, mut list) = (vec![], Interpolate::default());
    for item in text.split(',') {
        let mut labels = item.trim();
        while let Some(rest) = labels.strip_prefix('(') {
            outer.push(std::mem::take(&mut list));
            labels = rest.trim_start();
        }
        let closed = labels.trim_end_matches([')', ' ']);
        let part = closed.split('+').map(str::trim).collect_vec();
        if part.contains(&"") {
            return Err(malformed("a label is missing"));
        }
        list = list.part(&part);
        for _ in labels[closed.len()..].matches(')') {
            list = outer.pop().ok_or_else(|| malformed("a `)` closes nothing"))?.branch(list);
        }
    }
    if outer.is_empty() { Ok(list) } else { Err(malformed("a `(` is never closed")) }
}
