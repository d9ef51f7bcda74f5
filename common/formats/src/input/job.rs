//! Reads all that a job names, and puts it together.

use std::io;
use std::sync::Arc;

use dmkp_model::limits::{MAX_RESOURCES, admit_words};
use dmkp_model::{
    Catalog, Decimal, KnapsackRow, LimitError, Objective, Resource, Start, Supply, Terms,
};

use super::bytes::text::Text;
use super::capacities;
use super::collect::measure::{Convention, Measure};
use super::columns::layout::Column;
use super::columns::roles::{self, Role, Subject};
use super::common_unit::Lists;
use super::contents::{Contents, Listed, Reading};
use super::doubts;
use super::fault;
use super::fault::{Fault, listed, quoted};
use super::numbers::scale::Scale;
use super::numbers::unit::Unit;
use super::options::ReadOptions;
use super::request::{Input, Knapsacks, ReadError, Remark, Request, Rounded, Source};
use super::row::{Cell, Kind, Row};
use super::start;

/// Adds to `remarks` also when it fails.
pub fn read(request: &Request, remarks: &mut Vec<Remark>) -> Result<Input, ReadError> {
    let mut request = *request;
    let knapsacks = match &mut request.knapsacks {
        Some(Knapsacks::From(source)) => Some(source),
        _ => None,
    };
    let sources =
        [Some(&mut request.items), knapsacks, request.start.as_mut()].into_iter().flatten();
    let mut streams: Vec<_> = sources.filter(|source| source.is_stream()).collect();
    if streams.iter().filter(|source| matches!(source, Source::Path(path) if *path == "-")).count()
        > 1
    {
        return Err(ReadError(
            "standard input can hold the items or the knapsacks, not both".into(),
        ));
    }
    if request.options.round.is_none() {
        return Job::new(&request, remarks).read(false).map(|(input, _)| input);
    }
    // Rounding reads everything twice.
    let saved = streams.iter().map(|source| source.save()).collect::<Result<Vec<_>, _>>()?;
    for (source, (name, bytes)) in streams.iter_mut().zip(&saved) {
        **source = Source::Bytes { name, bytes };
    }
    let (mut input, has_rounded_values) = Job::new(&request, remarks).read(false)?;
    let (relaxed, _) = Job::new(&request, &mut Vec::new()).read(true)?;
    let capacities = |input: &Input| {
        input.knapsacks.iter().flatten().flat_map(|row| row.capacity.clone()).collect::<Vec<_>>()
    };
    if has_rounded_values
        || relaxed.catalog != input.catalog
        || capacities(&relaxed) != capacities(&input)
        || relaxed.terms.kerf != input.terms.kerf
    {
        input.rounded = Some(Box::new(Rounded {
            relaxed,
            has_rounded_values,
            knapsacks: input.knapsacks.clone(),
        }));
    }
    Ok(input)
}

/// Knapsacks by themselves, as a processor brings them, and the resources that they are in.
pub fn read_knapsacks(
    knapsacks: Knapsacks,
    options: &ReadOptions,
    remarks: &mut Vec<Remark>,
) -> Result<(Vec<KnapsackRow>, Vec<Resource>), ReadError> {
    let items = Source::Bytes { name: "", bytes: &[] };
    let request = Request { items, knapsacks: Some(knapsacks), start: None, options };
    let mut job = Job::new(&request, remarks);
    admit(options)?;
    let listed = job.knapsacks(knapsacks, &Catalog::default())?;
    let resource = |(at, scale): (usize, &Scale)| Resource {
        name: options.resource_name(at).to_owned(),
        unit: scale.unit.as_ref().map(Unit::to_string),
    };
    let resources = listed.scales.iter().enumerate().map(resource);
    let resources = resources.filter(|resource| *resource != Resource::default()).collect();
    Ok((listed.list, resources))
}

