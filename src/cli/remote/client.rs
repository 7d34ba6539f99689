//! The connection to a running daemon.

use std::error::Error as _;
use std::time::Duration;

use anyhow::{Error, Result, bail};
use jiff::tz::TimeZone;
use tonic::service::interceptor::InterceptedService;
use tonic::transport::Channel;
use tonic::{Code, Status};
use tonic_types::StatusExt;

use crate::cli::shared::output;
use crate::cli::view::ZoneClock;
use crate::config::DEFAULT_ADDRESS;
use crate::model::Plant;
use crate::wire::plant_from;
use crate::wire::v1::die_service_client::DieServiceClient;
use crate::wire::v1::dispatch_service_client::DispatchServiceClient;
use crate::wire::v1::history_service_client::HistoryServiceClient;
use crate::wire::v1::order_service_client::OrderServiceClient;
use crate::wire::v1::plan_service_client::PlanServiceClient;
use crate::wire::v1::plant_service_client::PlantServiceClient;
use crate::wire::v1::{
    GetPlantRequest, ListDiesRequest, ListDiesResponse, ListOrdersRequest, ListOrdersResponse,
};

use super::address::{self, Address};
use super::credentials::{Credentials, Introduction};

/// How long a daemon may stay silent before it counts as gone.
const PATIENCE: Duration = Duration::from_secs(10);
const PAGE_SIZE: i32 = 1000;
const RECONNECT_PAUSE: Duration = Duration::from_millis(500);

type Link = InterceptedService<Channel, Introduction>;

/// Where the daemon is, and how to get in.
#[derive(clap::Args)]
pub struct Server {
    /// The daemon's address
    #[arg(
        long = "server",
        value_name = "HOST:PORT",
        env = "BATCHLINE_SERVER",
        default_value = DEFAULT_ADDRESS,
        value_parser = address::parse,
    )]
    address: Address,
    #[command(flatten)]
    credentials: Credentials,
}

/// A daemon that has answered.
#[derive(Clone)]
pub struct Client {
    channel: Link,
    /// Reads and shows times in the zone of the daemon's plant.
    pub clock: ZoneClock,
}

/// Nothing at the address speaks this API.
#[derive(Debug, thiserror::Error)]
#[error("no daemon answers at {address}: {cause}\n{}", advice(cause))]
pub struct NoDaemon {
    address: String,
    cause: String,
}

fn advice(cause: &str) -> &'static str {
    if cause.starts_with("invalid peer certificate") {
        return "Its certificate is not trusted. Give its authority's file with --ca, and use a name that the certificate has.";
    }
    "Start one with `batchline serve`, or give its address with --server or BATCHLINE_SERVER.\n\
     One that uses TLS needs --ca or https://, and may need --cert and --cert-key."
}

impl Server {
    pub async fn connect(&self) -> Result<Client> {
        Client::connect(&self.address, &self.credentials).await
    }
}

impl Client {
    pub async fn connect(address: &Address, credentials: &Credentials) -> Result<Self> {
        let (endpoint, introduction) = credentials.apply(address)?;
        let address = endpoint.uri().authority().map(ToString::to_string).unwrap_or_default();
        let endpoint = endpoint.http2_keep_alive_interval(PATIENCE).keep_alive_timeout(PATIENCE);
        let channel = InterceptedService::new(endpoint.connect_lazy(), introduction);
        let mut plants = PlantServiceClient::new(channel.clone()).max_decoding_message_size(usize::MAX);
        let cause = match tokio::time::timeout(PATIENCE, plants.get_plant(GetPlantRequest {})).await {
            Ok(Ok(reply)) => {
                let zone = reply.into_inner().plant.unwrap_or_default().time_zone;
                let zone = if zone.is_empty() { TimeZone::UTC } else { TimeZone::get(&zone)? };
                return Ok(Self { channel, clock: ZoneClock::new(zone) });
            }
            Ok(Err(status)) if status.source().is_some() => Error::from(status).root_cause().to_string(),
            Ok(Err(status)) if status.code() == Code::Unauthenticated => {
                bail!("{}\nGive a token with --token-file or BATCHLINE_TOKEN.", status.message())
            }
            Ok(Err(status)) if status.get_details_error_info().is_some() => return Err(status.into()),
            Ok(Err(status)) => format!("the reply was \"{}\"", status.code()),
            Err(_) => format!("it was silent for {PATIENCE:?}"),
        };
        Err(NoDaemon { address, cause }.into())
    }

    pub fn orders(&self) -> OrderServiceClient<Link> {
        OrderServiceClient::new(self.channel.clone()).max_decoding_message_size(usize::MAX)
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

    pub fn dies(&self) -> DieServiceClient<Link> {
        DieServiceClient::new(self.channel.clone()).max_decoding_message_size(usize::MAX)
    }

    /// Every page of a listing, as one.
    pub async fn all_dies(&self, filter: ListDiesRequest) -> Result<ListDiesResponse> {
        let mut request = ListDiesRequest { page_size: PAGE_SIZE, ..filter };
        let mut all = ListDiesResponse::default();
        loop {
            let page = self.dies().list_dies(request.clone()).await?.into_inner();
            all.dies.extend(page.dies);
            if page.next_page_token.is_empty() {
                return Ok(all);
            }
            request.page_token = page.next_page_token;
        }
    }

    pub fn plans(&self) -> PlanServiceClient<Link> {
        PlanServiceClient::new(self.channel.clone())
    }

    pub fn plants(&self) -> PlantServiceClient<Link> {
        PlantServiceClient::new(self.channel.clone()).max_decoding_message_size(usize::MAX)
    }

    pub async fn plant(&self) -> Result<Plant> {
        Ok(plant_from(
            self.plants().get_plant(GetPlantRequest {}).await?.into_inner().plant.unwrap_or_default(),
        )?)
    }

    pub fn history(&self) -> HistoryServiceClient<Link> {
        HistoryServiceClient::new(self.channel.clone()).max_decoding_message_size(usize::MAX)
    }

    pub fn dispatch(&self) -> DispatchServiceClient<Link> {
        DispatchServiceClient::new(self.channel.clone())
    }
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
