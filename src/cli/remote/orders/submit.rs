//! `batchline orders submit`

use std::path::PathBuf;

use anyhow::Result;

use crate::cli::remote::client::Server;
use crate::cli::remote::shown::{self, Shown};
use crate::cli::shared::input;
use crate::cli::shared::output::{self, Format};
use crate::cli::view;
use crate::wire::v1::{self, SubmitOrdersRequest};

use super::fields::{Fields, UsualLabels};
use super::json_file::read_orders;
use super::quote;

/// Submit the orders of a file, all or none, or one order given by flags
#[derive(clap::Args)]
#[command(override_usage = "batchline orders submit [OPTIONS] <FILE>\n       \
    batchline orders submit [OPTIONS] --id <ID> --profile <PROFILE> --pieces <PIECES> --cut-length <MM>\n       \
    batchline orders submit [OPTIONS] --id <ID> --extrusion-time <DURATION>")]
#[command(group = clap::ArgGroup::new("work").args(["extrusion_time", "profile"]))]
pub struct Submit {
    /// JSON with a list of "orders", such as a problem file, or - for standard input
    #[arg(required_unless_present = "id", conflicts_with_all = ["id", "Fields", "UsualLabels"])]
    file: Option<PathBuf>,
    /// The id of the one order
    #[arg(long, requires = "work")]
    id: Option<String>,
    #[command(flatten)]
    fields: Fields,
    #[command(flatten)]
    labels: UsualLabels,
    /// Keep the new orders out of plans until they are released
    #[arg(long)]
    hold: bool,
    #[command(flatten)]
    shown: Shown,
    #[command(flatten)]
    server: Server,
    #[command(flatten)]
    format: Format,
}

impl Submit {
    pub async fn run(self) -> Result<()> {
        let from_file =
            self.file.as_deref().map(|path| read_orders(path, &input::read_bytes(path)?)).transpose()?;
        let client = self.server.connect().await?;
        let orders = match from_file {
            Some(orders) => orders,
            None => vec![
                self.labels.added_to(self.fields.into_order(self.id.unwrap_or_default(), &client.clock)?),
            ],
        };
        let request = self.shown.request(SubmitOrdersRequest {
            orders: orders.clone(),
            hold: self.hold,
            ..Default::default()
        })?;
        match client.orders().submit_orders(request).await {
            Err(refusal) if shown::is_outdated(&refusal) => {
                quote::show(orders, &client, self.format).await?;
                Err(refusal.into())
            }
            reply => self.format.print(reply?.get_ref(), confirm),
        }
    }
}

pub(super) fn confirm(reply: &v1::SubmitOrdersResponse) -> Result<()> {
    let accepted = view::count(reply.created_count as usize, "new order", "new orders");
    match reply.unchanged_count {
        0 => output::line(format_args!("Accepted {accepted}.")),
        known => output::line(format_args!("Accepted {accepted}; {known} already known.")),
    }
}
