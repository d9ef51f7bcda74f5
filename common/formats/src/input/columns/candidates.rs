//! Chooses the columns, going by the header and the options.

use dmkp_model::Objective;

use super::budget;
use super::heading::{Heading, headings};
use super::layout::{Column, Columns};
use super::roles::{self, FALLBACK, ROLES, Role, Subject};
use super::spare;
use crate::input::collect::rules::is_unlimited;
use crate::input::fault::{listed, quoted};
use crate::input::numbers::number::is_number;
use crate::input::numbers::scale::Dialect;
use crate::input::numbers::unit::{Kind, Unit};
use crate::input::options::ReadOptions;
use crate::input::row::Row;

/// The columns that could play each role, if a row is the header.
pub struct Candidates<'a> {
    subject: Subject,
    options: &'a ReadOptions,
    header: &'a Row,
    by_role: [Vec<Column>; ROLES.len()],
    /// For each of `--resources`.
    by_resource: Vec<Vec<Column>>,
    /// Whether the size goes by a name that would suit the other subject as well.
    pub is_vague: bool,
    /// Whether the size goes by a name that counts only for want of a usual one.
    pub is_fallback: bool,
}

impl<'a> Candidates<'a> {
    pub fn new(header: &'a Row, subject: Subject, options: &'a ReadOptions) -> Self {
        Self::among(headings(header), header, subject, options)
    }

    /// Looks again without the columns whose names promise numbers that they do not hold.
    pub fn checked_against(self, rows: &[Row]) -> Self {
        let mut rest = headings(self.header);
        let sized = self.without_worded_size(&mut rest, rows);
        let count = rest.len();
        rest.retain(|heading| !sized.is_worded(heading, rows));
        if rest.len() == count {
            return sized;
        }
        let mut other = Self::among(rest, sized.header, sized.subject, sized.options);
        other.by_role[Role::Size as usize] = sized.by_role[Role::Size as usize].clone();
        other
    }

    /// A "Size" may hold 2x4 or XL.
    fn without_worded_size(self, rest: &mut Vec<Heading>, rows: &[Row]) -> Self {
        let has_words = |&index: &usize| {
            !rows.is_empty() && !rows.iter().take(20).any(|row| is_number(row.cell(index).text))
        };
        let Some(index) = self.column(Role::Size).filter(has_words) else { return self };
        let mut others = headings(self.header);
        others.retain(|heading| heading.index != index);
        let other = Self::among(others, self.header, self.subject, self.options);
        if self.wanted(Role::Size).is_some()
            || other.column(Role::Size).is_none_or(|it| has_words(&it))
        {
            return self;
        }
        rest.retain(|heading| heading.index != index);
        other
    }

    /// A "Piece" may be one of music, and a "Benefit" prose. Words under "Qty" or "Price" are faults.
    fn is_worded(&self, heading: &Heading, rows: &[Row]) -> bool {
        let plays = |role: Role| {
            self.wanted(role).is_none()
                && self.by_role[role as usize].iter().any(|it| it.index == heading.index)
        };
        let has_rival = self.by_role[Role::Value as usize].len() > 1;
        let is_vague =
            heading.mentions("benefit utility") || (has_rival && heading.mentions("priority"));
        let is_loose = (plays(Role::Value) && is_vague)
            || (plays(Role::Quantity)
                && !heading.mentions("qty quantity")
                && heading.rank(Role::Quantity.names(self.subject)).is_none());
        let cells =
            || rows.iter().map(|row| row.cell(heading.index).text).filter(|text| !text.is_empty());
        is_loose
            && cells().next().is_some()
            && !cells().any(|text| is_number(text) || is_unlimited(text))
    }

