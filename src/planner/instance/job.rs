//! A job: one part of an order, or the whole of an order that is not cut.

use crate::model::{Moment, OrderSpec, Plant, Span, StationId};

use super::{Indices, Instance, JobIndex, OrderIndex, RecipeIndex, Setting, Size, StationIndex, StationSet};

/// What planning needs to know of a part.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Job {
    pub order: OrderIndex,
    /// The part's number.
    pub number: u32,
    /// Its time on the quickest line.
    pub extrusion: Span,
    pub size: Size,
    pub recipe: RecipeIndex,
    /// What a line must be set for.
    pub setting: Setting,
    /// Empty if the plant has lost the order's recipe or lines.
    pub lines: StationSet,
    pub ovens: StationSet,
    /// No earlier than the instance's start.
    pub release: Moment,
    /// [`Moment::NEVER`] if the order has no due time.
    pub due: Moment,
    pub weight: i64,
    /// How long it has been waiting by its `release`.
    pub age: Span,
    /// Whether its order has several parts.
    pub is_cut: bool,
    /// Whether its time depends on the line.
    pub has_line_times: bool,
}

impl Job {
    /// What all the parts of an order have in common.
    pub(super) fn of_order(plant: &Plant, start: Moment, order: &OrderSpec, index: OrderIndex) -> Self {
        let recipe = plant.recipe_position(order);
        // The parts share a line, so it must hold the largest.
        let lines = StationSet::of(&plant.lines, |line| {
            order.allows_line(&line.station.id)
                && (order.part_size.is_none() || line.station.holds(order.largest_part().into()))
        });
        Self {
            order: index,
            number: 1,
            extrusion: order.extrusion_time,
            size: order.size.into(),
            recipe: recipe.unwrap_or(0).into(),
            setting: Setting::READY,
            lines: if recipe.is_some() { lines } else { StationSet::NONE },
            ovens: match order.ovens.is_empty() {
                true => StationSet::ALL,
                false => StationSet::of(&plant.ovens, |oven| order.allows_oven(&oven.station.id)),
            },
            release: order.release_time.map_or(start, |release| release.max(start)),
            due: order.due_time.unwrap_or(Moment::NEVER),
            weight: order.priority.into(),
            age: Span::ZERO,
            is_cut: false,
            has_line_times: !order.line_times.is_empty(),
        }
    }

    /// The job of one part of the same order, or of what is left of that.
    pub(super) fn part(self, plant: &Plant, order: &OrderSpec, number: u32, size: u32) -> Self {
        if size == order.size && !self.has_line_times {
            return self;
        }
        let lines = plant.lines.iter().map(|line| &line.station.id).filter(|line| order.allows_line(line));
        let quickest =
            lines.min_by_key(|line| order.time_on(line)).cloned().unwrap_or_else(StationId::default);
        Self {
            number,
            extrusion: order.time_of_rest(number, size, &quickest),
            size: size.into(),
            is_cut: order.part_count() > 1,
            ..self
        }
    }
}

impl Instance {
    /// The jobs of an order.
    #[inline]
    pub fn jobs_of(&self, order: OrderIndex) -> Indices<JobIndex> {
        self.jobs_of[order]
    }

    pub fn order_of(&self, job: JobIndex) -> &OrderSpec {
        &self.orders[self.jobs[job].order]
    }

    /// A job's time on a line, without setup and changeover.
    #[inline]
    pub fn extrusion_on(&self, job: &Job, line: StationIndex) -> Span {
        match job.has_line_times {
            true => self.orders[job.order].time_of_rest(
                job.number,
                job.size.units() as u32,
                &self.stations[line].id,
            ),
            false => job.extrusion,
        }
    }
}
