//! What the board's forms and its search make of what was typed.

use batchline::wire::v1::{self, Step};

use crate::harness::{Daemon, order};

use super::board::listed;
use super::http::assert_shows;

const SHARED_OVEN: &str = r#"
    plant.lines = [{ id = "press", capacity = 1 }]
    plant.ovens = [{ id = "oven", capacity = 4, shared = true }]
    plant.recipes = [{ id = "T5", aging_time = "2h" }]
"#;

fn labelled(id: &str, labels: &[(&str, &str)]) -> v1::Order {
    let labels = labels.iter().map(|&(name, value)| (name.into(), value.into())).collect();
    v1::Order { labels, ..order(id, 10) }
}

#[tokio::test]
async fn an_edit_changes_single_labels_and_keeps_what_changed_since_the_form_was_shown() {
    let daemon = Daemon::start();
    let labels = [("kept", "new"), ("added", "1"), ("changed", "1"), ("a=b", "1")];
    daemon.submit(vec![v1::Order { priority: Some(5), ..labelled("A", &labels) }]).await.unwrap();
    let shown = "shown_priority=1&shown_labels=a%3Db+%3D+1%0Achanged+%3D+1%0Akept+%3D+old";
    let typed = "priority=1&labels=changed+%3D+2%0Akept+%3D+old%0Amine%3D3";
    assert_shows(&daemon.post("/orders/edit", &format!("id=A&{shown}&{typed}")).body, &["Saved A."]);
    let saved = daemon.order("A").await.unwrap();
    let expected = labelled("A", &[("kept", "new"), ("added", "1"), ("changed", "2"), ("mine", "3")]);
    assert_eq!((saved.priority, saved.labels), (Some(5), expected.labels));
}

#[tokio::test]
async fn a_refusal_names_fields_by_their_labels() {
    let daemon = Daemon::start();
    daemon.submit(vec![order("A", 10)]).await.unwrap();
    for (path, form, start) in [
        ("/orders/edit", "id=A&size=", "Size: is missing"),
        ("/orders/edit", "id=A&priority=", "Priority: is missing"),
        ("/orders/edit", "id=A&extrusion_time=", "Extrusion time: is missing"),
        ("/orders/promise", "extrusion_time=9m&recipe=T9", "Recipe: "),
        ("/blocks/add", "label=alloy&value=6082&until=2020-01-01T00:00", "Until: "),
        ("/what-if", "stop_reason=burner", "A stop, Station: is missing"),
    ] {
        let reply = daemon.post(path, form);
        assert!(reply.status == 422 && reply.body.starts_with(start), "{form}: {reply:?}");
    }
}

#[tokio::test]
async fn a_search_takes_several_words_and_loads_among_open_and_ended_orders() {
    let daemon = Daemon::with_config(SHARED_OVEN);
    let of_customer = |id, colour| labelled(id, &[("customer", "Müller"), ("colour", colour)]);
    daemon.submit(vec![of_customer("A", "red"), of_customer("C", "blue")]).await.unwrap();
    let plan = daemon.replan().await;
    let batch = plan.batches.iter().find(|batch| batch.order_ids == ["A"]).unwrap();
    let finds_only_a = |list: &str| {
        for words in ["RED+m%C3%BCller".to_owned(), format!("{}+red", batch.load), batch.id.clone()] {
            assert_eq!(listed(&daemon, &format!("list={list}&search={words}")), ["A"], "{words}");
        }
        for words in ["red+blue", "L-99+red"] {
            assert!(listed(&daemon, &format!("list={list}&search={words}")).is_empty(), "{words}");
        }
    };
    finds_only_a("unfinished");
    daemon.report(&batch.id, Step::AgingFinished).await.unwrap();
    finds_only_a("completed");
    assert_shows(&daemon.page("/?search=red"), &["See the matches under Completed"]);
}
