//! Messages that no correct role sends.

use crate::seat::Node;
use dmkp_model::Item;
use dmkp_model::limits::checked_total;
use dmkp_solver::scalar::Misplaced;

/// A node sent what no correct role sends.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{sender} broke the protocol in round {round}: {cause}")]
pub struct ProtocolError {
    pub sender: Node,
    pub round: u64,
    pub cause: &'static str,
}

/// Why a role refuses a message.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Refusal(pub &'static str);

impl Refusal {
    pub const UNEXPECTED: Self = Self("a message that was not expected");
    pub const OVERFULL: Self = Self("an item that does not fit");

    /// Refuses items whose totals are over the limit, so that no sum of them overflows.
    pub fn unless_summable(items: impl Iterator<Item = Item> + Clone) -> Result<(), Self> {
        checked_total(items.clone().map(|item| item.weight.0), "weight", 0)
            .and(checked_total(items.map(|item| item.profit.0), "profit", 0))
            .map(drop)
            .map_err(|_| Self("items whose total is over the limit"))
    }
}

impl From<Misplaced> for Refusal {
    fn from(fault: Misplaced) -> Self {
        match fault {
            Misplaced::NotOnOffer => Self("an item that is not on offer"),
            Misplaced::NoSuchKnapsack => Self("a processor that does not exist"),
            Misplaced::DoesNotFit => Self::OVERFULL,
        }
    }
}
