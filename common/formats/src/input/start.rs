//! `--start`: an earlier result, matched to today's rows by id.

use std::collections::HashMap;

use dmkp_model::{Catalog, Decimal, StartEntry};
use serde::Deserialize;
use serde_json::value::RawValue;

use super::fault::{Fault, Result, quoted};

#[derive(Deserialize)]
struct Earlier<'a> {
    #[serde(borrow)]
    knapsacks: Vec<Knapsack<'a>>,
}

#[derive(Deserialize)]
struct Knapsack<'a> {
    name: String,
    #[serde(borrow)]
    items: Vec<Placed<'a>>,
}

#[derive(Deserialize)]
struct Placed<'a> {
    id: String,
    count: Option<u64>,
    #[serde(borrow)]
    unit_weight: Option<&'a RawValue>,
    #[serde(borrow)]
    unit_profit: Option<&'a RawValue>,
}

fn numbers(raw: &RawValue) -> Option<Vec<Decimal>> {
    raw.get().trim_matches(['[', ']']).split(',').map(|it| it.trim().parse().ok()).collect()
}

impl Placed<'_> {
    /// What tells it from other rows of its id, if the result gives that.
    fn marks(&self) -> Option<Vec<Decimal>> {
        Some([numbers(self.unit_weight?)?, numbers(self.unit_profit?)?].concat())
    }
}

/// Copies that today's items no longer have are left out, with a note.
pub fn entries(json: &str, catalog: &Catalog, notes: &mut Vec<String>) -> Result<Vec<StartEntry>> {
    let earlier: Earlier = serde_json::from_str(json).map_err(|error| {
        let cause: String = error.to_string().chars().take(200).collect();
        Fault::new(format!("it is no result of solve --format json: {cause}"))
    })?;
    // Each row stands under its id, and under its id with its numbers. The first is at the end.
    let mut rows = HashMap::<_, Vec<usize>>::new();
    let has_marks =
        earlier.knapsacks.iter().flat_map(|it| &it.items).any(|it| it.unit_weight.is_some());
    for at in (0..catalog.row_count()).rev() {
        rows.entry((catalog.id(at), None)).or_default().push(at);
        if has_marks {
            let weights = (0..catalog.resources()).map(|resource| catalog.weight(at, resource));
            let marks: Vec<_> = weights.chain([catalog.row(at).profit]).collect();
            rows.entry((catalog.id(at), Some(marks))).or_default().push(at);
        }
    }
    let mut left: Vec<_> = (0..catalog.row_count()).map(|row| catalog.count(row)).collect();
    let (mut entries, mut gone, mut first_gone) = (Vec::new(), 0u64, None);
    for (knapsack, placed) in
        earlier.knapsacks.iter().flat_map(|it| it.items.iter().map(move |item| (it, item)))
    {
        let (mut count, marks) = (placed.count.unwrap_or(1), placed.marks());
        let mut key = (placed.id.as_str().into(), marks);
        if !rows.contains_key(&key) {
            key.1 = None;
        }
        let candidates = rows.entry(key).or_default();
        while let Some(&row) = candidates.last().filter(|_| count > 0) {
            let taken = count.min(left[row]);
            (left[row], count) = (left[row] - taken, count - taken);
            entries.extend((taken > 0).then(|| StartEntry {
                row,
                knapsack: knapsack.name.clone(),
                count: taken,
            }));
            if left[row] == 0 {
                candidates.pop();
            }
        }
        gone = gone.saturating_add(count);
        first_gone = first_gone.or((count > 0).then_some(&placed.id));
    }
    notes.extend(
        first_gone
            .map(|id| format!("items that are no longer listed: {gone}, such as {}", quoted(id))),
    );
    Ok(entries)
}
