//! Puts a job together from the parts of an upload. Only one that says it is whole is a job.

use std::sync::Arc;
use std::time::Duration;

use dmkp_model::limits::{MAX_ITEMS, admit_words};
use dmkp_model::{
    CatalogBuilder, Decimal, ItemRules, KnapsackRow, LimitError, Objective, Resource, Start,
    StartEntry, Terms,
};
use dmkp_rounds::Settings;
use dmkp_rounds::job::source::{Job, Knapsacks, Width};

use super::job::empty_job;
use super::knapsacks;
use super::numbers::{decimal, places};
use super::positions::Positions;
use crate::Malformed;
use crate::v1;
use crate::v1::solve_request::Part;

#[derive(Clone, Debug)]
pub struct Upload {
    pub job: Job,
    pub positions: Positions,
    /// Of the answer that the client reads.
    pub revision: u32,
}

#[derive(Debug)]
pub struct UploadReader {
    job: Job,
    knapsacks: Option<Vec<KnapsackRow>>,
    prefers_owned: bool,
    revision: u32,
    builder: CatalogBuilder,
    /// Its rows are positions in the upload until the end.
    start: Option<Start>,
    positions: Positions,
    parts: u64,
    rows: u32,
    bytes: usize,
}

impl Default for UploadReader {
    fn default() -> Self {
        Self {
            job: empty_job(),
            knapsacks: None,
            prefers_owned: false,
            revision: 0,
            builder: CatalogBuilder::default(),
            start: None,
            positions: Positions::default(),
            parts: 0,
            rows: 0,
            bytes: 0,
        }
    }
}

/// What a text takes in a list, with the allocator's share.
fn text_bytes<'a>(texts: impl IntoIterator<Item = &'a String>) -> usize {
    texts.into_iter().map(|text| 48 + text.len()).sum()
}

fn refuse<T>(cause: impl ToString) -> Result<T, Malformed> {
    Err(Malformed::new(cause))
}

impl UploadReader {
    /// Takes the next part, and says whether that was the `end`.
    pub fn read(&mut self, request: v1::SolveRequest) -> Result<bool, Malformed> {
        self.parts += 1;
        match (request.part, self.parts) {
            (None, _) => return refuse("a part is empty, or of a kind that this release lacks"),
            (Some(Part::Options(options)), 1) => self.options(options)?,
            (_, 1) => return refuse("an upload starts with `options`"),
            (Some(Part::Options(_)), _) => return refuse("`options` came twice"),
            (Some(Part::Terms(terms)), 2) => self.terms(terms)?,
            (Some(Part::Terms(_)), _) => return refuse("`terms` must follow `options`"),
            (Some(Part::Items(items)), _) => self.items(items)?,
            (Some(Part::Knapsacks(chunk)), _) => {
                for row in &chunk.rows {
                    self.bytes += 256 + text_bytes(row.labels.iter().chain([&row.name]));
                    self.bytes += size_of::<Decimal>() * row.capacity.len();
                }
                knapsacks::append(self.knapsacks.get_or_insert_default(), chunk)?;
            }
            (Some(Part::Start(chunk)), _) => self.start(chunk)?,
            (Some(Part::Attachment(_)), _) => {}
            (Some(Part::End(v1::EndOfItems { rows })), _) if rows != u64::from(self.rows) => {
                return refuse(format!("`end` says {rows} rows, but {} arrived", self.rows));
            }
            (Some(Part::End(_)), _) => return Ok(true),
        }
        Ok(false)
    }

    /// The rows of items so far, or their copies if those are more.
    pub fn items_so_far(&self) -> u64 {
        self.builder.copies().max(self.rows.into())
    }

    /// About the memory that the job takes so far.
    pub fn bytes(&self) -> usize {
        self.bytes
    }

    /// Call it after the `end`.
    pub fn finish(self) -> Result<Upload, Malformed> {
        let Self { mut job, revision, builder, start, positions, rows, .. } = self;
        if let Some(mut start) = start {
            if let Some(entry) = start.entries.iter().find(|entry| entry.row >= rows as usize) {
                return refuse(format!("`start` names row {}, of {rows} rows", entry.row));
            }
            start.entries.retain_mut(|entry| {
                let row = positions.in_catalog(entry.row as u32);
                row.map(|row| entry.row = row as usize).is_some()
            });
            job.terms.start = Some(Arc::new(start));
        }
        job.knapsacks = match self.knapsacks {
            None => Knapsacks::Owned,
            Some(rows) if self.prefers_owned => Knapsacks::Offered(rows),
            Some(rows) => Knapsacks::Brought(rows),
        };
        job.catalog = builder.finish();
        Ok(Upload { job, positions, revision })
    }

    fn options(&mut self, options: v1::Options) -> Result<(), Malformed> {
        let (job, settings) = (&mut self.job, options.settings.unwrap_or_default());
        job.width = match (options.auto_width, settings.width) {
            (true, Some(_)) => return refuse("`auto_width` and `settings.width` are both set"),
            (true, None) => Width::Auto,
            (false, Some(_)) => Width::Given,
            (false, None) => Width::Unstated,
        };
        job.settings = Settings::try_from(settings)?;
        job.time_limit = match options.time_limit_seconds {
            None => job.settings.default_time_limit(),
            Some(seconds) if seconds >= 0.0 => Duration::try_from_secs_f64(seconds).ok(),
            Some(seconds) => return refuse(format!("time_limit_seconds cannot be {seconds}")),
        };
        job.traced = options.trace;
        job.expect_knapsacks = Some(options.expect_knapsacks).filter(|&count| count > 0);
        self.prefers_owned = options.prefer_owned_knapsacks;
        self.revision = options.revision;
        Ok(())
    }

