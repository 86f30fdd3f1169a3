//! The lines of `lore verify --json`.

use serde::Serialize;

use crate::api::{Term, Trace};

/// One line: a result, what it rests on, and what it is limited to.
#[derive(Serialize)]
pub struct VerifyLine<'a> {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub file: Option<String>,
    #[serde(flatten)]
    pub result: ResultJson<'a>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub evidence: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub replay: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub bound: Option<&'a str>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub reachable: Vec<ClaimJson>,
}

#[derive(Serialize)]
#[serde(untagged)]
pub enum ResultJson<'a> {
    Obligation {
        transition: Option<&'a str>,
        invariant: &'a str,
        result: &'a str,
        reason: &'a str,
        trace: Option<TraceJson>,
    },
    Summary {
        result: &'a str,
        proved: usize,
        obligations: usize,
        #[serde(skip_serializing_if = "<[_]>::is_empty")]
        assumed: &'a [String],
    },
    Depth {
        result: &'a str,
        depth: usize,
        #[serde(skip_serializing_if = "Option::is_none")]
        reason: Option<&'a str>,
    },
    Violated {
        result: &'a str,
        depth: usize,
        invariant: &'a str,
        trace: Option<TraceJson>,
        shortest: bool,
    },
    Explored {
        result: &'a str,
        #[serde(skip_serializing_if = "Option::is_none")]
        reason: Option<&'a str>,
        states: usize,
        steps: usize,
        /// Programs that read the result of `--infer` expect this list.
        invariants: [String; 0],
    },
    Simulated {
        result: &'a str,
        runs: usize,
        incomplete: usize,
        taken: OrderedMap<usize>,
        trace: Option<TraceJson>,
    },
    Inferred {
        result: &'a str,
        #[serde(skip_serializing_if = "Option::is_none")]
        reason: Option<&'a str>,
        invariants: Vec<String>,
        #[serde(skip_serializing_if = "Vec::is_empty")]
        candidates: Vec<String>,
    },
}

/// One entry of the list `reachable` in the last line of JSON.
#[derive(Serialize)]
pub struct ClaimJson {
    pub label: String,
    pub result: &'static str,
    pub claimed: &'static str,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub steps: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reason: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub trace: Option<TraceJson>,
}

#[derive(Serialize)]
pub struct TraceJson {
    constants: OrderedMap<String>,
    states: Vec<String>,
    values: OrderedMap<Vec<String>>,
    inputs: Vec<OrderedMap<String>>,
    culprits: OrderedMap<String>,
}

/// A JSON object whose keys keep their order.
pub struct OrderedMap<T>(pub Vec<(String, T)>);

impl<T: Serialize> Serialize for OrderedMap<T> {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0.iter().map(|(key, value)| (key, value)))
    }
}

impl TraceJson {
    pub fn of(trace: &Trace) -> Self {
        let named = |(name, value): (Term, Term)| {
            let constant = name.symbol().filter(|_| !name.has_arguments());
            (constant.map_or_else(|| name.to_string(), str::to_owned), value.to_string())
        };
        let object = |pairs: Vec<(Term, Term)>| OrderedMap(pairs.into_iter().map(named).collect());
        let row = |(point, values): (Term, Vec<Term>)| {
            (point.to_string(), values.iter().map(Term::to_string).collect())
        };
        TraceJson {
            constants: object(trace.constants()),
            states: trace.titles().to_vec(),
            values: OrderedMap(trace.rows().into_iter().map(row).collect()),
            inputs: trace.inputs().into_iter().map(object).collect(),
            culprits: object(trace.culprits()),
        }
    }
}
