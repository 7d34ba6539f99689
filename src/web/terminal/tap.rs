//! When a button was tapped, which is earlier than now if the tap had to wait for the daemon or was sent again.

use crate::daemon::now;
use crate::model::Moment;

use super::super::fields::Fields;

/// `unanswered.js` gives it in milliseconds on the daemon's clock. A form without it was tapped just now.
pub fn tapped_at(fields: &mut Fields) -> Moment {
    let given = fields.read("tapped_at", str::parse::<i64>);
    given.map_or_else(now, |millis| Moment::from_millis(millis.clamp(0, now().as_millis())))
}
