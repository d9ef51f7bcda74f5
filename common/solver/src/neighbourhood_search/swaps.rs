//! Finding a swap that helps.

use std::cmp::Reverse;

use dmkp_model::{Item, ItemIndex, Weight};
use serde::Serialize;

/// An item on its way to a processor.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
pub struct Parcel {
    pub index: ItemIndex,
    #[serde(flatten)]
    pub item: Item,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Swap {
    pub gives: Vec<ItemIndex>,
    pub takes: Vec<ItemIndex>,
}

/// Of `items`, which rise in weight and then fall in profit, those that at most one earlier item
/// matches in profit. A swap takes two items at most, so it never needs the others.
pub fn front(items: impl Iterator<Item = Parcel>) -> Vec<Parcel> {
    let mut top = [None; 2];
    let is_in_front = |parcel: &Parcel| {
        let profit = Some(parcel.item.profit);
        let enters = profit > top[1];
        if enters {
            top = [top[0].max(profit), top[0].min(profit)];
        }
        enters
    };
    items.filter(is_in_front).collect()
}

/// By rising weight, with at most two of each: those of least profit.
fn distinct(held: &[Parcel]) -> Vec<Parcel> {
    let mut held = held.to_vec();
    held.sort_by_key(|parcel| (parcel.item.weight, parcel.item.profit));
    let equal = held.chunk_by(|a, b| a.item.weight == b.item.weight);
    equal.flat_map(|equal| equal.iter().take(2).copied()).collect()
}

/// The empty set, then each of `items` alone.
fn none_or_one(items: &[Parcel]) -> impl Iterator<Item = &[Parcel]> {
    std::iter::once(&items[..0]).chain(items.chunks(1))
}

fn pairs(items: &[Parcel]) -> impl Iterator<Item = [Parcel; 2]> {
    (0..items.len())
        .flat_map(move |first| items[..first].iter().map(move |&second| [items[first], second]))
}

fn total(parcels: &[Parcel]) -> Item {
    parcels.iter().fold(Item::default(), |sum, parcel| Item {
        weight: sum.weight + parcel.item.weight,
        profit: sum.profit + parcel.item.profit,
    })
}

fn swap(gives: &[Parcel], takes: &[Parcel]) -> Swap {
    let indices = |parcels: &[Parcel]| parcels.iter().map(|parcel| parcel.index).collect();
    Swap { gives: indices(gives), takes: indices(takes) }
}

/// The swap with `unplaced` that gains most, if any gains. Swaps of more items are tried only when
/// those of fewer gain nothing.
pub fn with_unplaced(held: &[Parcel], room: Weight, unplaced: &[Parcel]) -> Option<Swap> {
    let (held, mut offers) = (distinct(held), unplaced.to_vec());
    offers.sort_by_key(|parcel| (parcel.item.weight, Reverse(parcel.item.profit)));
    // The most profitable of the first k offers, for each k.
    let richest: Vec<Parcel> = (offers.iter())
        .scan(None, |best: &mut Option<Parcel>, &offer| {
            *best = best.filter(|best| best.item.profit >= offer.item.profit).or(Some(offer));
            *best
        })
        .collect();
    let best_within = |limit: Weight, among: usize| {
        let fitting = offers[..among].partition_point(|offer| offer.item.weight <= limit);
        richest[..fitting].last().copied()
    };
    let mut best = (0, None);
    let mut consider = |gives: &[Parcel], takes: &[Parcel]| {
        let gain = total(takes).profit.0.saturating_sub(total(gives).profit.0);
        if gain > best.0 {
            best = (gain, Some(swap(gives, takes)));
        }
        best.0 > 0
    };

    let mut found = false;
    for gives in none_or_one(&held) {
        found |= consider(gives, best_within(room + total(gives).weight, offers.len()).as_slice());
    }
    for gives in held.chunks(1).take_while(|_| !found) {
        let limit = room + total(gives).weight;
        for (at, &first) in
            offers.iter().enumerate().take_while(|(_, offer)| offer.item.weight <= limit)
        {
            if let Some(second) = best_within(limit - first.item.weight, at) {
                consider(gives, &[first, second]);
            }
        }
    }
    if !consider(&[], &[]) {
        for gives in pairs(&held) {
            consider(&gives, best_within(room + total(&gives).weight, offers.len()).as_slice());
        }
    }
    best.1
}

/// A swap after which one of the two knapsacks has room for `wanted`.
pub fn with_partner(
    own: (&[Parcel], Weight),
    partner: (&[Parcel], Weight),
    wanted: Weight,
) -> Option<Swap> {
    let (own, partner) = ((distinct(own.0), own.1), (distinct(partner.0), partner.1));
    shed(&own, &partner, wanted).or_else(|| {
        shed(&partner, &own, wanted)
            .map(|Swap { gives, takes }| Swap { gives: takes, takes: gives })
    })
}

/// A swap that moves enough weight from `giver` to `taker` to leave the giver room for `wanted`.
fn shed(
    giver: &(Vec<Parcel>, Weight),
    taker: &(Vec<Parcel>, Weight),
    wanted: Weight,
) -> Option<Swap> {
    let (least, most) = (i128::from(wanted.0) - i128::from(giver.1.0), i128::from(taker.1.0));
    let weight = |parcels: &[Parcel]| i128::from(total(parcels).weight.0);
    let between = |items: &[Parcel], low: i128, high: i128| {
        let first = items.partition_point(|parcel| weight(&[*parcel]) < low);
        items.get(first).copied().filter(|&parcel| weight(&[parcel]) <= high)
    };
    let give_one_for = |takes: &[Parcel]| {
        between(&giver.0, weight(takes) + least, weight(takes) + most)
            .map(|gives| swap(&[gives], takes))
    };
    let take_one_for = |gives: [Parcel; 2]| {
        between(&taker.0, weight(&gives) - most, weight(&gives) - least)
            .map(|takes| swap(&gives, &[takes]))
    };
    (none_or_one(&taker.0).find_map(give_one_for))
        .or_else(|| pairs(&taker.0).find_map(|takes| give_one_for(&takes)))
        .or_else(|| pairs(&giver.0).find_map(take_one_for))
}
