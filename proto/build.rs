//! Generates the gRPC code from the .proto files, without protoc.

use std::error::Error;
use std::path::PathBuf;
use std::{env, fs};

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed=dmkp");
    let mut compiler = protox::Compiler::new(["."])?;
    compiler.include_imports(true).include_source_info(true);
    compiler.open_files(["dmkp/v1/node.proto", "dmkp/v1/solver.proto"])?;
    let descriptors = PathBuf::from(env::var("OUT_DIR")?).join("descriptors.bin");
    fs::write(descriptors, compiler.encode_file_descriptor_set())?;
    tonic_prost_build::configure()
        .build_transport(false)
        .boxed(".dmkp.v1.AlgorithmMessage.kind.exchange")
        .boxed(".dmkp.v1.AlgorithmMessage.kind.problem")
        .boxed(".dmkp.v1.AlgorithmMessage.kind.order")
        .boxed(".dmkp.v1.AlgorithmMessage.kind.report")
        .bytes(".dmkp.v1.Frame.Part.data")
        .bytes(".dmkp.v1.Trace.data")
        .compile_fds(compiler.file_descriptor_set())?;
    Ok(())
}
