//! Turns rows into items or knapsacks.

use std::borrow::Cow;

use dmkp_model::limits::{MAX_KNAPSACKS, admit_words};
use dmkp_model::{CatalogBuilder, Decimal, KnapsackRow, LimitError, Objective, Stock, Supply};

use super::measure::{Convention, Marks, Measure};
use super::rules;
use crate::input::columns::layout::{Column, Columns};
use crate::input::columns::roles::{Role, Subject};
use crate::input::contents::{Contents, Listed, Reading};
use crate::input::fault::{Fault, Result, describe_limit, quoted};
use crate::input::grid::{Table, TableCell};
use crate::input::numbers::exact::Exact;
use crate::input::numbers::number::{Evidence, is_number, parse_plain};
use crate::input::row::{Cell, Kind, Row, RowFault};

type Refusable<T> = std::result::Result<T, RowFault>;

pub struct Collector {
    subject: Subject,
    objective: Objective,
    is_document: bool,
    /// For each resource.
    measures: Vec<Measure>,
    value: Measure,
    count: Measure,
    /// Of the row in hand.
    sizes: Vec<Decimal>,
    /// Each resource's place in a list of sizes, and the length of such a list.
    places: (Vec<usize>, usize),
    /// Whether a missing value is the size rounded the other way.
    is_relaxed: bool,
    catalog: CatalogBuilder,
    knapsacks: Vec<KnapsackRow>,
    supply: u64,
    has_values: bool,
    has_quantities: bool,
    first_line_without_quantity: Option<u64>,
    first_line_without_cost: Option<u64>,
    pub unused: Vec<String>,
    pub rows: Option<Table>,
}

impl Collector {
    pub fn new(subject: Subject, convention: Convention, reading: &Reading) -> Result<Self> {
        let (options, listed) = (&reading.options, &reading.listed_resources);
        let resources = options.resources.len().max(1);
        let measure = |role, resource| Measure::new(subject, role, resource, convention, reading);
        let place =
            |resource| listed.iter().position(|name| name == options.resource_name(resource));
        let chosen: Option<Vec<_>> = (0..resources).map(place).collect();
        Ok(Self {
            subject,
            objective: reading.objective(),
            is_document: reading.is_document,
            catalog: CatalogBuilder::with_resources(resources).map_err(Fault::new)?,
            measures: (0..resources).map(|resource| measure(Role::Size, resource)).collect(),
            value: measure(Role::Value, 0),
            count: measure(Role::Quantity, 0),
            sizes: vec![Decimal::default(); resources],
            places: chosen.map_or(((0..resources).collect(), resources), |it| (it, listed.len())),
            is_relaxed: reading.is_relaxed,
            knapsacks: Vec::new(),
            supply: 0,
            has_values: false,
            has_quantities: false,
            first_line_without_quantity: None,
            first_line_without_cost: None,
            unused: Vec::new(),
            rows: None,
        })
    }

    /// Learns the decimal mark from rows that are yet to be pushed.
    pub fn preview(&mut self, columns: &Columns, rows: &[Row]) {
        let mut nearby = Marks::default();
        let others = [(&mut self.value, Role::Value), (&mut self.count, Role::Quantity)];
        let others =
            others.into_iter().filter_map(|(measure, role)| Some((measure, columns.get(role)?)));
        let mut all: Vec<_> = self.measures.iter_mut().zip(columns.sizes()).chain(others).collect();
        for (measure, column) in &mut all {
            for cell in rows.iter().map(|row| row.cell(column.index)) {
                if cell.text.contains(['.', ',']) {
                    measure.marks.observe(cell);
                    nearby.observe(cell);
                }
            }
        }
        all.into_iter().for_each(|(measure, _)| measure.marks_nearby = nearby);
    }

    /// The first size in a row that is not to be pushed.
    pub fn size_aside(&self, columns: &Columns, row: &Row) -> Option<Decimal> {
        let column = columns.get(Role::Size)?;
        self.measures[0].read_aside(row.cell(column.index), column, row)
    }