    fn among(
        headings: Vec<Heading>,
        header: &'a Row,
        subject: Subject,
        options: &'a ReadOptions,
    ) -> Self {
        let by_resource = (0..options.resources.len())
            .map(|resource| of_resource(&headings, resource, subject, options))
            .collect();
        let by_role = Default::default();
        let mut found = Self {
            subject,
            options,
            header,
            by_role,
            by_resource,
            is_vague: false,
            is_fallback: false,
        };
        let (named, others): (Vec<_>, Vec<_>) =
            ROLES.into_iter().partition(|&role| found.wanted(role).is_some());
        for role in named {
            found.by_role[role as usize] =
                by_name(&headings, found.wanted(role).unwrap_or_default(), role);
        }
        let taken: Vec<_> =
            found.by_role.iter().chain(&found.by_resource).flatten().map(|it| it.index).collect();
        for role in others {
            let (rank, columns) = best(&headings, role, |heading| {
                let rank = found.rank(role, heading, &headings)?;
                (rank == 0 || !taken.contains(&heading.index)).then_some(rank)
            });
            if role == Role::Size && found.by_resource.iter().all(Vec::is_empty) {
                found.is_fallback = rank >= Some(FALLBACK);
                found.is_vague = rank >= Some(4) && rank != Some(FALLBACK);
            }
            found.by_role[role as usize] = columns;
        }
        found
    }

