//! Programs written against a release still compile, run and give the same answers.
//!
//! They are in `tests/released/N/programs`, and are never changed: if one fails, mend Meguri.
//! Cargo builds those in Rust as examples, and the Python package's tests run the one in Python.

use std::path::Path;
use std::process::Command;

use crate::support::{Lab, needs_grpcurl, said};

const PROGRAMS: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/released/1/programs");
const MEGURI: &str = env!("CARGO_BIN_EXE_meguri");

const CHECKSUMS: &str = "\
711778e433080dc6081dfbb12666df9ffcde44963f17c98373b4cdd34f109e82  client.py
e9823c83579ca4d00680f3c61d2fc46b117e5101843c03a7d1175a85129c7d61  client.rs
241206685f848bb2c1469bb8e9a0a3a34bd008b8f380a51980ff47638dd59d89  commands.sh
0f293c730122604e3cf65ae38bf7c73b20bec7b077dadd92019b26d46a31951a  flags.sh
2f9f61aa197409ff25ba488dd9106b68b7aa96430d9cce144c8340d48374c067  rank.rs
19d1a554fb7b46c5887b17174d4d44d37dbb13f2246c6246a7c5be462f9558b5  search.rs
90122210d34c7d1d88b829ce74154cb327829f21ff9905bc1d9f01bba3afd790  tsp.rs
";

#[track_caller]
fn assert_runs_to_its_end(program: &mut Command) {
    let (code, out, errors) = said(program.output().expect("scripts/test builds the examples"));
    assert_eq!((code, out.as_str()), (0, "done\n"), "{program:?}\n{errors}");
}

#[test]
fn nobody_has_edited_them() {
    let names = CHECKSUMS.split_whitespace().skip(1).step_by(2);
    let mut sha256sum = Command::new("sha256sum");
    let (_, now, _) = said(
        sha256sum
            .current_dir(PROGRAMS)
            .args(names)
            .output()
            .unwrap(),
    );
    assert_eq!(
        now, CHECKSUMS,
        "restore the program, and mend what broke it"
    );
}

#[test]
fn those_in_rust_run() {
    let lab = Lab::sqlite();
    let _server = lab.serve("");
    for name in ["tsp", "search", "rank", "client"] {
        let path = Path::new(MEGURI).with_file_name(format!("examples/released-1-{name}"));
        assert_runs_to_its_end(lab.program(path.to_str().unwrap()).arg(lab.address(0)));
    }
}

#[test]
fn the_shell_scripts_run() {
    needs_grpcurl!();
    let lab = Lab::sqlite();
    let _server = lab.serve("");
    let folder = Path::new(MEGURI).parent().unwrap().display();
    let path = format!("{folder}:{}", std::env::var("PATH").unwrap());
    for name in ["commands.sh", "flags.sh"] {
        let mut script = lab.program(&format!("{PROGRAMS}/{name}"));
        assert_runs_to_its_end(script.env("PATH", &path).arg(lab.address(0)));
    }
}
