//! The `source-node` program under its everyday name.

fn main() -> std::process::ExitCode {
    dmkp_source_node::main()
}
