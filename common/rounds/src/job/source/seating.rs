//! Which process hosts which seat.

use std::collections::{BTreeMap, BTreeSet};

use crate::job::frame::HostId;
use crate::seat::{Node, Seat, SeatId};
use crate::topology::Topology;
use dmkp_model::{Instance, Knapsack, Problem};

struct Place {
    seat: Seat,
    host: HostId,
    /// The seats of a group talk to each other without the network.
    group: u32,
}

#[derive(Default)]
pub(super) struct Seating {
    places: Vec<Place>,
    groups: u32,
}

impl Seating {
    /// Neighbours in the list go to different hosts, as the first seats tend to have most to do.
    pub fn in_turn(instance: &Instance, seats: usize, hosts: usize) -> Self {
        Self::new(instance, seats, hosts, |seat| HostId((seat.position() % hosts) as u32))
    }

    /// Each knapsack's seat is with its owner. `owners` has one for each row of the stock.
    pub fn with_owners(problem: &Problem, owners: &[HostId], hosts: usize) -> Self {
        let (instance, seats) = (problem.instance(), problem.instance().knapsacks().len());
        Self::new(instance, seats, hosts, |seat| {
            owners[problem.row_of(Knapsack::from(seat.knapsack()))]
        })
    }

    fn new(
        instance: &Instance,
        seats: usize,
        hosts: usize,
        host_of: impl Fn(SeatId) -> HostId,
    ) -> Self {
        let place = |id| {
            let host = host_of(id);
            Place { seat: Seat::of(instance, id, seats), host, group: host.0 }
        };
        Self { places: SeatId::all(seats).map(place).collect(), groups: hosts as u32 }
    }

    pub fn len(&self) -> usize {
        self.places.len()
    }

    /// `None` for the source, and for a seat that does not exist.
    pub fn host(&self, node: Node) -> Option<HostId> {
        Some(self.places.get(node.number().checked_sub(1)? as usize)?.host)
    }

    /// For each of so many hosts, its seats in rising order.
    pub fn by_host(&self, hosts: usize) -> Vec<Vec<Seat>> {
        let mut all = vec![Vec::new(); hosts];
        self.places.iter().for_each(|place| all[place.host.position()].push(place.seat));
        all
    }

    /// The neighbours of one host's `seats` that are on other hosts.
    pub fn neighbours(
        &self,
        seats: &[Seat],
        topology: Topology,
    ) -> BTreeMap<HostId, BTreeSet<SeatId>> {
        let mut neighbours = BTreeMap::<_, BTreeSet<_>>::new();
        for seat in seats {
            let own = self.places[seat.id.position()].host;
            for peer in topology.peers(seat.id, self.len()) {
                let host = self.places[peer.position()].host;
                if host != own {
                    neighbours.entry(host).or_default().insert(peer);
                }
            }
        }
        neighbours
    }

    /// Each in rising order.
    pub fn groups_on(&self, host: HostId) -> Vec<Vec<SeatId>> {
        let mut groups = BTreeMap::<_, Vec<_>>::new();
        for place in self.places.iter().filter(|place| place.host == host) {
            groups.entry(place.group).or_default().push(place.seat.id);
        }
        groups.into_values().collect()
    }

    /// Makes a new group of `seats`, on `host`.
    pub fn reseat(&mut self, seats: &[SeatId], host: HostId) -> Vec<Seat> {
        let group = self.groups;
        self.groups += 1;
        let reseat = |id: &SeatId| {
            let place = &mut self.places[id.position()];
            (place.host, place.group) = (host, group);
            place.seat
        };
        seats.iter().map(reseat).collect()
    }
}
