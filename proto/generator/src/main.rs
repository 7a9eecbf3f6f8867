//! Compiles the protos into `proto/generated/`, with protox, so that no `protoc` is needed.
//!
//! Its output is kept in the repository, which spares every build from compiling the generator.

use std::error::Error;
use std::fs;
use std::path::Path;

const PROTOS: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/..");

fn main() -> Result<(), Box<dyn Error>> {
    generate(&Path::new(PROTOS).join("generated"))
}

fn generate(folder: &Path) -> Result<(), Box<dyn Error>> {
    let protos = Path::new(PROTOS).canonicalize()?;
    let files = fs::read_dir(protos.join("meguri/v1"))?.map(|entry| Ok(entry?.path()));
    let mut files: Vec<_> = files.collect::<std::io::Result<_>>()?;
    files.sort();
    let mut compiler = protox::Compiler::new([protos])?;
    compiler.include_imports(true).include_source_info(true);
    compiler.open_files(files)?;
    let mut config = tonic_prost_build::Config::new();
    config.enable_type_names();
    tonic_prost_build::configure()
        .out_dir(folder)
        .emit_rerun_if_changed(false)
        .btree_map(".")
        .bytes(".")
        .codec_path("crate::codec::Limited")
        .compile_fds_with_config(compiler.file_descriptor_set(), config)?;

    compiler.include_source_info(false);
    let descriptors = compiler.encode_file_descriptor_set();
    Ok(fs::write(folder.join("descriptors.binpb"), descriptors)?)
}

#[test]
fn the_generated_files_are_up_to_date() {
    let fresh = tempfile::tempdir().unwrap();
    generate(fresh.path()).unwrap();
    for name in ["meguri.v1.rs", "descriptors.binpb"] {
        let kept = Path::new(PROTOS).join("generated").join(name);
        assert!(
            fs::read(kept).unwrap() == fs::read(fresh.path().join(name)).unwrap(),
            "{name} is out of date; run `cargo run -p meguri-proto-generator`"
        );
    }
}
