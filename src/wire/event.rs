//! The event log.

use super::{Named, text_of, v1};
use crate::live::Event;

impl From<&Event> for v1::Event {
    fn from(Event { revision, at, actor, kind, subject }: &Event) -> Self {
        Self {
            revision: *revision,
            time: Some((*at).into()),
            actor: actor.to_string(),
            kind: kind.number(),
            order_id: text_of(subject.order.as_ref().map(|(id, _)| id)),
            order_state: subject.order.as_ref().map_or(0, |(_, state)| state.number()),
            output: subject.output.map(Into::into),
            batch_id: text_of(subject.batch),
            station: text_of(subject.station.as_ref()),
            step: subject.step.map_or(0, Named::number),
            happen_time: subject.happened_at.map(Into::into),
            detail: subject.detail.clone(),
        }
    }
}
