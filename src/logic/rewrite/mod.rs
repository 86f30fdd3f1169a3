//! Transformations of formulas that the engines share.
//!
//! Nothing here is trusted: the kernel checks whatever an engine concludes with their help.

mod ackermann;
mod arrays;
mod boolean;
mod clausify;
mod matching;
mod miniscope;
mod partition;
mod resorting;

pub use ackermann::{Purified, Purifier};
pub use arrays::Arrays;
pub use clausify::{Distributor, clausify};
pub use partition::{Partition, Place, components};
pub use resorting::Resorter;
