//! Ranges such as `14.01.2027 06:00-14:00`, whose dash could pass for the sign of a UTC offset.

use std::borrow::Cow;

use jiff::SignedDuration;

use super::written_date::{is_date, since_midnight};
use super::{DayEdge, Fault};

const DASHES: [&str; 7] = [" - ", "–", "—", "~", " to ", " bis ", "-"];
const LARGEST_OFFSET: SignedDuration = SignedDuration::from_hours(12);

/// One end of a range, or else the text as it is.
pub(super) fn end(text: &str, edge: DayEdge) -> Result<Cow<'_, str>, Fault> {
    for (dash, (from, to)) in DASHES.iter().filter_map(|&dash| Some((dash, text.rsplit_once(dash)?))) {
        if to.len() > "24:00:00".len() - 1 && is_date(from.trim()) && is_date(to.trim()) {
            return Ok(if edge == DayEdge::End { to.trim() } else { from.trim() }.into());
        }
        let Some((date, start)) = (if dash == "-" { from } else { from.trim_end() }).rsplit_once(' ') else {
            continue;
        };
        let times = [start, to.trim()].map(|time| since_midnight(time).filter(|_| time.contains(':')));
        let [Some(begins), Some(ends)] = times else { continue };
        // Only a date in the form of ISO 8601 is ever followed at once by an offset.
        let may_be_offset =
            dash == "-" && date.parse::<jiff::civil::Date>().is_ok() && ends <= LARGEST_OFFSET;
        return match edge {
            _ if may_be_offset && (ends <= begins || start.matches(':').count() > 1) => Ok(text.into()),
            _ if may_be_offset => Err(Fault::quoting(
                text,
                "may be a range, or a time with its UTC offset; write \" - \" in a range, or a space before an offset",
            )),
            DayEdge::Start => Ok(format!("{date} {start}").into()),
            DayEdge::End if ends > begins => Ok(format!("{date} {}", to.trim()).into()),
            DayEdge::End => Err(Fault::quoting(
                text,
                "ends on another day; write that day, and the time at which it ends",
            )),
        };
    }
    Ok(text.into())
}
