//! Writes the JSON of a plan straight from the model, a batch at a time.
//!
//! A `DynamicMessage` takes some 12 kB for each part, so a plan is never made into one. The text is the same.

use std::fmt::Display;
use std::io::Write;

use prost_types::{Duration, Timestamp};
use serde::ser::{Serialize, SerializeMap, Serializer};

use crate::model::{Batch, Moment, OrderId, Part, Plan, Span, Times, Unplanned};

/// Writes what [`pretty`](super::pretty) gives for the plan's message.
pub(crate) fn write_plan(writer: impl Write, plan: &Plan) -> std::io::Result<()> {
    Ok(serde_json::to_writer_pretty(writer, &Json(plan))?)
}

/// A value of the model, in the form of its message.
struct Json<'a, T: ?Sized>(&'a T);

/// A value that is written as a string.
struct Text<T>(T);

/// The fields of a message. As in all proto3 JSON, one that has its default is left out.
struct Fields<M>(M);

impl Serialize for Json<'_, Plan> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let Plan { start, batches, unplanned, makespan, lower_bound, weighted_tardiness, optimal, cost } =
            self.0;
        let mut fields = Fields(serializer.serialize_map(None)?);
        fields.moment("start", *start)?;
        fields.span("makespan", *makespan)?;
        fields.span("lowerBound", *lower_bound)?;
        fields.span("weightedTardiness", *weighted_tardiness)?;
        if *optimal {
            fields.0.serialize_entry("optimal", optimal)?;
        }
        fields.list("batches", batches)?;
        fields.list("unplanned", unplanned)?;
        fields.0.serialize_entry("cost", &cost.as_f64())?;
        fields.0.end()
    }
}

impl Serialize for Json<'_, Batch> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let Batch { id, orders, recipe, route, times, parts, trip, load } = self.0;
        let Times { setup_start, extrusion_end, departure, arrival, aging_start, aging_end } = *times;
        let mut fields = Fields(serializer.serialize_map(None)?);
        fields.id("id", Some(id))?;
        fields.list("orderIds", orders)?;
        fields.text("line", route.line.as_str())?;
        fields.text("truck", route.truck.as_str())?;
        fields.text("oven", route.oven.as_str())?;
        fields.moment("setupStart", setup_start)?;
        fields.moment("extrusionEnd", extrusion_end)?;
        fields.moment("departure", departure)?;
        fields.moment("arrival", arrival)?;
        fields.moment("agingStart", aging_start)?;
        fields.moment("agingEnd", aging_end)?;
        fields.text("recipe", recipe.as_str())?;
        fields.list("parts", parts)?;
        fields.id("trip", trip.as_ref())?;
        fields.id("load", load.as_ref())?;
        fields.0.end()
    }
}

impl Serialize for Json<'_, Part> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let Part { order, number, size, changeover_start, extrusion_start, extrusion_end, die, pieces } =
            self.0;
        let mut fields = Fields(serializer.serialize_map(None)?);
        fields.text("orderId", order.as_str())?;
        fields.number("number", *number)?;
        fields.number("size", *size)?;
        fields.moment("changeoverStart", *changeover_start)?;
        fields.moment("extrusionStart", *extrusion_start)?;
        fields.moment("extrusionEnd", *extrusion_end)?;
        fields.id("die", die.as_ref())?;
        fields.number("pieces", *pieces)?;
        fields.0.end()
    }
}

impl Serialize for Json<'_, Unplanned> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let Unplanned { order, reason } = self.0;
        let mut fields = Fields(serializer.serialize_map(None)?);
        fields.text("orderId", order.as_str())?;
        fields.text("reason", reason)?;
        fields.0.end()
    }
}

impl Serialize for Json<'_, OrderId> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(self.0.as_str())
    }
}

impl<T: Display> Serialize for Text<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(&self.0)
    }
}

/// The entries of a repeated field.
struct List<'a, T>(&'a [T]);

impl<'a, T> Serialize for List<'a, T>
where
    Json<'a, T>: Serialize,
{
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.0.iter().map(Json))
    }
}

impl<M: SerializeMap> Fields<M> {
    fn text(&mut self, name: &str, text: &str) -> Result<(), M::Error> {
        if text.is_empty() { Ok(()) } else { self.0.serialize_entry(name, text) }
    }

    fn id(&mut self, name: &str, id: Option<impl Display>) -> Result<(), M::Error> {
        id.map_or(Ok(()), |id| self.0.serialize_entry(name, &Text(id)))
    }

    fn number(&mut self, name: &str, number: u32) -> Result<(), M::Error> {
        if number == 0 { Ok(()) } else { self.0.serialize_entry(name, &number) }
    }

    fn moment(&mut self, name: &str, moment: Moment) -> Result<(), M::Error> {
        self.0.serialize_entry(name, &Text(Timestamp::from(moment)))
    }

    fn span(&mut self, name: &str, span: Span) -> Result<(), M::Error> {
        self.0.serialize_entry(name, &Text(Duration::from(span)))
    }

    fn list<'a, T>(&mut self, name: &str, entries: &'a [T]) -> Result<(), M::Error>
    where
        Json<'a, T>: Serialize,
    {
        if entries.is_empty() { Ok(()) } else { self.0.serialize_entry(name, &List(entries)) }
    }
}

#[test]
fn the_text_is_that_of_the_message() {
    use crate::model::{BatchId, LoadId, Money, Route, TripId};

    let at = |millis: i64| Moment::from_millis(1_800_000_000_000 + millis);
    let times = Times {
        setup_start: at(0),
        extrusion_end: at(1),
        departure: at(20),
        arrival: at(300),
        aging_start: at(4000),
        aging_end: Moment::LATEST,
    };
    let route = Route { line: "press \"1\"".into(), truck: "".into(), oven: "öven".into() };
    let whole = Batch::new(BatchId(1), vec!["A".into(), "B".into()], "T5".into(), route, times);
    let plain = Part::new("A", 1, 3, at(0)..at(1));
    let rack = Part { die: Some("D-1".into()), pieces: 40, changeover_start: at(-5), ..plain.clone() };
    let mut cut =
        Batch { parts: vec![plain, rack], trip: Some(TripId(2)), load: Some(LoadId(3)), ..whole.clone() };
    cut.route.truck = "crane".into();
    let full = Plan {
        start: at(0),
        batches: vec![whole, cut],
        unplanned: vec![Unplanned { order: "C".into(), reason: "no room".into() }],
        makespan: Span::from_millis(1500),
        lower_bound: Span::from_millis(1),
        weighted_tardiness: Span::from_millis(i64::MAX),
        optimal: true,
        cost: Money::hourly(1, Span::from_mins(20)),
    };
    for plan in [Plan::default(), full] {
        let mut text = Vec::new();
        write_plan(&mut text, &plan).unwrap();
        assert_eq!(
            String::from_utf8(text).unwrap(),
            super::pretty(&crate::wire::v1::Plan::from(&plan)).unwrap()
        );
    }
}
