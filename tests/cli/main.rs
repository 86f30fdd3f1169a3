//! Tests of the `lore` command, against real solvers.

mod bad_input;
mod classes;
mod derive;
mod differential;
mod docs;
mod esmt;
mod examples;
mod faults;
mod finite;
mod infinite;
mod loc;
mod local;
mod mutation;
mod names;
mod portfolio;
mod reduce;
mod saved_files;
mod schema;
mod smt;
mod support;
mod syntax;
mod synth;
mod verify;
