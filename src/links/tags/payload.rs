//! Picking a tag's values from a message, as Kepware, Ignition and Node-RED write them.

use std::borrow::Cow;
use std::cell::OnceCell;

use serde_json::Value;

use crate::config::{PathSegment, ValuePath};
use crate::model::{Moment, excerpt};

/// The members beside a value that give its time and its quality.
const TIME_KEYS: [&str; 4] = ["t", "ts", "timestamp", "sourceTimestamp"];
const QUALITY_KEYS: [&str; 2] = ["q", "quality"];
/// OPC DA's code for a good value. OPC UA's is zero.
const GOOD_QUALITY: u64 = 192;
/// A smaller number is no time in milliseconds, but some count of the machine's own.
const EARLIEST_TIME: Moment = Moment::from_millis(1_000_000_000_000);

pub(super) struct Payload<'a> {
    text: Cow<'a, str>,
    json: OnceCell<Option<Value>>,
}

/// One value of a tag.
#[derive(Debug)]
pub(super) struct Reading {
    pub text: String,
    /// When the gateway read it, if it says so.
    pub at: Option<Moment>,
    /// Whether the gateway stands by it. One that has lost its machine often sends zeros.
    pub is_good: bool,
}

impl<'a> Payload<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        Self { text: String::from_utf8_lossy(bytes), json: OnceCell::new() }
    }

    pub fn excerpt(&self) -> Cow<'_, str> {
        excerpt(&self.text)
    }

    /// Whether it has the shape that a path expects. A list need not have the entry.
    pub fn suits(&self, path: &ValuePath) -> bool {
        let to_list = path.segments.iter().take_while(|segment| matches!(segment, PathSegment::Key(_)));
        let has_list = path.selects() && self.walk(to_list).iter().any(|(value, _)| value.is_array());
        has_list || !self.readings(path).is_empty()
    }

    /// A list may hold several values of one tag, which a gateway has gathered.
    pub fn readings(&self, path: &ValuePath) -> Vec<Reading> {
        if path.segments.is_empty() {
            return vec![Reading { text: tidy(self.text.trim().trim_matches('"')), at: None, is_good: true }];
        }
        let reading = |(value, parent): (&Value, &Value)| Reading {
            text: tidy(&text_of(value)),
            at: TIME_KEYS.iter().find_map(|key| time_of(parent.get(key)?)),
            is_good: !value.is_null() && QUALITY_KEYS.iter().filter_map(|key| parent.get(key)).all(is_good),
        };
        self.walk(path.segments.iter()).into_iter().map(reading).collect()
    }

    /// The values at the end of a path, each with the object or the list that holds it.
    fn walk<'p>(&self, path: impl Iterator<Item = &'p PathSegment>) -> Vec<(&Value, &Value)> {
        let root =
            self.json.get_or_init(|| serde_json::from_str(self.text.trim_start_matches('\u{feff}')).ok());
        path.fold(Vec::from_iter(root.iter().map(|root| (root, root))), |found, segment| {
            let inner = |(parent, _)| children(parent, segment).into_iter().map(move |child| (child, parent));
            found.into_iter().flat_map(inner).collect()
        })
    }
}

impl Reading {
    /// A gateway may write a whole number as `7.0`.
    pub fn number(&self) -> Option<i64> {
        const LARGEST_EXACT: f64 = (1_u64 << 53) as f64;
        let number: f64 = self.text.parse().ok()?;
        (number.fract() == 0.0 && number.abs() < LARGEST_EXACT).then_some(number as i64)
    }

    pub fn level(&self) -> Option<bool> {
        match self.text.to_lowercase().as_str() {
            "true" | "on" => Some(true),
            "false" | "off" => Some(false),
            _ => self.number().filter(|number| (0..=1).contains(number)).map(|number| number == 1),
        }
    }
}

fn children<'v>(parent: &'v Value, segment: &PathSegment) -> Vec<&'v Value> {
    match segment {
        PathSegment::Key(key) => {
            Vec::from_iter(parent.get(key).or_else(|| parent.get(key.parse::<usize>().ok()?)))
        }
        PathSegment::Entries { key, value } => {
            let entries = parent.as_array().into_iter().flatten();
            entries.filter(|entry| entry.get(key).is_some_and(|own| text_of(own) == value.as_str())).collect()
        }
    }
}

fn text_of(value: &Value) -> Cow<'_, str> {
    value.as_str().map_or_else(|| value.to_string().into(), Cow::from)
}

/// A controller pads its strings with spaces or zero bytes.
fn tidy(text: &str) -> String {
    text.trim_matches(|character: char| character.is_whitespace() || character == '\0').to_owned()
}

fn time_of(value: &Value) -> Option<Moment> {
    let written = || value.as_str()?.parse().ok().map(Moment::from_timestamp);
    value.as_i64().map(Moment::from_millis).or_else(written).filter(|&at| at >= EARLIEST_TIME)
}

fn is_good(quality: &Value) -> bool {
    match quality {
        Value::Bool(is_good) => *is_good,
        Value::String(name) => {
            !["bad", "uncertain", "error"].iter().any(|it| name.to_lowercase().starts_with(it))
        }
        Value::Number(code) => {
            code.as_u64().is_some_and(|code| code <= 1 || (GOOD_QUALITY..256).contains(&code))
        }
        _ => true,
    }
}
