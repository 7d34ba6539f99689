//! A layout: the settings for one kind of file, as people write them. Flags, forms and saved layouts are all read here.

use std::fmt::Display;
use std::str::FromStr;

use encoding_rs::Encoding;
use jiff::tz::TimeZone;

use crate::model::{Violations, limits, named_enum};

use super::column::{LABEL_PREFIX, LINE_TIME_PREFIX};
use super::{Field, Meaning, Options};

/// So many settings are far more than any file needs.
const MOST_SETTINGS: usize = 10_000;

named_enum! {
    /// Something that a person can say about a file. Its name is that of its flag.
    pub enum Setting {
        Sheet = "sheet",
        Encoding = "encoding",
        HeaderRow = "header-row",
        Columns = "column",
        AllRows = "all-rows",
        DateOrder = "date-order",
        DecimalMark = "decimal-mark",
        DurationUnit = "duration-unit",
        LengthUnit = "length-unit",
        WeightUnit = "weight-unit",
        TimeZone = "time-zone",
        ClockChange = "clock-change",
        DueAt = "due-at",
        LowestPriority = "lowest-priority",
        Map = "map",
        LeaveOut = "leave-out",
        Only = "only",
        Totals = "totals",
        Unknown = "unknown",
        SimilarIds = "similar-ids",
    }
}

impl Setting {
    /// Whether it says how a plant's systems write, and so holds for its orders and its die list alike.
    pub fn is_convention(self) -> bool {
        matches!(
            self,
            Self::DateOrder
                | Self::DecimalMark
                | Self::LengthUnit
                | Self::WeightUnit
                | Self::TimeZone
                | Self::ClockChange
                | Self::Map
        )
    }
}

/// Settings with their values. Of two that disagree, the later counts.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Layout(pub Vec<(Setting, String)>);

impl Layout {
    /// Reads settings by name, and checks their values.
    pub fn read(pairs: impl IntoIterator<Item = (String, String)>) -> Result<Self, Violations> {
        let mut found = Violations::default();
        let known = |(name, value): (String, _)| {
            name.parse::<Setting>()
                .map(|setting| (setting, value))
                .map_err(|why| found.add("settings", why.to_string()))
                .ok()
        };
        let layout = Self(pairs.into_iter().filter_map(known).collect());
        found.merge(layout.options().err().unwrap_or_default());
        found.into_result(layout)
    }

    pub fn options(&self) -> Result<Options, Violations> {
        let mut options = Options::default();
        let mut found = Violations::default();
        found.check_length("settings", self.0.len(), MOST_SETTINGS);
        for (setting, value) in self.0.iter().take(MOST_SETTINGS) {
            if let Err(why) = options.set(*setting, value) {
                found.add(setting.name().replace('-', "_"), why);
            }
        }
        found.into_result(options)
    }

    /// What [`Self::read`] takes.
    pub fn pairs(&self) -> Vec<(String, String)> {
        self.0.iter().map(|(setting, value)| (setting.to_string(), value.clone())).collect()
    }

    /// This layout, with the settings of another laid over it.
    pub fn and(mut self, other: Self) -> Self {
        self.0.extend(other.0);
        self
    }

    /// What a layout for orders also says about the die list beside them.
    pub fn conventions(&self) -> Self {
        Self(self.0.iter().filter(|(setting, _)| setting.is_convention()).cloned().collect())
    }

    /// The values of one setting, in turn.
    pub fn values(&self, setting: Setting) -> impl DoubleEndedIterator<Item = &str> {
        self.0.iter().filter(move |(other, _)| *other == setting).map(|(_, value)| value.as_str())
    }
}

