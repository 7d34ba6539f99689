//! The words that files use. They are matched without case, and headers also without spaces or punctuation.

pub(super) mod calendar;
pub(super) mod dies;
pub(super) mod pieces;
pub mod units;

use super::spelling::{folded, without_remark, words_in_header};
use super::{Field, LengthUnit, Unit};

/// In bytes.
const LONGEST_HEADER: usize = 100;
const TOTALS: &str = "total totals subtotal subtotals grandtotal sum summe gesamt gesamtsumme zwischensumme ergebnis gesamtergebnis \
    totale subtotale totaal subtotaal eindtotaal totaux totalt summa delsumma delsum ialt suma razem celkem spolu összesen \
    yhteensä toplam итого всего разом σύνολο 合计 总计 小计 汇总 合計 総計 總計 小計 集計 합계 소계 총계";
const DITTO: [&str; 10] = ["\"", "\"\"", "''", "〃", "”", "„", "-\"-", "ditto", "dito", "同上"];
const TIME_UNITS: [(Unit, &str); 4] = [
    (
        Unit::Seconds,
        "sek sekunde sekunden sekunder secondes segundos secondi seconden sekundy секунды сек 秒 초",
    ),
    (
        Unit::Minutes,
        "minuten minutos minuti minuter minutter minuty minuuttia dakika perc минуты мин 分 分钟 分鐘 분",
    ),
    (
        Unit::Hours,
        "stunde stunden heure heures hora horas ore uur uren timer timmar tuntia tunnit godz godziny hodiny hod saat óra часы час часов ч 小时 小時 工时",
    ),
    (Unit::Days, "tage jours días dias giorni dagen dagar dager dni дни 天"),
];
/// Each unit of weight, in kilograms.
const WEIGHTS: [(f64, &str); 4] = [
    (1.0, "kg kgs kilo kilos kilogram kilograms кг 公斤"),
    (1000.0, "t to mt tonne tonnes т 吨"),
    (0.453_592_37, "lb lbs pound pounds"),
    (0.001, "g gram grams"),
];
/// Each unit of length, in metres.
const LENGTHS: [(f64, &str); 2] = [(1.0, "m lm lfm mtr metre metres meter meters"), (0.3048, "ft feet foot")];
const COUNTS: &str = "pc pcs piece pieces ea each st stk stück bars lengths";
/// Beside "date", each of these heads a column of due dates, unless one of the others is there too.
const DUE_WORDS: [&str; 2] = [
    "due delivery ship shipping shipment dispatch despatch promise promised required requested need",
    "actual last original previous old material billet die start invoice payment",
];

/// Over a column of dates, a word that begins with one of the first says when an order is wanted, unless one of the others is there.
const DUE_STEMS: [&str; 2] = [
    "due deadline deliv ship promis need want finish end complet target termin liefer fällig consegna scadenza entrega \
     livraison délai échéance lever",
    "act ist real last orig prev old material billet die start begin invoice pay confirm creat shipped \
     delivered completed finished ended",
];
/// Each heads the time of one stroke of the press, or of one piece.
const CYCLE_STEMS: &str = "cycle takt zyklus stückzeit ciclo unit piece";
/// Each heads a number of things that an order makes.
const COUNT_STEMS: &str =
    "qty quantit cantidad menge anzahl billet bolzen block blöcke piece pcs stück stk bars cycles pushes";
const PARTS: &str =
    "unit item part bar length rack basket cycle push shot ton stange korb pz pza pezzo pieza pièce stuk";
/// Each heads a time that is not the extrusion's.
const OTHER_TIME_STEMS: &str = "setup set rüst wait warte move queue lead aging ageing oven";

/// What a quantity counts, in kilograms, metres or pieces.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Measure {
    Weight(f64),
    Length(f64),
    Count,
}

