//! The source's side of the exchanges: it forms groups, and keeps what their leaders find.
//!
//! A leader works on its group over several rounds, a slice at a time. When all groups are done,
//! new ones are formed. Their searches get longer while nothing is found.

use std::collections::BTreeMap;
use std::sync::Arc;

use dmkp_solver::random::Rng;

use super::leaders::Leaders;
use crate::message::{Group, Message, Repacked, Tactic};
use crate::role::{Gather, Outbox, Refusal};
use crate::seat::SeatId;
use dmkp_model::Profit;
use dmkp_solver::neighbourhood_search::scalar::Hint;
use dmkp_solver::neighbourhood_search::scalar::Neighbourhood;
use dmkp_solver::neighbourhood_search::scalar::selection::{self, Prospects};
use dmkp_solver::scalar::Incumbent;

/// Groups at work at once, for each unit of width. Several short tasks share cores more evenly
/// than one long one.
const AT_WORK: usize = 16;
/// A leader's work in a round at least, where there are several groups.
const MIN_SLICE: u64 = 1 << 21;
/// The shortest search, for each item of the group.
const WORK_PER_ITEM: u64 = 1 << 14;
const MAX_WORK: u64 = 1 << 31;
/// From this many items in each knapsack, subset sum fills them well.
const MANY_ITEMS: usize = 5;

pub(super) struct Neighbourhoods {
    /// The packing that the groups were formed from, with what they have found since.
    incumbent: Incumbent,
    width: usize,
    rng: Rng,
    neighbourhoods: Vec<Neighbourhood>,
    /// Searches not yet started: a neighbourhood, and which of its members leads.
    waiting: Vec<(usize, usize)>,
    /// The leaders at work, and their neighbourhoods.
    at_work: BTreeMap<SeatId, usize>,
    answers: Gather<Repacked>,
    /// How often groups were formed, and how often that led to nothing.
    formed: u32,
    failures: u32,
    /// How often the shortest search is doubled for the present groups.
    doublings: u32,
    profit_when_formed: Profit,
    hint: Option<Hint>,
}

impl Neighbourhoods {
    pub fn new(best: &Incumbent, width: u32, seed: u64) -> Self {
        Self {
            incumbent: best.clone(),
            width: width as usize,
            rng: Rng::with_seed(seed),
            neighbourhoods: Vec::new(),
            waiting: Vec::new(),
            at_work: BTreeMap::new(),
            answers: Gather::default(),
            formed: 0,
            failures: 0,
            doublings: 0,
            profit_when_formed: Profit(0),
            hint: None,
        }
    }

    /// Whether the first set of groups is done.
    pub fn has_tried(&self) -> bool {
        self.formed > 1 || (self.at_work.is_empty() && self.waiting.is_empty())
    }

    pub fn suggest(&mut self, hint: Hint) {
        self.hint = Some(hint);
    }

    /// The leaders share a `slice` for each lane that is not one of the `trees`.
    pub fn open_round(
        &mut self,
        best: &Incumbent,
        prospects: &Prospects,
        trees: usize,
        slice: u64,
        out: &mut Outbox,
    ) {
        let leaders = Leaders { seats: best.instance().knapsacks(), width: self.width, trees };
        if self.at_work.is_empty() && self.waiting.is_empty() {
            self.regroup(best, prospects, leaders);
        }
        let mut seats = leaders.candidates();
        while self.at_work.len() < AT_WORK * self.width
            && let Some((neighbourhood, place)) = self.waiting.pop()
        {
            let Some(leader) = seats.find(|seat| !self.at_work.contains_key(seat)) else { break };
            out.send(leader, Message::Exchange(Arc::new(self.group(neighbourhood, place))));
            self.at_work.insert(leader, neighbourhood);
        }
        self.answers.expect(self.at_work.keys().copied());
        let (lanes, leaders) = ((self.width - trees).max(1), self.at_work.len().max(1));
        // No leader has more to do than a lane, as the round waits for it.
        let slice = (slice * lanes.min(leaders) as u64 / leaders as u64)
            .max(if self.neighbourhoods.len() > 1 { MIN_SLICE } else { 0 });
        for &leader in self.at_work.keys() {
            out.send(leader, Message::Resume(slice));
        }
    }

