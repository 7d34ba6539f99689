//! What the commands that read a spreadsheet have in common.

use std::path::Path;

use anyhow::{Error, Result, anyhow};
use clap::builder::PossibleValuesParser;
use clap::{Arg, ArgAction, ArgMatches, Command};

use crate::live::SimilarIds;
use crate::model::Unknown;
use crate::sheet::{
    self, ClockChange, Content, DateOrder, DayEdge, DecimalMark, Destination, DieFile, Faults, Import,
    Layout, LengthUnit, Options, Setting, Totals, Unit, WeightUnit,
};

use super::input;

pub const HEADING: &str = "Reading a spreadsheet";

/// What a spreadsheet may leave open: a flag for each [`Setting`].
pub struct Reading(pub Layout);

impl Reading {
    pub fn read(&self, path: &Path, bytes: &[u8], destination: Destination<'_>) -> Result<Import> {
        sheet::read(bytes, &self.0.options()?, destination)
            .map_err(|faults| refusal(Content::Orders, path, &faults))
    }

    /// The same for orders that no daemon knows, and so must all fit the plant.
    pub fn read_new(&self, path: &Path, bytes: &[u8], destination: Destination<'_>) -> Result<Import> {
        self.read(path, bytes, destination)?
            .fitting()
            .map_err(|faults| refusal(Content::Orders, path, &faults))
    }

    pub fn read_dies(&self, path: &Path, bytes: &[u8], destination: Destination<'_>) -> Result<DieFile> {
        sheet::read_dies(bytes, &self.0.options()?, destination)
            .map_err(|faults| refusal(Content::Dies, path, &faults))
    }
}

impl clap::Args for Reading {
    fn augment_args(command: Command) -> Command {
        command.args(Setting::ALL.iter().copied().map(flag))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl clap::FromArgMatches for Reading {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let values = |&setting: &Setting| {
            matches
                .get_many::<String>(setting.name())
                .into_iter()
                .flatten()
                .map(move |value| (setting, value.clone()))
        };
        Ok(Self(Layout(Setting::ALL.iter().flat_map(values).collect())))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|reading| *self = reading)
    }
}

fn flag(setting: Setting) -> Arg {
    let (value, choices, help): (_, &[&str], _) = match setting {
        Setting::Sheet => ("NAME", &[], "The sheet of a workbook that has several to choose from"),
        Setting::Encoding => ("NAME", &[], "The code page of a CSV file, such as windows-1250"),
        Setting::Columns => (
            "FIELD=HEADER",
            &[],
            "What a column holds, such as id=Order+Item, label:die=Tool or ignore=Notes; repeat for more",
        ),
        Setting::HeaderRow => ("N", &[], "The row of the header, if another is taken for it"),
        Setting::AllRows => {
            ("FIELD=VALUE", &[], "One value for a field in all rows, such as part_size=1; repeat for more")
        }
        Setting::DateOrder => ("ORDER", DateOrder::NAMES, "How to read 03/04/2027"),
        Setting::DecimalMark => ("MARK", DecimalMark::NAMES, "How to read 1.234"),
        Setting::DurationUnit => {
            ("UNIT", Unit::NAMES, "The unit of a bare duration, and of the first part of 7:30")
        }
        Setting::LengthUnit => {
            ("UNIT", LengthUnit::NAMES, "The unit of lengths and speeds whose header names none")
        }
        Setting::WeightUnit => {
            ("UNIT", WeightUnit::NAMES, "The unit of weights and rates whose header names none")
        }
        Setting::SimilarIds => (
            "MEANING",
            SimilarIds::NAMES,
            "What a new id means that differs only in zeros or case from a known one that the file lacks [default: ask]",
        ),
        Setting::Unknown => (
            "FATE",
            Unknown::NAMES,
            "What becomes of an order whose profile or grade the plant does not know [default: refuse]",
        ),
        Setting::TimeZone => ("ZONE", &[], "The zone of times that name none [default: the plant's]"),
        Setting::ClockChange => {
            ("WHICH", ClockChange::NAMES, "How to read a time that a change of the clocks skips or repeats")
        }
        Setting::DueAt => {
            ("EDGE", DayEdge::NAMES, "Which end of its day a due date with no time means [default: end]")
        }
        Setting::LowestPriority => ("N", &[], "The file's priority 1 is the most urgent, and N the least"),
        Setting::Map => (
            "FIELD:VALUE=MEANING",
            &[],
            "What a value stands for, such as priority:High=5 or lines:P1=press-1; repeat for more",
        ),
        Setting::LeaveOut => (
            "HEADER=VALUE",
            &[],
            "Leave out the rows with this value, such as Status=Closed; repeat for more",
        ),
        Setting::Only => ("HEADER=VALUE", &[], "Take only the rows with this value; repeat to allow more"),
        Setting::Totals => ("HOW", Totals::NAMES, "With none, no row is taken for a total [default: find]"),
    };
    let flag = Arg::new(setting.name())
        .long(setting.name())
        .value_name(value)
        .help(help)
        .help_heading(HEADING)
        .action(ArgAction::Append);
    match choices {
        [] => flag
            .value_parser(move |text: &str| Options::default().set(setting, text).map(|()| text.to_owned())),
        _ => flag.value_parser(PossibleValuesParser::new(choices)),
    }
}

pub fn refusal(content: Content, path: &Path, faults: &Faults) -> Error {
    let one = if content == Content::Dies { "die" } else { "order" };
    anyhow!("no {one} was taken from {}:\n{faults}", input::name(path))
}

/// Whether a file is JSON and not a spreadsheet: by its extension, or else by its first visible character.
pub fn is_json(path: &Path, bytes: &[u8]) -> bool {
    match path.extension().map(|extension| extension.to_ascii_lowercase()) {
        Some(extension) if extension == "json" => true,
        Some(extension) if ["csv", "tsv", "xlsx", "xls", "ods"].iter().any(|known| extension == *known) => {
            false
        }
        _ => bytes.iter().find(|byte| byte.is_ascii_graphic()).is_none_or(|first| b"{[".contains(first)),
    }
}
