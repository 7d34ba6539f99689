//! Files as ERPs write them. Each gives the orders of a plain file, or names what would settle it.

use crate::model::{Labels, Plant, PlantSpec, Recipe, Span};
use crate::sheet::{self, RowKind};

use super::*;

const TWO: &str = "id,duration\nWO-1,30\nWO-2,45";

/// Labels aside.
#[track_caller]
fn assert_reads_as(file: &str, settings: &[(&str, &str)], plain: &str) {
    let read = read_with(file, &options(settings)).unwrap_or_else(|faults| panic!("{faults}\n{file}")).orders;
    let bare: Vec<_> =
        read.into_iter().map(|order| OrderSpec { labels: Labels::default(), ..order }).collect();
    assert_eq!(bare, orders(plain), "{file}");
}

#[test]
fn rows_that_are_no_orders_are_passed_over_aloud() {
    for (file, kind) in [
        ("Order,Minutes\nWO-1,30\nWO-2,45\nİcmal,75", RowKind::Total),
        ("Order,Minutes\nWO-1,30\nWO-2,45\n,75", RowKind::Total),
        ("Order,Minutes\nGrand total,75\nWO-1,30\nWO-2,45", RowKind::Total),
        ("Order,Minutes\nWO-1,30\nPress 1 Total,30\nWO-2,45\nPress 2 Total,45\n总计,75", RowKind::Total),
        ("Order,Minutes\nMontag\nWO-1,30\n15.01.2027\nWO-2,45\n(2 rows affected)", RowKind::Heading),
        ("Order,Minutes\nWO-1,30\nWO-2,45\nPrinted by PLANNING,Page 1", RowKind::Heading),
        ("+-----+\n|Order|Minutes|\n|=====|=====|\n|WO-1 | 30|\n|WO-2 | 45|\n+-----+", RowKind::Ruler),
        ("│Order│Minutes│\n├─────┼─────┤\n│WO-1 │ 30│\n│WO-2 │ 45│", RowKind::Ruler),
    ] {
        assert_reads_as(file, &[], TWO);
        let report = read_with(file, &Options::default()).unwrap().report;
        assert!(report.passed_over.iter().all(|it| it.kind == kind), "{file}");
        assert!(report.remarks().any(|remark| remark.starts_with("Passed over")), "{file}");
    }
}

#[test]
fn a_row_that_may_be_an_order_is_kept_or_asked_about() {
    for id in ["WO-3", "WO-3A", "TOTAL-1"] {
        assert_eq!(orders(format!("{TWO}\n{id},75")).len(), 3);
    }
    assert_eq!(faults(format!("{TWO}\nWO-3")), [("B4".into(), None)]);
    for file in [format!("{TWO}\nRUSH,75\nWO-4,5"), format!("{TWO}\nTotal,80\nWO-4,5")] {
        assert_eq!(faults(&file), [("4".into(), Some(Setting::Totals))]);
        assert_eq!(read_with(&file, &options(&[("totals", "none")])).unwrap().orders.len(), 4);
    }
}

#[test]
fn times_come_from_units_and_rates_wherever_they_stand() {
    for file in [
        "Order,Processing time,UoM\nWO-1,0.5,hrs\nWO-2,45,MIN",
        "Order,Duration\nWO-1,0h30\nWO-2,0 h 45",
        "Order,Run\nNo,Hours\nWO-1,0.5\nWO-2,0.75",
        "Job,Qty (pcs),Weight (t),Rate (kg/h)\nWO-1,9,0.85,1700\nWO-2,9,1.5,2000",
        "Job,Qty,Rate (s/pc)\nWO-1,60,30\nWO-2,90,30",
    ] {
        assert_reads_as(file, &[], TWO);
    }
    for header in ["Stunden", "Maschinenstunden", "Hours Required", "Temps en heures", "工时"] {
        assert_reads_as(
            &format!("Nr;{header}\nWO-1;0,5\nWO-2;0,75"),
            &[("column", "id=Nr"), ("column", &format!("extrusion_time={header}"))],
            TWO,
        );
    }
    let days = "Order,Duration\nWO-1,0.020833333\nWO-2,0.03125";
    assert_eq!(faults(days), [("B1".into(), Some(Setting::DurationUnit))]);
    assert_reads_as(days, &[("duration-unit", "days")], TWO);
    assert_eq!(faults("Order,Qty,Rate\nWO-1,850,1700"), [("C1".into(), Some(Setting::DurationUnit))]);
}

