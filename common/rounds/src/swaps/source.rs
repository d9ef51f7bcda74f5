//! The source's role in swaps: it offers the unplaced items, pairs the processors, and keeps the
//! swaps that do not clash.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::sync::Arc;

use super::pairs::{self, Pair, are_neighbours};
use crate::message::{Message, Parcel, Swap, Trade};
use crate::role::{Answer, Gather, Outbox, Refusal, SourceRole, Standing};
use crate::seat::SeatId;
use dmkp_model::{Item, ItemIndex, Profit, Weight};
use dmkp_solver::neighbourhood_search::swaps;
use dmkp_solver::scalar::Incumbent;

/// Processors that look for a swap in one round. More would mostly want the same items.
const MAX_ASKED: usize = 64;

pub(crate) struct Source {
    incumbent: Incumbent,
    bound: Profit,
    contents: Vec<Vec<ItemIndex>>,
    /// For each processor, whether it knows its contents.
    is_told: Vec<bool>,
    /// Those with a profit, by rising weight and falling profit.
    unplaced: BTreeSet<(Weight, Reverse<Profit>, ItemIndex)>,
    /// What the present pass has still to try.
    singles: VecDeque<SeatId>,
    pairs: Option<Box<dyn Iterator<Item = Pair> + Send>>,
    postponed: Vec<Pair>,
    profit_before_pass: Profit,
    /// The partners of the processors that trade in this round.
    partners: BTreeMap<SeatId, SeatId>,
    answers: Gather<Option<Box<Swap>>>,
}

impl Source {
    pub fn new(mut incumbent: Incumbent, bound: Profit) -> Self {
        incumbent.top_up();
        let (instance, processors) = (incumbent.instance(), incumbent.rooms().len());
        let unplaced = (instance.indexed_items())
            .filter(|&(index, item)| item.profit.0 > 0 && incumbent.owner(index).is_none())
            .map(|(index, item)| key(index, item));
        Self {
            bound,
            contents: incumbent.contents(),
            is_told: vec![false; processors],
            unplaced: unplaced.collect(),
            singles: SeatId::all(processors).collect(),
            pairs: None,
            postponed: Vec::new(),
            profit_before_pass: incumbent.profit(),
            partners: BTreeMap::new(),
            answers: Gather::default(),
            incumbent,
        }
    }

    fn parcel(&self, index: ItemIndex) -> Parcel {
        Parcel { index, item: self.incumbent.instance()[index] }
    }

    fn parcels_of(&self, id: SeatId) -> Vec<Parcel> {
        self.contents[id.position()].iter().map(|&index| self.parcel(index)).collect()
    }

    /// The two most profitable unplaced items of each weight, by rising weight.
    fn best_of_each_weight(&self) -> impl Iterator<Item = Parcel> {
        let from =
            |weight: u64| self.unplaced.range(key(ItemIndex(0), Item::new(weight, u64::MAX))..);
        std::iter::successors(from(0).next(), move |first| from(first.0.0 + 1).next())
            .flat_map(|first| self.unplaced.range(first..).take(2).filter(|next| next.0 == first.0))
            .map(|&(_, _, index)| self.parcel(index))
    }

    fn tell(&mut self, id: SeatId, out: &mut Outbox) {
        if !std::mem::replace(&mut self.is_told[id.position()], true) {
            out.send(id, Message::Contents(self.parcels_of(id)));
        }
    }

    fn offer_unplaced(&mut self, out: &mut Outbox) {
        let front: Arc<[_]> = swaps::front(self.best_of_each_weight()).into();
        let asked: Vec<_> = self.singles.drain(..self.singles.len().min(MAX_ASKED)).collect();
        for &id in &asked {
            self.tell(id, out);
            out.send(id, Message::Unplaced(Arc::clone(&front)));
        }
        self.answers.expect(asked);
    }

    /// Starts trades between pairs that share no processor. Returns whether there were any.
    fn pair_up(&mut self, wanted: Weight, out: &mut Outbox) -> bool {
        let rooms = self.incumbent.rooms();
        let has_room = |&(a, b): &Pair| rooms[a.position()] + rooms[b.position()] >= wanted;
        let pairs = self.pairs.get_or_insert_with(|| Box::new(pairs::with_room_for(wanted, rooms)));
        let candidates: Vec<_> =
            self.postponed.drain(..).chain(pairs).filter(has_room).take(MAX_ASKED).collect();
        let mut busy = BTreeSet::new();
        for pair @ (leader, partner) in candidates {
            if busy.contains(&leader) || busy.contains(&partner) {
                self.postponed.push(pair);
                continue;
            }
            busy.extend([leader, partner]);
            self.partners.insert(leader, partner);
            self.tell(leader, out);
            let contents = (!are_neighbours(pair)).then(|| self.parcels_of(partner));
            if contents.is_none() {
                self.tell(partner, out);
                out.send(partner, Message::Show(leader));
            }
            let capacity = self.incumbent.instance().capacity(partner.knapsack());
            out.send(
                leader,
                Message::Trade(Box::new(Trade { partner, capacity, contents, wanted })),
            );
        }
        self.answers.expect(self.partners.keys().copied());
        !self.partners.is_empty()
    }

