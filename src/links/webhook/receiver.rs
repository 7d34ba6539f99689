//! One POST to the address in the config. It follows no redirect, uses no proxy and reads no body.

use std::sync::Arc;
use std::time::Duration;

use anyhow::{Context, Result, bail};
use axum::http::header::{CONTENT_TYPE, HOST, USER_AGENT};
use axum::http::{Request, StatusCode};
use hyper::client::conn::http1;
use hyper_util::rt::TokioIo;
use tokio::io::{AsyncRead, AsyncWrite};
use tokio::net::TcpStream;
use tokio_rustls::TlsConnector;
use tokio_rustls::rustls::ClientConfig;

use crate::config::Address;

const PATIENCE: Duration = Duration::from_secs(20);

pub(super) struct Receiver {
    pub address: Address,
    pub tls: Option<Arc<ClientConfig>>,
}

impl Receiver {
    /// Succeeds only if the answer is a 2xx.
    pub async fn post(&self, headers: impl IntoIterator<Item = (&str, String)>, body: String) -> Result<()> {
        let Address { uri, .. } = &self.address;
        let query = uri.query().map(|query| format!("?{query}")).unwrap_or_default();
        let request = Request::post(format!("{}{query}", uri.path()))
            .header(HOST, uri.authority().map_or("", |authority| authority.as_str()))
            .header(CONTENT_TYPE, "application/json")
            .header(USER_AGENT, concat!("batchline/", env!("CARGO_PKG_VERSION")));
        let request = headers.into_iter().fold(request, |request, (name, value)| request.header(name, value));

        let address = &self.address;
        let answer = tokio::time::timeout(PATIENCE, self.send(request.body(body)?)).await;
        let answer = answer.ok().with_context(|| format!("{address} gave no answer in {PATIENCE:?}"))?;
        match answer.with_context(|| format!("cannot reach {address}"))? {
            status if status.is_success() => Ok(()),
            status if status.is_redirection() => {
                bail!("{address} answered {status}, which is not followed; put the final URL in the config")
            }
            status => bail!("{address} answered {status}"),
        }
    }

    async fn send(&self, request: Request<String>) -> Result<StatusCode> {
        let Address { host, port, .. } = &self.address;
        let stream = TcpStream::connect((host.as_str(), *port)).await?;
        stream.set_nodelay(true)?;
        match &self.tls {
            None => exchange(stream, request).await,
            Some(tls) => {
                let connector = TlsConnector::from(Arc::clone(tls));
                exchange(connector.connect(host.clone().try_into()?, stream).await?, request).await
            }
        }
    }
}

async fn exchange(
    stream: impl AsyncRead + AsyncWrite + Unpin,
    request: Request<String>,
) -> Result<StatusCode> {
    let (mut sender, connection) = http1::handshake(TokioIo::new(stream)).await?;
    let mut answer = std::pin::pin!(sender.send_request(request));
    // The connection may end in the same turn in which it hands over the answer.
    let answer = tokio::select! {
        answer = &mut answer => answer,
        _ = connection => answer.await,
    };
    Ok(answer?.status())
}
