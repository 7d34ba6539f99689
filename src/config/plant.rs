//! The `[plant]` table.

use std::collections::BTreeMap;

use jiff::civil::Date;
use jiff::tz::TimeZone;
use serde::Deserialize;

use crate::model::{
    Changeover, Costs, Line, Oven, Percent, Plant, PlantSpec, Recipe, Span, Station, Truck, Violations,
};
use crate::wire::checked;

use super::calendar::{DowntimeTable, OvertimeTable, ShiftTable, calendar};
use super::dies::{DieDefaultsTable, DieTable, ProfileTable, dies};
use super::shipping::ShippingTable;
use super::written::Written;

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields, expecting = "a [plant] table")]
pub(super) struct PlantSection {
    time_zone: Option<Written<TimeZone>>,
    lines: Vec<LineTable>,
    trucks: Vec<TruckTable>,
    ovens: Vec<OvenTable>,
    recipes: Vec<RecipeTable>,
    transfer_time: Written<Span>,
    costs: CostsTable,
    profiles: Vec<ProfileTable>,
    dies: Vec<DieTable>,
    due_buffer: Written<Span>,
    shipping: Option<ShippingTable>,
    tolerance: Written<Percent>,
    die_defaults: DieDefaultsTable,
    learn_rates: Written<bool>,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields, expecting = "a [plant.costs] table")]
struct CostsTable {
    late_order: Written<u32>,
    late_hour: Written<u32>,
    rack_day: Written<u32>,
    extra_load: Written<u32>,
    tight_hour: Written<u32>,
}