#[test]
fn a_due_date_is_the_end_of_its_day_or_its_range_or_no_date_at_all() {
    let due = |cells: &str| {
        orders(format!("id;duration;Due Date;Due Time\nA;5;{cells}\nB;5;14.01.2027;8:00"))[0].due_time
    };
    for cells in [
        "14.01.2027",
        "2027年1月14日",
        "2027. 01. 14.",
        "14.01.2027 24:00:00",
        "14.01.2027;24:00",
        "11.01.2027 - 14.01.2027",
    ] {
        assert_eq!(due(cells), utc("2027-01-14T23:00"), "{cells}");
    }
    for cells in [
        "14.01.2027;14:00",
        "14.01.2027 06:00-14:00",
        "2027-01-14 06:00 – 14:00",
        "2027-01-14 08:00:00-05:00",
    ] {
        assert_eq!(due(cells), utc("2027-01-14T13:00"), "{cells}");
    }
    for cells in
        ["00.00.0000", "31.12.9999", "12/31/9999", "1900-01-01 00:00:00", "0001-01-01T00:00:00Z", "0"]
    {
        assert_eq!(due(cells), None, "{cells}");
    }
    assert_reads_as(
        "id,duration,due\nA,5,2027-01-14",
        &[("due-at", "start")],
        "id,duration,due\nA,5,2027-01-14 00:00",
    );
    assert!(refusal("id,duration,due\nA,5,2027-01-14 06:00-08:00").contains("may be a range"));
}

#[test]
fn a_column_that_plainly_holds_a_field_gives_it_and_stays_a_label() {
    let file = "Order,Minutes,Delivery Date,Temper,Racks\nA,5,2027-01-14,T6,3";
    assert_reads_as(file, &[], "id,duration,due,recipe,size\nA,5,2027-01-14,T6,3");
    assert_eq!(orders(file)[0].labels.get("temper"), Some("T6"));
    assert_reads_as(
        file,
        &[("column", "label=Temper"), ("column", "ignore=Racks")],
        "id,duration,due\nA,5,2027-01-14",
    );
    for (file, cell) in [
        ("Order,Minutes,Ship Date,Delivery Date\nA,5,2027-01-14,2027-01-15", "C1"),
        ("ID,Work Order,Minutes\n1,WO-1,5\n2,WO-2,5", "A1"),
        ("Order,Extrusion,Run Hrs\nA,2020,1.5", "B1"),
    ] {
        assert_eq!(faults(file), [(cell.into(), Some(Setting::Columns))]);
    }
}

#[test]
fn labels_are_made_to_fit() {
    let headers: String = (0..70).map(|number| format!(",c{number}")).collect();
    let order =
        &orders(format!("id,duration,Unit,Unit{headers}\nA,5,PC,{}{}", "é".repeat(600), ",x".repeat(70)))[0];
    assert_eq!((order.labels.iter().len(), order.labels.get("unit")), (64, Some("PC")));
    assert!(order.labels.get("unit 2").unwrap().ends_with("é…"));
    let customers = orders("id\tduration\tcustomer\nA\t5\tAcme\nB\t5\t\"\nC\t5\t\"\nD\t5\tdito");
    assert_eq!(Vec::from_iter(customers.iter().map(|order| order.labels.get("customer"))), [Some("Acme"); 4]);
}

#[test]
fn weights_are_converted_and_rounded_up() {
    assert_reads_as(
        "id;duration;Size (kg)\nA;5;1559,4\nB;5;850 kg\nC;5;1,2 t",
        &[],
        "id,duration,size\nA,5,1560\nB,5,850\nC,5,1200",
    );
    assert_eq!(faults("id,duration,Size (kg)\nA,5,2.000"), [("C2".into(), Some(Setting::DecimalMark))]);
}

