//! The orders of a file, and what they mean for those that the plant already has.

use std::collections::HashMap;

use crate::live::{FieldSet, Missing, OrderField, OrderImport};
use crate::model::{Moment, OrderSpec, Plant, Span, Violations};

use super::{Fault, Faults, Field, Meaning, Report};

/// The orders of a file, each valid by itself.
#[derive(Clone, Debug)]
pub struct Import {
    /// In the order of their rows.
    pub orders: Vec<OrderSpec>,
    /// How the file was understood.
    pub report: Report,
    /// What the plant has against the orders as new ones. A daemon may know better, if it has them already.
    pub(super) misfits: Vec<Fault>,
    pub(super) rows: Vec<usize>,
    /// Each order's due time as version 0.1 read it.
    pub(super) first_dues: Vec<Option<Moment>>,
}

impl Import {
    /// The same, if the plant can take every order.
    pub fn fitting(self) -> Result<Self, Faults> {
        if self.misfits.is_empty() { Ok(self) } else { Err(Faults(self.misfits)) }
    }

    /// The command that brings an order book into line with the file.
    pub fn update(&self, held: bool, missing: Missing) -> OrderImport {
        OrderImport { orders: self.orders.clone(), fields: self.fields(), held, missing }
    }

    pub fn locate_all(&self, found: &Violations) -> Faults {
        Faults(found.as_slice().iter().map(|it| self.locate(&it.field, &it.description)).collect())
    }

    /// What the file has columns for.
    fn fields(&self) -> FieldSet {
        let mut set = FieldSet::default();
        for column in &self.report.columns {
            set.labels.extend(column.label().map(Into::into));
            match &column.meaning {
                Meaning::Field(field) => set.whole.extend(field.of_order()),
                Meaning::LineTime(line) => _ = set.line_times.insert(line.clone()),
                Meaning::Label(_) | Meaning::Ignored => {}
            }
        }
        set
    }

    /// Leaves orders as version 0.1 read them from the same rows, so that sending a file again does not conflict.
    ///
    /// `known` has each order with the time of its acceptance. A due date that was moved by a day looks the same, so this
    /// holds only for orders that are older than all that agree with today's reading.
    pub fn keep_first_readings<'a>(
        &mut self,
        known: impl Iterator<Item = (&'a OrderSpec, Moment)>,
        plant: &Plant,
    ) {
        let known: HashMap<_, _> =
            known.map(|(order, accepted_at)| (&order.id, (order, accepted_at))).collect();
        let (mut first_read, mut newer_from) = (Vec::new(), Moment::LATEST);
        for (index, order) in self.orders.iter().enumerate() {
            let Some(&(stored, accepted_at)) = known.get(&order.id) else { continue };
            let is_stored = |order: OrderSpec| plant.admit(order).is_ok_and(|order| *order == *stored);
            match (is_stored(order.clone()), is_stored(self.as_first_read(index))) {
                (true, false) => newer_from = newer_from.min(accepted_at),
                (false, true) => first_read.push((index, accepted_at)),
                _ => {}
            }
        }
        first_read.retain(|&(_, accepted_at)| accepted_at < newer_from);
        if !first_read.is_empty() {
            let note = "of the orders were imported when a due date meant the start of its day, and fewer headers were known. They stay so, until an import that updates.";
            self.report.notes.push(format!("{} {note}", first_read.len()));
        }
        for (index, _) in first_read {
            self.orders[index] = self.as_first_read(index);
        }
    }

    fn as_first_read(&self, index: usize) -> OrderSpec {
        let mut order = OrderSpec { due_time: self.first_dues[index], ..self.orders[index].clone() };
        let inferred = self.report.columns.iter().filter(|column| column.also_label.is_some());
        for column in inferred {
            if let Meaning::Field(field) = column.meaning
                && let Some(field) = field.of_order()
            {
                field.copy(&OrderSpec::new("", Span::ZERO), &mut order);
            }
        }
        order
    }

    /// Finds the cell behind a field that the daemon refused, such as `orders[3].id`.
    pub fn locate(&self, field: &str, description: &str) -> Fault {
        let located = field.strip_prefix("orders[").and_then(|rest| {
            let (index, field) = rest.split_once("].")?;
            let row = *self.rows.get(index.parse::<usize>().ok()?)?;
            Some(Fault::of_field(row, &self.report.columns, field, description))
        });
        located.unwrap_or_else(|| Fault::new(format!("{field}: {description}")))
    }
}

impl Field {
    fn of_order(self) -> Option<OrderField> {
        match self {
            Self::Rate => Some(OrderField::ExtrusionTime),
            _ => self.name().parse().ok(),
        }
    }
}
