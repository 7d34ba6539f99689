//! Finding a text in any case. SQLite's own `lower` and `LIKE` know only ASCII.

/// Longer than any id or label, and short enough for SQLite's limit on a pattern.
const MOST_LETTERS: usize = 4096;

/// A `GLOB` pattern for whatever holds the text.
pub(super) fn containing(text: &str) -> String {
    let letters = text.chars().take(MOST_LETTERS).map(|letter| {
        let upper = only(letter.to_uppercase()).unwrap_or(letter);
        let lower = only(upper.to_lowercase()).unwrap_or(letter);
        match letter {
            _ if lower == 'σ' => "[Σσς]".to_owned(),
            _ if lower == 'ß' => "[ßẞ]".to_owned(),
            _ if upper != lower => format!("[{upper}{lower}{letter}]"),
            '*' | '?' | '[' => format!("[{letter}]"),
            // SQLite would take it for the pattern's end.
            '\0' => char::REPLACEMENT_CHARACTER.to_string(),
            _ => letter.to_string(),
        }
    });
    format!("*{}*", letters.collect::<String>())
}

fn only(mut letters: impl Iterator<Item = char>) -> Option<char> {
    letters.next().filter(|_| letters.next().is_none())
}
