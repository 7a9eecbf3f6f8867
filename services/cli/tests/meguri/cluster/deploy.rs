//! The archive and the Debian package, unpacked away from the checkout, and the files of `deploy/`.

use std::fs;
use std::path::Path;

use meguri_testkit::skipped;
use serde_json::Value;

use crate::support::{Lab, items, said};

const ROOT: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../..");

const UNITS: [&str; 4] = [
    "meguri",
    "meguri-api",
    "meguri-scheduler",
    "meguri-launcher",
];

/// Runs `script`, which must succeed, with the script that makes a release as `$0` and the binary
/// as `$1`. Returns all that it prints.
#[track_caller]
fn sh(lab: &Lab, script: &str) -> String {
    let release = format!("{ROOT}/scripts/release");
    let mut command = lab.program("sh");
    command.args(["-ec", script, &release, env!("CARGO_BIN_EXE_meguri")]);
    let (code, out, errors) = said(command.output().unwrap());
    assert_eq!(code, 0, "{script}\n{out}\n{errors}");
    out + &errors
}

#[test]
fn the_archive_is_released_only_if_it_passes_its_trial() {
    let lab = Lab::sqlite();
    let listed = sh(
        &lab,
        "tar --list --file $($0 --binary $1 --into good archive)",
    );
    for file in [
        "bin/meguri",
        "man1/meguri-solve.1.gz",
        "_meguri",
        "meguri.fish",
    ] {
        assert!(listed.contains(&format!("/{file}\n")), "{listed}");
    }
    assert!(!listed.contains("meguri-rank"), "{listed}");

    let broken = format!(
        "#include <string.h>\n#include <unistd.h>\nint main(int count, char **words) {{
             return strcmp(words[1], \"solve\") ? execv({:?}, words) : 1; }}",
        env!("CARGO_BIN_EXE_meguri")
    );
    lab.write("broken.c", &broken);
    sh(&lab, "cc broken.c -o broken");
    let told = sh(
        &lab,
        "if $0 --binary broken --into bad archive; then exit 1; fi",
    );
    assert!(told.contains("Trying meguri-"), "{told}");
    assert_eq!(sh(&lab, "ls bad"), "");
}

#[test]
fn the_compose_file_is_valid_and_its_commands_are_meguris() {
    let lab = Lab::sqlite();
    let compose = |password: &str| {
        let mut compose = lab.program("docker-compose");
        compose.args(["--file", &format!("{ROOT}/deploy/docker/compose.yaml")]);
        compose.args(["config", "--format", "json"]);
        compose
            .env("POSTGRES_PASSWORD", password)
            .output()
            .map(said)
    };
    let Ok((code, config, errors)) = compose("word") else {
        return skipped("it needs docker-compose on PATH");
    };
    assert_eq!(code, 0, "it needs version 2 or later\n{errors}");
    let config: Value = serde_json::from_str(&config).unwrap();
    for name in ["api", "scheduler", "launcher"] {
        let service = &config["services"][name];
        let [context, file] = ["context", "dockerfile"].map(|key| &service["build"][key]);
        assert!(
            Path::new(context.as_str().unwrap())
                .join(file.as_str().unwrap())
                .is_file()
        );
        // A flag that it does not know is refused before the help is reached.
        let words = items(&service["command"]).iter().filter_map(Value::as_str);
        lab.ok(&format!("{} --help", Vec::from_iter(words).join(" ")));
    }
    assert!(compose("").unwrap().2.contains("choose a password"));
}

#[test]
fn the_package_passes_its_trial_and_its_units_are_sound() {
    let lab = Lab::sqlite();
    let has = |program| lab.program(program).arg("--version").output().is_ok();
    if !has("dpkg-shlibdeps") || !has("systemd-analyze") {
        return skipped("it needs dpkg-dev and systemd");
    }
    sh(
        &lab,
        "unset DEBFULLNAME DEBEMAIL
         DPKG_DEB_COMPRESSOR_TYPE=none $0 --binary $1 --into . debian
         dpkg-deb --extract meguri_*.deb root",
    );
    let maintainer = sh(&lab, "dpkg-deb --field meguri_*.deb Maintainer");
    assert_eq!(maintainer, "The Meguri authors\n");
    let depends = sh(&lab, "dpkg-deb --field meguri_*.deb Depends");
    assert_eq!(
        depends.contains("openmpi-bin"),
        cfg!(feature = "mpi"),
        "{depends}"
    );

    let program = lab.path("root/usr/bin/meguri").display().to_string();
    for name in UNITS {
        let path = lab.path(&format!("root/lib/systemd/system/{name}.service"));
        let unit = fs::read_to_string(&path).unwrap();
        assert!(unit.contains("\nUser=meguri\n"));
        // systemd checks that the program is there, and only warns of a key that it does not know.
        fs::write(&path, unit.replace("/usr/bin/meguri", &program)).unwrap();
        let warnings = sh(&lab, &format!("systemd-analyze verify {}", path.display()));
        assert!(!warnings.contains("meguri"), "{warnings}");
    }
}
