//! `batchline orders promise`

use anyhow::{Result, bail};
use jiff::civil::Date;

use crate::cli::remote::client::Server;
use crate::cli::remote::shown;
use crate::cli::shared::output::{self, Format};
use crate::cli::view::{self, ZoneClock};
use crate::wire::v1::{self, PromiseOrderRequest, SubmitOrdersRequest};

use super::fields::{Fields, UsualLabels};

/// Find the earliest ship day for a new order that makes no accepted order late
#[derive(clap::Args)]
#[command(
    override_usage = "batchline orders promise [OPTIONS] --profile <PROFILE> --pieces <PIECES> --cut-length <MM>\n       \
    batchline orders promise [OPTIONS] --extrusion-time <DURATION>"
)]
#[command(group = clap::ArgGroup::new("work").args(["extrusion_time", "profile"]).required(true))]
#[command(mut_arg("ship_date", |flag| flag.hide(true)), mut_arg("due_time", |flag| flag.hide(true)))]
pub struct Promise {
    /// The order's id, which only --add needs
    #[arg(long)]
    id: Option<String>,
    #[command(flatten)]
    fields: Fields,
    #[command(flatten)]
    labels: UsualLabels,
    /// Add the order too, with that date and the plan that keeps it
    #[arg(long, requires = "id")]
    add: bool,
    #[command(flatten)]
    server: Server,
    #[command(flatten)]
    format: Format,
}

impl Promise {
    pub async fn run(self) -> Result<()> {
        let client = self.server.connect().await?;
        let enquiry =
            self.labels.added_to(self.fields.into_order(self.id.unwrap_or_default(), &client.clock)?);
        let reply =
            client.plans().promise_order(PromiseOrderRequest { order: Some(enquiry) }).await?.into_inner();
        let order = reply.order.clone().unwrap_or_default();
        let forecast = reply.forecast.clone().unwrap_or_default();
        if order.due_time.is_none() {
            let reason = forecast.promises.first().map(|promise| promise.unplanned_reason.as_str());
            bail!(
                "no date can be promised, since the order cannot be planned: {}",
                reason.unwrap_or_default()
            );
        }
        if self.add {
            let submission = SubmitOrdersRequest { orders: vec![order.clone()], ..Default::default() };
            client.orders().submit_orders(shown::request_for(submission, &forecast.preview_id)?).await?;
        }
        self.format.print(&reply, |_| {
            output::line(headline(&order, &client.clock))?;
            output::line("")?;
            view::forecast::print_promised(&forecast, &client.clock)?;
            if self.add {
                return output::line(format_args!("Added {} with that date.", order.id));
            }
            let date = date_flag(&order, &client.clock);
            shown::offer(&forecast, &format!("submit the same order with an --id and {date}"))
        })
    }
}

fn headline(order: &v1::Order, clock: &ZoneClock) -> String {
    match order.ship_date.parse::<Date>() {
        Ok(day) => format!("It can ship on {}.", day.strftime("%A %F")),
        Err(_) => format!("It can be promised for {} {}.", clock.full(order.due_time), clock.zone()),
    }
}

fn date_flag(order: &v1::Order, clock: &ZoneClock) -> String {
    match order.ship_date.as_str() {
        "" => format!("--due-time \"{}\"", clock.full(order.due_time)),
        day => format!("--ship-date {day}"),
    }
}
