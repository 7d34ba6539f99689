//! People's text: how it is decoded, whatever saved it, and which characters are unsafe to show.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

/// Bytes that are not text in the encoding that they were read in.
#[derive(Debug, thiserror::Error)]
#[error("line {line} is not {} text; save the file as UTF-8", encoding.name())]
pub(crate) struct Malformed {
    line: usize,
    encoding: &'static Encoding,
}

/// The encoding that a file's first bytes give away.
pub(crate) fn marked_encoding(bytes: &[u8]) -> Option<&'static Encoding> {
    Encoding::for_bom(bytes).map(|(encoding, _)| encoding).or(match bytes {
        // UTF-16 without a mark shows in the zero byte of its first character.
        [0, 1..=255, ..] => Some(UTF_16BE),
        [1..=255, 0, ..] => Some(UTF_16LE),
        _ => None,
    })
}

/// UTF-8 or UTF-16, as text with `\n` line ends.
pub(crate) fn decode(bytes: &[u8]) -> Result<String, Malformed> {
    decode_as(marked_encoding(bytes).unwrap_or(UTF_8), bytes)
}

/// The text with `\n` line ends, and without byte-order marks.
pub(crate) fn decode_as(encoding: &'static Encoding, bytes: &[u8]) -> Result<String, Malformed> {
    let (text, malformed) = encoding.decode_without_bom_handling(bytes);
    let mut text = text.trim_start_matches('\u{feff}').to_owned();
    if text.contains('\r') {
        text = text.replace("\r\n", "\n").replace('\r', "\n");
    }
    match if malformed { text.find(char::REPLACEMENT_CHARACTER) } else { text.find('\0') } {
        Some(position) => Err(Malformed { line: text[..position].matches('\n').count() + 1, encoding }),
        None => Ok(text),
    }
}

/// Whether the character would drive a terminal, or reorder the text around it.
pub(crate) fn is_control_code(character: char) -> bool {
    character.is_control() || matches!(character, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// The text of a PEM file. Editors on Windows put a byte-order mark first, and a chain joined from such files has several.
pub(crate) fn pem(bytes: &[u8]) -> String {
    encoding_rs::UTF_8.decode(bytes).0.replace('\u{feff}', "")
}

#[cfg(test)]
mod tests {
    use super::decode;

    fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
        text.encode_utf16().flat_map(bytes).collect()
    }

    #[test]
    fn marks_encodings_and_line_ends_make_no_difference() {
        for text in ["id\nMüller\n", "\u{feff}id\r\nMüller\r\n", "id\rMüller\r"] {
            for bytes in [text.into(), utf16(text, u16::to_le_bytes), utf16(text, u16::to_be_bytes)] {
                assert_eq!(decode(&bytes).unwrap(), "id\nMüller\n");
            }
        }
    }

    #[test]
    fn a_code_page_is_not_guessed() {
        let message = decode(b"id\r\nM\xfcller").unwrap_err().to_string();
        assert_eq!(message, "line 2 is not UTF-8 text; save the file as UTF-8");
    }
}
