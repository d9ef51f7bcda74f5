//! Which column holds what.

use super::heading::Heading;
use super::roles::{ROLES, Role, Subject};
use crate::input::fault::{listed, quoted};
use crate::input::numbers::scale::Dialect;
use crate::input::numbers::unit::Unit;
use crate::input::row::Row;

#[derive(Clone, Debug, Default)]
pub struct Column {
    pub index: usize,
    pub heading: String,
    pub unit: Option<Unit>,
    /// Another column, which gives each row's unit.
    pub unit_column: Option<usize>,
    /// For a price per kg: the unit of size that it is for.
    pub per: Option<Unit>,
    /// Whether it is for all copies of a row together.
    pub is_total: bool,
    pub dialect: Dialect,
    pub remark: Option<String>,
}

impl Column {
    pub fn at(index: usize) -> Self {
        Self { index, ..Self::default() }
    }

    pub fn under(heading: &Heading, role: Role) -> Self {
        let plain = Self { heading: heading.text.to_owned(), ..Self::at(heading.index) };
        let is_total = heading.is_total();
        match role {
            Role::Size => Self {
                unit: heading.unit_of_size(),
                dialect: heading.dialect(),
                remark: heading.remark.clone(),
                is_total,
                ..plain
            },
            Role::Value if heading.per.is_some() => {
                Self { unit: heading.currency(), per: heading.per.clone(), ..plain }
            }
            Role::Value => Self { unit: heading.unit.clone(), is_total, ..plain },
            _ => plain,
        }
    }

    pub fn title(&self) -> String {
        if self.heading.is_empty() {
            format!("column {}", self.index + 1)
        } else {
            quoted(&self.heading)
        }
    }
}

/// The column of each role. That of [`Role::Size`] is always there.
#[derive(Clone, Debug, Default)]
pub struct Columns {
    by_role: [Option<Column>; ROLES.len()],
    /// The resources after the first. With none, the first may hold a list of them all.
    pub more_sizes: Vec<Column>,
    pub has_rules: bool,
}

impl Columns {
    /// For rows without a header: the columns of the size, the profit and the quantity.
    pub fn at(size: usize, value: Option<usize>, quantity: Option<usize>) -> Self {
        let mut columns = Self::default();
        for (role, index) in
            [(Role::Size, Some(size)), (Role::Value, value), (Role::Quantity, quantity)]
        {
            *columns.slot(role) = index.map(Column::at);
        }
        columns
    }

    /// For rows that start with so many sizes, and then have a quantity.
    pub fn of_sizes(resources: usize) -> Self {
        Self {
            more_sizes: (1..resources).map(Column::at).collect(),
            ..Self::at(0, None, Some(resources))
        }
    }

    #[inline]
    pub fn get(&self, role: Role) -> Option<&Column> {
        self.by_role[role as usize].as_ref()
    }

    pub fn slot(&mut self, role: Role) -> &mut Option<Column> {
        &mut self.by_role[role as usize]
    }

    pub fn sizes(&self) -> impl Iterator<Item = &Column> {
        self.get(Role::Size).into_iter().chain(&self.more_sizes)
    }

    pub fn numeric(&self) -> impl Iterator<Item = (Role, &Column)> {
        let first = ROLES[1..4].iter().filter_map(|&role| Some((role, self.get(role)?)));
        first.chain(self.more_sizes.iter().map(|column| (Role::Size, column)))
    }

    pub fn numeric_mut(&mut self) -> impl Iterator<Item = (Role, &mut Column)> {
        let slots = ROLES.iter().zip(&mut self.by_role).take(4).skip(1);
        let first = slots.filter_map(|(&role, slot)| Some((role, slot.as_mut()?)));
        first.chain(self.more_sizes.iter_mut().map(|column| (Role::Size, column)))
    }

    pub fn uses(&self, index: usize) -> bool {
        let mut all = self.by_role.iter().flatten().chain(&self.more_sizes);
        all.any(|column| column.index == index || column.unit_column == Some(index))
    }

    /// The position of the last column in use.
    pub fn last_used(&self) -> Option<usize> {
        self.by_role.iter().flatten().chain(&self.more_sizes).map(|column| column.index).max()
    }

    /// The note that says which columns were used.
    pub fn describe(&self, header: &Row, subject: Subject) -> String {
        let title = |column: &Column| {
            let mut title = column.title();
            if let Some(index) = column.unit_column {
                let units = Column { heading: header.cell(index).text.into(), ..Column::at(index) };
                title += &format!(" in the unit of {}", units.title());
            }
            if column.per.is_some() {
                title += &format!(" × {}", Role::Size.name(subject));
            } else if column.is_total && self.get(Role::Quantity).is_some() {
                title += " ÷ quantity";
            }
            title
        };
        let parts = ROLES.iter().filter_map(|&role| {
            let source = match self.get(role) {
                Some(_) if role == Role::Size => {
                    self.sizes().map(title).collect::<Vec<_>>().join(" / ")
                }
                Some(column) => title(column),
                None if role == Role::Label => "position".to_owned(),
                None if role == Role::Value && subject == Subject::Items => "weight".to_owned(),
                None => return None,
            };
            Some(format!("{} = {source}", role.name(subject)))
        });
        let used = parts.collect::<Vec<_>>().join(", ");
        match listed(header.filled().filter(|&(index, _)| !self.uses(index)).map(|(_, text)| text))
        {
            unused if unused.is_empty() => used,
            unused => format!("{used}; not used: {unused}"),
        }
    }
}
