use jiff::tz::TimeZone;

use crate::model::{
    Batch, BatchId, Changeover, Downtime, LoadId, Moment, Overtime, Part, PlantSpec, Recipe, Route, Shift,
    Span, Times, TripId,
};

use super::{Bar, Chart, Grouping, Standing, rows};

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
        standing: Standing::Firm,
        late: true,
        pinned: true,
        cut_length: Some(6000),
        ..Bar::new(batch, None)
    };
    let chart = Chart {
        plant,
        rows: rows(plant, "", Grouping::Kind),
        bars: batches.iter().map(bar).collect(),
        window,
        now: Some(at(5)),
        width: WIDTH,
    };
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

/// A press with a buffer, a crane for two racks, and an oven for four that starts too cold.
fn shop() -> PlantSpec {
    let mut plant = PlantSpec::paper(4, Span::ZERO, Span::from_mins(60), Span::from_mins(100));
    (plant.lines[0].buffer, plant.lines[0].pauses) = (2, true);
    plant.lines[0].changeovers.push(Changeover::new("die", Span::from_mins(10)));
    (plant.trucks[0].shared, plant.trucks[0].station.capacity) = (true, Some(2));
    plant.ovens[0].shared = true;
    plant.ovens[0].changeovers.push(Changeover::new("", Span::from_mins(15)));
    plant.recipes[0].temperature = Some("185C".into());
    plant.recipes.push(Recipe::unaged("T4"));
    plant
}

/// A rack of order A, which takes the line for 50 minutes from `start`, the first 10 to change over.
fn rack(number: u32, start: i64) -> Batch {
    let mut rack = batch(number.into(), start);
    let part = Part::new("A", number, 1, at(start + 10)..at(start + 50));
    (rack.orders, rack.parts) = (vec!["A".into()], vec![Part { changeover_start: at(start), ..part }]);
    rack
}

/// Two racks that leave together at minute 112, and are aged together from 162.
fn racks_of_one_load() -> [Batch; 2] {
    [rack(1, 12), rack(2, 62)].map(|rack| {
        let [departure, arrival, aging_start, aging_end] = [112, 142, 162, 312].map(at);
        let times = Times { departure, arrival, aging_start, aging_end, ..rack.times };
        Batch { times, trip: Some(TripId(7)), load: Some(LoadId(3)), ..rack }
    })
}

#[track_caller]
fn assert_has(svg: &str, pieces: &[&str]) {
    for piece in pieces {
        assert!(svg.contains(piece), "{piece} is not in {svg}");
    }
}

#[test]
fn a_trip_and_a_load_are_one_bar_each_and_list_their_racks() {
    let svg = draw(&shop(), &racks_of_one_load(), at(0)..at(1000));
    let counts = ["data-trip=\"T-7\"", "data-load=\"L-3\"", "data-batch"].map(|it| svg.matches(it).count());
    assert_eq!(counts, [1, 1, 4]);
    // Two racks of four fill the lower half of the bar, with a line between them.
    assert_has(
        &svg,
        &[
            r#"class="room" x="250" y="158" width="150" height="16""#,
            r#"class="racks" d="M250 182H400""#,
            "185C · 2/4\nB-1 (standard, late): A part 1\nB-2 (standard, late): A part 2<",
        ],
    );
}

#[test]
fn changeovers_lie_before_their_work_and_a_buffer_frees_the_line() {
    let svg = draw(&shop(), &racks_of_one_load(), at(0)..at(1000));
    assert_has(
        &svg,
        &[
            r#"class="changeover" x="100" y="54" width="10""#,
            r#"class="changeover" d="M235 158v32H250"#,
            r#"class="extrusion" x="100" y="54" width="50""#,
            r#"class="waiting" d="M150 88.5v3H200"#,
        ],
    );
}