    fn regroup(&mut self, best: &Incumbent, prospects: &Prospects, leaders: Leaders) {
        self.failures +=
            u32::from(self.formed > 0 && self.incumbent.profit() == self.profit_when_formed);
        self.formed += 1;
        // Short searches are as likely to be lucky, so they keep their turns.
        let most = (self.failures + 1).ilog2() + self.failures.min(2);
        self.doublings = self.rng.u64(u64::from(most.saturating_sub(3))..=most.into()) as u32;
        if best.profit() > self.incumbent.profit() {
            self.incumbent = best.clone();
        }
        self.profit_when_formed = self.incumbent.profit();
        self.neighbourhoods = selection::form(&self.incumbent, prospects, &mut self.rng);
        self.waiting =
            (0..self.neighbourhoods.len()).map(|neighbourhood| (neighbourhood, 0)).collect();
        if let [only] = &self.neighbourhoods[..] {
            self.waiting.extend(
                (1..leaders.of_lone_group().min(only.members.len())).map(|place| (0, place)),
            );
        }
    }

    fn group(&mut self, neighbourhood: usize, leader: usize) -> Group {
        let Neighbourhood { members, items, .. } = &self.neighbourhoods[neighbourhood];
        let mut places = self.neighbourhoods[neighbourhood].places(&self.incumbent);
        let packed = places.iter().filter(|&&place| place != 0).count();
        let turn = if self.neighbourhoods.len() == 1 { leader as u32 } else { self.formed };
        let mut tactic = match (packed >= MANY_ITEMS * members.len(), turn.is_multiple_of(2)) {
            // Annealing cannot find exact fills among large weights, so it yields most turns.
            (true, is_even) if !is_even || self.failures % 4 > 1 => Tactic::Refill,
            (_, true) => Tactic::Aim,
            (_, false) => Tactic::Roam,
        };
        let hint = self.hint.take_if(|_| leader % 4 == 1);
        if let Some(hinted) =
            hint.and_then(|hint| self.neighbourhoods[neighbourhood].hinted_places(&hint))
        {
            (places, tactic) = (hinted, Tactic::Mend);
        }
        // A refill gains nothing from a new group, and has to surrogate each one first.
        let doublings =
            self.doublings + if tactic == Tactic::Refill { self.failures.min(4) } else { 0 };
        Group {
            members: members.clone(),
            items: items.iter().map(|&item| self.incumbent.instance()[item]).collect(),
            places,
            profit: self.neighbourhoods[neighbourhood].profit(&self.incumbent),
            tactic,
            seed: self.rng.u64(..),
            work: ((WORK_PER_ITEM * (items.len() as u64 + 16)) << doublings).min(MAX_WORK),
        }
    }

    pub fn receive(
        &mut self,
        from: SeatId,
        answer: Repacked,
        best: &mut Incumbent,
    ) -> Result<(), Refusal> {
        let &neighbourhood = self.at_work.get(&from).ok_or(Refusal::UNEXPECTED)?;
        if answer.places.as_ref().is_some_and(|places| {
            !self.neighbourhoods[neighbourhood].fits(self.incumbent.instance(), places)
        }) {
            return Err(Refusal("a packing of its group that is malformed or overfull"));
        }
        self.answers.put(from, answer)?;
        if !self.answers.is_complete() {
            return Ok(());
        }
        let before = self.incumbent.profit();
        for (leader, answer) in self.answers.take() {
            if let Some(places) = answer.places {
                self.neighbourhoods[self.at_work[&leader]].adopt(&mut self.incumbent, &places);
            }
            if answer.finished {
                self.at_work.remove(&leader);
            }
        }
        if self.incumbent.profit() > before.max(best.profit()) {
            best.keep_better(self.incumbent.clone());
        }
        Ok(())
    }

    pub fn round_is_over(&self) -> bool {
        self.answers.is_complete()
    }
}
