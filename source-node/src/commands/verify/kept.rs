//! Under `--keep`, what an earlier packing had placed must be where it was.

use std::collections::{BTreeMap, HashMap};

use dmkp_model::{Start, Terms};

use super::faults::Faults;
use super::hold::{Hold, Knapsack};
use super::ledger::Ledger;
use crate::input::quoted;

/// Copies by knapsack and line.
pub type Places<'a> = BTreeMap<(&'a str, usize), u64>;

/// An earlier packing counts only as far as it still holds, and what gives way is the solver's
/// choice. So this checks the knapsacks whose earlier contents still hold as a whole.
pub fn check<'a>(
    start: &'a Start,
    terms: &Terms,
    ledger: &Ledger<'a>,
    knapsack: impl Fn(&'a str) -> Option<Knapsack<'a>>,
    now: &Places,
    faults: &mut Faults,
) {
    let (mut earlier, mut wanted) = (Places::new(), HashMap::<usize, u64>::new());
    let mut homes = HashMap::<&str, Option<&str>>::new();
    let mut place = |name: &'a str, line: usize, count: u64| {
        for total in [earlier.entry((name, line)).or_default(), wanted.entry(line).or_default()] {
            *total = total.saturating_add(count);
        }
        if let Some(group) = &ledger.rules(line).together {
            let home = homes.entry(group).or_insert(Some(name));
            *home = home.filter(|&home| home == name);
        }
    };
    for (at, line) in ledger.lines.iter().enumerate() {
        ledger.rules(at).pinned.iter().for_each(|home| place(home, at, line.copies));
    }
    for entry in &start.entries {
        let line = ledger.line_of(entry.row).filter(|&line| ledger.rules(line).pinned.is_none());
        line.into_iter().for_each(|line| place(&entry.knapsack, line, entry.count));
    }
    // A group that has gained members, or was split, no longer holds.
    for (at, line) in ledger.lines.iter().enumerate() {
        if let Some(group) = &ledger.rules(at).together
            && wanted.get(&at) != Some(&line.copies)
        {
            homes.insert(group, None);
        }
    }
    let is_whole =
        |line| ledger.rules(line).together.as_ref().is_none_or(|it| homes[&**it].is_some());
    let earlier: Vec<_> = earlier.into_iter().collect();
    for contents in earlier.chunk_by(|a, b| a.0.0 == b.0.0) {
        let name = contents[0].0.0;
        let lots: Vec<_> = contents.iter().map(|&((_, line), count)| (line, count)).collect();
        let holds = lots.iter().all(|&(line, _)| is_whole(line))
            && knapsack(name).is_some_and(|it| Hold::empty(it).takes(terms, ledger, &lots));
        for (line, count) in lots.into_iter().filter(|_| holds) {
            let found = now.get(&(name, line)).copied().unwrap_or(0);
            if found < count && wanted[&line] <= ledger.lines[line].copies {
                let (item, name) = (ledger.name(line), quoted(name));
                faults.add(format!(
                    "{item} is to be kept in {name}, which had {count} and has {found}"
                ));
            }
        }
    }
}
