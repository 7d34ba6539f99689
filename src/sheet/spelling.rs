//! Text as people type it, made comparable: without case, blanks, full-width forms or a remark in brackets.

/// The brackets around a header's remark, also as East Asian keyboards type them.
pub(super) const OPENING: [char; 4] = ['(', '[', '（', '［'];
pub(super) const CLOSING: [char; 4] = [')', ']', '）', '］'];

/// White space, and what is invisible but comes along when text is pasted.
pub(super) fn is_blank(character: char) -> bool {
    character.is_whitespace() || matches!(character, '\u{200b}' | '\u{200e}' | '\u{200f}' | '\u{feff}')
}

/// In lower case, without a leading apostrophe, and with full-width characters such as `７．５` made plain.
pub(super) fn plain(text: &str) -> String {
    text.trim_start_matches('\'').chars().map(narrow).flat_map(char::to_lowercase).collect()
}

/// The plain character for a full-width one, and any other as it is.
pub(super) fn narrow(character: char) -> char {
    if ('！'..='～').contains(&character) {
        char::from((character as u32 - 0xfee0) as u8)
    } else {
        character
    }
}

/// Only the letters and digits, in lower case.
pub(super) fn folded(header: &str) -> String {
    plain(header).chars().filter(|it| it.is_alphanumeric()).collect()
}

pub(super) fn one_line(header: &str) -> String {
    header.split(is_blank).filter(|word| !word.is_empty()).collect::<Vec<_>>().join(" ")
}

pub(super) fn without_remark(header: &str) -> &str {
    header.split(OPENING).next().unwrap_or(header)
}

/// The runs of letters, in lower case.
pub(super) fn words_of(text: &str) -> Vec<String> {
    plain(text)
        .split(|it: char| !it.is_alphabetic())
        .filter(|word| !word.is_empty())
        .map(Into::into)
        .collect()
}

/// The same, also of `RunTimeSec`.
pub(super) fn words_in_header(header: &str) -> Vec<String> {
    let mut spaced = String::with_capacity(header.len());
    for character in header.chars() {
        if character.is_uppercase() && spaced.ends_with(char::is_lowercase) {
            spaced.push(' ');
        }
        spaced.push(character);
    }
    words_of(&spaced)
}
