//! A neighbourhood spelled out into single copies and single knapsacks. Nothing is ever overfull.

use std::sync::Arc;

use dmkp_model::{ItemIndex, Room};

use super::neighbourhood::Neighbourhood;
use crate::aggregated::{Aggregated, Contents, Pattern, Plan, Score};
use crate::first_fit::FirstFit;
use crate::random::Rng;

/// Copies that may move, in all knapsacks together and at least in each. The others stay.
const LOOSE: (usize, usize) = (1 << 14, 16);

#[derive(Clone, Copy)]
pub struct Piece {
    pub item: ItemIndex,
    /// Until this step it is not ejected.
    pub tabu: u32,
    pub size: f32,
    /// What it costs to leave it out.
    pub penalty: f32,
}

#[derive(Clone)]
pub struct Knapsack {
    pub room: Room,
    /// The size of the room.
    pub free: f32,
    pub pieces: Vec<Piece>,
    pub staying: Contents,
}

impl Knapsack {
    pub fn is_empty(&self) -> bool {
        self.pieces.is_empty() && self.staying.is_empty()
    }
}

#[derive(Clone)]
pub struct State {
    pub problem: Aggregated,
    pub first_fit: Arc<FirstFit>,
    pub knapsacks: Vec<Knapsack>,
    /// The unplaced pieces that must be packed, and the others.
    pub missing: Vec<Piece>,
    pub optional: Vec<Piece>,
    /// The type of each unused knapsack that is not in the list.
    pub spare: Vec<u32>,
    /// Of what has moved.
    pub profit: Score,
}

impl State {
    pub fn new(
        problem: &Aggregated,
        first_fit: Arc<FirstFit>,
        neighbourhood: &Neighbourhood,
        rng: &mut Rng,
    ) -> Self {
        let spare = neighbourhood
            .spare
            .iter()
            .flat_map(|&(kind, count)| std::iter::repeat_n(kind, count as usize));
        let (knapsacks, missing, optional) = Default::default();
        let mut state = Self {
            problem: problem.clone(),
            first_fit,
            knapsacks,
            missing,
            optional,
            spare: spare.collect(),
            profit: 0,
        };
        let loose =
            (LOOSE.0 / neighbourhood.plan.knapsacks().max(1) as usize).clamp(LOOSE.1, LOOSE.0 / 16);
        for (pattern, times) in &neighbourhood.plan.0 {
            for _ in 0..*times {
                let (mut staying, mut pieces) = (pattern.contents.clone(), Vec::new());
                while pieces.len() < loose && !staying.is_empty() {
                    let at = rng.below(staying.len());
                    pieces.push(state.piece(staying[at].0));
                    staying[at].1 -= 1;
                    if staying[at].1 == 0 {
                        staying.swap_remove(at);
                    }
                }
                let room = pattern.room(problem);
                state.knapsacks.push(Knapsack { free: state.size(&room), room, pieces, staying });
            }
        }
        for &(item, count) in &neighbourhood.unplaced {
            (0..count).for_each(|_| state.leave_out(state.piece(item)));
        }
        if !problem.packs_all() || !state.missing.is_empty() {
            std::mem::take(&mut state.spare).into_iter().for_each(|kind| state.open(kind));
        }
        rng.shuffle(&mut state.knapsacks);
        state
    }

    fn piece(&self, item: ItemIndex) -> Piece {
        Piece { item, tabu: 0, size: self.first_fit.sizes[item.position()] as f32, penalty: 0.0 }
    }

    pub fn size(&self, room: &Room) -> f32 {
        self.first_fit.size(room.left()) as f32
    }

    /// Sets every piece's penalty.
    pub fn penalize(&mut self, penalty: impl Fn(&Aggregated, &Piece) -> f32) {
        let packed = self.knapsacks.iter_mut().flat_map(|knapsack| &mut knapsack.pieces);
        for piece in packed.chain(&mut self.missing).chain(&mut self.optional) {
            piece.penalty = penalty(&self.problem, piece);
        }
    }

    pub fn open(&mut self, kind: u32) {
        let room = self.problem.rooms()[kind as usize].clone();
        self.knapsacks.push(Knapsack {
            free: self.size(&room),
            room,
            pieces: Vec::new(),
            staying: Vec::new(),
        });
    }

    /// Of a knapsack in which nothing stays.
    pub fn close(&mut self, at: usize) {
        while !self.knapsacks[at].pieces.is_empty() {
            let piece = self.take(at, 0);
            self.leave_out(piece);
        }
        self.spare.push(self.knapsacks.swap_remove(at).room.kind());
    }

    pub fn leave_out(&mut self, piece: Piece) {
        if self.problem.requires(piece.item) { &mut self.missing } else { &mut self.optional }
            .push(piece);
    }

    #[inline]
    pub fn put(&mut self, at: usize, piece: Piece) {
        let knapsack = &mut self.knapsacks[at];
        knapsack.room.put(self.problem.instance(), piece.item, 1);
        knapsack.free = self.first_fit.size(knapsack.room.left()) as f32;
        knapsack.pieces.push(piece);
        self.profit += Score::from(self.problem.profit(piece.item));
    }

    /// The knapsack's last piece takes the slot.
    #[inline]
    pub fn take(&mut self, at: usize, slot: usize) -> Piece {
        let knapsack = &mut self.knapsacks[at];
        let piece = knapsack.pieces.swap_remove(slot);
        knapsack.room.take(self.problem.instance(), piece.item, 1);
        knapsack.free = self.first_fit.size(knapsack.room.left()) as f32;
        self.profit -= Score::from(self.problem.profit(piece.item));
        piece
    }

    pub fn cost(&self) -> Score {
        let used = self.knapsacks.iter().filter(|knapsack| !knapsack.is_empty());
        used.map(|knapsack| Score::from(self.problem.cost(knapsack.room.kind()))).sum()
    }

    pub fn plan(&self) -> Plan {
        let pattern = |knapsack: &Knapsack| {
            let pieces = knapsack.pieces.iter().map(|piece| (piece.item, 1));
            (
                Pattern::new(
                    knapsack.room.kind(),
                    pieces.chain(knapsack.staying.iter().copied()).collect(),
                ),
                1,
            )
        };
        Plan::new(self.knapsacks.iter().map(pattern).collect())
    }

    pub fn pieces(&self) -> usize {
        self.knapsacks.iter().map(|knapsack| knapsack.pieces.len()).sum()
    }
}
