//! One notion of order for all classes: the numbers, truth values, bit-vectors, and declared sorts.
//!
//! [`comparison`] reads and writes inequalities in any of them. In an [`ordered_sort`], the elements
//! of a candidate model form a [`poset`], to which [`primes`] adds what distributivity entails. Its
//! [`representation`] by numbers or sets is a total model of the laws, and its [`diagram`] shows it
//! to people. In a reduction, an [`encoding`] by numbers or bit-vectors replaces the laws.

mod comparison;
mod diagram;
mod encoding;
mod ordered_sort;
mod poset;
mod primes;
mod representation;

pub use comparison::{Inequality, Order};
pub use diagram::sketch;
pub use encoding::{Encoding, encode, is_encodable};
pub use ordered_sort::{Carrier, OrderedSort, Orders};
pub use poset::Poset;
pub use primes::{Entailed, PrimeFilters};
pub use representation::Representation;
