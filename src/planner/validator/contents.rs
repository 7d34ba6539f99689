//! What the batches hold: each part once, one recipe to a batch, and one line to an order.

use std::collections::HashSet;

use crate::model::{Batch, BatchId, IdHasher, IdMap, Moment, OrderId, OrderSpec, Plant, StationKind};

use super::{Faults, Rule, Visit};

/// The number and the quantity of each part of an order that has yet to be started, by number. There is no list for
/// an order that is still as it was first cut.
pub(super) type PartsLeft<'a> = &'a dyn Fn(&OrderId) -> Option<&'a [(u32, u32)]>;

/// The orders and parts of the batches read so far.
pub(super) struct Contents<'a> {
    pub order: &'a dyn Fn(&OrderId) -> Option<&'a OrderSpec>,
    /// Only a running plant has it.
    pub left: Option<PartsLeft<'a>>,
    batch_ids: HashSet<BatchId, IdHasher>,
    placed: IdMap<&'a OrderId, Placed<'a>>,
    /// The batch of each part of each placed order.
    holders: Vec<Option<&'a Batch>>,
    /// The order of each part of each batch, if it is known.
    orders: Vec<Option<&'a OrderSpec>>,
    /// The pieces, or else the size, that each of those parts should have.
    quantities: Vec<u32>,
}

/// An order that is in a batch.
pub(super) struct Placed<'a> {
    pub order: Option<&'a OrderSpec>,
    pub completion: Moment,
    /// The last batch that was read with it, and that batch's place in the plan.
    pub last: (BatchId, usize),
    /// Its first batch that has not started. Parts already made may be on a line that has since broken down.
    planned_in: Option<&'a Batch>,
    /// Where its parts begin in `holders`.
    first_part: usize,
}

impl<'a> Contents<'a> {
    pub fn new(order: &'a dyn Fn(&OrderId) -> Option<&'a OrderSpec>) -> Self {
        let (batch_ids, placed, holders, orders, quantities) = Default::default();
        Self { order, left: None, quantities, batch_ids, placed, holders, orders }
    }

    pub fn reserve(&mut self, orders: usize, batches: usize) {
        self.placed.reserve(orders);
        self.batch_ids.reserve(batches);
    }

    /// Takes in a batch, and fills in the visit's recipe, size and parts.
    pub fn read(&mut self, visit: &mut Visit<'a>, plant: &'a Plant, faults: &mut Faults) {
        let batch = visit.batch;
        let is_new = self.batch_ids.insert(batch.id);
        faults.require(visit, Rule::Coverage, is_new, || "has the id of another batch".to_owned());
        faults.require(visit, Rule::Coverage, !batch.orders.is_empty(), || "has no orders".to_owned());

        let first = self.orders.len();
        let mut listed = batch.orders.iter();
        let mut lists_its_orders = true;
        for (index, (id, number)) in batch.part_numbers().enumerate() {
            let (order, is_first_here) = self.place(visit, id, number, faults);
            lists_its_orders &= !is_first_here || listed.next() == Some(id);
            self.orders.push(order);
            let quantity = order.map_or(0, |order| self.quantity_left(order, number));
            self.quantities.push(quantity);
            let is_rack = order.is_some_and(|order| order.pieces.is_some());
            let size = if is_rack { quantity.min(1) } else { quantity };
            let whole = order.map_or(0, |order| order.size_of_part(number)).max(size);
            let is_fact = visit.has_begun(StationKind::Line);
            if whole == 0 && !is_fact {
                continue;
            }
            let stated = batch.parts.get(index).map_or(whole, |part| part.size);
            faults.require(visit, Rule::Parts, is_fact || stated == size, || {
                format!("gives part {number} of {id:?} the size {stated}, but it has {size}")
            });
            visit.size += u64::from(if is_fact { stated } else { size });
        }
        let lists_its_orders = batch.parts.is_empty() || (lists_its_orders && listed.next().is_none());
        faults.require(visit, Rule::Coverage, lists_its_orders, || {
            "does not list the orders of its parts, each once and in the order of extrusion".to_owned()
        });
        visit.parts = first..self.orders.len();
        self.one_recipe(visit, plant, faults);
    }

    /// The order of each part of a batch, if it is known.
    pub fn orders_of(&self, visit: &Visit) -> &[Option<&'a OrderSpec>] {
        &self.orders[visit.parts.clone()]
    }

    pub fn quantities_of(&self, visit: &Visit) -> &[u32] {
        &self.quantities[visit.parts.clone()]
    }

