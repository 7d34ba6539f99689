//! Whether an order needs a planner's attention.

use std::cmp::Reverse;

use maud::{Markup, Render, html};

use crate::live::{OrderRecord, OrderState, State};
use crate::model::Span;

use super::Scene;
use super::words::rough;

/// With less than this to spare, one overrun makes an order late.
const TIGHT: Span = Span::from_mins(30);

/// Sorts the gravest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum OrderAlert {
    /// It is, or will be, complete so long after its due time.
    Late(Reverse<Span>),
    /// The plan has no place for it.
    Unplanned,
    /// Its load waits so much longer for an oven than its recipe allows.
    Overwait(Reverse<Span>),
    /// It has only so long to spare.
    Tight(Span),
}

impl OrderAlert {
    pub fn of(record: &OrderRecord, Scene { state, clock, .. }: &Scene) -> Option<Self> {
        let id = &record.order.id;
        // An order that has no completion yet can at best be complete now.
        let completion = record.ended_at.or_else(|| state.completion_of(id)).unwrap_or(clock.now);
        let spare = record.order.due_time.map(|due| due - completion);
        match spare {
            _ if record.state == OrderState::Cancelled => None,
            Some(spare) if spare < Span::ZERO => Some(Self::Late(Reverse(Span::ZERO - spare))),
            _ if record.state == OrderState::Completed => None,
            _ if state.unplanned_reason(id).is_some() => Some(Self::Unplanned),
            _ => Self::overwait(record, state).or(spare.filter(|&spare| spare < TIGHT).map(Self::Tight)),
        }
    }

    fn overwait(record: &OrderRecord, state: &State) -> Option<Self> {
        let allowed = state.plant().recipe_of(&record.order)?.max_wait?;
        let started = record.started.iter().filter_map(|part| Some(state.batch(part.batch)?.batch.times));
        let excess = started.map(|times| times.aging_start - times.extrusion_end).max()? - allowed;
        (excess > Span::ZERO).then_some(Self::Overwait(Reverse(excess)))
    }

    pub fn is_late(self) -> bool {
        matches!(self, Self::Late(_))
    }

    /// Whether the plan misses a limit, as in the events `order-at-risk` and `load-at-risk`. A tight order misses none.
    pub fn is_at_risk(self) -> bool {
        !matches!(self, Self::Tight(_))
    }
}

impl Render for OrderAlert {
    fn render(&self) -> Markup {
        match *self {
            Self::Late(Reverse(span)) => html! { span.badge.bad { (rough(span)) " late" } },
            Self::Unplanned => html! { span.badge.warn { "not planned" } },
            Self::Overwait(Reverse(span)) => html! { span.badge.warn { "waits " (rough(span)) " too long" } },
            Self::Tight(span) => html! { span.badge.warn { (rough(span)) " to spare" } },
        }
    }
}
