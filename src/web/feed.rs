//! Live regions: the server renders one again at each change, and `assets/feed.js` swaps it in.

use std::convert::Infallible;
use std::time::Duration;

use axum::response::sse::{Event, Sse};
use axum::response::{IntoResponse, Response};
use futures_util::{StreamExt, stream};
use maud::{Markup, html};
use serde_json::json;
use tokio::time::{Instant, sleep, timeout};

use crate::daemon::{Handle, now, speed};

use super::{Failure, assets};

/// The longest silence. `feed.js` gives a link up after three of them.
const HEARTBEAT: Duration = Duration::from_secs(3);
/// The least time between two renderings, in which changes gather.
const PAUSE: Duration = Duration::from_millis(150);
/// A region that is slow to render rests this many times as long as it took.
const REST: u32 = 4;

/// The element that follows the stream at `url`. A page has one, since browsers allow few connections.
pub fn region(url: &str, content: Markup) -> Markup {
    html! { div data-feed=(url) data-now=(now().as_millis()) { (content) } }
}

/// Renders at once, after each change and at each heartbeat, until the daemon stops.
///
/// Every message has the daemon's time, and the markup if that differs from the last.
pub fn stream<R>(daemon: Handle, render: impl Fn(Handle) -> R + Send + 'static) -> Response
where
    R: Future<Output = Result<Markup, Failure>> + Send,
{
    let stopped = daemon.shutdown().clone().cancelled_owned();
    let start = (daemon.watch(), daemon, render, None::<(String, Duration)>);
    let messages = stream::unfold(start, |(mut changes, daemon, render, last)| async move {
        if let Some((_, took)) = &last {
            sleep(PAUSE.max(*took * REST)).await;
            timeout(HEARTBEAT, changes.changed()).await.unwrap_or(Ok(())).ok()?;
        }
        changes.mark_unchanged();
        let began = Instant::now();
        let markup = render(daemon.clone()).await.unwrap_or_else(|failure| explain(&failure)).into_string();
        let news = last.is_none_or(|(shown, _)| shown != markup).then_some(&markup);
        let message =
            json!({ "now": now().as_millis(), "speed": speed(), "edition": *assets::EDITION, "html": news });
        let event = Ok::<_, Infallible>(Event::default().data(message.to_string()));
        Some((event, (changes, daemon, render, Some((markup, began.elapsed())))))
    });
    // The header keeps a reverse proxy from holding messages back.
    ([("x-accel-buffering", "no")], Sse::new(messages.take_until(stopped))).into_response()
}

/// The stream goes on, since a station that a reload removed may come back with the next.
fn explain(failure: &Failure) -> Markup {
    html! { section.empty { p.message { (failure.message) } } }
}
