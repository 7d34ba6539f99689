//! The words in a date, in lower case.

use super::words;

/// In English, German, French, Spanish, Italian, Portuguese, Dutch, the Scandinavian languages, Polish, Turkish and Russian.
const MONTHS: [&str; 12] = [
    "january januar jänner janvier enero gennaio janeiro januari styczeń stycznia ocak январь января",
    "february februar février fevrier febrero febbraio fevereiro februari luty lutego şubat февраль февраля",
    "march märz maerz mrz mars marzo março maart mrt marts marzec marca марта",
    "april avril abril aprile kwiecień kwietnia nisan апрель апреля",
    "may mai mayo maggio maio mei maj maja mayıs май мая",
    "june juni juin junio giugno junho czerwiec czerwca haziran июнь июня",
    "july juli juillet julio luglio julho lipiec lipca temmuz июль июля",
    "august août aout agosto augustus augusti sierpień sierpnia ağustos августа",
    "september septembre septiembre settembre setembro wrzesień września eylül сентябрь сентября",
    "october oktober octobre octubre ottobre outubro październik października ekim октябрь октября",
    "november novembre noviembre novembro listopada kasım ноябрь ноября",
    "december dezember décembre decembre diciembre dicembre dezembro desember grudzień grudnia aralık декабрь декабря",
];
const WEEKDAYS: &str = "monday tuesday wednesday thursday friday saturday sunday \
    montag dienstag mittwoch donnerstag freitag samstag sonntag lundi mardi mercredi jeudi vendredi samedi dimanche \
    lunes martes miércoles jueves viernes sábado domingo lunedì martedì mercoledì giovedì venerdì sabato domenica \
    maandag dinsdag woensdag donderdag vrijdag zaterdag zondag måndag mandag tisdag tirsdag onsdag torsdag fredag \
    lördag lørdag söndag søndag";
/// The endings of ordinal numbers, the words for "of", "year" and "at", and the `T` before a time.
const FILLERS: &str = "st nd rd th er º ª of de del den г года r roku at um à a las alle ore às om kl t";
/// In Japanese, Korean and Chinese, which put it in brackets or after a word for "week".
const MARKED_WEEKDAYS: &str = "月火水木金土日曜월화수목금토일요星期周週一二三四五六天";

/// The month from 1, if only one begins with this word of at least three letters.
pub fn month(word: &str) -> Option<i8> {
    if word.chars().count() < 3 || !word.starts_with(char::is_alphabetic) {
        return None;
    }
    let mut months = (1..).zip(MONTHS).filter(|(_, names)| words(names).any(|name| name.starts_with(word)));
    let (month, _) = months.next()?;
    months.next().is_none().then_some(month)
}

/// Whether the name of a weekday begins with this word of at least two letters.
pub fn is_weekday(word: &str) -> bool {
    word.chars().count() >= 2 && words(WEEKDAYS).any(|name| name.starts_with(word))
}

pub fn is_filler(word: &str) -> bool {
    words(FILLERS).any(|filler| filler == word)
}

/// A date less the weekday in `2027/1/14(木)`, `14.01.2027 (do)` or `2027年1月14日 星期四`.
pub fn without_marked_weekday(text: &str) -> String {
    let is_marked = |it: char| MARKED_WEEKDAYS.contains(it);
    if let Some((before, rest)) = text.split_once('(')
        && let Some((word, after)) = rest.split_once(')')
        && (word.chars().all(is_marked) || is_weekday(word.trim_end_matches('.')))
    {
        return format!("{before} {after}");
    }
    match text.split_once(['星', '周', '週']) {
        Some((before, rest)) => format!("{before} {}", rest.trim_start_matches(is_marked)),
        None => text.into(),
    }
}
