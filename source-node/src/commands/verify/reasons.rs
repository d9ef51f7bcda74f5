//! Works out why each unplaced item is out, to compare with what the result says.

use std::cmp::Reverse;
use std::collections::{BTreeMap, HashMap};

use dmkp_model::{ItemRules, Terms};

use super::amount::Amount;
use super::hold::Hold;
use super::ledger::Ledger;

pub const PASSED_OVER: &str = "passed-over";

pub struct Reasons<'a, 'b> {
    terms: &'a Terms,
    ledger: &'b Ledger<'a>,
    /// Every knapsack as it ends up, and as it began; in each the roomiest come first.
    filled: Vec<Hold<'a>>,
    empty: Vec<Hold<'a>>,
    /// For each `together` group, its lines with their copies, and once known whether they fit.
    groups: HashMap<&'a str, Group>,
    /// The reasons so far, by weights and rules.
    known: BTreeMap<(Vec<Amount>, [&'a [String]; 4]), &'static str>,
}

#[derive(Default)]
struct Group {
    lots: Vec<(usize, u64)>,
    fits: Option<bool>,
}

impl<'a, 'b> Reasons<'a, 'b> {
    pub fn new(terms: &'a Terms, ledger: &'b Ledger<'a>, mut filled: Vec<Hold<'a>>) -> Self {
        let mut empty: Vec<_> = filled.iter().map(|it| Hold::empty(it.knapsack.clone())).collect();
        for holds in [&mut filled, &mut empty] {
            holds.sort_by_key(|hold| Reverse(hold.first_room()));
        }
        let mut groups = HashMap::<_, Group>::new();
        for (at, line) in ledger.lines.iter().enumerate() {
            if let Some(group) = &ledger.rules(at).together {
                groups.entry(group.as_str()).or_default().lots.push((at, line.copies));
            }
        }
        Self { terms, ledger, filled, empty, groups, known: BTreeMap::new() }
    }

    pub fn of(&mut self, line: usize) -> &'static str {
        let (ledger, rules) = (self.ledger, self.ledger.rules(line));
        let weights: Vec<_> = (0..ledger.resources()).map(|at| ledger.weight(line, at)).collect();
        // These need a look at only the roomiest knapsack, and come by the million.
        if weights.len() == 1 && rules.allowed.is_empty() {
            return self.work_out(line, &weights);
        }
        let ItemRules { allowed, apart, together, pinned, .. } = rules;
        let key = (weights, [allowed, apart, together.as_slice(), pinned.as_slice()]);
        let reason = self.known.get(&key).copied().unwrap_or_else(|| self.work_out(line, &key.0));
        self.known.insert(key, reason);
        reason
    }

    fn work_out(&mut self, line: usize, weights: &[Amount]) -> &'static str {
        let (terms, ledger, rules) = (self.terms, self.ledger, self.ledger.rules(line));
        let allows = |hold: &&Hold| hold.knapsack.allows(&rules.allowed);
        let roomy = || with_room(&self.filled, terms, weights).filter(allows);
        if with_room(&self.empty, terms, weights).next().is_none() {
            return "too-heavy";
        }
        if !with_room(&self.empty, terms, weights).any(|hold| allows(&hold)) {
            return "not-allowed";
        }
        if roomy().next().is_none() {
            return "no-room";
        }
        let fit = |lots: &[(usize, u64)]| roomy().any(|hold| hold.takes(terms, ledger, lots));
        let fits = match rules.together.as_deref().and_then(|group| self.groups.get_mut(group)) {
            Some(Group { lots, fits }) => *fits.get_or_insert_with(|| fit(lots)),
            None => fit(&[(line, 1)]),
        };
        if fits { PASSED_OVER } else { "rule" }
    }
}

fn with_room<'a, 'b>(
    holds: &'b [Hold<'a>],
    terms: &'b Terms,
    weights: &'b [Amount],
) -> impl Iterator<Item = &'b Hold<'a>> {
    let possible = holds.iter().take_while(|hold| weights[0] <= hold.first_room());
    possible.filter(|hold| hold.has_room(terms, weights))
}
