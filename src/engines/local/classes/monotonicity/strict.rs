//! Strictly monotone functions, with the integer and the spacing form.
//!
//! `i < j -> f(i) < f(j)` is local as it stands for values in the reals. For integer values it is
//! not, and its consequence `i < j -> f(j) - f(i) >= j - i` is instantiated instead.

use itertools::Itertools;

use crate::engines::local::classes::shapes::slopes::Slopes;
use crate::engines::local::classes::{Class, Group, Mismatch, OrMismatch};

pub fn recognise(group: &Group) -> Result<Class, Mismatch> {
    let slopes = Slopes::read(group)?;
    slopes.limits.iter().map(|limit| limit.side).all_equal().or_unlike()?;
    Ok(slopes.class(group.pool, "strictly monotone"))
}
