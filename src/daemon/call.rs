//! Asking a task for something, and waiting for its answer.

use std::sync::Arc;

use tokio::sync::{mpsc, oneshot};

use crate::live::State;

use super::Error;

/// The committed state that a call led to, or why there is none.
pub(super) type CallOutcome<R = Arc<State>> = Result<R, Error>;

pub(super) struct Call<T, R = Arc<State>> {
    pub request: T,
    pub caller: Caller<R>,
}

pub(super) struct Caller<R = Arc<State>>(oneshot::Sender<CallOutcome<R>>);

/// Once the request is queued, the task carries it out whether or not this future is still there.
pub(super) async fn call<T, R>(task: &mpsc::Sender<Call<T, R>>, request: T) -> CallOutcome<R> {
    let (reply, outcome) = oneshot::channel();
    task.send(Call { request, caller: Caller(reply) }).await.map_err(|_| Error::ShuttingDown)?;
    outcome.await.unwrap_or(Err(Error::ShuttingDown))
}

impl<R> Caller<R> {
    pub fn answer(self, outcome: CallOutcome<R>) {
        // A caller that has given up needs no answer.
        let _ = self.0.send(outcome);
    }
}