impl Options {
    /// Takes in one setting, or says what is wrong with its value.
    pub fn set(&mut self, setting: Setting, value: &str) -> Result<(), String> {
        match setting {
            Setting::Sheet => self.sheet = Some(value.into()),
            Setting::Encoding => {
                let encoding = Encoding::for_label_no_replacement(value.as_bytes());
                self.encoding = Some(encoding.ok_or("give an encoding such as utf-8 or windows-1252")?);
            }
            Setting::Columns => {
                let (name, header) =
                    value.split_once('=').ok_or("write it as FIELD=HEADER, such as id=Auftrag")?;
                let header = header.trim();
                let meaning = Meaning::chosen(name.trim())?;
                self.columns.retain(|(other, taken)| {
                    taken != header && (*other != meaning || !matches!(other, Meaning::Field(_)))
                });
                self.columns.push((meaning, header.into()));
            }
            Setting::HeaderRow => {
                let row = value.trim().parse().ok().filter(|&row| row > 0);
                self.header_row = Some(row.ok_or("give the number of the header's row, such as 3")?);
            }
            Setting::AllRows => {
                let parts = value
                    .split_once('=')
                    .filter(|(_, value)| (1..=limits::ID_BYTES).contains(&value.trim().len()));
                let (name, value) =
                    parts.ok_or("write it as FIELD=VALUE with a short value, such as part_size=1")?;
                let field = named(&name.replace('-', "_"))?;
                self.all_rows.retain(|(other, _)| *other != field);
                self.all_rows.push((field, value.trim().into()));
            }
            Setting::DateOrder => self.date_order = Some(named(value)?),
            Setting::DecimalMark => self.decimal_mark = Some(named(value)?),
            Setting::DurationUnit => self.duration_unit = Some(named(value)?),
            Setting::LengthUnit => self.length_unit = Some(named(value)?),
            Setting::WeightUnit => self.weight_unit = Some(named(value)?),
            Setting::TimeZone => {
                self.time_zone = Some(TimeZone::get(value.trim()).map_err(|_| {
                    format!("{value:?} is not a time zone that this machine knows, such as \"Europe/Oslo\"")
                })?)
            }
            Setting::ClockChange => self.clock_change = Some(named(value)?),
            Setting::DueAt => self.due_at = Some(named(value)?),
            Setting::LowestPriority => {
                let lowest =
                    value.trim().parse().ok().filter(|lowest| (1..=limits::PRIORITY).contains(lowest));
                self.lowest_priority =
                    Some(lowest.ok_or("give the number of the least urgent priority, such as 5")?);
            }
            Setting::Map => {
                let parts =
                    value.split_once(':').and_then(|(field, rest)| Some((field, rest.rsplit_once('=')?)));
                let (field, (from, to)) =
                    parts.ok_or("write it as FIELD:VALUE=MEANING, such as priority:High=5")?;
                self.maps.push((named(&field.replace('-', "_"))?, from.trim().into(), to.trim().into()));
            }
            Setting::LeaveOut => self.leave_out.push(condition(value)?),
            Setting::Only => self.only.push(condition(value)?),
            Setting::Totals => self.totals = Some(named(value)?),
            Setting::Unknown => self.unknown = named(value)?,
            Setting::SimilarIds => self.similar_ids = Some(named(value)?),
        }
        Ok(())
    }
}

impl Meaning {
    fn chosen(name: &str) -> Result<Self, String> {
        match (name, name.strip_prefix(LABEL_PREFIX), name.strip_prefix(LINE_TIME_PREFIX)) {
            ("ignore", ..) => Ok(Self::Ignored),
            ("label", ..) => Ok(Self::Label(String::new())),
            (_, Some(label), _) => Ok(Self::Label(label.into())),
            (.., Some(line)) => Ok(Self::LineTime(line.into())),
            _ => named::<Field>(&name.replace('-', "_"))
                .map(Self::Field)
                .map_err(|why| format!("{why}, label, label:NAME, line_time:LINE, ignore")),
        }
    }

    /// What chooses it for a column, as in `due_time=Termin`.
    pub fn choice(&self) -> String {
        match self {
            Self::Field(field) => field.to_string(),
            Self::LineTime(line) => format!("{LINE_TIME_PREFIX}{line}"),
            Self::Label(name) if name.is_empty() => "label".into(),
            Self::Label(name) => format!("{LABEL_PREFIX}{name}"),
            Self::Ignored => "ignore".into(),
        }
    }
}

fn named<T: FromStr<Err: Display>>(name: &str) -> Result<T, String> {
    name.trim().parse().map_err(|why: T::Err| why.to_string())
}

fn condition(text: &str) -> Result<(String, String), &'static str> {
    let (header, value) = text.split_once('=').ok_or("write it as HEADER=VALUE, such as Status=Closed")?;
    Ok((header.trim().into(), value.trim().into()))
}
