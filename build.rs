//! Stamps the build with its commit and a digest of the source, and writes one test for each reproduction.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};
use std::{env, fs, io, process::Command};

/// The files with this extension in a folder and below it, but for hidden ones.
fn files(folder: &Path, extension: &str) -> io::Result<Vec<PathBuf>> {
    let mut found = Vec::new();
    for entry in fs::read_dir(folder)? {
        let path = entry?.path();
        if path.file_name().is_some_and(|name| name.to_string_lossy().starts_with('.')) {
            continue;
        }
        if path.is_dir() {
            found.extend(files(&path, extension)?);
        } else if path.extension().is_some_and(|own| own == extension) {
            found.push(path);
        }
    }
    found.sort();
    Ok(found)
}

fn main() -> io::Result<()> {
    // A cached run is reused only by the code that made it, with the same libraries.
    let mut digest = DefaultHasher::new();
    fs::read("Cargo.lock").ok().hash(&mut digest);
    for path in files(Path::new("src"), "rs")? {
        fs::read(path)?.hash(&mut digest);
    }
    println!("cargo::rustc-env=PHASECHECK_SOLVERS={:016x}", digest.finish());

    let git = |arguments: &[&str]| {
        let output = Path::new(".git").exists().then(|| Command::new("git").args(arguments).output());
        String::from_utf8_lossy(&output.and_then(Result::ok).map(|output| output.stdout).unwrap_or_default())
            .trim()
            .to_owned()
    };
    let changes = if git(&["status", "--porcelain", "src", "Cargo.lock"]).is_empty() { "" } else { " with changes" };
    println!("cargo::rustc-env=PHASECHECK_COMMIT={}{changes}", git(&["rev-parse", "--short=12", "HEAD"]));

    let is_spec = |path: &&PathBuf| path.iter().count() == 3 && !path.ends_with("about.toml");
    let mut tests = String::new();
    for path in files(Path::new("reproductions"), "toml")?.iter().filter(is_spec) {
        let parts: Vec<_> =
            path.with_extension("").iter().skip(1).map(|part| part.to_string_lossy().into_owned()).collect();
        let (name, test) = (parts.join("/"), parts.join("_").replace(|c: char| !c.is_alphanumeric(), "_"));
        tests += &format!("#[test]\nfn {test}() {{\n    check({name:?});\n}}\n");
    }
    fs::write(Path::new(&env::var_os("OUT_DIR").unwrap_or_default()).join("reproductions.rs"), tests)?;

    // A commit moves the branch and not HEAD. Cargo would run this again in every build for a file that is missing.
    let branch = git(&["symbolic-ref", "--quiet", "HEAD"]);
    let commit = ["HEAD", "logs/HEAD", &branch].map(|name| git(&["rev-parse", "--git-path", name]));
    let files = commit.iter().map(String::as_str).chain(["Cargo.lock"]).filter(|path| Path::new(path).is_file());
    for watched in files.chain(["src", "reproductions"]) {
        println!("cargo::rerun-if-changed={watched}");
    }
    Ok(())
}
