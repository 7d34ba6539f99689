//! An order: one extrusion job, and the terms on which it is wanted.

use std::collections::BTreeMap;
use std::ops::Deref;
use std::sync::Arc;

use jiff::civil::Date;

use super::{Labels, Moment, OrderId, Pieces, ProfileId, RecipeId, Span, StationId, Violations, limits};

/// An order as someone wrote it, not yet checked.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct OrderSpec {
    /// Unique among all orders.
    pub id: OrderId,
    /// The time it takes on a line, without setup.
    pub extrusion_time: Span,
    /// Its aging recipe. If absent, it is the first for its [grade](Self::grade), or else the plant's first.
    pub recipe: Option<RecipeId>,
    /// The room it takes, in the unit of the stations' capacities.
    pub size: u32,
    /// The weight of its tardiness. Higher is more urgent.
    pub priority: u32,
    /// The lines that may extrude it; any if empty.
    pub lines: Vec<StationId>,
    /// Its batch's setup starts no earlier.
    pub release_time: Option<Moment>,
    /// When its aging should have ended.
    pub due_time: Option<Moment>,
    /// Free text, such as customer, die and alloy. A line's changeovers compare it.
    pub labels: Labels,
    /// The size of the parts into which it is cut, the last having the rest. It is one part if absent.
    pub part_size: Option<u32>,
    /// The time it takes on these lines, in place of `extrusion_time`.
    pub line_times: BTreeMap<StationId, Span>,
    /// The ovens that may age it; any if empty.
    pub ovens: Vec<StationId>,
    /// Pieces of a profile, in place of `extrusion_time`, `size`, `part_size` and `line_times`.
    pub pieces: Option<Pieces>,
    /// The day on which it must leave the plant. Admission sets `due_time` from it.
    pub ship_date: Option<Date>,
}

/// An order whose fields are all in range. Cheap to clone.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Order(Arc<OrderSpec>);

impl OrderSpec {
    /// An order of size 1 and priority 1, with no dates, for any line.
    pub fn new(id: impl Into<OrderId>, extrusion_time: Span) -> Self {
        Self {
            id: id.into(),
            extrusion_time,
            recipe: None,
            size: 1,
            priority: 1,
            lines: Vec::new(),
            release_time: None,
            due_time: None,
            labels: Labels::default(),
            part_size: None,
            line_times: BTreeMap::new(),
            ovens: Vec::new(),
            pieces: None,
            ship_date: None,
        }
    }

    /// An order for so many pieces of a profile, each `cut_length` millimetres long. The planner chooses its die.
    pub fn in_pieces(
        id: impl Into<OrderId>,
        profile: impl Into<ProfileId>,
        count: u32,
        cut_length: u32,
    ) -> Self {
        let pieces = Pieces { profile: profile.into(), count, cut_length, per_rack: None };
        Self { pieces: Some(pieces), ..Self::new(id, Span::ZERO) }
    }

    /// Whether the order may be extruded on this line.
    pub fn allows_line(&self, line: &StationId) -> bool {
        self.lines.is_empty() || self.lines.contains(line)
    }

    /// Whether the order may be aged in this oven.
    pub fn allows_oven(&self, oven: &StationId) -> bool {
        self.ovens.is_empty() || self.ovens.contains(oven)
    }

    /// How many parts it has. They are numbered from 1. Each rack of an order in pieces is a part.
    pub fn part_count(&self) -> u32 {
        if let Some(pieces) = &self.pieces {
            return pieces.racks();
        }
        self.part_size.map_or(1, |part_size| self.size.div_ceil(part_size.max(1)).max(1))
    }

    /// The size of every part but the last, which may be smaller.
    pub fn largest_part(&self) -> u32 {
        self.part_size.map_or(self.size, |part_size| part_size.min(self.size))
    }

    /// The size of a part; zero if the order has none with this number.
    pub fn size_of_part(&self, number: u32) -> u32 {
        self.size_up_to(number) - self.size_up_to(number.saturating_sub(1))
    }

    /// The pieces in racks 1 to `number`; zero if the order is not in pieces.
    pub fn pieces_up_to(&self, number: u32) -> u32 {
        self.pieces.as_ref().map_or(0, |pieces| pieces.up_to(number))
    }

    /// The time that the whole order takes on a line, without setup and changeovers.
    ///
    /// It is zero for an order in pieces, whose time is [`Die::time_for`](super::Die::time_for) its weight.
    pub fn time_on(&self, line: &StationId) -> Span {
        self.line_times.get(line).copied().unwrap_or(self.extrusion_time)
    }

    /// A part's share of the order's time on a line. The shares are whole milliseconds, and add up exactly.
    pub fn time_of_part(&self, number: u32, line: &StationId) -> Span {
        let whole = self.time_on(line);
        let end_of = |number| match self.size_up_to(number) {
            0 => Span::ZERO,
            done if done == self.size => whole,
            done => {
                let millis = i128::from(whole.as_millis()) * i128::from(done) / i128::from(self.size);
                Span::from_millis(millis as i64)
            }
        };
        end_of(number) - end_of(number.saturating_sub(1))
    }

    /// How long after its due time the order would be if complete then; zero if on time.
    pub fn tardiness(&self, completion: Moment) -> Span {
        self.due_time.map_or(Span::ZERO, |due| (completion - due).max(Span::ZERO))
    }

