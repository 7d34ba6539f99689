//! A die shop that works through its list.

use anyhow::Result;
use tonic::Code;

use crate::cli::remote::client::Client;
use crate::daemon::now;
use crate::model::{Moment, Span};
use crate::wire::v1::{GetDieShopListRequest, HeatDieRequest, Mounting};

use super::story;

/// How often it looks at the list.
const ROUND: Span = Span::from_mins(30);

/// Reports each die that must go into the die oven before its next round.
pub async fn play(client: &Client) -> Result<()> {
    loop {
        let list = client.dies().get_die_shop_list(GetDieShopListRequest::default()).await?.into_inner();
        let next_round = now() + ROUND;
        // A die whose time has passed is taken to have gone in as listed, and a report now would only delay it.
        let is_due = |mounting: &&Mounting| {
            let heat_by = mounting.heat_time.map(Moment::from);
            mounting.reported_time.is_none()
                && heat_by.is_some_and(|time| (now()..next_round).contains(&time))
        };
        for mounting in list.mountings.iter().filter(is_due) {
            heat(client, mounting).await?;
        }
        story::until(next_round).await;
    }
}

async fn heat(client: &Client, Mounting { die_id, die_use, .. }: &Mounting) -> Result<()> {
    let press = die_use.as_ref().map_or("", |it| &it.line);
    match client.dies().heat_die(HeatDieRequest { id: die_id.clone() }).await {
        Ok(_) => story::say("die shop", format_args!("heats die {die_id} for {press}")),
        // Someone at a terminal may have begun a rack with it since the list was made.
        Err(status) if status.code() == Code::InvalidArgument => Ok(()),
        Err(status) => Err(status.into()),
    }
}
