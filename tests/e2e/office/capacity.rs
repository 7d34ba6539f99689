//! The hours that are due and planned against those that are open.

use crate::shell::{Run, assert_mentions, client};
use crate::web::http::assert_shows;

use super::{day, plant_with, row};

/// The press needs all of Monday and four hours of Tuesday, but A and B are both due on Monday.
const BOOK: [(&str, u32, i32, &str); 3] = [
    ("A", 5, 0, "--grade 6060-T6 --label die=D-1"),
    ("B", 13, 0, "--grade 6082-T6 --label die=D-1 --finish Anodised"),
    ("C", 2, 3, "--grade 6060-T6 --label die=D-2"),
];

#[tokio::test]
async fn a_plant_in_minutes_shows_its_hours_by_day_and_by_week() {
    let daemon = plant_with(&BOOK).await;
    let csv = |flags: &str| client(&daemon, &format!("capacity {flags}")).run().text();
    let days = csv("--csv");
    let of_press = |days_on| row(&days, &format!("press,{} 00:00,", day(days_on)));
    assert!(of_press(0).starts_with("16.00,18.00,16.00,100,"), "{days}");
    assert!(of_press(1).starts_with("16.00,0.00,4.00,25,"), "{days}");
    assert!(of_press(3).starts_with("16.00,2.00,0.00,0,"), "{days}");
    assert!(of_press(-1).starts_with("0.00,0.00,0.00,,"), "{days}");

    let weeks = csv("--by week --csv");
    assert!(row(&weeks, &format!("press,{} 00:00,", day(0))).starts_with("80.00,20.00,20.00,25,"), "{weeks}");
    assert!(row(&weeks, &format!("oven,{} 00:00,", day(0))).starts_with("168.00,6.00,6.00,"), "{weeks}");

    // Nothing has a weight, so the alloys are counted in hours of the press.
    let alloys = csv("--by week --csv alloys");
    assert!(alloys.starts_with("From,Work,6082,6060,Total"), "{alloys}");
    assert_eq!(row(&alloys, &format!("{} 00:00,planned,", day(0))), "13.00,7.00,20.00");
    // B waits for the five hours in which A has their die.
    assert_eq!(row(&csv("--csv dies"), "D-1,"), "5.00,2,1,0");
    assert_mentions(&csv("--by week"), &["Hours by station", "Line hours by finish", "ANODISED"]);
}

#[tokio::test]
async fn the_page_has_a_chart_for_each_station_and_counts_held_orders_apart() {
    let daemon = plant_with(&BOOK).await;
    client(&daemon, "orders hold C").run().text();
    daemon.replan().await;
    let page = daemon.page("/capacity?by=week");
    assert_shows(
        &page,
        &["Hours of press by period", "Hours of oven by period", "80.0 h open, 18.0 h due, 18.0 h planned"],
    );
    assert_shows(&page, &["1 order is held or not planned"]);
    assert!(daemon.page("/capacity.csv?table=dies").contains("D-1,5.00"));
    client(&daemon, "capacity --until 2020-01-01").run().fails(1, &["not in the future"]);
    client(&daemon, "capacity --until 2999-01-01").run().fails(1, &["1200 periods"]);
}
