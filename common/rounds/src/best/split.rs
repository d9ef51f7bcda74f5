//! Splitting the surrogate selection down the tree: one round of 3n − 1 messages.
//!
//! The source deals the selection so that every subtree gets a little more than it can hold. Each
//! processor fills its knapsack by subset sum, from its hand and its children's leftovers, and
//! passes the rest to its parent. If nothing is left at the root, the surrogate optimum is packed.
//!
//! A few dozen items are enough to fill a knapsack exactly. So the source sets the bulk of a large
//! knapsack's share aside, and no message grows with the number of items.

use std::cmp::Reverse;

use rayon::slice::ParallelSliceMut;
use smallvec::SmallVec;

use crate::message::{Hand, Message, Parcel};
use crate::role::{Gather, Outbox, Refusal};
use crate::room_queue::RoomQueue;
use crate::seat::{Node, Seat, SeatId};
use crate::topology;
use dmkp_model::{ItemIndex, KnapsackId, Weight};
use dmkp_solver::kernel::relaxation::sample;
use dmkp_solver::kernel::subset_sum::SubsetSum;
use dmkp_solver::scalar::Incumbent;
use dmkp_solver::scalar::ScalarInstance;

/// About how many items each hand holds when there are plenty.
const HAND: usize = 64;
/// What all processors together may spend on subset sums in a round. One machine may run them all.
pub(super) const ROUND_WORK: u64 = 1 << 27;
/// A subtree's surplus, in tenths of the median room.
const SURPLUS_TENTHS: i128 = 3;

/// Sends each processor its hand, and packs what is set aside into `incumbent`, which is empty.
pub(super) fn deal(incumbent: &mut Incumbent, selection: &[bool], out: &mut Outbox) {
    let instance = &incumbent.instance().clone();
    let mut loose = set_bulk_aside(instance, selection, incumbent);
    loose.par_sort_unstable_by_key(|parcel| (Reverse(parcel.item.weight), parcel.index));

    let (rooms, processors) = (incumbent.rooms(), instance.knapsacks());
    let mut by_room: Vec<_> = SeatId::all(processors).collect();
    by_room.sort_by_key(|id| rooms[id.position()]);
    let room = |id: SeatId| i128::from(rooms[id.position()].0);
    let usual = room(by_room[processors / 2]) * SURPLUS_TENTHS / 10;
    // Few items fit in a tiny knapsack, so its parent must not count on its leftovers.
    let surplus = |id| if topology::parent(id).is_some() { usual.min(room(id)) } else { 0 };
    let quota =
        |id| room(id) + surplus(id) - topology::children(id, processors).map(surplus).sum::<i128>();

    // Heaviest first, each to the hand that lacks most, gives every hand a range of weights.
    let (mut open, mut sizes) = (RoomQueue::default(), vec![0; processors]);
    let mut holder = |parcel: &Parcel| {
        while let Some(id) = by_room.pop_if(|id| rooms[id.position()] >= parcel.item.weight) {
            open.push(id, quota(id));
        }
        open.charge(parcel.item.weight).inspect(|id| sizes[id.position()] += 1)
    };
    let holders: Vec<_> = loose.iter().map(&mut holder).collect();
    let mut hands: Vec<_> = sizes.into_iter().map(Vec::with_capacity).collect();
    for (parcel, holder) in loose.into_iter().zip(holders) {
        holder.into_iter().for_each(|id| hands[id.position()].push(parcel));
    }
    for (id, items) in SeatId::all(processors).zip(hands) {
        out.send(id, Message::Fill(Box::new(Hand { room: rooms[id.position()], items })));
    }
}

