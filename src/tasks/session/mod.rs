//! An SMT-LIB session: commands come one by one, and each gets a reply.

mod conversation;
mod queries;
mod reply;

pub use conversation::Conversation;
pub use reply::Reply;
