//! Which rules a problem uses, beyond those of the paper's plant.
//!
//! A proof holds only under the rules that it was made for. Each takes [`Rules`] apart without `..`, and
//! [`Rules::of`] does the same with the model, so a new field does not compile until every proof has answered for it.

use crate::model::{Calendar, Line, Order, OrderSpec, Oven, PlantSpec, Recipe, Station, Truck};

use super::Instance;

/// For each rule, the first field that brings it in.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Rules {
    pub several_stations: Option<Field>,
    /// Downtime, shifts or holidays.
    pub breaks: Option<Field>,
    pub several_recipes: Option<Field>,
    pub several_sizes: Option<Field>,
    pub release_times: Option<Field>,
    pub max_wait: Option<Field>,
}

/// Where a field is in a problem, as in `orders[3].size`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Field {
    list: &'static str,
    entry: Option<usize>,
    name: &'static str,
}

impl Rules {
    pub(super) fn of(instance: &Instance) -> Self {
        let mut rules = Self::default();
        rules.note_plant(&instance.plant);
        rules.note_orders(instance, &instance.orders.raw);
        rules
    }

    fn note_plant(&mut self, plant: &PlantSpec) {
        let PlantSpec { lines, trucks, ovens, recipes: _, time_zone: _, transfer_time: _, costs: _ } = plant;
        for (
            entry,
            Line { station, setup_time: _, changeovers: _, initial_labels: _, buffer: _, pauses: _ },
        ) in lines.iter().enumerate()
        {
            self.note_station(station, Field::entry("plant.lines", entry));
        }
        for (entry, Truck { station, round_trip: _, shared: _ }) in trucks.iter().enumerate() {
            self.note_station(station, Field::entry("plant.trucks", entry));
        }
        for (
            entry,
            Oven {
                station,
                shared: _,
                changeovers: _,
                initial_temperature: _,
                unattended: _,
                hourly_cost: _,
            },
        ) in ovens.iter().enumerate()
        {
            self.note_station(station, Field::entry("plant.ovens", entry));
        }
    }

    fn note_station(&mut self, station: &Station, at: Field) {
        let Station {
            id: _,
            capacity: _,
            calendar: Calendar { downtime: _, shifts: _, holidays: _, overtime: _ },
        } = station;
        note(&mut self.several_stations, at.entry > Some(0), Field { entry: None, ..at });
        note(&mut self.breaks, !station.calendar.never_stops(), at);
    }

    fn note_orders(&mut self, instance: &Instance, orders: &[Order]) {
        let Some(first) = orders.first() else { return };
        for (entry, order) in orders.iter().enumerate() {
            let OrderSpec {
                id: _,
                extrusion_time: _,
                recipe,
                size,
                priority: _,
                lines: _,
                release_time,
                due_time: _,
                labels: _,
                part_size: _,
                line_times: _,
                ovens: _,
            } = &**order;
            let at = Field::entry("orders", entry);
            note(&mut self.several_recipes, *recipe != first.recipe, at.named("recipe"));
            note(&mut self.several_sizes, *size != first.size, at.named("size"));
            note(&mut self.release_times, *release_time > Some(instance.start), at.named("release_time"));
        }
        for job in &instance.jobs {
            let Recipe {
                id: _,
                aging_time: _,
                max_wait,
                temperature: _,
                max_aging_time: _,
                min_wait: _,
                unaged: _,
            } = instance.recipe(job.recipe);
            let at = Field::entry("plant.recipes", job.recipe.into());
            note(&mut self.max_wait, max_wait.is_some(), at.named("max_wait"));
        }
    }
}

#[inline]
fn note(rule: &mut Option<Field>, is_used: bool, field: Field) {
    if is_used {
        rule.get_or_insert(field);
    }
}

impl Field {
    fn entry(list: &'static str, entry: usize) -> Self {
        Self { list, entry: Some(entry), name: "" }
    }

    fn named(self, name: &'static str) -> Self {
        Self { name, ..self }
    }
}

impl std::fmt::Display for Field {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(self.list)?;
        self.entry.map_or(Ok(()), |entry| write!(f, "[{entry}]"))?;
        if self.name.is_empty() { Ok(()) } else { write!(f, ".{}", self.name) }
    }
}
