//! Which column holds what, going by the header and the options.

use super::fault::{listed, quoted};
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

/// Words that may stand beside a name without changing its meaning, as in "unit price".
const FILLERS: &str = "item unit per each gross net max maximum knapsack bin product in of";

impl Role {
    pub fn name(self, subject: Subject) -> &'static str {
        names(subject, self).first().unwrap_or(&"profit")
    }

    fn option(self, subject: Subject, options: &ReadOptions) -> Option<&str> {
        match (subject, self) {
            (Subject::Items, Self::Label) => options.id_column.as_deref(),
            (Subject::Items, Self::Size) => options.weight_column.as_deref(),
            (Subject::Items, Self::Profit) => options.profit_column.as_deref(),
            (Subject::Items, Self::Quantity) => options.quantity_column.as_deref(),
            (Subject::Knapsacks, Self::Label) => options.name_column.as_deref(),
            (Subject::Knapsacks, Self::Size) => options.capacity_column.as_deref(),
            (Subject::Knapsacks, _) => None,
        }
    }
}

/// A header cell, taken apart.
struct Heading<'a> {
    index: usize,
    text: &'a str,
    /// In lower case, without the unit and anything else in brackets.
    words: Vec<String>,
    unit: Option<Unit>,
}

impl<'a> Heading<'a> {
    fn new(index: usize, text: &'a str) -> Self {
        let (outside, inside) = text.split_once(['(', '[']).unwrap_or((text, ""));
        let mut words = words(outside);
        let mut unit = self::words(inside).iter().rev().find_map(|word| Unit::known(word));
        if unit.is_none() && words.len() > 1 {
            unit = words.last().and_then(|word| Unit::known(word));
            words.truncate(words.len() - usize::from(unit.is_some()));
        } else if let (None, [word]) = (&unit, words.as_slice()) {
            unit = Unit::known(word).filter(Unit::is_mass);
        }
        Self { index, text, words, unit }
    }

    /// Lower is better: an exact name beats one with fillers, and both beat the next tier.
    fn rank(&self, tiers: &[&str], role: Role) -> Option<usize> {
        let is_filler = |word: &&String| FILLERS.split(' ').any(|filler| filler == *word);
        let bare: String = self.words.iter().filter(|word| !is_filler(word)).cloned().collect();
        let spellings = [self.words.concat(), bare].map(|name| singular(&name));
        let ranks = tiers.iter().flat_map(|tier| {
            spellings.iter().map(|name| tier.split(' ').any(|known| singular(known) == *name))
        });
        // A column headed "kg" holds weights, if no other does.
        let is_only_mass = self.words.len() == 1 && Unit::known(&self.words[0]) == self.unit;
        let last_resort = role == Role::Size && is_only_mass && self.unit.is_some();
        ranks.chain([last_resort]).position(|matches| matches)
    }

    /// Lower is better, as for [`rank`](Self::rank).
    fn rank_as(&self, wanted: &str) -> Option<usize> {
        let wanted_words = words(wanted).concat();
        let has_words = !wanted_words.is_empty();
        let ranks = [
            self.text == wanted.trim(),
            has_words && words(self.text).concat() == wanted_words,
            has_words && self.words.concat() == wanted_words,
        ];
        ranks.iter().position(|&matches| matches)
    }
}

/// "unitPrice_€" gives "unit", "price", "€".
fn words(text: &str) -> Vec<String> {
    let mut spaced = String::new();
    let mut chars = text.chars().peekable();
    while let Some(c) = chars.next() {
        match c {
            '$' | '€' | '£' | '¥' | '₹' => spaced.extend([' ', c, ' ']),
            _ if c.is_alphanumeric() => spaced.extend(c.to_lowercase()),
            _ => spaced.push(' '),
        }
        // The length keeps units such as GiB and kB in one piece.
        let word = spaced.rsplit(' ').next().unwrap_or_default();
        if c.is_lowercase() && chars.peek().is_some_and(|c| c.is_uppercase()) && word.len() > 2 {
            spaced.push(' ');
        }
    }
    spaced.split_whitespace().map(str::to_owned).collect()
}

fn singular(name: &str) -> String {
    match name.strip_suffix("ies") {
        Some(stem) => format!("{stem}y"),
        None => name.strip_suffix('s').unwrap_or(name).to_owned(),
    }
}

#[derive(Clone, Debug)]
pub struct Column {
    pub index: usize,
    pub heading: String,
    pub unit: Option<Unit>,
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
                    let rank = heading.rank(names(subject, role), role)?;
                    (rank == 0 || !is_taken(heading.index)).then_some(rank)
                });
                is_vague |= role == Role::Size && rank >= Some(4);
                columns
            })
        });
        Self { subject, options, header, by_role, is_vague }
    }

    pub fn size_column(&self) -> Option<usize> {
        self.by_role[Role::Size as usize].first().map(|column| column.index)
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
    (lowest, winners.map(|(_, heading)| heading.column()).collect())
}

fn by_number(wanted: &str, headings: &[Heading]) -> Option<Column> {
    let index = wanted.trim().parse::<usize>().ok()?.checked_sub(1)?;
    let headed = headings.iter().find(|heading| heading.index == index);
    Some(headed.map_or(Column { index, heading: String::new(), unit: None }, Heading::column))
}

impl Heading<'_> {
    fn column(&self) -> Column {
        Column { index: self.index, heading: self.text.to_owned(), unit: self.unit.clone() }
    }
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
