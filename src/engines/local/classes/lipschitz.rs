//! Lipschitz bounds: the slope between any two points is limited on both sides.

use itertools::Itertools;

use super::class::Class;
use super::group::{Group, OrUnlike, Refusal};
use super::slopes::Slopes;

pub fn recognise(group: &Group) -> Result<Class, Refusal> {
    let slopes = Slopes::read(group)?;
    (!slopes.limits.iter().map(|limit| limit.side).all_equal()).or_unlike()?;
    Ok(slopes.class(group.pool, "Lipschitz"))
}
