//! The `source-node` program.

fn main() -> std::process::ExitCode {
    dmkp_source_node::main()
}
