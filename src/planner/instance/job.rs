//! A job: one part of an order, or the whole of an order that is not cut.

use crate::model::{Moment, OrderSpec, Pieces, Plant, Span};

use super::{
    DieIndex, DieNeed, DieOption, DieShop, Indices, Instance, JobIndex, OrderIndex, RecipeIndex, Setting,
    Size, StationIndex, StationSet,
};

/// A part that an instance is to have.
#[derive(Clone, Copy, Debug)]
pub(crate) struct PartToPlan {
    pub number: u32,
    /// Its pieces, or else its size.
    pub quantity: u32,
    /// A rack that has started needs no die any more.
    pub has_started: bool,
}

/// What planning needs to know of a part.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Job {
    pub order: OrderIndex,
    /// The part's number.
    pub number: u32,
    /// Its time on the quickest line or die.
    pub extrusion: Span,
    pub pace: Pace,
    pub size: Size,
    /// Zero unless it is a rack that needs a die.
    pub pieces: u32,
    pub recipe: RecipeIndex,
    /// What a line must be set for. With a choice of dies, this is for the first of them.
    pub setting: Setting,
    /// Empty if the plant has lost the order's recipe, dies or lines.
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
}

/// What a job's time depends on. The number says where its times begin in [`Instance::times`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Pace {
    Fixed,
    /// It has a time for each line of the plant.
    ByLine(u32),
    /// It has a time for each die of its profile.
    ByDie(u32),
}

impl PartToPlan {
    pub fn open((number, quantity): (u32, u32)) -> Self {
        Self { number, quantity, has_started: false }
    }
}

impl Job {
    /// What all the parts of an order have in common.
    pub(super) fn of_order(plant: &Plant, start: Moment, order: &OrderSpec, index: OrderIndex) -> Self {
        let recipe = plant.recipe_position(order);
        let lacks_die = order.pieces.as_ref().is_some_and(|pieces| plant.dies_of(&pieces.profile).is_empty());
        // The parts share a line, so it must hold the largest.
        let lines = StationSet::of(&plant.lines, |line| {
            order.allows_line(&line.station.id)
                && (order.part_size.is_none() || line.station.holds(order.largest_part().into()))
        });
        Self {
            order: index,
            number: 1,
            extrusion: order.extrusion_time,
            pace: Pace::Fixed,
            size: order.size.into(),
            pieces: 0,
            recipe: recipe.unwrap_or(0).into(),
            setting: Setting::READY,
            lines: if recipe.is_some() && !lacks_die { lines } else { StationSet::NONE },
            ovens: match order.ovens.is_empty() {
                true => StationSet::ALL,
                false => StationSet::of(&plant.ovens, |oven| order.allows_oven(&oven.station.id)),
            },
            release: order.release_time.map_or(start, |release| release.max(start)),
            due: order.due_time.unwrap_or(Moment::NEVER),
            weight: order.priority.into(),
            age: Span::ZERO,
            is_cut: order.part_count() > 1,
        }
    }

    /// The job of one part of the same order, or of what is left of that. Its times by line are added to `times`.
    pub(super) fn part(
        self,
        plant: &Plant,
        order: &OrderSpec,
        PartToPlan { number, quantity: size, .. }: PartToPlan,
        times: &mut Vec<Span>,
    ) -> Self {
        if order.pieces.is_some() {
            return Self { number, ..self };
        }
        if (number, size) == (1, order.size) && order.line_times.is_empty() {
            return self;
        }
        let lines = || plant.lines.iter().map(|line| &line.station.id);
        let time_on = |line| order.time_of_rest(number, size, line);
        let part = Self { number, size: size.into(), ..self };
        if order.line_times.is_empty() {
            return Self { extrusion: lines().next().map(time_on).unwrap_or_default(), ..part };
        }
        let first = times.len();
        times.extend(lines().map(time_on));
        let allowed = lines().zip(&times[first..]).filter(|(line, _)| order.allows_line(line));
        let quickest = allowed.map(|(_, &time)| time).min().unwrap_or(self.extrusion);
        Self { extrusion: quickest, pace: Pace::ByLine(first as u32), ..part }
    }

    /// The job of one rack of the same order, which is in pieces. Its times by die are added to `times`.
    pub(super) fn rack(
        self,
        shop: &DieShop,
        need: &DieNeed,
        ordered: &Pieces,
        PartToPlan { number, quantity: pieces, .. }: PartToPlan,
        times: &mut Vec<Span>,
    ) -> Self {
        let time_on =
            |option: &DieOption| ordered.time_of_rack(number, pieces, option.whole).max(Span::INSTANT);
        let first = times.len();
        times.extend(need.options.iter().map(time_on));
        let lines_of = |die: DieIndex| shop.dies[die].lines & self.lines;
        let options = need.options.iter().zip(&times[first..]);
        let usable = options.filter(|(option, _)| lines_of(option.die) != StationSet::NONE);
        Self {
            number,
            pieces,
            extrusion: usable.map(|(_, &time)| time).min().unwrap_or_default(),
            pace: Pace::ByDie(first as u32),
            setting: need.options.first().map_or(self.setting, |option| option.setting),
            lines: need.options.iter().fold(StationSet::NONE, |lines, option| lines | lines_of(option.die)),
            ..self
        }
    }

    #[inline]
    pub fn needs_die(&self) -> bool {
        matches!(self.pace, Pace::ByDie(_))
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

    /// A job's time on a line, without setup and changeover. With a choice of dies, it is the time on the quickest.
    #[inline]
    pub fn extrusion_on(&self, job: &Job, line: StationIndex) -> Span {
        match job.pace {
            Pace::ByLine(first) => self.times[first as usize + usize::from(line)],
            Pace::Fixed | Pace::ByDie(_) => job.extrusion,
        }
    }

    /// A rack's time on the die that has this place among its order's options.
    #[inline]
    pub fn extrusion_with(&self, job: &Job, option: usize) -> Span {
        match job.pace {
            Pace::ByDie(first) => self.times[first as usize + option],
            Pace::Fixed | Pace::ByLine(_) => job.extrusion,
        }
    }
}
