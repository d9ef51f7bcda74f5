//! The API's decimals: strings, or whole units with a count of places.

use dmkp_model::Decimal;

use crate::Malformed;

pub(super) fn decimal(name: &str, text: &str) -> Result<Decimal, Malformed> {
    text.parse().map_err(|cause| Malformed::new(format!("{name} \"{text:.64}\": {cause}")))
}

pub(super) fn places(places: u32) -> Result<u8, Malformed> {
    places.try_into().map_err(|_| Malformed::new("places must be at most 255"))
}
