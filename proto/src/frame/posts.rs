//! Lists of messages, in which a broadcast is written once.

use dmkp_rounds::message::{Envelope, Message};
use dmkp_rounds::seat::Node;

use crate::v1::frame::Post;
use crate::{Malformed, required};

/// More than the longest replay. Each takes memory, though it is one byte on the wire.
const MAX_ENVELOPES: usize = 1 << 22;

fn is_repeat(a: &Envelope, b: &Envelope) -> bool {
    (a.round, a.from) == (b.round, b.from)
        && a.message.is_cheap_to_clone()
        && a.message == b.message
}

pub(super) fn records(envelopes: &[Envelope]) -> usize {
    envelopes.chunk_by(is_repeat).map(|same| same.len() + same[0].message.records()).sum()
}

pub(super) fn encode(envelopes: &[Envelope]) -> Vec<Post> {
    let post = |same: &[Envelope]| Post {
        round: same[0].round,
        from: same[0].from.number(),
        to: same.iter().map(|envelope| envelope.to.number()).collect(),
        message: Some((&same[0].message).into()),
    };
    envelopes.chunk_by(is_repeat).map(post).collect()
}

pub(super) fn decode(posts: Vec<Post>) -> Result<Vec<Envelope>, Malformed> {
    let mut envelopes = Vec::with_capacity(posts.len());
    for Post { round, from, to, message } in posts {
        let (from, message): (_, Message) =
            (Node::numbered(from), required(message, "the message")?.try_into()?);
        let most = if message.is_cheap_to_clone() { MAX_ENVELOPES } else { 1 };
        if to.len() > most || envelopes.len() + to.len() > MAX_ENVELOPES {
            return Err(Malformed::new("a message has too many receivers"));
        }
        let copies = std::iter::repeat_n(message, to.len());
        let envelope = |(to, message)| Envelope { round, from, to: Node::numbered(to), message };
        envelopes.extend(to.into_iter().zip(copies).map(envelope));
    }
    Ok(envelopes)
}

#[cfg(test)]
mod tests {
    use super::*;
    use dmkp_model::{ItemIndex, Weight};

    fn to_three(message: Message) -> Vec<Envelope> {
        let envelope = |to| Envelope { round: 1, from: Node::Source, to, message: message.clone() };
        [1, 2, 5].map(Node::numbered).map(envelope).into()
    }

    #[test]
    fn only_what_its_receivers_can_share_is_written_once() {
        let shared = to_three(Message::Weights([Weight(7)].into()));
        let own = to_three(Message::Filled(vec![ItemIndex(7)]));
        for (envelopes, posts) in [(shared, 1), (own.clone(), 3)] {
            assert_eq!(encode(&envelopes).len(), posts);
            assert_eq!(decode(encode(&envelopes)), Ok(envelopes));
        }
        let repeated = Post { to: vec![1, 2], ..encode(&own).remove(0) };
        assert!(decode(vec![repeated]).is_err());
    }
}
