//! The manual is run: `lore` blocks must be readable, and `console` blocks show real output.

use crate::examples::files;
use crate::support::*;

/// The fenced blocks in `language`, each with the name of its page.
fn blocks(language: &str) -> Vec<(String, String)> {
    let pages = files(&root().join("docs")).into_iter().chain([root().join("README.md")]);
    let mut blocks = vec![];
    for page in pages.filter(|page| page.extension().unwrap() == "md") {
        let text = std::fs::read_to_string(&page).unwrap();
        let fenced = text
            .split("```")
            .skip(1)
            .step_by(2)
            .filter_map(|block| block.strip_prefix(language)?.strip_prefix('\n'));
        blocks.extend(fenced.map(|block| (page.display().to_string(), block.to_owned())));
    }
    assert!(!blocks.is_empty());
    blocks
}

/// Whether the lines agree, where `...` stands for any number of lines.
fn agree(shown: &[&str], actual: &[&str]) -> bool {
    match (shown, actual) {
        (["...", rest @ ..], _) => {
            (0..=actual.len()).any(|skipped| agree(rest, &actual[skipped..]))
        }
        ([line, shown @ ..], [same, actual @ ..]) => {
            line.trim_end() == same.trim_end() && agree(shown, actual)
        }
        _ => shown.is_empty() && actual.is_empty(),
    }
}

#[test]
fn problems_in_the_manual_can_be_read() {
    for (page, problem) in blocks("lore") {
        let run = lore("explain --input-format lore -", &problem);
        assert_eq!(run.status, 0, "{page}\n{}", run.err);
    }
}

#[test]
fn commands_in_the_manual_print_what_it_shows() {
    for (page, block) in blocks("console") {
        for session in format!("\n{block}").split("\n$ lore ").skip(1) {
            let (arguments, shown) = session.split_once('\n').unwrap_or((session, ""));
            let run = lore(arguments, "");
            let actual = run.out + &run.err;
            let [shown, lines] =
                [shown, &actual].map(|text| text.trim_end().lines().collect::<Vec<_>>());
            assert!(agree(&shown, &lines), "{page}: lore {arguments}\n{actual}");
        }
    }
}
