//! Helpers for the wording of messages and comments.

/// Replaces control characters by spaces, so that the text cannot break out of a line comment.
pub fn one_line(text: &str) -> String {
    text.replace(char::is_control, " ")
}

/// The count with its noun, as in `1 instance` and `2 instances`.
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
