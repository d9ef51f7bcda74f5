//! The `processor-node` program.

fn main() -> std::process::ExitCode {
    dmkp_processor_node::main()
}
