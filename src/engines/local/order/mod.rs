//! One notion of order for all classes: the numbers, truth values, bit-vectors, and declared sorts.
//!
//! [`comparison`] reads and writes inequalities in any of them. A declared sort is ordered by some
//! [`laws`]. The elements of a candidate model then form a [`poset`], whose [`representation`] by
//! numbers or sets is a total model of the laws, and whose [`diagram`] shows it to people. An
//! [`encoding`] does without the laws in a reduction.

mod comparison;
mod diagram;
mod encoding;
mod laws;
mod poset;
mod primes;
mod representation;

pub use comparison::{Inequality, Order};
pub use diagram::sketch;
pub use encoding::{Encoding, encode, is_encodable};
pub use laws::{Carrier, Extremum, Law, OrderedSort, Orders};
pub use poset::Poset;
pub use primes::{Entailed, PrimeFilters};
pub use representation::Representation;
