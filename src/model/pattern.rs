//! Patterns for grades and the values of labels, in which `*` stands for any text.

/// Whether the whole text has this pattern. The case of ASCII letters does not count.
pub(super) fn matches(pattern: &str, text: &str) -> bool {
    let mut fixed_parts = pattern.split('*').map(str::as_bytes);
    let first = fixed_parts.next().unwrap_or_default();
    let Some(mut rest) = after_prefix(text.as_bytes(), first) else { return false };
    let Some(last) = fixed_parts.next_back() else { return rest.is_empty() };
    for part in fixed_parts {
        match (0..=rest.len()).find_map(|start| after_prefix(&rest[start..], part)) {
            Some(after) => rest = after,
            None => return false,
        }
    }
    rest.len().checked_sub(last.len()).is_some_and(|start| rest[start..].eq_ignore_ascii_case(last))
}

fn after_prefix<'a>(text: &'a [u8], prefix: &[u8]) -> Option<&'a [u8]> {
    let (start, rest) = text.split_at_checked(prefix.len())?;
    start.eq_ignore_ascii_case(prefix).then_some(rest)
}

#[test]
fn a_star_stands_for_any_text_and_the_rest_must_be_there() {
    for (pattern, text) in
        [("*-T6", "6060-t6"), ("RAL*", "RAL"), ("*", ""), ("6*A-*6", "6005A-T66"), ("é*", "éa")]
    {
        assert!(matches(pattern, text), "{pattern} {text}");
    }
    for (pattern, text) in
        [("*-T6", "6060-T66"), ("6082", "6082-T6"), ("ab*ba", "aba"), ("*x*", "ü"), ("", "a")]
    {
        assert!(!matches(pattern, text), "{pattern} {text}");
    }
}