#[test]
fn a_pause_is_cut_out_of_its_rack_and_overtime_is_shaded() {
    let mut plant = shop();
    let calendar = &mut plant.lines[0].station.calendar;
    calendar.downtime.push(Downtime { start: at(30), end: Some(at(40)) });
    calendar.overtime.push(Overtime::new(at(500), at(600)));
    let svg = draw(&plant, &[rack(1, 12)], at(0)..at(1000));
    assert_has(
        &svg,
        &[r#"class="paused" x="118" y="54" width="10""#, r#"class="overtime" d="M588 44v52H688"#],
    );
}

#[test]
fn an_unaged_batch_is_drawn_and_flagged_on_its_line_alone() {
    let plant = PlantSpec { trucks: Vec::new(), ..shop() };
    let route = Route { line: "line-1".into(), truck: "".into(), oven: "".into() };
    let svg = draw(&plant, &[Batch { route, recipe: "T4".into(), ..rack(1, 12) }], at(0)..at(1000));
    assert_eq!(svg.matches("data-batch").count(), 1);
    assert!(svg.contains(r#"class="late" x="100" y="50""#) && !svg.contains("Trip out"), "{svg}");
}

#[test]
fn changeovers_stay_in_sight_where_racks_merge() {
    let racks: Vec<_> = (0..100).map(|number| rack(number + 1, i64::from(number) * 50)).collect();
    // A rack is 7 pixels wide, and its changeover 1.4.
    let svg = draw(&shop(), &racks, at(0)..at(7000));
    assert_has(&svg, &["Several batches", r#"class="changeover" d="M88 54v32H89.4V54zM95.1 54"#]);
}

/// Three racks of A and one of B on die D-1, and then two of C on D-2. Each has 40 pieces and takes 50 minutes.
fn racks_on_two_dies() -> Vec<Batch> {
    let orders = [("A", "D-1"), ("A", "D-1"), ("A", "D-1"), ("B", "D-1"), ("C", "D-2"), ("C", "D-2")];
    let on_die = |(number, (order, die)): (u32, (&str, &str))| {
        let mut rack = rack(number + 1, i64::from(number) * 50);
        rack.orders = vec![order.into()];
        rack.parts[0] =
            Part { order: order.into(), die: Some(die.into()), pieces: 40, ..rack.parts[0].clone() };
        rack
    };
    (0..).zip(orders).map(on_die).collect()
}

/// The row of the first line.
fn line_row(svg: &str) -> &str {
    svg.split("<g data-station").nth(1).unwrap()
}

#[test]
fn a_run_is_one_bar_with_its_die_its_orders_and_their_pieces() {
    // A rack is 50 pixels wide, which is too little for "40 × 6000 mm".
    let svg = draw(&shop(), &racks_on_two_dies(), at(0)..at(1000));
    let row = line_row(&svg);
    assert_eq!(row.matches(r#"class="outline""#).count(), 2);
    assert_has(
        row,
        &[
            r#"class="outline" x="88" y="54" width="200""#,
            ">D-1</text>",
            ">A · 120 × 6000 mm<",
            "<tspan>B<",
            r#">D-2<tspan dx="6">C<"#,
            ">80 × 6000 mm<",
            "Die D-1 · A · 120 × 6000 mm\n3 racks from B-1 (firm",
            r#"data-batch="B-4""#,
        ],
    );
    assert!(!row.contains(r#"data-batch="B-2""#) && !row.contains(">B-1<"), "{row}");
}

#[test]
fn a_run_falls_into_racks_once_they_can_be_read() {
    let svg = draw(&shop(), &racks_on_two_dies(), at(0)..at(500));
    let counts = [r#"class="outline""#, ">40 × 6000 mm<"].map(|it| line_row(&svg).matches(it).count());
    assert_eq!(counts, [6, 6]);
}

#[test]
fn a_run_ends_where_its_line_stands_idle() {
    let mut racks = racks_on_two_dies();
    racks.remove(1);
    let svg = draw(&shop(), &racks, at(0)..at(1000));
    assert_eq!(line_row(&svg).matches(r#"class="outline""#).count(), 3);
}

#[test]
fn rows_are_filtered_by_id_or_kind_and_grouped() {
    let mut plant = plant();
    plant.lines[0].station.id = "South-press".into();
    plant.trucks[0].station.id = "North crane".into();
    plant.ovens[0].station.id = "South-furnace".into();
    let shown = |filter, grouping| {
        rows(&plant, filter, grouping)
            .iter()
            .map(|row| (row.station.id.as_str(), row.opens_group))
            .collect::<Vec<_>>()
    };
    assert_eq!(
        shown("", Grouping::Name),
        [("North crane", true), ("South-press", true), ("South-furnace", false)]
    );
    assert_eq!(shown("Ovens, north", Grouping::Kind), [("North crane", true), ("South-furnace", true)]);
}
