//! Which column holds what, going by the header and the options.

use super::fault::{listed, quoted};
use super::heading::Heading;
use super::options::ReadOptions;
use super::row::Row;
use super::unit::Unit;

/// What a table lists.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Subject {
    Items,
    Knapsacks,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// An item's id or a knapsack's name.
    Label,
    /// A weight or a capacity: the one column that a table must have.
    Size,
    Profit,
    Quantity,
}

const ROLES: [Role; 4] = [Role::Label, Role::Size, Role::Profit, Role::Quantity];

/// The names of a role, in tiers. The first tier that matches decides, and two matches in it are
/// ambiguous. The very first name is the role's own.
fn names(subject: Subject, role: Role) -> &'static [&'static str] {
    match (subject, role) {
        (Subject::Items, Role::Label) => &[
            "id",
            "item",
            "name",
            "label",
            "sku product article job task artikel bezeichnung nom nombre",
            "title description",
        ],
        (Subject::Items, Role::Size) => &["weight", "size mass wt gewicht poids peso"],
        (Subject::Items, Role::Profit) => &[
            "profit",
            "value price priority worth wert preis valeur prix valor precio",
            "revenue benefit utility",
        ],
        (Subject::Knapsacks, Role::Label) => &[
            "name",
            "id",
            "knapsack",
            "label",
            "bin container vehicle truck van node machine host",
        ],
        (Subject::Knapsacks, Role::Size) => &[
            "capacity",
            "cap payload limit maxweight maxload weightlimit weightcapacity loadcapacity \
             kapazität capacité capacidad",
            "size weight",
        ],
        (Subject::Knapsacks, Role::Profit) => &[],
        (_, Role::Quantity) => &["quantity", "qty count copies anzahl menge quantité cantidad"],
    }
}

impl Role {
    pub fn name(self, subject: Subject) -> &'static str {
        names(subject, self).first().unwrap_or(&"profit")
    }

    fn option(self, subject: Subject, options: &ReadOptions) -> Option<&str> {
        match (subject, self) {
            (Subject::Items, Self::Label) => options.column("id"),
            (Subject::Items, Self::Size) => options.column("weight"),
            (Subject::Items, Self::Profit) => options.column("profit"),
            (Subject::Items, Self::Quantity) => options.column("quantity"),
            (Subject::Knapsacks, Self::Label) => options.column("name"),
            (Subject::Knapsacks, Self::Size) => options.column("capacity"),
            (Subject::Knapsacks, _) => None,
        }
    }
}

#[derive(Clone, Debug)]
pub struct Column {
    pub index: usize,
    pub heading: String,
    pub unit: Option<Unit>,
}

impl Column {
    fn under(heading: &Heading) -> Self {
        Self { index: heading.index, heading: heading.text.to_owned(), unit: heading.unit.clone() }
    }
}

/// The columns that could play each role, if a row is the header.
pub struct Candidates<'a> {
    subject: Subject,
    options: &'a ReadOptions,
    header: &'a Row,
    by_role: [Vec<Column>; 4],
    /// Whether the size goes by a name that would suit items as well.
    pub is_vague: bool,
}

impl<'a> Candidates<'a> {
    pub fn new(header: &'a Row, subject: Subject, options: &'a ReadOptions) -> Self {
        let cells = header.filled().filter(|(_, text)| text.len() <= 256).take(16_384);
        let headings: Vec<_> = cells.map(|(index, text)| Heading::new(index, text)).collect();
        let named = ROLES.map(|role| {
            let wanted = role.option(subject, options)?;
            let (_, columns) = best(&headings, |heading| heading.rank_as(wanted));
            let numbered = || by_number(wanted, &headings).into_iter().collect();
            Some(if columns.is_empty() { numbered() } else { columns })
        });
        let is_taken = |index| named.iter().flatten().flatten().any(|taken| taken.index == index);
        let mut is_vague = false;
        let by_role = ROLES.map(|role| {
            named[role as usize].clone().unwrap_or_else(|| {
                let (rank, columns) = best(&headings, |heading| {
                    let rank = heading.rank(names(subject, role));
                    // A column headed "kg" holds weights, if no other does.
                    let rank = rank
                        .or((role == Role::Size && heading.is_mass_unit()).then_some(usize::MAX))?;
                    (rank == 0 || !is_taken(heading.index)).then_some(rank)
                });
                is_vague |= role == Role::Size && rank >= Some(4);
                columns
            })
        });
        Self { subject, options, header, by_role, is_vague }
    }