impl Field {
    /// The headers that can mean nothing else in a file of orders.
    pub(super) fn spellings(self) -> impl Iterator<Item = &'static str> {
        words(match self {
            Self::Id => {
                "id order orderid orderno ordernr ordernum ordernumber workorder workorderid workorderno \
                 workordernumber wo woid wono wonumber job jobid jobno jobnumber productionorder"
            }
            Self::ExtrusionTime => {
                "extrusiontime extrusion extrusionduration extrtime exttime duration processingtime \
                 processtime presstime runtime"
            }
            Self::Recipe => "recipe recipeid agingrecipe ageingrecipe ovenrecipe",
            Self::Size => "size ordersize",
            Self::Priority => "priority prio",
            Self::Lines => "lines line lineid lineids allowedlines press presses",
            Self::ReleaseTime => {
                "releasetime release releasedate releasedatetime released releaseat releasedat earlieststart notbefore"
            }
            Self::DueTime => "duetime due duedate duedatetime dueat dueby datedue deadline",
            // A spelling takes a header away from the labels of existing files, so new ones go among the likely.
            Self::PartSize => "partsize",
            Self::Ovens => "ovens allowedovens",
            _ => "",
        })
    }

    /// The headers that are taken for it where no column has a sure one. Such a column stays a label too.
    pub(super) fn likely_spellings(self) -> impl Iterator<Item = &'static str> {
        words(match self {
            Self::Id => {
                "mo mono monumber manufacturingorder prodorder prodorderno productionorderno productionordernumber \
                 shoporder jobnum workordernum orderref orderreference fertigungsauftrag auftragsnummer auftragsnr"
            }
            Self::ExtrusionTime => {
                "run press machine machinetime cycletime production productiontime operationtime plannedtime plannedduration \
                 expectedtime expectedduration estimatedduration estimatedtime esttime est estimated planned std stdtime standard standardtime required hoursrequired \
                 hoursneeded minutesrequired hrs mins laufzeit presszeit bearbeitungszeit"
            }
            Self::Recipe => {
                "temper aging ageing agingcycle ageingcycle agecycle heattreatment agingprogram ovenprogram zustand"
            }
            Self::Size => "racks rack noofracks numberofracks rackcount baskets skips körbe",
            Self::Priority => "prioritylevel orderpriority urgency priorität prioridad priorité",
            Self::Lines => {
                "machine workcenter workcentre resource pressno pressid extruder presse maschine arbeitsplatz"
            }
            Self::ReleaseTime => {
                "earlieststartdate availablefrom materialavailable materialdate readydate startafter"
            }
            Self::DueTime => {
                "delivery deliverydate deliverydue deliverytime delivdate deldate shipdate shipby shippingdate requireddate \
                 daterequired requiredby reqdate requesteddate requesteddeliverydate needdate needby needbydate promisedate \
                 promiseddate promised duedt dueon finishby liefertermin lieferdatum termin fälligkeit leveringsdato \
                 leveransdatum leverdatum datedelivraison fechadeentrega fechaentrega dataconsegna 交期 交货日期 納期"
            }
            Self::PartSize => "racksize sizeperrack",
            Self::Quantity => {
                "qty quantity orderqty orderquantity openqty weight netweight orderweight kg lbs pcs pieces menge gewicht"
            }
            Self::Rate => {
                "rate runrate pressrate extrusionrate productionrate throughput output speed productivity kgh kghr kgperhour lbshr lbhr lbsperhour leistung"
            }
            Self::TimeUnit => "timeunit timeuom durationunit durationuom zeiteinheit",
            _ => "",
        })
    }
}

/// Whether a word, or for scripts without spaces a part of it, says "total".
pub(super) fn says_total(word: &str) -> bool {
    let is_unspaced = |total: &str| total.starts_with(|it: char| it >= '\u{3400}');
    words(TOTALS).any(|total| word == total || (is_unspaced(total) && word.contains(total)))
}

/// Whether a cell says "as above".
pub(super) fn is_ditto(text: &str) -> bool {
    text.len() <= "同上".len() && DITTO.iter().any(|mark| text.eq_ignore_ascii_case(mark))
}

/// Whether a header could stand over the units of any column.
pub(super) fn heads_units(header: &str) -> bool {
    words("unit units uom um uofm unitofmeasure me einheit einh eh unité unidad unità udm enhet eenheid")
        .any(|word| word == header.trim_end_matches(char::is_numeric))
}

/// A unit of time in another language than English.
pub(super) fn time_unit(word: &str) -> Option<Unit> {
    TIME_UNITS.iter().find(|(_, names)| words(names).any(|name| name == word)).map(|&(unit, _)| unit)
}

/// The unit at the end of a compound such as `Maschinenstunden` or `runhours`.
pub(super) fn time_unit_ending(word: &str) -> Option<Unit> {
    let mut endings = word.char_indices().map(|(at, _)| &word[at..]);
    let is_plain =
        |ending: &str| ending.len() >= "hours".len() || matches!(ending, "sec" | "secs" | "sek" | "hrs");
    endings.find_map(|ending| Unit::named(ending).filter(|_| is_plain(ending)))
}

pub(super) fn measure(unit: &str) -> Option<Measure> {
    let length = || {
        LENGTHS
            .iter()
            .find(|(_, names)| words(names).any(|name| name == unit))
            .map(|&(metres, _)| Measure::Length(metres))
    };
    kilograms_in(unit)
        .map(Measure::Weight)
        .or_else(length)
        .or(words(COUNTS).any(|name| name == unit).then_some(Measure::Count))
}

