//! The headers and the statuses of a die list.

use super::units::{self, Dimension};
use crate::sheet::spelling::{folded, words_of};
use crate::sheet::{DieStatus, Field};

use super::pieces::{PER_RACK, PROFILE, WEIGHT_PER_LENGTH};
use super::{Name, words};

const STATUSES: [(DieStatus, &str); 4] = [
    (
        DieStatus::Ready,
        "ready ok good available active released approved instock instorage inuse inproduction onpress running \
         bereit einsatzbereit pressbereit frei freigegeben verfügbar verfuegbar aktiv io lager imlager imeinsatz",
    ),
    (
        DieStatus::Nitriding,
        "nitriding nitride nitridation atnitriding innitriding atnitride atnitrider outfornitriding nitrieren \
         nitrierung beimnitrieren zumnitrieren innitrierung",
    ),
    (
        DieStatus::Away,
        "away down correction incorrection atcorrection repair inrepair underrepair maintenance cleaning caustic polishing \
         onorder ordered hold onhold blocked broken damaged unavailable notavailable korrektur inkorrektur reparatur \
         inreparatur reinigung beize bestellt inbestellung gesperrt defekt",
    ),
    (
        DieStatus::Scrapped,
        "scrapped scrap retired obsolete inactive discarded verschrottet schrott ausgemustert ausgeschieden inaktiv",
    ),
];

pub fn field_named(header: &str) -> Option<Field> {
    let name = Name::of(header)?;
    let ratio = Dimension::ratio_in(header);
    if ratio.is_some() && units::is_unit(header) {
        return Field::ALL.iter().copied().find(|field| field.dimension() == ratio);
    }
    Field::ALL.iter().copied().find(|&field| name.is(field, spellings(field)))
}

pub fn suggests(field: Field, header: &str) -> bool {
    let Some(name) = Name::of(header) else { return false };
    // The ram's speed is in the same units as the profile's.
    let is_of_ram = || words_of(header).iter().any(|word| word == "ram" || word.starts_with("stempel"));
    let has_its_unit = || field.dimension().is_some() && Dimension::ratio_in(header) == field.dimension();
    name.is(field, likely_spellings(field)) || (has_its_unit() && !is_of_ram())
}

pub fn status_named(text: &str) -> Option<DieStatus> {
    let name = folded(text);
    STATUSES.iter().find(|(_, names)| words(names).any(|it| it == name)).map(|&(status, _)| status)
}

/// Whether a cell says that a die fits every press.
pub fn says_all(text: &str) -> bool {
    text == "*" || words("all any alle").any(|word| text.eq_ignore_ascii_case(word))
}

fn spellings(field: Field) -> &'static str {
    match field {
        Field::Id => {
            "die dieid dieno dienr dienumber diecode tool toolid toolno toolnumber werkzeug werkzeugnr werkzeugnummer wkz \
             wkznr matrize matrizennr matrizennummer filière matrice matriz"
        }
        Field::Profile => PROFILE,
        Field::Copy => "copy copyno copynumber diecopy suffix kopie exemplar folgenummer",
        Field::Lines => "lines line press presses pressno allowedpresses presse pressen",
        Field::GramsPerMetre => WEIGHT_PER_LENGTH,
        Field::PiecesPerRack => PER_RACK,
        Field::Rate => {
            "rate netrate output netoutput productivity throughput leistung nettoleistung pressleistung ausstoß"
        }
        Field::Speed => {
            "exitspeed extrusionspeed pullerspeed profilespeed austrittsgeschwindigkeit pressgeschwindigkeit \
             stranggeschwindigkeit"
        }
        Field::Cavities => {
            "cavities cavity cav cavs noofcavities holes noofholes openings strands stränge straenge strangzahl \
             kavitäten kavitaeten lochzahl"
        }
        Field::Status => "status diestatus werkzeugstatus",
        Field::ReadyTime => {
            "readytime readydate readyfrom readyat availablefrom availableon availabledate expectedback returndate dueback \
             verfügbarab verfuegbarab bereitab einsatzbereitab"
        }
        Field::Life => {
            "life nitridinglimit nitridelimit nitridinginterval nitrideinterval betweennitridings nitrideevery \
             nitriergrenze nitrierintervall nitrierlimit"
        }
        Field::Used => {
            "used sincenitriding sincenitride sincelastnitriding sincelastnitride usedsincenitriding weightsincenitriding \
             seitnitrierung seitnitrieren seitletzternitrierung"
        }
        Field::Preheat => "preheat preheattime preheating heatingtime vorwärmzeit vorwaermzeit aufheizzeit",
        Field::Turnaround => "turnaround turnaroundtime umlaufzeit",
        Field::NitridingTime => "nitridingtime nitridetime nitrierzeit nitrierdauer",
        _ => "",
    }
}

fn likely_spellings(field: Field) -> &'static str {
    match field {
        Field::Id => "id",
        Field::Profile => "part partno partnumber article articleno artikel artikelnr artikelnummer",
        Field::Lines => "machine machines workcenter workcentre maschine",
        Field::Speed => "speed geschwindigkeit",
        Field::Status => "state condition zustand",
        Field::ReadyTime => "available ready back eta verfügbar",
        Field::Life => "limit dielife standzeit standmenge",
        _ => "",
    }
}
