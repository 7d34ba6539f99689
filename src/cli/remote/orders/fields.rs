//! An order's fields as flags.

use anyhow::Result;

use crate::cli::shared::flags::label;
use crate::cli::view::ZoneClock;
use crate::config::{FromText, LocalTime};
use crate::live::OrderField;
use crate::model::Span;
use crate::wire::v1;

#[derive(clap::Args)]
pub struct Fields {
    /// Its time on a line without setup, such as 7m30s
    #[arg(long, value_name = "DURATION", value_parser = Span::from_text)]
    extrusion_time: Option<Span>,
    /// Its aging recipe
    #[arg(long)]
    recipe: Option<String>,
    /// The room it takes in a batch
    #[arg(long)]
    size: Option<u32>,
    /// Cut it into parts of this size, such as one rack
    #[arg(long, value_name = "SIZE")]
    part_size: Option<u32>,
    /// Its time on one line, such as press-2=1h10m; repeat for more
    #[arg(long = "line-time", value_name = "LINE=DURATION", value_parser = line_time)]
    line_times: Vec<(String, Span)>,
    /// An oven that may age it; repeat for more
    #[arg(long = "oven", value_name = "OVEN")]
    ovens: Vec<String>,
    /// Higher is more urgent
    #[arg(long)]
    priority: Option<u32>,
    /// A line that may extrude it; repeat for more
    #[arg(long = "line", value_name = "LINE")]
    lines: Vec<String>,
    /// The earliest start, such as "2027-01-04 14:00" in the plant's zone
    #[arg(long, value_name = "TIME", value_parser = LocalTime::from_text)]
    release_time: Option<LocalTime>,
    /// When its aging should have ended
    #[arg(long, value_name = "TIME", value_parser = LocalTime::from_text)]
    due_time: Option<LocalTime>,
    /// Free text, such as die=D-2210; repeat for more
    #[arg(long = "label", value_name = "NAME=VALUE", value_parser = label)]
    labels: Vec<(String, String)>,
}

impl Fields {
    /// The fields for which a flag was given.
    pub fn given(&self) -> Vec<OrderField> {
        let is_given = |field: &OrderField| match field {
            OrderField::ExtrusionTime => self.extrusion_time.is_some(),
            OrderField::Recipe => self.recipe.is_some(),
            OrderField::Size => self.size.is_some(),
            OrderField::Priority => self.priority.is_some(),
            OrderField::Lines => !self.lines.is_empty(),
            OrderField::ReleaseTime => self.release_time.is_some(),
            OrderField::DueTime => self.due_time.is_some(),
            OrderField::Labels => !self.labels.is_empty(),
            OrderField::PartSize => self.part_size.is_some(),
            OrderField::LineTimes => !self.line_times.is_empty(),
            OrderField::Ovens => !self.ovens.is_empty(),
        };
        OrderField::ALL.iter().copied().filter(is_given).collect()
    }

    pub fn into_order(self, id: String, clock: &ZoneClock) -> Result<v1::Order> {
        Ok(v1::Order {
            id,
            extrusion_time: self.extrusion_time.map(Into::into),
            recipe: self.recipe.unwrap_or_default(),
            size: self.size,
            priority: self.priority,
            lines: self.lines,
            release_time: clock.read(self.release_time)?,
            due_time: clock.read(self.due_time)?,
            labels: self.labels.into_iter().collect(),
            part_size: self.part_size,
            line_times: self.line_times.into_iter().map(|(line, time)| (line, time.into())).collect(),
            ovens: self.ovens,
            ..v1::Order::default()
        })
    }
}

fn line_time(text: &str) -> Result<(String, Span), String> {
    let (line, time) = text.rsplit_once('=').ok_or("write a line and its time, such as press-2=1h10m")?;
    Ok((line.to_owned(), Span::from_text(time)?))
}
