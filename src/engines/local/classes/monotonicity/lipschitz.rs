//! Lipschitz bounds: the slope between any two points is limited on both sides.

use itertools::Itertools;

use crate::engines::local::classes::shapes::slopes::Slopes;
use crate::engines::local::classes::{Class, Group, Mismatch, OrMismatch};

pub fn recognise(group: &Group) -> Result<Class, Mismatch> {
    let slopes = Slopes::read(group)?;
    (!slopes.limits.iter().map(|limit| limit.side).all_equal()).or_unlike()?;
    Ok(slopes.class(group.pool, "Lipschitz"))
}
