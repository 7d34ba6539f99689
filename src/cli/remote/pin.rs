//! `batchline pin` and `unpin`

use anyhow::Result;

use crate::cli::shared::output::{self, Format};
use crate::wire::v1::{self, PinBatchRequest, UnpinBatchRequest};

use super::client::Server;

#[derive(clap::Args)]
pub struct Pin {
    /// The batch, such as B-17
    batch: String,
    #[command(flatten)]
    server: Server,
    #[command(flatten)]
    format: Format,
}

impl Pin {
    pub async fn pin(self) -> Result<()> {
        let request = PinBatchRequest { batch_id: self.batch };
        let reply = self.server.connect().await?.plans().pin_batch(request).await?;
        confirm(reply.into_inner().batch, self.format)
    }

    pub async fn unpin(self) -> Result<()> {
        let request = UnpinBatchRequest { batch_id: self.batch };
        let reply = self.server.connect().await?.plans().unpin_batch(request).await?;
        confirm(reply.into_inner().batch, self.format)
    }
}

fn confirm(batch: Option<v1::Batch>, format: Format) -> Result<()> {
    format.print(&batch.unwrap_or_default(), |batch| {
        output::line(format_args!("{} is {}.", batch.id, if batch.pinned { "pinned" } else { "not pinned" }))
    })
}