    fn wanted(&self, role: Role) -> Option<&'a str> {
        self.options.column(role.field(self.subject))
    }

    /// Lower is better. The roles before `role` are settled.
    fn rank(&self, role: Role, heading: &Heading, all: &[Heading]) -> Option<usize> {
        let (subject, objective) = (self.subject, self.options.objective.unwrap_or_default());
        let usual = heading.rank(role.names(subject));
        let is_labels = || heading.rank_as("labels").is_some();
        let size = || all.iter().find(|it| Some(it.index) == self.size_column());
        match (role, subject) {
            (Role::Label, _) if self.options.rules && is_labels() => None,
            (Role::Size, _) if is_number(heading.text) => None,
            (Role::Size, _) => roles::rank_as_size(heading, subject),
            (Role::Value, Subject::Items) if objective.packs_all() => {
                usual.filter(|&rank| rank == 0)
            }
            (Role::Value, Subject::Knapsacks) if objective != Objective::Cost => None,
            (Role::Value, _) => {
                let is_cost = subject == Subject::Knapsacks && heading.mentions("cost price");
                let rank = usual.or(is_cost.then_some(FALLBACK))?;
                Some(rank + if heading.per.is_some() { 2 * FALLBACK } else { 0 })
            }
            (Role::Quantity, _) => usual.or_else(|| {
                let size = size().filter(|size| size.index != heading.index)?;
                let is_rule = self.options.rules && heading.rank_as("required").is_some();
                let tiers = [
                    roles::is_quantity(heading, size, subject),
                    roles::is_rarer_quantity(heading, size),
                ];
                Some(FALLBACK + tiers.iter().position(|&is_match| is_match && !is_rule)?)
            }),
            (Role::Label, _) => usual,
            _ => usual.filter(|&rank| rank == 0 && self.options.rules),
        }
    }

    pub fn size_column(&self) -> Option<usize> {
        let resource = self.by_resource.iter().flatten().next();
        resource.map(|column| column.index).or(self.column(Role::Size))
    }

    pub fn column(&self, role: Role) -> Option<usize> {
        self.by_role[role as usize].first().map(|column| column.index)
    }

    pub fn roles_found(&self) -> usize {
        self.by_role.iter().chain(&self.by_resource).filter(|columns| !columns.is_empty()).count()
    }

    /// For a table whose size no heading names.
    pub fn assume(&mut self, role: Role, column: Column) {
        if self.wanted(role).is_none() {
            self.by_role[role as usize] = vec![column];
        }
    }

    /// Takes a lone cost for a missing weight, and tells whether it did.
    pub fn assume_cost(&mut self, rows: &[Row]) -> bool {
        let is_open = self.subject == Subject::Items
            && !self.options.objective.unwrap_or_default().packs_all()
            && self.size_column().is_none()
            && self.wanted(Role::Size).is_none()
            && self.by_resource.is_empty();
        let is_taken = |index| self.by_role.iter().flatten().any(|it| it.index == index);
        let cost = is_open.then(|| budget::lone_cost(self.header, rows, is_taken)).flatten();
        cost.map(|cost| self.assume(Role::Size, cost)).is_some()
    }

    /// Refuses a missing or ambiguous column.
    pub fn settle(self) -> Result<Columns, String> {
        self.settle_as(false)
    }

    /// The same for the keys of JSON, where one size may list all resources, and an object may
    /// lack a rule.
    pub fn settle_keys(self) -> Result<Columns, String> {
        self.settle_as(true)
    }

    fn settle_as(mut self, is_json: bool) -> Result<Columns, String> {
        let mut columns = Columns::default();
        let is_listed = is_json
            && self.by_resource.iter().any(Vec::is_empty)
            && self.column(Role::Size).is_some();
        if !self.by_resource.is_empty() && !is_listed {
            columns.more_sizes = self.settle_resources()?;
            self.by_role[Role::Size as usize] = vec![columns.more_sizes.remove(0)];
        }
        if let [first, _, ..] = &self.by_role[Role::Size as usize][..]
            && let Some(cause) = spare::on_twin_table(self.header, first.index)
        {
            let option = Role::Size.option(self.subject);
            return Err(format!("{cause}, or choose one by number with {}", option.trim_end()));
        }
        for (&role, found) in ROLES.iter().zip(&self.by_role) {
            let (name, option) = (role.name(self.subject), role.option(self.subject));
            let is_declined = |wanted: &str| wanted == "none" && role != Role::Size;
            match (found.len(), self.wanted(role)) {
                (0, Some(wanted)) if !(is_declined(wanted) || (is_json && role.is_rule())) => {
                    return Err(format!(
                        "{option}{} is not among {}",
                        quoted(wanted),
                        self.present()
                    ));
                }
                (0, None) if role == Role::Size && self.header.width() == 0 => {
                    return Err(format!(
                        "it has no header, so its numbers could mean anything; add a first line \
                         that names the columns, such as {name} and quantity, and is separated \
                         like the others, or give each column's number, as in {option}1"
                    ));
                }
                (0, None) if role == Role::Size => {
                    return Err(format!(
                        "there is no {name} column among {}; give its name or number with {}",
                        self.present(),
                        option.trim_end()
                    ));
                }
                (2, None) if role == Role::Size && are_parts(found) => {
                    return Err(format!(
                        "{} look like parts of one {name}; put it in one column, as in 5' 6\" or 1h 30m, \
                         or choose one with {}",
                        listed(found.iter().map(|column| column.heading.as_str())),
                        option.trim_end()
                    ));
                }
                // Which of two labels is shown changes no packing.
                (2.., _) if role != Role::Label => {
                    let all = if role == Role::Size { ", or several with --resources" } else { "" };
                    return Err(format!(
                        "each of {} could be the {name}; choose one by name or number with {}{all}",
                        listed(found.iter().map(|column| column.heading.as_str())),
                        option.trim_end()
                    ));
                }
                _ => *columns.slot(role) = found.first().cloned(),
            }
            columns.has_rules |= role.is_rule() && !found.is_empty();
        }
        // A user who names a column of rates wants the rates.
        if self.wanted(Role::Value).is_some() && self.subject == Subject::Items {
            columns.slot(Role::Value).iter_mut().for_each(|column| column.per = None);
        }
        // A machine's price per hour is its cost, unless its capacity may be hours.
        let is_time = |unit: &Unit| unit.kind() == Kind::Time;
        let may_be_time = columns.get(Role::Size).is_some_and(|size| match &size.unit {
            Some(unit) => is_time(unit),
            None => size.dialect == Dialect::Plain && self.wanted(Role::Value).is_none(),
        });
        if let Some(cost) = columns.slot(Role::Value)
            && self.subject == Subject::Knapsacks
            && !may_be_time
        {
            cost.per.take_if(|per| is_time(per));
        }
        // A knapsack's "total capacity" is that of one, as against what is left of it.
        if self.subject == Subject::Knapsacks {
            columns.numeric_mut().for_each(|(_, column)| column.is_total = false);
        }
        Ok(columns)
    }

    fn settle_resources(&self) -> Result<Vec<Column>, String> {
        let settle = |(resource, found): (usize, &Vec<Column>)| {
            let name = self.options.resource_name(resource);
            let remedy = match self.subject {
                Subject::Items => format!("--column {name}=COLUMN"),
                Subject::Knapsacks => format!("{name}=COLUMN in --resources"),
            };
            match &found[..] {
                [only] => Ok(only.clone()),
                [] => Err(format!(
                    "there is no column for the resource {} among {}; name it with {remedy}",
                    quoted(name),
                    self.present()
                )),
                _ => Err(format!(
                    "each of {} could be the resource {}; choose one with {remedy}",
                    listed(found.iter().map(|column| column.heading.as_str())),
                    quoted(name)
                )),
            }
        };
        self.by_resource.iter().enumerate().map(settle).collect()
    }

    fn present(&self) -> String {
        listed(self.header.filled().map(|(_, text)| text))
    }
}

