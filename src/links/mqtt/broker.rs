//! Reaching the broker, for the daemon and for `batchline tags`.

use std::sync::Arc;

use anyhow::{Context, Result, anyhow, ensure};
use rumqttc::{
    AsyncClient, ConnectReturnCode, ConnectionError, Event, EventLoop, MqttOptions, NetworkOptions, Packet,
    Publish, SubscribeFilterInput, TlsConfiguration, Transport,
};
use tokio_rustls::rustls::ClientConfig;

use crate::config::{Address, BrokerUrl, MqttSection};
use crate::links::credentials;
use crate::links::tags::Delivery;

/// A connection that is silent for one and a half times as long is given up, at both ends.
const KEEP_ALIVE_SECONDS: u16 = 15;
/// The broker sends nothing larger.
const MOST_MESSAGE_BYTES: u32 = 1 << 20;
/// The most requests that wait to be sent: a page of events, and room for lists and answers.
const REQUESTS: usize = 1024;

/// Where the broker is, and what it takes to be let in.
pub struct Broker {
    address: Address,
    tls: Option<Arc<ClientConfig>>,
    username: Option<String>,
    password: Option<String>,
}

/// It sends only while someone waits for its next message.
pub struct Connection {
    address: Address,
    events: EventLoop,
}

impl Broker {
    /// There is none unless one is configured.
    pub fn new(section: &MqttSection) -> Result<Option<Self>> {
        let Some(BrokerUrl(address)) = &section.broker else { return Ok(None) };
        let password_file = section.password_file.as_deref();
        ensure!(
            password_file.is_none() || section.username.is_some(),
            "mqtt.username is missing, and there is a password; give the broker's name for this daemon"
        );
        Ok(Some(Self {
            address: address.clone(),
            tls: credentials::tls("mqtt.ca", address, section.ca.as_deref())?,
            username: section.username.clone(),
            password: password_file
                .map(|path| credentials::secret("mqtt.password_file", path))
                .transpose()?,
        }))
    }

    pub fn options(&self, client_id: String) -> MqttOptions {
        let mut options = MqttOptions::new(client_id, (self.address.host.clone(), self.address.port));
        let mut network = NetworkOptions::new();
        network.set_tcp_nodelay(true);
        options.set_network_options(network);
        options.set_keep_alive(KEEP_ALIVE_SECONDS).set_max_packet_size(Some(MOST_MESSAGE_BYTES));
        if let Some(tls) = &self.tls {
            options.set_transport(Transport::tls_with_config(TlsConfiguration::Rustls(Arc::clone(tls))));
        }
        match (self.username.clone(), self.password.clone()) {
            (Some(username), Some(password)) => options.set_credentials(username, password),
            (Some(username), None) => options.set_username(username),
            (None, _) => &mut options,
        };
        options
    }

    pub async fn connect(&self, options: MqttOptions) -> Result<(AsyncClient, Connection)> {
        let address = self.address.clone();
        let (client, mut events) = AsyncClient::builder(options).capacity(REQUESTS).try_build()?;
        match events.poll().await {
            Ok(_accepted) => Ok((client, Connection { address, events })),
            Err(ConnectionError::ConnectionRefused(
                ConnectReturnCode::NotAuthorized | ConnectReturnCode::BadUserNamePassword,
            )) => Err(anyhow!("{address} does not let this daemon in; check mqtt.username and its password")),
            Err(cause) => Err(anyhow!("cannot connect to {address} ({cause})")),
        }
    }
}

impl Connection {
    pub async fn next(&mut self) -> Result<Publish> {
        loop {
            match self.events.poll().await {
                Ok(Event::Incoming(Packet::Publish(message))) => return Ok(message),
                Ok(_) => {}
                Err(cause) => return Err(anyhow!("lost the connection to {} ({cause})", self.address)),
            }
        }
    }
}

pub async fn subscribe(client: &AsyncClient, filters: Vec<SubscribeFilterInput>) -> Result<()> {
    let subscribed = client.subscribe_many_tracked(filters).await?.wait_completion_async().await;
    subscribed.context("the broker refuses a subscription; let this daemon read its tags and reports")
}

pub fn delivery_of(message: &Publish) -> Delivery {
    match (message.retain, message.dup) {
        (true, _) => Delivery::Retained,
        (false, true) => Delivery::Repeated,
        (false, false) => Delivery::New,
    }
}
