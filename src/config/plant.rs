//! The `[plant]` table.

use jiff::civil::Date;
use jiff::tz::TimeZone;
use serde::Deserialize;

use crate::model::{Line, Oven, Plant, PlantSpec, Recipe, Span, Station, Truck, Violations};
use crate::wire::checked;

use super::calendar::{DowntimeTable, ShiftTable, calendar};
use super::written::Written;

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields, expecting = "a [plant] table")]
pub(super) struct PlantSection {
    time_zone: Option<Written<TimeZone>>,
    lines: Vec<LineTable>,
    trucks: Vec<TruckTable>,
    ovens: Vec<OvenTable>,
    recipes: Vec<RecipeTable>,
}

/// Declares a station's table. `serde(flatten)` would share the fields too, but lets unknown keys pass.
macro_rules! station_table {
    ($table:ident { $($field:ident: $type:ty),* }) => {
        #[derive(Deserialize)]
        #[serde(deny_unknown_fields, expecting = "a table that describes a station")]
        struct $table {
            id: Written<String>,
            $($field: $type,)*
            capacity: Option<Written<u32>>,
            #[serde(default)]
            downtime: Vec<DowntimeTable>,
            #[serde(default)]
            shifts: Vec<ShiftTable>,
            #[serde(default)]
            holidays: Vec<Written<Date>>,
        }

        impl $table {
            fn station(&self, path: String, zone: &TimeZone, found: &mut Violations) -> Station {
                let (calendar, violations) = calendar(&self.downtime, &self.shifts, &self.holidays, zone);
                found.nest(path, violations);
                let capacity = self.capacity.map(|capacity| capacity.0);
                Station { id: self.id.0.as_str().into(), capacity, calendar }
            }
        }
    };
}

station_table!(LineTable { setup_time: Option<Written<Span>> });
station_table!(TruckTable { round_trip: Written<Span> });
station_table!(OvenTable {});

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "a table that describes a recipe")]
struct RecipeTable {
    id: Written<String>,
    aging_time: Written<Span>,
    max_wait: Option<Written<Span>>,
}

impl PlantSection {
    /// Whether it names no station and no recipe.
    pub fn is_empty(&self) -> bool {
        self.lines.is_empty() && self.trucks.is_empty() && self.ovens.is_empty() && self.recipes.is_empty()
    }

    /// The plant described, or the default one in the given time zone.
    pub fn into_plant(mut self) -> Result<Plant, Violations> {
        let time_zone = self.time_zone.take().map_or(TimeZone::UTC, |zone| zone.0);
        if self.is_empty() {
            return Plant::new(PlantSpec { time_zone, ..default_plant() });
        }
        let mut found = Violations::default();
        let lines = self.lines.iter().enumerate().map(|(index, line)| Line {
            station: line.station(format!("lines[{index}]"), &time_zone, &mut found),
            setup_time: line.setup_time.map_or(Span::ZERO, |time| time.0),
        });
        let lines = lines.collect();
        let trucks = self.trucks.iter().enumerate().map(|(index, truck)| Truck {
            station: truck.station(format!("trucks[{index}]"), &time_zone, &mut found),
            round_trip: truck.round_trip.0,
        });
        let trucks = trucks.collect();
        let ovens = self.ovens.iter().enumerate().map(|(index, oven)| Oven {
            station: oven.station(format!("ovens[{index}]"), &time_zone, &mut found),
        });
        let ovens = ovens.collect();
        let recipes = self.recipes.into_iter().map(Recipe::from).collect();
        checked(found, Plant::new(PlantSpec { lines, trucks, ovens, recipes, time_zone }))
    }
}

impl From<RecipeTable> for Recipe {
    fn from(RecipeTable { id, aging_time, max_wait }: RecipeTable) -> Self {
        Self { id: id.0.into(), aging_time: aging_time.0, max_wait: max_wait.map(|wait| wait.0) }
    }
}

/// The middle of each range in the paper's experiments, where the truck is the bottleneck.
fn default_plant() -> PlantSpec {
    PlantSpec::paper(7, Span::from_mins(3), Span::from_mins(65), Span::from_mins(55))
}
