//! An MES that keeps the demo's order book full.

use anyhow::Result;
use fastrand::Rng;

use crate::cli::remote::client::Client;
use crate::cli::view;
use crate::daemon::now;
use crate::model::{Moment, OrderSpec, Plant, Span};
use crate::wire::v1::{self, ListOrdersRequest, SubmitOrdersRequest};

use super::story;

const SEED: u64 = 6063;
const FIRST_NUMBER: u32 = 24_001;
/// About a day's work.
const ORDER_BOOK: usize = 36;
const CUSTOMERS: [&str; 6] =
    ["Example Windows", "Sample Facades", "Demo Solar", "Test Marine", "Mock Trailers", "Specimen Lighting"];

/// Every hour or two, submits as many orders as have started since.
pub async fn play(client: &Client, plant: &Plant) -> Result<()> {
    let (mut rng, mut numbers) = (Rng::with_seed(SEED), FIRST_NUMBER..);
    loop {
        let request = ListOrdersRequest { states: vec![v1::OrderState::Open.into()], ..Default::default() };
        let open = client.orders().list_orders(request).await?.into_inner().orders.len();
        let wanted = numbers.by_ref().take(ORDER_BOOK.saturating_sub(open));
        let draw = if plant.lines.iter().any(|line| line.buffer > 0) { order_in_racks } else { order };
        let orders: Vec<_> = wanted.map(|number| v1::Order::from(&draw(number, &mut rng))).collect();
        if !orders.is_empty() {
            let count = view::count(orders.len(), "order", "orders");
            match client.orders().submit_orders(SubmitOrdersRequest { orders, hold: false }).await {
                Ok(_) => story::say("MES", format_args!("submits {count}"))?,
                // Someone at the board may have used one of the ids.
                Err(status) if status.code() == tonic::Code::AlreadyExists => {}
                Err(status) => return Err(status.into()),
            }
        }
        story::until(now() + Span::from_mins(rng.i64(60..=120))).await;
    }
}

fn order(number: u32, rng: &mut Rng) -> OrderSpec {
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

/// Each alloy has a few dies, so that some orders can run without a changeover.
fn order_in_racks(number: u32, rng: &mut Rng) -> OrderSpec {
    let (mut order, racks) = (order(number, rng), rng.u32(1..=6));
    (order.size, order.part_size) = (racks, Some(1));
    order.extrusion_time = Span::from_mins(rng.i64(16..=26)) * racks as usize;
    let die = format!("D-{}-{}", order.labels.get("alloy").unwrap_or_default(), rng.u32(1..=6));
    order.labels.insert("die".into(), die);
    order
}
