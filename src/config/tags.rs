//! The `[[mqtt.tags]]` tables: which value of which topic stands for what.

use serde::Deserialize;

use crate::model::{Plant, Span, StationId, StationKind, Step, Violations, limits};

use super::FromText;
use super::value_path::ValuePath;
use super::written::{given, written};

/// A counter or a flag of one station.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(deny_unknown_fields, expecting = "an [[mqtt.tags]] table")]
pub(crate) struct TagRule {
    #[serde(deserialize_with = "written")]
    station: String,
    #[serde(deserialize_with = "written")]
    pub topic: String,
    #[serde(default, deserialize_with = "written")]
    pub value: ValuePath,
    /// The step that a counter reports each time that it rises by one.
    #[serde(default, deserialize_with = "given")]
    pub counts: Option<Step>,
    #[serde(default, deserialize_with = "given")]
    pub rises: Option<FlagMeaning>,
    #[serde(default, deserialize_with = "given")]
    pub falls: Option<FlagMeaning>,
    /// For how long a flag must keep a new value.
    #[serde(default = "usual_settling_time", deserialize_with = "written")]
    pub settle: Span,
    /// For a stop.
    #[serde(default = "usual_reason", deserialize_with = "written")]
    pub reason: String,
    pub pieces: Option<DetailTag>,
    pub die: Option<DetailTag>,
    pub order: Option<DetailTag>,
}

/// Where the pieces, the die or the order of a report are found.
#[derive(Clone, Debug, Default, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields, expecting = "a table with a topic or a value")]
pub(crate) struct DetailTag {
    /// The rule's own if absent.
    #[serde(deserialize_with = "given")]
    pub topic: Option<String>,
    #[serde(deserialize_with = "written")]
    pub value: ValuePath,
}

/// What a flag says by rising or by falling.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum FlagMeaning {
    Step(Step),
    Down,
    Up,
}

impl TagRule {
    pub fn station(&self) -> StationId {
        self.station.as_str().into()
    }

    /// Tells it from every other rule, wherever it stands in the file.
    pub fn name(&self) -> String {
        format!("{} {}", self.station, self.source())
    }

    /// Its topic and its value, for people.
    pub fn source(&self) -> String {
        format!("{} {}", self.topic, self.value).trim_end().to_owned()
    }

    /// The steps that it may report, each with its key.
    pub fn steps(&self) -> impl Iterator<Item = (&'static str, Step)> {
        let step = |meaning| if let Some(FlagMeaning::Step(step)) = meaning { Some(step) } else { None };
        let steps = [("counts", self.counts), ("rises", step(self.rises)), ("falls", step(self.falls))];
        steps.into_iter().filter_map(|(key, step)| Some((key, step?)))
    }

    pub(super) fn violations(&self, plant: &Plant) -> Violations {
        let mut found = Violations::default();
        check_topic(&mut found, "topic", &self.topic);
        match (self.counts.is_some(), self.rises.or(self.falls).is_some()) {
            (true, true) => {
                found.add("counts", "is for a counter, and rises and falls are for a flag; keep one kind")
            }
            (false, false) => {
                found.add("counts", "is missing; give it for a counter, or rises or falls for a flag")
            }
            _ => {}
        }
        if self.reason.len() > limits::LABEL_BYTES {
            found.add(
                "reason",
                format!("has {} bytes; shorten it to {}", self.reason.len(), limits::LABEL_BYTES),
            );
        }
        let Some((kind, _)) = plant.station(&self.station()) else {
            let known: Vec<_> = plant.stations().map(|(_, station)| station.id.as_str()).collect();
            found.add(
                "station",
                format!("{:?} is not part of this plant; use one of {}", self.station, known.join(", ")),
            );
            return found;
        };
        for (key, step) in self.steps().filter(|(_, step)| step.station() != kind) {
            let own: Vec<_> =
                Step::ALL.iter().filter(|it| it.station() == kind).map(|it| it.name()).collect();
            found.add(key, format!("{step} is no step of {}; use one of {}", self.station, own.join(", ")));
        }
        let reports_racks = kind == StationKind::Line && self.steps().next().is_some();
        for (key, detail) in [("pieces", &self.pieces), ("die", &self.die), ("order", &self.order)] {
            let Some(detail) = detail else { continue };
            detail.topic.iter().for_each(|topic| check_topic(&mut found, &format!("{key}.topic"), topic));
            if !reports_racks {
                found.add(key, "is for a rule that reports a step of a line; leave it out");
            } else if *detail == DetailTag::default() {
                found.add(key, "is empty; give its topic, or its value in the rule's own topic");
            }
        }
        found
    }
}

impl FromText for FlagMeaning {
    const EXPECTED: &str = "down, up, or a step such as extrusion-finished or aging-started";

    fn read(text: &str) -> Option<Self> {
        match text.to_lowercase().as_str() {
            "down" => Some(Self::Down),
            "up" => Some(Self::Up),
            step => step.parse().ok().map(Self::Step),
        }
    }
}

pub(super) fn check_topic(found: &mut Violations, field: &str, topic: &str) {
    if topic.is_empty() || topic.len() > limits::LABEL_BYTES {
        found.add(field, format!("has {} bytes; give a topic of 1 to {}", topic.len(), limits::LABEL_BYTES));
    } else if topic.contains(['+', '#']) || topic.contains(char::is_control) {
        found.add(field, format!("{topic:?} holds a wildcard or a control character; give one whole topic"));
    }
}

fn usual_settling_time() -> Span {
    Span::from_secs(5)
}

fn usual_reason() -> String {
    "Machine stop".to_owned()
}
