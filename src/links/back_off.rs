//! Waiting longer after each failure.

use std::time::Duration;

const FIRST_WAIT: Duration = Duration::from_millis(250);

pub(super) struct BackOff {
    wait: Duration,
    longest: Duration,
}

impl BackOff {
    pub fn up_to(longest: Duration) -> Self {
        Self { wait: FIRST_WAIT, longest }
    }

    pub async fn wait(&mut self) {
        tokio::time::sleep(self.wait).await;
        self.wait = self.longest.min(self.wait * 2);
    }

    pub fn reset(&mut self) {
        self.wait = FIRST_WAIT;
    }
}
