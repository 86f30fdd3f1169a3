//! Inference for a system whose sorts all have a scope, or whose constants have been fixed.
//!
//! Invariants are the better result, since the kernel checks them. But some finite systems have no
//! short ones, such as a lock with an integer that counts its readers. So after a while a visit to all
//! states starts beside the inference.

use itertools::Either;

use super::system::{Inferred, infer};
use crate::backend::race::racing;
use crate::backend::{Run, Slice};
use crate::tasks::verify::{End, Exhaustion, Verifier, exhaust};

/// The result of inference, or else a visit to all states that has ended first.
pub fn infer_or_exhaust(verifier: &Verifier) -> Run<Either<Inferred, Exhaustion>> {
    if verifier.background.instance().is_none() {
        return infer(verifier, None).map(Either::Left);
    }
    racing(verifier.context, |race| {
        race.start(|context| Some(infer(&verifier.under(context), None).map(Either::Left)));
        race.start_after(verifier.context.budget.time_for(Slice::Long), |context| {
            // A system that cannot be exhausted is refused, and is left to inference.
            let exhaustion =
                exhaust(&verifier.under(&context.divided_among(2).slice(Slice::Most))).ok()?;
            (!matches!(exhaustion.end, End::Open(_))).then_some(Ok(Either::Right(exhaustion)))
        });
        let mut open = None;
        while let Some(result) = race.next() {
            match result {
                Some(Ok(Either::Left(inferred @ Inferred::Open { .. }))) => open = Some(inferred),
                Some(result) => return result,
                None => {}
            }
            race.hurry();
        }
        Ok(Either::Left(open.expect("inference has ended, and without an answer")))
    })
}