/// Refuses options that make no sense whatever the files hold.
fn admit(options: &ReadOptions) -> Result<(), ReadError> {
    if options.resources.len() > MAX_RESOURCES {
        return Err(ReadError(LimitError::TooManyResources.to_string()));
    }
    admit_words(&options.resources).map_err(|limit| ReadError(limit.to_string()))?;
    let names: Vec<_> = (0..options.resources.len()).map(|at| options.resource_name(at)).collect();
    if let Some((_, name)) =
        names.iter().enumerate().find(|&(at, name)| name.is_empty() || names[..at].contains(name))
    {
        return Err(ReadError(format!(
            "each resource needs a name of its own, which {} is not",
            quoted(name)
        )));
    }
    for (at, (field, _)) in options.columns.iter().enumerate() {
        if !roles::fields().any(|known| known == field) && !names.contains(&field.as_str()) {
            let (field, all) = (quoted(field), roles::fields().collect::<Vec<_>>().join(", "));
            return Err(ReadError(format!("--column: {field} is no resource and none of {all}")));
        } else if options.columns[..at].iter().any(|(earlier, _)| earlier == field) {
            let given = options.columns.iter().filter(|it| it.0 == *field).map(|it| &*it.1);
            return Err(ReadError(format!(
                "{field} can come from one column only, not {}",
                listed(given)
            )));
        }
    }
    Ok(())
}

type Stocked = Listed<Vec<KnapsackRow>>;

struct Job<'a> {
    request: &'a Request<'a>,
    reading: Reading,
    remarks: &'a mut Vec<Remark>,
}

impl<'a> Job<'a> {
    fn new(request: &'a Request<'a>, remarks: &'a mut Vec<Remark>) -> Self {
        let reading =
            Reading { has_knapsacks: request.knapsacks.is_some(), ..Reading::new(request.options) };
        Self { request, reading, remarks }
    }

    /// Also tells whether `--round` changed a profit or a cost.
    fn read(mut self, is_relaxed: bool) -> Result<(Input, bool), ReadError> {
        self.reading.is_relaxed = is_relaxed;
        let (mut items, mut knapsacks) = self.lists()?;
        let (mut kerf, kerf_unit) = self.noting("kerf", read_kerf)?;
        let weight = items.scales.first().and_then(|scale| scale.unit.as_ref());
        let foreign = knapsacks.as_ref().and_then(|it| it.scales.first()?.unit.as_ref());
        let foreign = foreign.filter(|unit| weight.is_some_and(|it| !it.is_convertible_to(unit)));
        let foreign = foreign.map(Unit::to_string).unwrap_or_default();
        let mut lists =
            Lists { items: &mut items, knapsacks: knapsacks.as_mut(), kerf: &mut kerf, kerf_unit };
        let resources = lists.unify(&mut self.reading).map_err(|cause| {
            ReadError(doubts::with_column_in(&foreign, &self.reading.spares, cause))
        })?;
        let options = self.reading.options.clone();
        let objective = self.reading.objective();
        if let Some(knapsacks) = &mut knapsacks {
            let is_implied =
                objective.packs_all() && knapsacks.list.len() == 1 && !knapsacks.has_quantities;
            if options.unlimited || is_implied {
                knapsacks.list.iter_mut().for_each(|row| row.supply = Supply::Unlimited);
            } else if objective.packs_all()
                && !knapsacks.has_quantities
                && knapsacks.list.len() < 10
            {
                self.reading
                    .notes
                    .push("there is one of each knapsack; --unlimited gives any number".into());
            }
            let doubts = doubts::on_sizes(&items, knapsacks, kerf, &self.reading);
            self.reading.warnings.extend(doubts);
        }
        self.pass_on("");
        let start = self.request.start.map(|source| self.start(source, &items.list)).transpose()?;
        let has_rounded_values = match objective {
            Objective::Profit => items.has_rounded_values,
            Objective::Fewest => false,
            Objective::Cost => knapsacks.as_ref().is_some_and(|it| it.has_rounded_values),
        };
        let input = Input {
            catalog: items.list,
            terms: Terms {
                objective,
                resources,
                kerf,
                items_per_knapsack: options.items_per_knapsack,
                start,
            },
            profit_unit: items.currency,
            cost_unit: knapsacks.as_ref().and_then(|it| it.currency.clone()),
            knapsacks: knapsacks.map(|knapsacks| knapsacks.list),
            rows: items.rows,
            rows_without_copies: std::mem::take(&mut self.reading.rows_without_copies),
            rounded: None,
        };
        let has_item_limits = input.knapsacks.iter().flatten().any(|row| row.max_items.is_some());
        // A document has its rules switched on whether or not it states any.
        let expects_rules = self.request.options.rules && !self.reading.is_document;
        if expects_rules && input.catalog.all_rules().is_empty() && !has_item_limits {
            self.reading.warnings.push(doubts::NO_RULES.to_owned());
            self.pass_on("");
        }
        // A fault in the problem is reported when it is put together for good.
        if (!input.catalog.all_rules().is_empty() || input.terms.start.is_some())
            && let Ok(problem) = input.problem()
        {
            self.reading.warnings.extend(doubts::on_rules(&problem));
            self.pass_on("");
        }
        Ok((input, has_rounded_values))
    }

