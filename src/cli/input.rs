//! The one reader of people's text files, whatever saved them.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

const MAX_MEBIBYTES: u64 = 512;

/// The file's text with `\n` line ends. `-` is standard input.
pub fn read_text(path: &Path) -> Result<String> {
    read_bytes(path).and_then(|bytes| decode(&bytes)).with_context(|| format!("cannot read {}", name(path)))
}

/// What to call the file in a message.
pub fn name(path: &Path) -> String {
    if path == "-" { "standard input".into() } else { path.display().to_string() }
}

fn read_bytes(path: &Path) -> Result<Vec<u8>> {
    let source: Box<dyn Read> = if path == "-" { Box::new(io::stdin()) } else { Box::new(File::open(path)?) };
    let mut source = source.take((MAX_MEBIBYTES << 20) + 1);
    let mut bytes = Vec::new();
    source.read_to_end(&mut bytes)?;
    ensure!(source.limit() > 0, "it is larger than {MAX_MEBIBYTES} MiB; split it");
    Ok(bytes)
}

fn decode(bytes: &[u8]) -> Result<String> {
    let (encoding, mark) = Encoding::for_bom(bytes).unwrap_or(match bytes {
        // UTF-16 without a mark shows in the zero byte of its first character.
        [0, 1..=255, ..] => (UTF_16BE, 0),
        [1..=255, 0, ..] => (UTF_16LE, 0),
        _ => (UTF_8, 0),
    });
    let (text, malformed) = encoding.decode_without_bom_handling(&bytes[mark..]);
    let mut text = text.into_owned();
    if text.contains('\r') {
        text = text.replace("\r\n", "\n").replace('\r', "\n");
    }
    let fault = if malformed { text.find(char::REPLACEMENT_CHARACTER) } else { text.find('\0') };
    if let Some(position) = fault {
        let line = text[..position].matches('\n').count() + 1;
        bail!("line {line} is not {} text; save the file as UTF-8", encoding.name());
    }
    Ok(text)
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
