//! New values for an order's fields. If it has begun they apply to what is left, but a size or a time is that of the whole.

use std::sync::Arc;

use crate::live::{
    BatchRecord, Context, EventKind, FieldChange, FieldSet, OrderField, OrderRecord, Refusal, State,
};
use crate::model::{Order, OrderSpec, Span, StationKind, Step, Unknown, Violation};

impl State {
    /// A person's or an MES's change. Returns a warning, if it is probably not what was meant.
    pub(super) fn edit(
        &mut self,
        known: &OrderRecord,
        source: &OrderSpec,
        fields: &FieldSet,
        context: &Context<'_>,
    ) -> Result<Option<String>, Refusal> {
        let order = self.updated(known, source, fields, Unknown::Refuse)?;
        let keeps_its_time =
            !fields.touches(OrderField::ExtrusionTime) && !fields.touches(OrderField::LineTimes);
        let warning = (order.size != known.order.size && order.pieces.is_none() && keeps_its_time)
            .then(|| size_without_time(&known.order, &order));
        let edits = known.edits_with(&order);
        self.put_updated(known, OrderRecord { order, edits, ..known.clone() }, context);
        Ok(warning)
    }

    /// An order with these fields from another, unless it cannot take them.
    pub(super) fn updated(
        &self,
        known: &OrderRecord,
        source: &OrderSpec,
        fields: &FieldSet,
        unknown: Unknown,
    ) -> Result<Order, Refusal> {
        let wanted = self.with_what_follows(&known.order, fields.merge(source, &known.order), fields);
        let unknown = if self.plant.lacks(&known.order).is_some() { Unknown::Unplanned } else { unknown };
        let order = self.admitted_in_place_of(known, wanted, unknown)?;
        self.check_room_for(0, order.part_count().saturating_sub(known.order.part_count()) as usize)?;
        Ok(order)
    }

    pub(super) fn put_updated(&mut self, known: &OrderRecord, record: OrderRecord, context: &Context<'_>) {
        let detail = FieldChange::summary(&known.order, &record.order, &self.plant);
        self.put_resized(known, record, EventKind::OrderUpdated, detail, context);
    }

    /// An order that was given these fields, with what had followed from their old values worked out again.
    pub(super) fn with_what_follows(
        &self,
        old: &OrderSpec,
        mut new: OrderSpec,
        given: &FieldSet,
    ) -> OrderSpec {
        let follows = |field: OrderField, cause: OrderField, new: &OrderSpec| {
            !given.touches(field) && cause.differs(old, new)
        };
        if follows(OrderField::PiecesPerRack, OrderField::Profile, &new) {
            OrderField::PiecesPerRack.copy(&OrderSpec::new("", Span::ZERO), &mut new);
        }
        if follows(OrderField::DueTime, OrderField::ShipDate, &new) {
            new.due_time = None;
        }
        // A ship date would overrule a due time that is given by itself.
        let is_due_given = given.touches(OrderField::DueTime) && !given.touches(OrderField::ShipDate);
        if is_due_given && new.ship_date.is_some_and(|date| self.plant.due_for(&new, date) != new.due_time) {
            new.ship_date = None;
        }
        if !given.touches(OrderField::Recipe) && old.grade() != new.grade() {
            let by_grade = self.plant.recipe_of(&OrderSpec { recipe: None, ..old.clone() });
            new.recipe.take_if(|recipe| by_grade.is_some_and(|by_grade| by_grade.id == *recipe));
        }
        self.plant.fill_in(&mut new);
        new
    }

    /// The least that an order can be cut to: what is extruded, and something of each part that is on its line.
    pub(super) fn least_quantity(&self, record: &OrderRecord) -> u32 {
        let on_line =
            record.started.iter().filter(|part| self.batch(part.batch).is_some_and(|it| is_extruding(it)));
        self.output(record).extruded + on_line.count() as u32
    }