    /// Returns the row's first size and its quantity.
    #[inline]
    pub fn push(&mut self, columns: &Columns, row: &Row) -> Refusable<(Decimal, u64)> {
        let quantity = match columns.get(Role::Quantity) {
            Some(column) => self.quantity(column, row)?,
            None => 1,
        };
        self.read_sizes(columns, row, quantity)?;
        let value = self.read_value(columns, row, quantity)?;
        let fault = |role, cause| RowFault { column: columns.get(role).map(|it| it.index), cause };
        let label = columns.get(Role::Label).map(|it| row.cell(it.index)).unwrap_or_default();
        let label = match label.kind {
            Kind::Uncomputed => {
                return Err(fault(Role::Label, label.unreadable().unwrap_or_default().into()));
            }
            Kind::List => "[…]",
            _ => label.text,
        };
        let size = self.sizes[0];
        let pushed = match self.subject {
            Subject::Items => {
                let rules = if columns.has_rules {
                    rules::of_item(columns, row, self.is_document)?
                } else {
                    None
                };
                self.catalog.push_row(label, &self.sizes, value.unwrap_or(size), quantity, rules)
            }
            Subject::Knapsacks => {
                let knapsack = self.knapsack(columns, row, label, value, quantity)?;
                self.push_knapsack(knapsack)
            }
        };
        pushed.map(|()| (size, quantity)).map_err(|limit| {
            let role = match limit {
                LimitError::IdTooLong | LimitError::TooManyWords => Role::Label,
                LimitError::TotalTooLarge { quantity: "profit", .. } => Role::Value,
                LimitError::TotalTooLarge { .. } => Role::Size,
                _ => Role::Quantity,
            };
            fault(role, describe_limit(&limit))
        })
    }

    /// Adds the row that was just pushed to the user's rows. `source` finds each of their columns
    /// in it. A cell is a number if it was stored as one, or was read as the one that it spells.
    pub fn keep(
        &mut self,
        columns: &Columns,
        row: &Row,
        source: impl Fn(usize) -> Option<usize>,
    ) -> Refusable<()> {
        let Some(rows) = &mut self.rows else { return Ok(()) };
        let (width, has_commas) = (rows.header.len(), self.measures[0].has_decimal_commas());
        let texts: Vec<_> = (0..width).map(|at| source(at).map(|index| {
            let cell = row.cell(index);
            let is_plain = || matches!(parse_plain(cell.text), Some((_, evidence)) if !has_commas || evidence == Evidence::None);
            let is_number = cell.kind == Kind::Number || (columns.numeric().any(|(_, it)| it.index == index) && is_plain());
            match cell.kind {
                Kind::List => (Cow::from(cell.elements().map(|it| it.text).collect::<Vec<_>>().join("|")), false),
                _ => (cell.text.into(), is_number),
            }
        }).unwrap_or_default()).collect();
        rows.admit_growth().map_err(|limit| RowFault { column: None, cause: limit.to_string() })?;
        rows.push_row(
            texts.iter().map(|(text, is_number)| TableCell { text, is_number: *is_number }),
        );
        Ok(())
    }

    /// `u64::MAX` for an unlimited supply.
    #[inline]
    fn quantity(&mut self, column: &Column, row: &Row) -> Refusable<u64> {
        let cell = row.cell(column.index);
        if cell.text.is_empty() {
            self.first_line_without_quantity.get_or_insert(row.line);
            return Ok(1);
        }
        self.has_quantities = true;
        if self.subject == Subject::Knapsacks && rules::is_unlimited(cell.text) {
            return Ok(Supply::Unlimited.count());
        }
        self.whole(Role::Quantity, column, row)
    }

    #[inline]
    fn whole(&mut self, role: Role, column: &Column, row: &Row) -> Refusable<u64> {
        let cell = row.cell(column.index);
        match self.count.read(cell, column, row, 1) {
            Ok(number) if number.places() == 0 => Ok(number.units()),
            Ok(number) => {
                let (name, option) = (role.name(self.subject), role.option(self.subject));
                let cause = format!(
                    "the {name} {number} is not whole; if this column counts nothing, add {option}none"
                );
                Err(RowFault { column: Some(column.index), cause })
            }
            Err(fault) => Err(self.explain(role, column, cell, &fault)),
        }
    }

