//! The elements of an SVG picture.

use super::terms::words::one_line;

/// A picture with a white background.
pub fn document(width: i64, height: i64, parts: Vec<String>) -> String {
    let start = format!(
        r#"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {height}" font-family="sans-serif" font-size="13">"#
    );
    [vec![start, rectangle(0, 0, width, height, "white")], parts].concat().join("\n") + "\n</svg>\n"
}

/// `content` as plain text. `anchor` says which end of it stands at `x`.
pub fn text(x: i64, y: i64, anchor: &str, content: &str) -> String {
    let content = one_line(content).replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
    format!(r#"<text x="{x}" y="{y}" text-anchor="{anchor}">{content}</text>"#)
}

pub fn rectangle(x: i64, y: i64, width: i64, height: i64, fill: &str) -> String {
    format!(
        r#"<rect x="{x}" y="{y}" width="{width}" height="{height}" fill="{fill}" shape-rendering="crispEdges"/>"#
    )
}