    fn terms(&mut self, terms: v1::Terms) -> Result<(), Malformed> {
        let v1::Terms { objective, resources, kerf, items_per_knapsack, keep } = terms;
        let name = if objective.is_empty() { Objective::default().name() } else { &objective };
        let Some(objective) = Objective::named(name) else {
            return refuse(format!("there is no objective called \"{name:.64}\""));
        };
        self.builder = CatalogBuilder::with_resources(resources.len()).map_err(Malformed::new)?;
        let resource = |v1::Resource { name, unit }| {
            admit_words(std::slice::from_ref(&name)).and(admit_words(unit.as_slice()))?;
            Ok::<_, LimitError>(Resource { name, unit })
        };
        let resources = resources.into_iter().map(resource).collect::<Result<_, _>>();
        self.job.terms = Terms {
            objective,
            resources: resources.map_err(Malformed::new)?,
            kerf: if kerf.is_empty() { Decimal::default() } else { decimal("kerf", &kerf)? },
            items_per_knapsack,
            start: None,
        };
        self.start = keep.then(|| Start { entries: Vec::new(), keep });
        Ok(())
    }

    fn start(&mut self, v1::Start { rows, knapsacks, counts }: v1::Start) -> Result<(), Malformed> {
        if rows.len() != knapsacks.len() || rows.len() != counts.len() {
            return refuse("the columns of `start` differ in length");
        }
        self.bytes += size_of::<StartEntry>() * rows.len() + text_bytes(&knapsacks);
        let entry = |((row, knapsack), count)| StartEntry { row: row as usize, knapsack, count };
        let entries = rows.into_iter().zip(knapsacks).zip(counts).map(entry);
        self.start.get_or_insert_default().entries.extend(entries);
        Ok(())
    }

    fn items(&mut self, mut items: v1::Items) -> Result<(), Malformed> {
        let resources = self.job.terms.resources.len().max(1);
        admit_columns(&items, resources)?;
        let mut columns = vec![(&items.weights, places(items.weight_places)?)];
        for column in &items.more_weights {
            columns.push((&column.weights, places(column.places)?));
        }
        let profit_places = places(items.profit_places)?;
        let mut all_rules = std::mem::take(&mut items.rules).into_iter().peekable();
        let mut weights = Vec::with_capacity(resources);
        for at in 0..items.weights.len() {
            weights.clear();
            weights.extend(columns.iter().map(|(units, places)| Decimal::new(units[at], *places)));
            let profit = items.profits.get(at).map(|&units| Decimal::new(units, profit_places));
            let row = Row {
                id: items.ids.get(at).map_or("", String::as_str),
                profit: profit.unwrap_or(weights[0]),
                weights: &weights,
                quantity: items.quantities.get(at).copied().unwrap_or(1),
                rules: all_rules.next_if(|rules| rules.at as usize == at),
            };
            self.push(row).or_else(|cause| refuse(format!("row {}: {cause}", self.rows)))?;
            self.rows += 1;
        }
        match all_rules.next() {
            Some(rules) => refuse(format!("the rules at {} are misplaced", rules.at)),
            None => Ok(()),
        }
    }

    fn push(&mut self, Row { id, weights, profit, quantity, rules }: Row) -> Result<(), Malformed> {
        if self.rows as usize >= MAX_ITEMS {
            return refuse(LimitError::TooManyItems);
        }
        // Its weights, profit, count, and the end of its id.
        self.bytes += 8 * (weights.len() + 3) + id.len();
        let rules =
            rules.map(|v1::ItemRules { allowed, apart, together, required, pinned, .. }| {
                self.bytes += size_of::<ItemRules>();
                self.bytes +=
                    text_bytes(allowed.iter().chain(&apart).chain(&together).chain(&pinned));
                ItemRules { allowed, apart, together, required, pinned }
            });
        self.builder.push_row(id, weights, profit, quantity, rules).map_err(Malformed::new)?;
        if self.revision == 0 && quantity > u64::from(u32::MAX) {
            return refuse("a quantity beyond 32 bits needs `options.revision` 1");
        }
        if quantity == 0 {
            self.positions.leave_out(self.rows);
        }
        Ok(())
    }
}

struct Row<'a> {
    id: &'a str,
    weights: &'a [Decimal],
    profit: Decimal,
    quantity: u64,
    rules: Option<v1::ItemRules>,
}

fn admit_columns(items: &v1::Items, resources: usize) -> Result<(), Malformed> {
    let v1::Items { weights, profits, quantities, ids, more_weights, .. } = items;
    if more_weights.len() + 1 != resources {
        let found = more_weights.len() + 1;
        return refuse(format!("a chunk has {found} resources, but `terms` has {resources}"));
    }
    let optional =
        [("profits", profits.len()), ("quantities", quantities.len()), ("ids", ids.len())];
    let more = more_weights.iter().map(|column| ("in `more_weights`", column.weights.len()));
    let mut columns = optional.into_iter().filter(|&(_, length)| length > 0).chain(more);
    match columns.find(|&(_, length)| length != weights.len()) {
        Some((column, length)) => {
            refuse(format!("a chunk has {} weights, but {length} {column}", weights.len()))
        }
        None => Ok(()),
    }
}
