//! The `[plant.shipping]` table.

use jiff::civil::{Date, Time};
use serde::Deserialize;

use crate::model::{Shipping, ShippingRule};

use super::calendar::{Days, weekdays};
use super::written::Written;

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields, expecting = "a [plant.shipping] table")]
pub(super) struct ShippingTable {
    cutoff: Written<Time>,
    days: Vec<Written<Days>>,
    holidays: Vec<Written<Date>>,
    lead_days: Vec<RuleTable<Written<u32>>>,
    truck_days: Vec<RuleTable<Vec<Written<Days>>>>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "a table with label, value and days")]
struct RuleTable<T> {
    #[serde(default)]
    label: Written<String>,
    #[serde(default)]
    value: Written<String>,
    days: T,
}

impl<T> RuleTable<T> {
    fn into_rule<U>(self, read_days: impl Fn(T) -> U) -> ShippingRule<U> {
        ShippingRule::new(self.label.0, self.value.0, read_days(self.days))
    }
}

impl From<ShippingTable> for Shipping {
    fn from(table: ShippingTable) -> Self {
        Self {
            cutoff: table.cutoff.0,
            days: weekdays(&table.days),
            holidays: table.holidays.iter().map(|date| date.0).collect(),
            lead_days: table.lead_days.into_iter().map(|rule| rule.into_rule(|days| days.0)).collect(),
            truck_days: table
                .truck_days
                .into_iter()
                .map(|rule| rule.into_rule(|days| weekdays(&days)))
                .collect(),
        }
    }
}
