//! An SMT-LIB session: commands come one by one, and each gets a reply.
//!
//! [`conversation`] holds the state, and [`commands`] gives each command to the file that serves it.

mod checks;
mod commands;
mod conversation;
mod cores;
mod evidence;
mod formulas;
mod journal;
mod labels;
mod models;
mod objectives;
mod omissions;
mod options;
mod reply;
mod values;

pub use conversation::{Conversation, Persona};
pub use options::Channel;
pub use reply::Reply;
