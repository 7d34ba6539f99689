//! An order: one extrusion job, and the terms on which it is wanted.

use std::ops::Deref;
use std::sync::Arc;

use super::{Labels, Moment, OrderId, RecipeId, Span, StationId, Violations, limits};

/// An order as someone wrote it, not yet checked.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct OrderSpec {
    /// Unique among all orders.
    pub id: OrderId,
    /// The time it takes on a line, without setup.
    pub extrusion_time: Span,
    /// Its aging recipe; the plant's first if absent.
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
    /// Free text for people: customer, die, alloy.
    pub labels: Labels,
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
        }
    }

    /// Whether the order may be extruded on this line.
    pub fn allows_line(&self, line: &StationId) -> bool {
        self.lines.is_empty() || self.lines.contains(line)
    }

    /// How long after its due time the order would be if complete then; zero if on time.
    pub fn tardiness(&self, completion: Moment) -> Span {
        self.due_time.map_or(Span::ZERO, |due| (completion - due).max(Span::ZERO))
    }

    pub(super) fn violations(&self) -> Violations {
        let mut found = Violations::default();
        found.check_id("id", self.id.as_str());
        found.check_positive("extrusion_time", self.extrusion_time);
        found.check_count("size", self.size, limits::SIZE);
        found.check_count("priority", self.priority, limits::PRIORITY);
        found.check_length("lines", self.lines.len(), limits::STATIONS);
        found.check_moment("release_time", self.release_time);
        found.check_moment("due_time", self.due_time);
        found.check_length("labels", self.labels.iter().len(), limits::LABELS);
        for (name, value) in self.labels.iter().take(limits::LABELS) {
            let field = format!("labels[{:?}]", super::violation::excerpt(name));
            found.check_id(&field, name);
            if value.len() > limits::LABEL_BYTES {
                found.add(field, format!("has {} bytes; shorten it to {}", value.len(), limits::LABEL_BYTES));
            }
        }
        found
    }
}

impl Order {
    /// Checks the fields on their own. [`Plant::admit`](super::Plant::admit) also checks them against a plant.
    pub fn new(mut spec: OrderSpec) -> Result<Self, Violations> {
        spec.violations().into_result(())?;
        // The lines are a set, so their order must not make two orders differ.
        spec.lines.sort_unstable();
        spec.lines.dedup();
        Ok(Self(Arc::new(spec)))
    }
}

impl Deref for Order {
    type Target = OrderSpec;

    fn deref(&self) -> &OrderSpec {
        &self.0
    }
}
