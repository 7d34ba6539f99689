//! `batchline orders update`

use anyhow::{Result, bail};
use prost_types::FieldMask;

use crate::cli::remote::client::Server;
use crate::cli::shared::flags::{label, one_of};
use crate::cli::shared::output::{self, Format};
use crate::cli::view;
use crate::live::OrderField;
use crate::wire::v1::{self, UpdateOrderRequest};

use super::fields::Fields;

use super::Condition;

/// Change an order, or what is left of one that has begun. Lines, line times, ovens and --label replace all that it had
#[derive(clap::Args)]
pub struct Update {
    /// The order
    id: String,
    #[command(flatten)]
    fields: Fields,
    /// Change this one label and keep the others, or with no value remove it; repeat for more
    #[arg(long = "set-label", value_name = "NAME=VALUE", value_parser = label, conflicts_with = "labels")]
    set_labels: Vec<(String, String)>,
    /// Fields to put back to their defaults
    #[arg(long, value_name = "FIELD", value_delimiter = ',', value_parser = one_of::<OrderField>(OrderField::NAMES))]
    reset: Vec<OrderField>,
    #[command(flatten)]
    condition: Condition,
    #[command(flatten)]
    server: Server,
    #[command(flatten)]
    format: Format,
}

impl Update {
    pub async fn run(self) -> Result<()> {
        let given = self.fields.given();
        if given.is_empty() && self.reset.is_empty() && self.set_labels.is_empty() {
            bail!("there is nothing to change; give a field's flag, such as --priority 5, or --reset");
        }
        if let Some(field) = given.iter().find(|field| self.reset.contains(field)) {
            bail!("{field} is both given and reset; choose one");
        }
        let client = self.server.connect().await?;
        let single_labels = self.set_labels.iter().map(|(name, _)| format!("labels.{name}"));
        let paths = given.iter().chain(&self.reset).map(ToString::to_string).chain(single_labels).collect();
        let mut order =
            v1::Order { etag: self.condition.etag, ..self.fields.into_order(self.id, &client.clock)? };
        order.labels.extend(self.set_labels.into_iter().filter(|(_, value)| !value.is_empty()));
        let request = UpdateOrderRequest { order: Some(order), update_mask: Some(FieldMask { paths }) };
        let reply = client.orders().update_order(request).await?.into_inner();
        reply.warnings.iter().for_each(|warning| output::note(format_args!("Note that {warning}.")));
        self.format.print(&reply.order.unwrap_or_default(), |order| view::order::print(order, &client.clock))
    }
}