    fn quantity_left(&self, order: &OrderSpec, number: u32) -> u32 {
        match self.left.and_then(|left| left(&order.id)) {
            Some(parts) => {
                parts.binary_search_by_key(&number, |part| part.0).map_or(0, |place| parts[place].1)
            }
            None => order.quantity_of_part(number),
        }
    }

    /// The known orders of a batch, once for each run of their parts.
    pub fn distinct_orders_of(&self, visit: &Visit) -> impl Iterator<Item = &'a OrderSpec> {
        let same = |one: &Option<&OrderSpec>, other: &Option<&OrderSpec>| {
            one.map(std::ptr::from_ref) == other.map(std::ptr::from_ref)
        };
        self.orders_of(visit).chunk_by(same).filter_map(|parts| parts[0])
    }

    pub fn placed(&self, id: &OrderId) -> Option<&Placed<'a>> {
        self.placed.get(id)
    }

    pub fn all_placed(&self) -> impl Iterator<Item = &Placed<'a>> {
        self.placed.values()
    }

    /// The numbers of an order's parts that are in no batch.
    pub fn missing_parts(&self, placed: &Placed) -> impl Iterator<Item = u32> {
        let count = placed.order.map_or(0, OrderSpec::part_count);
        (1..=count)
            .zip(&self.holders[placed.first_part..])
            .filter(|(_, holder)| holder.is_none())
            .map(|(number, _)| number)
    }

    /// Books one part. Returns its order, and whether it is the first of that order in this batch.
    fn place(
        &mut self,
        visit: &Visit<'a>,
        id: &'a OrderId,
        number: u32,
        faults: &mut Faults,
    ) -> (Option<&'a OrderSpec>, bool) {
        let batch = visit.batch;
        let here = (visit.batch.id, visit.place);
        let mut is_first_here = false;
        // An order that was cut again may have more racks than it had at first.
        let last_left = self.left.and_then(|left| left(id)?.last()).map_or(0, |&(number, _)| number);
        let count_of = |order: &OrderSpec| order.part_count().max(last_left);
        let placed = self.placed.entry(id).or_insert_with(|| {
            let order = (self.order)(id);
            let first_part = self.holders.len();
            self.holders.resize(first_part + order.map_or(0, count_of) as usize, None);
            is_first_here = true;
            Placed { order, completion: batch.times.aging_end, last: here, planned_in: None, first_part }
        });
        is_first_here |= std::mem::replace(&mut placed.last, here) != here;
        placed.completion = placed.completion.max(batch.times.aging_end);
        let Some(order) = placed.order else {
            faults.require(visit, Rule::Coverage, !is_first_here, || {
                format!("holds {id:?}, which is not an order to be planned")
            });
            return (None, is_first_here);
        };

        let count = count_of(order);
        if visit.has_begun(StationKind::Line) {
            // What came out short is made again under the same number, and the order may have been cut since.
        } else if !(1..=count).contains(&number) {
            faults.blame(
                visit,
                Rule::Coverage,
                format!("holds part {number} of {id:?}, whose parts are 1 to {count}"),
            );
        } else if let Some(other) = self.holders[placed.first_part + number as usize - 1].replace(batch) {
            let what = if count == 1 { "order".to_owned() } else { format!("part {number} of") };
            faults.blame(
                visit,
                Rule::Coverage,
                format!("holds {what} {id:?}, which is already in {}", other.id),
            );
        } else if is_first_here {
            let other = *placed.planned_in.get_or_insert(batch);
            faults.require(visit, Rule::OneLine, other.route.line == batch.route.line, || {
                format!("has {id:?} on {}, but {} has it on {}", batch.route.line, other.id, other.route.line)
            });
        }
        (Some(order), is_first_here)
    }

    fn one_recipe(&self, visit: &mut Visit<'a>, plant: &'a Plant, faults: &mut Faults) {
        // Its orders may have been given another recipe for what is left of them.
        if visit.has_begun(StationKind::Line) {
            visit.recipe = plant.recipe(&visit.batch.recipe);
            return;
        }
        let mut orders = self.orders_of(visit).iter().flatten();
        let Some((first, recipe)) = orders.find_map(|order| Some((order, plant.recipe_of(order)?))) else {
            return;
        };
        visit.recipe = Some(recipe);
        let mut others =
            orders.filter(|order| order.recipe != first.recipe).filter_map(|order| plant.recipe_of(order));
        if let Some(other) = others.find(|other| other.id != recipe.id) {
            faults.blame(
                visit,
                Rule::Recipe,
                format!("mixes the recipes {:?} and {:?}", recipe.id, other.id),
            );
        }
    }
}
