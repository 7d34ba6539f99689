use crate::model::Span;
use crate::sheet::{ClockChange, DateOrder, DecimalMark, Unit};

use super::*;

fn due(cell: &str) -> String {
    format!("id;duration;due\nA;5;{cell}\n")
}

#[test]
fn seven_and_a_half_minutes_in_every_spelling() {
    let bare = [
        "7.5",
        "7,5",
        "7m30s",
        "7M 30S",
        "0:07:30",
        "7:30.0",
        "450s",
        "７．５",
        "7,5 min.",
        "PT7M30S",
        "12:07:30 AM",
    ];
    let with_unit = [
        ("Extrusion time (s)", "450"),
        ("extrusion_time_sec", "4.5E+2"),
        ("ExtrusionHours", "0,125"),
        ("Duration in ms", "450 000"),
        ("Duration [mm:ss]", "7:30"),
        ("Duration (h)", "7.5m"),
        ("Minutes", "7.5"),
        ("Duration\n;[sec]", "450"),
    ];
    for (header, cell) in bare.map(|cell| ("duration", cell)).into_iter().chain(with_unit) {
        let order = &orders(format!("id;{header}\nA;{cell}"))[0];
        assert_eq!(order.extrusion_time, Span::from_secs(450), "{header}: {cell}");
    }
}

#[test]
fn what_is_no_duration_is_refused() {
    for cell in ["-5", "0", "NaN", "inf", "1e99", "7m30", "0:61:00", "7.5.1", "5 kg", "#REF!", "1:2:3:4", "."]
    {
        assert_eq!(faults(format!("id;duration\nA;{cell}")), [("B2".into(), None)], "{cell}");
    }
    assert_eq!(faults("id;duration (Std)\nA;5"), [("B1".into(), Some(Setting::DurationUnit))]);
}

#[test]
fn two_in_the_afternoon_in_every_spelling() {
    let cells = [
        "2027-01-14 14:00",
        "2027-01-14T13:00:00Z",
        "2027-01-14 08:00 -05:00",
        "2027/1/14 14:00:00.000",
        "14.01.27 14.00",
        "14/01/2027 13:00 UTC",
        "1/14/27 2:00 PM",
        "14-Jan-27 14:00",
        "Thursday, January 14th, 2027 2pm",
    ];
    for cell in cells {
        assert_eq!(orders(due(cell))[0].due_time, utc("2027-01-14T13:00"), "{cell}");
    }
    assert_eq!(orders(due("2027-07-14"))[0].due_time, utc("2027-07-14T22:00"));
    assert_eq!(orders("id,duration,Due (UTC)\nA,5,2027-01-14 13:00")[0].due_time, utc("2027-01-14T13:00"));
    for cell in ["2027-02-30", "14:00", "46401", "14 Jan", "2027-01-14 25:00", "2027-01-14 14:00 EST"] {
        assert_eq!(faults(due(cell)), [("C2".into(), None)], "{cell}");
    }
}

#[test]
fn the_order_of_day_and_month_is_never_guessed() {
    let (april, march) = (utc("2027-04-03T22:00"), utc("2027-03-04T23:00"));
    let file = due("03/04/2027");
    assert_eq!(faults(&file), [("C2".into(), Some(Setting::DateOrder))]);
    assert_eq!(orders(format!("{file}B;5;13/04/2027"))[0].due_time, april);
    assert_eq!(orders(format!("{file}B;5;04/13/2027"))[0].due_time, march);
    assert_eq!(faults(format!("{file}B;5;04/13/2027\nC;5;13/04/2027")), faults(&file));
    assert_eq!(orders(file.replace("due", "due (dd/mm/yyyy)"))[0].due_time, april);
    assert_eq!(orders(due("03.04.2027"))[0].due_time, april);
    let options = Options { date_order: Some(DateOrder::Mdy), ..Options::default() };
    assert_eq!(read_with(&file, &options).unwrap().orders[0].due_time, march);
}

#[test]
fn a_number_or_a_clock_with_two_readings_needs_settling() {
    let seconds =
        |file: &str, options| read_with(file, &options).unwrap().orders[0].extrusion_time.as_millis() / 1000;
    let file = "id;duration\nA;1.250\n";
    assert_eq!(faults(file), [("B2".into(), Some(Setting::DecimalMark))]);
    assert_eq!(seconds(&format!("{file}B;7.5"), Options::default()), 75);
    assert_eq!(seconds(&format!("{file}B;7,5"), Options::default()), 75_000);
    assert_eq!(seconds(&file.replace(';', ","), Options::default()), 75);
    assert_eq!(
        seconds(file, Options { decimal_mark: Some(DecimalMark::Comma), ..Options::default() }),
        75_000
    );

    let file = "id;duration\nA;7:30";
    assert_eq!(faults(file), [("B2".into(), Some(Setting::DurationUnit))]);
    assert_eq!(seconds(file, Options { duration_unit: Some(Unit::Hours), ..Options::default() }), 27_000);
}

#[test]
fn a_skipped_or_repeated_time_needs_settling() {
    for day in ["2027-03-28", "2027-10-31"] {
        let file = due(&format!("{day} 02:30"));
        assert_eq!(faults(&file), [("C2".into(), Some(Setting::ClockChange))]);
        for (choice, time) in [(ClockChange::Earlier, "00:30"), (ClockChange::Later, "01:30")] {
            let options = Options { clock_change: Some(choice), ..Options::default() };
            assert_eq!(read_with(&file, &options).unwrap().orders[0].due_time, utc(&format!("{day}T{time}")));
        }
    }
}
