//! The orders of a file, and what they mean for those that the plant already has.

use std::collections::HashMap;

use crate::live::{FieldSet, ImportChoices, OrderField, OrderImport, SimilarIds};
use crate::model::{ALLOY_LABEL, Moment, OrderSpec, Plant, Span, TEMPER_LABEL, Unknown};
use crate::sheet::fault::row_of_entry;
use crate::sheet::settled::Settled;
use crate::sheet::{Fault, Faults, Field, Meaning, Report, Setting};

use super::grade;

/// The orders of a file, each valid by itself.
#[derive(Clone, Debug)]
pub struct Import {
    /// In the order of their rows.
    pub orders: Vec<OrderSpec>,
    /// How the file was understood.
    pub report: Report,
    /// What becomes of the orders whose profile or grade the plant does not know.
    pub unknown: Unknown,
    pub similar_ids: SimilarIds,
    /// What the file has columns for.
    pub(super) fields: FieldSet,
    /// The rows of the orders that the plant lacks a profile, a die or a grade for, from the top.
    pub(super) lacking: Vec<usize>,
    /// What the plant has against the orders as new ones. A daemon may know better, if it has them already.
    pub(super) misfits: Vec<Fault>,
    pub(super) rows: Vec<usize>,
    /// Each order's due time as version 0.1 read it.
    pub(super) first_dues: Vec<Option<Moment>>,
}

impl Import {
    pub(super) fn empty(file: &Settled<'_>) -> Self {
        Self {
            orders: Vec::new(),
            report: file.report([], Vec::new(), Vec::new()),
            unknown: file.options.unknown,
            similar_ids: file.options.similar_ids.unwrap_or(SimilarIds::Ask),
            fields: FieldSet::default(),
            lacking: Vec::new(),
            misfits: Vec::new(),
            rows: Vec::new(),
            first_dues: Vec::new(),
        }
    }

    /// The same, if the plant can take every order.
    pub fn fitting(self) -> Result<Self, Faults> {
        if self.misfits.is_empty() { Ok(self) } else { Err(Faults(self.misfits)) }
    }

    /// The command that brings an order book into line with the file.
    pub fn update(&self, choices: ImportChoices) -> OrderImport {
        let Self { unknown, similar_ids, .. } = *self;
        OrderImport {
            orders: self.orders.clone(),
            fields: self.fields.clone(),
            unknown,
            similar_ids,
            choices,
        }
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
        let mut first_read = Vec::new();
        let mut newer_from = Moment::LATEST;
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
        match row_of_entry("orders", &self.rows, field) {
            Some((row, field)) => self.fault_in(row, field, description),
            None => Fault::new(format!("{field}: {description}")),
        }
    }

    /// What the plant has against a field of the order in this row.
    pub(super) fn fault_in(&self, row: usize, field: &str, description: &str) -> Fault {
        let fault = Fault::of_field(row, &self.report.columns, field, description);
        if field == Field::Id.name() && SimilarIds::is_asked_by(description) {
            return fault.settled_by(Setting::SimilarIds);
        }
        let may_be_unknown = [Field::Profile, Field::Recipe].iter().any(|it| it.name() == field);
        let is_unknown =
            may_be_unknown && self.unknown == Unknown::Refuse && self.lacking.binary_search(&row).is_ok();
        if is_unknown { fault.settled_by(Setting::Unknown) } else { fault }
    }
}

pub(super) fn fields_of(file: &Settled<'_>, orders: &[OrderSpec]) -> FieldSet {
    let table = file.table;
    let mut set = FieldSet::default();
    for column in &table.columns {
        set.labels.extend(column.label().map(Into::into));
        match &column.meaning {
            Meaning::Field(field) => set.whole.extend(field.of_order()),
            Meaning::LineTime(line) => _ = set.line_times.insert(line.clone()),
            Meaning::Label(_) | Meaning::Ignored => {}
        }
    }
    if table.kind.has_pieces() {
        // A known order that had a time gives it up for its pieces.
        set.whole.extend([
            OrderField::ExtrusionTime,
            OrderField::Size,
            OrderField::PartSize,
            OrderField::LineTimes,
        ]);
        set.whole.extend(Field::Pieces.of_order());
    }
    if grade::FIELDS.into_iter().any(|field| table.has(field)) {
        set.labels.extend([ALLOY_LABEL, TEMPER_LABEL].map(String::from));
        // The daemon lets a recipe follow a grade, but not a temper's name.
        let goes_by_name = file.plant.is_some_and(|plant| !plant.has_grades());
        set.whole.extend(
            (goes_by_name && orders.iter().any(|it| it.recipe.is_some())).then_some(OrderField::Recipe),
        );
    }
    set
}

impl Field {
    fn of_order(self) -> Option<OrderField> {
        match self {
            Self::Rate => Some(OrderField::ExtrusionTime),
            _ => self.name().parse().ok(),
        }
    }
}
