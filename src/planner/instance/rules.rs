//! Which rules a problem uses, beyond those of the paper's plant.
//!
//! A proof holds only under the rules that it was made for. Each takes [`Rules`] apart without `..`, and
//! [`Rules::of`] does the same with the model, so a new field does not compile until every proof has answered for it.

use std::fmt;

use crate::model::{
    Calendar, Changeover, Costs, Line, Moment, Order, OrderSpec, Oven, PlantSpec, Recipe, Span, Station,
    Truck,
};

use super::Job;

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
    pub overtime: Option<Field>,
    pub parts: Option<Field>,
    pub line_times: Option<Field>,
    pub allowed_ovens: Option<Field>,
    pub line_changeovers: Option<Field>,
    pub buffers: Option<Field>,
    pub pauses: Option<Field>,
    pub shared_trips: Option<Field>,
    pub no_truck: Option<Field>,
    pub shared_loads: Option<Field>,
    pub oven_changeovers: Option<Field>,
    pub unattended: Option<Field>,
    pub min_wait: Option<Field>,
    pub unaged: Option<Field>,
    /// Orders in pieces, which also bring in `parts`.
    pub dies: Option<Field>,
    pub due_times: Option<Field>,
    pub prices: Priced,
}

/// For each kind of price, the first field that gives it. The proofs take this apart without `..` as well.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Priced {
    pub lateness: Option<Field>,
    pub tight_hours: Option<Field>,
    /// Of lines and of ovens.
    pub changeovers: Option<Field>,
    pub oven_hours: Option<Field>,
    pub waiting: Option<Field>,
    pub extra_loads: Option<Field>,
}

/// Where a field is in a problem, as in `orders[3].size`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Field {
    list: &'static str,
    entry: Option<usize>,
    name: &'static str,
}

impl Rules {
    pub(super) fn of(plant: &PlantSpec, start: Moment, orders: &[Order], jobs: &[Job]) -> Self {
        let mut rules = Self::default();
        rules.note_plant(plant);
        for (entry, order) in orders.iter().enumerate() {
            rules.note_order(order, &orders[0], start, Field::entry("orders", entry));
        }
        let mut is_used = vec![false; plant.recipes.len()];
        jobs.iter().for_each(|job| is_used[usize::from(job.recipe)] = true);
        for (entry, recipe) in plant.recipes.iter().enumerate().filter(|&(entry, _)| is_used[entry]) {
            rules.note_recipe(recipe, Field::entry("plant.recipes", entry));
        }
        rules
    }

    /// Whether any rule of a press shop is in use. Only then does a plan list parts, trips and loads.
    pub fn is_press_shop(&self) -> bool {
        let Self {
            several_stations: _,
            breaks: _,
            several_recipes: _,
            several_sizes: _,
            release_times: _,
            max_wait: _,
            overtime,
            parts,
            line_times,
            allowed_ovens,
            line_changeovers,
            buffers,
            pauses,
            shared_trips,
            no_truck,
            shared_loads,
            oven_changeovers,
            unattended,
            min_wait,
            unaged,
            dies,
            due_times: _,
            prices: Priced { lateness, tight_hours, changeovers: _, oven_hours, waiting, extra_loads },
        } = self;
        let of_orders = [parts, line_times, allowed_ovens, min_wait, unaged];
        let of_lines_and_trucks = [line_changeovers, buffers, pauses, shared_trips, no_truck];
        let others = [shared_loads, oven_changeovers, unattended, overtime, dies];
        let prices = [lateness, tight_hours, oven_hours, waiting, extra_loads];
        [of_orders, of_lines_and_trucks, others, prices].as_flattened().iter().any(|rule| rule.is_some())
    }

