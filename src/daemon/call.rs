//! Asking a task for something, and waiting for its answer.

use std::sync::Arc;

use tokio::sync::{mpsc, oneshot};

use crate::live::State;

use super::Error;

/// The committed state that a call led to, or why there is none.
pub(super) type CallOutcome = Result<Arc<State>, Error>;

pub(super) struct Call<T> {
    pub request: T,
    pub caller: Caller,
}

pub(super) struct Caller(oneshot::Sender<CallOutcome>);

/// Once the request is queued, the task carries it out whether or not this future is still there.
pub(super) async fn call<T>(task: &mpsc::Sender<Call<T>>, request: T) -> CallOutcome {
    let (reply, outcome) = oneshot::channel();
    task.send(Call { request, caller: Caller(reply) }).await.map_err(|_| Error::ShuttingDown)?;
    outcome.await.unwrap_or(Err(Error::ShuttingDown))
}

impl Caller {
    pub fn answer(self, outcome: CallOutcome) {
        // A caller that has given up needs no answer.
        let _ = self.0.send(outcome);
    }
}
