//! From the day on which an order must leave to its due time, and from its completion to the day on which it ships.

use std::collections::BTreeSet;
use std::iter::successors;

use jiff::civil::{Date, Time, Weekday};

use super::violation::Entry;
use super::{Labels, Moment, OrderSpec, PlantSpec, Violations, limits, pattern, when_clock_reaches};

/// What happens after the oven. By default, an order ships on the day on which it is complete, whichever that is.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Shipping {
    /// An order that is complete after this time counts for the next working day. Midnight is the end of the day.
    pub cutoff: Time,
    /// The working days of the week; all if empty.
    pub days: Vec<Weekday>,
    /// The dates on which nothing is finished or shipped.
    pub holidays: BTreeSet<Date>,
    /// The working days that finishing and packing take. The first entry that matches an order applies.
    pub lead_days: Vec<ShippingRule<u32>>,
    /// The days of the week on which a truck leaves. The first entry that matches an order applies.
    pub truck_days: Vec<ShippingRule<Vec<Weekday>>>,
}

/// The days that apply to the orders with a label.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ShippingRule<Days> {
    /// The label's name. If it is empty, the rule matches every order.
    pub label: String,
    /// The label's value, in which `*` stands for any text.
    pub value: String,
    /// What applies to the orders that match.
    pub days: Days,
}

impl PlantSpec {
    /// When an order must be complete to leave on this day. It is absent only at the ends of the calendar.
    pub fn due_for(&self, order: &OrderSpec, ship_date: Date) -> Option<Moment> {
        let default = Shipping::default();
        let shipping = self.shipping.as_ref().unwrap_or(&default);
        let earlier_days = successors(Some(ship_date), |day| day.yesterday().ok());
        let mut working_days = earlier_days.filter(|&day| day == ship_date || shipping.works_on(day));
        self.cutoff_on(shipping, working_days.nth(shipping.lead_days_of(order))?)
    }

    /// The first day on which an order can leave if it is complete then. Its own ship date counts as a working day.
    ///
    /// It is absent if the plant has no `shipping` and the order no `ship_date`.
    pub fn ships_on(&self, order: &OrderSpec, completion: Moment) -> Option<Date> {
        let default = order.ship_date.map(|_| Shipping::default());
        let shipping = self.shipping.as_ref().or(default.as_ref())?;
        // A completion at midnight is in time for the day that has just ended.
        let day_before = self.time_zone.to_datetime(completion.to_timestamp()).date().yesterday().ok()?;
        let is_missed = |&day: &Date| self.cutoff_on(shipping, day).is_some_and(|cutoff| cutoff < completion);
        let is_working_day = |&day: &Date| order.ship_date == Some(day) || shipping.works_on(day);
        let mut working_days = days_from(day_before).skip_while(is_missed).filter(is_working_day);
        let packed = working_days.nth(shipping.lead_days_of(order))?;
        let Some(truck_days) = self.truck_days_of(order) else { return Some(packed) };
        days_from(packed).find(|day| truck_days.contains(&day.weekday()) && !shipping.holidays.contains(day))
    }

    /// The days of the week to which an order's shipping is limited, if it is.
    pub(crate) fn truck_days_of(&self, order: &OrderSpec) -> Option<&[Weekday]> {
        first_match(&self.shipping.as_ref()?.truck_days, &order.labels).map(Vec::as_slice)
    }

    fn cutoff_on(&self, shipping: &Shipping, day: Date) -> Option<Moment> {
        let day = if shipping.cutoff == Time::midnight() { day.tomorrow().ok()? } else { day };
        when_clock_reaches(day.to_datetime(shipping.cutoff), &self.time_zone)
    }
}

impl Shipping {
    fn works_on(&self, day: Date) -> bool {
        (self.days.is_empty() || self.days.contains(&day.weekday())) && !self.holidays.contains(&day)
    }

    fn lead_days_of(&self, order: &OrderSpec) -> usize {
        first_match(&self.lead_days, &order.labels).map_or(0, |&days| days as usize)
    }

    pub(super) fn violations(&self) -> Violations {
        let mut found = Violations::default();
        found.check_length("holidays", self.holidays.len(), limits::CALENDAR_ENTRIES);
        found.check_length("lead_days", self.lead_days.len(), limits::SHIPPING_RULES);
        found.check_length("truck_days", self.truck_days.len(), limits::SHIPPING_RULES);
        for (index, rule) in self.lead_days.iter().enumerate() {
            let mut of_rule = rule.violations();
            if rule.days > limits::LEAD_DAYS {
                let remedy = format!("give working days from 0 to {}", limits::LEAD_DAYS);
                of_rule.add("days", format!("{} is out of range; {remedy}", rule.days));
            }
            found.nest(Entry("lead_days", index), of_rule);
        }
        for (index, rule) in self.truck_days.iter().enumerate() {
            let mut of_rule = rule.violations();
            if rule.days.is_empty() {
                of_rule.add("days", "is empty; name the days of the week on which a truck leaves");
            }
            found.nest(Entry("truck_days", index), of_rule);
        }
        found
    }
}

impl<Days> ShippingRule<Days> {
    /// These days for the orders whose label has this value. With an empty label and value, they are for all.
    pub fn new(label: impl Into<String>, value: impl Into<String>, days: Days) -> Self {
        Self { label: label.into(), value: value.into(), days }
    }

    fn matches(&self, labels: &Labels) -> bool {
        self.label.is_empty()
            || labels.get(&self.label).is_some_and(|value| pattern::matches(&self.value, value))
    }

    fn violations(&self) -> Violations {
        const FOR_ALL: &str = "or give neither label nor value to match every order";
        let mut found = Violations::default();
        match (self.label.is_empty(), self.value.is_empty()) {
            (true, true) => {}
            (true, false) => found.add("label", format!("is missing; name one such as finish, {FOR_ALL}")),
            (false, true) => found.add("value", format!("is missing; give one such as \"RAL*\", {FOR_ALL}")),
            (false, false) => {
                found.check_id("label", &self.label);
                found.check_label_value("value", &self.value);
            }
        }
        found
    }
}

fn first_match<'a, Days>(rules: &'a [ShippingRule<Days>], labels: &Labels) -> Option<&'a Days> {
    rules.iter().find(|rule| rule.matches(labels)).map(|rule| &rule.days)
}

fn days_from(first: Date) -> impl Iterator<Item = Date> {
    successors(Some(first), |day| day.tomorrow().ok())
}
