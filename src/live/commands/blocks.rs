//! Blocks: no order with a certain label starts a further batch, as when billets are late or a customer has a credit stop.

use std::fmt;

use crate::live::replanning::Staleness;
use crate::live::{Context, EventKind, Refusal, State, Subject};
use crate::model::{Moment, OrderSpec, Violations, limits};

use super::outage::reason_violations;

/// Every order is compared with each block at every re-plan.
const MOST_BLOCKS: usize = 200;

/// The label and its value identify it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Block {
    pub label: String,
    pub value: String,
    /// When it ends by itself, if it does.
    pub until: Option<Moment>,
    /// Why, for people.
    pub reason: String,
}

impl Block {
    pub fn applies_to(&self, order: &OrderSpec) -> bool {
        order.labels.get(&self.label) == Some(&self.value)
    }

    pub fn is_on(&self, label: &str, value: &str) -> bool {
        self.label == label && self.value == value
    }

    fn has_ended(&self, now: Moment) -> bool {
        self.until.is_some_and(|until| until <= now)
    }
}

impl fmt::Display for Block {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}={}", self.label, self.value)
    }
}

impl State {
    /// The blocks that have not ended by `now`, the oldest first.
    pub fn blocks(&self, now: Moment) -> impl Iterator<Item = &Block> {
        self.blocks.iter().filter(move |block| !block.has_ended(now))
    }

    /// The orders that a block keeps from starting something.
    pub fn count_blocked_by(&self, block: &Block) -> usize {
        self.orders().filter(|record| record.unstarted() > 0 && block.applies_to(&record.order)).count()
    }

    /// Of the blocks on an order, the one that lasts longest. It may have just ended.
    pub fn block_of(&self, order: &OrderSpec) -> Option<&Block> {
        let blocks = self.blocks.iter().filter(|block| block.applies_to(order));
        blocks.max_by_key(|block| block.until.unwrap_or(Moment::NEVER))
    }

    /// From when an order may start a batch, by its release time and its blocks.
    pub(in crate::live) fn release_of(&self, order: &OrderSpec) -> Moment {
        let unblocked = self.block_of(order).map(|block| block.until.unwrap_or(Moment::NEVER));
        order.release_time.max(unblocked).unwrap_or(Moment::EARLIEST)
    }

    /// The block that keeps an order from starting a batch now, in words that go on from the order's id.
    pub(super) fn why_blocked(&self, order: &OrderSpec, now: Moment) -> Option<String> {
        let block = self.block_of(order).filter(|block| !block.has_ended(now))?;
        Some(format!("is blocked by {block}{}", self.until_when(block)))
    }

    pub(in crate::live) fn block(&mut self, wanted: &Block, context: &Context<'_>) -> Result<(), Refusal> {
        let known = self.blocks.iter().find(|block| block.is_on(&wanted.label, &wanted.value));
        let mut found = label_violations(&wanted.label, &wanted.value);
        found.merge(reason_violations(&wanted.reason));
        found.check_moment("end_time", wanted.until);
        found.check_length("blocks", self.blocks.len() + usize::from(known.is_none()), MOST_BLOCKS);
        if let Some(until) = wanted.until.filter(|_| wanted.has_ended(context.now)) {
            found.add(
                "end_time",
                format!("{} has passed; give a later time, or unblock", self.plant.local(until)),
            );
        }
        found.into_result(())?;

        let reason = known.filter(|_| wanted.reason.is_empty()).map_or(&wanted.reason, |known| &known.reason);
        let block = Block { reason: reason.clone(), ..wanted.clone() };
        if known == Some(&block) {
            return Ok(());
        }
        let colon = if block.reason.is_empty() { "" } else { ": " };
        let detail = format!("{block}{}{colon}{}", self.until_when(&block), block.reason);
        let others = self.blocks.iter().filter(|&other| Some(other) != known).cloned();
        self.set_blocks(others.chain([block]).collect());
        self.announce_block(EventKind::LabelBlocked, detail, context);
        Ok(())
    }

    pub(in crate::live) fn unblock(
        &mut self,
        label: &str,
        value: &str,
        context: &Context<'_>,
    ) -> Result<(), Refusal> {
        label_violations(label, value).into_result(())?;
        let (lifted, kept): (Vec<_>, Vec<_>) =
            self.blocks.iter().cloned().partition(|it| it.is_on(label, value));
        if let Some(block) = lifted.first() {
            self.set_blocks(kept);
            self.announce_block(EventKind::LabelUnblocked, block.to_string(), context);
        }
        Ok(())
    }

    pub(in crate::live) fn forget_ended_blocks(&mut self, now: Moment) {
        if self.blocks.iter().any(|block| block.has_ended(now)) {
            self.set_blocks(self.blocks(now).cloned().collect());
        }
    }

    fn set_blocks(&mut self, blocks: Vec<Block>) {
        self.blocks = blocks.into();
        self.pending.blocks = Some(self.blocks.clone());
    }

    fn announce_block(&mut self, kind: EventKind, detail: String, context: &Context<'_>) {
        self.log(kind, Subject { detail, ..Subject::default() }, context);
        self.staleness = Staleness::All;
    }

    fn until_when(&self, block: &Block) -> String {
        block.until.map(|until| format!(" until {}", self.plant.local(until))).unwrap_or_default()
    }
}

fn label_violations(label: &str, value: &str) -> Violations {
    let mut found = Violations::default();
    found.check_id("label", label);
    if !(1..=limits::LABEL_BYTES).contains(&value.len()) {
        found.add(
            "value",
            format!("has {} bytes; give the label's value, in 1 to {}", value.len(), limits::LABEL_BYTES),
        );
    }
    found
}
