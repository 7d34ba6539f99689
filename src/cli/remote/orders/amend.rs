//! `batchline orders cancel`, `hold` and `release`

use anyhow::Result;

use crate::cli::remote::client::Server;
use crate::cli::shared::output::{self, Format};
use crate::cli::view;
use crate::live::OrderState;
use crate::wire::v1::{self, CancelOrderRequest, HoldOrderRequest, ReleaseOrderRequest};

#[derive(clap::Args)]
pub struct Amend {
    /// The order
    id: String,
    /// Act only if this is still the order's etag
    #[arg(long, default_value = "", hide_default_value = true)]
    etag: String,
    #[command(flatten)]
    server: Server,
    #[command(flatten)]
    format: Format,
}

impl Amend {
    pub async fn cancel(self) -> Result<()> {
        let request = CancelOrderRequest { id: self.id, etag: self.etag };
        let reply = self.server.connect().await?.orders().cancel_order(request).await?;
        confirm(reply.into_inner().order, self.format)
    }

    pub async fn hold(self) -> Result<()> {
        let request = HoldOrderRequest { id: self.id, etag: self.etag };
        let reply = self.server.connect().await?.orders().hold_order(request).await?;
        confirm(reply.into_inner().order, self.format)
    }

    pub async fn release(self) -> Result<()> {
        let request = ReleaseOrderRequest { id: self.id, etag: self.etag };
        let reply = self.server.connect().await?.orders().release_order(request).await?;
        confirm(reply.into_inner().order, self.format)
    }
}

fn confirm(order: Option<v1::Order>, format: Format) -> Result<()> {
    format.print(&order.unwrap_or_default(), |order| {
        output::line(format_args!("{} is {}.", order.id, view::name::<OrderState>(order.state)))
    })
}
