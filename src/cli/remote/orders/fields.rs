//! An order's fields as flags.

use anyhow::Result;
use jiff::civil::Date;

use crate::cli::shared::flags::label;
use crate::cli::view::ZoneClock;
use crate::config::{FromText, LocalTime};
use crate::live::OrderField;
use crate::model::{Labels, Span};
use crate::wire::{text_of, v1};

#[derive(clap::Args)]
pub struct Fields {
    /// The profile of an order in pieces
    #[arg(long)]
    profile: Option<String>,
    /// How many pieces are wanted
    #[arg(long)]
    pieces: Option<u32>,
    /// The length of each piece in millimetres, such as 6000
    #[arg(long, visible_alias = "length", value_name = "MM")]
    cut_length: Option<u32>,
    /// How many pieces fill a rack [default: the profile's]
    #[arg(long, value_name = "PIECES")]
    pieces_per_rack: Option<u32>,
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
    /// The day on which it must leave, such as 2027-02-05. Its due time follows from that
    #[arg(long, value_name = "DATE", value_parser = Date::from_text, conflicts_with = "due_time")]
    ship_date: Option<Date>,
    /// Free text, such as die=D-2210; repeat for more
    #[arg(long = "label", value_name = "NAME=VALUE", value_parser = label)]
    labels: Vec<(String, String)>,
}

/// Flags for the labels that most new orders have.
#[derive(clap::Args)]
pub struct UsualLabels {
    /// Its alloy and temper, such as 6082-T6, which choose its recipe
    #[arg(long, value_parser = Labels::of_grade)]
    grade: Option<Labels>,
    /// Its label "finish", such as "RAL 9016"
    #[arg(long)]
    finish: Option<String>,
    /// Its label "customer"
    #[arg(long)]
    customer: Option<String>,
}

impl UsualLabels {
    pub fn added_to(self, mut order: v1::Order) -> v1::Order {
        let grade = self.grade.iter().flat_map(Labels::iter);
        order.labels.extend(grade.map(|(name, value)| (name.to_owned(), value.to_owned())));
        order.labels.extend(self.finish.map(|finish| ("finish".to_owned(), finish)));
        order.labels.extend(self.customer.map(|customer| ("customer".to_owned(), customer)));
        order
    }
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
            OrderField::Profile => self.profile.is_some(),
            OrderField::Pieces => self.pieces.is_some(),
            OrderField::CutLength => self.cut_length.is_some(),
            OrderField::PiecesPerRack => self.pieces_per_rack.is_some(),
            OrderField::ShipDate => self.ship_date.is_some(),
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
            profile: self.profile.unwrap_or_default(),
            pieces: self.pieces.unwrap_or_default(),
            cut_length: self.cut_length.unwrap_or_default(),
            pieces_per_rack: self.pieces_per_rack,
            ship_date: text_of(self.ship_date),
            ..v1::Order::default()
        })
    }
}

fn line_time(text: &str) -> Result<(String, Span), String> {
    let (line, time) = text.rsplit_once('=').ok_or("write a line and its time, such as press-2=1h10m")?;
    Ok((line.to_owned(), Span::from_text(time)?))
}