/// Packs selected items into `incumbent`, leaving each knapsack room for a hand. Returns the others.
fn set_bulk_aside(
    instance: &ScalarInstance,
    selection: &[bool],
    incumbent: &mut Incumbent,
) -> Vec<Parcel> {
    let parcel = |at: usize| Parcel { index: ItemIndex(at as u32), item: instance.items()[at] };
    let count = selection.iter().filter(|&&chosen| chosen).count();
    let hands = HAND * instance.knapsacks();
    // The list may be sorted, so the hands are sampled from all over it.
    let samples = (hands as u64 * selection.len() as u64).div_ceil(count.max(1) as u64);
    let sampled: Vec<_> = sample(selection.len(), samples.min(selection.len() as u64) as usize)
        .filter(|&at| selection[at])
        .collect();
    let mut loose: Vec<_> = sampled.iter().copied().map(parcel).collect();
    let reserve = Weight(
        loose.iter().map(|parcel| parcel.item.weight.0).sum::<u64>() / instance.knapsacks() as u64,
    );

    let (mut knapsacks, mut at) = (KnapsackId::all(instance.knapsacks()).peekable(), 0);
    for end in sampled.into_iter().chain([selection.len()]) {
        while at < end {
            if let Some(&id) = knapsacks.peek() {
                at = incumbent.pack_selected(at..end, selection, id, reserve);
            }
            if at < end && selection[at] {
                loose.push(parcel(at));
                // A hand can make up for a light item's worth of room, but not for a heavy one's.
                knapsacks.next_if(|&id| incumbent.room(id).0 / 2 <= reserve.0);
            }
            at += 1;
        }
        at = end + 1;
    }
    loose
}

/// A processor's side of the round.
#[derive(Default)]
pub(super) struct Filler {
    hand: Option<Box<Hand>>,
    leftovers: Gather<Vec<Parcel>>,
}

impl Filler {
    pub fn take_hand(
        &mut self,
        seat: Seat,
        hand: Box<Hand>,
        out: &mut Outbox,
    ) -> Result<(), Refusal> {
        if hand.room > seat.capacity {
            return Err(Refusal::OVERFULL);
        }
        self.hand = Some(hand);
        self.leftovers.expect(topology::children(seat.id, seat.processors));
        self.fill_if_ready(seat, out)
    }

    pub fn take_leftovers(
        &mut self,
        seat: Seat,
        child: SeatId,
        items: Vec<Parcel>,
        out: &mut Outbox,
    ) -> Result<(), Refusal> {
        self.leftovers.put(child, items)?;
        self.fill_if_ready(seat, out)
    }

    pub fn awaits_child(&self) -> bool {
        !self.leftovers.is_complete()
    }

    fn fill_if_ready(&mut self, seat: Seat, out: &mut Outbox) -> Result<(), Refusal> {
        let Some(hand) = self.hand.take_if(|_| self.leftovers.is_complete()) else {
            return Ok(());
        };
        // Other threads made these lists, and growing one would wait for their allocators.
        let lists = self.leftovers.take().map(|(_, leftovers)| leftovers);
        let mut items =
            [hand.items].into_iter().chain(lists).collect::<SmallVec<[_; 3]>>().concat();
        Refusal::unless_summable(items.iter().map(|parcel| parcel.item))?;
        // Heavy items first: light ones are easier for the knapsacks above to place.
        items.sort_by_key(|parcel| Reverse(parcel.item.weight));
        let weights: Vec<_> = items.iter().map(|parcel| parcel.item.weight.0).collect();
        let mut chosen =
            SubsetSum::sharing(ROUND_WORK, seat.processors).fill(&weights, hand.room.0);
        chosen.sort_unstable();
        let filled = chosen.iter().map(|&position| items[position].index).collect();
        if let Some(parent) = topology::parent(seat.id) {
            let (mut chosen, mut positions) = (chosen.into_iter().peekable(), 0..);
            items.retain(|_| {
                let position = positions.next();
                chosen.next_if(|&next| Some(next) == position).is_none()
            });
            // What does not fit in this many is for the exchanges to place.
            items.truncate(64 * HAND);
            out.send(parent, Message::Leftovers(items));
        }
        out.send(Node::Source, Message::Filled(filled));
        Ok(())
    }
}
