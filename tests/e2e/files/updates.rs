//! An import changes nothing that nobody meant.

use batchline::wire::v1::{self, OrderState};

use super::{DIES, EXTRUDER};
use crate::harness::{Daemon, order};
use crate::shell::{Ended, Run, assert_mentions, client};
use crate::web::http::assert_shows;

const BOOK: &str = "id,duration,priority,release,die\nA,10,1,,D-1\nB,10,1,,D-1\n";

fn update(daemon: &Daemon, flags: &str, file: &str) -> Ended {
    client(daemon, &format!("orders import - --update {flags}")).feed(file)
}

fn run(daemon: &Daemon, arguments: &str) {
    client(daemon, arguments).run().text();
}

/// Orders `N0`, `N1` and so on.
fn book_of(count: usize) -> String {
    (0..count).fold("id,duration,size\n".to_owned(), |book, number| book + &format!("N{number},45,2\n"))
}

async fn states(daemon: &Daemon) -> Vec<OrderState> {
    daemon.list(v1::ListOrdersRequest::default()).await.concat().iter().map(v1::Order::state).collect()
}

#[tokio::test]
async fn an_edit_stands_until_the_file_changes_that_field_or_is_told_to_win() {
    let mut daemon = Daemon::start();
    client(&daemon, "orders import -").feed(BOOK).text();
    run(&daemon, "orders update A --priority 7 --release-time 2099-01-04 --set-label die=D-2");
    daemon.restart();
    let edited = async || {
        let order = daemon.order("A").await.unwrap();
        (
            order.priority(),
            order.release_time.is_some(),
            order.labels["die"].clone(),
            order.extrusion_time.unwrap().seconds,
        )
    };

    let shown = update(&daemon, "", BOOK).text();
    assert_mentions(
        &shown,
        &["1 with an edit that is kept", "it was edited here  labels.die", "--file-wins"],
    );
    update(&daemon, "", &BOOK.replace("A,10", "A,20")).text();
    assert_eq!(edited().await, (7, true, "D-2".into(), 1200));

    let urgent = BOOK.replace("A,10,1", "A,20,3");
    assert_mentions(
        &update(&daemon, "", &urgent).text(),
        &["updated, in place of an edit", "1 with an edit that the file has replaced"],
    );
    assert_eq!(edited().await, (3, true, "D-2".into(), 1200));
    update(&daemon, "--file-wins", &urgent).text();
    assert_eq!(edited().await, (3, false, "D-1".into(), 1200));
    assert_mentions(&update(&daemon, "", &urgent).text(), &["0 new, 0 updated, 2 unchanged."]);
}

#[tokio::test]
async fn an_edit_is_over_once_the_file_agrees_with_it() {
    let daemon = Daemon::start();
    update(&daemon, "", BOOK).text();
    run(&daemon, "orders update A --priority 7");
    update(&daemon, "", &BOOK.replace("A,10,1", "A,10,7")).text();
    update(&daemon, "", BOOK).text();
    assert_eq!(daemon.order("A").await.unwrap().priority(), 1);
}

#[tokio::test]
async fn edits_of_an_order_in_pieces_stand_with_what_follows_from_them() {
    let daemon = Daemon::with_config(EXTRUDER);
    client(&daemon, "dies import -").feed(DIES).text();
    update(&daemon, "", super::BOOK).text();
    run(&daemon, "orders update 71-10 --pieces 260 --due-time 2099-03-02T10:00");
    run(&daemon, "orders split 71-10 --pieces 60");
    run(&daemon, "orders update 71-20 --ship-date 2099-03-05 --set-label temper=T5");
    let terms = async || {
        let orders = daemon.list(v1::ListOrdersRequest::default()).await.concat();
        Vec::from_iter(orders.into_iter().map(|it| (it.pieces, it.due_time, it.ship_date, it.recipe)))
    };
    let edited = terms().await;
    assert_mentions(&update(&daemon, "", super::BOOK).text(), &["0 updated", "2 with an edit that is kept"]);
    assert_eq!(terms().await, edited);
}

