//! From the roles' messages to the wire's.

use dmkp_model::{Item, ItemIndex, Weight};
use dmkp_rounds::message::{Group, Message, Parcel, Tactic, Vacancy};
use dmkp_rounds::seat::SeatId;

use crate::v1;
use crate::v1::algorithm_message::{self as wire, Kind};

impl From<&Message> for v1::AlgorithmMessage {
    fn from(message: &Message) -> Self {
        let kind = match message {
            Message::Open => Kind::Open(wire::Open {}),
            Message::Room(room) => Kind::Room(wire::Room { room: room.map(|room| room.0) }),
            Message::Offer(parcel) => Kind::Offer(parcels(parcel.as_slice())),
            Message::Weights(list) => Kind::Weights(weights(list)),
            Message::Roomiest(list) => Kind::Roomiest(vacancies(list)),
            Message::Winners(winners) => Kind::Winners(wire::Winners {
                slots: column(winners, |winner| winner.slot),
                processors: column(winners, |won| won.processor.map_or(0, SeatId::number)),
            }),
            Message::Award(list) => Kind::Award(parcels(list)),
            Message::Fill(hand) => {
                Kind::Fill(wire::Hand { room: hand.room.0, items: Some(parcels(&hand.items)) })
            }
            Message::Leftovers(list) => Kind::Leftovers(parcels(list)),
            Message::Filled(list) => Kind::Filled(wire::Numbers { numbers: indices(list) }),
            Message::Reach(list) => Kind::Reach(weights(list)),
            Message::Prices(list) => Kind::Prices(wire::PriceList {
                items: Some(items(&list.items)),
                counts: list.counts.clone(),
                excluded: list.excluded.iter().map(Into::into).collect(),
            }),
            Message::Patterns(answer) => Kind::Patterns(wire::Patterns {
                bound: answer.bound.0,
                patterns: Vec::new(),
                counted: answer.patterns.iter().map(Into::into).collect(),
                work: answer.work,
            }),
            Message::Exchange(list) => Kind::Exchange(Box::new(group(list))),
            Message::Resume(work) => Kind::Resume(*work),
            Message::Repacked(answer) => Kind::Repacked(wire::Repacked {
                places: answer.places.as_deref().map(numbers),
                finished: answer.finished,
            }),
            Message::Problem(problem) => Kind::Problem(Box::new((&**problem).into())),
            Message::Order(order) => Kind::Order(Box::new((&**order).into())),
            Message::Report(report) => Kind::Report(Box::new((&**report).into())),
            Message::Choose(list) => Kind::Choose(parcels(list)),
            Message::Contents(list) => Kind::Contents(parcels(list)),
            Message::Unplaced(list) => Kind::Unplaced(parcels(list)),
            Message::Show(peer) => Kind::Show(peer.number()),
            Message::Trade(trade) => Kind::Trade(wire::Trade {
                partner: trade.partner.number(),
                capacity: trade.capacity.0,
                contents: trade.contents.as_deref().map(parcels),
                wanted: trade.wanted.0,
            }),
            Message::Swapped(None) => Kind::Swapped(wire::Swapped::default()),
            Message::Swapped(Some(swap)) => Kind::Swapped(wire::Swapped {
                gives: indices(&swap.gives),
                takes: indices(&swap.takes),
            }),
        };
        Self { kind: Some(kind) }
    }
}

fn group(group: &Group) -> wire::Group {
    let tactic = match group.tactic {
        Tactic::Refill => wire::Tactic::Refill,
        Tactic::Aim => wire::Tactic::Aim,
        Tactic::Mend => wire::Tactic::Mend,
        Tactic::Roam => wire::Tactic::Roam,
    };
    wire::Group {
        members: Some(vacancies(&group.members)),
        items: Some(items(&group.items)),
        places: group.places.clone(),
        profit: group.profit.0,
        tactic: tactic.into(),
        seed: group.seed,
        work: group.work,
    }
}

fn parcels(parcels: &[Parcel]) -> wire::Parcels {
    wire::Parcels {
        indices: column(parcels, |parcel| parcel.index.0),
        weights: column(parcels, |parcel| parcel.item.weight.0),
        profits: column(parcels, |parcel| parcel.item.profit.0),
    }
}

fn items(items: &[Item]) -> wire::Items {
    wire::Items {
        weights: column(items, |item| item.weight.0),
        profits: column(items, |item| item.profit.0),
    }
}

fn vacancies(vacancies: &[Vacancy]) -> wire::Vacancies {
    wire::Vacancies {
        processors: column(vacancies, |vacancy| vacancy.processor.number()),
        rooms: column(vacancies, |vacancy| vacancy.room.0),
    }
}

fn weights(weights: &[Weight]) -> wire::Weights {
    wire::Weights { weights: column(weights, |weight| weight.0) }
}

fn numbers(numbers: &[u32]) -> wire::Numbers {
    wire::Numbers { numbers: numbers.to_vec() }
}

fn indices(indices: &[ItemIndex]) -> Vec<u32> {
    column(indices, |index| index.0)
}

fn column<R, T>(records: &[R], field: impl Fn(&R) -> T) -> Vec<T> {
    records.iter().map(field).collect()
}
