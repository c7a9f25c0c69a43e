//! dynameta's RUSTC_WRAPPER where there is no bash, as on Windows. wrapper.ts describes its
//! variables, and rustc-wrapper.bash is its twin.

use std::env::{self, consts::EXE_SUFFIX};
use std::ffi::OsString;
use std::path::Path;
use std::process::{exit, Command};
use std::{fs, io};

const VERSION_PARTS: [&str; 5] = ["", "_MAJOR", "_MINOR", "_PATCH", "_PRE"];

fn main() -> io::Result<()> {
    let package = format!("{}-{}", variable("CARGO_PKG_NAME"), variable("CARGO_PKG_VERSION"));
    let is_versioned = set_version();
    let this = env::current_exe()?;
    let real_name = format!("real-build-script{}", EXE_SUFFIX);
    let mut arguments: Vec<OsString> = env::args_os().skip(1).collect();

    // A copy of this program that stands in for a build script: see the end.
    if this.with_file_name(&real_name).is_file() {
        arguments.insert(0, this.with_file_name(&real_name).into());
        return run(&arguments);
    }
    if !variable("DYNAMETA_USER_WRAPPER").is_empty() {
        arguments.insert(0, variable("DYNAMETA_USER_WRAPPER").into());
    }
    // Cargo and build scripts also call the wrapper to ask what the compiler can do.
    let name = variable("CARGO_CRATE_NAME");
    if !name.is_empty() && !variable("DYNAMETA_REMAP").is_empty() {
        remap(&mut arguments, &package)?;
    }
    run(&arguments)?;

    // Cargo itself sets the version for a build script that it runs, so we have to get in between.
    let directory = position(&arguments, "--out-dir").map(|at| Path::new(&arguments[at + 1]));
    if let (true, Some(directory)) = (is_versioned && name.starts_with("build_script_"), directory) {
        let suffix = position(&arguments, "extra-filename=")
            .map(|at| arguments[at].to_string_lossy().replace("extra-filename=", ""));
        let script = directory.join(name + &suffix.unwrap_or_default() + EXE_SUFFIX);
        fs::rename(&script, directory.join(real_name))?;
        fs::write(&script, fs::read(&this)?)?;
        fs::set_permissions(&script, fs::metadata(&this)?.permissions())?;
    }
    Ok(())
}

fn set_version() -> bool {
    let package = format!("{}@{}", variable("CARGO_PKG_NAME"), variable("CARGO_PKG_VERSION"));
    let is_listed = variable("DYNAMETA_CRATES").split(' ').any(|each| each == package);
    if !is_listed || variable("CARGO_MANIFEST_DIR").starts_with(&variable("DYNAMETA_REGISTRY")) {
        return false;
    }
    let version = variable("DYNAMETA_CRATE_VERSION");
    for (part, value) in VERSION_PARTS.iter().zip(version.split(' ')) {
        env::set_var(format!("CARGO_PKG_VERSION{}", part), value);
    }
    true
}

fn remap(arguments: &mut Vec<OsString>, package: &str) -> io::Result<()> {
    if !arguments.iter().any(|argument| argument == "--cap-lints") {
        if let Some(at) = position(arguments, "metadata=") {
            arguments[at] = format!("metadata={}", package).into();
        }
    }
    let prefixes = [
        (env::current_dir()?.display().to_string(), format!("/crates/{}", package)),
        (variable("DYNAMETA_REMAP"), "/rustup".to_string()),
        (variable("OUT_DIR"), format!("/crates/{}/out", package)),
    ];
    let flags = prefixes
        .iter()
        .filter(|(from, _)| !from.is_empty())
        .map(|(from, to)| format!("--remap-path-prefix={}={}", from, to).into());
    if let Some(at) = position(arguments, "--crate-name") {
        arguments.splice(at..at, flags);
    }
    Ok(())
}

/// Returns only if the program succeeds.
fn run(arguments: &[OsString]) -> io::Result<()> {
    let status = Command::new(&arguments[0]).args(&arguments[1..]).status()?;
    if !status.success() {
        exit(status.code().unwrap_or(1));
    }
    Ok(())
}

fn position(arguments: &[OsString], start: &str) -> Option<usize> {
    arguments.iter().position(|argument| argument.to_string_lossy().starts_with(start))
}

fn variable(name: &str) -> String {
    env::var(name).unwrap_or_default()
}
