//! The `[retention]` table.

use jiff::SpanRelativeTo;
use serde::Deserialize;

use crate::daemon::Retention;
use crate::model::{Moment, Span};

use super::FromText;
use super::written::Written;

/// How long history is kept.
#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields, expecting = "a [retention] table")]
pub(super) struct RetentionSection {
    orders: Option<Written<Kept>>,
    batches: Option<Written<Kept>>,
    events: Option<Written<Kept>>,
    plan_changes: Option<Written<Kept>>,
}

/// Unlike other durations, it may be of any length.
struct Kept(Span);

impl FromText for Kept {
    const EXPECTED: &str = "a duration of a second or more, such as \"36h\" or \"90d\", or \"forever\"";

    fn read(text: &str) -> Option<Self> {
        let text = text.to_lowercase();
        if text == "forever" {
            return Some(Self(Moment::LATEST - Moment::EARLIEST));
        }
        let duration =
            text.parse::<jiff::Span>().ok()?.to_duration(SpanRelativeTo::days_are_24_hours()).ok()?;
        (duration.as_secs() > 0).then_some(Self(Span::from_secs(duration.as_secs())))
    }
}

impl From<RetentionSection> for Retention {
    fn from(RetentionSection { orders, batches, events, plan_changes }: RetentionSection) -> Self {
        let or = |given: Option<Written<Kept>>, default| given.map_or(default, |Written(Kept(span))| span);
        let default = Self::default();
        Self {
            orders: or(orders, default.orders),
            batches: or(batches, default.batches),
            events: or(events, default.events),
            plan_changes: or(plan_changes, default.plan_changes),
        }
    }
}
