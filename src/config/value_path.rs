//! The way to one value in a JSON payload, such as `values[id=P8.Racks].v`.

use std::fmt;

use super::FromText;

/// With no segments, it stands for the whole payload.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct ValuePath {
    text: String,
    pub segments: Vec<PathSegment>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum PathSegment {
    /// An object's member, or a place in a list.
    Key(String),
    /// The entries of a list that have this member.
    Entries { key: String, value: String },
}

impl ValuePath {
    /// Whether it picks from a list, in which a gateway sends only the tags that have changed.
    pub fn selects(&self) -> bool {
        self.segments.iter().any(|segment| matches!(segment, PathSegment::Entries { .. }))
    }
}

impl fmt::Display for ValuePath {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

impl FromText for ValuePath {
    const EXPECTED: &str =
        "a path such as \"payload.racks\", \"[Press 8.Racks]\" or \"values[id=P8.Racks].v\"";

    fn read(text: &str) -> Option<Self> {
        let mut segments = Vec::new();
        let mut rest = text;
        while !rest.is_empty() {
            let (segment, after) = match rest.strip_prefix('[') {
                Some(inside) => read_brackets(inside)?,
                None => read_name(if segments.is_empty() { rest } else { rest.strip_prefix('.')? })?,
            };
            segments.push(segment);
            rest = after;
        }
        Some(Self { text: text.to_owned(), segments })
    }
}

fn read_name(text: &str) -> Option<(PathSegment, &str)> {
    let (name, rest) = text.split_at(text.find(['.', '[', ']']).unwrap_or(text.len()));
    (!name.is_empty()).then(|| (PathSegment::Key(name.to_owned()), rest))
}

/// A tag's own name may hold brackets, as in `[id=Racks[2]]`, and equals signs, as in `[id=ns=3;s=Racks]`.
fn read_brackets(text: &str) -> Option<(PathSegment, &str)> {
    let mut depth = 1;
    let end = text.find(|character| {
        depth += i32::from(character == '[') - i32::from(character == ']');
        depth == 0
    })?;
    let inside = &text[..end];
    let segment = match inside.split_once('=') {
        Some((key, value)) => {
            PathSegment::Entries { key: key.trim().to_owned(), value: value.trim().to_owned() }
        }
        None => PathSegment::Key(inside.to_owned()),
    };
    (end > 0).then(|| (segment, &text[end + 1..]))
}