    #[inline(always)]
    fn read_sizes(&mut self, columns: &Columns, row: &Row, quantity: u64) -> Refusable<()> {
        let Some(first) = columns.get(Role::Size) else { return Ok(()) };
        let cell = row.cell(first.index);
        if cell.kind == Kind::List || columns.more_sizes.len() + 1 != self.sizes.len() {
            return self.read_listed_sizes(cell, first, row, quantity);
        }
        self.read_size(0, cell, first, row, quantity)?;
        for (resource, column) in (1..).zip(&columns.more_sizes) {
            self.read_size(resource, row.cell(column.index), column, row, quantity)?;
        }
        Ok(())
    }

    fn read_listed_sizes(
        &mut self,
        list: Cell,
        column: &Column,
        row: &Row,
        quantity: u64,
    ) -> Refusable<()> {
        let cells: Vec<_> =
            if list.kind == Kind::List { list.elements().collect() } else { vec![list] };
        if cells.len() != self.places.1 {
            let (found, wanted) = (cells.len(), self.places.1);
            let cause = format!(
                "expected a list with a number for each of the \"resources\", which are {wanted}, but it has {found}"
            );
            return Err(RowFault { column: Some(column.index), cause });
        }
        (0..self.sizes.len())
            .try_for_each(|at| self.read_size(at, cells[self.places.0[at]], column, row, quantity))
    }

    #[inline(always)]
    fn read_size(
        &mut self,
        resource: usize,
        cell: Cell,
        column: &Column,
        row: &Row,
        quantity: u64,
    ) -> Refusable<()> {
        match self.measures[resource].read(cell, column, row, quantity) {
            Ok(size) => self.sizes[resource] = size,
            Err(fault) => return Err(self.explain(Role::Size, column, cell, &fault)),
        }
        Ok(())
    }

    /// `None` where it is the first size.
    #[inline(always)]
    fn read_value(
        &mut self,
        columns: &Columns,
        row: &Row,
        quantity: u64,
    ) -> Refusable<Option<Decimal>> {
        let column = columns.get(Role::Value);
        let cell = column.map(|column| row.cell(column.index)).unwrap_or_default();
        let is_optional = self.subject == Subject::Knapsacks || self.objective.packs_all();
        let Some(column) = column.filter(|_| !(is_optional && cell.text.is_empty())) else {
            self.first_line_without_cost.get_or_insert(row.line);
            self.value.has_rounded |= self.measures[0].has_rounded;
            return Ok(self
                .is_relaxed
                .then(|| self.measures[0].rounded_the_other_way(self.sizes[0])));
        };
        self.has_values = true;
        let value = match &column.per {
            None => self.value.read(cell, column, row, quantity),
            Some(per) => {
                let size = self.measures[0].exactly(self.sizes[0]);
                let size: std::result::Result<Exact, _> = match self.measures[0].unit() {
                    Some(unit) => unit.convert(size, per, None),
                    None => Ok(size),
                };
                size.and_then(|size| self.value.read_rate(cell, column, row, size))
            }
        };
        value.map(Some).map_err(|fault| self.explain(Role::Value, column, cell, &fault))
    }

    #[cold]
    fn explain(&self, role: Role, column: &Column, cell: Cell, fault: &str) -> RowFault {
        let (name, option) = (role.name(self.subject), role.option(self.subject));
        let text = quoted(if cell.kind == Kind::List { "[…]" } else { cell.text });
        // A word in the very first row, such as a priority of "high", suggests the wrong column.
        let is_first = self.catalog.copies() == 0 && self.subject == Subject::Items;
        let cause = if cell.text.is_empty() && cell.kind != Kind::List {
            format!("the {name} is missing; fill it in, or delete the row")
        } else if cell.kind == Kind::Uncomputed {
            cell.unreadable().unwrap_or_default().to_owned()
        } else if is_first && cell.text.starts_with(char::is_alphabetic) && !is_number(cell.text) {
            let none = if role == Role::Size {
                String::new()
            } else {
                format!(", and {option}none takes none")
            };
            format!("{text} {fault}; {} chooses another column{none}", option.trim_end())
        } else if fault == "is not a number" {
            format!("{text} {fault}; write the {name} as one number, or delete the row")
        } else if fault.starts_with("is negative")
            && role == Role::Value
            && self.subject == Subject::Items
        {
            format!("{text} {fault}, so delete the row, or write 0 if it is to be packed anyway")
        } else if fault.starts_with("is negative") {
            format!(
                "{text} {fault}, so delete the row or, if the sign only marks a payment, remove the signs from the column"
            )
        } else {
            format!("{text} {fault}")
        };
        RowFault { column: Some(column.index), cause }
    }

