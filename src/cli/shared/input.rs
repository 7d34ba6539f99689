//! Reads the files that commands are given.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use anyhow::{Context, Result, ensure};

use crate::text;

const MAX_BYTES: usize = 512 << 20;

/// The file's text with `\n` line ends. `-` is standard input.
pub fn read_text(path: &Path) -> Result<String> {
    decode(path, &read_bytes(path)?)
}

/// Like [`read_text`], for a file that has been read.
pub fn decode(path: &Path, bytes: &[u8]) -> Result<String> {
    text::decode(bytes).with_context(|| format!("cannot read {}", name(path)))
}

pub fn read_bytes(path: &Path) -> Result<Vec<u8>> {
    read_at_most(path, MAX_BYTES)
}

pub fn read_at_most(path: &Path, limit: usize) -> Result<Vec<u8>> {
    let read = || {
        let source: Box<dyn Read> =
            if path == "-" { Box::new(io::stdin()) } else { Box::new(File::open(path)?) };
        let mut bytes = Vec::new();
        source.take(limit as u64 + 1).read_to_end(&mut bytes)?;
        ensure!(bytes.len() <= limit, "it is larger than {} MiB; split it", limit >> 20);
        Ok(bytes)
    };
    read().with_context(|| format!("cannot read {}", name(path)))
}

/// What to call the file in a message.
pub fn name(path: &Path) -> String {
    if path == "-" { "standard input".into() } else { path.display().to_string() }
}
