//! What a column that is not used may be meant as.

use dmkp_model::Objective;

use super::heading::Heading;
use super::layout::Columns;
use super::roles::{self, ROLES, Role, Subject};
use crate::input::contents::Reading;
use crate::input::fault::{argument, quoted};
use crate::input::numbers::scale::Dialect;
use crate::input::numbers::unit::Unit;

/// A column that plays no role. Each method says what to do if it is meant as one thing.
pub struct Unused<'a> {
    pub heading: &'a Heading<'a>,
    /// The first that are not empty.
    pub cells: &'a [&'a str],
    pub size: Option<&'a Heading<'a>>,
    pub columns: &'a Columns,
    pub subject: Subject,
    pub reading: &'a Reading,
}

impl Unused<'_> {
    /// Whether no option has settled a role.
    fn is_open(&self, role: Role) -> bool {
        let options = &self.reading.options;
        options.column(role.field(self.subject)).is_none()
            && (role != Role::Size || options.resources.is_empty())
    }

    fn lacks(&self, role: Role) -> bool {
        self.columns.get(role).is_none() && self.is_open(role)
    }

    fn lacks_cost(&self) -> bool {
        self.subject == Subject::Knapsacks
            && self.reading.objective() == Objective::Cost
            && self.lacks(Role::Value)
    }

    fn take(&self, role: Role, meaning: &str) -> String {
        format!("if it {meaning}, add {}{}", role.option(self.subject), argument(self.heading.text))
    }

    pub fn as_rule(&self) -> Option<String> {
        let is_named =
            |role: &Role| role.is_rule() && self.heading.rank(role.names(self.subject)) == Some(0);
        self.is_open(ROLES.into_iter().find(is_named)?)
            .then(|| "add --rules to make it a rule".to_owned())
    }

    /// It may say that some rows do not count, or do not belong together.
    pub fn as_filter(&self) -> Option<String> {
        const VOID: [&str; 9] = [
            "cancelled",
            "canceled",
            "void",
            "deleted",
            "storniert",
            "sold",
            "down",
            "notready",
            "in repair",
        ];
        let is_varied = self.cells.iter().any(|cell| *cell != self.cells[0]);
        let is_cut = self.size.is_some_and(roles::is_length) && self.subject == Subject::Items;
        if let Some(cell) =
            self.cells.iter().find(|cell| VOID.iter().any(|word| word.eq_ignore_ascii_case(cell)))
        {
            Some(format!(
                "rows marked {} count like any other, so delete them if they should not",
                quoted(cell)
            ))
        } else if is_cut
            && is_varied
            && self.heading.mentions("material profile profil section species")
        {
            Some(format!(
                "if its kinds need different stock, label the stock and add --column allowed={}",
                argument(self.heading.text)
            ))
        } else {
            None
        }
    }

    /// Whether it is for one copy, while the column in use may be for the whole row.
    fn is_finer_than(&self, role: Role) -> bool {
        let is_each = |heading: &Heading| heading.mentions("each unit per piece ea");
        self.columns.get(Role::Quantity).is_some()
            && is_each(self.heading)
            && self.heading.per.is_none()
            && self
                .columns
                .get(role)
                .is_some_and(|it| !it.is_total && !is_each(&Heading::new(0, &it.heading)))
    }

    pub fn as_size(&self) -> Option<String> {
        let (heading, size) = (self.heading, self.size.filter(|_| self.is_open(Role::Size))?);
        let is_better = match self.subject {
            Subject::Items if roles::is_weight(heading) => {
                (size.unit.is_none() && !roles::is_weight(size)) || self.is_finer_than(Role::Size)
            }
            Subject::Items => {
                roles::is_length(heading)
                    && !roles::is_length(size)
                    && !heading.mentions("width breite")
            }
            Subject::Knapsacks => {
                let is_vague =
                    size.rank(&["size weight"]).is_some() && !size.mentions("max maximum");
                let is_limit =
                    roles::is_load(heading) || heading.mentions("max maximum limit allowed");
                (is_vague && is_limit) || heading.mentions("free remaining usable allocatable")
            }
        };
        is_better
            .then(|| self.take(Role::Size, &format!("is the {}", Role::Size.name(self.subject))))
    }

    fn whole_numbers(&self) -> Vec<u64> {
        self.cells.iter().filter_map(|cell| cell.split(' ').next()?.parse().ok()).collect()
    }

    /// Whether it just numbers the rows.
    fn is_serial(&self) -> bool {
        let all = self.whole_numbers();
        all.len() > 3 && all.windows(2).all(|pair| pair[1].wrapping_sub(pair[0]) == 1)
    }

    /// Whole numbers that could be the quantities of a table without any.
    fn counts(&self) -> Option<Vec<u64>> {
        let counts = self.whole_numbers();
        (self.lacks(Role::Quantity) && 2 * counts.len() > self.cells.len() && !self.is_serial())
            .then_some(counts)
    }

    pub fn as_value_or_count(&self) -> Option<String> {
        let heading = self.heading;
        let has_profits = self.subject == Subject::Items
            && !self.reading.objective().packs_all()
            && self.is_open(Role::Value);
        let is_money = heading.mentions("amount amt") || self.cells[0].contains(['$', '€', '£']);
        let is_value = match self.columns.get(Role::Value) {
            None => roles::is_value(heading) || is_money,
            Some(_) => roles::is_value(heading) && self.is_finer_than(Role::Value),
        };
        let is_cost = is_value
            || heading.currency().is_some()
            || heading.is_plainly_rate
            || heading.mentions("rate rent rental hire charge");
        let is_count = self.counts().is_some()
            && (roles::may_be_quantity(heading) || may_count(heading, self.cells));
        let advice = [
            is_count.then(|| self.take(Role::Quantity, "counts copies")),
            (has_profits && is_value).then(|| self.take(Role::Value, "is the profit")),
            (self.lacks_cost() && is_cost).then(|| self.take(Role::Value, "is the cost")),
            (self.subject == Subject::Knapsacks
                && heading.mentions("used current loaded reserved"))
            .then(|| {
                "all of the capacity counts as free, so subtract it first if it is taken".to_owned()
            }),
        ];
        advice.into_iter().flatten().reduce(|one, other| format!("{one}; {other}"))
    }

    /// Words under a name that would have made numbers the profit.
    pub fn as_worded_value(&self) -> Option<String> {
        let is_named = self.heading.rank(Role::Value.names(self.subject)).is_some();
        (is_named
            && self.subject == Subject::Items
            && !self.reading.objective().packs_all()
            && self.lacks(Role::Value))
        .then(|| "if it is the profit, write numbers in place of its words".to_owned())
    }

    /// Without a header, nothing says that a column of numbers does not matter.
    pub fn as_nameless(&self) -> Option<String> {
        (self.lacks(Role::Quantity) && !self.is_serial())
            .then(|| "if its numbers matter, add a header that names the columns".to_owned())
    }

    /// Numbers beside a bare weight are there for a reason, whatever they are called.
    pub fn as_stray(&self) -> Option<String> {
        let heading = self.heading;
        let is_measure = heading.unit.as_ref().is_some_and(Unit::is_convertible)
            || heading.dialect() != Dialect::Plain
            || roles::is_weight(heading)
            || roles::is_length(heading)
            || heading.mentions("volume height depth thickness");
        let is_whole = self.cells.iter().all(|cell| !cell.contains(['.', ',']));
        if is_measure || self.is_serial() || (is_whole && roles::is_reference(heading)) {
            return None;
        }
        let may_be_profit = self.subject == Subject::Items
            && !self.reading.objective().packs_all()
            && heading.rank(Role::Quantity.names(self.subject)).is_none()
            && self.lacks(Role::Value);
        let may_count = heading.unit.is_none()
            && !roles::is_value(heading)
            && heading.rank(Role::Value.names(self.subject)).is_none()
            && roles::rank_as_size(heading, self.subject).is_none()
            && !heading.mentions("cost day mile stop")
            && self.counts().is_some_and(|all| all.iter().all(|&count| count < 1000));
        let advice = [
            may_be_profit.then(|| self.take(Role::Value, "is the profit")),
            self.lacks_cost().then(|| self.take(Role::Value, "is the cost")),
            may_count.then(|| self.take(Role::Quantity, "counts copies")),
        ];
        advice.into_iter().flatten().reduce(|one, other| format!("{one}; {other}"))
    }
}

/// Whether a column such as "No." holds small whole numbers that do not number the rows.
pub fn may_count(heading: &Heading, cells: &[&str]) -> bool {
    let mut all: Vec<u64> = cells.iter().filter_map(|cell| cell.parse().ok()).collect();
    let count = all.len();
    let is_running = all.windows(2).all(|pair| pair[1].wrapping_sub(pair[0]) == 1)
        || (count > 5 && all.is_sorted_by(|one, next| one < next));
    all.sort_unstable();
    all.dedup();
    // Rows that were numbered and then sorted.
    let is_shuffled = count > 5 && all.iter().copied().eq(1..=count as u64);
    roles::says_number(heading)
        && 2 * count > cells.len()
        && all.iter().all(|&number| number < 1000)
        && !is_running
        && !is_shuffled
}