/// Declares a station's table. `serde(flatten)` would share the fields too, but lets unknown keys pass.
macro_rules! station_table {
    ($table:ident { $($(#[$meta:meta])* $field:ident: $type:ty,)* }) => {
        #[derive(Deserialize)]
        #[serde(deny_unknown_fields, expecting = "a table that describes a station")]
        struct $table {
            id: Written<String>,
            $($(#[$meta])* $field: $type,)*
            capacity: Option<Written<u32>>,
            #[serde(default)]
            downtime: Vec<DowntimeTable>,
            #[serde(default)]
            shifts: Vec<ShiftTable>,
            #[serde(default)]
            holidays: Vec<Written<Date>>,
            #[serde(default)]
            overtime: Vec<OvertimeTable>,
            #[serde(default)]
            overtime_cost: Written<u32>,
        }

        impl $table {
            fn station(&self, path: String, zone: &TimeZone, found: &mut Violations) -> Station {
                let (calendar, violations) =
                    calendar(&self.downtime, &self.shifts, &self.holidays, &self.overtime, zone);
                found.nest(path, violations);
                let capacity = self.capacity.map(|capacity| capacity.0);
                Station { id: self.id.0.as_str().into(), capacity, calendar, overtime_cost: self.overtime_cost.0 }
            }
        }
    };
}

station_table!(LineTable {
    #[serde(default)]
    setup_time: Written<Span>,
    #[serde(default)]
    changeovers: Vec<ChangeoverTable>,
    #[serde(default)]
    initial_labels: BTreeMap<String, Written<String>>,
    #[serde(default)]
    buffer: Written<u32>,
    #[serde(default)]
    pauses: Written<bool>,
});
station_table!(TruckTable {
    round_trip: Written<Span>,
    #[serde(default)]
    shared: Written<bool>,
});
station_table!(OvenTable {
    #[serde(default)]
    shared: Written<bool>,
    #[serde(default)]
    changeovers: Vec<ChangeoverTable>,
    initial_temperature: Option<Written<String>>,
    #[serde(default)]
    unattended: Written<bool>,
    #[serde(default)]
    hourly_cost: Written<u32>,
});

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields, expecting = "a table that describes a changeover")]
struct ChangeoverTable {
    label: Written<String>,
    from: Option<Written<String>>,
    to: Option<Written<String>>,
    time: Written<Span>,
    cost: Written<u32>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "a table that describes a recipe")]
struct RecipeTable {
    id: Written<String>,
    #[serde(default)]
    aging_time: Written<Span>,
    max_wait: Option<Written<Span>>,
    temperature: Option<Written<String>>,
    max_aging_time: Option<Written<Span>>,
    #[serde(default)]
    min_wait: Written<Span>,
    #[serde(default)]
    unaged: Written<bool>,
    #[serde(default)]
    grades: Vec<Written<String>>,
}

impl PlantSection {
    /// Whether it names no station and no recipe.
    pub fn is_empty(&self) -> bool {
        self.lines.is_empty() && self.trucks.is_empty() && self.ovens.is_empty() && self.recipes.is_empty()
    }

    /// The plant described, or the default one with the given time zone, prices and dies.
    pub fn into_plant(mut self) -> Result<Plant, Violations> {
        let time_zone = self.time_zone.take().map_or(TimeZone::UTC, |zone| zone.0);
        let is_default = self.is_empty();
        let mut found = Violations::default();
        let die_defaults = self.die_defaults.into();
        let with_default_stations = PlantSpec {
            time_zone: time_zone.clone(),
            transfer_time: self.transfer_time.0,
            costs: self.costs.into(),
            profiles: self.profiles.into_iter().map(Into::into).collect(),
            dies: dies(self.dies, &die_defaults, &time_zone, &mut found),
            due_buffer: self.due_buffer.0,
            shipping: self.shipping.map(Into::into),
            tolerance: self.tolerance.0,
            die_defaults,
            learn_rates: self.learn_rates.0,
            ..default_plant()
        };
        if is_default {
            return checked(found, Plant::new(with_default_stations));
        }
        let lines = self.lines.into_iter().enumerate().map(|(index, line)| Line {
            station: line.station(format!("lines[{index}]"), &time_zone, &mut found),
            setup_time: line.setup_time.0,
            changeovers: line.changeovers.into_iter().map(Changeover::from).collect(),
            initial_labels: line.initial_labels.into_iter().map(|(name, value)| (name, value.0)).collect(),
            buffer: line.buffer.0,
            pauses: line.pauses.0,
        });
        let lines = lines.collect();
        let trucks = self.trucks.into_iter().enumerate().map(|(index, truck)| Truck {
            station: truck.station(format!("trucks[{index}]"), &time_zone, &mut found),
            round_trip: truck.round_trip.0,
            shared: truck.shared.0,
        });
        let trucks = trucks.collect();
        let ovens = self.ovens.into_iter().enumerate().map(|(index, oven)| Oven {
            station: oven.station(format!("ovens[{index}]"), &time_zone, &mut found),
            shared: oven.shared.0,
            changeovers: oven.changeovers.into_iter().map(Changeover::from).collect(),
            initial_temperature: oven.initial_temperature.map(|name| name.0),
            unattended: oven.unattended.0,
            hourly_cost: oven.hourly_cost.0,
        });
        let ovens = ovens.collect();
        let recipes = self.recipes.into_iter().map(Recipe::from).collect();
        checked(found, Plant::new(PlantSpec { lines, trucks, ovens, recipes, ..with_default_stations }))
    }
}

impl From<CostsTable> for Costs {
    fn from(table: CostsTable) -> Self {
        Self {
            late_order: table.late_order.0,
            late_hour: table.late_hour.0,
            rack_day: table.rack_day.0,
            extra_load: table.extra_load.0,
            tight_hour: table.tight_hour.0,
        }
    }
}

impl From<ChangeoverTable> for Changeover {
    fn from(ChangeoverTable { label, from, to, time, cost }: ChangeoverTable) -> Self {
        let [from, to] = [from, to].map(|value| value.map(|value| value.0));
        Self { label: label.0, from, to, time: time.0, cost: cost.0 }
    }
}

impl From<RecipeTable> for Recipe {
    fn from(table: RecipeTable) -> Self {
        Self {
            id: table.id.0.into(),
            aging_time: table.aging_time.0,
            max_wait: table.max_wait.map(|wait| wait.0),
            temperature: table.temperature.map(|name| name.0),
            max_aging_time: table.max_aging_time.map(|time| time.0),
            min_wait: table.min_wait.0,
            unaged: table.unaged.0,
            grades: table.grades.into_iter().map(|grade| grade.0).collect(),
        }
    }
}

/// The middle of each range in the paper's experiments, where the truck is the bottleneck.
fn default_plant() -> PlantSpec {
    PlantSpec::paper(7, Span::from_mins(3), Span::from_mins(65), Span::from_mins(55))
}
