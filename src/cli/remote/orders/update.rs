//! `batchline orders update`

use anyhow::{Result, bail};
use prost_types::FieldMask;

use crate::cli::remote::client::Server;
use crate::cli::shared::flags::one_of;
use crate::cli::shared::output::Format;
use crate::cli::view;
use crate::live::OrderField;
use crate::wire::v1::{self, UpdateOrderRequest};

use super::fields::Fields;

/// Change an order; once started, only its due time, priority and labels. Lines, line times, ovens and labels are replaced as a whole
#[derive(clap::Args)]
pub struct Update {
    /// The order
    id: String,
    #[command(flatten)]
    fields: Fields,
    /// Fields to put back to their defaults
    #[arg(long, value_name = "FIELD", value_delimiter = ',', value_parser = one_of::<OrderField>(OrderField::NAMES))]
    reset: Vec<OrderField>,
    /// Act only if this is still the order's etag
    #[arg(long, default_value = "", hide_default_value = true)]
    etag: String,
    #[command(flatten)]
    server: Server,
    #[command(flatten)]
    format: Format,
}

impl Update {
    pub async fn run(self) -> Result<()> {
        let given = self.fields.given();
        if given.is_empty() && self.reset.is_empty() {
            bail!("there is nothing to change; give a field's flag, such as --priority 5, or --reset");
        }
        if let Some(field) = given.iter().find(|field| self.reset.contains(field)) {
            bail!("{field} is both given and reset; choose one");
        }
        let client = self.server.connect().await?;
        let paths = given.iter().chain(&self.reset).map(ToString::to_string).collect();
        let order = v1::Order { etag: self.etag, ..self.fields.into_order(self.id, &client.clock)? };
        let request = UpdateOrderRequest { order: Some(order), update_mask: Some(FieldMask { paths }) };
        let reply = client.orders().update_order(request).await?.into_inner();
        self.format.print(&reply.order.unwrap_or_default(), |order| view::order::print(order, &client.clock))
    }
}