    /// The items come first, since they may be a document with terms for the knapsacks too.
    fn lists(&mut self) -> Result<(Listed<Catalog>, Option<Stocked>), ReadError> {
        let (source, name) = (self.request.items, self.request.items.name());
        // A document may name the resources that `--column` speaks of.
        if !self.request.options.resources.is_empty() {
            admit(self.request.options)?;
        }
        let read = self.noting(&name, |reading| source.read(Subject::Items, reading));
        admit(&self.reading.options)?;
        let Contents { items, knapsacks } = read?;
        let items = items.ok_or_else(|| ReadError(format!("{name}: it holds no items")))?;
        self.reading.is_document = false;
        let Some(given) = self.request.knapsacks else { return Ok((items, knapsacks)) };
        if knapsacks.is_some() {
            let option =
                if matches!(given, Knapsacks::List(_)) { "--capacities" } else { "--knapsacks" };
            self.reading.notes.push(format!("{option} takes the place of its knapsacks"));
            self.pass_on(&name);
        }
        if !matches!(given, Knapsacks::From(other) if other.is_same_file(source)) {
            self.reading.item_sheet = None;
        }
        let knapsacks = self.knapsacks(given, &items.list)?;
        Ok((items, Some(knapsacks)))
    }

    fn knapsacks(&mut self, given: Knapsacks, items: &Catalog) -> Result<Stocked, ReadError> {
        match given {
            Knapsacks::List(list) => {
                let read =
                    self.noting("--capacities", |reading| capacities::read(list, items, reading));
                let unit = list.rsplit(|c: char| !c.is_alphabetic()).next().unwrap_or_default();
                let unit = if Unit::known(unit).is_some() { "" } else { unit };
                read.map_err(|ReadError(cause)| {
                    ReadError(doubts::with_column_in(unit, &self.reading.spares, cause))
                })
            }
            Knapsacks::From(source) => self.noting(&source.name(), |reading| {
                let (resources, found) = (
                    reading.options.resources.len().max(1),
                    source.read(Subject::Knapsacks, reading)?.knapsacks,
                );
                let found = found
                    .filter(|found| !found.list.is_empty())
                    .ok_or_else(|| Fault::new("it holds no knapsacks"))?;
                if found.scales.len() != resources {
                    return Err(Fault::new(format!(
                        "it has {} resources, not {resources}",
                        found.scales.len()
                    )));
                }
                Ok(found)
            }),
        }
    }

    fn start(&mut self, source: Source, items: &Catalog) -> Result<Arc<Start>, ReadError> {
        self.noting(&source.name(), |reading| {
            let json = io::read_to_string(Text::new(source.open()?, None))?;
            let entries = start::entries(&json, items, &mut reading.notes)?;
            Ok(Arc::new(Start { entries, keep: reading.options.keep }))
        })
    }

    /// Puts `name` before the remarks and the fault of `read`.
    fn noting<T>(
        &mut self,
        name: &str,
        read: impl FnOnce(&mut Reading) -> fault::Result<T>,
    ) -> Result<T, ReadError> {
        let result = read(&mut self.reading);
        self.pass_on(name);
        result.map_err(|fault| ReadError(fault.in_file(name)))
    }

    fn pass_on(&mut self, name: &str) {
        let Reading { notes, warnings, .. } = &mut self.reading;
        let all =
            notes.drain(..).map(|it| (false, it)).chain(warnings.drain(..).map(|it| (true, it)));
        for (is_warning, text) in all {
            let text = if name.is_empty() { text } else { format!("{name}: {text}") };
            self.remarks.push(Remark { is_warning, text });
        }
    }
}

/// It is read like a weight, and so rounded the same way.
fn read_kerf(reading: &mut Reading) -> fault::Result<(Decimal, Option<Unit>)> {
    let Some(text) = &reading.options.kerf else { return Ok(Default::default()) };
    let mut measure = Measure::new(Subject::Items, Role::Size, 0, Convention::Point, reading);
    let cell = Cell { text: text.trim(), kind: Kind::Text };
    let kerf = measure.read(cell, &Column::default(), &Row::EMPTY, 1);
    Ok((
        kerf.map_err(|fault| Fault::new(format!("{} {fault}", quoted(text))))?,
        measure.unit().cloned(),
    ))
}