#[tokio::test]
async fn an_order_that_is_back_in_the_file_is_as_it_was_before_it_went_missing() {
    use OrderState::{Cancelled, Held, Open};
    let mut daemon = Daemon::start();
    update(&daemon, "", &book_of(5)).text();
    run(&daemon, "orders hold N2");
    run(&daemon, "orders split N3 --size 1");
    update(&daemon, "--missing hold --yes", &book_of(1)).text();
    run(&daemon, "orders cancel N4");
    assert_mentions(&update(&daemon, "", &book_of(2)).text(), &["N1", "1 back in the file"]);
    assert_eq!(states(&daemon).await, [Open, Open, Held, Held, Cancelled, Held]);

    update(&daemon, "--missing cancel --yes", &book_of(1)).text();
    daemon.restart();
    assert_mentions(&update(&daemon, "", &book_of(5)).text(), &["4 back in the file"]);
    assert_eq!(states(&daemon).await, [Open, Open, Held, Open, Cancelled, Open]);
}

#[tokio::test]
async fn a_file_that_lacks_much_of_the_book_is_questioned() {
    let daemon = Daemon::start();
    update(&daemon, "", &book_of(10)).text();
    update(&daemon, "--missing hold", &book_of(6)).fails(1, &["lacks 4 of the 10", "--yes"]);
    assert_mentions(&update(&daemon, "--missing cancel --dry-run", &book_of(6)).text(), &["Warning", "N9"]);
    let file = book_of(6);
    let question = daemon.upload("/orders/import", &[("file", &file), ("update", "cancel"), ("ask", "true")]);
    assert_eq!((question.status, states(&daemon).await), (428, vec![OrderState::Open; 10]));
    assert_mentions(
        &update(&daemon, "--missing cancel", &book_of(7)).text(),
        &["3 not in the file and cancelled"],
    );
}

#[tokio::test]
async fn the_board_imports_what_it_showed_or_nothing() {
    let daemon = Daemon::start();
    update(&daemon, "", BOOK).text();
    let file = BOOK.replace("A,10", "A,20");
    let form = [("file", file.as_str()), ("update", "cancel")];
    let preview = || {
        let page = daemon.upload("/orders/import/preview", &form).body;
        page.split("name=\"shown\" value=\"").nth(1).unwrap().split('"').next().unwrap().to_owned()
    };
    let import = |shown: &str| daemon.upload("/orders/import", &[form[0], form[1], ("shown", shown)]);
    let shown = preview();
    daemon.submit(vec![order("late", 5)]).await.unwrap();
    assert_eq!((import(&shown).status, states(&daemon).await), (409, vec![OrderState::Open; 3]));

    let shown = preview();
    assert_shows(&import(&shown).body, &["1 not in the file and cancelled"]);
    assert_eq!(import(&shown).status, 200);
}

#[tokio::test]
async fn an_id_that_has_lost_its_zeros_is_questioned_even_after_its_order_has_ended() {
    let daemon = Daemon::start();
    let stripped = "id,duration\n4711,20\n";
    update(&daemon, "", "id,duration\n000004711,10\n").text();
    let question = ["row 2", "\"000004711\"", "--similar-ids same or different"];
    update(&daemon, "", stripped).fails(1, &question);
    client(&daemon, "orders import -").feed(stripped).fails(1, &question);
    assert_shows(
        &daemon.upload("/orders/import", &[("file", stripped)]).body,
        &["“New ids that look like known ones”"],
    );

    assert_mentions(
        &update(&daemon, "--similar-ids same --missing cancel", stripped).text(),
        &["0 new, 1 updated, 0 unchanged."],
    );
    let batch = daemon.replan().await.batches.remove(0);
    daemon.report(&batch.id, v1::Step::AgingFinished).await.unwrap();
    update(&daemon, "", stripped).fails(1, &["which is completed"]);
    assert_mentions(&update(&daemon, "--similar-ids same", stripped).text(), &["0 new"]);
    assert_mentions(&update(&daemon, "--similar-ids different", stripped).text(), &["1 new"]);
}

#[tokio::test]
async fn a_die_whose_id_was_rewritten_is_not_added_again() {
    let daemon = Daemon::with_config(EXTRUDER);
    client(&daemon, "dies import -").feed(DIES).text();
    client(&daemon, "dies import -").feed(DIES.replace("A-1", "A-01")).fails(1, &["\"A-01\"", "\"A-1\""]);
}

#[tokio::test]
async fn the_board_asks_before_it_replaces_or_deletes_a_layout() {
    let daemon = Daemon::start();
    let save = |order: &str| {
        daemon.upload("/layouts/save", &[("name", "erp"), ("date_order", order), ("ask", "true")]).status
    };
    assert_eq!([save("dmy"), save("dmy"), save("mdy")], [200, 200, 428]);
    assert_eq!(daemon.upload("/layouts/delete", &[("layout", "erp"), ("ask", "true")]).status, 428);
    assert_mentions(&client(&daemon, "orders layouts list").run().text(), &["dmy"]);
}
