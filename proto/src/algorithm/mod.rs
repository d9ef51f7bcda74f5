//! Converts the algorithms' settings and messages to and from `algorithm.proto`.
//!
//! This is the only network code that knows the kinds of messages.

mod aggregated;
mod decode;
mod encode;
mod lanes;

use std::num::NonZeroU32;

use dmkp_rounds::Settings;
use dmkp_rounds::message::Envelope;
use dmkp_rounds::seat::Node;

pub(crate) use self::decode::processor;
use crate::{Malformed, required, v1};

impl From<&Envelope> for v1::Envelope {
    fn from(Envelope { round, from, to, message }: &Envelope) -> Self {
        Self { round: *round, from: from.number(), to: to.number(), message: Some(message.into()) }
    }
}

impl TryFrom<v1::Envelope> for Envelope {
    type Error = Malformed;

    fn try_from(
        v1::Envelope { round, from, to, message }: v1::Envelope,
    ) -> Result<Self, Malformed> {
        let message = required(message, "the message")?.try_into()?;
        Ok(Self { round, from: Node::numbered(from), to: Node::numbered(to), message })
    }
}

impl From<Settings> for v1::Settings {
    fn from(settings: Settings) -> Self {
        let Settings { algorithm, batch, swaps, epsilon, gap, max_rounds, seed, width } = settings;
        let (algorithm, batch) = (algorithm.name().to_owned(), Some(batch.get()));
        Self {
            algorithm,
            batch,
            swaps,
            epsilon: Some(epsilon),
            gap,
            max_rounds,
            seed,
            width: Some(width.get()),
        }
    }
}

impl TryFrom<v1::Settings> for Settings {
    type Error = Malformed;

    fn try_from(settings: v1::Settings) -> Result<Self, Malformed> {
        let v1::Settings { algorithm, batch, swaps, epsilon, gap, max_rounds, seed, width } =
            settings;
        let default = Self::default();
        let settings = Self {
            algorithm: match algorithm.as_str() {
                "" => default.algorithm,
                name => format!("{name:.64}").parse().map_err(Malformed::new)?,
            },
            batch: (batch.map_or(Some(default.batch), NonZeroU32::new))
                .ok_or_else(|| Malformed::new("batch must be at least 1"))?,
            epsilon: epsilon.unwrap_or(default.epsilon),
            gap,
            swaps,
            max_rounds,
            seed,
            width: (width.map_or(Some(default.width), NonZeroU32::new))
                .ok_or_else(|| Malformed::new("width must be at least 1"))?,
        };
        settings.validated().map_err(Malformed::new)
    }
}

#[cfg(test)]
mod tests {
    use dmkp_model::{Instance, Item, ItemIndex, Weight};
    use dmkp_rounds::Algorithm;
    use dmkp_rounds::message::Message;
    use dmkp_rounds::network::{self, Observer};
    use dmkp_solver::aggregated::Pattern;
    use dmkp_solver::branching::{Checkpoint, Decision};
    use dmkp_solver::lanes::{Order, Report};
    use prost::Message as _;

    use super::*;
    use crate::v1::algorithm_message::{self as wire, Kind};

    struct RoundTrip(usize);

    impl Observer for RoundTrip {
        fn wants_messages(&self) -> bool {
            true
        }

        fn message(&mut self, envelope: &Envelope) {
            let bytes = v1::Envelope::from(envelope).encode_to_vec();
            let read = Envelope::try_from(v1::Envelope::decode(&*bytes).unwrap());
            assert_eq!(read.as_ref(), Ok(envelope));
            self.0 += 1;
        }
    }

    #[test]
    fn all_that_the_algorithms_send_reads_back() {
        let items = (1..=24).map(|i| Item::new(100 + i * 7919 % 900, 100 + i * 104_729 % 900));
        let capacities: Vec<_> = (1..=9).map(|j| Weight(300 + 97 * j)).collect();
        let instance = Instance::textbook(items.collect(), &capacities).unwrap();
        for &algorithm in Algorithm::ALL {
            for (batch, swaps) in [(NonZeroU32::MIN, false), (NonZeroU32::MAX, true)] {
                let max_rounds = Some(40);
                let settings =
                    Settings { algorithm, batch, swaps, max_rounds, ..Settings::default() };
                assert_eq!(v1::Settings::from(settings).try_into(), Ok(settings));
                let mut seen = RoundTrip(0);
                let outcome = network::run(&instance, &settings, &mut seen).unwrap();
                assert_eq!(seen.0 as u64, outcome.counts.messages);
            }
        }
    }

    #[test]
    fn a_checkpoint_reads_back() {
        let pattern = Pattern::new(1, vec![(ItemIndex(4), 2)]);
        let checkpoint = Checkpoint {
            steps: vec![
                (0, Decision::KnapsacksAtLeast(1, 3)),
                (1, Decision::PatternAtMost(pattern.clone(), 5)),
            ],
            leaves: vec![(2, -7), (1, 1 << 62)],
            stuck: Some(-9),
            patterns: vec![pattern],
            dives: 6,
        };
        let order = Order { pause: true, resume: Some(checkpoint.clone()), ..Order::default() };
        let report = Report { checkpoint: Some(checkpoint), ..Report::default() };
        for message in [Message::Order(order.into()), Message::Report(report.into())] {
            assert_eq!(v1::AlgorithmMessage::from(&message).try_into(), Ok(message));
        }
    }

    #[test]
    fn empty_settings_are_the_defaults() {
        assert_eq!(v1::Settings::default().try_into(), Ok(Settings::default()));
    }

    #[test]
    fn columns_of_unequal_length_are_refused() {
        let kind = Some(Kind::Winners(wire::Winners { slots: vec![0, 1], processors: vec![1] }));
        assert!(Message::try_from(v1::AlgorithmMessage { kind }).is_err());
    }
}
