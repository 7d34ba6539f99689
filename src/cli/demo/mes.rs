//! An MES that keeps the demo's order book full.

use std::ops::RangeInclusive;

use anyhow::Result;
use fastrand::Rng;

use crate::cli::remote::client::Client;
use crate::cli::sample::{CUSTOMERS, Sales};
use crate::cli::view;
use crate::daemon::now;
use crate::model::{Moment, OrderSpec, Plant, Span};
use crate::wire::v1::{self, ListOrdersRequest, SubmitOrdersRequest};

use super::story;

const SEED: u64 = 6063;
const FIRST_NUMBER: u32 = 24_001;
/// The open orders of the paper's plant, which are about a day's work.
const BOOK_IN_MINUTES: usize = 36;
/// The extruder's, and the working days over which they are due at first and later on.
const BOOK_IN_PIECES: usize = 60;
const FIRST_DUE_IN_DAYS: RangeInclusive<usize> = 1..=3;
const LATER_DUE_IN_DAYS: RangeInclusive<usize> = 2..=4;

/// Every hour or two, submits as many orders as have started since.
pub async fn play(client: &Client, plant: &Plant) -> Result<()> {
    let mut rng = Rng::with_seed(SEED);
    let mut numbers = FIRST_NUMBER..;
    let mut sales = Sales::new(plant);
    loop {
        let request = ListOrdersRequest { states: vec![v1::OrderState::Open.into()], ..Default::default() };
        let open = client.all_orders(request).await?.orders.len();
        let new = if plant.dies.is_empty() {
            let wanted = numbers.by_ref().take(BOOK_IN_MINUTES.saturating_sub(open));
            wanted.map(|number| order_in_minutes(number, &mut rng)).collect()
        } else {
            let days = if open == 0 { FIRST_DUE_IN_DAYS } else { LATER_DUE_IN_DAYS };
            sales.take(BOOK_IN_PIECES.saturating_sub(open), now(), days)
        };
        let orders: Vec<_> = new.iter().map(v1::Order::from).collect();
        if !orders.is_empty() {
            let count = view::count(orders.len(), "order", "orders");
            match client.orders().submit_orders(SubmitOrdersRequest { orders, ..Default::default() }).await {
                Ok(_) => story::say("MES", format_args!("submits {count}"))?,
                // Someone at the board may have used one of the ids.
                Err(status) if status.code() == tonic::Code::AlreadyExists => {}
                Err(status) => return Err(status.into()),
            }
        }
        story::until(now() + Span::from_mins(rng.i64(60..=120))).await;
    }
}

fn order_in_minutes(number: u32, rng: &mut Rng) -> OrderSpec {
    let size = rng.u32(1..=4);
    let (recipe, alloy, hours_to_deliver) =
        if rng.f64() < 0.65 { ("T5", "6063", 14..46) } else { ("T6", "6061", 20..56) };
    let this_hour = now().as_millis() / Span::from_hours(1).as_millis();
    let labels = [
        ("customer", rng.choice(CUSTOMERS).unwrap_or_default().to_owned()),
        ("die", format!("D-{}", rng.u32(1000..6000))),
        ("alloy", alloy.to_owned()),
    ];
    OrderSpec {
        recipe: Some(recipe.into()),
        size,
        priority: rng.choice([1, 1, 1, 2, 5]).unwrap_or(1),
        due_time: Some(Moment::EARLIEST + Span::from_hours(this_hour + rng.i64(hours_to_deliver))),
        labels: labels.into_iter().map(|(name, value)| (name.to_owned(), value)).collect(),
        ..OrderSpec::new(format!("WO-{number}"), Span::from_mins(rng.i64(7..=13)) * size as usize)
    }
}