fn of_resource(
    headings: &[Heading],
    resource: usize,
    subject: Subject,
    options: &ReadOptions,
) -> Vec<Column> {
    let name = options.resource_name(resource);
    let own = options.column(Role::Size.field(subject)).filter(|_| resource == 0);
    let given = match subject {
        Subject::Items => options.column(name),
        Subject::Knapsacks => options.resources[resource].split_once('=').map(|(_, it)| it.trim()),
    };
    let found = by_name(headings, given.or(own).unwrap_or(name), Role::Size);
    if !found.is_empty() || given.or(own).is_some() {
        return found;
    }
    // "Max volume" and "CPU request" will do, and "Payload" for a weight.
    let wanted = Heading::new(0, name);
    let like = |heading: &Heading| {
        let is_payload = || heading.rank(&["capacity payload maxload"]).is_some();
        let tiers = [
            heading.mentions(wanted.name()),
            wanted.dialect() != Dialect::Plain
                && heading.dialect() == wanted.dialect()
                && heading.mentions("storage") == wanted.mentions("storage"),
            subject == Subject::Knapsacks && roles::is_weight(&wanted) && is_payload(),
        ];
        tiers.iter().position(|&is_match| is_match && !heading.is_plainly_rate)
    };
    best(headings, Role::Size, like).1
}

fn by_name(headings: &[Heading], wanted: &str, role: Role) -> Vec<Column> {
    let (_, columns) = best(headings, role, |heading| heading.rank_as(wanted));
    match wanted.trim().parse::<usize>().ok().and_then(|number| number.checked_sub(1)) {
        Some(index) if columns.is_empty() => {
            let headed = headings.iter().find(|heading| heading.index == index);
            vec![headed.map_or(Column::at(index), |heading| Column::under(heading, role))]
        }
        _ => columns,
    }
}

/// The lowest rank, and the columns that have it.
fn best(
    headings: &[Heading],
    role: Role,
    rank: impl Fn(&Heading) -> Option<usize>,
) -> (Option<usize>, Vec<Column>) {
    let ranked: Vec<_> = headings.iter().filter_map(|it| Some((rank(it)?, it))).collect();
    let lowest = ranked.iter().map(|&(rank, _)| rank).min();
    let winners = ranked.iter().filter(|&&(rank, _)| Some(rank) == lowest);
    (lowest, winners.map(|(_, heading)| Column::under(heading, role)).collect())
}

/// As "Feet" and "Inches" are.
fn are_parts(columns: &[Column]) -> bool {
    let kind = |column: &Column| column.unit.as_ref().map(Unit::kind);
    columns.iter().all(|it| Heading::new(0, &it.heading).is_unit() && kind(it) == kind(&columns[0]))
}
