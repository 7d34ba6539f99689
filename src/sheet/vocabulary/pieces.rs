//! The headers of a file of orders in pieces, besides those that every file of orders may have.

use super::units::{self, Dimension};
use crate::sheet::Field;
use crate::sheet::spelling::{folded, without_remark};

use super::{Measure, Name, words};

pub(super) const PROFILE: &str = "profile profileid profileno profilenr profilenumber profilecode section sectionno \
    sectionnumber shape shapeno profil profilnr profilnummer profilo perfil profiel";
pub(super) const PER_RACK: &str = "piecesrack pcsrack pcrack barsrack lengthsrack qtyrack rackqty rackquantity piecesbasket \
    pcsbasket barsbasket piecesskip stückkorb stueckkorb stkkorb stückgestell stueckgestell stkgestell stückrack korbmenge";
pub(super) const WEIGHT_PER_LENGTH: &str =
    "metergewicht meterweight metreweight linearweight linearmass linealweight";
const QUANTITY: &str = "qty quantity orderqty orderquantity qtyordered orderedqty orderedquantity quantityordered openqty \
    openquantity ordered menge auftragsmenge bestellmenge offenemenge sollmenge quantité quantità cantidad";
/// The labels that a plant's rules usually name, each with the other headers that it goes by.
const USUAL_LABELS: [(&str, &str); 2] = [
    (
        "customer",
        "customername client cust custname soldto soldtoparty kunde kundenname auftraggeber cliente klant",
    ),
    (
        "finish",
        "surface surfacefinish surfacetreatment finishing coating oberfläche oberflaeche veredelung finition acabado",
    ),
];

pub fn field_named(header: &str) -> Option<Field> {
    let name = Name::of(header)?;
    let is_count = || name.is(Field::Quantity, QUANTITY) && units::measure_in(header) == Some(Measure::Count);
    let is_named = |&field: &Field| name.is(field, spellings(field));
    match Dimension::ratio_in(header) {
        Some(_) => None,
        None if is_count() => Some(Field::Pieces),
        None => Field::ALL.iter().copied().find(is_named),
    }
}

pub fn suggests(field: Field, header: &str) -> bool {
    let Some(name) = Name::of(header) else { return false };
    let is_likely = name.is(field, likely_spellings(field));
    let is_weight = || Dimension::Weight.scale_in(header).is_some();
    match field {
        Field::GramsPerMetre => is_likely || Dimension::ratio_in(header) == Some(Dimension::WeightPerLength),
        Field::Quantity | Field::Weight if Dimension::ratio_in(header).is_some() => false,
        Field::Quantity => is_likely && !is_weight(),
        Field::Weight => {
            let is_amount =
                name.is(field, QUANTITY) || name.is(field, "order open net total") || units::is_unit(header);
            is_likely || (is_amount && is_weight())
        }
        // Metres or feet alone may as well be those of the whole order.
        Field::CutLength => is_likely || words("mm inch inches").any(|unit| unit == name.whole),
        Field::ShipDate => is_likely || Field::DueTime.is_likely_in(header),
        _ => is_likely || field.is_likely_in(header),
    }
}

/// The label that a header such as "Kunde" stands for.
pub fn usual_label(header: &str) -> Option<&'static str> {
    let name = folded(without_remark(header));
    USUAL_LABELS.iter().find(|(_, spellings)| words(spellings).any(|it| it == name)).map(|&(label, _)| label)
}

fn spellings(field: Field) -> &'static str {
    match field {
        Field::Item => {
            "item itemno itemnr itemnumber orderitem soitem lineitem position positionno pos posno posnr positionsnummer \
             orderline soline lineno linenumber auftragsposition ligne riga"
        }
        Field::Profile => PROFILE,
        Field::Pieces => {
            "pieces pcs pc piececount noofpieces numberofpieces qtypcs qtypieces orderedpieces piecesordered pcsordered \
             orderpcs openpcs openpieces bars lengths stück stueck stk stückzahl stueckzahl anzahl stangen pièces pezzi piezas"
        }
        Field::CutLength => {
            "cutlength cutlen cuttinglength piecelength barlength sawlength zuschnitt zuschnittlänge zuschnittslänge \
             zuschnittlaenge schnittlänge schnittlaenge sägelänge fixlänge lieferlänge stangenlänge"
        }
        Field::PiecesPerRack => PER_RACK,
        Field::Alloy => "alloy alloycode legierung leg alliage lega aleación",
        Field::Temper => "temper tempercode zustand werkstoffzustand härtezustand état etat temple",
        Field::ShipDate => {
            "shipdate shippingdate shipby shipbydate shipmentdate dispatchdate despatchdate versanddatum versandtermin \
             versandtag warenausgang dateexpédition datedexpédition"
        }
        _ => "",
    }
}

fn likely_spellings(field: Field) -> &'static str {
    match field {
        Field::Id => {
            "salesorder salesorderno salesordernumber so sono sonumber customerorder auftrag kundenauftrag verkaufsbeleg \
             commande ordine pedido"
        }
        Field::Profile => {
            "part partno partnumber article articleno product die dieno dienumber artikel artikelnr artikelnummer"
        }
        Field::Quantity => QUANTITY,
        Field::Weight => {
            "weight wt netweight orderweight totalweight mass tonnage gewicht nettogewicht auftragsgewicht"
        }
        Field::CutLength => {
            "length len cut orderlength profilelength länge laenge profillänge longueur lunghezza longitud"
        }
        Field::GramsPerMetre => WEIGHT_PER_LENGTH,
        Field::Grade => {
            "grade alloytemper alloyandtemper materialgrade legierungzustand legierungundzustand legzustand werkstoff güte \
             material"
        }
        Field::ShipDate => "ship ships shipping dispatch delivery versand",
        _ => "",
    }
}
