//! Instances to test on, and ways to run them.

use std::collections::{BTreeMap, VecDeque};

use dmkp_model::{Instance, Item, Weight};
use dmkp_rounds::message::Envelope;
use dmkp_rounds::network::{self, Observer};
use dmkp_rounds::role::Outcome;
use dmkp_rounds::run::{ProcessorRun, SourceRun, Step};
use dmkp_rounds::seat::{Node, Seat, SeatId};
use dmkp_rounds::{Algorithm, Settings};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

pub fn seeded(cases: u32) -> ProptestConfig {
    ProptestConfig {
        cases,
        rng_seed: RngSeed::Fixed(1702),
        failure_persistence: None,
        ..ProptestConfig::default()
    }
}

pub fn instance(items: &[(u64, u64)], capacities: &[u64]) -> Instance {
    let items: Vec<_> = items.iter().map(|&(weight, profit)| Item::new(weight, profit)).collect();
    Instance::textbook(items, &capacities.iter().copied().map(Weight).collect::<Vec<_>>()).unwrap()
}

pub fn scalar(instance: &Instance) -> dmkp_solver::scalar::ScalarInstance {
    dmkp_solver::scalar::ScalarInstance::of(instance).unwrap()
}

/// Tiny numbers give ties and zeros, and 50-bit ones defeat tables and floating point.
pub fn instances(items: usize, knapsacks: usize) -> impl Strategy<Value = Instance> {
    let size = || prop::sample::select(&[4u64, 12, 1000, 1 << 50][..]);
    (size(), size(), 0..3).prop_flat_map(move |(heaviest, richest, correlation)| {
        let item = (0..heaviest, 0..richest).prop_map(move |(weight, profit)| match correlation {
            0 => (weight, weight + profit / 8),
            _ => (weight, profit),
        });
        let capacities = prop::collection::vec(0..2 * heaviest, 1..=knapsacks);
        (prop::collection::vec(item, 0..=items), capacities)
            .prop_map(|(items, capacities)| instance(&items, &capacities))
    })
}

pub fn settings(algorithm: Algorithm) -> Settings {
    Settings { algorithm, max_rounds: Some(200), ..Settings::default() }
}

pub fn run(instance: &Instance, settings: &Settings) -> Outcome {
    network::run(instance, settings, &mut ()).unwrap()
}

pub fn trace(instance: &Instance, settings: &Settings) -> (Vec<Envelope>, Outcome) {
    struct Recorder(Vec<Envelope>);
    impl Observer for Recorder {
        fn wants_messages(&self) -> bool {
            true
        }
        fn message(&mut self, envelope: &Envelope) {
            self.0.push(envelope.clone());
        }
    }
    let mut recorder = Recorder(Vec::new());
    let outcome = network::run(instance, settings, &mut recorder).unwrap();
    (recorder.0, outcome)
}

/// Keeps each link in order, but delivers from the links at random, and refuses a message between
/// processors that have no link.
pub fn run_overtaking(instance: &Instance, settings: &Settings, seed: u64) -> Outcome {
    let mut rng = fastrand::Rng::with_seed(seed);
    let count = settings.seats(instance);
    let seat = |id| Seat::of(instance, id, count);
    let mut processors: Vec<_> =
        SeatId::all(count).map(|id| ProcessorRun::new(seat(id), settings)).collect();
    let mut source = SourceRun::new(instance, settings, count).unwrap();
    let mut links: BTreeMap<(Node, Node), VecDeque<Envelope>> = BTreeMap::new();
    let (mut sent, mut is_done) = (Vec::new(), false);
    loop {
        while !is_done && source.round_is_over() {
            is_done = source.advance(None, &mut sent) == Step::Done;
        }
        for envelope in sent.drain(..) {
            if let (Node::Processor(from), Node::Processor(to)) = (envelope.from, envelope.to) {
                assert!(settings.topology().peers(from, count).contains(&to));
            }
            links.entry((envelope.from, envelope.to)).or_default().push_back(envelope);
        }
        links.retain(|_, link| !link.is_empty());
        let Some(link) = rng.choice(links.values_mut()) else { break };
        let envelope = link.pop_front().unwrap();
        match envelope.to {
            Node::Source => source.receive(envelope, &mut sent).unwrap(),
            Node::Processor(to) => processors[to.position()].receive(envelope, &mut sent).unwrap(),
        }
    }
    assert!(is_done && processors.iter().all(ProcessorRun::is_settled));
    let mut outcome = source.finish().unwrap();
    processors.iter().for_each(|processor| outcome.counts += processor.counts());
    outcome
}