    /// How much is ordered: its pieces, or else its size.
    pub(crate) fn quantity(&self) -> u32 {
        self.pieces.as_ref().map_or(self.size, |pieces| pieces.count)
    }

    /// The name of the field that holds its [quantity](Self::quantity).
    pub(crate) fn quantity_field(&self) -> &'static str {
        if self.pieces.is_some() { "pieces" } else { "size" }
    }

    /// A part's share of the [quantity](Self::quantity).
    pub(crate) fn quantity_of_part(&self, number: u32) -> u32 {
        if self.pieces.is_some() { self.pieces_in(number) } else { self.size_of_part(number) }
    }

    /// The pieces in one rack; zero if the order has no such rack.
    pub(crate) fn pieces_in(&self, number: u32) -> u32 {
        self.pieces_up_to(number) - self.pieces_up_to(number.saturating_sub(1))
    }

    /// The time of so much of a part, which is less than all where the rest has been made.
    pub(crate) fn time_of_rest(&self, number: u32, size: u32, line: &StationId) -> Span {
        let time = self.time_of_part(number, line);
        let whole = self.size_of_part(number);
        if size >= whole {
            return time;
        }
        Span::from_millis(
            ((i128::from(time.as_millis()) * i128::from(size) / i128::from(whole)) as i64).max(1),
        )
    }

    /// The same order at the same rate, with another [quantity](Self::quantity).
    pub(crate) fn resized(&self, size: u32) -> Self {
        if let Some(pieces) = &self.pieces {
            return Self { pieces: Some(Pieces { count: size, ..pieces.clone() }), ..self.clone() };
        }
        let scaled = |time: Span| {
            let millis = i128::from(time.as_millis()) * i128::from(size) / i128::from(self.size.max(1));
            Span::from_millis(i64::try_from(millis).unwrap_or(i64::MAX / 2).max(1))
        };
        let line_times = self.line_times.iter().map(|(line, &time)| (line.clone(), scaled(time))).collect();
        Self { size, extrusion_time: scaled(self.extrusion_time), line_times, ..self.clone() }
    }

    /// The size of parts 1 to `number`.
    fn size_up_to(&self, number: u32) -> u32 {
        if let Some(pieces) = &self.pieces {
            return number.min(pieces.racks());
        }
        self.largest_part().saturating_mul(number).min(self.size)
    }

    pub(super) fn violations(&self) -> Violations {
        let mut found = Violations::default();
        found.check_id("id", self.id.as_str());
        if let Some(pieces) = &self.pieces {
            found.merge(pieces.violations(self));
        } else {
            found.check_positive("extrusion_time", self.extrusion_time);
            found.check_count("size", self.size, limits::SIZE);
        }
        found.check_count("priority", self.priority, limits::PRIORITY);
        found.check_length("lines", self.lines.len(), limits::STATIONS);
        found.check_moment("release_time", self.release_time);
        found.check_moment("due_time", self.due_time);
        if let Some(date) = self.ship_date.filter(|date| !(1970..9000).contains(&date.year())) {
            found.add("ship_date", format!("{date} is out of range; give a day in the years 1970 to 8999"));
        }
        found.check_labels("labels", &self.labels);
        found.check_length("ovens", self.ovens.len(), limits::STATIONS);
        if self.pieces.is_none() {
            self.check_times_and_parts(&mut found);
        }
        found
    }

    fn check_times_and_parts(&self, found: &mut Violations) {
        found.check_length("line_times", self.line_times.len(), limits::STATIONS);
        for (line, &time) in self.line_times.iter().take(limits::STATIONS) {
            found.check_positive(&format!("line_times[{line:?}]"), time);
        }
        if let Some(part_size) = self.part_size {
            found.check_count("part_size", part_size, limits::SIZE);
            found.merge(self.too_many_parts(part_size));
        }
    }

    fn too_many_parts(&self, part_size: u32) -> Violations {
        let mut found = Violations::default();
        let count = self.part_count();
        // Only the last part can be shorter than the first, and its time is rounded up.
        let leaves_no_time = |time: &&Span| {
            **time > Span::ZERO && (**time * self.largest_part() as usize).as_millis() < self.size.into()
        };
        if count as usize > limits::PARTS {
            let cause = format!("{part_size} makes {count} parts, over the limit of {}", limits::PARTS);
            found.add("part_size", format!("{cause}; raise it"));
        } else if let Some(time) = self.line_times.values().chain([&self.extrusion_time]).find(leaves_no_time)
        {
            let cause = format!("{part_size} makes {count} parts, which leaves each under 1ms of {time}");
            found.add("part_size", format!("{cause}; raise it, or check the unit of the time"));
        }
        found
    }
}

impl Order {
    /// Checks the fields on their own. [`Plant::admit`](super::Plant::admit) also checks them against a plant.
    pub fn new(mut spec: OrderSpec) -> Result<Self, Violations> {
        spec.violations().into_result(())?;
        // Lines and ovens are sets, so their order must not make two orders differ.
        for stations in [&mut spec.lines, &mut spec.ovens] {
            stations.sort_unstable();
            stations.dedup();
        }
        Ok(Self(Arc::new(spec)))
    }
}

impl Deref for Order {
    type Target = OrderSpec;

    fn deref(&self) -> &OrderSpec {
        &self.0
    }
}