    fn note_plant(&mut self, plant: &PlantSpec) {
        // Profiles and dies bear only on orders in pieces, and the due buffer only on its price.
        // Shipping has become the orders' due times.
        let PlantSpec {
            lines,
            trucks,
            ovens,
            recipes: _,
            time_zone: _,
            transfer_time: _,
            costs,
            profiles: _,
            dies: _,
            due_buffer,
            shipping: _,
            tolerance: _,
            die_defaults: _,
            learn_rates: _,
        } = plant;
        let whole = |list| Field { list, entry: None, name: "" };
        let Costs { late_order, late_hour, rack_day, extra_load, tight_hour } = *costs;
        let prices = &mut self.prices;
        let at = whole("plant.costs");
        note(&mut prices.lateness, late_order > 0 || late_hour > 0, at);
        note(&mut prices.tight_hours, tight_hour > 0 && *due_buffer > Span::ZERO, at.named("tight_hour"));
        note(&mut prices.waiting, rack_day > 0, at.named("rack_day"));
        note(&mut prices.extra_loads, extra_load > 0, at.named("extra_load"));
        note(&mut self.no_truck, trucks.is_empty(), whole("plant.trucks"));
        for (entry, line) in lines.iter().enumerate() {
            let Line { station, setup_time: _, changeovers, initial_labels: _, buffer, pauses } = line;
            let at = self.note_station(station, Field::entry("plant.lines", entry));
            note(&mut self.line_changeovers, !changeovers.is_empty(), at.named("changeovers"));
            note(&mut self.prices.changeovers, has_price(changeovers), at.named("changeovers"));
            note(&mut self.buffers, *buffer > 0, at.named("buffer"));
            note(&mut self.pauses, *pauses, at.named("pauses"));
        }
        for (entry, Truck { station, round_trip: _, shared }) in trucks.iter().enumerate() {
            let at = self.note_station(station, Field::entry("plant.trucks", entry));
            note(&mut self.shared_trips, *shared, at.named("shared"));
        }
        for (entry, oven) in ovens.iter().enumerate() {
            let Oven { station, shared, changeovers, initial_temperature: _, unattended, hourly_cost } = oven;
            let at = self.note_station(station, Field::entry("plant.ovens", entry));
            note(&mut self.shared_loads, *shared, at.named("shared"));
            note(&mut self.oven_changeovers, !changeovers.is_empty(), at.named("changeovers"));
            note(&mut self.unattended, *unattended, at.named("unattended"));
            note(&mut self.prices.changeovers, has_price(changeovers), at.named("changeovers"));
            note(&mut self.prices.oven_hours, *hourly_cost > 0, at.named("hourly_cost"));
        }
    }

    fn note_station(&mut self, station: &Station, at: Field) -> Field {
        let Station {
            id: _,
            capacity: _,
            overtime_cost: _,
            calendar: Calendar { downtime, shifts, shift_details: _, holidays, overtime },
        } = station;
        note(&mut self.several_stations, at.entry > Some(0), Field { entry: None, ..at });
        note(&mut self.breaks, !(downtime.is_empty() && shifts.is_empty() && holidays.is_empty()), at);
        note(&mut self.overtime, !overtime.is_empty(), at.named("overtime"));
        at
    }

    #[inline]
    fn note_order(&mut self, order: &OrderSpec, first: &OrderSpec, start: Moment, at: Field) {
        let OrderSpec {
            id: _,
            extrusion_time: _,
            recipe,
            size,
            priority: _,
            lines: _,
            release_time,
            due_time,
            labels: _,
            part_size,
            line_times,
            ovens,
            pieces,
            ship_date: _,
        } = order;
        if self.several_recipes.is_none() {
            note(&mut self.several_recipes, *recipe != first.recipe, at.named("recipe"));
        }
        note(&mut self.several_sizes, *size != first.size, at.named("size"));
        note(&mut self.release_times, *release_time > Some(start), at.named("release_time"));
        note(&mut self.parts, part_size.is_some(), at.named("part_size"));
        note(&mut self.parts, pieces.is_some(), at.named("pieces"));
        note(&mut self.dies, pieces.is_some(), at.named("profile"));
        note(&mut self.due_times, due_time.is_some(), at.named("due_time"));
        note(&mut self.line_times, !line_times.is_empty(), at.named("line_times"));
        note(&mut self.allowed_ovens, !ovens.is_empty(), at.named("ovens"));
    }

    fn note_recipe(&mut self, recipe: &Recipe, at: Field) {
        // A temperature and a longest aging time bear only on shared loads and on changeovers.
        let Recipe {
            id: _,
            aging_time: _,
            max_wait,
            temperature: _,
            max_aging_time: _,
            min_wait,
            unaged,
            grades: _,
        } = recipe;
        note(&mut self.max_wait, max_wait.is_some(), at.named("max_wait"));
        note(&mut self.min_wait, *min_wait > Span::ZERO, at.named("min_wait"));
        note(&mut self.unaged, *unaged, at.named("unaged"));
    }
}

fn has_price(changeovers: &[Changeover]) -> bool {
    changeovers.iter().any(|changeover| changeover.cost > 0)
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

impl fmt::Display for Field {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.list)?;
        self.entry.map_or(Ok(()), |entry| write!(f, "[{entry}]"))?;
        if self.name.is_empty() { Ok(()) } else { write!(f, ".{}", self.name) }
    }
}
