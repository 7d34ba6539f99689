//! The connection to a running daemon.

use std::error::Error as _;
use std::time::Duration;

use anyhow::{Error, Result};
use jiff::tz::TimeZone;
use tonic::transport::{Channel, Endpoint};
use tonic::{Code, Status};

use crate::config::DEFAULT_ADDRESS;
use crate::wire::v1::dispatch_service_client::DispatchServiceClient;
use crate::wire::v1::order_service_client::OrderServiceClient;
use crate::wire::v1::plan_service_client::PlanServiceClient;
use crate::wire::v1::plant_service_client::PlantServiceClient;
use crate::wire::v1::{GetPlantRequest, ListOrdersRequest, ListOrdersResponse};

use super::output;
use super::view::Clock;

/// How long a daemon may stay silent before it counts as gone.
const PATIENCE: Duration = Duration::from_secs(10);
const PAGE_SIZE: i32 = 1000;
const RECONNECT_PAUSE: Duration = Duration::from_millis(500);

/// Where the daemon is.
#[derive(clap::Args)]
pub struct Server {
    /// The daemon's address
    #[arg(
        long = "server",
        value_name = "HOST:PORT",
        env = "BATCHLINE_SERVER",
        default_value = DEFAULT_ADDRESS,
        value_parser = endpoint,
    )]
    endpoint: Endpoint,
}

/// A daemon that has answered.
#[derive(Clone)]
pub struct Client {
    channel: Channel,
    /// Reads and shows times in the zone of the daemon's plant.
    pub clock: Clock,
}

/// Nothing at the address speaks this API.
#[derive(Debug, thiserror::Error)]
#[error(
    "no daemon answers at {address}: {cause}\n\
     Start one with `batchline serve`, or give its address with --server or BATCHLINE_SERVER."
)]
pub struct NoDaemon {
    address: String,
    cause: String,
}

impl Server {
    pub async fn connect(&self) -> Result<Client> {
        Client::connect(self.endpoint.clone()).await
    }
}

impl Client {
    pub async fn connect(endpoint: Endpoint) -> Result<Self> {
        let address = endpoint.uri().authority().map(ToString::to_string).unwrap_or_default();
        let endpoint = endpoint.http2_keep_alive_interval(PATIENCE).keep_alive_timeout(PATIENCE);
        let channel = endpoint.connect_lazy();
        let mut plants = PlantServiceClient::new(channel.clone()).max_decoding_message_size(usize::MAX);
        let cause = match tokio::time::timeout(PATIENCE, plants.get_plant(GetPlantRequest {})).await {
            Ok(Ok(reply)) => {
                let zone = reply.into_inner().plant.unwrap_or_default().time_zone;
                let zone = if zone.is_empty() { TimeZone::UTC } else { TimeZone::get(&zone)? };
                return Ok(Self { channel, clock: Clock::new(zone) });
            }
            Ok(Err(status)) if status.source().is_some() => Error::from(status).root_cause().to_string(),
            Ok(Err(status)) => format!("the reply was \"{}\"", status.code()),
            Err(_) => format!("it was silent for {PATIENCE:?}"),
        };
        Err(NoDaemon { address, cause }.into())
    }

    pub fn orders(&self) -> OrderServiceClient<Channel> {
        OrderServiceClient::new(self.channel.clone())
    }

    /// Every page of a listing, as one.
    pub async fn all_orders(&self, filter: ListOrdersRequest) -> Result<ListOrdersResponse> {
        let request = |page_token| ListOrdersRequest { page_size: PAGE_SIZE, page_token, ..filter.clone() };
        let mut all = self.orders().list_orders(request(String::new())).await?.into_inner();
        while !all.next_page_token.is_empty() {
            let page = self.orders().list_orders(request(all.next_page_token)).await?.into_inner();
            all.orders.extend(page.orders);
            all.next_page_token = page.next_page_token;
        }
        Ok(all)
    }

    pub fn plans(&self) -> PlanServiceClient<Channel> {
        PlanServiceClient::new(self.channel.clone())
    }

    pub fn plants(&self) -> PlantServiceClient<Channel> {
        PlantServiceClient::new(self.channel.clone()).max_decoding_message_size(usize::MAX)
    }

    pub fn dispatch(&self) -> DispatchServiceClient<Channel> {
        DispatchServiceClient::new(self.channel.clone())
    }
}

/// Reads `HOST:PORT`, with or without `http://`.
pub fn endpoint(address: &str) -> Result<Endpoint, String> {
    let bare = address.trim().trim_start_matches("http://").trim_end_matches('/');
    let endpoint = Endpoint::from_shared(format!("http://{bare}")).ok();
    let complete = |endpoint: &Endpoint| endpoint.uri().port().is_some() && endpoint.uri().path() == "/";
    endpoint.filter(complete).ok_or_else(|| format!("give a host and port, such as {DEFAULT_ADDRESS}"))
}

/// Whether a call failed because the daemon or the link did, and not because it was refused.
pub fn is_outage(error: &Error) -> bool {
    let status = error.downcast_ref::<Status>();
    status.is_some_and(|status| status.code() == Code::Unavailable || status.source().is_some())
}

/// Opens a stream, follows it, and opens it again whenever the daemon goes away, until some other error.
pub async fn keep_following<S>(
    mut open: impl AsyncFnMut() -> Result<S>,
    mut follow: impl AsyncFnMut(S) -> Result<()>,
) -> Result<()> {
    let mut stream = open().await?;
    loop {
        match follow(stream).await {
            Err(error) if !is_outage(&error) => return Err(error),
            _ => output::note("The daemon has gone away; waiting for it to come back."),
        }
        stream = loop {
            tokio::time::sleep(RECONNECT_PAUSE).await;
            match open().await {
                Err(error) if is_outage(&error) => {}
                opened => break opened?,
            }
        };
        output::note("The daemon is back.");
    }
}