    pub fn size_column(&self) -> Option<usize> {
        self.column(Role::Size)
    }

    pub fn column(&self, role: Role) -> Option<usize> {
        self.by_role[role as usize].first().map(|column| column.index)
    }

    pub fn roles_found(&self) -> usize {
        self.by_role.iter().filter(|columns| !columns.is_empty()).count()
    }

    /// Refuses a missing or ambiguous column.
    pub fn settle(self) -> Result<Columns, String> {
        let present = || listed(self.header.filled().map(|(_, text)| text));
        for (role, columns) in ROLES.iter().zip(&self.by_role) {
            let name = role.name(self.subject);
            match (columns.len(), role.option(self.subject, self.options)) {
                (0, Some(wanted)) => {
                    let wanted = quoted(wanted);
                    return Err(format!("--{name}-column {wanted} is not among {}", present()));
                }
                (0, None) if *role == Role::Size => {
                    return Err(format!(
                        "there is no {name} column among {}; give its name or number with \
                         --{name}-column",
                        present()
                    ));
                }
                // Which of two labels is shown changes no packing.
                (2.., _) if *role != Role::Label => {
                    return Err(format!(
                        "each of {} could be the {name}; choose one by name or number with \
                         --{name}-column",
                        listed(columns.iter().map(|column| column.heading.as_str()))
                    ));
                }
                _ => {}
            }
        }
        Ok(Columns(self.by_role.map(|columns| columns.into_iter().next())))
    }
}

/// The lowest rank, and the columns that have it.
fn best(
    headings: &[Heading],
    rank: impl Fn(&Heading) -> Option<usize>,
) -> (Option<usize>, Vec<Column>) {
    let ranked: Vec<_> = headings.iter().filter_map(|it| Some((rank(it)?, it))).collect();
    let lowest = ranked.iter().map(|&(rank, _)| rank).min();
    let winners = ranked.iter().filter(|&&(rank, _)| Some(rank) == lowest);
    (lowest, winners.map(|(_, heading)| Column::under(heading)).collect())
}

fn by_number(wanted: &str, headings: &[Heading]) -> Option<Column> {
    let index = wanted.trim().parse::<usize>().ok()?.checked_sub(1)?;
    let headed = headings.iter().find(|heading| heading.index == index);
    Some(headed.map_or(Column { index, heading: String::new(), unit: None }, Column::under))
}

/// The column of each role. That of [`Role::Size`] is always there.
#[derive(Clone, Debug)]
pub struct Columns([Option<Column>; 4]);

impl Columns {
    /// For rows without a header: the columns of the size, the profit and the quantity.
    pub fn at(size: usize, profit: Option<usize>, quantity: Option<usize>) -> Self {
        let column = |index| Column { index, heading: String::new(), unit: None };
        Self([None, Some(size), profit, quantity].map(|index| index.map(column)))
    }

    #[inline]
    pub fn get(&self, role: Role) -> Option<&Column> {
        self.0[role as usize].as_ref()
    }

    pub fn slot(&mut self, role: Role) -> &mut Option<Column> {
        &mut self.0[role as usize]
    }

    pub fn numeric(&self) -> impl Iterator<Item = (Role, &Column)> {
        ROLES[1..].iter().filter_map(|&role| Some((role, self.get(role)?)))
    }

    pub fn uses(&self, index: usize) -> bool {
        self.0.iter().flatten().any(|column| column.index == index)
    }

    /// The note that says which columns were used.
    pub fn describe(&self, header: &Row, subject: Subject) -> String {
        let parts = ROLES.iter().filter_map(|&role| {
            let source = match self.get(role) {
                Some(column) if column.heading.is_empty() => format!("column {}", column.index + 1),
                Some(column) => quoted(&column.heading),
                None if role == Role::Label => "position".to_owned(),
                None if role == Role::Profit && subject == Subject::Items => "weight".to_owned(),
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
