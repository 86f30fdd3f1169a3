//! Small help with sentences.

/// Text for a comment that ends with its line.
pub fn one_line(text: &str) -> String {
    text.replace(char::is_control, " ")
}

/// `1 instance`, `2 instances`.
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