    fn knapsack(
        &mut self,
        columns: &Columns,
        row: &Row,
        name: &str,
        cost: Option<Decimal>,
        count: u64,
    ) -> Refusable<KnapsackRow> {
        let is_limit = |text: &str| !text.is_empty() && !rules::is_unlimited(text);
        let limit = columns.get(Role::MaxItems).filter(|it| is_limit(row.cell(it.index).text));
        Ok(KnapsackRow {
            name: name.to_owned(),
            capacity: self.sizes.clone(),
            supply: if count == u64::MAX { Supply::Unlimited } else { Supply::Limited(count) },
            cost: cost.filter(|_| self.objective == Objective::Cost),
            max_items: limit.map(|column| self.whole(Role::MaxItems, column, row)).transpose()?,
            labels: rules::words(Role::Labels, columns, row, self.is_document)?,
        })
    }

    fn push_knapsack(&mut self, row: KnapsackRow) -> std::result::Result<(), LimitError> {
        admit_words(std::slice::from_ref(&row.name)).and(admit_words(&row.labels))?;
        // Only under `profit` is each knapsack listed in the answer.
        self.supply += match row.supply {
            Supply::Limited(count) if !self.objective.packs_all() => count,
            supply => supply.count().min(1),
        };
        if self.supply > MAX_KNAPSACKS as u64 {
            return Err(LimitError::TooManyKnapsacks);
        }
        self.knapsacks.extend((row.supply.count() > 0).then_some(row));
        Ok(())
    }

    pub fn finish(mut self, reading: &mut Reading) -> Contents {
        let all = self.measures.iter_mut().chain([&mut self.value, &mut self.count]);
        all.for_each(|measure| measure.report(reading));
        let is_stock = self.subject == Subject::Knapsacks && self.objective.packs_all();
        match self.first_line_without_quantity {
            Some(line) if is_stock && self.knapsacks.len() > 1 => reading.warnings.push(format!(
                "an empty quantity, as on line {line}, counts as 1; write unlimited if there is no limit"
            )),
            Some(line) if !is_stock => reading.notes.push(format!("an empty quantity, as on line {line}, counts as 1")),
            _ => {}
        }
        if let Some(line) = self.first_line_without_cost.filter(|_| is_stock && self.has_values) {
            reading.warnings.push(format!(
                "a knapsack without a cost, as on line {line}, costs its capacity; write 0 if it is free"
            ));
        }
        let (catalog, knapsacks) =
            (std::mem::take(&mut self.catalog), std::mem::take(&mut self.knapsacks));
        match self.subject {
            Subject::Items => {
                let items = self.listed(catalog.finish());
                reading.dialects = items.scales.iter().map(|scale| scale.dialect).collect();
                Contents { items: Some(items), knapsacks: None }
            }
            Subject::Knapsacks => {
                reading.notes.extend(note_on_namesakes(&knapsacks).filter(|_| !is_stock));
                Contents { items: None, knapsacks: Some(self.listed(knapsacks)) }
            }
        }
    }

    fn listed<T>(self, list: T) -> Listed<T> {
        Listed {
            list,
            currency: self.value.unit().map(ToString::to_string),
            scales: self.measures.into_iter().map(Measure::into_scale).collect(),
            has_values: self.has_values,
            has_quantities: self.has_quantities,
            has_rounded_values: self.value.has_rounded,
            unused: self.unused,
            rows: self.rows,
        }
    }
}

fn note_on_namesakes(rows: &[KnapsackRow]) -> Option<String> {
    let stock = Stock::new(rows.to_vec()).ok()?;
    let is_renamed = |&(at, row): &(usize, &KnapsackRow)| {
        !row.name.is_empty() && row.supply.count() > 0 && stock.name(at, 0) != row.name
    };
    let (first, _) = rows.iter().enumerate().find(is_renamed)?;
    Some(format!("knapsacks of one name are numbered: {}", quoted(&stock.name(first, 0))))
}
