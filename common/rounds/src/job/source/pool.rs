//! The owners' knapsacks as one list, in the job's resources and units.

use super::order::Convert;
use super::report::JobError;
use crate::job::frame::HostId;
use crate::job::identity::Identity;
use dmkp_model::limits::MAX_KNAPSACKS;
use dmkp_model::{KnapsackRow, LimitError, Resource};

/// The rows, and the owner of each. `wanted` has one entry for each of the items' resources.
pub(super) fn knapsacks(
    owners: &[Identity],
    wanted: &[Resource],
    convert: Convert,
) -> Result<(Vec<KnapsackRow>, Vec<HostId>), JobError> {
    if owners.iter().map(|owner| owner.holding.rows.len()).sum::<usize>() > MAX_KNAPSACKS {
        return Err(LimitError::TooManyKnapsacks.into());
    }
    let (mut rows, mut hosts) = (Vec::new(), Vec::new());
    for (owner, host) in owners.iter().zip(0..) {
        let unsuited = |cause| JobError::Unsuited(format!("processor {:?} {cause}", owner.name));
        let offered = &owner.holding.resources;
        for row in &owner.holding.rows {
            let amount = |(at, resource): (usize, &Resource)| {
                let at = position(at, wanted, offered, row.capacity.len())?;
                let (amount, unit) =
                    (row.capacity[at], offered.get(at).and_then(|it| it.unit.as_ref()));
                match unit.zip(resource.unit.as_ref()).filter(|(from, to)| from != to) {
                    Some((from, to)) => convert(amount, from, to).ok_or_else(|| {
                        format!("has a capacity of {amount} {from}, which is no exact number of the items' {to}")
                    }),
                    None => Ok(amount),
                }
            };
            let capacity = wanted.iter().enumerate().map(amount).collect::<Result<_, _>>();
            let name = if row.name.is_empty() { &owner.name } else { &row.name }.clone();
            rows.push(KnapsackRow { name, capacity: capacity.map_err(unsuited)?, ..row.clone() });
            hosts.push(HostId(host));
        }
    }
    Ok((rows, hosts))
}

/// Where the job's resource `at` stands among an owner's `count` numbers: by name if both sides
/// have names, and otherwise in the same place.
fn position(
    at: usize,
    wanted: &[Resource],
    offered: &[Resource],
    count: usize,
) -> Result<usize, String> {
    let name = &wanted[at].name;
    let names = || offered.iter().map(|it| it.name.as_str()).collect::<Vec<_>>().join(",");
    let are_named = offered.iter().any(|it| !it.name.is_empty());
    if are_named && !name.is_empty() {
        let found = offered.iter().position(|it| it.name.eq_ignore_ascii_case(name));
        found.ok_or_else(|| format!("has no capacity for {name:?}, only for {:?}", names()))
    } else if count == wanted.len() {
        Ok(at)
    } else if are_named {
        Err(format!("has the resources {:?}; say with --resources which the items have", names()))
    } else {
        Err(format!("has a capacity in {count} resources, but the items have {}", wanted.len()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::job::Holding;
    use dmkp_model::Decimal;

    fn resources(list: &[(&str, Option<&str>)]) -> Vec<Resource> {
        let resource = |&(name, unit): &(&str, Option<&str>)| Resource {
            name: name.into(),
            unit: unit.map(str::to_owned),
        };
        list.iter().map(resource).collect()
    }

    fn capacity(wanted: &[(&str, Option<&str>)]) -> Result<Vec<Decimal>, String> {
        let capacity = vec![64.into(), 2.into()];
        let holding = Holding {
            rows: vec![KnapsackRow { capacity, ..KnapsackRow::single("", 0.into()) }],
            resources: resources(&[("cpu", None), ("memory", Some("GiB"))]),
        };
        let (name, address) = ("n".into(), String::new());
        let owner = Identity {
            name,
            holding: holding.into(),
            threads: 1,
            address,
            incarnation: 0,
            last_owners: 0,
        };
        let convert: Convert =
            |amount, _, to| (to == "MiB").then(|| (amount.units() * 1024).into());
        let pooled = knapsacks(&[owner], &resources(wanted), convert);
        Ok(pooled.map_err(|error| error.to_string())?.0.remove(0).capacity)
    }

    #[test]
    fn resources_are_matched_by_name_and_converted() {
        let swapped = capacity(&[("Memory", Some("MiB")), ("cpu", None)]);
        assert_eq!(swapped, Ok(vec![2048.into(), 64.into()]));
        assert_eq!(capacity(&[("cpu", None)]), Ok(vec![64.into()]));
        for (wanted, cause) in [
            (("gpu", None), r#"no capacity for "gpu""#),
            (("memory", Some("kg")), "no exact number of the items' kg"),
            (("", None), "say with --resources"),
        ] {
            assert!(capacity(&[wanted]).unwrap_err().contains(cause), "{cause}");
        }
    }
}
