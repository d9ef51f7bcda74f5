//! `--capacities 90,100,4x50`, with names, costs and several resources: `2xlarge=32/128GiB@3.2`.

use dmkp_model::{Catalog, KnapsackRow, Objective};

use super::collect::collector::Collector;
use super::collect::measure::Convention;
use super::collect::rules;
use super::columns::layout::{Column, Columns};
use super::columns::roles::{Role, Subject};
use super::contents::{Listed, Reading};
use super::fault::{Fault, Result, quoted};
use super::numbers::exact::Exact;
use super::numbers::number::{self, is_number};
use super::numbers::typed;
use super::row::{Kind, Row};

/// `items` show whether a comma is likely to stand between knapsacks.
pub fn read(
    list: &str,
    items: &Catalog,
    reading: &mut Reading,
) -> Result<Listed<Vec<KnapsackRow>>> {
    // Semicolons leave the comma free to be a decimal mark.
    let (entries, convention) = match list.trim() {
        list if list.contains(';') => {
            (list.trim_end_matches(';').split(';').map(String::from).collect(), Convention::Unknown)
        }
        list => (split_at_commas(list.trim_end_matches(','), items, reading), Convention::Point),
    };
    let resources = reading.options.resources.len().max(1);
    let mut collector = Collector::new(Subject::Knapsacks, convention, reading)?;
    let (mut columns, mut row) = (Columns::of_sizes(resources), Row::default());
    *columns.slot(Role::Label) = Some(Column::at(resources + 1));
    *columns.slot(Role::Value) = Some(Column::at(resources + 2));
    let has_counts = entries.len() > 1;
    for (position, text) in (1..).zip(&entries) {
        let fault = |cause| Fault::new(cause).within(format_args!("entry {position}"));
        let Entry { count, name, capacity, cost } = Entry::of(text.trim()).map_err(fault)?;
        let sizes: Vec<_> =
            if resources > 1 { capacity.split('/').collect() } else { vec![capacity] };
        if sizes.len() != resources {
            return Err(fault(format!(
                "{} needs a number for each of the {resources} resources, with / between them",
                quoted(text)
            )));
        } else if resources == 1 && capacity.contains('/') && !is_number(capacity) {
            return Err(fault(format!(
                "{} is for several resources; name them with --resources",
                quoted(text)
            )));
        } else if !cost.is_empty() && reading.objective() != Objective::Cost {
            reading
                .warnings
                .push(format!("the cost in {} counts only with --objective cost", quoted(text)));
        }
        row.clear(position);
        let count =
            count.unwrap_or(if has_counts || !reading.objective().packs_all() { "1" } else { "" });
        sizes.into_iter().chain([count, name, cost]).for_each(|cell| row.push(cell, Kind::Text));
        // A list has no rows.
        let reworded = |cause: String| cause.replace("delete the row", "leave the entry out");
        collector.push(&columns, &row).map_err(|refused| fault(reworded(refused.cause)))?;
    }
    // 1.245,60 is more likely one amount than two.
    let is_continental = list.contains('.')
        && list.contains(',')
        && is_number(list)
        && list.rfind(',') > list.rfind('.');
    if (reading.has_decimal_commas || is_continental) && !list.contains(';') {
        doubt_decimal_marks(list.trim(), reading);
    }
    let knapsacks = collector.finish(reading).knapsacks;
    knapsacks
        .filter(|listed| !listed.list.is_empty())
        .ok_or_else(|| Fault::new("the list is empty"))
}

struct Entry<'a> {
    count: Option<&'a str>,
    name: &'a str,
    capacity: &'a str,
    cost: &'a str,
}

impl<'a> Entry<'a> {
    fn of(text: &'a str) -> std::result::Result<Self, String> {
        let (name, rest) = text.rsplit_once('=').unwrap_or(("", text));
        let (capacity, cost) = rest.split_once('@').unwrap_or((rest, ""));
        let counted = |text: &'a str| {
            let (count, rest) = text.split_once(['x', 'X', '×', '*'])?;
            (is_number(count) || rules::is_unlimited(count)).then_some((count, rest))
        };
        let (count, name, capacity) = match (counted(capacity), counted(name)) {
            (Some((count, capacity)), _) => (Some(count), name, capacity),
            (None, Some((count, name))) => (Some(count), name, capacity),
            (None, None) => (None, name, capacity),
        };
        // "90 100" would otherwise be ninety thousand one hundred.
        let is_list = |size: &str| {
            size.split_whitespace()
                .skip(1)
                .any(|word| word.starts_with(|c: char| c.is_ascii_digit()))
                && typed::parse(size, false).is_none()
        };
        if capacity.starts_with(['x', 'X', '×', '*'])
            || (is_list(capacity) && capacity.split('/').any(is_list))
        {
            return Err(format!("expected a list such as 90,100,4x50, not {}", quoted(text)));
        }
        Ok(Self { count, name, capacity, cost })
    }
}

