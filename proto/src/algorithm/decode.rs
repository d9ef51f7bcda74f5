//! From the wire's messages to the roles'. Only their shape is checked here; the roles check what
//! they say.

use std::sync::Arc;

use dmkp_model::{Item, ItemIndex, Profit, Weight};
use dmkp_rounds::message::{
    Batch, Group, Hand, Message, Parcel, Patterns, PriceList, Repacked, Swap, Tactic, Trade,
    Vacancy, Winner,
};
use dmkp_rounds::seat::SeatId;

use super::lanes::contents;
use crate::v1::algorithm_message::{self as wire, Kind};
use crate::{Malformed, required, v1};

impl TryFrom<v1::AlgorithmMessage> for Message {
    type Error = Malformed;

    fn try_from(message: v1::AlgorithmMessage) -> Result<Self, Malformed> {
        Ok(match required(message.kind, "the message's kind")? {
            Kind::Open(_) => Self::Open,
            Kind::Room(wire::Room { room }) => Self::Room(room.map(Weight)),
            Kind::Offer(offer) => match parcels::<Batch<_>>(offer)?.as_slice() {
                [] => Self::Offer(None),
                &[parcel] => Self::Offer(Some(parcel)),
                _ => return Err(Malformed::new("an offer holds several items")),
            },
            Kind::Weights(list) => Self::Weights(weights(list)),
            Kind::Roomiest(list) => Self::Roomiest(vacancies(list)?),
            Kind::Winners(wire::Winners { slots, processors }) => {
                let winner = |(slot, number)| Winner { slot, processor: SeatId::new(number) };
                Self::Winners(zip(slots, processors)?.map(winner).collect())
            }
            Kind::Award(list) => Self::Award(parcels(list)?),
            Kind::Fill(wire::Hand { room, items }) => Self::Fill(Box::new(Hand {
                room: Weight(room),
                items: parcels(items.unwrap_or_default())?,
            })),
            Kind::Leftovers(list) => Self::Leftovers(parcels(list)?),
            Kind::Filled(list) => Self::Filled(indices(list.numbers)),
            Kind::Reach(list) => Self::Reach(weights(list)),
            Kind::Prices(list) => {
                let excluded = list.excluded.into_iter().map(contents).collect::<Result<_, _>>()?;
                Self::Prices(Arc::new(PriceList {
                    items: items(list.items)?,
                    counts: list.counts,
                    excluded,
                }))
            }
            Kind::Patterns(wire::Patterns { bound, counted, work, .. }) => {
                let patterns = counted.into_iter().map(contents).collect::<Result<_, _>>()?;
                Self::Patterns(Box::new(Patterns { bound: Profit(bound), patterns, work }))
            }
            Kind::Exchange(list) => Self::Exchange(Arc::new(group(*list)?)),
            Kind::Resume(work) => Self::Resume(work),
            Kind::Repacked(wire::Repacked { places, finished }) => {
                Self::Repacked(Box::new(Repacked {
                    places: places.map(|places| places.numbers),
                    finished,
                }))
            }
            Kind::Problem(problem) => Self::Problem(Arc::new((*problem).try_into()?)),
            Kind::Order(order) => Self::Order(Box::new((*order).try_into()?)),
            Kind::Report(report) => Self::Report(Box::new((*report).try_into()?)),
            Kind::Choose(list) => Self::Choose(parcels(list)?),
            Kind::Contents(list) => Self::Contents(parcels(list)?),
            Kind::Unplaced(list) => Self::Unplaced(parcels(list)?),
            Kind::Show(number) => Self::Show(processor(number)?),
            Kind::Trade(trade) => Self::Trade(Box::new(Trade {
                partner: processor(trade.partner)?,
                capacity: Weight(trade.capacity),
                contents: trade.contents.map(parcels).transpose()?,
                wanted: Weight(trade.wanted),
            })),
            Kind::Swapped(wire::Swapped { gives, takes }) => {
                let is_swap = !gives.is_empty() || !takes.is_empty();
                Self::Swapped(
                    is_swap
                        .then(|| Box::new(Swap { gives: indices(gives), takes: indices(takes) })),
                )
            }
        })
    }
}

fn group(group: wire::Group) -> Result<Group, Malformed> {
    Ok(Group {
        tactic: match group.tactic() {
            wire::Tactic::Refill => Tactic::Refill,
            wire::Tactic::Aim => Tactic::Aim,
            wire::Tactic::Mend => Tactic::Mend,
            wire::Tactic::Roam => Tactic::Roam,
            wire::Tactic::Unspecified => return Err(Malformed::new("a group has no known tactic")),
        },
        members: vacancies(group.members.unwrap_or_default())?,
        items: items(group.items)?,
        places: group.places,
        profit: Profit(group.profit),
        seed: group.seed,
        work: group.work,
    })
}

fn parcels<C: FromIterator<Parcel>>(wire: wire::Parcels) -> Result<C, Malformed> {
    let parcel = |(index, (weight, profit))| Parcel {
        index: ItemIndex(index),
        item: Item::new(weight, profit),
    };
    Ok(zip(wire.indices, zip(wire.weights, wire.profits)?)?.map(parcel).collect())
}

fn items(wire: Option<wire::Items>) -> Result<Vec<Item>, Malformed> {
    let wire::Items { weights, profits } = wire.unwrap_or_default();
    Ok(zip(weights, profits)?.map(|(weight, profit)| Item::new(weight, profit)).collect())
}

fn vacancies<C: FromIterator<Vacancy>>(wire: wire::Vacancies) -> Result<C, Malformed> {
    let vacancy = |(number, room)| {
        Ok(Vacancy { processor: processor(number)?.knapsack(), room: Weight(room) })
    };
    zip(wire.processors, wire.rooms)?.map(vacancy).collect()
}

fn weights(wire: wire::Weights) -> Arc<[Weight]> {
    wire.weights.into_iter().map(Weight).collect()
}

fn indices(numbers: Vec<u32>) -> Vec<ItemIndex> {
    numbers.into_iter().map(ItemIndex).collect()
}

/// Pairs two columns, which must be equally long.
fn zip<A, B>(
    a: impl IntoIterator<Item = A, IntoIter: ExactSizeIterator>,
    b: impl IntoIterator<Item = B, IntoIter: ExactSizeIterator>,
) -> Result<impl ExactSizeIterator<Item = (A, B)>, Malformed> {
    let (a, b) = (a.into_iter(), b.into_iter());
    if a.len() == b.len() { Ok(a.zip(b)) } else { Err(Malformed::new("columns differ in length")) }
}

pub(crate) fn processor(number: u32) -> Result<SeatId, Malformed> {
    required(SeatId::new(number), "a processor's number")
}