    /// Whether a swap is between the right owners, fits, and helps if it is with unplaced items.
    fn is_sound(&self, from: SeatId, Swap { gives, takes }: &Swap) -> bool {
        let partner = self.partners.get(&from).copied();
        let owns = |owner: Option<SeatId>, items: &[ItemIndex]| {
            let is_owned = |item: &ItemIndex| {
                self.incumbent.owners().get(item.position()) == Some(&owner.map(SeatId::knapsack))
            };
            items.len() <= 2 && items.iter().all(is_owned) && !matches!(items, [a, b] if a == b)
        };
        let weight = |items: &[ItemIndex]| {
            items.iter().map(|&item| self.incumbent.instance()[item].weight).sum::<Weight>()
        };
        let profit = |items: &[ItemIndex]| {
            items.iter().map(|&item| self.incumbent.instance()[item].profit).sum::<Profit>()
        };
        let fits = |id: SeatId, coming, going| {
            weight(coming) <= self.incumbent.room(id.knapsack()) + weight(going)
        };
        from.position() < self.contents.len()
            && owns(Some(from), gives)
            && owns(partner, takes)
            && fits(from, takes, gives)
            && partner.map_or_else(
                || profit(takes) > profit(gives),
                |partner| fits(partner, gives, takes),
            )
    }

    fn apply(&mut self, id: SeatId, Swap { gives, mut takes }: Swap) {
        let partner = self.partners.get(&id).copied();
        if partner.is_none() {
            // Another processor may have taken an item; an equal one will do, or the next round.
            self.singles.push_back(id);
            for at in 0..takes.len() {
                let wanted = key(ItemIndex(0), self.incumbent.instance()[takes[at]]);
                let equal = self
                    .unplaced
                    .range(wanted..)
                    .take_while(|next| (next.0, next.1) == (wanted.0, wanted.1));
                let Some(spare) =
                    equal.map(|next| next.2).find(|spare| !takes[..at].contains(spare))
                else {
                    return;
                };
                takes[at] = spare;
            }
        }
        gives.iter().chain(&takes).for_each(|&item| self.unpack(item));
        takes.iter().for_each(|&item| self.pack(item, id));
        if let Some(partner) = partner {
            gives.iter().for_each(|&item| self.pack(item, partner));
            for id in [id, partner] {
                let fitting = self
                    .best_of_each_weight()
                    .take_while(|next| next.item.weight <= self.incumbent.room(id.knapsack()));
                if let Some(richest) = fitting.max_by_key(|parcel| parcel.item.profit) {
                    self.pack(richest.index, id);
                }
            }
        }
    }

    fn unpack(&mut self, index: ItemIndex) {
        let item = self.incumbent.instance()[index];
        if let Some(owner) = self.incumbent.owner(index) {
            self.incumbent.unpack(index);
            self.contents[owner.position()].retain(|&held| held != index);
            self.is_told[owner.position()] = false;
            self.unplaced.extend((item.profit.0 > 0).then(|| key(index, item)));
        }
    }

    fn pack(&mut self, index: ItemIndex, owner: SeatId) {
        self.incumbent.pack(index, owner.knapsack());
        self.contents[owner.position()].push(index);
        self.is_told[owner.position()] = false;
        self.unplaced.remove(&key(index, self.incumbent.instance()[index]));
    }
}

fn key(index: ItemIndex, item: Item) -> (Weight, Reverse<Profit>, ItemIndex) {
    (item.weight, Reverse(item.profit), index)
}

impl SourceRole for Source {
    fn open_round(&mut self, out: &mut Outbox) -> bool {
        self.partners.clear();
        let Some(&(lightest, ..)) =
            self.unplaced.first().filter(|_| self.incumbent.profit() < self.bound)
        else {
            return false;
        };
        if self.singles.is_empty() {
            if self.pair_up(lightest, out) {
                return true;
            }
            if std::mem::replace(&mut self.profit_before_pass, self.incumbent.profit())
                == self.incumbent.profit()
            {
                return false;
            }
            (self.singles, self.pairs) = (SeatId::all(self.contents.len()).collect(), None);
        }
        self.offer_unplaced(out);
        true
    }

    fn receive(&mut self, from: SeatId, message: Message, _: &mut Outbox) -> Result<(), Refusal> {
        let Message::Swapped(swap) = message else {
            return Err(Refusal::UNEXPECTED);
        };
        if swap.as_ref().is_some_and(|swap| !self.is_sound(from, swap)) {
            return Err(Refusal("a swap that is not on offer, does not fit or does not help"));
        }
        self.answers.put(from, swap)?;
        if self.answers.is_complete() {
            let swaps: Vec<_> =
                self.answers.take().filter_map(|(id, swap)| Some((id, *swap?))).collect();
            swaps.into_iter().for_each(|(id, swap)| self.apply(id, swap));
        }
        Ok(())
    }

    fn round_is_over(&self) -> bool {
        self.answers.is_complete()
    }

    fn standing(&self) -> Standing {
        Standing::of(self.incumbent.profit(), self.bound)
    }

    fn conclude(&mut self) -> Answer {
        self.incumbent.top_up();
        Answer::Copies { incumbent: self.incumbent.take(), bound: self.bound }
    }
}
