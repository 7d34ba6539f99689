//! Looking ahead: the work in the plan against the hours that there are for it.

use crate::figures::Grain;
use crate::figures::capacity::Capacity;
use crate::live::Refusal;
use crate::model::Moment;

use super::{Error, Handle};

impl Handle {
    /// From now on, by the published plan.
    pub async fn capacity(&self, until: Option<Moment>, grain: Grain) -> Result<Capacity, Error> {
        let state = self.whole_plan().await;
        let now = self.clock.now();
        let capacity = tokio::task::spawn_blocking(move || Capacity::of(&state, now, until, grain)).await?;
        Ok(capacity.map_err(Refusal::from)?)
    }
}
