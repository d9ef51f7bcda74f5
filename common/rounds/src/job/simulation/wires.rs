//! A network like TCP's: each link keeps its order and loses nothing, but links overtake each
//! other, and a cut holds everything back for as long as it lasts.

use std::collections::{BTreeMap, VecDeque};
use std::time::Duration;

use super::scenario::NodeIndex;
use crate::job::{LinkEvent, LinkId};

/// One end of one link. A node's `life` changes when it restarts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct End {
    pub node: NodeIndex,
    pub life: u64,
    pub link: LinkId,
}

#[derive(Default)]
pub struct Wires {
    /// The far end of each end that is open.
    far: BTreeMap<End, End>,
    /// What is on its way to an end, and from which node.
    inboxes: BTreeMap<End, VecDeque<(NodeIndex, LinkEvent)>>,
    cut_until: BTreeMap<[NodeIndex; 2], Duration>,
}

impl Wires {
    pub fn connect(&mut self, a: End, b: End) {
        self.far.extend([(a, b), (b, a)]);
    }

    pub fn far(&self, end: End) -> Option<End> {
        self.far.get(&end).copied()
    }

    /// Returns the far end, which is yet to learn of it.
    pub fn close(&mut self, end: End) -> Option<End> {
        self.far.remove(&end)
    }

    pub fn ends_of(&self, node: NodeIndex) -> Vec<(End, End)> {
        self.far.iter().filter(|(end, _)| end.node == node).map(|(&a, &b)| (a, b)).collect()
    }

    pub fn push(&mut self, from: NodeIndex, to: End, event: LinkEvent) {
        self.inboxes.entry(to).or_default().push_back((from, event));
    }

    pub fn pop(&mut self, to: End) -> Option<LinkEvent> {
        Some(self.inboxes.get_mut(&to)?.pop_front()?.1)
    }

    pub fn cut(&mut self, a: NodeIndex, b: NodeIndex, until: Duration) {
        let known = self.cut_until.entry([a.min(b), a.max(b)]).or_default();
        *known = until.max(*known);
    }

    /// The earliest time at which the next event for `to` can arrive.
    pub fn clear_at(&self, to: End) -> Duration {
        let Some(&(from, _)) = self.inboxes.get(&to).and_then(VecDeque::front) else {
            return Duration::ZERO;
        };
        self.cut_until.get(&[from.min(to.node), from.max(to.node)]).copied().unwrap_or_default()
    }
}
