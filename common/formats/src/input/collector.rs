//! Turns rows into items or knapsacks.

use dmkp_model::limits::{MAX_ID_BYTES, MAX_KNAPSACKS};
use dmkp_model::{CatalogBuilder, Decimal, KnapsackRow, LimitError, Stock, Supply};

use super::columns::{Column, Columns, Role, Subject};
use super::contents::{Contents, Listed};
use super::exact::Rounding;
use super::fault::{describe_limit, quoted};
use super::header::is_number;
use super::measure::{Convention, Marks, Measure};
use super::options::ReadOptions;
use super::row::{Cell, Kind, Row, RowFault};

pub struct Collector<'a> {
    subject: Subject,
    /// By [`Role`], from the size on.
    measures: [Measure<'a>; 3],
    catalog: CatalogBuilder,
    knapsacks: Vec<KnapsackRow>,
    supply: u64,
    first_line_without_quantity: Option<u64>,
}

impl<'a> Collector<'a> {
    pub fn new(subject: Subject, convention: Convention, options: &'a ReadOptions) -> Self {
        // Whatever fits after this rounding fits before it.
        let size = if subject == Subject::Items { Rounding::Up } else { Rounding::Down };
        let measure = |role, rounding| Measure::new(role, rounding, convention, options);
        Self {
            subject,
            measures: [
                measure(Role::Size, size),
                measure(Role::Profit, Rounding::Nearest),
                measure(Role::Quantity, Rounding::Nearest),
            ],
            catalog: CatalogBuilder::default(),
            knapsacks: Vec::new(),
            supply: 0,
            first_line_without_quantity: None,
        }
    }

    /// Learns the decimal mark from rows that are yet to be pushed.
    pub fn preview(&mut self, columns: &Columns, rows: &[Row]) {
        let mut nearby = Marks::default();
        for (role, column) in columns.numeric() {
            for cell in rows.iter().map(|row| row.cell(column.index)) {
                if cell.text.contains(['.', ',']) {
                    self.measures[role as usize - 1].marks.observe(cell);
                    nearby.observe(cell);
                }
            }
        }
        self.measures.iter_mut().for_each(|measure| measure.marks_nearby = nearby);
    }

    /// The size in a row that is not to be pushed.
    pub fn size_aside(&self, columns: &Columns, row: &Row) -> Option<Decimal> {
        let column = columns.get(Role::Size)?;
        self.measures[0].read_aside(row.cell(column.index), column.unit.as_ref())
    }

    /// Returns the row's size and quantity.
    #[inline]
    pub fn push(&mut self, columns: &Columns, row: &Row) -> Result<(Decimal, u64), RowFault> {
        let size = self.number(Role::Size, columns, row)?.unwrap_or_default();
        let profit = self.number(Role::Profit, columns, row)?.unwrap_or(size);
        let quantity = self.number(Role::Quantity, columns, row)?.unwrap_or(1.into());
        let fault = |role, cause| RowFault { column: columns.get(role).map(|it| it.index), cause };
        if quantity.places() > 0 {
            return Err(fault(Role::Quantity, format!("the quantity {quantity} is not whole")));
        }
        let label = columns.get(Role::Label).map(|it| row.cell(it.index)).unwrap_or_default();
        if label.kind == Kind::Uncomputed {
            let cause = "the formula has no saved result; open the workbook and save it again";
            return Err(fault(Role::Label, cause.to_owned()));
        }
        let pushed = match self.subject {
            Subject::Items => self.catalog.push(label.text, size, profit, quantity.units()),
            Subject::Knapsacks => self.push_knapsacks(label.text, size, quantity.units()),
        };
        pushed.map(|()| (size, quantity.units())).map_err(|limit| {
            let role = match limit {
                LimitError::IdTooLong => Role::Label,
                LimitError::TotalTooLarge { quantity: "profit", .. } => Role::Profit,
                LimitError::TotalTooLarge { .. } => Role::Size,
                _ => Role::Quantity,
            };
            fault(role, describe_limit(&limit))
        })
    }

    /// `None` where the role's default applies.
    #[inline(always)]
    fn number(
        &mut self,
        role: Role,
        columns: &Columns,
        row: &Row,
    ) -> Result<Option<Decimal>, RowFault> {
        let Some(Column { index, unit, .. }) = columns.get(role) else { return Ok(None) };
        let cell = row.cell(*index);
        if cell.text.is_empty() && role == Role::Quantity {
            self.first_line_without_quantity.get_or_insert(row.line);
            return Ok(None);
        }
        match self.measures[role as usize - 1].read(cell, unit.as_ref()) {
            Ok(number) => Ok(Some(number)),
            Err(fault) => {
                Err(RowFault { column: Some(*index), cause: self.explain(role, cell, &fault) })
            }
        }
    }

    #[cold]
    fn explain(&self, role: Role, cell: Cell, fault: &str) -> String {
        let (name, text) = (role.name(self.subject), quoted(cell.text));
        // A word in the very first row, such as a priority of "high", suggests the wrong column.
        let is_first = self.catalog.copies() == 0 && self.subject == Subject::Items;
        if cell.text.is_empty() {
            format!("the {name} is missing; fill it in, or delete the row")
        } else if is_first && cell.text.starts_with(char::is_alphabetic) && !is_number(cell.text) {
            format!("{text} {fault}; --{name}-column chooses another column")
        } else {
            format!("{text} {fault}")
        }
    }

    fn push_knapsacks(
        &mut self,
        name: &str,
        capacity: Decimal,
        count: u64,
    ) -> Result<(), LimitError> {
        if name.len() > MAX_ID_BYTES {
            return Err(LimitError::IdTooLong);
        }
        if count > MAX_KNAPSACKS as u64 - self.supply {
            return Err(LimitError::TooManyKnapsacks);
        }
        self.supply += count;
        let row =
            KnapsackRow { supply: Supply::Limited(count), ..KnapsackRow::single(name, capacity) };
        self.knapsacks.extend((count > 0).then_some(row));
        Ok(())
    }

    pub fn finish(mut self, notes: &mut Vec<String>) -> Contents {
        notes.extend(self.measures.iter_mut().filter_map(|measure| measure.note.take()));
        if let Some(line) = self.first_line_without_quantity {
            notes.push(format!("an empty quantity, as on line {line}, counts as 1"));
        }
        let unit = self.measures[0].unit();
        match self.subject {
            Subject::Items => {
                let list = self.catalog.finish();
                Contents { items: Some(Listed { list, unit }), knapsacks: None }
            }
            Subject::Knapsacks => {
                notes.extend(note_on_namesakes(&self.knapsacks));
                Contents { items: None, knapsacks: Some(Listed { list: self.knapsacks, unit }) }
            }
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