#[test]
fn a_layout_maps_values_and_leaves_rows_out() {
    let file = "Order,Minutes,Prio,Line,Status\nWO-1,30,1,P1,Open\nWO-9,,,,closed\nWO-2,45,low,P1,Open";
    assert_eq!(faults(file).last(), Some(&("C4".into(), Some(Setting::Map))));
    for filter in [("leave-out", "status=Closed"), ("only", "Status=Open")] {
        let settings =
            [filter, ("lowest-priority", "5"), ("map", "priority:Low=2"), ("map", "lines:P1=line-1")];
        assert_reads_as(file, &settings, "id,duration,priority,lines\nWO-1,30,5,line-1\nWO-2,45,2,line-1");
    }
}

#[test]
fn a_file_that_was_read_the_old_way_agrees_unless_only_one_date_has_moved() {
    let hour = Span::from_hours(1);
    let mut plant = PlantSpec { time_zone: oslo(), ..PlantSpec::paper(9, hour, hour, hour) };
    plant.recipes.push(Recipe::new("T6", hour));
    let plant = Plant::new(plant).unwrap();
    let read = |file: &str, settings| {
        sheet::read(file.as_bytes(), &options(settings), Destination::plant(&plant, 9)).unwrap()
    };
    let stored =
        |import: Import| Vec::from_iter(import.orders.into_iter().map(|order| plant.admit(order).unwrap()));
    let agrees = |file: &str, known: &[crate::model::Order]| {
        let mut import = read(file, &[]);
        import.keep_first_readings(known.iter().map(|order| (&**order, Moment::EARLIEST)), &plant);
        stored(import) == known
    };
    let file = "id,duration,due,Temper\nA,5,2027-01-14,T6\nB,5,2027-01-20,T6";
    assert!(agrees(file, &stored(read(file, &[("due-at", "start"), ("column", "label=Temper")]))));
    let file = file.replace("Temper", "recipe");
    assert!(!agrees(&file.replace("01-14", "01-15"), &stored(read(&file, &[]))));
}

#[test]
fn a_quantity_is_in_its_own_unit_and_must_be_of_what_the_rate_counts() {
    for file in [
        "Job,Qty,UoM,Rate (kg/h)\nWO-1,1,t,2000\nWO-2,1500,KG,2000",
        "Job,Qty,Speed (m/min)\nWO-1,600 m,20\nWO-2,3000 ft,20.32",
    ] {
        assert_reads_as(file, &[], TWO);
    }
    for quantity in ["500 pcs,", "500,m", "500,bundles", "\"1,200\","] {
        let file = format!("Job,Qty,UoM,Rate (kg/h)\nWO-1,{quantity},2000");
        assert_eq!(faults(&file).into_iter().map(|(cell, _)| cell).collect::<Vec<_>>(), ["B2"], "{file}");
    }
    let pieces = "Job,Length,Qty,Speed (m/min)\nWO-1,6,600,20\nWO-2,6,900,20";
    assert_eq!(faults(pieces), [("C1".into(), Some(Setting::Columns))]);
    assert_reads_as(pieces, &[("column", "quantity=Qty")], TWO);
}

#[test]
fn a_footer_of_statistics_is_no_order() {
    assert_reads_as(&format!("{TWO}\n2,75"), &[], TWO);
    for footer in ["Media,37.5", "Count,2"] {
        assert_eq!(faults(format!("{TWO}\n{footer}")), [("4".into(), Some(Setting::Totals))]);
    }
    assert_eq!(orders(format!("{TWO}\nRUSH,12\n3,9")).len(), 4);
}

#[test]
fn a_due_date_is_found_under_a_longer_header_and_two_of_them_are_asked_about() {
    let plain = "id,duration,due\nWO-1,30,2027-01-14";
    assert_reads_as(
        "id,duration,Customer Due Date,Actual Ship Date\nWO-1,30,2027-01-14,2027-01-02",
        &[],
        plain,
    );
    let two = "id,duration,Customer Due Date,Requested Ship Date\nWO-1,30,2027-01-14,2027-01-12";
    assert_eq!(faults(two), [("C1".into(), Some(Setting::Columns))]);

    let warns = |time| {
        let file = format!("id,duration,due\nA,5,2027-01-14{time}\nB,5,2027-01-15{time}");
        read_with(file, &Options::default()).unwrap().report.notes.iter().any(|note| note.contains("00:00"))
    };
    assert_eq!([" 00:00:00", "", " 06:00"].map(warns), [true, false, false]);
}
