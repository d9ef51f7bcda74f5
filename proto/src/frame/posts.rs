//! Lists of messages, in which a broadcast is written once.

use dmkp_model::limits::MAX_KNAPSACKS;
use dmkp_rounds::message::{Envelope, Message};
use dmkp_rounds::seat::Node;

use crate::v1::frame::Post;
use crate::{Malformed, required};

/// Each receiver gets a clone, so a seat may only repeat a small message.
const MAX_REPEATED_RECORDS: usize = 16;

fn is_repeat(a: &Envelope, b: &Envelope) -> bool {
    (a.round, a.from) == (b.round, b.from)
        && may_repeat(a.from, &a.message)
        && a.message == b.message
}

fn may_repeat(from: Node, message: &Message) -> bool {
    from == Node::Source || message.records() <= MAX_REPEATED_RECORDS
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
        let most = match from {
            Node::Source => usize::MAX,
            _ if may_repeat(from, &message) => MAX_KNAPSACKS,
            _ => 1,
        };
        if to.len() > most {
            return Err(Malformed::new("a message has too many receivers"));
        }
        let copies = std::iter::repeat_n(message, to.len());
        let envelope = |(to, message)| Envelope { round, from, to: Node::numbered(to), message };
        envelopes.extend(to.into_iter().zip(copies).map(envelope));
    }
    Ok(envelopes)
}
