//! Warnings about input that breaks a rule of its format, and still has a clear meaning.

use super::diagnostic::Span;
use super::source::Source;
use crate::logic::Remark;

/// An input that breaks a rule mostly does so often, and a few remarks make the point.
const MOST_REMARKS: usize = 5;

/// The first few departures of an input, which may consist of several files.
#[derive(Default)]
pub struct Departures {
    /// The departures whose file is not known yet.
    unlocated: Vec<(Span, String)>,
    remarks: Vec<Remark>,
}

impl Departures {
    pub fn note(&mut self, place: Span, departure: impl Into<String>) {
        if self.unlocated.len() + self.remarks.len() < MOST_REMARKS {
            self.unlocated.push((place, departure.into()));
        }
    }

    /// Turns the departures that were noted since the last call into remarks about `source`.
    pub fn locate(&mut self, source: &Source) {
        for (span, departure) in self.unlocated.drain(..) {
            let place = format!("{}:{}", source.name, source.line(span.start));
            let remark = Remark::Nonstandard { place, departure };
            if !self.remarks.contains(&remark) {
                self.remarks.push(remark);
            }
        }
    }

    pub fn into_remarks(self) -> Vec<Remark> {
        self.remarks
    }
}
