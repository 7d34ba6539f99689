//! An order's alloy and temper from one column or two, and the recipe that follows from them.

use crate::model::{ALLOY_LABEL, OrderSpec, Plant, TEMPER_LABEL, excerpt};
use crate::sheet::grid::Row;
use crate::sheet::settled::Settled;
use crate::sheet::{Fault, Field, escape};

/// What standards put before an alloy's number, the longest first.
const PREFIXES: [&str; 5] = ["EN AW", "EN-AW", "ENAW", "AW", "AA"];
const SEPARATORS: [char; 5] = ['-', ' ', '/', '_', '–'];
pub(super) const FIELDS: [Field; 3] = [Field::Grade, Field::Alloy, Field::Temper];

/// The labels `alloy` and `temper` that a row gives. A column of their own wins over one that has both.
pub(super) fn labels(file: &Settled<'_>, row: &Row) -> Vec<(&'static str, String)> {
    let [grade, alloy, temper] =
        FIELDS.map(|field| file.value(row, field).map(|cell| escape::undo(&cell.text)));
    let [grade, alloy] = [&grade, &alloy].map(|text| text.as_deref().map(split));
    let temper =
        temper.as_deref().or(alloy.and_then(|(_, temper)| temper)).or(grade.and_then(|(_, temper)| temper));
    let alloy = alloy.or(grade).map(|(alloy, _)| without_prefix(alloy, file.plant));
    let labels = [(ALLOY_LABEL, alloy.map(String::from)), (TEMPER_LABEL, temper.map(str::to_uppercase))];
    labels.into_iter().filter_map(|(name, value)| Some((name, value?))).collect()
}

/// Gives an order that names no recipe the one for its grade, or else the one that is named like its temper.
///
/// It is a fault if the plant goes by grades, and the row has half of one.
pub(super) fn choose_recipe(file: &Settled<'_>, row: &Row, order: &mut OrderSpec) -> Result<(), Fault> {
    let given = FIELDS.into_iter().find_map(|field| Some((field, file.value(row, field)?)));
    let (Some(plant), Some((field, cell)), None) = (file.plant, given, &order.recipe) else { return Ok(()) };
    let goes_by_grade = plant.has_grades() && order.grade().is_some();
    let recipe = match goes_by_grade {
        true => plant.recipe_of(order),
        false => order.labels.get(TEMPER_LABEL).and_then(|temper| plant.recipe(&temper.into())),
    };
    order.recipe = recipe.map(|recipe| recipe.id.clone());
    if plant.has_grades() && !goes_by_grade && recipe.is_none() {
        let lacking = if order.labels.get(TEMPER_LABEL).is_none() { TEMPER_LABEL } else { ALLOY_LABEL };
        let cause = format!("{:?} comes with no {lacking}, so no recipe follows", excerpt(&cell.text));
        return Err(file.place(Fault::new(format!("{cause}; give both, as in 6060-T66")), row, field));
    }
    Ok(())
}

/// Whether a text is an alloy's four digits, perhaps with a letter, and a temper.
pub fn is_grade(text: &str) -> bool {
    let (alloy, temper) = split(text);
    let digits = without_prefix(alloy, None).trim_end_matches(char::is_alphabetic);
    temper.is_some() && digits.len() == 4 && digits.bytes().all(|byte| byte.is_ascii_digit())
}

/// `6082-T6`, `6082 T6` or `6082T6` as the alloy and the temper. A text that ends in no temper is an alloy alone.
fn split(text: &str) -> (&str, Option<&str>) {
    let letter_end = text.trim_end_matches(|it: char| it.is_ascii_digit()).len();
    let Some((before, temper)) = letter_end.checked_sub(1).and_then(|start| text.split_at_checked(start))
    else {
        return (text, None);
    };
    let alloy = before.trim_end_matches(SEPARATORS);
    let is_set_off = alloy.len() < before.len();
    let is_temper = match temper.to_ascii_uppercase().as_bytes() {
        [b'T' | b'H', _, ..] => true,
        [b'F' | b'O' | b'W', ..] => is_set_off,
        _ => false,
    };
    if is_temper && !alloy.is_empty() { (alloy, Some(temper)) } else { (text, None) }
}

/// `EN AW-6060` is `6060`, unless the plant writes its own grades that way.
fn without_prefix<'a>(alloy: &'a str, plant: Option<&Plant>) -> &'a str {
    let mut grades = plant.into_iter().flat_map(|plant| &plant.recipes).flat_map(|recipe| &recipe.grades);
    number_after_prefix(alloy)
        .filter(|_| grades.all(|grade| number_after_prefix(grade).is_none()))
        .unwrap_or(alloy)
}

fn number_after_prefix(text: &str) -> Option<&str> {
    PREFIXES.iter().find_map(|prefix| {
        let (start, rest) = text.split_at_checked(prefix.len())?;
        let number = rest.trim_start_matches(SEPARATORS);
        (start.eq_ignore_ascii_case(prefix) && number.starts_with(char::is_numeric)).then_some(number)
    })
}
