//! Processors' names, and the order that numbers them.

use std::cmp::Ordering;

use dmkp_model::limits::MAX_ID_BYTES;

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("a name has 1 to 1,024 bytes, and no control characters")]
pub struct InvalidName;

pub fn check_name(name: &str) -> Result<(), InvalidName> {
    let fits = (1..=MAX_ID_BYTES).contains(&name.len());
    if fits && !name.contains(char::is_control) { Ok(()) } else { Err(InvalidName) }
}

/// Compares runs of digits as numbers of any length, so that `p2` comes before `p10`.
pub(super) fn natural_order(a: &str, b: &str) -> Ordering {
    pieces(a).cmp(pieces(b)).then_with(|| a.cmp(b))
}

/// Each other byte is a piece, and so is each number: `0`, its length, and its digits.
fn pieces(name: &str) -> impl Iterator<Item = (u8, usize, &[u8])> {
    name.as_bytes().chunk_by(|a, b| a.is_ascii_digit() && b.is_ascii_digit()).map(|piece| {
        if !piece[0].is_ascii_digit() {
            return (piece[0], 0, piece);
        }
        let digits = &piece[piece.iter().take_while(|&&digit| digit == b'0').count()..];
        (b'0', digits.len(), digits)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_inside_names_are_ordered_by_value() {
        let huge = "p100000000000000000000000";
        let names = ["2", "10", "p", "p-1", "p0", "p02", "p2", "p2a3", "p2a10", "p10", huge, "pa"];
        for (i, a) in names.iter().enumerate() {
            for (j, b) in names.iter().enumerate() {
                assert_eq!(natural_order(a, b), i.cmp(&j), "{a} and {b}");
            }
        }
    }
}
