//! The .proto files only grow.

use std::collections::BTreeSet;

use protox::prost_reflect::DescriptorPool;

use crate::support::in_repository;

pub fn released() -> DescriptorPool {
    compile("tests/release/proto")
}

fn compile(folder: &str) -> DescriptorPool {
    let mut compiler = protox::Compiler::new([in_repository(folder)]).unwrap();
    compiler.open_files(["dmkp/v1/node.proto", "dmkp/v1/solver.proto"]).unwrap();
    compiler.descriptor_pool()
}

/// All that generated code, the wire or the JSON mapping depends on, a line each.
fn promises(pool: &DescriptorPool) -> BTreeSet<String> {
    let mut lines = BTreeSet::new();
    for message in pool.all_messages() {
        lines.insert(format!("{} in {}", message.full_name(), message.parent_file().name()));
        lines.extend(message.fields().map(|field| {
            format!(
                "{} = {}: {:?} {:?}, in the oneof {:?}, in JSON {}",
                field.full_name(),
                field.number(),
                field.cardinality(),
                field.kind(),
                field.containing_oneof().map(|oneof| oneof.name().to_owned()),
                field.json_name(),
            )
        }));
    }
    for choice in pool.all_enums() {
        let name = choice.full_name();
        lines.extend(choice.values().map(|it| format!("{name}.{} = {}", it.name(), it.number())));
    }
    for service in pool.services() {
        lines.extend(service.methods().map(|method| {
            format!(
                "{}({}) gives {}, streaming {:?}",
                method.full_name(),
                method.input().full_name(),
                method.output().full_name(),
                (method.is_client_streaming(), method.is_server_streaming()),
            )
        }));
    }
    lines
}

#[test]
fn nothing_is_removed_renamed_renumbered_or_retyped() {
    let (old, new) = (promises(&released()), promises(&compile("proto")));
    let counts =
        "dmkp.v1.Placements.counts = 3: Repeated uint32, in the oneof None, in JSON counts";
    assert!(old.contains(counts), "{old:#?}");
    let broken: Vec<_> = old.difference(&new).collect();
    assert!(broken.is_empty(), "no longer true: {broken:#?}");
}
