//! A date and a time of day as people write them, taken apart.

use jiff::SignedDuration;
use jiff::civil::{Date, Time};
use jiff::tz::Offset;

use super::DateOrder;
use super::spelling::plain;
use super::vocabulary::calendar;

pub(super) const DAY: SignedDuration = SignedDuration::from_hours(24);

/// A date and time taken apart, before the order of the date's numbers is known.
pub(super) struct Written {
    pub parts: [String; 3],
    /// The order that the spelling itself settles.
    pub order: Option<DateOrder>,
    pub dotted: bool,
    /// From the start of the day.
    pub time: Option<SignedDuration>,
    pub offset: Option<Offset>,
}

impl Written {
    pub fn parse(text: &str) -> Option<Self> {
        let text = calendar::without_marked_weekday(&plain(text))
            .replace(['年', '月', '년', '월'], "-")
            .replace(['日', '일'], " ")
            .replace(['時', '时', '点', '시'], ":")
            .replace(['分', '분'], "");
        let mut rest = text.as_str();
        let mut parts = Vec::new();
        while parts.len() < 3 {
            rest = rest.trim_start_matches(|it: char| it.is_whitespace() || "-/.,".contains(it));
            let is_number = rest.chars().next()?.is_ascii_digit();
            let within = |it: char| if is_number { it.is_ascii_digit() } else { it.is_alphabetic() };
            let part;
            (part, rest) = rest.split_at(rest.find(|it| !within(it)).unwrap_or(rest.len()));
            match part.len() {
                // In `14012027` the place of the month holds a century.
                8 if is_number && parts.is_empty() && &part[4..6] > "12" => {
                    parts.extend([&part[..2], &part[2..4], &part[4..]])
                }
                8 if is_number && parts.is_empty() => parts.extend([&part[..4], &part[4..6], &part[6..]]),
                _ if is_number || calendar::month(part).is_some() => parts.push(part),
                _ if calendar::is_filler(part) || (parts.is_empty() && calendar::is_weekday(part)) => {}
                _ => return None,
            }
        }
        let order = match parts.iter().position(|part| calendar::month(part).is_some()) {
            _ if parts[0].len() == 4 && parts[0].starts_with(char::is_numeric) => Some(DateOrder::Ymd),
            Some(0) => Some(DateOrder::Mdy),
            Some(_) => Some(DateOrder::Dmy),
            None => None,
        };
        let dotted = text[..text.len() - rest.len()].contains('.');
        let (time, offset) = split_offset(after_fillers(rest))?;
        let time = if time.is_empty() { None } else { Some(since_midnight(time)?) };
        Some(Self { parts: [0, 1, 2].map(|index| parts[index].into()), order, dotted, time, offset })
    }

    /// The different dates that it is in these orders.
    pub fn dates(&self, orders: &[DateOrder]) -> Vec<Date> {
        let orders = if self.order.is_some() { self.order.as_slice() } else { orders };
        let mut dates: Vec<_> = orders.iter().filter_map(|&order| self.date(order)).collect();
        dates.dedup();
        dates
    }

    pub fn date(&self, order: DateOrder) -> Option<Date> {
        let [first, second, third] = &self.parts;
        let (year, month, day) = match order {
            DateOrder::Dmy => (third, second, first),
            DateOrder::Mdy => (third, first, second),
            DateOrder::Ymd => (first, second, third),
        };
        let century = match year.len() {
            2 => 2000,
            4 => 0,
            _ => return None,
        };
        let month = calendar::month(month).or_else(|| month.parse().ok())?;
        Date::new(century + year.parse::<i16>().ok()?, month, day.parse().ok()?).ok()
    }
}

pub(super) fn is_date(text: &str) -> bool {
    Written::parse(text).is_some_and(|written| !written.dates(DateOrder::ALL).is_empty())
}

pub(super) fn since_midnight(text: &str) -> Option<SignedDuration> {
    let text = text.trim_end_matches("uhr").trim_end_matches("uur").trim_end();
    let text = text.strip_suffix('h').filter(|clock| clock.contains(':')).unwrap_or(text).trim_end();
    let is_end_of_day = text.strip_prefix("24").is_some_and(is_zeros);
    if is_end_of_day {
        Some(DAY)
    } else {
        time_of_day(text).map(|time| time.duration_since(Time::midnight()))
    }
}

/// `14:00`, `14:00:30.5`, `14.00` or `2:00 pm`, in lower case.
pub(super) fn time_of_day(text: &str) -> Option<Time> {
    let text = text.replace(char::is_whitespace, "").replace(".m.", "m").replace(',', ".");
    let formats =
        ["%H:%M", "%H:%M:%S%.f", "%I:%M%p", "%I:%M:%S%.f%p", "%I%p", "%H.%M", "%H.%M.%S", "%Hh%M", "%Hh"];
    formats.into_iter().find_map(|format| Time::strptime(format, &text).ok())
}

pub(super) fn is_zeros(text: &str) -> bool {
    text.contains('0') && text.chars().all(|it| "0.-/: ".contains(it))
}

/// What follows a date, less the words that only end it or lead to its time.
fn after_fillers(mut text: &str) -> &str {
    loop {
        text = text.trim_start_matches(|it: char| it.is_whitespace() || ",.".contains(it));
        let rest = text.trim_start_matches(char::is_alphabetic);
        let word = &text[..text.len() - rest.len()];
        if !calendar::is_filler(word) && !calendar::is_weekday(word) {
            return text.trim_end();
        }
        text = rest;
    }
}

/// Takes `Z`, `UTC`, `+01:00` or `GMT+1` off the end of a time.
fn split_offset(text: &str) -> Option<(&str, Option<Offset>)> {
    let (time, signed) = text.split_at(text.find(['+', '-']).unwrap_or(text.len()));
    let before_utc = ["z", "utc", "gmt"].into_iter().find_map(|name| time.trim_end().strip_suffix(name));
    if signed.is_empty() {
        return Some((before_utc.unwrap_or(time).trim_end(), before_utc.map(|_| Offset::UTC)));
    }
    let digits = signed[1..].replace(':', "");
    let number = i32::from(digits.parse::<u16>().ok()?);
    let (hours, minutes) = if digits.len() <= 2 { (number, 0) } else { (number / 100, number % 100) };
    let seconds = (hours * 3600 + minutes * 60) * if signed.starts_with('-') { -1 } else { 1 };
    let time = before_utc.unwrap_or(time).trim_end();
    // In "2027-01-04 - 14:00" the dash is no sign.
    let offset = Offset::from_seconds(seconds).ok().filter(|_| !time.is_empty() && minutes < 60)?;
    Some((time, Some(offset)))
}
