//! The result of maximising or minimising a term.

/// The best value of a term over a region.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Optimum<T> {
    /// Some point of the region gives it.
    Attained(T),
    /// Points of the region come arbitrarily close to it.
    Approached(T),
    /// There is no best value.
    Unbounded,
}
