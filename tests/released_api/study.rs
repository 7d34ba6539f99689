//! `batchline::study`

use std::fmt::Debug;
use std::ops::RangeInclusive;

use batchline::model::{OrderSpec, Problem, Violations};
use batchline::study::{Case, Distribution};

implements!(Distribution => Clone + Debug + Eq);

items! {
    Distribution::CAPACITIES => RangeInclusive<u32>;
    Distribution::new => fn(Case, usize) -> Distribution;
    Distribution::with_capacities => fn(Distribution, RangeInclusive<u32>) -> Distribution;
    Distribution::sample => fn(&Distribution, u64) -> Result<Problem, Violations>;
}

#[test]
fn each_of_the_two_cases_has_its_slow_stage() {
    assert_named!(Case: SlowTruck = "slow-truck", SlowOven = "slow-oven");
    for &case in Case::ALL {
        let problem = Distribution::new(case, 5).sample(1).unwrap();
        let (round_trip, aging) =
            (problem.plant().trucks[0].round_trip, problem.plant().recipes[0].aging_time);
        match case {
            Case::SlowTruck => assert!(round_trip >= aging),
            Case::SlowOven => assert!(round_trip < aging),
        }
    }
}

#[test]
fn the_stream_of_orders_is_numbered_from_one() {
    let orders: Vec<OrderSpec> = Distribution::orders(1_u64).take(2).collect();
    assert_eq!([orders[0].id.as_str(), orders[1].id.as_str()], ["WO-1", "WO-2"]);
}
