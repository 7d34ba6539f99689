use jiff::tz::TimeZone;

use crate::model::{Batch, BatchId, Downtime, Moment, PlantSpec, Progress, Route, Shift, Span, Times};

use super::{Bar, Chart, Standing};

/// With this width the rows are 1,000 pixels wide, and begin at x = 88.
const WIDTH: u32 = 1100;

fn at(minutes: i64) -> Moment {
    Moment::EARLIEST + Span::from_mins(minutes)
}

fn plant() -> PlantSpec {
    PlantSpec::paper(3, Span::from_mins(10), Span::from_mins(60), Span::from_mins(100))
}

fn batch(number: u64, start: i64) -> Batch {
    let [setup_start, extrusion_end, departure, arrival, aging_start, aging_end] =
        [0, 50, 70, 100, 120, 220].map(|minutes| at(start + minutes));
    Batch {
        id: BatchId(number),
        orders: vec!["<b>&\u{ffff}".into()],
        recipe: "standard".into(),
        route: Route { line: "line-1".into(), truck: "truck-1".into(), oven: "oven-1".into() },
        times: Times { setup_start, extrusion_end, departure, arrival, aging_start, aging_end },
        parts: Vec::new(),
        trip: None,
        load: None,
    }
}

fn draw(plant: &PlantSpec, batches: &[Batch], window: std::ops::Range<Moment>) -> String {
    let bar = |batch| Bar {
        batch,
        standing: Standing::Firm,
        late: true,
        pinned: true,
        progress: Progress::default(),
    };
    let chart =
        Chart { plant, bars: batches.iter().map(bar).collect(), window, now: Some(at(5)), width: WIDTH };
    chart.element().into_string()
}

#[test]
fn each_phase_lies_at_its_time() {
    // A minute is a pixel, so the batch begins at x = 100.
    let svg = draw(&plant(), &[batch(1, 12)], at(0)..at(1000));
    for (phase, x, y, width) in [
        ("extrusion", 100, 54, 70),
        ("setup", 100, 54, 10),
        ("blocked", 150, 54, 20),
        ("out", 170, 106, 60),
        ("back", 200, 106, 30),
        ("aging", 220, 158, 100),
    ] {
        assert!(
            svg.contains(&format!(r#"class="{phase}" x="{x}" y="{y}" width="{width}""#)),
            "{phase}: {svg}"
        );
    }
    assert!(svg.contains(r#"class="waiting" d="M200 192.5v3H220"#), "{svg}");
    assert_eq!(svg.matches(r#"data-batch="B-1" data-state="firm""#).count(), 3);
    assert!(svg.contains("now 00:05") && svg.contains("(firm, pinned, late)"));
}

#[test]
fn peoples_text_stays_text() {
    let svg = draw(&plant(), &[batch(1, 0)], at(0)..at(1000));
    assert!(svg.contains("&lt;b&gt;&amp;\u{fffd}") && !svg.contains("<b>"));
}

#[test]
fn stops_and_times_off_are_shaded() {
    let mut plant = plant();
    plant.ovens[0].station.calendar.downtime.push(Downtime { start: at(900), end: None });
    let (start, end) = (jiff::civil::time(1, 0, 0, 0), jiff::civil::time(23, 0, 0, 0));
    plant.lines[0].station.calendar.shifts.push(Shift {
        days: vec![jiff::civil::Weekday::Thursday],
        start,
        end,
    });
    let svg = draw(&plant, &[], at(0)..at(1000));
    assert!(svg.contains(r#"class="off-shift" d="M88 44v52H148V44z""#), "{svg}");
    assert!(svg.contains(r#"class="downtime" d="M988 148v52H1088V148z""#), "{svg}");
}

#[test]
fn the_axis_follows_the_wall_clock_through_a_change() {
    let plant = PlantSpec { time_zone: TimeZone::posix("CET-1CEST,M3.5.0,M10.5.0/3").unwrap(), ..plant() };
    let start = Moment::from_timestamp("2027-03-27T23:00:00Z".parse().unwrap());
    let svg = draw(&plant, &[], start..start + Span::from_hours(12));
    let has = |label: &str| svg.contains(&format!(">{label}<"));
    assert!(has("Sun 28 Mar 2027") && has("00:00") && has("01:00") && has("03:00") && !has("02:00"));
}

#[test]
fn the_size_of_a_chart_does_not_grow_with_the_plan() {
    let batches: Vec<_> = (0..5000).map(|number| batch(number, number as i64 * 100)).collect();
    let day = draw(&plant(), &batches, at(0)..at(1440));
    assert!(day.contains(r#"data-batch="B-14""#) && !day.contains(r#"data-batch="B-15""#));
    let whole = draw(&plant(), &batches, at(0)..at(500_000));
    assert!(whole.contains("Several batches (firm)") && whole.len() < day.len());
}