    /// Stores an order whose size or time may have changed, and fits the batches that it has started to that.
    pub(super) fn put_resized(
        &mut self,
        known: &OrderRecord,
        mut record: OrderRecord,
        kind: EventKind,
        detail: String,
        context: &Context<'_>,
    ) {
        let mut started: Vec<_> =
            known.started.iter().filter_map(|part| self.batch(part.batch).cloned()).collect();
        started.dedup_by_key(|batch| batch.batch.id);
        let work_before: Vec<_> = started.iter().map(|batch| self.extrusion_under_way(batch)).collect();
        if record.order.quantity() != known.order.quantity() {
            started.iter().rev().for_each(|batch| self.trim(batch, &mut record, context));
        }
        self.put_amended(known, record, kind, detail, context);
        for (batch, before) in started.iter().zip(work_before) {
            let Some(mut batch) = self.batch(batch.batch.id).cloned().map(Arc::unwrap_or_clone) else {
                continue;
            };
            let longer = self.extrusion_under_way(&batch) - before;
            if longer != Span::ZERO {
                batch.terms.extrusion = batch.terms.extrusion.map(|work| (work + longer).max(Span::INSTANT));
                self.put_batch(batch);
            }
        }
    }

    /// An order that has begun need not fit the plant as it now is, unless the way in which it is made changes.
    fn admitted_in_place_of(
        &self,
        known: &OrderRecord,
        spec: OrderSpec,
        unknown: Unknown,
    ) -> Result<Order, Refusal> {
        if !known.has_begun() {
            return Ok(self.plant.admit_as(spec, unknown)?);
        }
        let order = Order::new(spec)?;
        if OrderField::ALL.iter().all(|field| field.is_term() || !field.differs(&order, &known.order)) {
            return Ok(order);
        }
        if known.closed {
            return Err(known.refusal("it is closed, so reopen it first"));
        }
        if OrderField::Profile.differs(&order, &known.order) {
            return Err(known.refusal("it has begun and so keeps its profile; close it, and submit another"));
        }
        let least = self.least_quantity(known);
        // A press may have made more pieces than were ordered.
        if order.quantity() < least && order.quantity() != known.order.quantity() {
            let field = order.quantity_field();
            let cause = format!("{} is less than the {least} that are made or under way", order.quantity());
            let remedy = format!("give the {field} of the whole order, or close it to make no more");
            return Err(Refusal::Invalid(Violation::new(field, format!("{cause}; {remedy}")).into()));
        }
        Ok(self.plant.admit_as(OrderSpec::clone(&order), unknown)?)
    }

    /// Has a started batch list its parts, whose sizes no longer follow from the order's. One that is on its line
    /// gives up what the order no longer needs.
    fn trim(&mut self, known: &BatchRecord, order: &mut OrderRecord, context: &Context<'_>) {
        let mut batch = known.clone();
        batch.batch.parts = self.good_parts(known, context).unwrap_or_default();
        let mut excess = order.started_quantity().saturating_sub(order.order.quantity());
        let own = batch.batch.parts.iter_mut().rev().filter(|part| part.order == order.order.id);
        for part in own.filter(|_| is_extruding(known)) {
            let cut = excess.min(part.quantity().saturating_sub(1));
            part.set_quantity(part.quantity() - cut);
            excess -= cut;
            let started =
                order.started.iter_mut().filter(|it| (it.batch, it.number) == (known.batch.id, part.number));
            started.for_each(|started| started.quantity = part.quantity());
        }
        if batch != *known {
            self.put_batch(batch);
        }
    }

    fn extrusion_under_way(&self, batch: &BatchRecord) -> Span {
        if is_extruding(batch) { self.work_of(batch, StationKind::Line) } else { Span::ZERO }
    }
}

fn is_extruding(batch: &BatchRecord) -> bool {
    !batch.progress.has(Step::ExtrusionFinished)
}

fn size_without_time(old: &OrderSpec, new: &OrderSpec) -> String {
    format!(
        "the size of {:?} went from {} to {}, but its extrusion time is still {} for the whole order; \
         at the same rate it would be {}",
        new.id,
        old.size,
        new.size,
        new.extrusion_time,
        old.resized(new.size).extrusion_time.up_to_second(),
    )
}
