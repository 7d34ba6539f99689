//! A die list against what the floor has reported, and orders that wait for one.

use crate::live::{Command, DieState, FieldSet, ImportChoices, Missing, OrderImport, SimilarIds};
use crate::model::{Die, DieField, DieList, Profile, Unknown};

use super::dies::{die, extruder, floor_with, pieces};
use super::{Floor, minute};

fn list(dies: Vec<Die>) -> DieList {
    let profiles = dies.iter().map(|die| Profile::new(die.profile.clone(), 1000, 10)).collect();
    DieList { profiles, dies, fields: DieField::ALL.iter().copied().collect() }
}

impl Floor {
    fn import_die(&mut self, die: Die) {
        self.execute(&Command::ImportDies(list(vec![die]))).unwrap();
        self.replan();
    }
}

#[test]
fn an_import_undoes_no_report_and_no_edit() {
    let mut floor = floor_with(extruder(), vec![pieces("A1", 20)]);
    floor.run_until(50);
    floor.take_die_down("A-1", None);
    let edit = DieList { fields: [DieField::Rate].into(), ..list(vec![Die { rate: 45, ..die("A", 1) }]) };
    floor.execute(&Command::EditDies(edit)).unwrap();

    floor.import_die(Die { used: 10, life: Some(900), ..die("A", 1) });
    assert_eq!(floor.state_of_die("A-1"), (DieState::Down, 20));
    let known = &floor.state.die("A-1").unwrap().die;
    assert_eq!((known.rate, known.life), (45, Some(900)));
}

#[test]
fn an_import_takes_over_what_the_list_has_changed_since() {
    let mut floor = floor_with(extruder(), Vec::new());
    floor.import_die(Die { used: 500, ready_time: Some(minute(600)), ..die("A", 1) });
    assert_eq!(floor.state_of_die("A-1"), (DieState::Down, 500));

    // The die shop is done early, which the list does not know for a day or two.
    floor.execute(&Command::BringDieBack("A-1".into())).unwrap();
    for _ in 0..2 {
        floor.import_die(Die { used: 500, ready_time: Some(minute(700)), ..die("A", 1) });
        assert_eq!(floor.state_of_die("A-1"), (DieState::Ready, 500));
    }
    floor.import_die(Die { down: true, ..die("A", 1) });
    assert_eq!(floor.state_of_die("A-1"), (DieState::Down, 0));
}

#[test]
fn an_order_of_an_unknown_profile_is_planned_once_a_list_has_it() {
    let mut floor = floor_with(extruder(), Vec::new());
    let import = |unknown| {
        let orders = vec![pieces("Z1", 15)];
        Command::Import(OrderImport {
            orders,
            fields: FieldSet::default(),
            similar_ids: SimilarIds::Ask,
            choices: ImportChoices::new(false, Missing::Keep),
            unknown,
        })
    };
    assert!(floor.execute(&import(Unknown::Refuse)).unwrap_err().to_string().contains("\"Z\""));
    floor.execute(&import(Unknown::Unplanned)).unwrap();
    floor.replan();
    assert!(floor.state.unplanned_reason(&"Z1".into()).unwrap().contains("\"Z\""));
    floor.import_die(die("Z", 1));
    assert_eq!(floor.racks("Z1"), [("Z-1", 10, 30), ("Z-1", 5, 40)]);
}

#[test]
fn a_restart_keeps_an_imported_die_unless_the_config_has_changed_that() {
    let mut floor = floor_with(extruder(), Vec::new());
    floor.import_die(Die { rate: 45, ..die("A", 1) });
    let rate = |floor: &Floor| floor.state.die("A-1").unwrap().die.rate;
    floor.restart(extruder()).unwrap();
    assert_eq!(rate(&floor), 45);
    let mut plant = extruder();
    plant.dies[0].rate = 70;
    floor.restart(plant).unwrap();
    assert_eq!(rate(&floor), 70);
}
