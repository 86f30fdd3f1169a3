//! The classes for arrays, pointers and relations over declared sorts.

pub mod array_property;
pub mod betweenness;
pub mod pointers;
pub mod read_write;
pub mod stratified;