/// Whether the words of a header such as `Customer Due Date` say when an order is wanted.
pub(super) fn heads_due_dates(header: &[String]) -> bool {
    let [is_due, is_other] = DUE_WORDS.map(|list| words(list).any(|word| header.iter().any(|it| it == word)));
    is_due && !is_other && header.iter().any(|word| word == "date")
}

/// The same, less surely, as in `Basic finish date` or `Eckendtermin`.
pub(super) fn hints_at_due_dates(header: &str) -> bool {
    let [is_due, is_other] = DUE_STEMS.map(|stems| has_stem(header, stems));
    let name = folded(header);
    (is_due || name.ends_with("termin")) && !is_other && !name.contains("start")
}

pub(super) fn heads_cycles(header: &str) -> bool {
    has_stem(header, CYCLE_STEMS)
}

pub(super) fn heads_counts(header: &str) -> bool {
    has_stem(header, COUNT_STEMS) || folded(header).ends_with("menge")
}

pub(super) fn heads_other_times(header: &str) -> bool {
    has_stem(header, OTHER_TIME_STEMS)
}

/// Whether a word stands for a time in any unit.
pub(super) fn says_time(word: &str) -> bool {
    words("time zeit duration dauer cycle takt temps tempo tiempo tijd").any(|name| word.ends_with(name))
}

/// Whether a word after "per" stands for a part of an order.
pub(super) fn says_part(word: &str) -> bool {
    measure(word).is_some() || heads_counts(word) || words(PARTS).any(|name| name == word)
}

/// The number for which a word after "per" stands.
pub(super) fn number_named(word: &str) -> Option<f64> {
    match word {
        "hundred" | "hundert" => Some(100.0),
        "thousand" | "tausend" | "tsd" | "mille" | "k" => Some(1000.0),
        _ => None,
    }
}

fn has_stem(header: &str, stems: &'static str) -> bool {
    words_in_header(header).iter().any(|word| words(stems).any(|stem| word.starts_with(stem)))
}

pub(super) fn kilograms_in(unit: &str) -> Option<f64> {
    WEIGHTS.iter().find(|(_, names)| words(names).any(|name| name == unit)).map(|&(weight, _)| weight)
}

/// Whether a word stands for a weight in any unit, as in `wt/ft`.
pub(super) fn says_weight(word: &str) -> bool {
    words("weight wt wgt mass gewicht poids peso").any(|name| name == word)
}

/// The units of length in which no quantity is given.
pub(super) fn short_length(word: &str) -> Option<LengthUnit> {
    match word {
        "mm" | "millimetre" | "millimetres" | "millimeter" | "millimeters" => Some(LengthUnit::Millimetres),
        "cm" | "centimetre" | "centimetres" | "centimeter" | "centimeters" => Some(LengthUnit::Centimetres),
        "in" | "inch" | "inches" | "zoll" => Some(LengthUnit::Inches),
        _ => None,
    }
}

/// The two units in a word such as `fpm`.
pub(super) fn ratio_abbreviated(word: &str) -> Option<[&'static str; 2]> {
    match word {
        "kgm" => Some(["kg", "m"]),
        "kgh" | "kghr" => Some(["kg", "h"]),
        "lbft" | "lbsft" => Some(["lb", "ft"]),
        "lbhr" | "lbshr" => Some(["lb", "h"]),
        "mpm" | "mmin" => Some(["m", "min"]),
        "fpm" | "ftmin" => Some(["ft", "min"]),
        _ => None,
    }
}

/// A header's name in the two forms in which spellings are listed.
struct Name {
    whole: String,
    without_units: String,
}

impl Name {
    /// Most cells that are tried as a header are numbers or codes, and have no name.
    fn of(header: &str) -> Option<Self> {
        let name = without_remark(header);
        let is_text =
            name.chars().filter(|it| it.is_alphabetic()).count() > name.matches(char::is_numeric).count();
        (is_text && header.len() <= LONGEST_HEADER)
            .then(|| Self { whole: folded(name), without_units: units::name_without_units(name) })
    }

    /// Whether it is one of these spellings of a field. That of a number may have its unit anywhere.
    fn is(&self, field: Field, spellings: &'static str) -> bool {
        let name = if field.is_number() { &self.without_units } else { &self.whole };
        spellings.contains(name.as_str()) && words(spellings).any(|spelling| spelling == name)
    }
}

fn words(list: &'static str) -> impl Iterator<Item = &'static str> {
    list.split_ascii_whitespace()
}
