use crate::model::{Plant, PlantSpec, Span};
use crate::sheet::{self, export};
use crate::wire::v1;

use super::*;

fn minutes_on(order: &OrderSpec, line: &str) -> i64 {
    order.time_on(&line.into()).as_millis() / 60_000
}

#[test]
fn part_sizes_and_ovens_are_read_and_may_be_left_out() {
    let read =
        orders("id;duration;size;Part Size;Allowed ovens;Oven\nA;5;2 400;1 000,0;o-1, o-2;big\nB;5;1;-;n/a;");
    assert_eq!((read[0].part_size, &read[0].ovens[..]), (Some(1000), &["o-1".into(), "o-2".into()][..]));
    assert_eq!(read[0].labels.get("oven"), Some("big"));
    assert_eq!(read[1], OrderSpec::new("B", Span::from_mins(5)));
}

#[test]
fn a_lines_time_is_in_the_unit_of_the_extrusion_time_unless_it_names_its_own() {
    let file = "id;Extrusion (h);Line time: Press S;line_time:p-2 (min);LINE TIMES:p-3\nA;2;1,5;45;n/a";
    let import = read_with(file, &Options::default()).unwrap();
    assert_eq!(["Press S", "p-2", "p-3"].map(|line| minutes_on(&import.orders[0], line)), [90, 45, 120]);
    assert!(
        import.report.notes.contains(&"In column D it is in minutes.".into()),
        "{:?}",
        import.report.notes
    );

    let wide_brackets = &orders("id,duration （min）,line_time:p-2 （h）\nA,30,2")[0];
    assert_eq!(["p-1", "p-2"].map(|line| minutes_on(wide_brackets, line)), [30, 120]);

    let under_units = &orders("id,duration,line_time:p-2\n,min,h\nA,30,2")[0];
    assert_eq!(["p-1", "p-2"].map(|line| minutes_on(under_units, line)), [30, 120]);
}

#[test]
fn a_bad_cell_of_a_press_shop_is_named() {
    let file = "id,duration,size,part_size,line_time:p-2\nA,5,4,0,0\nB,5,4,1.5,7:30\nC,5,4,2,#REF!";
    let cells = [("D2", None), ("E2", None), ("D3", None), ("E3", Some(Setting::DurationUnit)), ("E4", None)];
    assert_eq!(faults(file), cells.map(|(cell, setting)| (cell.to_owned(), setting)));
}

#[test]
fn a_column_of_line_times_names_one_line_and_a_known_unit() {
    assert!(refusal("id,duration,line_times\nA,5,p-2=4").contains("headed like line_time:press-2"));
    assert!(refusal("id,duration,line_time:p-2 (Std)\nA,5,4").contains("not a known unit"));
    assert!(refusal("id,duration,line_time:p-2,line_time:p-2 (h)\nA,5,4,3").contains("rename one"));
}

#[test]
fn a_header_may_spell_a_line_in_its_own_way_but_not_name_another() {
    let hour = Span::from_hours(1);
    let plant = Plant::new(PlantSpec::paper(1, hour, hour, hour)).unwrap();
    let read = |line| {
        let file = format!("id,duration,LINE TIME: {line}\nA,5,4\nB,5,3");
        sheet::read(file.as_bytes(), &Options::default(), Destination::plant(&plant, 2))
    };
    assert_eq!(minutes_on(&read("LINE 1").unwrap().orders[0], "line-1"), 4);
    assert_eq!(
        read("line-2").unwrap_err().to_string(),
        r#"row 1, column C (LINE TIME: line-2): "line-2" is not a line of this plant; use line-1"#
    );
}

#[test]
fn an_export_of_orders_ends_with_the_columns_that_they_use() {
    let header = |order: &OrderSpec| {
        export::orders(&[order.into()], &oslo()).unwrap().lines().next().unwrap().to_owned()
    };
    let plain = OrderSpec::new("A", Span::from_mins(5));
    let cut = OrderSpec {
        part_size: Some(1),
        line_times: [("p-2".into(), Span::from_mins(4))].into(),
        ..plain.clone()
    };
    assert!(header(&plain).ends_with("due_time,batchline:state,batchline:batch,batchline:completion"));
    assert_eq!(header(&cut), header(&plain) + ",part_size,line_time:p-2");
}

#[test]
fn an_export_of_a_plan_has_a_row_for_each_part() {
    let part = |number| v1::Part {
        order_id: "A".into(),
        number,
        size: 4,
        extrusion_end: utc(&format!("2027-01-04T0{number}:00")).map(Into::into),
        ..Default::default()
    };
    let batch = v1::Batch {
        id: "B-1".into(),
        order_ids: vec!["A".into()],
        parts: vec![part(3), part(2)],
        load: "L-1".into(),
        ..Default::default()
    };
    let unplanned = vec![v1::UnplannedOrder { order_id: "Z".into(), reason: "no hours".into() }];
    let plan = v1::Plan { batches: vec![batch], unplanned, ..Default::default() };
    let order =
        v1::Order { id: "A".into(), labels: [("part".into(), "sill".into())].into(), ..Default::default() };

    let csv = export::plan(&plan, &[order], &oslo()).unwrap();
    let rows: Vec<_> = csv.lines().collect();
    assert!(rows[0].ends_with(",label:part,part,part_size,changeover_start,part_start,part_end,trip,load"));
    assert_eq!(
        rows[1..],
        [
            "B-1,1,A,,,,,,,,,,,,,sill,3,4,,,2027-01-04 04:00:00+01:00,,L-1",
            "B-1,2,A,,,,,,,,,,,,,sill,2,4,,,2027-01-04 03:00:00+01:00,,L-1",
            ",,Z,,,,,,,,,,,,no hours,,,,,,,,",
        ]
    );
}