/// Keeps a comma that plainly separates thousands, and warns of one that may.
fn split_at_commas(list: &str, items: &Catalog, reading: &mut Reading) -> Vec<String> {
    let is_digit = |c: char| c.is_ascii_digit();
    let parts: Vec<_> = list.split(',').collect();
    let lightest = items.scalars().iter().map(|item| item.weight.0).filter(|&it| it > 0).min();
    let lightest =
        lightest.map_or(0.0, |units| units as f64 / 10f64.powi(items.weight_places(0).into()));
    let (mut entries, mut doubt) = (Vec::<String>::new(), None);
    for (at, part) in parts.iter().enumerate() {
        let Some(entry) = entries.last_mut() else {
            entries.push((*part).to_owned());
            continue;
        };
        let amount = entry
            .rsplit(['x', 'X', '×', '*', '=', '@', '/'])
            .next()
            .unwrap_or_default()
            .trim_start();
        let (sign, groups) = amount.split_at(amount.find(is_digit).unwrap_or(amount.len()));
        let first = groups.split(',').next().unwrap_or_default();
        let is_open = (1..=3).contains(&first.len())
            && !first.starts_with('0')
            && groups.chars().all(|c| is_digit(c) || c == ',');
        let after = part.trim_start_matches(is_digit);
        let is_group = is_open
            && part.len() - after.len() == 3
            && !after.contains(['x', 'X', '×', '*', '=', ':']);
        let unit = after
            .split(['@', '/'])
            .next()
            .unwrap_or_default()
            .trim_start_matches(|c| is_digit(c) || c == '.');
        // In 1,500,000 the zeros that follow speak for the 500 as well.
        let precedes_zeros = groups.len() < 3
            && after.is_empty()
            && parts.get(at + 1).is_some_and(|next| next.starts_with("000"));
        if is_group
            && (!sign.is_empty() || part.starts_with('0') || !unit.is_empty() || precedes_zeros)
        {
            *entry += &format!(",{part}");
            continue;
        }
        let value =
            |text: &str| number::parse(text).map_or(f64::MAX, |it| Exact::approximately(it.value));
        let is_fraction = is_open && parts.len() == 2 && part.len() <= 2 && after.is_empty();
        if is_group
            && (value(groups) < lightest
                || value(part) >= 10.0 * value(groups)
                || after.starts_with('.')
                || groups.contains(','))
        {
            doubt.get_or_insert((
                format!("{amount},{part}"),
                format!("{}{part}", groups.replace(',', "")),
            ));
        } else if is_fraction && items.weight_places(0) > 0 && value(part) < lightest {
            doubt.get_or_insert((format!("{amount},{part}"), format!("{amount}.{part}")));
        }
        entries.push((*part).to_owned());
    }
    reading.warnings.extend(doubt.map(|(written, one)| {
        format!("{} is read as two knapsacks; if it is one, write {one}", quoted(&written))
    }));
    entries
}

/// Beside items that have decimal commas.
fn doubt_decimal_marks(list: &str, reading: &mut Reading) {
    let digits_after = |mark| {
        list.rsplit_once(mark).map(|(_, it)| it.chars().take_while(char::is_ascii_digit).count())
    };
    let is_told = reading.options.decimal_mark.is_some();
    if list.matches(',').count() == 1
        && matches!(digits_after(','), Some(1 | 2))
        && reading.warnings.is_empty()
    {
        reading.warnings.push(format!(
            "{} is read as two knapsacks; if it is one, write {}",
            quoted(list),
            list.replace('.', "").replace(',', ".")
        ));
    } else if digits_after('.') == Some(3) && !is_told {
        reading.warnings.push(format!(
            "the point in {} is read as a decimal point; leave it out if it separates thousands",
            quoted(list)
        ));
    }
}
