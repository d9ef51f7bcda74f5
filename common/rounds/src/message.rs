//! What the roles say to each other. A trace is these types written as JSON.

use std::sync::Arc;

use dmkp_solver::aggregated::{Aggregated, Contents};
use dmkp_solver::lanes::{Order, Report};
use serde::ser::SerializeStruct;
use serde::{Serialize, Serializer};
use smallvec::SmallVec;

pub use dmkp_solver::neighbourhood_search::scalar::{Group, Repacked, Tactic, Vacancy};
pub use dmkp_solver::neighbourhood_search::swaps::{Parcel, Swap};

use crate::seat::{Node, SeatId};
use dmkp_model::{Item, ItemIndex, Profit, Weight};

/// A list that holds one value in the paper's algorithms, and more with `--batch`.
pub type Batch<T> = SmallVec<[T; 1]>;

#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Envelope {
    /// From 1.
    pub round: u64,
    pub from: Node,
    pub to: Node,
    #[serde(flatten)]
    pub message: Message,
}

/// `None` is the paper's ⊥.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[serde(tag = "kind", content = "content", rename_all = "kebab-case")]
pub enum Message {
    /// Opens a round of Algorithms 1 and 2. The paper has no such message, so it counts as control.
    Open,
    /// The sender's remaining capacity.
    Room(Option<Weight>),
    /// Algorithms 1 and 2: the receiver's next item.
    Offer(Option<Parcel>),
    /// Opens a round of Algorithms 3 and 4 with the weights of the next items.
    Weights(Arc<[Weight]>),
    /// Algorithm 4, to the parent: the subtree's roomiest knapsacks, roomiest first.
    Roomiest(Batch<Vacancy>),
    /// Algorithms 3 and 4, to the source: who takes which of the round's items.
    Winners(Batch<Winner>),
    /// Algorithm 4: the items that the receiver won.
    Award(Batch<Parcel>),

    /// `best`: fill this much room from these items and the children's leftovers.
    Fill(Box<Hand>),
    /// `best`, to the parent: the items that the subtree had no room for.
    Leftovers(Vec<Parcel>),
    /// `best` and `sequential`, to the source: the items that the sender packed.
    Filled(Vec<ItemIndex>),
    /// `best`: how much of its capacity can these weights use? The answer is a [`Self::Room`].
    Reach(Arc<[Weight]>),
    /// `pricing`: what the items are worth once their prices are paid.
    Prices(Arc<PriceList>),
    /// The answer to [`Self::Prices`].
    Patterns(Box<Patterns>),
    /// `best`: start to repack this group.
    Exchange(Arc<Group>),
    /// `best`: go on with the group for this much work.
    Resume(u64),
    /// The answer to [`Self::Resume`].
    Repacked(Box<Repacked>),
    /// `best`: the problem that the receiver's lanes work on.
    Problem(Arc<Aggregated>),
    /// `best`: a slice of work for one lane.
    Order(Box<Order>),
    /// The answer to [`Self::Order`].
    Report(Box<Report>),
    /// `sequential`: pack the best subset of these items.
    Choose(Vec<Parcel>),

    /// Swaps: what the receiver holds, from the source; what the sender holds, from a neighbour.
    Contents(Vec<Parcel>),
    /// Swaps: look for one with these items.
    Unplaced(Arc<[Parcel]>),
    /// Swaps: send this neighbour your contents.
    Show(SeatId),
    /// Swaps: look for one with another knapsack.
    Trade(Box<Trade>),
    /// The answer to [`Self::Unplaced`] and [`Self::Trade`].
    Swapped(Option<Box<Swap>>),
}

/// Who takes the item at `slot`, from 0, of the round's weights.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
pub struct Winner {
    pub slot: u32,
    pub processor: Option<SeatId>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Hand {
    /// The capacity, less the weight of what the source has set aside for this knapsack.
    pub room: Weight,
    pub items: Vec<Parcel>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct PriceList {
    /// Each kind of item, with its profit less its price, scaled up to keep fractions.
    pub items: Vec<Item>,
    /// How many of each kind are on offer.
    pub counts: Vec<u32>,
    /// Patterns that do not count.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub excluded: Vec<Contents>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Patterns {
    /// No pattern for the sender's knapsack is worth more.
    pub bound: Profit,
    /// The best first, by positions in the price list.
    pub patterns: Vec<Contents>,
    pub work: u64,
}

/// A trace lists a position once for each copy. Where that would be too long it lists each once,
/// and adds `counts`.
impl Serialize for Patterns {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        const MAX_SPELLED_OUT: u64 = 1 << 16;
        let is_long = self.patterns.iter().flatten().any(|entry| entry.1 > MAX_SPELLED_OUT);
        let copies = |&(item, count): &(ItemIndex, u64)| {
            std::iter::repeat_n(item, if is_long { 1 } else { count as usize })
        };
        let positions: Vec<Vec<_>> =
            self.patterns.iter().map(|pattern| pattern.iter().flat_map(copies).collect()).collect();
        let mut fields = serializer.serialize_struct("Patterns", 3 + usize::from(is_long))?;
        fields.serialize_field("bound", &self.bound)?;
        fields.serialize_field("patterns", &positions)?;
        if is_long {
            let counts: Vec<Vec<_>> = self
                .patterns
                .iter()
                .map(|pattern| pattern.iter().map(|entry| entry.1).collect())
                .collect();
            fields.serialize_field("counts", &counts)?;
        }
        fields.serialize_field("work", &self.work)?;
        fields.end()
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Trade {
    pub partner: SeatId,
    pub capacity: Weight,
    /// `None` if the partner is a neighbour, and sends them itself.
    pub contents: Option<Vec<Parcel>>,
    /// The room that the swap is to make in one of the two knapsacks.
    pub wanted: Weight,
}

impl Message {
    /// About how many records it holds, as a measure of its size.
    pub fn records(&self) -> usize {
        match self {
            Self::Open | Self::Room(_) | Self::Offer(_) => 1,
            Self::Resume(_) | Self::Show(_) | Self::Swapped(_) => 1,
            Self::Weights(weights) | Self::Reach(weights) => weights.len(),
            Self::Roomiest(vacancies) => vacancies.len(),
            Self::Winners(winners) => winners.len(),
            Self::Award(parcels) => parcels.len(),
            Self::Fill(hand) => hand.items.len(),
            Self::Leftovers(parcels) | Self::Choose(parcels) | Self::Contents(parcels) => {
                parcels.len()
            }
            Self::Filled(items) => items.len(),
            Self::Prices(list) => list.items.len(),
            Self::Patterns(answer) => answer.patterns.iter().map(Vec::len).sum(),
            Self::Exchange(group) => group.items.len(),
            Self::Repacked(answer) => answer.places.as_ref().map_or(1, Vec::len),
            Self::Problem(problem) => problem.item_types() + problem.knapsacks().len(),
            Self::Order(order) => order.records(),
            Self::Report(report) => report.records(),
            Self::Unplaced(parcels) => parcels.len(),
            Self::Trade(trade) => trade.contents.as_ref().map_or(1, Vec::len),
        }
    }

    /// Whether a clone takes no more memory than the value itself.
    pub fn is_cheap_to_clone(&self) -> bool {
        matches!(
            self,
            Self::Open
                | Self::Room(_)
                | Self::Weights(_)
                | Self::Reach(_)
                | Self::Prices(_)
                | Self::Problem(_)
                | Self::Unplaced(_)
        )
    }

    /// Control messages are counted apart and left out of traces.
    pub fn is_control(&self) -> bool {
        matches!(self, Self::Open)
    }
}
