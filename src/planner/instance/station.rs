//! A station of any kind, as the algorithms read it.

use std::ops::{BitAnd, BitAndAssign, BitOr};
use std::sync::Arc;

use crate::model::{self, Line, Moment, Oven, PlantSpec, Span, StationId, Truck};

use super::changeovers::{Changeovers, SettingNames};
use super::{Hours, Size};

/// A line, truck or oven. What its kind lacks is zero or false.
#[derive(Clone, Debug)]
pub(crate) struct Station {
    pub id: StationId,
    /// The set of this station alone.
    pub bit: StationSet,
    pub capacity: Size,
    /// A line's setup time, or a truck's round trip.
    pub time: Span,
    /// A truck's way to the oven.
    pub one_way: Span,
    pub hours: Arc<Hours>,
    pub changeovers: Changeovers,
    /// How much may wait at a line while it goes on.
    pub buffer: Size,
    pub pauses: bool,
    /// On a running plant, how long before a break a line's batch is to end, and how far past it a promised one may.
    pub break_margin: Span,
    pub break_overrun: Span,
    /// Whether a trip or a load takes several batches.
    pub shared: bool,
    pub unattended: bool,
    pub hourly_cost: u32,
}

/// Stations of one kind, one bit each.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct StationSet(u128);

impl Station {
    /// Lines, then trucks, then ovens.
    pub(super) fn all_of(
        plant: &PlantSpec,
        start: Moment,
        names: &SettingNames,
    ) -> impl Iterator<Item = Self> {
        let plain = move |place: usize, station: &model::Station| Self {
            id: station.id.clone(),
            bit: StationSet(1 << place),
            capacity: station.capacity.map_or(Size::UNLIMITED, Size::from),
            time: Span::ZERO,
            one_way: Span::ZERO,
            hours: Arc::new(Hours::new(&station.calendar, &plant.time_zone, start)),
            changeovers: Changeovers::default(),
            buffer: Size::ZERO,
            pauses: false,
            break_margin: Span::ZERO,
            break_overrun: Span::ZERO,
            shared: false,
            unattended: false,
            hourly_cost: 0,
        };
        let line = move |(place, line): (usize, &Line)| Self {
            time: line.setup_time,
            changeovers: names.changeovers(&line.changeovers),
            buffer: line.buffer.into(),
            pauses: line.pauses,
            ..plain(place, &line.station)
        };
        let truck = move |(place, truck): (usize, &Truck)| Self {
            time: truck.round_trip,
            one_way: truck.one_way(),
            shared: truck.shared,
            ..plain(place, &truck.station)
        };
        let oven = move |(place, oven): (usize, &Oven)| Self {
            changeovers: names.changeovers(&oven.changeovers),
            shared: oven.shared,
            unattended: oven.unattended,
            hourly_cost: oven.hourly_cost,
            ..plain(place, &oven.station)
        };
        (plant.lines.iter().enumerate().map(line))
            .chain(plant.trucks.iter().enumerate().map(truck))
            .chain(plant.ovens.iter().enumerate().map(oven))
    }
}

impl StationSet {
    pub const NONE: Self = Self(0);
    pub const ALL: Self = Self(u128::MAX);

    /// Those of these stations that pass the test.
    pub(super) fn of<T>(stations: &[T], is_in: impl Fn(&T) -> bool) -> Self {
        Self(stations.iter().enumerate().filter(|(_, it)| is_in(it)).map(|(place, _)| 1 << place).sum())
    }

    #[inline(always)]
    pub fn contains(self, station: &Station) -> bool {
        self.0 & station.bit.0 != 0
    }
}

impl BitAnd for StationSet {
    type Output = Self;

    #[inline(always)]
    fn bitand(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }
}

impl BitAndAssign for StationSet {
    #[inline(always)]
    fn bitand_assign(&mut self, other: Self) {
        self.0 &= other.0;
    }
}

impl BitOr for StationSet {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}
