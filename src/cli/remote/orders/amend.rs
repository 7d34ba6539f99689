//! `batchline orders cancel`, `hold`, `release`, `close`, `reopen` and `prioritise`

use anyhow::{Result, ensure};

use crate::cli::remote::client::Server;
use crate::cli::shared::output::{self, Format};
use crate::cli::view;
use crate::wire::v1::{
    AmendOrdersRequest, CancelOrderRequest, CloseOrderRequest, HoldOrderRequest, OrderAction,
    ReleaseOrderRequest, ReopenOrderRequest,
};

use super::Condition;

#[derive(clap::Args)]
pub struct Amend {
    /// The orders. All of them are changed, or none
    #[arg(required = true, value_name = "ID")]
    ids: Vec<String>,
    #[command(flatten)]
    condition: Condition,
    #[command(flatten)]
    server: Server,
    #[command(flatten)]
    format: Format,
}

/// Give several orders the same priority
#[derive(clap::Args)]
pub struct Prioritise {
    /// Higher is more urgent
    priority: u32,
    /// The orders. All of them are changed, or none
    #[arg(required = true, value_name = "ID")]
    ids: Vec<String>,
    #[command(flatten)]
    server: Server,
    #[command(flatten)]
    format: Format,
}

impl Amend {
    pub async fn run(self, action: OrderAction) -> Result<()> {
        let [id] = self.ids.as_slice() else {
            ensure!(
                self.condition.etag.is_empty(),
                "--etag is for one order; name only that, or leave the flag out"
            );
            return amend_all(
                AmendOrdersRequest { ids: self.ids, action: action.into(), priority: None },
                &self.server,
                self.format,
            )
            .await;
        };
        let mut orders = self.server.connect().await?.orders();
        let id = id.clone();
        let etag = self.condition.etag;
        let order = match action {
            OrderAction::Cancel => {
                orders.cancel_order(CancelOrderRequest { id, etag }).await?.into_inner().order
            }
            OrderAction::Close => {
                orders.close_order(CloseOrderRequest { id, etag }).await?.into_inner().order
            }
            OrderAction::Hold => orders.hold_order(HoldOrderRequest { id, etag }).await?.into_inner().order,
            OrderAction::Release => {
                orders.release_order(ReleaseOrderRequest { id, etag }).await?.into_inner().order
            }
            OrderAction::Reopen | OrderAction::Unspecified => {
                orders.reopen_order(ReopenOrderRequest { id, etag }).await?.into_inner().order
            }
        };
        self.format.print(&order.unwrap_or_default(), |order| {
            output::line(format_args!("{} is {}.", order.id, view::order::state(order)))
        })
    }
}

impl Prioritise {
    pub async fn run(self) -> Result<()> {
        amend_all(
            AmendOrdersRequest { ids: self.ids, action: 0, priority: Some(self.priority) },
            &self.server,
            self.format,
        )
        .await
    }
}

async fn amend_all(request: AmendOrdersRequest, server: &Server, format: Format) -> Result<()> {
    let named = view::count(request.ids.len(), "order", "orders");
    let reply = server.connect().await?.orders().amend_orders(request).await?;
    format.print(reply.get_ref(), |reply| {
        output::line(format_args!("Changed {} of {named}.", reply.changed_count))
    })
}
