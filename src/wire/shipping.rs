//! Lead days, truck days and the cutoff.

use jiff::civil::{Date, Time, Weekday};

use super::calendar::{day_names, read_date, read_day, read_end};
use super::{read_each, v1};
use crate::model::{Shipping, ShippingRule, Violations, clock};

pub(super) fn read_shipping(found: &mut Violations, shipping: v1::Shipping) -> Shipping {
    let v1::Shipping { cutoff, days, holidays, lead_days, truck_days } = shipping;
    let mut within = Violations::default();
    let shipping = Shipping {
        cutoff: if cutoff.is_empty() { Time::midnight() } else { read_end(&mut within, "cutoff", &cutoff) },
        days: read_each(&mut within, "days", days, read_day),
        holidays: read_each(&mut within, "holidays", holidays, read_date).into_iter().collect(),
        lead_days: lead_days.into_iter().map(|it| ShippingRule::new(it.label, it.value, it.days)).collect(),
        truck_days: read_each(&mut within, "truck_days", truck_days, read_truck_days),
    };
    found.nest("shipping", within);
    shipping
}

fn read_truck_days(found: &mut Violations, entry: v1::TruckDays) -> ShippingRule<Vec<Weekday>> {
    ShippingRule::new(entry.label, entry.value, read_each(found, "days", entry.days, read_day))
}

impl From<&Shipping> for v1::Shipping {
    fn from(shipping: &Shipping) -> Self {
        let Shipping { cutoff, days, holidays, lead_days, truck_days } = shipping.clone();
        let lead = |ShippingRule { label, value, days }| v1::LeadDays { label, value, days };
        let truck = |ShippingRule::<Vec<_>> { label, value, days }| v1::TruckDays {
            label,
            value,
            days: day_names(&days),
        };
        Self {
            cutoff: if cutoff == Time::midnight() { String::new() } else { clock(cutoff) },
            days: day_names(&days),
            holidays: holidays.iter().map(Date::to_string).collect(),
            lead_days: lead_days.into_iter().map(lead).collect(),
            truck_days: truck_days.into_iter().map(truck).collect(),
        }
    }
}
