//! Orders as the sample plant's ERP has them.

use std::iter::successors;
use std::ops::RangeInclusive;

use anyhow::Result;
use fastrand::Rng;
use jiff::civil::{Date, Weekday};

use crate::model::{ALLOY_LABEL, Moment, OrderSpec, Pieces, Plant, Profile, Span, TEMPER_LABEL};
use crate::wire::text_of;

pub const CUSTOMERS: [&str; 6] =
    ["Example Windows", "Sample Facades", "Demo Solar", "Test Marine", "Mock Trailers", "Specimen Lighting"];

const SEED: u64 = 6063;
const FIRST_NUMBER: u32 = 26_001;
const CUT_LENGTHS: [u32; 5] = [4800, 6000, 6000, 6000, 6500];
const FINISHES: [&str; 6] = ["Mill", "Mill", "Mill", "Anodised silver", "RAL 7016", "RAL 9016"];
/// A profile from this weight up bears loads, and is sold in a harder alloy and unfinished.
const STRUCTURAL_GRAMS_PER_METRE: u32 = 2400;
const STRUCTURAL_GRADES: [(&str, &str); 2] = [("6082", "T6"), ("6005A", "T6")];
const OTHER_GRADES: [(&str, &str); 4] = [("6060", "T66"), ("6063", "T6"), ("6060", "T66"), ("6063", "T5")];
const HEADER: [&str; 9] =
    ["Order", "Item", "Customer", "Profile", "Grade", "Pieces", "Cut length (mm)", "Finish", "Ship date"];

/// The same stream of orders every time, but for their dates.
pub struct Sales<'a> {
    plant: &'a Plant,
    rng: Rng,
    next_number: u32,
}

impl<'a> Sales<'a> {
    pub fn new(plant: &'a Plant) -> Self {
        Self { plant, rng: Rng::with_seed(SEED), next_number: FIRST_NUMBER }
    }

    /// So many new orders, each of which is due out of the oven some of these working days after `now`.
    pub fn take(&mut self, count: usize, now: Moment, days: RangeInclusive<usize>) -> Vec<OrderSpec> {
        let today = self.plant.time_zone.to_datetime(now.to_timestamp()).date();
        let mut orders = Vec::new();
        while orders.len() < count {
            let day = working_days_after(today).nth(self.rng.usize(days.clone()).saturating_sub(1));
            let items = self.rng.usize(1..=3).min(count - orders.len());
            let Some(sale) = day.and_then(|day| self.sale(items, day)) else { break };
            orders.extend(sale);
        }
        orders
    }

    /// The items that one customer has ordered together.
    fn sale(&mut self, items: usize, day: Date) -> Option<Vec<OrderSpec>> {
        let plant = self.plant;
        let number = self.next_number;
        self.next_number += 1;
        let customer = self.rng.choice(CUSTOMERS)?;
        let noon = Moment::from_timestamp(plant.time_zone.to_timestamp(day.at(12, 0, 0, 0)).ok()?);
        let item = |item| {
            let mut order = self.item(format!("{number}-{}", 10 * item))?;
            order.labels.insert("customer".into(), customer.into());
            order.ship_date = plant.ships_on(&order, noon);
            Some(order)
        };
        (1..=items).map(item).collect()
    }

    fn item(&mut self, id: String) -> Option<OrderSpec> {
        let (position, profile) = self.rng.choice(self.plant.profiles.iter().enumerate())?;
        let is_structural = profile.grams_per_metre >= STRUCTURAL_GRAMS_PER_METRE;
        let grades: &[_] = if is_structural { &STRUCTURAL_GRADES } else { &OTHER_GRADES };
        let (alloy, temper) = grades[position % grades.len()];
        let finish = if is_structural { FINISHES[0] } else { self.rng.choice(FINISHES)? };
        let labels = [(ALLOY_LABEL, alloy), (TEMPER_LABEL, temper), ("finish", finish)];
        Some(OrderSpec {
            pieces: Some(self.pieces(profile)?),
            labels: labels.map(|(name, value)| (name.to_owned(), value.to_owned())).into(),
            ..OrderSpec::new(id, Span::ZERO)
        })
    }

    /// One to six racks, in round tens.
    fn pieces(&mut self, profile: &Profile) -> Option<Pieces> {
        let count = self.rng.u32(profile.pieces_per_rack..=6 * profile.pieces_per_rack).next_multiple_of(10);
        let cut_length = self.rng.choice(CUT_LENGTHS)?;
        Some(Pieces { profile: profile.id.clone(), count, cut_length, per_rack: None })
    }
}

/// The orders as the ERP exports them.
pub fn export(orders: &[OrderSpec]) -> Result<Vec<u8>> {
    let mut writer = csv::Writer::from_writer(Vec::new());
    writer.write_record(HEADER)?;
    for order in orders {
        let (number, item) = order.id.as_str().split_once('-').unwrap_or_default();
        let pieces = order.pieces.clone().unwrap_or_default();
        writer.write_record([
            number.to_owned(),
            item.to_owned(),
            text_of(order.labels.get("customer")),
            pieces.profile.to_string(),
            text_of(order.grade()),
            pieces.count.to_string(),
            pieces.cut_length.to_string(),
            text_of(order.labels.get("finish")),
            text_of(order.ship_date),
        ])?;
    }
    Ok(writer.into_inner()?)
}

fn working_days_after(day: Date) -> impl Iterator<Item = Date> {
    let days = successors(day.tomorrow().ok(), |day| day.tomorrow().ok());
    days.filter(|day| !matches!(day.weekday(), Weekday::Saturday | Weekday::Sunday))
}
