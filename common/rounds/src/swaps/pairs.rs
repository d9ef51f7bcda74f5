//! The pairs of knapsacks that one pass tries.

use std::cmp::Reverse;

use crate::seat::SeatId;
use crate::topology;
use dmkp_model::Weight;

/// A processor that looks for the swap, and its partner.
pub(super) type Pair = (SeatId, SeatId);

pub(super) fn are_neighbours((a, b): Pair) -> bool {
    topology::parent(a.max(b)) == Some(a.min(b))
}

/// Every pair whose rooms add up to `wanted` at least, neighbours first.
pub(super) fn with_room_for(
    wanted: Weight,
    rooms: &[Weight],
) -> impl Iterator<Item = Pair> + Send + use<> {
    let has_room = |a: SeatId, b: SeatId| rooms[a.position()] + rooms[b.position()] >= wanted;
    let neighbours: Vec<_> = SeatId::all(rooms.len())
        .filter_map(|child| Some((topology::parent(child)?, child)))
        .filter(|&(parent, child)| has_room(parent, child))
        .collect();

    // By falling room, the pairs at a given distance that have room come first.
    let mut by_room: Vec<_> = rooms.iter().copied().zip(SeatId::all(rooms.len())).collect();
    by_room.sort_by_key(|&(room, _)| Reverse(room));
    let (mut first, mut distance) = (0, 1);
    let others = std::iter::from_fn(move || {
        loop {
            match by_room
                .get(first + distance)
                .filter(|second| by_room[first].0 + second.0 >= wanted)
            {
                Some(second) => {
                    first += 1;
                    return Some((by_room[first - 1].1, second.1));
                }
                None if first == 0 => return None,
                None => (first, distance) = (0, distance + 1),
            }
        }
    });
    neighbours.into_iter().chain(others.filter(|&pair| !are_neighbours(pair)))
}
