//! One sentence for each message that is too long to show whole.

use dmkp_rounds::message::{Message, Tactic};

use crate::figures;

/// `None` for the messages of the paper's algorithms, which are told in full.
pub(super) fn gist(message: &Message) -> Option<String> {
    let counted = |count: usize, noun| figures::counted(count as u64, noun);
    let items = |count: usize| counted(count, "item");
    Some(match message {
        Message::Fill(hand) => format!(
            "Fill your knapsack from {}, and what your children leave.",
            items(hand.items.len())
        ),
        Message::Leftovers(left) => format!("My subtree has {} left over.", items(left.len())),
        Message::Filled(packed) => format!("I packed {}.", items(packed.len())),
        Message::Reach(weights) => {
            format!("How much of your capacity could {} use?", items(weights.len()))
        }
        Message::Prices(list) => {
            format!("What would you pack at these {}?", counted(list.items.len(), "price"))
        }
        Message::Patterns(answer) => {
            format!("My {} at those prices.", counted(answer.patterns.len(), "best pattern"))
        }
        Message::Exchange(group) => {
            let how = match group.tactic {
                Tactic::Refill => "by filling one after another",
                Tactic::Aim => "by swapping until their best selection fits",
                Tactic::Mend => "by swapping until this selection fits",
                Tactic::Roam => "by swapping freely",
            };
            format!(
                "Repack {} with {}, {how}.",
                counted(group.members.len(), "knapsack"),
                items(group.items.len())
            )
        }
        Message::Resume(_) => "Search for a while.".to_owned(),
        Message::Repacked(answer) => {
            let found = if answer.places.is_some() { "a better packing" } else { "nothing better" };
            format!("I found {found}{}.", if answer.finished { ", and am done" } else { " so far" })
        }
        Message::Problem(problem) => {
            format!("This is the problem, with {} of item.", counted(problem.item_types(), "type"))
        }
        Message::Order(order) if order.task.is_some() => {
            format!("Begin a new search in lane {}.", order.lane)
        }
        Message::Order(order) => format!("Go on with the search in lane {}.", order.lane),
        Message::Report(report) => {
            let found = if report.plan.is_some() { "a packing" } else { "nothing better" };
            format!("Lane {} found {found}.", report.lane)
        }
        Message::Choose(free) => format!("Pack the best subset of {}.", items(free.len())),
        Message::Contents(held) => format!("The knapsack holds {}.", items(held.len())),
        Message::Unplaced(unplaced) => {
            format!("Does a swap with these {} help?", items(unplaced.len()))
        }
        Message::Show(peer) => format!("Show processor {peer} your contents."),
        Message::Trade(trade) => {
            format!("Would a swap with processor {} make room?", trade.partner)
        }
        Message::Swapped(None) => "No swap helps.".to_owned(),
        Message::Swapped(Some(swap)) => {
            format!("I give {} and take {}.", items(swap.gives.len()), swap.takes.len())
        }
        _ => return None,
    })
}
