//! A report by station would take the next rack if it were sent again, so its sender gives it an id.

use crate::live::{Command, Context, Outcome, Refusal, State};
use crate::model::StationId;

/// Each station has ids of its own.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct RequestId {
    pub station: StationId,
    pub id: String,
}

impl State {
    /// The id of a report that is refused stays free, so that it can be sent again once the cause is mended.
    pub(in crate::live) fn apply_once(
        &mut self,
        report: &Command,
        request: &RequestId,
        context: &Context<'_>,
    ) -> Result<Outcome, Refusal> {
        if let Some(&batch) = self.pending.requests.get(request).or(context.archive.requests.get(request)) {
            return Ok(Outcome { batch: Some(batch), ..Outcome::default() });
        }
        let outcome = self.apply(report, context)?;
        self.pending.requests.extend(outcome.batch.map(|batch| (request.clone(), batch)));
        Ok(outcome)
    }
}
